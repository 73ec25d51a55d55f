"""The acquisition process's main loop. Readings go to the disk first, and only then to the rest."""

import contextlib
import datetime
import itertools
import queue
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from drivers.base import Incident, host_clock
from labtool.acquisition.bench import Bench
from labtool.acquisition.course import Course
from labtool.acquisition.feed import Feed
from labtool.acquisition.job import Job
from labtool.acquisition.logbook import Logbook, naming_channels
from labtool.acquisition.means import PeriodMeans
from labtool.acquisition.preflight import (
    amplifier_warnings,
    least_fracture_load,
    overdue_calibrations,
)
from labtool.acquisition.reader import CLOSING_SECONDS, Connected, Lost, Message, Reader
from labtool.acquisition.resume import EarlierParts
from labtool.acquisition.timing import Pulse
from labtool.acquisition.update import State
from labtool.acquisition.writer import RecordingWriter
from labtool.errors import LabtoolError
from labtool.present.notices import message as worded
from labtool.recording.events import Event, without_key_names
from labtool.recording.export import rebuild_calibrated
from labtool.recording.folder import open_recording
from labtool.recording.manifest import Manifest, raw_file_names
from labtool.recording.messages import Logged
from labtool.recording.raw import RawRows
from labtool.version import __version__

_TICK = 0.01
_MOST_QUEUED_BLOCKS = 2000
_MOST_ROWS_A_TICK = 2000  # a backlog goes in small pieces, since the heap never shrinks again
_PIECES_OF_A_BACKLOG = 50  # a long one has grown the heap already, and large pieces clear it sooner
_LOOK_SECONDS = 0.4  # between looks at whether the folder is still there
_DESERTED_SECONDS = 10.0


class Recorder:
    """Records one job: call `open`, `run` and `finish` in turn."""

    def __init__(
        self, job: Job, bench: Bench, on_move: Callable[[Path], None] = lambda folder: None
    ) -> None:
        self._job, self._on_move, rig = job, on_move, job.rig
        typed = [place for place, setup in enumerate(rig.channels.values(), 1) if setup.manual]
        self.feed = Feed(1 + len(rig.channels), typed)
        self._earlier = earlier = EarlierParts.read(job.folder) if job.resume else None
        if earlier:
            opening = list(earlier.events_on_resuming(rig))
            epoch = host_clock() - opening[0].time
            recording = earlier.recording
            self._writer = RecordingWriter(job.folder, recording.manifest, recording.parts + 1)
        else:
            started, epoch, opening = datetime.datetime.now().astimezone(), host_clock(), []
            stored = (job.specimen, job.programme, raw_file_names(rig), bench.raw_units)
            self._writer = RecordingWriter(job.folder, Manifest(started, __version__, rig, *stored))
        self.book = Logbook(self._writer, self.feed, epoch)
        self._course = Course(bench, least_fracture_load(rig, job.specimen), self.book, self.feed)
        if earlier:
            self._course.carry_on(earlier)
        for event in opening:
            self.book.add(event)
        self._pulse, self._next_look = Pulse(), 0.0
        self._inbox: queue.Queue[tuple[str, Message]] = queue.Queue(_MOST_QUEUED_BLOCKS)
        self._commands: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
        self._readers = {
            name: Reader(
                name,
                driver,
                epoch,
                lambda *message: self._inbox.put(message),
                self._pulse,
                earlier.table.surveys[name].next_segment if earlier else 0,
            )
            for name, driver in bench.drivers.items()
        }
        self._bench = bench
        period = rig.store_every
        self._means = {name: PeriodMeans(period) for name in self._readers} if period else {}
        self._first_news: dict[str, Connected | Lost] = {}
        self._stale_until: float | None = None
        self._end_reason: str | None = None
        self._finishing = self._discarding = self._giving_up = False

    def obey(self, command: dict[str, Any]) -> None:
        """Queue a viewer's command. Any thread may call this."""
        self._commands.put(command)

    def terminate(self) -> None:
        """End the test; or, if that has been done, stop waiting for a full disk."""
        self._giving_up = self._finishing and self._writer.unwritten > 0
        self._end_reason = self._end_reason or "terminated"

    def open(self, cancelled: Callable[[], bool]) -> None:
        """Open all instruments, or raise LabtoolError and leave the folder as it was."""
        self._course.awaits_zero = self._job.zero
        if self._job.record:
            self._course.begin(self.book.now() if self._earlier else 0.0)
        for notice in overdue_calibrations(self._job.rig):
            message = Logged.OVERDUE.format_map(notice.values)
            self.book.log(notice.code, message)
        foreseen = list(amplifier_warnings(self._bench, self._job.specimen))
        for reader in self._readers.values():
            reader.start()
        while len(self._first_news) < len(self._readers) and not (cancelled() or self._end_reason):
            self._tick()
        news = self._first_news
        problems = [f"{name}: {n.cause}" for name, n in news.items() if isinstance(n, Lost)]
        if problems or len(news) < len(self._readers):
            self._close_instruments()
            self._writer.remove()
            raise LabtoolError("\n".join(problems) or "stopped before the instruments were open")
        if self._earlier:
            self._writer.confirm_new_part()
        # Some amplifiers tell their ranges only once they are open.
        for notice in amplifier_warnings(self._bench, self._job.specimen):
            if notice not in foreseen:
                self.book.log(notice.code, worded(notice), alarm=True)
        if self._job.zero:
            self._course.start_zeroing()
        self._tick()

    def run(self, has_viewers: Callable[[], bool]) -> None:
        """Record until something ends the test."""
        opened = attended = self.book.now()
        duration, after_fracture = self._job.duration, self._job.rig.fracture.stop_after
        while self._end_reason is None:
            self._tick()
            now, began, broke = self.book.now(), self._course.began, self._course.fractured_at
            if has_viewers() or any(reader.connected for reader in self._readers.values()):
                attended = now
            if duration is not None and began is not None and now >= max(began, opened) + duration:
                self._end_reason = "duration"
            elif after_fracture and broke is not None and now >= broke + after_fracture:
                self._end_reason = "fracture"
            elif self._job.rig.simulated and now > attended + _DESERTED_SECONDS:
                self._end_reason = "simulation-gone"  # it went with the window that served it

    def finish(self) -> bool:
        """Close the instruments and the files. Return False if the disk could not take all."""
        self._finishing = True
        self._close_instruments()
        for name, means in self._means.items():
            for rows in means.close():
                self.book.add_rows(name, rows)
        self.book.log_incidents(everything=True)
        with self._guarded():
            self._course.end_zeroing(at_once=True)
        if self._discarding:
            self._writer.remove()
            return True
        if complete := self._wait_for_disk():
            self.book.note_recovery()
            sums = (self._earlier.checksums if self._earlier else {}) | self._writer.checksums()
            self.book.log("finished", Logged.ENDED, reason=self._end_reason, sha256=sums)
            complete = self._wait_for_disk()
        if complete:
            self._write_calibrated()
        self._writer.close()
        return complete

    def _write_calibrated(self) -> None:
        """This can take long, so it is done again if the folder was moved meanwhile."""
        while True:
            failure, folder = None, self._writer.folder
            try:
                rebuild_calibrated(open_recording(folder))
            except LabtoolError as error:
                failure = error.cause
            self._follow_folder()
            self.book.flush()
            if self._writer.folder == folder:
                break
        if failure and self.book.is_whole:
            message = Logged.EXPORT_FAILED.format(error=failure, folder=folder)
            self.feed.add_event(Event(self.book.now(), "export-failed", message, alarm=True))
        self._publish()

    def _follow_folder(self) -> None:
        before, self._next_look = self._writer.folder, self.book.now() + _LOOK_SECONDS
        self.book.follow_folder()
        if self._writer.folder != before:
            with self._guarded():
                self._on_move(self._writer.folder)

    def _close_instruments(self) -> None:
        for reader in self._readers.values():
            reader.end()
        # One that is not connected has nothing more to give, and may be slow to give up.
        deadline = self.book.now() + CLOSING_SECONDS
        while self.book.now() < deadline and (
            any(r.connected and r.is_alive() for r in self._readers.values())
            or not self._inbox.empty()
        ):
            self._tick()

    def _wait_for_disk(self) -> bool:
        self._follow_folder()
        self.book.flush()
        while self._writer.unwritten and not self._giving_up and self.book.is_whole:
            self._tick()
        self._publish(last=True)
        return self.book.is_whole and not self._writer.unwritten

    def _tick(self) -> None:
        began = host_clock()
        self._pulse.beat()
        if self.book.now() > self._next_look:
            self._follow_folder()
        batches = list(self._batches())
        for name, rows in batches:
            for stored in self._means[name].add(rows) if self._means else [rows]:
                self.book.add_rows(name, stored)
        self.book.log_incidents()
        self.book.flush()
        for name, rows in batches:
            with self._guarded():
                self._course.take(name, rows, self._readers[name].timekeeper.interval)
        with self._guarded():
            if self._stale_until is not None:
                until, self._stale_until = self._stale_until, None
                self._course.leave_out_stale(until)
            self._course.end_zeroing()
        while not self._commands.empty():
            with self._guarded():
                self._carry_out(**self._commands.get())
        self.book.flush()
        self._publish()
        if sum(len(rows.times) for _, rows in batches) <= _MOST_ROWS_A_TICK:
            time.sleep(max(began + _TICK - host_clock(), 0))

    @contextlib.contextmanager
    def _guarded(self) -> Iterator[None]:
        """Log a fault in showing or watching, which must not keep readings from the disk."""
        try:
            yield
        except Exception as error:
            if self.book.is_due("fault", ""):
                message = Logged.FAULT.format(error=repr(error))
                self.book.log("fault", message, alarm=True)

    def _batches(self) -> Iterator[tuple[str, RawRows]]:
        """Yield the waiting rows, joined into one piece for each instrument and segment."""
        waiting: dict[str, list[RawRows]] = {name: [] for name in self._readers}
        count, blocks_waiting = 0, self._inbox.qsize()
        for taken in range(blocks_waiting):
            name, message = self._inbox.get()
            if not isinstance(message, RawRows):
                self._note(name, message)
                continue
            waiting[name].append(message)
            count += len(message.times)
            if count > _MOST_ROWS_A_TICK and taken >= blocks_waiting // _PIECES_OF_A_BACKLOG:
                break
        for name, blocks in waiting.items():
            for _, group in itertools.groupby(blocks, key=lambda rows: rows.segments[0]):
                yield name, RawRows.joined(list(group))

    def _note(self, name: str, news: Event | Incident | Connected | Lost) -> None:
        if isinstance(news, Event):
            message = f"{name}: {news.message}"
            self.book.log(news.code, message, alarm=news.alarm, instrument=name, **news.data)
            if news.data.get("stale"):
                self._stale_until = max(news.data["to_s"], self._stale_until or 0.0)
            return
        if isinstance(news, Incident):
            self.book.hold(name, naming_channels(news, self._job.rig, name))
            return
        if isinstance(news, Lost):
            read = ", ".join(self._job.rig.channels_of(name))
            message = without_key_names(
                Logged.LOST.format(name=name, channels=read, text=news.cause)
            )
            self.book.log("instrument-lost", message, alarm=True, instrument=name)
        else:
            self.book.connected(name, news.identity)
        self._first_news.setdefault(name, news)

    def _carry_out(self, command: str, **arguments: Any) -> None:
        if command in ("stop", "discard", "abandon"):
            self._end_reason = self._end_reason or "stopped"
            self._discarding |= command == "discard" and self._course.began is None
            self._giving_up |= command == "abandon"
        elif command == "event":
            self.book.add(Event(self.book.now(), **arguments))
        elif command == "record" and arguments:
            try:
                self._course.begin_from_rest(**arguments)
            finally:
                self._course.begin(self.book.now())  # no fault may keep the test from beginning
        elif command == "record":
            self._course.begin(self.book.now())
        elif command == "zero":
            self._course.start_zeroing()
        elif command == "readings":
            self._course.enter(**arguments)
        elif command == "withdraw":
            self._course.withdraw()

    def _publish(self, *, last: bool = False) -> None:
        state = State.STANDBY if self._course.began is None else State.RECORDING
        status = {
            "state": State.FINISHING if self._finishing else state,
            "instruments": {name: vars(reader.status) for name, reader in self._readers.items()},
            "folder": str(self._writer.folder),
            "unwritten_bytes": self._writer.unwritten,
        }
        with self._guarded():
            self._course.publish(status, last=last)
