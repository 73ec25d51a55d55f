"""An export that a spreadsheet opened and saved again reads as the original does."""

import csv
import functools
import io
import re

import numpy as np
import pytest
import xlsxwriter
from python_calamine import load_workbook

from labtool import text
from labtool.importing.grid.formats import is_text, read_sheets, signal_reader
from labtool.importing.profile import ImportProfile
from labtool.workflows.reading import read_measurements
from tests.importing.table.test_layouts import cases

NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?([eE][+-]?\d+)?")


def opened(path):
    """The file's cells, padded to a rectangle, with the numbers that a spreadsheet would see."""
    if not is_text(path):
        book = load_workbook(path)
        sheets = (book.get_sheet_by_name(name).to_python() for name in book.sheet_names)
        return max(sheets, key=len)
    separator = next(read_sheets(path, ImportProfile())).separator
    content = text.decode(path.read_bytes()).replace("\0", "")
    rows = list(csv.reader(io.StringIO(content, newline=None), delimiter=separator))
    width = max(map(len, rows))
    marks = "." if separator == "," else ".,"

    def typed(cell):
        match = NUMBER.fullmatch(cell.strip())
        is_number = match and (match[1] or ".")[0] in marks
        return float(cell.replace(",", ".")) if is_number else cell

    return [[*map(typed, row), *[""] * (width - len(row))] for row in rows]


def as_text(rows, path, separator, mark=".", quoting=csv.QUOTE_MINIMAL, encoding="utf-8-sig"):
    def shown(cell):
        return f"{cell:.15G}".replace(".", mark) if isinstance(cell, float) else cell

    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(file, delimiter=separator, quoting=quoting)
        writer.writerows([*map(shown, row)] for row in rows)


def as_workbook(rows, path):
    with xlsxwriter.Workbook(path, {"strings_to_formulas": False}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)


def with_spare_cells(rows, path):
    wide = [[*row, "", "", ""] for row in rows]
    as_text(wide + [[""] * len(wide[0])] * 5, path, ",")


WAYS = {
    "commas": functools.partial(as_text, separator=","),
    "semicolons": functools.partial(as_text, separator=";", mark=","),
    "Unicode text": functools.partial(as_text, separator="\t", encoding="utf-16"),
    "tabs and decimal commas": functools.partial(as_text, separator="\t", mark=","),
    "all quoted": functools.partial(as_text, separator=",", quoting=csv.QUOTE_ALL),
    "quoted decimal commas": functools.partial(as_text, separator=",", mark=","),
    "spare cells": with_spare_cells,
    "workbook": as_workbook,
}


def check_copy(original, copy, way):
    WAYS[way](opened(original), copy)
    before, after = read_measurements(original), read_measurements(copy)
    assert after.rows == before.rows
    described = [[(c.name, c.unit, c.role) for c in m.channels] for m in (after, before)]
    assert described[0] == described[1]
    for first, second in zip(before.channels, after.channels, strict=True):
        np.testing.assert_allclose(second.values, first.values, 1e-12, err_msg=first.name)
    assert {n.code for n in after.notices} <= {n.code for n in before.notices}


@pytest.mark.parametrize("way", WAYS)
def test_real_exports(shared, tmp_path, way):
    originals = [path for path in shared.glob("exports/*/*") if not signal_reader(path)]
    assert len(originals) > 10
    for original in originals:
        check_copy(original, tmp_path / original.stem, way)


MACHINES = re.compile("MTS|TOA5|LabVIEW|catman|Bluehill|testXpert|Vishay|BenchLink")


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("_", "content"), [c for c in cases() if MACHINES.search(c.id) and "error" not in c.values[0]]
)
def test_made_up_exports(tmp_path, _, content, way):
    (tmp_path / "original").write_text(content, encoding="utf-8")
    check_copy(tmp_path / "original", tmp_path / "copy", way)
