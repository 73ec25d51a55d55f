"""The cells of a growing table, column by column, in nine bytes each."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labtool.importing import limits
from labtool.measurements import Array

Codes = NDArray[np.uint8]


class CellStore:
    def __init__(self) -> None:
        self.rows = 0
        self._codes = np.empty((0, 0), np.uint8)
        self._values = np.empty((0, 0))
        self._lines = np.empty(0, np.uint32)
        self._widths = np.empty(0, np.uint16)

    @property
    def lines(self) -> NDArray[np.uint32]:
        """Where each row stands in the file."""
        return self._lines[: self.rows]

    @property
    def widths(self) -> NDArray[np.uint16]:
        """How many cells each row was written with."""
        return self._widths[: self.rows]

    def column(self, index: int) -> tuple[Codes, Array]:
        """Views, not copies."""
        if index >= len(self._codes):
            return np.zeros(self.rows, np.uint8), np.full(self.rows, np.nan)
        return self._codes[index, : self.rows], self._values[index, : self.rows]

    def append(self, lines: ArrayLike, width: int, codes: ArrayLike, values: ArrayLike) -> None:
        """Add rows of `width` cells. `values` is (columns, rows), and may lack the last columns."""
        given, count = np.shape(values)
        new = slice(self.rows, self.rows + count)
        if width > len(self._codes) or new.stop > len(self._lines):
            columns = max(width, len(self._codes))
            limits.check(columns * new.stop, limits.MAX_READINGS, "cells")
            self._resize(columns, max(len(self._lines), new.stop + new.stop // 2 + 8))
        self._codes[:given, new], self._values[:given, new] = codes, values
        self._codes[given:, new], self._values[given:, new] = 0, np.nan
        self._lines[new], self._widths[new] = lines, width
        self.rows = new.stop

    def reserve(self, rows: int) -> None:
        """Room that is never written to takes no memory, whereas growing needs it twice over."""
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
