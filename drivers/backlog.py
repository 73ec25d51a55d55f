"""Tells whether a port lost rows while this computer stood still, by counting them. No I/O.

A row can arrive late, but never early. So one row that arrives as promptly after the pause as rows
did before it proves that none is missing. If every arrival stays late, the least delay is the time
that was lost. A full port is taken to keep its oldest rows.
"""

import math
from dataclasses import dataclass

from drivers.arrays import np
from drivers.base import PAUSE, Array

JITTER = 0.05  # seconds by which an arrival may be late
RECENT = 100  # arrivals before a pause, which show how promptly rows come
LONGEST_CATCHING_UP = 30.0  # seconds
_PATIENCE, _PATIENT_READS = 0.5, 5  # a prompt row is awaited for both these seconds and these reads
_PRECISION = 0.002  # seconds; the quickest arrivals agree no better
_DRIFT = 1e-4  # between an instrument's clock and this computer's


@dataclass(frozen=True)
class Loss:
    """Where a backlog has a hole. The rows from `old` up to `new` may be on either side of it."""

    missing: int
    old: int
    new: int
    caught_up: float  # the time by which the port had been emptied
    seconds: float  # the length of the hole


class Backlog:
    """Counts the rows that arrive after a pause, from a sender of one row in `pace` seconds."""

    def __init__(self, due: Array, pace: float, woke: float) -> None:
        """`due` has the time of the last row before the pause, as each recent arrival puts it.

        With none, no row counts as prompt, and only `is_over` and `burst` mean anything.
        """
        self._start = float(np.quantile(due, 0.1)) if len(due) else -math.inf
        self._pace, self._first_woke, self._count = pace, woke, 0
        self.burst = 0  # how many of the rows came before the stream was back at its pace
        self.paused_again(woke)

    def paused_again(self, woke: float) -> None:
        """Forget the arrivals so far, since the port may have filled after them."""
        self._woke = self._latest = self.rushed = woke
        self._calm_reads = 0
        # For each arrival: when it puts the last row before the pause, and its own time.
        self._lags: list[tuple[float, float]] = []
        self._least_lag = math.inf

    def add(self, count: int, received: float) -> None:
        """Note the rows of one read. There may be none."""
        self._calm_reads += 1
        if not count:
            return
        received = max(received, self._woke)  # they may have been read just before the pause
        elapsed, self._latest = received - self._latest, received
        self._count += count
        lag = received - self._count * self._pace
        # A busy computer reads in bursts all the time. Only one that gains ground is backlog.
        gains = lag < self._least_lag and (count - 2) * self._pace > 1.5 * elapsed
        if gains or received == self._woke:
            self.burst, self.rushed, self._calm_reads = self._count, received, 0
        self._lags.append((lag, received))
        self._least_lag = min(self._least_lag, lag)

    @property
    def was_emptied(self) -> bool:
        """Whether the port has been read to its end, so that a further pause is judged apart."""
        return self._calm_reads > 1

    def is_over(self, now: float) -> bool:
        """Return whether further reads could no longer change the verdict."""
        if now > self._woke + LONGEST_CATCHING_UP:
            return True
        if self._is_whole():
            return self._calm_reads > 0
        return self._calm_reads >= _PATIENT_READS and now > self.rushed + _PATIENCE

    def times(self) -> Array:
        """Return the times of the rows, counted on from those before the pause."""
        step = self._pace + min(self._delay, 0) / max(self._count, 1)
        return self._start + step * np.arange(1.0, self._count + 1)

    def loss(self) -> Loss | None:
        """Return what is missing, if anything is."""
        if self._is_whole():
            return None
        delay, times = self._delay, self.times() + self._delay
        # On a busy computer, the port had room again some time before the waking was noted.
        old = max(int((times < self._first_woke - PAUSE / 2).sum()) - 1, 0)
        prompt = (at for lag, at in self._lags if lag <= self._least_lag + JITTER)
        caught_up = next(prompt, self._woke)
        # A full port may have joined the start of one row to the end of the next that it took.
        new = int((times < caught_up + _PRECISION + self._pace * bool(old)).sum())
        return Loss(max(round(delay / self._pace), 1), old, new, caught_up, delay)

    @property
    def _delay(self) -> float:
        """The least delay. Until a row has come, the waking stands for an arrival."""
        lag = self._least_lag if self._lags else self._woke - self._count * self._pace
        return lag - self._start

    def _is_whole(self) -> bool:
        # The next row of a slow sender is not waited for, unless it is almost due.
        slack = max(self._pace / 2, self._pace - _PATIENCE / 2, _PRECISION)
        if not self._calm_reads:  # cut short: the last row may have waited for up to one pace
            slack += self._pace
        return self._delay < slack + _DRIFT * (self._woke - self._start)
