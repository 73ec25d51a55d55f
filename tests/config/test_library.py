"""The lab's library of sensors, from its stored sample."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from labtool.acquisition.bench import load_checked_rig, set_up
from labtool.acquisition.preflight import pre_test_warnings
from labtool.config.library import SensorLibrary, library_path
from labtool.config.rig import Rig
from labtool.config.toml_file import read_toml
from labtool.errors import LabtoolError

SAMPLE = Path(__file__).parents[1] / "formats" / "sensor-library-1"


@pytest.fixture
def library():
    return shutil.copyfile(SAMPLE / "sensors.toml", library_path())


@pytest.fixture
def rig_file(library, tmp_path):
    return shutil.copyfile(SAMPLE / "rig.toml", tmp_path / "rig.toml")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def values(rig):
    """What the channels make of 10 mV and of 2 V."""
    channels = set_up(rig).calibration.channels.values()
    return [float(channel.unzeroed(np.array([[0.01, 2.0]]))[0]) for channel in channels]


def codes(rig):
    return [notice.code for notice in pre_test_warnings(rig, None)]


def test_the_stored_sample_opens_whole():
    stored = read_toml(SAMPLE / "sensors.toml")
    library = SensorLibrary.from_mapping(stored, "sample")
    assert {n: s.to_mapping().keys() for n, s in library.sensors.items()} == {
        name: table.keys() for name, table in stored["sensors"].items()
    }


def test_the_library_gives_the_calibration_and_the_rig_the_wiring(rig_file):
    rig = load_checked_rig(rig_file)
    assert values(rig) == pytest.approx([50 * 1 / 2.5, 1 + 20 * 2])
    assert codes(rig) == []


def test_a_stored_rig_keeps_its_own_copy(rig_file, library):
    stored = load_checked_rig(rig_file).to_mapping()
    edit(library, "2.5 mV/V", "4 mV/V")
    assert values(Rig.from_mapping(stored, "manifest"))[0] == pytest.approx(20)
    assert values(load_checked_rig(rig_file))[0] == pytest.approx(12.5)


@pytest.mark.parametrize(
    ("old", "new"),
    [('"C-17"', '"another"'), ('"2.5 mV/V"', '"much"'), ('"C-17"', '"C-17"\nexcitation = "5 V"')],
    ids=["another sensor of that name", "a faulty entry", "wiring in the library"],
)
def test_the_rigs_copy_serves_with_a_warning(rig_file, library, old, new):
    edit(library, old, new)
    rig = load_checked_rig(rig_file)
    assert values(rig) == pytest.approx([25, 41])
    assert codes(rig) == ["sensor-copy-used"]


def test_a_renamed_sensor_is_found_by_its_serial_number(rig_file, library):
    edit(library, "Cell 50 kN", "The old cell")
    assert load_checked_rig(rig_file).channels["load"].library == "The old cell"


@pytest.mark.parametrize("content", ["", "[[[", "sensors = 3"])
def test_a_sensor_that_is_nowhere_is_refused(rig_file, library, content):
    library.write_text(content)
    with pytest.raises(LabtoolError, match=r"rig.toml: channels.deflection.library: the sensor"):
        load_checked_rig(rig_file)


def test_a_curve_is_refused_for_readings_in_another_unit(rig_file):
    edit(rig_file, 'unit = "V"\nlibrary = "Wire', 'unit = "mV"\nlibrary = "Wire')
    with pytest.raises(LabtoolError, match="curve takes readings in V"):
        load_checked_rig(rig_file)


def test_one_sensor_on_two_channels_is_a_warning(rig_file):
    second = (
        '[channels.y]\ninstrument = "amplifier"\ninput = 3\nunit = "V"\nlibrary = "wire sensor"'
    )
    rig_file.write_text(f"{rig_file.read_text()}\n{second}")
    assert codes(load_checked_rig(rig_file)) == ["shared-sensor"]


def test_calibrating_compares_and_reaches_every_rig(rig_file, library, cli, tmp_path):
    other = shutil.copyfile(rig_file, tmp_path / "other.toml")
    done = cli("calibrate", rig_file, "load", "--point", "0=0 kN", "--point", "1=22", "--save")
    said = " ".join((done.out + done.err).split())
    assert "Sensitivity, mV/V per kN 0.050000 0.045455" in said
    assert "now gives +10.0 %" in said
    assert values(load_checked_rig(other)) == pytest.approx([22, 41])
    assert 'serial = "C-17"  # on its base' in library.read_text()
    assert "excitation" not in library.read_text()
