"""What the window does on every page: help, dropped files and the preview."""

import re
import shutil
import tomllib

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtTest import QTest

from labtool.config.examples import examples_folder
from labtool.gui.help import TOPICS, HelpWindow, manual_folder
from labtool.gui.preview import SheetPreview
from tests.gui.hands import LEFT, words_on
from tests.sheets import samples


def top_line(manual):
    return manual.text.cursorForPosition(manual.text.cursorRect().center()).block().text()


def test_every_topic_and_every_link_of_the_manual_leads_somewhere(lab):
    manual = HelpWindow(lab.start())
    for target in TOPICS.values():
        assert manual.turn_to(target), target
    for page in manual_folder().glob("*.md"):
        for link in set(re.findall(r"\]\(([\w-]+\.md#[^)]*)\)", page.read_text(encoding="utf-8"))):
            assert manual.turn_to(link), (page.name, link)
    assert not manual.turn_to("rig.md#no-such-heading")
    assert not manual.turn_to("../README.md")
    project = tomllib.loads(manual_folder().with_name("pyproject.toml").read_text(encoding="utf-8"))
    assert (
        project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]["docs"]
        == "labtool/docs"
    )


def test_help_opens_at_the_page_in_front_and_finds_words(lab, user):
    window = lab.start()
    window.prepare.tabs.setCurrentWidget(window.prepare.rig)
    pages = (window.prepare, window.test, window.review, window.series, window.past)
    for page, heading in zip(
        pages, ("The rig", "Running a test", "Review", "A series", "Past tests"), strict=True
    ):
        window.show_page(page)
        window.activateWindow()
        user.wait(window.isActiveWindow)
        QTest.keyClick(window, Qt.Key.Key_F1)
        (manual,) = window.findChildren(HelpWindow)
        assert top_line(manual) == heading
        assert manual.text.viewport().rect().contains(manual.text.cursorRect())
    user.type(manual.search, "MODBUS", enter=True)
    assert manual.text.textCursor().selectedText().lower() == "modbus"


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path) for path in paths])
    window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )


def test_settings_files_dropped_on_prepare_open_there(lab, user, tmp_path):
    window = lab.start()
    prepare = window.prepare
    rig = shutil.copyfile(examples_folder() / "rigs" / "simulated.toml", tmp_path / "frame.toml")
    programme = next((examples_folder() / "programmes").glob("*.toml"))
    drop(window, samples.write_specimen(tmp_path / "a.toml", id="D-7"), programme, rig)
    assert window.pages.currentWidget() is prepare
    assert (prepare.specimen.draft.value.id, prepare.rig.draft.path) == ("D-7", rig)
    assert prepare.bar.programme.path == programme
    (tmp_path / "other.toml").write_text("colour = 1")
    drop(window, tmp_path / "other.toml")
    assert "no specimen, rig or programme" in user.answer(window, "OK")

    drop(window, lab.record("A-1"))
    assert window.pages.currentWidget() is window.review
    drop(window, lab.tests)
    assert window.pages.currentWidget() is window.series
    drop(window, lab.list)
    assert len(lab.states()) == 3


def previewed(lab):
    lab.user.wait(lambda: lab.window.findChild(SheetPreview))
    preview = lab.window.findChild(SheetPreview)
    lab.user.wait(lambda: "Laying out" not in preview.state.text())
    assert preview.pages, preview.state.text()
    return preview


def test_a_sheet_is_previewed_and_its_chosen_pages_are_printed(lab, user, tmp_path, monkeypatch):
    def choose_printer(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        dialog.printer().setFromTo(1, 2)
        return True

    monkeypatch.setattr(
        QPrintDialog, "__init__", lambda self, printer, _: setattr(self, "printer", lambda: printer)
    )
    monkeypatch.setattr(QPrintDialog, "setMinMax", lambda *_: None)
    monkeypatch.setattr(QPrintDialog, "exec", choose_printer)
    window = lab.start()
    window.open_file(lab.record("A-1"))
    QTest.keySequence(window, "Ctrl+P")
    preview = previewed(lab)
    user.press(preview, "Print…")
    user.wait(lambda: "Sent to the printer" in words_on(preview))
    printed = PdfReader(tmp_path / "printed.pdf").pages
    assert len(printed) == 2
    assert float(printed[0].mediabox.width) == pytest.approx(595, abs=1)  # A4
    assert 0.02 < np.mean(np.asarray(printed[0].images[0].image.convert("L")) < 200) < 0.3
    pages = len(preview.pages)
    user.press(preview, "Save…", tmp_path / "sheet.pdf")
    user.answer(window, "Close")
    assert len(samples.pages(tmp_path / "sheet.pdf")) == pages


def test_prepare_previews_the_blank_sheet(lab, tmp_path):
    window = lab.start()
    drop(window, samples.write_specimen(tmp_path / "a.toml"))
    QTest.keySequence(window, "Ctrl+P")
    assert previewed(lab).print_button.isEnabled()


def test_the_window_fits_a_small_screen_at_one_and_a_half_times_scaling(lab):
    lab.record("A-1")
    window = lab.open().window()
    window.series.table.enter()
    lab.settle()
    for page in (window.review, window.series, window.past):
        window.show_page(page)
        words_on(page)
        least = window.minimumSizeHint()
        assert least.width() <= 1366 / 1.5 and least.height() <= 768 / 1.5 - 60
