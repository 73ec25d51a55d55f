"""A series from one list of specimens: what a sheet costs in a batch, and a report on 1,000.

Each figure is of the whole command, as a user runs it, on simulated tests of 200 rows with a
deflection and two gauges. A sheet's time is the wall time of `labtool sheet` for 50 tests, over 50,
against the best of three runs for one test. The processor time of all processes is given beside it.
Memory is the highest sum of the resident sizes of the command and its workers, read every 20 ms.
"""

import contextlib
import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from pypdf import PdfReader

from benchmarks.figure import Figure, report

BATCH, LARGE = 50, 1000
MOST_MEGABYTES = 500


class Cost(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def write_series(folder: Path, count: int) -> list[str]:
    """Write the list and a test for each of its rows, and return their ids."""
    random, ids = np.random.default_rng(15), [f"S-{n}" for n in range(1, count + 1)]
    rows = [
        "Simulated data",
        "Specimen,Group,Length [mm],Width [mm],Depth [mm],Class,E [MPa],G [MPa],f_c [MPa],"
        "Bow [mm],Moisture [%],Plank",
    ]
    (folder / "tests").mkdir(parents=True)
    for number, name in enumerate(ids):
        length, E = 1400 + 200 * (number % 10), round(random.normal(11000, 900))
        bow, EI = round(random.uniform(2, 4), 1), E * 100 * 60**3 / 12
        rows.append(
            f"{name},L{length},{length},100,60,C24,{E},690,36,{bow},"
            f"{random.normal(12, 0.7):.1f},P{number % 12}"
        )
        P_e_G = 1 / (length**2 / (math.pi**2 * EI) + 1.2 / (690 * 6000))
        load = np.linspace(0, 0.8 * P_e_G, 200)
        total = bow / (1 - load / P_e_G)
        axial, bending = 1e6 * load / (E * 6000), 1e6 * load * total * 30 / EI
        table = np.column_stack([load / 1e3, total - bow, axial + bending, axial - bending])
        table += random.normal(size=table.shape) * (0.02, 0.005, 2, 2)
        header = "Load [kN],Deflection [mm],Strain 1 [um/m],Strain 2 [um/m]"
        np.savetxt(folder / "tests" / f"{name}.csv", table, "%.4f", ",", header=header, comments="")
    (folder / "list.csv").write_text("\n".join(rows), encoding="utf-8")
    return ids


def _cost(folder: Path, line: str, *, every: float = 0.25) -> Cost:
    command = [sys.executable, "-m", "labtool", *line.split(), "--specimen", "list.csv"]
    start, most, used = time.perf_counter(), 0, {}
    with psutil.Popen([*command, "--overwrite"], cwd=folder, stdout=subprocess.DEVNULL) as process:
        while True:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                most = max(most, sum(each.memory_info().rss for each in family))
                used |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
            with contextlib.suppress(psutil.TimeoutExpired):
                if process.wait(every):
                    sys.exit(f"labtool {line} failed")
                return Cost(time.perf_counter() - start, sum(used.values()), most / 1e6)


def sheets(folder: Path) -> Figure:
    write_series(folder, BATCH)
    single = min(_cost(folder, "sheet tests/S-1.csv --out one.pdf", every=0.02) for _ in range(3))
    batch = _cost(folder, "sheet tests --out sheets")
    each, processor = batch.seconds / BATCH, batch.processor_seconds / BATCH
    return Figure(
        f"A sheet in a batch of {BATCH}",
        f"One alone: {single.seconds:.2f} s",
        f"{each:.2f} s, {each / single.seconds:.2f}×; "
        f"in processor time {processor / single.processor_seconds:.2f}×",
        "under 0.25×",
        each < single.seconds / 4 and len(list(folder.glob("sheets/*.pdf"))) == BATCH,
    )


def large_report(folder: Path) -> Figure:
    write_series(folder / "few", 10)
    small = _cost(folder / "few", "series tests --out report", every=0.02)
    ids = write_series(folder / "many", LARGE)
    large = _cost(folder / "many", "series tests --out report", every=0.02)
    pages = PdfReader(folder / "many" / "report" / "series.pdf").pages
    lines = (line for page in pages for line in page.extract_text().splitlines())
    listed = len({line.partition(" ")[0] for line in lines if "±" in line} & set(ids))
    return Figure(
        f"Memory for the report and figures of {LARGE:,} tests",
        f"10 tests: {small.megabytes:.0f} MB",
        f"{large.megabytes:.0f} MB in {large.seconds:.0f} s; "
        f"{listed:,} listed on {len(pages)} pages",
        f"under {MOST_MEGABYTES} MB, and all listed",
        large.megabytes < MOST_MEGABYTES and listed == LARGE,
    )


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        return [sheets(Path(folder, "sheets")), large_report(Path(folder, "report"))]


if __name__ == "__main__":
    sys.exit(report(run()))
