"""Tables of numbers as CSV lines and back, to the last bit.

Lines of numbers are nearly JSON, and orjson is ten times as fast as any CSV writer for Python.
"""

import numpy as np
import orjson

from labtool.measurements import Array

_IN_NUMBERS = b"0123456789+-.eENa\r"


def format_rows(rows: Array, missing: bytes) -> bytes:
    """Return CSV lines with each number in the shortest form that reads back the same."""
    if not len(rows):
        return b""
    text = orjson.dumps(np.ascontiguousarray(rows), option=orjson.OPT_SERIALIZE_NUMPY)
    lines = text[2:-2].replace(b"],[", b"\n") + b"\n"
    return lines if np.isfinite(rows).all() else lines.replace(b"null", missing)


def parse_rows(lines: bytes, columns: int) -> tuple[Array, int]:
    """Return the sound rows among whole lines, and how many lines are damaged."""
    count = lines.count(b"\n")
    if lines.translate(None, _IN_NUMBERS) == (b"," * (columns - 1) + b"\n") * count:
        flat = lines[:-1].replace(b"\n", b",").replace(b"NaN", b"null")
        try:
            return np.array(orjson.loads(b"[%b]" % flat), dtype=float).reshape(count, columns), 0
        except ValueError:
            pass
    if count <= 1:
        return np.empty((0, columns)), count
    middle = lines.find(b"\n", len(lines) // 2, -1) + 1 or lines.rfind(b"\n", 0, -1) + 1
    first, second = parse_rows(lines[:middle], columns), parse_rows(lines[middle:], columns)
    return np.concatenate([first[0], second[0]]), first[1] + second[1]
