"""The Prepare page: the specimen and the rig, what to expect of them, and the way to the test."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QTabWidget, QWidget

from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.config.toml_file import read_toml
from labtool.errors import LabtoolError
from labtool.files import safe_name, unused_path
from labtool.gui.background import Worker
from labtool.gui.forms import dialogs
from labtool.gui.forms.editor import Editor
from labtool.gui.forms.figures import PathLabel
from labtool.gui.forms.layout import hbox, vbox
from labtool.gui.forms.letterhead import chosen_lab, edit_letterhead
from labtool.gui.forms.problems import summary
from labtool.gui.forms.remembered import recall, remember
from labtool.gui.prepare.forecast import Forecast, ForecastPanel, forecast
from labtool.gui.prepare.programme import ProgrammeChoice
from labtool.gui.prepare.rig_editor import RigEditor
from labtool.gui.prepare.specimen_editor import SpecimenEditor
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, Card, Label, ask, key_name, scale_font, set_tooltip, tell
from labtool.kinds import KINDS
from labtool.notices import Notice
from labtool.present.words import N_, label, tr
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import predict

_BLANK_KINDS = {
    N_("Test sheet"): "*.pdf",
    N_("Table to fill in, for Excel"): "*.xlsx",
    N_("Table to fill in"): "*.csv",
}
_MOST_WARNINGS_ASKED = 8


class StartBar(Card):
    """The foot of the page: the load programme, where recordings go, and the start button."""

    locale_named = Signal(object)  # the language and the units of a lab file that was chosen

    def __init__(self, blank_sheet: Callable[[], object], start: Callable[[], object]) -> None:
        super().__init__()
        self.programme = ProgrammeChoice()
        self._folder = PathLabel()
        self.show_folder(recall("recordings") or Path.cwd())
        self._change_button = Button(tr("Change…"), self._choose_folder)
        self.start_button = Button(
            tr("Go to the test"), start, primary=True, tooltip=key_name("Ctrl+G")
        )
        scale_font(self.start_button, 1.25, bold=True)
        self.start_button.setMinimumSize(190, 50)
        sheet_tip = tr("A sheet or a table to take to the rig and fill in by hand")
        grid = QGridLayout(self)
        grid.setVerticalSpacing(4)
        grid.addWidget(Label(tr("Load programme")), 0, 0)
        grid.addWidget(self.programme, 0, 1, 1, 2)
        grid.addWidget(Label(tr("Recordings go in")), 1, 0)
        grid.addWidget(self._change_button, 1, 1)
        grid.addWidget(self._folder, 1, 2)
        grid.addWidget(Button(tr("Blank sheet…"), blank_sheet, tooltip=sheet_tip), 0, 3)
        grid.addWidget(Button(tr("Letterhead…"), self.edit_letterhead), 1, 3)
        grid.addWidget(self.start_button, 0, 4, 2, 1)
        grid.setColumnStretch(2, 1)

    def edit_letterhead(self) -> None:
        """Open the letterhead's dialog."""
        edit_letterhead(self, self.locale_named.emit)

    def show_folder(self, folder: Path) -> None:
        """Send the recordings to `folder`."""
        self.folder = folder
        self._folder.show_path(folder)

    def hold_folder(self, folder: Path | None) -> None:
        """Send the recordings to the folder of a series, or with None back to the user's own."""
        if folder or not self._change_button.isEnabled():
            self.show_folder(folder or recall("recordings") or Path.cwd())
            self._change_button.setEnabled(folder is None)
            set_tooltip(self._change_button, tr("The open series sets this") if folder else "")

    def _choose_folder(self) -> None:
        if folder := dialogs.folder_to_open(self, tr("Where recordings go"), self.folder):
            self.show_folder(folder)
            remember("recordings", folder)


class PreparePage(QWidget):
    """The editors of the specimen and the rig, beside the forecast for them."""

    start_requested = Signal(object, object, object, object)  # rig, specimen, programme, folder

    def __init__(self) -> None:
        super().__init__()
        self.specimen, self.rig = SpecimenEditor(), RigEditor()
        self._editors: tuple[Editor[Any], ...] = (self.specimen, self.rig)
        self.tabs, self.panel = QTabWidget(), ForecastPanel()
        self.bar = StartBar(self._ask_for_blank_sheet, self.start)
        self._forecaster, self._worker = Worker(self), Worker(self)
        self._tested: Specimen | None = None
        # Gives an earlier test of an id. The window knows where to look.
        self.tested_before: Callable[[str], Path | None] = lambda specimen_id: None
        self._lay_out()
        for editor in self._editors:
            self._reopen(editor)
            editor.changed.connect(self._follow)
            editor.file_changed.connect(partial(self._remember, editor))
        self.bar.programme.changed.connect(self._follow)
        self.rig.connection.updated.connect(self._follow_check)
        self._follow()

    def _lay_out(self) -> None:
        for editor in self._editors:
            self.tabs.addTab(editor, "")
            editor.margins = (0, 6, 0, 0)
        self.tabs.setObjectName("steps")
        scale_font(self.tabs.tabBar(), 1.1, bold=True)
        above = hbox((self.tabs, 5), (self.panel, 2))
        vbox((above, 1), self.bar, on=self)

    def _reopen(self, editor: Editor[Any]) -> None:
        if path := recall(editor.draft.name):
            # A file that can no longer be read is no reason to greet the user with an error.
            editor.load(lambda: editor.draft.open(path), quietly=True)

    def _remember(self, editor: Editor[Any]) -> None:
        if editor.draft.path:
            remember(editor.draft.name, editor.draft.path)

    @property
    def busy(self) -> bool:
        return self._forecaster.busy or self._worker.busy

    def take_over(self, other: "PreparePage") -> None:
        """Go on from where the page of another window stands."""
        self._tested = other._tested
        self.specimen.take_over(other.specimen)
        self.rig.take_over(other.rig)
        self.rig.select(other.rig.place)
        self.bar.programme.choose(other.bar.programme.path)
        self.bar.show_folder(other.bar.folder)
        self.tabs.setCurrentIndex(other.tabs.currentIndex())

    def set_rig(self, rig: Rig) -> None:
        """Show a rig that has no file."""
        self.rig.load(lambda: self.rig.draft.show(rig))

    def set_specimen(self, specimen: Specimen) -> None:
        """Show a specimen that has no file."""
        self.specimen.load(lambda: self.specimen.draft.show(specimen))

    def _is_recorded(self) -> bool:
        return self._tested is not None and self._tested == self.specimen.draft.value

    def next_specimen(self) -> None:
        """Turn the specimen's form into that of the next one of its kind."""
        self.tabs.setCurrentWidget(self.specimen)
        self.specimen.advance(recorded=self._is_recorded(), is_taken=self.tested_before)

    def take_specimen(self, specimen: Specimen, remark: str) -> None:
        """Show a specimen of a list. Changes that no recording holds are offered to be saved."""

        def take() -> None:
            self.set_specimen(specimen)
            self.specimen.notice.say(remark)
            self.specimen.focus_first_field()

        self.tabs.setCurrentWidget(self.specimen)
        if self._is_recorded():
            take()
        else:
            self.specimen.after_saving(take)

    def open_settings(self, path: Path) -> None:
        """Open a specimen, rig or programme file in its own place, going by its keys."""
        keys = read_toml(path)
        editor = next((each for each in self._editors if each.draft.model.recognises(keys)), None)
        if Programme.recognises(keys) and "steps" in keys:
            self.bar.programme.use(path)
        elif editor:
            self.tabs.setCurrentWidget(editor)
            editor.open(path)
        else:
            raise LabtoolError(tr("{path} is no specimen, rig or programme file.", path=path))

    def _repeats(self) -> list[str]:
        """Say if the id on the form has been tested already."""
        name = str(self.specimen.draft.get(("id",)) or "")
        earlier = name and self.tested_before(name)
        text = N_("{id} has been tested already, in {test}. Another specimen needs its own id.")
        return [tr(text, id=name[:60], test=earlier.name)] if earlier else []

    def showEvent(self, event: QShowEvent) -> None:
        # Its id may have been tested since.
        if self._repeats() != self._said_of_id:
            self.specimen.refresh()

    def unsaved(self) -> list[str]:
        """Return the names of the drafts that have unsaved changes."""
        return [editor.draft.name for editor in self._editors if editor.draft.unsaved]

    def save_all(self, then: Callable[[], object]) -> None:
        """Save each draft that has unsaved changes, and call `then` if none was cancelled."""
        editor = next((each for each in self._editors if each.draft.unsaved), None)
        if editor is None:
            then()
        else:
            editor.save(partial(self.save_all, then))

    def shut_down(self) -> None:
        """Wait until the ports are free and no sheet is being written."""
        self.rig.connection.release()
        self._worker.finish()

    def _forecast(self) -> Callable[[], Forecast]:
        rig, specimen = self.rig.draft.value, self.specimen.draft.value
        return partial(forecast, rig, specimen, self.bar.programme.value)

    def _follow(self) -> None:
        self._said_of_id = self._repeats()
        for repeat in self._said_of_id:
            self.specimen.row("id").complain(repeat)
        for index, editor in enumerate(self._editors):
            sign = "✓" if editor.draft.value else "⚠"
            self.tabs.setTabText(index, f"{sign}  {label(editor.draft.words.title)}")
        section = self.specimen.draft.section()
        self.panel.drawing.draw(section.outlines if section else ())
        self.panel.figures.setVisible(KINDS[self.specimen.draft.test].is_column)
        self._forecaster.run_latest(self._forecast(), self._present, self._present_failure)

    def _follow_check(self) -> None:
        report = self.rig.connection.report
        self.panel.judge(len(report.problems) if report and report.settled else 0)

    def _present(self, expected: Forecast) -> None:
        self.panel.present(expected, self._obstacles(expected))
        self.rig.flag(expected.notices)
        self.bar.programme.summary.say(expected.programme_summary(), Tone.QUIET)

    def _present_failure(self, message: str) -> None:
        self.panel.present(Forecast(), [message, *self._obstacles(Forecast())])

    def _obstacles(self, expected: Forecast) -> list[str]:
        """What must be mended before a test can start."""
        found = [
            f"{label(editor.draft.words.title)}: {summary(editor.draft.problems[0])}"
            for editor in self._editors
            if editor.draft.problems
        ]
        problem = self.bar.programme.problem or expected.programme_problem
        return [*found, tr("Load programme: {problem}", problem=problem)] if problem else found

    def start(self) -> None:
        """Go to the test, once nothing is in the way and the warnings have been seen."""
        # A sensor may have been calibrated elsewhere since the rig was opened.
        self.rig.draft.follow_library(self.rig.draft.linked())
        rig, specimen = self.rig.draft.value, self.specimen.draft.value
        programme = self.bar.programme.value

        def go() -> None:
            from labtool.workflows.run import default_folder

            assert specimen is not None
            self._tested = specimen
            folder = unused_path(self.bar.folder / default_folder(specimen).name)
            self.rig.connection.stop(
                then=lambda: self.start_requested.emit(rig, specimen, programme, folder)
            )

        if not self._worker.busy:
            self._worker.run(self._forecast(), partial(self._confirm, go), partial(tell, self))

    def _confirm(self, go: Callable[[], None], expected: Forecast) -> None:
        if obstacles := self._obstacles(expected):
            faulty = [editor for editor in self._editors if editor.draft.problems]
            self.tabs.setCurrentWidget(faulty[0] if faulty else self.tabs.currentWidget())
            tell(self, "\n\n".join([tr("The test cannot start yet."), *obstacles]))
        elif warnings := [*self._repeats(), *map(explained, expected.warnings)]:
            shown = warnings[:_MOST_WARNINGS_ASKED]
            if more := len(warnings) - len(shown):
                shown.append(tr("And {count} more.", count=more))
            text = "\n\n".join([tr("Before you load the specimen:"), *shown])
            ask(self, text, {tr("Go on all the same"): go}, safe=tr("Go back"))
        else:
            go()

    def preview(self) -> None:
        """Show the blank sheet's pages, to be printed."""
        specimen, rig = self.specimen.draft.value, self.rig.draft.value
        programme = self.bar.programme.value
        if specimen is None:
            self._ask_for_blank_sheet()  # which says what is missing
            return

        def make(lab: object) -> tuple[Any, list[Notice]]:
            plan = specimen.kind.load("plan")(specimen, rig, programme)
            return specimen.kind.load("blank_sheet")(plan), []

        from labtool.gui.preview import SheetPreview

        SheetPreview(self, make, self._ask_for_blank_sheet)

    def ask_to_save(self) -> None:
        """Save the file of the tab that is in front."""
        self._editors[self.tabs.currentIndex()].save()

    def _ask_for_blank_sheet(self) -> None:
        specimen = self.specimen.draft.value
        if specimen is None:
            self.tabs.setCurrentWidget(self.specimen)
            problem = summary(self.specimen.draft.problems[0])
            tell(self, tr("Finish the specimen first.\n\n{problem}", problem=problem))
            return
        proposal = self.bar.folder / f"{safe_name(specimen.id)}-blank.pdf"
        title = tr("Save the sheet to fill in at the rig")
        dialogs.save_as(self, title, proposal, _BLANK_KINDS, self.save_blank_sheet)

    def save_blank_sheet(self, out: Path) -> None:
        """Write the sheet over `out`. An unfinished rig or programme is left off it."""
        specimen, rig = self.specimen.draft.value, self.rig.draft.value
        programme, comma = self.bar.programme.value, dialogs.uses_decimal_comma()
        assert specimen is not None
        left_off = [
            tr("Left off the sheet. {problem}", problem=text)
            for text in self._obstacles(Forecast())
        ]

        def save() -> list[Notice]:
            from labtool.workflows.sheet import save_blank_sheet

            how: dict[str, Any] = {"lab": chosen_lab(), "decimal_comma": comma, "overwrite": True}
            notices = save_blank_sheet(specimen, rig, out, programme=programme, **how)
            on_screen = predict(specimen).notices if specimen.kind.is_column else ()
            return [notice for notice in notices if notice not in on_screen]

        def announce(notices: list[Notice]) -> None:
            remarks = [explained(notice) for notice in notices]
            dialogs.offer_to_view(self, out, [*left_off, *remarks])

        self._worker.run(save, announce, partial(tell, self))
