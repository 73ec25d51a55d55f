import math

import pytest
from pytest import approx

from labtool.errors import LabtoolError
from labtool.present.theory import prediction_json
from labtool.specimen.model import load_specimen
from labtool.specimen.prediction import predict
from labtool.theory.classes import CLASSES
from tests.theory.build import codes, section, specimen

OWN = {"E": "11200 MPa", "G": "700 MPa", "f_c": "36 MPa"}
I_KEYS = {"length": "4800 mm", "section": section("I", width=200, depth=200, flange=40, web=10)}
WEB = {"E": "4000 MPa", "G": "550 MPa", "f_c": "20 MPa"}


def test_the_two_bases_are_kept_apart():
    prediction = predict(specimen(material={"class": "C24", **OWN}, bow="9 mm"))
    design = prediction.characteristic
    assert (design.P_e_G, design.k_c_G) == approx((87808.5, 0.54624), rel=1e-5)
    assert prediction.measured.P_e == approx(91293.8 * 11200 / 7400, rel=1e-5)
    assert prediction.measured.bow == 9
    assert prediction.notices == ()


def test_what_the_class_fills_in_is_said():
    prediction = predict(specimen(material={"class": "C24", "E": "12 GPa"}, ends=None))
    assert codes(prediction) == {"class-values", "code-bow", "assumed-ends"}
    warnings = prediction_json(prediction)["warnings"]
    assert any("G = 690 MPa and f_c = 21 MPa" in warning["message"] for warning in warnings)


def test_properties_alone_give_no_characteristic_basis():
    prediction = predict(specimen(material=OWN))
    assert prediction_json(prediction)["characteristic"] is None
    assert {"no-characteristic-basis", "assumed-family"} <= codes(prediction)
    with pytest.raises(LabtoolError, match="E_05 and f_c_k"):
        specimen(material=OWN).column("characteristic")


def test_characteristic_values_can_be_given():
    material = {**OWN, "E_05": "7400 MPa", "G_05": "460 MPa", "f_c_k": "21 MPa"}
    assert predict(specimen(material=material)).characteristic.k_c_G == approx(0.54624, rel=1e-5)


def test_a_web_by_properties_beside_classed_timber():
    prediction = predict(specimen(**I_KEYS, web_material=WEB))
    assert prediction.characteristic.P_e_G == approx(235794, rel=1e-5)
    assert "web-not-characteristic" in codes(prediction)


def test_a_web_without_a_strength_is_not_checked():
    prediction = predict(specimen(**I_KEYS, web_material={"class": "plywood", "E": "4 GPa"}))
    assert prediction.characteristic.k_c_G == approx(0.53310, rel=1e-5)
    assert [part.name for part in prediction.measured.parts] == ["main"]
    assert "web-unchecked" in codes(prediction)


def test_the_safety_factor_stays_out_of_the_comparison_with_a_test():
    plain, safe = predict(specimen()), predict(specimen(shear_safety_factor=2))
    assert safe.measured.P_e_G == plain.measured.P_e_G
    assert 1 / safe.characteristic.P_e_G == approx(2 / 87808.5 - 1 / 91293.8, rel=1e-5)


def steel(material):
    """A bar at λ_rel = 1, if it is S235."""
    length = math.pi * math.sqrt(210_000 / 235) * 60 / 12**0.5
    return predict(specimen(length=f"{length} mm", material=material))


@pytest.mark.parametrize(("keys", "chi"), [({}, 0.5399), ({"beta_c": 0.21}, 0.6656)])
def test_steel_follows_its_own_buckling_curves(keys, chi):
    """Curves c and a of EN 1993-1-1."""
    assert steel({"class": "S235", **keys}).characteristic.k_c == approx(chi, abs=1e-4)


def test_the_steel_bow_with_a_partial_factor_gives_the_design_resistance():
    plain, design = (steel({"class": "S235", "gamma_M1": g}).characteristic for g in (1, 1.1))
    assert design.k_c == approx(0.5399, abs=1e-4)
    assert design.capacity == approx(plain.capacity / 1.1)


def test_an_unnamed_metal_never_gets_the_timber_bow():
    prediction = steel({"E": "210 GPa", "G": "81 GPa", "f_c": "235 MPa"})
    assert prediction.measured.k_c == approx(0.5399, abs=1e-4)
    assert "assumed-family" in codes(prediction)


def test_the_shear_modulus_of_a_metal_is_not_reduced():
    assert specimen(material={"class": "aluminium"}).materials("characteristic")[0].G == 27_000


def test_a_panel_says_whose_bow_it_borrows():
    assert "panel-bow" in codes(predict(specimen(material={"class": "OSB-15"})))


def test_a_shear_modulus_in_the_wrong_unit_is_pointed_out():
    assert "implausible-G" in codes(predict(specimen(material={"class": "C24", "G": "690 GPa"})))


@pytest.mark.parametrize(
    ("material", "doubted"),
    [
        ({"class": "C24", "f_c": "360 MPa"}, True),
        ({"class": "C24", "E": "1100 MPa"}, True),
        ({"class": "C24", "f_c": "60 MPa"}, False),
        *(({"class": name}, False) for name, known in CLASSES.items() if known.E and known.f_c),
    ],
)
def test_a_slipped_digit_in_strength_or_modulus_is_pointed_out(material, doubted):
    assert ("implausible-strength" in codes(predict(specimen(material=material)))) == doubted


def test_every_sample_specimen_predicts_on_both_bases(shared):
    paths = list((shared / "recordings" / "computed").glob("*.toml"))
    assert paths
    for prediction in (predict(load_specimen(path)) for path in paths):
        assert 0 < prediction.characteristic.P_e_G < prediction.measured.P_e_G
