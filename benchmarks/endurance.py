"""Ten minutes at 10 kHz on 8 channels, with the window open.

A third process plays a text-stream amplifier on loopback: a simulated column that is loaded and
unloaded again and again, the number of each row, and the moment at which it was measured.

- Rows: the numbers in the finished recording must run on without a hole.
- Memory: the resident size of the window with its estimator, and of the acquisition, at the end of
  the first minute and at its greatest from then on. Flat is within 5 %.
- Delay: from measuring to the end of the painting of the large read-outs and the plot's marker.
  Of each frame, the reading that waited longest counts: the one that just missed the frame before.
"""

import argparse
import gc
import multiprocessing
import os
import sys
import tempfile
from dataclasses import dataclass, field, replace
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import psutil
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer

from benchmarks.figure import Figure, report
from drivers.base import host_clock
from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.gui.app import application, collect_garbage_here
from labtool.gui.live.options import RunOptions
from labtool.gui.live.session import ESTIMATOR, LiveSession
from labtool.gui.window import MainWindow
from labtool.recording.folder import open_recording
from labtool.simulation.column import VirtualColumn
from labtool.workflows.simulated import demo_specimen

RATE = 10_000
_CYCLE_SECONDS = 90
_START_UP_SECONDS = 3  # in which libraries are loaded; left out of the delay
_CHANNELS = {
    "load": {"role": "load", "unit": "N"},
    "deflection": {"role": "deflection", "unit": "mm"},
    **{f"strain {number}": {"role": "strain", "unit": "mm/mm"} for number in range(1, 5)},
    "row": {},
    "measured at": {},
}


def _play_amplifier(pipe: Connection, epoch: float) -> None:
    column, rows = VirtualColumn(demo_specimen()), 0

    def source(times: np.ndarray) -> np.ndarray:
        nonlocal rows
        rows += len(times)
        share = 0.4 * (1 - np.cos(2 * np.pi * (times - epoch) / _CYCLE_SECONDS))
        read = column.readings(share * column.breaking_load)
        strains = 2 * [read.concave_strain, read.convex_strain]
        numbers = np.arange(rows - len(times), rows)
        return np.column_stack([read.load, read.deflection, *strains, numbers, times - epoch])

    with LoopbackServer(TextStreamEmulator(source, rate=RATE)) as server:
        pipe.send(server.serial_url)
        pipe.recv()


def _rig(port: str) -> Rig:
    channels = {
        name: {"instrument": "amplifier", "input": number, **about}
        for number, (name, about) in enumerate(_CHANNELS.items(), start=1)
    }
    instruments = {"amplifier": {"driver": "text-stream", "port": port}}
    table = {"simulated": True, "instruments": instruments, "channels": channels}
    return Rig.from_mapping(table, "endurance")


class _Stopwatch(QObject):
    """Install it on the plot. Each entry is (second of the test, longest wait of a reading)."""

    def __init__(self, session: LiveSession, epoch: float) -> None:
        super().__init__()
        self._session, self._epoch = session, epoch
        self._on_screen = np.nan
        self.delays: list[tuple[float, float]] = []

    def eventFilter(self, _: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            newest = self._session.readings.latest[-1]
            QTimer.singleShot(0, lambda: self._painted(newest))
        return False

    def _painted(self, newest: float) -> None:
        # The reading that waited longest is the one just after the last that was shown.
        waited = host_clock() - self._epoch - self._on_screen
        self.delays.append((self._session.update.elapsed, waited))
        self._on_screen = newest


@dataclass
class _Observed:
    delays: list[tuple[float, float]] = field(default_factory=list)
    sizes: list[tuple[float, int, int]] = field(default_factory=list)  # second, window, recorder


def _watch(rig: Rig, folder: Path, seconds: float, epoch: float) -> _Observed:
    app = application()
    collector = collect_garbage_here(app)
    window, loop, seen = MainWindow(), QEventLoop(), _Observed()
    window.completion.done.connect(gc.freeze)  # as the program does
    window.resize(1920, 1080)
    window.show()
    window.open_test(
        rig, demo_specimen(), None, folder, RunOptions(zero=False, duration=seconds + 5)
    )
    while window.test.connecting:
        app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    if window.test.live is None:
        raise LabtoolError(window.test.placeholder.text())
    session, this = window.test.live.session, psutil.Process()
    recorder = next(p for p in this.children() if "labtool.acquisition.process" in p.cmdline())
    stopwatch = _Stopwatch(session, epoch)
    window.test.live.chart.viewport().installEventFilter(stopwatch)
    while session.under_way and session.update.elapsed < seconds:
        QTimer.singleShot(1000, loop.quit)
        loop.exec()
        helpers = [psutil.Process(ESTIMATOR.process.pid)] if ESTIMATOR.process else []
        shown = sum(process.memory_info().rss for process in (this, *helpers))
        seen.sizes.append((session.update.elapsed, shown, recorder.memory_info().rss))
    seen.delays = list(stopwatch.delays)
    window.close_now()
    collector.stop()
    return seen


def _rows(folder: Path, seconds: float) -> Figure:
    recorded = open_recording(folder).measurements()
    numbers = next(channel.values for channel in recorded.channels if channel.name == "row")
    sent = int(numbers[-1] - numbers[0]) + 1
    whole = bool((np.diff(numbers) == 1).all()) and sent >= 0.99 * RATE * (seconds - 1)
    result = f"{len(numbers):,} recorded, {sent - len(numbers):,} lost"
    return Figure("rows", f"{sent:,} rows sent", result, "no row lost", whole)


def _memory(sizes: np.ndarray, seconds: float) -> Figure:
    settled = min(60, seconds / 2)
    later = sizes[sizes[:, 0] >= settled, 1:] / 1e6
    first, most = later[0], later.max(axis=0)
    baseline = f"after {settled:g} s: window {first[0]:.0f} MB, acquisition {first[1]:.0f} MB"
    growth = most / first
    result = f"at most {most[0]:.0f} MB ({growth[0]:.2f}×) and {most[1]:.0f} MB ({growth[1]:.2f}×)"
    return Figure("memory", baseline, result, "flat: within 1.05×", bool(growth.max() <= 1.05))


def _delay(delays: np.ndarray) -> Figure:
    waits = 1e3 * delays[delays[:, 0] >= _START_UP_SECONDS, 1]
    median, nearly_all, worst = np.percentile(waits, [50, 99, 100])
    result = f"median {median:.0f} ms, 99 % within {nearly_all:.0f} ms, worst {worst:.0f} ms"
    target = "on screen within 100 ms, in 99 % of frames"
    return Figure("delay", f"{len(waits):,} frames", result, target, bool(nearly_all <= 100))


def run(seconds: float = 600) -> list[Figure]:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    spawn, epoch = multiprocessing.get_context("spawn"), host_clock()
    ours, theirs = spawn.Pipe()
    amplifier = spawn.Process(target=_play_amplifier, args=(theirs, epoch), daemon=True)
    amplifier.start()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "recording"
        try:
            seen = _watch(_rig(ours.recv()), folder, seconds, epoch)
        finally:
            ours.send("end")
            amplifier.join()
        figures = (
            _rows(folder, seconds),
            _memory(np.array(seen.sizes), seconds),
            _delay(np.array(seen.delays)),
        )
    work = f"{seconds:g} s at 10 kHz × 8 channels, window open"
    return [replace(figure, work=f"{work}: {figure.work}") for figure in figures]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600, help="at least 10")
    sys.exit(report(run(max(parser.parse_args().seconds, 10))))
