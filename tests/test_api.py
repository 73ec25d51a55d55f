import math

import numpy as np
import pytest

import labtool
from labtool.config.examples import examples_folder

SPECIMEN = examples_folder() / "specimens" / "rectangle.toml"
# y = a·P/(P_cr − P), with a = 2 mm and P_cr = 50 kN.
LOAD = np.linspace(0, 45e3, 60)
DEFLECTION = 2 * LOAD / (50e3 - LOAD)


@pytest.fixture
def csv(tmp_path):
    path = tmp_path / "test.csv"
    np.savetxt(path, np.c_[LOAD / 1e3, DEFLECTION], "%.4f", ",", header="A [kN],B", comments="")
    return path


def test_the_public_names_are_these():
    names = ["LabtoolError", "__version__", "evaluate", "evaluate_readings", "predict", "read"]
    assert labtool.__all__ == [*names, "series", "sheet"]


def test_read_keeps_the_files_units_and_takes_a_profile(csv):
    table = labtool.read(csv, profile={"load": "A", "deflection": "B", "unit": {"B": "mm"}})
    assert table["A [kN]"].max() == 45
    assert table.attrs["units"] == {"A [kN]": "kN", "B": "mm"}
    assert table.attrs["roles"] == {"A [kN]": "load", "B": "deflection"}


def test_evaluate_gives_what_the_command_prints(csv, cli):
    profile = {"load": "A", "deflection": "B", "unit": {"B": "mm"}}
    result = labtool.evaluate(csv, SPECIMEN, profile=profile, choices={"window_N": [1e4, 4e4]})
    flags = ["--load", "A", "--deflection", "B", "--unit", "B=mm", "--window", "10kN", "40kN"]
    assert result == cli("evaluate", csv, "--specimen", SPECIMEN, *flags, "--json").json
    assert result["southwell"]["P_e_G_N"] == pytest.approx(50e3, rel=1e-3)


@pytest.mark.parametrize("deflection", [list(DEFLECTION), np.c_[DEFLECTION, -DEFLECTION]])
def test_readings_in_memory_may_have_one_sensor_or_several(deflection):
    southwell = labtool.evaluate_readings(load_N=LOAD, deflection_mm=deflection)["southwell"]
    assert southwell["P_e_G_N"] == pytest.approx(50e3, rel=1e-3)
    assert southwell["a_mm"] == pytest.approx(2, rel=1e-2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"deflection_mm": DEFLECTION[1:]}, "deflection_mm has 59 rows"),
        ({"strain": ["high", "low"]}, "strain must hold numbers"),
        ({"load_N": 5}, "load_N must be a list"),
        ({"load_N": np.c_[LOAD, LOAD]}, "load_N must be one column"),
        ({"choices": {"window": [1, 2]}}, "unknown key 'window'; use window_N"),
        ({"specimen": {"lenght": "2 m"}}, "lenght"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(labtool.LabtoolError, match=message):
        labtool.evaluate_readings(**{"load_N": LOAD, **arguments})


def test_predict_takes_a_file_or_its_keys(cli):
    assert labtool.predict(SPECIMEN) == cli("theory", SPECIMEN, "--json").json
    rod = {
        "length": "1 m",
        "ends": "pinned-pinned",
        "section": {"shape": "circle", "diameter": "10 mm"},
        "material": {"E": "200 GPa", "G": "80 GPa", "f_c": "235 MPa"},
    }
    euler = math.pi**2 * 200e3 * (math.pi * 10**4 / 64) / 1000**2
    assert labtool.predict(rod)["measured"]["P_e_N"] == pytest.approx(euler)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: labtool.evaluate(LOAD), "file: got a ndarray; .* evaluate_readings"),
        (lambda: labtool.read(["a.csv", "b.csv"]), "file: got a list"),
        (lambda: labtool.read("a.csv", profile=["load"]), "profile: got a list"),
        (lambda: labtool.predict(1800), "specimen: .* or a dictionary"),
    ],
)
def test_what_is_no_path_is_named(call, message):
    with pytest.raises(labtool.LabtoolError, match=message):
        call()
