"""All the sheets that one command asks for: blank or of finished tests, of one or of many."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from labtool.config.lab import Lab
from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.planning.plan import StressSteps
from labtool.files import check_output, distinct_names
from labtool.frozen import frozen
from labtool.importing.profile import ImportProfile
from labtool.notices import Notice, each_once
from labtool.phrases import chain, phrase, term
from labtool.present.batch import BatchRow
from labtool.present.blocks import Block, Notices
from labtool.present.report import present
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.workflows.batch import (
    Failure,
    Progress,
    find_tests,
    no_progress,
    run_jobs,
    workers_for,
)
from labtool.workflows.jobs import FileJob, assign
from labtool.workflows.sheet import blank_pdf, check_outputs, save_blank_sheet, save_test_sheet
from labtool.workflows.specimens import Specimens


@frozen
class SheetOptions:
    """What is the same for every sheet."""

    lab: Lab
    rig: Rig | None = None
    programme: Programme | StressSteps | None = None
    photos: Sequence[Path] = ()
    failure_mode: str | None = None
    decimal_comma: bool = False
    overwrite: bool = False
    parallel: bool = False
    progress: Progress = no_progress


@dataclass
class SavedSheets:
    """The files that were written, what to say of them, and why any other could not be made."""

    files: list[Path] = field(default_factory=list)
    blocks: list[Block] = field(default_factory=list)
    rows: list[BatchRow] = field(default_factory=list)  # of each of several finished tests
    errors: list[str] = field(default_factory=list)


def is_folder(out: Path) -> bool:
    """Return whether an output stands for a folder: it is one, or its name has no suffix."""
    if out.is_file() and not out.suffix:
        raise LabtoolError(
            phrase("{out} is a file; name a folder, or a file with a suffix such as .pdf", out=out)
        )
    return out.is_dir() or not out.suffix


def _targets(outs: Sequence[Path], *names: str) -> list[Path]:
    return [
        path for out in outs for path in ([out / n for n in names] if is_folder(out) else [out])
    ]


def _finished(options: SheetOptions, task: tuple[FileJob, list[Path]]) -> SavedSheets:
    job, paths = task
    # What failed decides whether the peak is a strength, so the evaluation must know it.
    job = replace(job, failure_mode=options.failure_mode or job.failure_mode)
    report = job.evaluate()
    notices = save_test_sheet(
        report,
        paths,
        lab=options.lab,
        rig=options.rig,
        specimen_files=job.specimen_files,
        listed=job.row is not None,
        photos=[*job.photos, *options.photos],
        failure_mode=job.failure_mode,
        notes=job.notes,
        decimal_comma=options.decimal_comma,
        overwrite=options.overwrite,
    )
    shown = present(report, notices)
    row = BatchRow.of(str(job.path), report, notices)
    return SavedSheets([], [shown.headline, Notices(shown.notices)], [row])


def save_test_sheets(
    paths: Sequence[Path],
    specimens: Specimens,
    outs: Sequence[Path],
    options: SheetOptions,
    profile: ImportProfile,
    choices: Choices = AUTOMATIC,
    *,
    automatic: bool = False,
) -> SavedSheets:
    """Write each test's sheet. In a folder it is named after its row's id, or else its file."""
    together = any(map(is_folder, outs))
    assigned = assign(
        find_tests(paths), specimens, profile, choices, together=together, automatic=automatic
    )
    jobs = assigned.described()
    if len(jobs) > 1 and (options.photos or options.failure_mode):
        raise LabtoolError(
            phrase("a photo or a failure mode is of one test; for several, put it in the list")
        )
    if not jobs:
        unlisted = ", ".join(job.path.name for job in assigned.jobs[:6])
        raise LabtoolError(
            phrase("the list of specimens has no row for {unlisted}", unlisted=unlisted),
            Remedy("name-id", {"id": assigned.untested[0].id}),
        )
    if len(jobs) > 1 and (single := [out for out in outs if not is_folder(out)]):
        raise LabtoolError(
            phrase(
                "{single} can hold one test; for {count}, name a folder",
                single=single[0],
                count=len(jobs),
            )
        )
    names = distinct_names(job.row.id if job.row else job.stem for job in jobs)
    tasks = [(job, _targets(outs, f"{name}.pdf")) for job, name in zip(jobs, names, strict=True)]
    files = [check_outputs(each, blank=False, overwrite=options.overwrite) for _, each in tasks]
    if len(assigned.jobs) == 1:
        return replace(_finished(options, tasks[0]), files=files[0], rows=[])
    workers = workers_for(len(jobs), [job.path for job in jobs]) if options.parallel else 1
    done = run_jobs(functools.partial(_finished, options), tasks, workers, options.progress)
    saved = SavedSheets(blocks=[Notices(assigned.notices())])
    for job, written, outcome in zip(jobs, files, done, strict=True):
        if isinstance(outcome, Failure):
            saved.rows.append(BatchRow.failure(str(job.path), outcome.error))
            saved.errors.append(saved.rows[-1].error)
        else:
            saved.files += written
            saved.rows += outcome.rows
    return saved


def _blank(
    options: SheetOptions, task: tuple[Specimen, list[Path], bool]
) -> tuple[bytes, tuple[Notice, ...]]:
    """Write one specimen's own files. Return its pages too, if they are to be bound with others."""
    specimen, paths, to_bind = task
    notices = save_blank_sheet(
        specimen, options.rig, paths, programme=options.programme, lab=options.lab,
        decimal_comma=options.decimal_comma, overwrite=options.overwrite,
    )  # fmt: skip
    if not to_bind:
        return b"", notices
    pdf, of_print = blank_pdf(specimen, options.rig, options.programme, options.lab)
    return pdf, (*notices, *of_print)


def save_blank_sheets(
    specimens: Specimens,
    outs: Sequence[Path],
    options: SheetOptions,
) -> SavedSheets:
    """Write the blank sheets: all in one PDF, or into a folder each with its table to fill in."""
    from labtool.sheets.pdf import save_bound

    each, errors = specimens.each()
    for other in (s for s in each if options.programme and not s.kind.is_column):
        if not other.kind.load("plan")(other, options.rig, options.programme).steps:
            raise LabtoolError(
                phrase(
                    "these load steps are not for the blank sheet of {id}, a {test} test",
                    id=other.id,
                    test=term(other.test),
                )
            )
    single = len(each) + len(errors) == 1
    bound = [] if single else [out for out in outs if not is_folder(out)]
    if tables := [out for out in bound if out.suffix.lower() != ".pdf"]:
        cause = phrase(
            "{tables} can hold one specimen's table. Name a folder for them all", tables=tables[0]
        )
        raise LabtoolError(cause, Remedy("name-id", {"id": each[0].id if each else "ID"}))
    own = [out for out in outs if out not in bound]
    tasks = [
        (specimen, _targets(own, f"{name}-blank.pdf", f"{name}.xlsx"), bool(bound))
        for specimen, name in zip(each, distinct_names(s.id for s in each), strict=True)
    ]
    for path in bound:
        check_output(path, overwrite=options.overwrite)
    files = [check_outputs(paths, blank=True, overwrite=options.overwrite) for _, paths, _ in tasks]
    if single and each:
        notices = [*specimens.journal.warnings, *_blank(options, tasks[0])[1]]
        return SavedSheets(files[0], [Notices(notices)])
    workers = workers_for(len(each) / 2) if options.parallel else 1
    done = run_jobs(functools.partial(_blank, options), tasks, workers, options.progress)
    saved, pages, told = SavedSheets(errors=errors), [], []
    for specimen, written, outcome in zip(each, files, done, strict=True):
        if isinstance(outcome, Failure):
            saved.errors.append(chain(": ", [specimen.id, outcome.error]))
        else:
            saved.files += written
            pages.append((specimen.id, outcome[0]))
            told.append((specimen.id, outcome[1]))
    for path in bound if pages else ():
        save_bound(pages, path, overwrite=options.overwrite)
        saved.files.append(path)
    saved.blocks.append(Notices([*specimens.journal.warnings, *each_once(told)]))
    return saved
