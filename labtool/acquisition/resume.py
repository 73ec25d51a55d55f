"""Carrying on a recording: what must be unchanged, and where the new part starts."""

import datetime
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from labtool.acquisition import unfinished
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.phrases import N_, chain, phrase
from labtool.recording.corrections import differences
from labtool.recording.events import Event
from labtool.recording.folder import Recording, open_recording
from labtool.recording.messages import Logged
from labtool.recording.table import CalibratedTable
from labtool.specimen.model import Specimen

# A restart may give an instrument another address, and its readings still mean the same.
_ADDRESS_KEYS = ("port", "resource", "host", "tcp_port")
_CLOCK_SLACK = 2.0  # seconds
_RIG_CHANGED = N_(
    "{folder} cannot be resumed, because the rig has changed: {changes}. "
    "Use the rig as it was recorded, or start a new recording"
)
_SPECIMEN_CHANGED = N_(
    "{folder} cannot be resumed, because the specimen has changed: {changes}. "
    "Use the specimen as it was recorded, or start a new recording"
)
_MOST_NAMED = 8


def _described(rig: Rig, *, addresses: bool = False) -> dict[str, Any]:
    """Return a rig's keys as a recording gives them back, with the addresses or all but those."""
    tables = Rig.from_mapping(rig.to_mapping(), "the rig").model_dump(mode="json", by_alias=True)
    instruments = {
        name: {k.lower(): v for k, v in keys.items() if (k.lower() in _ADDRESS_KEYS) == addresses}
        for name, keys in tables["instruments"].items()
        if name in rig.used_instruments
    }
    return instruments if addresses else tables | {"instruments": instruments}


def rig_changes(recording: Recording, rig: Rig) -> list[str]:
    """Name each key in which `rig` differs from the recording's, before or after corrections."""
    given = _described(rig)
    recorded = (recording.rig, recording.manifest.rig)
    return min((differences(_described(one), given) for one in recorded), key=len)


def _specimen_changes(recorded: Specimen | None, given: Specimen | None) -> list[str]:
    def described(specimen: Specimen | None) -> dict[str, Any]:
        if specimen is None:
            return {}
        stored = Specimen.from_mapping(specimen.to_mapping(), "the specimen")
        return stored.model_dump(mode="json", by_alias=True, exclude={"photos"})

    return differences(described(recorded), described(given))


def resumable(folder: Path, rig: Rig, specimen: Specimen | None) -> Recording:
    """Open the recording, or raise LabtoolError if it cannot go on with this rig and specimen."""
    recording = open_recording(folder)
    if unfinished.is_running(recording.folder):
        raise LabtoolError(
            phrase("{folder} is still being recorded, so there is nothing to resume", folder=folder)
        )
    for cause, changes in (
        (_RIG_CHANGED, rig_changes(recording, rig)),
        (_SPECIMEN_CHANGED, _specimen_changes(recording.specimen, specimen)),
    ):
        if changes:
            more = len(changes) - _MOST_NAMED
            named = chain("; ", changes[:_MOST_NAMED])
            named = phrase(Logged.MORE, text=named, count=more) if more > 0 else named
            raise LabtoolError(phrase(cause, folder=folder, changes=named))
    return recording


def rig_at_new_addresses(recording: Recording, rig: Rig) -> Rig:
    """Return the recording's own rig, with its corrections, connected as `rig` is."""
    own = recording.rig
    instruments = {name: rig.instruments[name] for name in own.used_instruments}
    return own.model_copy(update={"instruments": instruments})


@frozen
class EarlierParts:
    """What a recording holds when it is resumed."""

    recording: Recording
    table: CalibratedTable
    checksums: dict[str, str]  # of the raw files, from when each was first closed
    last_time: float  # of its last row or event

    @classmethod
    def read(cls, folder: Path) -> "EarlierParts":
        """Read the recording. Raise LabtoolError if another user or computer is writing it."""
        recording = open_recording(folder)
        table = recording.table()
        files = [file for parts in table.files.values() for file in parts]
        sums = {file.path.relative_to(recording.folder).as_posix(): file.sha256() for file in files}
        time.sleep(0.2)
        if any(file.has_grown for file in files):
            raise LabtoolError(
                phrase(
                    "{folder} is still being recorded, by another user or computer", folder=folder
                )
            )
        times = [0.0, *(event.time for event in recording.events)]
        times += (found.last_time for found in table.surveys.values())
        return cls(recording, table, sums | recording.stored_checksums, max(times))

    def events_on_resuming(self, rig: Rig) -> Iterator[Event]:
        """Yield the events that open the new part, the first of which has its starting time.

        The monotonic clock starts anew with the computer, so only the date can time the gap.
        """
        recording, last = self.recording, self.last_time
        by_date = (datetime.datetime.now(datetime.UTC) - recording.started).total_seconds()
        now = round(max(by_date, last + 0.001), 6)
        seconds = round(now - last)
        length = f"{seconds} s" if seconds < 600 else str(datetime.timedelta(seconds=seconds))
        message = Logged.RESUMED.format(duration=length)
        if not any(event.code == "zero" for event in recording.events):
            message = Logged.STILL_NO_ZERO.format(text=message)
        before, after = (_described(one, addresses=True) for one in (recording.rig, rig))
        if moved := [name for name in after if after[name] != before[name]]:
            message = Logged.NEW_ADDRESS.format(text=message, names=", ".join(moved))
        part = recording.parts + 1
        data = {"part": part, "from_s": last, "to_s": now, "addresses": after}
        yield Event(now, "resumed", message, data=data | {"sha256": self.checksums})
        if by_date < last - _CLOCK_SLACK:
            message = Logged.CLOCK_BEHIND.format(seconds=round(last - by_date))
            yield Event(now, "clock-behind", message, alarm=True)
