"""Stamps for instruments that send their own time or sample at a set rate. No I/O."""

import math

from drivers.arrays import np
from drivers.base import Array

_WINDOW = 2.0  # seconds
_MIN_BLOCKS = 5
_WRAP = 2.0**32  # Arduino's micros() gets there in 72 minutes


class CountedClock:
    """Stamps rows by counting them, and notices when the count falls behind the time."""

    def __init__(self) -> None:
        self._first_start: float | None = None
        self.rate = 1.0
        self._origin = 0.0
        self._count = 0

    def start(self, rate: float, now: float) -> None:
        """Note that sampling begins, or begins again, at host time `now`."""
        if self._first_start is None:
            self._first_start = now
        self._origin = max(now - self._first_start, self._origin + self._count / self.rate)
        self.rate, self._count = rate, 0
        self._usual_lag = math.inf
        self._lags: list[float] = []
        self._window_end = now + _WINDOW

    def stamps(self, steps: Array) -> Array:
        """Stamp rows. A step is 1 for a row that follows the last, and more after lost rows."""
        numbers = self._count - 1 + np.cumsum(steps)
        self._count += int(steps.sum())
        return np.asarray(self._origin + numbers / self.rate, dtype=float)

    @property
    def last_stamp(self) -> float:
        """The stamp of the last row that was counted or skipped."""
        return self._origin + (self._count - 1) / self.rate

    def skip(self, rows: int) -> None:
        """Count rows that are known to be lost."""
        self._count += rows

    def behind(self, now: float) -> float:
        """Return about how many rows have been measured by `now` and not yet counted."""
        elapsed = now - (self._first_start or 0.0) - self._origin
        return elapsed * self.rate + 0.5 - self._count

    def missing(self, received: float) -> int:
        """Count and skip rows that were lost without trace. Call it when no backlog is left."""
        self._lags.append(received - self._count / self.rate)
        if received < self._window_end or len(self._lags) < _MIN_BLOCKS:
            return 0
        # The least lag is free of this computer's hiccups; only lost rows make it jump.
        lag = min(self._lags)
        jump = lag - self._usual_lag
        lost = round(jump * self.rate) if jump > 0.1 + 2 / self.rate else 0
        self._count += lost
        self._usual_lag = lag - lost / self.rate
        self._lags, self._window_end = [], received + _WINDOW
        return lost


class DeviceClock:
    """Turns the device's time, in a row's last column, into seconds that never run backwards.

    A row whose time jumps waits for the next row, which tells a damaged line from a real jump.
    """

    def __init__(self, tick: float, longest_step: float) -> None:
        self.restarted = False  # the caller resets these two
        self.damaged = 0
        self.longest_step = longest_step  # seconds; a longer one is a jump
        self._tick = tick
        self._last = math.nan  # in the device's ticks
        self._offset = 0.0  # ticks
        self._last_received = 0.0
        self._suspect: Array | None = None

    def feed(self, rows: Array, received: float) -> Array:
        """Return the rows whose time is sound, with seconds in the last column."""
        if not len(rows):
            return rows
        steps = np.diff(rows[:, -1], prepend=self._last)
        if self._suspect is None and ((steps >= 0) & (steps <= self._longest)).all():
            self._last, self._last_received = rows[-1, -1], received
            return np.column_stack([rows[:, :-1], (rows[:, -1] + self._offset) * self._tick])
        kept = [good for row in rows for good in self._one(row, received)]
        return np.array(kept).reshape(-1, rows.shape[1])

    @property
    def _longest(self) -> float:
        return self.longest_step / self._tick

    def _follows(self, before: float, after: float) -> bool:
        return 0 <= after - before <= self._longest or 0 < after - before + _WRAP <= self._longest

    def _one(self, row: Array, received: float) -> list[Array]:
        suspect, self._suspect = self._suspect, None
        if self._follows(self._last, row[-1]):
            self.damaged += suspect is not None
            return [self._accept(row, received)]
        if suspect is not None and self._follows(suspect[-1], row[-1]):
            self._jump_to(suspect[-1], received)
            return [self._accept(suspect, received), self._accept(row, received)]
        self.damaged += suspect is not None
        self._suspect = row
        return []

    def _jump_to(self, ticks: float, received: float) -> None:
        if ticks < self._last:
            self.restarted = True
            self._offset += self._last - ticks + (received - self._last_received) / self._tick
        self._last = ticks

    def _accept(self, row: Array, received: float) -> Array:
        if row[-1] < self._last:
            self._offset += _WRAP
        self._last, self._last_received = row[-1], received
        return np.append(row[:-1], (row[-1] + self._offset) * self._tick)
