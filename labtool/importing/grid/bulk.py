"""Reading many clean lines at once with a C parser, to the same result as row by row."""

import re
from collections.abc import Sequence

import numpy as np

from labtool.importing.grid import clock
from labtool.importing.grid.cells import CLOCKS, Cell, Codes, decimal_marks, is_comment, read_cell
from labtool.importing.grid.dialects import split_cells
from labtool.importing.grid.sheet import Grid
from labtool.importing.vocabulary import is_summary
from labtool.measurements import Array
from labtool.number_rows import parse_plain_rows

# The parsers refuse an empty cell, so a number that no instrument writes stands in for it.
_GAP = -1.2345e-301
_SWAP_MARKS = str.maketrans(".,", ",.")
_READINGS = {Cell.INVALID, *(code for code in Cell if code >= Cell.NUMBER)}
_PLAIN = re.compile(r"[-+.\deE]*")

_Columns = list[tuple[Codes, Array]]


def add_in_bulk(grid: Grid, text: str, first_line: int, separator: str) -> int:
    """Add the lines and return their count, if all are plain rows like the grid's last; else 0."""
    shape = grid.shape[: grid.widths[-1]]
    mark = _decimal_mark(grid, text, separator)
    if Cell.NUMBER not in shape:
        return 0
    if mark and (rows := _as_json(text, shape, separator, mark)) is not None:
        grid.append(first_line + np.arange(len(rows)), len(shape), Cell.NUMBER, rows.T)
        return len(rows)
    texts = text.split("\n")[:-1]
    columns = _as_table(grid, [line for line in texts if line], shape, separator, mark)
    if columns is None:
        return 0
    filled = np.fromiter(map(bool, texts), bool)
    codes, values = map(np.array, zip(*columns, strict=True))
    grid.append(first_line + np.flatnonzero(filled), len(shape), codes, values)
    grid.seen.update(map(Cell, np.flatnonzero(np.bincount(codes.ravel())).tolist()))
    return len(texts)


def _decimal_mark(grid: Grid, text: str, separator: str) -> str | None:
    """Return the decimal mark, if earlier rows leave no doubt about it."""
    marks = list(decimal_marks(grid.seen))
    if len(marks) == 1:
        return None if marks[0] == separator else marks[0]
    if marks or (separator != "," and ("." in text or "," in text)):
        return None
    return "."


def _as_json(text: str, shape: list[Cell], separator: str, mark: str) -> Array | None:
    """Parse rows of nothing but plain numbers as JSON, which is several times as fast."""
    width = len(shape) - (shape[-1] is Cell.EMPTY)
    if shape[:width] != [Cell.NUMBER] * width or not text.isascii() or "N" in text:
        return None
    data, between, point = text.encode(), separator.encode(), mark.encode()
    if width < len(shape):
        data = data.replace(between + b"\n", b"\n")
    if separator != ",":
        if (b"," if mark == "." else b".") in data:
            return None
        data = data.translate(bytes.maketrans(between + point, b",."))
    if b"+" in data:
        if b"+-" in data or b"+ " in data:
            return None
        data = data.removeprefix(b"+").replace(b"\n+", b"\n").replace(b",+", b",")
    return parse_plain_rows(data, width)


def _as_table(
    grid: Grid, lines: list[str], shape: list[Cell], separator: str, mark: str | None
) -> _Columns | None:
    if not lines or not lines[0].strip():  # NumPy warns if all are blank
        return None
    parsed = _as_floats(lines, shape, separator, mark) if mark else None
    swapped = parsed is not None and mark == ","
    if parsed is None:
        parsed = _load(lines, [object] * len(shape), separator)
    if parsed is None or len(parsed) != len(lines):
        return None
    columns, has_reading = [], np.zeros(len(lines), bool)
    for index, held in enumerate(shape):
        cells = parsed[f"f{index}"]
        column = (
            _numbers(cells) if cells.dtype == float else _cells(grid, cells.tolist(), held, swapped)
        )
        if column is None:
            return None
        columns.append(column)
        has_reading |= column[0] >= Cell.NUMBER
    return columns if has_reading.all() else None


def _as_floats(lines: list[str], shape: list[Cell], separator: str, mark: str) -> np.ndarray | None:
    """Parse the columns of plain numbers. Others, such as a dead gauge's, stay text."""
    if mark == ",":
        lines = "\n".join(lines).translate(_SWAP_MARKS).split("\n")
    last = split_cells(lines[-1], separator)
    if len(last) != len(shape):
        return None
    types = [
        float if held is Cell.NUMBER and _PLAIN.fullmatch(cell) else object
        for held, cell in zip(shape, last, strict=True)
    ]
    parsed = _load(lines, types, separator)
    if parsed is None and separator != " ":
        text = filled = "\n" + "\n".join(lines) + "\n"
        for left, right in (2 * [(separator, separator)]) + [("\n", separator), (separator, "\n")]:
            filled = filled.replace(left + right, f"{left}{_GAP}{right}")
        if len(filled) > len(text):
            parsed = _load(filled[1:-1].split("\n"), types, separator)
    return parsed


def _load(lines: list[str], types: Sequence[type], separator: str) -> np.ndarray | None:
    dtype = np.dtype([("", each) for each in types])
    delimiter = None if separator == " " else separator
    try:
        return np.loadtxt(lines, dtype, comments=None, delimiter=delimiter, quotechar='"', ndmin=1)
    except ValueError:
        return None


def _numbers(cells: Array) -> tuple[Codes, Array]:
    values = cells.copy()
    codes = np.full(len(values), Cell.NUMBER, np.uint8)
    for code, found in ((Cell.INVALID, ~np.isfinite(values)), (Cell.EMPTY, values == _GAP)):
        if found.any():
            codes[found], values[found] = code, np.nan
    return codes, values


def _cells(grid: Grid, cells: list[str], held: Cell, swapped: bool) -> tuple[Codes, Array] | None:
    """Read a column cell by cell. Return None if a cell is unlike what the column held so far."""
    if held is Cell.CLOCK and (seconds := clock.read_iso(cells)) is not None:
        return np.full(len(cells), held, np.uint8), seconds
    allowed = {Cell.EMPTY, *next((kin for kin in (CLOCKS, _READINGS) if held in kin), {held})}
    read, gap = {}, str(_GAP)
    for cell in set(cells):
        text = "" if cell == gap else (cell.translate(_SWAP_MARKS) if swapped else cell).strip()
        read[cell] = code, _ = read_cell(text)
        if code not in allowed or text.startswith(("(", "##", '"')):
            return None
        if code is Cell.TEXT:
            if is_comment(text) or is_summary(text):
                return None
            read[cell] = code, grid.text_value(text)
    codes, values = zip(*map(read.__getitem__, cells), strict=True)
    return np.frombuffer(bytes(codes), np.uint8), np.array(values)
