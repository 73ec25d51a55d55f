"""Finding a table of specimens in a file, by its header."""

import contextlib
import csv
import io
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from labtool import text
from labtool.errors import LabtoolError
from labtool.importing.cells import Code, Row
from labtool.importing.finder import marks_simulated
from labtool.importing.labels import bare_unit, column_unit, distinct_names, is_unit
from labtool.importing.overrides import find_column
from labtool.importing.profile import SEPARATORS, ImportProfile
from labtool.importing.tables import WORKBOOK_STARTS
from labtool.workflows.series_table.headings import Heading

MAX_SPECIMENS = 5000
_LINES_ABOVE = 60  # of titles and remarks
_MOST_COLUMNS = 200
_LARGEST_FILE = 4_000_000  # bytes
_MOST_LINES = 3 * MAX_SPECIMENS
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x1f]")  # of a binary file
_ALIGNED, _SPACED = "  ", " "
_CELLS = {
    _ALIGNED: re.compile(r"\S+(?: \S+)*"),
    _SPACED: re.compile(r'"[^"]*"|\S+(?: [\[(][^\s\])]+[\])])?'),
}


def cell_of(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) and row.codes[index] else ""


@dataclass
class Block:
    """A header and the rows below it."""

    headings: list[Heading]
    rows: list[Row] = field(default_factory=list)
    title: str = ""  # the lone cell above the header, or the sheet's name
    sheet: str = ""
    separator: str | None = None
    simulated: bool = False

    @property
    def keys(self) -> set[str]:
        return {key for heading in self.headings if (key := heading.key)}

    def _distinct(self, key: str) -> bool:
        """Whether the key's column tells the rows apart, as no test's readings do."""
        index = next((i for i, heading in enumerate(self.headings) if heading.key == key), None)
        if index is None:
            return False
        cells = [row.cells[index] for row in self.rows if index < len(row.cells)]
        return len(set(cells)) > 1 or len(self.rows) == 1

    @property
    def is_of_specimens(self) -> bool:
        loads = [h for h in self.headings if h.key in ("load", "stress")]
        columns = [index for index, heading in enumerate(self.headings) if heading in loads]
        results = (row.cells[i] for row in self.rows for i in columns if i < len(row.cells))
        if loads and not any(re.match(r"\W*\d", cell) for cell in results):
            return False
        at_failure = all(h.is_of_failure or h.is_worked_out for h in loads)
        labelled = any(map(self._distinct, ("id", "group", "length", "slenderness")))
        if any(heading.is_reading for heading in self.headings):
            named = any(h.key == "id" and len(h.words) > 6 for h in self.headings)
            return labelled and (at_failure or (named and self._distinct("id")))
        return bool(self.rows) and (
            any(h.is_of_failure for h in loads) or not self._starts_unloaded
        )

    @property
    def _starts_unloaded(self) -> bool:
        """Whether its load looks like one test's, rising from nothing."""
        index = next((i for i, heading in enumerate(self.headings) if heading.key == "load"), None)
        if index is None or self._distinct("length") or self._distinct("slenderness"):
            return False
        cells = (row.values[index] for row in self.rows if index < len(row.cells))
        loads = [abs(load) for load in cells if not math.isnan(load)]
        return bool(loads) and loads[0] < 0.1 * max(loads)


def _headings(row: Row, below: Row | None) -> tuple[list[Heading], bool]:
    """The row read as a header, and whether the one below holds its units."""
    cells = [cell.lstrip("#/ ") or cell for cell in row.cells]
    beneath = [bare_unit(cell) for cell in below.cells] if below else []
    filled = [cell for cell in beneath if cell.strip("-–")]
    has_units = (
        bool(filled) and all(map(is_unit, filled)) and any(len(c) > 1 or c == "N" for c in filled)
    )
    stated = [cell.strip("-–") for cell in beneath] if has_units else []
    pairs = itertools.zip_longest(distinct_names(cells), stated[: len(cells)], fillvalue="")
    return [Heading(name, column_unit(name, unit)[0]) for name, unit in pairs], has_units


def _is_header(row: Row, headings: Sequence[Heading], named: Mapping[str, str]) -> bool:
    if row.numbers or len(headings) > _MOST_COLUMNS:
        return False
    if wanted := named.get("load") or named.get("stress"):
        try:
            find_column(wanted, [heading.text for heading in headings])
        except LabtoolError:
            return False
        return not wanted.isdecimal() or sum(map(bool, row.codes)) > 1
    loads = [h for h in headings if h.key in ("load", "stress")]
    # A title or a remark may speak of loads too, but has no unit and no like neighbours.
    return any(h.unit for h in loads) or (bool(loads) and sum(bool(h.key) for h in headings) > 1)


def _blocks(rows: Sequence[Row], named: Mapping[str, str]) -> list[Block]:
    blocks: list[Block] = []
    rows = [row for row in rows if any(row.codes)]
    skip = False
    for number, row in enumerate(rows):
        if skip or (not blocks and number > _LINES_ABOVE):
            skip = False
            continue
        # Within a table, a header has no quantity such as "12 kN", and is more than one cell.
        fits = not row.numbers and not any(re.match(r"[-+]?\d+[\d.,]* ?\w+$", c) for c in row.cells)
        headings, has_units = (
            _headings(row, next(iter(rows[number + 1 : number + 2]), None)) if fits else ([], False)
        )
        lone = sum(map(bool, row.codes)) == 1
        if fits and not (lone and blocks) and _is_header(row, headings, named):
            above = rows[number - 1] if number else None
            titled = above and sum(map(bool, above.codes)) == 1 and not above.numbers
            if titled and blocks and blocks[-1].rows and blocks[-1].rows[-1] is above:
                blocks[-1].rows.pop()
            blocks.append(
                Block(headings, title=above.cells[above.lead] if above and titled else "")
            )
            skip = has_units
        elif blocks:
            blocks[-1].rows.append(row)
    first = next((row.line for block in blocks for row in block.rows if row.numbers), 0)
    simulated = any(marks_simulated(c) for row in rows if row.line < first for c in row.cells)
    return [replace(block, simulated=simulated) for block in blocks if block.rows]


def _is_whole_row(line: str, separator: str, width: int) -> bool:
    return line.count(separator) >= width - 1 and any(map(str.isdigit, line))


def _text_rows(content: str, separator: str) -> Iterator[Row]:
    if pattern := _CELLS.get(separator):
        for number, line in enumerate(content.split("\n"), 1):
            yield Row.of(number, [cell.strip('"') for cell in pattern.findall(line.lstrip("# "))])
        return
    lines, done, width = content.split("\n"), 0, 0
    reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
    with contextlib.suppress(csv.Error):
        for cells in reader:
            spanned = lines[done : reader.line_num]
            records = [(reader.line_num, cells)]
            # A lone quotation mark, as for "ditto", opens a cell that swallows the rows below.
            if width > 1 and sum(_is_whole_row(line, separator, width) for line in spanned) > 1:
                records = list(enumerate((line.split(separator) for line in spanned), done + 1))
            for number, record in records:
                yield Row.of(number, [" ".join(cell.split()) for cell in record])
            done, width = reader.line_num, len(records[-1][1]) or width


def _fitness(blocks: Sequence[Block]) -> tuple[int, int]:
    """The right separator gives most known headings, over rows that have as many cells."""
    even = sum(len(row.cells) == len(block.headings) for block in blocks for row in block.rows)
    return max((len(block.keys) for block in blocks), default=0), even


def _check_end(blocks: Sequence[Block], cut: bool) -> None:
    """Only a file's start is searched, since the rest may be millions of readings."""
    if cut and blocks and blocks[-1].is_of_specimens:
        raise LabtoolError(
            f"a table can have at most {MAX_SPECIMENS} specimens, "
            f"in {_MOST_LINES} lines and {_LARGEST_FILE / 1e6:g} MB"
        )


def _text_blocks(data: bytes, profile: ImportProfile, named: Mapping[str, str]) -> list[Block]:
    content = data.decode(profile.encoding, "replace") if profile.encoding else text.decode(data)
    if len(_CONTROL_CODES.findall(content[:4096].rstrip("\0"))) > 20:
        return []
    content = re.sub(r"\r\n?", "\n", re.sub("[\0\x1a\ufeff]", "", content))
    lines = content.split("\n", _MOST_LINES)
    cut = len(data) >= _LARGEST_FILE or any(re.search(r"\w", rest) for rest in lines[_MOST_LINES:])
    del lines[_MOST_LINES:]
    given = SEPARATORS.get(profile.separator or "")
    separators = [given] if given and given != _SPACED else [_ALIGNED, _SPACED]
    separators = separators if given else ["\t", ";", "|", ",", *separators]
    start = "\n".join(lines[: 2 * _LINES_ABOVE])
    trials = {mark: _blocks(list(_text_rows(start, mark)), named) for mark in separators}
    # Spaces also part the words of one heading, so they count only where nothing else does.
    marks = [mark for mark in trials if mark not in _CELLS and _fitness(trials[mark])[0]]
    marks = [m for m in marks if len(trials[m][0].headings) > 1] or list(trials)
    best = max(marks, key=lambda mark: _fitness(trials[mark]))
    if not any(block.is_of_specimens for block in trials[best]):
        return []
    blocks = _blocks(list(_text_rows("\n".join(lines), best)), named)
    _check_end(blocks, cut)
    return [replace(block, separator=best[0]) for block in blocks]


def _workbook_blocks(path: Path, profile: ImportProfile, named: Mapping[str, str]) -> list[Block]:
    from labtool.importing.workbook import row_of, sheets

    blocks = []
    for number, (name, lines) in enumerate(sheets(path), 1):
        if (profile.table or name).casefold() in (name.casefold(), str(number)):
            rows = [row_of(line, cells) for line, cells in enumerate(lines[:_MOST_LINES], 1)]
            found = _blocks(rows, named)
            _check_end(found, any(cell != "" for cells in lines[_MOST_LINES:] for cell in cells))
            blocks += [
                replace(b, sheet=name, title=b.title if len(found) > 1 else name) for b in found
            ]
    return blocks


def find_blocks(path: Path, profile: ImportProfile, named: Mapping[str, str]) -> list[Block]:
    """The file's tables of specimens. A test's readings have none."""
    if not path.is_file():
        return []
    with path.open("rb") as file:
        data = file.read(_LARGEST_FILE)
    if data.startswith(WORKBOOK_STARTS):
        blocks = _workbook_blocks(path, profile, named) if len(data) < _LARGEST_FILE else []
    else:
        blocks = _text_blocks(data, profile, named)
    tables = [block for block in blocks if block.is_of_specimens]
    if len(tables) < len(blocks):
        # A testing machine puts its one specimen's results above the readings.
        tables = [block for block in tables if "id" in block.keys and _specimens(block) > 1]
        tables = [b for b in tables if any(h.is_of_failure and h.unit for h in b.headings)]
    if sum(map(_specimens, tables)) > MAX_SPECIMENS:
        raise LabtoolError(f"a table can have at most {MAX_SPECIMENS} specimens")
    return tables


def _specimens(block: Block) -> int:
    return sum(row.numbers > 0 or row.codes.count(Code.TEXT) > 1 for row in block.rows)
