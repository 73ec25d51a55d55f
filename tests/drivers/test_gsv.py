import json
import struct
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from drivers.base import DriverError
from drivers.emulators.gsv import GsvEmulator
from drivers.gsv import protocol
from drivers.gsv.protocol import FrameReader
from tests.drivers.support import PATIENCE, Talker, Transcript, needs_pty, numbered, steady

hexed = bytes.fromhex
DONE, UNKNOWN = "AA 50 00 85", "AA 50 40 85"
TWO_FLOATS = "AA 11 B0 3F C0 00 00 BE 80 00 00 85"  # 1.5 and −0.25


def frame(*values, status=0xB0):
    payload = struct.pack(f">{len(values)}f", *values)
    return bytes([0xAA, 0x0F + len(values), status]) + payload + b"\x85"


def transcript(mode_answer):
    pairs = [
        ("AA 90 23 85", f"00 00 85 {TWO_FLOATS} {DONE}"),  # it was streaming
        ("AA 91 01 00 85", "AA 54 00 48 00 00 00 85"),  # a GSV-8
        ("AA 90 8A 85", "AA 54 00 41 20 00 00 85"),  # 10 Hz
        ("AA 94 8B 42 C8 00 00 85", "AA 50 01 85"),
        ("AA 90 8A 85", "AA 54 00 42 C8 00 00 85"),  # 100 Hz
        ("AA 91 14 01 85", "AA 54 00 42 C8 00 00 85"),  # scale 100
        ("AA 91 9A 01 85", "AA 54 00 3F 00 00 00 85"),  # offset 0.5
        ("AA 91 14 02 85", "AA 54 00 41 20 00 00 85"),  # scale 10
        ("AA 91 9A 02 85", "AA 54 00 00 00 00 00 85"),
        *((f"AA 91 14 0{channel} 85", "AA 50 51 85") for channel in range(3, 9)),
        ("AA 92 A2 01 FF 85", "AA 55 00 01 00 00 01 5E 85"),  # bridge, 3.5 mV/V
        ("AA 92 A2 02 FF 85", "AA 55 00 03 00 00 03 E8 85"),  # ±10 V
        ("AA 91 80 00 85", "AA 52 00 00 01 85"),  # live values, stopped for now
        ("AA 90 26 85", mode_answer),
        ("AA 90 24 85", f"{DONE} {TWO_FLOATS} {TWO_FLOATS}"),
        ("AA 90 23 85", f"{TWO_FLOATS} {DONE}"),
    ]
    return Transcript((hexed(request), hexed(reply)) for request, reply in pairs)


@pytest.mark.parametrize("piece", [1, 5, 4096])
@pytest.mark.parametrize("mode_answer", ["AA 54 00 00 00 00 00 85", UNKNOWN, ""])
def test_transcript_of_a_measurement(bench, mode_answer, piece):
    bench.piece, script = piece, transcript(mode_answer)
    haul = bench.connect(script, "gsv8", [1, 2], rate="100 Hz", voltage_inputs=[2])
    haul.rows(2).finish()
    script.check()
    assert_allclose(haul.values, [[(1.5 - 0.5) / 100 * 3.5, -0.25]] * 3)
    assert_allclose(haul.stamps, [0, 0.01, 0.02])
    assert [haul.driver.raw_unit(n) for n in (1, 2)] == ["mV/V", "V"]
    unknown = "the device does not tell whether it is set to noise cut; check that it is not"
    assert haul.told() == (unknown if mode_answer in (UNKNOWN, "") else "")


def read(stream):
    frames = FrameReader().feed(stream, paused=True)
    return protocol.decode(frames).tolist() if frames else []


def test_start_and_end_bytes_inside_the_data_are_data():
    awkward = struct.unpack(">2f", hexed("85 AA 11 B0 AA 50 00 85"))
    assert read(frame(*awkward) * 3) == [list(awkward)] * 3


def test_noise_between_frames_costs_no_frame():
    for noise in (b"\x00", b"\xaa\x11", bytes(range(50))):
        assert read(frame(1, 2) + frame(3, 4) + noise + frame(5, 6)) == [[1, 2], [3, 4], [5, 6]]


def test_the_head_of_one_frame_and_the_tail_of_another_are_no_frame():
    last = frame(*struct.unpack(">2f", hexed("40 85 00 00 40 00 00 00")))
    assert read(frame(1, 2) + frame(3, 4)[:11] + last[4:] + frame(5, 6)) == [[1, 2], [5, 6]]


@pytest.mark.parametrize(
    ("sent", "signed", "shares"),
    [
        ("AA 12 90 80 00 C0 00 00 00 85", False, [0, 0.5, -1]),
        ("AA 11 A0 80 00 00 40 00 00 85", False, [0, -0.5]),
        ("AA 11 90 40 00 C0 00 85", True, [0.5, -0.5]),
    ],
)
def test_integer_frames(sent, signed, shares):
    frames = FrameReader().feed(hexed(sent), paused=True)
    assert_array_equal(protocol.decode(frames, twos_complement=signed), [shares])


def test_integers_are_read_only_when_their_coding_is_stated(bench):
    with pytest.raises(DriverError, match="give `integers`"):
        bench.connect(GsvEmulator(steady(1.0), value_bytes=3), "gsv8", [1])
    device = GsvEmulator(steady(1.0), value_bytes=3)
    haul = bench.connect(device, "gsv8", [1], integers="offset-binary").rows(1)
    assert_allclose(haul.values, 1.0, rtol=1e-6)


@pytest.mark.parametrize(("scaled", "expected"), [(False, 1.5), (True, 78.0)])
def test_the_stored_scaling_is_undone_or_kept(bench, scaled, expected):
    device = GsvEmulator(steady(1.5))
    device.scales[0], device.offsets[0] = 100, 3
    assert_allclose(bench.connect(device, "gsv8", [1], scaled=scaled).rows(1).values, expected)


@pytest.mark.parametrize(
    ("sent", "invalid"),
    [
        ((1.7, 2.1), [False, True]),
        ((1.9, 0.1), [True, False]),
        ((0.3, 0.1), [True, True]),
    ],
)
def test_an_overload_flag_invalidates_every_input_that_may_be_the_cause(bench, sent, invalid):
    haul = bench.connect(GsvEmulator(steady(0, 0), channels=2), "gsv8", [1, 2]).rows(1)
    bench.device = Talker(again=frame(*sent, status=0xB1))
    assert np.isnan(haul.rows(5).values[-1]).tolist() == invalid
    assert "flags an overload" in haul.told("overload")


def test_frames_that_vanish_are_reported_and_the_clock_catches_up(bench):
    haul = bench.connect(GsvEmulator(numbered(1e-3)), "gsv8", [1]).rows(300)
    bench.sleep(1)
    bench.device.unasked()
    haul.rows(600)
    assert "frames never came" in haul.told("overflow")
    assert_allclose(haul.stamps[-1], haul.values[-1, 0] * 10, atol=0.021)


def test_every_overflow_is_reported_so_that_each_gap_is_marked(bench):
    haul = bench.connect(GsvEmulator(steady(0, 0), channels=2), "gsv8", [1, 2]).rows(1)
    bench.device = Talker(*[hexed("AA 50 91 85") + frame(1, 2), b""] * 2, again=frame(1, 2))
    assert haul.rows(100).told("overflow").count("send buffer overflow") == 2


def test_a_backlog_survives_a_cable_that_is_pulled_while_it_is_read(bench):
    haul = bench.connect(GsvEmulator(numbered(1e-3)), "gsv8", [1]).rows(100)
    bench.sleep(5)
    bench.tamper = lambda data: setattr(bench, "plugged", False) or data + b"\xaa"
    assert "cable is out" in haul.until_lost()
    assert len(haul) >= 600


def test_a_stalled_computer_loses_nothing(bench):
    haul = bench.connect(GsvEmulator(numbered(1e-3)), "gsv8", [1]).rows(250)
    bench.sleep(10)
    values = haul.rows(1500).values[:, 0]
    assert_allclose(haul.stamps, (values - values[0]) * 10, atol=1e-4)
    assert haul.told() == ""


def test_what_cannot_be_read_as_mv_per_v_is_refused(bench):
    with pytest.raises(DriverError, match=r"input 2 .* not set to a bridge"):
        bench.connect(GsvEmulator(steady(0), voltage_inputs=(2,)), "gsv8", [2])
    with pytest.raises(DriverError, match="no input 7"):
        bench.connect(GsvEmulator(steady(0), channels=6), "gsv8", [7])
    device = GsvEmulator(steady(0))
    device.mode = 1
    with pytest.raises(DriverError, match=r"six-axis.*`scaled` to true"):
        bench.connect(device, "gsv8", [1])


@pytest.mark.parametrize("channels", [6, 8])
@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize(
    ("mode", "flag", "named", "sent"),
    [
        ("transmit_mode", 0x04, "maxima", 1),
        ("transmit_mode", 0x08, "minima", -1),
        ("mode", 0x08, "noise cut", 0),
    ],
)
def test_modes_that_change_the_values_are_refused(bench, channels, scaled, mode, flag, named, sent):
    device = GsvEmulator(steady(1), channels=channels)
    setattr(device, mode, flag)
    with pytest.raises(DriverError, match=f"{named}.*Switch that off"):
        bench.connect(device, "gsv8", [1], scaled=scaled)
    haul = bench.connect(device, "gsv8", [1], scaled=scaled, ignore_modes=True)
    for value in (-1, 0.01):
        device.source = steady(value)
        haul.rows(5)
    assert haul.values[-1, 0] == sent
    assert named in haul.told("instrument-error")


@pytest.mark.parametrize(
    ("channels", "mode", "is_six_axis"),
    [(8, 0x0001, True), (8, 0x0400, False), (6, 0x0400, True), (6, 0x0001, False)],
)
def test_each_model_has_its_own_six_axis_flag(bench, channels, mode, is_six_axis):
    device = GsvEmulator(steady(1.5), channels=channels)
    device.mode = mode
    if is_six_axis:
        with pytest.raises(DriverError, match="six-axis"):
            bench.connect(device, "gsv8", [1])
    assert_allclose(bench.connect(device, "gsv8", [1], scaled=is_six_axis).rows(1).values, 1.5)


def test_a_gsv6_is_asked_for_its_range_in_its_own_way(bench):
    haul = bench.connect(GsvEmulator(steady(0, 1.5), channels=6), "gsv8", [2]).rows(1)
    assert hexed("AA 92 A2 02 00 85") in bench.sent
    assert (haul.driver.input_range(2), haul.values[0, 0], haul.told()) == (2, 1.5, "")


def test_a_range_is_read_with_or_without_its_type():
    answers = ("01 00 00 01 5E", "00 00 03 20", "00 0F 42 40", "01 5E")
    read = [protocol.parse_input(hexed(answer)) for answer in answers]
    assert read == [(1, 3.5), (0, 8), (3, 10000), None]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (0x5D, "bad parameter"),
        (0x5F, "memory access"),
        (0x60, "no such data"),
        (0x61, "inconsistent"),
        (0x62, "wrong state"),
        (0x63, "not supported"),
        (0x64, "rate is too high"),
    ],
)
def test_a_refusal_is_put_into_words(bench, code, words):
    device = GsvEmulator(steady(0))
    receive, refusal = device.receive, bytes([0xAA, 0x50, code, 0x85])
    device.receive = lambda data: refusal if data[2] == 0x8B else receive(data)
    with pytest.raises(DriverError, match=f"refused command 0x8B: .*{words}"):
        bench.connect(device, "gsv8", [1], rate=500)


def test_frames_with_a_checksum_are_reported_as_unsupported(bench):
    with pytest.raises(DriverError, match="checksum, which is not supported"):
        bench.connect(Talker(again=hexed("AA 30 B0 3F C0 00 00 12 34 85")), "gsv8", [1])


MAKERS_HOST = """
import json, os, sys, time
from gsv86lib import gsv86

def values(reading):
    return [reading.getChannel1(), reading.getChannel2(), reading.getChannel8()]

device = gsv86(sys.argv[1], 115200)
device.writeDataRate(50.0)
seen = {"rate": device.readDataRate(), "six_axis": device.isSixAxisMatrixActive()}
while not (first := device.ReadValue()).data:
    pass
seen["one"] = values(first)
device.SetZero(2)
device.StartTransmission()
while values(device.ReadValue())[1]:
    time.sleep(0.01)
seen["streamed"] = values(device.ReadValue())
device.StopTransmission()
print(json.dumps(seen), flush=True)
os._exit(0)
"""


@needs_pty
def test_the_makers_library_drives_our_emulator(pty, tmp_path):
    line = pty(GsvEmulator(steady(1.5, -0.25)))
    line.device.streaming = False
    # The library waits for ever and spins a core, so it gets a process and a deadline.
    command = [sys.executable, "-c", MAKERS_HOST, line.port]
    done = subprocess.run(command, capture_output=True, timeout=PATIENCE, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert seen == {"rate": 50, "six_axis": False, "one": [1.5, -0.25, 0], "streamed": [1.5, 0, 0]}
    assert not line.device.streaming
