"""Tables in HTML or in Excel's XML of 2003, which some machines save under the name .xls."""

import re
from html.parser import HTMLParser
from pathlib import Path

from labtool import text
from labtool.errors import LabtoolError
from labtool.importing import assembly, limits
from labtool.importing.cells import Row
from labtool.importing.finder import TableFinder
from labtool.importing.profile import DECIMAL_MARKS, ImportProfile
from labtool.importing.table import Candidate

_START = re.compile(r"\s*<(\?xml|!doctype|html|table|meta)", re.IGNORECASE)


def is_markup(start: bytes) -> bool:
    return _START.match(text.decode(start)) is not None


def markup_tables(path: Path, profile: ImportProfile) -> list[Candidate]:
    limits.check(path.stat().st_size, limits.MAX_MARKUP_BYTES, "bytes of HTML or XML")
    parser = _Parser(TableFinder())
    try:
        parser.feed(text.decode(path.read_bytes()))
    except AssertionError as error:  # how the parser refuses a malformed declaration
        raise LabtoolError(f"HTML or XML that cannot be read ({error})") from None
    parser.end_row()
    return list(
        assembly.candidates(parser.finder, decimal=DECIMAL_MARKS.get(profile.decimal or ""))
    )


class _Parser(HTMLParser):
    def __init__(self, finder: TableFinder) -> None:
        super().__init__()
        self.finder = finder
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
            limits.check(index + 1, limits.MAX_COLUMNS, "columns")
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
        if self._cells:
            self.finder.add(Row.of(self._rows, [" ".join(cell.split()) for cell in self._cells]))
        self._cells, self._next, self._inside = [], 0, False
        self._rows += 1
