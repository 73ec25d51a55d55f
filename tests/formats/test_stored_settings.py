"""Settings files as users stored them with each release. The samples are never edited.

An unknown key is an error, so a file that opens has opened whole.
"""

from pathlib import Path

import pytest

from labtool.acquisition.bench import load_checked_rig
from labtool.config.lab import load_lab
from labtool.config.programme import load_programme
from labtool.config.toml_file import read_toml
from labtool.specimen.model import load_specimen

FIRST = Path(__file__).parent / "version-1"


def each(folder):
    return pytest.mark.parametrize("path", sorted((FIRST / folder).iterdir()), ids=lambda p: p.stem)


@each("rigs")
def test_a_rig_opens_with_all_its_channels(path):
    assert list(load_checked_rig(path).channels) == list(read_toml(path)["channels"])


@each("specimens")
def test_a_specimen_opens(path):
    assert load_specimen(path).id == read_toml(path)["id"]


@each("programmes")
def test_a_programme_opens_with_all_its_steps(path):
    assert len(load_programme(path).steps) == len(read_toml(path)["steps"])


def test_values_keep_their_meaning():
    specimen = load_specimen(FIRST / "specimens" / "i-section.toml")
    assert (specimen.length, specimen.braced, specimen.web_material.E) == (4800, True, 4000)
    assert specimen.cross_section().area == pytest.approx(2 * 200 * 40 + 10 * 120)
    assert (
        load_checked_rig(FIRST / "rigs" / "keysight.toml").channels["load"].sensor.capacity == 1e5
    )
    assert load_lab(FIRST / "lab.toml").name == "Structures Laboratory"
