"""The names and units of a table's columns, found among the lines above its first row."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from labtool.importing.cells import Code, Row, read_cell
from labtool.importing.labels import (
    bare_unit,
    is_multiplier,
    is_name_too,
    is_unit,
    split_header,
)
from labtool.importing.spaced_names import spaced_names
from labtool.importing.table import Heading
from labtool.importing.vendors import vendor_heading
from labtool.importing.vocabulary import Meaning, meanings

_COMMENT_SIGN = re.compile(r"^(#+|//|%+|!)\s*(?=[^\s#%]|$)")
_ROWS_DOWN_TO_UNITS = 3


def find_heading(above: Sequence[Row], first: Row) -> Heading | None:
    """The heading of the table that starts with `first`. `above` is in the order of the file."""
    if not first.labelled and (heading := vendor_heading(above)):
        return heading
    rows = list(_header_rows(above, first))
    best, best_score = None, 0.0
    for index, names in enumerate(rows):
        if not _covers(names, first):
            continue
        below = reversed(rows[max(index - _ROWS_DOWN_TO_UNITS, 0) : index])
        units = next(filter(_is_unit_row, below), None)
        score = _score(names, units, first) + (rows[0] is names or rows[0] is units)
        if score > best_score:
            units = units or next(filter(_is_unit_row, rows[index + 1 : index + 2]), None)
            best, best_score = (names, units), score
    if best is None:
        return None
    heading = _heading(_with_groups(best[0], above, first), best[1])
    rest = [row for row in above if row.line > best[0].line]
    return _with_multipliers(heading, rest)


def _with_multipliers(heading: Heading, below_names: Sequence[Row]) -> Heading:
    """An `x0.01` in a row of its own belongs to its column's unit."""
    units = list(heading.units)
    for row in below_names:
        for index, cell in enumerate(map(bare_unit, row.cells[: len(units)])):
            if is_multiplier(cell) and cell not in (units[index] + heading.names[index]):
                units[index] = f"{cell} {units[index]}".strip()
    return replace(heading, units=tuple(units))


def _with_groups(names: Row, above: Sequence[Row], first: Row) -> Row:
    """Names that repeat or leave gaps, joined with the row of text above or below them."""
    own = [cell for cell, code in zip(names.cells, first.codes, strict=False) if code]
    own += [""] * (sum(map(bool, first.codes)) - len(own))
    if first.spaced or len(set(own[1:]) - {"", *own[:1]}) == len(own) - 1:
        return names
    by_line = {row.line: row for row in above if not (row.numbers or _is_unit_row(row))}
    for other in filter(None, (by_line.get(names.line + 1), by_line.get(names.line - 1))):
        upper, lower = (names, other) if other.line > names.line else (other, names)
        if min(sum(map(bool, row.cells)) for row in (upper, lower)) < 2:
            continue
        group, joined = "", []
        for over, under in itertools.zip_longest(upper.cells, lower.cells, fillvalue=""):
            group = over or (group if under else "")
            joined.append(f"{group} {under}".strip())
        if len(set(joined) - {""}) > len(set(names.cells) - {""}):
            return Row.of(lower.line, joined)
    return names


def _header_rows(above: Sequence[Row], first: Row) -> Iterator[Row]:
    """Upwards, the rows that could hold names or units, until another table is met."""
    has_names = has_units = False
    for written in reversed(above):
        row = _aligned(written, first)
        if _is_unit_row(row):
            has_units = True
            yield row
        elif _covers(row, first) and _could_be_names(row, first, has_units):
            has_names = True
            yield row
        elif row.numbers and not written.commented and (has_names or not has_units | row.labelled):
            return


def _aligned(row: Row, first: Row) -> Row:
    """A row of text with its cells over the columns they belong to."""
    if Code.TEXT not in row.codes:
        return row
    cells = list(row.cells)
    if row.spaced:
        return Row.of(row.line, spaced_names(_COMMENT_SIGN.sub("", row.spaced.strip()), first))
    if cells[0] not in ("#", "%"):  # alone, they name a counter and a unit
        cells[0] = _COMMENT_SIGN.sub("", cells[0])
    if len(cells) == 1:  # a header typed by hand may have another separator than the rows
        names = spaced_names(cells[0], first)
        cells = names if all(split_header(name)[1] for name in names) else cells
    elif first.codes[0] in (Code.CLOCK, Code.CLOCK_EITHER_ORDER):
        cells = cells[_indent(row, first) :]
    return row if cells == row.cells else Row.of(row.line, cells)


def _indent(row: Row, first: Row) -> int:
    """A Vishay P3 puts extra tabs before the names and units of a table that starts with a time."""
    overhang = _used_width(row) - _used_width(first)
    named_time = Meaning.TIME in meanings(row.cells[row.lead])
    return overhang if 0 < overhang <= row.lead and (named_time or row.lead > 1) else 0


def _used_width(row: Row) -> int:
    return max(index + 1 for index, cell in enumerate(row.cells) if cell)


def _over_numbers(row: Row, first: Row) -> list[Code]:
    """The codes of the row's cells in the columns where `first` has a reading."""
    padded = [*row.codes, *[Code.EMPTY] * len(first.codes)]
    return [padded[index] for index, code in enumerate(first.codes) if code >= Code.INVALID]


def _covers(row: Row, first: Row) -> bool:
    over = _over_numbers(row, first)
    filled = sum(code is not Code.EMPTY for code in over)
    several = sum(code is not Code.EMPTY for code in row.codes) >= min(2, len(first.cells))
    return several and filled > 0 and 3 * filled >= len(over)


def _could_be_names(row: Row, first: Row, over_units: bool) -> bool:
    """Channels may be named by whole numbers, but `Width, 10, mm` names none."""
    over = _over_numbers(row, first)
    texts, numbers = over.count(Code.TEXT), sum(code >= Code.DATE for code in over)
    if not texts or any(code > Code.NUMBER for code in over):
        return False
    if not numbers:
        return True
    numerals = [c for c, code in zip(row.cells, row.codes, strict=True) if code is Code.NUMBER]
    if len(set(numerals)) < len(numerals) or "0" in numerals:
        return False
    if over_units:
        return True
    pairs = zip(row.codes, row.cells[1:], strict=False)
    if any(code is Code.NUMBER and is_unit(cell) for code, cell in pairs):
        return False
    return texts >= numbers or Meaning.TIME in meanings(row.cells[row.lead])


def _is_unit_row(row: Row) -> bool:
    if row.cells[0] == "TS":  # a TOA5 logger's, whatever units follow
        return True
    filled = [cell for cell, code in zip(row.cells, row.codes, strict=True) if code]
    if any(bare_unit(cell) != "1" and read_cell(cell)[0] >= Code.DATE for cell in filled):
        return False
    known = [cell for cell in filled if is_unit(bare_unit(cell)) or bare_unit(cell) != cell]
    return 2 * len(known) >= len(filled) and not all(map(is_name_too, known))


def _score(names: Row, units: Row | None, first: Row) -> float:
    """Grows with the share of columns that get a unit, a telling name and a name of their own."""
    width = max(len(first.cells), sum(map(bool, names.cells)))
    filled = [cell for cell in names.cells if cell]
    with_unit = sum(split_header(cell)[1] is not None for cell in filled)
    if units:
        with_unit = max(with_unit, sum(map(bool, units.cells)))
    telling = sum(bool(meanings(split_header(cell)[0])) for cell in filled)
    own = len(set(filled)) if not _is_unit_row(names) or units else 0
    return (2 * min(with_unit, width) + 1.5 * telling + own + len(filled)) / width


def _heading(names: Row, units: Row | None) -> Heading:
    cells = tuple(" ".join(cell.split()) for cell in names.cells)
    unit_cells = [bare_unit(cell) for cell in units.cells] if units else []
    parts = [split_header(cell) for cell in cells if cell]
    convincing = names.codes.count(Code.TEXT) >= 2 and (
        units is not None
        or any(unit and is_unit(unit) for _, unit in parts)
        or sum(bool(meanings(name)) for name, _ in parts) >= 2
    )
    width = max(len(cells), len(unit_cells))
    return Heading(
        (*cells, *[""] * (width - len(cells))),
        (*unit_cells, *[""] * (width - len(unit_cells))),
        max(names.line, units.line if units else 0),
        convincing,
    )
