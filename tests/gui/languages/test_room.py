"""The longest language fits a screen of 1366 × 768."""

from PySide6.QtWidgets import QApplication

from labtool.workflows.locales import locale_for
from tests.gui.languages.walk import lists, review


def test_no_tab_hint_or_table_is_cut_off_in_polish(desk, tmp_path):
    window = desk.start(locale_for("pl", "metric"))
    for stop, _ in review(desk, tmp_path):
        if stop == "review-1":
            QApplication.processEvents()
            tabs, edit = window.review.views.tabBar(), window.review.views.fit.bar.load_zero.edit
            assert tabs.tabRect(tabs.count() - 1).right() <= tabs.width()
            assert edit.fontMetrics().horizontalAdvance(edit.placeholderText()) < edit.width()
    for stop, _ in lists(desk, tmp_path):
        if stop.startswith("series-"):
            desk.user.qtbot.wait(20)
            assert window.series.tabs.currentWidget().horizontalScrollBar().maximum() == 0
