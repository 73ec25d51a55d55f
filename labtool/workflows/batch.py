"""Many files in one go, on all cores. One bad file does not stop the rest."""

import contextlib
import functools
import os
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from labtool.errors import LabtoolError, describe
from labtool.evaluation.report import Report
from labtool.files import (
    forget_inputs,
    natural_order,
    new_files,
    note_input,
    noted_inputs,
    safe_name,
)
from labtool.frozen import frozen
from labtool.phrases import phrase
from labtool.present.batch import BatchRow
from labtool.present.language import Locale, choose, current_locale
from labtool.present.report import present, report_json
from labtool.workflows.evaluate import is_one_test
from labtool.workflows.jobs import FileJob

Task = TypeVar("Task")
Done = TypeVar("Done")
# Given the number of tasks, it yields what to call after each.
Progress = Callable[[int], contextlib.AbstractContextManager[Callable[[], None]]]

# What lies beside readings in a lab's folder. Machines write readings under any other suffix.
_NOT_READINGS = frozenset({
    ".toml", ".json", ".pdf", ".png", ".jpg", ".jpeg", ".svg", ".gif", ".bmp", ".tif", ".tiff",
    ".heic", ".mp4", ".mov", ".md", ".doc", ".docx", ".odt", ".ppt", ".pptx", ".html", ".py",
    ".ipynb", ".m", ".zip", ".ini", ".db", ".lnk", ".tdms_index",
})  # fmt: skip
# A worker takes as long to start as about this many small files take to evaluate.
FILES_FOR_A_WORKER = 16
_BYTES_FOR_A_WORKER = 30_000_000
_MOST_BYTES_AT_ONCE = 1_500_000_000  # of files in the workers' hands, so that memory lasts
_MOST_WORKERS = 8


@frozen
class Failure:
    """Why one task of many could not be done."""

    error: str


def no_progress(count: int) -> contextlib.AbstractContextManager[Callable[[], None]]:
    """Show nothing of the progress."""
    return contextlib.nullcontext(lambda: None)


def _in_folder(folder: Path) -> list[Path]:
    def holds_readings(path: Path) -> bool:
        if path.name.startswith((".", "~$")):
            return False
        return is_one_test(path) if path.is_dir() else path.suffix.lower() not in _NOT_READINGS

    found = sorted(
        filter(holds_readings, folder.iterdir()),
        key=lambda path: natural_order(path.name),
    )
    if not found:
        raise LabtoolError(
            phrase("{folder}: is no recording, and holds no files of readings", folder=folder)
        )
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


def _attempt(work: Callable[[Task], Done], task: Task) -> Done | Failure:
    try:
        return work(task)
    except Exception as error:  # the other files' results must survive even a fault of ours
        return Failure(describe(error))


def _start_worker(inputs: set[Path], locale: Locale) -> None:
    """Leave Ctrl+C to the command, and spare its inputs and word results as it does."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    choose(locale)
    forget_inputs()
    for path in inputs:
        note_input(path)


def _in_worker(work: Callable[[Task], Done], task: Task) -> tuple[Done | Failure, set[Path]]:
    """Also return the files that the task read, so that the command spares them too."""
    before = noted_inputs()
    return _attempt(work, task), noted_inputs() - before


def _from_worker(done: Done, inputs: set[Path]) -> Done:
    for path in inputs:
        note_input(path)
    return done


def _size(path: Path) -> int:
    try:
        return sum(file.stat().st_size for file in (path.iterdir() if path.is_dir() else [path]))
    except OSError:
        return 0


def workers_for(work: float, paths: Sequence[Path] = ()) -> int:
    """Return how many processes pay off. `work` is in units of the time that one takes to start."""
    sizes = [_size(path) for path in paths]
    fitting = _MOST_BYTES_AT_ONCE // max([*sizes, 1])
    work += sum(sizes) / _BYTES_FOR_A_WORKER
    return max(1, min(int(work), fitting, os.cpu_count() or 1, _MOST_WORKERS))


def _in_parallel(
    work: Callable[[Task], Done], tasks: Sequence[Task], workers: int
) -> Iterator[tuple[int, Done | Failure]]:
    """This process works from the end of the list while the workers start, and then beside them."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed

    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(
        workers - 1, context, _start_worker, (noted_inputs(), current_locale())
    )
    try:
        waiting = {pool.submit(_in_worker, work, task): n for n, task in enumerate(tasks)}
        futures = deque(waiting)
        while futures and futures[-1].cancel():
            number = waiting.pop(futures.pop())
            yield number, _attempt(work, tasks[number])
            while futures and futures[0].done() and not futures[0].exception():
                yield waiting.pop(futures[0]), _from_worker(*futures.popleft().result())
        for future in as_completed(waiting):
            number = waiting[future]
            lost = isinstance(future.exception(), BrokenExecutor)
            yield number, _attempt(work, tasks[number]) if lost else _from_worker(*future.result())
    finally:
        pool.shutdown(cancel_futures=True)


def run_jobs(
    work: Callable[[Task], Done],
    tasks: Sequence[Task],
    workers: int,
    progress: Progress = no_progress,
) -> list[Done | Failure]:
    """Do the tasks, and return their outcomes in order.

    Several workers need the usual `if __name__ == "__main__"` guard in the program that calls.
    """
    workers, outcomes = min(workers, len(tasks)), {}
    one_by_one = enumerate(_attempt(work, task) for task in tasks)
    with progress(len(tasks)) as advance:
        for number, outcome in _in_parallel(work, tasks, workers) if workers > 1 else one_by_one:
            outcomes[number] = outcome
            advance()
    return [outcomes[number] for number in range(len(tasks))]


def save_plots(report: Report, folder: Path, *, overwrite: bool) -> list[Path]:
    """Write each plot of a test as SOURCE-PLOT in each format. Return the files."""
    from labtool.sheets.figures import figure_files

    stem = safe_name(Path(report.measurements.source).stem)
    figures = {folder / f"{stem}-{plot.name}": [plot] for plot in present(report).all_plots()}
    files = figure_files(figures, simulated=report.measurements.simulated)
    new_files(files, overwrite=overwrite)
    return list(files)


def _evaluate(overwrite: bool, worded: bool, task: tuple[FileJob, Path | None]) -> BatchRow:
    job, plots = task
    report = job.evaluate()
    if plots:
        save_plots(report, plots, overwrite=overwrite)
    file = str(job.path)
    return BatchRow.of(file, report) if worded else BatchRow(file, report_json(report), {})


def _plot_folders(jobs: Sequence[FileJob], plots: Path | None) -> Iterator[Path | None]:
    """Files of the same name put their plots in numbered folders."""
    names = [safe_name(job.path.stem).casefold() for job in jobs]
    totals, seen = Counter(names), Counter[str]()
    for name in names:
        seen[name] += 1
        yield plots / f"{name}-{seen[name]}" if plots and totals[name] > 1 else plots


def evaluate_files(
    jobs: Sequence[FileJob],
    plots: Path | None = None,
    *,
    overwrite: bool = False,
    worded: bool = True,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> list[BatchRow]:
    """Return a row for each job, and save its plots if a folder is named for them.

    Unless they are `worded`, the rows hold only their JSON.
    """
    work = len(jobs) / (1 if plots else FILES_FOR_A_WORKER)
    workers = workers or workers_for(work, [job.path for job in jobs])
    tasks = list(zip(jobs, _plot_folders(jobs, plots), strict=True))
    done = run_jobs(functools.partial(_evaluate, overwrite, worded), tasks, workers, progress)
    return [
        BatchRow.failure(str(job.path), row.error) if isinstance(row, Failure) else row
        for job, row in zip(jobs, done, strict=True)
    ]
