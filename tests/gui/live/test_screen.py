"""What the Test page says and draws, given ready-made readings."""

import threading
from dataclasses import replace

import numpy as np
import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtGui import QTextDocument
from PySide6.QtWidgets import QLabel, QMessageBox, QPushButton

from benchmarks._pixels import drawn_at, painted
from benchmarks._playback import rig_for
from benchmarks.redraw import screen_after, shows_loops_and_peak
from labtool.acquisition.update import InstrumentStatus
from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.gui import theme
from labtool.gui.live import session
from labtool.gui.plots.thinning import BUCKETS
from labtool.gui.theme import FILLS, Ink, Tone
from labtool.gui.widgets import ask, tell
from labtool.recording.events import Event
from labtool.simulation.column import VirtualColumn
from labtool.workflows.simulated import demo_specimen
from tests.gui.live.driving import changed, loading

COLUMN = demo_specimen().column()
MARKUP = "<b>x</b> & <img src=y>"


@pytest.fixture(autouse=True)
def _fewer_estimates(app, monkeypatch):
    monkeypatch.setattr(session, "ESTIMATE_SECONDS", 2)


def test_the_headline_leads_from_loading_to_the_limit(stage):
    stage.open(loading(0, 0.6, 0.8, 0.87, 0.92, 0.95, 0.97, 0.98, 0.99, 0.999, seconds=30))
    headlines = [text.partition(":")[0] for text in stage.play()]
    calm = [text for text in headlines if text != "Stress rising fast"]
    assert calm == ["Recording", "Enough data", "High stress", "Past its strength"]


@pytest.mark.parametrize("sign", [1, -1])
def test_the_read_outs_whichever_way_the_sensors_point(stage, sign):
    readings = loading(0, 0.85, 0.85, seconds=12)
    for name in ("load", "deflection"):
        readings = changed(readings, name, lambda values: sign * values)
    screen = stage.open(readings)
    stage.play()
    load, panel = 0.85 * VirtualColumn(demo_specimen()).breaking_load, screen.readouts
    expected = {
        panel.load: load / 1e3,
        panel.response: COLUMN.deflection(load),
        panel.estimate: COLUMN.P_e_G / 1e3,
        panel.load_share: 100 * load / COLUMN.P_e_G,
        panel.stress: 100 * COLUMN.stress(load) / COLUMN.governing.f_c,
    }
    for readout, value in expected.items():
        assert float(readout.value.text.split()[0]) == pytest.approx(value, rel=0.02)


@pytest.mark.parametrize("kept", ["load", "deflection", "strain_front"])
def test_a_rig_with_a_single_channel_gets_no_signal(stage, kept):
    readings = loading(0, 0.6, seconds=3)
    channels = tuple(each for each in readings.channels if each.name in ("time", kept))
    stage.open(replace(readings, channels=channels))
    assert not [text for text in stage.play() if text.startswith("Enough")]
    assert stage.screen.readouts.estimate.value.text == "–"


def test_one_wild_sample_warns_of_nothing_and_moves_no_axis(stage):
    def spiked(values):
        values[199] = 1e3 * np.abs(values).max()  # the last row of a frame
        values[249] = np.nan
        return values

    readings = loading(0, 0.3, seconds=6)
    for name in ("load", "deflection", "strain_front"):
        readings = changed(readings, name, spiked)
    screen = stage.open(readings)
    assert stage.play() == ["Recording: not enough data yet"]
    assert screen.chart.view.viewRange()[1][1] < 1.5 * COLUMN.P_e / 1e3


def test_unloading_to_below_the_zero_stays_in_view(stage):
    readings = loading(0.3, 0.7, 0, 0, seconds=9)
    for name in ("load", "deflection"):
        readings = changed(readings, name, lambda values: values - values[0])
    screen = stage.open(readings)
    stage.play()
    preload = 0.3 * VirtualColumn(demo_specimen()).breaking_load
    (left, _), (bottom, _) = screen.chart.view.viewRange()
    assert left < -COLUMN.deflection(preload)
    assert bottom < -preload / 1e3


def test_alarms_latch_and_none_is_acknowledged_unseen(stage):
    screen = stage.open(loading(0, 0.1))
    stage.frame(events=tuple(Event(0, "limit", f"number {n}", alarm=True) for n in range(3)))
    stage.frame()
    assert screen.alarms.banner.text() == "3 ALARMS: number 2\n3 ALARMS: number 1"
    assert painted(screen, FILLS[Tone.ALARM][0])[-2].all()
    screen.alarms.acknowledge()
    assert screen.alarms.banner.text() == "ALARM: number 0"
    screen.alarms.acknowledge()
    assert not painted(screen, FILLS[Tone.ALARM][0]).any()


def test_a_full_disk_takes_over_the_headline(stage):
    screen = stage.open(loading(0, 0.1))
    stage.frame(unwritten_bytes=10)
    assert ("disk" in screen.headline.text, screen.headline.tone) == (True, Tone.ALARM)


def test_a_programme_shows_target_rate_and_timer(stage):
    steps = [{"to": "20 kN", "rate": "10 kN/s", "hold": "2 s"}, {"to": "0 kN"}]
    programme = Programme.from_mapping({"name": "p", "steps": steps}, "p")
    share = 20e3 / VirtualColumn(demo_specimen()).breaking_load
    stage.open(loading(0, share, share, 0, 0, seconds=16), programme=programme)
    assert stage.play(lambda screen: screen.programme.instruction.text) == [
        "Load to 20.0 kN at 10.0 kN/s",
        "Load to 20.0 kN at 10.0 kN/s  –  faster",
        "Hold 20.0 kN for 0:02",
        "Hold 20.0 kN for 0:01",
        "Unload to 0.0 kN",
        "Programme complete",
    ]


def shown(text):
    document = QTextDocument()
    document.setHtml(text)
    return document.toPlainText()


def test_markup_in_users_text_stays_text(stage):
    readings = loading(0, 0.1)
    table = rig_for(readings).to_mapping()
    table["channels"] = {
        name: {**channel, "instrument": MARKUP} for name, channel in table["channels"].items()
    }
    table["instruments"] = {MARKUP: table["instruments"]["logger"]}
    table["channels"][MARKUP] = {"manual": True, "role": "strain", "unit": "µm/m"}
    screen = stage.open(readings, rig=Rig.from_mapping(table, "rig"))
    stage.frame(
        times=np.empty(0),
        events=(Event(0, "note", MARKUP, alarm=True),),
        instruments={MARKUP: InstrumentStatus(True, MARKUP, 1, None, None)},
    )
    boxes = [tell(screen, MARKUP), ask(screen, MARKUP, {})]
    labels = [label for label in screen.findChildren(QLabel) if "<b>x" in label.text()]
    assert len(labels) >= 7
    for each in (*labels, *boxes):
        assert each.textFormat() == Qt.TextFormat.PlainText
    assert shown(screen.status.instruments[MARKUP].toolTip()) == MARKUP
    assert shown(screen.views.stack.widget(0).legend.items[-1][1].text) == MARKUP
    assert MARKUP in screen.views.log.toPlainText()
    for box in screen.findChildren(QMessageBox):
        box.close()


def test_the_estimate_is_made_off_the_gui_thread_and_shown_on_it(stage, monkeypatch):
    evaluate, threads = session.ESTIMATOR.evaluate, {}

    def spy(name, function):
        def call(*arguments):
            threads.setdefault(name, set()).add(threading.current_thread())
            return function(*arguments)

        return call

    monkeypatch.setattr(session.ESTIMATOR, "evaluate", spy("evaluate", evaluate))
    monkeypatch.setattr(session.Adviser, "learn", spy("learn", session.Adviser.learn))
    stage.open(loading(0, 0.3, seconds=2))
    stage.play()
    assert threading.main_thread() not in threads["evaluate"]
    assert threads["learn"] == {threading.main_thread()}


def test_a_fault_in_the_estimate_withdraws_the_signal_but_not_the_stress(stage, monkeypatch):
    screen = stage.open(loading(0, 0.85, 0.85, 0.85, 0.99, 0.99, seconds=30))
    while screen.headline.text != "Enough data: unload, then press Stop":
        assert stage.frame()
    monkeypatch.setattr(session.ESTIMATOR, "evaluate", lambda *_: 1 / 0)
    assert stage.play()[-1] == "High stress: unload to keep it whole"
    assert screen.readouts.estimate.detail.text() == "estimate failed"


def test_a_million_rows_draw_no_more_points_and_keep_loops_and_peak(app):
    screen, _ = screen_after(1_000_000)
    assert len(screen.chart.measured.item.xData) <= 4 * BUCKETS
    assert shows_loops_and_peak(screen)
    shiboken6.delete(screen)


@pytest.mark.parametrize("look", [theme.DARK, theme.LIGHT], ids=["dark", "light"])
def test_both_looks_draw_the_curve_with_units_on_every_axis(stage, look):
    screen = stage.open(loading(0, 0.7, seconds=3))
    stage.play()
    theme.themes().choose(look)
    assert painted(screen.chart, look.surface).mean() > 0.8
    assert drawn_at(screen.chart, look.colour(Ink.MEASURED), COLUMN.deflection(4e4) + 0.15, 40)
    for plot in screen.findChildren(type(screen.chart).__base__):
        assert all(plot.getAxis(side).labelText.endswith(")") for side in ("left", "bottom"))


def test_the_window_fits_a_small_screen(window, stage):
    screen = stage.open(loading(0, 0.1))
    stage.frame(events=(Event(0, "limit", "long " * 200, alarm=True),))
    for widget in (window, screen):
        assert widget.minimumSizeHint().width() <= 1366
        assert widget.minimumSizeHint().height() <= 690
    for button in screen.findChildren(QPushButton):
        assert not button.isVisible() or button.width() >= button.sizeHint().width()
