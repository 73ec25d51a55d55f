"""A refused setting reaches its own field, in words that name no file's syntax."""

import re

import pytest

from labtool.config.examples import examples_folder
from labtool.gui.forms.problems import MISSING
from labtool.gui.prepare.forecast import forecast
from labtool.gui.prepare.programme import ProgrammeDraft
from labtool.gui.prepare.rig_draft import RigDraft
from tests.gui.hands import words_on
from tests.theory.build import specimen

LOAD, SENSOR = ("channels", "load"), ("channels", "load", "sensor")
FILE_SYNTAX = re.compile(r'--[a-z]|\[\w+\]|= ("|true)|`|in quotes')


def problems_on(editor):
    editor.ensure_built()
    found = {part.place: part.problem for part in editor.parts() if part.problem}
    assert not FILE_SYNTAX.search(" ".join([*found.values(), editor.complaint.text()]))
    return found


@pytest.mark.parametrize(
    ("place", "value", "field", "words"),
    [
        (("length",), None, None, MISSING),
        (("id",), None, None, MISSING),
        (("length",), "1800", None, "The unit is missing; choose it"),
        (("bow",), "1 m", None, "1000 mm is over a tenth of the length"),
        (("section", "depth"), None, None, MISSING),
        (("material",), None, ("material", "class"), "Choose a strength class, or fill in E and G"),
        (("material", "E"), "210 GPa", None, "E = 210000 MPa is impossible for softwood; check"),
        (("material", "results"), ["gone.json"], None, "cannot be read"),
        (("test",), "bending", ("bending", "span"), MISSING),
        (("segments",), [{"length": "1.8 m"}, {}], ("segments", 1, "length"), MISSING),
        (("bwo",), "1 mm", None, "Unknown key 'bwo'; did you mean 'bow'?"),
    ],
)
def test_a_specimens_fault_is_at_its_field(prepare, place, value, field, words):
    editor = prepare.specimen
    editor.open(examples_folder() / "specimens" / "rectangle.toml")
    editor.edit(place, value)
    assert words in problems_on(editor)[field or place]


@pytest.mark.parametrize(
    ("place", "value", "field", "words"),
    [
        ((*LOAD, "input"), None, None, "Choose the input, or tick Read by eye"),
        ((*LOAD, "input"), "x", None, "Must be a whole number"),
        ((*LOAD, "unit"), None, None, "Choose the unit of the readings, or a sensor type"),
        ((*LOAD, "unit"), "V", None, "choose a sensor type, or calibrate the channel"),
        ((*LOAD, "limit"), "5 mm", None, "'mm' is not a unit of force"),
        ((*SENSOR, "range"), "0 kN", None, "Cannot be zero"),
        ((*SENSOR, "type"), "lvdt", (*SENSOR, "sensitivity"), MISSING),
        (("instruments", "a", "baud"), "fast", None, "Must be a whole number"),
        (("instruments", "a", "time_column"), 1, ("instruments", "a", "time_unit"), "needs a"),
    ],
)
def test_a_rigs_fault_is_at_its_field(prepare, place, value, field, words):
    # Names with dots and colons would defeat any reading of the place from a message.
    name = "a: 1.b"
    place, field = (
        tuple(name if s in ("a", "load") else s for s in p) for p in (place, field or place)
    )
    channel = {"instrument": name, "input": 2, "role": "load", "unit": "kN"}
    instruments = {name: {"driver": "text-stream", "port": "COM1"}}
    editor = prepare.rig
    editor.draft.take({"instruments": instruments, "channels": {name: channel}}, None)
    editor.select(place[:2])
    editor.edit(place, value)
    assert words in problems_on(editor)[field]


def test_the_terminal_and_the_window_each_have_their_own_remedy(user, prepare):
    (problem,) = RigDraft().problems
    assert str(problem) == "there is no channel; add a table such as [channels.load]"
    user.settle(prepare)
    assert "Rig: Add an instrument and its channels, or take an example" in words_on(prepare.panel)


def test_a_programme_without_a_reference_load_names_the_field():
    draft = ProgrammeDraft()
    draft.take({"steps": [{"to": "40 %"}]}, None)
    problem = forecast(None, specimen(test="creep"), draft.value).programme_problem
    assert problem.endswith("edit the programme and fill in its Reference load")
