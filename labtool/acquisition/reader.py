"""One thread for each instrument: open it, read it, and open it again when it is lost."""

import contextlib
import threading
from collections.abc import Callable

from drivers.base import PAUSE, Block, Driver, DriverError, Incident, SharedPort, host_clock
from labtool.acquisition.timing import News, Pulse, Timekeeper
from labtool.acquisition.update import InstrumentStatus
from labtool.frozen import frozen
from labtool.recording.events import Event
from labtool.recording.messages import Logged
from labtool.recording.raw import RawRows

CLOSING_SECONDS = 30.0  # the longest that a reader is waited for once it has been told to end

_RETRY_SECONDS = 0.5
_BREAKS = ("overflow", "restart")


@frozen
class Connected:
    """The instrument has been opened."""

    identity: str


@frozen
class Lost:
    """The instrument cannot be opened, or has stopped answering."""

    cause: str


Message = RawRows | Event | Incident | Connected | Lost


class Reader(threading.Thread):
    """Reads one instrument, and hands all its news to `deliver` from its own thread."""

    def __init__(
        self,
        name: str,
        driver: Driver,
        epoch: float,
        deliver: Callable[[str, Message], None],
        pulse: Pulse | None = None,
        first_segment: int = 0,
    ) -> None:
        """With no `pulse`, a pause of this computer goes unnoticed."""
        super().__init__(name=name, daemon=True)
        self.timekeeper = Timekeeper(epoch, first_segment)
        self._epoch, self._pulse, self._last_read = epoch, pulse, 0.0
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
            except SharedPort as error:
                if self.connected:
                    span = (error.since - self._epoch, host_clock() - self._epoch)
                    reason = Logged.ASIDE_SHARED
                    self._deliver(self.name, self.timekeeper.set_aside(*span, reason))
                self._lose(str(error))
            except DriverError as error:
                self._lose(str(error))
            except Exception as error:  # a faulty driver must not take the others with it
                self._lose(Logged.DRIVER_FAULT.format(error=f"{type(error).__name__}: {error}"))
            finally:
                with contextlib.suppress(Exception):
                    self._driver.close()
            self._ending.wait(_RETRY_SECONDS)

    def _measure(self) -> None:
        self._last_read = host_clock()
        self.timekeeper.opening(self._last_read)
        self._identity = str(self._driver.open())
        self.connected, self._problem = True, None
        self._deliver(self.name, Connected(self._identity))
        while not self._ending.is_set():
            self._take(self._driver.read())
        if (last := self._driver.finish()) is not None:
            self._take(last)
        self._pass_on(self.timekeeper.settle())

    def _pass_on(self, news: News) -> None:
        for message in news:
            self._deliver(self.name, message)

    def _take(self, block: Block) -> None:
        before, self._last_read = self._last_read, host_clock()
        if self._last_read > before + PAUSE and self._pulse and self._pulse.stalled_since(before):
            self._pass_on(self.timekeeper.paused(before, self._last_read))
        for incident in block.incidents:
            if incident.code in _BREAKS:
                self._pass_on(self.timekeeper.release_late_rows())
                self.timekeeper.mark_gap()
            self._deliver(self.name, incident)
        self._pass_on(self.timekeeper.take(block, self._last_read))

    def _lose(self, cause: str) -> None:
        self._pass_on(self.timekeeper.settle())
        is_news = self._problem is None
        self._problem, self.connected = cause, False
        self.timekeeper.mark_gap()
        if is_news:
            self._deliver(self.name, Lost(cause))
