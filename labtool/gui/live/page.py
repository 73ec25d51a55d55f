"""The Test page: connects to a rig or rejoins a recording, and holds that test's screen."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget

from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.gui.background import Worker
from labtool.gui.live.options import RunOptions
from labtool.gui.theme import Tone
from labtool.gui.widgets import Label
from labtool.present.words import N_, label, tr
from labtool.specimen.model import Specimen

if TYPE_CHECKING:
    from labtool.acquisition.client import Acquisition
    from labtool.gui.live.screen import LiveScreen
    from labtool.gui.live.session import LiveSession

_NO_TEST = N_("No test is running.\nChoose a rig and a specimen on the Prepare page.")


class LivePage(QStackedWidget):
    """Opens, shows and closes one test at a time. Slow steps run in the background."""

    changed = Signal()  # a test has come or gone
    failed = Signal(str)
    needs_attention = Signal()
    concluded = Signal(object)  # the recording's folder
    review_requested = Signal()
    next_specimen_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.live: LiveScreen | None = None
        self._worker = Worker(self)
        self._simulation = ExitStack()
        self._closing = False
        self.folder: Path | None = None  # of the test that is on screen, or being opened
        self.connecting = False
        self.placeholder = Label(label(_NO_TEST), tone=Tone.QUIET, scale=1.6, wrap=True)
        self.placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.placeholder.setMargin(40)
        self.addWidget(self.placeholder)

    @property
    def session(self) -> LiveSession | None:
        return self.live.session if self.live else None

    @property
    def under_way(self) -> bool:
        return self.session is not None and self.session.under_way

    def open_test(
        self,
        rig: Rig,
        specimen: Specimen,
        programme: Programme | None,
        folder: Path,
        plan: RunOptions,
    ) -> None:
        from labtool.acquisition.client import Acquisition
        from labtool.gui.live.session import stages_for

        def connect() -> tuple[Acquisition, RunOptions]:
            stages_for(programme, specimen)
            wired, full_plan = self._simulate_if_asked(rig, specimen, plan)
            at_once = plan.unattended or plan.duration is not None
            acquisition = Acquisition.start(
                wired,
                specimen,
                folder,
                programme=programme,
                record=at_once,
                zero=at_once and plan.zero,
                duration=plan.duration,
                resume=plan.resume,
                cancelled=lambda: self._closing,
            )
            return acquisition, full_plan

        self._connect(tr("Connecting to the instruments…"), folder, connect)

    def rejoin(self, folder: Path) -> None:
        from labtool.acquisition.client import Acquisition

        plan = RunOptions(zero=False)
        self._connect(tr("Rejoining the test…"), folder, lambda: (Acquisition.join(folder), plan))

    def shut_down(self, *, keep_recording: bool = False) -> None:
        """End the test, or leave it recording, and wait until the ports are free."""
        self._closing = True
        self._worker.finish()
        if self.live:
            self.live.finish()
        self.release(keep_recording=keep_recording)
        self._worker.finish()

    def release(self, *, keep_recording: bool = False) -> None:
        """Let go of the test on screen. One that never began leaves no recording behind."""
        if live := self.live:
            self.live, session = None, live.session
            session.stop_polling()
            if session.under_way:
                live.controls.log_note()
            acquisition = session.acquisition
            end = acquisition.discard if session.in_standby else acquisition.stop
            self._in_background(acquisition.leave if keep_recording else end)
            self.removeWidget(live)
            live.deleteLater()
        self.folder = None
        self._in_background(self._simulation.close)
        self.placeholder.say(label(_NO_TEST), Tone.QUIET)
        self.changed.emit()

    def free_instruments(self) -> bool:
        """Let go of the instruments and wait for that. Return False if a test needs them."""
        if self.under_way or self.connecting:
            return False
        if self.session and self.session.in_standby:
            self.release()
            self._worker.finish()
        return True

    def _in_background(self, work: Callable[[], object]) -> None:
        self._worker.run(work, lambda _: None, self.failed.emit)

    def _simulate_if_asked(
        self, rig: Rig, specimen: Specimen, plan: RunOptions
    ) -> tuple[Rig, RunOptions]:
        from labtool.workflows.simulated import simulating_if_asked

        wired, simulated = self._simulation.enter_context(simulating_if_asked(rig, specimen))
        return wired, replace(plan, jack=simulated.jack if simulated else None)

    def _connect(
        self, message: str, folder: Path, connect: Callable[[], tuple[Acquisition, RunOptions]]
    ) -> None:
        self.release()
        self.folder, self.connecting = folder, True
        self.placeholder.say(message)
        self._worker.run(connect, self._show, self._fail)
        self.changed.emit()

    def _show(self, connected: tuple[Acquisition, RunOptions]) -> None:
        from labtool.gui.live.screen import LiveScreen

        self.connecting = False
        self.live = live = LiveScreen(*connected)
        live.concluded.connect(self._announce_conclusion)
        live.needs_attention.connect(self.needs_attention)
        live.review_requested.connect(self.review_requested)
        live.next_specimen_requested.connect(self.next_specimen_requested)
        self.addWidget(live)
        self.setCurrentWidget(live)
        # At once, so that a test under way is never taken for one in standby.
        live.session.poll()
        self.changed.emit()

    def _announce_conclusion(self) -> None:
        if self.session:
            self.concluded.emit(self.session.acquisition.folder)

    def _fail(self, message: str) -> None:
        self.connecting = False
        if self._closing:
            return
        self.release()
        failure = tr("The test could not be opened.\n\n{problem}", problem=message)
        self.placeholder.say(failure, Tone.ALARM)
        self.failed.emit(message)
