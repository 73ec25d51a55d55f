"""Readings that are no buckling test, or not of the specimen that was described."""

import numpy as np
import pytest

from labtool.evaluation.buckling.evaluate import evaluate
from labtool.present.buckling.document import document
from tests.evaluation.buckling import readings as r
from tests.evaluation.buckling.readings import CRITICAL, codes


def test_a_material_that_yields_is_no_straight_column():
    x = np.linspace(0, 1, 10)
    result = evaluate(r.measurements(r.noisy({"P": 4e4 * np.minimum(3 * x, 1), "y": 20 * x})))
    assert not result.reliable
    assert "yielding or crushing" in document(result)["verdict"]["text"]


@pytest.mark.parametrize(
    ("changes", "on_load", "warned"),
    [
        ({}, 1, False),
        ({"material": {"E": "12500 MPa"}}, 1, False),
        ({"ends": "fixed-pinned"}, 1, True),
        ({}, 1 / 4.448, True),
    ],
    ids=["right", "stiffer timber", "other ends", "lbf as N"],
)
def test_a_specimen_far_from_the_test(changes, on_load, warned):
    columns = r.only(r.logged(), "P", "y")
    columns["P"] *= on_load
    result = evaluate(r.measurements(columns), r.specimen(**changes))
    assert ("specimen-differs" in codes(result.warnings)) == warned


@pytest.mark.parametrize(
    ("on_deflection", "gauges", "warned"),
    [(1, ("e1", "e2"), False), (1 / 25.4, ("e1", "e2"), True), (1000, (), True)],
    ids=["right", "inches as mm", "micrometres as mm"],
)
def test_a_deflection_in_the_wrong_unit(on_deflection, gauges, warned):
    columns = r.only(r.logged(), "P", "y", *gauges)
    columns["y"] *= on_deflection
    result = evaluate(r.measurements(columns), r.specimen())
    assert ("bow-differs" in codes(result.warnings)) == warned


def test_spikes_close_together_set_no_peak():
    columns = r.noisy(r.exact(r.ramp(0.8, rows=100)))
    columns["P"][[85, 88]] += [0.4 * CRITICAL, -0.3 * CRITICAL]
    result = evaluate(r.measurements(columns))
    assert result.reliable
    assert result.peak_load == pytest.approx(0.8 * CRITICAL, rel=0.005)
