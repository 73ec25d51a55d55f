"""The sections that the sheet of every finished test has, whatever its kind."""

from collections.abc import Iterator, Sequence

from labtool.evaluation.choices import Zero
from labtool.notices import Notice
from labtool.sheets import provenance, remarks
from labtool.sheets.document import Code, Facts, Section, stated, with_symbols
from labtool.sheets.dossier import Dossier, ReportT, replaces_specimen
from labtool.sheets.rounding import Unit


def _manual_choices(dossier: Dossier[ReportT], unit: Unit) -> Iterator[str]:
    report, choices = dossier.report, dossier.report.choices
    if replaces_specimen(report.specimen, dossier.recording):
        yield "another specimen file than the recording’s"
    if profile := report.profile:
        given = {"columns": profile.named_columns(), "units": profile.unit, "scales": profile.scale}
        yield from (f"{what} as in the command below" for what in given if given[what])
    if choices.window:
        yield "loads fitted from {} to {}".format(*map(unit.given, choices.window))
    if choices.cycle:
        yield f"load cycle {choices.cycle}"
    if choices.zero != Zero.AUTO:
        yield "zero at the first row" if choices.zero == Zero.FIRST_ROW else "zero as recorded"
    if choices.load_zero is not None:
        yield f"load reads {unit.given(choices.load_zero)} when unloaded"


def treatment_section(
    dossier: Dossier[ReportT], preparation: Sequence[Notice], unit: Unit, cycle: str | None = None
) -> Section:
    prepared = " ".join(notice.message for notice in preparation)
    facts = stated([
        ("Rows read", str(dossier.report.measurements.rows)),
        ("Load cycle", cycle),
        ("Preparation", prepared and with_symbols(prepared)),
        ("Manual choices", "; ".join(_manual_choices(dossier, unit)) or "none"),
        ("To repeat", Code(dossier.command)),
    ])  # fmt: skip
    return Section("treatment", "Treatment of the readings", [Facts(facts)])


def closing_sections(dossier: Dossier[ReportT]) -> list[Section]:
    report, recording = dossier.report, dossier.recording
    return [
        provenance.equipment_section(report.measurements, recording),
        provenance.events_section(recording),
        remarks.observations_section(report.specimen, dossier.failure_mode),
        remarks.photos_section(dossier.photos),
        provenance.records_section(dossier.checksums, recording),
        provenance.signatures_section(),
    ]
