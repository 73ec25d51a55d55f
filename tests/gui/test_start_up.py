"""What the window leaves until it is wanted. benchmarks/window_start.py has the time."""

import json
import os
import subprocess
import sys

from labtool.gui.forms.form import FieldRow, Fold
from labtool.gui.forms.remembered import remember
from labtool.gui.review.page import ReviewPage
from labtool.gui.window import MainWindow
from tests.gui.hands import PATIENCE_MS
from tests.theory.build import EXAMPLES

LATER = {
    "numpy",
    "pyqtgraph",
    "matplotlib",
    "typst",
    "scipy",
    "pandas",
    "pint",
    "labtool.importing.readings",
    "labtool.acquisition.client",
    "labtool.recording.folder",
    "labtool.gui.prepare.rig_table",
    "babel",
    "pyvisa",
}
STEPS = """
import json, sys
from pathlib import Path
from labtool.gui.app import application, collect_garbage_here
from labtool.gui.live.options import RunOptions
from labtool.gui.window import MainWindow

collect_garbage_here(app := application())
window = MainWindow()
window.show()
while window.prepare.busy or window.past.busy:
    app.processEvents()
print(json.dumps([*sys.modules]))
window.test.open_test = lambda *_: print(json.dumps([*sys.modules]))
window.open_test(window.prepare.rig.draft.value, window.prepare.specimen.draft.value, None, Path())
window.close_now()
"""


def test_the_plots_are_imported_after_the_start_and_before_a_test_opens(tmp_path):
    remember("specimen", EXAMPLES / "demo.toml")
    remember("rig", EXAMPLES.parent / "rigs" / "simulated.toml")
    remember("recordings", tmp_path)
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run([sys.executable, "-c", STEPS], capture_output=True, env=environment)
    at_start, at_test = (set(json.loads(line)) for line in done.stdout.splitlines())
    assert not at_start & LATER
    assert {f"labtool.gui.{m}" for m in ("live.screen", "review.page", "series.page")} <= at_test


def test_the_other_pages_are_made_while_the_user_pauses(user):
    window = MainWindow()
    window.show()
    try:
        assert not window.prepare.rig.is_built
        with user.qtbot.waitSignal(window.completion.done, timeout=PATIENCE_MS):
            window.completion.start()
        assert window.prepare.rig.is_built
        assert window.findChild(ReviewPage)
        assert window.pages.currentWidget() is window.prepare
    finally:
        window.close_now()
        window.deleteLater()


def test_a_rig_that_was_opened_out_of_sight_is_shown_at_its_first_channel(prepare):
    prepare.rig.open(EXAMPLES.parent / "rigs" / "simulated.toml")
    assert not rows_of(prepare.rig)
    prepare.tabs.setCurrentWidget(prepare.rig)
    assert rows_of(prepare.rig)["channels", "load", "sensor", "capacity"].isVisible()


def rows_of(editor):
    return {part.place: part for part in editor.parts() if isinstance(part, FieldRow)}


def test_a_closed_fold_makes_its_rows_when_it_is_opened(prepare):
    assert ("operator",) not in rows_of(prepare.specimen)
    for fold in prepare.specimen.findChildren(Fold):
        fold.set_open(True)
    assert rows_of(prepare.specimen)["operator",].isVisible()


def test_a_problem_in_a_fold_that_was_never_opened_is_shown_at_its_row(prepare):
    prepare.specimen.open(EXAMPLES / "rectangle.toml")
    prepare.specimen.edit(("uncertainty", "length"), "much")
    row = rows_of(prepare.specimen)["uncertainty", "length"]
    assert row.problem
    assert row.isVisible()
