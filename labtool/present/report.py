"""What every kind of test shows, and the parts that a kind's own presentation is built from."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from labtool.estimate import Estimate
from labtool.evaluation.curves import Use
from labtool.evaluation.report import Report, Result
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.present.blocks import (
    Block,
    Bullets,
    Headline,
    KeyFigure,
    KeyFigures,
    Notices,
    Paragraph,
    Section,
    Strong,
    Table,
    Text,
    in_pairs,
    in_reading_order,
)
from labtool.present.language import ENGLISH, using
from labtool.present.notices import notice_json
from labtool.present.numbers import MISSING, Measure, amount, joined, percent
from labtool.present.plots import Plot
from labtool.present.words import N_, Words, interval, label, tr, with_interval
from labtool.units import Kind

_MOST_SPANS = 6
_REASONS = {
    Use.INVALID: N_("no valid reading"),
    Use.SPIKE: N_("spike or drop-out"),
    Use.UNLOADED: N_("before loading"),
    Use.SEATING: N_("seating"),
    Use.OTHER_CYCLE: N_("another load cycle"),
    Use.UNLOADING: N_("unloading"),
    Use.HOLD: N_("load held"),
    Use.PAST_PEAK: N_("past the peak"),
    Use.END_STOP: N_("sensor stuck or at its end stop"),
    Use.YIELDING: N_("yielding"),
    Use.OUTLIER: N_("off the curve"),
    Use.OUTSIDE_WINDOW: N_("outside the chosen window"),
    Use.JUMP: N_("across a jump in the reading"),
    Use.RELOADING: N_("reloading"),
}


@frozen
class Presentation:
    """All that is said of one test. A face chooses where each part goes, and changes none."""

    status: str  # a word or two for a list of tests
    headline: Headline
    figures: Sequence[KeyFigure]
    notices: Sequence[Notice]  # without any that the headline gives
    remarks: Sequence[Text] = ()  # what to do, and what the result says of theory
    comparison: Sequence[Block] = ()
    plots: Sequence[Plot] = ()  # the one or two that show the result
    details: Sequence[Section] = ()

    def summary(self) -> list[Block]:
        """Return the verdict and the figures, with the comparison and the remarks."""
        blocks: list[Block] = [self.headline, KeyFigures(self.figures), *self.comparison]
        if not self.comparison and any(figure.detail for figure in self.figures[:-1]):
            blocks.append(Paragraph(tr("Ranges are 95 % intervals."), small=True))
        return [*blocks, Bullets(self.remarks)] if self.remarks else blocks

    def sections(self) -> list[Section]:
        """Return the sections that lead a sheet."""
        plots = in_pairs(self.plots) if len(self.plots) > 1 else self.plots
        return [
            Section("result", tr("Result"), self.summary()),
            Section("plots", "", plots),
            Section("warnings", tr("Warnings"), [Notices(self.notices)] if self.notices else []),
        ]

    def all_plots(self) -> list[Plot]:
        """Return the leading plots, and then those of the details."""
        blocks = in_reading_order([block for part in self.details for block in part.blocks])
        return [*self.plots, *(block for block in blocks if isinstance(block, Plot))]


def present(report: Report, notices: Sequence[Notice] = ()) -> Presentation:
    """Word a test of any kind. `notices` join the result's own."""
    shown: Presentation = report.kind.load("presentation")(report.result, report.specimen)
    return replace(shown, notices=(*shown.notices, *notices, *report.result.preparation))


def report_json(report: Report, notices: Sequence[Notice] = ()) -> dict[str, Any]:
    """Return what `labtool evaluate --json` prints for one file. Its keys are public."""
    result = report.result
    with using(ENGLISH):
        return {
            "file": report.measurements.source,
            "specimen_id": report.specimen and report.specimen.id,
            "own": dict(report.specimen.own) if report.specimen else {},
            "moisture_percent": report.specimen and report.specimen.moisture_percent,
            "density_kg_per_m3": report.specimen and report.specimen.density_kg_m3,
            "simulated": report.measurements.simulated,
            "choices": report.choices.to_json(),
            "peak_load_N": result.peak_load,
            **report.kind.load("document")(result),
            "preparation": [notice_json(notice) for notice in result.preparation],
            "warnings": [notice_json(notice) for notice in (*result.warnings, *notices)],
        }


def estimate_json(name: str, estimate: Estimate | None, unit: str = "") -> dict[str, Any]:
    """Return a value and its interval under keys that end in `unit`."""
    ends = estimate and estimate.interval
    return {f"{name}{unit}": estimate and estimate.value, f"{name}_interval{unit}": ends}


def key_figure(
    name: Text, estimate: Estimate | None, kind: Measure, reliable: bool, remark: str = ""
) -> KeyFigure:
    """Return a main number with its interval, or a dash if there is none."""
    if estimate is None:
        return KeyFigure(name, MISSING, tr("not determined"))
    value, span = interval(estimate, kind)
    detail = joined(filter(None, (span, remark)))
    return KeyFigure(name, value, detail, "" if reliable else tr("NOT RELIABLE"))


def peak_figure(result: Result, detail: str = "") -> KeyFigure:
    """Return the highest load of the test."""
    return KeyFigure(tr("Peak load"), amount(result.peak_load, Kind.FORCE, 4), detail)


def estimate_text(estimate: Estimate | None, kind: Measure, reliable: bool = True) -> str | None:
    """Return a value with its interval, and a mark if it is not reliable."""
    if estimate is None:
        return None
    text = with_interval(estimate, kind)
    return text if reliable else tr("{value}, not reliable", value=text)


def window_text(result: Result) -> str | None:
    """Return the range of loads that was fitted."""
    return result.window and tr("{ends[0]:force} to {ends[1]:force}", ends=result.window)


def budget_table(estimates: Mapping[str, Estimate | None]) -> list[Block]:
    """Return what each source of error adds to the interval of each named estimate."""
    budgets = {
        Words(name): {tr(line.name, of=label(line.of)): line.relative for line in estimate.budget}
        for name, estimate in estimates.items()
        if estimate and estimate.budget
    }
    rows: list[list[Text]] = [
        [source, *(percent(b[source], 2) if source in b else "" for b in budgets.values())]
        for source in dict.fromkeys(source for budget in budgets.values() for source in budget)
    ]
    totals = (percent(math.hypot(*budget.values()), 2) for budget in budgets.values())
    rows.append([Strong(tr("added in squares")), *totals])
    header = [tr("Uncertainty at 95 %"), *budgets]
    return [Table(header, rows, "L" + "r" * len(budgets))] if budgets else []


def reason_left_out(use: Use) -> Words:
    """Return in a few words why a row was not fitted."""
    return label(_REASONS[use])


def left_out_table(result: Result) -> Table:
    """Return a row for each reason that kept rows of the file out of the fit."""
    rows = []
    for part in result.left_out:
        spans = [f"{a}–{b}" if a != b else str(a) for a, b in part.spans[:_MOST_SPANS]]
        spans += ["…"] * (len(part.spans) > _MOST_SPANS)
        rows.append([reason_left_out(part.reason), str(part.rows), joined(spans)])
    return Table((tr("Left out of the fit"), tr("Rows"), tr("Row numbers")), rows, "lrL")
