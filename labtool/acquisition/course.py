"""The course of one test: standby, zero, beginning, typed readings and what viewers are shown."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from labtool.acquisition.bench import Bench
from labtool.acquisition.feed import Feed
from labtool.acquisition.logbook import Logbook
from labtool.acquisition.resume import EarlierParts
from labtool.acquisition.standby import Standby
from labtool.acquisition.watch import ChannelWatch
from labtool.acquisition.zeroing import Zeroing
from labtool.frozen import frozen
from labtool.measurements import Role
from labtool.present.numbers import amount
from labtool.recording.align import Aligner
from labtool.recording.events import Event
from labtool.recording.messages import Logged
from labtool.recording.raw import RawRows
from labtool.units import Kind

# Live rows wait this long at most for a slow instrument, and this much longer than is usual
# for a late one.
_LONGEST_WAIT = 3.0
_LATENESS = 0.5


@frozen
class _TypedRow:
    number: int
    time: float
    values: dict[str, float]  # in internal units


class Course:
    """Turns readings and commands into values, alarms, events and aligned rows for the viewers."""

    def __init__(self, bench: Bench, least_fracture_load: float, book: Logbook, feed: Feed) -> None:
        self._rig, self._calibration = bench.rig, bench.calibration
        self._least_load, self._book, self._feed = least_fracture_load, book, feed
        self._scale = {name: setup.internal_scale for name, setup in self._rig.channels.items()}
        self._latest = dict.fromkeys(self._rig.channels, math.nan)
        self._segments: dict[str, float] = {}
        self._intervals: dict[str, float] = {}
        self._zeroing: Zeroing | None = None
        self._zeroed = self._carried_on = False
        self._zero_began = math.inf  # of a zero that holds for the whole recording
        self._connected: list[str] = []
        self._typed: list[_TypedRow] = []
        self._typed_count = 0
        self._standby = Standby(self._rig, self._calibration)
        self.began: float | None = None
        self.awaits_zero = False
        self.fractured_at: float | None = None
        self._show_afresh()

    def _show_afresh(self) -> None:
        """Forget the peak and all earlier readings, whose zero may have been another."""
        self._aligner, self._afresh = Aligner(self._rig), True
        self._watches = {
            name: ChannelWatch(name, channel, self._rig.fracture, self._least_load, self._alarm)
            for name, channel in self._calibration.channels.items()
        }

    def begin(self, time: float) -> None:
        """Begin the test at `time`, unless it has begun."""
        if self.began is None:
            self.began = self._book.add(Event(time, "record", Logged.BEGAN)).time
            self._standby = Standby(self._rig, self._calibration)
            self._show_afresh()

    def begin_from_rest(self, expected: float, *, may_zero: bool) -> None:
        """Begin the test where the load began to rise, or now if it has not."""
        standby = self._standby
        found = standby.lead_in(expected) if self.began is None and not self._zeroing else None
        if found is None:
            self.begin(self._book.now())
            return
        rest = found.rest
        if may_zero and rest and (not self._zeroed or standby.was_moved(rest, expected)):
            level, zeroed = amount(standby.level(Role.LOAD, rest), Kind.FORCE), self._zeroed
            self._store_zero(standby.zeroing(rest), round(rest[1] - rest[0], 6), judged=False)
            if not zeroed:
                message = Logged.NOT_ZEROED.format(level=level)
                self._book.log("zero-doubtful", message, alarm=True)
        self.begin(found.start)
        for instrument, rows in standby.since(found.start):
            self.take(instrument, rows, self._intervals[instrument])

    def carry_on(self, earlier: EarlierParts) -> None:
        """Take up the zero, the peak, the typed rows and the curve of a recording that goes on."""
        for event in earlier.recording.events:
            self._feed.add_event(dataclasses.replace(event, alarm=False))
            if event.code == "zero":
                self._calibration.apply_zero(event)
                self._zeroed = True
            elif event.code == "reading":
                self._typed_count = max(self._typed_count, int(event.data["row"]))
        self.began, self._afresh, self._carried_on = earlier.recording.began, False, True
        if self.began is None:
            return
        for number, (time, values) in earlier.table.typed.items():
            internal = {name: value * self._scale[name] for name, value in values.items()}
            self._typed.append(_TypedRow(number, time, internal))
            self._latest.update(internal)
        scales = np.array([1.0, *self._scale.values()])[:, None]
        for chunk in earlier.table.chunks():
            for watch, values in zip(self._watches.values(), chunk[1:], strict=True):
                watch.recall(values)
            chunk[0] += self.began
            self._feed.add_history(chunk * scales)
        for watch in self._watches.values():
            watch.mark_gap(compare=True)

    def leave_out_stale(self, until: float) -> None:
        """Forget what rows from before the test set: the peak, a fracture, perhaps the zero."""
        self._standby = Standby(self._rig, self._calibration)
        if min(self._zero_began, self._zeroing.began if self._zeroing else math.inf) <= until:
            self._zeroing, self._zeroed = Zeroing(self._rig, self._book.now()), False
        if self.began == 0 and not (self._typed or self._carried_on):
            self.fractured_at = None
            self._show_afresh()

    def start_zeroing(self) -> None:
        """Start to average the readings for a zero."""
        self._standby = Standby(self._rig, self._calibration)
        self._zeroing = self._zeroing or Zeroing(self._rig, self._book.now())

    def end_zeroing(self, *, at_once: bool = False) -> None:
        """Store the zero if it has been averaged for long enough."""
        zeroing, now = self._zeroing, self._book.now()
        if zeroing is None or not (at_once or zeroing.is_complete(now, self._connected)):
            return
        self._zeroing, self.awaits_zero = None, False
        self._store_zero(zeroing, round(now - zeroing.began, 6))

    def _store_zero(self, zeroing: Zeroing, averaged: float, *, judged: bool = True) -> None:
        means, now = zeroing.means(), self._book.now()
        # A zero taken again in mid-test leaves the earlier values as the operator saw them.
        again = self._zeroed and self.began is not None and zeroing.began > self.began
        data = {"raw": means, "averaged_s": averaged, "since_s": now if again else None}
        event = self._book.add(Event(now, "zero", Logged.ZEROED, data=data))
        self._calibration.apply_zero(event)
        self._zeroed, self._zero_began = True, math.inf if again else zeroing.began
        if again or self._typed:
            for watch in self._watches.values():
                watch.mark_gap(compare=False)
        else:
            self._show_afresh()
        for doubt in zeroing.doubts(self._calibration, self._least_load) if judged else ():
            self._book.log("zero-doubtful", doubt, alarm=True)
        if missing := zeroing.channels_missing_from(means):
            message = Logged.ZERO_FAILED.format(channels=", ".join(missing))
            self._book.log("zero-failed", message, alarm=True, channels=missing)

    def take(self, instrument: str, rows: RawRows, interval: float) -> None:
        """Take rows of one segment. While values have no zero, only the ranges are watched."""
        if self._zeroing:
            self._zeroing.add(instrument, rows)
        if self.began is None:
            self._standby.add(instrument, rows)
            self._intervals[instrument] = interval
        armed = self._zeroed or not (self.began is None or self._zeroing or self.awaits_zero)
        channels, segment = self._calibration.of(instrument), float(rows.segments[0])
        after_gap = self._segments.get(instrument, segment) != segment
        self._segments[instrument] = segment
        values = np.empty((len(channels), len(rows.times)))
        for place, (name, channel) in enumerate(channels.items()):
            watch, own = self._watches[name], channel.values(rows.values, rows.times)
            if after_gap:
                watch.mark_gap(compare=True)
            watch.check_range(rows.values)
            if armed:
                watch.check(rows.times, own)
            values[place] = own * self._scale[name]
            self._latest[name] = float(values[place, -1])
        track = self._aligner.tracks[instrument]
        track.interval = interval
        track.push(rows.reading_times(rows.times), rows.segments, values)

    def _alarm(self, code: str, message: str, *, channel: str, **data: float) -> None:
        if code == "fracture" and self.began is not None and self.fractured_at is None:
            self.fractured_at = self._book.now()
        if self._book.is_due(code, channel) or code == "zero-shift":
            self._book.log(code, message, alarm=True, channel=channel, **data)

    def enter(self, readings: dict[str, float]) -> None:
        """Log and show a row of typed readings. The first begins the test."""
        self.begin(self._book.now())
        self._typed_count += 1
        shown = ", ".join(f"{name} = {value:g}" for name, value in readings.items())
        event = self._book.log(
            "reading", Logged.TYPED.format(readings=shown), row=self._typed_count, values=readings
        )
        values = self._calibration.typed(readings)
        internal = {name: value * self._scale[name] for name, value in values.items()}
        self._typed.append(_TypedRow(self._typed_count, event.time, internal))
        self._latest.update(internal)
        self._aligner.add_typed(event.time, internal)
        for name, value in values.items():
            self._watches[name].check_typed(value)

    def withdraw(self) -> None:
        """Take back the last typed row, so that a slip of the finger leaves no peak."""
        if not self._typed:
            return
        row = self._typed.pop()
        self._book.log("reading-withdrawn", Logged.WITHDRAWN, row=row.number)
        self._aligner.withdraw_typed(row.time)
        self._feed.withdraw_typed(row.time)
        for name in self._rig.manual_channels:
            values = [kept.values[name] for kept in self._typed if name in kept.values]
            self._watches[name].peak = max(map(abs, values), default=0.0)
            self._latest[name] = values[-1] if values else math.nan

    def _horizon(self, now: float) -> float:
        """Return the time that every instrument has reached, passing over any that is silent."""
        tracks = self._aligner.tracks.values()
        awaited = (
            track.reach
            for track in tracks
            if now - track.reach < min(track.longest_step + _LATENESS, _LONGEST_WAIT)
        )
        newest = max((track.reach for track in tracks), default=now)
        # With all silent, a backlog may yet come; only typed rows move the horizon past it.
        return min(awaited, default=max(newest, self._aligner.last_typed))

    def publish(self, status: Mapping[str, Any], *, last: bool = False) -> None:
        """Offer the viewers the new rows, and `status` with the course's own state added."""
        now = self._book.now()
        rows = self._aligner.pull(self._horizon(math.inf if last else now))
        table = np.vstack([rows.times, rows.values])
        if self.began:
            table = table[:, rows.times >= self.began]
        self._connected = [name for name, one in status["instruments"].items() if one["connected"]]
        for name in status["instruments"].keys() - self._connected:
            self._latest.update(dict.fromkeys(self._rig.channels_of(name), math.nan))
        peaks = (self._watches[name].peak for name in self._rig.with_role(Role.LOAD))
        own = {
            "now": now,
            "began": self.began,
            "latest": dict(self._latest),
            "peak_load": next(peaks, None),
            "past_range": [name for name, watch in self._watches.items() if watch.is_past_range],
            "zeroing": self._zeroing is not None or self.awaits_zero,
            "zeroed": self._zeroed,
        }
        self._feed.publish({**status, **own}, table, afresh=self._afresh)
        self._afresh = False
