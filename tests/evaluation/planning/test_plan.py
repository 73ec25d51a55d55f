"""The load not to exceed, and the steps up to it."""

import pytest

from labtool.config.examples import examples_folder
from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.evaluation.planning.column import column_plan
from labtool.evaluation.planning.plan import StressSteps
from labtool.present.notices import sentence
from labtool.specimen.model import Specimen, load_specimen
from tests.sheets import samples

EXAMPLES = sorted((examples_folder() / "specimens").glob("*.toml"))
COLUMNS = [path for path in EXAMPLES if load_specimen(path).kind.is_column]


def planned(rig=None, programme=None, **changes):
    specimen = Specimen.from_mapping(samples.SPECIMEN | changes, "specimen")
    return column_plan(specimen, rig and Rig.from_mapping(rig, "rig"), programme)


def test_a_slender_column_stops_at_four_fifths_of_its_critical_load():
    assert 0.99 < planned(bow="1 mm").limit / (0.8 * samples.P_E_G) <= 1


def test_a_crooked_column_stops_where_its_outer_fibre_leaves_the_elastic_range():
    plan = planned(bow="20 mm")
    load = plan.limit
    arm = 20 / (1 - load / samples.P_E_G)
    stress = load / samples.AREA * (1 + 6 * arm / samples.DEPTH)
    assert 0.98 < stress / (0.6 * samples.F_C) <= 1
    assert plan.elastic_deflection == pytest.approx(arm - 20, rel=0.03)


def test_the_weaker_axis_sets_the_limit():
    plan = planned(section={"shape": "rectangle", "width": "60 mm", "depth": "100 mm"})
    assert plan.limit <= 0.8 * samples.P_E_G
    assert "other axis" in sentence(plan.advice[0])


@pytest.mark.parametrize(
    ("channel", "limit", "load"),
    [("load", "20 kN", 20e3), ("deflection", "3 mm", samples.P_E_G / 2)],  # y = a at half P_e^G
)
def test_a_sensor_that_runs_out_sets_the_limit(channel, limit, load):
    rig = samples.rig_keys()
    rig["channels"][channel]["limit"] = limit
    plan = planned(rig)
    assert 0.99 < plan.limit / load <= 1
    assert f"channel {channel} " in sentence(plan.advice[0])
    assert "rig-limit" in [notice.code for notice in plan.notices]


def test_a_rig_without_a_load_is_refused():
    with pytest.raises(LabtoolError, match="no load channel"):
        planned(samples.rig_keys({"deflection": 1}))


def test_a_programme_beyond_the_limit_is_flagged():
    programme = Programme.from_mapping({"name": "P", "steps": [{"to": "52 kN"}]}, "programme")
    codes = [notice.code for notice in planned(programme=programme).notices]
    assert "programme-beyond-limit" in codes
    assert "programme-beyond-limit" not in [notice.code for notice in planned().notices]


@pytest.mark.parametrize("path", COLUMNS, ids=lambda path: path.stem)
def test_every_example_has_a_plan_below_its_capacity(path):
    plan = column_plan(load_specimen(path), None, None)
    column, loads = plan.prediction.measured, [step.load for step in plan.steps]
    assert 0.3 * column.capacity < plan.limit < min(column.capacity, 0.801 * column.P_e_G)
    assert len(loads) >= 10 and loads == sorted(set(loads))
    assert 0.95 < loads[-1] / plan.limit < 1.000001


def test_steps_of_stress_bring_the_outer_fibre_to_round_stresses():
    plan = planned(programme=StressSteps(2.0))
    for number, step in enumerate(plan.steps):
        arm = samples.BOW / (1 - step.load / samples.P_E_G)
        assert step.load / samples.AREA * (1 + 6 * arm / samples.DEPTH) == pytest.approx(2 * number)
    assert len(plan.steps) > 5 and not any(map(plan.is_beyond, plan.steps))
    further = planned(programme=StressSteps(2.0, up_to=100))
    assert further.steps[-1].stress == samples.F_C
    assert "programme-beyond-limit" in [notice.code for notice in further.notices]
    with pytest.raises(LabtoolError, match="a sheet takes 2 to 500"):
        planned(programme=StressSteps(1e-3))


def low_load(plan):
    return next((notice for notice in plan.notices if notice.code == "low-safe-load"), None)


def test_a_stocky_column_is_told_the_length_that_would_do():
    length = low_load(planned(length="700 mm", bow="1.4 mm")).values["length"]
    assert low_load(planned(length=f"{length} mm", bow=f"{length / 500} mm")) is None
    assert low_load(planned(length=f"{0.85 * length} mm", bow=f"{0.85 * length / 500} mm"))


def test_no_length_is_offered_where_the_other_axis_sets_the_limit():
    section = {"shape": "rectangle", "width": "60 mm", "depth": "100 mm"}
    assert low_load(planned(section=section)).values["length"] is None


@pytest.mark.parametrize("name", ["demo", "demo-bending", "demo-pull-out"])
def test_a_programme_too_long_for_a_sheet_is_refused(name):
    specimen = load_specimen(examples_folder() / "specimens" / f"{name}.toml")
    steps = [{"to": f"{n} kN", "increments": 100} for n in range(1, 7)]
    programme = Programme.from_mapping({"name": "long", "steps": steps}, "programme")
    with pytest.raises(LabtoolError, match="has 600 stages; a sheet takes 500"):
        specimen.kind.load("plan")(specimen, None, programme)
