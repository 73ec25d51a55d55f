"""Draws plots with matplotlib, for sheets and as files of their own."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labtool.files import new_file
from labtool.present.plots import Axis, Curve, Look, Plot
from labtool.present.words import Words, split_symbols, tr
from labtool.sheets import style

_LOOKS = {
    Look.MEASURED: style.MEASURED,
    Look.LEFT_OUT: style.LEFT_OUT,
    Look.FITTED: style.FITTED,
    Look.THEORY: style.THEORY,
    Look.LIMIT: style.LIMIT,
}
_MOST_POINTS = 300  # of one curve: more would only blot the page and swell the file
_MOST_IN_LEGEND = 4  # a longer legend goes above the axes


def _label(text: str) -> str:
    """labtool's own words have their symbols typeset; a user's stay as they are."""
    if not isinstance(text, Words):
        return style.literal(text)
    return "".join(
        part.replace("$", r"\$")
        if isinstance(part, str)
        else r"${}_\mathrm{{{}}}^\mathrm{{{}}}$".format(*part).replace(r"^\mathrm{}", "")
        for part in split_symbols(text)
    )


def _look(curve: Curve) -> dict[str, Any]:
    if curve.look is Look.LINE:
        return style.line_style(curve.index)
    return _LOOKS.get(curve.look) or style.series_style(curve.index)


def _draw_curve(axes: Axes, plot: Plot, curve: Curve) -> None:
    x = np.asarray(curve.x, dtype=float) / plot.x.unit.size
    y = np.asarray(curve.y, dtype=float) / plot.y.unit.size
    look: dict[str, Any] = _look(curve) | {"label": _label(curve.label)}
    if curve.interval is not None:
        low, high = (np.asarray(end, dtype=float) / plot.y.unit.size for end in curve.interval)
        look |= {"markersize": 5, "markeredgewidth": 0.9, "elinewidth": 0.8, "capsize": 2}
        axes.errorbar(x, y, np.maximum([y - low, high - y], 0), zorder=4, **look)
    elif curve.look.is_points:
        axes.plot(*style.thinned(x, y, _MOST_POINTS), **look)
    else:
        axes.plot(x, y, **look)


def _limits(axis: Axis) -> list[float | None]:
    return [None if end is None else end / axis.unit.size for end in axis.limits]


def draw(plot: Plot) -> Figure:
    """Return the plot as a figure in the house style."""
    titles = _label(plot.x.title), _label(plot.y.title)
    with style.new_plot(*titles, plot.size.value) as (figure, axes):
        for curve in plot.curves:
            _draw_curve(axes, plot, curve)
        axes.set(xlim=_limits(plot.x), ylim=_limits(plot.y))
        if (named := sum(bool(curve.label) for curve in plot.curves)) > _MOST_IN_LEGEND:
            figure.legend(loc="outside upper center", ncols=int(plot.size.value[0] // 28))
        elif named:
            axes.legend()
    return figure


def save_plots(plots: Mapping[Path, Plot], *, simulated: bool, overwrite: bool) -> None:
    """Write each plot to its path as a PNG: all of them, or none."""
    with contextlib.ExitStack() as files:
        for path, plot in plots.items():
            figure = draw(plot)
            if simulated:
                figure.suptitle(tr("Simulated data"), size=9, color=style.VERMILION)
            scratch = files.enter_context(new_file(path, overwrite=overwrite))
            scratch.write_bytes(style.to_png(figure))
