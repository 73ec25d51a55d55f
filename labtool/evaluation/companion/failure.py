"""Whether a peak load is a strength, or only as far as the test went."""

from collections.abc import Sequence

import numpy as np

from labtool.evaluation.companion.readings import Loading
from labtool.evaluation.curves import Use
from labtool.evaluation.preparation.signal import Signal
from labtool.measurements import Array

_SUDDEN = 0.3  # of the peak, lost from one reading to the next
_YIELDED = 0.5  # of the early stiffness, left near the peak


def _flattens(load: Array, response: Array) -> bool:
    """Tell whether the specimen had lost half of its early stiffness by the peak."""
    order = np.argsort(load, kind="stable")
    levels = np.array([0.2, 0.6, 0.9, 1]) * load.max()
    low, middle, high, top = np.interp(levels, load[order], response[order])
    return bool(_YIELDED * (top - high) / 0.1 > (middle - low) / 0.4 > 0)


def _shows_failure(load: Array, response: Array, peak: int) -> bool | None:
    """A specimen that is unloaded springs back; one that has failed stays bent or crushed.

    None if the sensor gave out, or was taken off, before the peak.
    """
    rising = np.flatnonzero(~np.isnan(response[: peak + 1]))
    if len(rising) < 2 or load[rising[-1]] < 0.95 * load[peak]:
        return None
    start, end = response[rising[[0, -1]]]
    moved, left = (response[peak:] - start) / (end - start or np.inf), load[peak:] / load[peak]
    stays = ((left < 0.8) & (moved > 0.97)) | ((left < 0.98) & (moved > 1.1))
    return bool(stays.any()) or _flattens(load[rising], response[rising])


def gave_way(readings: Loading, responses: Sequence[Signal]) -> bool:
    """Tell whether the specimen failed, from `responses` that grow with the load."""
    use = readings.prepared.load.use
    rows = np.flatnonzero(~np.isin(use, (Use.INVALID, Use.SPIKE, Use.OTHER_CYCLE)))
    load = readings.load[rows]
    peak = int(np.argmax(load))
    left = load[peak:] / load[peak]
    if not readings.is_table and np.any((left[:-1] > 0.8) & (np.diff(left) < -_SUDDEN)):
        return True
    verdicts = set()
    for signal in responses:
        values = np.where(signal.sound, signal.values, np.nan)
        if (stuck := np.flatnonzero(signal.use == Use.END_STOP)).size:
            values[stuck[0] :] = np.nan
        verdicts.add(_shows_failure(load, values[rows], peak))
    if verdicts <= {None}:
        # A machine stops once the load has fallen; a specimen that is unloaded goes on to zero.
        return bool(0.1 < left[-1] < 0.9)
    return True in verdicts
