"""The file's rows in test order, and long records reduced to a few thousand points."""

import math
from dataclasses import dataclass, replace

import numpy as np

from labtool.evaluation.curves import Indices, LeftOut, Use, Uses
from labtool.evaluation.preparation.spikes import FEW_ROWS
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.notices import Journal

MOST_POINTS = 4096
_CHUNK_ROWS = 250_000  # reduced at a time, so that memory does not grow with the record
_OVERLOAD = 1e15  # instruments mark an overload with 9.9e37 and the like


@dataclass(frozen=True, eq=False)
class Rows:
    """How points stand for the file's rows: `block` at a time, taken in `order`."""

    count: int
    order: Indices | None

    @property
    def block(self) -> int:
        return max(1, math.ceil(self.count / MOST_POINTS))

    @property
    def first_rows(self) -> Indices:
        starts = np.arange(0, self.count, self.block)
        return starts if self.order is None else self.order[starts]

    def points(self, channel: Channel) -> Array:
        """The channel in internal units, one value for each point."""
        values = channel.values if self.order is None else channel.values[self.order]
        step = self.block * math.ceil(_CHUNK_ROWS / self.block)
        chunks = (_valid(values[start : start + step]) for start in range(0, self.count, step))
        reduced = np.concatenate([_block_means(chunk, self.block) for chunk in chunks])
        return replace(channel, values=reduced).in_internal_units()

    def left_out(self, use: Uses) -> tuple[LeftOut, ...]:
        block = self.block
        if self.order is not None:
            in_test_order = np.repeat(use, block)[: self.count]
            use, block = np.empty_like(in_test_order), 1
            use[self.order] = in_test_order
        starts = np.flatnonzero(np.diff(use.astype(np.int16), prepend=-1))
        ends = np.minimum(np.append(starts[1:], len(use)) * block, self.count)
        found = []
        for code in sorted(set(use[starts].tolist()) - {Use.FITTED}):
            runs = use[starts] == code
            begin, end = starts[runs] * block, ends[runs]
            spans = zip((begin[:MOST_POINTS] + 1).tolist(), end[:MOST_POINTS].tolist(), strict=True)
            found.append(LeftOut(Use(code), int(np.sum(end - begin)), tuple(spans)))
        return tuple(found)


def _valid(values: Array) -> Array:
    return np.where(np.abs(values) < _OVERLOAD, values, np.nan)


def _block_means(values: Array, block: int) -> Array:
    """The mean of the middle half of each block, which spikes cannot reach."""
    if block == 1:
        return values
    if short := -len(values) % block:
        values = np.append(values, np.full(short, np.nan))
    ordered = np.sort(values.reshape(-1, block), axis=1)
    means: Array = ordered[:, block // 4 : block - block // 4].mean(axis=1)
    gappy = np.flatnonzero(np.isnan(ordered[:, -1]))
    counts = np.count_nonzero(~np.isnan(ordered[gappy]), axis=1)[:, None]
    ranks = np.arange(block)
    middle = (ranks >= counts // 4) & (ranks < counts - counts // 4)
    totals = np.where(middle, ordered[gappy], 0).sum(axis=1)
    means[gappy] = totals / np.where(counts[:, 0] > 0, middle.sum(axis=1), np.nan)
    return means


def _travel(values: Array) -> float:
    """How far a channel moves from row to row, in all."""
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
    return bool(early_peak or (turns[peak:].any() and np.count_nonzero(turns) >= 3))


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
    times = [c.values for c in measurements.with_role(Role.TIME) if not np.isnan(c.values[0])]
    if times:
        order, key = _by_time(times[0], load.values), "time"
    else:
        responses = (*measurements.with_role(Role.DEFLECTION), *measurements.with_role(Role.STRAIN))
        order, key = _by_load(load.values, [channel.values for channel in responses]), "load"
    if order is not None:
        journal.step("rows-sorted/time" if key == "time" else "rows-sorted/load")
    rows = Rows(measurements.rows, order)
    if rows.block > 1:
        journal.step("rows-averaged", block=rows.block)
    return rows
