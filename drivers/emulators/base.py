"""What every emulator is: bytes in, bytes out, and a clock of its own. No I/O."""

import math
import re
from collections.abc import Callable

import numpy as np

from drivers.base import Array, host_clock

# From host_clock() times (n,) to raw readings (n, inputs).
Source = Callable[[Array], Array]
MAX_BURST = 100_000  # samples that one call may produce


class Emulator:
    """An instrument's side of its protocol, measuring what `source` gives."""

    def __init__(self, source: Source, *, clock_error_ppm: float = 0.0) -> None:
        """A positive `clock_error_ppm` makes the instrument's clock run fast."""
        self.source = source
        self.host_clock: Callable[[], float] = host_clock  # tests put their own time here
        self._pace = 1 + clock_error_ppm * 1e-6
        self._started = 0.0
        self._taken = 0
        self._partial = b""

    def connected(self) -> None:
        """Note that a client has arrived."""
        self._partial = b""

    def receive(self, data: bytes) -> bytes:
        """Answer bytes from the host. Unless this is overridden, each line goes to `obey`."""
        *lines, partial = re.split(rb"[\r\n]", self._partial + data)
        self._partial = partial[-1024:]
        return b"".join(self.obey(line.decode("latin-1").strip()) for line in lines if line)

    def obey(self, command: str) -> bytes:
        """Carry out one command, and return its reply."""
        return b""

    def unasked(self) -> bytes:
        """Return what the instrument has sent by itself since the last call."""
        return b""

    def start_clock(self) -> None:
        """Set the instrument's own clock to zero."""
        self._started, self._taken = self.host_clock(), 0

    def elapsed(self) -> float:
        """Return the seconds on the instrument's own clock."""
        return (self.host_clock() - self._started) * self._pace

    def due(self, rate: float) -> Array:
        """Return the numbers, from 0, of the samples taken at `rate` since the last call."""
        count = math.floor(self.elapsed() * rate + 1e-9) + 1
        first, self._taken = max(self._taken, count - MAX_BURST), max(count, self._taken)
        return np.arange(first, self._taken, dtype=float)

    def measure(self, seconds: Array) -> Array:
        """Return the readings at times on the instrument's own clock."""
        return np.asarray(self.source(self._started + seconds / self._pace), dtype=float)

    def measure_now(self) -> Array:
        """Return one row of readings."""
        return np.asarray(self.source(np.array([self.host_clock()]))[0], dtype=float)
