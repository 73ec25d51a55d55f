"""Which name belongs to which column of a table, and which rows line up with them."""

import re
from collections.abc import Sequence

import numpy as np

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.importing.grid.cells import CLOCKS, Cell, Lines, Mask
from labtool.importing.labels import distinct_names, says
from labtool.importing.table.finder import TableFinder, TableGrid
from labtool.importing.table.ledger import Fate, Ledger
from labtool.importing.table.numbers import Convention
from labtool.importing.vocabulary import Meaning, named_kinds, names_remarks
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.remedies import Remedy
from labtool.units import Kind, kind_of

_RARE = 0.05
_ROWS_OF_RESULTS = 2  # below a table, such as the slope of a fitted line
_FEWEST_ADDENDS = 4  # with fewer, even steps add up too: 0, 5, 10, 15


@frozen(eq=False)
class Layout:
    """A table's names and units, column by column, and which rows are kept and why."""

    names: list[str]
    units: list[str]
    kept: Mask | slice
    notices: list[Notice]
    ledger: Ledger


@np.errstate(over="ignore", invalid="ignore")  # markers of overload are still among the values
def lay_out(grid: TableGrid, finder: TableFinder, convention: Convention) -> Layout:
    """Match the heading to the columns, and leave out the rows that are no readings."""
    names = list(grid.heading.names) if grid.heading else []
    units = list(grid.heading.units) if grid.heading else []
    widths = grid.widths
    usual = int(widths[0]) if widths.min() == widths.max() else int(np.bincount(widths).argmax())
    notices = []
    if finder.sheet.stamps and sum(map(bool, names)) > usual and Meaning.TIME in says(names[0]):
        names, units = names[1:], units[1:]  # it names the time that the terminal put in front
    long = grid.reach_past(len(names) or usual)
    _refuse_split_numbers(grid, long, convention)
    if long.all() and _lacks_first_name(grid, names, usual):
        names, units = ["", *names], ["", *units]
    elif names and long.mean() > 0.5:
        notices.append(Notice.check("unnamed-columns", line=grid.segments[0].heading.line))
    if _units_are_shifted(grid, names, units):
        line = grid.segments[0].heading.line
        notices.append(Notice.check("conflicting-units/shifted", Remedy("give-units"), line=line))
        units = []
    ledger = account_for(grid, finder)
    left_out = _leave_out_rows(grid, long, usual, convention, ledger)
    kept = ~left_out if left_out.any() else slice(None)
    used = [index + 1 for index in range(len(grid.shape)) if grid.column(index)[0][kept].any()]
    width = max([*used, *(index + 1 for index, name in enumerate(names) if name)], default=0)
    units += [""] * max(width, len(grid.shape))
    for index, unit in grid.cell_units.items():
        units[index] = unit
    if grid.first_bracketed and grid.first_bracketed in grid.lines[kept]:
        notices.append(Notice.check("numbers-in-brackets", line=grid.first_bracketed))
    return Layout(distinct_names([*names, *[""] * width][:width]), units, kept, notices, ledger)


def _leave_out_rows(
    grid: TableGrid, long: Mask, usual: int, convention: Convention, ledger: Ledger
) -> Mask:
    """Return the gathered rows that are no readings after all, and enter each in the ledger."""
    left_out = np.zeros(len(grid), bool)

    def leave_out(fate: Fate, rows: Mask | slice) -> None:
        left_out[rows] = True
        ledger.mark(fate, grid.lines[rows])

    needed = max((i + 1 for i, held in enumerate(grid.shape) if held >= Cell.CLOCK), default=0)
    short = grid.widths < min(usual, needed)
    # Between spaces, nothing shows which cell is the missing one.
    torn = short if convention.separator == " " or short.mean() <= _RARE else False
    leave_out(Fate.UNEVEN, (long & (long.mean() <= 0.5)) | torn)
    if _is_numbering(grid):
        leave_out(Fate.NUMBERING, np.s_[:1])
    if grid.last_section and len(grid) - grid.last_section <= _ROWS_OF_RESULTS:
        leave_out(Fate.OTHER_TITLE, np.s_[grid.last_section :])
    if not left_out[-1] and _ends_in_totals(grid, ~left_out):
        leave_out(Fate.SUMS, np.s_[-1:])
    if left_out.all():
        raise LabtoolError(
            phrase("no row of the table in line {line} fits its columns", line=grid.lines[0])
        )
    return left_out


def _units_are_shifted(grid: TableGrid, names: list[str], units: list[str]) -> bool:
    """Whether the row of units lacks or gains a cell, giving columns their neighbours' units."""
    kinds = [kind_of(unit) for unit in units]
    filled = [held is not Cell.EMPTY for held in grid.shape] + [False] * len(units)
    if any(kind and not (names[index] or filled[index]) for index, kind in enumerate(kinds)):
        return any(
            held is Cell.NUMBER and not u for held, u in zip(grid.shape, units, strict=False)
        )
    named = [named_kinds(name) for name in names]

    def fits(moved: list[Kind | None]) -> list[bool]:
        return [kind in own for kind, own in zip(moved, named, strict=True) if kind and own]

    others = [[None, *kinds[:-1]]] if units and not units[-1] else []
    others += [[*kinds[1:], None]] if units and not units[0] else []
    return not all(fits(kinds)) and any(
        all(fits(moved)) and sum(fits(moved)) > sum(fits(kinds)) for moved in others
    )


def _is_numbering(grid: TableGrid) -> bool:
    """Whether the first row only numbers the columns, as on a printed form."""
    first, width = grid.first, grid.first.numbers
    if not grid.heading or len(grid) < 2 or width < 2:
        return False
    if [abs(value) for value in first.values[:width]] != list(range(1, width + 1)):
        return False
    plain = all(code is Cell.NUMBER for code in first.codes[:width])
    starts_again = grid.column(0)[1][1] in (0, 1) and width > 2
    return plain and (first.cells[0].startswith("(") or starts_again)


def _ends_in_totals(grid: TableGrid, kept: Mask) -> bool:
    """Whether every number in the last row is the sum of those above it."""
    telling = False
    for index in range(len(grid.shape)):
        codes, values = grid.column(index)
        if codes[-1] < Cell.NUMBER:
            continue
        addends = kept[:-1] & (codes[:-1] >= Cell.NUMBER) & (values[:-1] != 0)
        if not np.isclose(values[:-1].sum(where=addends), values[-1], rtol=0.005):
            return False
        if np.count_nonzero(addends) >= _FEWEST_ADDENDS:
            telling |= abs(values[-1]) > 2 * np.abs(values[:-1][addends]).max()
    return telling


def _lacks_first_name(grid: TableGrid, names: Sequence[str], width: int) -> bool:
    """Whether a first column of row numbers or clock times has no name, as R writes it."""
    if len(names) != width - 1:
        return False
    named_time = Meaning.TIME in says(names[0])
    if grid.shape[0] in CLOCKS:
        return not named_time
    counts = len(grid) > 2 and bool(np.all(np.diff(grid.column(0)[1]) == 1))
    # A first column of whole seconds or load steps counts up too, but has no second one like it.
    return counts and (not named_time or bool(np.all(np.diff(grid.column(1)[1]) > 0)))


def account_for(grid: TableGrid, finder: TableFinder) -> Ledger:
    """Give a fate to every line that the finder saw, with `grid` as the table that is read."""
    ledger = Ledger(finder.last_line)
    for fate, passed in finder.passed.items():
        ledger.mark(fate, passed)
    start = grid.segments[0].heading.line if grid.segments else int(grid.lines[0])
    repeats = np.zeros(len(grid) + 1, bool)
    repeats[[place.row for place in grid.segments[1:]]] = True

    def among_rows(lines: Lines) -> Lines:
        # What stands between the last row and a repeated header belongs to that header.
        return lines[(lines > start) & ~repeats[np.searchsorted(grid.lines, lines)]]

    ledger.mark(Fate.MISFIT, among_rows(np.array(finder.garbled, np.uint32)))
    for other in (other for other in finder.grids if other is not grid):
        heading, first, lines = other.heading, other.first, other.lines
        is_own_table = heading is not None and heading != grid.heading
        if is_own_table:
            ledger.mark(Fate.OTHER_TABLE, [n for p in other.segments for n in p.heading.lines])
        ledger.mark(Fate.OTHER_TABLE if is_own_table else Fate.SETTINGS, lines)
        nearly_whole = first.numbers >= grid.shape.count(Cell.NUMBER) - 1
        like_rows = not first.labelled or first.garbled or nearly_whole
        doubtful = Fate.LOOKALIKE if is_own_table else Fate.MISFIT
        if len(other) > 2 and _is_alike(other, grid):
            ledger.mark(doubtful, among_rows(lines) if first.labelled else lines[lines > start])
        elif like_rows and not (is_own_table and heading and heading.convincing):
            ledger.mark(Fate.MISFIT, among_rows(lines))
        # A logger that was already running prints its header when it is next reset.
        if len(other) > 2 and other.shape == grid.shape:
            ledger.mark(doubtful if heading else Fate.ABOVE_HEADER, lines[lines < start])
    ledger.mark(Fate.HEADER, [line for place in grid.segments for line in place.heading.lines])
    ledger.mark(Fate.READING, grid.lines)
    return ledger


def _is_alike(other: TableGrid, grid: TableGrid) -> bool:
    """Whether `other` has numbers in at least half of the columns where `grid` has them."""
    pairs = zip(other.shape, grid.shape, strict=False)
    shared = sum(theirs is ours is Cell.NUMBER for theirs, ours in pairs)
    return 2 * shared >= grid.shape.count(Cell.NUMBER)


def _refuse_split_numbers(grid: TableGrid, long: Mask, convention: Convention) -> None:
    """Refuse a table whose separator also stands inside numbers. `long` rows have extra cells."""
    spaced = convention.separator == " "
    if spaced and (found := re.search(r"(?<!\S)[-+]?\d+, \d\S*", " ".join(grid.first.cells))):
        raise LabtoolError(
            phrase(
                "line {line}: {found!r} could be one number or two; remove the spaces after "
                "decimal commas",
                line=grid.first.line,
                found=found[0],
            ),
            Remedy("say-comma-separates"),
        )
    many = np.count_nonzero(long) >= min(3, len(long))
    all_alike = long.all() and grid.widths.min() == grid.widths.max()
    only_names_lack = all_alike and (convention.seen or spaced)
    if convention.separator in (",", " ") and many and not only_names_lack:
        mark = phrase("The space") if spaced else phrase("The comma")
        raise LabtoolError(
            phrase(
                "line {line} has more cells than the table has columns. {mark} seems both to "
                "separate the cells and to mark decimals or thousands; save the file with "
                "semicolons or tabs between the cells",
                line=grid.lines[long.argmax()],
                mark=mark,
            )
        )
    _refuse_spill_into_remarks(grid, convention)


def _refuse_spill_into_remarks(grid: TableGrid, convention: Convention) -> None:
    """Refuse numbers that were split at their decimal commas and so fill the spare columns."""
    if convention.separator != "," or convention.given or grid.heading is None:
        return
    names, units = grid.heading.names, grid.heading.units
    spare = len(names)
    while spare and (names_remarks(names[spare - 1]) or not (names[spare - 1] or units[spare - 1])):
        spare -= 1
    if not 0 < spare < len(names):
        return
    spilt = grid.reach_past(spare)
    if spilt.mean() <= 0.5:
        return
    if any(np.any(grid.column(index)[0] > Cell.NUMBER) for index in range(len(names))):
        return
    raise LabtoolError(
        phrase(
            "line {line} has only whole numbers, and more of them than there are columns for "
            "readings. The comma seems both to separate the cells and to mark decimals; save the "
            "file with semicolons or tabs between the cells",
            line=grid.lines[spilt.argmax()],
        ),
        Remedy("say-numbers-are-whole"),
    )
