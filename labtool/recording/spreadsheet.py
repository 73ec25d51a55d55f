"""Writing CSV and XLSX for any spreadsheet: numbers in full, and text that stays text."""

import contextlib
import csv
import datetime
import io
import json
import math
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from labtool.measurements import Array, Channel, Role
from labtool.number_rows import format_rows

Cell = str | float | bool | None

EXCEL_ROWS = 1_048_576

_TO_DECIMAL_COMMA = bytes.maketrans(b",.", b";,")
# A workbook otherwise holds the time of writing, and never has the same bytes twice.
_CREATED = datetime.datetime(2000, 1, 1)


def inert(text: str) -> str:
    """Mark a user's text for a CSV cell so that no spreadsheet takes it for a formula."""
    # Either mark may be the separator in the spreadsheet that opens the file, and start a cell.
    return re.sub(r"""(^|[,;\r\n])(?=[ \t"]*[=+@-])""", r"\1'", text)


def heading(channel: Channel, simulated: bool) -> str:
    """Return a heading such as "left (deflection) [mm]", from which labtool knows the role."""
    title = channel.name
    if channel.role is not None:
        title = title.capitalize() if title.lower() == channel.role else f"{title} ({channel.role})"
    if simulated and channel.role is Role.TIME:
        title += " (simulated)"
    # Excel reads a CSV in the system's code page, where only ASCII is safe.
    return f"{title} [{channel.unit.replace('µ', 'u')}]" if channel.unit else title


def _csv_cell(cell: Cell, decimal_comma: bool) -> str:
    if cell is None or isinstance(cell, str):
        return inert(cell or "")
    return json.dumps(cell).replace(".", "," if decimal_comma else ".")


def write_csv(
    path: Path, rows: Iterable[Sequence[Cell]], decimal_comma: bool, numbers: Iterable[Array] = ()
) -> int:
    """Write `rows`, then `numbers`: arrays of (columns, rows), whose rows are counted."""
    lines = io.StringIO()
    writer = csv.writer(lines, delimiter=";" if decimal_comma else ",", lineterminator="\n")
    writer.writerows([_csv_cell(cell, decimal_comma) for cell in row] for row in rows)
    text, count = lines.getvalue(), 0
    with path.open("wb") as file:
        file.write(text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace"))
        for chunk in numbers:
            data = format_rows(chunk.T, b"")
            file.write(data.translate(_TO_DECIMAL_COMMA) if decimal_comma else data)
            count += chunk.shape[1]
    return count


class Workbook:
    """Worksheets that each start with a row of titles."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._bold, self._plain = book.add_format({"bold": True}), book.add_format()

    def add_rows(self, name: str, rows: Sequence[Sequence[Cell]]) -> None:
        """Add a worksheet of text and numbers."""
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 0)
        for column in range(len(rows[0])):
            widest = max(len(str(cells[column])) for cells in rows)
            sheet.set_column(column, column, min(max(widest + 2, 18), 60))
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self._write(sheet, row, column, cell)

    def add_numbers(self, name: str, titles: Sequence[str], chunks: Iterable[Array]) -> int:
        """Add arrays of (columns, rows) and count their rows. A full sheet goes on in another."""
        self.add_rows(name, [titles])
        sheet, count = self._book.worksheets()[-1], 0
        for values in (values for chunk in chunks for values in chunk.T.tolist()):
            page, row = divmod(count, EXCEL_ROWS - 1)
            if page and not row:
                self.add_rows(f"{name} {page + 1}", [titles])
                sheet = self._book.worksheets()[-1]
            for column, value in enumerate(values):
                if math.isfinite(value):
                    sheet.write_number(row + 1, column, value)
            count += 1
        return count

    def _write(self, sheet: Any, row: int, column: int, cell: Cell) -> None:
        style = self._plain if row else self._bold
        if isinstance(cell, bool):
            sheet.write_boolean(row, column, cell)
        elif isinstance(cell, int | float):
            sheet.write_number(row, column, cell)
        elif cell and cell.startswith("<r>"):
            # XlsxWriter copies a string like "<r>…</r>" into the file as XML.
            sheet.write_rich_string(row, column, cell[0], style, cell[1:], style)
        elif cell:
            sheet.write_string(row, column, cell.encode(errors="replace").decode(), style)


@contextlib.contextmanager
def new_workbook(path: Path) -> Iterator[Workbook]:
    """Yield an XLSX file that is written row by row, in constant memory."""
    import xlsxwriter

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as spill:
        options = {"constant_memory": True, "tmpdir": spill, "use_zip64": True}
        try:
            with xlsxwriter.Workbook(path, options) as book:
                book.set_properties({"created": _CREATED})
                yield Workbook(book)
        except xlsxwriter.exceptions.FileCreateError as error:
            raise OSError(str(error)) from error
