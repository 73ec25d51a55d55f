"""Columns that hold the unit of the readings beside them, which may change from row to row."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from labtool import units
from labtool.importing.grid.cells import Cell
from labtool.importing.labels import says
from labtool.importing.table.finder import TableGrid
from labtool.importing.table.layout import Layout
from labtool.importing.table.numbers import affected
from labtool.importing.vocabulary import (
    QUANTITIES,
    meanings,
    named_kinds,
    names_labels,
    names_units,
)
from labtool.measurements import Array, Channel
from labtool.notices import Journal
from labtool.remedies import Remedy
from labtool.units import Kind

_NEARLY_ALL = 0.8


def unit_columns(grid: TableGrid, layout: Layout) -> dict[int, Array]:
    """Return the columns of units, each cell as its unit's number in `grid.units`, or NaN."""
    found = {}
    for index, name in enumerate(layout.names if grid.units else ()):
        if names_units(name) or name == f"Column {index + 1}":
            codes, values = grid.column(index, layout.kept)
            numbers = np.where(codes == Cell.TEXT, values, np.nan)
            numbers[codes == Cell.EMPTY] = np.inf
            if 2 * np.count_nonzero(np.isfinite(numbers)) > np.count_nonzero(codes):
                found[index] = numbers
    return found


def apply_unit_columns(
    written: Mapping[int, Array],
    columns: list[Channel],
    grid: TableGrid,
    layout: Layout,
    journal: Journal,
) -> None:
    """Give each column the unit that is written beside it, unless its header says another."""
    spellings = list(grid.units)
    # In a row of units, a dash may only say that the unit stands elsewhere.
    known = [replace(column, unit=None) if column.unit == "-" else column for column in columns]
    for index, numbers in written.items():
        counts = Counter(numbers[np.isfinite(numbers)].astype(int).tolist())
        usual = spellings[counts.most_common(1)[0][0]]
        kind = units.kind_of(usual) or Kind.FORCE
        alike = {n: spellings[n] for n in counts if units.kind_of(spellings[n]) is kind}
        owner = _owner(known, index, usual)
        if owner is None or sum(map(counts.__getitem__, alike)) < _NEARLY_ALL * counts.total():
            continue
        column = known[owner]
        if column.unit:
            if other := next(
                (u for u in alike.values() if not units.same_unit(u, column.unit)), None
            ):
                doubt = {"column": column.name, "one": column.unit, "other": other}
                journal.check("conflicting-units/column", Remedy("give-right-unit"), **doubt)
                columns[owner] = known[owner] = replace(column, unit=None)
            continue
        # An empty cell can only mean the usual unit where there is no other.
        factors = np.where(np.isinf(numbers) & (len(counts) == 1), 1.0, np.nan)
        for number, unit in alike.items():
            factors[numbers == number] = units.factor(unit, kind) / units.factor(usual, kind)
        lost = np.isnan(factors) & ~np.isnan(column.values)
        if lost.any():
            lines = grid.lines[layout.kept]
            journal.check("unreadable-cells/unit", **affected(column.name, lost, lines))
        columns[owner] = known[owner] = replace(column, unit=usual, values=column.values * factors)


def _owner(columns: Sequence[Channel], index: int, unit: str) -> int | None:
    """Return the column that a column of units belongs to: by its name, else a neighbour."""
    kind, topic = units.kind_of(unit), meanings(columns[index].name) & QUANTITIES
    named = [i for i, column in enumerate(columns) if i != index and topic & says(column.name)]
    near = [i for i in (index - 1, index + 1) if 0 <= i < len(columns)]

    def suits(column: Channel) -> bool:
        if column.unit:
            return units.kind_of(column.unit) is kind
        kinds = named_kinds(column.name)
        weighed = kind is Kind.MASS and Kind.FORCE in kinds
        signal = kind in (Kind.VOLTAGE, Kind.BRIDGE_OUTPUT)
        return not names_labels(column.name) and (kind in kinds or weighed or signal or not kinds)

    choices = [
        i
        for i in sorted(named, key=lambda i: abs(i - index)) or near
        if suits(columns[i]) and not np.isnan(columns[i].values).all()
    ]
    headed = [i for i in choices if units.same_unit(columns[i].unit or "", unit)]
    # A unit follows its number, unless only the other neighbour's name calls for it.
    bare = [i for i in choices if not columns[i].unit and kind in named_kinds(columns[i].name)]
    return next(iter(bare[:1] + headed + choices), None)
