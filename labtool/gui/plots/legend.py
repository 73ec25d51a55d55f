"""A legend that has rows of its own under the axes, so that it never covers a curve."""

from collections.abc import Iterable

import pyqtgraph as pg
from pyqtgraph.graphicsItems.LegendItem import ItemSample
from PySide6.QtWidgets import QGraphicsSceneResizeEvent

from labtool.gui.widgets import typeset

_LONGEST_NAME = 50
_GAP = 14


class Legend(pg.GraphicsWidget):  # type: ignore[misc]
    """Samples and names from left to right, in as many rows as the width calls for."""

    def __init__(self) -> None:
        super().__init__()
        self.items: list[tuple[ItemSample, pg.LabelItem]] = []
        self.setFixedHeight(0)

    def fill(self, named: Iterable[tuple[pg.GraphicsObject, str]], colour: str, size: str) -> None:
        """List each curve under its name."""
        for part in (part for pair in self.items for part in pair):
            self.scene().removeItem(part)
        self.items = []
        for curve, name in named:
            name = name if len(name) < _LONGEST_NAME else name[: _LONGEST_NAME - 2] + "…"
            sample = ItemSample(curve)
            sample.setParentItem(self)
            sample.setEnabled(False)  # a click on it would hide the curve
            self.items.append((sample, pg.LabelItem(typeset(name), self, color=colour, size=size)))
        # It gives no room back, so that the axes stay put while a drag redraws the curves.
        self._arrange(least_height=self.maximumHeight())

    def resizeEvent(self, event: QGraphicsSceneResizeEvent) -> None:
        if event.newSize().width() != event.oldSize().width():
            self._arrange(least_height=0)

    def _arrange(self, least_height: float) -> None:
        x = y = height = 0.0
        for sample, label in self.items:
            text, mark = label.itemRect(), sample.boundingRect()
            width, height = mark.width() + text.width(), max(text.height() - 4, mark.height())
            if x and x + width > self.size().width():
                x, y = 0.0, y + height
            sample.setPos(x, y + (height - mark.height()) / 2)
            label.setGeometry(
                x + mark.width(), y + (height - text.height()) / 2, text.width(), text.height()
            )
            x += width + _GAP
        if (needed := max(y + height, least_height)) != self.maximumHeight():
            self.setFixedHeight(needed)
