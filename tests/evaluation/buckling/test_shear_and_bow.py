"""Shear as a test measures it, the bow that acted, and P_e^G at each load level."""

import math

import numpy as np
import pytest

import labtool
from labtool.errors import LabtoolError
from labtool.evaluation.buckling.evaluate import evaluate
from tests.evaluation.buckling import readings as r
from tests.evaluation.buckling.readings import BOW, CRITICAL, K_C_G, P_E


def factor(critical, bow=BOW):
    k_E = critical / (r.AREA * r.F_C)
    B = 1 + (1 + 6 * bow / r.DEPTH) * k_E
    return (B - math.sqrt(B**2 - 4 * k_E)) / 2


def soft_in_shear(share=0.8):
    """Return a test of a column whose P_e^G is that share of Euler's load."""
    return r.noisy(r.exact(r.ramp(0.85 * share * P_E / CRITICAL), critical=share * P_E))


def run(columns, of_channels=None, **changes):
    return evaluate(r.measurements(columns, **of_channels or {}), r.specimen(**changes))


@pytest.mark.parametrize("material", [{}, {"E": "9000 MPa", "G": "300 MPa"}])
def test_shear_is_measured_with_no_modulus_assumed(material):
    shear = run(soft_in_shear(), material=material).shear
    assert shear.reliable
    assert shear.P_e.value == pytest.approx(P_E, rel=0.003)
    assert shear.alpha.value == pytest.approx(0.25 / P_E, rel=0.02)
    k_c, k_c_G = factor(P_E), factor(0.8 * P_E)
    found = shear.k_c, shear.F_k, shear.F_n
    expected = k_c, 1 - k_c_G / k_c, k_c / k_c_G - 1
    assert [each.value for each in found] == pytest.approx(expected, rel=0.02)
    assert all(each.holds(value) for each, value in zip(found, expected, strict=True))


def test_shear_is_not_reported_as_an_end_constant():
    assert run(soft_in_shear()).verdict.end_constant.value == pytest.approx(1, abs=0.005)


def test_one_test_of_solid_timber_resolves_shear_only_with_gauges_that_are_known_well():
    result = run(r.logged())
    assert not result.shear.reliable
    assert result.shear.P_e.relative == pytest.approx(1.96 * 0.03, rel=0.05)
    assert "one test cannot tell" in r.said(result)
    calibrated = {key: {"scale_uncertainty": 0.001} for key in ("e1", "e2")}
    assert run(r.logged(), calibrated).shear.reliable


def test_shear_needs_pins_and_both_kinds_of_sensor():
    assert run(r.logged(), ends="fixed-fixed").shear is None
    assert run(r.only(r.logged(), "P", "y")).shear is None


def test_a_deflection_too_small_for_the_strains_measures_no_shear():
    result = run(r.logged() | {"y": 0.8 * r.logged()["y"]})
    assert not result.shear.reliable
    assert "ends may not turn freely" in r.said(result)


def test_shear_is_shown_beside_theory(cli, tmp_path):
    path = r.write_csv(tmp_path / "a.csv", soft_in_shear())
    (tmp_path / "a.toml").write_text(r.SPECIMEN_FILE)
    shear = cli("evaluate", path, "--specimen", tmp_path, "--json").json["shear"]
    low, high = shear["F_k_interval_percent"]
    assert low < 100 * (1 - factor(0.8 * P_E) / factor(P_E)) < high
    text = cli("evaluate", path, "--specimen", tmp_path, "--details").out
    assert all(words in text for words in ("Shear, measured", "F(k)", "F(n)"))


def test_a_series_resolves_the_shear_that_one_test_cannot(cli, tmp_path):
    for number, gain in enumerate((0.985, 1.01, 0.995, 1.015, 1.0, 0.995)):
        columns = r.noisy(r.exact(r.ramp(0.8), critical=0.96 * P_E), number)
        columns |= {key: gain * columns[key] for key in ("e1", "e2")}
        r.write_csv(tmp_path / f"{number}.csv", columns)
        (tmp_path / f"{number}.toml").write_text(r.SPECIMEN_FILE.replace("T-1", f"T-{number}"))
    assert not labtool.evaluate(tmp_path / "0.csv", tmp_path / "0.toml")["shear"]["reliable"]
    [group] = cli("series", tmp_path, "--json").json["groups"]
    low, high = group["shear"]["alpha_interval_per_N"]
    assert group["shear"]["reliable"]
    assert "shear costs F(k)" in cli("series", tmp_path).out
    assert low < (1 / 0.96 - 1) / P_E < high


@pytest.mark.parametrize(("measured", "acted"), [(1.0, BOW), (2.45, 2.45), (4.0, 4.0)])
def test_the_factor_takes_the_fitted_bow_only_where_it_is_clearly_larger(measured, acted):
    result = run(r.logged(), bow=f"{measured} mm")
    assert result.southwell.k_c_G.value == pytest.approx(factor(CRITICAL, acted), rel=0.002)
    theory = next(row.theory for row in result.comparison if row.quantity == "k_c^G")
    assert theory == pytest.approx(factor(CRITICAL, acted), rel=0.002)


def test_levels_of_a_record_leave_out_the_frame():
    columns = r.logged()
    columns["y"] += columns["P"] / CRITICAL
    levels = run(columns, bow=f"{BOW} mm").southwell.levels
    assert len(levels) >= 8
    for level in levels[3:]:
        assert (level.P_e_G, level.k_c_G) == pytest.approx((CRITICAL, K_C_G), rel=0.015)


@pytest.mark.parametrize("shares", [(0.3, 0.5, 0.7), (0, 0.4, 0.7), (0, 0.3, 0.5, 0.7)])
def test_levels_from_three_readings(shares):
    columns = r.exact(CRITICAL * np.array(shares))
    specimen = r.specimen(bow=f"{BOW} mm").to_mapping()
    found = labtool.evaluate_readings(
        load_N=columns["P"], deflection_mm=columns["y"], specimen=specimen
    )["southwell"]
    assert not found["reliable"]
    assert [row["load_N"] for row in found["levels"]] == [P for P in columns["P"] if P]
    for row in found["levels"]:
        assert (row["P_e_G_N"], row["k_c_G"]) == pytest.approx((CRITICAL, K_C_G))


def offsets(shape, places):
    return [{"at": f"{x * r.LENGTH} mm", "offset": f"{shape(x)} mm"} for x in places]


def _fixed_pinned(x):
    def wave(x):
        return math.sin(4.4934 * x) - 4.4934 * (math.cos(4.4934 * x) + x - 1)

    return 3 * wave(x) / wave(0.5)


@pytest.mark.parametrize(
    ("ends", "shape", "places"),
    [
        (
            "pinned-pinned",
            lambda x: 3 * math.sin(math.pi * x) + math.sin(2 * math.pi * x),
            (1, 2, 3),
        ),
        ("pinned-pinned", lambda x: 7 + 2 * x - 3 * math.sin(math.pi * x), (0, 1, 2, 3, 4)),
        ("fixed-fixed", lambda x: 3 * math.sin(math.pi * x) ** 2, (1, 2)),
        ("fixed-pinned", _fixed_pinned, (1, 3)),
        ("pinned-fixed", lambda x: _fixed_pinned(1 - x), (1, 2)),
        ("fixed-free", lambda x: 5 - 3 * math.cos(math.pi * x / 2), (0, 2, 4)),
    ],
)
def test_a_bow_given_as_offsets(ends, shape, places):
    specimen = r.specimen(ends=ends, bow_offsets=offsets(shape, [n / 4 for n in places]))
    assert specimen.column().bow == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bow_offsets": offsets(lambda x: 1, [0.5]), "bow": "1 mm"}, "remove one"),
        ({"bow_offsets": offsets(lambda x: 1, [1.2])}, "between 0 and length"),
        ({"bow_offsets": offsets(lambda x: 1, [0, 1])}, "do not show the bow"),
    ],
)
def test_offsets_that_give_no_bow_are_refused(changes, words):
    with pytest.raises(LabtoolError, match=words):
        r.specimen(**changes)
