"""A sheet on screen as it will be on paper, and the way to the printer."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QImage, QKeySequence, QPageSize, QPainter, QPaintEvent, QShortcut
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from labtool.config.lab import Lab
from labtool.gui.background import Worker
from labtool.gui.forms.editor import Dialog
from labtool.gui.forms.figures import Messages
from labtool.gui.forms.layout import Scrolling, hbox, vbox
from labtool.gui.forms.letterhead import chosen_lab
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, Label, tell
from labtool.notices import Notice
from labtool.present.words import tr, tr_in, tr_n

if TYPE_CHECKING:
    from labtool.sheets.render import Sheet

# Makes a sheet in the lab's style, with what the user should know of it. It runs on a worker.
MakeSheet = Callable[[Lab], "tuple[Sheet, Sequence[Notice]]"]

_PPI = 300
_WIDEST = 1000  # of a page on screen


def _size_of(png: bytes) -> QSize:
    return QSize(int.from_bytes(png[16:20]), int.from_bytes(png[20:24]))


class _Page(QWidget):
    """One page. It is unpacked only when it comes into view, since a report may have dozens."""

    def __init__(self, png: bytes) -> None:
        super().__init__()
        self.png, self._image = png, QImage()

    def fit(self, width: int) -> None:
        size = _size_of(self.png)
        self.setFixedSize(width, width * size.height() // size.width())

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._image.width() != (pixels := round(self.width() * self.devicePixelRatioF())):
            smooth = Qt.TransformationMode.SmoothTransformation
            self._image = QImage.fromData(self.png).scaledToWidth(pixels, smooth)
        with QPainter(self) as painter:
            painter.drawImage(self.rect(), self._image)


class SheetPreview(Dialog):
    """The pages one under the other. `save` is called if the user wants the sheet as a file."""

    def __init__(self, parent: QWidget, make: MakeSheet, save: Callable[[], object]) -> None:
        super().__init__(parent.window(), tr_in("a noun", "Preview"))
        self.pages: list[_Page] = []
        self.state, self._remarks = Label(tr("Laying out the pages…"), wrap=True), Messages()
        self._area = Scrolling(QWidget())
        self._area.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.print_button = Button(tr("Print…"), self._ask_for_printer, primary=True)
        self.print_button.setEnabled(False)
        QShortcut(QKeySequence("Ctrl+P"), self).activated.connect(self.print_button.click)

        def save_instead() -> None:
            self.accept()
            save()

        buttons = (
            self.print_button,
            Button(tr("Save…"), save_instead),
            Button(tr("Close"), self.reject),
        )
        vbox(hbox((self.state, 1), *buttons), self._remarks, (self._area, 1), on=self)
        self.resize(min(_WIDEST, parent.window().width()), parent.window().height())

        def lay_out() -> tuple[list[bytes], Sequence[Notice]]:
            from labtool.sheets.pdf import page_pictures

            sheet, notices = make(lab := chosen_lab())
            pictures, of_print = page_pictures(sheet, lab, _PPI)
            return pictures, (*notices, *of_print)

        Worker(self).run(lay_out, self._show, lambda message: self.state.say(message, Tone.ALARM))
        self.open()
        self._area.setFocus()

    def _show(self, laid_out: tuple[list[bytes], Sequence[Notice]]) -> None:
        pictures, notices = laid_out
        self.pages = [_Page(png) for png in pictures]
        column = vbox(on=(content := QWidget()), spacing=12)
        for page in self.pages:
            column.addWidget(page, alignment=Qt.AlignmentFlag.AlignHCenter)
        self._fit_pages()
        self._area.hold(content)
        self._remarks.fill((explained(notice), Tone.WARNING) for notice in notices[:3])
        self.state.say(tr_n("{count} page", "{count} pages", count=len(pictures)))
        self.print_button.setEnabled(True)

    def resizeEvent(self, event: QEvent) -> None:
        self._fit_pages()

    def _fit_pages(self) -> None:
        for page in self.pages:
            page.fit(min(max(self.width() - 70, 200), _WIDEST))

    def _ask_for_printer(self) -> None:
        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        inches = _size_of(self.pages[0].png).toSizeF() / _PPI
        printer.setPageSize(QPageSize(inches, QPageSize.Unit.Inch))
        dialog = QPrintDialog(printer, self)
        dialog.setMinMax(1, len(self.pages))
        if dialog.exec():
            self._print(printer)

    def _print(self, printer: QPrinter) -> None:
        """Send one page at a time, so that the window goes on between them."""
        waiting = self.pages[max(printer.fromPage() - 1, 0) : printer.toPage() or None]
        if not printer.supportsMultipleCopies():
            waiting *= printer.copyCount()
        printer.setFullPage(True)  # the sheet has its own margins
        painter = QPainter()
        if not painter.begin(printer):
            tell(self, tr("The printer did not take the sheet. Save it as a PDF instead."))
            return

        def print_next() -> None:
            image = QImage.fromData(waiting.pop(0).png).convertToFormat(QImage.Format.Format_RGB32)
            paper = printer.paperRect(QPrinter.Unit.DevicePixel).size()
            size = image.size().toSizeF().scaled(paper, Qt.AspectRatioMode.KeepAspectRatio)
            painter.drawImage(QRectF(0, 0, size.width(), size.height()), image)
            if waiting:
                printer.newPage()
                QTimer.singleShot(0, self, print_next)
            else:
                painter.end()
                self.setEnabled(True)
                self.state.say(tr("Sent to the printer"), Tone.GOOD)

        self.state.say(tr("Printing…"))
        self.setEnabled(False)
        QTimer.singleShot(0, self, print_next)

    def reject(self) -> None:
        if self.isEnabled():  # otherwise it is still printing
            super().reject()
