"""Real files of other programs, against the answers that come with them."""

import json

import numpy as np
import pytest

from labtool.workflows.reading import read_measurements


def answers(folder):
    return json.loads((folder / "expected.json").read_text(encoding="utf-8")).items()


def test_rows_and_peak_load_of_every_export(cli, shared):
    for name, right in answers(shared / "exports"):
        found = cli("inspect", shared / "exports" / name, "--json").json
        loads = [column for column in found["columns"] if column["role"] == "load"]
        assert found["rows"] == right["rows"], name
        assert [(c["name"], c["unit"], max(-c["min"], c["max"])) for c in loads] == (
            [(right["load"], right["load_unit"], pytest.approx(right["max_abs_load"], 1e-12))]
            if right["load"]
            else []
        ), name
        assert "deflection" not in [column["role"] for column in found["columns"]], name


def test_first_row_of_every_export(shared):
    for name, right in answers(shared / "exports"):
        channels = read_measurements(shared / "exports" / name).channels
        for channel, cell in zip(channels, right["first_row"], strict=False):
            if cell in ("O/S+", -9.9e37, -1e6):
                assert np.isnan(channel.values[0]), name
            elif isinstance(cell, float):
                assert channel.values[0] == pytest.approx(cell, 1e-12), name


def test_the_damaged_bluehill_column(cli, shared):
    path = shared / "exports/instron_bluehill/comma_as_decimal_and_thousands.csv"
    [warning] = cli("inspect", path, "--json").json["warnings"]
    assert warning["code"] == "damaged-column"
    assert "'Displacement' is damaged from line 57" in warning["message"]


def test_computed_recordings_need_no_flags(shared):
    paths = list((shared / "recordings/computed").glob("*.csv"))
    assert paths
    for path in paths:
        found = read_measurements(path)
        roles = [channel.role for channel in found.channels]
        assert roles == ["time", "load", "deflection", "strain", "strain"], path
        assert not found.notices, path


def test_measured_recordings_need_no_flags_either(cli, shared):
    folder = shared / "recordings/measured"
    for name, right in answers(folder):
        flags = right["arguments"]
        named = {column: flag[2:] for flag, column in zip(flags[::2], flags[1::2], strict=True)}
        usual = {"time_s": "time", "lateral_deflection_in": "deflection", "load_lbf": "load"}
        for arguments in (flags, []):
            columns = cli("inspect", folder / name, "--json", *arguments).json["columns"]
            assert {c["name"]: c["role"] for c in columns if c["role"]} == (named or usual), name


def at(document, path):
    for part in path.split("."):
        document = document[int(part) if part.isdigit() else part]
    return document


def test_files_that_were_misread(cli, shared, monkeypatch):
    monkeypatch.chdir(shared / "faults")
    for name, case in answers(shared / "faults"):
        if name in ("sound.wav", "bending-strain-alone.csv"):  # tested with their evaluations
            continue
        outcome = cli(*case["run"], "--json")
        assert case.get("says", "") in outcome.out, name
        for path, right in case.get("want", {}).items():
            found = at(outcome.json, path)
            assert right[0] <= found <= right[1] if isinstance(right, list) else found == right, (
                name
            )
