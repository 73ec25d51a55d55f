"""Tests solved by OpenSees, and real ones from teaching labs."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest

import labtool

# The kinds that must be reliable, with how close they must be.
TIMBER = dict.fromkeys(
    (
        "knotty", "unlike-gauges", "frame-gives", "frame-gives-no-gauges", "friction",
        "friction-cycle", "s-bow", "reversal",
    ),
    0.005,
) | {"softening": 0.01, "travel-only": 0.01}  # fmt: skip
OTHERS = ("stocky", "creep-steps", "lag", "everything")
CAUSES = {
    "frame-gives": {"frame-movement"},
    "frame-gives-no-gauges": {"frame-movement"},
    "friction-cycle": {"friction"},
    "creep-steps": {"creep"},
    "lag": {"lag"},
    "softening": {"yielding"},
    "stocky": {"yielding"},
    "everything": {"yielding", "frame-movement"},
}
CAUSE_CODES = {"frame-movement", "friction", "creep", "lag", "yielding", "stiffening"}


def sample(shared, folder, name):
    path = shared / "recordings" / folder / f"{name}.csv"
    truth = json.loads(path.with_name("truth.json").read_text())[name]
    return path, tomllib.loads(path.with_suffix(".toml").read_text()), truth


def causes(result):
    return {warning["code"] for warning in result["warnings"]} & CAUSE_CODES


def is_honest(found, truth):
    return not (found and found["reliable"]) or abs(found["P_e_G_N"] / truth["P_e_G_N"] - 1) < 0.02


@pytest.mark.parametrize("name", [*TIMBER, *OTHERS])
def test_timber(shared, name):
    path, specimen, truth = sample(shared, "timber", name)
    result = labtool.evaluate(path, specimen)
    found = result["southwell"]
    assert causes(result) == CAUSES.get(name, set())
    if name in TIMBER:
        assert found["reliable"]
        assert found["P_e_G_N"] == pytest.approx(truth["P_e_G_N"], rel=TIMBER[name])
    if name == "stocky":
        assert found is None
        assert result["verdict"]["P_e_G_at_least_N"] == pytest.approx(truth["peak_load_N"], 0.005)
    else:
        assert is_honest(found, truth)
        assert found["interval_N"][0] < truth["P_e_G_N"] < found["interval_N"][1]


@pytest.mark.parametrize("name", [*TIMBER, *OTHERS])
def test_timber_with_fewer_sensors_or_a_dozen_rows(shared, tmp_path, name):
    path, specimen, truth = sample(shared, "timber", name)
    table = pd.read_csv(path)
    dozen = table.iloc[np.linspace(25, len(table) - 1, 12).astype(int), 1:]
    versions = [dozen]
    if table.shape[1] > 3:
        without = [table.iloc[:, :3], table.drop(columns="Deflection [mm]")]
        versions += [*without, dozen.iloc[:, :2], dozen.drop(columns="Deflection [mm]")]
    for number, version in enumerate(versions):
        version.to_csv(tmp_path / "thin.csv", index=False)
        assert is_honest(labtool.evaluate(tmp_path / "thin.csv", specimen)["southwell"], truth), (
            number
        )


def test_computed(cli, shared):
    folder = shared / "recordings" / "computed"
    truths = json.loads((folder / "truth.json").read_text())
    for name, truth in truths.items():
        result = cli("evaluate", folder / f"{name}.csv", "--specimen", folder, "--json").json
        found = result["southwell"]
        assert bool(found and found["reliable"]) == truth["evaluable"], name
        assert not causes(result), name
        if not truth["evaluable"]:
            continue
        assert found["P_e_G_N"] == pytest.approx(truth["P_e_G_N"], rel=0.005), name
        assert found["interval_N"][0] < truth["P_e_G_N"] < found["interval_N"][1], name
        if truth["k_c_G"]:
            factors = [found["k_c_G"], result["deformation"]["k_c_G"]]
            assert factors == pytest.approx([truth["k_c_G"]] * 2, rel=0.02), name


@pytest.mark.parametrize("on_E", [1, 0.85, 1.15])
@pytest.mark.parametrize(("name", "resolved"), [("clean", False), ("i-section", True)])
def test_shear_owes_nothing_to_the_stated_modulus(shared, name, resolved, on_E):
    path, specimen, _ = sample(shared, "computed", name)
    euler = labtool.predict(specimen)["measured"]["P_e_N"]
    E = float(specimen["material"]["E"].split()[0])
    specimen["material"]["E"] = f"{on_E * E} MPa"
    shear = labtool.evaluate(path, specimen)["shear"]
    assert shear["P_e_N"] == pytest.approx(euler, rel=0.01)
    assert shear["reliable"] is resolved


def test_an_eccentric_load_counts_in_the_factor(shared):
    path, specimen, _ = sample(shared, "computed", "eccentric")
    result = labtool.evaluate(path, specimen | {"bow": "0.464 mm"})
    assert result["southwell"]["k_c_G"] == pytest.approx(result["deformation"]["k_c_G"], rel=0.02)


@pytest.mark.parametrize("folder", ["measured", "measured-hard"])
def test_measured(cli, shared, folder):
    folder = shared / "recordings" / folder
    for name, entry in json.loads((folder / "expected.json").read_text()).items():
        found = cli("evaluate", folder / name, *entry["arguments"], "--json").json["southwell"]
        if entry["plausible_P_e_G_N"]:
            low, high = entry["plausible_P_e_G_N"]
            assert low <= found["P_e_G_N"] <= high, name
        else:
            assert not (found and found["reliable"]), name


def test_a_half_bridge(shared):
    found = labtool.evaluate(shared / "faults" / "bending-strain-alone.csv")["southwell"]
    assert found["P_e_G_N"] == pytest.approx(50e3, rel=0.005)
