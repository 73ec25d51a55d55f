import csv
import shutil

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from drivers.base import SIMULATED
from labtool.config.toml_file import write_toml
from labtool.recording.export import export
from labtool.recording.folder import open_recording
from labtool.recording.raw import RawFile
from tests.recording.build import columns, rig_of, writing
from tests.recording.test_format import SAMPLE


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "copy")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_csv_and_xlsx_hold_the_measurements(tmp_path, cli):
    for name, *flags in (["a.csv"], ["b.csv", "--decimal-comma"], ["c.xlsx"]):
        assert "Saved 22 rows" in cli("export", SAMPLE, tmp_path / name, *flags).out
    expected = np.column_stack(list(columns(SAMPLE).values()))
    found = np.genfromtxt(tmp_path / "a.csv", delimiter=",", skip_header=1)
    np.testing.assert_array_equal(found, expected)
    plain = (tmp_path / "a.csv").read_text()
    assert (tmp_path / "b.csv").read_text() == plain.replace(",", ";").replace(".", ",")
    with CalamineWorkbook.from_path(tmp_path / "c.xlsx") as book:
        rows = book.get_sheet_by_name("Readings").to_python()
        assert ["Data", "simulated"] in book.get_sheet_by_name("About").to_python()
    assert [row[1] for row in rows[1:]] == pytest.approx(expected[:, 1])
    assert all(cli("inspect", path, "--json").json["simulated"] for path in tmp_path.iterdir())


def test_an_emulator_marks_a_recording_whose_rig_does_not(tmp_path, cli):
    with writing(tmp_path / "test", rig_of(load=("a", 1))) as pen:
        pen.event(0.0, "connected", instrument="a", identity=f"HBM,Spider8,{SIMULATED}")
        pen.rows("a", [0.0, 0.1, 0.2], [1, 2, 3])
    cli("export", tmp_path / "test", tmp_path / "out.csv")
    assert cli("inspect", tmp_path / "out.csv", "--json").json["simulated"]


def test_export_overwrites_nothing_unasked_and_never_a_raw_file(copy, cli):
    before = contents(copy)
    assert "already exists" in cli("export", copy, copy / "calibrated.csv").err
    assert "never replaced" in cli("export", copy, copy / "raw/1-amplifier.csv", "--overwrite").err
    assert ".csv or .xlsx" in cli("export", copy, copy / "manifest.json", "--overwrite").err
    assert contents(copy) == before


def test_a_channel_name_is_no_formula_and_an_instrument_name_no_path(tmp_path, cli):
    with writing(tmp_path / "test", rig_of(**{"=1+1": ("../up", 1)})) as pen:
        pen.rows("../up", [0.0], [1.0])
    cli("export", tmp_path / "test", tmp_path / "out.csv")
    assert next(csv.reader((tmp_path / "out.csv").read_text().splitlines()))[1] == "'=1+1"
    assert [path.name for path in (tmp_path / "test/raw").iterdir()] == ["1-up.csv"]


def test_a_correction_changes_the_values_and_is_on_record_while_the_raw_files_stay(copy, cli):
    before, old = contents(copy), columns(copy)
    flags = ("--set", "load.sensor.capacity=100 kN", "--set", "deflection.invert=true")
    assert cli("correct", copy, *flags, "--reason", "wrong cell").code == 0
    new = columns(copy)
    assert new["load"] == pytest.approx(2 * old["load"])
    assert new["deflection"] == pytest.approx(-old["deflection"], nan_ok=True)
    assert new["strain"] == pytest.approx(old["strain"])
    changed = {path.name for path, data in contents(copy).items() if data != before[path]}
    assert changed == {"corrections.jsonl", "calibrated.csv"}
    told = cli("inspect", copy, "--json").json["warnings"][1]["message"]
    assert "wrong cell" in told and "sensor.capacity from 50000 N to 100000 N" in told


def test_a_rig_file_can_swap_two_inputs_back(tmp_path, cli):
    with writing(tmp_path / "test", rig_of(left=("a", 1), right=("a", 2))) as pen:
        pen.rows("a", [0.0], [[10, 20]])
    write_toml(tmp_path / "rig.toml", rig_of(left=("a", 2), right=("a", 1)).to_mapping())
    assert cli("correct", tmp_path / "test", tmp_path / "rig.toml").code == 0
    assert columns(tmp_path / "test")["left"].tolist() == [20]
    assert open_recording(tmp_path / "test").manifest.rig.channels["left"].input == 1


@pytest.mark.parametrize(
    ("setting", "told"),
    [
        ("lod.invert=true", "did you mean 'load'"),
        ("load", "CHANNEL.KEY=VALUE"),
        ("load.sensor.capacty=5 kN", "did you mean 'capacity'"),
        ("load.sensor.capacity=50000 N", "already has"),
        ("load.sensor.Capacity=50000 N", "already has"),
        ("load.input=3", "same instruments and inputs"),
        ("load.unit=V", "need the supply"),
    ],
)
def test_a_correction_that_cannot_work_changes_nothing(copy, cli, setting, told):
    before = contents(copy)
    assert told in cli("correct", copy, "--set", setting).err
    assert contents(copy) == before


@pytest.mark.parametrize("name", ["rows.csv", "rows.xlsx"])
def test_one_instrument_is_read_once_and_its_damage_is_still_told(tmp_path, monkeypatch, name):
    with writing(tmp_path / "test", rig_of(load=("a", 1))) as pen:
        pen.rows("a", [1, 2, 3], [10, 20, 30])
    (raw,) = (tmp_path / "test" / "raw").iterdir()
    raw.write_bytes(raw.read_bytes().replace(b"20.0", b"2?.0"))
    passes, chunks = [], RawFile.chunks
    monkeypatch.setattr(RawFile, "chunks", lambda file: passes.append(file) or chunks(file))
    rows, notices = export(open_recording(tmp_path / "test"), tmp_path / name, repr)
    assert (rows, len(passes)) == (2, 1)
    assert [notice.code for notice in notices] == ["raw-changed", "damaged-rows"]
