"""A second reader, chatter before a reply, replies that end by LF alone, and slow devices."""

import os
import subprocess
import sys
import types

import numpy as np
import pytest
import pyvisa
from numpy.testing import assert_allclose, assert_array_equal
from pyvisa.constants import StatusCode

from drivers.base import DriverError, SharedPort, host_clock
from drivers.emulators.gsv import GsvEmulator
from drivers.emulators.keysight import KeysightEmulator
from drivers.emulators.text_stream import TextStreamEmulator
from tests.drivers.cases import ALL, SERIAL, each
from tests.drivers.support import Talker, make, numbered, steady, wait_for
from tests.drivers.test_links import BusResource

needs_proc = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a port")
THIEF = "import os, select\nwhile select.select([0], [], []): os.read(0, 3)"
POLLED = {name: ALL[name] for name in ("mark-10", "sylvac", "mitutoyo", "modbus-rtu")}


def second_reader(stack, port):
    handle = os.open(port, os.O_RDONLY | os.O_NOCTTY)
    reader = subprocess.Popen([sys.executable, "-S", "-c", THIEF], stdin=handle)
    os.close(handle)
    stack.callback(reader.wait)
    stack.callback(reader.kill)
    return reader


@needs_proc
@each(SERIAL)
def test_a_port_that_another_program_reads_is_refused_by_its_name(case, pty, stack):
    line = pty(case.emulator())
    reader = second_reader(stack, line.port)
    with pytest.raises(DriverError, match=rf"in use by \S+ \(process {reader.pid}\)"):
        make(case.driver, case.inputs, port=line.port, **case.keys).open()


@needs_proc
def test_a_second_reader_that_comes_later_is_noticed_with_the_time_from_which_to_doubt(
    pty, connect, stack
):
    line = pty(TextStreamEmulator(steady(12.345, 6.789)))
    haul = connect("text-stream", [1, 2], port=line.port, timeout=60).rows(3)
    reader = second_reader(stack, line.port)
    came = host_clock()
    with pytest.raises(SharedPort) as error:
        haul.until(lambda _: False)
    assert error.value.since < came
    reader.kill()
    wait_for(lambda: reader.poll() is not None)
    haul.driver.open()


@each(POLLED)
@pytest.mark.parametrize("delay", [0, 0.7])
def test_chatter_before_a_reply(case, delay, bench):
    device, later = case.emulator(), []
    receive = device.receive

    def chatter(data):
        if reply := receive(data):
            later.append((bench.now + delay, reply))
            return b"WARNING: battery low\r\n"
        return b""

    device.unasked = lambda: later.pop(0)[1] if later and bench.now >= later[0][0] else b""
    haul = bench.connect(device, case.driver, case.inputs, **case.keys).rows(1)
    device.receive = chatter
    assert_allclose(haul.rows(5).values, [case.values] * len(haul), rtol=1e-6)
    assert haul.told("instrument-error") == ""


class SilentBusResource(BusResource):
    """An instrument that gives no end signal, so that a read ends only at the terminator."""

    read_termination = None

    def read(self, session, count):
        if self.read_termination != "\n":
            raise pyvisa.VisaIOError(StatusCode.error_timeout)
        return super().read(session, count)[
            0
        ] + b"\n", StatusCode.success_termination_character_read


@pytest.mark.parametrize("name", ["GPIB0::9::INSTR", "TCPIP0::daq::INSTR", "USB0::1::2::3::INSTR"])
def test_a_reply_that_ends_by_lf_alone(name, monkeypatch, connect):
    resource = SilentBusResource(KeysightEmulator(steady(1, 2)))
    manager = types.SimpleNamespace(open_resource=lambda name, open_timeout: resource)
    monkeypatch.setattr(pyvisa, "ResourceManager", lambda backend: manager)
    haul = connect("keysight-daq", [101, 102], resource=name, interval=0.02)
    assert_allclose(haul.rows(2).values[0], [1, 2])


class SlowPrinter(Talker):
    """Prints line n at `first` + n × `period` seconds."""

    def __init__(self, bench, line, period, first):
        super().__init__()
        self._bench, self._line, self._period, self.due, self.count = bench, line, period, first, 0

    def unasked(self):
        if self._bench.now < self.due:
            # Silence passes in large steps, to spare the processor.
            self._bench.now = min(self._bench.now + 0.4, self.due)
            return b""
        self.due, self.count = self.due + self._period, self.count + 1
        return self._line.format(n=self.count, ms=1000 * self.due).encode()


@pytest.mark.parametrize("phase", [0.01, 0.5, 0.99])
@pytest.mark.parametrize(
    ("line", "keys"),
    [
        ("{n}\r\n", {}),
        ("F: {n} kN\n", {"separator": ";"}),
        ("{n},{ms:.0f}\n", {"time_column": 2, "time_unit": "ms"}),
    ],
    ids=["plain", "labelled", "stamped"],
)
@pytest.mark.parametrize(
    ("period", "timeout"), [(2, None), (8, None), (10, None), (8, "10 s"), (600, "10 min")]
)
def test_a_slow_device_opens_and_every_whole_line_is_read(
    period, timeout, line, keys, phase, bench
):
    device = SlowPrinter(bench, line, period, phase * period)
    keys = keys | ({"timeout": timeout} if timeout else {})
    haul = bench.connect(device, "text-stream", [1], **keys).rows(5)
    assert_array_equal(haul.values[:5, 0], [2, 3, 4, 5, 6])
    if "time_column" in keys:
        assert_allclose(np.diff(haul.stamps), period)
    else:
        arrivals = [block.received for block in haul.blocks if len(block.values)]
        assert_allclose(arrivals[:5], (phase + np.arange(1, 6)) * period, atol=0.5)
    device.due, silent_since = np.inf, bench.now
    haul.until_lost()
    assert bench.now - silent_since < 4 * period + 12


def test_a_gauge_that_is_asked_every_ten_minutes_opens_again_at_once(bench):
    case = ALL["sylvac"]
    haul = bench.connect(case.emulator(), "polled-text", [1], preset="sylvac", interval=600).rows(1)
    haul.driver.open()
    assert len(haul.rows(1)) == 2 and bench.now < 5


def test_a_sleeping_computer_is_not_taken_for_a_silent_instrument(bench):
    device = Talker(b"\n1\n2\n3\n")
    haul = bench.connect(device, "text-stream", [1]).rows(3)
    bench.now += 3600
    for _ in range(5):
        haul.driver.read()
    device.pieces.append(b"4\n")
    assert haul.rows(1).values[-1] == 4


@pytest.mark.parametrize("room", [20_000, 10**9])
@pytest.mark.parametrize("busy", [0, 0.04])
def test_counted_frames_keep_true_times_after_a_pause(room, busy, bench):
    haul = bench.connect(GsvEmulator(numbered(0.0001)), "gsv8", [1]).rows(600)
    bench.now += 21
    bench.tamper = lambda data: data[:room]
    # A port hands its backlog over in pieces, and a busy computer takes its time over each.
    bench.piece, link = 4096, haul.driver.link
    receive = link._receive
    link._receive = lambda wait: bench.sleep(busy * bool(link._coming)) or receive(wait)
    haul.rows(3000)
    numbers = haul.values[:, 0] / 0.0001
    assert_allclose(haul.stamps - haul.stamps[0], (numbers - numbers[0]) / 100, atol=0.03)
    assert ("lost in a pause" in haul.told("overflow")) == (room == 20_000)
