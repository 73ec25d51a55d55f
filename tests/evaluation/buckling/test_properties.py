"""What must not change the result, and what must never give one."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labtool.evaluation.buckling.evaluate import evaluate
from labtool.present.buckling.document import document
from tests.evaluation.buckling import readings as r
from tests.evaluation.buckling.readings import CRITICAL, codes

SPECIMEN = r.specimen()
tests = st.builds(
    lambda s, seed: r.noisy(r.exact(r.ramp(s, 400)), seed),
    st.floats(0.65, 0.93),
    st.integers(0, 99),
)
signs = st.sampled_from([-1, 1])
few = settings(max_examples=20)


def numbers(columns, **of_channels):
    result = evaluate(r.measurements(columns, **of_channels), SPECIMEN)
    assert result.reliable
    found = result.southwell
    return found.P_e_G.value, found.k_c_G.value, result.deformation.k_c_G.value, result.peak_load


@few
@given(
    tests,
    st.sampled_from([("kN", 1e3), ("lbf", 4.4482216152605)]),
    st.sampled_from([("in", 25.4), ("m", 1e3)]),
)
def test_units(columns, force, length):
    scales = {"P": force, "y": length, "e1": ("%", 1e4)}
    scaled = columns | {key: columns[key] / size for key, (_, size) in scales.items()}
    units = {key: {"unit": unit} for key, (unit, _) in scales.items()}
    assert numbers(scaled, **units) == pytest.approx(numbers(columns), rel=1e-5)


@few
@given(tests, signs, signs, signs)
def test_signs(columns, load, deflection, strain):
    factors = {"t": 1, "P": load, "y": deflection, "e1": strain, "e2": strain}
    turned = {key: factors[key] * values for key, values in columns.items()}
    assert numbers(turned) == pytest.approx(numbers(columns), rel=1e-6)


@few
@given(tests, st.integers(-9000, 9000), st.floats(-50, 50), st.floats(-900, 900))
def test_zero_offsets(columns, load, deflection, strain):
    offsets = {"P": load, "y": deflection, "e1": strain, "e2": strain / -3}
    moved = {key: values + offsets.get(key, 0) for key, values in columns.items()}
    assert numbers(moved) == pytest.approx(numbers(columns), rel=1e-3)


@few
@given(tests, st.integers(2, 1500))
def test_rows_after_the_peak(columns, rows):
    assert numbers(r.broken(columns, rows)) == pytest.approx(numbers(columns), rel=1e-3)


def test_results_are_repeatable():
    first, second = (document(evaluate(r.measurements(r.logged()), SPECIMEN)) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    "changes",
    [{"material": {"proportional_limit": "24 MPa"}}, {"segments": [{"length": "1800 mm"}]}],
    ids=["every column curve", "eigenmode"],
)
def test_a_result_can_be_sent_to_another_process(changes):
    result = evaluate(r.measurements(r.broken(r.logged())), r.specimen(**changes))
    assert document(pickle.loads(pickle.dumps(result))) == document(result)


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"P": [], "y": []}, "too-few-rows"),
        ({"P": [5], "y": [1]}, "too-few-rows"),
        ({"P": [0, 100, 200], "y": [0, 1, 3]}, "too-few-rows"),
        ({"P": [7] * 50, "y": range(50)}, "no-loading"),
        ({"P": [np.nan] * 50, "y": range(50)}, "no-load"),
        ({"y": range(50)}, "no-load"),
        ({"P": range(50)}, "no-deflection"),
        ({"P": range(50), "y": [2] * 50}, "dead-channel"),
        ({"P": range(50), "y": [9.9e37] * 50}, "dead-channel"),
        ({"P": range(50), "y": range(50)}, "too-low"),
    ],
)
def test_useless_readings_get_a_reason(columns, code):
    result = evaluate(r.measurements(columns), SPECIMEN)
    assert result.southwell is None
    assert result.deformation is None
    assert code in codes(result.warnings)


@settings(max_examples=150)
@given(
    st.sampled_from([4, 5, 8, 12, 29, 31, 200, 5000]),
    st.integers(0, 10**6),
    st.sampled_from(["noise", "ramp", "levels"]),
)
def test_noise_is_never_reliable(rows, seed, load):
    rng = np.random.default_rng(seed)
    columns = {key: rng.normal(size=rows) for key in ("P", "y", "e1", "e2")}
    loads = {"noise": columns["P"], "ramp": np.arange(rows), "levels": rng.integers(0, 3, rows)}
    result = evaluate(r.measurements(columns | {"P": 1000 * loads[load]}), SPECIMEN)
    assert not result.reliable
    assert not (result.deformation and result.deformation.reliable)
    json.dumps(document(result), allow_nan=False)


def test_a_running_test_has_enough_data_only_when_it_is_right():
    columns = r.logged(0.9)
    columns["y"] += 0.3 * (1 - np.exp(-r.ramp(0.9) / 500))
    results = [
        evaluate(r.measurements(r.rows_of(columns, slice(rows))), SPECIMEN)
        for rows in range(0, 801, 20)
    ]
    enough = [result for result in results if result.enough_data]
    assert 0.35 < enough[0].peak_load / CRITICAL < 0.65
    assert results[-1].enough_data
    for result in enough:
        assert result.southwell.P_e_G.value == pytest.approx(CRITICAL, rel=0.02)
