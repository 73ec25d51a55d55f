"""The stored format. data/version-1 is simulated, and must open for ever as it is."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labtool.errors import LabtoolError
from labtool.number_rows import parse_rows
from labtool.present.notices import sentence
from labtool.recording.events import Event, parse_events
from labtool.recording.folder import open_recording
from labtool.recording.raw import RawFile
from tests.recording.build import columns, rig_of, writing

SAMPLE = Path(__file__).parent / "data" / "version-1"


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "copy")


def codes(folder):
    return [notice.code for notice in open_recording(folder).measurements().notices]


def test_format_version_1_opens():
    """From 1 s on, the sample's load rises by 10 kN/s, its deflection by 2 mm/s, and its
    strain falls by 500 µm/m a second. Its gauge factor was corrected from 2 to 2.5."""
    recording, found = open_recording(SAMPLE), columns(SAMPLE)
    assert recording.finished and recording.simulated
    assert (recording.specimen.id, recording.specimen.length) == ("A-01", 1800)
    assert recording.instruments["scanner"] == "simulated scanner"
    assert recording.rig.channels["load"].sensor.serial == "LC-1"
    assert codes(SAMPLE) == ["corrected"]
    time = found["time"]
    assert time == pytest.approx(sorted([*np.arange(21) / 10, 1.05]))
    assert found["load"] == pytest.approx(10 * time, abs=1e-6)
    assert found["deflection"][:-1] == pytest.approx(2 * time[:-1], abs=1e-6)
    assert found["strain"] == pytest.approx(-400 * time, abs=1e-3)
    assert time[found["dial"] == 2.1].tolist() == [1.05]
    assert np.isfinite(found["dial"]).sum() == 1


def test_cut_at_any_byte_a_recording_yields_its_whole_rows_and_invents_none(tmp_path):
    loads = [12.34, -5.678e-9, 1234567.0, np.nan, 0.1]
    with writing(tmp_path, rig_of(load=("a", 1))) as pen:
        pen.rows("a", np.arange(5) / 8, loads)
    path = tmp_path / "raw/1-a.csv"
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        # After a power cut, some file systems fill the rest with zeros.
        for padding in (b"", b"\0" * 20):
            path.write_bytes(whole[:size] + padding)
            rows = max(whole[:size].count(b"\n") - 1, 0)
            np.testing.assert_array_equal(columns(tmp_path)["load"], loads[:rows])


def test_an_event_log_cut_at_any_byte_yields_its_whole_events():
    whole = (SAMPLE / "events.jsonl").read_bytes()
    events, _ = parse_events(whole)
    for size in range(0, len(whole), 7):
        assert parse_events(whole[:size]) == (events[: whole[:size].count(b"\n")], 0)


@given(
    st.lists(st.binary(max_size=30) | st.text("0123456789,.-eNa[]", max_size=12).map(str.encode))
)
def test_rows_and_events_are_found_again_after_damage(junk):
    damage = b"".join(line + b"\n" for line in junk)
    rows, damaged = parse_rows(b"1,2,3\n" + damage + b"4,5,6\n", 3)
    assert (rows[0].tolist(), rows[-1].tolist()) == ([1, 2, 3], [4, 5, 6])
    assert len(rows) + damaged == 2 + damage.count(b"\n")
    event = Event(1.0, "note", "a\nb")
    assert parse_events(damage + event.to_line())[0] == (event,)


def test_an_endless_line_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr("labtool.recording.raw.CHUNK_BYTES", 100)
    path = tmp_path / "raw.csv"
    path.write_bytes(b"time_s,segment,input_1\n0,0," + b"1" * 5000 + b"\n1,0,7\n")
    file = RawFile(path, [1])
    assert [rows.values.tolist() for rows in file.chunks()] == [[[7]]]
    assert file.damaged_lines == 1


def test_a_changed_raw_file_is_a_warning(copy):
    path = copy / "raw/1-amplifier.csv"
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([*lines[:20], b"oops\n", *lines[21:]]))
    assert {"raw-changed", "damaged-rows"} <= set(codes(copy))


def edit_manifest(folder, **keys):
    path = folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | keys))


@pytest.mark.parametrize(
    ("harm", "told"),
    [
        (lambda f: edit_manifest(f, format_version=3), "install a newer labtool"),
        (lambda f: edit_manifest(f, instruments={}), "manifest.json is damaged"),
        (lambda f: (f / "manifest.json").write_text("{"), "manifest.json is damaged"),
        (lambda f: (f / "manifest.json").unlink(), "is not a recording"),
        (lambda f: (f / "raw/2-scanner.csv").unlink(), "2-scanner.csv: cannot be read"),
        (lambda f: (f / "raw/2-scanner.csv").write_text("a;b\n1;2\n"), "a spreadsheet saved over"),
        (lambda f: (f / "corrections.jsonl").write_text("{}\n"), "line 1 is damaged"),
    ],
)
def test_a_damaged_recording_is_refused_with_the_cause(copy, harm, told):
    harm(copy)
    with pytest.raises(LabtoolError, match=told):
        columns(copy)


def test_keys_and_events_of_a_later_labtool_are_passed_over(copy):
    edit_manifest(copy, weather="fine")
    with (copy / "events.jsonl").open("ab") as log:
        log.write(Event(5.0, "new-kind", "something").to_line())
    assert codes(copy) == ["corrected"]


def test_a_key_that_a_released_driver_named_in_an_event_is_read_as_plain_words():
    lost = Event(1.0, "instrument-lost", "it was lost. Check `time_unit`")
    note = Event(2.0, "note", "see `my_notes`")
    events, _ = parse_events(lost.to_line() + note.to_line())
    assert [event.message for event in events] == ["it was lost. Check time unit", "see `my_notes`"]


def test_a_correction_is_told_without_the_names_of_keys():
    (notice,) = open_recording(SAMPLE).measurements().notices
    assert "strain: sensor.gauge factor from 2.0 to 2.5" in sentence(notice)


def test_format_version_2_opens():
    """The sample reads 2 kN unloaded. It has 10 kN at 1 s, rising by 1 kN a second to 4 s, and
    is resumed a day after its start with 12 kN. Two rows of 77 kN waited in the port."""
    folder = SAMPLE.with_name("version-2")
    recording, found = open_recording(folder), columns(folder)
    assert recording.finished and recording.parts == 2 and codes(folder) == ["resumed"]
    assert found["time"].tolist() == [0.5, 1, 2, 3, 4, 86401, 86402]
    assert found["load"].tolist() == [0, 10, 11, 12, 13, 12, 12]


def test_a_released_recording_with_a_late_backlog_keeps_its_true_times(tmp_path):
    stamps = np.arange(1300) / 100
    with writing(tmp_path, rig_of(seconds=("a", 1))) as pen:
        for stamp in stamps[:600]:
            pen.block("a", [stamp], stamp, [stamp])
        pen.block("a", stamps[600:], 27.0, stamps[600:])
    assert columns(tmp_path)["time"] == pytest.approx(stamps, abs=0.001)
