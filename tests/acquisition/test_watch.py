"""Spikes, thresholds, fracture, zeroing and the warnings before a test."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import medfilt

from labtool.acquisition.preflight import pre_test_warnings
from labtool.acquisition.watch import Despiker, FractureDetector, Threshold
from labtool.acquisition.zeroing import Zeroing, steady
from labtool.config.rig import Fracture, Rig
from labtool.recording.calibration import Calibration
from labtool.recording.raw import RawRows
from labtool.specimen.model import load_specimen
from tests.acquisition.harness import SPECIMEN


def rig_of(**channels):
    wired = {name: {"instrument": "a", "input": 1, **keys} for name, keys in channels.items()}
    return Rig.from_mapping({"instruments": {"a": {"driver": "x"}}, "channels": wired}, "rig")


@given(st.lists(st.floats(-1e6, 1e6), min_size=3, max_size=40), st.integers(1, 7))
def test_despiking_in_pieces_is_a_median_filter(values, size):
    despike, x = Despiker(), np.array(values)
    found = np.concatenate([despike(x[at : at + size]) for at in range(0, len(x), size)])
    assert found.tolist() == medfilt(x, 3)[1:-1].tolist()


def test_a_threshold_trips_again_only_after_coming_well_back():
    threshold = Threshold(10)
    trips = [threshold.trips(np.array([size])) for size in (9.9, 10.1, 9.9, 10.1, 8, 10.1)]
    assert trips == [False, True, False, False, False, True]


@pytest.mark.parametrize("rate", [2, 10, 1000])
@pytest.mark.parametrize(
    ("seconds", "loads", "expected"),
    [
        ([0, 10, 10.05, 12], [0, 50, 5, 5], [50]),
        ([0, 10, 15], [0, 50, 0], []),  # unloading, of which the last part is steep in proportion
        ([0, 10, 10.05, 12], [0, 50, 42, 45], []),  # a crack
        ([0, 10, 10.05, 12], [0, 3, 0, 0], []),  # seating
    ],
)
def test_fracture_is_a_large_and_sudden_drop(rate, seconds, loads, expected):
    detector = FractureDetector(Fracture(), least_load=5)
    times = np.arange(0, seconds[-1], 1 / rate)
    pieces = np.array_split(times, min(len(times), 40))
    peaks = [detector.peak_before_drop(t, np.interp(t, seconds, loads)) for t in pieces]
    assert [peak for peak in peaks if peak] == pytest.approx(expected, rel=0.001)


def test_a_zero_leaves_out_spikes_and_keeps_flicker():
    readings = np.array([100, 101, 100, 100, 101, 8388607, np.nan, 101] * 1 + [100, 101])
    assert steady(readings).mean() == 100.5


@pytest.mark.parametrize(("rise", "doubted"), [(0.0, False), (2.0, True)])
def test_a_load_that_rises_during_zeroing_is_doubted(rise, doubted):
    rig, times = rig_of(load={"role": "load", "unit": "kN"}), np.linspace(0, 1, 100)
    loads = rise * times + np.random.default_rng(0).normal(0, 0.05, 100)
    zeroing = Zeroing(rig, 0.0)
    zeroing.add("a", RawRows(np.column_stack([times, 0 * times, loads]), 1))
    assert any(zeroing.doubts(Calibration(rig, {}, "rig"), seating_load=9000)) == doubted


def test_warnings_before_a_test():
    sensor = {"range": "10 kN", "calibration_due": "2030-01-31"}
    rig = rig_of(load={"role": "load", "unit": "kN", "sensor": sensor}, copy={"unit": "V"})

    def codes(specimen, day):
        return [n.code for n in pre_test_warnings(rig, specimen, datetime.date(2030, *day))]

    assert codes(None, (1, 31)) == ["shared-input"]
    late = codes(load_specimen(SPECIMEN), (2, 1))
    assert late == ["calibration-overdue", "shared-input", "range-too-small"]
    beam = load_specimen(SPECIMEN.with_name("bending.toml"))
    assert codes(beam, (1, 31)) == ["shared-input"]
