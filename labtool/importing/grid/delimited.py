"""A text file as a sheet. It is read piece by piece and never held whole."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

from labtool import text
from labtool.errors import LabtoolError
from labtool.importing import limits
from labtool.importing.grid.bulk import add_in_bulk
from labtool.importing.grid.cells import Row, Unended
from labtool.importing.grid.dialects import (
    find_rewrite,
    find_separator,
    find_time_prefix,
    has_rows,
    join_quoted,
    sample_lines,
    split_cells,
    without_prefix,
)
from labtool.importing.grid.sheet import OpenGrid, RawSheet
from labtool.importing.profile import ImportProfile
from labtool.importing.vocabulary import SEPARATORS
from labtool.phrases import N_, phrase

_PIECE = 1 << 18  # characters; the parser is fastest on what fits the processor's cache
_FIRST_PIECE = 1 << 19  # by which the dialect is judged
_LONGEST_PREAMBLE = 1 << 21  # to which the first piece grows while it holds no readings
_LARGE_BLOCK = 1 << 24  # bytes
_FEW_LINES = 6
ROWS_TO_JUDGE = 12  # above a last line that may have been cut short
_COLOURS = re.compile(r"\x1b\[[\d;]*m")  # in the log of a terminal
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x1f]")


def text_sheets(path: Path, profile: ImportProfile) -> Iterator[RawSheet]:
    """Yield the file's one sheet, while the file is open."""
    with path.open("rb") as file:
        encoding = profile.encoding or text.detect_encoding(file.read(_FIRST_PIECE))
    # Once glibc has had one large block back, it keeps smaller ones for reuse. Otherwise it asks
    # the system for fresh memory for each temporary array, which took a twentieth of the time.
    bytes(min(path.stat().st_size, _LARGE_BLOCK))
    with path.open(encoding=encoding, errors=text.STRAY_BYTES) as stream:
        yield sheet_of_text("", _pieces(stream), path.stat().st_size, profile)


def sheet_of_text(name: str, pieces: Iterator[str], size: int, profile: ImportProfile) -> RawSheet:
    """Find the dialect of text in `pieces` of whole lines, which add up to about `size`."""
    start = next(pieces)
    stamp, stamps = find_time_prefix(start.split("\n")), list[str]()
    plain = without_prefix(start, stamp, []) if stamp else start
    rewrite = find_rewrite(plain.split("\n"))
    lines = (rewrite.apply(plain) if rewrite else plain).split("\n")
    spread = sample_lines(lines)
    separator = SEPARATORS.get(profile.separator or "") or find_separator(spread, lines)

    def rows(open_grid: OpenGrid) -> Iterator[Row]:
        reader, done = _LineReader(separator, open_grid), 0
        if rewrite and rewrite.header:
            yield Row.of(0, rewrite.header)
        for piece in itertools.chain([start], pieces):
            done += len(piece)
            piece = without_prefix(piece, stamp, stamps) if stamp else piece
            yield from reader.read(rewrite.apply(piece) if rewrite else piece)
            if size > 2 * done > 0 and (grid := open_grid()):
                grid.reserve(len(grid) * size // done)
        yield Row.of(reader.next_line - 1, [""])

    sample = [Row.of(0, split_cells(line, separator)) for line in spread]
    return RawSheet(name, rows, sample, separator, stamps=stamps)


def _pieces(stream: TextIO) -> Iterator[str]:
    piece = stream.read(_FIRST_PIECE)
    start = _COLOURS.sub("", piece[:4096]).rstrip("\0")
    if not start or len(_CONTROL_CODES.findall(start)) > len(start) / 20:
        raise LabtoolError(
            phrase("neither text nor a format that labtool reads; export it as text or a workbook")
        )
    while len(piece) < _LONGEST_PREAMBLE and not has_rows(piece):
        if not (more := stream.read(len(piece))):
            break
        piece += more
    while piece:
        piece += stream.readline(limits.MAX_LINE_LENGTH + 1)
        # A power cut leaves zeros, DOS leaves Ctrl-Z, and joined files leave byte-order marks.
        for stray in "\0\x1a\ufeff":
            if stray in piece:  # many times faster than a replace that finds nothing
                piece = piece.replace(stray, "")
        if "\x1b" in piece:
            piece = _COLOURS.sub("", piece)
        last_line = len(piece) - piece.rfind("\n", 0, -1) - 1
        limits.check(
            last_line,
            limits.MAX_LINE_LENGTH,
            N_("over the limit of {limit:,} characters in a line"),
        )
        yield piece
        piece = stream.read(_PIECE)


@dataclass
class _LineReader:
    separator: str
    open_grid: OpenGrid
    next_line: int = 1
    previous: str = ""
    few: int = _FEW_LINES  # so many lines are read one by one, without another try in bulk

    def read(self, piece: str) -> Iterator[Row]:
        if '"' in piece:
            piece = join_quoted(piece, self.separator)
        end = piece.rfind("\n") + 1
        yield from self._whole_lines(piece[:end])
        if last := piece[end:]:
            before = (self.previous + piece[:end]).rsplit("\n", 3 * ROWS_TO_JUDGE)
            latest = [*filter(None, before)][-ROWS_TO_JUDGE:]
            above = [self._row(line) for line in latest if "\n" not in line]
            yield self._row(last)._replace(unended=Unended(above, last.count('"') % 2 == 1))
            self.next_line += 1
        self.previous = piece

    def _whole_lines(self, lines: str) -> Iterator[Row]:
        """Read in bulk where that works, halving the text down to the few lines that need care."""
        grid = self.open_grid()
        if not lines.strip(f"\n\t {self.separator}"):
            self.next_line += lines.count("\n")
        elif grid and (count := add_in_bulk(grid, lines, self.next_line, self.separator)):
            self.next_line += count
            self.few = _FEW_LINES
        elif lines.count("\n") <= self.few:
            for line in lines.split("\n")[:-1]:
                yield self._row(line)
                self.next_line += 1
            # Where no try in bulk succeeds, make ever fewer.
            self.few = min(self.few * 3 // 2, _PIECE) if grid else self.few
        else:
            middle = len(lines) // 2
            half = lines.find("\n", middle, -1) + 1 or lines.rfind("\n", 0, middle) + 1
            yield from self._whole_lines(lines[:half])
            yield from self._whole_lines(lines[half:])

    def _row(self, line: str) -> Row:
        cells = split_cells(line, self.separator)
        limits.check(
            len(cells),
            limits.MAX_COLUMNS,
            N_("over the limit of {limit:,} columns, in line {line}"),
            line=self.next_line,
        )
        return Row.of(self.next_line, cells, line if self.separator == " " else "")
