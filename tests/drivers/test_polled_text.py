import numpy as np
import pytest
from numpy.testing import assert_allclose

from drivers.base import DriverError
from drivers.emulators.gauges import Mark10Emulator, SylvacEmulator
from drivers.text.polled import NotAReading, ReplyParser
from tests.drivers.support import Transcript, make, steady

LBF = 4.4482216


@pytest.mark.parametrize("piece", [1, 4096])
@pytest.mark.parametrize("acknowledgement", [b"", b"\r\n", b"OK\r\n"])
def test_mark_10_transcript(bench, acknowledgement, piece):
    settings = (b"AOUT0\r", b"CUR\r", b"FULL\r", b"IPOL0\r", b"OPOL0\r", b"AOFF0\r")
    replies = (b"4.285 N", b"*11", b"-18.78 lbF", b"0.5 kN", b"12.5")
    script = Transcript(
        [(setting, acknowledgement) for setting in settings]
        + [(b"RN\r", b"M7I\r\n")]
        + [(b"?C\r", reply + b"\r\n") for reply in (*replies, b"1.0 kgF")]
    )
    bench.piece = piece
    haul = bench.connect(script, "polled-text", [1], preset="Mark-10").rows(4)
    script.check()
    assert "M7I" in bench.identity
    assert_allclose(haul.values[:, 0], [4.285, -18.78 * LBF, 500, 9.80665])
    assert "'*11' is no reading" in haul.told("instrument-error")
    assert "its unit is missing" in haul.told("instrument-error")


@pytest.mark.parametrize("piece", [1, 4096])
def test_sylvac_transcript(bench, piece):
    replies = (b"+012.345\r", b"ERR0\r", b" 000.50\r", b"SY233.1.2\r-001.2345\r")
    bench.piece, script = piece, Transcript((b"?\r", reply) for reply in replies)
    haul = bench.connect(script, "polled-text", [1], preset="sylvac").rows(3)
    script.check()
    assert_allclose(haul.values[:, 0], [12.345, 0.5, -1.2345])
    assert "ERR0" in haul.told("instrument-error")
    assert "switched on" in haul.told("restart")


def test_mitutoyo_transcript(bench):
    replies = (b"01A+00007.09\r", b"911\r", b"01A-0000.1234\r")
    script = Transcript((b"1\r", reply) for reply in replies)
    haul = bench.connect(script, "polled-text", [1], preset="mitutoyo").rows(2)
    script.check()
    assert_allclose(haul.values[:, 0], [7.09, -0.1234])
    assert "'911' is no reading" in haul.told("instrument-error")


def test_transcript_of_a_visa_instrument_with_two_values(bench):
    replies = (b"+1.5E-03,+9.9E+37\n", b"OVLD,-2\n")
    script = Transcript([(b"UNIT V\n", b""), *((b"READ?\n", reply) for reply in replies)])
    keys = {"resource": "GPIB0::3::INSTR", "request": "READ?", "setup": ["UNIT V"], "columns": 2}
    haul = bench.connect(script, "polled-text", [1, 2], **keys).rows(2)
    script.check()
    assert_allclose(haul.values, [[1.5e-3, np.nan], [np.nan, -2]])


@pytest.mark.parametrize(
    ("preset", "line"),
    [
        ("sylvac", (4800, "7E2", True, False)),
        ("sylvac-simplex", (4800, "7E2", True, True)),
        ("mitutoyo", (2400, "8N1", True, True)),
        ("mark-10", (115200, "8N1", True, True)),
    ],
)
def test_presets_set_the_line(preset, line):
    model = make("polled-text", [1], port="COM1", preset=preset).settings_model
    settings = model(port="COM1", preset=preset)
    assert (settings.baud, settings.framing, settings.dtr, settings.rts) == line
    assert model(port="COM1", preset=preset, baud=300).baud == 300


def test_a_unit_changed_on_the_keypad_changes_no_reading(bench):
    device = Mark10Emulator(steady(1000))
    haul = bench.connect(device, "polled-text", [1], preset="mark-10").rows(2)
    device.unit = "lbF"
    assert_allclose(haul.rows(2).values, 1000, rtol=1e-5)


def test_an_open_menu_is_named_as_a_cause(bench):
    device = Mark10Emulator(steady(1))
    haul = bench.connect(device, "polled-text", [1], preset="mark-10").rows(1)
    device.in_menu = True
    assert "leave any menu" in haul.until_lost()


def test_a_gauge_that_only_reports_errors_fails_to_open(bench):
    with pytest.raises(DriverError, match="'ERR3' is no reading"):
        bench.connect(SylvacEmulator(steady(5000)), "polled-text", [1], preset="sylvac")


def test_the_rest_of_an_unrequested_line_is_no_reading(bench):
    replies = (b"+001.000\r+012", b".345\r", b"+002.000\r")
    haul = bench.connect(Transcript((b"?\r", r) for r in replies), "polled-text", [1], request="?")
    assert_allclose(haul.rows(2).values[:, 0], [1, 2])


def test_a_unit_that_cannot_be_converted_must_not_change():
    parser = ReplyParser("", ",", 1, None)
    assert parser.parse(b"- 1.5 mm") == [-1.5]
    with pytest.raises(NotAReading, match="its unit is in, not mm"):
        parser.parse(b"0.059 in")


@pytest.mark.parametrize("text", ["?\r*RST", "?\n*RST", "?;*RST", "?\x03", "", "é", "?" * 129])
@pytest.mark.parametrize("key", ["request", "identify"])
def test_a_command_is_one_command(key, text):
    with pytest.raises(ValueError, match="must be one command"):
        make("polled-text", [1], port="COM1", **{"request": "?", key: text})
