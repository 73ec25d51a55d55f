"""Does a long past slow the window down?

The window, 1366 x 768, has 500 simulated tests on its list of past tests, or none. Two ways of
opening the list are timed until its rows are painted: from a window that is being started, and by
turning to it from another page. Each figure is the median of several rounds that take turns.
Turning is so short that one interruption by another program would decide it, so it is measured in
processor time. Windows counts that too coarsely, and gets the clock's time.

Then the same 500 files are opened as a series, which evaluates them all. A timer ticks every 5 ms
meanwhile, and the longest wait between two ticks is how long the window did not answer.
"""

import contextlib
import gc
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import shiboken6
from PySide6.QtCore import QEventLoop, QTimer

from benchmarks.figure import Figure, report
from labtool.gui.app import application, collect_garbage_here
from labtool.gui.series.roster import Standing
from labtool.gui.series.stored import PastTest, save_past
from labtool.gui.window import MainWindow

TESTS = 500
_STARTS, _TURNS = 7, 9
_MOST_WAIT = 0.25  # s
_short_clock = time.perf_counter if sys.platform == "win32" else time.process_time


def _write_series(folder: Path) -> list[PastTest]:
    """Write a list and a logger's file for each of its rows."""
    (folder / "tests").mkdir()
    rows = ["Specimen,Length [mm],Width [mm],Depth [mm],Class,f_c [MPa],Bow [mm],Ends"]
    noise, past = np.random.default_rng(0), []
    for number in range(1, TESTS + 1):
        name, length = f"S-{number}", 1800 + 200 * (number % 5)
        rows.append(f"{name},{length},100,60,C24,36,3,pinned-pinned")
        critical = np.pi**2 * 11 * 1.8e6 / length**2 * noise.normal(1, 0.05)
        share = np.linspace(0, 0.8, 100)
        table = np.column_stack([share * critical, 3 * share / (1 - share)])
        table += noise.normal(size=table.shape) * (0.02, 0.005)
        path, header = folder / "tests" / f"{name}.csv", "Load [kN],Deflection [mm]"
        np.savetxt(path, table, "%.4f", ",", header=header, comments="")
        when = f"2026-{1 + number % 12:02}-{1 + number % 28:02} 09:30"
        past.append(
            PastTest(str(path), name, when, f"{critical:.2f} kN", "Agrees.", "spruce", True)
        )
    (folder / "list.csv").write_text("\n".join(rows), encoding="utf-8")
    return past


def _run_until(is_done: Callable[[], object]) -> float:
    """Run the event loop, and return the longest time for which it did not turn."""
    loop, ticks = QEventLoop(), [time.perf_counter()]

    def tick() -> None:
        ticks.append(time.perf_counter())
        if is_done():
            loop.quit()

    timer = QTimer(interval=5)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return float(np.diff(ticks).max())


def _started(rows: int) -> MainWindow:
    window = MainWindow()
    window.resize(1366, 768)
    window.show_page(window.past)
    window.show()
    _run_until(lambda: not window.past.busy)
    window.repaint()
    np.testing.assert_equal(len(window.past.table.rows), rows)
    return window


def _open_list(rows: int) -> tuple[float, float]:
    """Return the seconds from a start to the painted list, and those of turning to it."""
    began = time.perf_counter()
    window = _started(rows)
    from_start, turns = time.perf_counter() - began, []
    for _ in range(_TURNS):
        window.show_page(window.review)
        _run_until(lambda: not window.past.busy)
        began = _short_clock()
        window.show_page(window.past)
        window.repaint()
        turns.append(_short_clock() - began)
    window.close_now()
    shiboken6.delete(window)
    return from_start, statistics.median(turns)


def _ratio(work: str, empty: float, full: float) -> Figure:
    result = f"{1e3 * full:.1f} ms, {full / empty:.2f}×"
    return Figure(work, f"With none: {1e3 * empty:.1f} ms", result, "2×", full < 2 * empty)


def _read_series(source: Path) -> Figure:
    window = _started(TESTS)
    window.show_page(window.series)
    idle_until = time.perf_counter() + 3
    idle = _run_until(lambda: time.perf_counter() > idle_until)
    began, series = time.perf_counter(), window.series.series
    series.open(source)
    longest = _run_until(lambda: not series.busy)
    seconds = time.perf_counter() - began
    results = sum(line.standing is not Standing.READING for line in series.lines if line.test)
    np.testing.assert_equal((results, len(series.report.series.entries)), (TESTS, TESTS))
    window.close_now()
    return Figure(
        f"Longest wait of the window while a series of {TESTS} tests is evaluated",
        f"Idle: {1e3 * idle:.0f} ms",
        f"{1e3 * longest:.0f} ms in {seconds:.0f} s",
        f"{1e3 * _MOST_WAIT:.0f} ms",
        longest < _MOST_WAIT,
    )


def figures(folder: Path) -> list[Figure]:
    os.environ["LABTOOL_STATE_DIR"] = str(folder / f"state-{TESTS}")
    save_past(_write_series(folder))
    times: dict[int, list[tuple[float, float]]] = {0: [], TESTS: []}
    for _ in range(_STARTS):
        for rows, taken in times.items():
            os.environ["LABTOOL_STATE_DIR"] = str(folder / f"state-{rows}")
            taken.append(_open_list(rows))
    empty, full = (np.median(taken, axis=0) for taken in times.values())
    gc.freeze()  # as the window does once it has started
    return [
        _ratio(f"Starting the window on a list of {TESTS} past tests", empty[0], full[0]),
        _ratio("Turning to that list", empty[1], full[1]),
        _read_series(folder / "list.csv"),
    ]


def main() -> int:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    collect_garbage_here(application())
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        return report(figures(Path(scratch)))


if __name__ == "__main__":
    sys.exit(main())
