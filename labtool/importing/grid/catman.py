"""HBM catman's binary format: a header for each channel, then each channel's readings."""

import struct
from pathlib import Path
from typing import BinaryIO

import numpy as np

from labtool import text
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.importing import limits
from labtool.importing.grid.sheet import RawSignal, SignalGroup, as_floats
from labtool.phrases import phrase

_VERSIONS = range(5010, 5020)
_RESERVED_TEXTS = 32
_STORAGE_AT = 140  # in a channel's extended header
_STORAGE = {0: "<f8", 1: "<f4", 2: "<u2"}
_FULL_SCALE = 32767  # of two-byte readings, which span the channel's range


@frozen
class _ChannelHeader:
    name: bytes
    unit: bytes
    length: int
    storage: str


def is_catman(start: bytes) -> bool:
    """Whether a file's first bytes are a catman version number."""
    return len(start) > 8 and int.from_bytes(start[:2], "little") in _VERSIONS


class _Fields:
    """Reads a file's fields in turn, and refuses any that would pass its end."""

    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size

    def take(self, count: int) -> bytes:
        if not 0 <= count <= self._size - self._file.tell():
            raise LabtoolError(
                phrase(
                    "a catman file that is cut short or damaged at byte {file}",
                    file=self._file.tell(),
                )
            )
        return self._file.read(count)

    def integer(self, size: int) -> int:
        return int.from_bytes(self.take(size), "little")

    def counted(self, size: int = 2) -> bytes:
        return self.take(self.integer(size))


def catman_signals(path: Path) -> list[SignalGroup]:
    """Read the channels that hold readings."""
    with path.open("rb") as file:
        fields = _Fields(file, path.stat().st_size)
        version, data_offset = fields.integer(2), fields.integer(4)
        if version < 5012:
            raise LabtoolError(
                phrase(
                    "catman format {version} is too old; export the file as ASCII", version=version
                )
            )
        for _ in range(1 + _RESERVED_TEXTS):  # the first is the file's comment
            fields.counted()
        count = fields.integer(2)
        limits.check_columns(count)
        fields.take(4 + 4 * count + 4)  # longest channel, header offsets, reduction factor
        channels = [_channel(fields) for _ in range(count)]
        encoding = text.detect_encoding(b"\n".join(c.name + b" " + c.unit for c in channels))
        file.seek(data_offset)
        signals = [_signal(fields, channel, encoding) for channel in channels if channel.length]
    return [SignalGroup("channels", signals)]


def _channel(fields: _Fields) -> _ChannelHeader:
    fields.take(2)  # its number
    length, name, unit = fields.integer(4), fields.counted(), fields.counted()
    fields.counted()  # comment
    numeric = fields.integer(2) == 0
    fields.take(2 + 8)  # width of a reading, time of the first
    extended = fields.counted(4)
    fields.take(2)  # linearisation mode, user scale
    fields.take(8 * fields.integer(1) + 2)  # linearisation points, thermocouple type
    fields.counted()  # formula
    fields.counted(4)  # sensor description
    storage = _STORAGE.get(extended[_STORAGE_AT] if len(extended) > _STORAGE_AT else 0)
    if storage is None or (length and not numeric):
        raise LabtoolError(
            phrase(
                "catman channel {name!r} is not stored as plain numbers; export the file as ASCII",
                name=text.decode(name),
            )
        )
    return _ChannelHeader(name, unit, length, storage)


def _signal(fields: _Fields, channel: _ChannelHeader, encoding: str) -> RawSignal:
    span = struct.unpack("<2d", fields.take(16)) if channel.storage == "<u2" else None
    stored = fields.take(channel.length * np.dtype(channel.storage).itemsize)
    values = as_floats(np.frombuffer(stored, channel.storage))
    if span:
        with np.errstate(all="ignore"):  # a damaged range gives invalid readings
            values = span[0] + values * ((span[1] - span[0]) / _FULL_SCALE)
    name, unit = (part.decode(encoding, "replace").strip() for part in (channel.name, channel.unit))
    return RawSignal(name, unit, values)
