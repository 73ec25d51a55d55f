"""A themed plot whose traces thin themselves and whose labels stay plain text."""

from enum import Enum

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QMouseEvent

from labtool.gui import theme
from labtool.gui.plots.thinning import thin
from labtool.gui.theme import Ink
from labtool.gui.widgets import typeset
from labtool.measurements import Array


class Stroke(Enum):
    """The dashes of a line."""

    SOLID = Qt.PenStyle.SolidLine
    DASHED = Qt.PenStyle.DashLine
    DOTTED = Qt.PenStyle.DotLine


class Trace:
    """One line or set of points. Make it with `PlotView.line` or `PlotView.points`."""

    def __init__(
        self, view: pg.ViewBox, ink: Ink | int, stroke: Stroke, size: float, symbol: str | None
    ) -> None:
        self._view, self._ink, self._stroke, self._size = view, ink, stroke, size
        self._symbol = symbol
        self._x = self._y = np.empty(0)
        self.item = pg.ScatterPlotItem(symbol=symbol, size=size) if symbol else pg.PlotCurveItem()
        self.restyle()

    def set(self, x: ArrayLike, y: ArrayLike) -> None:
        """Show any number of points, in the axes' units. NaN breaks a line."""
        self._x, self._y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        self.redraw()

    def clear(self) -> None:
        self.set([], [])

    def restyle(self) -> None:
        colour = theme.current().colour(self._ink)
        if self._symbol:
            self.item.setPen(None)
            self.item.setBrush(colour)
        else:
            self.item.setPen(pg.mkPen(colour, width=self._size, style=self._stroke.value))

    def redraw(self) -> None:
        x, y = thin(self._x, self._y)
        if len(x) < len(self._x) and not any(self._view.autoRangeEnabled()):
            x, y = self._detail_in_view(x, y)
        if self._symbol:
            finite = np.isfinite(x) & np.isfinite(y)
            self.item.setData(x[finite], y[finite])
        else:
            # Smoothing a long, wide line takes Qt seconds.
            self.item.setData(x, y, connect="finite", antialias=len(x) <= 300)

    def _detail_in_view(self, overview_x: Array, overview_y: Array) -> tuple[Array, Array]:
        """Zoomed in, the points are spent on what can be seen."""
        (left, right), (bottom, top) = self._view.viewRange()
        x, y = self._x, self._y
        inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
        if inside.all() or not inside.any():
            return overview_x, overview_y
        # One row beyond the edge carries the line out of view; the next one breaks it.
        near = _with_neighbours(inside)
        rows = _with_neighbours(near)
        return thin(np.where(near, x, np.nan)[rows], y[rows])


def _with_neighbours(rows: np.ndarray) -> np.ndarray:
    grown = rows.copy()
    grown[1:] |= rows[:-1]
    grown[:-1] |= rows[1:]
    return grown


class PlotView(pg.PlotWidget):  # type: ignore[misc]
    """Axis labels carry their unit, as in "P (kN)". A double click undoes any zoom.

    `interactive=False` ignores the mouse, and `scale` enlarges the lettering.
    """

    def __init__(
        self, x_label: str, y_label: str, *, interactive: bool = True, scale: float = 1.0
    ) -> None:
        super().__init__(enableMenu=False)
        self._labels = {"bottom": x_label, "left": y_label}
        self._interactive = interactive
        self._traces: dict[Trace, str] = {}
        self._font = QFont(self.font())
        self._font.setPointSizeF(self._font.pointSizeF() * scale)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)
        self.setMinimumSize(200, 120)
        self.view: pg.ViewBox = self.plotItem.getViewBox()
        self.view.setMouseEnabled(interactive, interactive)
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(6, 12, 14, 4)
        self.plotItem.showGrid(x=True, y=True, alpha=0.15)
        self.legend: pg.LegendItem = self.plotItem.addLegend(offset=(-10, -10), verSpacing=-4)
        self.legend.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        for side in self._labels:
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=self._font, maxTickLevel=0)
            axis.setTickDensity(1.6)
        self.view.sigRangeChangedManually.connect(self._redraw)
        theme.themes().changed.connect(self._restyle)
        self._restyle()

    def line(
        self,
        name: str = "",
        ink: Ink | int = Ink.MEASURED,
        *,
        stroke: Stroke = Stroke.SOLID,
        width: float = 2,
    ) -> Trace:
        """A trace with a name stands in the legend."""
        return self._add(Trace(self.view, ink, stroke, width, None), name)

    def points(
        self, name: str = "", ink: Ink | int = Ink.MEASURED, *, symbol: str = "o", size: float = 6
    ) -> Trace:
        """`symbol` is one of pyqtgraph's, such as "o", "x", "s" or "t"."""
        return self._add(Trace(self.view, ink, Stroke.SOLID, size, symbol), name)

    def remove(self, trace: Trace) -> None:
        del self._traces[trace]
        self.plotItem.removeItem(trace.item)
        self._fill_legend()

    def remove_all(self) -> None:
        for trace in list(self._traces):
            self.remove(trace)

    def set_labels(self, x_label: str, y_label: str) -> None:
        self._labels = {"bottom": x_label, "left": y_label}
        self._restyle()

    def legend_to_top_left(self) -> None:
        """For curves that rise to the right along the diagonal. It starts at the bottom right."""
        self.legend.anchor((0, 0), (0, 0), offset=(10, 6))

    def legend_to_bottom_left(self) -> None:
        """For curves that fall to the right."""
        self.legend.anchor((0, 1), (0, 1), offset=(10, -6))

    def show_all(self) -> None:
        self.view.enableAutoRange()
        self._redraw()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self._interactive:
            self.show_all()

    def _add(self, trace: Trace, name: str) -> Trace:
        self._traces[trace] = name
        self.plotItem.addItem(trace.item)
        self._fill_legend()
        return trace

    def _redraw(self) -> None:
        for trace in self._traces:
            trace.redraw()

    def _fill_legend(self) -> None:
        self.legend.clear()
        for trace, name in self._traces.items():
            if name:
                self.legend.addItem(
                    trace.item, typeset(name if len(name) < 50 else name[:48] + "…")
                )
        for sample, _ in self.legend.items:
            # A click on the sample would hide the trace.
            sample.setEnabled(False)
        self.legend.setVisible(bool(self.legend.items))

    def _restyle(self) -> None:
        look, size = theme.current(), f"{self._font.pointSizeF():.0f}pt"
        self.setBackground(look.surface)
        for side, label in self._labels.items():
            axis = self.plotItem.getAxis(side)
            axis.setPen(look.muted)
            axis.setTextPen(look.text)
            axis.setLabel(typeset(label), **{"color": look.text, "font-size": size})
        ground = pg.mkColor(look.surface)
        ground.setAlpha(215)
        self.legend.setBrush(ground)
        self.legend.setLabelTextColor(look.text)
        self.legend.setLabelTextSize(size)
        for trace in self._traces:
            trace.restyle()
        self._fill_legend()
