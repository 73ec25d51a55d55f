"""The ways into the window. Each returns the exit code once the window has closed."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.gui.language import locale_at_start, speak
from labtool.gui.live.options import RunOptions
from labtool.gui.menu import wear_remembered_look
from labtool.gui.remedies import explained
from labtool.gui.widgets import tell
from labtool.gui.window import MainWindow
from labtool.kinds import BUCKLING, KindOfTest
from labtool.present.language import current_locale
from labtool.specimen.model import Specimen


def open_window(file: Path | None = None) -> int:
    """Open the window, with `file` under review if one is given."""

    def begin(window: MainWindow) -> None:
        if file:
            window.open_file(file)
        window.offer_unfinished()

    return _run(begin)


def run_test(
    rig: Rig,
    specimen: Specimen,
    folder: Path,
    *,
    duration: float | None = None,
    zero: bool = True,
    resume: bool = False,
) -> int:
    """Show live values until the operator starts. With a `duration`, record at once."""

    def begin(window: MainWindow) -> None:
        begin_test(window, rig, specimen, folder, RunOptions(zero, duration, resume=resume))
        if duration is None and not resume:
            window.offer_unfinished()

    return _run(begin)


def run_demo(folder: Path, kind: KindOfTest = BUCKLING) -> int:
    """Run a simulated test in the window, and record it in `folder`."""
    return _run(lambda window: begin_demo(window, folder, kind))


def begin_test(
    window: MainWindow, rig: Rig, specimen: Specimen, folder: Path, plan: RunOptions
) -> None:
    """Put the rig and the specimen on the Prepare page, and go to the test."""
    window.show_setup(rig, specimen)
    window.open_test(rig, specimen, None, folder, plan)


def begin_demo(window: MainWindow, folder: Path, kind: KindOfTest = BUCKLING) -> None:
    """Begin a simulated test that needs no operator."""
    from labtool.workflows.simulated import demo_sheet_path, demo_specimen, simulated_rig

    plan = RunOptions(sheet=demo_sheet_path(folder, kind), unattended=True)
    begin_test(window, simulated_rig(kind), demo_specimen(kind), folder, plan)


def application() -> QApplication:
    """Return the one QApplication, dressed in its theme."""
    existing = QApplication.instance()
    app = existing if isinstance(existing, QApplication) else QApplication(["labtool"])
    wear_remembered_look()
    # A frame gives up the interpreter many times, and would wait 5 ms each for a busy worker.
    sys.setswitchinterval(0.0005)
    return app


def collect_garbage_here(owner: QApplication) -> QTimer:
    """Collect garbage on a timer in this thread. `gc.enable()` and stopping the timer undo it.

    Python frees cycles in whichever thread is running, and Qt crashes if that is a worker.
    """

    def collect() -> None:
        due = [count > limit for count, limit in zip(gc.get_count(), (700, 10, 10), strict=True)]
        if due[0]:
            gc.collect(2 if all(due) else int(due[1]))

    gc.disable()
    timer = QTimer(owner, interval=200)
    timer.timeout.connect(collect)
    timer.start()
    return timer


def _run(begin: Callable[[MainWindow], None]) -> int:
    app = application()
    collect_garbage_here(app)
    trouble = _speak_at_start()
    window = MainWindow()
    last_failure: list[str] = []

    def attend(window: MainWindow) -> None:
        window.completion.done.connect(gc.freeze)
        window.completion.start()
        window.test.failed.connect(last_failure.append)
        window.test.concluded.connect(lambda _: last_failure.clear())
        window.closed.connect(app.quit)
        window.replaced.connect(attend)
        _show_faults_in(window)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: QTimer.singleShot(0, window.close_now))

    attend(window)
    app.setQuitOnLastWindowClosed(False)
    window.setGeometry(app.primaryScreen().availableGeometry())
    window.showMaximized()
    # What exists now stays to the end, and leaving it out keeps each collection short.
    gc.freeze()
    begin(window)
    if trouble:
        tell(window, trouble)
    code = app.exec()
    if last_failure:
        raise LabtoolError(last_failure[-1])
    return code


def _speak_at_start() -> str:
    """Take up the language and the units. A faulty lab file must not keep the window shut."""
    try:
        speak(locale_at_start())
    except LabtoolError as error:
        speak(current_locale())
        return explained(error)
    return ""


def _show_faults_in(window: MainWindow) -> None:
    """A fault in the window gets one plain message. The recording, in its own process, goes on."""
    told: set[str] = set()

    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if os.environ.get("LABTOOL_DEBUG"):
            sys.__excepthook__(kind, error, trace)
        message = explained(error)
        if message not in told and not window.findChild(QMessageBox):
            tell(window, message)
            # A fault in drawing would come back with every frame.
            if not isinstance(error, LabtoolError):
                told.add(message)

    sys.excepthook = show
