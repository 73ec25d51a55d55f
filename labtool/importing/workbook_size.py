"""The size of a zipped workbook, found without loading it."""

import functools
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from labtool.importing import limits

_FILLED_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s(?:[^>]*\s)?r="([A-Z]{1,9})(\d{1,12})"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)[\s/>][^<]*")
_ODS_REPEAT = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,18})')


def check_extent(rows: int, columns: int) -> None:
    limits.check(columns, limits.MAX_COLUMNS, "columns in a sheet")
    limits.check(rows * columns, limits.MAX_SHEET_CELLS, "cells in a sheet, empty ones included")


def check_size(path: Path) -> None:
    """Refuse before calamine allocates the whole rectangle up to a sheet's farthest cell."""
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        limits.check(unpacked, limits.MAX_UNPACKED_BYTES, "bytes when unpacked")
        for part in parts:
            # Reading each part to its end also proves that its stated size is true.
            with archive.open(part) as stream:
                check = _check_ods if part.filename == "content.xml" else _check_xlsx
                check(_whole_tags(stream))


def _whole_tags(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    for piece in iter(functools.partial(stream.read, 1 << 20), b""):
        whole, bracket, tail = (rest + piece).rpartition(b"<")
        rest = (bracket + tail)[:4096]
        yield whole
    yield rest


def _check_xlsx(pieces: Iterator[bytes]) -> None:
    rows = columns = 0
    for piece in pieces:
        if places := _FILLED_XLSX_CELL.findall(piece):
            letters, numbers = (set(part) for part in zip(*places, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(column_number, letters))
            check_extent(rows, columns)


def column_number(letters: bytes) -> int:
    return functools.reduce(lambda number, letter: 26 * number + letter - 64, letters, 0)


def _check_ods(pieces: Iterator[bytes]) -> None:
    row = column = widest = 0
    for tag in (tag for piece in pieces for tag in _ODS_TAG.finditer(piece)):
        repeat = _ODS_REPEAT.search(tag[0])
        count = int(repeat[1]) if repeat else 1
        if tag[1] == b"table":
            row = widest = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in tag[0]:
                widest = max(widest, column)
                check_extent(row, widest)
