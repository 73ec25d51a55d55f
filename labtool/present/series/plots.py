"""The plots of a series."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.series.against_theory import MeanColumn
from labtool.evaluation.series.curves import CurveFit
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.evaluate import Series
from labtool.evaluation.series.groups import Group, Name, sorted_into
from labtool.evaluation.series.methods import Methods
from labtool.evaluation.series.quantities import K_DEFORMATION, K_SOUTHWELL
from labtool.phrases import term
from labtool.present.language import Unit
from labtool.present.notices import sentence
from labtool.present.numbers import unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.words import Words, tr, worded
from labtool.specimen.curve_names import CURVE_NAMES
from labtool.theory.column import Column
from labtool.units import Kind

_MOST_MARKERS = 8
MOST_FAMILIES = 6  # of section and material, each with curves of its own
MOST_FITS = 12
PANELS = 6  # in one figure, which then fills most of a page
MOST_GROUPS = 8 * PANELS

Tested = Sequence[tuple[Entry, Column]]


def name_of(name: Name) -> str:
    """Return the name of a group, or of a set of curves, as text."""
    return worded(name) if isinstance(name, str) else sentence(name)


def full_name(group: Group) -> str:
    """Return a group's name, after that of the group whose part it is."""
    whole = worded(group.part_of) if isinstance(group.part_of, str) else None
    return ", ".join(filter(None, (whole, name_of(group.name))))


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
        if model.low:  # Euler's curve runs on, thinly, to where it no longer holds
            x = np.linspace(reach / 200, min(model.low, reach), 200)
            curves.append(Curve("", x, [*map(model.stress, x)], Look.GUIDE))
        x = np.linspace(
            min(max(model.low, reach / 200), reach), min(model.high or reach, reach), 200
        )
        curves.append(Curve(curve_title(model.name), x, [*map(model.stress, x)], Look.LINE, index))
    if fit.limit_slenderness and fit.limit_slenderness < reach:
        curves.append(Curve(Words("λ_M"), [fit.limit_slenderness] * 2, [0, top], Look.LIMIT))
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


def _with_intervals(
    label: str, points: Sequence[tuple[float, Estimate, float]], index: int
) -> Curve:
    """Each point is its x, its estimate, and what to divide that by."""
    x, y, low, high = (
        np.array([(x, k.value, k.low, k.high) / np.array([1, by, by, by]) for x, k, by in points])
        .reshape(-1, 4)
        .T
    )
    return Curve(label, x, y, Look.POINTS, index, (low, high))


def families_of(series: Series) -> dict[str, Tested]:
    """Return the uniform columns with a reliable result, by their material and their section."""
    tested = [(e, e.column) for e in series.entries if e.column and e.slenderness and e.results]

    def kind(pair: tuple[Entry, Column]) -> tuple[str | None, str]:
        return pair[0].substance.name, pair[0].specimen.section.shape if pair[0].specimen else ""

    families = sorted_into(tested, kind).items()
    return {
        ", ".join(worded(term(name)) for name in key if name): members for key, members in families
    }


def _reach(tested: Tested) -> float:
    return 1.12 * max(column.slenderness for _, column in tested)


def _factor_plot(name: str, tested: Tested, reach: float) -> Plot:
    mean, x = MeanColumn.of([column for _, column in tested]), np.linspace(1, reach, 150)
    curves = [
        Curve(Words("k_c"), x, [mean.factor(each, shear=False) for each in x], Look.THEORY),
        Curve(Words("k_c^G"), x, [mean.factor(each, shear=True) for each in x], Look.FITTED),
    ]
    methods = {K_SOUTHWELL: tr("Southwell"), K_DEFORMATION: tr("deformation")}
    # The hollow marks go first, so that the filled ones show inside them.
    for index, (method, label) in reversed(list(enumerate(methods.items()))):
        found = [(c.slenderness, e.results[method], 1.0) for e, c in tested if method in e.results]
        curves += [_with_intervals(label, found, index)] if found else []
    caption = tr("Curves of the mean column, with the code’s bow.")
    if mean.bow is not None:
        caption = tr("Curves of the mean column, with the measured bows.")
    across = Axis(tr("Slenderness λ"), limits=(0, reach))
    up = Axis(tr("Instability factor k_c^G"), limits=(0, 1.05))
    return Plot("instability-factor", across, up, curves, caption, title=name)


def _shear_plot(families: dict[str, Tested]) -> Plot:
    everyone = [pair for tested in families.values() for pair in tested]
    reach, start = _reach(everyone), 0.6 * min(column.slenderness for _, column in everyone)
    x, curves = np.linspace(start, reach, 150), []
    for index, (name, tested) in enumerate(families.items()):
        mean = MeanColumn.of([column for _, column in tested])
        found = [(c.slenderness, e.P_e_G, c.P_e) for e, c in tested if e.P_e_G]
        curves.append(_with_intervals(name, found, index))
        line = tr("theory with shear") if index == 0 else ""
        curves.append(Curve(line, x, [*map(mean.load_ratio, x)], Look.FITTED))
    curves.append(Curve(tr("without shear"), [start, reach], [1, 1], Look.THEORY))
    across = Axis(tr("Slenderness λ"), limits=(start, reach))
    caption = tr("Each test’s P_e^G over its Euler load, and what shear predicts.")
    return Plot("shear-ratio", across, Axis(Words("P_e^G/P_e")), curves, caption)


def _parity_plot(pairs: Sequence[tuple[Estimate, Column]]) -> Plot:
    top = 1.06 * max(max(load.high, column.P_e) for load, column in pairs)
    curves = [
        _with_intervals(tr("P_e, without shear"), [(c.P_e, load, 1.0) for load, c in pairs], 1),
        _with_intervals(tr("P_e^G, with shear"), [(c.P_e_G, load, 1.0) for load, c in pairs], 0),
        Curve(tr("equal"), [0, top], [0, top], Look.FITTED),
    ]
    unit = unit_for(Kind.FORCE, top)
    axes = Axis(tr("Theory"), unit, (0, top)), Axis(tr("Test P_e^G"), unit, (0, top))
    return Plot("test-against-theory", *axes, curves, tr("Each test against both of its theories."))


def _group_panels(group: Group) -> tuple[Plot, Plot] | None:
    """Return the group's P against y_max and its Southwell plot, each test with its fit."""
    tests = [(entry.id, entry.loading) for entry in group.entries if entry.loading]
    if not tests:
        return None
    sets = [(name, test.deflection, test.load) for name, test in tests]
    if len(tests) > _MOST_MARKERS:  # too many to tell apart, so they make one cloud
        _, deflections, forces = zip(*sets, strict=True)
        sets = [("", np.concatenate(deflections), np.concatenate(forces))]
    loads, ratios = [], []
    for index, (name, y, load) in enumerate(sets):
        loaded = np.where(load > 0.1 * load.max(), load, np.nan)
        loads.append(Curve(name, y, load, Look.POINTS, index))
        ratios.append(Curve(name, y, y / loaded, Look.POINTS, index))
    for _, test in tests if len(sets) == len(tests) else ():
        y = test.deflection.max() * np.linspace(0, 1, 40) ** 2
        loads.append(Curve("", y, test.P_e_G * y / (y + test.bow), Look.GUIDE))
        ratios.append(Curve("", y[[0, -1]], (y[[0, -1]] + test.bow) / test.P_e_G, Look.GUIDE))
    length, force = unit_for(Kind.LENGTH), unit_for(Kind.FORCE, max(t.P_e_G for _, t in tests))
    across = Axis(tr("Deflection y_max"), length, (0, None))
    ratio = Axis(
        "y_max/P", Unit(f"{length.name}/{force.name}", length.size / force.size), (0, None)
    )
    title, up = full_name(group), Axis(tr("Load P"), force, (0, None))
    return (
        Plot("load-deflection", across, up, loads, title=title),
        Plot("southwell", across, ratio, ratios, title=title),
    )


def theory_figures(series: Series) -> list[list[Plot]]:
    """Return the figures that set the tests against theory, each as a list of its panels."""
    families = dict(list(families_of(series).items())[:MOST_FAMILIES])
    reach = max(map(_reach, families.values()), default=math.nan)
    figures = [[_factor_plot(name, tested, reach) for name, tested in families.items()]]
    if with_loads := {n: t for n, t in families.items() if any(entry.P_e_G for entry, _ in t)}:
        figures.append([_shear_plot(with_loads)])
    if pairs := [(e.P_e_G, e.column) for e in series.entries if e.P_e_G and e.column]:
        figures.append([_parity_plot(pairs)])
    return [panels for panels in figures if panels]


def loading_panels(series: Series) -> list[tuple[Plot, Plot]]:
    """Return the two panels of each group that has readings of deflection."""
    return list(filter(None, map(_group_panels, series.finest_groups)))


def all_figures(series: Series) -> dict[str, Sequence[Plot]]:
    """Return every figure of the series as its panels, by the name of its file."""
    figures: list[Sequence[Plot]] = [*theory_figures(series)]
    for panels in zip(*loading_panels(series)[:MOST_GROUPS], strict=True):
        figures += [panels[first : first + PANELS] for first in range(0, len(panels), PANELS)]
    figures += [[curves_plot(fit)] for fit in series.fits[:MOST_FITS]]
    figures += [[methods_plot(series.methods)]] if series.methods else []
    return {
        name if len(alike) == 1 else f"{name}-{number}": panels
        for name, alike in sorted_into(figures, lambda panels: panels[0].name).items()
        for number, panels in enumerate(alike, 1)
    }


def methods_plot(methods: Methods) -> Plot:
    """Plot each specimen's k_c^G by one method against the other."""
    x, y = [p.southwell for p in methods.pairs], [p.deformation for p in methods.pairs]
    span = (0.95 * min(k.low for k in x + y), 1.05 * max(k.high for k in x + y))
    across = [end for k in x for end in (k.low, k.high, np.nan)]
    levels, ends = [k.value for k in y], ([k.low for k in y], [k.high for k in y])
    label = tr("tests, with 95 % intervals")
    curves = [
        Curve(label, [k.value for k in x], levels, Look.MEASURED, interval=ends),
        Curve("", across, np.repeat(levels, 3), Look.GUIDE),
        Curve(tr("equal"), span, span, Look.THEORY),
    ]
    return Plot("methods", Axis(tr("k_c^G, Southwell")), Axis(tr("k_c^G, deformation")), curves)
