"""The rising branch as a few dozen points, each with its own uncertainty."""

from dataclasses import dataclass

import numpy as np

from labtool.evaluation.curves import Indices, Use
from labtool.evaluation.preparation.signal import Signal, is_stepped
from labtool.evaluation.robust import median, noise, running_median
from labtool.measurements import Array

_BINS = 48
# Shares of the span. No averaging gets below a sensor's own irregularity.
_LOAD_FLOOR, _RESPONSE_FLOOR = 1e-4, 3e-4
# Single readings say nothing of their noise. The fit scales these up to the scatter it finds.
_LOAD_READING, _RESPONSE_READING = 1e-3, 1e-3
_STEP_ERROR = 0.04  # of a step: how closely a mark is met by eye


@dataclass(frozen=True, eq=False)
class Points:
    """In order of loading."""

    load: Array
    response: Array
    load_error: Array
    response_error: Array
    member: Indices  # for each point of the signal, which of these it went into, or −1
    averaged: bool = False
    stepped: bool = False
    may_stiffen: bool = True  # as a transducer does near its end; a gauge does not
    reloaded: int = 0  # how many lie below the peak of an earlier cycle

    def __len__(self) -> int:
        return len(self.load)


def _members(size: int, rows: Indices, groups: Indices) -> Indices:
    member = np.full(size, -1, dtype=np.intp)
    member[rows] = groups
    return member


def _readings(load: Array, response: Array, member: Indices, *, stepped: bool = False) -> Points:
    load_error = np.full(len(load), _LOAD_READING * load.max())
    of_step = _STEP_ERROR * median(np.diff(response)) if stepped else 0.0
    response_error = np.full(len(load), max(_RESPONSE_READING * np.ptp(response), of_step))
    return Points(load, response, load_error, response_error, member, stepped=stepped)


def _single(load: Array, signal: Signal, rows: Indices) -> Points:
    rows = rows[np.argsort(load[rows], kind="stable")]
    member = _members(len(load), rows, np.arange(len(rows)))
    return _readings(load[rows], signal.values[rows], member)


def _steps(load: Array, signal: Signal, rows: Indices) -> Points:
    """One point for each value of a stepped or coarse reading, with the load it ended on.

    Where the deflection is set by hand, that is the settled load. Where it is merely coarse, it
    shifts every point by the same half step, which the fitted offset takes up.
    """
    levels, groups = np.unique(signal.values[rows], return_inverse=True)
    loads = [load[rows[groups == group]] for group in range(len(levels))]
    held = np.equal(signal.use, Use.HOLD) & (signal.values == levels[-1])
    loads[-1] = np.append(loads[-1], load[held])
    settled = np.array([median(step[-max(1, len(step) // 4) :]) for step in loads])
    last = loads[-1][len(loads[-1]) * 3 // 4 :]
    # The last step counts only if its load has come to rest above the one before.
    rise = settled[-1] - settled[-2]
    kept = len(levels) - (0 if len(loads[-1]) >= 8 and np.ptp(last) < 0.1 * rise else 1)
    member = _members(len(load), rows, np.where(groups < kept, groups, -1))
    return _readings(settled[:kept], levels[:kept], member, stepped=True)


def _bins(load: Array, signal: Signal, rows: Indices) -> Points:
    """Means of neighbouring rows, spaced along the curve, so that a long hold counts once."""
    P, y = load[rows], signal.values[rows]
    top, span = float(P.max()), float(np.ptp(y))
    progress = np.maximum.accumulate(running_median(P / top + 0.6 * y / span))
    scaled = (progress - progress[0]) / max(float(np.ptp(progress)), 1e-9)
    groups = np.unique(np.minimum(scaled * _BINS, _BINS - 1).astype(int), return_inverse=True)[1]
    counts = np.bincount(groups)
    return Points(
        np.bincount(groups, P) / counts,
        np.bincount(groups, y) / counts,
        np.hypot(min(noise(P), 0.005 * top) / np.sqrt(counts), _LOAD_FLOOR * top),
        np.hypot(min(noise(y), 0.02 * span) / np.sqrt(counts), _RESPONSE_FLOOR * span),
        _members(len(load), rows, groups),
        averaged=True,
    )


def to_points(load: Array, signal: Signal) -> Points | None:
    """None if the readings do not move."""
    rows = np.flatnonzero(signal.usable)
    values = signal.values[rows]
    if len(np.unique(values)) < 3 or np.ptp(load[rows]) == 0 or load[rows].max() <= 0:
        return None
    if is_stepped(values):
        return _steps(load, signal, rows)
    return _single(load, signal, rows) if len(rows) <= _BINS else _bins(load, signal, rows)
