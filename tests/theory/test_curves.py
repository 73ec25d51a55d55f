import pytest
from pytest import approx

from labtool.specimen.prediction import predict
from labtool.theory.curves import LINES, ColumnCurves, euler_stress
from tests.theory.build import codes, section, specimen

PLYWOOD = ColumnCurves(8227, 45.0, 27.86, 3)


def strip(slenderness, name="beech-plywood-10", C=3):
    length = f"{slenderness * 10 / 12**0.5} mm"
    keys = {"section": section(width=50, depth=10), "material": {"class": name}}
    return predict(specimen(length=length, ends=None, end_constant=C, **keys))


@pytest.mark.parametrize(
    ("name", "C", "limit"),
    [
        ("beech-plywood-10", 3, 93.5),
        ("particle-board-8", 3, 90.9),
        ("particle-board-16", 3.5, 102.5),
        ("OSB-15", 3.5, 120.2),
    ],
)
def test_limit_slenderness_of_the_panels(name, C, limit):
    assert strip(50, name, C).euler_limit == approx(limit, abs=0.05)


@pytest.mark.parametrize(
    ("slenderness", "kind", "valid"),
    [
        (15, "short", {"parabola": 45.0, "rankine-gordon": 44.886}),
        (60, "medium", {"parabola": 39.924, "rankine-gordon": 38.708}),
        (150, "long", {"euler": 10.826, "rankine-gordon": 12.713}),
    ],
)
def test_plywood_check_values(slenderness, kind, valid):
    prediction = strip(slenderness)
    assert prediction.column_class == kind
    assert {p.model.name: p.stress for p in prediction.curves if p.valid} == approx(valid, abs=1e-3)


def test_the_curves_meet_at_the_limit():
    limit = PLYWOOD.limit_slenderness
    stresses = (PLYWOOD.parabola(limit - 1e-9), PLYWOOD.rankine_gordon(limit))
    assert (*stresses, euler_stress(8227, limit, 3)) == approx((27.86,) * 3)


def test_empirical_lines():
    assert [line.stress(50) for line in LINES.values()] == approx([19.2, 23.3, 4.6, 1.6])


def test_a_line_ends_where_it_meets_euler():
    line = LINES["tetmajer-softwood"]
    limit = line.euler_limit(7400)
    assert 50 < limit < 100
    assert line.stress(limit) == approx(euler_stress(7400, limit))
    assert line.euler_limit(11_000) == 100


def test_lines_use_the_buckling_length():
    prediction = predict(specimen(length="2400 mm", ends="fixed-fixed", material={"class": "D30"}))
    (line,) = (point for point in prediction.curves if point.valid)
    assert line.stress == approx(36.8 - 0.27 * 69.282)


def test_no_timber_line_for_metal_or_an_unnamed_material():
    for material in ({"class": "steel"}, {"E": "9 GPa", "G": "600 MPa", "f_c": "30 MPa"}):
        prediction = predict(specimen(material=material))
        assert (prediction.curves, prediction.column_class) == ((), None)
        assert "no-column-class" in codes(prediction)


def test_the_nearest_valid_curve():
    prediction = strip(60)
    assert prediction.nearest_curve(38.5 * 500).model.name == "rankine-gordon"
    assert prediction.nearest_curve(70 * 500).model.name == "parabola"
