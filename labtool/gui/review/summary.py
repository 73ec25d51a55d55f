"""The results of a test in words and rounded numbers. No Qt."""

from dataclasses import dataclass

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.companion.results import CompanionResult
from labtool.evaluation.report import Report
from labtool.evaluation.wording import force, rounded, significant, with_interval
from labtool.gui.review.session import AnyReport

Rows = list[tuple[str, ...]]

_HEADLINES = 3


@dataclass(frozen=True)
class Headline:
    """One main result. With no estimate, it is withheld."""

    caption: str
    estimate: Estimate | None
    unit: str = ""
    reliable: bool = True
    remark: str = ""

    def words(self) -> tuple[str | None, str]:
        """The value, and the line under it."""
        if self.estimate is None:
            return None, "not available"
        value, low, high, unit = rounded(self.estimate, self.unit)
        parts = [
            f"{low} to {high} {unit}".strip(),
            self.remark,
            "" if self.reliable else "NOT RELIABLE",
        ]
        return f"{value} {unit}".strip(), ", ".join(filter(None, parts))


def _of_buckling(evaluation: Evaluation) -> list[Headline]:
    captions = ("Critical load P_e^G", "k_c^G, Southwell", "k_c^G, deformation")
    lines = [Headline(caption, None) for caption in captions]
    if southwell := evaluation.southwell:
        source = f"from the {southwell.source.label}"
        lines[0] = Headline(captions[0], southwell.P_e_G, "N", southwell.reliable, source)
        lines[1] = Headline(captions[1], southwell.k_c_G, "", southwell.reliable)
    if deformation := evaluation.deformation:
        remark = "extrapolated" if deformation.extrapolated else ""
        lines[2] = Headline(captions[2], deformation.k_c_G, "", deformation.reliable, remark)
    return lines


def _of_companion(result: CompanionResult) -> list[Headline]:
    return [
        Headline(what.label, finding.shown, what.unit, finding.reliable)
        for what, finding in result.findings.items()
    ]


def headlines(report: AnyReport) -> list[Headline]:
    if isinstance(report, Report):
        return _of_buckling(report.evaluation)
    return _of_companion(report.result)[:_HEADLINES]


def other_results(report: AnyReport) -> Rows:
    if not isinstance(report, Report):
        return [*report.result.summary()[len(headlines(report)) :]]
    evaluation = report.evaluation
    rows: Rows = [("Peak load", force(evaluation.peak_load, 4))] if evaluation.peak_load else []
    if evaluation.theory:
        rows.append(("P_e^G in theory", force(evaluation.theory.measured.P_e_G, 4)))
    if southwell := evaluation.southwell:
        if southwell.textbook_P_e_G:
            rows.append(("P_e^G, textbook line", force(southwell.textbook_P_e_G, 4)))
        if southwell.a:
            rows.append(("Fitted bow", with_interval(southwell.a, "mm")))
    return rows


def _compared(name: str, test: Estimate, theory: float, unit: str) -> tuple[str, ...]:
    predicted = force(theory, 4) if unit == "N" else f"{significant(theory, 4)} {unit}".strip()
    return name, with_interval(test, unit), predicted, f"{100 * (test.value / theory - 1):+z.1f} %"


def comparison_rows(report: AnyReport) -> Rows:
    """Under a row of headings, if there are any."""
    if isinstance(report, Report):
        rows = [
            _compared(f"{c.quantity}: {c.method}. Theory: {c.model}", c.test, c.theory, c.unit)
            for c in report.evaluation.comparison
        ]
    else:
        rows = [
            _compared(what.label, finding.shown, finding.theory / what.size, what.unit)
            for what, finding in report.result.findings.items()
            if finding.theory
        ]
    return [("", "Test (95 % interval)", "Theory", "Deviation"), *rows] if rows else []


def budget_rows(report: AnyReport) -> Rows:
    """What each source adds to the intervals of the main results, under a row of headings."""
    budgets = {
        line.caption: {part.name: f"±{100 * part.relative:.2f} %" for part in line.estimate.budget}
        for line in headlines(report)
        if line.estimate and line.estimate.budget
    }
    sources = dict.fromkeys(name for budget in budgets.values() for name in budget)
    rows = [(name, *(budget.get(name, "") for budget in budgets.values())) for name in sources]
    return [("Parts of the 95 % interval, which add in squares", *budgets), *rows] if rows else []
