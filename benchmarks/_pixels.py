"""What a widget really draws."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QWidget

from labtool.gui.plots.plot import PlotView


def painted(widget: QWidget, colour: QColor | str) -> np.ndarray:
    """By row and column, whether each pixel has about this colour."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
    image = image.scaled(widget.size())
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    wanted = np.array(QColor(colour).getRgb()[:3])
    return np.abs(pixels[..., :3] - wanted).max(axis=-1) < 20


def drawn_at(plot: PlotView, colour: QColor, x: float, y: float) -> bool:
    """Whether the colour shows within a few pixels of a point in the plot's own units."""
    place = plot.mapFromScene(plot.view.mapViewToScene(QPointF(x, y)))
    column, row = place.x(), place.y()
    return bool(
        painted(plot, colour)[max(row - 4, 0) : row + 5, max(column - 4, 0) : column + 5].any()
    )
