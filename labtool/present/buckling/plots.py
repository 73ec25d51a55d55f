"""The plots of a buckling test. Each function returns None if the test lacks its data."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.curves import Curves, Fit, Sensed, Source, Use
from labtool.importing.labels import split_header
from labtool.measurements import Array
from labtool.present.language import Unit
from labtool.present.numbers import unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.words import Words, tr
from labtool.theory.factor import code_factor
from labtool.units import Kind

_MOST_GAUGES = 12


def _load_axis(peak_load: float | None) -> Axis:
    """Return the axis for loads of up to `peak_load`."""
    return Axis(tr("Load P"), unit_for(Kind.FORCE, peak_load or 0))


def _response_axis(source: Source) -> Axis:
    """Return the axis for what shows how far a column has bent."""
    if source is Source.STRAIN:
        return Axis(tr("Bending strain ε_b"), unit_for(Kind.STRAIN))
    title = tr("Axial travel") if source is Source.TRAVEL else tr("Deflection y_max")
    return Axis(title, unit_for(Kind.LENGTH))


def _without_spikes(curves: Curves, values: Array) -> Array:
    """Return `values` with gaps for the wild readings, which would set the scale of a plot."""
    return np.where(np.isin(curves.use, (Use.SPIKE, Use.INVALID)), np.nan, values)


def _points(x: Array, y: Array, fit: Fit | None) -> Iterator[Curve]:
    shown = np.isfinite(x) & np.isfinite(y)
    if fit is None:
        yield Curve(tr("measured"), x, y, Look.MEASURED)
        return
    if (rest := shown & ~fit.fitted).any():
        yield Curve(tr("left out"), x[rest], y[rest], Look.LEFT_OUT, reasons=fit.use[rest])
    yield Curve(tr("fitted points"), x[fit.fitted], y[fit.fitted], Look.MEASURED)


def _estimate(name: str, x: float, k: Estimate, index: int) -> Curve:
    return Curve(name, [x], [k.value], Look.POINTS, index, ([k.low], [k.high]))


def _load_deflection(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot | None:
    """The load against the deflection, or failing that against the bending strain or the travel."""
    read = {
        Sensed.DEFLECTION: curves.deflection,
        Sensed.BENDING: curves.bending_strain,
        Sensed.TRAVEL: curves.travel,
    }
    sensor, y = next((pair for pair in read.items() if pair[1] is not None), (Sensed.TRAVEL, None))
    if y is None or not np.isfinite(y := _without_spikes(curves, y)).any():
        return None
    source, southwell = sensor.source, result.southwell
    if southwell and not (fit and sensor in fit.elastic.slope):
        fit = southwell.alone.get(source)
    load = _without_spikes(curves, curves.load)
    lines = list(_points(y, load, fit))
    reach = float(np.nanmax(np.abs(y))) * np.linspace(0, 1, 150) ** 2
    if fit:
        lines.append(Curve(tr("fit"), *fit.curve(sensor), Look.FITTED))
    if southwell and southwell.reliable:
        lines.append(
            Curve(tr("P_e^G, test"), reach[[0, -1]], [southwell.P_e_G.value] * 2, Look.LIMIT)
        )
    if result.theory and source is Source.DEFLECTION and (column := result.theory.measured).bow > 0:
        name = tr("theory, code bow") if column.measured_bow is None else tr("theory, measured bow")
        lines.append(Curve(name, reach, column.P_e_G * reach / (reach + column.bow), Look.THEORY))
    caption = tr("Load against {source:label}.", source=source.label)
    axes = _response_axis(source), _load_axis(result.peak_load)
    return Plot("load-deflection", *axes, lines, caption, path=(y, load), is_load_curve=True)


def _southwell_axes(result: Evaluation, fit: Fit) -> tuple[Axis, Axis]:
    across, force = _response_axis(fit.source), _load_axis(result.peak_load).unit
    name = f"({across.unit.name})" if "/" in across.unit.name else across.unit.name
    symbol = "ε_b" if fit.source is Source.STRAIN else "y_max"
    return across, Axis(f"{symbol}/P", Unit(f"{name}/{force.name}", across.unit.size / force.size))


def _southwell(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot | None:
    if fit is None or fit.source is Source.TRAVEL:
        return None
    (y, ratio), (ends, line) = fit.southwell_points(), fit.southwell_line()
    # Near no load and after fracture the ratio has no bounds.
    in_view = (y > -0.1 * ends[1]) & (y < 1.3 * ends[1]) & (ratio > 0) & (ratio < 1.4 * line.max())
    points = _points(y, np.where(in_view | fit.fitted, ratio, np.nan), fit)
    lines = [*points, Curve(tr("fit, slope 1/P_e^G"), ends, line, Look.FITTED)]
    caption = tr(
        "Southwell plot, with the zero shift and the part in step with the load taken off."
    )
    return Plot("southwell", *_southwell_axes(result, fit), lines, caption)


def _textbook(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot | None:
    if fit is None or (book := fit.textbook) is None:
        return None
    ends = np.array([0.0, np.nanmax(book.response)])
    line = Curve(tr("least-squares line"), ends, book.slope * ends + book.intercept, Look.FITTED)
    lines = [*_points(book.response, book.ratio, None), line]
    caption = tr("Textbook Southwell plot. The result does not rest on this line.")
    return Plot("textbook", *_southwell_axes(result, fit), lines, caption)


def _strains(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot | None:
    if not curves.strains:
        return None
    load = _without_spikes(curves, curves.load)
    lines = [
        # The axis has the unit, so a gauge's name does without it.
        Curve(split_header(name)[0] or name, strain, load, Look.POINTS, index)
        for index, (name, strain) in enumerate(list(curves.strains.items())[:_MOST_GAUGES])
    ]
    # Without both faces the evaluation cannot tell which sign is compression.
    title = tr("Strain ε")
    if curves.mean_strain is not None:
        title, fitted = tr("Strain ε, compression positive"), curves.use == Use.FITTED
        lines.append(Curve(tr("mean"), curves.mean_strain[fitted], load[fitted], Look.FITTED))
    axes = Axis(title, unit_for(Kind.STRAIN)), _load_axis(result.peak_load)
    return Plot("strains", *axes, lines, tr("Load against strain."), is_load_curve=True)


def _deformation(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot | None:
    found = result.deformation
    if found is None or not found.levels:
        return None
    load, k, theory = np.array([(r.load, r.k, r.k_theory) for r in found.levels], dtype=float).T
    name = tr("k_c^G, extrapolated") if found.extrapolated else Words("k_c^G")
    lines = [
        Curve(tr("test"), load, k, Look.MEASURED),
        Curve(tr("theory"), load, theory, Look.THEORY),
        _estimate(name, found.load_at_f_c, found.k_c_G, 2),
    ]
    across = replace(_load_axis(result.peak_load), limits=(0, None))
    up = Axis("k = P/(A·σ_E)", limits=(0, max(1.0, 1.05 * k.max())))
    return Plot("deformation", across, up, lines, tr("k at each load, and k_c^G where σ_E = f_c."))


def _factor_curve(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot | None:
    southwell, deformation = result.southwell, result.deformation
    if result.theory is None or not (southwell or deformation):
        return None
    column = result.theory.measured
    part, own = column.governing, column.slenderness
    rule = next(m.bow_rule for m in column.bending.fibres if m.name == part.name)
    slenderness = np.linspace(0, max(1.35 * own, 2 * own / part.lambda_rel), 120)
    relative = part.lambda_rel * slenderness / own
    # 1/P_e^G = 1/P_e + α, so shear adds the same amount to λ_rel² at every length.
    with_shear = np.sqrt(relative**2 + part.lambda_rel_G**2 - part.lambda_rel**2)
    lines = [
        Curve(name, slenderness, [code_factor(x, rule) for x in curve], look)
        for curve, name, look in (
            (relative, tr("k_c, without shear"), Look.LIMIT),
            (with_shear, tr("k_c^G, with shear"), Look.THEORY),
        )
    ]
    factors = {
        tr("Southwell"): southwell and southwell.k_c_G,
        tr("Southwell, code bow"): southwell and southwell.k_c_G_code_bow,
        tr("deformation"): deformation and deformation.k_c_G,
    }
    lines += [_estimate(name, own, k, n) for n, (name, k) in enumerate(factors.items()) if k]
    across = Axis(tr("Slenderness λ"), limits=(0, slenderness[-1]))
    caption = tr("The result on the code’s curves, for the measured properties.")
    return Plot(
        "factor-curve", across, Axis(tr("Instability factor"), limits=(0, 1.05)), lines, caption
    )


def _load_history(result: Evaluation, curves: Curves, fit: Fit | None) -> Plot:
    x, across = curves.row.astype(np.float64) + 1, Axis(tr("Row"))
    if curves.time is not None and np.isfinite(curves.time).any():
        x, across = curves.time, Axis(tr("Time"), unit_for(Kind.TIME))
    lines = list(_points(x, _without_spikes(curves, curves.load), fit))
    caption, up = tr("The load as it was applied."), _load_axis(result.peak_load)
    return Plot("load-history", across, up, lines, caption, PlotSize.STRIP, is_load_curve=True)


def plots_of(result: Evaluation) -> dict[str, Plot]:
    """Return, by name, each plot that the test has data for, the most telling first."""
    curves, fit = result.curves, result.southwell.fit if result.southwell else None
    makers = (
        _load_deflection,
        _southwell,
        _textbook,
        _strains,
        _deformation,
        _factor_curve,
        _load_history,
    )
    plots = (make(result, curves, fit) for make in makers) if curves else ()
    return {plot.name: plot for plot in plots if plot}
