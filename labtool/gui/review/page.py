"""The Review page: a file's results, the choices behind them, and its sheet."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QStackedWidget, QWidget

from labtool.evaluation.report import Report
from labtool.files import safe_name
from labtool.gui.background import Worker
from labtool.gui.forms import dialogs
from labtool.gui.forms.figures import PathLabel, breakable
from labtool.gui.forms.layout import FLUSH, Scrolling, hbox, vbox
from labtool.gui.forms.letterhead import chosen_lab
from labtool.gui.forms.remembered import recall, remember
from labtool.gui.preview import SheetPreview
from labtool.gui.remedies import explained
from labtool.gui.review.results_panel import ResultsPanel
from labtool.gui.review.session import Reviewed, ReviewSession
from labtool.gui.review.specimen_card import SpecimenCard
from labtool.gui.review.views import ReviewTabs
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, Label, ask, key_name, mark_simulated, tell
from labtool.notices import Notice
from labtool.present.words import N_, label, tr
from labtool.workflows.decisions import Decisions
from labtool.workflows.sheet import check_outputs

_NOTHING_OPEN = N_("Open a recording or a data file, or drop one here.")
_TYPING_PAUSE_MS = 300
_SHEET_KINDS = {
    N_("Test sheet"): "*.pdf",
    N_("Results and data for Excel"): "*.xlsx",
    N_("Results and data"): "*.csv",
    N_("Results for programs"): "*.json",
}


class ReviewPage(QWidget):
    """Opens one test at a time, and evaluates it again whenever a decision changes."""

    evaluated = Signal(object)  # the report
    sheet_saved = Signal(object)  # its path
    next_specimen_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.outcome: Reviewed | None = None
        self._session: ReviewSession | None = None
        self._wanted = Decisions()  # may be ahead of the outcome
        self._opening: object = None
        self._path: Path | None = None
        self.listed_in: tuple[Path, ...] | None = None
        self._evaluating = self._outdated = False
        self._worker = Worker(self)
        self.views, self.results = ReviewTabs(), ResultsPanel()
        self.card = SpecimenCard(self.decide, self._write)
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._typing.timeout.connect(self._catch_up)
        self.placeholder = Label(label(_NOTHING_OPEN), tone=Tone.QUIET, scale=1.6, wrap=True)
        self.placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._name = PathLabel(bold=True)
        self._state = Label(tone=Tone.QUIET)
        tip = tr("Copy the command line that gives these results")
        self.copy_button = Button(tr("Copy command"), self._copy_command, tooltip=tip)
        self.preview_button = Button(tr("Preview…"), self.preview, tooltip=key_name("Ctrl+P"))
        self.save_button = Button(
            tr("Save sheet…"), self.ask_to_save, primary=True, tooltip=key_name("Ctrl+S")
        )
        self._lay_out()
        self.views.choices_made.connect(lambda choices: self.decide(choices=choices))
        self.views.columns.profile_chosen.connect(lambda profile: self.decide(profile=profile))
        self._present(None)

    def _lay_out(self) -> None:
        bar = hbox(
            Button(tr("Open file…"), lambda: self.open_all(self.ask_for_files())),
            Button(tr("Open recording…"), self._choose_recording),
            (self._name, 1),
            self._state,
            self.copy_button,
            self.preview_button,
            self.save_button,
            Button(tr("Next specimen"), self.next_specimen_requested.emit, tooltip="F8"),
        )
        vbox((self.results, 1), self.card, on=(column := QWidget()), margins=FLUSH)
        side = Scrolling(column)  # on a low screen
        side.setMinimumWidth(self.card.minimumSizeHint().width() + 20)
        # Their shares of the width are fixed, so that nothing moves when a result comes or goes.
        for part in (self.views, side):
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._content = QWidget()
        hbox((self.views, 5), (side, 2), on=self._content, margins=FLUSH)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.placeholder)
        self._stack.addWidget(self._content)
        vbox(bar, (self._stack, 1), on=self)

    @property
    def report(self) -> Report | None:
        return self.outcome.report if self.outcome else None

    @property
    def busy(self) -> bool:
        return self._worker.busy or self._typing.isActive()

    def open(
        self,
        path: Path,
        specimen_file: Path | None = None,
        listed_in: tuple[Path, ...] | None = None,
        decisions: Decisions | None = None,
    ) -> None:
        """Show a test. One of a series has `listed_in`, as `ReviewSession` has."""
        self._path, self.listed_in = path, listed_in
        self._keep_decisions()
        self._session, self._opening = None, (opening := object())
        self._evaluating = self._outdated = False
        self._present(None)
        self._name.show_path(path)
        self.placeholder.say(tr("Reading {name}…", name=breakable(path.name)), Tone.QUIET)

        def read() -> tuple[ReviewSession, Reviewed]:
            session = ReviewSession(path, listed_in)
            outcome = session.outcome(decisions)
            if specimen_file:
                outcome = session.outcome(replace(outcome.decisions, specimen_file=specimen_file))
            return session, outcome

        def show(opened: tuple[ReviewSession, Reviewed]) -> None:
            if opening is self._opening:
                self._session, outcome = opened
                self._wanted = outcome.decisions
                remember("review", outcome.source.parent)
                self._present(outcome)

        def fail(message: str) -> None:
            if opening is self._opening:
                self.placeholder.say(breakable(message), Tone.ALARM)

        self._worker.run(read, show, fail)

    def take_over(self, other: "ReviewPage") -> None:
        """Open what another window's page has open, with any choices that it could not save."""
        if other._path:
            decisions = other._wanted if other.outcome else None
            self.open(other._path, listed_in=other.listed_in, decisions=decisions)
        for path in other.views.overlay.kept:
            self.views.overlay.add(path)

    def open_all(self, paths: Sequence[Path]) -> None:
        """The first is opened and the rest are overlaid. A .toml file is taken as its specimen."""
        specimens = [path.absolute() for path in paths if path.suffix.lower() == ".toml"]
        tests = [path for path in paths if path.suffix.lower() != ".toml"]
        if len(specimens) > 1 or (specimens and not tests and not self._session):
            tell(self, tr("A specimen file needs readings. Open one test, with one specimen file."))
        elif tests:
            self.open(tests[0], specimens[0] if specimens else None)
            for path in tests[1:]:
                self.views.overlay.add(path)
        elif specimens:
            self.decide(specimen_file=specimens[0])

    def decide(self, **changes: Any) -> None:
        """Change fields of the `Decisions`, and let the results follow."""
        self._wanted = replace(self._wanted, **changes)
        self._outdated = True
        self._catch_up()

    def _write(self, **changes: Any) -> None:
        """Like `decide`, but wait for a pause in the typing."""
        self._wanted = replace(self._wanted, **changes)
        self._outdated = True
        self._typing.start()

    def _catch_up(self) -> None:
        """One evaluation at a time, and each is shown, so results keep coming during a drag."""
        session = self._session
        if session is None or self._evaluating or not self._outdated:
            return
        self._evaluating, self._outdated, wanted = True, False, self._wanted

        def show(outcome: Reviewed) -> None:
            if session is self._session:
                self._evaluating = False
                self._present(outcome)
                self._catch_up()

        def fail(message: str) -> None:
            assert self.outcome is not None
            show(replace(self.outcome, decisions=wanted, report=None, problem=message))

        self._state.say(tr("Evaluating…"), Tone.QUIET)
        self._worker.run(partial(session.outcome, wanted), show, fail)

    def _present(self, outcome: Reviewed | None) -> None:
        self.outcome = outcome
        mark_simulated(self, bool(self.report and self.report.measurements.simulated))
        self._stack.setCurrentWidget(self._content if outcome else self.placeholder)
        self.views.present(outcome, self._wanted)
        self.results.present(outcome)
        self.card.present(outcome, self._wanted)
        self._state.say("")
        for button in (self.save_button, self.preview_button, self.copy_button):
            button.setEnabled(self.report is not None)
        if self.report is not None:
            self.evaluated.emit(self.report)

    def showEvent(self, event: QShowEvent) -> None:
        # The specimen file may have been saved on another page.
        self.decide()

    def hideEvent(self, event: QHideEvent) -> None:
        # Other pages read what was typed here from the review file.
        self._catch_up()

    def _keep_decisions(self) -> None:
        if self._session and self._outdated:
            keep = partial(self._session.keep, self._wanted)
            self._worker.run(keep, lambda _: None, partial(tell, self))

    def shut_down(self) -> None:
        """Wait until the choices and any sheet are on disk."""
        self._keep_decisions()
        self._session = self._opening = None
        self.views.overlay.worker.forget()
        self._worker.finish()

    def save_sheet(
        self,
        out: Path,
        *,
        overwrite: bool = False,
        then: Callable[[list[str]], object] = lambda remarks: None,
    ) -> None:
        """Save with the latest choices, even if their results are not on screen yet."""
        session, wanted = self._session, self._wanted
        if session is None:
            return
        comma = dialogs.uses_decimal_comma()

        def save() -> tuple[Reviewed, tuple[Notice, ...]]:
            outcome = session.outcome(wanted)
            return outcome, outcome.save(
                out, chosen_lab(), overwrite=overwrite, decimal_comma=comma
            )

        def announce(saved: tuple[Reviewed, tuple[Notice, ...]]) -> None:
            outcome, notices = saved
            # The files may have changed, and the screen must agree with the sheet.
            if session is self._session:
                self._present(outcome)
            self._state.say(tr("Saved {name}", name=out.name[-40:]), Tone.GOOD)
            self.sheet_saved.emit(out)
            then([explained(notice) for notice in notices])

        def fail(message: str) -> None:
            self._state.say(tr("Not saved"), Tone.ALARM)
            tell(self, message)

        self._state.say(tr("Saving…"), Tone.QUIET)
        self._worker.run(save, announce, fail)

    def preview(self) -> None:
        """Show the sheet's pages, to be printed."""

        def show(outcome: Reviewed) -> None:
            SheetPreview(self, outcome.sheet, self.ask_to_save)

        def evaluate() -> None:
            if self._session:
                self._worker.run(
                    partial(self._session.outcome, self._wanted), show, partial(tell, self)
                )

        self._once_open(evaluate)

    def _once_open(self, act: Callable[[], object]) -> None:
        """Call `act` once any file that is still being read has been shown."""
        if self._session:
            act()
        else:
            self._worker.run(lambda: None, lambda _: act(), partial(tell, self))

    def ask_to_save(self) -> None:
        """Ask for a file, and save the sheet or the data there."""
        self._once_open(self._ask_for_file)

    def _ask_for_file(self) -> None:
        if self.outcome is None or self.report is None:
            return
        source, specimen = self.outcome.source, self.outcome.specimen
        name = safe_name(specimen.id) if specimen else source.stem
        proposal = (source if source.is_dir() else source.parent) / f"{name}.pdf"
        dialogs.save_as(self, tr("Save the sheet"), proposal, _SHEET_KINDS, self._save_chosen)

    def _save_chosen(self, out: Path) -> None:
        offer = partial(dialogs.offer_to_view, self, out)
        save = partial(self.save_sheet, out, overwrite=True, then=offer)
        # A CSV comes with a second file, which the system's dialog has not asked about.
        others = [path for path in check_outputs(out, blank=False, overwrite=True) if path != out]
        if others and others[0].exists():
            question = tr("The results go in {path}, which already exists.", path=others[0])
            ask(self, question, {tr("Replace it"): save})
        else:
            save()

    def _copy_command(self) -> None:
        if self.outcome and (command := self.outcome.command()):
            QGuiApplication.clipboard().setText(command)
            self._state.say(tr("Command copied"), Tone.GOOD)

    def _folder(self) -> Path:
        return recall("review") or recall("recordings") or Path.cwd()

    def ask_for_files(self) -> list[Path]:
        return dialogs.files_to_open(self, tr("Open a data file"), self._folder())

    def _choose_recording(self) -> None:
        if path := dialogs.folder_to_open(self, tr("Open a recording's folder"), self._folder()):
            self.open(path)
