"""WAV files, and the columns of accelerometers."""

import json
import wave

import numpy as np
import pytest
from scipy.io import wavfile

from labtool.config.sensors import Accelerometer
from labtool.errors import LabtoolError
from labtool.measurements import Role
from labtool.workflows.reading import read_measurements

TONE = 0.5 * np.sin(np.arange(800) / 3)


def write_pcm(path, width, tracks=1):
    whole = np.round(TONE * 2 ** (8 * width - 1)).astype(int) + (128 if width == 1 else 0)
    with wave.open(str(path), "wb") as file:
        file.setparams((tracks, width, 8000, 0, "NONE", ""))
        frames = (int(n).to_bytes(width, "little", signed=width > 1) * tracks for n in whole)
        file.writeframes(b"".join(frames))
    return path


@pytest.mark.parametrize("width", [1, 2, 3, 4])
@pytest.mark.parametrize("tracks", [1, 2])
def test_every_depth_is_a_share_of_full_scale(tmp_path, width, tracks):
    read = read_measurements(write_pcm(tmp_path / "a.dat", width, tracks))
    assert len(read.with_role(Role.SOUND)) == tracks and not read.notices
    assert read.with_role(Role.SOUND)[-1].values == pytest.approx(TONE, abs=2.0 ** -(8 * width - 1))
    assert read.with_role(Role.TIME)[0].values[-1] == pytest.approx(799 / 8000)


def test_floating_point_sound(tmp_path):
    wavfile.write(tmp_path / "a.wav", 8000, TONE.astype(np.float32))
    assert read_measurements(tmp_path / "a.wav").channels[0].values == pytest.approx(TONE, abs=1e-6)


def test_an_interrupted_recording_keeps_its_whole_frames(tmp_path):
    path = write_pcm(tmp_path / "a.wav", 3, 2)
    content = path.read_bytes()
    path.write_bytes(content[:-601])
    cut = read_measurements(path)
    assert (cut.rows, [notice.code for notice in cut.notices]) == (699, ["cut-line"])
    path.write_bytes(content[:4] + bytes(4) + content[8:40] + bytes(4) + content[44:])
    assert read_measurements(path).rows == 800


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda content: content[:44], "no sound in it"),
        (lambda content: content[:22], "cannot be read"),
        (lambda content: content[:20] + b"\x55\0" + content[22:], "uncompressed PCM"),
        (lambda content: b"\0\0\0\x18ftypM4A " + content, "convert it to a WAV"),
    ],
)
def test_what_is_no_plain_wav_is_refused_by_name(tmp_path, change, cause):
    path = write_pcm(tmp_path / "a.wav", 2)
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(LabtoolError, match=f"a.wav.*{cause}"):
        read_measurements(path)


def test_the_shared_sound_is_read_as_one(shared):
    want = json.loads((shared / "faults/expected.json").read_text("utf-8"))["sound.wav"]["want"]
    assert read_measurements(shared / "faults/sound.wav").rows == want["rows"]


@pytest.mark.parametrize(
    ("heading", "size"),
    [
        ("Acceleration 1 [m/s2]", 1000),
        ("Linear Acceleration z (m/s^2)", 1000),
        ("Beschleunigung [m/s²]", 1000),
        ("acc_z [g]", 9806.65),
        ("az (g)", 9806.65),
        ("Mass [g]", None),
        ("Absolute acceleration (m/s^2)", None),
    ],
)
def test_an_accelerometer_is_known_by_its_heading(tmp_path, heading, size):
    (tmp_path / "a.csv").write_text(f"Time [s],{heading}\n0,1\n1,2\n2,1\n", encoding="utf-8")
    found = read_measurements(tmp_path / "a.csv").with_role(Role.ACCELERATION)
    assert [c.in_internal_units()[0] for c in found] == pytest.approx([size] if size else [])


@pytest.mark.parametrize("sensitivity", ["100 mV/g", "10.19716 mV/(m/s²)", "0.01019716 V/m/s2"])
def test_an_accelerometer_turns_volts_into_acceleration(sensitivity):
    sensor = Accelerometer(sensitivity=sensitivity)
    assert sensor.convert(np.array([0.1]), None, 1) == pytest.approx([9.80665], rel=1e-5)
