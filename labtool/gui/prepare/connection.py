"""The connection check, polled from the GUI thread. Ports are opened and closed off it."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from labtool.config.rig import Rig
from labtool.gui.background import Worker

if TYPE_CHECKING:
    from labtool.acquisition.check import CheckReport, ConnectionCheck


def _open(rig: Rig, opened: contextlib.ExitStack) -> ConnectionCheck:
    from labtool.acquisition.check import ConnectionCheck
    from labtool.workflows.simulated import simulating_if_asked

    wired, _ = opened.enter_context(simulating_if_asked(rig))
    return opened.enter_context(ConnectionCheck(wired))


class Connection(QObject):
    """Holds a rig's instruments open, and announces each new report of them."""

    updated = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        # Asked before any port is opened. It refuses while a test is using the instruments.
        self.claim: Callable[[], bool] = lambda: True
        self.rig: Rig | None = None  # None while no check runs
        self.check: ConnectionCheck | None = None
        self.report: CheckReport | None = None
        self.failure = ""
        self._opened = contextlib.ExitStack()  # only the worker touches it
        self._turn = 0
        self._worker = Worker(self)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._poll)

    def start(self, rig: Rig) -> bool:
        """Begin to check `rig`. Return False if a test is using the instruments."""
        if not self.claim():
            return False
        self.stop()
        self.rig, turn = rig, self._turn

        def begin(check: ConnectionCheck) -> None:
            if turn == self._turn:
                self.check = check
                self._timer.start()

        self._worker.run(partial(_open, rig, self._opened), begin, self._fail)
        self.updated.emit()
        return True

    def stop(self, then: Callable[[], object] = lambda: None) -> None:
        """End the check, and call `then` once the ports are free."""
        self._turn += 1
        self._timer.stop()
        self.rig, self.report, self.check, self.failure = None, None, None, ""
        self._worker.run(self._opened.close, lambda _: then(), self._fail)
        self.updated.emit()

    def release(self) -> None:
        """Stop, and wait until the ports are free."""
        self.stop()
        self._worker.finish()

    def _fail(self, message: str) -> None:
        self.rig, self.failure = None, message
        self.updated.emit()

    def _poll(self) -> None:
        if self.check is not None:
            self.report = self.check.report()
            self.updated.emit()
