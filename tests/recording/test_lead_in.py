"""Finding where the loading began, in the readings from before a late start."""

import numpy as np
import pytest

from labtool import api
from labtool.recording.lead_in import find_lead_in
from labtool.workflows.simulated import demo_specimen
from tests.recording.build import rig_of, writing

TIMES = np.arange(0, 60, 0.05)


def readings(*corners, noise=5.0):
    """A line through pairs of a time and a value."""
    line = np.interp(TIMES, *zip(*corners, strict=True))
    return TIMES, np.random.default_rng(1).normal(line, noise)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "corners",
    [
        [(40, 0), (60, 5e3)],
        [(40, 0), (41, 2e3), (50, 2e3), (51, 4e3), (59, 4e3), (60, 5e3)],
        [(20, 0), (20.2, -900), (20.4, 0), (40, 0), (60, 5e3)],
        [(10, 3e3), (12, 0), (40, 0), (60, 8e3)],
    ],
    ids=["a ramp", "strokes of a pump", "a knock", "unloaded first"],
)
def test_the_rest_is_the_last_one_with_no_load(corners, sign):
    times, load = readings(*corners)
    found = find_lead_in((times, 7e3 + sign * load), [], 100e3, 1.0)
    assert 36 < found.start == found.rest[0] < found.rest[1] < 40.2


def test_a_load_that_has_not_risen_has_no_lead_in():
    assert find_lead_in(readings((30, 0), (31, 300)), [], 100e3, 1.0) is None


def test_a_load_that_never_rested_gives_no_zero():
    found = find_lead_in(readings((0, 0), (60, 9e3)), [], 100e3, 1.0)
    assert (found.start, found.rest) == (0, None)


def test_setting_up_a_transducer_is_no_part_of_the_test():
    load = readings((10, 0), (12, 1e3), (50, 1e3), (60, 5e3))
    found = find_lead_in(load, [readings((30, -20), (31, 0), noise=0.01)], 100e3, 1.0)
    assert found.rest[1] < 10.2
    assert 30.8 < found.start < 32


def test_a_stored_test_that_the_load_started_gets_its_lead_in(tmp_path):
    column = demo_specimen().column()
    load = np.clip(2e3 * (TIMES - 10), 0, 80e3)
    rows = np.column_stack([7 + load / 1e3, 3 + column.deflection(load)])
    rig = rig_of(
        load=("box", 1, {"role": "load", "unit": "kN"}),
        y=("box", 2, {"role": "deflection", "unit": "mm"}),
    )
    with writing(tmp_path / "old", rig, demo_specimen()) as pen:
        pen.block("box", np.random.default_rng(1).normal(rows, [0.01, 0.003]), 60.0, TIMES)
        pen.event(12.4, "record")
        pen.event(12.4, "started-by-load")
    found = api.evaluate(tmp_path / "old")
    assert found["southwell"]["P_e_G_N"] == pytest.approx(column.P_e_G, rel=0.005)
