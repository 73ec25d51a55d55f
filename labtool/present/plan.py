"""The plan of a test as blocks, and as the table to type its readings into."""

import math
from collections.abc import Sequence
from typing import TypeVar

from labtool.evaluation.planning.column import ColumnPlan, rounded_down
from labtool.evaluation.planning.plan import LoadStep, Plan, PlannedReading
from labtool.measurements import Role
from labtool.present.blocks import Block, Headline, Paragraph, Strong, Table, Text, clipped, spaced
from labtool.present.language import ENGLISH, Locale, Unit, current_locale, using
from labtool.present.numbers import MISSING, bare, fixed, given, typewritten, unit_for
from labtool.present.theory import SIZE_NAMES
from labtool.present.words import N_, capitalised, headed, label, tr
from labtool.specimen.model import Specimen
from labtool.units import Kind

AnyPlan = TypeVar("AnyPlan", bound=Plan)

_FREE_ROWS = 12  # where the user chooses the loads
_SPARE_ROWS = 2
_READINGS_ACROSS = 8
# These also tell labtool each column's role when the filled-in table is read.
_ROLE_TITLES = {
    Role.TIME: N_("Date and time"),
    Role.LOAD: N_("Load"),
    Role.DEFLECTION: N_("Deflection"),
    Role.LOCAL_DEFLECTION: N_("Local deflection"),
    Role.LOAD_POINT: N_("Deflection under load"),
    Role.REACTION: N_("Reaction"),
    Role.SLIP: N_("Slip"),
    Role.SUPPORT: N_("Support"),
    Role.STRAIN: N_("Strain"),
    Role.BENDING_STRAIN: N_("Bending strain"),
    Role.TRAVEL: N_("Shortening"),
    Role.ACCELERATION: N_("Acceleration"),
    Role.SOUND: N_("Sound"),
    Role.TEMPERATURE: N_("Temperature"),
    Role.HUMIDITY: N_("Humidity"),
}


def _load_unit(plan: Plan) -> Unit:
    return unit_for(Kind.FORCE, plan.failure_load or plan.limit or math.inf)


def _with_round_steps(plan: AnyPlan) -> AnyPlan:
    return plan.round_in(_load_unit(plan).size) if isinstance(plan, ColumnPlan) else plan


def _limit_text(plan: Plan) -> str:
    """Return the load not to exceed. Converting it never rounds it up."""
    unit = _load_unit(plan)
    return given(unit.value(rounded_down(unit.number(float(f"{plan.limit or 0:.3g}")))), unit)


def _unit_name(plan: Plan, reading: PlannedReading) -> str:
    """Return the unit to write a reading in. It is the one that the operator sees."""
    if reading.role is Role.TIME:
        return ""
    # labtool converts what it reads itself, but a gauge that is read by eye shows its own unit.
    if reading.channel and (reading.channel.manual or current_locale().units == "metric"):
        return reading.channel.output_unit or ""
    return (_load_unit(plan) if reading.role is Role.LOAD else unit_for(reading.role.kind)).name


def _title(plan: Plan, reading: PlannedReading) -> str:
    title: str = label(_ROLE_TITLES.get(reading.role, reading.role.capitalize()))
    if reading.off_face:
        title = tr("Offset gauge")
    elif reading.role is Role.TRAVEL and plan.specimen.kind.is_column:
        title = tr("Travel")
    return f"{title} {reading.number}" if reading.number else title


def typed_heading(plan: Plan, reading: PlannedReading) -> str:
    """Return the reading's heading in the table to fill in: English, and in ASCII for Excel."""
    unit = Unit(_unit_name(plan, reading).replace("µ", "u"))
    with using(ENGLISH):
        return str(headed(_title(plan, reading), unit))


def _target(plan: Plan, step: LoadStep) -> str:
    if step.load is None:
        return tr("failure")
    return given(float(f"{step.load / _load_unit(plan).size:.4g}"))


def table_to_fill(plan: Plan) -> list[list[str]]:
    """Return the rows of the table to type the readings into.

    No number stands alone, even between spaces, so nothing predicted can be read back.
    """
    plan = _with_round_steps(plan)
    names = [f"Step {number}" for number in range(len(plan.steps) or _FREE_ROWS)]
    for number, step in enumerate(plan.steps):
        unit = "" if step.load is None else _load_unit(plan).name
        with using(Locale(units=current_locale().units)):
            names[number] += f": to {typewritten(_target(plan, step))}{unit}"
    header = ["Step", *(typed_heading(plan, reading) for reading in plan.readings)]
    return [header, *([name, *[""] * len(plan.readings)] for name in names)]


def limit_blocks(plan: Plan) -> list[Block]:
    """Return the load not to exceed, or for a test to failure the load to expect."""
    advice = spaced(plan.advice)
    if plan.limit:
        limit = _limit_text(plan)
        return [Headline("caution", tr("Load not to exceed: {load}.", load=limit), advice)]
    title = tr("Expected failure load: {load:force}.", load=plan.failure_load)
    return [Headline("neutral", title, advice)] if plan.failure_load else []


def _free_steps(plan: Plan, readings: Sequence[PlannedReading]) -> Table:
    """Return empty rows for readings at the plan's steps, or at loads that the user chooses."""
    header = [str(headed(_title(plan, r), Unit(_unit_name(plan, r)), "\n")) for r in readings]
    lead: list[Text] = [tr("Step")]
    starts = [[str(number)] for number in range(len(plan.steps) or _FREE_ROWS)]
    if plan.steps:
        second = unit_for(Kind.TIME)
        lead += [headed(tr("Load to"), _load_unit(plan), "\n"), headed(tr("Hold"), second, "\n")]
        for start, step in zip(starts, plan.steps, strict=True):
            start += [_target(plan, step), given(step.hold, bare(second)) if step.hold else MISSING]
    rows = [[*start, *[None] * len(header)] for start in starts]
    return Table([*lead, *header], rows, "r" * len(lead) + "C" * len(header))


def _per_table(plan: Plan) -> list[Sequence[PlannedReading]]:
    """Share the readings evenly among as few tables as fit the page's width."""
    count = len(plan.readings)
    across = math.ceil(count / math.ceil(count / _READINGS_ACROSS))
    return [plan.readings[first : first + across] for first in range(0, count, across)]


def reading_tables(plan: Plan) -> list[Block]:
    """Return the boxes for the readings."""
    return [_free_steps(plan, readings) for readings in _per_table(plan)]


def _expected(plan: ColumnPlan, step: LoadStep) -> list[str]:
    column, load = plan.prediction.measured, step.load
    if load is None or load > (plan.failure_load or 0) * (1 + 1e-6):
        return [MISSING] * 3
    convex, concave = sorted(map(abs, column.section.faces))
    length, strain = unit_for(Kind.LENGTH).size, unit_for(Kind.STRAIN).size
    strains = (fixed(column.strain(load, z) / strain, 0) for z in (concave, -convex))
    return [fixed(column.deflection(load) / length, 2 + round(math.log10(length))), *strains]


def _steps_table(plan: ColumnPlan, readings: Sequence[PlannedReading]) -> Table:
    holds = any(step.hold for step in plan.steps)
    by_stress = any(step.stress for step in plan.steps)
    second, strain, stress = map(unit_for, (Kind.TIME, Kind.STRAIN, Kind.STRESS))
    header: list[Text] = [
        tr("Step"),
        *[headed("σ_E", stress, "\n")] * by_stress,
        headed(tr("Load to"), _load_unit(plan), "\n"),
        *[headed(tr("Hold"), second, "\n")] * holds,
        headed("y_max", unit_for(Kind.LENGTH), "\n"),
        headed("ε_max", strain, "\n"),
        headed("ε_min", strain, "\n"),
        *((Strong(reading.tag), f"\n[{_unit_name(plan, reading)}]") for reading in readings),
    ]
    rows: list[list[Text | None]] = [
        [
            str(number),
            *[Strong(given(step.stress or 0, bare(stress)))] * by_stress,
            Strong("▲\xa0" * plan.is_beyond(step) + _target(plan, step)),
            *[given(step.hold, bare(second)) if step.hold else MISSING] * holds,
            *_expected(plan, step),
            *[None] * len(readings),
        ]
        for number, step in enumerate(plan.steps)
    ]
    rows += [[None] * len(header)] * _SPARE_ROWS
    return Table(header, rows, ("C" * len(readings)).rjust(len(header), "r"))


def column_steps(plan: ColumnPlan) -> list[Block]:
    """Return the load steps of a buckling test, with expected values and boxes for the readings."""
    plan = _with_round_steps(plan)
    # The table is on a later page than the limit, and it is the page that lies at the jack.
    stop = tr(
        "Do not exceed {load} or y_max\xa0=\xa0{deflection:length.2}.",
        load=_limit_text(plan),
        deflection=plan.elastic_deflection,
    )
    notes: list[Text] = [Strong(stop)]
    if plan.programme:
        notes.append(str(tr("Programme: {name}.", name=clipped(plan.programme.name))))
    if any(step.stress for step in plan.steps):
        notes.append(tr("Each load should bring the outer fibre to its stress σ_E."))
    notes.append(
        tr(
            "Write what the instruments show in the boxes, the load too. y_max, ε_max (concave "
            "face) and ε_min (convex face) are expected values, compression positive."
        )
    )
    if plan.prediction.measured.measured_bow is None:
        notes.append(tr("They follow from the code’s bow, so a straighter column will bend less."))
    else:
        notes.append(tr("They follow from the measured bow."))
    return [Paragraph(spaced(notes)), *(_steps_table(plan, each) for each in _per_table(plan))]


def to_measure(specimen: Specimen) -> list[tuple[Text, str]]:
    """Return what is to be measured on the specimen, each with the value that its file has."""
    length, mass = unit_for(Kind.LENGTH), unit_for(Kind.MASS)
    rows: list[tuple[str, float | None, Unit]] = [(tr("Length"), specimen.length, length)]
    for key, size in specimen.section.sizes().items():
        rows.append((capitalised(label(SIZE_NAMES[key])), size, length))
    if specimen.kind.is_column:
        rows.append((tr("Bow"), specimen.measured_bow, length))
    if not specimen.material.likely_family.is_metal:
        moisture = specimen.moisture_percent
        rows += [(tr("Moisture"), moisture and round(moisture, 1), Unit("%"))]
        rows += [(tr("Mass"), specimen.mass, mass)]
    return [
        (headed(name, unit), MISSING if value is None else given(value, bare(unit)))
        for name, value, unit in rows
    ]
