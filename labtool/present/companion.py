"""A test that measures properties, such as compression or bending, as blocks, plots and JSON."""

from dataclasses import replace
from typing import Any

import numpy as np

from labtool.evaluation.companion.results import (
    CompanionResult,
    FittedResponse,
    MeasuredProperty,
    Property,
)
from labtool.present.blocks import Facts, Headline, Section, Table, Text, stated
from labtool.present.numbers import MISSING, amount, deviation, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.report import Presentation, budget_table, key_figure, peak_figure, window_text
from labtool.present.words import Words, interval, label, tr, with_interval
from labtool.specimen.model import Specimen
from labtool.units import Kind

_KEY_FIGURES = 3
# The keys of a specimen file's material tables that each result may stand for.
_MATERIAL = {
    Property.E: "E",
    Property.G: "G",
    Property.G_R: "G_R",
    Property.STRENGTH: "f_c",
    Property.PROPORTIONAL_LIMIT: "proportional_limit",
}
_WEB_MATERIAL = {Property.WEB_G: "G"}


def _headline(findings: list[MeasuredProperty]) -> Headline:
    if not findings:
        return Headline("bad", tr("No result."), tr("The warnings say why."))
    first = findings[0]
    text = Words(f"{label(first.what.label)}: {with_interval(first.estimate, first.what.kind)}.")
    if doubtful := [found.what.label for found in findings if not found.reliable]:
        text = tr("Do not use these values as they are: {names:labels}.", names=doubtful)
        if len(doubtful) == len(findings):
            return Headline("bad", tr("Not reliable."), text)
        return Headline("caution", tr("Reliable in part."), text)
    return Headline("good", tr("Reliable."), text)


def _row(found: MeasuredProperty) -> list[Text]:
    """A value that is not reliable is not compared: its deviation would look like a finding."""
    what = found.what
    # The test's value chooses the unit, so that theory's stands beside it in the same one.
    theory = amount(found.theory, unit_for(what.kind, found.estimate.value), 4)
    beside = (
        (theory, deviation(found.deviation)) if found.reliable else (MISSING, tr("NOT RELIABLE"))
    )
    return [label(what.label), *interval(found.estimate, what.kind), *beside]


def _plot(result: CompanionResult, trace: FittedResponse, specimen: Specimen) -> Plot:
    fitted, ends = trace.fitted, np.array([0.0, np.nanmax(trace.load)])
    curves = [
        Curve(tr("other points"), trace.x[~fitted], trace.load[~fitted], Look.LEFT_OUT),
        Curve(tr("fitted points"), trace.x[fitted], trace.load[fitted], Look.MEASURED),
        Curve(tr("elastic line"), trace.slope * ends, ends, Look.FITTED),
    ]
    if limit := result.findings.get(Property.PROPORTIONAL_LIMIT):
        level = limit.estimate.value * specimen.section.net_area
        curves.append(Curve(Words("σ_u"), [0, np.nanmax(trace.x)], [level] * 2, Look.LIMIT))
    across = Axis(label(trace.name), unit_for(trace.kind))
    up = Axis(tr("Load F"), unit_for(Kind.FORCE, result.peak_load or 0))
    name, path = trace.name.lower().replace(" ", "-"), (trace.x, trace.load)
    return Plot(name, across, up, curves, path=path, is_load_curve=True)


def present_findings(result: CompanionResult) -> Presentation:
    """Word the properties that a test found, with no plots."""
    findings = list(result.findings.values())
    headline = _headline(findings)
    # The peak load is a key figure already.
    main = [f for f in findings if f.what is not Property.RESISTANCE][:_KEY_FIGURES]
    figures = [key_figure(label(f.what.label), f.estimate, f.what.kind, f.reliable) for f in main]
    header = (tr("Quantity"), tr("Test"), tr("95 % interval"), tr("Theory"), tr("Deviation"))
    fitted = Facts(stated([(tr("Loads fitted"), window_text(result))]))
    budgets = budget_table({label(f.what.label): f.estimate for f in main})
    status = {"good": tr("reliable"), "caution": tr("reliable in part"), "bad": tr("NOT RELIABLE")}
    return Presentation(
        status=status[headline.tone] if findings else tr("no result"),
        headline=headline,
        figures=[*figures, peak_figure(result)],
        notices=result.warnings,
        comparison=[Table(header, [_row(f) for f in findings], "LRRRR"), fitted] if main else [],
        details=[Section("uncertainty", tr("Uncertainty"), budgets)],
    )


def present(result: CompanionResult, specimen: Specimen) -> Presentation:
    """Word the properties that a test found, and plot the lines behind them."""
    plots = [_plot(result, trace, specimen) for trace in result.traces]
    if len(plots) == 1:
        plots = [replace(plots[0], size=PlotSize.FULL_WIDTH)]
    return replace(present_findings(result), plots=plots)


def property_json(found: MeasuredProperty) -> dict[str, Any]:
    """Return the form that every measured quantity has in JSON."""
    suffix = found.what.suffix
    return {
        f"value{suffix}": found.estimate.value,
        f"interval{suffix}": found.estimate.interval,
        "reliable": found.reliable,
        f"theory{suffix}": found.theory,
        "deviation_percent": found.deviation and 100 * found.deviation,
        "budget": [line.to_json() for line in found.estimate.budget],
    }


def document(result: CompanionResult) -> dict[str, Any]:
    """Return the test's part of its JSON. A specimen may take over the values of "material"."""
    found = {what: property_json(finding) for what, finding in result.findings.items()}
    reliable = {f.what: f.estimate.value for f in result.findings.values() if f.reliable}
    material, web = (
        {f"{key}_MPa": reliable.get(what) for what, key in keys.items()}
        for keys in (_MATERIAL, _WEB_MATERIAL)
    )
    return {
        "test": result.test,
        "window_N": result.window and list(result.window),
        **{what.key: found.get(what) for what in result.sought},
        "material": material,
        "web_material": web if result.two_materials else None,
    }
