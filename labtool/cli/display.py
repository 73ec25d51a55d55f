"""Whether a window can be opened. Qt aborts the whole process when it cannot, so ask first."""

import importlib
import os
import sys

from labtool.cli.output import say
from labtool.phrases import phrase
from labtool.present.words import tr


def _qt_can_start() -> bool:
    """Try it in a forked copy of this process, which need not import Qt again."""
    assert sys.platform != "win32"
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError:
        return False
    if QApplication.instance():
        return True
    if (probe := os.fork()) == 0:
        failed = 1
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            QApplication([])
            failed = 0
        finally:
            os._exit(failed)
    importlib.import_module("labtool.gui.app")  # meanwhile
    return os.waitpid(probe, 0)[1] == 0


def why_no_window() -> str | None:
    """The reason that no window can open, or None if one can."""
    if sys.platform in ("win32", "darwin"):
        return None
    if not any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")):
        return phrase("there is no display")
    if not _qt_can_start():
        return phrase(
            "Qt cannot open the display: it is out of reach, or system libraries are missing "
            "(docs/install.md lists them)"
        )
    return None


def opens_window() -> bool:
    """For commands that can do without one: if no window can open, says so and why."""
    if reason := why_no_window():
        say(tr("Running headless: {reason}.", reason=reason))
    return reason is None
