"""Panels between plates or clamps: tests take the constants found, and design the ones advised."""

import pytest
from pytest import approx

from labtool.specimen.model import Specimen
from labtool.specimen.prediction import predict
from labtool.specimen.sizing import size


def strip(material, **keys):
    section = {"shape": "rectangle", "width": "50 mm", "depth": "10 mm"}
    keys = {
        "id": "P",
        "length": "500 mm",
        "section": section,
        "material": {"class": material},
    } | keys
    return Specimen.from_mapping(keys, "strip")


@pytest.mark.parametrize(
    ("material", "ends", "C"),
    [
        ("beech-plywood-10", "between-plates", 3), ("particle-board-8", "between-plates", 3),
        ("particle-board-16", "between-plates", 3.5), ("OSB-15", "between-plates", 3.5),
        ("C24", "between-plates", 3), ("beech-plywood-10", "clamped", 3.5),
    ],
)  # fmt: skip
def test_the_measured_basis_takes_the_tested_constant(material, ends, C):
    found, pinned = predict(strip(material, ends=ends)), predict(strip(material))
    assert found.measured.P_e / pinned.measured.P_e == approx(C)
    assert found.other_axis.P_e / pinned.other_axis.P_e == approx(C)
    assert "tested-ends" in [notice.code for notice in found.notices]


@pytest.mark.parametrize(("ends", "C"), [("between-plates", 2), ("clamped", 3)])
def test_design_takes_the_advised_constant(ends, C):
    designed, pinned = (
        predict(strip("C24", **keys)).characteristic for keys in ({"ends": ends}, {})
    )
    assert designed.P_e / pinned.P_e == approx(C)
    named, stated = (strip("OSB-15", **keys) for keys in ({"ends": ends}, {"end_constant": C}))
    assert size(named, 2000).least == approx(size(stated, 2000).least)


def test_a_stated_constant_holds_on_both_bases():
    specimen = strip("C24", ends="clamped", end_constant=2.5)
    assert [specimen.column(basis).ends.C for basis in ("measured", "characteristic")] == approx(
        [2.5] * 2
    )
