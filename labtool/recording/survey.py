"""A first pass over a raw file, for what alignment must know in advance."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.recording.calibration import ChannelCalibration
from labtool.recording.raw import RawRows

# Over a shorter time, the jitter of the arrivals is larger than any drift.
_SHORTEST_FIT = 5.0
_POINTS_PER_SECOND = 2
_LONGEST_DELAY = 0.25  # seconds
_SAMPLE_ROWS = 500
_JUMP_IN_SPANS = 0.1
_JUMP_IN_STEPS = 10


@frozen
class ClockLine:
    """The straight line from an instrument's stamps to the recording's time."""

    stamp: float
    time: float
    rate: float  # seconds of the recording for one of the instrument
    span: float  # seconds that the fit covers

    def __call__(self, stamps: Array) -> Array:
        return self.time + self.rate * (stamps - self.stamp)


class ClockFit:
    """Fits a ClockLine to one segment.

    A reading arrives some time after it was stamped, never before. So the line lies under all
    points (stamp, arrival), and the quickest arrivals fix it.
    """

    def __init__(self) -> None:
        self._hull: list[tuple[float, float, int]] = []  # stamp, arrival and the point's number
        self._points = 0

    def add(self, stamps: Array, received: Array) -> None:
        """Add rows, keeping only the lower convex hull of the points (stamp, arrival)."""
        usable = np.isfinite(stamps) & np.isfinite(received)
        stamps, received = stamps[usable], received[usable]
        buckets = np.floor(received * _POINTS_PER_SECOND)
        order = np.lexsort((received - stamps, buckets))
        quickest = order[np.unique(buckets[order], return_index=True)[1]]
        for point in zip(stamps[quickest].tolist(), received[quickest].tolist(), strict=True):
            self._extend(*point)

    def _extend(self, x: float, y: float) -> None:
        hull = self._hull
        if hull and x <= hull[-1][0]:
            return
        while len(hull) > 1:
            (x0, y0, _), (x1, y1, _) = hull[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            hull.pop()
        hull.append((x, y, self._points))
        self._points += 1

    def line(self) -> ClockLine | None:
        """Return the edge of the hull under the middle, which is the line closest to all points."""
        if not self._hull:
            return None
        x, y, numbers = np.array(self._hull).T
        if y[-1] - y[0] < _SHORTEST_FIT or self._points < _SHORTEST_FIT * _POINTS_PER_SECOND:
            best = np.argmin(y - x)
            return ClockLine(x[best], y[best], 1.0, y[-1] - y[0])
        # The middle by count, not by time: a backlog is few points, however late it arrives.
        end = np.argmax(numbers > numbers[-1] / 2)
        rate = (y[end] - y[end - 1]) / (x[end] - x[end - 1])
        return ClockLine(x[end], y[end], rate, y[-1] - y[0])


@frozen
class Survey:
    """An instrument's pace, its clock, and the size of a jump in each of its channels."""

    interval: float  # the usual time between rows; infinite with fewer than two
    stamped: bool
    clocks: Mapping[float, ClockLine]  # by segment
    # By channel: a step this large is a fracture or a spike, with no straight line across it.
    jumps: Mapping[str, float]
    last_time: float
    next_segment: int

    def reading_times(self, rows: RawRows) -> Array:
        """Return the times of the readings on the recording's clock."""
        times = rows.times.copy()
        for segment, part in _segments(rows):
            if line := self.clocks.get(segment):
                fitted = line(rows.stamps[part, 0])
                # Where a segment is all backlog, only the recorder knew how long it had waited.
                is_late = (fitted > times[part] + _LONGEST_DELAY) & (line.rate == 1)
                times[part] = np.where(is_late, times[part], fitted)
        return rows.reading_times(np.where(np.isfinite(times), times, rows.times))


def _segments(rows: RawRows) -> Iterator[tuple[float, slice]]:
    starts = [0, *(np.flatnonzero(np.diff(rows.segments)) + 1).tolist()]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        yield float(rows.segments[start]), slice(start, end)


def _median_step(steps: list[Array]) -> float:
    sizes = np.abs(np.concatenate([np.empty(0), *steps]))
    return float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else math.inf


def _jump(levels: list[Array], steps: list[Array]) -> float:
    values = np.concatenate([np.empty(0), *levels])
    if np.isnan(values).all():
        return math.inf
    low, high = np.nanquantile(values, [0.01, 0.99])
    return max(_JUMP_IN_SPANS * float(high - low), _JUMP_IN_STEPS * _median_step(steps))


def survey(chunks: Iterable[RawRows], channels: Mapping[str, ChannelCalibration]) -> Survey:
    """Read an instrument's rows once, in constant memory."""
    fits: dict[float, ClockFit] = defaultdict(ClockFit)
    intervals: list[Array] = []
    last_time, next_segment = 0.0, 0
    levels: dict[str, list[Array]] = defaultdict(list)
    steps: dict[str, list[Array]] = defaultdict(list)
    for number, rows in enumerate(chunks):
        last_time = max(last_time, float(rows.times.max()))
        next_segment = max(next_segment, int(np.nan_to_num(rows.segments).max()) + 1)
        if rows.stamped:
            for segment, part in _segments(rows):
                fits[segment].add(rows.stamps[part, -1], rows.received[part])
        # Ever fewer rows of each chunk, so that a long file needs no more memory than a short.
        stride = 1 + len(rows.times) * (1 + number // 10) // _SAMPLE_ROWS
        first = np.arange(0, len(rows.times) - 1, stride)
        clock = rows.stamps[:, 0] if rows.stamped else rows.times
        intervals.append(clock[first + 1] - clock[first])
        for name, channel in channels.items():
            levels[name].append(channel.unzeroed(rows.values[first]))
            steps[name].append(channel.unzeroed(rows.values[first + 1]) - levels[name][-1])
    clocks = {segment: line for segment, fit in fits.items() if (line := fit.line())}
    rate = float(np.median([line.rate for line in clocks.values()])) if clocks else 1.0
    jumps = {name: _jump(levels[name], steps[name]) for name in channels}
    return Survey(
        _median_step(intervals) * rate, bool(fits), clocks, jumps, last_time, next_segment
    )
