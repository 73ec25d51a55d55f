import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from drivers.base import DriverError
from drivers.emulators.spider8 import Spider8Emulator
from drivers.spider8 import protocol
from tests.drivers.support import Transcript, make, numbered, steady

COUNT = 3 / 25000  # mV/V


@pytest.mark.parametrize("piece", [1, 4096])
def test_transcript_of_a_measurement(bench, piece):
    pairs = [
        ("EST?", b"10000"),
        ("EST?", b"0"),
        ("IDN?", b'"HBM,Spider8-55/01,F00197,P24"'),
        ("STP", b"?"),
        ("EST?", b"10008"),
        ("MSV?", b"0,0,0"),
        ("ACT??", b"0,1,2,3,4,5,8"),
        ("ACT100,6200", b"0"),
        ("ACT0,6203", b"0"),
        ("ASA0,350,700", b"0"),
        ("AFS0,148", b"0"),
        ("AID?0", b"5057"),
        ("ASS0,42", b"0"),
        ("TAV0,0", b"0"),
        ("ACT1,6203", b"0"),
        ("ASA1,351,702", b"0"),
        ("AFS1,148", b"0"),
        ("AID?1", b"5051"),
        ("TAV1,0", b"?"),
        ("EST?", b"10008"),
        ("ICR6303", b"10025"),
        ("ASF140,1199", b"0"),
        ("MSV0,1,6100,1", b"0"),
        ("MSV?", b"1,0,0"),
        ("MSV?", b"4,1,0"),
        ("OMB?1", bytes.fromhex("23 30 D4 30 3C F6")),
        ("STP", b"0"),
        ("MSV?", b"4,0,0"),
        ("MSV?", b"5,1,0"),
        ("MSV?", b"5,1,0"),
        ("OMB?1", b"#0\r\n\r\n"),  # 2573 twice
    ]
    script = Transcript((f"{sent}\n".encode(), reply + b"\r\n") for sent, reply in pairs)
    bench.piece, half = piece, {"circuit": "half", "range": "125 mV/V"}
    haul = bench.connect(script, "spider8", [0, 1], inputs={"1": half}).rows(1).finish()
    script.check()
    assert bench.identity == "HBM,Spider8-55/01,F00197,P24"
    assert_allclose(haul.values, [[1.5, -12.5], [0.30876, 12.865]])
    assert_allclose(haul.stamps, [0, 0.1])
    assert haul.told() == ""


def test_counts_past_the_range_are_invalid():
    counts = np.array([25000, -25000, 25001, -25001, -32768], "<i2")
    shares = protocol.parse_block(b"#0" + counts.tobytes() + b"\r\n", 1)
    assert_array_equal(shares[:, 0], [1, -1, np.nan, np.nan, np.nan])


def test_the_order_of_channels_in_a_row_is_a_setting(bench):
    haul = bench.connect(
        Spider8Emulator(steady(0.3, 0.6)), "spider8", [0, 1], row_order="descending"
    )
    assert_allclose(haul.rows(1).values[0], [0.6, 0.3])


@pytest.mark.parametrize("mid_transfer", [False, True])
def test_rows_measured_while_the_cable_was_out_are_fetched(bench, mid_transfer):
    haul = bench.connect(Spider8Emulator(numbered(COUNT)), "spider8", [0], rate=50).rows(20)

    def pull(data):
        bench.plugged = not data.startswith(b"#0" if mid_transfer else b"4,")
        return data

    bench.sleep(0.5)
    bench.tamper = pull
    haul.until_lost()
    bench.sleep(10)
    bench.tamper, bench.plugged = bytes, True
    haul.driver.open()
    numbers = haul.rows(600).values[:, 0] / COUNT
    assert_allclose(haul.stamps, numbers / 50, atol=1e-6)
    assert (round(numbers[-1]) == len(haul) - 1) is not mid_transfer


def test_a_power_cut_is_named_and_the_measurement_set_up_again(bench):
    device = Spider8Emulator(steady(1.2))
    haul = bench.connect(device, "spider8", [0]).rows(3)
    device.power_cycle()
    assert "it was reset" in haul.until_lost()
    haul.driver.open()
    assert_allclose(haul.rows(3).values, 1.2)
    assert (np.diff(haul.stamps) > 0).all()


def test_a_full_buffer_is_reported(bench):
    haul = bench.connect(Spider8Emulator(steady(1)), "spider8", [0], rate=300).rows(1)
    bench.sleep(101)
    assert "buffer is full" in haul.rows(1).told("overflow")


def test_what_the_device_cannot_do_is_named(bench):
    with pytest.raises(DriverError, match="no module in channel 7"):
        bench.connect(Spider8Emulator(steady(0)), "spider8", [7])
    with pytest.raises(DriverError, match=r"refused 'ASA0,352,700'.*no such setting"):
        bench.connect(
            Spider8Emulator(steady(0)), "spider8", [0], inputs={0: {"circuit": "quarter"}}
        )


def test_impossible_settings_are_refused():
    with pytest.raises(DriverError, match="9600 baud carries at most"):
        make("spider8", [0, 1], port="COM1", rate=400)
    with pytest.raises(ValueError, match="cannot have the range 10 V"):
        make("spider8", [0], port="COM1", inputs={0: {"range": "10 V"}})
    with pytest.raises(ValueError, match="unknown key 'cicuit'; did you mean 'circuit'"):
        make("spider8", [0], port="COM1", inputs={0: {"cicuit": "half"}})


def left_by_another_program(bench, source, *commands):
    device = Spider8Emulator(source, universal=True)
    device.host_clock = bench.clock
    for command in ("EST?", *commands):
        assert device.obey(command) != b"?\r\n"
    return device


@pytest.mark.parametrize("left", ["ASS0,43", "AFS0,149", "ASF141,914"])
def test_a_shunt_or_filter_that_was_left_on_is_switched_off(bench, left):
    device = left_by_another_program(bench, numbered(100 * COUNT), left, "MSV0,1,6100,1")
    bench.sleep(0.002)
    assert np.frombuffer(device.obey("OMB?2")[2:-2], "<i2")[8] != 100  # its second row
    device.obey("STP")
    bench.sleep(1)
    device.unasked()
    device.source = numbered(100 * COUNT)
    haul = bench.connect(device, "spider8", [0]).rows(5)
    assert_allclose(haul.values[:5, 0] / COUNT, [0, 100, 200, 300, 400])


def test_a_slow_measurement_that_was_left_running_is_waited_out(bench):
    device = left_by_another_program(bench, steady(1.2), "ICR6300", "MSV0,1,6100,1")
    assert_allclose(bench.connect(device, "spider8", [0]).rows(2).values, 1.2)


def test_the_rows_taken_after_the_stop_are_fetched(bench):
    device = Spider8Emulator(numbered(COUNT))
    haul = bench.connect(device, "spider8", [0], rate=1).rows(3).finish()
    assert_allclose(haul.values[:, 0] / COUNT, range(5))
    assert device.obey("MSV?") == b"5,0,0\r\n"


def test_a_device_that_never_stops_is_named(bench):
    haul = bench.connect(Spider8Emulator(steady(1)), "spider8", [0]).rows(1)
    obey = bench.device.obey
    bench.device.obey = lambda command: b"0\r\n" if command == "STP" else obey(command)
    with pytest.raises(DriverError, match="does not stop"):
        haul.finish()


def test_channels_of_cascaded_devices_are_read(bench):
    device = Spider8Emulator(steady(*np.arange(26) * 0.12), devices=3)
    assert_allclose(bench.connect(device, "spider8", [25, 1, 10]).rows(1).values[0], [3, 0.12, 1.2])
    with pytest.raises(DriverError, match="no module in channel 30"):
        bench.connect(device, "spider8", [30])
    for digital_or_auxiliary in (8, 9, 18, 80):
        with pytest.raises(DriverError, match=f"no input {digital_or_auxiliary}"):
            make("spider8", [digital_or_auxiliary], port="COM1")


def test_faults_are_not_worded_as_being_busy():
    assert protocol.error_text(10011) == "fault in the measurement (10011)"
    assert protocol.error_text(10014) == "fault in taring (10014)"
    assert "cascaded device" in protocol.error_text(10015)
