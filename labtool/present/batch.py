"""Many tests side by side: a row for each."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Self

from labtool.evaluation.report import Report
from labtool.frozen import frozen
from labtool.notices import Notice, Rank
from labtool.phrases import chain
from labtool.present.blocks import Block, Bullets, Headline, Paragraph, Table, Text
from labtool.present.language import current_locale
from labtool.present.numbers import MISSING
from labtool.present.report import present, report_json
from labtool.present.words import tr, tr_n

_IMPLIED = ("no-specimen",)  # by the empty cells of the row


@frozen
class BatchRow:
    """What is kept of one file, without its readings. With an `error` it has no result."""

    file: str
    document: dict[str, Any]
    cells: dict[Text, str]
    headline: Headline | None = None
    error: str = ""

    @classmethod
    def of(cls, file: str, report: Report, notices: Sequence[Notice] = ()) -> Self:
        """Sum up a report. Only its first figure is shown when it is not reliable."""
        shown = present(report, notices)
        name = tr("{file} (simulated)", file=file) if report.measurements.simulated else file
        first, *others = shown.figures
        cells: dict[Text, str] = {tr("File"): name, tr("Result"): shown.status}
        if first.value != MISSING:
            cells |= {first.label: first.value, tr("95 % interval"): first.detail}
        cells |= {f.label: f.value for f in others if f.value != MISSING and not f.doubt}
        codes = (
            n.code for n in shown.notices if n.rank is not Rank.NOTE and n.code not in _IMPLIED
        )
        cells[tr("Warnings")] = ", ".join(dict.fromkeys(codes))
        return cls(file, report_json(report, notices), cells, shown.headline)

    @classmethod
    def failure(cls, file: str, error: str) -> Self:
        """Stand for a file that could not be evaluated."""
        named = error if file in error else chain(": ", [file, error])
        cells: dict[Text, str] = {tr("File"): file, tr("Result"): tr("ERROR")}
        return cls(file, {"file": file, "error": named}, cells, error=named)


def batch_blocks(rows: Sequence[BatchRow]) -> list[Block]:
    """Return the table of the files, why any has no reliable result, and a tally."""
    fullest_first = sorted(rows, key=lambda row: -len(row.cells))
    used = dict.fromkeys(key for row in fullest_first for key, cell in row.cells.items() if cell)
    header = sorted(used, key=lambda key: key == tr("Warnings"))
    align = "".join("l" if n < 2 or key == tr("Warnings") else "r" for n, key in enumerate(header))
    doubtful = [
        (f"{r.file}: ", r.headline.text) for r in rows if r.headline and r.headline.tone == "bad"
    ]
    statuses = [row.cells[tr("Result")] for row in rows]
    if current_locale().language == "en":  # German nouns keep their capitals
        statuses = [status.lower() for status in statuses]
    counts = (tr("{number} {status}", number=n, status=s) for s, n in Counter(statuses).items())
    tally = tr_n(
        "{count} file: {tally}. Evaluate one alone to read its warnings.",
        "{count} files: {tally}. Evaluate one alone to read its warnings.",
        count=len(rows),
        tally=", ".join(counts),
    )
    table = Table(header, [[row.cells.get(key, "") for key in header] for row in rows], align)
    return [table, Bullets(doubtful), Paragraph(tally)]
