"""Tests solved by OpenSees, and real ones from teaching labs."""

import json

import pytest


def test_computed(cli, shared):
    folder = shared / "recordings" / "computed"
    truths = json.loads((folder / "truth.json").read_text())
    for name, truth in truths.items():
        result = cli("evaluate", folder / f"{name}.csv", "--specimen", folder, "--json").json
        found = result["southwell"]
        assert bool(found and found["reliable"]) == truth["evaluable"], name
        if not truth["evaluable"]:
            continue
        assert found["P_e_G_N"] == pytest.approx(truth["P_e_G_N"], rel=0.005), name
        assert found["interval_N"][0] < truth["P_e_G_N"] < found["interval_N"][1], name
        if truth["k_c_G"]:
            factors = [found["k_c_G"], result["deformation"]["k_c_G"]]
            assert factors == pytest.approx([truth["k_c_G"]] * 2, rel=0.02), name


def test_measured(cli, shared):
    folder = shared / "recordings" / "measured"
    for name, entry in json.loads((folder / "expected.json").read_text()).items():
        found = cli("evaluate", folder / name, *entry["arguments"], "--json").json["southwell"]
        if entry["plausible_P_e_G_N"]:
            low, high = entry["plausible_P_e_G_N"]
            assert low <= found["P_e_G_N"] <= high, name
        else:
            assert not (found and found["reliable"]), name
