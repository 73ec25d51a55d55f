"""What serial and VISA links have in common: bytes out, bytes in, and bounded waits."""

import contextlib
from abc import ABC, abstractmethod

from drivers.base import DriverError, host_clock

MAX_PIECE = 1 << 18
_REMEMBERED = 256


class NoReply(DriverError):
    """The link is up, but what was expected has not arrived."""


def shown(data: bytes) -> str:
    """Return a short, printable quotation of an instrument's bytes."""
    return repr(data[:80])[1:] + ("…" if len(data) > 80 else "")


class Link(ABC):
    """An open connection. Every fault of the layer below becomes a DriverError."""

    def __init__(self) -> None:
        self.heard = b""  # the latest bytes, from which silence is diagnosed
        self.arrival = host_clock()  # of the latest bytes
        self.caveat = ""  # about a setting that this link cannot honour
        self._unread = b""

    @abstractmethod
    def write(self, data: bytes) -> None: ...

    @abstractmethod
    def close(self) -> None:
        """Release the connection. This never raises."""

    @abstractmethod
    def _receive(self, wait: float) -> bytes:
        """Return up to about MAX_PIECE bytes as soon as there are any, or none after `wait` s."""

    def check_alone(self) -> None:  # noqa: B027 (most links cannot be shared)
        """Raise SharedPort if another program reads the link too, as far as the system tells."""

    def receive(self, wait: float) -> bytes:
        """Return bytes as soon as there are any, or none after `wait` seconds."""
        data, self._unread = self._unread, b""
        return data or self._listen(wait)

    def _listen(self, wait: float) -> bytes:
        data = self._receive(max(wait, 0.0))
        if data:
            self.arrival = host_clock()
            self.heard = (self.heard + data[-_REMEMBERED:])[-_REMEMBERED:]
        return data

    def gather(self) -> bytes:
        """Return the next few milliseconds of a stream, as small pieces cost as much as large."""
        data = self.receive(0.05)
        deadline = host_clock() + 0.005
        while data and len(data) < MAX_PIECE and (left := deadline - host_clock()) > 0:
            try:
                data += self.receive(left)
            except DriverError:
                break  # the fault comes again on the next call, once these bytes are safe
        return data

    def is_quiet(self, seconds: float) -> bool:
        """Return whether no more bytes follow the latest within `seconds`. Any that do are kept."""
        with contextlib.suppress(DriverError):  # as in `gather`
            self._unread += self._listen(self.arrival + seconds - host_clock())
        return not self._unread

    def drain(self, quiet: float = 0.0) -> bytes:
        """Take input until there has been none for `quiet` seconds, or for a bounded time."""
        return self.late_replies(quiet)

    def late_replies(self, quiet: float) -> bytes:
        """Drain the input even on a bus, where `drain` spares the instrument an idle read."""
        data, deadline = b"", host_clock() + 3 * quiet
        while piece := self.receive(quiet):
            data = (data + piece)[-MAX_PIECE:]
            if host_clock() > deadline:
                break
        return data

    def line(self, deadline: float) -> bytes:
        """Return the next reply that ends in LF, without its line end."""
        late = False
        while b"\n" not in self._unread:
            late = self._await_more(deadline, late)
        line, _, self._unread = self._unread.partition(b"\n")
        return line.strip()

    def exactly(self, count: int, deadline: float) -> bytes:
        """Return the next `count` bytes."""
        late = False
        while len(self._unread) < count:
            late = self._await_more(deadline, late)
        data, self._unread = self._unread[:count], self._unread[count:]
        return data

    def _await_more(self, deadline: float, late: bool) -> bool:
        # There is one more look after the deadline: it may be this computer that stalled.
        if late or len(self._unread) > MAX_PIECE:
            raise NoReply("no complete reply")
        left = deadline - host_clock()
        self._unread += self._listen(left)
        return left <= 0
