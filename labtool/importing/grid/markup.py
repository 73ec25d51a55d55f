"""Tables in HTML or in Excel's XML of 2003, which some machines save under the name .xls."""

from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path

from labtool import text
from labtool.errors import LabtoolError
from labtool.importing import limits
from labtool.importing.grid.cells import Row
from labtool.importing.grid.sheet import RawSheet
from labtool.phrases import N_, phrase

_PIECE = 1 << 16  # characters


def markup_sheets(path: Path) -> Iterator[RawSheet]:
    """Yield one sheet with the rows of all the file's tables."""
    limits.check(
        path.stat().st_size,
        limits.MAX_MARKUP_BYTES,
        N_("over the limit of {limit:,} bytes of HTML or XML"),
    )
    yield RawSheet("", lambda _: _rows(text.decode(path.read_bytes())))


def _rows(markup: str) -> Iterator[Row]:
    parser = _TableParser()
    try:
        for start in range(0, len(markup), _PIECE):
            parser.feed(markup[start : start + _PIECE])
            yield from parser.finished
            parser.finished.clear()
    except AssertionError as error:  # how the parser refuses a malformed declaration
        raise LabtoolError(
            phrase("HTML or XML that cannot be read ({error})", error=error)
        ) from None
    parser.end_row()
    yield from parser.finished


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.finished: list[Row] = []
        self._cells: list[str] = []
        self._rows = 0
        self._next = 0  # the index of the next cell
        self._inside = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("tr", "row"):
            self.end_row()
        elif tag in ("td", "th", "cell"):
            given = {key: int(v[:9]) for key, v in attrs if v and v.isascii() and v.isdigit()}
            index = max(given.get("ss:index", 0) - 1, self._next)
            limits.check_columns(index + 1)
            self._cells += [""] * (index + 1 - len(self._cells))
            self._next = index + max(given.get("colspan", 1), 1) + given.get("ss:mergeacross", 0)
            self._inside = True
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self._inside = False

    def handle_data(self, data: str) -> None:
        if self._inside:
            self._cells[-1] += data

    def end_row(self) -> None:
        cells = [" ".join(cell.split()) for cell in self._cells]
        self._rows = self._rows or int(bool(cells))  # cells before any row make the first
        self.finished.append(Row.of(self._rows, cells or [""]))
        self._cells, self._next, self._inside = [], 0, False
        self._rows += 1
