import math

import numpy as np
import pytest
from pytest import approx

from labtool.specimen.prediction import predict
from labtool.theory import shapes
from labtool.theory.column import uniform_column
from labtool.theory.ends import ENDS, IDEAL_ENDS, PINNED
from labtool.theory.member import Member, Stretch, varying_column
from tests.theory.build import PANEL, TIMBER, codes, section, specimen

I_SECTION = shapes.i_section(TIMBER, PANEL, width=200, depth=200, flange=40, web=10)
EI_OVER_L2 = 11_000 * 100 * 60**3 / 12 / 1200**2


def uniform(count=1):
    return Member([Stretch(4800 / count, lambda _: I_SECTION)] * count)


def stepped(width, **keys):
    outer = {"length": "300 mm", "width": f"{width} mm"}
    return specimen(segments=[outer, {"length": "600 mm"}, outer], **keys)


@pytest.mark.parametrize("count", [1, 3, 100])
def test_the_closed_form_with_shear_however_the_member_is_divided(count):
    assert uniform(count).solve(PINNED).load_factor == approx(235794.0, abs=1)


@pytest.mark.parametrize("name", IDEAL_ENDS)
def test_a_uniform_member_is_the_ordinary_column(name):
    """The closed form's bow and gauge ratios are checked against the computed mode as well."""
    ends, stiff = ENDS[name], 1e-9
    solved = varying_column(uniform(), ends, bow=10, n=stiff)
    closed = uniform_column(I_SECTION, 4800, ends, bow=10, n=stiff)
    assert (solved.P_e, solved.capacity) == approx((closed.P_e, closed.capacity), rel=1e-3)
    assert solved.ends.bow_ratio == approx(ends.bow_ratio, rel=2e-3)
    moment = np.abs(uniform().solve(ends, 0).moment)
    at_gauges = moment[[0, -1]].max() if ends.sways else moment[100]
    assert at_gauges / moment.max() == approx(ends.gauge_share, rel=2e-3)


def test_a_uniform_pinned_member_has_the_ordinary_factor():
    column = varying_column(uniform(), PINNED)
    assert (column.k_c, column.k_c_G) == approx((0.67192, 0.53310), rel=3e-4)
    mode = column.eigenmode
    assert (mode.governing_x, mode.settled) == (approx(2400), True)
    assert mode.shape == approx(np.sin(np.pi * np.array(mode.x) / 4800), abs=1e-3)
    assert mode.amplitude == approx(uniform_column(I_SECTION, 4800).bow, rel=1e-3)


def test_stepped_check_value():
    assert stepped(40).column().P_e / EI_OVER_L2 == approx(7.606, abs=5e-4)


def test_cantilever_under_spread_load():
    member = specimen(ends="fixed-free", segments=[{"length": "1200 mm", "to": {"force": 0}}])
    column = member.column()
    assert column.P_e / EI_OVER_L2 == approx(7.837, abs=5e-4)
    assert column.eigenmode.governing_x == 0


def test_a_cone_against_its_closed_form():
    """With I growing as the fourth power, P = π²·E·√(I₁·I₂)/L²."""
    taper = [{"length": "1200 mm", "to": {"diameter": "40 mm"}}]
    cone = specimen(section=section("circle", diameter=80), segments=taper)
    expected = math.pi**2 * 11_000 * math.pi / 64 * 80**2 * 40**2 / 1200**2
    assert cone.column().P_e == approx(expected, rel=5e-4)
    assert cone.volume == approx(math.pi * 1200 / 12 * (80**2 + 80 * 40 + 40**2))


@pytest.mark.parametrize(("tip", "accuracy"), [(8, 1e-8), (0.8, 1e-4)])
def test_the_stated_accuracy_on_steep_cones(tip, accuracy):
    taper = [{"length": "1200 mm", "to": {"diameter": f"{tip} mm"}}]
    cone = specimen(section=section("circle", diameter=80), segments=taper)
    expected = math.pi**2 * 11_000 * math.pi / 64 * 80**2 * tip**2 / 1200**2
    assert approx(expected, rel=accuracy) == cone.column().P_e


@pytest.mark.parametrize("bow", [None, "4 mm"])
def test_at_capacity_the_worst_fibre_is_at_its_strength(bow):
    """Statics alone: in a pinned column the moment is the load times the total deflection."""
    column = stepped(40, bow=bow).column()
    mode, P = column.eigenmode, column.capacity
    x, total = np.array(mode.x), mode.amplitude * np.array(mode.shape) / (1 - P / column.P_e_G)
    area = np.where(np.abs(x - 600) < 299, 100, 40) * 60
    stress = P / area * (1 + total / 10)
    assert stress.max() == approx(21, rel=2e-3)
    assert mode.governing_x == approx(300)


def test_an_iteration_that_does_not_settle_is_reported():
    """Scaled on the middle, the bow makes the thin ends weakest, and the other way round."""
    end = {"length": "100 mm", "depth": "46 mm"}
    prediction = predict(specimen(segments=[end, {"length": "1000 mm"}, end]))
    assert "section-not-settled" in codes(prediction)
    assert "section-not-settled" not in codes(predict(stepped(40)))


def test_the_other_axis_of_a_member():
    assert predict(stepped(20)).governing_mode == "other-axis"
