"""The names and units of a table's columns, found among the lines above its first row."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import field, replace

from labtool.frozen import frozen
from labtool.importing.grid.cells import CLOCKS, Cell, Row, read_cell
from labtool.importing.grid.dialects import split_cells
from labtool.importing.labels import (
    bare_unit,
    is_multiplier,
    is_name_too,
    is_unit,
    says,
    split_header,
)
from labtool.importing.vocabulary import Meaning, meanings

_COMMENT_SIGN = re.compile(r"^(#+|//|%+|!)\s*(?=[^\s#%]|$)")
_ROWS_DOWN_TO_UNITS = 3
_WORD = re.compile(r"\[[^\]]{0,40}\]|\([^)]{0,40}\)|\S+")
_QUOTED = re.compile(r'(?<!\S)"[^"]*"(?!\S)')


@frozen
class Heading:
    """The names and units above a table. Equal headings are one heading, repeated."""

    names: tuple[str, ...]
    units: tuple[str, ...]  # as in a row of units; empty texts if there is none
    line: int = field(compare=False)  # its last
    lines: tuple[int, ...] = field(compare=False)  # those that hold names or units
    convincing: bool = field(default=True, compare=False)  # more than a remark with commas in it
    timing: tuple[float, float] | None = field(default=None, compare=False)  # start and step, s


def find_heading(above: Sequence[Row], first: Row) -> Heading | None:
    """Return the heading of the table that starts with `first`. `above` is in the file's order."""
    if not first.labelled and (heading := _labview(above) or _catman(above)):
        return heading
    # A spreadsheet pads every line to the widest, which must not sway the choice.
    rows, start = [_unpadded(row) for row in above], _unpadded(first)
    heading = _side_by_side(rows, start) or _named_columns(rows, start)
    if heading is None:
        return None
    width = max(len(row.cells) for row in above if row.line in heading.lines)
    spare = ("",) * (0 if first.spaced else width - len(heading.names))
    return replace(heading, names=heading.names + spare, units=heading.units + spare)


def _unpadded(row: Row) -> Row:
    end = _used_width(row)
    if end == len(row.cells):
        return row
    return row._replace(cells=row.cells[:end], codes=row.codes[:end], values=row.values[:end])


def _side_by_side(above: Sequence[Row], first: Row) -> Heading | None:
    """Find samples that stand side by side, where only the first has names and units."""
    wide = [row for row in above if row.filled > 1][-_ROWS_DOWN_TO_UNITS:]
    near = [row for row in wide if not row.numbers and not row.spaced]
    used = [index for index, code in enumerate(first.codes) if code]
    gaps = [index for index in used if index - 1 not in used] if len(used) < 200 else []
    titles = ({i: row.cell(i) for i in range(len(row.cells)) if row.cell(i)} for row in near[::-1])
    # The samples are set apart by their titles, or else by empty columns.
    for row, starts in zip([*near[::-1], None], [*titles, dict.fromkeys(gaps, "")], strict=True):
        places = list(starts)
        period = places[1] - places[0] if len(places) > 1 else 0
        if period < 2 or places != list(range(used[0], used[-1] + 1, period)):
            continue
        end, others = places[1], [other for other in near if other is not row]
        sample = Row.of(first.line, first.cells[:end])
        if sample.numbers < 2 or any(any(other.codes[end:]) for other in others):
            continue
        one = _named_columns(others, sample)
        if one is None or not one.convincing:
            continue
        own = [*zip(one.names, one.units, strict=True), *[("", "")] * end]
        names, units = [""] * places[0], [""] * places[0]
        for number, title in enumerate(starts.values(), 1):
            for name, unit in own[places[0] : end]:
                names.append(name and f"{title or f'Sample {number}'} {name}")
                units.append(unit)
        lines = (*one.lines, *([row.line] if row else []))
        return Heading(tuple(names), tuple(units), max(lines), lines)
    return None


def _named_columns(above: Sequence[Row], first: Row) -> Heading | None:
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
    names, lines = _with_groups(best[0], above, first)
    heading = _heading(names, best[1], lines)
    rest = [row for row in above if row.line > best[0].line]
    return _with_multipliers(heading, rest)


def _with_multipliers(heading: Heading, below_names: Sequence[Row]) -> Heading:
    """Add a factor such as `x0.01`, in a row of its own, to its column's unit."""
    units, lines = list(heading.units), heading.lines
    for row in below_names:
        for index, cell in enumerate(map(bare_unit, row.cells[: len(units)])):
            if is_multiplier(cell) and cell not in (units[index] + heading.names[index]):
                units[index] = f"{cell} {units[index]}".strip()
                lines += (row.line,)
    return replace(heading, units=tuple(units), lines=lines)


def _with_groups(names: Row, above: Sequence[Row], first: Row) -> tuple[Row, list[int]]:
    """Join names that repeat or leave gaps with the text above or below, and give their lines."""
    own = [cell for cell, code in zip(names.cells, first.codes, strict=False) if code]
    own += [""] * (first.filled - len(own))
    if first.spaced or len(set(own[1:]) - {"", *own[:1]}) == len(own) - 1:
        return names, [names.line]
    by_line = {row.line: row for row in above if not (row.numbers or _is_unit_row(row))}
    for other in filter(None, (by_line.get(names.line + 1), by_line.get(names.line - 1))):
        upper, lower = (names, other) if other.line > names.line else (other, names)
        if min(upper.filled, lower.filled) < 2:
            continue
        group, joined = "", []
        for over, under in itertools.zip_longest(upper.cells, lower.cells, fillvalue=""):
            group = over or (group if under else "")
            joined.append(f"{group} {under}".strip())
        if len(set(joined) - {""}) > len(set(names.cells) - {""}):
            return Row.of(lower.line, joined), [upper.line, lower.line]
    return names, [names.line]


def _header_rows(above: Sequence[Row], first: Row) -> Iterator[Row]:
    """Yield the rows that could hold names or units, going upwards until another table is met."""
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
    """Return a row of text with its cells moved over the columns that they belong to."""
    if Cell.TEXT not in row.codes:
        return row
    cells = list(row.cells)
    if row.spaced:
        return Row.of(row.line, _spaced_names(_COMMENT_SIGN.sub("", row.spaced.strip()), first))
    if cells[0] not in ("#", "%"):  # alone, they name a counter and a unit
        cells[0] = _COMMENT_SIGN.sub("", cells[0])
    if len(cells) == 1:  # a header typed by hand may have another separator than the rows
        names = _spaced_names(cells[0], first)
        cells = names if all(split_header(name)[1] for name in names) else cells
    elif first.codes[0] in CLOCKS:
        cells = cells[_indent(row, first) :]
    return row if cells == row.cells else Row.of(row.line, cells)


def _indent(row: Row, first: Row) -> int:
    """Count the spare tabs that a Vishay P3 puts before the names and units."""
    overhang = _used_width(row) - _used_width(first)
    named_time = Meaning.TIME in meanings(row.cells[row.lead])
    return overhang if 0 < overhang <= row.lead and (named_time or row.lead > 1) else 0


def _used_width(row: Row) -> int:
    return max((index + 1 for index, cell in enumerate(row.cells) if cell), default=1)


def _over_numbers(row: Row, first: Row) -> list[Cell]:
    """Return the codes of the row's cells in the columns where `first` has a reading."""
    padded = [*row.codes, *[Cell.EMPTY] * len(first.codes)]
    return [padded[index] for index, code in enumerate(first.codes) if code >= Cell.INVALID]


def _covers(row: Row, first: Row) -> bool:
    over = _over_numbers(row, first)
    filled = sum(code is not Cell.EMPTY for code in over)
    return row.filled >= min(2, len(first.cells)) and filled > 0 and 3 * filled >= len(over)


def _could_be_names(row: Row, first: Row, over_units: bool) -> bool:
    """Whether the row could name columns. Whole numbers may, but `Width, 10, mm` names none."""
    over = _over_numbers(row, first)
    texts, numbers = over.count(Cell.TEXT), sum(code >= Cell.DATE for code in over)
    if not texts or any(code > Cell.NUMBER for code in over):
        return False
    if not numbers:
        return True
    numerals = [c for c, code in zip(row.cells, row.codes, strict=True) if code is Cell.NUMBER]
    if len(set(numerals)) < len(numerals) or "0" in numerals:
        return False
    if over_units:
        return True
    pairs = zip(row.codes, row.cells[1:], strict=False)
    if any(code is Cell.NUMBER and is_unit(cell) for code, cell in pairs):
        return False
    return texts >= numbers or Meaning.TIME in meanings(row.cells[row.lead])


def _is_unit_row(row: Row) -> bool:
    if row.cells[0] == "TS":  # a TOA5 logger's, whatever units follow
        return True
    filled = [cell for cell, code in zip(row.cells, row.codes, strict=True) if code]
    if any(bare_unit(cell) != "1" and read_cell(cell)[0] >= Cell.DATE for cell in filled):
        return False
    known = [cell for cell in filled if is_unit(bare_unit(cell)) or bare_unit(cell) != cell]
    return 2 * len(known) >= len(filled) and not all(map(is_name_too, known))


def _score(names: Row, units: Row | None, first: Row) -> float:
    """Rate a row of names by the share of columns that get a unit and a known, distinct name."""
    width = max(len(first.cells), sum(map(bool, names.cells)))
    filled = [cell for cell in names.cells if cell]
    with_unit = sum(split_header(cell)[1] is not None for cell in filled)
    if units:
        with_unit = max(with_unit, sum(map(bool, units.cells)))
    telling = sum(bool(says(cell)) for cell in filled)
    own = len(set(filled)) if not _is_unit_row(names) or units else 0
    return (2 * min(with_unit, width) + 1.5 * telling + own + len(filled)) / width


def _heading(names: Row, units: Row | None, lines: list[int]) -> Heading:
    cells = tuple(" ".join(cell.split()) for cell in names.cells)
    unit_cells = [bare_unit(cell) for cell in units.cells] if units else []
    parts = [split_header(cell) for cell in cells if cell]
    convincing = names.codes.count(Cell.TEXT) >= 2 and (
        units is not None
        or any(unit and is_unit(unit) for _, unit in parts)
        or sum(bool(meanings(name)) for name, _ in parts) >= 2
    )
    width = max(len(cells), len(unit_cells))
    return Heading(
        (*cells, *[""] * (width - len(cells))),
        (*unit_cells, *[""] * (width - len(unit_cells))),
        max(names.line, units.line if units else 0),
        (*lines, *([units.line] if units else [])),
        convincing,
    )


def _spaced_names(text: str, first: Row) -> list[str]:
    """Part a header at some of its spaces, into as many names as `first` has cells if possible."""
    words = _WORD.findall(text)
    ways = [
        re.split(r"\s{2,}|\t", text),
        re.split(r"\s*[,;]\s*", text),
        _ending_in_units(words),
        _by_words(words),
        words,
    ]
    if _QUOTED.search(text):
        cells = split_cells(text, " ")
        ways = [cells, ["", *cells] if first.values[0] == 1 else []]  # R names no row numbers
    stamp = list(first.codes).index(Cell.DATE) if Cell.DATE in first.codes else None
    for names in ways:
        if len(names) == len(first.cells):
            return names
        if stamp is not None and len(names) == len(first.cells) - 1:
            return [*names[:stamp], "Date", *names[stamp:]]
    return [text]


def _ending_in_units(words: list[str]) -> list[str]:
    names, open_name = [], ""
    for word in words:
        open_name = f"{open_name} {word}".strip()
        if split_header(open_name)[1]:
            names.append(open_name)
            open_name = ""
    return [*names, open_name] if open_name else names


def _by_words(words: list[str]) -> list[str]:
    """Make a name of each word, with the numbers and units that follow it."""
    names: list[str] = []
    for word in words:
        if names and (word.isdigit() or bare_unit(word) != word or split_header(word)[0] == ""):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _labview(above: Sequence[Row]) -> Heading | None:
    """Read a LabVIEW file's heading, which keeps units and timing in lines above the names."""
    if not above or above[-1].cells[0] != "X_Value":
        return None
    labelled = {row.cells[0]: row for row in above}
    if "Delta_X" not in labelled:
        return None
    names = above[-1].cells
    labels = [*labelled.get("Y_Unit_Label", above[-1]._replace(cells=[])).cells, *[""] * len(names)]
    timed = "X_Dimension" not in labelled or "Time" in labelled["X_Dimension"].cells
    x_unit = "s" if timed else ""
    units = [x_unit if name == "X_Value" else labels[index] for index, name in enumerate(names)]
    start, step = (labelled.get(key, above[-1]).values[1:2] for key in ("X0", "Delta_X"))
    timing = (start[0], step[0]) if start and step else None
    return Heading(tuple(names), tuple(units), above[-1].line, (above[-1].line,), timing=timing)


def _catman(above: Sequence[Row]) -> Heading | None:
    """Read a catman export's heading, which has some thirty rows of settings below the units."""
    for count, names, units in zip(above, above[1:], above[2:], strict=False):
        if count.cells[0].startswith("MAXLINES") and sum(map(bool, names.cells)) > 1:
            width = len(names.cells)
            stated = units.cells if units.line == names.line + 1 else ()
            cells = tuple(" ".join(cell.split()) for cell in names.cells)
            lines = (names.line, units.line) if stated else (names.line,)
            return Heading(cells, (*stated, *[""] * width)[:width], above[-1].line, lines)
    return None
