"""The main window: its pages, and the way from one to the next."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabBar, QWidget

from labtool.acquisition import unfinished
from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.gui.background import Worker
from labtool.gui.forms.dialogs import folder_to_open
from labtool.gui.forms.layout import FLUSH, hbox, vbox
from labtool.gui.help import Help
from labtool.gui.language import keep_in_lab_file, locale_menus, locale_with, speak
from labtool.gui.live.elsewhere import UnwatchedTests
from labtool.gui.live.options import RunOptions
from labtool.gui.live.page import LivePage
from labtool.gui.menu import Command, menu_button
from labtool.gui.on_demand import IdleWork, OnDemand
from labtool.gui.prepare.page import PreparePage
from labtool.gui.remedies import explained
from labtool.gui.series.days_work import DaysWork
from labtool.gui.series.stored import load_places
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, ClippedLabel, ask, key_name, mark_simulated, tell
from labtool.present.language import Locale, current_locale
from labtool.present.words import N_, label, tr, tr_in
from labtool.specimen.model import Specimen

if TYPE_CHECKING:
    from labtool.gui.review.page import ReviewPage
    from labtool.gui.series.page import SeriesPage

_REVIEW, _SERIES = 2, 3  # their places among the pages
# In this order, each is a short step.
_IMPORTED_LATER = (
    "numpy", "labtool.workflows.run", "pyqtgraph", "labtool.workflows.evaluate",
    "matplotlib", "matplotlib.axes", "labtool.workflows.sheet",
    "labtool.gui.live.screen", "labtool.gui.review.page", "labtool.gui.series.page",
)  # fmt: skip
_UNSAVED: dict[tuple[str, ...], str] = {
    ("specimen",): N_("Your changes to the specimen are not saved to a file."),
    ("rig",): N_("Your changes to the rig are not saved to a file."),
    ("specimen", "rig"): N_("Your changes to the specimen and the rig are not saved to a file."),
}


def _review_page() -> ReviewPage:
    from labtool.gui.review.page import ReviewPage

    return ReviewPage()


def _series_page() -> SeriesPage:
    from labtool.gui.series.page import SeriesPage

    return SeriesPage()


class MainWindow(QMainWindow):
    """The pages Prepare, Test, Review, Series and Past tests under one row of tabs.

    Review and Series, with their plots and sheets, take longer to start than all the rest. So they
    are made when they are first wanted or the user pauses, and at the latest before a test opens.
    """

    closed = Signal()
    replaced = Signal(object)  # by this window, in another language or other units

    def __init__(self) -> None:
        super().__init__()
        self.prepare, self.test = PreparePage(), LivePage()
        self._review, self._series = OnDemand(_review_page), OnDemand(_series_page)
        self._on_demand: dict[int, OnDemand[Any]] = {_REVIEW: self._review, _SERIES: self._series}
        self.day = DaysWork(self.prepare, self.test, self._review, self._series, self.show_page)
        self.past = self.day.past_page
        self._worker, self._help = Worker(self), Help(self)
        self._to_review: Path | None = None
        self._may_close = False
        imports = (partial(importlib.import_module, name) for name in _IMPORTED_LATER)
        hidden = (self.prepare.rig.ensure_built, self.past.ensure_built)
        self.completion = IdleWork(self, (*hidden, *imports, self._review.get, self._series.get))
        for editor in (self.prepare.specimen, self.prepare.rig):
            editor.changed.connect(self.completion.put_off)
        self.unwatched = UnwatchedTests(self._watched_folder, self._rejoin)
        self._lay_out()
        self.setWindowTitle("labtool")
        self.setAcceptDrops(True)
        self.prepare.start_requested.connect(self.open_test)
        self.prepare.bar.locale_named.connect(partial(self.switch, keep=False))
        self.prepare.rig.connection.claim = self._claim_instruments
        self.test.changed.connect(self._describe_test)
        self.test.concluded.connect(self._keep_for_review)
        self.test.needs_attention.connect(self._show_test)
        self.test.review_requested.connect(self._review_test)
        self.past.open_requested.connect(self._open_listed)
        self._review.once_made(partial(self._put_page, _REVIEW))
        self._series.once_made(self._join_series)
        if load_places()[0]:
            self.show_page(self.series)

    @property
    def review(self) -> ReviewPage:
        return self._review.get()

    @property
    def series(self) -> SeriesPage:
        return self._series.get()

    def _join_series(self, page: SeriesPage) -> None:
        page.open_requested.connect(self._open_listed)
        page.running_requested.connect(self._show_running)
        self._put_page(_SERIES, page)

    def _put_page(self, index: int, page: QWidget) -> None:
        """Put a page in the place of its empty stand-in, which is never the one in front."""
        self.pages.insertWidget(index, page)
        stand_in = self.pages.widget(index + 1)
        assert stand_in is not None
        self.pages.removeWidget(stand_in)
        stand_in.deleteLater()

    def _lay_out(self) -> None:
        self._tabs = QTabBar(drawBase=False, expanding=False)
        self._tabs.setObjectName("pages")
        self._tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.pages = QStackedWidget()
        pages = (
            (tr_in("page of the window", "Prepare"), self.prepare),
            (tr_in("page of the window", "Test"), self.test),
            (tr_in("page of the window", "Review"), QWidget()),
            (tr("Series"), QWidget()),
            (tr("Past tests"), self.past),
        )
        for number, (title, page) in enumerate(pages, start=1):
            self._tabs.addTab(title)
            self._tabs.setTabToolTip(number - 1, key_name(f"Ctrl+{number}"))
            self.pages.addWidget(page)
            shortcut = QShortcut(QKeySequence(f"Ctrl+{number}"), self)
            shortcut.activated.connect(partial(self._tabs.setCurrentIndex, number - 1))
        self._tabs.currentChanged.connect(self._turn_to)
        self.subject = ClippedLabel(bold=True, scale=1.15)
        self.subject.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        help_button = Button(tr("Help"), self.help, tooltip="F1")
        help_button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        header = hbox(
            self._tabs,
            (self.subject, 1),
            help_button,
            menu_button(self, self._commands(), locale_menus(self, self.switch)),
            margins=(8, 0, 8, 0),
            spacing=16,
        )
        self.setCentralWidget(central := QWidget())
        vbox(header, self.unwatched, (self.pages, 1), on=central, margins=FLUSH, spacing=0)

    def _commands(self) -> list[list[Command]]:
        look_for_unfinished = partial(
            self.offer_unfinished, if_none=tr("No recording is unfinished.")
        )
        return [
            [
                Command(tr("Open a file…"), self._choose_files, "Ctrl+O"),
                Command(tr("Open a list of specimens…"), self._choose_list, "Ctrl+L"),
                Command(tr("Unfinished recordings…"), look_for_unfinished),
                Command(tr("Resume a recording…"), self._choose_to_resume),
            ],
            [
                Command(tr("Next specimen"), self.day.next_specimen, "F8"),
                Command(tr("Go to the test"), self._go_to_test, "Ctrl+G"),
                Command(tr("Save…"), lambda: self._with_sheet("ask_to_save"), "Ctrl+S"),
                Command(tr("Preview and print…"), lambda: self._with_sheet("preview"), "Ctrl+P"),
                Command(tr("Letterhead…"), self.prepare.bar.edit_letterhead),
            ],
            [Command(tr("Help"), self.help, "F1")],
        ]

    def help(self) -> None:
        """Open the manual at the part of the window that is in front."""
        page = self.pages.currentWidget()
        part = self.prepare.tabs.currentWidget() if page is self.prepare else page
        topics = {
            self.prepare.specimen: "specimen", self.prepare.rig: "rig", self.test: "test",
            self._review.made: "review", self._series.made: "series", self.past: "past",
        }  # fmt: skip
        self._help.show(topics[part])

    def switch(self, keys: Mapping[str, str], *, keep: bool = True) -> None:
        """Go over to another "language" or other "units". With `keep`, the lab file gets them too.

        A widget is worded once, when it is made, so a new window takes over the work of this one.
        """

        def store(shown: MainWindow) -> None:
            try:
                if keep:
                    keep_in_lab_file(keys)
            except LabtoolError as error:
                tell(
                    shown,
                    tr("This lasts only until the window closes. {why}", why=explained(error)),
                )

        def go() -> None:
            # Pumping starts a test by itself, even while the question is open.
            if self.test.under_way or self.test.connecting:
                tell(
                    self, tr("A test is being recorded. Change the language or the units after it.")
                )
                return
            try:
                locale = locale_with(keys)
            except LabtoolError as error:
                tell(self, explained(error))
                return
            store(self._reopen(locale))

        if all(getattr(current_locale(), key) == value for key, value in keys.items()):
            store(self)  # a flag may have chosen it
        elif self.test.session and self.test.session.in_standby:
            question = tr(
                "A test is set up but not started. This closes it, with its zero and any notes. "
                "The specimen and the rig stay on the Prepare page."
            )
            ask(self, question, {tr("Close the test and change"): go})
        else:
            go()

    def _reopen(self, locale: Locale) -> MainWindow:
        if typing := self.focusWidget():
            typing.clearFocus()  # which completes an edit
        before = current_locale()
        speak(locale)
        try:
            new = MainWindow()
            new.prepare.take_over(self.prepare)
        except BaseException:
            speak(before)  # the old window goes on, with all that is unsaved
            raise
        new.restoreGeometry(self.saveGeometry())
        new.show()
        self.replaced.emit(new)
        with QSignalBlocker(self):  # or its closing would end the program
            self.close_now()
        # Only now is all that the old one had to save on the disk.
        new._take_over(self)
        self.deleteLater()
        return new

    def _take_over(self, old: MainWindow) -> None:
        """Show the page, the review and the search that `old` had before it was closed."""
        if old._review.made:
            self.review.take_over(old.review)
        if old.past.is_built:
            self.past.ensure_built()
            self.past.search.setText(old.past.search.text())
        self.unwatched.look()
        self._to_review = old._to_review
        # A finished test is shown on the Review page.
        is_finished = old.pages.currentWidget() is old.test and self._to_review
        self._tabs.setCurrentIndex(_REVIEW if is_finished else old.pages.currentIndex())

    def _with_sheet(self, action: str) -> None:
        """Save or preview what the page in front is about. A test's sheet is Review's."""
        if self.pages.currentWidget() is self.test and self.test.live and self.test.live.result:
            self._review_test()
        if act := getattr(self.pages.currentWidget(), action, None):
            act()

    def _go_to_test(self) -> None:
        if self.pages.currentWidget() is self.prepare and not self.test.under_way:
            self.prepare.start()
        else:
            self.show_page(self.test if self.test.session else self.prepare)

    def _show_running(self) -> None:
        """A test that runs may be one that an earlier window left."""
        if self.test.session:
            self._show_test()
        else:
            self.offer_unfinished()

    def _choose_list(self) -> None:
        self.show_page(self.series)
        self.series.choose_list()

    def _open_listed(self, path: Path, listed_in: tuple[Path, ...]) -> None:
        self._to_review = None
        self.show_page(self.review)
        self.review.open(path, listed_in=listed_in)

    def show_page(self, page: QWidget) -> None:
        """Turn to `page`."""
        self._tabs.setCurrentIndex(self.pages.indexOf(page))

    def _turn_to(self, index: int) -> None:
        if index in self._on_demand:
            self._on_demand[index].get()
        self.pages.setCurrentIndex(index)
        self._describe_test()
        page = self.pages.currentWidget()
        if page and page.focusProxy():
            page.setFocus()
        if page is self._review.made and self._to_review:
            self.open_file(self._to_review)

    def open_file(self, *paths: Path) -> None:
        """Review the first of `paths`, with any others laid over it."""
        self._to_review = None
        self.show_page(self.review)
        self.review.open_all(list(paths))

    def open_test(
        self,
        rig: Rig,
        specimen: Specimen,
        programme: Programme | None,
        folder: Path,
        plan: RunOptions | None = None,
    ) -> None:
        """Go to the Test page with this setup, unless a test is under way."""
        if self._may_open_test():
            self.test.open_test(rig, specimen, programme, folder, plan or RunOptions())

    def _may_open_test(self) -> bool:
        self.completion.finish()  # or it would hold up the test's read-outs and alarms
        self.show_page(self.test)
        if self.test.under_way:
            tell(self, tr("A test is being recorded. Stop it before you open another."))
        return not (self.test.under_way or self.test.connecting)

    def _claim_instruments(self) -> bool:
        if not (free := self.test.free_instruments()):
            tell(self, tr("A test is using the instruments. Its live values are on the Test page."))
        return free

    def _describe_test(self) -> None:
        session = self.test.session
        name = " ".join(session.specimen.id.split()) if session and session.specimen else ""
        mark_simulated(self.test, bool(session and session.simulated))
        if self.pages.currentWidget() is not self.test:
            # Another page may be about another specimen.
            # Translators: the test of the specimen {name} is being recorded.
            recording = tr("● Recording {name}", name=name)
            self.subject.say(recording if self.test.under_way else "", Tone.GOOD)
        elif session and session.simulated:
            self.subject.say(tr("SIMULATED RIG  ·  {name}", name=name), Tone.WARNING)
        else:
            self.subject.say(name)

    def _show_test(self) -> None:
        self.show_page(self.test)

    def _keep_for_review(self, folder: Path) -> None:
        """Review reads the recording only when it is wanted: a long one takes time and memory."""
        self._to_review = folder
        self._describe_test()

    def _review_test(self) -> None:
        if session := self.test.session:
            self.open_file(session.acquisition.folder)

    def _choose_files(self) -> None:
        if paths := self.review.ask_for_files():
            self.open_file(*paths)

    def offer_unfinished(self, *, if_none: str = "") -> None:
        """Offer the recordings that still run or were cut off. If there is none, say `if_none`."""
        offer = partial(self._offer, if_none=if_none)
        self._worker.run(unfinished.unfinished_recordings, offer, partial(tell, self))

    def _watched_folder(self) -> Path | None:
        session = self.test.session
        return session.acquisition.folder if session else self.test.folder

    def _offer(self, found: list[unfinished.Unfinished], if_none: str = "") -> None:
        """Offer one recording at a time. A test that is still running comes first."""
        self.unwatched.follow(found)
        own = (watched := self._watched_folder()) and watched.resolve()
        found = [each for each in found if each.folder != own]
        if not found:
            if if_none:
                tell(self, if_none)
            return
        first, *rest = sorted(found, key=lambda each: not each.running)
        folder = first.folder
        if first.running:
            text = tr("A test is still being recorded:\n{folder}", folder=folder)
            ask(self, text, {tr("Rejoin it"): partial(self._rejoin, folder)}, safe=tr("Not now"))
            return

        def settle(then: Callable[[], None]) -> None:
            unfinished.forget(folder)
            then()

        text = tr(
            "A recording was cut off before its end. Its readings are saved in\n{folder}",
            folder=folder,
        )
        actions: dict[str, Callable[[], object]] = {
            tr("Resume it"): partial(self.resume, folder),
            tr_in("a recording", "Open it"): partial(settle, partial(self.open_file, folder)),
            tr("Do not offer it again"): partial(settle, partial(self._offer, rest)),
        }
        ask(self, text, actions, safe=tr("Not now"))

    def _choose_to_resume(self) -> None:
        if folder := folder_to_open(self, tr("Choose the recording to resume"), Path.cwd()):
            self.resume(folder)

    def resume(self, folder: Path) -> None:
        """Carry on a recording. If Prepare holds its rig, that says where the instruments are."""
        from labtool.recording.folder import open_recording
        from labtool.workflows.run import rig_to_resume

        recording = open_recording(folder)
        if recording.specimen is None:
            raise LabtoolError(
                tr("{folder} names no specimen, so the window cannot resume it", folder=folder)
            )
        if self._may_open_test():
            rig = rig_to_resume(recording, self.prepare.rig.draft.value)
            self.prepare.shut_down()
            self.show_setup(rig, recording.specimen)
            options = RunOptions(zero=False, resume=True)
            self.test.open_test(rig, recording.specimen, None, recording.folder, options)

    def _rejoin(self, folder: Path) -> None:
        from labtool.recording.folder import open_recording

        if self._may_open_test():
            self.prepare.shut_down()
            self.test.rejoin(folder)
            recording = open_recording(folder)
            self.show_setup(recording.rig, recording.specimen)

    def show_setup(self, rig: Rig, specimen: Specimen | None) -> None:
        """Put a test that did not come from Prepare on that page, for "Next specimen".

        A rig with unsaved changes stays there, or they would be lost unasked.
        """
        if rig != self.prepare.rig.draft.value and not self.prepare.rig.draft.unsaved:
            self.prepare.set_rig(rig)
        if specimen and specimen != self.prepare.specimen.draft.value:
            self.prepare.set_specimen(specimen)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        from labtool.recording.folder import is_recording

        urls, page = event.mimeData().urls(), self.pages.currentWidget()
        if not (files := [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]):
            return
        first, on_series = files[0], page is self._series.made
        if page is self.prepare and all(file.suffix.lower() == ".toml" for file in files):
            try:
                for file in files:
                    self.prepare.open_settings(file)
            except LabtoolError as error:
                tell(self, explained(error))
        elif len(files) == 1 and not is_recording(first) and (on_series or first.is_dir()):
            self.show_page(self.series)
            self.series.open_dropped(first)
        else:
            self.open_file(*files)

    def close_now(self, *, keep_recording: bool = False) -> None:
        """Close without asking. With `keep_recording`, the recorder's process goes on."""
        self._may_close = True
        self.completion.stop()
        self.hide()
        # Last first. A fault in one step must not leave a hidden window or an open recording.
        with ExitStack() as steps:
            steps.callback(self.closed.emit)
            steps.callback(self.close)
            steps.callback(self.past.shut_down)
            for page in (self._series.made, self._review.made):
                if page:
                    steps.callback(page.shut_down)
            steps.callback(self.prepare.shut_down)
            self.test.shut_down(keep_recording=keep_recording)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._may_close:
            return
        event.ignore()
        unsaved = _UNSAVED.get(tuple(self.prepare.unsaved()), "")
        also = label(unsaved)
        if self.test.under_way and self.test.live:
            actions: dict[str, Callable[[], object]] = {
                tr("Stop the test and close"): self.close_now
            }
            # The simulated rig lives in this window, so it cannot go on without it.
            if self.test.live.plan.jack is None:
                actions[tr("Close, keep recording")] = partial(self.close_now, keep_recording=True)
            if unsaved:
                actions[tr("Save first")] = partial(self.prepare.save_all, self.close)
            question = " ".join((tr("A test is being recorded."), also))
            ask(self, question, actions, safe=tr("Go on testing"))
        elif unsaved:
            save = partial(self.prepare.save_all, self.close_now)
            ask(
                self, also, {tr("Save and close"): save, tr("Close without saving"): self.close_now}
            )
        else:
            self.close_now()
