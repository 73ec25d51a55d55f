"""Which name belongs to which column, and which rows line up with them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labtool.importing.cells import Code
from labtool.importing.grid import Grid
from labtool.importing.labels import distinct_names, split_header
from labtool.importing.numbers import Convention, Mask
from labtool.importing.split_numbers import refuse_split_numbers
from labtool.importing.vocabulary import Meaning, meanings
from labtool.notices import Legacy, Notice
from labtool.units import Kind, kind_of

_RARE = 0.05
_ROWS_OF_RESULTS = 2  # below a table, such as the slope of a fitted line
_FEWEST_ADDENDS = 4  # with fewer, even steps add up too: 0, 5, 10, 15
_KINDS = {
    Meaning.TIME: Kind.TIME,
    Meaning.LOAD: Kind.FORCE,
    Meaning.DEFLECTION: Kind.LENGTH,
    Meaning.TRAVEL: Kind.LENGTH,
    Meaning.STRAIN: Kind.STRAIN,
}


@dataclass(frozen=True, eq=False)
class Layout:
    names: list[str]
    units: list[str]
    kept: Mask | slice
    notices: list[Notice]


def lay_out(grid: Grid, convention: Convention) -> Layout:
    names = list(grid.heading.names) if grid.heading else []
    units = list(grid.heading.units) if grid.heading else []
    lines, widths = grid.lines, grid.widths
    usual = int(widths[0]) if widths.min() == widths.max() else int(np.bincount(widths).argmax())
    notices = []
    long = grid.reach_past(len(names) or usual)
    refuse_split_numbers(grid, long, convention)
    if long.all() and _lacks_first_name(grid, names, usual):
        names, units = ["", *names], ["", *units]
    elif names and long.mean() > 0.5:
        message = (
            f"The header in line {grid.segments[0].heading.line} has fewer names than the rows "
            "have cells. The names are taken from the left; check that they fit their columns."
        )
        notices.append(Legacy("unnamed-columns", message))
    if _units_are_shifted(grid, names, units):
        message = (
            f"The units in the header that ends in line {grid.segments[0].heading.line} do not "
            "line up with the names and readings, so none is taken. Mend the file, or check "
            "the names and give each unit with --unit."
        )
        notices.append(Legacy("conflicting-units", message))
        units = []
    needed = max(index + 1 for index, held in enumerate(grid.shape) if held >= Code.CLOCK)
    short = widths < min(usual, needed)
    # Between spaces, nothing shows which cell is the missing one.
    torn = short if convention.separator == " " or short.mean() <= _RARE else False
    uneven = (long & (long.mean() <= 0.5)) | torn
    if uneven.any():
        notices.append(_left_out(lines[uneven], "more or fewer cells than the others"))
    if _is_numbering(grid):
        uneven[0] = True
        notices.append(_left_out(lines[:1], "the numbers of the columns"))
    if grid.last_section and len(grid) - grid.last_section <= _ROWS_OF_RESULTS:
        uneven[grid.last_section :] = True
        notices.append(_left_out(lines[grid.last_section :], "numbers under another title"))
    if not uneven[-1] and _ends_in_totals(grid, ~uneven):
        uneven[-1] = True
        notices.append(_left_out(lines[-1:], "the sums of the columns"))
    kept = ~uneven if uneven.any() else slice(None)
    used = [index + 1 for index in range(len(grid.shape)) if grid.column(index)[0][kept].any()]
    width = max([*used, *(index + 1 for index, name in enumerate(names) if name)], default=0)
    padding = [""] * width
    units += padding
    for index, unit in grid.cell_units.items():
        units[index] = unit
    if grid.first_bracketed and grid.first_bracketed in lines[kept]:
        message = (
            f"Numbers in brackets are read as negative, the first in line {grid.first_bracketed}."
        )
        notices.append(Legacy("numbers-in-brackets", message))
    return Layout(distinct_names([*names, *padding][:width]), units, kept, notices)


def _units_are_shifted(grid: Grid, names: list[str], units: list[str]) -> bool:
    """A row of units with a cell too few or too many would give columns their neighbours' units."""
    kinds = [kind_of(unit) for unit in units]
    filled = [held is not Code.EMPTY for held in grid.shape] + [False] * len(units)
    if any(kind and not (names[index] or filled[index]) for index, kind in enumerate(kinds)):
        return any(
            held is Code.NUMBER and not u for held, u in zip(grid.shape, units, strict=False)
        )
    named = [{_KINDS[word] for word in meanings(name) if word in _KINDS} for name in names]

    def fits(moved: list[Kind | None]) -> list[bool]:
        return [kind in own for kind, own in zip(moved, named, strict=True) if kind and own]

    others = [[None, *kinds[:-1]]] if units and not units[-1] else []
    others += [[*kinds[1:], None]] if units and not units[0] else []
    return not all(fits(kinds)) and any(
        all(fits(moved)) and sum(fits(moved)) > sum(fits(kinds)) for moved in others
    )


def _is_numbering(grid: Grid) -> bool:
    """Forms number their columns in a row below the names."""
    first, width = grid.first, grid.first.numbers
    if not grid.heading or len(grid) < 2 or width < 2:
        return False
    if [abs(value) for value in first.values[:width]] != list(range(1, width + 1)):
        return False
    plain = all(code is Code.NUMBER for code in first.codes[:width])
    starts_again = grid.column(0)[1][1] in (0, 1) and width > 2
    return plain and (first.cells[0].startswith("(") or starts_again)


def _ends_in_totals(grid: Grid, kept: Mask) -> bool:
    """Whether every number in the last row is the sum of those above it."""
    telling = False
    for index in range(len(grid.shape)):
        codes, values = grid.column(index)
        if codes[-1] < Code.NUMBER:
            continue
        addends = kept[:-1] & (codes[:-1] >= Code.NUMBER) & (values[:-1] != 0)
        if not np.isclose(values[:-1].sum(where=addends), values[-1], rtol=0.005):
            return False
        if np.count_nonzero(addends) >= _FEWEST_ADDENDS:
            telling |= abs(values[-1]) > 2 * np.abs(values[:-1][addends]).max()
    return telling


def _lacks_first_name(grid: Grid, names: Sequence[str], width: int) -> bool:
    """R and some loggers write no name over a first column of row numbers or clock times."""
    if len(names) != width - 1:
        return False
    if grid.shape[0] in (Code.CLOCK, Code.CLOCK_EITHER_ORDER):
        return Meaning.TIME not in meanings(split_header(names[0])[0])
    counts = len(grid) > 2 and bool(np.all(np.diff(grid.column(0)[1]) == 1))
    # A first column of whole seconds or load steps counts up too, but has no second one like it.
    named_time = Meaning.TIME in meanings(split_header(names[0])[0])
    return counts and (not named_time or bool(np.all(np.diff(grid.column(1)[1]) > 0)))


def _left_out(lines: NDArray[np.integer], fault: str) -> Notice:
    where = f"Line {lines[0]} has" if len(lines) == 1 else f"{len(lines)} lines have"
    rest = "is left out" if len(lines) == 1 else f"are left out; the first is line {lines[0]}"
    return Legacy("lines-left-out", f"{where} {fault} and {rest}.")


def stray_lines(grid: Grid, others: Sequence[Grid], garbled: Sequence[int]) -> Iterator[Notice]:
    """Lines that look much like rows, but went to no table of their own."""
    start = grid.segments[0].heading.line if grid.segments else grid.lines[0]
    for other in others:
        # A logger that was already running prints its header when it is next reset.
        alike = other.shape == grid.shape and len(other) > 2 and not other.first.labelled
        if alike and other.heading is None and other.lines[-1] < start:
            yield _left_out(other.lines, "readings above the header")
    enough = grid.shape.count(Code.NUMBER) - 1
    strays = [
        other.lines
        for other in others
        if other is not grid and other.heading in (None, grid.heading)
        if not other.first.labelled or other.first.garbled or other.first.numbers >= enough
    ]
    lines = np.sort(np.concatenate([np.array(garbled, np.uint32), *strays]))
    # What stands between the last row and a repeated header belongs to that header.
    following = np.searchsorted(grid.lines, lines)
    lines = lines[(lines > start) & ~np.isin(following, [part.row for part in grid.segments[1:]])]
    if len(lines):
        yield _left_out(lines, "numbers that do not fit the table's columns")
