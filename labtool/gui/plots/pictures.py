"""A plot as a picture, for the clipboard or a file."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFont, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QGraphicsView

from labtool.files import new_file
from labtool.gui import theme
from labtool.gui.widgets import is_simulated
from labtool.present.words import N_, tr

PICTURE_KINDS = {N_("Picture"): "*.png", N_("Drawing"): "*.svg", N_("Drawing for print"): "*.pdf"}
SHARPNESS = 3  # pixels of a picture to one of the screen


def _paint(plot: QGraphicsView, device: QPaintDevice) -> None:
    area = QRectF(plot.viewport().rect())
    with QPainter(device) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, theme.LIGHT.surface)
        plot.scene().render(painter, area, area)
        if is_simulated(plot):
            font = QFont(plot.font())
            font.setPixelSize(plot.fontInfo().pixelSize())
            painter.setFont(font)
            painter.setPen(theme.LIGHT.text)
            painter.drawText(
                area.adjusted(0, 4, 0, 0), Qt.AlignmentFlag.AlignHCenter, tr("SIMULATED DATA")
            )


def picture_of(plot: QGraphicsView) -> QImage:
    """Return what the plot shows, sharp enough to print."""
    image = QImage(plot.viewport().size() * SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(SHARPNESS)
    _paint(plot, image)
    image.setDevicePixelRatio(1)
    return image


def save_picture(plot: QGraphicsView, path: Path) -> None:
    """Write the plot over `path`, in the format that its suffix names."""
    size, buffer = plot.viewport().size(), QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    match path.suffix.lower():
        case ".svg":
            drawing = QSvgGenerator()
            drawing.setOutputDevice(buffer)
            drawing.setResolution(plot.logicalDpiX())
            drawing.setSize(size)
            drawing.setViewBox(plot.viewport().rect())
            _paint(plot, drawing)
        case ".pdf":
            page = QPdfWriter(buffer)
            page.setResolution(plot.logicalDpiX())
            page.setPageSize(QPageSize(QSizeF(size) / plot.logicalDpiX(), QPageSize.Unit.Inch))
            page.setPageMargins(QMarginsF())
            _paint(plot, page)
        case _:
            picture_of(plot).save(buffer, "PNG")  # type: ignore[call-overload]
    with new_file(path, overwrite=True) as scratch:
        scratch.write_bytes(buffer.data().data())
