"""Slow work off the GUI thread. The work itself never touches Qt, not even a signal."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer

from labtool.gui.remedies import explained

Result = TypeVar("Result")
_SLOWEST_LOOK_MS = 10  # a job is looked at often at first, since most are short


@dataclass
class _Job:
    future: Future[Any]
    done: Callable[[Any], object]
    failed: Callable[[str], object]


class Worker(QObject):
    """Runs jobs in order on one thread, then calls `done` or `failed` on the GUI thread.

    Nothing is called back once the parent has been deleted.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._executor = ThreadPoolExecutor(max_workers=1, thread_name_prefix="labtool-worker")
        self._jobs: deque[_Job] = deque()
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._deliver)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def run(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[str], object],
    ) -> None:
        """Queue `work`. `done` gets its result, or `failed` the message of its error."""
        self._jobs.append(_Job(self._executor.submit(work), done, failed))
        self._timer.start(1)

    def run_latest(
        self,
        work: Callable[[], Result],
        done: Callable[[Result], object],
        failed: Callable[[str], object],
    ) -> None:
        """Like `run`, but earlier jobs are dropped: for results that follow typing or dragging."""
        self.forget()
        self.run(work, done, failed)

    def forget(self) -> None:
        """Drop the jobs that wait, and the result of the one that runs."""
        while self._jobs:
            self._jobs.pop().future.cancel()

    def finish(self) -> None:
        """Block until every job is done and delivered: for when the window closes."""
        while self._jobs:
            wait([self._jobs[-1].future])
            self._deliver()

    def _deliver(self) -> None:
        while self._jobs and self._jobs[0].future.done():
            job = self._jobs.popleft()
            error = job.future.exception()
            if error is None:
                job.done(job.future.result())
            else:
                job.failed(explained(error))
        if not self._jobs:
            self._timer.stop()
        elif self._timer.interval() < _SLOWEST_LOOK_MS:
            self._timer.setInterval(self._timer.interval() + 1)
