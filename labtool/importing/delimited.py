"""Tables in a text file, which is read piece by piece and never held whole."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TextIO

from labtool import text
from labtool.errors import LabtoolError
from labtool.importing import assembly, limits
from labtool.importing.bulk import add_in_bulk
from labtool.importing.cell_units import units_in_cells
from labtool.importing.cells import Row
from labtool.importing.cut_line import ROWS_TO_JUDGE, is_cut
from labtool.importing.finder import TableFinder
from labtool.importing.profile import DECIMAL_MARKS, SEPARATORS, ImportProfile
from labtool.importing.rewrites import find_rewrite
from labtool.importing.separators import find_separator, join_quoted, sample, split_cells
from labtool.importing.table import Candidate
from labtool.notices import Legacy, Notice

_PIECE = 1 << 16  # characters; the parser is fastest on what fits the processor's cache
_FIRST_PIECE = 1 << 19  # by which the dialect is judged, so it must reach past any header
_FEW_LINES = 6
_COLOURS = re.compile(r"\x1b\[[\d;]*m")  # in the log of a terminal
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x1f]")


def text_tables(path: Path, profile: ImportProfile) -> list[Candidate]:
    with path.open("rb") as file:
        encoding = profile.encoding or text.detect_encoding(file.read(_FIRST_PIECE))
    with path.open(encoding=encoding, errors=text.STRAY_BYTES) as stream:
        return tables_in(_pieces(stream), path.stat().st_size, profile)


def tables_in(
    pieces: Iterable[str], size: int, profile: ImportProfile, sheet: str = ""
) -> list[Candidate]:
    """`pieces` are runs of whole lines; only the last may lack a line end. `size` is their sum."""
    reader, done = None, 0
    for piece in pieces:
        reader = reader or _Reader(piece, SEPARATORS.get(profile.separator or ""))
        reader.add(piece)
        done += len(piece)
        if size > 2 * done > 0 and (grid := reader.finder.open_for_bulk):
            grid.reserve(len(grid) * size // done)
    if reader is None:
        return []
    decimal = DECIMAL_MARKS.get(profile.decimal or "")
    found = assembly.candidates(
        reader.finder, sheet=sheet, separator=reader.separator, decimal=decimal
    )
    return [replace(candidate, notices=reader.notices) for candidate in found]


def _pieces(stream: TextIO) -> Iterator[str]:
    piece = stream.read(_FIRST_PIECE)
    start = _COLOURS.sub("", piece[:4096]).rstrip("\0")
    if not start or len(_CONTROL_CODES.findall(start)) > len(start) / 20:
        raise LabtoolError(
            "neither text nor a format that labtool reads; export it as text or a workbook"
        )
    while piece:
        piece += stream.readline(limits.MAX_LINE_LENGTH + 1)
        # A power cut leaves zeros, DOS leaves Ctrl-Z, and joined files leave byte-order marks.
        for stray in "\0\x1a\ufeff":
            if stray in piece:  # many times faster than a replace that finds nothing
                piece = piece.replace(stray, "")
        if "\x1b" in piece:
            piece = _COLOURS.sub("", piece)
        last_line = len(piece) - piece.rfind("\n", 0, -1) - 1
        limits.check(last_line, limits.MAX_LINE_LENGTH, "characters in a line")
        yield piece
        piece = stream.read(_PIECE)


class _Reader:
    def __init__(self, start: str, separator: str | None) -> None:
        lines = start.split("\n")
        self._rewrite = find_rewrite(lines)
        if self._rewrite:
            lines = self._rewrite.apply(start).split("\n")
        spread = sample(lines)
        self.separator = separator or find_separator(spread, lines)
        self.notices: tuple[Notice, ...] = ()
        rows = (Row.of(0, split_cells(line, self.separator)) for line in spread)
        self.finder = TableFinder(cell_units=units_in_cells(rows))
        if self._rewrite and self._rewrite.header:
            self.finder.add(Row.of(0, self._rewrite.header))
        self._next_line = 1
        self._previous = ""
        self._few = _FEW_LINES

    def add(self, piece: str) -> None:
        if self._rewrite:
            piece = self._rewrite.apply(piece)
        if '"' in piece:
            piece = join_quoted(piece, self.separator)
        end = piece.rfind("\n") + 1
        self._add_lines(piece[:end])
        if end < len(piece):
            self._add_last_line(piece[end:], self._previous + piece[:end])
        self._previous = piece

    def _add_lines(self, lines: str) -> None:
        """In bulk where that works, halving down to the few lines that need care."""
        grid = self.finder.open_for_bulk
        if not lines.strip(f"\n\t {self.separator}"):
            self._next_line += lines.count("\n")
        elif grid and (count := add_in_bulk(grid, lines, self._next_line, self.separator)):
            self.finder.note_bulk()
            self._next_line += count
            self._few = _FEW_LINES
        elif lines.count("\n") <= self._few:
            for line in lines.split("\n")[:-1]:
                self.finder.add(self._row(line))
                self._next_line += 1
            # Ever fewer tries where none succeeds.
            self._few = min(self._few * 3 // 2, _PIECE) if grid else self._few
        else:
            middle = len(lines) // 2
            half = lines.find("\n", middle, -1) + 1 or lines.rfind("\n", 0, middle) + 1
            self._add_lines(lines[:half])
            self._add_lines(lines[half:])

    def _add_last_line(self, line: str, before: str) -> None:
        row, grid = self._row(line), self.finder.open
        latest = [*filter(None, before.rsplit("\n", 3 * ROWS_TO_JUDGE))][-ROWS_TO_JUDGE:]
        rows = (self._row(other) for other in latest if "\n" not in other)
        earlier = [other for other in rows if grid and grid.fits(other)]
        if (earlier and line.count('"') % 2) or is_cut(row, earlier):
            message = f"The last line, {row.line}, is cut short and is left out."
            self.notices = (Legacy("cut-line", message),)
        else:
            self.finder.add(row)

    def _row(self, line: str) -> Row:
        cells = split_cells(line, self.separator)
        limits.check(len(cells), limits.MAX_COLUMNS, f"columns, in line {self._next_line}")
        return Row.of(self._next_line, cells, line if self.separator == " " else "")
