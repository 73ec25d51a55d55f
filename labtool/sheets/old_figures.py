"""The plots of one buckling test. Each function returns None if the test lacks its data."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.curves import Curves, Fit, Source, Use
from labtool.evaluation.report import Report
from labtool.files import new_file, safe_name
from labtool.importing.labels import split_header
from labtool.measurements import Array
from labtool.sheets import style
from labtool.sheets.rounding import MICROSTRAIN, MILLIMETRE, Unit, force_unit
from labtool.sheets.style import FITTED, LEFT_OUT, LIMIT, MEASURED, THEORY, new_plot, thinned
from labtool.theory.factor import code_factor

_P_E_G = r"$P_\mathrm{e}^\mathrm{G}$"
_K_C_G = r"$k_\mathrm{c}^\mathrm{G}$"
_RESPONSES = {
    Source.DEFLECTION: (r"y_\mathrm{max}", MILLIMETRE),
    Source.STRAIN: (r"\varepsilon_\mathrm{b}", MICROSTRAIN),
}
_MOST_GAUGES = 12
_SIMULATED = "Simulated data"


def load_unit(evaluation: Evaluation) -> Unit:
    """The unit of the critical load, which a sheet keeps for all its loads."""
    if evaluation.southwell:
        return force_unit(evaluation.southwell.P_e_G.value)
    theory = evaluation.theory
    return force_unit(theory.measured.P_e_G if theory else evaluation.peak_load or 0)


def _sound(curves: Curves, values: Array) -> Array:
    """Without spikes, which would set the scale of a plot."""
    return np.where(np.isin(curves.use, (Use.SPIKE, Use.INVALID)), np.nan, values)


def _has_points(x: Array, y: Array) -> bool:
    return bool(np.any(np.isfinite(x) & np.isfinite(y)))


def _draw_points(axes: Axes, x: Array, y: Array, fit: Fit | None) -> None:
    if fit is None:
        axes.plot(*thinned(x, y), label="measured", **MEASURED)
        return
    for rows, label, look in (
        (fit.fitted, "fitted points", MEASURED),
        (~fit.fitted, "left out", LEFT_OUT),
    ):
        if _has_points(x[rows], y[rows]):
            axes.plot(*thinned(x[rows], y[rows], 300), label=label, **look)


def _from_no_load(axes: Axes) -> None:
    axes.set_ylim(bottom=min(axes.get_ylim()[0], 0))


def load_deflection(evaluation: Evaluation) -> Figure | None:
    curves, southwell, unit = evaluation.curves, evaluation.southwell, load_unit(evaluation)
    if curves is None or curves.deflection is None:
        return None
    y, load = _sound(curves, curves.deflection), _sound(curves, curves.load)
    if not _has_points(y, load):
        return None
    fit = southwell.from_deflection if southwell else None
    labels = (r"Deflection $y_\mathrm{max}$ [mm]", f"Load $P$ [{unit.name}]")
    with new_plot(*labels) as (figure, axes):
        _draw_points(axes, y, load / unit.size, fit)
        if fit:
            fitted_y, fitted_load = fit.curve()
            axes.plot(fitted_y, fitted_load / unit.size, label="fit", **FITTED)
        if southwell and southwell.reliable:
            axes.axhline(southwell.P_e_G.value / unit.size, label=f"{_P_E_G}, test", **LIMIT)
        if evaluation.theory and (column := evaluation.theory.measured).bow > 0:
            reach = float(np.nanmax(np.abs(y))) * np.linspace(0, 1, 150) ** 2
            bow = "code bow" if column.measured_bow is None else "measured bow"
            expected = column.P_e_G * reach / (reach + column.bow) / unit.size
            axes.plot(reach, expected, label=f"theory, {bow}", **THEORY)
        _from_no_load(axes)
        axes.legend()
    return figure


def _southwell_axes(fit: Fit, force: Unit) -> tuple[tuple[str, str], float, float]:
    """The labels of the Southwell plane, and the scales of its two axes."""
    symbol, unit = _RESPONSES[fit.source]
    name = f"({unit.name})" if "/" in unit.name else unit.name
    x_label = f"{fit.source.label.capitalize()} ${symbol}$ [{unit.name}]"
    y_label = f"${symbol}/P$ [{name}/{force.name}]"
    return (x_label, y_label), 1 / unit.size, force.size / unit.size


def southwell_plot(evaluation: Evaluation) -> Figure | None:
    """The fit behind the result, with its zero shift taken off the points."""
    fit = evaluation.southwell.fit if evaluation.southwell else None
    if fit is None:
        return None
    labels, x_scale, y_scale = _southwell_axes(fit, load_unit(evaluation))
    (y, ratio), (ends, line) = fit.southwell_points(), fit.southwell_line()
    # Near no load and after fracture the ratio has no bounds.
    in_view = (y > -0.1 * ends[1]) & (y < 1.3 * ends[1]) & (ratio > 0) & (ratio < 1.4 * line.max())
    with new_plot(*labels) as (figure, axes):
        _draw_points(
            axes, y * x_scale, np.where(in_view | fit.fitted, ratio, np.nan) * y_scale, fit
        )
        axes.plot(ends * x_scale, line * y_scale, label=f"fit, slope 1/{_P_E_G}", **FITTED)
        axes.legend()
    return figure


def textbook_plot(evaluation: Evaluation) -> Figure | None:
    """The plain least-squares line through the whole loading branch."""
    fit = evaluation.southwell.fit if evaluation.southwell else None
    if fit is None or (book := fit.textbook) is None:
        return None
    labels, x_scale, y_scale = _southwell_axes(fit, load_unit(evaluation))
    ends = np.array([0.0, np.nanmax(book.response)])
    with new_plot(*labels) as (figure, axes):
        _draw_points(axes, book.response * x_scale, book.ratio * y_scale, None)
        line = (book.slope * ends + book.intercept) * y_scale
        axes.plot(ends * x_scale, line, label="least-squares line", **FITTED)
        axes.legend()
    return figure


def strains(evaluation: Evaluation) -> Figure | None:
    curves, unit = evaluation.curves, load_unit(evaluation)
    if curves is None or not curves.strains:
        return None
    load = _sound(curves, curves.load) / unit.size
    gauges = list(curves.strains.items())[:_MOST_GAUGES]
    # Without both faces the evaluation cannot tell which sign is compression.
    sign = "" if curves.mean_strain is None else ", compression positive"
    labels = (rf"Strain $\varepsilon${sign} [µm/m]", f"Load $P$ [{unit.name}]")
    with new_plot(*labels) as (figure, axes):
        for index, (name, strain) in enumerate(gauges):
            points = thinned(strain / MICROSTRAIN.size, load, 100)
            label = style.literal(split_header(name)[0] or name, 16)  # the axis has the unit
            axes.plot(*points, label=label, **style.series_style(index))
        if curves.mean_strain is not None:
            on_branch = np.where(curves.use == Use.FITTED, load, np.nan)
            mean = thinned(curves.mean_strain / MICROSTRAIN.size, on_branch, 100)
            axes.plot(*mean, "+", label="mean", color=style.BLACK)
        _from_no_load(axes)
        if len(gauges) > 2:
            figure.legend(loc="outside upper center", ncols=3)
        else:
            axes.legend()
    return figure


def _draw_estimate(axes: Axes, x: float, k: Estimate, label: str, series: int) -> None:
    spread = [[max(k.value - k.low, 0)], [max(k.high - k.value, 0)]]
    look: dict[str, Any] = style.series_style(series) | {"markersize": 5, "markeredgewidth": 0.9}
    axes.errorbar(x, k.value, spread, label=label, capsize=2, elinewidth=0.8, zorder=4, **look)


def deformation_plot(evaluation: Evaluation) -> Figure | None:
    deformation, unit = evaluation.deformation, load_unit(evaluation)
    if deformation is None or not deformation.levels:
        return None
    labels = (f"Load $P$ [{unit.name}]", r"$k = P/(A\,\sigma_\mathrm{E})$")
    with new_plot(*labels) as (figure, axes):
        loads = [level.load / unit.size for level in deformation.levels]
        axes.plot(loads, [level.k for level in deformation.levels], label="test", **MEASURED)
        known = [level for level in deformation.levels if level.k_theory is not None]
        theory = np.array([(level.load / unit.size, level.k_theory) for level in known])
        if known:
            axes.plot(*theory.T, label="theory", **THEORY)
        how = ", extrapolated" if deformation.extrapolated else ""
        _draw_estimate(
            axes, deformation.load_at_f_c / unit.size, deformation.k_c_G, _K_C_G + how, 2
        )
        axes.set_xlim(left=0)
        axes.set_ylim(0, max(1.0, axes.get_ylim()[1]))
        axes.legend()
    return figure


def factor_curve(evaluation: Evaluation) -> Figure | None:
    """The test's k_c^G on the code's curves for this section and material."""
    southwell, deformation = evaluation.southwell, evaluation.deformation
    if evaluation.theory is None or not (southwell or deformation):
        return None
    column = evaluation.theory.measured
    part, own = column.governing, column.slenderness
    rule = next(m.bow_rule for m in column.bending.fibres if m.name == part.name)
    slenderness = np.linspace(0, max(1.35 * own, 2 * own / part.lambda_rel), 120)
    relative = part.lambda_rel * slenderness / own
    # 1/P_e^G = 1/P_e + α, so shear adds the same amount to λ_rel² at every length.
    with_shear = np.sqrt(relative**2 + part.lambda_rel_G**2 - part.lambda_rel**2)
    with new_plot(r"Slenderness $\lambda$", "Instability factor") as (figure, axes):
        for curve, label, look in (
            (relative, r"$k_\mathrm{c}$, without shear", LIMIT),
            (with_shear, f"{_K_C_G}, with shear", THEORY),
        ):
            axes.plot(slenderness, [code_factor(x, rule) for x in curve], label=label, **look)
        if southwell and southwell.k_c_G:
            _draw_estimate(axes, own, southwell.k_c_G, "Southwell", 0)
        if southwell and southwell.k_c_G_code_bow:
            _draw_estimate(axes, own, southwell.k_c_G_code_bow, "Southwell, code bow", 1)
        if deformation:
            _draw_estimate(axes, own, deformation.k_c_G, "deformation", 2)
        axes.set(xlim=(0, slenderness[-1]), ylim=(0, 1.05))
        axes.legend()
    return figure


def load_history(evaluation: Evaluation) -> Figure | None:
    curves, unit = evaluation.curves, load_unit(evaluation)
    if curves is None:
        return None
    load = _sound(curves, curves.load) / unit.size
    x, label = curves.row.astype(np.float64) + 1, "Row"
    if curves.time is not None and _has_points(curves.time, load):
        x, label = curves.time, "Time [s]"
    with new_plot(label, f"Load $P$ [{unit.name}]", style.STRIP) as (figure, axes):
        _draw_points(axes, x, load, evaluation.southwell.fit if evaluation.southwell else None)
        _from_no_load(axes)
        if _has_points(x, load):
            axes.legend()
    return figure


PLOTS: dict[str, Callable[[Evaluation], Figure | None]] = {
    "load-deflection": load_deflection,
    "southwell": southwell_plot,
    "textbook": textbook_plot,
    "strains": strains,
    "deformation": deformation_plot,
    "factor-curve": factor_curve,
    "load-history": load_history,
}


def save_plots(report: Report, folder: Path, *, overwrite: bool = False) -> list[Path]:
    """Write each plot the test has data for as FOLDER/SOURCE-PLOT.png. Returns the files."""
    stem = safe_name(Path(report.measurements.source).stem)
    drawn = {folder / f"{stem}-{name}.png": draw(report.evaluation) for name, draw in PLOTS.items()}
    figures = {path: figure for path, figure in drawn.items() if figure}
    with contextlib.ExitStack() as files:
        for path, figure in figures.items():
            if report.measurements.simulated:
                figure.suptitle(_SIMULATED, size=9, color=style.VERMILION)
            scratch = files.enter_context(new_file(path, overwrite=overwrite))
            scratch.write_bytes(style.to_png(figure))
    return list(figures)
