import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from benchmarks._pixels import drawn_at
from labtool.gui import theme
from labtool.gui.plots.plot import PlotView
from labtool.gui.theme import Ink
from labtool.gui.widgets import mark_simulated
from tests.gui.hands import LEFT, words_on
from tests.gui.live.driving import Stage, loading

CORNERS = [(0, 0), (0, 10), (10, 0), (10, 10)]


@pytest.fixture
def plot(user):
    plot = PlotView("y_max [mm]", "P (kN)")
    plot.shut_down = lambda: None
    plot.points("Readings", size=9).set(*zip(*CORNERS, (4.321, 6.789), strict=True))
    user.show(plot).resize(420, 360)
    plot.grab()
    return plot


def choose(user, plot, action, *files):
    user.files += files
    plot.menu_button.click()
    menu = next(menu for menu in plot.findChildren(QMenu) if menu.isVisible())
    menu.hide()
    next(each for each in menu.actions() if each.text() == action).trigger()


def turn_wheel(plot):
    middle, none = QPointF(plot.rect().center()), Qt.KeyboardModifier.NoModifier
    how = (Qt.MouseButton.NoButton, none, Qt.ScrollPhase.NoScrollPhase, False)
    event = QWheelEvent(middle, plot.mapToGlobal(middle), QPoint(), QPoint(0, 240), *how)
    QApplication.sendEvent(plot.viewport(), event)


def test_the_legend_covers_no_curve_even_where_every_corner_is_taken(plot):
    for number in range(5):
        plot.line(f"A curve with a long name, number {number}", Ink.MUTED).set([5, 6], [1, 2])
    QApplication.processEvents()
    plot.grab()
    assert len(plot.legend.items) == 6
    for part in (part for pair in plot.legend.items for part in pair):
        assert part.sceneBoundingRect().top() > plot.view.sceneBoundingRect().bottom()
        assert plot.sceneRect().contains(part.sceneBoundingRect())
    assert all(drawn_at(plot, theme.current().colour(Ink.MEASURED), *c) for c in CORNERS)


def test_the_cursor_reads_the_nearest_point(user, plot):
    user.move_to(plot, 4.4, 6.7)
    assert words_on(plot) == "ymax = 4.321 mm · P = 6.789 kN · Readings"
    user.move_to(plot, 8, 3)
    x, load = (float(part.split()[2]) for part in words_on(plot).split("·"))
    assert (x, load) == pytest.approx((8, 3), abs=0.06)


def test_a_zoom_is_named_and_undone(user, plot):
    whole = np.array(plot.view.viewRange())
    for zoom in (lambda: turn_wheel(plot), lambda: choose(user, plot, "Zoom in")):
        zoom()
        assert (np.ptp(plot.view.viewRange(), axis=1) < 0.9 * np.ptp(whole, axis=1)).all()
        assert "Zoomed" in words_on(plot)
        QTest.mouseDClick(plot.viewport(), LEFT)
        QTest.mouseRelease(plot.viewport(), LEFT)
        plot.grab()
        assert plot.view.viewRange() == pytest.approx(whole, abs=0.3)
        assert "Zoomed" not in words_on(plot)


def test_a_plot_is_copied_and_saved_in_the_format_of_its_name(user, plot, tmp_path):
    theme.themes().choose(theme.DARK)
    try:
        mark_simulated(plot, True)
        choose(user, plot, "Copy")
        for name in ("figure.png", "figure.svg", "figure.pdf"):
            choose(user, plot, "Save as…", tmp_path / name)
        assert plot.grab().toImage().pixelColor(1, 1).name() == theme.DARK.surface
    finally:
        theme.themes().choose(None)
    assert {path.name for path in tmp_path.iterdir()} == {"figure.png", "figure.svg", "figure.pdf"}
    for image in (QGuiApplication.clipboard().image(), QImage(str(tmp_path / "figure.png"))):
        image.convertTo(QImage.Format.Format_RGB32)
        pixels = np.frombuffer(image.bits(), np.uint32)
        assert image.pixelColor(1, 1).name() == "#ffffff"
        assert np.sum(pixels == theme.LIGHT.colour(Ink.MEASURED).rgb()) > 1000
    QGuiApplication.clipboard().clear()
    printed = " ".join(PdfReader(tmp_path / "figure.pdf").pages[0].extract_text().split())
    for text in (printed, (tmp_path / "figure.svg").read_text(encoding="utf-8")):
        assert "Readings" in text
        assert "SIMULATED DATA" in text


def test_a_live_plot_shows_the_peak_and_keeps_a_zoom(app):
    stage = Stage()
    readings = loading(0, 0.6, 0.2, seconds=6)
    chart = stage.open(readings).chart
    peak = 0.0

    def frame():
        return stage.frame(peak_load=peak)

    frame()
    assert not chart.level_label.isVisible()
    whole = chart.view.viewRange()
    turn_wheel(chart)
    zoomed, peak = chart.view.viewRange(), 52_340.0
    assert zoomed != whole
    while frame():
        assert chart.view.viewRange() == zoomed
    chart.show_all()
    assert chart.view.viewRange()[1][1] >= whole[1][1]
    assert chart.level_label.toPlainText().startswith("Peak 52.3")
    assert chart.level_label.line.value() == pytest.approx(52.34)
    stage.close()
