"""A gathered grid to a finished table, with a notice for everything that was left out."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from labtool.importing import clock, numbers
from labtool.importing.cells import Code, Row
from labtool.importing.finder import TableFinder
from labtool.importing.grid import Grid
from labtool.importing.labels import column_unit, is_unit
from labtool.importing.layout import Layout, lay_out, stray_lines
from labtool.importing.numbers import Convention
from labtool.importing.row_order import order_notices
from labtool.importing.store import Codes
from labtool.importing.table import Candidate, FoundColumn, FoundTable
from labtool.importing.unit_columns import settle_unit_columns
from labtool.importing.vocabulary import Meaning, meanings
from labtool.measurements import Array
from labtool.notices import Legacy, Notice

Lines = NDArray[np.integer]


def candidates(
    finder: TableFinder, *, sheet: str = "", separator: str | None = None, decimal: str | None
) -> Iterator[Candidate]:
    for grid in finder.grids:
        heading = grid.heading
        filled = [held for held in grid.shape if held is not Code.EMPTY]
        likeness = (sum(held is not Code.TEXT for held in filled) / len(filled)) ** 2
        if heading is None and len(grid) < 3 and likeness <= 0.25:
            continue  # a sentence or a setting with a number in it
        if heading is None and (turned := _turned(grid, finder)):
            yield from candidates(turned, sheet=sheet, separator=separator, decimal=decimal)
            continue
        headers = zip(heading.names, heading.units, strict=True) if heading else ()
        likeness *= (0.25 if grid.first.labelled else 1) * (1 if heading else 0.5)
        yield Candidate(
            sheet or f"line {grid.lines[0]}",
            len(grid),
            [(name, column_unit(name, unit)[0]) for name, unit in headers],
            functools.partial(_assemble, grid, finder, separator, decimal),
            likeness if len(filled) > 1 else likeness / 4,
        )


def _turned(grid: Grid, finder: TableFinder) -> TableFinder | None:
    """The table with rows and columns exchanged, if it is the only one and runs along its rows."""
    rows = grid.few_rows
    if len(finder.grids) > 1 or not 2 <= len(rows) == len(grid):
        return None
    if not all(row.labelled and row.numbers > len(rows) for row in rows):
        return None
    turned = TableFinder()
    turned.simulated = finder.simulated
    for cells in itertools.zip_longest(*(row.cells for row in rows), fillvalue=""):
        turned.add(Row.of(grid.first.line, cells))
    return turned if len(turned.grids) == 1 and turned.grids[0].heading else None


def _assemble(
    grid: Grid, finder: TableFinder, separator: str | None, decimal: str | None
) -> FoundTable:
    convention = Convention(grid.decimal_marks, decimal, separator)
    layout = lay_out(grid, convention)
    lines = grid.lines[layout.kept]
    columns, notices = [], [*layout.notices, *stray_lines(grid, finder.grids, finder.garbled)]
    for index in range(len(layout.names)):
        column, column_notices = _column(grid, layout, index, lines, convention)
        columns.append(column)
        notices += column_notices
    notices += settle_unit_columns(grid, columns)
    if grid.heading and grid.heading.timing and np.isnan(columns[0].values).all():
        columns[0] = replace(columns[0], values=_sample_times(grid)[layout.kept])
    notices += order_notices(grid, columns, lines)
    return FoundTable(tuple(columns), tuple(notices), finder.simulated)


def _column(
    grid: Grid, layout: Layout, index: int, lines: Lines, convention: Convention
) -> tuple[FoundColumn, list[Notice]]:
    name = layout.names[index]
    codes, values = grid.column(index)
    codes, values = codes[layout.kept], values[layout.kept]
    unit, notices = column_unit(name, layout.units[index], layout.names)
    if codes.min() >= Code.NUMBER:
        damaged = _clean(name, codes, values, lines, convention, notices)
        return FoundColumn(name, unit, values, damaged), notices
    is_number = codes >= Code.NUMBER
    is_clock = (codes == Code.CLOCK) | (codes == Code.CLOCK_EITHER_ORDER)
    if np.count_nonzero(is_clock) > np.count_nonzero(is_number):
        # A spreadsheet gives the stroke of midnight as a date alone.
        is_clock |= (codes == Code.DATE) & (values >= np.nanmin(values[is_clock]))
        written = grid.first.cells[index] if index < len(grid.first.cells) else ""
        tick = clock.seconds_per_tick(written, f"{name} {layout.units[index]}")
        values = values * (tick or 1) + _dates_beside(grid, layout, index, values, is_clock)
        elapsed = _elapsed(codes, values, is_clock)
        return FoundColumn(name, "s" if tick else None, elapsed), notices
    unreadable = (codes == Code.TEXT) | (codes == Code.DATE) | is_clock
    count = np.count_nonzero(unreadable)
    if count > np.count_nonzero(is_number) and not is_unit(unit or ""):  # labels or remarks
        return FoundColumn(name, None, np.full(len(values), np.nan)), notices
    values[unreadable] = np.nan
    named_steps = unit is None and Meaning.STEP in meanings(name)
    if count and not named_steps and (is_number.any() or np.any(codes == Code.TEXT)):
        example = f" ({grid.first_text[index][:40]!r})" if index in grid.first_text else ""
        message = (
            f"Column {name!r}: {count} of {len(codes)} cells are not numbers and count as "
            f"missing, the first in line {lines[unreadable.argmax()]}{example}."
        )
        notices.append(Legacy("unreadable-cells", message))
    damaged = _clean(name, codes, values, lines, convention, notices)
    return FoundColumn(name, unit, values, damaged), notices


def _dates_beside(
    grid: Grid, layout: Layout, index: int, times: Array, is_clock: numbers.Mask
) -> Array | float:
    """The midnights for times of day whose dates stand in the column before them."""
    if index == 0 or grid.shape[index - 1] is not Code.DATE or times[is_clock].max() >= clock.DAY:
        return 0.0
    codes, dates = grid.column(index - 1)
    codes, dates = codes[layout.kept], dates[layout.kept]
    # A logger may print the day on which it started in every row.
    known = (codes[is_clock] == Code.DATE).all() and np.ptp(dates[is_clock]) > 0
    return dates if known else 0.0


def _elapsed(codes: Codes, values: Array, is_clock: numbers.Mask) -> Array:
    seconds = np.full(len(values), np.nan)
    seconds[is_clock] = clock.elapsed(values[is_clock], codes[is_clock] == Code.CLOCK_EITHER_ORDER)
    return seconds


def _clean(
    name: str,
    codes: Codes,
    values: Array,
    lines: Lines,
    convention: Convention,
    notices: list[Notice],
) -> bool:
    """Make `values` the true readings, in place. Tells whether the column is damaged."""
    numbers.settle_marks(name, codes, values, lines, convention)
    invalid = numbers.invalid_readings(values) | (codes == Code.INVALID)
    if invalid.any():
        values[invalid] = np.nan
        notices.append(numbers.invalid_notice(name, invalid, lines, "line"))
    lost = numbers.lost_marks(codes, values, convention)
    if lost is None:
        return False
    untrusted, first = lost
    values[untrusted] = np.nan
    message = (
        f"Column {name!r} is damaged from line {lines[first]}: numbers have lost their decimal "
        "mark and gained thousands marks, as when a spreadsheet saves a file written with the "
        f"other mark. {np.count_nonzero(untrusted)} cells cannot be trusted and count as missing, "
        "and the column is not used unless it is named. Export the file again."
    )
    notices.append(Legacy("damaged-column", message))
    return True


def _sample_times(grid: Grid) -> Array:
    """Times for a file that gives only the start and the step of each segment."""
    times = np.empty(len(grid))
    ends = [*(segment.row for segment in grid.segments[1:]), len(grid)]
    earliest = -np.inf
    for (row, heading), end in zip(grid.segments, ends, strict=True):
        start, step = heading.timing or (np.nan, np.nan)
        times[row:end] = max(start, earliest) + step * np.arange(end - row)
        earliest = times[end - 1] + step
    return times
