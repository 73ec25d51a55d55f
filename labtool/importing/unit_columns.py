"""A column called "Unit", which may gainsay the header of the readings beside it."""

from dataclasses import replace

from labtool import units
from labtool.importing.grid import Grid
from labtool.importing.table import FoundColumn
from labtool.importing.vocabulary import names_units
from labtool.notices import Legacy, Notice


def settle_unit_columns(grid: Grid, columns: list[FoundColumn]) -> list[Notice]:
    """Take away, in place, each unit that is in doubt. Only the first rows' texts are known."""
    notices = []
    for index in [index for index, column in enumerate(columns) if names_units(column.name)]:
        cells = [row.cells[index] for row in grid.few_rows if index < len(row.cells)]
        for written in dict.fromkeys(cells):
            if (owner := _gainsaid(columns, index, written)) is None:
                continue
            column = columns[owner]
            message = (
                f"Column {column.name!r} is headed {column.unit!r}, but column "
                f"{columns[index].name!r} says {written!r}, so neither is taken. Give the right "
                "one with --unit."
            )
            notices.append(Legacy("conflicting-units", message))
            columns[owner] = replace(column, unit=None)
    return notices


def _gainsaid(columns: list[FoundColumn], index: int, written: str) -> int | None:
    """The neighbour of this unit's kind, unless one of the two has this very unit."""
    kind = units.kind_of(written)
    if kind is None:
        return None
    headed = {
        beside: columns[beside].unit or ""
        for beside in (index - 1, index + 1)
        if 0 <= beside < len(columns)
    }
    if any(units.same_unit(written, unit) for unit in headed.values()):
        return None
    return next((beside for beside, unit in headed.items() if units.kind_of(unit) is kind), None)
