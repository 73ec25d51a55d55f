"""The running estimate's helper process."""

from pathlib import Path

import pytest

from labtool.evaluation.buckling.evaluate import evaluate
from labtool.live import estimator as live_estimator
from labtool.live.estimator import Estimator
from labtool.specimen.model import load_specimen
from labtool.workflows.simulated import demo_specimen
from tests.gui.live.driving import loading

SPECIMEN = demo_specimen()
READINGS = loading(0, 0.85, seconds=10)


@pytest.fixture
def estimator():
    estimator = Estimator()
    yield estimator
    estimator.close()


def critical_load(estimator):
    return estimator.evaluate(READINGS, SPECIMEN).southwell.P_e_G


def test_the_helper_gives_what_evaluate_gives(estimator, monkeypatch):
    monkeypatch.setattr(live_estimator, "evaluate", lambda *_: pytest.fail("evaluated here"))
    expected = evaluate(READINGS, SPECIMEN).southwell.P_e_G
    assert [critical_load(estimator), critical_load(estimator)] == [expected, expected]
    assert expected.value == pytest.approx(SPECIMEN.column().P_e_G, rel=0.01)


def test_the_helper_takes_every_example_column(estimator, monkeypatch):
    monkeypatch.setattr(live_estimator, "evaluate", lambda *_: pytest.fail("evaluated here"))
    files = (Path(__file__).parents[2] / "configs/specimens").glob("*.toml")
    columns = [each for each in map(load_specimen, files) if each.test == "buckling"]
    assert len(columns) > 5
    for specimen in columns:
        found = estimator.evaluate(loading(0, 0.85, specimen=specimen, seconds=4), specimen)
        assert found.southwell.P_e_G.value == pytest.approx(specimen.column().P_e_G, rel=0.03)


def test_a_lost_helper_costs_no_estimate_and_is_replaced(estimator):
    before, lost = critical_load(estimator), estimator.process
    lost.kill()
    lost.wait()
    assert [critical_load(estimator), critical_load(estimator)] == [before, before]
    assert estimator.process.poll() is None


def test_an_error_reaches_the_caller(estimator):
    with pytest.raises(AttributeError, match="'str' object"):
        estimator.evaluate(READINGS, "no specimen")
    assert estimator.process.poll() is None


def test_the_helper_ends_when_its_window_has_gone(estimator):
    critical_load(estimator)
    estimator.process.stdin.close()
    assert estimator.process.wait() == 0
