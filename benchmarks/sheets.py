"""A sheet from a recording of a million rows, against one of a thousand rows of the same test.

Each is read, evaluated and typeset in this process, with the libraries already loaded.
Times are CPU times, the best of three.
"""

import sys
import tempfile
import time
from pathlib import Path

from benchmarks.figure import Figure, at_most, report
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
    work = "Sheet from a million rows: read, evaluate, typeset"
    return [
        at_most(5, work, "1,000 rows", short, seconds),
        at_most(1.25, "Size of that sheet", "1,000 rows", small, size, "kB"),
    ]


if __name__ == "__main__":
    sys.exit(report(run()))
