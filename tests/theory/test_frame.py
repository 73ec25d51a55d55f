"""Plane frames against closed forms, published values and OpenSees."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from labtool.config.examples import examples_folder
from labtool.specimen.frame_file import Frame, load_frame
from labtool.specimen.frame_prediction import predict_frame
from tests.theory.build import codes, section, specimen

OPENSEES = [
    ("tapered", 2.7253, [0.19488, 0.30370, 0.37231]),
    ("three-hinged", 21.272, [0.43119, 0.41516, 0.48422, 0.50296]),
]
L, EI = 1000, 1e4 * 1e5  # so that EI/L² is 1 kN
# A member that neither shears nor shortens.
IDEAL = {
    "section": {
        "shape": "constants", "depth": "20 mm", "area": "1e9 mm^2", "second_moment": "1e5 mm^4",
        "shear_area": "1e12 mm^2",
    },
    "material": {"E": "10000 MPa", "G": "600 MPa", "f_c": "30 MPa"},
}  # fmt: skip
C24 = {"section": section(width=100, depth=60), "material": {"class": "C24"}}


def node(x, y, support=None, down=0, **keys):
    keys |= {"support": support} if support else {}
    return {"x": f"{x} mm", "y": f"{y} mm", "load_down": f"{down} N", **keys}


def member(names, **keys):
    return {"nodes": list(names), **keys}


def predicted(nodes, members, makeup=IDEAL):
    members = [member(each) if isinstance(each, str) else each for each in members]
    return predict_frame(Frame.from_mapping({"nodes": nodes, "members": members, **makeup}, "f"))


def portal(feet, beam="BC", down=1000, makeup=IDEAL):
    nodes = {"A": node(0, 0, feet), "B": node(0, L, down=down)}
    nodes |= {"C": node(L, L, down=down), "D": node(L, 0, feet)}
    return predicted(nodes, ["AB", beam, "DC"], makeup)


def strut(down, makeup=C24, **keys):
    nodes = {"A": node(0, 0, "pinned"), "B": node(0, 1200, "side-roller", down)}
    return predicted(nodes, [member("AB", **keys)], makeup)


@pytest.mark.parametrize(("feet", "published"), [("pinned", 1.8213), ("fixed", 7.3792)])
def test_a_portal_that_sways(feet, published):
    check = portal(feet).measured
    assert check.alpha_cr == approx(published, abs=1e-4)
    column = approx(math.pi * L / math.sqrt(published), rel=1e-4)
    assert [each.buckling_length for each in check.members] == [column, None, column]
    assert check.members[1].mode[0] == approx(1, abs=0.01)


@pytest.mark.parametrize("turn", [0, 0.7, 3])
def test_roordas_frame_however_it_is_turned(turn):
    cos, sin = math.cos(turn), math.sin(turn)
    knee = node(-L * sin, L * cos, down=1000 * cos, load_right=f"{1000 * sin} N")
    far = node(L * (cos - sin), L * (cos + sin), "pinned")
    found = predicted({"A": node(0, 0, "pinned"), "B": knee, "C": far}, ["AB", "CB"])
    assert found.measured.alpha_cr == approx(13.886, abs=5e-4)


def test_hinges_make_cantilevers_of_a_portal():
    found = portal("fixed", member("BC", hinges=["B", "C"]))
    assert found.measured.alpha_cr == approx(math.pi**2 / 4)


def test_springs_against_their_closed_form():
    """A column that sways, held by a spring k at one end, has u·tan u = k·L/EI."""

    def factor(k):
        return brentq(lambda u: u * math.tan(u) - k * L / EI, 0, 1.57) ** 2

    nodes = {"A": node(0, 0, "pinned", spring="2 kNm/rad"), "B": node(0, L, down=1000)}
    assert predicted(nodes, ["AB"]).measured.alpha_cr == approx(factor(2e6))
    knees = member("BC", springs={"B": "3 kN·m/rad", "C": "3000 N*mm/mrad"})
    in_series = 1 / (1 / 3e6 + L / (6 * EI))
    assert portal("pinned", knees).measured.alpha_cr == approx(factor(in_series), rel=1e-5)


def test_a_cantilever_under_its_own_weight():
    nodes = {"A": node(0, 0, "fixed"), "B": node(0, L)}
    for names in ("AB", "BA"):
        check = predicted(nodes, [member(names, load_down="1 kN/m")]).measured
        assert check.alpha_cr == approx(7.837, abs=5e-4)
        assert check.members[0].axial_force == approx(1000)


def test_a_pinned_strut_is_the_check_column():
    check = strut(0.54624 * 6000 * 21).characteristic
    loads = np.array([check.alpha_cr_without_shear, check.alpha_cr]) * 0.54624 * 6000 * 21
    assert loads == approx([91293.8, 87808.5], abs=0.1)
    assert (check.utilisation, check.capacity_factor) == approx((1, 1), abs=1e-4)
    assert check.members[0].governing_at == 600


def test_a_strut_of_two_materials_or_of_layers_is_its_column():
    built_up = {
        "section": section("I", width=60, depth=80, flange=15, web=8),
        "material": {"class": "C24"},
        "web_material": {"class": "OSB-15"},
    }
    layers = C24 | {"section": {"shape": "layers", "width": "90 mm", "layers": "20-20-20 mm"}}
    for makeup in (built_up, layers):
        capacity = specimen(**makeup).column().capacity
        assert strut(1000, makeup).measured.capacity_factor == approx(capacity / 1000)


def test_a_tapered_strut_is_the_member_of_one_segment():
    to = {"depth": "90 mm"}
    column = specimen(segments=[{"length": "1200 mm", "to": to}]).column()
    check = strut(1000, to=to).measured
    assert check.alpha_cr == approx(column.P_e_G / 1000)
    assert check.capacity_factor == approx(column.capacity / 1000, rel=3e-3)


def test_a_spread_load_on_a_strut_against_the_secant_formula():
    """With shear, M = (q·EI/P)·(sec(k·L/2) − 1) for k² = P/(EI·(1 − α·P))."""
    P, q, column = 60e3, 2, specimen().column()
    k = math.sqrt(P / (column.EI * (1 - column.alpha * P)))
    M = q * column.EI / P * (1 / math.cos(k * 600) - 1) + P * column.bow / (1 - P / column.P_e_G)
    found = strut(P, load_right=f"{q} kN/m").measured.members[0]
    assert (found.moment, found.utilisation) == approx((M, (P / 6000 + M / 60_000) / 21))


def test_a_beam_without_compression_has_a_stress_but_no_critical_load():
    nodes = {"A": node(0, 0, "fixed"), "B": node(1200, 0, "fixed")}
    found = predicted(nodes, [member("AB", load_down="3 kN/m")], C24)
    assert (found.measured.alpha_cr, found.measured.members[0].buckling_length) == (None, None)
    assert found.measured.utilisation == approx(3 * 1200**2 / 12 / 60_000 / 21)
    assert found.measured.capacity_factor == approx(1 / found.measured.utilisation)
    assert "no-compression" in codes(found)


def test_a_tie_does_not_buckle():
    found = strut(-63e3)
    assert (found.measured.alpha_cr, found.measured.utilisation) == (None, approx(0.5))
    assert "tension-unchecked" in codes(found)
    assert "tension-unchecked" not in codes(strut(-63e3, C24 | {"material": {"class": "S235"}}))


@pytest.mark.parametrize("more", [0, 2000])
def test_each_strut_of_a_truss_gets_its_own_bow(more):
    """Equal struts share one critical load, and of unequal ones only one is in the first mode."""
    rise = 1200 / math.sqrt(2)
    nodes = {"A": node(0, 0, "pinned"), "C": node(2 * rise, 0, "pinned")}
    nodes["B"] = node(rise, rise, down=70e3, load_right=f"{more} N")
    bars = [member(names, hinges=list(names)) for names in ("AB", "BC")]
    column = specimen().column()
    for found, sign in zip(predicted(nodes, bars, C24).measured.members, (-1, 1), strict=True):
        N = (70e3 + sign * more) / math.sqrt(2)
        assert (found.axial_force, found.utilisation) == approx((N, column.stress(N) / 21))


def test_a_prop_that_leans_on_an_unloaded_post():
    nodes = {"A": node(0, 0, "fixed"), "B": node(0, L), "C": node(L, L, down=1000)}
    bars = ["AB", member("BC", hinges=["B", "C"]), "DC"]
    found = predicted(nodes | {"D": node(L, 0, "pinned")}, bars)
    assert found.measured.alpha_cr == approx(3)
    # The post's tip is steepest, and turns 1.5 times as much as the prop.
    sway = 0.005 / 1.5 * L
    assert found.measured.members[0].moment == approx(1000 * sway / (1 - 1 / 3), rel=1e-5)
    assert "inclination" in codes(found)


def test_loads_past_the_critical_ones_get_no_utilisation():
    found = strut(100e3)
    assert found.measured.utilisation > 1
    assert found.characteristic.utilisation is None
    assert found.characteristic.capacity_factor == approx(0.54624 * 1.26, rel=1e-4)
    assert {"frame-buckles", "overloaded"} <= codes(found)


def test_the_design_resistance_is_that_of_the_column():
    found = strut(50e3, C24 | {"design": {"service_class": 1, "load_duration": "medium-term"}})
    assert found.design_factor == approx(0.54624 * 6000 * 21 * 0.8 / 1.3 / 50e3, rel=1e-4)
    assert "overloaded" in codes(found)


def test_a_frame_that_deflects_far_is_flagged():
    assert "large-deflection" in codes(strut(1000, load_right="20 kN/m"))
    assert "large-deflection" not in codes(strut(1000, load_right="2 kN/m"))


@pytest.mark.parametrize(("name", "alpha_cr", "utilisations"), OPENSEES)
def test_tapered_frames_agree_with_opensees(name, alpha_cr, utilisations):
    """`python -m benchmarks frames` solves these."""
    check = predict_frame(load_frame(examples_folder() / "frames" / f"{name}.toml")).measured
    assert check.alpha_cr == approx(alpha_cr, rel=1e-3)
    assert [each.utilisation for each in check.members] == approx(utilisations, rel=0.01)
