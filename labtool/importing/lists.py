"""A file's lists of specimens: their columns, and each row's cells as text and as numbers."""

import functools
import itertools
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from labtool.errors import LabtoolError, located
from labtool.frozen import frozen
from labtool.importing import limits
from labtool.importing.grid.cells import (
    UNCLEAR,
    Cell,
    Row,
    decimal_marks,
    number_and_unit,
    read_cell,
)
from labtool.importing.grid.formats import is_text, naming_file, read_sheets, signal_reader
from labtool.importing.grid.sheet import Merged, RawSheet
from labtool.importing.profile import ImportProfile
from labtool.importing.roles.keys import (
    KEY_KINDS,
    RESULTS,
    LoadColumn,
    SpeltOut,
    assign_keys,
    further_keys,
    is_header,
    is_of_specimens,
    loads_side_by_side,
    names_failures,
)
from labtool.importing.roles.named import with_units
from labtool.importing.table import merged
from labtool.importing.table.ledger import Ledger
from labtool.importing.table.lists import (
    IsHeader,
    ListBlock,
    ListColumn,
    find_blocks,
    fitness,
    open_ledger,
    specimen_rows,
)
from labtool.importing.table.numbers import Convention, settle_marks
from labtool.importing.vocabulary import SEPARATORS, marks_simulated
from labtool.measurements import Channel, Role
from labtool.notices import Journal, Notice
from labtool.phrases import N_, chain, phrase, term

_FIRST_ROWS = 120  # which tell a list from a test's readings, of which there may be millions
OVERLONG = phrase(
    "has more cells than the header. If the separator also stands inside numbers or names, "
    "save the file with semicolons or tabs"
)
_ASSUMED = ("material", "ends")  # a row can do without these, so no fault would show their lack


class ListCell(NamedTuple):
    """A cell. `number` is in `unit`, which is the cell's own or else its column's."""

    text: str
    number: float | None = None
    unit: str | None = None


class ListRow(NamedTuple):
    """One specimen's row, with a cell for every column."""

    line: int
    cells: Sequence[ListCell]
    title: str  # of the sub-heading, table or sheet that sets it apart from others
    overlong: bool = False  # it has more cells than the header, so they may be in wrong columns


@frozen
class SpecimenList:
    """One table with a row for each specimen."""

    place: str  # the file's name, and the sheet's
    sheet: str
    columns: Sequence[ListColumn]
    keys: Mapping[str, int]  # the index of the column that holds each key of a specimen
    rows: Sequence[ListRow]
    simulated: bool
    ledger: Ledger  # of the whole file or sheet, which its other lists share


class _Found(NamedTuple):
    block: ListBlock
    sheet: RawSheet
    simulated: bool
    ledger: Ledger


def read_lists(
    path: Path,
    profile: ImportProfile,
    journal: Journal,
    named: Mapping[str, str] | None = None,
    *,
    tested: bool = False,
    spelt_out: SpeltOut = lambda column: None,
    supplied: Collection[str] = (),
) -> list[SpecimenList]:
    """Read the lists in a file. `named` gives the columns of some keys by hand.

    With `tested`, only lists with a load or stress for each specimen count, so that the readings
    of a test give none. `spelt_out` gives the key of a column whose heading needs no guess.
    `supplied` are the keys that a specimen file fills in, which no row takes from the one above.
    """
    (load,) = profile.columns.get(Role.LOAD, ("",))
    named = {**(named or {}), **({"load": load} if load else {})}
    with naming_file(path, profile):
        found = (
            [] if signal_reader(path) else _find(path, profile, named, tested, spelt_out, journal)
        )
        titles, lists = {each.block.title for each in found} - {""}, []
        for each in found:
            if len(titles) < 2:  # a title names a group only beside another
                each.block.title = ""
            with located(each.sheet.name and phrase("sheet {name!r}", name=each.sheet.name)):
                read = _read_block(
                    each, path.name, profile, named, spelt_out, supplied, journal, tested
                )
            lists.append(read)
        for ledger in dict.fromkeys(each.ledger for each in lists):
            journal.warnings += ledger.warnings()
        return lists


def _find(
    path: Path,
    profile: ImportProfile,
    named: Mapping[str, str],
    tested: bool,
    spelt_out: SpeltOut,
    journal: Journal,
) -> list[_Found]:
    accepts = functools.partial(is_header, named=named, tested=tested, spelt_out=spelt_out)
    found = list(_blocks(path, profile, accepts, tested, _is_no_setting))
    # A list that is mostly words may have too few numbers to show its separator.
    # Names such as "solid 1400" can also make spaces look like the separator.
    unsure = not fitness([each.block for each in found])[0] or found[0].sheet.separator == " "
    if not profile.separator and unsure and is_text(path):
        others = (replace(profile, separator=name) for name in SEPARATORS)
        trials = [found, *(list(_blocks(path, other, accepts, tested, bool)) for other in others)]
        found = max(trials, key=lambda trial: fitness([each.block for each in trial]))
    lists = [each for each in found if not tested or is_of_specimens(each.block)]
    if len(lists) < len(found):
        # A testing machine puts its one specimen's results above the readings.
        lists = [each for each in lists if names_failures(each.block) and _count(each.block) > 1]
    for each in found if lists else ():
        if not any(each is other for other in lists):
            journal.check("several-tables/list", file=path.name, line=each.block.lines[0])
    limits.check(
        sum(_count(each.block) for each in lists),
        limits.MAX_SPECIMENS,
        N_("over the limit of {limit:,} specimens"),
    )
    return lists


def _count(block: ListBlock) -> int:
    return sum(row.numbers > 0 or row.filled > 1 for row in block.rows)


def _blocks(
    path: Path,
    profile: ImportProfile,
    accepts: IsHeader,
    tested: bool,
    counts: Callable[[Row], bool],
) -> Iterator[_Found]:
    for number, sheet in enumerate(read_sheets(path, profile), 1):
        wanted = (profile.table or sheet.name).casefold()
        if sheet.name and wanted not in (sheet.name.casefold(), str(number)):
            continue
        unread = sheet.rows(lambda: None)
        rows, total = _take(unread, _FIRST_ROWS, counts)
        blocks = find_blocks(rows, accepts)
        if any(not tested or is_of_specimens(block) for block in blocks):
            more, last = _take(unread, limits.MAX_LIST_ROWS, bool)
            rows, total = rows + more, max(total, last)
            blocks = find_blocks(rows, accepts)
            if blocks and (not tested or is_of_specimens(blocks[-1])):
                limits.check(
                    len(rows),
                    limits.MAX_LIST_ROWS,
                    N_("over the limit of {limit:,} rows in a list of specimens"),
                )
        ledger = open_ledger(rows, total, blocks)
        first = next((row.line for block in blocks for row in block.rows if row.numbers), 0)
        above = [sheet.name, *(cell for row in rows if row.line < first for cell in row.cells)]
        for block in blocks:
            block.title = sheet.name if sheet.name and len(blocks) == 1 else block.title
            yield _Found(block, sheet, any(map(marks_simulated, above)), ledger)


def _is_no_setting(row: Row) -> bool:
    return row.numbers > 1 or not row.labelled


def _take(unread: Iterator[Row], most: int, counts: Callable[[Row], bool]) -> tuple[list[Row], int]:
    """Return the next rows that hold something, until `most` have counted, and the last line."""
    rows, last = [], 0
    for row in unread:
        last = max(last, row.line)
        if row.filled:
            rows.append(row)
            most -= counts(row)
        if most < 0 or len(rows) > limits.MAX_LIST_ROWS:
            break
    return rows, last


def _read_block(
    found: _Found,
    file: str,
    profile: ImportProfile,
    named: Mapping[str, str],
    spelt_out: SpeltOut,
    supplied: Collection[str],
    journal: Journal,
    tested: bool,
) -> SpecimenList:
    """Read one list. Unless `tested`, a doubtful cell or row is left for the caller to refuse."""
    block, sheet, simulated, ledger = found
    place = f"{file} ({sheet.name})" if sheet.name else file
    # With 1 in place of its values, a channel comes back holding its scale.
    ones = [Channel(column.heading, None, column.unit, np.ones(1)) for column in block.columns]
    scales = with_units(ones, profile)
    columns = [ListColumn(scale.name, scale.unit) for scale in scales]
    sides = [] if "load" in named or any(map(spelt_out, columns)) else loads_side_by_side(columns)
    first_load = {"load": columns[sides[0].column].heading} if sides else {}
    keys, skipped = assign_keys(columns, block.rows, {**named, **first_load}, spelt_out), Journal()
    titled = specimen_rows(block, keys, place, ledger, skipped)
    rows = [row for row, _ in titled]
    overlong = [row.line for row in rows if row.numbers and any(row.codes[len(columns) :])]
    if overlong and tested:
        raise LabtoolError(phrase("line {line} {fault}", line=overlong[0], fault=OVERLONG))
    # A first column of distinct labels names the specimens, whatever it is called.
    distinct = len({row.cell(0) for row in rows}) == len(rows)
    if distinct and (0 not in keys.values() or keys.get("shape") == 0) and not columns[0].unit:
        keys.setdefault("id", 0)
    if not tested:
        keys |= further_keys(columns, keys)
    keys = {k: i for k, i in keys.items() if k == "load" or any(row.cell(i) for row in rows)}
    sources = [*keys.items(), *(("load", side.column) for side in sides[1:])]
    used = [
        Notice.note("columns/one", key=_worded(k), column=columns[i].heading) for k, i in sources
    ]
    journal.step("columns", file=place, columns=used)
    journal.steps += skipped.steps
    numeric = {index for key, index in sources if key in KEY_KINDS or key == "slenderness"}
    convention = Convention(frozenset(), profile.decimal_mark, sheet.separator)
    cells = _cells(rows, scales, numeric, convention, tested)
    listed = [
        ListRow(row.line, own, title or block.title, row.line in overlong)
        for (row, title), own in zip(titled, zip(*cells, strict=True), strict=True)
    ]
    table = SpecimenList(place, sheet.name, columns, keys, listed, simulated, ledger)
    table = _filled_down(table, sheet.merged, sides, supplied, journal, tested)
    return _one_load_to_a_row(table, sides) if sides else table


def in_words(name: str) -> str:
    """Return the name of a key or a table with spaces, unless it is a symbol such as f_c."""
    return re.sub(r"(?<=[a-z]{2})(?<!beta)_(?=[a-z])", " ", name)


def _worded(key: str) -> str:
    """Return a key inside a table, such as web_material.E, as a report should print it."""
    *tables, name = (term(in_words(part)) for part in key.split("."))
    return phrase("{table} {key}", table=chain(" ", tables), key=name) if tables else name


def _filled_down(
    table: SpecimenList,
    ranges: Merged,
    sides: Sequence[LoadColumn],
    supplied: Collection[str],
    journal: Journal,
    tested: bool,
) -> SpecimenList:
    """Fill the cells that stand for the value above them, and say so."""
    rows = [list(row.cells) for row in table.rows]
    lines, titles = [row.line for row in table.rows], [row.title for row in table.rows]
    # An id or a result is one specimen's alone, even in a merged cell.
    single = {table.keys.get(key) for key in ("id", *RESULTS)} | {side.column for side in sides}

    def fill(index: int, sources: merged.Sources) -> list[int]:
        """Fill the column's empty cells from their sources, and return their lines."""
        texts = [row[index].text for row in rows]
        empty = [number for number, top in sources.items() if texts[top] and not texts[number]]
        for number in empty:
            rows[number][index] = rows[sources[number]][index]
        return [lines[number] for number in empty]

    for index, column in enumerate(table.columns):
        spans = () if index in single else ranges.get(index, ())
        if spans and fill(index, merged.in_merged_ranges(lines, spans)):
            journal.note("filled-down/merged", file=table.place, column=column.heading)
    shared = {key: index for key, index in table.keys.items() if key in merged.SHARED}
    texts = {key: [row[index].text for row in rows] for key, index in shared.items()}
    found = (merged.in_table_of_loads if tested else merged.in_groups)(texts, titles)
    for key, index in shared.items():
        where = {"file": table.place, "column": table.columns[index].heading}
        doubtful = bool(found.get(key)) or merged.looks_written_once(texts[key])
        if key in supplied:
            if doubtful:
                journal.check("not-filled-down/file", **where)
        elif done := fill(index, found.get(key, {})):
            journal.check("filled-down", count=len(done), line=min(done), **where)
        elif doubtful and key in _ASSUMED:
            journal.check("not-filled-down", **where)
    filled = [row._replace(cells=cells) for row, cells in zip(table.rows, rows, strict=True)]
    return replace(table, rows=filled)


def _one_load_to_a_row(table: SpecimenList, sides: Sequence[LoadColumn]) -> SpecimenList:
    """Make a specimen of each load, where a row holds one for each length or trial."""
    kept = [i for i in range(len(table.columns)) if all(i != side.column for side in sides)]
    added = {"id": ListColumn("Specimen", None), "load": table.columns[sides[0].column]}
    if any(side.length for side in sides):
        added["length"] = ListColumn("Length", None)
    keys = {key: kept.index(index) for key, index in table.keys.items() if index in kept}
    keys |= {key: len(kept) + number for number, key in enumerate(added)}
    rows = []
    for side, row in itertools.product(sides, table.rows):
        if (load := row.cells[side.column]).text:
            name = row.cells[table.keys["id"]].text if "id" in table.keys else f"line {row.line}"
            own = [
                ListCell(f"{name}, {side.label}"),
                load,
                ListCell(side.label, *side.length or ()),
            ]
            title = ", ".join(filter(None, (row.title, side.label * side.is_group)))
            rows.append(ListRow(row.line, [row.cells[i] for i in kept] + own[: len(added)], title))
    columns = [*(table.columns[index] for index in kept), *added.values()]
    return replace(table, columns=columns, keys=keys, rows=rows)


def _cells(
    rows: Sequence[Row],
    scales: Sequence[Channel],
    numeric: Collection[int],
    given: Convention,
    tested: bool,
) -> list[list[ListCell]]:
    """Return the cells column by column, with their decimal and thousands marks settled."""
    read = [[_read_cell(row, index) for row in rows] for index in range(len(scales))]
    # An id such as 1.2 proves nothing about the decimal mark.
    proof = {c for i, s in enumerate(scales) if i in numeric or s.unit for c, _, _ in read[i]}
    convention = replace(given, seen=decimal_marks(proof))
    lines, columns = np.array([row.line for row in rows]), []
    for index, (scale, column) in enumerate(zip(scales, read, strict=True)):
        codes = np.array([code for code, _, _ in column], np.uint8)
        values = np.where(codes >= Cell.NUMBER, [value for _, value, _ in column], np.nan)
        try:
            settle_marks(scale.name, codes, values, lines, convention)
        except LabtoolError:
            if tested and index in numeric:
                raise
            values[np.isin(codes, [*UNCLEAR.values()])] = np.nan  # these cells stay text
        cells = []
        for row, value, (_, _, unit) in zip(rows, values.tolist(), column, strict=True):
            number = None if math.isnan(value) else value * (1 if unit else float(scale.values[0]))
            cells.append(ListCell(" ".join(row.cell(index).split()), number, unit or scale.unit))
        columns.append(cells)
    return columns


def _read_cell(row: Row, index: int) -> tuple[Cell, float, str | None]:
    if not row.cell(index):
        return Cell.EMPTY, math.nan, None
    if row.codes[index] is Cell.TEXT and (parts := number_and_unit(row.cells[index])):
        return (*read_cell(parts[0]), parts[1])
    return row.codes[index], row.values[index], None
