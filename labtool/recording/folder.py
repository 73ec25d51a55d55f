"""A recording on disk, finished or not."""

import datetime
import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from labtool.config.rig import Rig
from labtool.errors import LabtoolError, reading
from labtool.files import append_whole, note_input, sha256_of
from labtool.frozen import frozen
from labtool.measurements import Array, Measurements, Role
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.reach import check_own_file
from labtool.recording.corrections import Correction, read_corrections
from labtool.recording.events import Event, event_notices, parse_events
from labtool.recording.lead_in import MOVEMENTS, Series, find_lead_in
from labtool.recording.manifest import CORRECTIONS, EVENTS, MANIFEST, Manifest, read_manifest
from labtool.recording.table import CalibratedTable
from labtool.specimen.model import Specimen

_MOST_CLOCK_ERROR = 0.02
_KEY = re.compile(r"(?<=: )\S+(?= from )")  # in the words of a correction


@frozen
class Recording:
    """A recording's manifest, events and corrections. Its readings are read when asked for."""

    folder: Path
    manifest: Manifest
    events: tuple[Event, ...]
    corrections: tuple[Correction, ...]
    damaged_events: int

    @property
    def specimen(self) -> Specimen | None:
        return self.manifest.specimen

    @property
    def rig(self) -> Rig:
        """The rig with all corrections. `manifest.rig` is the rig as it was recorded."""
        rig = self.manifest.rig
        for correction in self.corrections:
            rig = correction.applied_to(rig)
        return rig

    @property
    def programme(self) -> Mapping[str, Any] | None:
        return self.manifest.programme

    @property
    def simulated(self) -> bool:
        """Whether the rig file, or any instrument on connecting, said that it is simulated."""
        emulated = any(
            "SIMULATED" in str(e.data.get("identity")) for e in self._events("connected")
        )
        return self.manifest.rig.simulated or emulated

    @property
    def started(self) -> datetime.datetime:
        """The moment from which the events' times count."""
        return self.manifest.started

    @property
    def software_version(self) -> str:
        return self.manifest.software_version

    @property
    def began(self) -> float | None:
        """When the test began, on the events' clock. The measurements' times count from here."""
        return next((event.time for event in self._events("record")), None)

    @property
    def finished(self) -> bool:
        ends = [event.code for event in self.events if event.code in ("finished", "resumed")]
        return ends[-1:] == ["finished"]

    @property
    def parts(self) -> int:
        """The number of parts. Each resume adds one, even if its event was never written."""
        count = 1 + len(list(self._events("resumed")))
        while any(
            (self.folder / f).exists() for f in self.manifest.files_of_part(count + 1).values()
        ):
            count += 1
        return count

    @property
    def raw_files(self) -> dict[str, list[str]]:
        """Each instrument's files, oldest first."""
        logged = [1, *(event.data.get("part") for event in self._events("resumed"))]
        files: dict[str, list[str]] = {name: [] for name in self.manifest.raw_files}
        for part in range(1, self.parts + 1):
            for name, file in self.manifest.files_of_part(part).items():
                if part in logged or (self.folder / file).exists():
                    note_input(check_own_file(self.folder, file))
                    files[name].append(file)
        return files

    @property
    def stored_checksums(self) -> dict[str, str]:
        """The SHA-256 that each raw file had when it was first finished, or found on a resume."""
        ends = (event for event in reversed(self.events) if event.code in ("finished", "resumed"))
        return {f: sha for event in ends for f, sha in (event.data.get("sha256") or {}).items()}

    @property
    def instruments(self) -> dict[str, str]:
        """What each instrument said it was."""
        return {
            str(event.data.get("instrument")): str(event.data.get("identity"))
            for event in self._events("connected")
        }

    def _events(self, code: str) -> Iterator[Event]:
        return (event for event in self.events if event.code == code)

    def checksums(self) -> dict[str, str]:
        """Return the present SHA-256 of each file that the measurements come from."""
        names = (MANIFEST, *itertools.chain(*self.raw_files.values()), EVENTS, CORRECTIONS)
        paths = {name: self.folder / name for name in names}
        return {name: sha256_of(path) for name, path in paths.items() if path.is_file()}

    def table(self, *, standby: bool = False) -> CalibratedTable:
        """Return the readings as a table that is read piece by piece."""
        return CalibratedTable(
            self.folder, self.raw_files, self.manifest.raw_units, self.rig, self.events, standby
        )

    def measurements(self, *, standby: bool = False) -> Measurements:
        """Return all readings, calibrated and aligned. `standby` adds those before the test."""
        late = not standby and self._lacks_lead_in()
        table = self.table(standby=standby or late)
        columns = np.hstack([np.empty((len(table.headings), 0)), *table.chunks()])
        if late:
            columns = columns[:, columns[0] >= self._lead_in_start(columns[:, columns[0] <= 0])]
        channels = table.channels(list(columns))
        return Measurements(str(self.folder), channels, self.notices(table), self.simulated)

    def _lacks_lead_in(self) -> bool:
        """Return whether the load started the test, and earlier releases left out its rise."""
        trigger = next(self._events("started-by-load"), None)
        return trigger is not None and not trigger.data.get("from_rest")

    def _lead_in_start(self, before: Array) -> float:
        """Return when the load began to rise, given the columns from before the start."""
        series: dict[Role | None, list[Series]] = defaultdict(list)
        for setup, values in zip(self.rig.channels.values(), before[1:], strict=True):
            series[setup.role].append((before[0], values * setup.internal_scale))
        expected = self.specimen and self.specimen.expected_load()
        if not (expected and series[Role.LOAD]):
            return 0.0
        lengths = [each for role in MOVEMENTS for each in series[role]]
        found = find_lead_in(series[Role.LOAD][0], lengths, expected, self.rig.zero_time)
        return found.start if found else 0.0

    def notices(self, table: CalibratedTable) -> tuple[Notice, ...]:
        """Return what anyone who uses the numbers of `table` must be told, once it is read."""
        events = event_notices(self.events, self.began)
        return (*self._own_notices(), *events, *self._file_notices(table))

    def _own_notices(self) -> Iterator[Notice]:
        if not self.finished:
            yield Notice.check("unfinished")
        if self.damaged_events:
            yield Notice.check("damaged-events", count=self.damaged_events)
        for one in self.corrections:
            changes = [_KEY.sub(lambda key: key[0].replace("_", " "), c) for c in one.changes]
            yield Notice.check("corrected", day=one.made.date(), reason=one.reason, changes=changes)

    def _file_notices(self, table: CalibratedTable) -> Iterator[Notice]:
        stored = self.stored_checksums
        for file in itertools.chain(*table.files.values()):
            checksum = stored.get(file.path.relative_to(self.folder).as_posix())
            if checksum and checksum != file.sha256():
                yield Notice.check("raw-changed", file=file.path.name)
            if file.damaged_lines:
                yield Notice.check("damaged-rows", count=file.damaged_lines, file=file.path.name)
        surveys = table.surveys if table.stamped else {}
        for name, found in surveys.items():
            lines = found.clocks.values()
            rates = [line.rate for line in lines if abs(line.rate - 1) * line.span > 1]
            worst = max(rates, key=lambda rate: abs(rate - 1), default=1.0)
            if abs(worst - 1) > _MOST_CLOCK_ERROR:
                yield Notice.check("clock-rate", instrument=name, took=worst)


def add_late_note(folder: Path, time: float, text: str) -> None:
    """Log a note that was still being typed when the recording ended."""
    with reading(path := check_own_file(folder, EVENTS)):
        cut_off = not path.read_bytes().endswith(b"\n")
    append_whole(path, b"\n" * cut_off + Event(time, "note", text).to_line())


def _folder_of(path: Path) -> Path:
    return path.parent if path.name == MANIFEST and path.is_file() else path


def is_recording(path: Path) -> bool:
    """Return whether `path` is a recording's folder or its manifest."""
    return (_folder_of(path) / MANIFEST).is_file()


def open_recording(path: Path) -> Recording:
    """Open a recording by its folder or its manifest."""
    path = _folder_of(path)
    manifest = read_manifest(path)
    try:
        events, damaged = parse_events((path / EVENTS).read_bytes())
        corrections = read_corrections(path, manifest.rig)
    except OSError as error:
        raise LabtoolError(
            phrase("{path}: cannot be read: {why}", path=error.filename, why=error.strerror)
        ) from None
    return Recording(path, manifest, events, corrections, damaged)
