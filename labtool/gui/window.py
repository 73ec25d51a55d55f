"""The main window: three pages, and the way from one to the next."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QMainWindow,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from labtool.acquisition import unfinished
from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.gui.background import Worker
from labtool.gui.forms.dialogs import folder_to_open
from labtool.gui.forms.layout import FLUSH, hbox, vbox
from labtool.gui.live.page import LivePage
from labtool.gui.live.screen import RunOptions
from labtool.gui.menu import menu_button
from labtool.gui.prepare.page import PreparePage
from labtool.gui.review.page import ReviewPage
from labtool.gui.theme import Tone
from labtool.gui.widgets import ClippedLabel, ask, tell
from labtool.present.words import tr
from labtool.recording.folder import open_recording
from labtool.specimen.model import Specimen
from labtool.workflows.run import rig_to_resume


class MainWindow(QMainWindow):
    """The pages Prepare, Test and Review under one row of tabs."""

    closed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.prepare, self.test, self.review = PreparePage(), LivePage(), ReviewPage()
        self._worker = Worker(self)
        self._to_review: Path | None = None
        self._may_close = False
        self._lay_out()
        self.setWindowTitle("labtool")
        self.setAcceptDrops(True)
        self.prepare.start_requested.connect(self.open_test)
        self.prepare.rig.connection.claim = self._claim_instruments
        self.test.changed.connect(self._describe_test)
        self.test.concluded.connect(self._keep_for_review)
        self.test.needs_attention.connect(self._show_test)
        self.test.review_requested.connect(self._review_test)
        for page in (self.test, self.review):
            page.next_specimen_requested.connect(self._next_specimen)

    def _lay_out(self) -> None:
        self._tabs = QTabBar(drawBase=False, expanding=False)
        self._tabs.setObjectName("pages")
        self._tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.pages = QStackedWidget()
        pages = {"Prepare": self.prepare, "Test": self.test, "Review": self.review}
        for number, (title, page) in enumerate(pages.items(), start=1):
            self._tabs.addTab(title)
            self.pages.addWidget(page)
            shortcut = QShortcut(QKeySequence(f"Ctrl+{number}"), self)
            shortcut.activated.connect(partial(self._tabs.setCurrentIndex, number - 1))
        self._tabs.currentChanged.connect(self._turn_to)
        self.subject = ClippedLabel(bold=True, scale=1.15)
        self.subject.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        look_for_unfinished = partial(self.offer_unfinished, if_none="No recording is unfinished.")
        header = hbox(
            self._tabs,
            (self.subject, 1),
            menu_button(self, self._choose_files, look_for_unfinished, self._choose_to_resume),
            margins=(8, 0, 8, 0),
            spacing=16,
        )
        self.setCentralWidget(central := QWidget())
        vbox(header, (self.pages, 1), on=central, margins=FLUSH, spacing=0)

    def show_page(self, page: QWidget) -> None:
        """Turn to `page`."""
        self._tabs.setCurrentIndex(self.pages.indexOf(page))

    def _turn_to(self, index: int) -> None:
        self.pages.setCurrentIndex(index)
        self._describe_test()
        page = self.pages.currentWidget()
        if page is self.review and self._to_review:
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
        self.show_page(self.test)
        if self.test.under_way:
            tell(self, "A test is being recorded. Stop it before you open another.")
        return not (self.test.under_way or self.test.connecting)

    def _claim_instruments(self) -> bool:
        if not (free := self.test.free_instruments()):
            tell(self, "A test is using the instruments. Its live values are on the Test page.")
        return free

    def _describe_test(self) -> None:
        session = self.test.session
        name = " ".join(session.specimen.id.split()) if session and session.specimen else ""
        if self.pages.currentWidget() is not self.test:
            # Another page may be about another specimen.
            self.subject.say(f"● Recording {name}" if self.test.under_way else "", Tone.GOOD)
        elif session and session.simulated:
            self.subject.say(f"SIMULATED RIG  ·  {name}", Tone.WARNING)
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

    def _next_specimen(self) -> None:
        if not (self.test.under_way or self.test.connecting):
            self.test.release()
        self.prepare.next_specimen()
        self.show_page(self.prepare)

    def _choose_files(self) -> None:
        if paths := self.review.ask_for_files():
            self.open_file(*paths)

    def offer_unfinished(self, *, if_none: str = "") -> None:
        """Offer the recordings that still run or were cut off. If there is none, say `if_none`."""
        offer = partial(self._offer, if_none=if_none)
        self._worker.run(unfinished.unfinished_recordings, offer, partial(tell, self))

    def _offer(self, found: list[unfinished.Unfinished], if_none: str = "") -> None:
        """Offer one recording at a time. A test that is still running comes first."""
        session = self.test.session
        own = session.acquisition.folder if session else self.test.folder
        own = own and own.resolve()
        found = [each for each in found if each.folder != own]
        if not found:
            if if_none:
                tell(self, if_none)
            return
        first, *rest = sorted(found, key=lambda each: not each.running)
        folder = first.folder
        if first.running:
            text = f"A test is still being recorded:\n{folder}"
            ask(self, text, {"Rejoin it": partial(self._rejoin, folder)}, safe="Not now")
            return

        def settle(then: Callable[[], None]) -> None:
            unfinished.forget(folder)
            then()

        text = f"A recording was cut off before its end. Its readings are saved in\n{folder}"
        actions: dict[str, Callable[[], object]] = {
            "Resume it": partial(self.resume, folder),
            "Open it": partial(settle, partial(self.open_file, folder)),
            "Do not offer it again": partial(settle, partial(self._offer, rest)),
        }
        ask(self, text, actions, safe="Not now")

    def _choose_to_resume(self) -> None:
        if folder := folder_to_open(self, "Choose the recording to resume", Path.cwd()):
            self.resume(folder)

    def resume(self, folder: Path) -> None:
        """Carry on a recording. If Prepare holds its rig, that says where the instruments are."""
        recording = open_recording(folder)
        if recording.specimen is None:
            raise LabtoolError(f"{folder} names no specimen, so the window cannot resume it")
        if self._may_open_test():
            rig = rig_to_resume(recording, self.prepare.rig.draft.value)
            self.prepare.shut_down()
            self.show_setup(rig, recording.specimen)
            options = RunOptions(zero=False, resume=True)
            self.test.open_test(rig, recording.specimen, None, recording.folder, options)

    def _rejoin(self, folder: Path) -> None:
        if self._may_open_test():
            self.prepare.shut_down()
            self.test.rejoin(folder)
            recording = open_recording(folder)
            self.show_setup(recording.rig, recording.specimen)

    def show_setup(self, rig: Rig, specimen: Specimen | None) -> None:
        """Put a test that did not come from Prepare on that page, for "Next specimen"."""
        if rig != self.prepare.rig.draft.value:
            self.prepare.set_rig(rig)
        if specimen and specimen != self.prepare.specimen.draft.value:
            self.prepare.set_specimen(specimen)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        files = [url.toLocalFile() for url in event.mimeData().urls() if url.isLocalFile()]
        if files:
            self.open_file(*map(Path, files))

    def close_now(self, *, keep_recording: bool = False) -> None:
        """Close without asking. With `keep_recording`, the recorder's process goes on."""
        self._may_close = True
        self.hide()
        # Last first. A fault in one step must not leave a hidden window or an open recording.
        with ExitStack() as steps:
            steps.callback(self.closed.emit)
            steps.callback(self.close)
            steps.callback(self.review.shut_down)
            steps.callback(self.prepare.shut_down)
            self.test.shut_down(keep_recording=keep_recording)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._may_close:
            return
        event.ignore()
        unsaved = " and the ".join(self.prepare.unsaved())
        also = f"Your changes to the {unsaved} are not saved to a file." if unsaved else ""
        if self.test.under_way and self.test.live:
            actions: dict[str, Callable[[], object]] = {"Stop the test and close": self.close_now}
            # The simulated rig lives in this window, so it cannot go on without it.
            if self.test.live.plan.jack is None:
                actions["Close, keep recording"] = partial(self.close_now, keep_recording=True)
            if unsaved:
                actions[tr("Save first")] = partial(self.prepare.save_all, self.close)
            ask(self, f"A test is being recorded. {also}", actions, safe="Go on testing")
        elif unsaved:
            save = partial(self.prepare.save_all, self.close_now)
            ask(self, also, {tr("Save and close"): save, "Close without saving": self.close_now})
        else:
            self.close_now()
