"""A beam's readings at each load step, beside theory."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from enum import StrEnum

import numpy as np

from labtool.evaluation.companion.readings import Loading
from labtool.evaluation.curves import Use
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import median, polynomial
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Role
from labtool.remedies import Remedy
from labtool.specimen.setups import BendingSetup
from labtool.theory.beam import Beam
from labtool.units import LBF

_MOST_STEPS = 25
_ROUND_STEPS = 10  # at most, where the load rises with no holds
_NEAR = 0.01  # of the top load
_HELD = 4  # times the readings that a steady rise leaves near one load


class Followed(StrEnum):
    """What is read at each step. The values are keys of the JSON."""

    DEFLECTION = "deflection"
    UNDER_LOAD = "deflection_under_load"
    END_SLIP = "end_slip"
    STRESS = "stress"
    STRAIN = "strain"  # of a gauge whose height or material is not known


@frozen(eq=False)
class AtSteps:
    """One quantity at each step. NaN is a missing reading."""

    what: Followed
    values: Array
    theory: float | None  # per N
    channels: tuple[str, ...]
    height: float | None = None  # of a gauge, above the bottom face


@frozen(eq=False)
class LoadSteps:
    """The loads, in rising order, and what was read at them."""

    loads: Array
    courses: tuple[AtSteps, ...]
    in_pounds: "LoadSteps | None" = None  # the same, but any round loads are round in lbf


def _holds(load: Array, top: float) -> list[float]:
    """Return the loads near which far more readings lie than a steady rise would leave."""
    load = np.sort(load)
    near = np.searchsorted(load, load + _NEAR * top) - np.searchsorted(load, load - _NEAR * top)
    usual = median(np.histogram(load, round(0.5 / _NEAR))[0].astype(float))
    held = load[near > _HELD * max(usual, 1)]
    runs = np.split(held, 1 + np.flatnonzero(np.diff(held) > _NEAR * top))
    return [median(run) for run in runs if len(run)]


def _round_loads(top: float, unit: float) -> Array:
    """Return equal steps below `top` that are round in a unit of this many N."""
    place = unit * 10.0 ** math.floor(math.log10(top / unit / _ROUND_STEPS))
    size = min(n * place for n in (1, 2, 2.5, 5, 10) if n * place * _ROUND_STEPS >= top)
    return np.arange(size, top, size)


def _step_loads(readings: Loading) -> list[Array]:
    """Return a table's own loads, else the holds, else round loads; and then the top load.

    The first array is for loads that are shown in N, and the second for those in lbf.
    """
    load, top = readings.load[readings.prepared.load.usable], readings.prepared.top_load
    own = np.unique(load) if readings.is_table else np.array(_holds(load, top))
    both = (own if 2 <= len(own) <= _MOST_STEPS else _round_loads(top, unit) for unit in (1, LBF))
    return [np.append(steps[steps < (1 - _NEAR) * top], top) for steps in both]


def _unloaded_reading(readings: Loading, signal: Signal) -> float:
    """Return the reading at the start of the cycle, or else where its first readings point to."""
    load, top = readings.load, readings.prepared.top_load
    if (free := (signal.use == Use.UNLOADED) & (np.abs(load) < 0.003 * top)).any():
        return median(signal.values[free] - readings.rate(signal) * load[free])
    loads = np.sort(load[signal.usable])
    early = signal.usable & (load <= max(0.4 * top, loads[:3].max()))
    return float(polynomial(load[early] / top, signal.values[early], 1)[0])


def _at(readings: Loading, signal: Signal, steps: Array) -> Array:
    """Return the signal at each step: the mean of the readings near it, else between two."""
    order = np.argsort(readings.load[signal.usable], kind="stable")
    if len(order) < 2:
        return np.full(len(steps), np.nan)
    load = readings.load[signal.usable][order]
    values = signal.values[signal.usable][order] - _unloaded_reading(readings, signal)
    found = np.interp(steps, load, values, left=np.nan, right=np.nan)
    for number, step in enumerate(steps):
        if (near := np.abs(load - step) <= _NEAR * readings.prepared.top_load).any():
            found[number] = values[near].mean() * step / load[near].mean()
    return found


def _heights(
    readings: Loading, gauges: Sequence[Channel], setup: BendingSetup, beam: Beam | None
) -> list[float | None]:
    """Return each gauge's height: as the specimen lists them, else as the rig places it."""
    stated, remedy = setup.gauge_heights, Remedy("give-gauge-heights")
    if len(stated) == len(gauges):
        return list(stated)
    if stated:
        names = [gauge.name for gauge in gauges]
        readings.journal.check("no-gauge-height/count", remedy, heights=len(stated), names=names)
        return [None] * len(gauges)
    if unplaced := [gauge.name for gauge in gauges if gauge.fibre_distance is None]:
        readings.journal.check("no-gauge-height", remedy, names=unplaced)
    return [
        None if beam is None or (z := g.fibre_distance) is None else z - beam.section.faces[0]
        for g in gauges
    ]


def _gauges(
    readings: Loading, setup: BendingSetup, beam: Beam | None, steps: Array
) -> Iterator[AtSteps]:
    channels = readings.measurements.with_role(Role.STRAIN)
    heights = _heights(readings, channels, setup, beam) if channels else []
    # Each is judged alone: near the neutral axis a sound gauge reads far less than the others.
    gauges = [
        (signal, height)
        for channel, height in zip(channels, heights, strict=True)
        for signal in readings.working([channel])
    ]
    agreement = sum(
        readings.rate(signal) * beam.strain(height)
        for signal, height in gauges
        if beam and height is not None and beam.material_at(height)
    )
    if agreement < 0:
        readings.journal.step("gauge-sign/beam")
    for signal, height in gauges:
        strain = _at(readings, signal, steps) * (-1 if agreement < 0 else 1)
        if beam and height is not None:
            if material := beam.material_at(height):
                theory = material.E * beam.strain(height)
                yield AtSteps(Followed.STRESS, material.E * strain, theory, signal.channels, height)
                continue
            readings.journal.check("no-gauge-height/outside", name=signal.name, height=height)
        yield AtSteps(Followed.STRAIN, strain, None, signal.channels, height)


def load_steps(
    readings: Loading,
    setup: BendingSetup,
    beam: Beam | None,
    deflections: Mapping[Followed, Signal | None],
) -> LoadSteps:
    """Return the deflections, the end slip and the gauges' stresses at each load step."""
    in_newtons, in_pounds = _step_loads(readings)
    steps = np.concatenate([in_newtons, in_pounds])
    slips = readings.working(readings.measurements.with_role(Role.SLIP))
    signals = {**deflections, Followed.END_SLIP: readings.mean("", slips) if slips else None}
    theory = beam and {
        Followed.DEFLECTION: beam.mid_span,
        Followed.UNDER_LOAD: beam.under_load,
        Followed.END_SLIP: beam.end_slip,
    }
    movements = (
        AtSteps(
            what, _at(readings, signal, steps), theory[what] if theory else None, signal.channels
        )
        for what, signal in signals.items()
        if signal
    )
    courses = (*movements, *_gauges(readings, setup, beam, steps))

    def part(rows: slice) -> LoadSteps:
        return LoadSteps(steps[rows], tuple(replace(c, values=c.values[rows]) for c in courses))

    return replace(part(slice(len(in_newtons))), in_pounds=part(slice(len(in_newtons), None)))
