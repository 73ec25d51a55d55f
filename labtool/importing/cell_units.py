"""Columns in which the unit is typed beside the numbers, as in `12.5 kN`."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from labtool.importing.cells import Code, Row, read_cell
from labtool.importing.labels import is_unit

_QUANTITY = re.compile(r"(.{0,30}?[\d.,]) ?((?:[^\W\d]|[%‰°])\D{0,12})")


def split_quantity(cell: str) -> tuple[str, str] | None:
    match = _QUANTITY.fullmatch(cell)
    if match and read_cell(match[1])[0] >= Code.NUMBER and is_unit(match[2]):
        return match[1], match[2]
    return None


def units_in_cells(rows: Iterable[Row]) -> dict[int, str]:
    """By column, a unit that most readings carry. A lone `50 kN` may be a sensor's range."""
    seen: dict[int, Counter[str]] = defaultdict(Counter)
    for row in rows:
        for index, (cell, code) in enumerate(zip(row.cells, row.codes, strict=True)):
            if code >= Code.NUMBER:
                seen[index][""] += 1
            elif code is Code.TEXT and (parts := split_quantity(cell)):
                seen[index][parts[1]] += 1
    commonest = {index: counts.most_common(1)[0] for index, counts in seen.items()}
    return {index: unit for index, (unit, count) in commonest.items() if unit and count > 1}


def without_units(row: Row, units: Mapping[int, str]) -> Row:
    """The row with those units moved out of its cells. Any other unit leaves its cell text."""
    cells, taken = list(row.cells), {}
    for index, unit in units.items():
        parts = split_quantity(cells[index]) if index < len(cells) else None
        if parts and parts[1] == unit:
            cells[index], taken[index] = parts
    return Row.of(row.line, cells, row.spaced)._replace(units=taken) if taken else row
