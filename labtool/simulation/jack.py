"""A virtual jack: the load it applies at any moment, past or present."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from labtool.measurements import Array

Strokes = Sequence[tuple[float, float]]  # seconds, and share of the breaking load
_PAST_BREAKING = 1.01
# It slows as a column's deflection runs away, as operators do.
TO_FRACTURE: Strokes = ((0, 0), (7, 0.65), (13, 0.9), (20, _PAST_BREAKING))


class Jack:
    """A load history that one thread extends while the emulators' threads read it."""

    def __init__(
        self,
        breaking_load: float,
        clock: Callable[[], float],
        speed: float = 1,
        strokes: Strokes = TO_FRACTURE,
    ) -> None:
        self._strokes = np.array(strokes, dtype=float)
        self._run_ends = math.inf
        self._breaking_load = breaking_load
        self._clock = clock
        self._speed = speed
        self.usual_rate = speed * breaking_load / 25  # N/s, for working it by hand
        self._lock = threading.Lock()
        self.began = clock()
        self._times = np.array([self.began])
        self._loads = np.zeros(1)

    def load(self, times: Array) -> Array:
        """Return the load asked of the jack, whether or not the specimen still carries it."""
        with self._lock:
            return np.interp(times, self._times, self._loads)

    def highest_load(self, times: Array) -> Array:
        """Return the highest load that had been asked of the jack by each of `times`."""
        with self._lock:
            last_stroke = np.maximum(np.searchsorted(self._times, times, side="right") - 1, 0)
            before: Array = np.maximum.accumulate(self._loads)[last_stroke]
            return np.maximum(before, np.interp(times, self._times, self._loads))

    def seconds_worked(self, times: Array) -> Array:
        """Return the time since the jack was first touched, at its speed; negative before that."""
        with self._lock:
            first = self._times[1] if self.worked else times.max(initial=0) + 1
        seconds: Array = (times - first) * self._speed
        return seconds

    @property
    def worked(self) -> bool:
        """Whether anyone has touched the jack yet."""
        return len(self._times) > 1

    @property
    def finished(self) -> bool:
        """Whether the specimen broke, or the run ended, long enough ago to have been recorded."""
        a_moment_ago = np.array([self._clock() - 1.5])
        broken = self.highest_load(a_moment_ago)[0] >= self._breaking_load
        return bool(broken or a_moment_ago[0] >= self._run_ends)

    def run(self) -> None:
        """Go through the strokes unattended, from where they first reach the present load."""

        def rest_of_test(load: float) -> tuple[Array, Array]:
            seconds, loads = self._strokes[:, 0], self._strokes[:, 1] * self._breaking_load
            load = min(load, loads.max())
            first = max(int(np.argmax(loads >= load)), 1)
            stroke = slice(first - 1, first + 1)
            reached = np.interp(load, loads[stroke], seconds[stroke]) if load else 0.0
            return (seconds[first:] - reached) / self._speed, loads[first:]

        self._replan(rest_of_test)
        self._run_ends = float(self._times[-1])

    def pump(self, rate: float) -> None:
        """Change the load at `rate` N/s until told otherwise. Negative unloads; zero holds."""

        def stroke(load: float) -> tuple[Array, Array]:
            if rate == 0:
                return np.empty(0), np.empty(0)
            end = _PAST_BREAKING * self._breaking_load if rate > 0 else 0.0
            return np.array([(end - load) / rate]), np.array([end])

        self._run_ends = math.inf
        self._replan(stroke)

    def _replan(self, plan: Callable[[float], tuple[Array, Array]]) -> None:
        with self._lock:
            now = self._clock()
            load = float(np.interp(now, self._times, self._loads))
            delays, loads = plan(load)
            past = self._times < now
            self._times = np.concatenate([self._times[past], [now], now + delays])
            self._loads = np.concatenate([self._loads[past], [load], loads])
