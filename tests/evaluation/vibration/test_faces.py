"""Vibration tests through the commands, the sheets and the series."""

import json
import re

import numpy as np
import pytest
from scipy.io import wavfile

from labtool.config.examples import examples_folder
from labtool.config.toml_file import toml_text
from tests.evaluation.vibration.taps import BEAM, FREE, P_E_G, PINNED, ringing, under_load
from tests.sheets.samples import text_of


def write_table(path, channels):
    header = ",".join(channels)
    np.savetxt(path, np.transpose([*channels.values()]), "%.4f", ",", header=header, comments="")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate("ab"):
        time, (one, two) = ringing(PINNED, at=(0.25, 0.6), seed=seed)
        write_table(f"{name}.csv", {"Time [s]": time, "Acc 1 [g]": one, "Acc 2 [g]": two})
        (tmp_path / f"{name}.toml").write_text(toml_text(BEAM | {"id": name}), encoding="utf-8")
        sound = ringing(FREE, rate=8000, seed=seed)[1][0]
        wavfile.write(f"sound-{name}.wav", 8000, (8000 * sound).astype(np.int16))
    return tmp_path


@pytest.mark.parametrize("name", ["vibration.csv", "tap-1.wav", "tap-2.wav"])
def test_the_shared_recordings(cli, shared, monkeypatch, name):
    monkeypatch.chdir(shared / "recordings/companion")
    case = json.loads((shared / "recordings/companion/expected.json").read_text("utf-8"))[name]
    document = cli(*case["run"], "--json").json
    assert document["reliable"]
    for path, (low, high) in case["want"].items():
        value = document
        for key in path.split("."):
            value = value[int(key) if key.isdigit() else key]
        assert low <= value <= high, path


@pytest.mark.parametrize("command", ["vibration", "evaluate"])
def test_a_sound_needs_no_specimen(cli, folder, command):
    document = cli(command, "sound-a.wav", "--json").json
    assert [mode["frequency_Hz"] for mode in document["modes"]] == pytest.approx(FREE, rel=1e-3)
    assert document["dominant_frequency_Hz"] == pytest.approx(FREE[0], rel=1e-3)
    assert document["E"] is None and document["material"] == {"E_MPa": None, "G_MPa": None}


def test_one_tap_predicts_a_column_and_is_marked_dynamic_everywhere(cli, folder):
    run = cli("vibration", "a.csv", "--specimen", "a.toml", "--out", "a.json", "--out", "a.pdf")
    assert "Dynamic E" in run.out
    assert all(words in text_of(folder / "a.pdf") for words in ("Dynamic G", "Mode shapes", "βL"))
    material = {"class": "C30", "results": ["a.json"]}
    column = {key: BEAM[key] for key in ("length", "section")} | {"material": material}
    (folder / "column.toml").write_text(toml_text(column), encoding="utf-8")
    theory = cli("theory", "column.toml", "--json").json
    assert theory["measured"]["P_e_G_N"] == pytest.approx(P_E_G, rel=2e-3)
    assert "dynamic-properties" in [warning["code"] for warning in theory["warnings"]]
    assert "dynamic E" in cli("theory", "column.toml").out
    assert cli("sheet", "--specimen", "column.toml", "--out", "blank.pdf").code == 0
    assert "dynamic E" in text_of(folder / "blank.pdf")
    load = np.linspace(0, 0.6, 30) * P_E_G
    write_table("c.csv", {"Load [N]": load, "Deflection [mm]": 5 * load / (P_E_G - load)})
    tested = cli("evaluate", "c.csv", "--specimen", "column.toml", "--json").json
    assert "dynamic-properties" in [warning["code"] for warning in tested["warnings"]]


def test_a_static_value_goes_before_a_dynamic_one(cli, folder):
    from labtool.specimen.tested_properties import tested_properties as properties

    cli("vibration", "a.csv", "--specimen", "a.toml", "--out", "a.json")
    (folder / "c.json").write_text('{"test": "compression", "material": {"E_MPa": 9000}}')
    table = properties([folder / "a.json", folder / "c.json"], "material")
    assert (table["E"], table["dynamic"]) == ("9000 MPa", ["G"])


def test_taps_under_load_from_a_file(cli, folder):
    time, sensor, load = (channel.values for channel in under_load((0, 0.2, 0.35, 0.5)).channels)
    write_table("p.csv", {"Time [s]": time, "Load [N]": load, "Acceleration [m/s2]": sensor})
    document = cli("evaluate", "p.csv", "--specimen", "a.toml", "--plots", "plots", "--json").json
    assert document["P_e_G"]["value_N"] == pytest.approx(P_E_G, rel=5e-3)
    assert len(document["under_load"]["levels"]) == 4
    assert (folder / "plots/p-frequency-load.png").exists()


def test_the_blank_sheet_gives_the_frequencies_to_expect(cli, folder):
    known = BEAM | {"material": {"E": "11000 MPa", "G": "690 MPa"}}
    (folder / "known.toml").write_text(toml_text(known), encoding="utf-8")
    assert cli("sheet", "--specimen", "known.toml", "--out", "blank.pdf").code == 0
    assert "19.3 Hz, 74.1 Hz and 156 Hz" in text_of(folder / "blank.pdf")


def test_a_rig_with_a_load_cell_gets_a_load_not_to_exceed(cli, folder):
    rig = examples_folder() / "rigs/simulated-vibration.toml"
    assert cli("sheet", "--specimen", "a.toml", "--rig", rig, "--out", "blank.pdf").code == 0
    limit = re.search(r"not to exceed: ([\d.]+) kN", text_of(folder / "blank.pdf"))
    # Unbraced, it would buckle the other way long before half of P_e^G.
    other_axis = np.pi**2 * 12000 * 220 * 100**3 / 12 / 5100**2
    assert other_axis / 2 < 1e3 * float(limit[1]) < other_axis


def test_a_series_sums_up_dynamic_values_under_their_own_name(cli, folder):
    (group,) = cli("series", "a.csv", "b.csv", "--out", "series", "--json").json["groups"]
    assert group["dynamic_E"]["mean_MPa"] == pytest.approx(11000, rel=2e-3)
    assert not group.get("E")
    (sounds,) = cli("series", "sound-a.wav", "sound-b.wav", "--json").json["groups"]
    assert sounds["dominant_frequency"]["mean_Hz"] == pytest.approx(FREE[0], rel=1e-3)
