"""An evaluation as text for the terminal."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence

from labtool.cli.output import print_table, say
from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation, Southwell
from labtool.evaluation.report import Report
from labtool.evaluation.wording import count, force, rounded, significant, with_interval
from labtool.workflows.batch import ERROR, RELIABLE, Outcome

_WIDTH = 100
_SPANS_SHOWN = 4
_NUMBER_AND_UNIT = re.compile(r"(?<=\d) (?=(kN|N|mm)\b|%)")
_SUMMARY = (
    "File", "Result", "P_e^G", "95 % interval", "k_c^G Southwell", "k_c^G deform.", "Peak load",
    "Warnings",
)  # fmt: skip
_IMPLIED = ("unreliable", "no-specimen")  # by the summary's other columns


def _paragraph(text: str, lead: str = "") -> None:
    indent = " " * len(lead)
    joined = _NUMBER_AND_UNIT.sub("\xa0", text)
    lines = textwrap.fill(
        joined,
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    say(lines.replace("\xa0", " "))


def print_facts(facts: Sequence[tuple[str, str]]) -> None:
    width = max((len(label) for label, _ in facts), default=0)
    for label, value in facts:
        say(f"  {label:<{width}}  {value}")


def _stated(estimate: Estimate, unit: str, *remarks: str | bool) -> str:
    return ", ".join([with_interval(estimate, unit), *(str(r) for r in remarks if r)])


def _main_facts(result: Evaluation) -> Iterator[tuple[str, str]]:
    southwell, deformation = result.southwell, result.deformation
    if result.peak_load is not None:
        share = southwell and southwell.reliable and result.peak_load / southwell.P_e_G.value
        yield (
            "Peak load",
            force(result.peak_load, 4) + (f", {100 * share:.0f} % of P_e^G" if share else ""),
        )
    if southwell:
        doubt = not southwell.reliable and "not reliable"
        if southwell.textbook_P_e_G:
            yield "Textbook line", f"{force(southwell.textbook_P_e_G, 4)}, for comparison only"
        if southwell.a:
            yield "Fitted bow a", _stated(southwell.a, "mm", doubt)
        if southwell.k_c_G:
            yield "k_c^G, Southwell", _stated(southwell.k_c_G, "", doubt)
    if deformation:
        remarks = (
            deformation.extrapolated and "extrapolated",
            not deformation.reliable and "not reliable",
        )
        yield "k_c^G, deformation", _stated(deformation.k_c_G, "", *remarks)


def _print_comparison(result: Evaluation) -> None:
    rows = [
        (
            f"{row.quantity}, {row.method}",
            row.model,
            force(row.test.value, 4) if row.unit else significant(row.test.value),
            force(row.theory, 4) if row.unit else significant(row.theory),
            f"{round(row.deviation_percent, 1) + 0.0:+.1f} %",
        )
        for row in result.comparison
    ]
    if rows:
        say()
        print_table(("Quantity", "Against", "Test", "Theory", "Deviation"), rows, left=2)


def _estimates(southwell: Southwell) -> Iterator[tuple[str, str]]:
    for fit in filter(None, (southwell.from_deflection, southwell.from_strain)):
        window = f"fitted from {force(fit.window[0])} to {force(fit.window[1])}"
        yield f"P_e^G from {fit.source.label}", _stated(fit.P_e_G, "N", window)
    if southwell.plateau:
        yield "P_e^G from load plateau", with_interval(southwell.plateau, "N")
    if southwell.point_by_point:
        yield "P_e^G point by point", force(southwell.point_by_point, 4)


def _other_facts(result: Evaluation) -> Iterator[tuple[str, str]]:
    if result.southwell:
        yield from _estimates(result.southwell)
    if stiffness := result.axial_stiffness:
        deviation = stiffness.deviation_percent
        beside = "" if deviation is None else f", {deviation:+.1f} % on the specimen file's"
        yield "EA from mean strain", f"{significant(stiffness.EA / 1e6)} MN{beside}"
    if result.theory:
        yield from result.theory.facts()


def _print_budgets(result: Evaluation) -> None:
    southwell, deformation = result.southwell, result.deformation
    named = {
        "P_e^G": southwell and southwell.P_e_G,
        "a": southwell and southwell.a,
        "k_c^G Southwell": southwell and southwell.k_c_G,
        "k_c^G deformation": deformation and deformation.k_c_G,
    }
    budgets = {
        title: {line.name: f"{100 * line.relative:.2f} %" for line in estimate.budget}
        for title, estimate in named.items()
        if estimate
    }
    names = dict.fromkeys(name for budget in budgets.values() for name in budget)
    if names:
        say()
        rows = ([name, *(budget.get(name, "") for budget in budgets.values())] for name in names)
        print_table(("Uncertainty (95 %)", *budgets), rows)


def _print_details(result: Evaluation) -> None:
    say()
    print_facts(list(_other_facts(result)))
    _print_budgets(result)
    if result.deformation:
        say()
        levels = (
            (
                force(level.load),
                f"{1e6 * level.strain:.0f} µm/m",
                f"{significant(level.stress)} MPa",
                significant(level.k),
                "" if level.k_theory is None else significant(level.k_theory),
            )
            for level in result.deformation.levels
        )
        print_table(("Load", "Strain", "Stress", "k, test", "k, theory"), levels, left=0)
    if result.left_out:
        say()
        rows = []
        for part in result.left_out:
            spans = [str(a) if a == b else f"{a}-{b}" for a, b in part.spans[:_SPANS_SHOWN]]
            more = ", ..." * (len(part.spans) > _SPANS_SHOWN)
            rows.append((part.reason.label, ", ".join(spans) + more, str(part.rows)))
        print_table(("Left out", "Rows", "Count"), rows, left=2)


def print_report(report: Report, *, details: bool) -> None:
    result = report.evaluation
    about = [
        report.specimen and f"specimen {report.specimen.id}",
        report.measurements.simulated and "SIMULATED",
    ]
    say(", ".join([report.measurements.source, *(text for text in about if text)]))
    for sentence in (result.verdict.headline, *result.verdict.advice):
        _paragraph(sentence)
    if facts := list(_main_facts(result)):
        say()
        print_facts(facts)
    if result.reliable:
        _print_comparison(result)
    if result.verdict.findings:
        say()
        _paragraph(" ".join(result.verdict.findings))
    if details:
        _print_details(result)
    say()
    if result.preparation:
        _paragraph(" ".join(step.message for step in result.preparation), "Prepared: ")
    for notice in result.warnings:
        if notice.message.rstrip(".").rpartition(": ")[2] not in result.verdict.headline:
            _paragraph(notice.message, "Warning: ")
    if result.southwell:
        say("Ranges are 95 % intervals." + ("" if details else " --details shows more."))


def _summary_row(outcome: Outcome) -> list[str]:
    loads = ["", ""]
    if outcome.P_e_G:
        value, low, high, unit = rounded(outcome.P_e_G, "N")
        loads = [f"{value} {unit}", f"{low} to {high}"]
    return [
        str(outcome.path) + " (simulated)" * outcome.simulated,
        outcome.status,
        *loads,
        *(significant(factor.value) if factor else "" for factor in outcome.factors),
        "" if outcome.peak_load is None else force(outcome.peak_load, 4),
        ", ".join(dict.fromkeys(n.code for n in outcome.warnings if n.code not in _IMPLIED)),
    ]


def print_summary(outcomes: Sequence[Outcome]) -> None:
    rows = [_summary_row(outcome) for outcome in outcomes]
    widest = max(len(row[-1]) for row in [_SUMMARY, *rows])
    shown = [column for column in range(len(_SUMMARY)) if any(row[column] for row in rows)]
    # The last column is text, and so goes to the left.
    header, *lines = (
        [[*row[:-1], row[-1].ljust(widest)][c] for c in shown] for row in [_SUMMARY, *rows]
    )
    print_table(header, lines, left=2)
    say()
    for outcome in outcomes:
        if outcome.status not in (RELIABLE, ERROR):
            _paragraph(f"{outcome.path}: {outcome.headline}")
    statuses = Counter(outcome.status.lower() for outcome in outcomes)
    tally = ", ".join(f"{number} {status}" for status, number in statuses.items())
    say(f"{count(len(rows), 'file')}: {tally}. Evaluate one alone to read its warnings.")
