"""The plots of a series."""

from collections.abc import Iterator

import numpy as np

from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.groups import sorted_into
from labtool.evaluation.series.methods import Methods
from labtool.present.notices import sentence
from labtool.present.numbers import unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.words import Words, tr
from labtool.specimen.prediction import CURVE_NAMES
from labtool.units import Kind

_MOST_MARKERS = 8


def curve_title(model: str) -> Words:
    """Return the name of a column curve."""
    return sentence(CURVE_NAMES[model]) if model in CURVE_NAMES else tr("k_c with the code’s bow")


def _tests(fit: CurveFit) -> Iterator[Curve]:
    failed = [point for point in fit.points if point.entry.failure_stress]
    groups = sorted_into(failed, lambda point: point.entry.group)
    if len(groups) > _MOST_MARKERS:
        groups = {None: failed}
    marks = [(name or tr("tests to failure"), group) for name, group in groups.items()]
    if stopped := [point for point in fit.points if not point.entry.failure_stress]:
        marks.append((tr("P_e^G/A of stopped tests"), stopped))
    for index, (label, points) in enumerate(marks):
        x, y = [p.slenderness for p in points], [p.stress for p in points]
        yield Curve(label, x, y, Look.POINTS, index)


def curves_plot(fit: CurveFit) -> Plot:
    """Plot critical stress against slenderness, over each column curve within its range."""
    reach = 1.1 * max(point.slenderness for point in fit.points)
    strengths = [model.stress(reach / 200) for model in fit.models if model.name != "euler"]
    highest = max(point.stress for point in fit.points)
    top = 1.12 * max([highest, *strengths]) if strengths else 1.5 * highest
    curves = list(_tests(fit))
    for index, model in enumerate(fit.models):
        # Euler's curve is drawn on to where it no longer holds, as textbooks do.
        x = np.linspace(reach / 200, min(model.high or reach, reach), 200)
        curves.append(Curve(curve_title(model.name), x, [*map(model.stress, x)], Look.LINE, index))
    if fit.limit_slenderness and fit.limit_slenderness < reach:
        curves.append(Curve(tr("λ_M"), [fit.limit_slenderness] * 2, [0, top], Look.LIMIT))
    caption = tr("The curves are those of the mean material, with the stated C.")
    if fit.end_constant:
        caption = tr("The curves are those of the mean material, with the fitted C.")
    return Plot(
        "column-curves",
        Axis(tr("Slenderness L/i"), limits=(0, reach)),
        Axis(tr("Critical stress"), unit_for(Kind.STRESS), (0, top)),
        curves,
        caption if fit.models else "",
        PlotSize.FULL_WIDTH,
    )


def methods_plot(methods: Methods) -> Plot:
    """Plot each specimen's k_c^G by one method against the other."""
    x, y = [p.southwell for p in methods.pairs], [p.deformation for p in methods.pairs]
    span = (0.95 * min(k.low for k in x + y), 1.05 * max(k.high for k in x + y))
    across = [end for k in x for end in (k.low, k.high, np.nan)]
    levels, ends = [k.value for k in y], ([k.low for k in y], [k.high for k in y])
    label = tr("tests, with 95 % intervals")
    curves = [
        Curve(label, [k.value for k in x], levels, Look.MEASURED, interval=ends),
        Curve("", across, np.repeat(levels, 3), Look.LINE),
        Curve(tr("equal"), span, span, Look.THEORY),
    ]
    return Plot("methods", Axis(tr("k_c^G, Southwell")), Axis(tr("k_c^G, deformation")), curves)
