"""What a running test remembers of its readings, in memory that does not grow.

Tables have a row for each reading, with time in the first column.
"""

import numpy as np

from labtool.measurements import Array

TIME = 0
MAX_ROWS = 1200  # a minute at the finest step
_FINEST_STEP = 0.05  # s


def median_of_three(before: Array, middle: Array, after: Array) -> Array:
    """Return the middle one of three readings, element by element."""
    median = np.clip(middle, np.minimum(before, after), np.maximum(before, after))
    # A reading beside a gap has nothing to be judged by.
    return np.where(np.isnan(median), middle, median)


class SpikeFilter:
    """A running median of three, so that one wild sample moves nothing. It lags by one row."""

    def __init__(self) -> None:
        self._tail: Array | None = None

    def __call__(self, table: Array) -> Array:
        rows = table if self._tail is None else np.concatenate([self._tail, table])
        self._tail = rows[-2:].copy()
        before, middle, after = rows[:-2], rows[1:-1], rows[2:]
        return median_of_three(before, middle, after)


class AveragedHistory:
    """The whole test as at most MAX_ROWS means.

    When it is full, the neighbours that differ least are merged. So an hour's hold shrinks to a
    few rows, and the minute of loading that the estimate rests on keeps its detail.
    """

    def __init__(self, columns: int, load_column: int) -> None:
        self._load_column = load_column
        self._sums = np.empty((0, columns))
        self._counts = np.empty((0, columns))
        self._last_step = np.nan

    def extend(self, table: Array, *, distinct: bool = False) -> None:
        """Add rows. Those close in time are averaged at once, unless they are `distinct`."""
        if not len(table):
            return
        steps = table[:, TIME] if distinct else np.floor(table[:, TIME] / _FINEST_STEP)
        starts = np.flatnonzero(np.diff(steps, prepend=np.nan) != 0)
        valid = np.isfinite(table)
        sums = np.add.reduceat(np.where(valid, table, 0.0), starts)
        counts = np.add.reduceat(valid, starts, dtype=float)
        if steps[0] == self._last_step:
            self._sums[-1] += sums[0]
            self._counts[-1] += counts[0]
            sums, counts = sums[1:], counts[1:]
        self._last_step = steps[-1]
        if len(sums):
            self._sums = np.concatenate([self._sums, sums])
            self._counts = np.concatenate([self._counts, counts])
        while len(self._sums) > MAX_ROWS:
            self._merge()

    def table(self) -> Array:
        """Return the means, with NaN where a channel had no reading."""
        return self._sums / np.where(self._counts > 0, self._counts, np.nan)

    def _merge(self) -> None:
        means, weights = self.table(), self._counts[:, TIME]
        # Ward's criterion. Time counts a little, so that a plateau is not merged into one row.
        load, time = _scaled_steps(means[:, self._load_column]), _scaled_steps(means[:, TIME])
        distance = load**2 + (0.1 * time) ** 2
        cost = distance * weights[:-1] * weights[1:] / (weights[:-1] + weights[1:])
        pairs = np.arange(0, len(cost) - 1, 2)
        cheapest = pairs[np.argsort(cost[pairs], kind="stable")[: len(pairs) // 3]]
        starts = np.setdiff1d(np.arange(len(means)), cheapest + 1)
        self._sums = np.add.reduceat(self._sums, starts)
        self._counts = np.add.reduceat(self._counts, starts)


def _scaled_steps(values: Array) -> Array:
    span = np.fmax.reduce(values) - np.fmin.reduce(values)
    return np.nan_to_num(np.diff(values) / (span or 1.0))
