"""Recordings, files of tests and tables of specimens to one series, and its report."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from labtool.config.model import known_name
from labtool.errors import LabtoolError, located
from labtool.evaluation.report import Report
from labtool.evaluation.series.entry import Entry, Substance, with_web
from labtool.evaluation.series.evaluate import SeriesReport, evaluate_series
from labtool.files import check_output, checksum_of, new_files
from labtool.importing.profile import ImportProfile
from labtool.notices import Journal, Notice
from labtool.phrases import N_, chain, phrase
from labtool.present.notices import message
from labtool.present.words import deferred
from labtool.recording.folder import open_recording
from labtool.specimen.listed import Defaults, ListedSpecimen, read_tested_specimens
from labtool.theory.classes import CLASSES
from labtool.workflows.batch import (
    FILES_FOR_A_WORKER,
    Failure,
    Progress,
    find_tests,
    no_progress,
    run_jobs,
    workers_for,
)
from labtool.workflows.jobs import FileJob, assign
from labtool.workflows.reading import recording_folder
from labtool.workflows.specimens import Given, load_specimens

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.config.rig import Rig

OUTPUTS = ("series.pdf", "series.json", "series.xlsx", "series-groups.csv", "series-specimens.csv")
FIGURES = "figures"
_ABORTED = ("no-loading", "too-few-rows")


@dataclass
class SeriesPart:
    """What one file adds to the series."""

    checksums: Mapping[str, str]
    entries: list[Entry] = field(default_factory=list)
    journal: Journal = field(default_factory=Journal)


def _entry_of_row(row: ListedSpecimen, source: str) -> Entry:
    facts = dict(vars(row))
    substance = Substance.of(facts.pop("material"), facts.pop("material_name"))
    substance = with_web(substance) if facts.pop("has_web") else substance
    return Entry(source=source, substance=substance, **facts)


def _entries(job: FileJob, report: Report, journal: Journal) -> list[Entry]:
    """Where many tests share one specimen file, each goes by the name of its file."""
    source = job.path.resolve().name
    name = report.specimen.id if report.specimen and not job.shared else job.stem
    entry: Entry = report.kind.load("series_entry")(report, name, source)
    if entry.peak_load is not None or not report.kind.needs_load:
        warnings = tuple(notice for notice in entry.warnings if notice not in job.notices)
        return [replace(entry, reviewed=job.reviewed, warnings=warnings)]
    if any(notice.code in _ABORTED for notice in entry.warnings):
        journal.check("left-out/no-loading", file=source)
        return []
    why = deferred(lambda: " ".join(message(n) for n in entry.warnings if n.code != "no-specimen"))
    raise LabtoolError(
        phrase(
            "{path}: is no table of specimens, and no test either. {why}", path=job.path, why=why
        )
    )


def _without_entries(job: FileJob) -> SeriesPart:
    if folder := recording_folder(job.path):
        own = open_recording(folder).checksums()
        part = SeriesPart({f"{job.stem}/{name}": digest for name, digest in own.items()})
    else:
        part = SeriesPart(checksum_of(job.path))
    part.journal.warnings += [notice for notice in job.notices if notice.code != "saved-choices"]
    return part


def part_of_test(job: FileJob, report: Report) -> SeriesPart:
    """Return what a test adds to a series, given its report."""
    part = _without_entries(job)
    part.entries = _entries(job, report, part.journal)
    return part


def _read(defaults: Defaults, job: FileJob) -> SeriesPart:
    if job.fault:
        raise LabtoolError(job.fault)
    part, table = _without_entries(job), None
    if job.row is None and not recording_folder(job.path):
        own = replace(defaults, specimen=job.specimen)
        table = read_tested_specimens(job.path, job.profile, own, part.journal)
    if table:
        part.entries = [_entry_of_row(row, job.path.name) for row in table]
    else:
        part.entries = _entries(job, job.evaluate(), part.journal)
    return part


def merged_checksums(checksums: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Join the checksums. Different files of one name are told apart by primes."""
    merged: dict[str, str] = {}
    for name, digest in (pair for each in checksums for pair in each.items()):
        label = name
        while merged.setdefault(label, digest) != digest:
            label += "′"
    return merged


def _material_class(written: str | None) -> str | None:
    with located("--material"):
        return written and known_name(written, CLASSES, N_("class"))


def _inputs(files: Sequence[Path]) -> list[Path]:
    """Return the tests and tables, without specimen files and the report of an earlier run."""
    found = [
        path
        for path in find_tests(files)
        if path.suffix.lower() != ".toml" or recording_folder(path)
    ]
    found = [path for path in found if path in files or path.name not in OUTPUTS]
    if not found:
        raise LabtoolError(phrase("name the tests' recordings or files, or a table of specimens"))
    return list({path.resolve(): path for path in found}.values())


def evaluate_files_as_series(
    files: Sequence[Path],
    given: Sequence[Given] = (),
    profile: ImportProfile | None = None,
    *,
    material: str | None = None,
    columns: Mapping[str, str] | None = None,
    name: str | None = None,
    group_by: Sequence[str] = (),
    automatic: bool = False,
    parallel: bool = False,
    progress: Progress = no_progress,
) -> SeriesReport:
    """Evaluate the files together. `given` is their list of specimens, or a specimen file."""
    material = _material_class(material)
    specimens = load_specimens(given, columns=columns, material=material)
    paths, profile = _inputs(files), profile or ImportProfile()
    assigned = assign(paths, specimens, profile, together=True, automatic=automatic, own_first=True)
    jobs = [job for job in assigned.described() if not (job.row and job.row.fault)]
    work = functools.partial(_read, Defaults(specimens.one, material, columns or {}))
    workers = workers_for(len(jobs) / FILES_FOR_A_WORKER, [job.path for job in jobs])
    done = run_jobs(work, jobs, workers if parallel else 1, progress)
    if faults := [outcome.error for outcome in done if isinstance(outcome, Failure)]:
        raise LabtoolError(chain("\n", faults))
    read = [outcome for outcome in done if isinstance(outcome, SeriesPart)]
    journals = [specimens.journal, *(each.journal for each in read)]
    warnings = [
        Notice.stop("bad-row", fault=row.fault) for row in specimens.rows or () if row.fault
    ]
    warnings += [*assigned.notices(), *(n for journal in journals for n in journal.warnings)]
    if not (entries := [entry for each in read for entry in each.entries]):
        raise LabtoolError("\n".join(map(message, warnings)))
    projects = {job.specimen.project if job.specimen else None for job in jobs}
    place = paths[0].stem if len(paths) == 1 else paths[0].resolve().parent.name
    described_in = dict.fromkeys(
        [*specimens.files, *(f for job in jobs for f in job.specimen_files)]
    )
    return SeriesReport(
        name or (projects.pop() if len(projects) == 1 else None) or place or "Series",
        evaluate_series(entries, list(dict.fromkeys(warnings)), group_by),
        merged_checksums([*map(checksum_of, described_in), *(each.checksums for each in read)]),
        tuple(dict.fromkeys(step for journal in journals for step in journal.steps)),
        tuple(row.id for row in assigned.untested if row.id),
        tuple(job.path.name for job in assigned.jobs if job.unlisted),
    )


def check_outputs(folder: Path, *, overwrite: bool) -> list[Path]:
    """Return the files of a report, and refuse a folder that cannot take them."""
    if folder.exists() and not folder.is_dir():
        raise LabtoolError(phrase("{folder} is a file; --out names a folder", folder=folder))
    files = [folder / name for name in OUTPUTS]
    for path in files:
        check_output(path, overwrite=overwrite)
    return files


def save_series(
    report: SeriesReport,
    folder: Path,
    *,
    lab: "Lab | None" = None,
    rig: "Rig | None" = None,
    decimal_comma: bool = False,
    overwrite: bool = False,
) -> tuple[list[Path], tuple[Notice, ...]]:
    """Write the report, its tables and its figures. Return these, and any trouble in printing."""
    from labtool.config.lab import load_lab
    from labtool.present.series.plots import all_figures
    from labtool.sheets.figures import figure_files
    from labtool.sheets.pdf import save_pdf
    from labtool.sheets.series import save_tables, series_sheet

    lab = lab or load_lab()
    pdf, *tables = check_outputs(folder, overwrite=overwrite)
    figures = {folder / FIGURES / name: plots for name, plots in all_figures(report.series).items()}
    files = figure_files(figures, simulated=report.series.simulated)
    for path in files:
        check_output(path, overwrite=overwrite)
    notices = save_pdf(series_sheet(report, lab, rig), pdf, lab=lab, overwrite=overwrite)
    save_tables(report, tables, decimal_comma=decimal_comma, overwrite=overwrite)
    new_files(files, overwrite=overwrite)
    return [pdf, *tables, *[folder / FIGURES] * bool(figures)], notices
