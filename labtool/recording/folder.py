"""A recording on disk, finished or not."""

import datetime
import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.measurements import Measurements
from labtool.notices import Legacy, Notice
from labtool.recording.corrections import Correction, read_corrections
from labtool.recording.events import Event, parse_events
from labtool.recording.manifest import CORRECTIONS, EVENTS, MANIFEST, Manifest, read_manifest
from labtool.recording.notices import event_notices, file_notices
from labtool.recording.table import CalibratedTable
from labtool.specimen.model import Specimen


@dataclass(frozen=True)
class Recording:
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
        """With all corrections. `manifest.rig` is the rig as it was recorded."""
        rig = self.manifest.rig
        for correction in self.corrections:
            rig = correction.applied_to(rig)
        return rig

    @property
    def programme(self) -> Mapping[str, Any] | None:
        return self.manifest.programme

    @property
    def simulated(self) -> bool:
        """As the rig file says, or as labtool's emulators say of themselves."""
        emulated = any("SIMULATED" in identity for identity in self.instruments.values())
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
        return any(self._events("finished"))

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
        """The SHA-256 of each file that the measurements come from, as it is now."""
        sums = {}
        for name in (MANIFEST, *self.manifest.raw_files.values(), EVENTS, CORRECTIONS):
            if (self.folder / name).is_file():
                with (self.folder / name).open("rb") as file:
                    sums[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return sums

    def table(self, *, standby: bool = False) -> CalibratedTable:
        return CalibratedTable(self.folder, self.manifest, self.rig, self.events, standby)

    def measurements(self, *, standby: bool = False) -> Measurements:
        """Calibrated, zeroed and aligned. `standby` adds the rows from before the test began."""
        table = self.table(standby=standby)
        columns = np.hstack([np.empty((len(table.headings), 0)), *table.chunks()])
        channels = table.channels(list(columns))
        return Measurements(str(self.folder), channels, self.notices(table), self.simulated)

    def notices(self, table: CalibratedTable) -> tuple[Notice, ...]:
        stored = next((event.data.get("sha256") for event in self._events("finished")), None) or {}
        checksums = {n: stored[f] for n, f in self.manifest.raw_files.items() if f in stored}
        return (
            *self._own_notices(),
            *event_notices(self.events, self.began),
            *file_notices(table, checksums),
        )

    def _own_notices(self) -> Iterator[Notice]:
        if not self.finished:
            yield Legacy(
                "unfinished",
                "the recording is unfinished: it is still running or was cut off, "
                "and holds the readings up to that moment",
            )
        if self.damaged_events:
            yield Legacy(
                "damaged-events",
                f"{self.damaged_events} lines of {EVENTS} are damaged; "
                "a zero or a typed reading may be missing",
            )
        for correction in self.corrections:
            yield Legacy(
                "corrected",
                f"the calibration was corrected on {correction.made:%Y-%m-%d} "
                f"({correction.reason}): {'; '.join(correction.changes)}",
            )


def _folder_of(path: Path) -> Path:
    return path.parent if path.name == MANIFEST and path.is_file() else path


def is_recording(path: Path) -> bool:
    """Whether `path` is a recording's folder or its manifest."""
    return (_folder_of(path) / MANIFEST).is_file()


def open_recording(path: Path) -> Recording:
    path = _folder_of(path)
    manifest = read_manifest(path)
    try:
        events, damaged = parse_events((path / EVENTS).read_bytes())
        corrections = read_corrections(path, manifest.rig)
    except OSError as error:
        raise LabtoolError(f"{error.filename}: cannot be read: {error.strerror}") from None
    return Recording(path, manifest, events, corrections, damaged)
