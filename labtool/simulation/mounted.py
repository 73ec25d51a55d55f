"""A virtual column under a jack: what its sensors read at any recent moment."""

import math
import threading
from dataclasses import replace

import numpy as np

from labtool.measurements import Array
from labtool.simulation.column import Readings, VirtualColumn
from labtool.simulation.inelastic import Departure
from labtool.simulation.jack import Jack

_STEP_SECONDS = 0.01
# A minute of steps. It bounds what is kept, and the work of catching up after a long pause.
_MOST_STEPS = 6000


class MountedColumn:
    """Follows a column step by step, so that each emulator's thread can read any moment."""

    def __init__(self, column: VirtualColumn, jack: Jack) -> None:
        self._column, self._jack = column, jack
        self._lock = threading.Lock()
        self._state = column.unloaded()
        self._times = np.array([jack.began])
        self._departures = np.array([Departure()])

    def readings(self, times: Array) -> Readings:
        now = self._at(times)
        if lag := self._column.effects.lag:
            return replace(now, load=self._at(times - lag).load)
        return now

    def _at(self, times: Array) -> Readings:
        departures = self._follow(times) if self._column.remembers and len(times) else None
        return self._column.readings(
            self._jack.load(times), self._jack.highest_load(times), departures
        )

    def _follow(self, times: Array) -> Array:
        with self._lock:
            if (ahead := times.max() - self._times[-1]) > 0:
                count = min(math.ceil(ahead / _STEP_SECONDS), _MOST_STEPS)
                later = np.linspace(self._times[-1], times.max(), count + 1)[1:]
                steps = [self._state.step(ahead / count, P) for P in self._jack.load(later)]
                self._times = np.append(self._times[-_MOST_STEPS:], later)
                self._departures = np.vstack([self._departures[-_MOST_STEPS:], steps])
            return np.column_stack([np.interp(times, self._times, x) for x in self._departures.T])
