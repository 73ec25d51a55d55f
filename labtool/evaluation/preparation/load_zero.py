"""Which way the load runs, and what it reads when there is none.

An error in the load's zero goes straight into P_e^G, and the curve's shape cannot reveal it.
"""

import numpy as np

from labtool.evaluation.choices import Choices, Zero
from labtool.evaluation.curves import Indices
from labtool.evaluation.preparation.signal import is_stepped
from labtool.evaluation.robust import first, median, noise, polynomial, running_median
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Journal
from labtool.remedies import Remedy

_NEGLIGIBLE = 0.002  # of the span: a zero that far off moves P_e^G by a tenth of what matters
_FIRST_ROWS = 50  # enough to give the noise within a fifth
# How far a traced-back sensor may miss its zero: a gauge by its noise, a transducer by its seating.
_CLOSE_MATCH, _LOOSE_MATCH = 0.03, 0.3
_STAIRCASE_ROWS = 200  # a staircase is judged on so many rows, so that noise does not hide it
_LARGEST_TARE_OF_TABLE = 0.3  # of the span; nobody overlooks a larger reading at no load


@frozen(eq=False)
class LoadZero:
    """What the load reads when there is none, and where the other channels are zeroed."""

    offset: float  # to take off the load, once compression is positive
    rows: Indices  # where the other channels are zeroed; none leaves them as recorded
    doubt: float = 0.0  # how far the offset may be wrong


@frozen(eq=False)
class Evidence:
    """What else the file says about whether the column was under load at the start."""

    first_reading: float  # of the load as recorded, even if it looks like a spike
    responses: list[Array]  # of the sensors that move
    table: bool
    timed: bool  # so written by a logger rather than by hand


@frozen(eq=False)
class _Start:
    level: float
    rows: Indices
    at_rest: bool
    on_a_step: bool = False  # of a test that is loaded by hand
    leap: float = 0.0  # up from first readings that were left out as spikes


def load_sign(load: Array, evidence: Evidence) -> float:
    """Return −1 if compression is negative in the file, else 1."""
    valid = load[~np.isnan(load)]
    away, span = valid - evidence.first_reading, float(np.ptp(valid))
    least = 0.01 * span + min(5 * noise(valid[:_FIRST_ROWS]), 0.03 * span)
    first_move = float(np.sign(away[np.argmax(np.abs(away) > least)]))
    # Readings that begin late may fall further after the peak than they rose before it.
    if np.all(valid * first_move > 0) and np.max(first_move * away) > 0.03 * abs(valid[0]):
        return first_move
    # A record starts unloaded, whatever it reads then. A table may be in any order.
    falls_from_offset = evidence.timed and np.argmax(np.abs(valid)) == 0
    moved = valid if evidence.table and not falls_from_offset else valid - valid[0]
    return 1.0 if moved.max() >= -moved.min() else -1.0


def _set_by_hand(load: Array, evidence: Evidence) -> bool:
    """Whether deflection and load both climb a staircase, on which a rest means nothing."""
    if not any(is_stepped(values[~np.isnan(values)]) for values in evidence.responses):
        return False
    rising = load[~np.isnan(load)][: int(np.nanargmax(load)) + 1]
    steps = np.abs(np.diff(rising[:: 1 + len(rising) // _STAIRCASE_ROWS]))
    return len(steps) > 0 and median(steps) < 0.7 * float(steps.mean())


def _start(load: Array, first_reading: float, evidence: Evidence) -> _Start:
    rows = np.flatnonzero(~np.isnan(load))
    values = load[rows]
    if evidence.table:
        lowest = int(np.argmin(values[: np.argmax(values) + 1]))
        return _Start(float(values[lowest]), rows[lowest : lowest + 1], False)
    level, span = running_median(values), float(np.ptp(values))
    band = 4 * noise(values[: np.argmax(values) + 1]) + 1e-4 * span
    leaves = first(np.abs(level - median(values[:5])) > band)
    # A ramp crosses a second band as slowly as the first; a rest does not.
    resting = leaves - 2 * first(np.abs(level[leaves:] - median(values[:5])) > 2 * band)
    # A step that comes within the first rows is followed by a rest too, but under load.
    at_rest = resting >= 5 and median(values[:5]) - values[0] < band + 3 * _NEGLIGIBLE * span
    start = float(values[:resting].mean() if at_rest else values[0])
    rows = rows[: max(resting * at_rest, 1)]
    # Some loggers write the row at which they were tared, and go on once the column is clamped.
    if start - first_reading > band and abs(first_reading) <= band:
        return _Start(first_reading, rows, False)
    if _set_by_hand(load, evidence):
        tared_first = start - first_reading > band
        return _Start(first_reading if tared_first else start, rows, tared_first, not tared_first)
    leap = start - first_reading
    return _Start(start, rows, at_rest, leap=leap if leap > band else 0.0)


def _traced_back(load: Array, response: Array, start: float) -> tuple[float, float] | None:
    """Return what a channel would read at the file's zero load, and how far that is from its start.

    None if it moves too little at first to say.
    """
    peak = int(np.nanargmax(load))
    top, load, response = load[peak], load[: peak + 1], response[: peak + 1]
    valid = ~np.isnan(load + response)
    if np.count_nonzero(valid) < 4:
        return None
    reach = max(start + 0.35 * (top - start), min(2.5 * start, 0.7 * top), np.sort(load[valid])[3])
    early = valid & (load <= reach)
    degree = 3 if np.count_nonzero(early) >= _FIRST_ROWS else 2
    c = polynomial(load[early] / top, response[early], degree)
    change = abs(float(np.polyval(c[::-1], start / top) - c[0]))
    if max(change, abs(c[0])) < 0.002 * np.ptp(response[valid]):
        return None
    zeroed_at_start = abs(median(response[valid][:3])) <= 0.5 * change
    return max(abs(float(c[0])), change if zeroed_at_start else 0.0), change


def _largest_miss(load: Array, start: _Start, evidence: Evidence) -> tuple[float, int]:
    """Return by what share of the way back the channels miss their zeros, and their number."""
    traces = [t for values in evidence.responses if (t := _traced_back(load, values, start.level))]
    way = max((change for _, change in traces), default=0.0)
    return max(miss for miss, _ in traces) / way if way else np.inf, len(traces)


def _falls_below_start(load: Array, start: _Start, evidence: Evidence) -> bool:
    values = load[~np.isnan(load)]
    end = values[-1] if evidence.table else median(values[-5:])
    return bool(abs(end) < 0.25 * start.level or 0 < end < start.level - 0.2 * np.ptp(values))


def _likely_real(load: Array, start: _Start, evidence: Evidence) -> bool:
    if not evidence.responses:
        return not start.at_rest
    if not evidence.table:
        return start.on_a_step
    values = load[~np.isnan(load)]
    steps = np.abs(np.diff(values[: np.argmax(values) + 1]))
    if start.level > _LARGEST_TARE_OF_TABLE * np.ptp(values) or len(steps) == 0:
        return True
    # People leave out the row for no load more often than they forget the tare.
    if evidence.timed:
        return abs(start.level - median(steps)) < 0.05 * start.level
    return start.level > 0.5 * median(steps)


def _automatic(load: Array, start: _Start, evidence: Evidence, journal: Journal) -> LoadZero:
    span = float(np.nanmax(load)) - start.level
    early = load[~np.isnan(load)][:_FIRST_ROWS]
    scatter = 0.0 if evidence.table else noise(early)
    if abs(start.level) <= max(_NEGLIGIBLE * span, 3 * scatter):
        measurable = start.at_rest and abs(start.level) > 3 * scatter / np.sqrt(len(start.rows))
        return LoadZero(start.level if measurable else 0.0, start.rows)
    if start.level < 0:
        journal.step("load-tared/tension", load=-start.level)
        return LoadZero(start.level, start.rows)
    miss, witnesses = _largest_miss(load, start, evidence)
    # A record that starts at rest is usually unloaded, and untared sensors may match by chance.
    proof = _CLOSE_MATCH * witnesses**2 if start.at_rest else _LOOSE_MATCH
    if miss < min(proof, _LOOSE_MATCH) or _falls_below_start(load, start, evidence):
        journal.step("preload", load=start.level)
        return LoadZero(0.0, start.rows[:0])
    if miss < _LOOSE_MATCH or _likely_real(load, start, evidence):
        journal.check("preload/doubtful", Remedy("give-load-zero"), load=start.level)
        # A logger's rest may be too short to be seen, and then only a sensor can tell.
        may_be_tare = start.at_rest or not (evidence.responses or evidence.table)
        return LoadZero(0.0, start.rows[:0], start.level if may_be_tare else 0.0)
    journal.check("load-tared", Remedy("keep-load-zero"), load=start.level)
    returns = abs(load[~np.isnan(load)][-1] - start.level) < 0.01 * span
    # Gauges would have shown a real load; a deflection may hide one behind its seating.
    settled = start.at_rest or returns or (evidence.table and len(evidence.responses) > 1)
    doubtful = not settled or miss < 2 * _LOOSE_MATCH
    return LoadZero(start.level, start.rows, max(start.level * doubtful, start.leap))


def find_load_zero(
    load: Array, sign: float, evidence: Evidence, choices: Choices, journal: Journal
) -> LoadZero:
    """Return the zero of `load`, which has been multiplied by `sign` and has NaN for its spikes."""
    start = _start(load, sign * evidence.first_reading, evidence)
    stated = None if choices.load_zero is None else sign * choices.load_zero
    if choices.zero == Zero.AS_RECORDED:
        return LoadZero(stated or 0.0, start.rows[:0])
    if choices.zero == Zero.FIRST_ROW:
        row = np.flatnonzero(~np.isnan(load))[:1]
        return LoadZero(float(load[row[0]]) if stated is None else stated, row)
    if stated is None:
        return _automatic(load, start, evidence, journal)
    unloaded = abs(start.level - stated) <= 0.02 * (np.nanmax(load) - stated)
    return LoadZero(stated, start.rows if unloaded else start.rows[:0])
