"""What goes wrong for people who log instruments, as it shows in a recording."""

import contextlib
import gc
import re
import sys
import tracemalloc

import numpy as np
import pytest

from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import OpenScaleEmulator, TextStreamEmulator
from labtool.acquisition import feed, zeroing
from labtool.recording.folder import open_recording
from tests.acquisition.harness import (
    Printer,
    column,
    load_rig_on,
    recording,
    wait_for,
    warnings_of,
)
from tests.drivers.support import Pty
from tests.drivers.test_shared_and_slow import second_reader


def steady(value):
    return lambda times: np.full((len(times), 1), value)


def test_the_file_holds_what_the_instrument_sent_and_the_screen_showed(tmp_path):
    random = np.random.default_rng(1)
    sent = random.normal(size=5000) * 10.0 ** random.integers(-12, 12, 5000)
    with Printer(*sent.tolist()) as device, recording(load_rig_on(device), tmp_path) as viewer:
        viewer.until_rows(5000)
    assert column(tmp_path).tolist() == sent.tolist()
    assert viewer.rows["load"].tolist() == (sent * 1e3).tolist()
    for file, place in (("raw/1-amplifier.csv", 2), ("calibrated.csv", 1)):
        lines = (tmp_path / file).read_text().splitlines()[1:]
        assert [float(line.split(",")[place]) for line in lines] == sent.tolist()


def test_a_pulled_cable_is_an_alarm_and_a_gap_while_the_other_instrument_goes_on(tmp_path):
    with (
        LoopbackServer(TextStreamEmulator(steady(5.0), rate=200)) as cell,
        LoopbackServer(TextStreamEmulator(steady(2.0), rate=200)) as lvdt,
    ):
        rig = load_rig_on(
            cell,
            instruments={"gauge": {"driver": "text-stream", "port": lvdt.serial_url}},
            channels={"y": {"instrument": "gauge", "input": 1, "role": "deflection", "unit": "mm"}},
        )
        with recording(rig, tmp_path) as viewer:
            viewer.until_rows(20)
            cell.unplug()
            lost = viewer.event("instrument-lost")
            viewer.until_rows(viewer.update.instruments["gauge"].rows + 60, "gauge")
            assert np.isnan(viewer.update.latest["load"])
            assert viewer.update.latest["y"] == 2
            cell.plug_in()
            back = viewer.event("connected", 3)
            viewer.until_rows(viewer.update.instruments["amplifier"].rows + 40)
    assert lost.alarm and lost.data["instrument"] == "amplifier"
    time, load = column(tmp_path, "time"), column(tmp_path)
    in_gap = (time > lost.time) & (time < lost.time + 0.2)
    assert np.isnan(load[in_gap]).all()
    assert np.count_nonzero(column(tmp_path, "y")[time > lost.time] == 2) >= 60
    assert np.count_nonzero(load[time > back.time] == 5) >= 30
    assert "instrument-lost" in warnings_of(tmp_path)
    assert not {"zero-shift", "fracture"} & set(viewer.codes)


def test_a_device_that_tares_itself_on_reconnecting_does_not_shift_the_zero_unnoticed(tmp_path):
    weight = [0.0]
    scale = OpenScaleEmulator(lambda times: np.full((len(times), 1), weight[0]), rate=100)
    with LoopbackServer(scale) as device:
        rig = load_rig_on(
            device, instrument={"preset": "openscale"}, load={"input": 2, "unit": "N"}
        )
        with recording(rig, tmp_path, zero=True) as viewer:
            viewer.event("zero")
            weight[0] = 40.0
            viewer.until_rows(viewer.update.instruments["amplifier"].rows + 50)
            device.drop_client()
            shift = viewer.event("zero-shift")
    assert shift.alarm
    assert re.search(
        r"(40|39\.9)\S* N before a gap and 0 N after", warnings_of(tmp_path)["zero-shift"]
    )
    assert "fracture" not in viewer.codes


@pytest.mark.parametrize("spike", [900.0, -900.0, 0.0])
def test_a_lone_spike_sets_no_peak_trips_no_limit_and_ends_no_test(tmp_path, spike):
    loads = [*np.linspace(0, 10, 50).tolist(), 10.0, spike, 10.0, 10.0]
    with Printer(*loads) as device:
        rig = load_rig_on(
            device,
            load={"limit": "20 kN", "sensor": {"range": "50 kN"}},
            fracture={"stop_after": "0.001 s"},
        )
        with recording(rig, tmp_path) as viewer:
            viewer.until_rows(len(loads))
            assert viewer.update.peak_load == 10_000
            assert viewer.update.state == "recording"
    assert not [event for event in viewer.events if event.alarm]
    assert column(tmp_path).tolist() == loads


def test_an_overload_marker_is_a_missing_value_with_a_warning(tmp_path):
    with (
        Printer(1, 2, 3, "9.9E+37", 5) as device,
        recording(load_rig_on(device), tmp_path) as viewer,
    ):
        viewer.until_rows(5)
    np.testing.assert_array_equal(column(tmp_path), [1, 2, 3, np.nan, 5])
    assert "overload" in warnings_of(tmp_path)


def test_a_garbled_line_is_a_warning_but_joining_a_stream_is_none(tmp_path, monkeypatch):
    with Printer("Hello", 1, 2, 3) as device, recording(load_rig_on(device), tmp_path) as viewer:
        assert "dropped" in viewer.event("stream-joined").message
        assert "dropped-bytes" not in warnings_of(tmp_path)
        monkeypatch.setattr("labtool.acquisition.logbook._JOINING", 0)
        device.print("4?!", 5)
        viewer.until_rows(4)
    assert column(tmp_path).tolist() == [1, 2, 3, 5]
    assert "dropped-bytes" in warnings_of(tmp_path)


def test_a_running_recording_can_be_read_and_files_held_open_do_not_stop_it(tmp_path, cli):
    folder = tmp_path / "test"
    with Printer(1, 2, 3) as device, recording(load_rig_on(device), folder) as viewer:
        viewer.until_rows(3)
        assert cli("export", folder, folder / "calibrated.csv").code == 0
        with (folder / "raw/1-amplifier.csv").open(), (folder / "events.jsonl").open():
            found = cli("inspect", folder, "--json").json
            assert found["rows"] == 3
            assert "unfinished" in [warning["code"] for warning in found["warnings"]]
            device.print(4, 5)
            viewer.until_rows(5)
    assert column(folder).tolist() == [1, 2, 3, 4, 5]
    assert len((folder / "calibrated.csv").read_text().splitlines()) == 6


def test_a_spreadsheet_that_locks_the_calibrated_file_costs_no_reading(tmp_path, monkeypatch, cli):
    def locked(*_):
        raise PermissionError(13, "it is being used by another process")

    with monkeypatch.context() as windows:
        windows.setattr("pathlib.Path.replace", locked)
        with Printer(1, 2, 3) as device, recording(load_rig_on(device), tmp_path) as viewer:
            viewer.until_rows(3)
    assert "The readings are safe" in viewer.event("export-failed").message
    assert open_recording(tmp_path).finished
    assert cli("stop", tmp_path).code == 0
    assert len((tmp_path / "calibrated.csv").read_text().splitlines()) == 4


def test_memory_is_flat_over_a_long_test(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "RECENT_VALUES", 4000)
    monkeypatch.setattr(feed, "HISTORY_ROWS", 1000)
    batch, held = [f"{n % 7}" for n in range(5000)], []
    with Printer(1, 2, 3) as device, recording(load_rig_on(device), tmp_path) as viewer:
        tracemalloc.start()
        try:
            for number in range(1, 13):
                device.print(*batch)
                viewer.until_rows(3 + number * len(batch))
                viewer.rows.clear()
                held.append(tracemalloc.get_traced_memory()[0])
        finally:
            tracemalloc.stop()
    # Keeping one number of each row would add 40 kB with each batch.
    assert min(held[-3:]) - max(held[1:4]) < 100_000


def test_many_specimens_in_one_sitting_leave_no_reader_or_recorder_behind(tmp_path):
    def leftovers():
        gc.collect()
        kinds = ("Recorder", "Feed", "Reader", "Spool")
        return sum(type(thing).__name__ in kinds for thing in gc.get_objects())

    before = leftovers()
    for number in range(3):
        with Printer(1, 2, 3) as device, recording(load_rig_on(device), tmp_path / str(number)):
            pass
    wait_for(lambda: leftovers() <= before, seconds=20)


def test_stale_rows_set_no_zero_and_no_peak(tmp_path):
    emulator = TextStreamEmulator(lambda times: np.full((len(times), 1), 2.0))
    unasked, stale = emulator.unasked, []
    connected = emulator.connected
    emulator.connected = lambda: (connected(), stale.append(b"\n" + b"77\n" * 20_000))
    emulator.unasked = lambda: (stale.pop() if stale else b"") + unasked()
    with (
        LoopbackServer(emulator) as device,
        recording(load_rig_on(device), tmp_path, zero=True) as viewer,
    ):
        seen = viewer.event("set-aside").time
        viewer.until(lambda update: update.zeroed and update.now > seen + 2)
    assert viewer.update.peak_load == 0 and set(column(tmp_path)) == {0}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a port")
def test_lines_that_a_second_reader_breaks_never_become_values(tmp_path):
    line = Pty(TextStreamEmulator(lambda times: np.full((len(times), 1), 123456)), tmp_path / "tty")
    line.piece, folder = 2, tmp_path / "out"
    line.plug_in()
    with contextlib.ExitStack() as stack:
        stack.callback(line.unplug)
        rig = load_rig_on(Printer(), instrument={"port": line.port})
        with recording(rig, folder) as viewer:
            viewer.until_rows(10)
            thief = second_reader(stack, line.port)
            assert f"process {thief.pid}" in viewer.event("instrument-lost").message
            thief.kill()
            viewer.event("connected", 2)
            viewer.until_rows(viewer.update.instruments["amplifier"].rows + 10)
    assert set(column(folder)) == {123456}


def test_a_zero_waits_for_a_slow_device(tmp_path, monkeypatch):
    monkeypatch.setattr(zeroing, "PATIENCE", 0.05)
    with Printer(1, 1, 1) as device, recording(load_rig_on(device), tmp_path) as viewer:
        viewer.until_rows(3)
        viewer.acquisition.zero()
        began = viewer.until(lambda update: update.zeroing).now
        viewer.until(lambda update: update.now > began + 0.5)
        device.print(2)
        assert viewer.event("zero").data["raw"] == {"amplifier": {"1": 2}}
    assert "zero-failed" not in viewer.codes
