"""One thread for each instrument: it times the rows, and opens the instrument again when lost."""

import contextlib
import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from drivers.base import Block, Driver, DriverError, Incident
from labtool.acquisition.update import InstrumentStatus
from labtool.measurements import Array
from labtool.recording.raw import RawRows

_MEMORY = 5.0  # seconds of arrivals from which the clock's offset and the rate are judged
_SLOT = 0.25
_LONGEST_LEAP = 10.0  # a stamp this far ahead of the computer's clock starts a new segment
CLOSING_SECONDS = 30.0  # the longest that a reader is waited for once it has been told to end

_RETRY_SECONDS = 0.5
_BREAKS = ("overflow", "restart")


class Timekeeper:
    """Gives rows a segment and a time. Stamps are fitted more closely when a recording is read."""

    def __init__(self, epoch: float) -> None:
        self._epoch = epoch
        self._segment = 0
        self._stamp_columns: int | None = None
        self._last_time = self._last_received = self._last_stamp = -math.inf
        # For each slot: when it began, the rows so far, and the least of arrival minus stamp.
        self._slots: deque[list[float]] = deque()
        self.rows = 0
        self.interval = math.inf  # between rows, lately

    def mark_gap(self) -> None:
        """Start a new segment, since readings may be missing here."""
        if self._slots:
            self._segment += 1
            self._slots.clear()

    def rows_of(self, block: Block) -> RawRows:
        """Return a block's rows as the raw file holds them."""
        received = round(block.received - self._epoch, 6)
        count, inputs = block.values.shape
        stamps = self._stamps(block)
        if stamps.size and self._leaps(stamps, received):
            self.mark_gap()
        self.rows += count
        table = np.empty((count, 2 + bool(stamps.size) + stamps.shape[1] + inputs))
        if stamps.size:
            self._remember(received, received - stamps[-1, -1])
            offset = min(slot[2] for slot in self._slots)
            times = np.fmin(stamps[:, 0] + offset, received)
            table[:, 2], table[:, 3:-inputs] = received, stamps
            self._last_stamp = stamps[-1, 0]
        else:
            times = self._spread(count, received)
            self._remember(received, 0.0)
        table[:, 0] = np.maximum(times, self._last_time).round(6)
        table[:, 1], table[:, -inputs:] = self._segment, block.values
        self._last_time, self._last_received = table[-1, 0], received
        return RawRows(table, inputs)

    def _stamps(self, block: Block) -> Array:
        """Return the stamps in the first block's shape, since the file's columns cannot change."""
        count = len(block.values)
        stamps = np.full((count, 1), np.nan) if block.stamps is None else block.stamps
        stamps = stamps.reshape(count, -1)
        if self._stamp_columns is None:
            self._stamp_columns = 0 if block.stamps is None else stamps.shape[1]
        if stamps.shape[1] == self._stamp_columns:
            return stamps
        return np.repeat(stamps[:, :1], self._stamp_columns, axis=1)

    def _leaps(self, stamps: Array, received: float) -> bool:
        step = stamps[0, 0] - self._last_stamp
        return bool(step < 0 or step > received - self._last_received + _LONGEST_LEAP)

    def _spread(self, count: int, received: float) -> Array:
        """Space rows that came together evenly since the last, unless there was a pause."""
        step = 1e-6
        if self._slots:
            step = min((received - self._last_received) / count, 1.5 * self.interval)
        return received - step * np.arange(count - 1, -1, -1)

    def _remember(self, received: float, offset: float) -> None:
        slots = self._slots
        if not slots or received - slots[-1][0] > _SLOT:
            slots.append([received, self.rows, math.inf])
        slots[-1][2] = min(slots[-1][2], offset)
        while len(slots) > 4 and received - slots[0][0] > _MEMORY:
            slots.popleft()
        if received > slots[0][0] and self.rows > slots[0][1]:
            self.interval = (received - slots[0][0]) / (self.rows - slots[0][1])


@dataclass(frozen=True)
class Connected:
    """The instrument has been opened."""

    identity: str


@dataclass(frozen=True)
class Lost:
    """The instrument cannot be opened, or has stopped answering."""

    cause: str


Message = RawRows | Incident | Connected | Lost


class Reader(threading.Thread):
    """Reads one instrument, and hands all its news to `deliver` from its own thread."""

    def __init__(
        self, name: str, driver: Driver, epoch: float, deliver: Callable[[str, Message], None]
    ) -> None:
        super().__init__(name=name, daemon=True)
        self.timekeeper = Timekeeper(epoch)
        self._driver = driver
        self._deliver = deliver
        self._ending = threading.Event()
        self._identity = ""
        self._problem: str | None = None
        self.connected = False

    def end(self) -> None:
        """Ask the thread to fetch the last rows and close the instrument."""
        self._ending.set()

    @property
    def status(self) -> InstrumentStatus:
        rate = (1 / self.timekeeper.interval or None) if self.connected else None
        rows = self.timekeeper.rows
        return InstrumentStatus(self.connected, self._identity, rows, rate, self._problem)

    def run(self) -> None:
        while not self._ending.is_set():
            try:
                self._measure()
            except DriverError as error:
                self._lose(str(error))
            except Exception as error:  # a faulty driver must not take the others with it
                self._lose(f"its driver has a fault ({type(error).__name__}: {error})")
            finally:
                with contextlib.suppress(Exception):
                    self._driver.close()
            self._ending.wait(_RETRY_SECONDS)

    def _measure(self) -> None:
        self._identity = str(self._driver.open())
        self.connected, self._problem = True, None
        self._deliver(self.name, Connected(self._identity))
        while not self._ending.is_set():
            self._take(self._driver.read())
        if (last := self._driver.finish()) is not None:
            self._take(last)

    def _take(self, block: Block) -> None:
        for incident in block.incidents:
            if incident.code in _BREAKS:
                self.timekeeper.mark_gap()
            self._deliver(self.name, incident)
        if len(block.values):
            self._deliver(self.name, self.timekeeper.rows_of(block))

    def _lose(self, cause: str) -> None:
        is_news = self._problem is None
        self._problem, self.connected = cause, False
        self.timekeeper.mark_gap()
        if is_news:
            self._deliver(self.name, Lost(cause))
