"""MATLAB's .mat format up to version 7. A matrix is a table, and so are vectors of one length."""

import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy.io import loadmat

from labtool.errors import LabtoolError
from labtool.importing import limits
from labtool.importing.grid.sheet import RawSignal, SignalGroup, as_floats
from labtool.phrases import N_, phrase

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CONTAINERS, _SPARSE, _LAST_NUMERIC = (1, 2, 3), 5, 15  # classes of a matrix
_COMPLEX = 0x800
_DAMAGED = phrase("a MATLAB file that is cut short or damaged")


def matlab_signals(path: Path) -> list[SignalGroup]:
    """Read the numeric vectors and matrices, also from inside structs."""
    try:
        limits.check(
            path.stat().st_size, limits.MAX_UNPACKED_BYTES, N_("over the limit of {limit:,} bytes")
        )
        _check_elements(path.read_bytes())
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            variables = loadmat(file, simplify_cells=True)
    except LabtoolError:
        raise
    except NotImplementedError:
        raise LabtoolError(
            phrase("a MATLAB 7.3 file; save it again with save(..., '-v7')")
        ) from None
    except Exception as error:  # SciPy raises many kinds for a damaged file
        raise LabtoolError(
            phrase("a MATLAB file that cannot be read ({error})", error=error)
        ) from None
    found = [group for group in _groups("variables", variables) if group.signals]
    if not found:
        raise LabtoolError(
            phrase("holds no numeric vector or matrix; save a MATLAB table with writetable instead")
        )
    return found


def _is_numeric(value: Any, dimensions: int) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == dimensions and value.dtype.kind in "iuf"


def _groups(name: str, fields: Mapping[str, Any]) -> Iterator[SignalGroup]:
    vectors = []
    for key, value in fields.items():
        if key.startswith("__"):
            continue
        if _is_numeric(value, 1):
            vectors.append(_vector(key, value, fields))
        elif _is_numeric(value, 2):
            # Samples outnumber channels, whichever way the matrix lies.
            columns = value.T if value.shape[0] >= value.shape[1] else value
            limits.check_columns(len(columns))
            names, units = _labels(fields, len(columns))
            yield SignalGroup(key, list(map(RawSignal, names, units, map(as_floats, columns))))
        elif isinstance(value, Mapping):
            yield from _groups(key, value)
    yield SignalGroup(name, vectors)


def _labels(fields: Mapping[str, Any], count: int) -> tuple[list[str], list[str]]:
    """Return a matrix's names and units, from lists of as many texts beside it."""
    lists = {
        key.lower(): [text.strip() for text in value]
        for key, value in fields.items()
        if isinstance(value, np.ndarray) and value.shape == (count,)
        if all(isinstance(text, str) for text in value)
    }
    names = [texts for key, texts in lists.items() if re.search("name|label|head|chan|col", key)]
    units = [texts for key, texts in lists.items() if "unit" in key]
    names = [texts for texts in names if texts not in units]
    blank = [""] * count
    return names[0] if len(names) == 1 else blank, units[0] if len(units) == 1 else blank


def _vector(key: str, values: np.ndarray, fields: Mapping[str, Any]) -> RawSignal:
    # catman saves Channel_1_Data with its name and unit in Channel_1_Header.
    header = fields.get(f"{key.removesuffix('_Data')}_Header")
    described = header if isinstance(header, Mapping) else {}
    name, unit = (described.get(field) for field in ("SignalName", "Unit"))
    return RawSignal(
        name if isinstance(name, str) else key,
        unit if isinstance(unit, str) else "",
        as_floats(values),
    )


def _check_elements(data: bytes) -> None:
    """Refuse a damaged file before SciPy sees it, since some damage crashes the process."""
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
    limits.check(
        sum(sizes), limits.MAX_UNPACKED_BYTES, N_("over the limit of {limit:,} bytes when unpacked")
    )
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
