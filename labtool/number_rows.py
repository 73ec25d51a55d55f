"""Tables of numbers as CSV lines and back, to the last bit.

Lines of numbers are nearly JSON. JSON's libraries write and read them several times as fast as any
CSV library that is quick to load.
"""

import struct
import threading

import numpy as np
import orjson

from labtool.measurements import Array

try:
    import simdjson
except ImportError:  # it is not built for every Python
    simdjson = None  # type: ignore[assignment]

_LINE_END = b"7e21"  # in the flat list, a number that nothing measures shows where each line ended
_NO_NUMBERS = b'["ul'  # lists, strings, true, false and null would pass for numbers
_of_thread = threading.local()


def format_rows(rows: Array, missing: bytes) -> bytearray:
    """Return CSV lines with each number in the shortest form that reads back the same."""
    if not len(rows):
        return bytearray()
    listed = orjson.dumps(rows.ravel(), option=orjson.OPT_SERIALIZE_NUMPY)
    # One flat list is quicker to write than a list for each row. Its commas become the line ends.
    lines, columns = bytearray(memoryview(listed)[1:]), rows.shape[1]
    letters = np.frombuffer(lines, np.uint8)
    letters[np.flatnonzero(letters == ord(","))[columns - 1 :: columns]] = letters[-1] = ord("\n")
    return lines.replace(b"null", missing) if b"n" in lines else lines


def _numbers(listed: bytes) -> Array:
    if b"N" in listed:
        return np.array(orjson.loads(listed.replace(b"NaN", b"null")), dtype=float)
    if simdjson:  # twice as fast, since it makes no Python object for each number
        if not hasattr(_of_thread, "parser"):
            _of_thread.parser = simdjson.Parser()  # a new one would ask the system for memory anew
        return np.frombuffer(_of_thread.parser.parse(listed).as_buffer(of_type="d"))
    numbers = orjson.loads(listed)
    return np.frombuffer(bytearray(struct.Struct(f"{len(numbers)}d").pack(*numbers)))


def parse_plain_rows(lines: bytes, columns: int) -> Array | None:
    """Return whole lines as a table, if each has that many plain numbers or NaN between commas."""
    if any(letter in lines for letter in _NO_NUMBERS):
        return None
    ended = lines.replace(b"\n", b",%b," % _LINE_END)
    count = (len(ended) - len(lines)) // (len(_LINE_END) + 1)
    listed = b"".join((b"[", memoryview(ended)[:-1], b"]"))
    try:
        table = _numbers(listed).reshape(count, columns + 1)
    except (ValueError, TypeError, RuntimeError, struct.error):
        return None
    return table[:, :-1] if np.all(table[:, -1] == float(_LINE_END)) else None


def parse_rows(lines: bytes, columns: int) -> tuple[Array, int]:
    """Return the sound rows among whole lines, and how many lines are damaged."""
    if (table := parse_plain_rows(lines, columns)) is not None:
        return table, 0
    count = lines.count(b"\n")
    if count <= 1:
        return np.empty((0, columns)), count
    middle = lines.find(b"\n", len(lines) // 2, -1) + 1 or lines.rfind(b"\n", 0, -1) + 1
    first, second = parse_rows(lines[:middle], columns), parse_rows(lines[middle:], columns)
    return np.concatenate([first[0], second[0]]), first[1] + second[1]
