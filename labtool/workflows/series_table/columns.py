"""A block's columns as names and as numbers in internal units. No unit is ever guessed."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from labtool import units
from labtool.errors import LabtoolError
from labtool.importing.cells import DECIMAL, Code, Row, read_cell
from labtool.importing.numbers import Convention, settle_marks
from labtool.importing.overrides import with_units
from labtool.importing.profile import DECIMAL_MARKS, ImportProfile
from labtool.measurements import Array, Channel
from labtool.notices import Journal
from labtool.workflows.series_table.headings import KINDS, SIZES, Heading, assign
from labtool.workflows.series_table.rows import Block, cell_of
from labtool.workflows.series_table.specimen_rows import specimen_rows

_WITH_UNIT = re.compile(r"([-+−]?[.,]?\d[\d.,' ]*(?:[eE][-+]?\d+)?) ?([^\d\s.,].*)")
# What a spreadsheet's merged cells hold for several rows.
_SHARED = ("group", "material", "ends", "length", "slenderness")


@dataclass(frozen=True)
class Line:
    """One specimen's cells, by key. What is empty is left out."""

    number: int
    names: Mapping[str, str]
    values: Mapping[str, float]
    lacking: frozenset[str]  # the table has a column of numbers for it, but this row has none


def _read(row: Row, index: int) -> tuple[Code, float, str | None]:
    """A cell may bring its own unit."""
    cell = cell_of(row, index)
    if cell and row.codes[index] is Code.TEXT and (match := _WITH_UNIT.fullmatch(cell)):
        return (*read_cell(match[1].strip()), match[2])
    return (row.codes[index], row.values[index], None) if cell else (Code.EMPTY, math.nan, None)


def _factor(key: str, name: str, unit: str | None) -> float:
    if key not in KINDS:
        return 1.0
    example = "kN" if key == "load" else KINDS[key].value
    mend = f'give it like --unit "{name}={example}"'
    if unit is None:
        raise LabtoolError(f"column {name!r} has no unit; {mend}")
    try:
        return units.factor(unit, KINDS[key])
    except units.UnitError:
        raise LabtoolError(
            f"{unit!r} in column {name!r} is no unit of {KINDS[key].label}; {mend}"
        ) from None


def _numbers(
    block: Block, rows: list[Row], found: Mapping[str, int], profile: ImportProfile
) -> dict[str, Array]:
    numeric = {key: index for key, index in found.items() if key in KINDS or key == "slenderness"}
    cells = {key: [_read(row, index) for row in rows] for key, index in numeric.items()}
    seen = {code for column in cells.values() for code, _, _ in column}
    marks = frozenset(mark for mark, code in DECIMAL.items() if code in seen)
    convention = Convention(marks, DECIMAL_MARKS.get(profile.decimal or ""), block.separator)
    # With 1 in place of its values, a channel comes back as its scale and unit.
    scales = with_units(
        [Channel(h.text, None, h.unit, np.ones(1)) for h in block.headings], profile
    )
    lines, columns = np.array([row.line for row in rows]), {}
    for key, column in cells.items():
        scale = scales[numeric[key]]
        codes = np.array([code for code, _, _ in column], np.uint8)
        values = np.where(codes >= Code.NUMBER, [value for _, value, _ in column], np.nan)
        settle_marks(scale.name, codes, values, lines, convention)
        for number in np.flatnonzero(~np.isnan(values)):
            own = column[number][2]
            if own and not units.kind_of(own):
                values[number] = np.nan
            else:
                values[number] *= _factor(key, scale.name, own or scale.unit) * (
                    1 if own else scale.values[0]
                )
        columns[key] = values
    return columns


def _source_rows(rows: list[Row], index: int, name: str, journal: Journal) -> Sequence[int]:
    """For each row, the one that holds its value: the one above, in a column of merged cells."""
    filled = [bool(cell_of(row, index)) for row in rows]
    if not filled[0] or sum(filled) > 0.6 * len(rows):
        return range(len(rows))
    journal.warn("filled-down", f"Empty cells of column {name!r} take the value above them.")
    return list(itertools.accumulate((n * full for n, full in enumerate(filled)), max))


def _with_id(headings: list[Heading], rows: list[Row], found: dict[str, int]) -> dict[str, int]:
    """A first column of distinct labels names the specimens, whatever it is called."""
    cells = [cell_of(row, 0) for row in rows]
    if "id" in found or 0 in found.values() or headings[0].unit or len(set(cells)) < len(cells):
        return found
    return {**found, "id": 0}


def read_lines(
    block: Block, profile: ImportProfile, named: Mapping[str, str], journal: Journal
) -> tuple[list[Line], dict[str, str]]:
    """The specimens' lines, and the heading that each key was read from."""
    blanks = [Channel(h.text, None, h.unit, np.ones(1)) for h in block.headings]
    headings = [Heading(channel.name, channel.unit) for channel in with_units(blanks, profile)]
    found = assign(headings, named)
    if not found.keys() & {"load", "stress"}:
        raise LabtoolError("no column holds the measured peak load; name it with --load")
    rows, titles = specimen_rows(block, found, journal)
    if not rows:
        return [], {}
    found = _with_id(headings, rows, found)
    found = {
        key: i for key, i in found.items() if key == "load" or any(cell_of(r, i) for r in rows)
    }
    used = {key: headings[index].text for key, index in found.items()}
    numbers = _numbers(block, rows, found, profile)
    # Among both round and rectangular bars, an empty size is one that the bar does not have.
    shared = _SHARED if {"diameter", "width"} <= found.keys() else (*_SHARED, *SIZES)
    sources = {
        key: _source_rows(rows, index, used[key], journal) if key in shared else range(len(rows))
        for key, index in found.items()
    }
    lines = []
    for number, (row, title) in enumerate(zip(rows, titles, strict=True)):
        cells = {key: cell_of(rows[sources[key][number]], index) for key, index in found.items()}
        values = {key: float(column[sources[key][number]]) for key, column in numbers.items()}
        names = {key: cell for key, cell in {"group": title, **cells}.items() if cell}
        known = {key: value for key, value in values.items() if not math.isnan(value)}
        lines.append(Line(row.line, names, known, frozenset(values.keys() - known)))
    return lines, used
