"""Design resistance, with k_mod and γ_M."""

import pytest
from pytest import approx

from labtool.errors import LabtoolError
from labtool.present.theory import prediction_json
from labtool.specimen.prediction import predict
from labtool.specimen.sizing import size
from tests.theory.build import EXAMPLES, codes, section, specimen

MEDIUM = {"service_class": 1, "load_duration": "medium-term"}
SQUASH_LOAD, K_C_G = 6000 * 21, 0.54624  # of the check column
I_SECTION = section("I", width=200, depth=200, flange=40, web=10)


def design(situation=MEDIUM, **keys):
    return prediction_json(predict(specimen(design=situation, **keys)))["design"]


@pytest.mark.parametrize(
    ("service_class", "factors"),
    [
        (1, (0.6, 0.7, 0.8, 0.9, 1.1)),
        (2, (0.6, 0.7, 0.8, 0.9, 1.1)),
        (3, (0.5, 0.55, 0.65, 0.7, 0.9)),
    ],
)
def test_the_resistance_of_the_check_column(service_class, factors):
    durations = ("permanent", "long-term", "medium-term", "short-term", "instantaneous")
    for duration, k_mod in zip(durations, factors, strict=True):
        found = design({"service_class": service_class, "load_duration": duration})
        assert found["N_Rd_N"] == approx(K_C_G * SQUASH_LOAD * k_mod / 1.3, rel=2e-5)


def test_the_published_design_strength_in_bending():
    found = design({"service_class": 1, "load_duration": "instantaneous"})
    assert found["f_m_d_MPa"] == approx(20.3, abs=0.05)


def test_the_partial_factor_follows_the_material_or_the_annex():
    assert design(material={"class": "GL28c"})["f_c_d_MPa"] == approx(0.8 * 24 / 1.25)
    assert design(MEDIUM | {"gamma_M": 1.35})["f_c_d_MPa"] == approx(0.8 * 21 / 1.35)


def test_a_specimens_own_properties_do_not_enter():
    own = {"class": "C24", "E": "14000 MPa", "G": "800 MPa", "f_c": "45 MPa"}
    assert design(material=own, bow="0.1 mm") == design()


def test_the_weaker_axis_governs():
    found = design(section=section(width=60, depth=100))
    assert (found["governing_mode"], found["N_Rd_N"]) == ("other-axis", approx(design()["N_Rd_N"]))


def test_a_section_is_sized_for_its_design_resistance():
    load = K_C_G * SQUASH_LOAD * 0.8 / 1.3
    sizing = size(
        specimen(design=MEDIUM, section=section(width=100, depth=40)), load, vary=["depth"]
    )
    assert sizing.least["depth"] == approx(60, rel=1e-4)
    assert "no-safety-factor" not in codes(sizing)
    with pytest.raises(LabtoolError, match="characteristic"):
        size(specimen(design=MEDIUM), load, "allowable-stress")


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"situation": {"service_class": 1}}, "design.load_duration: is missing"),
        ({"situation": MEDIUM | {"service_class": 4}}, "outside 1 to 3"),
        ({"situation": MEDIUM | {"load_duration": "medium"}}, "did you mean 'medium-term'"),
        ({"material": {"class": "S235"}}, "wood only"),
        ({"material": {"E": "9 GPa", "G": "600 MPa", "f_c": "30 MPa"}}, "needs a strength class"),
        ({"section": I_SECTION, "web_material": {"class": "OSB-15"}}, "give k_mod and gamma_M"),
    ],
)
def test_a_design_that_has_no_factors_is_refused(keys, says):
    with pytest.raises(LabtoolError, match=says):
        design(**keys)


@pytest.mark.parametrize("command", [["theory"], ["size", "--load", "50 kN"]])
def test_the_flags_state_the_situation(command, cli):
    flags = ["--service-class", "3", "--load-duration", "short-term"]
    line = [*command, EXAMPLES / "rectangle.toml", *flags]
    assert "service class 3, short-term load" in cli(*line).out
    assert cli(*line, "--json").json["design"]["k_mod"] == 0.7


def test_a_list_of_panels_and_columns_is_designed_row_by_row(cli, tmp_path):
    (tmp_path / "list.csv").write_text(
        "Specimen;Length [mm];Width [mm];Depth [mm];Layers [mm];G_R [MPa];Class\n"
        "A;1200;100;60;;;C24\nB;2950;300;100;30-40-30;50;C24\n"
    )
    line = ["theory", tmp_path / "list.csv", "--service-class", "1", "--load-duration", "permanent"]
    column, panel = cli(*line, "--json").json
    assert column["design"]["N_Rd_N"] == approx(K_C_G * SQUASH_LOAD * 0.6 / 1.3, rel=2e-5)
    assert panel["measured"]["P_e_G_N"] == approx(254_429, rel=2e-5)
    assert "31.77 kN" in cli(*line).out
    assert "--load-duration" in cli(*line[:4]).err
