"""What benchmarks/fuzz_wires.py has found, and that it still reaches the drivers."""

import pytest
from numpy.testing import assert_allclose

from benchmarks import fuzz_wires
from drivers.emulators.keysight import KeysightEmulator
from drivers.keysight.protocol import listed_channels
from tests.drivers.support import steady


@pytest.mark.parametrize("target", fuzz_wires.TARGETS)
def test_the_fuzzer_starts_from_traffic_that_gives_rows(target):
    with fuzz_wires.Wire() as wire:
        for choice in range(len(fuzz_wires.TARGETS[target])):
            assert wire.play(target, bytes([choice, 255])) > 0
            fuzz_wires.parse(target, bytes([choice, 0]) + fuzz_wires.CUT.join(wire.traffic))


def test_a_scanners_time_never_runs_backwards(bench):
    device = KeysightEmulator(steady(1, 2))
    haul = bench.connect(device, "keysight-daq", [101, 102], interval=0.1).rows(20)
    device.start_clock()  # as when the scan is started again at the panel
    steps = haul.rows(20).stamps[1:, 0] - haul.stamps[:-1, 0]
    assert steps.min() >= 0 and "time went back" in haul.told("overflow")
    assert_allclose(steps[-10:], 0.1)


def test_a_reply_full_of_channel_ranges_does_not_fill_the_memory():
    assert listed_channels(b"(@" + b"100:999," * 30_000) == list(range(100, 1000))
