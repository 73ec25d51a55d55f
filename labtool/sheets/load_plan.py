"""The plan of a test: what is read, at which loads, and how far the load may go."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from labtool.config.programme import Programme
from labtool.config.rig import ChannelSetup, Rig
from labtool.errors import LabtoolError
from labtool.measurements import Array, Role
from labtool.sheets.rounding import Unit, force_unit
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import Prediction, predict
from labtool.theory.column import Column, Part

# Wood-based panels leave the straight line at 0.62 to 0.63 of their strength.
ELASTIC_SHARE = 0.6
CRITICAL_SHARE = 0.8  # leaves room for a column that is less stiff than its file says
MAX_STEPS = 500
_FEWEST_STEPS = 10
_TAGS = {
    Role.LOAD: "F",
    Role.DEFLECTION: "D",
    Role.SUPPORT: "U",
    Role.STRAIN: "S",
    Role.TRAVEL: "T",
}


@dataclass(frozen=True)
class Reading:
    """One column to fill in. `tag` marks it on the drawing; `title` tells `evaluate` its role."""

    tag: str
    title: str
    role: Role
    unit: str
    z: float  # of a strain gauge from the centroid
    name: str | None = None  # of the rig's channel
    channel: ChannelSetup | None = None


@dataclass(frozen=True, order=True)
class Limit:
    load: float
    reason: str


@dataclass(frozen=True)
class LoadStep:
    load: float | None  # None: until the specimen fails
    hold: float = 0.0


@dataclass(frozen=True)
class Plan:
    specimen: Specimen
    prediction: Prediction
    rig: Rig | None
    programme: Programme | None
    readings: tuple[Reading, ...]
    limit: Limit  # keeps the specimen and the rig unharmed
    elastic_deflection: float  # where the specimen leaves its elastic range
    rig_limit: Limit | None  # where a sensor runs out before the predicted capacity
    steps: tuple[LoadStep, ...]
    unit: Unit

    @property
    def failure_load(self) -> float:
        """In whichever way the column fails first."""
        other, twist = self.prediction.other_axis, self.prediction.twist
        loads = (self.prediction.measured.capacity, other and other.capacity, twist and twist.load)
        return min(load for load in loads if load)


def plan_test(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    prediction = predict(specimen)
    column = prediction.measured
    unit = force_unit(column.capacity)
    readings = tuple(_readings(rig, column, unit))
    rig_limit = min(_rig_limits(readings, column), default=None)
    own_limits = [*_buckling_limits(prediction), *_elastic_limits(specimen, prediction)]
    limit = min([*own_limits, rig_limit] if rig_limit else own_limits)
    if limit.load <= 0:
        raise LabtoolError(
            f"specimen {specimen.id} cannot be loaded on this rig: {limit.reason} at once"
        )
    steps = _programme_steps(programme, column) if programme else _round_steps(limit.load)
    deflection = _elastic_deflection(specimen, column, limit.load)
    return Plan(
        specimen, prediction, rig, programme, readings, limit, deflection, rig_limit, steps, unit
    )


def require_load(rig: Rig) -> None:
    if not rig.with_role(Role.LOAD):
        raise LabtoolError('the rig has no load channel; give one of its channels role = "load"')


def _readings(rig: Rig | None, column: Column, unit: Unit) -> Iterator[Reading]:
    faces = column.section.faces[::-1]
    if rig is None:
        yield Reading("F1", "Load", Role.LOAD, unit.name, 0)
        yield Reading("D1", "Deflection 1", Role.DEFLECTION, "mm", 0)
        for number, z in enumerate(faces, 1):
            yield Reading(f"S{number}", f"Strain {number}", Role.STRAIN, "µm/m", z)
        return
    require_load(rig)
    for role, letter in _TAGS.items():
        for number, (name, channel) in enumerate(rig.with_role(role).items(), 1):
            stated = channel.fibre_distance
            z = faces[(number - 1) % 2] if stated is None else stated
            title = "Load" if (role, number) == (Role.LOAD, 1) else f"{role.capitalize()} {number}"
            # A plain table cannot say where a gauge is, so only those on a face may be evaluated.
            if not any(math.isclose(abs(z), abs(face), rel_tol=0.02) for face in faces):
                title = f"Offset gauge {number}"
            unit_name = channel.output_unit or ""
            yield Reading(f"{letter}{number}", title, role, unit_name, z, name, channel)


def _trial_loads(column: Column) -> Array:
    return np.linspace(0, min(column.capacity, 0.999 * column.P_e_G), 20_001)


def _rounded_down(load: float) -> float:
    if load <= 0:
        return 0.0
    place = 10.0 ** (math.floor(math.log10(load)) - 2)
    return math.floor(load / place + 1e-9) * place


def _reached(loads: Array, response: Array, most: float, reason: str) -> Iterator[Limit]:
    beyond = np.flatnonzero(np.abs(response) > most)
    if len(beyond):
        yield Limit(_rounded_down(float(loads[max(beyond[0] - 1, 0)])), reason)


def _buckling_limits(prediction: Prediction) -> Iterator[Limit]:
    column, other, twist = prediction.measured, prediction.other_axis, prediction.twist
    critical_loads = {
        "P_e^G": column.P_e_G,
        "P_e^G about the other axis": other and other.P_e_G,
        "the critical load in twist": twist and twist.load,
    }
    for name, load in critical_loads.items():
        if load:
            reason = f"the load is {100 * CRITICAL_SHARE:g}\xa0% of {name}"
            yield Limit(_rounded_down(CRITICAL_SHARE * load), reason)


def _elastic_stresses(specimen: Specimen, column: Column) -> Iterator[tuple[Part, float, str]]:
    """For each material, the stress up to which it stays unharmed, and the words for it."""
    for part in column.parts:
        table = specimen.web_material if part.name == "web" else specimen.material
        fibre = "the web’s outer fibre" if part.name == "web" else "the outer fibre"
        if stress := table and table.value("proportional_limit"):
            yield part, stress, f"{fibre} reaches the proportional limit"
        else:
            share = f"{100 * ELASTIC_SHARE:g}\xa0%"
            yield part, ELASTIC_SHARE * part.f_c, f"{fibre} reaches {share} of f_c"


def _elastic_limits(specimen: Specimen, prediction: Prediction) -> Iterator[Limit]:
    axes = ((prediction.measured, ""), (prediction.other_axis, " about the other axis"))
    for column, where in axes:
        if column is None:
            continue
        loads = _trial_loads(column)
        for part, stress, reason in _elastic_stresses(specimen, column):
            yield from _reached(loads, column.stress(loads, part), stress, reason + where)


def _elastic_deflection(specimen: Specimen, column: Column, load: float) -> float:
    """The y_max at which `load` uses up the elastic range: σ = (P/A)·(1 + (a + y)/c)."""
    levers = (
        part.c * (stress * part.A / (load * column.force_share) - 1) - part.a
        for part, stress, _ in _elastic_stresses(specimen, column)
    )
    return max(min(levers) * column.ends.bow_ratio, column.deflection(load))


def _rig_limits(readings: tuple[Reading, ...], column: Column) -> Iterator[Limit]:
    loads = _trial_loads(column)
    for reading in readings:
        if reading.channel is None:
            continue
        ends = {"alarm limit": reading.channel.alarm_limit, "range": reading.channel.sensor_range}
        for what, most in ends.items():
            reason = f"channel {reading.name} reaches its {what}"
            if most and reading.role is Role.LOAD and most < column.capacity:
                yield Limit(_rounded_down(most), reason)
            elif most and reading.role is Role.DEFLECTION:
                yield from _reached(loads, column.deflection(loads), most, reason)
            elif most and reading.role is Role.STRAIN:
                # The column may bend either way.
                yield from _reached(loads, column.strain(loads, abs(reading.z)), most, reason)


def _round_steps(limit: float) -> tuple[LoadStep, ...]:
    """Round loads up to the limit, twice as dense near it, where the Southwell line is decided."""
    place = 10.0 ** math.floor(math.log10(limit / _FEWEST_STEPS / 2))
    half = max(
        size * place for size in (1, 2, 2.5, 5) if size * place * 2 * _FEWEST_STEPS <= limit * 1.25
    )
    count = math.floor(limit / half + 1e-9)
    loads = [n * half for n in range(count + 1) if n % 2 == 0 or n * half > 0.7 * limit]
    if limit - loads[-1] > half / 2:
        loads.append(limit)
    return tuple(LoadStep(load) for load in loads)


def _programme_steps(programme: Programme, column: Column) -> tuple[LoadStep, ...]:
    stages = programme.stages(column.capacity)
    if len(stages) > MAX_STEPS:
        raise LabtoolError(
            f"programme {programme.name!r} has {len(stages)} stages; a sheet takes {MAX_STEPS}"
        )
    return (LoadStep(0.0), *(LoadStep(stage.target, stage.hold) for stage in stages))
