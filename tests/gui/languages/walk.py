"""A walk over every page and dialog of the window, and all the text that it shows on the way."""

import re
import shutil

import pyqtgraph as pg
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QComboBox,
    QDialog,
    QLabel,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTabBar,
    QTableWidget,
    QWidget,
)

from labtool.config.examples import examples_folder
from labtool.config.programme import load_programme
from labtool.gui.forms.editor import EditorDialog
from labtool.gui.forms.form import Fold
from labtool.gui.plots.plot import PlotView
from labtool.gui.series.listing import Listing
from labtool.units import kind_of
from tests.gui.live.driving import Stage, loading
from tests.sheets import samples


def _plain(text):
    text = re.sub("<su[bp]>.*?</su[bp]>", "", text)  # the marks of symbols
    return QTextDocumentFragment.fromHtml(text).toPlainText() if "<" in text else text


def _own_texts(widget):
    yield from (widget.toolTip(), widget.accessibleName(), widget.windowTitle())
    if isinstance(widget, QLabel | QAbstractButton | QLineEdit):
        yield widget.text()
    if isinstance(widget, QLineEdit | QPlainTextEdit):
        yield widget.placeholderText()
    if isinstance(widget, QPlainTextEdit):
        yield widget.toPlainText()
    if isinstance(widget, QComboBox):
        # A list of units offers those of both systems, so only its chosen one counts.
        items = [widget.itemText(index) for index in range(widget.count())]
        yield from [] if "°F" in items or any(map(kind_of, items)) else items
        yield widget.currentText()
    if isinstance(widget, QTabBar):
        yield from (widget.tabText(index) for index in range(widget.count()))
    if isinstance(widget, QMenu):
        yield from (action.text() for action in widget.actions())


def _contents(widget):
    if isinstance(widget, QTableWidget):
        for column in range(widget.columnCount()):
            yield widget.horizontalHeaderItem(column).text()
            yield from (widget.cell(row, column).text() for row in range(widget.rowCount()))
    if isinstance(widget, Listing):
        yield from widget.model().headings
        yield from (cell for row in widget.rows for cell in row.cells)
    if isinstance(widget, PlotView):
        for item in widget.scene().items():
            if isinstance(item, pg.LabelItem):
                yield item.text
            elif isinstance(item, pg.AxisItem) and item.isVisible():
                yield item.labelText
                yield from item.tickStrings([0.5], 1, 0.5)
        yield widget.level_label.toPlainText()


def texts_in(window):
    """Every text of `window` and of its parts, whether or not it is in view."""
    QApplication.processEvents()
    widgets = (window, *window.findChildren(QWidget))
    found = (
        _plain(text)
        for widget in widgets
        for text in (*_own_texts(widget), *_contents(widget))
        if text
    )
    return {text.replace("\u200b", "") for text in found}


def _dialog(name, window):
    dialog = [each for each in window.findChildren(QDialog) if each.isVisible()][-1]
    yield name, dialog
    dialog.done(0)
    window.activateWindow()


def _prepare(desk, folder):
    window, examples = desk.settle(), examples_folder()
    page, rig = window.prepare, window.prepare.rig
    yield "prepare-blank", window
    page.start()
    desk.user.box(window)
    yield from _dialog("cannot-start", window)
    rig.open(shutil.copy(examples / "rigs" / "simulated.toml", folder / "1.toml"))
    page.bar.programme.use(examples / "programmes" / "preload-then-failure.toml")
    for name in ("demo-bending", "clt", "demo"):
        page.specimen.open(examples / "specimens" / f"{name}.toml")
        yield f"specimen-{name}", desk.settle()
    for fold in page.specimen.findChildren(Fold):
        fold.set_open(True)
    yield "specimen-unfolded", window
    page.tabs.setCurrentWidget(rig)
    for place in ((), ("instruments", "amplifier"), ("channels", "strain_front")):
        rig.select(place)
        yield "-".join(("rig", *place)), window
    rig.select(("channels", "load"))
    rig.check_button.click()
    desk.user.wait(lambda: rig.connection.report and rig.connection.report.settled)
    yield "rig-checked", window
    calibration = rig.calibrate()
    calibration.points += [(0.0, "0 lbf"), (1.01, "2.5 kip"), (2.0, "5 kip")]
    calibration._noises += [1e-5] * 3
    calibration.curve.edited.emit()
    yield from _dialog("calibration", window)
    rig.open_library().editor._add()
    yield from _dialog("library", window)
    page.bar.programme.edit()
    yield from _dialog("programme", window)
    page.bar.edit_letterhead()
    yield from _dialog("letterhead", window)
    page.specimen.edit(("operator",), "007")
    window.close()
    yield from _dialog("closing", window)


def _test(desk):
    stage = Stage()
    programme = load_programme(examples_folder() / "programmes" / "ramp-to-failure.toml")
    screen = stage.open(loading(0, 0.85, seconds=3), programme=programme)
    try:
        while stage.frame():
            pass
        for _ in range(6):
            screen.refresh()
        yield "test", screen
    finally:
        stage.close()
    desk.window.show_page(desk.window.test)
    yield "no-test", desk.window


def review(desk, folder):
    window, page = desk.window, desk.window.review
    window.open_file(samples.write_recording(folder / "tests" / "A-01"))
    desk.settle()
    page.views.overlay.keep_current()
    page.decide(failure_mode="failure at a knot")
    desk.settle()
    for index in range(page.views.count()):
        page.views.setCurrentIndex(index)
        yield f"review-{index}", window
    page.views.fit.plots[0].menu_button.click()
    yield "plot-menu", (menu := page.views.fit.plots[0].findChild(QMenu))
    menu.close()
    assert isinstance(page.card.edit_specimen(), EditorDialog)
    yield from _dialog("review-specimen", window)


def lists(desk, folder):
    window, page = desk.window, desk.window.series
    window.show_page(page)
    yield "no-series", window
    rows = (f"A-0{number},1800,100,60,C24" for number in (1, 2, 3))
    listed = "\n".join(["Specimen,Length [mm],Width [mm],Depth [mm],Class", *rows])
    (folder / "1.csv").write_text(listed, encoding="utf-8")
    samples.write_recording(folder / "tests" / "A-02", specimen=samples.SPECIMEN | {"id": "A-02"})
    page.series.open(folder / "1.csv")
    desk.settle()
    for index in range(page.tabs.count()):
        page.tabs.setCurrentIndex(index)
        yield f"series-{index}", window
    window.show_page(window.past)
    yield "past", desk.settle()


def walk(desk, folder):
    """Yield a name and the window or dialog at each stop."""
    yield from _prepare(desk, folder)
    yield from _test(desk)
    yield from review(desk, folder)
    yield from lists(desk, folder)
