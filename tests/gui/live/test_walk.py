"""The whole way on the simulated rig, through the real drivers and the acquisition process."""

import numpy as np
import pytest
from pypdf import PdfReader
from PySide6.QtGui import QDesktopServices

from benchmarks._pixels import drawn_at, painted
from labtool.gui import theme
from labtool.gui.app import begin_demo
from labtool.gui.theme import FILLS, Ink, Tone
from labtool.recording.folder import open_recording
from labtool.simulation.column import VirtualColumn
from labtool.simulation.jack import TO_FRACTURE
from labtool.workflows.simulated import demo_specimen, simulated_rig
from tests.gui.hands import Hands
from tests.gui.live.driving import click, opened, press, stop, wait

COLUMN = demo_specimen().column()


def sheet_text(path):
    return " ".join(page.extract_text() for page in PdfReader(path).pages)


def test_from_specimen_to_sheet_and_on_to_the_next(window, qtbot, tmp_path, monkeypatch):
    # A jack that stops by itself, so that a slow computer cannot break the column.
    monkeypatch.setattr(VirtualColumn, "strokes", ((0, 0), (3, 0.7), (6, 0.9), (600, 0.9)))
    window.show_setup(simulated_rig(), demo_specimen())
    window.prepare.bar.folder = tmp_path
    click(window.prepare, "Go to the test")
    wait(qtbot, lambda: window.test.folder)
    live = opened(qtbot, window)
    session, colour = live.session, theme.current().colour
    wait(qtbot, lambda: live.headline.text == "Not recording yet: press Start")
    halfway = (COLUMN.deflection(60e3) + 0.15, 60)
    assert not drawn_at(live.chart, colour(Ink.MEASURED), *halfway)

    press(qtbot, window, "Ctrl+R")
    wait(qtbot, lambda: session.update.elapsed > 0.5)
    click(live, "Let it run")
    wait(qtbot, lambda: session.readings.present.load > 80e3)
    wait(qtbot, lambda: live.headline.text == "Enough data: unload, then press Stop")
    assert session.advice.P_e_G.holds(COLUMN.P_e_G)
    assert painted(live.headline, FILLS[Tone.GOOD][0]).mean() > 0.5
    wait(qtbot, lambda: drawn_at(live.chart, colour(Ink.MEASURED), *halfway))
    assert not drawn_at(live.chart, colour(Ink.MEASURED), 40, 40)
    wait(qtbot, lambda: painted(live.southwell, colour(Ink.MEASURED)).sum() > 300)
    wait(qtbot, lambda: painted(live.views, colour(1)).sum() > 100)

    press(qtbot, window, "Ctrl+N")
    qtbot.keyClicks(live.controls.note, "a knot creaks\r")
    press(qtbot, window, "Down")
    wait(qtbot, lambda: session.readings.present.load < 1e3)
    headline = stop(qtbot, window)
    assert headline.endswith("theory.") or "theory with shear" in headline
    assert live.headline.tone is Tone.GOOD
    assert float(headline.split()[0]) == pytest.approx(COLUMN.P_e_G / 1e3, rel=0.01)

    with qtbot.waitSignal(window.review.evaluated, timeout=90_000):
        click(live, "Review")
    with qtbot.waitSignal(window.review.sheet_saved, timeout=90_000):
        window.review.save_sheet(tmp_path / "sheet.pdf")
    assert "a knot creaks" in sheet_text(tmp_path / "sheet.pdf")
    assert open_recording(session.acquisition.folder).finished

    click(window.review, "Next specimen")
    assert window.pages.currentWidget() is window.prepare
    assert window.prepare.specimen.draft.value.id == "demo-02"
    assert window.prepare.rig.draft.value == simulated_rig()
    assert window.test.live is None


def test_the_demo_needs_no_click_and_stays_open(window, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr(VirtualColumn, "strokes", np.multiply(TO_FRACTURE, (0.2, 1)))
    begin_demo(window, tmp_path / "demo")
    live = opened(qtbot, window)
    wait(qtbot, lambda: live.result)
    assert live.result.sheet == tmp_path / "demo" / "demo-01.pdf"
    assert live.headline.text.split()[0] in sheet_text(live.result.sheet)
    assert window.isVisible()
    assert "fracture" not in live.alarms.banner.text()
    assert "SIMULATED" in window.subject.text()
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: False)
    live.sheet_button.click()
    assert "no program that opens" in Hands(qtbot).box(window).text()
