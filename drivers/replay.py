"""`replay`: one instrument of a recording, played back at its own pace."""

import json
import os
import re
import time
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from pydantic import Field

from drivers.arrays import np
from drivers.base import Array, Block, Driver, DriverError, Settings, host_clock
from drivers.journal import Journal
from drivers.linked import check_inputs
from drivers.text.lines import MAX_LINE, LineSplitter
from drivers.text.rows import LineLayout, RowParser, WantedField

_FORMAT_VERSION = 2
_MAX_MANIFEST = 10_000_000
_PIECE = 1 << 18


class ReplaySettings(Settings):
    """The keys of a `replay` instrument."""

    recording: str = Field(min_length=1, description="Its folder, from that of the rig file")
    instrument: str | None = Field(None, description="Its name there, if there are several")
    speed: float = Field(1.0, ge=0.01, le=1e4, description="Times the original pace")


def _own_file(folder: Path, name: str) -> Path:
    """Return a file of the recording, which may be someone else's and so must not link out."""
    path = folder / name
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder)):
        raise DriverError(f"{path} is a link that leads out of its folder; put a copy in its place")
    return path


def _locate(folder: Path, name: str | None) -> tuple[str, str, dict[str, str]]:
    """Return the instrument's name, raw file and raw units, from the manifest."""
    try:
        with _own_file(folder, "manifest.json").open("rb") as file:
            manifest = json.loads(file.read(_MAX_MANIFEST))
        if manifest["format_version"] > _FORMAT_VERSION:
            raise DriverError(f"{folder} was made by a newer labtool; install that to replay it")
        entries = manifest["instruments"]
        if name is None and len(entries) == 1:
            (name,) = entries
        if name is None or name not in entries:
            raise DriverError(f"set `instrument` to one that {folder} holds: {', '.join(entries)}")
        if not re.fullmatch(r"raw/[^/\\:\0]+\.csv", entries[name]["file"]):
            raise ValueError("the raw file is outside the recording")
        return name, entries[name]["file"], dict(entries[name]["raw_units"])
    except OSError as error:
        raise DriverError(f"{folder} is not a recording: manifest.json: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise DriverError(f"{folder}: manifest.json is damaged: {error!r}") from None


def _parser(header: bytes, inputs: Sequence[int], path: Path) -> RowParser:
    """Return a parser for rows of the time, the segment, the inputs and a scanner's stamps."""
    names = header.decode("ascii", "replace").strip().split(",")
    if names[:2] != ["time_s", "segment"]:
        raise DriverError(f"{path} holds no readings, or line 1 is not the header labtool wrote")
    held = [name.removeprefix("input_") for name in names if name.startswith("input_")]
    for number in inputs:
        if str(number) not in held:
            raise DriverError(f"{path} has no input {number}; it holds {', '.join(held)}")
    wanted = ["time_s", "segment", *(f"input_{number}" for number in inputs)]
    stamps = [f"stamp_{number}_s" for number in (held[0], *inputs)]
    wanted += stamps if set(stamps) <= set(names) else []
    parser = RowParser([names.index(name) + 1 for name in wanted], b",", len(names))
    parser.layout = LineLayout(b",", len(names), tuple(map(WantedField, parser.columns)))
    return parser


class Replay(Driver):
    """Gives the raw rows of a recording as their times come round."""

    settings_model = ReplaySettings

    def __init__(self, settings: ReplaySettings, inputs: Sequence[int]) -> None:
        check_inputs(inputs, range(10_000), "use the input numbers of the recording's rig")
        self._settings, self._inputs = settings, tuple(inputs)
        # Path.expanduser raises for an unknown user.
        self._folder = Path(os.path.expanduser(settings.recording))  # noqa: PTH111
        self._journal = Journal(inputs)
        self._lines = LineSplitter(mid_stream=False)
        self._file: BinaryIO | None = None
        self._part = self._played_part = 1
        self._position = 0
        self._ahead = np.empty((0, 1))
        self._latest = -np.inf  # the recorded time of the last row read
        self._segment: float | None = None
        self._origin = 0.0  # host time at the recording's time zero

    def raw_unit(self, input_number: int) -> str | None:
        try:
            return _locate(self._folder, self._settings.instrument)[2].get(str(input_number))
        except DriverError:
            return None  # `open` will say why

    def likely_cause(self) -> str:
        return "the recording has ended, or has a gap here"

    def open(self) -> str:
        self.close()
        name, self._raw_file, _ = _locate(self._folder, self._settings.instrument)
        try:
            self._open_part()
            self._look_ahead()
        except DriverError:
            self.close()
            raise
        self._origin = host_clock() - self._ahead[0, 0] / self._settings.speed
        return f"replay of {name} in {self._folder}"

    def read(self) -> Block:
        self._look_ahead()
        times = self._ahead[:, 0] / self._settings.speed
        if self._played_part != self._part:  # nobody wants to wait out the gap before a resume
            self._origin, self._played_part = min(self._origin, host_clock() - times[0]), self._part
        if (wait := self._origin + times[0] - host_clock()) > 0:
            time.sleep(min(max(wait, 0.005), 0.05))
        due = int(np.searchsorted(times, host_clock() - self._origin, side="right"))
        if not due:
            return self._journal.empty()
        segments = self._ahead[:due, 1]
        if self._segment not in (None, segments[0]):
            self._journal.note(
                "overflow", f"the recording has a gap before {self._ahead[0, 0]:g} s"
            )
        self._segment = segments[0]
        due = int(np.argmax(segments != segments[0])) or due
        rows, self._ahead = self._ahead[:due], self._ahead[due:]
        values, stamps = rows[:, 2 : 2 + len(self._inputs)], self._stamps(rows)
        return self._journal.block(values, self._origin + times[due - 1], stamps)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def _path(self, part: int) -> Path:
        ending = f".part-{part:03}.csv" if part > 1 else ".csv"
        return _own_file(self._folder, self._raw_file.removesuffix(".csv") + ending)

    def _open_part(self) -> None:
        self.close()
        path = self._path(self._part)
        try:
            self._file = path.open("rb")
            header = self._file.readline(MAX_LINE)
            # A part is empty if its recording was cut off before the first row.
            if header.endswith(b"\n") or not self._path(2).exists():
                self._rows = _parser(header, self._inputs, path)
            self._file.seek(max(self._position, self._file.tell()))
        except OSError as error:
            raise DriverError(f"{path} cannot be read: {error.strerror}") from None

    def _stamps(self, rows: Array) -> Array:
        scan = rows[:, 2 + len(self._inputs) :]
        if not scan.size:
            return rows[:, 0] / self._settings.speed
        lags = np.nan_to_num(scan[:, 1:] - scan[:, :1])
        return np.asarray((rows[:, :1] + lags) / self._settings.speed)

    def _look_ahead(self) -> None:
        if self._file is None:
            raise DriverError(f"the replay of {self._folder} is not open")
        while not len(self._ahead):
            try:
                data = self._file.read(_PIECE)
            except OSError as error:
                raise DriverError(f"{self._folder} cannot be read: {error.strerror}") from None
            if not data and self._path(self._part + 1).exists():
                self._part, self._position = self._part + 1, 0
                self._lines = LineSplitter(mid_stream=False)
                self._open_part()
                continue
            if not data:
                raise DriverError(f"the replay of {self._folder} has reached its end")
            self._position = self._file.tell()
            rows, rejected = self._rows.feed(self._lines.feed(data))
            self._journal.dropped(sum(map(len, rejected)), "damaged lines of the recording")
            self._ahead = rows[np.isfinite(rows[:, :2]).all(axis=1)]
            self._ahead[:, 0] = np.maximum.accumulate(self._ahead[:, 0].clip(min=self._latest))
            self._latest = self._ahead[:, 0].max(initial=self._latest)
