"""The blank sheet of a compression or bending test, and the table to type its readings into."""

from collections.abc import Iterator

from labtool.config.rig import Rig
from labtool.evaluation.companion.bending import expected_bending
from labtool.measurements import Role
from labtool.present import provenance
from labtool.sheets import specimen_section
from labtool.sheets.companion_setup import TITLES, method_section
from labtool.sheets.document import Banner, Facts, Section, Sheet, Table, Text, maths
from labtool.sheets.load_plan import require_load
from labtool.sheets.rounding import MILLIMETRE, force_unit
from labtool.specimen.model import Specimen
from labtool.specimen.setups import BendingSetup, CompressionSetup

_ROWS = 12
_ELASTIC_SHARE = 0.4  # of f_c, up to which a bending test leaves the member unharmed
_TITLES = {
    Role.LOAD: "Load",
    Role.STRAIN: "Strain",
    Role.TRAVEL: "Shortening",
    Role.DEFLECTION: "Deflection",
    Role.LOCAL_DEFLECTION: "Local deflection",
    Role.SUPPORT: "Support",
}


def _usual_units(specimen: Specimen) -> dict[Role, list[str]]:
    if specimen.test == "compression":
        if specimen.setup(CompressionSetup).gauge_length:
            return {Role.TRAVEL: ["mm"] * 2}
        return {Role.STRAIN: ["um/m"] * 2}
    return {
        Role.DEFLECTION: ["mm"],
        Role.LOCAL_DEFLECTION: ["mm"] if specimen.setup(BendingSetup).gauge_length else [],
        Role.SUPPORT: [] if specimen.setup(BendingSetup).yoke else ["mm"] * 2,
    }


def _headings(specimen: Specimen, rig: Rig | None) -> Iterator[str]:
    """Worded so that the filled-in table is read back with its roles."""
    units = {Role.LOAD: ["kN"], **_usual_units(specimen)}
    if rig:
        require_load(rig)
        units = {
            role: [c.output_unit or "" for c in rig.with_role(role).values()] for role in _TITLES
        }
    for role, of_role in units.items():
        for number, unit in enumerate(of_role, 1):
            title = f"{_TITLES[role]} {number}" if len(of_role) > 1 else _TITLES[role]
            yield f"{title} [{unit.replace('µ', 'u')}]"


def readings_template(specimen: Specimen, rig: Rig | None) -> list[list[str]]:
    headings = list(_headings(specimen, rig))
    return [["Step", *headings], *([f"Step {n}", *[""] * len(headings)] for n in range(_ROWS))]


def _compression_plan(specimen: Specimen) -> Banner | None:
    f_c = specimen.material.value("f_c")
    if not f_c:
        return None
    load = f_c * specimen.section.gross_area
    text = maths(
        "That is $A f_c$ from the specimen file; timber often carries twice its class’s value. "
        "Take five readings below {}, and more as the strain begins to run ahead.",
        force_unit(load).show(_ELASTIC_SHARE * load, 2),
    )
    return Banner("neutral", f"Expected failure load: {force_unit(load).show(load)}.", text)


def _bending_plan(specimen: Specimen) -> Banner | None:
    bending = expected_bending(specimen)
    if not bending:
        return None
    layout = specimen.setup(BendingSetup).layout
    strains = [m.f_c / m.E / z for m, z in bending.fibres.items() if m.f_c]
    if not strains:
        return None
    load = _ELASTIC_SHARE * min(strains) * bending.EI / layout.moment
    text = maths(
        "The outer fibre is then at {}\xa0% of $f_c$. Expect {} at mid-span{}.",
        f"{100 * _ELASTIC_SHARE:g}",
        MILLIMETRE.show(load * layout.mid_span(bending.EI, bending.alpha)),
        f" and {MILLIMETRE.show(load * layout.local(bending.EI))} over the gauge length"
        if layout.gauge_length
        else "",
    )
    return Banner("caution", f"Load not to exceed: {force_unit(load).show(load)}.", text)


def blank_sheet(specimen: Specimen, rig: Rig | None) -> Sheet:
    plan = (_bending_plan if specimen.test == "bending" else _compression_plan)(specimen)
    header = [heading.replace(" [", "\n[") for heading in _headings(specimen, rig)]
    rows: list[list[Text | None]] = [[str(n), *[None] * len(header)] for n in range(_ROWS)]
    sizes = [f"{key.capitalize()} [mm]" for key in ("length", *specimen.section.sizes())]
    to_fill = ["Operator", "Date", *sizes, "Moisture [%]", "Mass [kg]", "Peak load", "Failure mode"]
    sections = [
        Section("limit", "", [plan] if plan else []),
        specimen_section.specimen_section(specimen),
        method_section(specimen),
        Section("steps", "Readings", [Table(["Step", *header], rows, "r" + "C" * len(header))]),
        Section("observations", "Observations", [Facts([(label, None) for label in to_fill], 2)]),
        provenance.signatures_section(),
    ]
    title = f"{TITLES[specimen.test]}: sheet for the rig"
    return Sheet(f"blank-{specimen.test}", title, specimen.id, sections)
