"""Draws plots with matplotlib, for sheets and as files of their own."""

import contextlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labtool.errors import LabtoolError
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


def _draw_plot(figure: Figure, axes: Axes, plot: Plot) -> None:
    for curve in plot.curves:
        _draw_curve(axes, plot, curve)
    axes.set(xlabel=_label(plot.x.title), ylabel=_label(plot.y.title))
    axes.set(xlim=_limits(plot.x), ylim=_limits(plot.y))
    if (named := sum(bool(curve.label) for curve in plot.curves)) > _MOST_IN_LEGEND:
        figure.legend(loc="outside upper center", ncols=int(plot.size.value[0] // 28))
    elif named:
        axes.legend()


def draw(*plots: Plot) -> Figure:
    """Return the plots side by side in the house style, as a figure of the first one's size."""
    with style.new_plot(size=plots[0].size.value) as (figure, whole):
        whole.remove()
        for place, plot in enumerate(plots, start=1):
            _draw_plot(figure, figure.add_subplot(1, len(plots), place), plot)
    return figure


def save_side_by_side(plots: Iterable[Plot], path: Path, *, overwrite: bool) -> None:
    """Write the plots as one PNG or SVG file, as its suffix says."""
    render = {".png": style.to_png, ".svg": style.to_svg}.get(path.suffix.lower())
    if render is None:
        raise LabtoolError(f"{path}: a plot is saved as .png or .svg")
    with new_file(path, overwrite=overwrite) as scratch:
        scratch.write_bytes(render(draw(*plots)))


def save_plots(plots: Mapping[Path, Plot], *, simulated: bool, overwrite: bool) -> None:
    """Write each plot to its path as a PNG: all of them, or none."""
    with contextlib.ExitStack() as files:
        for path, plot in plots.items():
            figure = draw(plot)
            if simulated:
                figure.suptitle(tr("Simulated data"), size=9, color=style.VERMILION)
            scratch = files.enter_context(new_file(path, overwrite=overwrite))
            scratch.write_bytes(style.to_png(figure))
