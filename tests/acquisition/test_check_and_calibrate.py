import datetime

import numpy as np
import pytest

from drivers.emulators.base import Emulator
from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from drivers.ports import SerialPort
from labtool.acquisition.bench import load_checked_rig, set_up
from labtool.config.rig import ChannelSetup
from labtool.errors import LabtoolError
from labtool.workflows.calibrate import fit_calibration
from tests.acquisition.harness import rig_file, smallest_rig

COUNTS = ChannelSetup.from_mapping({"instrument": "a", "input": 1}, "rig")


def shown(path, *raw):
    channel = set_up(load_checked_rig(path)).calibration.channels["load"]
    return channel.unzeroed(np.array([raw], dtype=float))[0]


def test_check_tells_identity_value_noise_and_rate(tmp_path, cli):
    random = np.random.default_rng(0)
    stream = TextStreamEmulator(lambda t: random.normal(4, 0.02, (len(t), 1)), rate=500)
    with LoopbackServer(stream) as device:
        found = cli("check", rig_file(tmp_path, smallest_rig(device.serial_url)), "--json").json
    (instrument,), (channel,) = found["instruments"], found["channels"]
    assert found["ok"] and device.serial_url in instrument["identity"]
    assert instrument["rate_Hz"] == pytest.approx(500, rel=0.5)
    assert (channel["value"], channel["unit"]) == (pytest.approx(4, abs=0.04), "kN")
    assert channel["noise"] == pytest.approx(0.02, rel=0.25)


def test_check_names_the_likely_cause_of_silence_and_a_dead_channel(tmp_path, cli, monkeypatch):
    monkeypatch.setattr("drivers.text.stream.TextStream.start_time", 0.5)
    overloaded = TextStreamEmulator(lambda t: np.full((len(t), 1), 9.9e37))
    with LoopbackServer(Emulator(None)) as silent, LoopbackServer(overloaded) as device:
        text = f"""{smallest_rig(device.serial_url)}
        [instruments.quiet]
        driver = "text-stream"
        port = "{silent.serial_url}"
        timeout = 0.2
        [channels.y]
        instrument = "quiet"
        input = 1
        """
        check = cli("check", rig_file(tmp_path, text))
    assert check.code == 1
    assert "not connected" in check.out
    assert "quiet: no reading" in check.err and "Check the cable" in check.err
    assert "load: no valid reading" in check.err


def test_ports_are_listed(cli, monkeypatch):
    port = SerialPort("COM7", "USB Serial Port", "USB VID:PID=0403:6001")
    monkeypatch.setattr("drivers.ports.serial_ports", lambda: [port])
    assert "COM7  USB Serial Port" in cli("ports").out
    assert cli("ports", "--json").json["ports"][0]["port"] == "COM7"
    monkeypatch.setattr("drivers.ports.serial_ports", list)
    assert "No serial port" in cli("ports").out


def test_calibrating_a_new_load_cell_with_weights(tmp_path, cli, monkeypatch):
    applied = [0.0]
    steps = iter([(0, "0 kN"), (5, "50"), (5, "undo"), (5, "5 mm"), (5, "5"), (9, "9000 N")])

    def operator(prompt):
        applied[0], typed = next(steps, (0, "y" if prompt.startswith("Save") else ""))
        return typed

    monkeypatch.setattr("builtins.input", operator)
    cell = TextStreamEmulator(lambda t: np.full((len(t), 1), 8000 - 2000 * applied[0]), rate=400)
    with LoopbackServer(cell) as device:
        text = smallest_rig(device.serial_url).rpartition("unit =")[0]
        sensor = 'invert = true\n[channels.load.sensor]\nserial = "A7"  # plate\nrange = "20 kN"\n'
        path = rig_file(tmp_path, f'zero_time = "0.2 s"\n{text}{sensor}')
        run = cli("calibrate", path, "Load", "--due", "2099-06-30")
    assert run.code == 0 and "Residual [N]" in run.out
    assert "'mm' is not a unit of force" in run.err
    assert shown(path, 4000) == pytest.approx(2000)
    saved = load_checked_rig(path).channels["load"]
    assert (saved.sensor.serial, saved.sensor_range) == ("A7", 20_000)
    assert saved.sensor.calibration_due == datetime.date(2099, 6, 30)
    assert "# counted from 1" in path.read_text("utf-8") and "# plate" in path.read_text("utf-8")


def test_an_input_with_nothing_but_noise_is_not_calibrated(tmp_path, cli, monkeypatch):
    noise = [0.0]  # A quiet point that was taken back must not vouch for the others.
    steps = iter([(0, "0 kN"), (0.02, "undo"), (0.02, "0 kN"), (0.02, "10 kN"), (0.02, "")])

    def operator(prompt):
        noise[0], typed = next(steps)
        return typed

    monkeypatch.setattr("builtins.input", operator)
    random = np.random.default_rng(0)
    unwired = TextStreamEmulator(lambda t: random.normal(4, noise[0], (len(t), 1)), rate=400)
    with LoopbackServer(unwired) as device:
        path = rig_file(tmp_path, f'zero_time = "0.2 s"\n{smallest_rig(device.serial_url)}')
        before = path.read_bytes()
        run = cli("calibrate", path, "load", "--save")
    assert run.code == 1 and "does not follow" in run.err
    assert path.read_bytes() == before


def test_points_from_a_certificate_are_in_mv_per_v_and_are_saved_only_when_asked(tmp_path, cli):
    sensor = 'type = "load-cell"\ncapacity = "50 kN"\nrated_output = "2 mV/V"\nexcitation = "10 V"'
    text = smallest_rig("unused").replace('"kN"', '"V"') + f"[channels.load.sensor]\n{sensor}"
    path = rig_file(tmp_path, text)
    arguments = ("calibrate", path, "load", "--point", "0=0 kN", "--point", "2,5=50")
    assert "Not saved" in cli(*arguments).out
    assert shown(path, 0.01) == pytest.approx(25)
    assert "residuals cannot show" in cli(*arguments, "--save").out
    assert shown(path, 0.01) == pytest.approx(20)
    assert load_checked_rig(path).channels["load"].sensor_range == 50_000


def test_a_channel_is_calibrated_however_its_keys_are_spelt(tmp_path, cli):
    text = smallest_rig("unused").replace('role = "load"', 'Role = "strain"')
    path = rig_file(tmp_path, text.replace('"kN"', '"V"') + 'Fibre-Distance = "30 mm"')
    points = ("--point", "0=0 um/m", "--point", "2=500")
    assert cli("calibrate", path, "load", *points, "--save").err == ""
    assert shown(path, 1) == pytest.approx(250)
    assert load_checked_rig(path).channels["load"].fibre_distance == 30


def test_a_line_has_the_residuals_and_the_uncertainty_of_least_squares():
    from scipy.stats import linregress

    readings, known = np.array([0, 1.01, 1.98, 3.02, 3.99]), np.arange(5) * 10.0
    points = [(x, f"{y} kN") for x, y in zip(readings, known, strict=True)]
    fit, line = (
        fit_calibration(COUNTS, points, reference_uncertainty=0.004),
        linregress(readings, known),
    )
    assert fit.residuals == pytest.approx(line.intercept + line.slope * readings - known)
    expected = np.hypot(0.004, line.stderr / line.slope)
    assert fit.channel.sensor.uncertainty == pytest.approx(expected, rel=0.02)
    assert fit.warnings == ()


def test_a_quadratic_is_recovered_far_from_zero_counts():
    points = [(8e6 + x, f"{1e-3 * x + 2e-9 * x * x} mm") for x in range(0, 50_001, 10_000)]
    sensor = fit_calibration(COUNTS, points, "quadratic").channel.sensor
    assert sensor.convert(np.array([8e6 + 25_000]), None, 1)[0] == pytest.approx(26.25, abs=1e-5)
    assert [notice.code for notice in fit_calibration(COUNTS, points).warnings] == ["poor-fit"]


def test_a_table_averages_the_way_up_and_the_way_down():
    points = [(0, "0 mm"), (0.9, "10 mm"), (2.2, "20 mm"), (1.1, "10 mm")]
    assert fit_calibration(COUNTS, points, "table").channel.sensor.points[1] == (1.0, "10 mm")


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([], "at least 2"),
        ([(1, "5 kN"), (2, "5000 N")], "at least 2"),
        ([(1, "0 kN"), (1, "5 kN")], "does not follow"),
        ([(1, "0 kN"), (1.001, "5 kN"), (1, "10 kN")], "does not follow"),
        ([(1, "0 kN"), (2, "5 mm")], "not a unit"),
    ],
)
def test_points_that_give_no_calibration(points, cause):
    with pytest.raises(LabtoolError, match=cause):
        fit_calibration(COUNTS, points)
