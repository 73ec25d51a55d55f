"""The rows of one table as they are gathered, and which further rows belong to it."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labtool.importing.cells import DECIMAL, Code, Row
from labtool.importing.labels import split_header
from labtool.importing.store import CellStore
from labtool.importing.table import Heading
from labtool.importing.vocabulary import Meaning, fold, meanings

_FEW_ROWS = 20
_SUMMARY = re.compile(
    r"(mean|average|avg|median|max(imum)?|min(imum)?|sum(me)?|total|std|stdev|standard deviation"
    r"|cov|count|mittelwert|moyenne|promedio|srednia|prumer|priemer|средно|平均|suma|razem|celkem"
    r"|spolu|общо|gesamt|peak|slope|range|offset|gain|factor|scale|limit)\W*"
)
# Unlike "max" or "peak", these are never a remark on a true reading.
_STATISTIC = re.compile(
    r"((mean|average|avg|median)\.?( values?)?|(std?|standard)\.? ?dev(iation)?|sum|mittelwert)\W*"
)


def is_summary(cell: str) -> bool:
    return any(words.fullmatch(fold(cell)) for words in (_SUMMARY, _STATISTIC))


def _counts_steps(heading: Heading, first: Row) -> bool:
    name, unit = split_header("".join(heading.names[first.lead : first.lead + 1]))
    return unit is None and Meaning.STEP in meanings(name)


class Segment(NamedTuple):
    """A place where the heading stands, for the first time or again."""

    row: int
    heading: Heading


class Grid(CellStore):
    def __init__(self, heading: Heading | None, first: Row) -> None:
        super().__init__()
        self.heading = heading
        self.first = first
        self.segments = [Segment(0, heading)] if heading else []
        self.shape: list[Code] = []  # what each column first held: EMPTY, TEXT, a date or a number
        self.first_text: dict[int, str] = {}
        self.cell_units: dict[int, str] = {}
        self.first_bracketed: int | None = None  # the line of the first number such as (1.5)
        self.last_section = 0  # the latest row that follows a title of its own
        self.run_titles: list[int] = []  # the lines such as "Specimen 2" between its rows
        self.few_rows: list[Row] = []  # the first, in case the readings run along them
        # Steps may be called "zero", 1, 2. In any other column a label marks a row of settings.
        self._mixed_labels = heading is not None and _counts_steps(heading, first)
        self.seen: set[Code] = set()

    def __len__(self) -> int:
        return self.rows

    @property
    def decimal_marks(self) -> frozenset[str]:
        """The marks that some cell has proved to be decimal."""
        return frozenset(mark for mark, code in DECIMAL.items() if code in self.seen)

    def reach_past(self, width: int) -> NDArray[np.bool_]:
        """The rows that have a number beyond the first `width` cells."""
        beyond = np.zeros(len(self), bool)
        for index in range(width, len(self.shape)):
            beyond |= self.column(index)[0] >= Code.NUMBER
        return beyond

    def fits(self, row: Row) -> bool:
        """Whether the row is one more of this table's, and not a footer or another's header."""
        if self.heading is None and len(self) < 3 and len(row.cells) != len(self.shape):
            return False
        if not self._lead_fits(row):
            return False
        readings = misfits = under_text = 0
        for held, code, cell in zip(self.shape, row.codes, row.cells, strict=False):
            if code is Code.TEXT and held is Code.EMPTY and _STATISTIC.fullmatch(fold(cell)):
                return False
            readings += code >= Code.INVALID and held is not Code.TEXT
            misfits += code is Code.TEXT and held >= Code.NUMBER
            under_text += code >= Code.NUMBER and held is Code.TEXT
        # A first row of mostly text, under which numbers follow, was a row of settings.
        return readings >= max(misfits, 1, under_text if len(self) == 1 else 0)

    def _lead_fits(self, row: Row) -> bool:
        lead = row.lead
        if lead >= len(self.shape):
            return False
        held = self.shape[lead]
        if not row.labelled:
            return held is not Code.TEXT or lead != self.first.lead or self._mixed_labels
        if is_summary(row.cells[lead]):
            return False
        if held is Code.EMPTY:
            names, units = (self.heading.names, self.heading.units) if self.heading else ((), ())
            return lead < len(names) and bool(names[lead]) and not units[lead]
        return held is Code.TEXT or (self._mixed_labels and lead == self.first.lead)

    def add(self, row: Row) -> None:
        self.shape += [Code.EMPTY] * (len(row.cells) - len(self.shape))
        for index, code in enumerate(row.codes):
            if code is Code.TEXT:
                self.first_text.setdefault(index, row.cells[index])
            elif code >= Code.NUMBER and row.cells[index][0] == "(":
                self.first_bracketed = self.first_bracketed or row.line
            if self.shape[index] is Code.EMPTY:
                self.shape[index] = Code.NUMBER if code is Code.INVALID else min(code, Code.NUMBER)
            elif self.shape[index] is Code.TEXT and code >= Code.NUMBER and self._has_unit(index):
                self.shape[index] = Code.NUMBER
        codes, values = np.frombuffer(bytes(row.codes), np.uint8), np.array(row.values)
        self.append(row.line, len(row.cells), codes[:, None], values[:, None])
        self.seen.update(row.codes)
        self.cell_units.update(row.units)
        if len(self.few_rows) < _FEW_ROWS:
            self.few_rows.append(row)

    def _has_unit(self, index: int) -> bool:
        if self.heading is None or index >= len(self.heading.names):
            return False
        return bool(self.heading.units[index] or split_header(self.heading.names[index])[1])
