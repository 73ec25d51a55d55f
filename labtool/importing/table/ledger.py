"""What became of every line of a file: it is header, or data, or left out for a reason."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from labtool.importing.grid.cells import Lines
from labtool.notices import Notice


class Fate(Enum):
    """What became of a line. Its value words it."""

    HEADER = Notice.note("line/header")
    READING = Notice.note("line/reading")
    SPECIMEN = Notice.note("line/specimen")
    # Left out, with nothing lost.
    EMPTY = Notice.note("line/empty")
    COMMENT = Notice.note("line/comment")
    TEXT = Notice.note("line/text")
    SETTINGS = Notice.note("line/settings")
    # Left out, and told of by a notice of their own where they could matter.
    OTHER_TABLE = Notice.note("line/other-table")
    STATISTICS = Notice.note("line/statistics")
    CUT_SHORT = Notice.note("line/cut-short")
    # Left out although they look like data.
    ABOVE_HEADER = Notice.note("line/above-header")
    LOOKALIKE = Notice.note("line/lookalike")
    MISFIT = Notice.note("line/misfit")
    UNEVEN = Notice.note("line/uneven")
    NUMBERING = Notice.note("line/numbering")
    OTHER_TITLE = Notice.note("line/other-title")
    SUMS = Notice.note("line/sums")


_FATES = list(Fate)
_DOUBTFUL = _FATES[_FATES.index(Fate.ABOVE_HEADER) :]


class LineCount(NamedTuple):
    """How many lines share a fate, and the first of them."""

    fate: Fate
    lines: int
    first: int


class Ledger:
    """One fate for each line of a text file or row of a sheet. A later mark replaces an earlier."""

    def __init__(self, total: int) -> None:
        self.total = total
        self._fates = np.full(total + 1, _FATES.index(Fate.EMPTY), np.uint8)

    def mark(self, fate: Fate, lines: Lines | Sequence[int]) -> None:
        """Give the lines, counted from 1, a fate."""
        self._fates[lines if isinstance(lines, np.ndarray) else list(lines)] = _FATES.index(fate)

    def counts(self) -> list[LineCount]:
        """Return a count for each fate that some line has. Together they make `total`."""
        masks = ((fate, self._fates[1:] == code) for code, fate in enumerate(_FATES))
        return [
            LineCount(fate, int(np.count_nonzero(mask)), 1 + int(mask.argmax()))
            for fate, mask in masks
            if mask.any()
        ]

    def warnings(self) -> list[Notice]:
        """Return a warning for each reason for which lines that look like data were left out."""
        return [
            Notice.check("lines-left-out", count=count, line=first, reason=fate.value)
            for fate, count, first in self.counts()
            if fate in _DOUBTFUL
        ]
