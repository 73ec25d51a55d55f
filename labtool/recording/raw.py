"""An instrument's raw readings, and the append-only CSV that holds them."""

import hashlib
from collections.abc import Iterator, Sequence
from io import BufferedReader
from pathlib import Path

import numpy as np

from labtool.errors import LabtoolError, reading
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.number_rows import format_rows, parse_rows
from labtool.phrases import phrase

CHUNK_BYTES = 1 << 20


@frozen(eq=False)
class RawRows:
    """Rows as the file holds them: time, segment, then the clock's columns, then the inputs."""

    table: Array
    inputs: int

    @classmethod
    def joined(cls, parts: Sequence["RawRows"]) -> "RawRows":
        """Return the rows of `parts` one after another."""
        return cls(np.concatenate([part.table for part in parts]), parts[0].inputs)

    @property
    def times(self) -> Array:
        """When each row was measured, as far as was known while recording."""
        return self.table[:, 0]

    @property
    def segments(self) -> Array:
        """A number that rises wherever readings may be missing or the instrument restarted."""
        return self.table[:, 1]

    @property
    def stamped(self) -> bool:
        return bool(self.table.shape[1] > 2 + self.inputs)

    @property
    def received(self) -> Array:
        return self.table[:, 2]

    @property
    def stamps(self) -> Array:
        """The instrument's own times: (rows, 1), or (rows, inputs) from a scanner."""
        return self.table[:, 3 : -self.inputs]

    @property
    def values(self) -> Array:
        return self.table[:, -self.inputs :]

    def reading_times(self, times: Array) -> Array:
        """Add each input's lag in the scan to `times`, giving (rows, 1) or (rows, inputs)."""
        if self.stamps.shape[1] < 2:
            return times[:, None]
        return np.asarray(times[:, None] + np.nan_to_num(self.stamps - self.stamps[:, :1]))

    def to_lines(self) -> bytearray:
        """Return the rows as lines of the file."""
        return format_rows(self.table, b"NaN")


def _headers(inputs: Sequence[int]) -> dict[int, bytes]:
    """Return the possible first lines, by number of columns."""
    clocks = ((), ("received_s", *(f"stamp_{n}_s" for n in inputs)), ("received_s", "stamp_s"))
    layouts = (["time_s", "segment", *clock, *(f"input_{n}" for n in inputs)] for clock in clocks)
    return {len(names): ",".join(names).encode() + b"\n" for names in layouts}


def header_line(rows: RawRows, inputs: Sequence[int]) -> bytes:
    """Return the first line of a file of such rows."""
    return _headers(inputs)[rows.table.shape[1]]


class RawFile:
    """A raw CSV as far as it had been written when this was made. A cut last line is ignored."""

    def __init__(self, path: Path, inputs: Sequence[int]) -> None:
        self.path = path
        self._inputs = inputs
        self.damaged_lines = 0  # found by the last whole pass
        with self._open() as file:
            self._size = file.seek(0, 2)

    def _open(self) -> BufferedReader:
        with reading(self.path):
            return self.path.open("rb")

    @property
    def has_grown(self) -> bool:
        """Whether more has been written since this was made."""
        with self._open() as file:
            return file.seek(0, 2) > self._size

    @property
    def stamped(self) -> bool:
        """Whether its rows carry the times of the instrument's own clock."""
        with self._open() as file:
            return file.readline(min(self._size, CHUNK_BYTES)).count(b",") > 1 + len(self._inputs)

    def sha256(self) -> str:
        """Return the checksum of the whole file."""
        with self._open() as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    def chunks(self) -> Iterator[RawRows]:
        """Yield the sound rows, in pieces of bounded size."""
        self.damaged_lines = 0
        with self._open() as file:
            header = file.readline(min(self._size, CHUNK_BYTES))
            if not header.endswith(b"\n") and len(header) == self._size:
                return
            columns, rest = self._columns(header), b""
            while data := file.read(min(CHUNK_BYTES, self._size - file.tell())):
                lines, newline, rest = (rest + data).rpartition(b"\n")
                if len(rest) > CHUNK_BYTES:
                    rest = b"?"
                table, damaged = parse_rows(lines + newline, columns)
                timed = np.isfinite(table[:, 0])
                self.damaged_lines += damaged + int((~timed).sum())
                if timed.any():
                    yield RawRows(table if timed.all() else table[timed], len(self._inputs))

    def _columns(self, header: bytes) -> int:
        columns = header.count(b",") + 1
        if _headers(self._inputs).get(columns) != header.replace(b"\r", b""):
            raise LabtoolError(
                phrase(
                    "{path}: line 1 is not the header that labtool wrote. If a spreadsheet saved "
                    "over this file, put the original back",
                    path=self.path,
                )
            )
        return columns
