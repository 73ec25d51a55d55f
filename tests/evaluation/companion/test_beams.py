"""Beams to failure. The readings are written out from closed forms, not from labtool's theory."""

import numpy as np
import pytest
from pytest import approx

from labtool.config.examples import examples_folder
from labtool.config.programme import load_programme
from labtool.kinds import KINDS
from labtool.measurements import Channel, Measurements, Role
from labtool.present.language import Locale, using
from labtool.present.report import present, report_json
from labtool.specimen.model import Specimen
from labtool.workflows.evaluate import evaluate_test
from labtool.workflows.simulated import demo_specimen, simulated_rig

L, D, EI = 3600, 1200, 11000 * 100 * 200**3 / 12
ALPHA = 1.2 / (690 * 100 * 200)
MID_SPAN = D * (3 * L**2 - 4 * D**2) / (48 * EI) + ALPHA * D / 2
UNDER_LOAD = D**2 * (3 * L - 4 * D) / (12 * EI) + ALPHA * D / 2
RAMP = np.linspace(0, 40e3, 400)


def solid(material=None, top=None, **bending):
    data = {
        "id": "B",
        "test": "bending",
        "length": "3800 mm",
        "section": {"shape": "rectangle", "width": "100 mm", "depth": "200 mm"},
        "material": {"class": "C24"} if material is None else material,
        "bending": {"span": f"{L} mm", "load_distance": f"{D} mm", "yoke": True, **bending},
    }
    return Specimen.from_mapping(data | (top or {}), "beam")


def composite(**bending):
    sizes = {"width": 740, "flange": 70, "web": 100, "depth": 308, "interlayer": 18, "spacing": 150}
    section = {key: f"{size} mm" for key, size in sizes.items()}
    data = {
        "id": "TCC",
        "test": "bending",
        "length": "5300 mm",
        "section": {"shape": "jointed", "slip_modulus": "12000 N/mm", **section},
        "material": {"E": "31000 MPa", "G": "12900 MPa"},
        "web_material": {"class": "C24", "f_m": "20.3 MPa"},
        "bending": {"span": "5100 mm", "load_distance": "1700 mm", "yoke": True, **bending},
    }
    return Specimen.from_mapping(data, "beam")


def run(specimen, load, *sensors, noise=5.0):
    """Return the JSON of a test. Each sensor is a role and its readings."""
    scatter = np.random.default_rng(1).normal(0, noise, len(load))
    channels = [Channel("load", Role.LOAD, "N", load + scatter)]
    channels += [Channel(f"{r}{n}", r, r.kind.value, v) for n, (r, v) in enumerate(sensors)]
    return report_json(evaluate_test(Measurements("beam", tuple(channels)), specimen=specimen))


def broken(rising=RAMP):
    """Return the load, and the load that the movements follow, of a beam that snaps."""
    return (np.append(rising, np.full(20, share * rising[-1])) for share in (0.1, 1.15))


def codes(result):
    return {warning["code"] for warning in result["warnings"]}


def strong(result):
    keys = ("resistance", "moment", "bending_strength", "bottom_stress")
    return [key for key in keys if result[key] and result[key]["reliable"]]


def test_theory_gives_the_check_values_of_the_timber_and_concrete_beam():
    specimen = composite()
    beam, F = specimen.own_setup.beam(specimen), 52_800
    slab, joist = beam.parts
    assert approx(4.429049e12, rel=1e-6) == beam.bending.EI
    assert F * beam.layout.mid_span(beam.bending.EI, 0) == approx(28.06, abs=0.005)
    assert F * beam.stress(308, slab) == approx(-14.35, abs=0.005)
    assert F * beam.stress(110, joist) == approx(7.904, abs=0.001)
    assert F * beam.stress(0, joist) == approx(20.165, abs=0.001)
    assert F * beam.end_slip == approx(1.279, abs=0.001)
    assert specimen.expected_load() == approx(53_152, abs=1)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_jointed_beam_is_followed_step_by_step(sign):
    load, moved = (x / 52_800 for x in broken(np.linspace(0, 52_800, 500)))
    gauges = [(Role.STRAIN, sign * load * e) for e in (20.165 / 11e3, 7.904 / 11e3, -14.35 / 31e3)]
    result = run(
        composite(gauge_heights=["0 mm", "110 mm", "308 mm"]),
        52_800 * load,
        (Role.DEFLECTION, 29 * moved),
        (Role.SLIP, 0.2 + 1.3 * moved),
        (Role.SLIP, -1.45 * moved),
        *gauges,
    )
    first, last = result["load_steps"][0], result["load_steps"][-1]
    assert first["load_N"] == 10_000
    assert first["deflection"]["value_mm"] == approx(29 / 5.28, rel=0.005)
    assert last["end_slip"] == approx({"value_mm": 1.375, "theory_mm": 1.279}, rel=0.003)
    for gauge, stress in zip(last["gauges"], (20.165, 7.904, -14.35), strict=True):
        assert [gauge["stress_MPa"], gauge["theory_MPa"]] == approx([stress] * 2, rel=0.003)
    upper, lower = result["stresses_at_failure"]
    found = [upper["top_MPa"], lower["middle_MPa"], lower["bottom_MPa"]]
    assert found == approx([-14.35, 7.904, 20.165], rel=0.001)
    assert result["bending_strength"] is None
    assert strong(result) == ["resistance", "moment", "bottom_stress"]


@pytest.mark.parametrize("heights", [[], ["0 mm", "9 mm"], ["230 mm"], ["400 mm"]])
def test_a_gauge_with_no_sound_height_gives_only_its_strain(heights):
    load, moved = broken()
    sensors = (Role.DEFLECTION, 5e-4 * moved), (Role.STRAIN, 3e-8 * load)
    result = run(composite(gauge_heights=heights), load, *sensors)
    assert "no-gauge-height" in codes(result)
    assert result["load_steps"][-1]["gauges"][0]["strain"] == approx(1.2e-3, rel=0.01)


@pytest.mark.parametrize("material", [None, {}])
def test_a_solid_beam_has_m_over_w(material):
    load, moved = broken()
    result = run(solid(material), load, (Role.DEFLECTION, MID_SPAN * moved))
    assert result["moment"]["value_N_mm"] == approx(24e6, rel=0.001)
    assert result["bending_strength"]["value_MPa"] == approx(36, rel=0.001)
    assert strong(result) == ["resistance", "moment", "bending_strength"]


def test_a_beam_that_recovers_some_load_after_its_first_crack_has_failed():
    load = np.concatenate([RAMP, np.linspace(15e3, 30e3, 80), np.zeros(10)])
    moved = np.concatenate([RAMP, np.linspace(41e3, 70e3, 90)])
    result = run(solid(), load, (Role.DEFLECTION, MID_SPAN * moved))
    assert result["resistance"]["value_N"] == approx(40e3, rel=0.001)
    assert strong(result)


ENDINGS = {
    "stopped": [],
    "held": np.full(100, 40e3),
    "unloaded": RAMP[::-4],
    "partly unloaded": RAMP[:200:-2],
    "valve opened": np.zeros(30),
}


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("said", [{}, {"failure_mode": "not loaded to failure"}])
def test_a_beam_that_did_not_fail_has_no_reliable_strength(ending, said):
    load = np.append(RAMP, ENDINGS[ending])
    sensor = (Role.DEFLECTION, MID_SPAN * load)
    meant = run(solid({"class": "C24", "f_m": "40 MPa"}, said), load, sensor)
    assert not strong(meant) and "no-failure" in codes(meant)
    elastic = run(solid(top=said), load, sensor)
    assert elastic["resistance"] is None and elastic["EI"]["reliable"]


def test_a_column_s_own_failure_is_not_that_of_its_bending_test():
    column = solid(top={"test": "buckling", "ends": "pinned-pinned", "failure_mode": "at a knot"})
    assert not strong(run(column.as_test("bending"), RAMP, (Role.DEFLECTION, MID_SPAN * RAMP)))


@pytest.mark.parametrize("rows", [12, 60, 2000])
@pytest.mark.parametrize("shape", [np.asarray, np.cumsum])
def test_noise_gives_no_reliable_strength(rows, shape):
    for seed in range(12):
        load, moved = (shape(x) for x in np.random.default_rng(seed).normal(0, 1, (2, rows)))
        assert not strong(run(solid(), 5e3 * load, (Role.DEFLECTION, moved))), seed


def test_a_load_cell_at_the_end_of_its_range_gives_no_reliable_strength():
    load, moved = broken()
    result = run(solid(), np.minimum(load, 35e3), (Role.DEFLECTION, MID_SPAN * moved), noise=0)
    assert not strong(result) and "load-clipped" in codes(result)


def test_the_steps_are_the_holds_of_the_shipped_programme():
    specimen = demo_specimen(KINDS["bending"])
    virtual = specimen.kind.load("simulation")(specimen)
    top, times, loads = specimen.expected_load(), [0, 5], [0, 0]
    programme = load_programme(examples_folder() / "programmes" / "beam-to-failure.toml")
    for stage in programme.stages(top):
        target = 1.02 * top if stage.target is None else stage.target
        reached = times[-1] + abs(target - stage.start) / stage.rate
        times, loads = [*times, reached, reached + stage.hold], [*loads, target, target]
    time = np.arange(0, times[-1], 0.5)
    readings = virtual.measurements(
        simulated_rig(specimen.kind), time, np.interp(time, times, loads)
    )
    result = report_json(evaluate_test(readings, specimen=specimen))
    shares = [step["load_N"] / top for step in result["load_steps"]]
    assert shares == approx([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 1], abs=0.003)
    assert result["bottom_stress"]["value_MPa"] == approx(36, rel=0.003)
    assert strong(result) and result["reactions"]["agree"]


def test_the_table_of_steps_is_round_in_kip_and_the_json_in_newtons():
    load, moved = broken()
    channels = (
        Channel("F", Role.LOAD, "N", load),
        Channel("w", Role.DEFLECTION, "mm", MID_SPAN * moved),
    )
    report = evaluate_test(Measurements("beam", channels), specimen=solid())
    with using(Locale(units="us")):
        table, steps = present(report).details[0].blocks[0], report_json(report)["load_steps"]
    kips, inches, _ = np.array(table.rows, dtype=float).T
    assert list(kips[:-1]) == [1, 2, 3, 4, 5, 6, 7, 8]
    assert inches == approx(MID_SPAN * kips * 4448.222 / 25.4, abs=0.001)
    assert [step["load_N"] for step in steps[:2]] == [5000, 10_000]


def test_both_sides_and_the_deflection_under_the_loads_are_used():
    sides = [(Role.DEFLECTION, side * MID_SPAN * RAMP) for side in (1.05, -0.95)]
    under = (Role.LOAD_POINT, UNDER_LOAD * RAMP)
    for sensors in (sides, [under], [*sides, under]):
        found = run(solid(), RAMP, *sensors)["EI"]
        assert found["reliable"] and found["value_N_mm2"] == approx(EI, rel=0.001)
    dented = run(solid(), RAMP, *sides, (Role.LOAD_POINT, 1.1 * UNDER_LOAD * RAMP))
    assert "under-load-differs" in codes(dented) and not dented["EI"]["reliable"]


@pytest.mark.parametrize(
    ("shares", "ratio", "warned"),
    [((0.5, -0.5), 1, False), ((0.5,), 1, False), ((1, 1), 2, True), ((0.55, 0.45), 1, True)],
)
def test_the_reactions_are_checked_against_the_load(shares, ratio, warned):
    load, moved = broken()
    cells = [(Role.REACTION, 300 + share * load) for share in shares]
    result = run(solid(), load, (Role.DEFLECTION, MID_SPAN * moved), *cells)
    assert result["reactions"]["ratio"] == approx(ratio, rel=0.001)
    assert ("reactions-differ" in codes(result)) == warned
    assert bool(strong(result)) == (ratio == 1)


def test_a_splice_has_its_moment_and_its_stiffness():
    load, moved = broken()
    theta = D / 2 / 2.5e9
    mid_span = (Role.DEFLECTION, (MID_SPAN + theta * L / 4) * moved)
    under = (Role.LOAD_POINT, (UNDER_LOAD + theta * D / 2) * moved)
    local = (Role.LOCAL_DEFLECTION, (D * 1000**2 / (16 * EI) + theta * 1000 / 4) * moved)
    own, wrong = ({"class": "C24", "E": f"{E} MPa"} for E in (11000, 13000))
    for material, sensors in ((own, []), (wrong, [under]), (wrong, [local])):
        result = run(solid(material, splice=True, gauge_length="1 m"), load, mid_span, *sensors)
        found = result["rotational_stiffness"]
        assert found["reliable"] and found["value_N_mm_per_rad"] == approx(2.5e9, rel=0.002)
        assert result["joint_moment"]["value_N_mm"] == approx(24e6, rel=0.001)
        assert result["bending_strength"] is None
    # The mean E of a class is too vague to tell the splice's turn from the beam's bending.
    assert not run(solid(splice=True), load, mid_span)["rotational_stiffness"]["reliable"]


def test_a_logger_s_headings_find_their_roles(tmp_path):
    headings = {
        "Load [kN]": Role.LOAD,
        "Reaction A [kN]": Role.REACTION,
        "Support force B [kN]": Role.REACTION,
        "Deflection mid-span [mm]": Role.DEFLECTION,
        "Deflection under load 1 [mm]": Role.LOAD_POINT,
        "End slip [mm]": Role.SLIP,
    }
    rows = np.outer(np.arange(8), [4, 2, 2, 3.9, 3.4, 0.1])
    path = tmp_path / "beam.csv"
    np.savetxt(path, rows, "%.2f", ",", header=",".join(headings), comments="")
    channels = evaluate_test(path, specimen=solid()).measurements.channels
    assert {channel.name: channel.role for channel in channels} == headings


def test_a_joint_that_is_softer_than_stated_widens_the_stresses():
    load, moved = broken()

    def half_width(deflection_at_52_8):
        sensor = (Role.DEFLECTION, deflection_at_52_8 / 52_800 * moved)
        found = run(composite(), load, sensor)["bottom_stress"]
        return found["interval_MPa"][1] / found["value_MPa"] - 1

    assert half_width(29) < 0.02 < 0.08 < half_width(40)


FALL = np.linspace(40e3, 0, 8)


@pytest.mark.parametrize(
    ("load", "moved", "failed"),
    [
        (np.linspace(40e3, 36e3, 50), np.linspace(40e3, 55e3, 50), True),
        (np.full(20, 4e3), np.full(20, -90e3), True),
        (np.full(20, 4e3), np.full(20, np.nan), True),
        ([*FALL, *[0] * 20], [40e3, 40e3, *FALL, *[0] * 18], False),
        ([*[40e3] * 200, *FALL], [*np.linspace(40e3, 46e3, 200), *(FALL + 6e3)], False),
    ],
    ids=["softens", "sensor falls off", "sensor is cut", "sensor is late", "creeps, is unloaded"],
)
def test_what_follows_the_peak_tells_a_failure(load, moved, failed):
    sensor = (Role.DEFLECTION, MID_SPAN * np.append(RAMP, moved))
    assert bool(strong(run(solid(), np.append(RAMP, load), sensor))) == failed
