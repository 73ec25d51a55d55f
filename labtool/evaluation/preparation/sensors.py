"""Sensors that are dead, that stick or reach their end stop, or that slip."""

from itertools import pairwise

import numpy as np

from labtool.evaluation.curves import Indices, Use
from labtool.evaluation.preparation.signal import Signal, is_stepped
from labtool.evaluation.preparation.spikes import FEW_ROWS, typical_step
from labtool.evaluation.robust import first, median, noise, running_median
from labtool.measurements import Array
from labtool.notices import Journal

_LEAST_OF_PARTNER = 0.1  # the noise of a dead sensor is far below this share of a live one's span
_LEAST_STUCK = 0.02  # of the load; a load signal that lags goes on rising by less after a stroke
_AT_THE_TOP = 0.99  # of the rows and of the load
_MOST_JUMPS = 3  # more are stick-slip or steps, which the fit takes as scatter


def movement(values: Array) -> float:
    """Return the span of the readings, or zero if noise explains it."""
    if len(values) < 8:
        return float(np.ptp(values)) if len(values) else 0.0
    span = float(np.ptp(values if len(values) < FEW_ROWS else running_median(values)))
    return span if span > 5 * noise(values) else 0.0


def _last_step_if_stuck(load: Array, changes: Indices) -> int:
    """Return the row of the last step if that took far more load than those before it."""
    rises = np.diff(load[[0, *changes, -1]])
    stuck = len(changes) >= 3 and rises[-1] > 3 * rises[-4:-1].max() + 0.01 * load[-1]
    return int(changes[-1]) if stuck else len(load)


def _stuck_from(load: Array, values: Array) -> int:
    """Return the row from which the reading stands still, though the load says it should move."""
    steps = np.abs(np.diff(values))
    if not steps.any():
        return len(values)
    if len(values) >= FEW_ROWS and is_stepped(values[: np.flatnonzero(steps)[-1] + 2]):
        return _last_step_if_stuck(load, np.flatnonzero(steps) + 1)
    # Exactly still, allowing for coarse readings; or still within noise. A gauge on the convex
    # face turns round, and is then as still as that over an eighth of the movement before.
    trials = [(values, 0.0, 2.5 * float(steps[steps > 0].min()))]
    if len(values) >= FEW_ROWS:
        band = 2.5 * noise(values)
        trials.append((running_median(values), band, 12 * band))
    for level, band, least in trials:
        final = median(level[-5:]) if band else level[-1]
        start = len(level) - first(np.abs(level[::-1] - final) > band)
        if not 0 < start < len(level) - (4 if len(values) >= FEW_ROWS else 1):
            continue
        rise = load[-1] - load[start]
        before = min(first(load >= load[start] - rise), start - 1)
        expected = abs(final - level[before]) * min(1, rise / max(load[start] - load[before], 1e-9))
        if rise > _LEAST_STUCK * load[-1] and expected > least:
            return start
    return len(values)


def _jumps(load: Array, values: Array) -> list[int]:
    """Return the rows that leap by far more than their neighbours and the load explain."""
    rows = np.flatnonzero(np.diff(values, prepend=np.inf))
    if len(rows) < 2 * FEW_ROWS:
        return []
    moved, span = values[rows], np.ptp(values)
    excess = np.abs(np.diff(moved)) - 8 * typical_step(moved)[:-1] - 8 * noise(moved)
    found = []
    for step in np.flatnonzero(excess > 0.005 * span):
        around = load[max(rows[step] - 5, 0) : rows[step + 1] + 5]
        load_step = np.abs(np.diff(around)).max() - 6 * noise(load)
        if excess[step] / span > 10 * load_step / load.max():
            found.append(int(rows[step + 1]))
    return found if len(found) <= _MOST_JUMPS else []


def _without_faults(sensor: Signal, load: Array, journal: Journal) -> Signal:
    rows = np.flatnonzero(sensor.usable)
    loads, values, points = load[rows], sensor.values[rows], np.arange(len(load))
    stuck = _stuck_from(loads, values)
    if stuck < len(rows):
        journal.check("end-stop", name=sensor.name, load=loads[stuck])
        sensor = sensor.marked(points >= rows[stuck], Use.END_STOP)
    if jumps := _jumps(loads[:stuck], values[:stuck]):
        # High loads say most about the critical load.
        start, end = max(
            pairwise([0, *jumps, stuck]),
            key=lambda run: loads[run[1] - 1] ** 2 - loads[run[0]] ** 2,
        )
        # An instrument whose clock is a little ahead shows a fracture in the rows just before it.
        if jumps[0] < _AT_THE_TOP * len(rows) or loads[jumps[0]] < _AT_THE_TOP * np.nanmax(load):
            low, high = loads[start], loads[end - 1]
            journal.check("jump", name=sensor.name, load=loads[jumps[0]], low=low, high=high)
        sensor = sensor.marked((points < rows[start]) | (points > rows[end - 1]), Use.JUMP)
    return sensor


def _in_order(sensor: Signal, load: Array) -> Array:
    """Return the readings in the order of the load, since a table's rows may be in any."""
    values, loads = sensor.values[sensor.usable], load[sensor.usable]
    return values[np.unique(loads, return_index=True)[1]] if len(values) < FEW_ROWS else values


def working_sensors(sensors: list[Signal], load: Array, journal: Journal) -> list[Signal]:
    """Return the sensors of one kind that follow the load, with their faulty stretches marked."""
    spans = [movement(_in_order(sensor, load)) for sensor in sensors]
    if not any(spans):
        # A straight column moves only once its load has stopped rising.
        spans = [movement(sensor.values[sensor.sound]) for sensor in sensors]
    elif len(load) < FEW_ROWS:
        # The gauge on the convex face turns round, and in a few rows that looks like noise.
        least = _LEAST_OF_PARTNER * max(spans)
        spans = [
            span or float(sensor.usable.any() and np.ptp(sensor.values[sensor.usable]) > least)
            for sensor, span in zip(sensors, spans, strict=True)
        ]
    alive = []
    for sensor, span in zip(sensors, spans, strict=True):
        if span > 0:
            alive.append(_without_faults(sensor, load, journal))
        else:
            journal.check(
                "dead-channel/idle" if sensor.sound.any() else "dead-channel/empty",
                name=sensor.name,
            )
    return _strongest(alive, load, journal) if len(alive) > 1 else alive


def _strongest(sensors: list[Signal], load: Array, journal: Journal) -> list[Signal]:
    """Drop the sensors that gave out early or barely move, which would spoil their partners."""
    reaches = [float(np.ptp(load[s.usable])) if s.usable.any() else 0.0 for s in sensors]
    lasting = [reach >= 0.6 * max(reaches) for reach in reaches]
    spans = [float(np.ptp(s.values[s.usable])) if s.usable.any() else 0.0 for s in sensors]
    widest = max(span for span, lasts in zip(spans, lasting, strict=True) if lasts)
    kept = []
    for sensor, lasts, span in zip(sensors, lasting, spans, strict=True):
        if lasts and span >= 0.02 * widest:
            kept.append(sensor)
        else:
            journal.check("dead-channel/weak" if lasts else "dead-channel/short", name=sensor.name)
    return kept
