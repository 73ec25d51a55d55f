"""Sizing a section for a load, and studying it over a range of lengths."""

import math

import pytest
from pytest import approx

from labtool.errors import LabtoolError
from labtool.present.design import sizing_json, study_json
from labtool.specimen.sizing import size
from labtool.specimen.study import study
from tests.theory.build import codes, section, specimen


def test_telling_lengths():
    telling = study(specimen(), precision=0.02)
    EI, alpha = 11_000 * 100 * 60**3 / 12, 1.2 / (690 * 6000)
    assert telling.longest.length == approx(math.pi * math.sqrt(alpha * EI / 0.02))
    assert telling.shortest.capacity == approx(0.7 * telling.shortest.P_e_G)
    assert "No length" in study_json(study(specimen(material={"class": "steel"})))["advice"]


def test_sizing_by_the_factor_finds_the_check_column():
    start = specimen(section=section(width=100, depth=20))
    sizing = size(start, 0.54624 * 6000 * 21, vary=["depth"], step=7)
    assert sizing.least == approx({"depth": 60}, rel=1e-5)
    assert sizing.specimen.section.sizes() == {"width": 100, "depth": 63}


def test_sizing_heeds_the_other_axis():
    sizing = size(specimen(section=section(width=30, depth=50)), 0.54624 * 6000 * 21)
    assert sizing.governing_mode == "other-axis"
    assert sizing.least == approx({"width": 60, "depth": 100}, rel=1e-5)


def test_allowable_stress_in_the_euler_range():
    square = specimen(length="4 m", section=section(width=50, depth=50))
    needed_I = 5 * 10e3 * 4000**2 / (math.pi**2 * 11_000)
    sizing = size(square, 10e3, "allowable-stress")
    assert sizing.least["depth"] == approx((12 * needed_I) ** 0.25)
    assert sizing_json(sizing)["rule"] == "Euler"


def test_allowable_stress_below_the_euler_range():
    square = specimen(section=section(width=50, depth=50))
    side = size(square, 50e3, "allowable-stress").least["depth"]
    assert 50e3 / side**2 == approx((28.7 - 0.19 * 1200 * 12**0.5 / side) / 5)


def test_safety_factors_by_material():
    panel = specimen(material={"class": "OSB-15"})
    assert size(panel, 5e3, "allowable-stress").safety_factor == 3
    assert "low-safety-factor" in codes(size(specimen(), 5e3, "allowable-stress", safety_factor=3))
    with pytest.raises(LabtoolError, match="pass --safety-factor"):
        size(specimen(material={"class": "steel"}), 5e3, "allowable-stress")


@pytest.mark.parametrize("method", ["factor", "allowable-stress"])
def test_sizing_says_that_it_assumed_the_ends(method):
    assert "assumed-ends" in codes(size(specimen(ends=None), 5e3, method))
