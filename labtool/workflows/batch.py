"""Many files in one go, on all cores. One bad file does not stop the rest."""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from labtool.errors import LabtoolError, describe
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.report import Report
from labtool.files import forget_inputs, note_input, noted_inputs, safe_name
from labtool.importing.profile import ImportProfile
from labtool.present.batch import BatchRow
from labtool.present.report import present
from labtool.specimen.model import Specimen, load_specimen
from labtool.workflows.evaluate import evaluate_test, is_one_test

# What lies beside readings in a lab's folder. Machines write readings under any other suffix.
_NOT_READINGS = frozenset({
    ".toml", ".json", ".pdf", ".png", ".jpg", ".jpeg", ".svg", ".gif", ".bmp", ".tif", ".tiff",
    ".heic", ".mp4", ".mov", ".md", ".doc", ".docx", ".odt", ".ppt", ".pptx", ".html", ".py",
    ".ipynb", ".m", ".zip", ".ini", ".db", ".lnk", ".tdms_index",
})  # fmt: skip
# A worker takes as long to start as about this many small files take to evaluate.
_FILES_FOR_A_WORKER = 16
_BYTES_FOR_A_WORKER = 30_000_000
_MOST_BYTES_AT_ONCE = 1_500_000_000  # of files in the workers' hands, so that memory lasts
_MOST_WORKERS = 8


def specimen_file_name(test: Path) -> str:
    """Return NAME.toml for a recording NAME or a file NAME.csv."""
    return f"{test.name if test.is_dir() else test.stem}.toml"


@dataclass(frozen=True)
class Task:
    """What is the same for every file. A folder as `specimen` holds NAME.toml for each NAME."""

    specimen: Specimen | Path | None = None
    profile: ImportProfile | None = None
    choices: Choices = AUTOMATIC
    plots: Path | None = None
    overwrite: bool = False

    def evaluate(self, path: Path) -> Report:
        """Read and evaluate one file."""
        specimen = self.specimen
        if isinstance(specimen, Path):
            specimen = load_specimen(specimen / specimen_file_name(path))
        return evaluate_test(path, specimen, self.profile, self.choices)

    def save_plots(self, report: Report) -> list[Path]:
        """Write each plot as SOURCE-PLOT.png, if plots are wanted. Return the files."""
        if self.plots is None:
            return []
        from labtool.sheets.figures import save_plots

        stem = safe_name(Path(report.measurements.source).stem)
        plots = {self.plots / f"{stem}-{p.name}.png": p for p in present(report).all_plots()}
        save_plots(plots, simulated=report.measurements.simulated, overwrite=self.overwrite)
        return list(plots)


def _in_folder(folder: Path) -> list[Path]:
    def holds_readings(path: Path) -> bool:
        if path.name.startswith((".", "~$")):
            return False
        return is_one_test(path) if path.is_dir() else path.suffix.lower() not in _NOT_READINGS

    found = sorted(filter(holds_readings, folder.iterdir()), key=lambda path: path.name.casefold())
    if not found:
        raise LabtoolError(f"{folder}: is no recording, and holds no files of readings")
    return found


def find_tests(paths: Sequence[Path]) -> list[Path]:
    """Replace each folder by the files and recordings directly in it, and drop repeats."""
    found: list[Path] = []
    for path in paths:
        # Windows shells leave wildcards to the program.
        is_pattern = ("*" in path.name or "?" in path.name) and not path.exists()
        matches = sorted(path.parent.glob(path.name)) if is_pattern else []
        for match in matches or [path]:
            found += [match] if is_one_test(match) else _in_folder(match)
    return list(dict.fromkeys(found))


def _evaluate_one(job: tuple[Path, Task]) -> BatchRow:
    path, task = job
    try:
        report = task.evaluate(path)
        task.save_plots(report)
        return BatchRow.of(str(path), report)
    except Exception as error:  # the other files' results must survive even a fault of ours
        return BatchRow.failure(str(path), describe(error))


def _evaluate_in_worker(job: tuple[Path, Task], inputs: set[Path]) -> tuple[BatchRow, set[Path]]:
    """The command's inputs go to the worker and come back with its own, so both spare them."""
    forget_inputs()
    for path in inputs:
        note_input(path)
    return _evaluate_one(job), noted_inputs()


def _from_worker(row: BatchRow, inputs: set[Path]) -> BatchRow:
    for path in inputs:
        note_input(path)
    return row


def _jobs(paths: Sequence[Path], task: Task) -> Iterator[tuple[Path, Task]]:
    """Pair each file with its task. Files of one name get numbered folders for their plots."""
    names = [safe_name(path.stem).casefold() for path in paths]
    totals, seen = Counter(names), Counter[str]()
    for path, name in zip(paths, names, strict=True):
        seen[name] += 1
        apart = task.plots and totals[name] > 1 and task.plots / f"{name}-{seen[name]}"
        yield path, replace(task, plots=apart) if apart else task


def _size(path: Path) -> int:
    try:
        return sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
    except OSError:
        return 0


def _workers(paths: Sequence[Path], task: Task) -> int:
    sizes = [_size(path) for path in paths]
    work = (
        len(paths) / (1 if task.plots else _FILES_FOR_A_WORKER) + sum(sizes) / _BYTES_FOR_A_WORKER
    )
    fitting = _MOST_BYTES_AT_ONCE // max(*sizes, 1)
    return max(1, min(int(work), len(paths), fitting, os.cpu_count() or 1, _MOST_WORKERS))


def _in_parallel(jobs: list[tuple[Path, Task]], workers: int) -> Iterator[tuple[int, BatchRow]]:
    """This process works from the end of the list while the workers start, and then beside them."""
    import multiprocessing
    import signal
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    pool = ProcessPoolExecutor(
        workers - 1,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        inputs = noted_inputs()
        waiting = {
            pool.submit(_evaluate_in_worker, job, inputs): number for number, job in enumerate(jobs)
        }
        futures = deque(waiting)
        while futures and futures[-1].cancel():
            number = waiting.pop(futures.pop())
            yield number, _evaluate_one(jobs[number])
            while futures and futures[0].done() and not futures[0].exception():
                yield waiting.pop(futures[0]), _from_worker(*futures.popleft().result())
        for future in as_completed(waiting):
            number = waiting[future]
            lost = isinstance(future.exception(), BrokenExecutor)
            yield number, _evaluate_one(jobs[number]) if lost else _from_worker(*future.result())
    finally:
        pool.shutdown(cancel_futures=True)


def evaluate_files(
    paths: Sequence[Path],
    task: Task,
    *,
    workers: int | None = None,
    on_progress: Callable[[], None] = lambda: None,
) -> list[BatchRow]:
    """Return a row for each path. Several workers need a `__name__ == "__main__"` guard."""
    jobs, workers = list(_jobs(paths, task)), workers or _workers(paths, task)
    finished = _in_parallel(jobs, workers) if workers > 1 else enumerate(map(_evaluate_one, jobs))
    outcomes = {}
    for number, outcome in finished:
        outcomes[number] = outcome
        on_progress()
    return [outcomes[number] for number in range(len(jobs))]
