"""What the reader of each format yields: sheets of cells, or groups of signals."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labtool.frozen import frozen
from labtool.importing import limits
from labtool.importing.grid.cells import Cell, Codes, Mask, Row
from labtool.measurements import Array
from labtool.notices import Notice
from labtool.units import kind_of

_LONGEST_UNIT = 12
Places = Mapping[int, Sequence[int]]  # rows by column, both from 0
Merged = Mapping[int, Sequence[tuple[int, int]]]  # by column from 0, each first and last line


class Grid:
    """The cells of a growing table, kept column by column in nine bytes each."""

    def __init__(self) -> None:
        self.rows = 0
        self.shape: list[Cell] = []  # what each column first held: EMPTY, TEXT, a date or a number
        self.seen: set[Cell] = set()
        self.units: dict[str, int] = {}  # a cell that holds a unit has its number here as its value
        self._codes = np.empty((0, 0), np.uint8)
        self._values = np.empty((0, 0))
        self._lines = np.empty(0, np.uint32)
        self._widths = np.empty(0, np.uint16)

    def __len__(self) -> int:
        return self.rows

    @property
    def lines(self) -> NDArray[np.uint32]:
        """Where each row stands in the file."""
        return self._lines[: self.rows]

    @property
    def widths(self) -> NDArray[np.uint16]:
        """How many cells each row was written with."""
        return self._widths[: self.rows]

    def column(self, index: int, kept: Mask | slice = np.s_[:]) -> tuple[Codes, Array]:
        """Return a column's codes and values. They are views, unless a mask chooses the rows."""
        if index >= len(self._codes):
            return np.zeros(self.rows, np.uint8)[kept], np.full(self.rows, np.nan)[kept]
        return self._codes[index, : self.rows][kept], self._values[index, : self.rows][kept]

    def text_value(self, cell: str) -> float:
        """Return the value to store for a cell of text: the number of its unit, else NaN."""
        is_known = len(cell) <= _LONGEST_UNIT and kind_of(cell) is not None
        return self.units.setdefault(cell, len(self.units)) if is_known else np.nan

    def append(self, lines: ArrayLike, width: int, codes: ArrayLike, values: ArrayLike) -> None:
        """Add rows of `width` cells. `values` is (columns, rows), and may lack the last columns."""
        given, count = np.shape(values)
        new = slice(self.rows, self.rows + count)
        if width > len(self._codes) or new.stop > len(self._lines):
            columns = max(width, len(self._codes))
            limits.check_cells(columns * new.stop)
            self._resize(columns, max(len(self._lines), new.stop + new.stop // 2 + 8))
        self._codes[:given, new], self._values[:given, new] = codes, values
        self._codes[given:, new], self._values[given:, new] = 0, np.nan
        self._lines[new], self._widths[new] = lines, width
        self.rows = new.stop

    def reserve(self, rows: int) -> None:
        """Make room at once. Unused room takes no memory, whereas growing needs it twice over."""
        if rows > len(self._lines):
            self._resize(len(self._codes), rows + rows // 4)

    def _resize(self, columns: int, rows: int) -> None:
        rows = min(rows, limits.MAX_READINGS // columns)
        old, kept = len(self._codes), self.rows
        codes, values = np.zeros((columns, rows), np.uint8), np.empty((columns, rows))
        codes[:old, :kept], values[:old, :kept] = self._codes[:, :kept], self._values[:, :kept]
        values[old:, :kept] = np.nan
        lines, widths = np.empty(rows, np.uint32), np.empty(rows, np.uint16)
        lines[:kept], widths[:kept] = self.lines, self.widths
        self._codes, self._values, self._lines, self._widths = codes, values, lines, widths


OpenGrid = Callable[[], Grid | None]


@frozen
class RawSheet:
    """A text file, or one sheet of a workbook. Its rows can be read once.

    `rows` takes a function that returns the grid now being filled, if any. For speed, plain rows
    like that grid's last are appended to it in bulk. All other rows that hold something are
    yielded, and then an empty one with the number of the last line.
    """

    name: str
    rows: Callable[[OpenGrid], Iterator[Row]]
    sample: Sequence[Row] = ()  # rows from all over it
    separator: str | None = None
    percentages: Places | None = field(default_factory=dict)  # cells shown as 12%; None if unknown
    stamps: Sequence[str] = ()  # the time that a terminal put before each line read so far
    merged: Merged = field(default_factory=dict)


@frozen(eq=False)
class RawSignal:
    """One named array of a binary file."""

    name: str
    unit: str
    values: Array
    step: float | None = None  # between samples, s, where the file gives no time channel
    start: float = 0.0


class SignalGroup(NamedTuple):
    """Signals that a binary file keeps together."""

    name: str
    signals: Sequence[RawSignal]
    notices: tuple[Notice, ...] = ()


def as_floats(values: np.ndarray) -> Array:
    """Convert stored numbers quietly, although a damaged file may hold signalling NaNs."""
    with np.errstate(invalid="ignore"):
        return values.astype(np.float64)
