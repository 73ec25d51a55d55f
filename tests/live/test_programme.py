import math

import pytest

from labtool.config.examples import examples_folder
from labtool.config.programme import Programme, Stage, load_programme
from labtool.errors import LabtoolError
from labtool.live.programme import Action, ProgrammeProgress


def programme(*steps, **keys):
    return Programme.from_mapping({"name": "p", "steps": list(steps), **keys}, "p.toml")


@pytest.mark.parametrize("path", sorted((examples_folder() / "programmes").glob("*.toml")))
def test_examples_load_and_survive_saving(path):
    read = load_programme(path)
    assert Programme.from_mapping(read.to_mapping(), "copy").stages(4e4) == read.stages(4e4)


def test_levels_increments_and_rates_become_newtons():
    stages = programme(
        {"to": "50 %", "increments": 2, "over": "10 s", "hold": "1 min"},
        {"to": 0, "rate": "6 kN/min"},
        {"to": "1 kip"},
        {"to": "Failure", "over": "100 s"},
    ).stages(capacity=40_000)
    assert stages[:3] == (
        Stage(0, 10_000, 1000, 60, 800),
        Stage(10_000, 20_000, 1000, 60, 800),
        Stage(20_000, 0, pytest.approx(100), 0, 800),
    )
    assert stages[3].target == pytest.approx(4448.22, abs=0.01)
    assert (stages[4].target, stages[4].rate) == (None, pytest.approx(355.518, abs=0.001))


def test_the_files_reference_wins_over_the_capacity():
    assert programme({"to": "50 %"}, reference="10 kN").stages(40_000)[0].target == 5000


def test_percentages_need_something_to_be_of():
    assert programme({"to": "5 kN"}, {"to": "failure"}).stages(None)[0].target == 5000
    with pytest.raises(LabtoolError, match="needs a reference load"):
        programme({"to": "50 %"}).stages(None)


def test_fine_increments_keep_apart():
    stages = programme({"to": "100 kN", "increments": 100}).stages(None)
    assert stages[0].tolerance == 250


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([{"to": 40}], "steps.1.to: the unit is missing"),
        ([{"to": "4 mm"}], "not a unit of force"),
        ([{"to": "-4 kN"}], "below zero"),
        ([{"to": "4 kN", "hlod": "3 s"}], "did you mean 'hold'"),
        ([{"to": "4 kN", "rate": "1 N/s", "over": "1 s"}], "remove one"),
        ([{"to": "failure", "hold": "1 s"}], "no hold"),
        ([{"to": "failure"}, {"to": "0 kN"}], "must be the last"),
        ([{"to": "4 kN", "increments": 10**9}], "increments"),
        ([], "steps"),
    ],
)
def test_faults_are_named(steps, message):
    with pytest.raises(LabtoolError, match=message):
        programme(*steps)


def test_a_nameless_programme_takes_the_files_name(tmp_path):
    path = tmp_path / "proof.toml"
    path.write_text('[[steps]]\nto = "2,5 kN"\n', encoding="utf-16")
    read = load_programme(path)
    assert (read.name, read.stages(None)[0].target) == ("proof", 2500)


STAGES = (Stage(0, 1000, 100, 30, 20), Stage(1000, 0, None, 0, 20), Stage(0, None, 50, 0, 20))


def test_progress_follows_the_load_through_ramp_hold_and_unloading():
    progress = ProgrammeProgress(STAGES)
    halfway = progress.advance(500, 500, 100)
    assert (halfway.action, halfway.done, halfway.correction) == (Action.LOAD, 0.5, "")
    assert progress.advance(505, 990, 100).hold_left == 30
    assert progress.advance(515, 1000, 0).hold_left == 20
    assert progress.advance(535, 1000, 0).action is Action.UNLOAD
    last = progress.advance(540, 10, -200)
    assert (last.number, last.action, last.done) == (3, Action.LOAD, None)


def test_the_hold_waits_while_the_load_has_sagged_or_is_unknown_but_not_when_overshot():
    progress = ProgrammeProgress(STAGES)
    progress.advance(0, 1000, 0)
    sagged = progress.advance(10, 950, 0)
    assert (sagged.hold_left, sagged.correction) == (30, "pump")
    assert progress.advance(20, math.nan, None).hold_left == 30
    overshot = progress.advance(25, 1100, 0)
    assert (overshot.hold_left, overshot.correction) == (25, "release")


@pytest.mark.parametrize(("rate", "correction"), [(40, "faster"), (110, ""), (200, "slower")])
def test_the_rate_is_judged(rate, correction):
    assert ProgrammeProgress(STAGES).advance(0, 100, rate).correction == correction


def test_skipping_ends_in_done():
    progress = ProgrammeProgress(STAGES)
    for _ in range(5):
        progress.skip()
    assert progress.advance(0, 0, 0).action is Action.DONE
