"""The plan of a buckling test: what is read, at which loads, and how far the load may go."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.evaluation.planning.plan import (
    MAX_STEPS,
    LoadStep,
    Plan,
    PlannedReading,
    StressSteps,
    planned_readings,
    programme_steps,
)
from labtool.frozen import frozen
from labtool.measurements import Array, Role
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import Prediction, predict
from labtool.theory.column import Column, Part
from labtool.theory.numerics import threshold
from labtool.units import Kind, quantity

# Wood-based panels leave the straight line at 0.62 to 0.63 of their strength.
ELASTIC_SHARE = 0.6
CRITICAL_SHARE = 0.8  # leaves room for a column that is less stiff than its file says
_FEWEST_STEPS = 10
# Of P_e^G. Below this, ordinary sensors give a reliable result in fewer than half of all tests.
RELIABLE_REACH = 0.6
_LONGEST = 30  # times the specimen's length
_USUAL_SENSORS = {
    Role.DEFLECTION: 1,
    Role.SUPPORT: 0,
    Role.STRAIN: 2,
    Role.TRAVEL: 0,
    Role.BENDING_STRAIN: 0,
}


@dataclass(frozen=True, order=True)
class _Limit:
    load: float
    reason: Notice = field(compare=False)


@frozen(kw_only=True)
class ColumnPlan(Plan):
    """The plan of a test that leaves the column whole, unless its programme goes further."""

    prediction: Prediction
    programme: Programme | None
    elastic_deflection: float  # where the specimen leaves its elastic range

    def round_in(self, unit: float) -> Self:
        """Return the plan with its own choice of loads round in a unit of this many N."""
        if self.programme or not self.limit or any(step.stress for step in self.steps):
            return self
        steps = _round_steps(rounded_down(self.limit / unit))
        return replace(self, steps=tuple(LoadStep(unit * (step.load or 0)) for step in steps))


def column_plan(
    specimen: Specimen, rig: Rig | None, programme: Programme | StressSteps | None
) -> ColumnPlan:
    """Find the load not to exceed. The steps lead up to it, or follow `programme`."""
    prediction = predict(specimen)
    column, other, twist = prediction.measured, prediction.other_axis, prediction.twist
    readings = tuple(_placed(reading, column) for reading in planned_readings(rig, _USUAL_SENSORS))
    rig_limits = sorted(_rig_limits(readings, column))
    limit = _limit(specimen, prediction, readings)
    if limit.load <= 0:
        name = limit.reason.values.get("channel")
        why = (
            phrase("channel {name} runs out at once", name=name)
            if name
            else phrase("it leaves its elastic range at once")
        )
        raise LabtoolError(
            phrase("specimen {id} cannot be loaded on this rig: {why}", id=specimen.id, why=why)
        )
    rivals = (other.capacity if other else math.inf, twist.load if twist else math.inf)
    failure = min(column.capacity, *rivals)
    deflection = _elastic_deflection(specimen, column, limit.load)
    plan = ColumnPlan(
        specimen=specimen,
        rig=rig,
        readings=readings,
        limit=limit.load,
        failure_load=failure,
        advice=(limit.reason, Notice.note("expect/column", deflection=deflection, load=failure)),
        steps=_steps(programme, column, limit.load),
        prediction=prediction,
        programme=programme if isinstance(programme, Programme) else None,
        elastic_deflection=deflection,
    )
    return replace(plan, notices=(*prediction.notices, *_notices(plan, rig_limits)))


def _limit(
    specimen: Specimen, prediction: Prediction, readings: tuple[PlannedReading, ...]
) -> _Limit:
    own = (*_buckling_limits(prediction), *_elastic_limits(specimen, prediction))
    return min(*own, *_rig_limits(readings, prediction.measured))


def _length_that_does(plan: ColumnPlan) -> float | None:
    """Return the least round length whose safe load is enough, with the bow in proportion."""
    specimen = plan.specimen

    def does(length: float) -> bool:
        bow = specimen.measured_bow and specimen.measured_bow * length / specimen.length
        longer = specimen.model_copy(update={"length": length, "bow": bow, "bow_offsets": ()})
        prediction = predict(longer)
        safe = _limit(longer, prediction, plan.readings).load
        return safe >= RELIABLE_REACH * prediction.measured.P_e_G

    length = specimen.length
    while length < _LONGEST * specimen.length and not specimen.segments:
        step = 10.0 ** math.floor(math.log10(length) - 1)
        length = step * math.ceil(1.03 * length / step)
        if does(length):
            return length
    return None


def _notices(plan: ColumnPlan, rig_limits: list[_Limit]) -> Iterator[Notice]:
    share = (plan.limit or 0) / plan.prediction.measured.P_e_G
    if share < RELIABLE_REACH:
        length = _length_that_does(plan)
        values = {"share": share, "needed": RELIABLE_REACH, "length": length}
        yield Notice.check("low-safe-load" if length else "low-safe-load/any-length", **values)
    if rig_limits:
        yield Notice.check("rig-limit", load=rig_limits[0].load, why=rig_limits[0].reason)
    if any(map(plan.is_beyond, plan.steps)):
        yield Notice.check(
            "programme-beyond-limit" if plan.programme else "programme-beyond-limit/stress"
        )
    if tags := [reading.tag for reading in plan.readings if reading.off_face]:
        yield Notice.check("offset-gauge", tags=tags)


def _placed(reading: PlannedReading, column: Column) -> PlannedReading:
    """Number the sensor. A gauge is where the rig says, else on each face in turn."""
    number, faces = reading.number or 1, column.section.faces
    stated = reading.channel.fibre_distance if reading.channel else None
    z = faces[number % 2] if stated is None else stated
    off_face = not any(math.isclose(abs(z), abs(face), rel_tol=0.02) for face in faces)
    is_load = (reading.role, number) == (Role.LOAD, 1)
    return replace(reading, number=None if is_load else number, z=z, off_face=off_face)


def _trial_loads(column: Column) -> Array:
    return np.linspace(0, min(column.capacity, 0.999 * column.P_e_G), 20_001)


def rounded_down(load: float) -> float:
    """Round a load to three digits, on the safe side."""
    if load <= 0:
        return 0.0
    place = 10.0 ** (math.floor(math.log10(load)) - 2)
    return math.floor(load / place + 1e-9) * place


def _reached(loads: Array, response: Array, most: float, reason: Notice) -> Iterator[_Limit]:
    beyond = np.flatnonzero(np.abs(response) > most)
    if len(beyond):
        yield _Limit(rounded_down(float(loads[max(beyond[0] - 1, 0)])), reason)


def _buckling_limits(prediction: Prediction) -> Iterator[_Limit]:
    column, other, twist = prediction.measured, prediction.other_axis, prediction.twist
    for load, reason in (
        (column.P_e_G, Notice.note("limit/critical", share=CRITICAL_SHARE)),
        (other and other.P_e_G, Notice.note("limit/other-axis", share=CRITICAL_SHARE)),
        (twist and twist.load, Notice.note("limit/twist", share=CRITICAL_SHARE)),
    ):
        if load:
            yield _Limit(rounded_down(CRITICAL_SHARE * load), reason)


def _elastic_stresses(specimen: Specimen, column: Column) -> Iterator[tuple[Part, float, Notice]]:
    """Yield each material with the stress up to which it stays unharmed, and that stress's name."""
    for part in column.parts:
        web = part.name == "web"
        table = specimen.web_material if web else specimen.material
        if stress := table and table.value("proportional_limit"):
            name = Notice.note("limit/web-proportional" if web else "limit/proportional")
            yield part, stress, name
        else:
            name = Notice.note(
                "limit/web-strength" if web else "limit/strength", share=ELASTIC_SHARE
            )
            yield part, ELASTIC_SHARE * part.f_c, name


def _elastic_limits(specimen: Specimen, prediction: Prediction) -> Iterator[_Limit]:
    for column in filter(None, (prediction.measured, prediction.other_axis)):
        loads, other = _trial_loads(column), column is prediction.other_axis
        for part, stress, name in _elastic_stresses(specimen, column):
            reason = Notice.note("limit/fibre-other-axis" if other else "limit/fibre", stress=name)
            yield from _reached(loads, column.stress(loads, part), stress, reason)


def _elastic_deflection(specimen: Specimen, column: Column, load: float) -> float:
    """Return the y_max at which `load` uses up the elastic range: σ = (P/A)·(1 + (a + y)/c)."""
    levers = (
        part.c * (stress * part.A / (load * column.force_share) - 1) - part.a
        for part, stress, _ in _elastic_stresses(specimen, column)
    )
    return max(min(levers) * column.ends.bow_ratio, column.deflection(load))


def _rig_limits(readings: tuple[PlannedReading, ...], column: Column) -> Iterator[_Limit]:
    loads = _trial_loads(column)
    for reading in readings:
        if reading.channel is None:
            continue
        for most, reason in (
            (reading.channel.alarm_limit, Notice.note("limit/alarm", channel=reading.name)),
            (reading.channel.sensor_range, Notice.note("limit/range", channel=reading.name)),
        ):
            if most and reading.role is Role.LOAD and most < column.capacity:
                yield _Limit(rounded_down(most), reason)
            elif most and reading.role is Role.DEFLECTION:
                yield from _reached(loads, column.deflection(loads), most, reason)
            elif most and reading.role is Role.STRAIN:
                # The column may bend either way.
                yield from _reached(loads, column.strain(loads, abs(reading.z)), most, reason)


def _round_steps(limit: float) -> tuple[LoadStep, ...]:
    """Return round loads up to the limit, twice as dense near it, where the fit is decided."""
    place = 10.0 ** math.floor(math.log10(limit / _FEWEST_STEPS / 2))
    half = max(
        size * place for size in (1, 2, 2.5, 5) if size * place * 2 * _FEWEST_STEPS <= limit * 1.25
    )
    count = math.floor(limit / half + 1e-9)
    loads = [n * half for n in range(count + 1) if n % 2 == 0 or n * half > 0.7 * limit]
    if limit - loads[-1] > half / 2:
        loads.append(limit)
    return tuple(LoadStep(load) for load in loads)


def _steps(
    programme: Programme | StressSteps | None, column: Column, limit: float
) -> tuple[LoadStep, ...]:
    if isinstance(programme, StressSteps):
        return _stress_steps(programme, column, limit)
    return programme_steps(programme, column.capacity) if programme else _round_steps(limit)


def _stress_steps(wanted: StressSteps, column: Column, limit: float) -> tuple[LoadStep, ...]:
    top = min(wanted.up_to or column.stress(limit), column.governing.f_c)
    count = math.floor(top / wanted.step + 1e-9)
    if not 2 <= count <= MAX_STEPS:
        raise LabtoolError(
            phrase(
                "steps of {step} up to {top} would be {count}; a sheet takes 2 to {most}",
                step=quantity(wanted.step, Kind.STRESS),
                top=quantity(top, Kind.STRESS, ".3g"),
                count=count,
                most=MAX_STEPS,
            )
        )

    def step(stress: float) -> LoadStep:
        load = threshold(lambda load: column.stress(load) >= stress, 0, column.P_e_G)
        return LoadStep(load, stress=stress)

    return (LoadStep(0.0, stress=0.0), *(step(n * wanted.step) for n in range(1, count + 1)))
