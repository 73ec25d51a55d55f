"""Tables in the sheets of an .xlsx, .xls or .ods workbook."""

import datetime
import itertools
import math
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook

from labtool import units
from labtool.errors import LabtoolError
from labtool.importing import assembly
from labtool.importing.cell_units import units_in_cells
from labtool.importing.cells import Code, Row, read_cell
from labtool.importing.delimited import tables_in
from labtool.importing.finder import TableFinder, marks_simulated
from labtool.importing.grid import Grid
from labtool.importing.labels import column_unit
from labtool.importing.percent_cells import Places, percent_cells, xls_has_percent_cells
from labtool.importing.profile import DECIMAL_MARKS, ImportProfile
from labtool.importing.table import Candidate
from labtool.importing.workbook_size import check_extent, check_size
from labtool.notices import Legacy
from labtool.units import Kind

_SAMPLE_ROWS = 40
_CAREFUL_ROWS = 4


def workbook_tables(path: Path, profile: ImportProfile) -> list[Candidate]:
    found: list[Candidate] = []
    for name, stored, places in _sheets(path):
        percentages = {
            column: [n for n in numbers if n < len(stored) and not _has_own_unit(stored[n])]
            for column, numbers in places.items()
        }
        rows = _as_shown(stored, percentages)
        if rows and len(rows[0]) == 1 and all(isinstance(row[0], str) for row in rows):
            # A text file that was opened with the wrong separator, each line in one cell.
            lines = "".join(f"{row[0]}\n" for row in rows)
            found += tables_in([lines], len(lines), profile, name)
        else:
            finder = _sorted_rows(rows)
            for grid in finder.grids:
                _settle_percentages(grid, percentages)
            finder.simulated |= marks_simulated(name)
            decimal = DECIMAL_MARKS.get(profile.decimal or "")
            found += assembly.candidates(finder, sheet=name, decimal=decimal)
    if not zipfile.is_zipfile(path) and xls_has_percent_cells(path):
        return [_doubting_percentages(candidate) for candidate in found]
    return found


def _is_per_cent(unit: str | None) -> bool:
    return (
        units.kind_of(unit or "") is Kind.STRAIN and units.factor(unit or "", Kind.STRAIN) == 0.01
    )


def _has_own_unit(cells: list[Any]) -> bool:
    """Whether the row is a channel, in a table along rows, of strain that is not in per cent."""
    first = next((cell for cell in cells if cell != ""), None)
    unit = column_unit(first, "")[0] if isinstance(first, str) else None
    return units.kind_of(unit or "") is Kind.STRAIN and not _is_per_cent(unit)


def _settle_percentages(grid: Grid, percentages: Places) -> None:
    """A cell shown as 0.05% is 0.05 in a column of per cent, and 0.0005 in one of mm/mm."""
    headers = zip(grid.heading.names, grid.heading.units, strict=True) if grid.heading else ()
    for index, (name, below) in enumerate(headers):
        if index not in percentages:
            continue
        unit, values = column_unit(name, below)[0], grid.column(index)[1]
        shown = np.isin(grid.lines - 1, percentages[index])
        if unit and not _is_per_cent(unit):
            values[shown] /= 100
        elif not unit and shown.any() and not np.nan_to_num(values[~shown]).any():
            grid.cell_units[index] = "%"


def _doubting_percentages(candidate: Candidate) -> Candidate:
    doubts = (
        Legacy(
            "percent-format",
            f"Column {name!r} is in per cent, and this .xls file has cells formatted as "
            "percentages, which hold a hundredth of what they show. If these are such cells, "
            f'save the file as .xlsx or give --scale "{name}=100".',
        )
        for name, unit in candidate.headers
        if _is_per_cent(unit)
    )
    return replace(candidate, notices=(*candidate.notices, *doubts))


def _sorted_rows(rows: list[list[Any]]) -> TableFinder:
    sample = (row_of(0, cells) for cells in rows[:: len(rows) // _SAMPLE_ROWS + 1])
    finder = TableFinder(cell_units=units_in_cells(sample))
    number = 1
    for filled, alike in itertools.groupby(rows, _plain_numbers):
        run = list(alike)
        careful = run if filled is None else run[:_CAREFUL_ROWS]
        for offset, cells in enumerate(careful):
            finder.add(row_of(number + offset, cells))
        if filled and any(filled):
            _add_numbers(finder, run[len(careful) :], filled, number + len(careful))
        number += len(run)
    return finder


def _plain_numbers(cells: list[Any]) -> list[bool] | None:
    """Which cells hold a number, if all the others are empty."""
    filled = [type(cell) is float or type(cell) is int for cell in cells]
    return filled if sum(filled) + cells.count("") == len(cells) else None


def _add_numbers(finder: TableFinder, rows: list[list[Any]], filled: list[bool], line: int) -> None:
    """More rows like the one before them."""
    if rows and (grid := finder.open_for_bulk):
        values = np.full((len(filled), len(rows)), np.nan)
        values[filled] = list(itertools.compress(zip(*rows, strict=True), filled))
        codes = np.where(filled, Code.NUMBER, Code.EMPTY)[:, None]
        grid.append(line + np.arange(len(rows)), len(filled), codes, values)
        finder.note_bulk()
    else:
        for number, cells in enumerate(rows, line):
            finder.add(row_of(number, cells))


def sheets(path: Path) -> Iterator[tuple[str, list[list[Any]]]]:
    """Each sheet's name and rows. Outside .xls files, a cell shown as 12% is 12."""
    return ((name, _as_shown(rows, places)) for name, rows, places in _sheets(path))


def _as_shown(rows: list[list[Any]], percentages: Places) -> list[list[Any]]:
    for column, numbers in percentages.items():
        for cells in (rows[number] for number in numbers if number < len(rows)):
            if column < len(cells) and type(cells[column]) in (int, float):
                cells[column] = float(f"{cells[column] * 100:.15g}")
    return rows


def _sheets(path: Path) -> Iterator[tuple[str, list[list[Any]], Places]]:
    try:
        by_sheet = {}
        if zipfile.is_zipfile(path):
            check_size(path)
            by_sheet = percent_cells(path)
        # From an open file, the format is judged by content and not by the extension.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            for name in workbook.sheet_names:
                sheet = workbook.get_sheet_by_name(name)
                check_extent(*(index + 1 for index in sheet.end or (0, 0)))
                yield name, sheet.to_python(skip_empty_area=False), by_sheet.get(name, {})
    except BaseException as error:
        damaged = (
            CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            ExpatError,
            EOFError,
            RuntimeError,
            ValueError,
        )
        # A panic in calamine's Rust code arrives as a class that cannot be imported.
        if isinstance(error, damaged) or type(error).__name__ == "PanicException":
            raise LabtoolError(f"not a workbook that can be read ({error})") from None
        raise


def row_of(number: int, cells: list[Any]) -> Row:
    texts = [_text(cell) for cell in cells]
    read = [
        (Code.NUMBER, float(cell)) if type(cell) in (int, float) and math.isfinite(cell)
        else read_cell(text)
        for cell, text in zip(cells, texts, strict=True)
    ]  # fmt: skip
    return Row(number, texts, [code for code, _ in read], [value for _, value in read])


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell).strip()
