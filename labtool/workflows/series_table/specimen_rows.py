"""Which rows of a table are specimens, and which are remarks, sub-headings or statistics."""

import re
from collections.abc import Mapping, Sequence

from labtool.errors import LabtoolError
from labtool.importing.cells import Row
from labtool.importing.grid import is_summary
from labtool.importing.vocabulary import fold
from labtool.notices import Journal
from labtool.workflows.series_table.headings import KINDS
from labtool.workflows.series_table.rows import Block, cell_of

_STATISTIC = re.compile(
    r"mean|average|avg|mittelwert|st(d|andard)?\.? ?(dev|abw|err)|coef|charact|charakt"
    r"|varia(n[cz]|[ct]i|cn)|smerod|odchyl|ecart|desviac"
)
# These also name groups and materials: standard, medium, 5 % resin.
_PERHAPS_STATISTIC = re.compile(
    r"(std|standard|mittel|priemer|prumer|sredni|moyenne|средн|стандарт)\D*"
    r"|(s\.?d\.?|c\.?o?\.?v\.?|range)(\W\D*)?|5 ?%.*"
)
_MOST_NAMED = 12


def _is_remark(row: Row) -> bool:
    """An id such as #3 or *A is no remark."""
    return row.commented and (not row.numbers or row.cells[row.lead].startswith(("# ", "//")))


def _describes(rows: Sequence[Row], number: int, column: int, found: Mapping[str, int]) -> bool:
    """Whether the cell tells of a specimen: one with its own number, or one of several alike."""
    row = rows[number]
    if any(found.get(key) == column for key in ("id", "slenderness", *KINDS)):
        return False
    if "id" in found:
        return any(map(str.isdigit, cell_of(row, found["id"])))
    near = rows[max(number - 1, 0) : number + 2]
    return sum(cell_of(other, column) == row.cells[column] for other in near) > 1


def _statistic(rows: Sequence[Row], number: int, found: Mapping[str, int]) -> str | None:
    """The name of a mean or the like, if one stands in front of the row's results."""
    row, results = rows[number], found.get("load", found.get("stress", 0))
    in_front = [column for column, cell in enumerate(row.cells[:results]) if cell]
    for column in in_front or [found.get("id", results)]:
        label = re.sub(r"\s*[(\[].*", "", cell_of(row, column))
        words = "mean" if label.lower() == "x̄" else fold(label)  # folding would drop the bar
        perhaps = is_summary(words) or _PERHAPS_STATISTIC.fullmatch(words)
        if _STATISTIC.match(words) or (perhaps and not _describes(rows, number, column, found)):
            return row.cells[column]
    return None


def specimen_rows(
    block: Block, found: Mapping[str, int], journal: Journal
) -> tuple[list[Row], list[str]]:
    """The rows of specimens, and for each the sub-heading that it stands under."""

    def is_lone(row: Row) -> bool:
        return sum(map(bool, row.codes)) == 1 and not row.numbers and len(block.headings) > 1

    plain = [row for row in block.rows if not _is_remark(row)]
    headed = bool(plain) and is_lone(plain[0]) and sum(map(is_lone, plain)) > 1
    rows, titles, title, skipped = [], [], "", []
    for number, row in enumerate(plain):
        if headed and is_lone(row):
            title = row.cells[row.lead]
        elif name := _statistic(plain, number, found):
            skipped.append(f"line {row.line} ({name[:40]})")
        elif row.numbers and any(row.codes[len(block.headings) :]):
            raise LabtoolError(
                f"line {row.line} has more cells than the header. If the separator also "
                "stands inside numbers or names, save the file with semicolons or tabs"
            )
        else:
            rows.append(row)
            titles.append(title)
    if skipped:
        more = f" and {len(skipped) - _MOST_NAMED} more" * (len(skipped) > _MOST_NAMED)
        named = ", ".join(skipped[:_MOST_NAMED]) + more
        journal.tell("statistics-skipped", f"Skipped as statistics: {named}.")
    return rows, titles
