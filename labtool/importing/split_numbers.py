"""Where the separator also stands inside numbers, no cell is sure of its column."""

import re

import numpy as np

from labtool.errors import LabtoolError
from labtool.importing.cells import Code
from labtool.importing.grid import Grid
from labtool.importing.numbers import Convention, Mask
from labtool.importing.vocabulary import names_remarks


def refuse_split_numbers(grid: Grid, long: Mask, convention: Convention) -> None:
    """`long` marks the rows that have numbers beyond the table's width."""
    _refuse_spaced_decimals(grid, convention)
    _refuse_extra_cells(grid, long, convention)
    _refuse_spill_into_remarks(grid, convention)


def _refuse_spaced_decimals(grid: Grid, convention: Convention) -> None:
    if convention.separator != " ":
        return
    if found := re.search(r"(?<!\S)[-+]?\d+, \d\S*", " ".join(grid.first.cells)):
        raise LabtoolError(
            f"line {grid.first.line}: {found[0]!r} could be one number or two; remove the spaces "
            "after decimal commas, or give --separator comma"
        )


def _refuse_extra_cells(grid: Grid, long: Mask, convention: Convention) -> None:
    if convention.separator not in (",", " ") or np.count_nonzero(long) < min(3, len(long)):
        return
    plainly_extra = convention.seen or convention.separator == " "
    if long.all() and grid.widths.min() == grid.widths.max() and plainly_extra:
        return
    mark = "comma" if convention.separator == "," else "space"
    raise LabtoolError(
        f"line {grid.lines[long.argmax()]} has more cells than the table has columns. The "
        f"{mark} seems both to separate the cells and to mark decimals or thousands; save the "
        "file with semicolons or tabs between the cells"
    )


def _refuse_spill_into_remarks(grid: Grid, convention: Convention) -> None:
    """Numbers split at their decimal commas may fill the spare columns, and so seem to fit."""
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
    if any(np.any(grid.column(index)[0] > Code.NUMBER) for index in range(len(names))):
        return
    raise LabtoolError(
        f"line {grid.lines[spilt.argmax()]} has only whole numbers, and more "
        "of them than there are columns for readings. The comma seems both to separate the cells "
        "and to mark decimals; save the file with semicolons or tabs between the cells. If the "
        "readings are whole numbers, give --decimal point"
    )
