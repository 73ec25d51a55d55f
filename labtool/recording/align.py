"""Instruments with different rates on one time base, piece by piece.

The rows are those of the leading instrument; where it has a gap, those of the next. Other
readings are interpolated between two neighbours, never across a gap, an invalid reading or a jump.
"""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from labtool.config.rig import Rig
from labtool.frozen import frozen
from labtool.measurements import Array, Role

Mask = NDArray[np.bool_]

_GAP_IN_INTERVALS = 2.5
# Without stamps, times are those of arrival, and USB and the scheduler delay them this much.
_ARRIVAL_JITTER = 0.25
_TICK = 1e-8


@frozen(eq=False)
class AlignedRows:
    """Every channel's values at the same times."""

    times: Array
    values: Array  # (channels, rows), in the order of the rig's channels


def _rising(times: Array, after: Array | float) -> Array:
    steps = _TICK * np.arange(1, len(times) + 1)[:, None]
    return np.asarray(np.maximum(np.maximum.accumulate(times - steps), after) + steps)


class Track:
    """The readings of one instrument that are still needed."""

    def __init__(self, rig: Rig, instrument: str) -> None:
        channels, inputs = rig.channels_of(instrument), rig.inputs_of(instrument)
        self.names = list(channels)
        self._columns = [inputs.index(setup.inputs[0]) for setup in channels.values()]
        loads = [n for n, setup in enumerate(channels.values()) if setup.role is Role.LOAD]
        self.has_load = bool(loads)
        self._lead = loads[0] if loads else int(np.argmin(self._columns))
        self.interval = math.inf  # the usual time between rows, once it is known
        self.stamped = False
        self.jumps: Mapping[str, float] = {}  # by channel, the least step that is a jump
        self._times = np.empty((0, 1))
        self._segments = np.empty(0)
        self._values = np.empty((len(self.names), 0))

    @property
    def longest_step(self) -> float:
        usual = self.interval if math.isfinite(self.interval) else 0.0
        return max(_GAP_IN_INTERVALS * usual, 0.0 if self.stamped else _ARRIVAL_JITTER)

    @property
    def reach(self) -> float:
        """Every channel is known up to this time."""
        return float(self._times[-1].min()) if len(self._times) else -math.inf

    @property
    def row_times(self) -> Array:
        return self._times_of(self._lead)

    def _times_of(self, channel: int) -> Array:
        return self._times[:, channel if self._times.shape[1] > 1 else 0]

    def push(self, times: Array, segments: Array, values: Array) -> None:
        """Add rows: `times` is (rows, 1) or (rows, inputs), `values` is (channels, rows)."""
        if times.shape[1] > 1:
            times = times[:, self._columns]
        if len(self._times):
            self._times = np.concatenate([self._times, _rising(times, self._times[-1])])
        else:
            self._times = _rising(times, -math.inf)
        self._segments = np.concatenate([self._segments, segments])
        self._values = np.concatenate([self._values, values], axis=1)

    def forget_until(self, time: float) -> None:
        """Drop the readings that no row after `time` needs."""
        keep = max(int(np.searchsorted(self._times.max(axis=1), time, "right")) - 1, 0)
        self._times, self._segments = self._times[keep:], self._segments[keep:]
        self._values = self._values[:, keep:]

    def _unbroken(self, own: Array) -> Mask:
        return np.asarray((np.diff(own) <= self.longest_step) & (np.diff(self._segments) == 0))

    def covers(self, times: Array) -> Mask:
        """Return which `times` lie in no gap of this instrument."""
        return _within(times, self.row_times, self._unbroken(self.row_times))

    def sample(self, times: Array, span: tuple[float, float], tolerance: float) -> Array:
        """Return every channel's values at `times`, which are all the rows in `span`."""
        inside = _between(self.row_times, span)
        if self._times.shape[1] == 1 and np.array_equal(self.row_times[inside], times):
            return self._values[:, inside]
        result = np.full((len(self.names), len(times)), np.nan)
        for channel, values in enumerate(self._values if len(self._times) else ()):
            own = self._times_of(channel)
            inside = _between(own, span)
            if np.array_equal(own[inside], times):
                result[channel] = values[inside]
                continue
            jump = self.jumps.get(self.names[channel], math.inf)
            smooth = self._unbroken(own) & (np.abs(np.diff(values)) <= jump)
            usable = _within(times, own, smooth)
            result[channel, usable] = np.interp(times[usable], own, values)
            _place(result[channel], times, own[inside], values[inside], tolerance)
        return result


def _between(times: Array, span: tuple[float, float]) -> slice:
    return slice(*np.searchsorted(times, span, "right"))


def _within(times: Array, own: Array, joined: Mask) -> Mask:
    """Return which `times` fall on a reading, or between two that are `joined`."""
    if not len(own):
        return np.zeros(len(times), dtype=bool)
    after = np.searchsorted(own, times, "right")
    padded = np.concatenate([[False], joined, [False]])
    return np.asarray(padded[after] | (own[after - 1] == times))


def _place(column: Array, times: Array, own: Array, values: Array, tolerance: float) -> None:
    """Put readings beside a break, such as the last before fracture, on the nearest empty row."""
    nearest = np.searchsorted((times[1:] + times[:-1]) / 2, own)
    wanted = np.isnan(column[nearest]) & (np.abs(times[nearest] - own) <= tolerance)
    column[nearest[wanted]] = values[wanted]


class Aligner:
    """Takes readings into its `tracks`, and gives them back as rows on one time base."""

    def __init__(self, rig: Rig) -> None:
        self.tracks = {name: Track(rig, name) for name in rig.used_instruments}
        self._place_of = {name: place for place, name in enumerate(rig.channels)}
        self._typed: list[tuple[float, Mapping[str, float]]] = []
        self._done = -math.inf

    def add_typed(self, time: float, values: Mapping[str, float]) -> None:
        """Add a row of its own for hand-typed readings, which are never interpolated."""
        self._typed.append((time, values))

    def withdraw_typed(self, since: float) -> None:
        """Drop the typed rows from `since` on."""
        self._typed = [row for row in self._typed if row[0] < since]

    @property
    def last_typed(self) -> float:
        """The time of the newest typed row that has not been pulled."""
        return self._typed[-1][0] if self._typed else -math.inf

    def pull(self, horizon: float) -> AlignedRows:
        """Return the rows after those already pulled, up to `horizon`."""
        span = (self._done, max(horizon, self._done))
        self._done = span[1]
        typed = [row for row in self._typed if row[0] <= horizon]
        self._typed = [row for row in self._typed if row[0] > horizon]
        # The load leads unless another instrument is more than twice as fast.
        tracks = sorted(self.tracks.values(), key=lambda t: t.interval / (2 if t.has_load else 1))
        times = _row_times(tracks, span, (time for time, _ in typed))
        values = np.full((len(self._place_of), len(times)), np.nan)
        for track in tracks:
            if len(times):
                places = [self._place_of[name] for name in track.names]
                tolerance = tracks[0].interval if math.isfinite(tracks[0].interval) else 0.0
                values[places] = track.sample(times, span, tolerance)
            track.forget_until(self._done)
        for time, readings in typed:
            for name, value in readings.items():
                values[self._place_of[name], np.searchsorted(times, time)] = value
        return AlignedRows(times, values)


def _row_times(tracks: Sequence[Track], span: tuple[float, float], typed: Iterable[float]) -> Array:
    parts = [np.fromiter(typed, dtype=float)]
    for rank, track in enumerate(tracks):
        times = track.row_times[_between(track.row_times, span)]
        for leader in tracks[:rank]:
            times = times[~leader.covers(times)]
        parts.append(times)
    return np.sort(np.concatenate(parts), kind="stable")
