import json
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from drivers.base import DriverError
from tests.drivers.recordings import write_recording
from tests.drivers.support import Haul, make

HEADER = "time_s,segment,input_1,input_2"


def replay(folder, inputs=(1, 2), **keys):
    driver = make("replay", inputs, recording=str(folder), **keys)
    driver.open()
    return Haul(driver)


@pytest.mark.parametrize("speed", [1, 10])
def test_rows_come_at_their_own_pace(tmp_path, bench, speed):
    haul = replay(
        write_recording(tmp_path, HEADER, (f"{n},0,{n},7" for n in range(11))), speed=speed
    )
    assert "reached its end" in haul.until_lost()
    assert_array_equal(haul.values[:, 0], range(11))
    assert_allclose(haul.stamps, np.arange(11) / speed)
    assert bench.now == pytest.approx(10 / speed, abs=0.1)
    with pytest.raises(DriverError, match="reached its end"):
        haul.driver.open()


def test_gaps_invalid_readings_and_a_cut_line_are_not_glossed_over(tmp_path, bench):
    write_recording(tmp_path, HEADER, ["0,0,1,NaN", "0.001,0,x", "0.002,0,2,2", "0.003,1,3,3"])
    with (tmp_path / "raw/1-amplifier.csv").open("a") as file:
        file.write("0.004,1,4,4")
    haul = replay(tmp_path)
    haul.until_lost()
    assert_array_equal(haul.values, [[1, np.nan], [2, 2], [3, 3]])
    assert "damaged lines" in haul.told("dropped-bytes")
    (after_gap,) = (b for b in haul.blocks if any(i.code == "overflow" for i in b.incidents))
    assert after_gap.values.tolist() == [[3, 3]]


@pytest.mark.skipif(sys.platform == "win32", reason="making a link needs a privilege")
def test_a_later_part_that_links_out_of_the_recording_is_not_replayed(tmp_path, bench):
    write_recording(tmp_path / "theirs", HEADER, ["0,0,1,2"])
    (tmp_path / "private.csv").write_text(f"{HEADER}\n1,0,5,6\n")
    (tmp_path / "theirs/raw/1-amplifier.part-002.csv").symlink_to(tmp_path / "private.csv")
    haul = replay(tmp_path / "theirs")
    assert "leads out of its folder" in haul.until_lost()
    assert haul.values.tolist() == [[1, 2]]


def test_a_scanner_keeps_its_skew_and_its_units(tmp_path, bench):
    header = "time_s,segment,received_s,stamp_101_s,stamp_102_s,input_101,input_102"
    write_recording(tmp_path, header, ["5,0,5.1,0.01,0.05,1,2"], units={"102": "V"})
    haul = replay(tmp_path, [101, 102]).rows(1)
    haul.driver.close()
    assert_allclose(haul.stamps, [[5, 5.04]])
    assert [haul.driver.raw_unit(n) for n in (101, 102)] == [None, "V"]


def test_what_cannot_be_replayed_is_named(tmp_path):
    with pytest.raises(DriverError, match="is not a recording"):
        replay(tmp_path)
    with pytest.raises(DriverError, match="newer labtool"):
        replay(write_recording(tmp_path / "new", HEADER, [], version=3))
    folder = write_recording(tmp_path / "good", HEADER, ["0,0,1,2"])
    with pytest.raises(DriverError, match="no input 3; it holds 1, 2"):
        replay(folder, [3])
    with pytest.raises(DriverError, match="holds: amplifier"):
        replay(folder, instrument="scanner")


@pytest.mark.parametrize(
    "instruments",
    [None, {"a": 1}, {"a": {"file": "raw/../../x.csv", "raw_units": {}}}, {"a": {"file": 5}}],
)
def test_a_damaged_manifest_is_refused(tmp_path, instruments):
    (tmp_path / "manifest.json").write_text(
        json.dumps({"format_version": 1, "instruments": instruments})
    )
    with pytest.raises(DriverError, match=r"manifest\.json is damaged"):
        replay(tmp_path)
