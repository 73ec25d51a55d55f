import numpy as np
import pytest
from numpy.testing import assert_allclose
from pymodbus.pdu import ExceptionResponse

from drivers.base import DriverError
from drivers.emulators.labjack import LabJackEmulator
from tests.drivers.cases import ALL
from tests.drivers.support import Transcript, make, steady

HERE = {"host": "127.0.0.1"}
BRIDGE = {0: {"range": "0.01 V", "differential": True}}


def framed(number, text):
    body = bytes.fromhex(f"01 {text}")
    return bytes([0, number, 0, 0, 0, len(body)]) + body


@pytest.mark.parametrize("piece", [1, 4096])
def test_transcript_of_a_bridge_reading(bench, piece):
    pairs = [
        ("03 D7 3C 00 02", "03 04 00 11 22 33"),
        ("03 EA 60 00 02", "03 04 40 E0 00 00"),  # product 7
        ("03 EA 64 00 02", "03 04 3F C0 00 00"),
        ("03 EA 7C 00 02", "03 04 1C 03 A1 81"),
        ("10 9C 40 00 02 04 3C 23 D7 0A", "10 9C 40 00 02"),  # 0.01 V
        ("10 A0 28 00 01 02 00 01", "10 A0 28 00 01"),  # against AIN1
        ("10 A2 1C 00 01 02 00 00", "10 A2 1C 00 01"),
        ("10 A4 10 00 02 04 00 00 00 00", "10 A4 10 00 02"),
        ("03 00 00 00 02", "03 04 3B A3 D7 0A"),
    ]
    script = Transcript((framed(n, a), framed(n, b)) for n, (a, b) in enumerate(pairs, 1))
    bench.piece = piece
    haul = bench.connect(script, "labjack", [0], inputs=BRIDGE, **HERE).rows(1)
    script.check()
    assert_allclose(haul.values, [[0.005]], rtol=1e-6)
    assert bench.identity == "LabJack T7, serial 470000001, firmware 1.5000"


def test_settings_that_another_program_left_are_replaced(bench):
    device = LabJackEmulator(steady(2.505, 2.5, 5, 1))
    device.ranges[2], device.negatives[2] = 0.1, 3
    haul = bench.connect(device, "labjack", [2, 0, 3], inputs=BRIDGE, **HERE).rows(1)
    assert_allclose(haul.values, [[5, 0.005, 1]], rtol=1e-6)
    assert [haul.driver.input_range(n) for n in (0, 2)] == [0.01, 10]


@pytest.mark.parametrize(("volts", "read"), [(0.0099, 0.0099), (0.02, np.nan), (-0.02, np.nan)])
def test_a_reading_past_the_range_is_invalid(bench, volts, read):
    haul = bench.connect(LabJackEmulator(steady(volts)), "labjack", [0], inputs=BRIDGE, **HERE)
    assert_allclose(haul.rows(1).values, read, rtol=1e-6)


def test_a_t4_has_its_own_ranges_and_keeps_its_other_lines_digital(bench):
    device = LabJackEmulator(steady(-9, 0, 0, 0, 2, 0, 3), product=4)
    haul = bench.connect(device, "labjack", [0, 4, 6], **HERE).rows(1)
    assert_allclose(haul.values, [[-9, 2, np.nan]])
    assert device.made_analog == {0, 4, 6}
    assert haul.driver.input_range(4) == 2.5


@pytest.mark.parametrize(
    ("product", "number", "inputs", "message"),
    [
        (8, 0, {}, "a LabJack T8, not a T7 or T4"),
        (4, 12, {}, "T4, which has no input 12"),
        (4, 0, BRIDGE, "leave out `range` and `differential` of input 0"),
        (7, 0, {0: {"resolution": 9}}, r"setting of input 0: it has no such `resolution` \(2375\)"),
    ],
)
def test_what_the_device_cannot_do_is_named(bench, product, number, inputs, message):
    device = LabJackEmulator(steady(0), product=product)
    with pytest.raises(DriverError, match=message):
        bench.connect(device, "labjack", [number], inputs=inputs, **HERE)


def test_another_modbus_device_is_refused_before_anything_is_written(bench):
    with pytest.raises(DriverError, match="is not a LabJack"):
        bench.connect(ALL["modbus-tcp"].emulator(), "labjack", [0], **HERE)
    assert bench.sent == framed(1, "03 D7 3C 00 02")


def test_a_busy_device_costs_a_reading_and_not_the_link(bench):
    device = LabJackEmulator(steady(1))
    haul = bench.connect(device, "labjack", [0], **HERE).rows(1)
    device._reply = lambda request: ExceptionResponse(3, 6)
    haul.until(lambda haul: "is busy" in haul.told("instrument-error"))
    del device._reply
    assert haul.rows(1).values.tolist() == [[1], [1]]


def test_an_odd_input_cannot_be_differential():
    with pytest.raises(ValueError, match="use an even input"):
        make("labjack", [1], inputs={1: {"differential": True}}, **HERE)
