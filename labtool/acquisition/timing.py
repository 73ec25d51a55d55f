"""A true time and a segment for each row, even where rows have waited in the port.

Rows wait while this computer stands still, and some have waited since before the port was opened.
Both arrive in a burst, which is recognised by the pace that the instrument keeps otherwise. Rows
whose time cannot be told are stored like any others, and a "set-aside" event keeps them out of the
results.
"""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from drivers.backlog import JITTER, LONGEST_CATCHING_UP, RECENT, Backlog
from drivers.base import PAUSE, Block, host_clock
from labtool.measurements import Array
from labtool.recording.events import Event
from labtool.recording.messages import Logged
from labtool.recording.raw import RawRows

News = Iterator[RawRows | Event]

_MEMORY = 5.0  # seconds of arrivals from which the clock's offset and the rate are judged
_SLOT = 0.25
_LONGEST_LEAP = 10.0  # a stamp this far ahead of the computer's clock starts a new segment
_LEAST_MARKS, _MOST_MARKS = 4, 120
_MOST_FIRST_BLOCKS = _MOST_ARRIVALS = 2000
_QUICKEST_PACE = 1e-4  # a quicker sender may be going as fast as it is read, and keep no pace


class Pulse:
    """Beats with the recorder's main loop, and so tells a frozen computer from a slow reply."""

    def __init__(self) -> None:
        self._last, self._woke = host_clock(), -math.inf

    def beat(self) -> None:
        """Note that the main loop runs."""
        if (now := host_clock()) > self._last + PAUSE:
            self._woke = now
        self._last = now

    def stalled_since(self, since: float) -> bool:
        """Return whether the main loop stands still, or has done so after a host time."""
        return host_clock() > self._last + PAUSE or self._woke > since


@dataclass
class _Slot:
    began: float
    rows: int  # so far
    offset: float = math.inf  # the least of arrival minus stamp
    longest_step: float = 0.0  # from one stamp to the next


@dataclass
class _Pause:
    """A pause of this computer, whose backlog is still arriving."""

    began: float
    woke: float
    offset: float
    longest_step: float
    backlog: Backlog
    is_counted: bool  # whether the pace is known, so that rows with no stamps can be counted
    blocks: list[Block]  # rows with no stamps wait here
    broken: bool = False  # whether the driver has reported a gap among them


class Timekeeper:
    """Gives rows a segment and a time. Stamps are fitted more closely when a recording is read."""

    def __init__(self, epoch: float, first_segment: int = 0) -> None:
        self._epoch, self._segment = epoch, first_segment
        self._segment_has_rows = False
        self._stamp_columns: int | None = None
        self._last_time = self._last_received = self._last_stamp = -math.inf
        self._slots: deque[_Slot] = deque()
        self._marks: deque[tuple[float, int]] = deque(maxlen=_MOST_MARKS)  # arrival, rows so far
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=_MOST_ARRIVALS)  # of every block
        self._pace: float | None = None
        self._late: list[Block] = []  # held until it shows whether more rows were waiting
        self._pause: _Pause | None = None
        self._opened = 0.0
        # Arrival, rows, first time and last time of each block, until they are judged fresh or not.
        self._first_blocks: list[tuple[float, int, float, float]] | None = None
        self.rows = 0
        self.interval = math.inf  # between rows, lately

    def opening(self, now: float) -> None:
        """Note that the port is about to be opened, at a host time."""
        self._opened = now - self._epoch
        # What an instrument with a clock has kept while its cable was out has true times.
        self._first_blocks = None if self._stamp_columns else []

    def paused(self, began: float, woke: float) -> News:
        """Note that this computer stood still between two host times."""
        began, woke = began - self._epoch, woke - self._epoch
        if (pause := self._pause) and not self._stamp_columns and not pause.backlog.was_emptied:
            pause.woke = woke  # both pauses are counted as one
            pause.backlog.paused_again(woke)
            return
        self._update_pace()
        late: list[Block] = []
        # Late rows join the backlog, unless they are few and could not be counted.
        if self._pace or len(_values_of(self._late)) >= _LEAST_MARKS:
            late, self._late = self._late, []
        yield from self.settle()
        offset = min((slot.offset for slot in self._slots), default=math.inf)
        step = max((slot.longest_step for slot in self._slots), default=0.0) or math.inf
        if self._pause:
            offset, step = self._pause.offset, self._pause.longest_step
        pace = self._pace or JITTER / 10
        was_sending = bool(late) or began - self._last_received < 2.5 * pace + _SLOT
        is_counted = bool(self._pace and self._arrivals and was_sending)
        recent = list(self._arrivals)[-RECENT:] if is_counted else []
        due = np.array([at + (self.rows - rows) * pace for at, rows in recent])
        self._pause = _Pause(began, woke, offset, step, Backlog(due, pace, woke), is_counted, late)
        self._pause.backlog.add(len(_values_of(late)), woke)

    def take(self, block: Block, now: float) -> News:
        """Yield the rows whose times are known by the host time `now`, and what must be logged."""
        pause, has_rows = self._pause, bool(len(block.values))
        if self._stamp_columns or (has_rows and block.stamps is not None and not self.rows):
            if has_rows:
                yield from self._stamped_backlog(block, pause) if pause else self._pass(block)
        elif pause:
            pause.blocks += [block] * has_rows
            pause.backlog.add(len(block.values), block.received - self._epoch)
            if pause.backlog.is_over(now - self._epoch):
                yield from self.settle()
        elif has_rows and (self._late or self._may_be_late(block)):
            (late := self._late).append(block)
            shows_pace = len(late) > RECENT or (late[2:] and now > late[2].received + JITTER)
            if shows_pace or now > late[0].received + PAUSE:
                yield from self.release_late_rows()
        else:
            yield from self._pass(block) if has_rows else self.release_late_rows()

    def settle(self) -> News:
        """Yield all that is being held back, as when the instrument is lost or closed."""
        yield from self.release_late_rows()
        yield from self._stale_rows()
        self._first_blocks = None
        if (pause := self._pause) and not self._stamp_columns:
            self._pause = None
            self._slots.clear()
            yield from (self._counted_backlog if pause.is_counted else self._uneven_backlog)(pause)
            if pause.broken:
                self.mark_gap()

    def mark_gap(self) -> None:
        """Start a new segment, since readings may be missing here."""
        if self._pause and self._pause.blocks:
            self._pause.broken = True
            return
        if self._pause:
            self._pause.offset = math.inf  # the instrument's clock may have started again
            self._pause.is_counted = False
        self._segment += self._segment_has_rows
        self._segment_has_rows = False
        self._slots.clear()
        self._update_pace()
        self._marks.clear()
        self._arrivals.clear()

    def rows_of(self, block: Block, times: Array | None = None) -> RawRows:
        """Return a block's rows as the raw file holds them, at `times` if those are known."""
        received = round(block.received - self._epoch, 6)
        count, inputs = block.values.shape
        stamps = self._stamps(block)
        if stamps.size and self._leaps(stamps, received):
            self.mark_gap()
        self.rows += count
        table = np.empty((count, 2 + bool(stamps.size) + stamps.shape[1] + inputs))
        if stamps.size:
            slot = self._remember(received)
            slot.offset = min(slot.offset, received - stamps[-1, -1])
            before = self._last_stamp if self._segment_has_rows else stamps[0, 0]
            slot.longest_step = max(slot.longest_step, np.diff(stamps[:, 0], prepend=before).max())
            offset = min(slot.offset for slot in self._slots)
            offset = min(offset, self._pause.offset) if self._pause else offset
            times = np.fmin(stamps[:, 0] + offset, received)
            table[:, 2], table[:, 3:-inputs] = received, stamps
            self._last_stamp = stamps[-1, 0]
        elif times is None:
            times = self._spread(count, received)
            self._remember(received)
            self._arrivals.append((received, self.rows))
        table[:, 0] = np.maximum(times, self._last_time).round(6)
        table[:, 1], table[:, -inputs:] = self._segment, block.values
        self._last_time, self._last_received, self._segment_has_rows = table[-1, 0], received, True
        return RawRows(table, inputs)

    def set_aside(self, start: float, end: float, reason: str, **data: bool) -> Event:
        """Return the event that keeps the rows timed from `start` to `end` out of the results."""
        span = {"from_s": round(float(start), 6), "to_s": round(float(end), 6)}
        return Event(end, "set-aside", reason, data=span | data)

    def _pass(self, block: Block) -> News:
        yield (rows := self.rows_of(block))
        yield from self._watch_first_blocks(rows)

    def _gap(self, pause: _Pause, start: float, end: float, missing: str) -> Event:
        message = Logged.STOOD_STILL.format(seconds=f"{pause.woke - pause.began:.1f}", text=missing)
        span = {"from_s": round(float(start), 6), "to_s": round(float(end), 6)}
        return Event(end, "gap", message, alarm=True, data=span)

    def _stamps(self, block: Block) -> Array:
        """Return the stamps in the first block's shape, since the file's columns cannot change."""
        count = len(block.values)
        stamps = np.full((count, 1), np.nan) if block.stamps is None else block.stamps
        stamps = stamps.reshape(count, -1)
        if self._stamp_columns is None:
            self._stamp_columns = 0 if block.stamps is None else stamps.shape[1]
        if stamps.shape[1] == self._stamp_columns:
            return stamps
        return np.repeat(stamps[:, :1], self._stamp_columns, axis=1)

    def _leaps(self, stamps: Array, received: float) -> bool:
        step = stamps[0, 0] - self._last_stamp
        longest = math.inf if self._pause else received - self._last_received + _LONGEST_LEAP
        return bool(step < 0 or step > longest)

    def _spread(self, count: int, received: float) -> Array:
        """Space rows that came together evenly since the last, unless there was a silence."""
        step = 1e-6
        if self._segment_has_rows:
            step = min((received - self._last_received) / count, 1.5 * self.interval)
        elif self.interval < math.inf:
            step = max(min((received - self._silent_since) / count, self.interval), step)
        return received - step * np.arange(count - 1, -1, -1)

    def _remember(self, received: float) -> _Slot:
        slots = self._slots
        if not slots or received - slots[-1].began > _SLOT:
            slots.append(_Slot(received, self.rows))
            if self._pause is None:
                self._marks.append((received, self.rows))
        while len(slots) > 4 and received - slots[0].began > _MEMORY:
            slots.popleft()
        if received > slots[0].began and self.rows > slots[0].rows:
            self.interval = (received - slots[0].began) / (self.rows - slots[0].rows)
        return slots[-1]

    def _steady_pace(self) -> float | None:
        """Return the seconds from row to row, if the marks agree on them."""
        if len(self._marks) < _LEAST_MARKS:
            return None
        marks, half = np.array(self._marks), len(self._marks) // 2
        seconds, rows = (marks[half:] - marks[:-half]).T
        pace = float(np.median(seconds / rows))
        return pace if np.median(np.abs(seconds / rows - pace)) < 0.05 * pace else None

    def _update_pace(self) -> None:
        """Fix the pace by the quickest of the early arrivals and the quickest of the late ones."""
        if len(self._marks) < _LEAST_MARKS:
            return
        self._pace = pace = self._steady_pace()
        arrivals = [arrival for arrival in self._arrivals if arrival >= self._marks[0]]
        if pace and (third := len(arrivals) // 3):
            seconds, rows = np.array(arrivals).T
            for _ in range(3):
                lags = seconds - rows * pace
                first, last = lags[:third].argmin(), lags[-third:].argmin() - third
                self._pace = pace = (seconds[last] - seconds[first]) / (rows[last] - rows[first])

    # Rows with no stamps that were held up for less than a pause

    @property
    def _silent_since(self) -> float:
        return max(self._last_received, self._opened)

    def _may_be_late(self, block: Block) -> bool:
        waited = block.received - self._epoch - self._last_received
        usual = (len(block.values) + 2) * self.interval + JITTER
        return waited > usual or not self._segment_has_rows

    def release_late_rows(self) -> News:
        """Yield the blocks that came late, dated back if the rows behind them came in a burst."""
        if not (blocks := self._late):
            return
        self._late, since = [], self._silent_since + self._epoch
        arrivals = np.array([block.received for block in blocks])
        rows = np.cumsum([len(block.values) for block in blocks])
        if self.interval == math.inf and len(blocks) > 3 and arrivals[-1] > arrivals[2]:
            self.interval = (arrivals[-1] - arrivals[2]) / (rows[-1] - rows[2])
        pace = min(self.interval, (arrivals[-1] - since) / rows[-1])
        pace = max(pace, 0.0) if self.interval < math.inf else 0.0
        for at, block in enumerate(blocks):
            # Two rows are allowed for, since a polled instrument makes up for a late reading.
            latest = (arrivals[at:] - pace * np.maximum(rows[at:] - rows[at] - 2, 0)).min()
            received = min(max(latest, since + pace * rows[at]), block.received)
            yield from self._pass(Block(block.values, received))

    # Rows from before the port was opened

    def _watch_first_blocks(self, rows: RawRows) -> News:
        if (first := self._first_blocks) is None:
            return
        first.append((self._last_received, len(rows.times), rows.times[0], rows.times[-1]))
        has_new_mark = bool(self._marks) and self._marks[-1][1] == self.rows
        if (has_new_mark and self._steady_pace()) or len(first) > _MOST_FIRST_BLOCKS:
            yield from self._stale_rows()
            self._first_blocks = None

    def _stale_rows(self) -> News:
        """Set aside the first rows if they are far more than could be measured since opening."""
        if not self._first_blocks or (pace := self._steady_pace() or 0.0) < _QUICKEST_PACE:
            return
        arrivals, counts, starts, ends = np.array(self._first_blocks).T
        measured, elapsed = np.cumsum(counts) * pace, arrivals - self._opened
        excess = np.where(measured > 2 * elapsed + 1.5 * pace, measured - elapsed, 0.0)
        if excess.any() and elapsed[0] < PAUSE:
            # The burst ends where the excess stops growing, give or take the jitter.
            last = np.argmax((excess > 0) & (excess >= excess.max() - JITTER / 2))
            end = ends[arrivals <= arrivals[last] + JITTER / 2][-1]
            yield self.set_aside(starts[0], end, Logged.ASIDE_STALE, stale=True)

    # Rows from a pause

    def _stamped_backlog(self, block: Block, pause: _Pause) -> News:
        """Time a backlog by its stamps, and find in them any rows that the port had no room for."""
        stamps, offset = self._stamps(block), pause.offset
        before = self._last_stamp if self._segment_has_rows else stamps[0, 0]
        steps = np.diff(stamps[:, 0], prepend=before)
        if pause.longest_step == math.inf and len(steps) >= _LEAST_MARKS:
            pause.longest_step = float(np.quantile(steps, 0.9, method="lower")) or math.inf
        # A hole ends at about the waking. There, one missing row is enough to show it.
        is_near = stamps[:, 0] + offset > pause.woke - PAUSE / 2
        usual = pause.longest_step
        longest = np.where(is_near, 1.5 * usual + 0.002, 2 * usual + JITTER / 2)
        holes = np.flatnonzero(steps > longest).tolist()
        for start, end in zip([0, *holes], [*holes, len(steps)], strict=True):
            if start == end:
                continue
            last = self._last_time
            if start in holes:
                self.mark_gap()
                pause.offset = offset
            piece = Block(block.values[start:end], block.received, stamps[start:end])
            yield (rows := self.rows_of(piece))
            if start in holes:
                # The port may have joined the start of that row to the end of a later one.
                yield self.set_aside(last, last, Logged.ASIDE_PORT_FULL)
                seconds = f"{steps[start]:.{1 if steps[start] > 0.1 else 3}f}"
                missing = Logged.SECONDS_MISSING.format(seconds=seconds)
                yield self._gap(pause, last, rows.times[0], missing)
        waited = self._last_received - pause.woke
        is_fresh = self._last_time > max(self._last_received, pause.woke + PAUSE) - PAUSE / 2
        if is_fresh or waited > LONGEST_CATCHING_UP + 10 * (pause.woke - pause.began):
            self._pause = None

    def _counted_backlog(self, pause: _Pause) -> News:
        """Time a backlog by counting on from the last row. A count that falls short is a gap."""
        values, times, loss = _values_of(pause.blocks), pause.backlog.times(), pause.backlog.loss()
        old = loss.old if loss else len(values)
        if old:
            yield self.rows_of(Block(values[:old], times[old - 1] + self._epoch), times[:old])
        if loss is None:
            return
        start, end, times = self._last_time, loss.caught_up, times + loss.seconds
        yield from self._untimed(values[old : loss.new], end)
        missing = Logged.ROWS_MISSING.format(count=loss.missing + loss.new - old)
        yield self._gap(pause, start, end, missing)
        if len(new := values[loss.new :]):
            yield self.rows_of(Block(new, times[-1] + self._epoch), times[loss.new :])
        # The rows of a further pause are counted on from here.
        self._arrivals.append((times[-1] if len(times) else end, self.rows))

    def _uneven_backlog(self, pause: _Pause) -> News:
        """Time the rows of an irregular sender by their arrival, unless that is far too late."""
        start, end = max(self._last_time, pause.began), pause.backlog.rushed
        count = pause.backlog.burst
        values = _values_of(pause.blocks)[:count]
        if count >= _LEAST_MARKS:
            yield from self._untimed(values, end)
            yield self._gap(pause, start, end, Logged.ROWS_UNTIMED.format(count=count))
        else:
            if pause.woke - pause.began > 2.5 * PAUSE:
                self.mark_gap()
                yield self._gap(pause, start, end, Logged.LATE_OR_MISSING)
            if count:
                yield self.rows_of(Block(values, end + self._epoch))
        for block in pause.blocks:
            if (count := count - len(block.values)) < 0:
                yield self.rows_of(block)

    def _untimed(self, values: Array, end: float) -> News:
        """Store rows in a segment of their own, and set them aside."""
        self.mark_gap()
        if len(values):
            times = end - 1e-6 * np.arange(len(values) - 1, -1, -1)
            yield (rows := self.rows_of(Block(values, end + self._epoch), times))
            yield self.set_aside(rows.times[0], rows.times[-1], Logged.ASIDE_UNTIMED)
            self._segment += 1
        self._segment_has_rows, self._last_received = True, end


def _values_of(blocks: list[Block]) -> Array:
    return np.concatenate([block.values for block in blocks]) if blocks else np.empty((0, 1))
