"""Load cycles, and the one rising branch that is evaluated."""

import numpy as np

from labtool.errors import LabtoolError
from labtool.evaluation.curves import Use, Uses
from labtool.evaluation.robust import first, noise, running_median
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.phrases import phrase

UNLOADED_SHARE = 0.02  # of the top load; a jack that touches the column puts on about this
_ROWS_AT_PEAK = 8  # kept from a final hold, before creep has had time


@frozen(eq=False)
class Branch:
    """Which load cycle is evaluated, and what each point is within it."""

    use: Uses  # for each point
    cycles: int
    cycle: int  # from 1
    earlier_peak: float  # the most that the column carried before this cycle


def _cycle_starts(level: Array, least_rise: float) -> list[int]:
    """Return the rows at which the load, having lost half, rises again."""
    starts = [0]
    while True:
        rest = level[starts[-1] :]
        reached = np.maximum.accumulate(rest)
        fall = first((rest < 0.5 * reached) & (reached - rest > least_rise))
        after = rest[fall:]
        rise = first(after - np.minimum.accumulate(after) > least_rise)
        if rise == len(after):
            return starts
        starts.append(starts[-1] + fall + int(np.argmin(after[:rise])))


def _cycles(load: Array, table: bool) -> list[tuple[int, int]]:
    least_rise = 0.1 * float(load.max()) + (0 if table else 6 * noise(load))
    starts = _cycle_starts(load if table else running_median(load), least_rise)
    if table:
        # One row out of order is not a cycle.
        starts = [row for row in starts if row == 0 or row > 3]
    return list(zip(starts, [*starts[1:], len(load)], strict=True))


def _mark_cycle(load: Array, table: bool) -> Uses:
    peak = int(np.argmax(load))
    top = float(load[peak])
    scatter = 0.0 if table else min(noise(load[: peak + 1]), 0.002 * top)
    near_peak = load >= top - 5 * scatter
    held_until = peak + first(~near_peak[peak:])
    end = held_until if table else min(first(near_peak) + _ROWS_AT_PEAK, peak) + 1
    use = np.full(len(load), Use.PAST_PEAK, dtype=np.uint8)
    use[:held_until] = Use.HOLD
    use[:end] = Use.FITTED
    level = load[:end] if table else running_median(load[:end])
    if not table:
        dips = level < np.maximum.accumulate(level) - 0.01 * top - 4 * noise(load[:end])
        use[:end][dips] = Use.UNLOADING
    use[:end][level < UNLOADED_SHARE * top] = Use.UNLOADED
    return use


def find_branch(load: Array, table: bool, wanted: int | None) -> Branch:
    """Return the rising branch of a zeroed load, which has NaN for whatever cannot be used."""
    valid = ~np.isnan(load)
    values = load[valid]
    cycles = _cycles(values, table)
    if wanted is not None and wanted > len(cycles):
        raise LabtoolError(
            phrase(
                "there is no cycle {wanted}: the test has {count}", wanted=wanted, count=len(cycles)
            )
        )
    # Of cycles to the same load, the first is the one that met an undamaged column.
    peaks = np.array([values[start:end].max() for start, end in cycles])
    cycle = wanted or 1 + first(peaks >= peaks.max() - 0.02 * abs(peaks.max()))
    start, end = cycles[cycle - 1]
    marks = np.full(len(values), Use.OTHER_CYCLE, dtype=np.uint8)
    marks[start:end] = _mark_cycle(values[start:end], table)
    use = np.full(len(load), Use.INVALID, dtype=np.uint8)
    use[valid] = marks
    return Branch(use, len(cycles), cycle, float(peaks[: cycle - 1].max(initial=0)))
