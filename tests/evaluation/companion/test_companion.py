import math

import numpy as np
import pytest
from pytest import approx

from labtool.errors import LabtoolError
from labtool.evaluation.choices import Choices
from labtool.evaluation.companion.results import Property
from labtool.kinds import KINDS
from labtool.present.companion import document
from labtool.specimen.model import Specimen, load_specimen
from labtool.workflows.evaluate import evaluate_test
from tests.evaluation.companion import simulate
from tests.evaluation.companion.simulate import BEAM, PRISM, bending, compression, measured, without

RECTANGLE = {"shape": "rectangle", "width": "100 mm", "depth": "200 mm"}
JOINTED = {
    "shape": "jointed", "width": "140 mm", "flange": "60 mm", "web": "140 mm", "depth": "120 mm",
    "slip_modulus": "900 N/mm", "spacing": "60 mm",
}  # fmt: skip


def changed(path, **keys):
    data = load_specimen(path).to_mapping() | keys
    return Specimen.from_mapping({k: v for k, v in data.items() if v is not None}, "test.toml")


def crushed(columns, choices=None, **keys):
    return evaluate_test(
        measured(columns), changed(PRISM, **keys), None, choices or Choices()
    ).result


def bent(columns, **keys):
    return evaluate_test(measured(columns), changed(BEAM, **keys)).result


def reliable(result):
    return {f.what: f.estimate.value for f in result.findings.values() if f.reliable}


def codes(result):
    return {notice.code for notice in result.warnings}


# Past the limit the strain grows three times as fast, so 2 % of excess takes 1 % more stress.
KNOWN = {
    Property.E: simulate.E,
    Property.PROPORTIONAL_LIMIT: simulate.LIMIT * 2 / (2 - 0.02),
    Property.STRENGTH: simulate.STRENGTH,
}


@pytest.mark.parametrize("gauges", [False, True])
@pytest.mark.parametrize("rows", [150, 600, 20_000])
def test_compression_recovers_the_known_values(gauges, rows):
    for seed in range(4):
        result = crushed(compression(seed, gauges, rows=rows))
        assert reliable(result) == approx(KNOWN, rel=0.01)
        assert result.warnings == ()


def test_the_intervals_hold_the_truth():
    results = [crushed(compression(seed, rows=200)) for seed in range(40)]
    for what in (Property.E, Property.PROPORTIONAL_LIMIT):
        assert sum(r.findings[what].estimate.holds(KNOWN[what]) for r in results) >= 35
    results = [bent(bending(seed, rows=100)) for seed in range(20)]
    for what, truth in ((Property.EI, simulate.EI), (Property.ALPHA, simulate.ALPHA)):
        assert sum(r.findings[what].estimate.holds(truth) for r in results) >= 18


def test_signs_offsets_spikes_and_gaps_change_nothing():
    columns = compression()
    columns["Load [kN]"] *= -1
    columns["Extensometer 2 [mm]"] = 7 - columns["Extensometer 2 [mm]"]
    columns["Load [kN]"][90] = -500
    columns["Extensometer 1 [mm]"][[60, 61, 80]] = (np.nan, np.nan, 9)
    assert reliable(crushed(columns)) == approx(KNOWN, rel=0.01)


def test_a_hand_read_table():
    stress = np.array([0, 4, 8, 12, 16, 20, 24, 28, 32, 36, 41])
    strain = (stress + 2 * np.maximum(stress - 28, 0)) / simulate.E
    faces = {f"Extensometer {n} [mm]": np.round(200 * strain, 3) for n in (1, 2)}
    found = reliable(crushed({"Load [kN]": stress * 2.5, **faces}))
    assert found == approx(KNOWN, rel=0.01)


def test_long_seating_is_kept_out_of_the_modulus():
    columns = compression()
    bedding = 0.05 * np.minimum(np.maximum.accumulate(columns["Load [kN]"]) / 20, 1)
    for name in ("Extensometer 1 [mm]", "Extensometer 2 [mm]"):
        columns[name] += bedding
    assert reliable(crushed(columns))[Property.E] == approx(simulate.E, rel=0.01)


@pytest.mark.parametrize("unloaded", [False, True])
def test_a_test_that_stops_early_gives_no_strength(unloaded):
    columns = compression(reach=0.25)
    if unloaded:
        columns = {name: np.append(values, values[::-3]) for name, values in columns.items()}
    result = crushed(columns)
    assert reliable(result) == approx({Property.E: simulate.E}, rel=0.01)
    assert codes(result) == {"no-failure", "no-proportional-limit"}
    assert document(result)["material"]["f_c_MPa"] is None
    assert Property.STRENGTH in reliable(crushed(columns, failure_mode="split"))


def test_a_prism_that_is_said_not_to_have_failed_gives_no_strength():
    assert Property.STRENGTH in reliable(crushed(compression()))
    assert Property.STRENGTH not in reliable(crushed(compression(), failure_mode="test stopped"))


def test_a_brittle_failure_gives_a_strength():
    columns = compression(reach=0.25)
    columns = {name: np.append(values, values[:9]) for name, values in columns.items()}
    assert Property.STRENGTH in reliable(crushed(columns))


@pytest.mark.parametrize("crosshead", [False, True])
def test_extensometers_taken_off_before_the_failure(crosshead):
    columns, strain = compression(), simulate.crushing()[1]
    for name in ("Extensometer 1 [mm]", "Extensometer 2 [mm]"):
        columns[name][150:] = columns[name][150]
    if crosshead:
        columns["Crosshead [mm]"] = 300 * strain
        columns = {name: values[:480] for name, values in columns.items()}
    known = {what: KNOWN[what] for what in (Property.E, Property.STRENGTH)}
    assert reliable(crushed(columns)) == approx(known, rel=0.01)


def test_crosshead_travel_gives_no_modulus_to_rely_on():
    columns = compression()
    travel = {"Crosshead [mm]": 1.5 * columns["Extensometer 1 [mm]"] + columns["Load [kN]"] / 400}
    assert reliable(crushed(columns | travel)) == approx(KNOWN, rel=0.01)
    alone = crushed(without(columns, "Extensometer") | travel)
    assert (list(reliable(alone)), codes(alone)) == ([Property.STRENGTH], {"whole-length"})


@pytest.mark.parametrize(
    ("columns", "keys", "code", "lost"),
    [
        (compression(bending=0.3), {}, "faces-differ", None),
        (compression(bending=1.5), {}, "faces-differ", Property.E),
        (without(compression(), "Extensometer 2"), {}, "one-face", None),
        (compression() | {"Extensometer 2 [mm]": np.zeros(600)}, {}, "one-face", Property.E),
        ({k: v[:400:100] for k, v in compression().items()}, {}, "imprecise", Property.E),
        (without(compression(), "Extensometer"), {}, "no-strain", Property.E),
        (without(compression(), "Load"), {}, "no-load", Property.STRENGTH),
        (compression(), {"length": "1800 mm"}, "too-slender", Property.STRENGTH),
        (compression(), {"compression": {"gauge_length": "20 mm"}}, "implausible", Property.E),
    ],
)
def test_doubts_are_told(columns, keys, code, lost):
    result = crushed(columns, **keys)
    assert code in codes(result)
    assert lost not in reliable(result)


def test_a_chosen_window():
    result = crushed(compression(), Choices(window=(20e3, 60e3)))
    assert result.window == approx((20e3, 60e3), rel=0.03)
    assert "not-straight" in codes(crushed(compression(), Choices(window=(20e3, 95e3))))
    assert "too-few-rows" in codes(crushed(compression(), Choices(window=(1e6, 2e6))))


def test_stated_uncertainties_widen_the_interval():
    found = crushed(compression(), uncertainty={"width": "0.5 mm"}).findings[Property.STRENGTH]
    assert found.estimate.relative == approx(1.96 * 0.01, rel=0.03)


@pytest.mark.parametrize("seed", range(4))
def test_bending_recovers_the_published_section(seed):
    result = bent(bending(seed))
    known = {
        Property.EI: simulate.EI,
        Property.ALPHA: simulate.ALPHA,
        Property.E: 7400,
        Property.WEB_G: 550 / 1.5,
    }
    assert reliable(result) == approx(known, rel=0.01)
    assert result.warnings == ()


def test_a_panel_of_layers_gives_its_rolling_shear_modulus():
    """Layers 30-40-30 of G = 690 and G_R = 50 have these published stiffnesses."""
    panel = {"shape": "layers", "width": "300 mm", "layers": "30-40-30 mm"}
    readings = bending(EI=2.574e11, alpha=5.0481e-7, rows=3000)
    result = bent(readings, section=panel, material={"class": "C24"}, web_material=None)
    assert reliable(result)[Property.E] == approx(11_000, rel=0.01)
    assert result.findings[Property.G_R].estimate.value == approx(50, rel=0.02)
    assert Property.G not in result.findings


def test_one_material_gives_E_and_G():
    EI, alpha = 10_500 * 100 * 200**3 / 12, 1.2 / (600 * 100 * 200)
    result = bent(bending(EI=EI, alpha=alpha, rows=3000), section=RECTANGLE, web_material=None)
    assert reliable(result)[Property.E] == approx(10_500, rel=0.01)
    assert result.findings[Property.G].estimate.holds(600)
    assert reliable(result)[Property.G] == approx(600, rel=0.05)


def test_unmeasured_settlement_spoils_only_the_shear():
    result = bent(without(bending(), "Support"))
    assert "no-settlement" in codes(result)
    assert reliable(result) == approx({Property.EI: simulate.EI, Property.E: 7400}, rel=0.01)


def test_a_yoke_needs_no_supports():
    columns = bending()
    columns["Deflection [mm]"] -= (columns["Support 1 [mm]"] - columns["Support 2 [mm]"]) / 2
    setup = load_specimen(BEAM).bending.to_mapping() | {"yoke": True}
    result = bent(without(columns, "Support"), bending=setup)
    assert reliable(result)[Property.ALPHA] == approx(simulate.ALPHA, rel=0.01)


def test_mid_span_alone_takes_the_shear_from_the_file():
    web = {"E": "4000 MPa", "G": f"{550 / 1.5} MPa"}
    keys = {"material": {"E": "7400 MPa", "G": "460 MPa"}, "web_material": web}
    result = bent(without(bending(), "Local"), **keys)
    assert reliable(result)[Property.EI] == approx(simulate.EI, rel=0.01)
    assert codes(result) == {"no-shear"}
    unknown = bent(without(bending(), "Local"), material=None, web_material=None)
    assert (reliable(unknown), list(unknown.findings)) == ({}, [Property.EI, Property.E])


def test_no_shear_is_invented():
    result = bent(bending(alpha=-2e-8))
    assert Property.ALPHA not in result.findings
    assert "no-shear" in codes(result)
    assert "no-deflection" in codes(bent(without(bending(), "Local", "Deflection")))


def test_a_jointed_section_gives_its_slip_modulus():
    EA, own = 11_000 * 140 * 60, 2 * 11_000 * 140 * 60**3 / 12

    def annex_b(K):
        gamma = 1 / (1 + math.pi**2 * EA * 60 / (K * simulate.SPAN**2))
        return gamma, own + 60**2 * gamma * EA / (gamma + 1)

    gamma, EI = annex_b(1500)
    readings = bending(EI=EI, alpha=1.2 / (690 * 140 * 120), top=5e3)
    result = bent(readings, section=JOINTED, web_material=None)
    found = reliable(result)
    assert (found[Property.EI], found[Property.GAMMA]) == approx((EI, gamma), rel=0.01)
    assert found[Property.SLIP_MODULUS] == approx(1500, rel=0.02)
    assert result.findings[Property.EI].theory == approx(annex_b(900)[1])
    assert set(document(result)["material"].values()) == {None}


def test_the_specimen_of_another_companion_test_is_refused():
    with pytest.raises(LabtoolError, match="`labtool bending` evaluates it"):
        evaluate_test(measured(compression()), changed(BEAM), kind=KINDS["compression"])
