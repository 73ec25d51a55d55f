"""The blank sheet to take to the rig, and the table to type its readings into."""

import math
from collections.abc import Iterator, Sequence

from labtool.notices import Legacy, Notice
from labtool.present import provenance
from labtool.sheets import specimen_section
from labtool.sheets.document import (
    Banner,
    Block,
    Columns,
    Facts,
    Paragraph,
    Picture,
    Section,
    Sheet,
    Strong,
    Table,
    Text,
    clipped,
    maths,
    with_symbols,
)
from labtool.sheets.drawings import Placed, column_drawing
from labtool.sheets.load_plan import LoadStep, Plan, Reading
from labtool.sheets.remarks import warnings_section
from labtool.sheets.rounding import MICROSTRAIN, MILLIMETRE, MISSING, given, significant
from labtool.sheets.style import to_svg
from labtool.sheets.theory_section import theory_section
from labtool.specimen.model import Specimen

_READINGS_ACROSS = 8
_SPARE_ROWS = 2


def _identification(plan: Plan) -> Section:
    specimen = plan.specimen
    known = (
        ("Project", specimen.project),
        ("Operator", specimen.operator),
        ("Date", specimen.date),
    )
    rows: list[tuple[Text, Text | None]] = [(label, clipped(text) or None) for label, text in known]
    rows += [("Rig", clipped(plan.rig.name if plan.rig else None) or None)]
    rows += [("Air temperature", None), ("Relative humidity", None)]
    return Section("identification", "", [Facts(rows, columns=2)])


def _stops(plan: Plan) -> tuple[str, str]:
    return plan.unit.given(plan.limit.load), MILLIMETRE.show(plan.elastic_deflection, 2)


def _limit_section(plan: Plan) -> Section:
    load, deflection = _stops(plan)
    text = maths(
        "There {}. Stop sooner if $y_max$ passes {}. Failure is predicted at {}.",
        with_symbols(plan.limit.reason),
        deflection,
        plan.unit.show(plan.failure_load),
    )
    return Section("limit", "", [Banner("caution", f"Load not to exceed: {load}.", text)])


def plan_notices(plan: Plan) -> Iterator[Notice]:
    yield from plan.prediction.notices
    if plan.rig_limit:
        load = plan.unit.given(plan.rig_limit.load)
        message = f"At {load}, before the predicted failure, {plan.rig_limit.reason}."
        yield Legacy("rig-limit", message)
    if any(_beyond(plan, step) for step in plan.steps):
        message = "The programme goes beyond the load not to exceed, in the steps marked ▲."
        yield Legacy("programme-beyond-limit", message)
    if inner := [reading.tag for reading in plan.readings if reading.title.startswith("Offset")]:
        message = (
            f"Not on an outer face, so not evaluated from the typed table: {', '.join(inner)}."
        )
        yield Legacy("offset-gauge", message)


def _specimen(plan: Plan) -> Section:
    specimen, column = plan.specimen, plan.prediction.measured
    back, front = column.section.faces
    sensors = [
        Placed(reading.tag, reading.role, reading.z / (front if reading.z > 0 else -back))
        for reading in plan.readings
    ]
    drawing = to_svg(column_drawing(column, _depths(specimen), sensors))
    facts = Facts(specimen_section.geometry_facts(specimen))
    column_picture = Picture(drawing, "Where the sensors belong; not to scale", max_height=80)
    beside = [Columns([[facts], specimen_section.section_picture(specimen)], (1.5, 1))]
    stacks: list[list[Block]] = [[column_picture], [*beside, _measurements(plan)]]
    blocks = [Columns(stacks, (1, 2.4)), *specimen_section.segments_table(specimen)]
    return Section("specimen", "Specimen", blocks)


def _depths(specimen: Specimen) -> list[tuple[float, float]]:
    """The height and the depth at both ends of each segment."""
    points, foot = [], 0.0
    for segment in specimen.segments:
        for at in (0, 1):
            section = segment.section_at(specimen.section, at)
            points.append((foot + at * segment.length, section.depth or section.diameter or 1.0))
        foot += segment.length
    return points or [(0.0, 1.0), (specimen.length, 1.0)]


def _measurements(plan: Plan) -> Table:
    specimen = plan.specimen
    sizes = {"length": specimen.length, **specimen.section.sizes(), "bow": specimen.bow}
    rows: list[list[Text | None]] = [
        [f"{key.capitalize()} [mm]", MISSING if size is None else given(size), *[None] * 4]
        for key, size in sizes.items()
    ]
    if not specimen.material.likely_family.is_metal:
        for label, value in (
            ("Moisture [%]", specimen.moisture_percent),
            ("Mass [kg]", specimen.mass),
        ):
            rows.append([label, significant(value), *[None] * 4])
    return Table(("To measure", "In the file", "1", "2", "3", "Mean"), rows, "lrCCCC")


def _sensors(plan: Plan) -> Section:
    rows = [
        [
            reading.tag,
            reading.name or "",
            _heading(reading),
            provenance.read_by(reading.channel),
            provenance.sensor_text(reading.channel.sensor),
            str(reading.channel.sensor.calibration_due or MISSING),
        ]
        for reading in plan.readings
        if reading.channel
    ]
    header = ("", "Channel", "Column of the table", "Read by", "Sensor", "Calibration due")
    return Section("equipment", "Sensors", [Table(header, rows, "llllLl")] if rows else [])


def _beyond(plan: Plan, step: LoadStep) -> bool:
    return step.load is None or step.load > plan.limit.load * (1 + 1e-9)


def _target(plan: Plan, step: LoadStep) -> str:
    if step.load is None:
        return "failure"
    return given(float(f"{step.load / plan.unit.size:.4g}"))


def _expected(plan: Plan, step: LoadStep) -> list[Text]:
    column, load = plan.prediction.measured, step.load
    if load is None or load >= plan.failure_load:
        return [MISSING] * 3
    face = max(map(abs, column.section.faces))
    other = min(map(abs, column.section.faces))
    strains = (column.strain(load, z) / MICROSTRAIN.size for z in (face, -other))
    return [f"{column.deflection(load):.2f}", *(f"{e:z.0f}".replace("-", "−") for e in strains)]


def _has_holds(plan: Plan) -> bool:
    return any(step.hold for step in plan.steps)


def _step_cells(plan: Plan, number: int, step: LoadStep) -> list[Text]:
    mark = "▲\xa0" if _beyond(plan, step) else ""
    hold = [given(step.hold) if step.hold else MISSING] * _has_holds(plan)
    return [str(number), Strong(mark + _target(plan, step)), *hold, *_expected(plan, step)]


def _steps_table(plan: Plan, readings: Sequence[Reading]) -> Table:
    header: list[Text] = [
        "Step",
        f"Load to\n[{plan.unit.name}]",
        *["Hold\n[s]"] * _has_holds(plan),
        maths("$y_max$\n[mm]"),
        maths("$epsilon_max$\n[µm/m]"),
        maths("$epsilon_min$\n[µm/m]"),
        *((Strong(reading.tag), f"\n[{reading.unit}]") for reading in readings),
    ]
    empty = [None] * len(readings)
    rows: list[list[Text | None]] = [
        [*_step_cells(plan, number, step), *empty] for number, step in enumerate(plan.steps)
    ]
    rows += [[None] * len(header)] * _SPARE_ROWS
    return Table(header, rows, ("C" * len(readings)).rjust(len(header), "r"))


def _steps(plan: Plan) -> Section:
    column = plan.prediction.measured
    bow = "the measured bow"
    if column.measured_bow is None:
        bow = "the code’s bow, so a straighter column will bend less"
    note = maths(
        "{}Write what the instruments show in the boxes, the load too. $y_max$, $epsilon_max$ "
        "(concave face) and $epsilon_min$ (convex face) are expected values, compression "
        "positive, from {}.",
        f"Programme: {clipped(plan.programme.name)}. " if plan.programme else "",
        bow,
    )
    count = len(plan.readings)
    across = math.ceil(count / math.ceil(count / _READINGS_ACROSS))
    tables = [
        _steps_table(plan, plan.readings[first : first + across])
        for first in range(0, count, across)
    ]
    # The table is on a later page than the banner, and it is the page that lies at the jack.
    stop = maths("Do not exceed {} or $y_max$\xa0=\xa0{}. ", *_stops(plan))
    return Section("steps", "Load steps and readings", [Paragraph((Strong(stop), note)), *tables])


def sheet_before_test(plan: Plan) -> Sheet:
    observations = Facts([("Peak load", None), ("Failure mode", None), ("Notes", None), ("", None)])
    sections = [
        _identification(plan),
        _limit_section(plan),
        warnings_section(list(plan_notices(plan))),
        _specimen(plan),
        theory_section(plan.prediction, plan.unit),
        _sensors(plan),
        _steps(plan),
        Section("observations", "Observations", [observations]),
        provenance.signatures_section(),
    ]
    results = {**plan.prediction.to_json(), "load_not_to_exceed_N": plan.limit.load}
    return Sheet(
        "blank", "Buckling test: sheet for the rig", plan.specimen.id, sections, False, results
    )


def _heading(reading: Reading) -> str:
    return f"{reading.title} [{reading.unit.replace('µ', 'u')}]"


def readings_template(plan: Plan) -> list[list[str]]:
    """The rows of the table to fill in.

    No number stands alone, even between spaces, so nothing predicted can be read back.
    """
    rows = [["Step", *map(_heading, plan.readings)]]
    for number, step in enumerate(plan.steps):
        target = _target(plan, step) + ("" if step.load is None else plan.unit.name)
        rows.append([f"Step {number}: to {target}", *[""] * len(plan.readings)])
    return rows
