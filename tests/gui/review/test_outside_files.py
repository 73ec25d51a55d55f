"""A review file reaches outside its folder only with the user's say, and inputs survive."""

import json
import shutil

import pytest
from pypdf import PdfReader

from labtool.workflows.decisions import load_decisions
from tests.gui.hands import words_on
from tests.recording.test_others_recordings import picture
from tests.sheets import samples
from tests.test_inputs_survive import RAW, contents, link

ALLOW = "Allow the outside files"


@pytest.fixture
def theirs(tmp_path):
    return samples.write_recording(tmp_path / "theirs")


def write_review(folder, **keys):
    (folder / "review.json").write_text(json.dumps({"format": 1, **keys}))


def show(user, review, source):
    review.open(source)
    user.settle(review)
    return words_on(review)


def photos_on_sheet(user, review, out):
    review.save_sheet(out, overwrite=True)
    user.settle(review)
    return sum(len(page.images) for page in PdfReader(out).pages)


def test_outside_files_wait_until_they_are_allowed(user, review, theirs, tmp_path):
    picture(tmp_path / "private.png")
    samples.write_specimen(tmp_path / "mine.toml", id="MINE")
    write_review(theirs, specimen_file="../mine.toml", photos=["../private.png"])
    said = show(user, review, theirs).replace("\u200b", "")
    assert "private.png" in said and "mine.toml" in said and f"press {ALLOW}" in said
    assert review.report.specimen.id == "A-01"
    assert photos_on_sheet(user, review, tmp_path / "sheet.pdf") == 0

    # Another choice neither allows them nor drops them from the file.
    review.decide(failure_mode="twisting")
    user.settle(review)
    assert ALLOW in show(user, review, theirs) and len(review.outcome.decisions.withheld) == 2

    user.press(review, ALLOW)
    user.settle(review)
    assert ALLOW not in show(user, review, theirs)
    assert review.report.specimen.id == "MINE"
    assert photos_on_sheet(user, review, tmp_path / "sheet.pdf") == 1
    assert ALLOW in show(user, review, shutil.copytree(theirs, tmp_path / "from-another"))


@pytest.mark.parametrize(
    "keys",
    [
        {"photos": "../private.png"},
        {"photos": ["link.png"]},
        {"material": {"class": "C24", "Results": ["../result.json"]}},
    ],
)
def test_a_specimen_file_inside_cannot_lead_outside_either(theirs, tmp_path, keys):
    link("symlink_to", theirs / "link.png", picture(tmp_path / "private.png"))
    write_review(theirs, specimen_file="s.toml")
    samples.write_specimen(theirs / "s.toml", photos="own.png")
    assert load_decisions(theirs).specimen_file == theirs / "s.toml"
    samples.write_specimen(theirs / "s.toml", **keys)
    decisions = load_decisions(theirs)
    assert (decisions.specimen_file, decisions.withheld) == (None, [theirs / "s.toml"])


def test_a_review_file_that_links_out_is_neither_read_nor_written(user, review, theirs, tmp_path):
    write_review(tmp_path, failure_mode="private")
    link("symlink_to", theirs / "review.json", tmp_path / "review.json")
    before = contents(tmp_path)
    assert "leads out of its folder" in show(user, review, theirs)
    assert review.outcome.decisions.failure_mode is None
    review.decide(failure_mode="twisting")
    user.settle(review)
    assert contents(tmp_path) == before


def test_a_photo_added_to_a_recording_is_copied_into_it_once(user, review, theirs, tmp_path):
    photo = picture(tmp_path / "camera" / "end.png")
    show(user, review, theirs)
    user.press(review.card, "Add…", photo)
    user.settle(review)
    review.decide(failure_mode="twisting")
    user.settle(review)
    photo.unlink()
    assert load_decisions(theirs).photos == tuple((theirs / "photos").iterdir())
    assert load_decisions(theirs).photos == (theirs / "photos" / "end.png",)


def test_a_photo_chosen_for_a_data_file_needs_no_second_say(user, review, tmp_path):
    (tmp_path / "tests").mkdir()
    data, photo = samples.write_test(tmp_path / "tests" / "a.csv"), picture(tmp_path / "end.png")
    show(user, review, data)
    user.press(review.card, "Add…", photo)
    user.settle(review)
    assert load_decisions(data).photos == (photo,)


@pytest.mark.parametrize("name", ["a.csv", "a.csv.review.json", f"theirs/{RAW}"])
def test_no_sheet_replaces_an_input(user, review, theirs, tmp_path, name):
    show(user, review, samples.write_test(tmp_path / "a.csv"))
    review.decide(failure_mode="twisting")
    user.settle(review)
    before = contents(tmp_path)
    review.save_sheet(tmp_path / name, overwrite=True)
    assert "never replaced" in user.box(review).text()
    assert contents(tmp_path) == before


def test_a_profile_that_is_in_use_can_be_saved_again(user, review, tmp_path):
    profile, data = tmp_path / "profile.toml", samples.write_test(tmp_path / "a.csv")
    profile.write_text('decimal = "point"  # ours\n')
    show(user, review, data)
    user.press(review.views.columns, "Use profile…", profile)
    user.settle(review)
    user.press(review.views.columns, "Save profile…", profile)
    assert "# ours" in profile.read_text() and "Load [kN]" in profile.read_text()
