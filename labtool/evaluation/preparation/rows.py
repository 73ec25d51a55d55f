"""The file's rows in test order, and long records reduced to a few thousand points."""

import math
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from labtool.evaluation.curves import Indices, LeftOut, Use, Uses
from labtool.evaluation.preparation.spikes import FEW_ROWS
from labtool.evaluation.robust import distinct, noise
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.notices import Journal

MOST_POINTS = 4096  # more than a plot can show
_EVEN_POINTS = 1024  # of those, at most so many are spread evenly over a long record
_CHUNK_ROWS = 2**18  # reduced at a time, so that memory does not grow with the record
_CACHED_ROWS = 2**16  # so many stay in the processor's cache while they are averaged
_QUICK_TO_SORT = 256  # NumPy sorts longer blocks several times as slowly
_OVERLOAD = 1e15  # instruments mark an overload with 9.9e37 and the like
# A block whose readings span less than this many times their noise, or less than this share of
# their whole span, shows nothing happening. Noise alone seldom spans more after a median of three.
_QUIET_NOISE, _QUIET_SHARE = 6, 2e-4


@frozen(eq=False)
class Rows:
    """How points stand for the file's rows, taken in `order`: each for a block of them."""

    count: int
    order: Indices | None
    starts: Indices  # of the blocks

    @property
    def sizes(self) -> Indices:
        return np.diff(self.starts, append=self.count)

    @property
    def first_rows(self) -> Indices:
        return self.starts if self.order is None else self.order[self.starts]

    def points(self, channel: Channel) -> Array:
        """Return the channel in internal units, with one value for each point."""
        values = channel.values if self.order is None else channel.values[self.order]
        if len(self.starts) == self.count:
            # Adding zero makes a copy, and turns a reading of -0.0 into 0.0 as a mean does.
            return replace(channel, values=_valid(values) + 0.0).in_internal_units()
        means, sizes = np.empty(len(self.starts)), self.sizes
        for size in set(sizes.tolist()):
            blocks, at_a_time = np.flatnonzero(sizes == size), math.ceil(_CACHED_ROWS / size)
            every_block = sliding_window_view(values, size)
            for chunk in np.split(blocks, range(at_a_time, len(blocks), at_a_time)):
                means[chunk] = _middle_means(_valid(every_block[self.starts[chunk]]))
        return replace(channel, values=means).in_internal_units()

    def left_out(self, use: Uses) -> tuple[LeftOut, ...]:
        """Return the file's rows behind the points that were not fitted, by reason."""
        edges = np.append(self.starts, self.count)
        if self.order is not None:
            in_test_order = np.repeat(use, self.sizes)
            use, edges = np.empty_like(in_test_order), np.arange(self.count + 1)
            use[self.order] = in_test_order
        starts = np.flatnonzero(np.diff(use.astype(np.int16), prepend=-1))
        ends = np.append(starts[1:], len(use))
        found = []
        for code in sorted(set(use[starts].tolist()) - {Use.FITTED}):
            runs = use[starts] == code
            begin, end = edges[starts[runs]], edges[ends[runs]]
            spans = zip((begin[:MOST_POINTS] + 1).tolist(), end[:MOST_POINTS].tolist(), strict=True)
            found.append(LeftOut(Use(code), int(np.sum(end - begin)), tuple(spans)))
        return tuple(found)


def _valid(values: Array) -> Array:
    """Return the values with NaN for overloads. If there are none, that is the same array."""
    if values.size and values.min() > -_OVERLOAD and values.max() < _OVERLOAD:
        return values
    return np.where(np.abs(values) < _OVERLOAD, values, np.nan)


def _middle_means(blocks: Array) -> Array:
    """Return the mean of the middle half of each block, which spikes cannot reach.

    The blocks are sorted in place.
    """
    ordered, block = blocks, blocks.shape[1]
    if block > _QUICK_TO_SORT and block % _QUICK_TO_SORT == 0:
        # The rows are dealt out in turn, so a burst of spikes takes the same share of each hand.
        hands = max(block // _QUICK_TO_SORT, 4)
        dealt = (
            blocks.reshape(len(blocks), -1, hands).transpose(0, 2, 1).reshape(-1, block // hands)
        )
        return _middle_means(_middle_means(np.ascontiguousarray(dealt)).reshape(-1, hands))
    ordered.sort(axis=1)
    means: Array = ordered[:, block // 4 : block - block // 4].mean(axis=1)
    if not len(gappy := np.flatnonzero(np.isnan(ordered[:, -1]))):
        return means
    counts = np.count_nonzero(~np.isnan(ordered[gappy]), axis=1)[:, None]
    ranks = np.arange(block)
    middle = (ranks >= counts // 4) & (ranks < counts - counts // 4)
    totals = np.where(middle, ordered[gappy], 0).sum(axis=1)
    means[gappy] = totals / np.where(counts[:, 0] > 0, middle.sum(axis=1), np.nan)
    return means


def _halvings(values: Array, block: int) -> tuple[Array, Indices]:
    """Return the middle of each block, half of a block and so on in which the readings move.

    The first array says how far they move there, as a share of their span.
    """
    step, moves, middles, extremes = max(block, _CHUNK_ROWS), [], [], []
    for start in range(0, len(values), step):
        raw = np.pad(_valid(values[start : start + step]), 1, "reflect")
        level = np.clip(raw[1:-1], np.fmin(raw[:-2], raw[2:]), np.fmax(raw[:-2], raw[2:]))
        high = low = np.pad(level, (0, -len(level) % block), "edge")
        quiet = _QUIET_NOISE * noise(raw[:MOST_POINTS][~np.isnan(raw[:MOST_POINTS])])
        for half in 2 ** np.arange(block.bit_length() - 1):
            high, low = np.fmax(high[::2], high[1::2]), np.fmin(low[::2], low[1::2])
            moving = np.flatnonzero(high - low > quiet)
            if len(moving) > MOST_POINTS:
                moving = moving[np.argpartition((low - high)[moving], MOST_POINTS)[:MOST_POINTS]]
            moves.append(high[moving] - low[moving])
            middles.append(start + half * (2 * moving + 1))
        extremes += [np.fmax.reduce(high), np.fmin.reduce(low)]
    span = np.fmax.reduce(extremes) - np.fmin.reduce(extremes)
    return np.concatenate(moves) / (span or 1.0), np.concatenate(middles)


def _block_starts(columns: list[Array]) -> Indices:
    """Cut a long record into even blocks, and halve those in which most happens again and again.

    So days of idling or holding shrink to a few points, and a test of minutes keeps its rows.
    """
    count = len(columns[0])
    if count <= MOST_POINTS:
        return np.arange(count)
    block = 2 ** math.ceil(math.log2(count / _EVEN_POINTS))
    moves, middles = map(np.concatenate, zip(*(_halvings(c, block) for c in columns), strict=True))
    wanted = np.flatnonzero((moves > _QUIET_SHARE) & (middles < count))
    most = wanted[np.argsort(-moves[wanted], kind="stable")[: MOST_POINTS - _EVEN_POINTS]]
    return distinct(np.append(np.arange(0, count, block), middles[most]))


def _travel(values: Array) -> float:
    """Return how far a channel moves from row to row, in all."""
    valid = _valid(values)
    return float(np.abs(np.diff(valid[~np.isnan(valid)])).sum())


def _by_time(time: Array, load: Array) -> Indices | None:
    if not np.any(time[1:] < time[:-1]):
        return None
    order = np.argsort(time, kind="stable")
    # A clock that restarts also steps back, but sorting by it would interleave the runs.
    restarts = np.count_nonzero(time[1:] < time[:-1]) < 0.2 * len(time)
    allowed = (1.05 if restarts else 1.5) * _travel(load)
    wraps = len(time) > 2 and _travel(load[order]) > allowed
    return None if wraps else order


def is_jumbled(load: Array) -> bool:
    """Whether the load leaps about, as no test does even after its peak."""
    load = _valid(load[:MOST_POINTS])
    load = np.abs(load[~np.isnan(load)])
    if len(load) < 5:
        return False
    steps = np.diff(load)
    leaps = np.abs(steps) > 0.1 * np.ptp(load)
    turns = (steps[1:] * steps[:-1] < 0) & leaps[1:] & leaps[:-1]
    peak = int(np.argmax(load))
    if np.count_nonzero(turns) > max(4, len(turns) / 4):
        return True
    if len(load) >= FEW_ROWS:
        return False
    # Rows that merely unload, or a lower cycle, do not turn again and again after the peak.
    early_peak = peak < min(4, len(load) - 4) and (load[0] > 0.5 * load[peak] or turns.any())
    # A few rows that dip on their way up are no rising branch, and no cycle either.
    before = load[: min(peak, 8)]
    dips = peak < 8 and np.any(turns[: max(peak - 1, 0)]) and before.min() > 0.25 * load[peak]
    return bool(early_peak or dips or (turns[peak:].any() and np.count_nonzero(turns) >= 3))


def _by_load(load: Array, responses: list[Array]) -> Indices | None:
    if not responses or not is_jumbled(load):
        return None
    size = np.abs(_valid(load))
    # A table's equal loads go in the order in which the first response grows.
    response = np.nan_to_num(_valid(responses[0]))
    trend = np.nansum((size - np.nanmean(size)) * (response - response.mean()))
    order = np.lexsort((np.sign(trend) * response * (len(load) < FEW_ROWS), size))
    # Sorting would turn pure noise into a ramp, so another channel must fall into line too.
    gain = 1.001 if len(load) < FEW_ROWS else 0.5
    orderly = any(_travel(values[order]) < gain * _travel(values) for values in responses)
    return order if orderly else None


def arrange_rows(measurements: Measurements, load: Channel, journal: Journal) -> Rows:
    """Put the rows in the order of the test, and choose the blocks in which to average them."""
    roles = (Role.DEFLECTION, Role.STRAIN, Role.BENDING_STRAIN, Role.TRAVEL)
    responses = [c.values for role in roles for c in measurements.with_role(role)]
    times = [c.values for c in measurements.with_role(Role.TIME) if not np.isnan(c.values[0])]
    if times:
        order, key = _by_time(times[0], load.values), "time"
    else:
        order, key = _by_load(load.values, responses), "load"
    if order is not None:
        journal.step("rows-sorted/time" if key == "time" else "rows-sorted/load")
    watched = [load.values, *responses[:1]]
    rows = Rows(
        measurements.rows, order, _block_starts([c if order is None else c[order] for c in watched])
    )
    if len(rows.starts) < rows.count:
        journal.step("rows-averaged", rows=rows.count, points=len(rows.starts))
    return rows
