"""Creep tests, on readings made from φ = c·tⁿ with a swing of humidity."""

import json

import numpy as np
import pytest

from labtool.config.examples import examples_folder
from labtool.config.rig import load_rig
from labtool.simulation.creeping import CreepingBeam
from labtool.specimen.model import load_specimen
from labtool.workflows.evaluate import evaluate_test
from tests.sheets.samples import text_of

W_INST, C, N, LOAD = 8.0, 0.05, 0.27, 12.0  # mm; t in hours; kN
LOADED_AT, YEAR = 0.25, 8766.0
HOURS = np.concatenate([np.arange(0, 1, 1 / 60), np.arange(1, YEAR, 6.0)])
SPECIMEN = """test = "creep"
length = "3 m"
section = { shape = "rectangle", width = "80 mm", depth = "160 mm" }
material = { class = "C24" }
"""


def phi(hours):
    return C * np.maximum(hours - LOADED_AT, 0) ** N


def logged(hours=HOURS):
    noise = np.random.default_rng(1).normal(size=(2, len(hours)))
    share, season = np.clip((hours - 0.1) / (LOADED_AT - 0.1), 0, 1), np.sin(hours / 1395)
    return {
        "Time [h]": hours,
        "Load [kN]": LOAD * share + 0.005 * noise[0],
        "Deflection [mm]": W_INST * share * (1 + phi(hours) + 0.01 * season) + 0.004 * noise[1],
        "Temperature [°C]": 20 + 3 * season,
        "Humidity [%]": 55 + 10 * season,
    }


@pytest.fixture
def creep(cli, tmp_path):
    def run(columns, *flags, specimen=SPECIMEN):
        data, toml = tmp_path / "creep.csv", tmp_path / "creep.toml"
        table = np.column_stack(list(columns.values()))
        np.savetxt(
            data, table, "%.6f", ",", header=",".join(columns), comments="", encoding="utf-8"
        )
        toml.write_text(specimen)
        return cli("creep", data, "--specimen", toml, "--json", *flags).json

    return run


def without(columns, name):
    return {key: values for key, values in columns.items() if key != name}


def codes(result):
    return {notice["code"] for notice in result["warnings"] + result["preparation"]}


def holds(found, truth, unit=""):
    low, high = found[f"interval{unit}"]
    return found["reliable"] and low <= truth <= high


def turned(columns):
    return (
        columns
        | {name: -columns[name] for name in ("Load [kN]",)}
        | {"Deflection [mm]": 31 - columns["Deflection [mm]"]}
    )


@pytest.mark.parametrize("change", [dict, turned, lambda columns: without(columns, "Load [kN]")])
def test_a_year_gives_the_coefficient_and_its_law(creep, change):
    result = creep(change(logged()))
    assert result["instantaneous"]["value_mm"] == pytest.approx(W_INST, rel=0.025)
    assert holds(result["instantaneous"], W_INST, "_mm")
    assert holds(result["creep_coefficient"], phi(HOURS[-1]))
    assert result["power_law"]["exponent"] == pytest.approx(N, abs=0.03)
    far = result["at_50_years"]
    assert far["value"] == pytest.approx(phi(50 * YEAR), rel=0.12)
    assert far["extrapolated"] and not far["reliable"]
    assert result["k_def"] == {"1": 0.6, "2": 0.8, "3": 2.0}
    assert result["humidity_range_percent"] == pytest.approx([45, 65], abs=0.1)
    assert result["temperature_range_C"] == pytest.approx([17, 23], abs=0.1)


def test_a_stated_zero_of_the_load_is_taken_off(creep):
    columns = logged()
    columns["Load [kN]"] += 3
    result = creep(columns, "--load-zero", "3kN")
    assert result["peak_load_N"] == pytest.approx(1e3 * LOAD, rel=1e-3)
    assert holds(result["creep_coefficient"], phi(HOURS[-1]))


def test_a_table_read_by_hand(creep):
    days = np.array([0, 0, 1 / 24, 1, 2, 7, 14, 30, 60, 120])
    deflection = np.round(W_INST * (1 + C * (24 * days) ** N), 2) * (np.arange(len(days)) > 0)
    result = creep({"Time [days]": days, "Deflection [mm]": deflection})
    assert result["instantaneous"]["value_mm"] == W_INST
    assert result["creep_coefficient"]["value"] == pytest.approx(C * 2880**N, abs=0.002)
    assert result["creep_coefficient"]["reliable"]


def test_a_gap_is_noted_and_an_unloading_is_left_out(creep):
    columns = logged(HOURS[(HOURS < 2000) | (HOURS > 2240)])
    off = columns["Time [h]"] > 6000
    columns["Load [kN]"][off] = 0
    columns["Deflection [mm]"][off] -= W_INST
    for readings in (columns, without(columns, "Load [kN]")):
        result = creep(readings)
        assert holds(result["creep_coefficient"], phi(6000))
        assert {"gaps", "unloading"} <= codes(result)


def moved_sensor(columns):
    columns["Deflection [mm]"][900:] += 2


def sagging_load(columns):
    columns["Load [kN]"][200:600] *= 0.8


def begun_under_load(columns):
    columns.update({name: values[40:] for name, values in columns.items()})


def begun_under_weights(columns):
    begun_under_load(columns)
    del columns["Load [kN]"]


@pytest.mark.parametrize(
    ("fault", "code"),
    [
        (moved_sensor, "jump"),
        (sagging_load, "load-varies"),
        (begun_under_load, "no-zero"),
        (begun_under_weights, "no-zero"),
    ],
)
def test_a_fault_is_named_and_nothing_is_extrapolated(creep, fault, code):
    fault(columns := logged())
    result = creep(columns)
    assert code in codes(result)
    assert not result["creep_coefficient"]["reliable"] and result["at_50_years"] is None


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("walks", [False, True])
def test_noise_is_never_reliable(creep, seed, walks):
    noise = np.random.default_rng(seed).normal(size=(2, len(HOURS)))
    load, deflection = noise.cumsum(axis=1) if walks else noise
    columns = {"Time [h]": HOURS, "Load [kN]": load, "Deflection [mm]": deflection}
    result = creep(without(columns, "Load [kN]") if seed % 2 else columns)
    assert not any(
        result[key] and result[key]["reliable"] for key in ("instantaneous", "creep_coefficient")
    )


def test_the_sheet_marks_the_extrapolation_beside_the_stated_class(creep, tmp_path):
    result = creep(
        logged(), "--out", tmp_path / "s.pdf", specimen=SPECIMEN + "creep.service_class = 2"
    )
    assert result["k_def"] == {"2": 0.8}
    text = text_of(tmp_path / "s.pdf")
    assert all(
        words in text
        for words in (
            "Creep test sheet",
            "EXTRAPOLATED",
            "Service class",
            "Climate",
            "2 Load [kN] load kN",
        )
    )


def test_a_series_sums_up_tests_with_dead_weights(creep, cli, tmp_path):
    found = creep(without(logged(), "Load [kN]"))["creep_coefficient"]["value"]
    (group,) = cli("series", tmp_path / "creep.csv", "--json").json["groups"]
    assert group["creep_coefficient"]["mean"] == pytest.approx(found)


def test_the_outside_sample(cli, shared):
    folder = shared / "recordings" / "companion"
    wanted = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["creep.csv"]["want"]
    result = cli(
        "evaluate", folder / "creep.csv", "--specimen", folder / "creep.toml", "--json"
    ).json
    for path, (low, high) in wanted.items():
        name, key = path.split(".")
        assert low <= result[name][key] <= high and result[name]["reliable"]


def test_the_simulated_rig_gives_its_true_values():
    specimen = load_specimen(examples_folder() / "specimens" / "demo-creep.toml")
    beam, time = CreepingBeam(specimen), np.arange(-1, 20, 0.005)
    load = np.interp(time, *np.transpose(beam.strokes)) * beam.breaking_load
    rig = load_rig(examples_folder() / "rigs" / "simulated-creep.toml")
    found = evaluate_test(beam.measurements(rig, time, load), specimen).result.findings.values()
    # A load of 0.3 of 4·f_c·W/L bends the beam by F·L³/(48·EI) + 1.2·F·L/(4·G·A).
    force = 0.3 * 4 * 21 * (80 * 160**2 / 6) / 3000
    bent = force * (3000**3 / (4 * 11_000 * 80 * 160**3) + 0.3 * 3000 / (690 * 80 * 160))
    assert [each.estimate.value for each in found] == pytest.approx([bent, 0.55], rel=0.05)
