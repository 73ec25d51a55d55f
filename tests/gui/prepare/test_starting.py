import pytest
from PySide6.QtCore import QLocale
from PySide6.QtWidgets import QScrollArea

from labtool.config.examples import examples_folder
from labtool.config.programme import load_programme
from labtool.config.rig import Rig
from labtool.gui.forms.editor import EditorDialog
from labtool.gui.prepare.setup_drawing import sketch_of
from labtool.measurements import Role
from labtool.specimen.model import Specimen
from labtool.theory.ends import ENDS
from tests.gui.hands import words_on
from tests.sheets import samples


def rig_with(**sensors):
    keys = samples.rig_keys()
    for name, table in keys["channels"].items():
        table["sensor"] = sensors.get(name, {})
    return Rig.from_mapping(keys, "rig")


@pytest.fixture
def started(prepare):
    prepare.set_specimen(Specimen.from_mapping(samples.SPECIMEN, "specimen"))
    prepare.set_rig(rig_with())
    requests = []
    prepare.start_requested.connect(lambda *request: requests.append(request))
    return requests


def test_a_test_starts_with_what_is_on_screen(user, prepare, started, tmp_path):
    user.fill(prepare.specimen, id="../B/1", length="2000")
    user.pick(prepare.bar.programme, "ramp-to-failure")
    user.press(prepare.bar, "Change…", tmp_path / "tests")
    user.press(prepare, "Go to the test")
    user.wait(lambda: started)
    ((rig, specimen, programme, folder),) = started
    assert (rig, specimen.length, programme.steps[-1].to) == (rig_with(), 2000, "failure")
    assert folder.parent == tmp_path / "tests"
    assert folder.name.startswith("B_1_")


def test_the_operator_is_warned_before_loading(user, prepare, started):
    short = {"load": {"range": "20 kN"}, "deflection": {"range": "5 mm"}}
    prepare.set_rig(rig_with(**short, front={"calibration_due": "2020-01-31"}))
    user.settle(prepare)
    user.press(prepare, "Go to the test")
    question = user.answer(prepare, "Go back")
    for words in ("of load, 20.0 kN", "of deflection, 5.00 mm", "of front was due on 2020-01-31"):
        assert words in words_on(prepare.panel)
        assert words in question.replace("\xa0", " ")
    user.settle(prepare)
    assert not started
    user.press(prepare, "Go to the test")
    user.answer(prepare, "Go on all the same")
    user.wait(lambda: started)


def test_an_unfinished_rig_is_shown_instead_of_starting(user, prepare, started):
    prepare.rig.select(("channels", "load"))
    user.fill(prepare.rig, "channels", "load", input="")
    user.press(prepare, "Go to the test")
    assert "channels, load: Choose the input" in user.box(prepare).text()
    assert prepare.tabs.currentWidget() is prepare.rig
    assert not started


def test_a_programme_is_written_in_its_form(user, prepare, started, tmp_path):
    dialog = prepare.bar.programme.edit()
    user.fill(dialog.editor, "steps", 0, to="12 kN", hold="30")
    user.press(dialog, "Add one")
    assert not dialog.use_button.isEnabled()
    user.fill(dialog.editor, "steps", 1, to="failure")
    user.press(dialog, "Save and use", tmp_path / "mine.toml")
    user.settle(prepare)
    assert [step.hold for step in load_programme(tmp_path / "mine.toml").steps] == [30, None]
    assert "2 steps, to 12.0 kN and then to failure" in words_on(prepare.bar)


def test_a_programme_that_is_saved_before_its_form_is_cancelled_is_used(user, prepare, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('[[steps]]\nto = "12 kN"\n')
    prepare.bar.programme.choose(path)
    dialog = prepare.bar.programme.edit()
    user.fill(dialog.editor, "steps", 0, to="8 kN")
    user.press(dialog, "Save")
    user.press(dialog, "Cancel")
    assert prepare.bar.programme.value.steps[0].to == "8 kN"


def test_the_blank_table_suits_the_computers_spreadsheet(
    user, prepare, started, tmp_path, monkeypatch
):
    monkeypatch.setattr(QLocale, "system", lambda: QLocale("de_DE"))
    user.press(prepare, "Blank sheet…", tmp_path / "blank.csv")
    user.answer(prepare, "Close")
    assert "[kN];" in (tmp_path / "blank.csv").read_text(encoding="utf-8-sig")


def test_the_blank_sheet_says_what_it_lacks_or_warns_of(user, prepare, started, tmp_path):
    prepare.set_rig(rig_with(load={"range": "20 kN"}))
    prepare.bar.programme.choose(tmp_path / "gone.toml")
    user.press(prepare, "Blank sheet…", tmp_path / "blank.csv")
    said = user.answer(prepare, "Close")
    assert "Left off the sheet. Load programme" in said
    assert "before the predicted failure" in said


def test_the_blank_sheet_carries_the_letterhead(user, prepare, started, tmp_path):
    user.press(prepare, "Letterhead…")
    dialog = prepare.findChild(EditorDialog)
    user.fill(dialog.editor, name="Timber Laboratory 4")
    user.press(dialog, "Save and use", tmp_path / "lab.toml")
    user.press(prepare, "Blank sheet…", tmp_path / "blank.pdf")
    assert "Saved" in user.answer(prepare, "Close")
    text = samples.text_of(tmp_path / "blank.pdf")
    assert "Timber Laboratory 4" in text
    assert "A-01" in text


@pytest.mark.parametrize("ends", ENDS)
def test_the_drawn_shape_keeps_to_its_ends(ends):
    sketch = sketch_of(Specimen.from_mapping(samples.SPECIMEN | {"ends": ends}, "a"), rig_with())
    for kind, at, inside in zip(sketch.ends, (0, 1), (1e-4, 1 - 1e-4), strict=True):
        moves = abs(sketch.bend(at)) > 0.5
        turns = abs(sketch.bend(inside) - sketch.bend(at)) > 1e-5
        assert not (moves and kind in ("pinned", "plate"))
        assert turns == (kind not in ("fixed", "guided"))
        assert moves == (kind in ("free", "guided"))
    assert sketch.sensors[Role.DEFLECTION] == ["deflection"]


def test_the_drawing_follows_the_ends_and_the_sensors(user, prepare, started):
    def picture():
        user.settle(prepare)
        return prepare.panel.setup.grab().toImage()

    pinned = picture()
    user.fill(prepare.specimen, ends="fixed-free")
    cantilever = picture()
    prepare.rig.edit(("channels", "deflection"), None)
    assert pinned != cantilever != picture()


@pytest.mark.parametrize("name", ["demo", "compression", "bending", "vibration"])
def test_every_kind_of_test_is_drawn_and_fits_a_small_screen(user, prepare, name):
    prepare.specimen.open(examples_folder() / "specimens" / f"{name}.toml")
    prepare.rig.open(examples_folder() / "rigs" / f"{name.replace('demo', 'simulated')}.toml")
    prepare.tabs.setCurrentWidget(prepare.rig)
    prepare.resize(910, 440)  # 1366 × 768 at 150 %
    user.settle(prepare)
    prepare.grab()
    drawn = {name for names in prepare.panel.setup.sketch.sensors.values() for name in names}
    assert drawn >= {n for n, channel in prepare.rig.draft.value.channels.items() if channel.role}
    assert prepare.size().toTuple() == (910, 440)
    assert prepare.panel.setup.sketch.ends == ("plate" if name == "compression" else "pinned",) * 2
    areas = [area for area in prepare.findChildren(QScrollArea) if area.isVisible()]
    for area in (prepare.rig.table, *areas):
        assert area.horizontalScrollBar().maximum() == 0
