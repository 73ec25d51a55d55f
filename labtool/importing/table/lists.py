"""Finding lists of specimens among a sheet's rows.

A table of readings is found by its numbers. A list may be mostly words, and its rows need not be
alike, so it is found by its header and keeps the text of every cell.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from labtool import units
from labtool.importing.grid.cells import Cell, Row
from labtool.importing.labels import (
    bare_unit,
    column_unit,
    distinct_names,
    is_unit,
    shortened,
    split_header,
)
from labtool.importing.table.ledger import Fate, Ledger
from labtool.importing.vocabulary import fold, is_summary
from labtool.notices import Journal, Notice
from labtool.units import Kind

_MOST_COLUMNS = 200
_ALIGNED_CELL = re.compile(r"\S+(?: \S+)*")
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: [\[(][^\s\])]+[\])])?')
_STARTS_AS_STATISTIC = re.compile(
    r"mean|average|avg|mittelwert|st(d|andard)?\.? ?(dev|abw|err)|coef|charact|charakt"
    r"|varia(n[cz]|[ct]i|cn)|smerod|odchyl|ecart|desviac"
)
# These also name groups and materials: standard, medium, 5 % resin.
_PERHAPS_STATISTIC = re.compile(
    r"(std|standard|mittel|priemer|prumer|sredni|moyenne|средн|стандарт)\D*"
    r"|(s\.?d\.?|c\.?o?\.?v\.?|range)(\W\D*)?|5 ?%.*"
)


class ListColumn(NamedTuple):
    """A column of a list: its heading as written, and its unit."""

    heading: str
    unit: str | None

    @property
    def name(self) -> str:
        """The heading without its unit."""
        return self.heading if self.unit is None else split_header(self.heading)[0]


@dataclass
class ListBlock:
    """A header and the rows below it."""

    columns: list[ListColumn]
    title: str  # the lone cell above the header
    lines: list[int]  # of the header
    rows: list[Row] = field(default_factory=list)


IsHeader = Callable[[Sequence[ListColumn]], bool]


def _is_lone_text(row: Row) -> bool:
    return row.filled == 1 and not row.numbers


def find_blocks(rows: Sequence[Row], is_header: IsHeader) -> list[ListBlock]:
    """Part rows that are not empty into blocks, at each row that `is_header` accepts."""
    if not any(row.spaced for row in rows):
        return _blocks(rows, is_header)
    # Spaces also stand inside headings and cells, unless wider gaps line the columns up.
    trials = (
        _blocks([_split_again(row, cell) for row in rows], is_header)
        for cell in (_ALIGNED_CELL, _SPACED_CELL)
    )
    return max(trials, key=fitness)


def _split_again(row: Row, cell: re.Pattern[str]) -> Row:
    return Row.of(row.line, [text.strip('"') for text in cell.findall(row.spaced.lstrip("# "))])


def fitness(blocks: Sequence[ListBlock]) -> tuple[int, int]:
    """Rate a way to part lines, by the rows that match their header and then by its width."""
    wide = [block for block in blocks if len(block.columns) > 1]
    even = sum(len(row.cells) == len(block.columns) for block in wide for row in block.rows)
    return even, max((len(block.columns) for block in blocks), default=0)


def _blocks(rows: Sequence[Row], is_header: IsHeader) -> list[ListBlock]:
    blocks: list[ListBlock] = []
    units_row = None
    for above, row, below in zip([None, *rows], rows, [*rows[1:], None], strict=False):
        if row is units_row or not row.filled:
            continue
        if _could_be_header(row) and not (blocks and row.filled == 1):
            names, other = _with_groups(row, above, below)
            columns, has_units = _columns(names, None if other is below else below)
            if is_header(columns):
                title = above.cells[above.lead] if above and _is_lone_text(above) else ""
                if (title or other is above) and blocks and blocks[-1].rows[-1:] == [above]:
                    blocks[-1].rows.pop()
                units_row = below if has_units or other is below else None
                lines = [each.line for each in (other, row, units_row) if each]
                blocks.append(ListBlock(columns, title, lines))
                continue
        if blocks:
            blocks[-1].rows.append(row)
    return [block for block in blocks if block.rows]


def _could_be_header(row: Row) -> bool:
    if row.numbers or len(row.cells) > _MOST_COLUMNS:
        return False
    quantities = (re.match(r"[-+]?\d+[\d.,]* ?\w+$", cell) for cell in row.cells)
    return not any(quantities) and not all(is_unit(bare_unit(cell)) for cell in row.cells if cell)


def _with_groups(
    row: Row, above: Row | None, below: Row | None
) -> tuple[Sequence[str], Row | None]:
    """Join a load's heading that spans columns, or repeats, with the row that tells them apart."""
    for other in (below, above):
        if other is None or other.numbers:
            continue
        told = [index for index, cell in enumerate(other.cells) if re.search(r"\d", cell)]
        own = [row.cell(index) for index in told]
        if len(told) > 1 and set(own[1:]) <= {"", own[0]} and _is_force(own[0]):
            names = [row.cell(i) or other.cell(i) for i in range(max(len(row.cells), told[-1] + 1))]
            for index in told:
                names[index] = f"{other.cells[index]} {own[0]}"
            return names, other
    return row.cells, None


def _is_force(heading: str) -> bool:
    return units.kind_of(split_header(heading)[1] or "") is Kind.FORCE


def _columns(cells: Sequence[str], below: Row | None) -> tuple[list[ListColumn], bool]:
    """Read the cells as a header, and tell whether the row below holds its units."""
    names = distinct_names([" ".join((cell.lstrip("#/ ") or cell).split()) for cell in cells])
    stated = [bare_unit(below.cell(i)).strip("-–") if below else "" for i in range(len(names))]
    filled = list(filter(None, stated))
    has_units = all(map(is_unit, filled)) and any(len(cell) > 1 or cell == "N" for cell in filled)
    return [
        ListColumn(name, column_unit(name, unit if has_units else "")[0])
        for name, unit in zip(names, stated, strict=True)
    ], has_units


def open_ledger(rows: Sequence[Row], total: int, blocks: Sequence[ListBlock]) -> Ledger:
    """Enter the fate that each row has unless `specimen_rows` gives it another."""
    ledger = Ledger(total)
    for row in rows:
        unread = Fate.SETTINGS if row.numbers else Fate.TEXT
        ledger.mark(Fate.COMMENT if _is_remark(row) else unread, [row.line])
    for block in blocks:
        ledger.mark(Fate.OTHER_TABLE, [*block.lines, *(r.line for r in block.rows if r.numbers)])
        ledger.mark(Fate.COMMENT, [row.line for row in block.rows if _is_remark(row)])
    if blocks and (top := blocks[0]).rows:
        # Rows like the list's own may have been typed, or sorted, above its header.
        alike = (row for row in rows if row.line < top.lines[0] and row.numbers > 1)
        shape = [code >= Cell.NUMBER for code in top.rows[0].codes]
        above = [row.line for row in alike if [code >= Cell.NUMBER for code in row.codes] == shape]
        ledger.mark(Fate.ABOVE_HEADER, above)
    return ledger


def specimen_rows(
    block: ListBlock, keys: Mapping[str, int], where: str, ledger: Ledger, journal: Journal
) -> list[tuple[Row, str]]:
    """Return each row of a specimen with its sub-heading, without remarks and statistics."""
    ledger.mark(Fate.HEADER, block.lines)
    plain = [row for row in block.rows if not _is_remark(row)]
    lone = [_is_lone_text(row) and len(block.columns) > 1 for row in plain]
    has_sub_headings = lone[:1] == [True] and sum(lone) > 1
    rows, title, skipped = [], "", []
    for number, row in enumerate(plain):
        if has_sub_headings and lone[number]:
            title = row.cells[row.lead]
        elif label := _statistic(plain, number, keys):
            skipped.append(Notice.note("statistics-skipped/one", line=row.line, label=label[:40]))
            ledger.mark(Fate.STATISTICS, [row.line])
        else:
            rows.append((row, title))
            ledger.mark(Fate.SPECIMEN, [row.line])
    if skipped:
        journal.step("statistics-skipped", file=where, rows=shortened(skipped))
    return rows


def _is_remark(row: Row) -> bool:
    """Whether the row is a comment, and not a specimen with an id such as #3 or *A."""
    return row.commented and (not row.numbers or row.cells[row.lead].startswith(("# ", "//")))


def _statistic(rows: Sequence[Row], number: int, keys: Mapping[str, int]) -> str | None:
    """Return the label of a mean or the like, if one stands in front of the row's results."""
    row, results = rows[number], keys.get("load", keys.get("stress", 0))
    in_front = [column for column, cell in enumerate(row.cells[:results]) if cell]
    named = keys.get("id", results)
    for column in in_front or [named if row.cell(named) else row.lead]:
        label = re.sub(r"\s*[(\[].*", "", row.cell(column))
        words = "mean" if label.lower() == "x̄" else fold(label)  # folding would drop the bar
        perhaps = is_summary(words) or _PERHAPS_STATISTIC.fullmatch(words)
        if _STARTS_AS_STATISTIC.match(words) or (
            perhaps and not _describes(rows, number, column, keys)
        ):
            return row.cells[column]
    return None


def _describes(rows: Sequence[Row], number: int, column: int, keys: Mapping[str, int]) -> bool:
    """Whether the cell tells of a specimen: one with its own number, or one of several alike."""
    if any(keys[key] == column for key in keys.keys() - {"group", "shape", "material", "ends"}):
        return False
    if "id" in keys:
        return any(map(str.isdigit, rows[number].cell(keys["id"])))
    near = rows[max(number - 1, 0) : number + 2]
    return sum(other.cell(column) == rows[number].cells[column] for other in near) > 1
