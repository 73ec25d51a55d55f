"""Another program's file to measurements: which of its tables holds the readings."""

import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from labtool import units
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.importing import limits
from labtool.importing.grid.cells import Cell, Row
from labtool.importing.grid.formats import naming_file, read_sheets, signal_reader
from labtool.importing.grid.sheet import RawSheet, SignalGroup
from labtool.importing.labels import column_unit, says, shortened
from labtool.importing.profile import ImportProfile
from labtool.importing.roles.named import with_profile
from labtool.importing.table.columns import read_grid, read_signals
from labtool.importing.table.finder import TableFinder, TableGrid
from labtool.importing.table.layout import account_for
from labtool.importing.table.ledger import Fate, Ledger
from labtool.importing.vocabulary import Meaning
from labtool.measurements import Measurements
from labtool.notices import Notice
from labtool.phrases import chain, phrase, phrase_n
from labtool.remedies import Remedy
from labtool.units import Kind

_LIST_OF_SETTINGS = 0.25  # the likeness up to which a table is not taken for readings unasked


@frozen(eq=False)
class _FoundTable:
    """One of the tables in a file. Only the one that is chosen is read to the end."""

    name: str
    rows: int
    headers: Sequence[tuple[str, str | None]]  # each column's name and unit
    read: Callable[[], tuple[Measurements, Ledger | None]]
    likeness: float  # to a table of readings, from 0 to 1; a list of settings scores low


def read_file(path: Path, profile: ImportProfile) -> tuple[Measurements, Ledger | None]:
    """Read the file's table of readings. `profile` settles what the file itself leaves open.

    The ledger accounts for each line of the text file or sheet. A binary file has none.
    """
    with naming_file(path, profile):
        chosen, rivals = _choose_table(_tables(path, profile), profile.table)
        table, ledger = chosen.read()
        found = with_profile(table, profile, guess=True)
    # A second table of the same form needs no warning if it was named as a rival, or passed over.
    told = Fate.LOOKALIKE.value if rivals or profile.table else None
    notices = [n for n in found.notices if told is None or n.values.get("reason") != told]
    return replace(found, source=str(path), notices=(*rivals, *notices)), ledger


def _tables(path: Path, profile: ImportProfile) -> list[_FoundTable]:
    if read_groups := signal_reader(path):
        found = [table for group in read_groups(path) for table in _tables_in_group(group)]
    else:
        sheets = read_sheets(path, profile)
        found = [table for s in sheets for table in _tables_in_sheet(s, profile.decimal_mark)]
    if not found and path.suffix.lower() == ".toml":
        raise LabtoolError(phrase("holds settings, not readings"), Remedy("give-as-specimen"))
    if not found:
        raise LabtoolError(phrase("no table of readings was found in it"))
    return found


def _tables_in_sheet(sheet: RawSheet, decimal: str | None) -> Iterator[_FoundTable]:
    """Yield the sheet's tables. `decimal` is the decimal mark, if the user gave it."""
    finder = TableFinder(sheet)
    for grid in finder.grids:
        filled = [held for held in grid.shape if held is not Cell.EMPTY]
        likeness = (sum(held is not Cell.TEXT for held in filled) / len(filled)) ** 2
        if grid.heading is None and len(grid) < 3 and likeness <= 0.25:
            continue  # a sentence or a setting with a number in it
        read = functools.partial(read_grid, grid, finder, decimal)
        if grid.heading is None and (turned := _turned(grid, finder)):
            read = functools.partial(_read_turned, turned, account_for(grid, finder), decimal)
            grid, likeness = turned.grids[0], 1.0
        likeness *= (0.25 if grid.first.labelled else 1) * (1 if grid.heading else 0.5)
        name = sheet.name or f"line {grid.lines[0]}"
        yield _FoundTable(name, len(grid), grid.headers, read, likeness / (1 if filled[1:] else 4))


def _turned(grid: TableGrid, finder: TableFinder) -> TableFinder | None:
    """Exchange rows and columns, if the table is the only one and runs along its rows."""
    rows = grid.few_rows
    if len(finder.grids) > 1 or not 2 <= len(rows) == len(grid):
        return None
    if not all(row.labelled and row.numbers > len(rows) for row in rows):
        return None
    columns = itertools.zip_longest(*(row.cells for row in rows), fillvalue="")
    across = (Row.of(grid.first.line, cells) for cells in columns)
    turned = TableFinder(RawSheet(finder.sheet.name, lambda _: across, (), finder.sheet.separator))
    turned.simulated, turned.last_line = finder.simulated, finder.last_line
    turned.passed[Fate.CUT_SHORT] = finder.passed[Fate.CUT_SHORT]
    return turned if len(turned.grids) == 1 and turned.grids[0].heading else None


def _read_turned(
    turned: TableFinder, ledger: Ledger, decimal: str | None
) -> tuple[Measurements, Ledger]:
    return read_grid(turned.grids[0], turned, decimal)[0], ledger


def _tables_in_group(group: SignalGroup) -> Iterator[_FoundTable]:
    """Yield a table for each set of signals that were sampled as often and at one rate."""
    filled = [signal for signal in group.signals if len(signal.values)]
    steps = {len(signal.values): signal.step for signal in filled if signal.step}
    sets = defaultdict(list)
    for signal in filled:
        step = signal.step or steps.get(len(signal.values))
        sets[len(signal.values), step and f"{step:.6g}"].append(signal)
    for (rows, _), signals in sets.items():
        limits.check_columns(len(signals))
        notices = [*group.notices]
        if apart := [s.name for other in sets.values() if other is not signals for s in other]:
            notices.append(Notice.check("channels-left-out", columns=shortened(apart)))
        headers = [(signal.name, column_unit(signal.name, signal.unit)[0]) for signal in signals]
        read = functools.partial(read_signals, signals, notices)
        yield _FoundTable(group.name, rows, headers, read, 1.0 if len(signals) > 1 else 0.25)


def _has_load(candidate: _FoundTable) -> bool:
    """Whether it has a force column, other than the peak forces of a table of results."""
    return any(
        units.kind_of(unit or "") is Kind.FORCE and Meaning.EXTREME not in says(name)
        for name, unit in candidate.headers
    )


def _weight(candidate: _FoundTable) -> float:
    timed = any(Meaning.TIME in says(name) for name, _ in candidate.headers)
    return candidate.rows * candidate.likeness * (4 if _has_load(candidate) else 1) * (1 + timed)


def _choose_table(found: list[_FoundTable], wanted: str | None) -> tuple[_FoundTable, list[Notice]]:
    """Return the table with the `wanted` name or number, else the one most like readings."""
    # No number of settings outweighs a table with a load.
    loaded = any(_has_load(table) and table.rows > 2 for table in found)
    likely = [t for t in found if not loaded or t.likeness > _LIST_OF_SETTINGS or _has_load(t)]
    best = max(likely, key=_weight)
    # Stray lines and lists of settings get no number, so that the tables count as people see them.
    tables = [t for t in found if t is best or (t.rows > 1 and t.likeness > _LIST_OF_SETTINGS)]
    if wanted is not None:
        named = [table for table in found if table.name.casefold() == wanted.casefold()]
        named = named or [t for number, t in enumerate(tables, 1) if str(number) == wanted]
        if not named:
            held = (
                phrase_n(
                    "{number} ({name!r}, 1 row)",
                    "{number} ({name!r}, {count} rows)",
                    number=n,
                    name=t.name,
                    count=t.rows,
                )
                for n, t in enumerate(tables, 1)
            )
            names = chain(", ", shortened(held))
            raise LabtoolError(
                phrase("has no table {wanted!r}; it has {names}", wanted=wanted, names=names)
            )
        return max(named, key=_weight), []
    rivals = [
        table
        for table in tables
        if table is not best and (_has_load(table) or _weight(table) >= _weight(best) / 2)
    ]
    if not rivals:
        return best, []
    read, *others = (
        Notice.note("several-tables/one", number=tables.index(t) + 1, name=t.name, count=t.rows)
        for t in (best, *rivals)
    )
    remedy = Remedy("choose-table")
    return best, [Notice.check("several-tables", remedy, read=read, others=shortened(others))]
