"""One mean for each period in place of every row, for tests that last months."""

from collections.abc import Iterator

import numpy as np

from labtool.measurements import Array
from labtool.recording.raw import RawRows


class PeriodMeans:
    """Averages one instrument's rows. No mean spans a gap, and invalid readings do not count."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._open: tuple[float, float] | None = None  # the period and the segment being summed
        self._first = RawRows(np.empty((0, 0)), 0)
        self._sums: Array = np.empty(0)
        self._counts: Array = np.empty(0)

    def add(self, rows: RawRows) -> Iterator[RawRows]:
        """Take rows of one segment, and yield the mean of each period that they complete."""
        periods = rows.times // self._period
        for period in np.unique(periods):
            table = rows.table[periods == period]
            if self._open != (key := (float(period), float(rows.segments[0]))):
                yield from self.close()
                self._open, self._first = key, RawRows(table[:1], rows.inputs)
                self._sums, self._counts = np.zeros((2, table.shape[1]))
            # Summed from the first row, so that a constant such as the segment stays exact.
            self._sums += np.nansum(table - np.nan_to_num(self._first.table), axis=0)
            self._counts += np.count_nonzero(~np.isnan(table), axis=0)

    def close(self) -> Iterator[RawRows]:
        """Yield the mean of the period that has begun, if there is one."""
        if self._open is not None:
            self._open = None
            means = self._sums / np.where(self._counts > 0, self._counts, np.nan)
            yield RawRows(np.nan_to_num(self._first.table) + means, self._first.inputs)
