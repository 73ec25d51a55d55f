import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from drivers.base import DriverError
from drivers.clocks import DeviceClock
from drivers.emulators.text_stream import TextStreamEmulator
from drivers.text.rows import RowParser
from tests.drivers.cases import Case
from tests.drivers.support import Talker, make, steady

BANNER = (
    b"\r\nSerial Load Cell Converter version 1.2\r\nPress x to bring up settings\r\nReadings:\r\n"
)


@pytest.mark.parametrize(
    ("line", "wanted"),
    [
        (b"1.5,-2", [1, 2]),
        (b" +1.5 , -2.0E0 ,", [1, 2]),
        (b"1,5;-2", [1, 2]),
        (b"1,5\t-2,0", [1, 2]),
        (b"  1.5   -2", [1, 2]),
        (b"1.5|-2", [1, 2]),
        (b"load:1.5,travel:-2", [1, 2]),
        (b"F = 1.5 kN; y = -2 \xb5m", [1, 2]),
        (b"Reading: 1.5 lbs factor: -2", [2, 5]),
        (b"$DATA,12:00:01,-2,1.5,OK", [4, 3]),
    ],
)
def test_the_layout_is_found(line, wanted):
    rows, rejected = RowParser(wanted, None, None).feed([b"Ready", *[line] * 4])
    assert (rows.tolist(), rejected) == ([[1.5, -2]] * 4, [b"Ready"])


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        (b"1,2", b"1"),
        (b"1,2", b"1,21,2"),
        (b"1,2", b"1,2x"),
        (b"1,2", b"1,2.3.4"),
        (b"1,2", b"1,2\x00"),
        (b"1,2", b"1,1_0"),
        (b"1,2", b","),
        (b"1 N,2 N", b"1 N,2 lbF"),
        (b"1 N,2 N", b"1 N,2"),
        (b"1 2 N", b"1 2 lbF"),
        (b"a:1,b:2", b"b:1,a:2"),
    ],
)
def test_a_line_that_differs_is_dropped_whole(usual, odd):
    rows, rejected = RowParser([1, 2], None, None).feed([usual] * 3 + [odd, usual])
    assert (rows.tolist(), rejected) == ([[1, 2]] * 4, [odd])


@pytest.mark.parametrize("mark", [b"nan", b"-inf", b"ovf", b"OL", b"-----", b"", b"9.9E+37 N"])
def test_a_mark_in_place_of_a_number_spares_the_other_fields(bench, mark):
    device = Talker(b"\n" + b"1 N,2 N\n" * 3 + mark + b",2 N\n")
    haul = bench.connect(device, "text-stream", [1, 2]).rows(4)
    assert_array_equal(haul.values[-1], [np.nan, 2])
    assert "input 1" in haul.told("overload")


@pytest.mark.parametrize("piece", [1, 4096])
@pytest.mark.parametrize(
    ("line", "newtons"),
    [(b"%d,12.34,lbs,22.50,\r\n", 54.891055), (b"%d,-2.00,kg,84211,22.50,21.00,\r\n", -19.6133)],
)
def test_openscale_transcript(bench, line, newtons, piece):
    bench.piece = piece
    device = Talker(BANNER, *(line % time for time in (1523, 1723, 1923)))
    haul = bench.connect(device, "text-stream", [2], preset="openscale").rows(3).finish()
    assert_allclose(haul.values[:, 0], newtons)
    assert_allclose(haul.stamps, [1.523, 1.723, 1.923])
    assert haul.driver.raw_unit(2) == "N"
    assert bench.sent == b""  # an x would open its menu


def test_openscale_without_its_stamp(bench):
    device = Talker(BANNER, again=b"1.00,kg,22.50,\r\n")
    with pytest.raises(DriverError, match="field 2 is not a number"):
        bench.connect(
            Talker(BANNER, b"1.00,kg,22.50,\r\n" * 9), "text-stream", [2], preset="openscale"
        )
    haul = bench.connect(device, "text-stream", [1], preset="openscale-no-stamp").rows(1)
    assert_allclose(haul.values, 9.80665)


def test_a_force_column_must_name_a_force(bench):
    with pytest.raises(DriverError, match="no unit of force after field 1"):
        bench.connect(Talker(again=b"1.0,mm\n"), "text-stream", [1], force_column=1)


def test_hx711_transcript(bench):
    counts = [84211, 84213, 8388607, -8388608, 8388606]
    device = Talker(b"\r\nHX711 demo\r\nOffset: 8400\r\n", *(b"%d\r\n" % n for n in counts))
    haul = bench.connect(device, "text-stream", [1], preset="hx711", columns=1).rows(5)
    assert_array_equal(haul.values[:, 0], [84211, 84213, np.nan, np.nan, 8388606])


@pytest.mark.parametrize(
    ("count", "read"), [(-5e6, np.nan), (1, 1), (8388607, 8388607), (2e7, np.nan)]
)
def test_an_offset_binary_hx711_saturates_at_its_own_ends(bench, count, read):
    case = Case("text-stream", (1,), {"preset": "hx711-offset-binary"})
    haul = bench.connect(case.emulator(steady(count)), case.driver, [1], **case.keys).rows(3)
    assert_array_equal(haul.values, read)


def test_offset_binary_saturation_is_no_reading_under_the_signed_preset_either(bench):
    haul = bench.connect(Talker(again=b"16777215\r\n"), "text-stream", [1], preset="hx711")
    assert np.isnan(haul.rows(3).values).all()


def test_a_slow_device_opens(bench):
    haul = bench.connect(TextStreamEmulator(steady(1, 2), rate=0.22), "text-stream", [2])
    assert_array_equal(haul.rows(3).values, 2)


def test_a_wrong_input_is_named(bench):
    with pytest.raises(DriverError, match="it has 2 fields, so there is no input 3"):
        bench.connect(TextStreamEmulator(steady(1, 2)), "text-stream", [3])


def test_the_unit_of_time_is_not_guessed():
    with pytest.raises(ValueError, match="needs a time_unit"):
        make("text-stream", [1], port="COM3", time_column=2)


@pytest.mark.parametrize(
    ("ticks", "kept"),
    [
        ([2**31 - 200, 2**31 - 100, -(2**31), 100 - 2**31], [0, 1, 2, 3]),  # signed, 24.8 days
        ([2**32 - 200, 2**32 - 100, 0, 100], [0, 1, 2, 3]),
        ([5000, 5100, 52, 5300, 95400, 5500], [0, 1, 3, 5]),  # damaged digits
    ],
)
def test_the_device_clock_runs_on(ticks, kept):
    clock = DeviceClock(1e-3, 5.0)
    rows = clock.feed(np.column_stack([range(len(ticks)), ticks]).astype(float), 0.0)
    assert rows[:, 0].tolist() == kept
    assert_allclose(rows[:, 1] - rows[0, 1], 0.1 * np.array(kept), atol=1e-6)
    assert not clock.restarted


@pytest.mark.parametrize(
    ("before", "banner", "after", "keys"),
    [
        (b"50\n" * 4, b"", b"HX711 demo\n0\n", {}),
        (b"50\n" * 4, b"HX711 demo\n", b"0\n", {}),
        (b"50,9000\n50,9100\n50,9200\n", b"", b"0,10\n0,110\n", {"time_column": 2}),
        (b"50,100\n50,200\n50,300\n", b"", b"HX711 demo\n0,400\n", {"time_column": 2}),
    ],
)
def test_a_restart_in_mid_stream_is_reported(bench, before, banner, after, keys):
    device = Talker(b"\n" + before + banner)
    haul = bench.connect(device, "text-stream", [1], time_unit="ms", **keys).rows(3)
    bench.sleep(2)
    device.pieces.append(after)
    assert "It read 50 before and 0 after" in haul.rows(1).told("restart")


def test_a_clock_that_ran_through_a_reconnection_is_no_restart(bench):
    device = TextStreamEmulator(steady(5), stamped=True)
    haul = bench.connect(device, "text-stream", [2], time_column=1, time_unit="ms").rows(5)
    bench.sleep(20)
    device.unasked()
    haul.driver.open()
    assert haul.rows(5).told("restart") == ""
    assert haul.stamps[-1] > 20
