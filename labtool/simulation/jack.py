"""A virtual jack: the load it applies at any moment, past or present."""

import threading
from collections.abc import Callable

import numpy as np

from labtool.measurements import Array

# Seconds, and share of the breaking load. It slows as the deflection runs away, as operators do.
_WHOLE_TEST = np.array([(0, 0), (7, 0.65), (13, 0.9), (20, 1.01)])


class Jack:
    """Worked from one thread and read from the emulators' threads."""

    def __init__(self, breaking_load: float, clock: Callable[[], float], speed: float = 1) -> None:
        self._breaking_load = breaking_load
        self._clock = clock
        self._speed = speed
        self.usual_rate = speed * breaking_load / 25  # N/s, for working it by hand
        self._lock = threading.Lock()
        self.began = clock()
        self._times = np.array([self.began])
        self._loads = np.zeros(1)

    def load(self, times: Array) -> Array:
        """The load asked of the jack, whether or not the column still carries it."""
        with self._lock:
            return np.interp(times, self._times, self._loads)

    def highest_load(self, times: Array) -> Array:
        """The most that had been asked of the jack by each of `times`."""
        with self._lock:
            last_stroke = np.maximum(np.searchsorted(self._times, times, side="right") - 1, 0)
            before: Array = np.maximum.accumulate(self._loads)[last_stroke]
            return np.maximum(before, np.interp(times, self._times, self._loads))

    @property
    def worked(self) -> bool:
        """Whether anyone has touched the jack yet."""
        return len(self._times) > 1

    @property
    def finished(self) -> bool:
        """Whether the column broke long enough ago for the instruments to have seen it."""
        a_moment_ago = np.array([self._clock() - 1.5])
        return bool(self.highest_load(a_moment_ago)[0] >= self._breaking_load)

    def run(self) -> None:
        """Load from the present load to fracture, unattended."""

        def rest_of_test(load: float) -> tuple[Array, Array]:
            seconds, loads = _WHOLE_TEST[:, 0], _WHOLE_TEST[:, 1] * self._breaking_load
            ahead = loads > load
            return (seconds[ahead] - np.interp(load, loads, seconds)) / self._speed, loads[ahead]

        self._replan(rest_of_test)

    def pump(self, rate: float) -> None:
        """Change the load at `rate` N/s until told otherwise. Negative unloads; zero holds."""

        def stroke(load: float) -> tuple[Array, Array]:
            if rate == 0:
                return np.empty(0), np.empty(0)
            end = _WHOLE_TEST[-1, 1] * self._breaking_load if rate > 0 else 0.0
            return np.array([(end - load) / rate]), np.array([end])

        self._replan(stroke)

    def _replan(self, plan: Callable[[float], tuple[Array, Array]]) -> None:
        with self._lock:
            now = self._clock()
            load = float(np.interp(now, self._times, self._loads))
            delays, loads = plan(load)
            past = self._times < now
            self._times = np.concatenate([self._times[past], [now], now + delays])
            self._loads = np.concatenate([self._loads[past], [load], loads])
