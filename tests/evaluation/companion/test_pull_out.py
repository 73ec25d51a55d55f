import json

import numpy as np
import pytest
from pypdf import PdfReader
from pytest import approx

from labtool.evaluation.companion.pull_out import FailureMode, stated_mode

SPECIMEN = """test = "pull-out"
length = "500 mm"
{top}
section = {{ shape = "rectangle", width = "120 mm", depth = "120 mm" }}
[pull_out]
rod_diameter = "12 mm"
glued_length = "150 mm"
{table}
"""
LOAD = np.append(np.linspace(0, 45, 200), np.full(15, 6))
SLIP = np.append(np.linspace(0, 45, 200) / 60, np.linspace(1.5, 2, 15))
BOND = 7.9577  # 45 kN over π·12·150


def write(path, load=LOAD, slip=SLIP, heading="Slip"):
    header = f"Load [kN],{heading} [mm]"
    np.savetxt(path, np.column_stack([load, slip]), "%.4f", ",", header=header, comments="")
    return path


@pytest.fixture
def pull(cli, tmp_path):
    def run(*flags, top="", table="", command="pull-out", **readings):
        (tmp_path / "rod.toml").write_text(SPECIMEN.format(top=top, table=table))
        test = write(tmp_path / "rod.csv", **readings)
        return cli(command, test, "--specimen", tmp_path / "rod.toml", *(flags or ["--json"]))

    return run


def test_the_outside_sample(cli, shared):
    folder = shared / "recordings" / "companion"
    want = json.loads((folder / "expected.json").read_text())["pull-out.csv"]["want"]
    files = (folder / "pull-out.csv", "--specimen", folder / "pull-out.toml")
    result = cli("evaluate", *files, "--json").json
    for place, (low, high) in want.items():
        key, value = place.split(".")
        assert low <= result[key][value] <= high and result[key]["reliable"]


def test_a_rod_that_pulls_out(pull):
    result = pull().json
    assert result["peak_load_N"] == approx(45e3)
    assert result["bond_strength"]["value_MPa"] == approx(BOND, rel=1e-4)
    assert result["bond_strength"]["reliable"] and not result["bond_strength"]["lower_bound"]
    assert result["slip_modulus"]["value_N_per_mm"] == approx(60e3, rel=0.001)
    assert result["window_N"] == approx([4.5e3, 18e3], rel=0.02)
    assert result["slip_at_peak_mm"] == approx(0.75, rel=0.001)


YIELDING = {
    "load": np.concatenate([LOAD[:200], np.linspace(45, 47, 60), [0, 0, 0]]),
    "slip": np.append(SLIP[:200], np.linspace(0.76, 9, 63)),
}


@pytest.mark.parametrize(
    "how", [{"top": 'failure_mode = "rod broke"'}, {"table": 'rod_strength = "500 MPa"'}, YIELDING]
)
def test_a_broken_rod_gives_a_lower_bound(pull, how):
    result = pull(**how).json
    assert result["failure"] == {"mode": "rod", "stated": "top" in how}
    assert result["bond_strength"]["lower_bound"] and not result["bond_strength"]["reliable"]
    assert result["resistance"]["reliable"]


def test_the_failure_mode_given_for_a_sheet_reaches_its_result(pull, tmp_path):
    pull("--failure-mode", "rod broke", "--out", tmp_path / "rod.pdf", command="sheet")
    text = " ".join(PdfReader(tmp_path / "rod.pdf").pages[0].extract_text().split())
    assert "bond strength is at least 7.96" in text


@pytest.mark.parametrize(
    ("words", "mode"),
    [
        ("rod", FailureMode.ROD),
        ("Steel yielded, no splitting", FailureMode.ROD),
        ("rod broke outside the timber", FailureMode.ROD),
        ("Stahlbruch", FailureMode.ROD),
        ("rod pulled out", FailureMode.BOND),
        ("timber broke along the rod", FailureMode.TIMBER),
        ("failure at the rod/adhesive interface", FailureMode.ADHESIVE),
        ("timber split", FailureMode.SPLITTING),
        ("type B", None),
    ],
)
def test_an_operator_s_words(words, mode):
    assert stated_mode(words) is mode


@pytest.mark.parametrize("after", [[], np.linspace(45, 0, 50), np.zeros(10)])
def test_a_rod_that_held_gives_no_reliable_strength(pull, after):
    load = np.append(LOAD[:200], after)
    result = pull(load=load, slip=load / 60).json
    assert not result["bond_strength"]["reliable"] and not result["resistance"]["reliable"]
    assert result["slip_modulus"]["reliable"] and not result["failed"]


@pytest.mark.parametrize("rows", [15, 500])
def test_noise_gives_nothing_reliable(pull, rows):
    for seed in range(10):
        load, slip = np.random.default_rng(seed).normal(0, 8, (2, rows))
        assert '"reliable": true' not in pull(load=load, slip=slip).out, seed


@pytest.mark.parametrize("heading", ["Crosshead", "Displacement"])
def test_a_machine_s_travel_gives_the_strength_but_no_reliable_slip_modulus(pull, heading):
    result = pull(heading=heading).json
    assert result["bond_strength"]["reliable"] and not result["slip_modulus"]["reliable"]
    assert "no-slip" in {warning["code"] for warning in result["warnings"]}


def test_a_series_groups_by_adhesive_diameter_and_glued_length(cli, tmp_path):
    rows = ["Specimen,Test,Length [mm],Width [mm],Depth [mm],Adhesive,Rod diameter [mm]"]
    rows[0] += ",Glued length [mm],Failure mode"
    variants = ["epoxy,12,150", "PUR,12,150", "epoxy,16,150", "epoxy,12,300"]
    for n in range(9):
        rows.append(f"R{n},pull-out,500,120,120,{variants[n % 4]},{'rod' if n == 8 else 'timber'}")
    (tmp_path / "list.csv").write_text("\n".join(rows))
    files = [write(tmp_path / f"R{n}.csv", LOAD * (0.5 if n == 8 else 1)) for n in range(9)]
    result = cli("series", *files, "--specimen", tmp_path / "list.csv", "--json").json
    groups = {group["name"]: group for group in result["groups"]}
    assert list(groups) == [
        "epoxy, d = 12 mm, l = 150 mm",
        "PUR, d = 12 mm, l = 150 mm",
        "epoxy, d = 16 mm, l = 150 mm",
        "epoxy, d = 12 mm, l = 300 mm",
    ]
    means = [group["bond_strength"]["mean_MPa"] for group in groups.values()]
    assert means == approx([BOND, BOND, BOND * 12 / 16, BOND / 2], rel=1e-4)
