"""A recording from someone else reaches nothing outside its folder without the user's say."""

import json
import os
import shutil

import pytest
from PIL import Image
from pypdf import PdfReader

from drivers.base import DriverError
from drivers.replay import Replay, ReplaySettings
from labtool.config.rig import Rig
from labtool.reach import TRUSTED_VARIABLE
from labtool.recording.folder import open_recording
from labtool.specimen.model import load_specimen
from tests.recording.build import writing
from tests.sheets import samples
from tests.test_inputs_survive import PARTS, RAW, link

RED, BLUE = (255, 0, 0), (0, 0, 255)


def picture(path, colour=RED):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("RGB", (8, 8), colour).save(path)
    return path


def recording(tmp_path, **keys):
    """As the release wrote it, with the specimen's keys just as they are given."""
    return samples.write_recording(tmp_path / "theirs", specimen=samples.SPECIMEN | keys)


def sheet(cli, folder, *flags):
    """Return what the command said, and the colour of each photo on the sheet."""
    out = folder.parent / "sheet.pdf"
    outcome = cli("sheet", folder, "--out", out, "--overwrite", *flags)
    assert outcome.code == 0, outcome.err
    images = [image.image for page in PdfReader(out).pages for image in page.images]
    return " ".join(outcome.out.split()), [
        image.convert("RGB").getpixel((0, 0)) for image in images
    ]


def record(folder, specimen_file):
    rig = Rig.from_mapping(samples.rig_keys(), "rig")
    with writing(folder, rig, load_specimen(specimen_file)):
        pass


def test_photos_are_copied_in_and_travel_with_the_recording(tmp_path):
    originals = [picture(tmp_path / "a" / "end.png"), picture(tmp_path / "b" / "end.png", BLUE)]
    data = [path.read_bytes() for path in originals]
    record(
        tmp_path / "test",
        samples.write_specimen(tmp_path / "s.toml", photos=["a/end.png", "b/end.png"]),
    )
    assert str(tmp_path) not in (tmp_path / "test" / "manifest.json").read_text(encoding="utf-8")
    for path in originals:
        path.unlink()
    moved = (tmp_path / "test").rename(tmp_path / "moved")
    photos = open_recording(moved).specimen.photos
    assert photos == (str(moved / "photos" / "end.png"), str(moved / "photos" / "end-2.png"))
    assert [(moved / photo).read_bytes() for photo in photos] == data


def test_a_photo_that_is_missing_or_no_picture_stops_no_test_and_is_not_copied(tmp_path):
    (tmp_path / "private.txt").write_text("not for others")
    names = ["later.png", "private.txt"]
    record(tmp_path / "test", samples.write_specimen(tmp_path / "s.toml", photos=names))
    assert not (tmp_path / "test" / "photos").exists()
    assert [
        path.name for path in open_recording(tmp_path / "test").manifest.outside_photos
    ] == names


def test_an_outside_photo_is_left_out_until_the_user_names_it(cli, tmp_path):
    private = picture(tmp_path / "home" / "private.png")
    picture(tmp_path / "theirs" / "photos" / "end.png", BLUE)
    folder = recording(tmp_path, photos=[str(private), "photos/end.png"])
    said, shown = sheet(cli, folder)
    assert shown == [BLUE]
    assert "The photo 'private.png' lies outside the recording" in said
    assert f'pass --photo "{private}"' in said
    printed = samples.text_of(tmp_path / "sheet.pdf")
    assert "private.png" in printed and "--photo" not in printed and "home" not in printed
    said, shown = sheet(cli, folder, "--photo", private)
    assert sorted(shown) == [BLUE, RED] and "lies outside" not in said


@pytest.mark.parametrize(
    "name",
    [
        "../private.png",
        "photos/../../private.png",
        "link.png",
        "up/private.png",
        "../theirs-2/a.png",
    ],
)
def test_no_spelling_leads_out_of_the_folder(tmp_path, name):
    folder = recording(tmp_path, photos=[name])
    picture(tmp_path / "theirs-2" / "a.png")
    link("symlink_to", folder / "link.png", picture(tmp_path / "private.png"))
    link("symlink_to", folder / "up", tmp_path)
    opened = open_recording(folder)
    assert opened.specimen.photos == () and len(opened.manifest.outside_photos) == 1


def test_a_recording_that_is_itself_reached_by_a_link_keeps_its_photos(tmp_path):
    inside = picture(tmp_path / "theirs" / "end.png")
    link("symlink_to", tmp_path / "latest", recording(tmp_path, photos=["end.png", str(inside)]))
    assert len(open_recording(tmp_path / "latest").specimen.photos) == 2


def test_a_drawing_cannot_draw_in_another_file(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    picture(tmp_path / "private.png")
    folder = recording(tmp_path, photos=["end.svg"])
    image = '<image href="private.png" width="8" height="8"/>'
    (folder / "end.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg">{image}</svg>')
    assert "end.svg: not a readable SVG" in cli("sheet", folder, "--out", "sheet.pdf").err


@pytest.mark.parametrize("name", [*PARTS, "raw"])
def test_a_link_out_of_the_folder_is_followed_only_into_a_trusted_one(
    cli, tmp_path, monkeypatch, name
):
    folder, disk = recording(tmp_path), tmp_path / "disk"
    (folder / "corrections.jsonl").touch()
    disk.mkdir()
    link("symlink_to", folder / name, (folder / name).rename(disk / "moved"))
    refusal = cli("inspect", folder).err
    assert "leads out of its folder" in refusal and f"{TRUSTED_VARIABLE} to {disk}" in refusal
    monkeypatch.setenv(TRUSTED_VARIABLE, f"{tmp_path / 'elsewhere'}{os.pathsep}{disk}")
    assert cli("inspect", folder).code == 0


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="only Unix has named pipes in folders")
def test_a_pipe_in_place_of_a_file_is_refused_and_not_waited_for(cli, tmp_path):
    folder = recording(tmp_path)
    os.mkfifo(folder / "corrections.jsonl")
    assert "not an ordinary file" in cli("inspect", folder).err


@pytest.mark.parametrize("name", ["../outside.csv", "raw/../../outside.csv", "{}/outside.csv", RAW])
def test_a_raw_file_outside_is_neither_read_nor_replayed(cli, tmp_path, name):
    folder = recording(tmp_path)
    link("symlink_to", folder / RAW, shutil.copy(folder / RAW, tmp_path / "outside.csv"))
    manifest = json.loads((folder / "manifest.json").read_bytes())
    manifest["instruments"]["amplifier"]["file"] = name.format(tmp_path)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    assert cli("export", folder, tmp_path / "out.csv").code == 1
    with pytest.raises(DriverError, match=r"outside the recording|leads out"):
        Replay(ReplaySettings(recording=str(folder)), [1]).open()


def test_results_and_replays_that_a_manifest_names_are_never_opened(cli, tmp_path):
    (tmp_path / "result.json").write_text('{"material": {"E_MPa": 20000}}')
    material = {"class": "C24", "results": [str(tmp_path / "result.json")]}
    replay = {"amplifier": {"driver": "replay", "recording": str(tmp_path / "absent")}}
    specimen = samples.SPECIMEN | {"material": material}
    folder = samples.write_recording(tmp_path / "theirs", specimen=specimen, instruments=replay)
    theory = cli("evaluate", folder, "--json").json["theory"]["measured"]
    assert theory["P_e_N"] == pytest.approx(samples.P_E)  # of the class's E, which is 11000 MPa


def test_a_style_or_template_in_the_folder_is_not_used(cli, tmp_path):
    folder = recording(tmp_path)
    (folder / "lab.toml").write_text('template = "theirs.typ"')
    (folder / "theirs.typ").write_text("Their template")
    manifest = json.loads((folder / "manifest.json").read_bytes())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"template": "theirs.typ"}))
    sheet(cli, folder)
    assert "Their template" not in samples.text_of(tmp_path / "sheet.pdf")
