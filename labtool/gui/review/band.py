"""The band of loads that is fitted, to be dragged on a plot of the load."""

import math
from collections.abc import Callable

import pyqtgraph as pg

from labtool.gui import theme
from labtool.gui.plots.plot import PlotView
from labtool.gui.theme import Ink

Window = tuple[float, float]


def tidy_window(low: float, high: float) -> Window:
    """A dragged window in round numbers, since they are printed on the sheet."""
    decimals = 3 - math.floor(math.log10(max(abs(low), abs(high), 1e-9)))
    return round(float(low), decimals) + 0.0, round(float(high), decimals) + 0.0


class Band(pg.LinearRegionItem):  # type: ignore[misc]
    """Calls `moved` with its loads in N, all through a drag."""

    def __init__(self, plot: PlotView, moved: Callable[[Window], object]) -> None:
        super().__init__(orientation="horizontal")
        self._plot, self._moved, self._newtons = plot, moved, 1.0
        self.setZValue(-10)
        # Only its edges: it covers most of the plot, and dragging there is for panning.
        self.movable = False
        plot.addItem(self, ignoreBounds=True)
        for line in self.lines:
            line.addMarker("<|>", position=0.5, size=9)
        self.sigRegionChanged.connect(self._follow)
        theme.themes().changed.connect(self._restyle)
        self._restyle()

    @property
    def dragging(self) -> bool:
        return any(line.moving for line in self.lines)

    def place(self, window: Window | None, newtons: float) -> None:
        """`newtons` are in one unit of the load axis. A band that is being dragged stays put."""
        if self.dragging:
            return
        self._newtons = newtons
        self.setVisible(window is not None)
        if window is not None:
            self.blockSignals(True)
            self.setRegion([end / newtons for end in window])
            self.blockSignals(False)

    def _follow(self) -> None:
        # The axes must not move under the mouse.
        self._plot.view.disableAutoRange()
        low, high = tidy_window(*(end * self._newtons for end in self.getRegion()))
        if low < high:
            self._moved((low, high))

    def _restyle(self) -> None:
        look = theme.current()
        colour = look.colour(Ink.MEASURED)
        for line in self.lines:
            line.setPen(colour, width=2)
            line.setHoverPen(look.colour(Ink.FIT), width=4)
        colour.setAlpha(22)
        self.setBrush(colour)
