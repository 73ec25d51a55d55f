"""Where the loading began, in a test that was started only once the load had risen.

Without those readings, the load at the start would pass for the load cell's zero.
"""

from collections.abc import Iterable

import numpy as np

from labtool.frozen import frozen
from labtool.measurements import Array, Role

UNLOADED = 0.003  # of the expected load: no more than a specimen's own weight and a cell's drift
STARTING_LOAD = 0.05  # of the expected load: a change by this much starts a test
MOVEMENTS = (Role.DEFLECTION, Role.SUPPORT, Role.TRAVEL)

_LEAST_RISE = 0.01  # of the expected load
_LONGEST_SECONDS = 120.0
_HANDLED_MM = 3.0  # more than seating: the transducer was being set up
_STEPS_AT_REST = 3

Series = tuple[Array, Array]  # times, and values in internal units


@frozen
class LeadIn:
    """When the test should count from, and the last time that the rig rested with no load on."""

    start: float
    rest: tuple[float, float] | None


def _levels(series: Series, step: float) -> tuple[Array, Array, Array]:
    """Return the first time, the last time and the median of each `step` that has a reading."""
    times, values = (column[np.isfinite(series[1])] for column in series)
    if not len(times):
        return times, times, values
    cuts = np.flatnonzero(np.diff(np.floor(times / step))) + 1
    medians = np.array([np.median(piece) for piece in np.split(values, cuts)])
    return times[np.append(0, cuts)], times[np.append(cuts - 1, -1)], medians


def _last_rest(heights: Array, expected: float) -> int | None:
    """Return the first step of the last rest at the lowest level. Pauses in pumping are higher."""
    if len(heights) <= _STEPS_AT_REST:
        return None
    noise = float(np.median(np.abs(np.diff(heights, 2))))
    runs = np.lib.stride_tricks.sliding_window_view(heights, _STEPS_AT_REST)
    steady = np.ptp(runs, axis=1) <= max(UNLOADED * expected / 10, 2 * noise)
    if not steady.any():
        return None
    level = runs.mean(axis=1)
    low = level <= level[steady].min() + max(UNLOADED * expected, 2 * noise)
    place = int(np.flatnonzero(steady & low)[-1])
    # The foot of a slow ramp passes for steady.
    while place and steady[place - 1] and level[place] - level[place - 1] > noise / 4:
        place -= 1
    return place


def find_lead_in(
    load: Series, lengths: Iterable[Series], expected: float, zero_time: float
) -> LeadIn | None:
    """Search the readings from before a start. Return None if the load has not risen in them."""
    step = zero_time / _STEPS_AT_REST
    firsts, lasts, levels = _levels(load, step)
    if not len(levels):
        return None
    now = float(np.median(load[1][np.isfinite(load[1])][-3:]))
    heights = (np.append(levels, now) - now) * np.sign(now - levels[0])
    place = _last_rest(heights[:-1], expected)
    if -heights[place or 0] < _LEAST_RISE * expected:
        return None
    start = max(firsts[place or 0], lasts[-1] - _LONGEST_SECONDS)
    for length in lengths:
        _, ends, positions = _levels(length, step)
        handled = ends[np.abs(positions - positions[-1:]) > _HANDLED_MM]
        start = max(start, min(handled.max(initial=-np.inf) + step, lasts[-1]))
    if place is None:
        return LeadIn(float(start), None)
    return LeadIn(float(start), (float(firsts[place]), float(lasts[place + _STEPS_AT_REST - 1])))
