import pytest
from pytest import approx

from tests.theory.build import EXAMPLES, published

RECTANGLE, I_SECTION = EXAMPLES / "rectangle.toml", EXAMPLES / "i-section.toml"


def test_theory_json_and_text(cli):
    design = cli("theory", I_SECTION, "--json").json["characteristic"]
    found = [design[key] for key in ("slenderness", "P_e_N", "P_e_G_N", "k_c", "k_c_G")]
    assert found == approx([60.352, 333830, 235794, 0.67192, 0.53310], rel=1e-5)
    assert "235.8 kN" in cli("theory", I_SECTION).out


@pytest.mark.parametrize("name", ["channel", "jointed", "plywood-strip", "steel-tube", "tapered"])
def test_text_and_json_agree(cli, name):
    measured = cli("theory", EXAMPLES / f"{name}.toml", "--json").json["measured"]
    assert f"{measured['k_c_G']:.4f}" in cli("theory", EXAMPLES / f"{name}.toml").out


def test_assumptions_are_folded_away_until_asked_for(cli):
    assert "No bow is given" not in cli("theory", I_SECTION).out
    assert "No bow is given" in cli("theory", I_SECTION, "--details").out


@pytest.mark.parametrize(
    "arguments",
    [("theory", EXAMPLES / "tapered.toml"), ("study", RECTANGLE), ("study", "--kc-table")],
)
def test_plots_are_saved_once(cli, tmp_path, arguments):
    plot = tmp_path / "plot.svg"
    assert cli(*arguments, "--plot", plot).code == 0
    assert b"<svg" in plot.read_bytes()
    assert "already exists" in cli(*arguments, "--plot", plot).err


def test_study_gives_the_published_costs(cli):
    (found,) = cli("study", RECTANGLE, "--json").json["studies"]
    F_k = {row["slenderness"]: row["F_k_percent"] for row in found["rows"]}
    assert (F_k[60], F_k[150]) == approx((2.93, 0.80), abs=0.005)


def test_study_prints_the_published_table(cli):
    printed = [line.split() for line in cli("study", "--kc-table").out.splitlines()[2:]]
    assert printed == [list(row.values()) for row in published("kc-table.csv")]


def test_size_command(cli):
    found = cli("size", RECTANGLE, "--load", "50 kN", "--step", "5 mm", "--json").json
    assert found["allowed_load_N"] >= 50e3
    assert found["section"] == {"width_mm": 110, "depth_mm": 70}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("size", RECTANGLE, "--load", "50"), "--load: the unit is missing"),
        (("size", RECTANGLE, "--load", "0 kN"), "greater than zero"),
        (("size", RECTANGLE, "--load", "1e9 kN"), "check its unit"),
        (("size", RECTANGLE, "--load", "5 kN", "--vary", "dept"), "did you mean 'depth'"),
        (("size", EXAMPLES / "tapered.toml", "--load", "5 kN"), "without [[segments]]"),
        (("study",), "--kc-table"),
        (("study", EXAMPLES / "plywood-strip.toml", "--basis", "characteristic"), "E_05"),
        (("theory", "absent.toml"), "absent.toml: cannot be read"),
    ],
)
def test_refusals(cli, arguments, message):
    outcome = cli(*arguments)
    assert outcome.code != 0
    assert message in outcome.err
