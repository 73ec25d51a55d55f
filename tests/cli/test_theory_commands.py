import math
import subprocess
import sys

import pytest
from pytest import approx

from labtool.errors import LabtoolError
from labtool.present.design import sizing_json, study_json
from labtool.specimen.sizing import size
from labtool.specimen.study import study
from tests.theory.build import EXAMPLES, codes, published, section, specimen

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


@pytest.mark.parametrize(("name", "loaded"), [("i-section", b"set()"), ("tapered", b"{'numpy'}")])
def test_theory_loads_only_the_libraries_it_needs(name, loaded):
    script = (
        "import atexit, sys; from labtool.cli.main import main;"
        "heavy = {'numpy', 'scipy', 'pandas', 'pint', 'matplotlib', 'PySide6'};"
        "atexit.register(lambda: print(heavy & sys.modules.keys())); main()"
    )
    arguments = [sys.executable, "-c", script, "theory", str(EXAMPLES / f"{name}.toml"), "--json"]
    assert subprocess.run(arguments, capture_output=True, check=True).stdout.split()[-1] == loaded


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
        (("study", RECTANGLE, "--slenderness", "nan"), "--slenderness"),
        (("study", EXAMPLES / "plywood-strip.toml", "--basis", "characteristic"), "E_05"),
        (("theory", "absent.toml"), "absent.toml: cannot be read"),
    ],
)
def test_refusals(cli, arguments, message):
    outcome = cli(*arguments)
    assert outcome.code != 0
    assert message in outcome.err
