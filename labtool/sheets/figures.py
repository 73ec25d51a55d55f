"""Draws plots with matplotlib, for sheets and as files of their own.

The margins are worked out here, from the labels. matplotlib's own layout would draw each figure
twice, and put legends over the data.
"""

import gc
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from labtool.errors import LabtoolError
from labtool.files import new_file
from labtool.phrases import phrase
from labtool.present.language import current_locale
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.words import Words, split_symbols, tr, worded
from labtool.sheets import style

_LOOKS = {
    Look.MEASURED: style.MEASURED,
    Look.LEFT_OUT: style.LEFT_OUT,
    Look.FITTED: style.FITTED,
    Look.THEORY: style.THEORY,
    Look.LIMIT: style.LIMIT,
    Look.GUIDE: style.GUIDE,
}
_MOST_POINTS = 300  # of one curve: more would only blot the page and swell the file
_FEW_POINTS = 40  # which can have large marks
# In mm: the margins of a panel, a line of text, and what a legend's entry needs beside its label.
_BOTTOM, _RIGHT, _Y_TITLE, _LINE, _HANDLE = 10.5, 3.0, 8.3, 3.9, 9.5

Box = tuple[float, float, float, float]  # left, bottom, width and height, in mm


class _Ticks(ScalarFormatter):
    """Writes ticks with the decimal mark that was in use when the figure was made."""

    def __init__(self) -> None:
        super().__init__()
        self._mark = current_locale().decimal_mark

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos).replace(".", self._mark)


def _label(text: str, width: int = 32) -> str:
    """Typeset the symbols in labtool's own words. A user's stay as they are."""
    if not isinstance(text, Words):
        return style.literal(worded(text), width)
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
    x = plot.x.unit.number(np.asarray(curve.x, dtype=float))
    y = plot.y.unit.number(np.asarray(curve.y, dtype=float))
    look: dict[str, Any] = _look(curve) | {"label": _label(curve.label)}
    if curve.interval is not None:
        low, high = (plot.y.unit.number(np.asarray(end, dtype=float)) for end in curve.interval)
        bars = np.column_stack([low, high, np.full(len(x), np.nan)]).ravel()
        thin: dict[str, Any] = {"linewidth": 0.6, "markersize": 3, "markeredgewidth": 0.6}
        cap = "_" if len(x) <= _FEW_POINTS else ""
        axes.plot(np.repeat(x, 3), bars, marker=cap, color=look["color"], zorder=3.5, **thin)
        size = (4.6 if "markerfacecolor" in look else 3.2) * (1 if len(x) <= _FEW_POINTS else 0.6)
        look |= {"markerfacecolor": "none"} if "markerfacecolor" in look else {}  # shows the bar
        axes.plot(x, y, zorder=4, markersize=size, markeredgewidth=0.6, **look)
    elif curve.look.is_points:
        look |= {"markersize": 3.2} if len(x) <= _FEW_POINTS else {}
        axes.plot(*style.thinned(x, y, _MOST_POINTS), **look)
    else:
        axes.plot(x, y, **look)


def _limits(axis: Axis) -> list[float | None]:
    return [None if end is None else axis.unit.number(end) for end in axis.limits]


def _legend_columns(labels: Sequence[str], room: float) -> int:
    """Return how many columns give the fewest rows that fit into `room` mm."""
    widths = [style.text_width(label) + _HANDLE for label in labels]
    for rows in range(1, len(labels)):
        columns = np.array_split(widths, math.ceil(len(labels) / rows))
        if sum(column.max() for column in columns) <= room:
            return len(columns)
    return 1


def _draw_panel(figure: Figure, plot: Plot, box: Box) -> None:
    """Draw the plot inside `box`, with its title and its legend above the axes."""
    left, bottom, width, height = box
    across, up = 25.4 * figure.get_size_inches()
    axes = figure.add_axes((0, 0, 1, 1))
    axes.xaxis.set_major_formatter(_Ticks())
    axes.yaxis.set_major_formatter(_Ticks())

    def place(margin: float, top: float) -> tuple[float, float]:
        size = width - margin - _RIGHT, height - _BOTTOM - top
        corner = (left + margin) / across, (bottom + _BOTTOM) / up
        axes.set_position((*corner, size[0] / across, size[1] / up))
        return size

    for curve in plot.curves:
        _draw_curve(axes, plot, curve)
    if plot.to_scale:
        axes.set_aspect("equal", adjustable="datalim")
        axes.margins(0.08)
    else:
        axes.set(xlim=_limits(plot.x), ylim=_limits(plot.y))
    for name, x, y in plot.names:
        point = (plot.x.unit.number(x), plot.y.unit.number(y))
        axes.annotate(_label(name), point, (-4, 4), textcoords="offset points", ha="right")
    labels = axes.get_legend_handles_labels()[1]
    columns = _legend_columns(labels, width)
    row = _LINE + any("$" in label for label in labels)  # symbols stand taller
    top = 2 + row * math.ceil(len(labels) / columns) + _LINE * bool(plot.title)
    place(_Y_TITLE, top)  # the height decides the ticks, and their labels the margin
    ticks = axes.yaxis.get_major_formatter().format_ticks(list(axes.yaxis.get_majorticklocs()))
    margin = _Y_TITLE + max(map(style.text_width, ticks), default=0)
    size = place(margin, top)
    axes.set(xlabel=_label(plot.x.title), ylabel=_label(plot.y.title))
    axes.xaxis.set_label_coords(0.5, -5.3 / size[1])
    axes.yaxis.set_label_coords((4.7 - margin) / size[0], 0.5)
    axes.set_title("", y=1)  # a fixed place saves measuring the axes
    middle, head = (left + width / 2) / across, bottom + height
    if plot.title:
        title = _label(plot.title, 48)
        figure.text(middle, (head - 0.9) / up, title, ha="center", va="top", weight="bold")
    if labels:
        anchor = middle, (head - 0.4 - _LINE * bool(plot.title)) / up
        where = {"bbox_to_anchor": anchor, "bbox_transform": figure.transFigure}
        axes.legend(loc="upper center", ncols=columns, **where)


def _figure(plots: Sequence[Plot], across: int, panel: tuple[float, float], mark: str) -> Figure:
    rows, (width, height) = math.ceil(len(plots) / across), panel
    with style.new_figure((across * width, rows * height + _LINE * bool(mark))) as figure:
        for number, plot in enumerate(plots):
            row, column = divmod(number, across)
            _draw_panel(figure, plot, (column * width, (rows - 1 - row) * height, width, height))
        if mark:
            figure.text(0.5, 0.997, mark, ha="center", va="top", size=8, color=style.VERMILION)
    return figure


def draw(*plots: Plot) -> Figure:
    """Return the plots side by side in the house style, as a figure of the first one's size."""
    width, height = plots[0].size.value
    return _figure(plots, len(plots), (width / len(plots), height), "")


def draw_panels(plots: Sequence[Plot], *, simulated: bool = False) -> Figure:
    """Return one plot as wide as a journal's column, or several in pairs as wide as its page."""
    mark, (width, height) = tr("Simulated data") if simulated else "", plots[0].size.value
    if len(plots) == 1:
        return _figure(plots, 1, (width, height), mark)
    return _figure(plots, 2, (PlotSize.FULL_WIDTH.value[0] / 2, height), mark)


def save_side_by_side(plots: Iterable[Plot], path: Path, *, overwrite: bool) -> None:
    """Write the plots as one PNG, SVG or PDF file, as its suffix says."""
    render = style.FORMATS.get(path.suffix.lower())
    if render is None:
        raise LabtoolError(phrase("{path}: a plot is saved as .png, .svg or .pdf", path=path))
    with new_file(path, overwrite=overwrite) as scratch:
        scratch.write_bytes(render(draw(*plots)))


def figure_files(figures: Mapping[Path, Sequence[Plot]], *, simulated: bool) -> dict[Path, bytes]:
    """Return each figure's panels as PNG, SVG and PDF, by its path with that suffix added."""
    files = {}
    with style.styled():
        for stem, panels in figures.items():
            figure = draw_panels(panels, simulated=simulated)
            for suffix, render in style.FORMATS.items():
                files[stem.with_name(stem.name + suffix)] = render(figure)
            del figure
            gc.collect()  # a figure holds its bitmap, and only the collector frees it
    return files
