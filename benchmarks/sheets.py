"""A sheet from a recording of a million rows, against one of a thousand rows of the same test.

Each is read, evaluated and typeset in this process, with the libraries already loaded.
Times are CPU times, the best of three.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figure import Figure, report
from labtool.workflows.evaluate import evaluate_test
from labtool.workflows.sheet import save_test_sheet
from tests.sheets.samples import write_recording

ROUNDS = 3


def _seconds_and_kilobytes(folder: Path, rows: int) -> tuple[float, float]:
    recording, sheet = write_recording(folder / str(rows), rows=rows), folder / "sheet.pdf"
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        save_test_sheet(evaluate_test(recording), sheet, overwrite=True)
        times.append(time.process_time() - start)
    return min(times), sheet.stat().st_size / 1000


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        short, small = _seconds_and_kilobytes(Path(folder), 1000)
        seconds, size = _seconds_and_kilobytes(Path(folder), 1_000_000)
    return [
        Figure(
            "Sheet from a million rows: read, evaluate, typeset",
            f"1,000 rows: {short:.1f} s",
            f"{seconds:.1f} s, {seconds / short:.1f}×",
            "at most 5×",
            seconds <= 5 * short,
        ),
        Figure(
            "Size of that sheet",
            f"1,000 rows: {small:.0f} kB",
            f"{size:.0f} kB, {size / small:.2f}×",
            "at most 1.25×",
            size <= 1.25 * small,
        ),
    ]


if __name__ == "__main__":
    sys.exit(report(run()))
