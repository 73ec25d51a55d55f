import datetime

import numpy as np
import pytest

from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from drivers.ports import SerialPort
from labtool.config.examples import examples_folder
from labtool.config.rig import load_rig
from labtool.gui.prepare import rig_editor
from tests.gui.hands import texts, words_on

RIG = """\
zero_time = "0.2 s"

[instruments.amplifier]  # the grey one
driver = "text-stream"
port = "{port}"

[channels.load]
instrument = "amplifier"
input = 1
role = "load"
unit = "mV/V"
invert = true

[channels.load.sensor]
type = "load-cell"
serial = "C-17"  # on its base
"""


@pytest.fixture
def signal():
    """Its level and its noise."""
    return [0.5, 0.0]


@pytest.fixture
def amplifier(signal):
    random = np.random.default_rng(1)
    emulator = TextStreamEmulator(lambda times: random.normal(*signal, (len(times), 1)))
    with LoopbackServer(emulator) as server:
        yield server


@pytest.fixture
def editor(prepare):
    prepare.tabs.setCurrentWidget(prepare.rig)
    return prepare.rig


def test_a_rig_is_built_checked_and_saved_without_a_text_editor(user, editor, amplifier, tmp_path):
    user.press(editor, "Add instrument")
    user.fill(editor, "instruments", "instrument", port=amplifier.serial_url)
    user.press(editor, "Add channel")
    user.fill(editor, "channels", "load", unit="mV/V")
    sensor = ("channels", "load", "sensor")
    user.fill(editor, *sensor, type="load-cell", capacity="50", rated_output="2")
    user.type(editor.name_edit, "jack force", enter=True)

    user.press(editor, "Check connection")
    user.wait(lambda: "Every instrument answers" in words_on(editor.status))
    assert texts(editor.list)[-1] == ["   jack force", "0.50000 mV/V", "12.50 kN"]
    amplifier.unplug()
    user.wait(lambda: "not connected" in texts(editor.list)[2])
    assert "Every instrument answers" not in words_on(editor.status)

    user.press(editor, "Save", tmp_path / "rig.toml")
    saved = load_rig(tmp_path / "rig.toml").channels["jack force"]
    assert (saved.instrument, saved.input, saved.sensor_range) == ("instrument", 1, 50e3)


def test_ports_are_offered_and_a_new_one_disturbs_no_typing(user, prepare, monkeypatch):
    found = [SerialPort("COM10", "USB serial", ""), SerialPort("COM7", "Arduino Uno", "")]
    monkeypatch.setattr(rig_editor, "serial_ports", lambda: found)
    user.press(prepare.rig, "Add instrument")
    port = prepare.rig.row("instruments", "instrument", "port").input
    user.type(port, "COM1")
    prepare.tabs.setCurrentWidget(prepare.rig)
    user.wait(lambda: port.box.count() == 2)
    assert port.value() == "COM1"
    user.pick(port, "COM7  Arduino Uno")
    assert prepare.rig.draft.data["instruments"]["instrument"]["port"] == "COM7"


def test_the_simulated_example_is_checked_against_its_emulators(user, editor):
    editor.open(examples_folder() / "rigs" / "simulated.toml")
    user.press(editor, "Check connection")
    user.wait(lambda: "Every instrument answers" in words_on(editor.status))
    assert "SIMULATED" in words_on(editor.status)
    user.fill(editor, name="Edited")
    assert editor.connection.rig is None, "values of the rig as it was must not stay on screen"


def test_no_port_is_opened_while_a_test_holds_the_instruments(user, editor):
    editor.open(examples_folder() / "rigs" / "simulated.toml")
    editor.connection.claim = lambda: False
    user.press(editor, "Check connection")
    assert editor.connection.rig is None


@pytest.fixture
def dialog(editor, amplifier, tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(RIG.format(port=amplifier.serial_url))
    editor.open(path)
    editor.select(("channels", "load"))
    return editor.calibrate()


def test_a_removed_point_does_not_let_noise_pass_for_a_signal(user, dialog, signal):
    def take(load):
        user.type(dialog.known, load, enter=True)
        user.wait(dialog.take_button.isEnabled)

    user.wait(dialog.take_button.isEnabled)
    take("0")
    user.press(dialog, "Remove point")
    signal[1] = 0.01
    user.wait(lambda: not dialog.live.value.text().startswith("0.50000"))
    take("0")
    take("10")
    assert "does not follow the known value" in words_on(dialog.messages)


def test_a_sensor_of_unknown_output_is_calibrated(user, editor, dialog, signal):
    path = editor.draft.path
    for load in (0, 10, 20):
        signal[0] = 0.1 - 0.04 * load
        user.wait(lambda: dialog.live.value.text().startswith(f"{signal[0]:.5f}"))
        assert dialog.use_button.isEnabled() == (len(dialog.points) >= 2)
        user.type(dialog.known, str(load), enter=True)
        user.wait(dialog.take_button.isEnabled)
    assert [row[1] for row in texts(dialog.table)] == ["0 kN", "10 kN", "20 kN"]
    user.type(dialog.due, "next May")
    assert not dialog.use_button.isEnabled()
    user.type(dialog.due, "2099-05-01")
    user.press(dialog, "Use and save")

    channel = load_rig(path).channels["load"]
    assert channel.sensor.value_at(np.array([-0.5])) == pytest.approx(15)
    assert not channel.invert
    assert channel.sensor.calibration_due == datetime.date(2099, 5, 1)
    assert "# the grey one" in path.read_text()
    assert 'serial = "C-17"  # on its base' in path.read_text()
    assert editor.connection.rig is None
