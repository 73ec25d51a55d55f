"""Sorts the rows of a text file or a sheet into tables, in one pass."""

import re
from collections import deque
from collections.abc import Mapping

from labtool.importing import limits
from labtool.importing.cell_units import without_units
from labtool.importing.cells import Code, Row
from labtool.importing.grid import Grid, Segment
from labtool.importing.headings import find_heading
from labtool.importing.table import Heading
from labtool.importing.vocabulary import names_run

_LONGEST_HEADER = 80
_SIMULATED = re.compile(r"^\W*+simulated\b(?!\W*+(no|false|0)\b)|\(simulated\)", re.IGNORECASE)


def marks_simulated(text: str) -> bool:
    return _SIMULATED.search(text) is not None


def _is_invalid_scan(row: Row) -> bool:
    timed = row.codes[0] in (Code.CLOCK, Code.CLOCK_EITHER_ORDER)
    return timed and Code.INVALID in row.codes and Code.TEXT not in row.codes


class TableFinder:
    def __init__(self, cell_units: Mapping[int, str] | None = None) -> None:
        self.grids: list[Grid] = []
        self.open: Grid | None = None  # the table that a fitting row continues
        self.simulated = False
        self.garbled: list[int] = []  # lines of figures in which no number could be read
        self._cell_units = cell_units
        self._above: deque[Row] = deque(maxlen=_LONGEST_HEADER)
        self._by_heading: dict[Heading, Grid] = {}
        self._recent: list[Grid] = []  # the latest last
        self._lines_of_text = 0

    def add(self, row: Row) -> None:
        if not any(row.codes):
            return
        if self._cell_units:
            row = without_units(row, self._cell_units)
        commented = row.commented
        if self.open is not None and not commented and self.open.fits(row):
            self._add_to(self.open, row)
            if not row.labelled:
                self._above.clear()
            self._lines_of_text = 0
        elif (row.numbers or _is_invalid_scan(row)) and not commented:
            self._start(row)
        else:
            self._pass_text(row)
        self._above.append(row)

    @property
    def open_for_bulk(self) -> Grid | None:
        """The open table, if it is well enough established to take rows unseen."""
        return self.open if self.open and len(self.open) > 2 else None

    def note_bulk(self) -> None:
        """Rows went straight to the open table, so no header stands above the next."""
        self._above.clear()
        self._lines_of_text = 0

    def _pass_text(self, row: Row) -> None:
        self._lines_of_text += 1
        limits.check(self._lines_of_text, limits.MAX_LINES_OF_TEXT, "lines on end without readings")
        self.simulated |= marks_simulated(" ".join(row.cells))
        if row.garbled:
            self.garbled.append(row.line)
        if sum(map(bool, row.codes)) > 1:
            self.open = None

    def _start(self, row: Row) -> None:
        self.simulated |= marks_simulated(" ".join(row.cells))
        heading = find_heading(list(self._above), row)
        grid = self._continued(heading, row)
        if grid is None:
            limits.check(len(self.grids) + 1, limits.MAX_TABLES, "separate tables")
            grid = Grid(heading, row)
            self.grids.append(grid)
            if heading:
                self._by_heading[heading] = grid
        elif heading and heading == grid.heading and heading.line > int(grid.lines[-1]):
            grid.segments.append(Segment(len(grid), heading))
        self._add_to(grid, row)
        self.open = grid
        self._recent = [*(other for other in self._recent[-8:] if other is not grid), grid]

    def _add_to(self, grid: Grid, row: Row) -> None:
        title = self._above[-1] if self._above else None
        if title and len(grid) > 2 and not title.numbers and not title.commented:
            set_apart = title.line > grid.lines[-1] + 1 or sum(map(bool, title.codes)) > 1
            if set_apart and not (grid.segments and grid.segments[-1].row == len(grid)):
                grid.last_section = len(grid)
        if (
            title
            and len(grid)
            and title.line > grid.lines[-1]
            and names_run(title.cells[title.lead])
        ):
            grid.run_titles.append(title.line)
        grid.add(row)

    def _continued(self, heading: Heading | None, row: Row) -> Grid | None:
        """The earlier table that the row takes up again, after a remark or a repeated header."""
        repeated = self._by_heading.get(heading) if heading else None
        if repeated is not None:
            return repeated if repeated.fits(row) else None
        if heading and heading.convincing:
            return None
        fitting = [grid for grid in reversed(self._recent) if grid.fits(row)]
        if heading is None:
            # A line or two of something else must not capture the rows that follow.
            return next((grid for grid in fitting if len(grid) > 2), next(iter(fitting), None))
        whole = heading.names[: len(row.cells)]
        if not row.spaced and len(whole) > 2 and all(whole) and not self._above[-1].commented:
            return None
        return next(
            (grid for grid in fitting if grid.heading and grid.widths[-1] == len(row.cells)), None
        )
