"""Limits, sensor ranges, fracture and shifted zeros, watched channel by channel.

Everything is judged on the median of three readings, so that no lone spike counts.
"""

import math
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

from labtool.config.rig import Fracture
from labtool.measurements import Array, Role
from labtool.recording.calibration import ChannelCalibration
from labtool.recording.messages import Logged

_REARM_SHARE = 0.9
_TAIL_ROWS = 20


class Despiker:
    """A running median of three, one reading behind. Invalid readings are passed over."""

    def __init__(self) -> None:
        self._last = np.empty(0)

    def __call__(self, values: Array) -> Array:
        invalid = np.isnan(values)
        x = np.concatenate([self._last, values[~invalid] if invalid.any() else values])
        self._last = x[-2:]
        low, high = np.minimum(x[:-2], x[1:-1]), np.maximum(x[:-2], x[1:-1])
        return np.asarray(np.maximum(low, np.minimum(high, x[2:], out=high), out=low))


class Threshold:
    """Trips once, and again only after the value has come well back."""

    def __init__(self, level: float) -> None:
        self.level = level
        self._armed = True

    @property
    def is_tripped(self) -> bool:
        return not self._armed

    def trips(self, sizes: Array) -> bool:
        """Return whether `sizes` newly pass the level."""
        if not len(sizes):
            return False
        trips = self._armed and bool(sizes.max() > self.level)
        self._armed = (self._armed and not trips) or bool(sizes[-1] < _REARM_SHARE * self.level)
        return trips


class FractureDetector:
    """Finds a sudden drop of the load."""

    def __init__(self, settings: Fracture, least_load: float) -> None:
        self._settings = settings
        self._least_load = least_load
        self._recent: deque[tuple[float, float]] = deque()  # the time and peak of each piece
        self._last = self._highest = 0.0

    def forget(self) -> None:
        """Forget the recent loads, so that no drop is seen across a gap."""
        self._recent.clear()
        self._last = 0.0

    def peak_before_drop(self, times: Array, loads: Array) -> float | None:
        """Return the load from which these loads fell suddenly, if they did."""
        pieces = np.floor(times * (8 / self._settings.within))
        ends = [*(np.flatnonzero(np.diff(pieces)) + 1).tolist(), len(times)]
        starts = [0, *ends[:-1]]
        peaks = [self._check(times[a], loads[a:b]) for a, b in zip(starts, ends, strict=True)]
        return max(peaks) or None

    def _check(self, time: float, loads: Array) -> float:
        while self._recent and self._recent[0][0] < time - self._settings.within:
            self._recent.popleft()
        earlier = max([self._last, *(peak for _, peak in self._recent)])
        peaks = np.maximum(np.maximum.accumulate(loads), earlier)
        self._recent.append((time, float(loads.max())))
        self._last = float(loads[-1])
        # A share of the highest load, since the end of any unloading is steep in proportion.
        least_drop = self._settings.drop * np.maximum(peaks, self._highest)
        self._highest = max(self._highest, float(peaks[-1]))
        dropped = (peaks > self._least_load) & (peaks - loads > least_drop)
        if not dropped.any():
            return 0.0
        # The rest of this fall is the same fracture; only a higher load can bring another.
        self._least_load = float(peaks[dropped].max())
        return self._least_load


class ChannelWatch:
    """Watches one channel in its own unit. Only `peak` is in the internal unit."""

    def __init__(
        self,
        name: str,
        channel: ChannelCalibration,
        fracture: Fracture,
        least_load: float,
        alarm: Callable[..., None],
    ) -> None:
        """`alarm` takes an event's code and message, and its data as keywords."""
        self._alarm = partial(alarm, channel=name)
        self._name, self._channel, setup = name, channel, channel.setup
        self._scale = setup.internal_scale
        self._limit = Threshold((setup.alarm_limit or math.inf) / self._scale)
        self._range = Threshold((setup.sensor_range or math.inf) / self._scale)
        self._fracture = None
        if setup.role is Role.LOAD and fracture.detect:
            self._fracture = FractureDetector(fracture, least_load / self._scale)
        self._despike, self._despike_unzeroed = Despiker(), Despiker()
        self._tail = self._before_gap = np.empty(0)
        self.peak = 0.0

    @property
    def is_past_range(self) -> bool:
        return self._range.is_tripped

    def _show(self, value: float) -> str:
        return f"{value:.4g} {self._channel.unit or ''}".rstrip()

    def mark_gap(self, *, compare: bool) -> None:
        """Note a gap in the readings. With `compare`, look for a shift of the zero in it."""
        self._despike, self._despike_unzeroed = Despiker(), Despiker()
        if compare and len(self._tail):
            self._before_gap = self._tail
        self._tail = np.empty(0)
        if self._fracture:
            self._fracture.forget()

    def check_range(self, raw: Array) -> None:
        """Watch the sensor's range, which counts from its own zero and not from the test's."""
        if math.isfinite(self._range.level):
            self._past_range(self._despike_unzeroed(self._channel.unzeroed(raw)))

    def check(self, times: Array, values: Array) -> None:
        """Watch zeroed values for the limit, a fracture and a shifted zero."""
        steady = self._despike(values)
        if not len(steady):
            return
        self._shifted_zero(float(steady[0]))
        self._tail = np.concatenate([self._tail, steady[-_TAIL_ROWS:]])[-_TAIL_ROWS:]
        self._past_limit(steady)
        if self._fracture:
            steady_times = times[~np.isnan(values)][-len(steady) :]
            if peak := self._fracture.peak_before_drop(steady_times, np.abs(steady)):
                message = Logged.FRACTURE.format(name=self._name, level=self._show(peak))
                self._alarm("fracture", message, load_N=peak * self._scale)

    def recall(self, values: Array) -> None:
        """Take the peak and the last values from readings that were watched before a resume."""
        steady = values[~np.isnan(values)] if self._channel.setup.manual else self._despike(values)
        self._tail = np.concatenate([self._tail, steady[-_TAIL_ROWS:]])[-_TAIL_ROWS:]
        self.peak = max(self.peak, float(np.abs(steady).max(initial=0.0)) * self._scale)

    def check_typed(self, value: float) -> None:
        """Watch a typed value for the range and the limit."""
        self._past_range(np.array([value]))
        self._past_limit(np.array([value]))

    def _past_range(self, values: Array) -> None:
        if self._range.trips(np.abs(values)):
            level = self._show(self._range.level)
            self._alarm("sensor-range", Logged.PAST_RANGE.format(name=self._name, level=level))

    def _past_limit(self, values: Array) -> None:
        sizes = np.abs(values)
        self.peak = max(self.peak, float(sizes.max()) * self._scale)
        if self._limit.trips(sizes):
            level = self._show(self._limit.level)
            self._alarm("limit", Logged.PAST_LIMIT.format(name=self._name, level=level))

    def _shifted_zero(self, after: float) -> None:
        """Notice a device that tared itself: it comes back reading nothing, whatever its load."""
        tail, self._before_gap = self._before_gap, np.empty(0)
        if len(tail) < 2:
            return
        before, noise = float(tail[-1]), float(np.abs(np.diff(tail)).max())
        tared = self._channel.value_when_tared()
        nearer = any(abs(after - level) < abs(before - level) / 2 for level in (0.0, tared))
        if nearer and abs(after - before) > 5 * noise:
            read = {"before": self._show(before), "after": self._show(after)}
            self._alarm("zero-shift", Logged.ZERO_SHIFT.format(name=self._name, **read))
