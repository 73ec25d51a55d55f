"""Recordings written by the recorder's own parts, on a clock that the test sets."""

import contextlib
import datetime

import numpy as np

from drivers.base import Block
from labtool.acquisition.timing import Timekeeper
from labtool.acquisition.writer import RecordingWriter
from labtool.config.rig import Rig
from labtool.recording.events import Event
from labtool.recording.folder import open_recording
from labtool.recording.manifest import Manifest, raw_file_names


def rig_of(**channels):
    """Each channel is (instrument, input) or (instrument, input, more keys)."""
    tables = {
        name: {"instrument": instrument, "input": number, **dict(*more)}
        for name, (instrument, number, *more) in channels.items()
    }
    instruments = {table["instrument"]: {"driver": "text-stream"} for table in tables.values()}
    return Rig.from_mapping({"instruments": instruments, "channels": tables}, "rig")


class Pen:
    def __init__(self, writer, rig):
        self._writer = writer
        self.clocks = {name: Timekeeper(0.0) for name in rig.used_instruments}

    def block(self, instrument, values, received, stamps=None):
        values = np.asarray(values, dtype=float).reshape(len(values), -1)
        stamps = None if stamps is None else np.asarray(stamps, dtype=float)
        rows = self.clocks[instrument].rows_of(Block(values, received, stamps))
        self._writer.add_rows(instrument, rows)
        self._writer.flush()

    def rows(self, instrument, times, values):
        """One by one, each arriving the moment it was measured."""
        for time, row in zip(times, values, strict=True):
            self.block(instrument, [row], time)

    def event(self, time, code, message="", **data):
        self._writer.add_event(Event(time, code, message, data=data))


@contextlib.contextmanager
def writing(folder, rig, specimen=None):
    started = datetime.datetime(2026, 3, 2, 9, 30, tzinfo=datetime.UTC)
    files = raw_file_names(rig)
    manifest = Manifest(started, "0.1.0", rig, specimen, None, files, {name: {} for name in files})
    with contextlib.closing(RecordingWriter(folder, manifest)) as writer:
        yield Pen(writer, rig)
        data = {"reason": "stopped", "sha256": writer.checksums()}
        writer.add_event(Event(4.0, "finished", "the recording ended", data=data))
        writer.flush()


def columns(folder):
    return {c.name: c.values for c in open_recording(folder).measurements().channels}
