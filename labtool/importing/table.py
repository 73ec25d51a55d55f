"""What every format reader yields."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from labtool.measurements import Array
from labtool.notices import Notice


@dataclass(frozen=True)
class Heading:
    """The names and units above a table. Equal headings are one heading, repeated."""

    names: tuple[str, ...]
    units: tuple[str, ...]  # as in a row of units; empty texts if there is none
    line: int = field(compare=False)  # its last
    convincing: bool = field(default=True, compare=False)  # more than a remark with commas in it
    timing: tuple[float, float] | None = field(default=None, compare=False)  # start and step, s


@dataclass(frozen=True, eq=False)
class FoundColumn:
    name: str
    unit: str | None
    values: Array  # NaN where a cell holds no number
    damaged: bool = False


@dataclass(frozen=True, eq=False)
class FoundTable:
    columns: tuple[FoundColumn, ...]
    notices: tuple[Notice, ...] = ()
    simulated: bool = False


@dataclass(frozen=True, eq=False)
class Candidate:
    """One of the tables in a file. Only the one that is chosen is read to the end."""

    name: str
    rows: int
    headers: Sequence[tuple[str, str | None]]  # each column's name and unit
    read: Callable[[], FoundTable] = field(repr=False)
    likeness: float = 1.0  # to a table of readings, from 0 to 1; a list of settings scores low
    notices: tuple[Notice, ...] = ()  # about the file as a whole
