import math

import numpy as np
import pytest
from pytest import approx

from labtool.specimen.prediction import predict
from labtool.theory import shapes
from labtool.theory.twist import coupling_factor, torsional_load, twist_load
from tests.theory.build import TIMBER, codes, published, section, specimen

CHANNEL = section("channel", width=120, depth=120, flange=15, web=15)
CONSTANTS = {
    "shape": "constants", "depth": "120 mm", "area": "40 cm2", "second_moment": "800 cm4",
    "shear_area": "20 cm2",
}  # fmt: skip


def test_all_100_published_coupling_factors():
    pairs = [
        (coupling_factor(row["bending_ends"], twist_ends), float(printed))
        for row in published("torsion-coupling.csv")
        for twist_ends, printed in list(row.items())[1:]
    ]
    assert len(pairs) == 100
    assert max(abs(found - printed) for found, printed in pairs) <= 5.001e-4


def test_a_round_bar_twists_at_G_times_A():
    bar = shapes.circle(TIMBER, diameter=50)
    assert torsional_load(bar, 1000) == approx(460 * math.pi * 25**2)


@pytest.mark.parametrize("factors", [(1, 1), (0.721, 1.318)])
def test_the_load_is_the_least_root_of_the_cubic(factors):
    angle = shapes.from_constants(
        TIMBER, depth=100, width=80, area=2000, second_moment=2e6, other_second_moment=1e6,
        shear_area=1000, torsion_constant=1e5, warping_constant=3e8,
        shear_centre_y=20, shear_centre_z=-30,
    )  # fmt: skip
    i_s2 = 3e6 / 2000 + 20**2 + 30**2
    N_T = (460 * 1e5 + math.pi**2 * 7400 * 3e8 / 1500**2) / i_s2
    assert torsional_load(angle, 1500) == approx(N_T)
    N, N_y, N_z = np.polynomial.Polynomial([0, 1]), 60e3, 30e3
    cubic = (N_y - N) * (N_z - N) * (N_T - N) * i_s2
    cubic -= factors[0] * 20**2 * N**2 * (N_z - N) + factors[1] * 30**2 * N**2 * (N_y - N)
    least = min(root.real for root in cubic.roots() if root.real > 0)
    assert twist_load(angle, N_T, N_y, N_z, *factors) == approx(least)


def test_the_other_axis_governs_unless_braced():
    on_edge = {"section": section(width=60, depth=100)}
    prediction = predict(specimen(**on_edge))
    assert prediction.governing_mode == "other-axis"
    assert "other-axis-governs" in codes(prediction)
    assert prediction.other_axis.P_e_G == approx(specimen().column().P_e_G)
    for held in (
        {"braced": True},
        {"other_axis": {"length": "600 mm"}},
        {"other_axis": {"ends": "fixed-fixed"}},
    ):
        prediction = predict(specimen(**on_edge, **held))
        assert prediction.governing_mode == "measured-axis"
        assert "other-axis-governs" not in codes(prediction)


@pytest.mark.parametrize("table", [section(width=80, depth=80), section("circle", diameter=80)])
def test_equal_axes_raise_no_warning(table):
    assert predict(specimen(section=table)).governing_mode == "measured-axis"


def test_an_open_section_twists_first():
    prediction = predict(specimen(section=CHANNEL))
    assert "twist-governs" in codes(prediction)
    assert prediction.twist.load < min(prediction.twist.N_T, prediction.measured.P_e_G)
    assert "twist-governs" not in codes(predict(specimen(section=CHANNEL, braced=True)))


def test_computed_coupling_gains_on_the_safe_one():
    safe, computed = (
        predict(specimen(section=CHANNEL, twist={"ends": "fixed-fixed", "coupling": how})).twist
        for how in ("safe", "computed")
    )
    assert (safe.alpha_yw, computed.alpha_yw) == approx((1, 0.721), abs=5e-4)
    assert computed.load > safe.load


def test_a_negative_coupling_factor_is_not_used():
    twist = {"ends": "fixed-free", "coupling": "computed"}
    prediction = predict(specimen(section=CHANNEL, ends="fixed-fixed", twist=twist))
    assert prediction.twist.alpha_yw == 1
    assert "negative-coupling" in codes(prediction)


def test_given_constants():
    bare = predict(specimen(section=CONSTANTS))
    assert bare.measured.P_e == approx(math.pi**2 * 11_000 * 8e6 / 1200**2)
    assert bare.measured.alpha == approx(1 / (690 * 2000))
    assert "modes-unchecked" in codes(bare)
    more = {"width": "150 mm", "other_second_moment": "900 cm4", "torsion_constant": "30 cm4"}
    assert predict(specimen(section=CONSTANTS | more)).twist.load == approx(690 * 3e5 / 4250)
