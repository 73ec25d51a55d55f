"""A look through a .mat file before SciPy's, which crashes the process on some kinds of damage."""

import math
import struct
import zlib
from collections.abc import Iterator

from labtool.errors import LabtoolError
from labtool.importing import limits

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS, _SPARSE, _LAST_NUMERIC = (1, 2, 3), 5, 15  # classes of a matrix
_COMPLEX = 0x800
_DAMAGED = "a MATLAB file that is cut short or damaged"


def check_elements(data: bytes) -> None:
    if not data.startswith(b"MATLAB 5"):
        return
    order = ">" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"MI" else "<"
    variables = list(_elements(memoryview(data)[_HEADER_BYTES:], order))
    # What is compressed holds one element, whose own tag gives its size.
    sizes = [
        struct.unpack(f"{order}2I", zlib.decompressobj().decompress(body[:1024], 8))[1]
        if kind == _COMPRESSED
        else len(body)
        for kind, body in variables
    ]
    limits.check(sum(sizes), limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
    for (kind, body), size in zip(variables, sizes, strict=True):
        if kind == _COMPRESSED:
            body = memoryview(zlib.decompressobj().decompress(body, 8 + size))[8:]
        _check_matrix(body, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}2I", data, at)
        start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
        if kind >> 16:  # up to four bytes are kept inside the tag
            kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
        if start + size > min(end, len(data)):
            raise LabtoolError(_DAMAGED)
        yield kind, data[start : start + size]
        at = end


def _check_matrix(body: memoryview, order: str) -> None:
    parts = list(_elements(body, order))
    if not parts:
        return
    flags = struct.unpack_from(f"{order}I", parts[0][1])[0]
    matrices = [part for kind, part in parts if kind == _MATRIX]
    sound = len(parts[0][1]) == 8 and all(k in _PLAIN_TYPES or k == _MATRIX for k, _ in parts)
    if (held := flags & 0xFF) <= _LAST_NUMERIC:
        shape = struct.unpack(f"{order}{len(parts[1][1]) // 4}I", parts[1][1])
        if held in _CONTAINERS:
            sound &= math.prod(shape) <= max(len(matrices), 1)
        else:
            count = 4 + 2 * (held == _SPARSE) + bool(flags & _COMPLEX)
            sound &= len(parts) == count and not matrices and len(shape) >= 2
    if not sound:
        raise LabtoolError(_DAMAGED)
    for matrix in matrices:
        _check_matrix(matrix, order)
