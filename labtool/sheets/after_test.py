"""The sheet of a finished buckling test."""

from dataclasses import replace

from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.curves import LeftOut
from labtool.evaluation.report import Report
from labtool.sheets import provenance, result_sections, specimen_section
from labtool.sheets.document import (
    Picture,
    Section,
    Sheet,
    Table,
    Text,
    in_pairs,
    maths,
)
from labtool.sheets.dossier import Dossier
from labtool.sheets.dossier_sections import closing_sections, treatment_section
from labtool.sheets.old_figures import PLOTS, load_unit
from labtool.sheets.remarks import warnings_section
from labtool.sheets.style import to_svg
from labtool.sheets.theory_section import theory_section

_CAPTIONS = {
    "load-deflection": "Load against deflection.",
    "southwell": "Southwell plot, with the zero shift taken off.",
    "textbook": "Textbook Southwell plot. The result does not rest on this line.",
    "factor-curve": "The result on the code’s curves, for the measured properties.",
    "strains": "Load against strain.",
    "deformation": "$k$ at each load, and $k_c^G$ where $σ_E = f_c$.",
    "load-history": "The load as it was applied.",
}
_MOST_SPANS = 4


def _pictures(evaluation: Evaluation) -> tuple[list[Picture], dict[str, Picture]]:
    """The two for page one, and the rest by name."""
    figures = {name: figure for name, draw in PLOTS.items() if (figure := draw(evaluation))}
    # A test with no deflection or no fit leads with the plots that it has.
    leading = [name for name in figures if name != "textbook"][:2]
    if "load-history" in leading and len(leading) == 2:
        figures["load-history"].set_size_inches(*figures[leading[0]].get_size_inches())
    pictures = {
        name: Picture(to_svg(figure), maths(_CAPTIONS[name])) for name, figure in figures.items()
    }
    return [pictures.pop(name) for name in leading], pictures


def _left_out_row(left_out: LeftOut) -> list[Text]:
    spans = [f"{a}–{b}" if a != b else str(a) for a, b in left_out.spans[:_MOST_SPANS]]
    more = ", …" if len(left_out.spans) > _MOST_SPANS else ""
    return [left_out.reason.label, str(left_out.rows), ", ".join(spans) + more]


def _treatment_section(dossier: Dossier[Report]) -> Section:
    evaluation = dossier.report.evaluation
    cycle = f"{evaluation.cycle} of {evaluation.cycles}"
    section = treatment_section(
        dossier,
        evaluation.preparation,
        load_unit(evaluation),
        cycle if evaluation.cycle and evaluation.cycles > 1 else None,
    )
    rows = [_left_out_row(left_out) for left_out in evaluation.left_out]
    table = Table(("Left out of the fit", "Rows", "Row numbers"), rows, "lrL")
    return replace(section, blocks=[*section.blocks, table]) if rows else section


def _loading_section(dossier: Dossier[Report], history: Picture | None) -> Section:
    programme = provenance.programme_blocks(dossier.recording)
    return Section("loading", "Loading", [*programme, history] if history else programme)


def sheet_after_test(dossier: Dossier[Report]) -> Sheet:
    report, recording = dossier.report, dossier.recording
    evaluation, specimen, measurements = report.evaluation, report.specimen, report.measurements
    closing = closing_sections(dossier)  # first, since a photo may be refused
    leading, pictures = _pictures(evaluation)
    theory = evaluation.theory
    sections = [
        provenance.identification_section(measurements, specimen, recording),
        result_sections.result_section(evaluation),
        Section("plots", "", in_pairs(leading) if len(leading) > 1 else leading),
        warnings_section(evaluation.warnings + dossier.notices),
        specimen_section.specimen_section(specimen),
        *([theory_section(theory, load_unit(evaluation))] if theory else []),
        result_sections.southwell_section(evaluation, pictures),
        result_sections.deformation_section(evaluation, pictures),
        _loading_section(dossier, pictures.get("load-history")),
        _treatment_section(dossier),
        *closing,
    ]
    subject = specimen.id if specimen else provenance.source_name(measurements)
    results = dossier.to_json()
    return Sheet("test", "Buckling test sheet", subject, sections, measurements.simulated, results)
