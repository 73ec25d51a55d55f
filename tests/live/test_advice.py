import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from benchmarks._playback import rig_for, updates
from benchmarks.unloading import Case, run_test
from labtool.acquisition.update import State, Update
from labtool.config.rig import Rig
from labtool.evaluation.buckling.evaluate import evaluate
from labtool.gui.plots.thinning import ThinnedHistory
from labtool.live.advice import Adviser, Present
from labtool.live.history import MAX_ROWS
from labtool.live.readings import LiveReadings
from labtool.measurements import Role
from labtool.workflows.simulated import demo_specimen
from tests.gui.live.driving import loading

COLUMN = demo_specimen().column()


def on_the_curve(load, rate=0.0, time=0.0):
    return Present(load, COLUMN.deflection(load), (), rate, time)


@pytest.mark.parametrize(
    ("case", "seed", "first"),
    [
        (Case((90, 140)), 0, "enough"),
        (Case((90, 140), E_off=True, bow_off=True), 1, "enough"),
        (Case((90, 140), E_off=True, bow_off=True, without=Role.STRAIN), 3, "enough"),
        (Case((20, 25)), 2, "stress"),
        # Fixed ends, and an E in the file that is 30 % too low.
        (Case((30, 60), E_off=True, bow_off=True, without=Role.DEFLECTION), 4001, "stress"),
    ],
)
def test_unloading_at_the_first_signal_keeps_the_column_whole(case, seed, first):
    outcome = run_test(case, seed, ideal=True)
    assert (outcome.first, outcome.sound) == (first, True), outcome


def test_the_stress_follows_the_measured_deflection():
    load, deflection = 60e3, 25.0  # far more than theory expects
    part = COLUMN.governing
    by_hand = load / part.A + load * (7 + deflection) * part.z * part.E / COLUMN.EI
    advice = Adviser(COLUMN).advise(Present(load, deflection))
    assert advice.stress_share == pytest.approx(by_hand / part.f_c)


def test_the_warning_of_fast_loading_outlasts_a_stroke_and_then_goes():
    adviser, load = Adviser(COLUMN), 0.9 * COLUMN.capacity
    assert not adviser.advise(on_the_curve(load, rate=500)).stress_warning
    assert adviser.advise(on_the_curve(load, rate=5000, time=1)).rising_fast
    assert adviser.advise(on_the_curve(load, time=3)).rising_fast
    assert not adviser.advise(on_the_curve(load, time=9)).stress_warning


def test_one_lucky_fit_gives_no_signal():
    adviser = Adviser(COLUMN)
    good, poor = (evaluate(loading(0, share), demo_specimen()) for share in (0.9, 0.2))
    signals = []
    for evaluation in (poor, good, poor, good, good, poor, poor):
        adviser.learn(evaluation)
        signals.append(adviser.advise(Present()).enough_data)
    assert signals == [False, False, False, False, True, True, False]


def test_an_hours_hold_costs_no_memory_and_spares_the_estimate():
    ramp, hold = loading(0, 0.9), loading(0.9, 0.9)
    readings = LiveReadings(rig_for(ramp))
    history = ThinnedHistory(readings.width)
    for update in updates(ramp, 50):
        history.extend(readings.feed(update))
    (held,) = updates(hold, hold.rows)
    sizes = []
    tracemalloc.start()
    for lap in range(1, 181):
        later = replace(held, times=held.times + 20 * lap, now=held.now + 20 * lap)
        history.extend(readings.feed(later))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert np.max(sizes[90:]) - np.max(sizes[:90]) < 50_000  # the rows come to 3.6 MB
    assert readings.measurements().rows <= MAX_ROWS
    found = evaluate(readings.measurements(), demo_specimen())
    assert found.enough_data
    assert found.southwell.P_e_G.value == pytest.approx(COLUMN.P_e_G, rel=0.005)


def test_typed_readings_stay_points_of_their_own_however_fast_they_come():
    channels = {
        "load": {"manual": True, "role": "load", "unit": "N"},
        "dial": {"manual": True, "role": "deflection", "unit": "mm"},
    }
    readings = LiveReadings(Rig.from_mapping({"channels": channels}, "rig"))
    loads = np.linspace(0, 80e3, 9)
    values = {"load": loads, "dial": COLUMN.deflection(loads)}
    readings.feed(Update(State.RECORDING, 0.01 * np.arange(9), values, began=0.0))
    [load] = readings.measurements().with_role(Role.LOAD)
    assert load.values.tolist() == loads.tolist()
