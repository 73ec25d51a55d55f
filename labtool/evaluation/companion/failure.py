"""Whether a test's peak load is a strength: the load must be sound, and the specimen broken."""

from collections.abc import Sequence

import numpy as np

from labtool.evaluation.companion.readings import SUDDEN, Loading, flattens
from labtool.evaluation.curves import Use
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import noise
from labtool.measurements import Array
from labtool.specimen.model import Specimen

_FALLEN = 0.85  # of the peak load
_ROWS_AFTER = 3  # so that one late reading of a sensor decides nothing
_STAYS = 0.6  # of the way from where a whole specimen would be to where it was at the peak
_CAME_BACK = 0.05  # likewise
_SOFTENED, _RAN_ON = 0.05, 0.1  # load lost and movement gained, as shares of those at the peak
_PLATEAU = 0.15  # of the early stiffness, left near the peak
_NOISY = 0.02  # of the peak load
_FEWEST_RISING = 3
_CLIPPED_ROWS = 5
_BLOCKS = 60  # over which the load's course is followed; a pump's strokes average out
_LEVELS = 12


def _peak_row(readings: Loading) -> int:
    load = readings.prepared.load
    return int(np.argmax(load.sound & (load.values == readings.prepared.top_load)))


def _follows_load(readings: Loading, signal: Signal) -> bool:
    """Tell whether the response grows from nearly each level of the rising load to the next."""
    rows = signal.usable
    levels = np.ceil(_LEVELS * readings.load[rows] / readings.prepared.top_load)
    steps = np.diff([np.median(signal.values[rows][levels == n]) for n in np.unique(levels)])
    return bool(steps.sum() > 0.9 * np.abs(steps).sum())


def _stays_bent(readings: Loading, signal: Signal, peak: int) -> bool | None:
    """Return None if the sensor gave out, or was taken off, before the peak."""
    left = readings.load / readings.prepared.top_load
    rising = np.flatnonzero(signal.usable)
    if len(rising) < 2 or left[rising].max() < 0.95:
        return None
    P, y = left[rising], signal.values[rising]
    if flattens(P, y, _PLATEAU):
        return True
    after = peak + np.flatnonzero((signal.sound & readings.prepared.load.sound)[peak:])
    spring = (y[-1] - np.interp(0.5, np.maximum.accumulate(P), y)) / (P[-1] - max(0.5, P[0]) or 1)
    if len(after) < 2 or spring <= 0:
        return None
    # It may have crept at the peak, and a whole specimen springs back from there.
    held = after[np.minimum.accumulate(left[after]) > 0.98]
    moved = (signal.values[after] - (signal.values[held[-1]] if len(held) else y[-1])) / spring
    lost = 1 - left[after]
    if np.any((lost > _SOFTENED) & (moved > _RAN_ON)):
        return True
    if not (fallen := lost > 1 - _FALLEN).any():
        return False
    kept = 1 + moved[fallen] / lost[fallen]  # 0 if it sprang back, 1 if it stayed
    first, last = np.median(kept[:_ROWS_AFTER]), np.median(kept[-_ROWS_AFTER:])
    if first < -1:  # the sensor fell off
        return None
    # A sensor that is only late does come back in the end.
    return bool(first > _STAYS and abs(last) > _CAME_BACK)


def broke(readings: Loading, specimen: Specimen, responses: Sequence[Signal]) -> bool:
    """Tell whether the specimen failed at the top of the cycle that is evaluated.

    It did if the load fell and a response did not spring back, or if the load stopped growing
    while a response went on. A sudden fall counts alone only where no sensor can speak against it,
    since opening a jack's valve gives one too.
    """
    prepared, peak = readings.prepared, _peak_row(readings)
    if prepared.top_load < 0.98 * prepared.peak_load:
        return False
    if specimen.said_to_fail is not None:
        return specimen.said_to_fail
    witnesses = [signal for signal in responses if _follows_load(readings, signal)]
    if responses and not witnesses:
        return False
    if verdicts := {_stays_bent(readings, signal, peak) for signal in witnesses} - {None}:
        return True in verdicts
    left = readings.load[peak:][prepared.load.sound[peak:]] / prepared.top_load
    return not readings.is_table and bool(np.any((left[:-1] > 0.8) & (np.diff(left) < -SUDDEN)))


def _is_erratic(readings: Loading) -> bool:
    load, peak = readings.prepared.load, _peak_row(readings)
    if np.count_nonzero(load.usable) < _FEWEST_RISING:
        return True
    before: Array = load.values[: peak + 1][load.sound[: peak + 1]]
    if readings.is_table:
        # Pre-loading turns the load round twice; chance does so at two readings in three.
        steps = np.sign(np.diff(load.values[load.sound]))
        return bool(np.count_nonzero(steps[1:] * steps[:-1] < 0) > max(0.4 * len(steps), 1))
    cycle = load.values[: peak + 1][(load.sound & (load.use != Use.OTHER_CYCLE))[: peak + 1]]
    course = [block.mean() for block in np.array_split(cycle, min(len(cycle), _BLOCKS))]
    lost, top = -np.minimum(np.diff(course), 0).sum(), readings.prepared.top_load
    return bool(lost > top or noise(before) > _NOISY * top)


def _is_clipped(readings: Loading) -> bool:
    """A load cell at the end of its range repeats one value, where other readings all differ."""
    values = readings.load[readings.prepared.load.sound]
    at_top = values == readings.prepared.top_load
    rising = values[: int(np.argmax(at_top))]
    repeats = np.count_nonzero(np.diff(rising[rising > 0.1 * values.max()]) == 0)
    is_flat = np.count_nonzero(at_top) >= _CLIPPED_ROWS
    return bool(is_flat and not readings.is_table and repeats < 0.02 * len(rising))


def peak_is_sound(readings: Loading) -> bool:
    """Tell whether the highest reading is the highest load, with a warning if it is not."""
    if _is_erratic(readings):
        readings.journal.stop("erratic-load")
    elif _is_clipped(readings):
        readings.journal.check("load-clipped", load=readings.prepared.top_load)
    else:
        return True
    return False
