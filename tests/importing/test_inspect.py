"""The `inspect` command, its flags, and import profiles."""

from pathlib import Path

import pytest

from labtool.errors import LabtoolError
from labtool.importing.profile import load_profile

IN_VOLTS = "Time [s],Load CH=2 [mV],LVDT,Deflection [mm]\n0,0,0,0\n1,500,20,\n2,1500,-50,3\n"
FLAGS = ["--load", "load ch=2", "--scale", "Load CH=2=5 kN/V", "--deflection", "3"]
FLAGS += ["--unit", "LVDT=0.01 mm"]


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "volts.csv"
    path.write_text(IN_VOLTS)
    return path


def test_json(cli, file):
    found = cli("inspect", file, "--json").json
    assert (found["rows"], found["simulated"]) == (3, False)
    assert found["columns"][3] == {
        "name": "Deflection [mm]",
        "unit": "mm",
        "role": "deflection",
        "min": 0,
        "max": 3,
        "missing": 1,
    }
    [warning] = found["warnings"]
    assert warning["code"] == "unknown-unit"
    assert '--scale "Load CH=2 [mV]=2.5 kN/mV"' in warning["message"]


def test_text_never_passes_on_terminal_codes(cli, file):
    file.write_text(IN_VOLTS.replace("LVDT", "\x1b[2J[bold]LVDT") * 3)
    printed = cli("inspect", file).out
    assert "9 rows" in printed and "[bold]LVDT" in printed and "Warning:" in printed
    assert "\x1b" not in printed


def test_once_a_column_is_named_only_named_columns_are_used(cli, file):
    found = cli("inspect", file, "--json", *FLAGS).json
    assert [(c["role"], c["unit"], c["max"]) for c in found["columns"]] == [
        (None, "s", 2),
        ("load", "kN", 7.5),
        ("deflection", "0.01 mm", 20),
        (None, "mm", 3),
    ]
    assert not found["warnings"]


def test_a_scale_alone_leaves_the_roles_to_the_names(read):
    found = read(IN_VOLTS, scale={"2": "-2,5 N/mV"})
    assert [channel.role for channel in found.channels] == ["time", "load", None, "deflection"]
    assert found.channels[1].in_internal_units().tolist() == [0, -1250, -3750]


def test_a_saved_profile_repeats_the_flags_and_a_flag_overrides_it(cli, file, tmp_path):
    profile = tmp_path / "rig.toml"
    by_flags = cli("inspect", file, "--json", *FLAGS, "--save-profile", profile).json
    assert cli("inspect", file, "--json", "--profile", profile).json == by_flags
    assert cli("inspect", file, "--json", *load_profile(profile).to_flags()).json == by_flags
    for column in ("Load CH=2", "2"):
        changed = cli("inspect", file, "--json", "--profile", profile, "--scale", f"{column}=2 N/V")
        assert changed.json["columns"][1]["max"] == pytest.approx(3)
    assert "already exists" in cli("inspect", file, *FLAGS, "--save-profile", profile).err


def test_a_profile_with_every_key(cli, file):
    header = "Čas [s];Cell [V];Left [mm];Right [mm];Foot [mm];Gauge;Jack [mm];Yoke [mm]"
    file.write_bytes(f"{header}\n1;1.000;3;4;5;6;7;8\n".encode("cp1250"))
    profile = Path(__file__).parent / "data/profile.toml"
    columns = cli("inspect", file, "--json", "--profile", profile).json["columns"]
    assert [(column["role"], column["max"]) for column in columns] == [
        ("time", 1),
        ("load", 5000),
        ("deflection", 3),
        ("deflection", -4),
        ("support", 5),
        ("strain", 6),
        ("travel", 7),
        ("local-deflection", 8),
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--load", "Force"], "no column is called 'Force'; columns: 1 'Time [s]', 2 'Load"),
        (["--load", "9"], "no column is called '9'"),
        (["--load", "2"], "--scale"),
        (["--deflection", "LVDT"], 'has no unit; give it like --unit "LVDT=mm"'),
        (["--deflection", "4", "--travel", "4"], "as deflection and as travel"),
        (["--unit", "kN"], "write it like --unit Load=kN"),
        (["--scale", "2=0"], "would erase"),
        (["--scale", "2=five"], "does not start with a number"),
        (["--scale", "2=5 kN/mm"], "does not suit its unit"),
        (["--scale", "4=2 kN/mm", "--deflection", "4"], "not a unit of length"),
        (["--scale", "2=1e308"], "too large"),
        (["--decimal", "dot"], "use point, comma"),
        (["--encoding", "klingon"], "unknown encoding"),
        (["--encoding", "utf-16"], "cannot be read as utf-16"),
        (["--profile", "absent.toml"], "absent.toml: cannot be read"),
    ],
)
def test_a_wrong_flag_is_explained(cli, file, flags, cause):
    outcome = cli("inspect", file, *flags)
    assert outcome.code == 1
    assert cause in outcome.err


@pytest.mark.parametrize(("mark", "load"), [("point", 4), ("comma", 4000)])
def test_the_decimal_flag_settles_a_doubt(read, mark, load):
    text = "Kraft [N];Weg [um]\n1.000;120\n4.000;600\n"
    with pytest.raises(LabtoolError, match=r"line 2, column 'Kraft.*1.000.*--decimal"):
        read(text)
    assert read(text, decimal=mark).channels[0].values[1] == load


@pytest.mark.parametrize(
    ("top", "simulated"),
    [
        ("Time (simulated) [s],Load [kN]", True),
        ("# SIMULATED data, seed 4\nTime [s],Load [kN]", True),
        ("Simulated,no\nTime [s],Load [kN]", False),
        ("Strut under simulated fire\nTime [s],Load [kN]", False),
    ],
)
def test_the_simulated_mark(read, top, simulated):
    found = read(f"{top}\n0,0\n1,2\n")
    assert found.simulated is simulated
    assert [channel.role for channel in found.channels] == ["time", "load"]


def test_a_list_of_specimens_is_not_asked_for_its_deflection(cli, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("Specimen,Length [mm],Width [mm],G0 [MPa]\nA,900,50,700\nB,1200,60,650\n")
    found = cli("inspect", path, "--json").json
    assert found["warnings"] == [] and found["lists"][0]["columns"]["G"] == "G0 [MPa]"
