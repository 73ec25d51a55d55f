"""Standby, zero, limits, fracture, notes and typed readings."""

import numpy as np
import pytest

from drivers.base import Incident
from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.acquisition.reader import Reader
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.recording.folder import open_recording
from tests.acquisition.harness import Printer, column, load_rig_on, recording, warnings_of

DIAL = {"manual": True, "role": "deflection", "unit": "0.01 mm"}


class Dial(LoopbackServer):
    """Streams whatever `value` is."""

    def __init__(self, value):
        super().__init__(TextStreamEmulator(lambda t: np.full((len(t), 1), self.value), rate=200))
        self.value = value


def show(viewer, device, value, shown):
    device.value = value
    viewer.until(lambda update: update.latest["load"] == pytest.approx(shown))
    viewer.until_rows(viewer.update.instruments["amplifier"].rows + 10)


def test_zero_is_an_event_and_the_raw_file_keeps_the_offset(tmp_path):
    with Dial(0.0625) as device, recording(load_rig_on(device), tmp_path, zero=True) as viewer:
        assert viewer.event("zero").data["raw"] == {"amplifier": {"1": 0.0625}}
        show(viewer, device, 3.0625, 3000)
    assert set(column(tmp_path)) == {0, 3}
    raw = np.loadtxt(tmp_path / "raw/1-amplifier.csv", delimiter=",", skiprows=1)
    assert set(raw[:, 2]) == {0.0625, 3.0625}
    assert warnings_of(tmp_path) == {}


def test_zeroing_under_load_is_an_alarm_and_a_warning(tmp_path):
    with Dial(12.0) as device, recording(load_rig_on(device), tmp_path, zero=True) as viewer:
        assert viewer.event("zero-doubtful").alarm
    assert "load read 12 kN when it was zeroed" in warnings_of(tmp_path)["zero-doubtful"]


def test_a_second_zero_in_mid_test_leaves_the_earlier_values(tmp_path):
    with Dial(0.0) as device, recording(load_rig_on(device), tmp_path, zero=True) as viewer:
        viewer.event("zero")
        show(viewer, device, 2.0, 2000)
        viewer.acquisition.zero()
        viewer.event("zero", 2)
        show(viewer, device, 7.0, 5000)
    loads = column(tmp_path)
    assert loads[np.diff(loads, prepend=-1) != 0].tolist() in ([0, 2, 0, 5], [0, 2, 5])
    assert "zeroed-during-test" in warnings_of(tmp_path)


def test_standby_is_stored_but_is_no_part_of_the_test(tmp_path):
    with Dial(1.0) as device, recording(load_rig_on(device), tmp_path, record=False) as viewer:
        assert viewer.update.state == "standby"
        show(viewer, device, 2.0, 2000)
        viewer.acquisition.record()
        viewer.acquisition.note("crack at the knot")
        show(viewer, device, 2.0, 2000)
    assert set(column(tmp_path)) == {2}
    assert set(column(tmp_path, standby=True)) == {1, 2}
    assert "crack at the knot" in [event.message for event in open_recording(tmp_path).events]


@pytest.mark.parametrize(("record", "kept"), [(False, False), (True, True)])
def test_only_a_test_that_never_began_can_be_discarded(tmp_path, record, kept):
    folder = tmp_path / "test"
    with (
        Printer(1, 2, 3) as device,
        recording(load_rig_on(device), folder, record=record) as viewer,
    ):
        viewer.acquisition.discard()
    assert folder.exists() == kept


def test_limits_and_ranges_are_logged_and_stop_nothing(tmp_path):
    channel = {"instrument": "amplifier", "input": 2}
    with Printer(*["1,1,100"] * 5) as device:
        rig = load_rig_on(
            device,
            load={"limit": "5000 N"},
            channels={
                "y": channel | {"role": "deflection", "unit": "mm", "limit": "1 cm"},
                "e": channel | {"input": 3, "role": "strain", "unit": "um/m", "limit": "0.3 %"},
                "far": channel | {"unit": "mm", "sensor": {"range": "11 mm"}},
            },
        )
        with recording(rig, tmp_path) as viewer:
            device.print(*["4.9,9.9,2990"] * 5)
            viewer.until_rows(10)
            assert "limit" not in viewer.codes
            device.print(*["5.1,-12,-3010"] * 5)
            viewer.until_rows(15)
            assert viewer.update.state == "recording"
    logged = [(e.code, e.data["channel"]) for e in open_recording(tmp_path).events if e.alarm]
    assert logged == [("limit", "load"), ("limit", "y"), ("limit", "e"), ("sensor-range", "far")]


def test_fracture_is_logged_with_its_load_and_can_end_the_test(tmp_path):
    with Printer(*range(31), 30, 4, 4, 4) as device:
        rig = load_rig_on(device, fracture={"stop_after": "0.05 s"})
        with recording(rig, tmp_path) as viewer:
            viewer.until(lambda update: update.ended)
    assert viewer.event("fracture").data["load_N"] == 30_000
    assert viewer.event("finished").data["reason"] == "fracture"


def test_typed_readings_get_the_load_of_their_moment_and_are_never_interpolated(tmp_path):
    with Dial(0.0) as device:
        rig = load_rig_on(device, channels={"dial": DIAL})
        with recording(rig, tmp_path) as viewer:
            for count, (load, dial) in enumerate([(1, 12), (2, 9999), (3, 55)], 1):
                show(viewer, device, load, load * 1e3)
                viewer.acquisition.enter_readings({"dial": dial})
                viewer.event("reading", count)
                if dial == 9999:
                    viewer.acquisition.withdraw_readings()
                show(viewer, device, load, load * 1e3)
            assert viewer.update.latest["dial"] == pytest.approx(0.55)
    dial = column(tmp_path, "dial")
    assert dial[~np.isnan(dial)].tolist() == [12, 55]
    assert column(tmp_path)[~np.isnan(dial)].tolist() == [1, 3]


def test_a_rig_read_wholly_by_eye(tmp_path):
    load = {"manual": True, "role": "load", "unit": "kgf"}
    rig = Rig.from_mapping({"channels": {"load": load, "dial": DIAL}}, "rig")
    with recording(rig, tmp_path, record=False) as viewer:
        for row in ({"load": 0, "dial": 3}, {"load": 50, "dial": 20}, {"load": 80}):
            viewer.acquisition.enter_readings(row)
        with pytest.raises(LabtoolError, match="not a reading"):
            viewer.acquisition.enter_readings({"dial": float("nan")})
        viewer.event("reading", 3)
    assert column(tmp_path).tolist() == [0, 50, 80]
    np.testing.assert_array_equal(column(tmp_path, "dial"), [3, 20, np.nan])


def test_incidents_in_quick_succession_are_thinned_but_all_counted(tmp_path, monkeypatch):
    take = Reader._take

    def with_overflows(reader, block):
        for value in block.values[:, 0]:
            reader._deliver(reader.name, Incident("overflow", f"lost <{value:g}>"))
        take(reader, block)

    monkeypatch.setattr(Reader, "_take", with_overflows)
    with Printer(1, 2, 3) as device, recording(load_rig_on(device), tmp_path) as viewer:
        viewer.event("overflow")
        device.print(4, 5)
        viewer.until_rows(5)
    told = " ".join(e.message for e in open_recording(tmp_path).events if e.code == "overflow")
    assert all(f"<{number}>" in told for number in range(1, 6))
