"""Plots of theory alone: one specimen's prediction, and studies over slenderness."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labtool.errors import LabtoolError
from labtool.files import new_file
from labtool.sheets import style
from labtool.sheets.rounding import force_unit
from labtool.specimen.prediction import Prediction
from labtool.theory.column import Column, Eigenmode


def _save(figure: Figure, path: Path, overwrite: bool) -> None:
    render = {".png": style.to_png, ".svg": style.to_svg}.get(path.suffix.lower())
    if render is None:
        raise LabtoolError(f"{path}: a plot is saved as .png or .svg")
    with new_file(path, overwrite=overwrite) as scratch:
        scratch.write_bytes(render(figure))


def _second_plot(figure: Figure, first: Axes, x_label: str, y_label: str) -> Axes:
    grid = figure.add_gridspec(1, 2)
    first.set_subplotspec(grid[0])
    return figure.add_subplot(grid[1], xlabel=x_label, ylabel=y_label)


def _draw_mode(axes: Axes, mode: Eigenmode) -> None:
    axes.plot(mode.shape, mode.x, color=style.BLUE, label="Mode")
    axes.axhline(mode.governing_x, label="Governing section", **style.LIMIT)
    axes.legend()


def save_prediction_plot(prediction: Prediction, path: Path, *, overwrite: bool = False) -> None:
    column = prediction.measured
    unit = force_unit(column.capacity)
    labels = (r"$y_\mathrm{max}$ [mm]", f"$P$ [{unit.name}]")
    with style.new_plot(*labels, style.FULL_WIDTH) as (figure, axes):
        loads = np.linspace(0, min(column.capacity, 0.999 * column.P_e_G), 200)
        deflections = column.deflection(loads)
        axes.plot(deflections, loads / unit.size, label="Theory", **style.THEORY)
        axes.plot(deflections[-1], loads[-1] / unit.size, label="Capacity", **style.MEASURED)
        axes.axhline(column.P_e_G / unit.size, label=r"$P_\mathrm{e}^\mathrm{G}$", **style.LIMIT)
        axes.set(xlim=(0, None), ylim=(0, None))
        axes.legend(loc="lower right")
        if column.eigenmode:
            _draw_mode(_second_plot(figure, axes, r"$\eta$", "Height [mm]"), column.eigenmode)
    _save(figure, path, overwrite)


def save_study_plot(
    studies: Sequence[tuple[str, Sequence[Column]]], path: Path, *, overwrite: bool = False
) -> None:
    """Each study is a name and its columns in order of slenderness."""
    factors = r"$k_\mathrm{c}$ (dashed), $k_\mathrm{c}^\mathrm{G}$ (solid)"
    with style.new_plot(r"$\lambda$", factors, style.FULL_WIDTH) as (figure, left):
        right = _second_plot(figure, left, r"$\lambda$", "$F(n)$ (dashed), $F(k)$ (solid) [%]")
        for index, (name, columns) in enumerate(studies):
            solid = {**style.series_style(index), "linestyle": "-"}
            dashed = {"color": solid["color"], "linestyle": "--", "linewidth": 0.7}
            x = [column.slenderness for column in columns]
            left.plot(x, [c.k_c_G for c in columns], label=style.literal(name), **solid)
            left.plot(x, [c.k_c for c in columns], **dashed)
            right.plot(x, [100 * c.F_k for c in columns], **solid)
            right.plot(x, [100 * c.F_n for c in columns], **dashed)
        left.set_ylim(0, 1.02)
        right.set_ylim(0, None)
        left.legend()
    _save(figure, path, overwrite)


def save_factor_plot(
    lambda_rel: Sequence[float],
    factors: Mapping[str, Sequence[float]],
    path: Path,
    *,
    overwrite: bool = False,
) -> None:
    labels = (r"$\lambda_\mathrm{rel}$", r"$k_\mathrm{c}$")
    with style.new_plot(*labels, style.FULL_WIDTH) as (figure, axes):
        for (name, values), look in zip(factors.items(), (style.FITTED, style.THEORY), strict=True):
            axes.plot(lambda_rel, values, label=name, **look)
        axes.set_ylim(0, 1.02)
        axes.legend()
    _save(figure, path, overwrite)
