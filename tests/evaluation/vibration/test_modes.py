"""Taps, frequencies, damping and shapes, and what must never pass for them."""

import numpy as np
import pytest
from scipy import signal

from labtool.evaluation.vibration.evaluate import evaluate
from labtool.measurements import Measurements, Role
from tests.evaluation.vibration.taps import PINNED, beam, measured, ringing


def frequencies(result):
    return [mode.frequency.value for mode in result.modes]


def codes(result):
    return {notice.code for notice in result.warnings}


def is_any_reliable(result):
    return any(each.reliable for each in (*result.modes, *result.findings.values()))


def rumble(count, band, seed, rate=1000):
    white = np.random.default_rng(seed).normal(size=count + 5000)
    filtered = signal.sosfilt(signal.butter(2, band, "bandpass", fs=rate, output="sos"), white)
    return filtered[5000:] / filtered[5000:].std()


def test_frequencies_damping_and_shapes():
    result = evaluate(measured(*ringing(PINNED, at=(0.25, 0.5, 0.75))), None)
    assert result.tap_times == pytest.approx([0.5, 3.5], abs=0.02)
    assert frequencies(result) == pytest.approx(PINNED, rel=3e-4)
    assert [mode.damping.value for mode in result.modes] == pytest.approx([0.01] * 3, rel=0.03)
    assert result.modes[0].shape == pytest.approx([0.707, 1, 0.707], abs=0.01)
    assert np.abs(result.modes[1].shape) == pytest.approx([1, 0, 1], abs=0.01)
    assert result.modes[2].shape == pytest.approx([-0.707, 1, -0.707], abs=0.01)
    assert result.dominant is result.modes[0] and all(mode.reliable for mode in result.modes)


def test_the_intervals_hold_the_truth():
    modes = [evaluate(measured(*ringing([40], noise=0.05, seed=n)), None).modes for n in range(30)]
    assert all(len(found) == 1 for found in modes)
    assert sum(found[0].frequency.holds(40) for found in modes) >= 26
    assert sum(found[0].damping.holds(0.01) for found in modes) >= 26


@pytest.mark.parametrize("mains", [50, 49.93, 60.04, 16.7])
@pytest.mark.parametrize("first", [19.333, 48.5, 61])
def test_hum_is_no_mode_even_beside_one(mains, first):
    time, values = ringing([first, 171])
    values += sum(0.1 / n * np.sin(2 * np.pi * n * mains * time + n) for n in (1, 2, 3))
    result = evaluate(measured(time, values), None)
    assert frequencies(result) == pytest.approx([first, 171], rel=1e-3)
    assert result.modes[0].damping.value == pytest.approx(0.01, rel=0.1)
    assert result.tones[0] == pytest.approx(mains, abs=0.2)


@pytest.mark.parametrize("band", [(1, 8), (9, 11), (28, 34)])
@pytest.mark.parametrize("seed", range(4))
def test_rumble_is_no_mode(band, seed):
    time, values = ringing(PINNED[1:], seed=seed)
    result = evaluate(measured(time, values + 0.15 * rumble(len(time), band, seed) + 9.81), None)
    assert frequencies(result) == pytest.approx(PINNED[1:], rel=1e-3)


@pytest.mark.parametrize(
    ("truth", "how"),
    [
        ([2.1, 13.2], {"rate": 100, "taps": [2], "end": 40}),
        ([20], {"rate": 48000, "taps": [0.5], "end": 3, "noise": 0.05}),
        ([820, 2210], {"rate": 44100, "taps": [0, 0.4, 0.8], "end": 1.2}),
        ([110, 303], {"damping": 0.0004, "taps": [0.5], "end": 4}),
        ([30, 115], {"damping": 0.06}),
        ([100, 106], {}),
        ([35], {"noise": 0}),
    ],
)
def test_slow_fast_light_heavy_and_close_modes(truth, how):
    result = evaluate(measured(*ringing(truth, **how)), None)
    assert frequencies(result) == pytest.approx(truth, rel=3e-3)
    assert result.modes[0].damping.value == pytest.approx(how.get("damping", 0.01), rel=0.1)


def test_rounded_times_bursts_lost_readings_and_a_pause():
    time, values = ringing(PINNED, rate=1600)
    lost = np.ones(len(time), dtype=bool)
    lost[[1500, 2100, 6000]] = False
    for recording in (
        measured(time.round(3), values),
        measured(np.ceil(time / 0.015) * 0.015, values),
        measured(time[lost], values[:, lost]),
        measured(time, np.where(lost, values, np.nan)),
        measured(time + 3600 * (time > 3), values),
    ):
        assert frequencies(evaluate(recording, None)) == pytest.approx(PINNED, rel=1e-3)


def test_raw_volts_serve_with_a_warning_and_a_dead_sensor_is_left_out():
    time, values = ringing(PINNED)
    raw = evaluate(measured(time, values, role=None), None)
    assert "assumed-vibration" in codes(raw)
    assert frequencies(raw) == pytest.approx(PINNED, rel=1e-3)
    dead = evaluate(measured(time, [values[0], 0 * time]), None)
    assert "silent-sensor" in codes(dead) and dead.sensors == ("a0",)


TIME = np.arange(6000) / 1000
NO_RING = {
    "silence": lambda random: 0 * TIME,
    "last bit": lambda random: (random.random(6000) < 0.002) * 1.0,
    "hiss": lambda random: random.normal(size=6000),
    "drift": lambda random: random.normal(size=6000).cumsum(),
    "hum": lambda random: np.sin(314.2 * TIME) + random.normal(0, 0.01, 6000),
    "hum switched on": lambda random: (
        np.sin(314.2 * TIME) * (TIME > 1) + random.normal(0, 0.01, 6000)
    ),
    "rumble": lambda random: rumble(6000, (20, 23), random.integers(99)),
    "clicks": lambda random: random.normal(0, 0.01, 6000) + (np.arange(6000) % 1500 == 700),
    "claps": lambda random: random.normal(size=6000) * (0.01 + np.exp(-20 * ((TIME + 1) % 2))),
    "one clap": lambda random: random.normal(size=6000) * (0.003 + np.exp(-30 * ((TIME - 1) % 6))),
}


@pytest.mark.parametrize("name", NO_RING)
def test_what_does_not_ring_gives_nothing_reliable(name):
    for seed in range(8):
        result = evaluate(measured(TIME, NO_RING[name](np.random.default_rng(seed))), beam())
        assert not is_any_reliable(result), seed
        assert any(notice.rank < 2 for notice in result.warnings)


@pytest.mark.parametrize(
    "limited",
    [
        lambda x: np.clip(3 * x, -1, 1),
        lambda x: np.clip(x, -0.6, 0.6) / 2,
        lambda x: np.minimum(x, 0.7) / 4,
        lambda x: np.clip(x, -0.4, 0.4) + np.random.default_rng(1).normal(0, 0.003, x.shape),
    ],
)
def test_a_clipped_sound_is_never_reliable(limited):
    time, values = ringing(PINNED, rate=8000)
    result = evaluate(measured(time, limited(values), role=Role.SOUND), beam())
    assert "clipped" in codes(result) and not is_any_reliable(result)


@pytest.mark.parametrize("steps", [30, 120, 30000])
def test_a_coarse_sound_is_not_taken_for_clipped(steps):
    time, values = ringing([200], rate=48000, taps=[0.1, 1.1], end=2, noise=0.001, damping=0.005)
    result = evaluate(measured(time, np.round(values * steps) / steps, role=Role.SOUND), None)
    assert "clipped" not in codes(result) and result.dominant.reliable


def test_too_few_rows_or_no_time():
    whole = measured(*ringing(PINNED))
    assert "no-time" in codes(evaluate(Measurements("x", whole.channels[1:]), None))
    assert "no-vibration" in codes(evaluate(Measurements("x", whole.channels[:1]), None))
    assert "too-few-rows" in codes(evaluate(measured(TIME[:5], TIME[:5]), None))


def test_a_wild_reading_or_a_bouncing_hammer_changes_nothing():
    time, values = ringing(PINNED)
    wild = np.where(np.arange(len(time)) == 2500, 60, values)
    for readings in (wild, values + 0.6 * np.roll(values, 70)):
        result = evaluate(measured(time, readings), None)
        assert frequencies(result) == pytest.approx(PINNED, rel=1e-3)
