import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labtool.cli.flag_groups import with_choice_flags, with_import_flags
from labtool.cli.flags import DetailsFlag, JsonFlag, OverwriteFlag
from labtool.cli.output import complain, print_json, print_saved
from labtool.cli.render import print_blocks
from labtool.evaluation.choices import Choices

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile
    from labtool.workflows.batch import Task

_FILES_HELP = "Recordings, other programs' files, or folders of them."
_SPECIMEN_HELP = (
    "The specimen file, or a folder with NAME.toml for each file NAME. A recording has its own."
)


def _one(path: Path, task: "Task", as_json: bool, details: bool) -> None:
    from labtool.cli.report import print_report
    from labtool.present.report import report_json

    report = task.evaluate(path)
    plots = task.save_plots(report)
    if as_json:
        print_json(report_json(report))
    else:
        print_report(report, details=details)
        print_saved(plots)


def _many(paths: list[Path], task: "Task", as_json: bool) -> None:
    from labtool.present.batch import batch_blocks
    from labtool.workflows.batch import evaluate_files

    with typer.progressbar(
        length=len(paths), label="Evaluating", show_pos=True, file=sys.stderr,
        hidden=not sys.stderr.isatty(),
    ) as bar:  # fmt: skip
        outcomes = evaluate_files(paths, task, on_progress=lambda: bar.update(1))
    if as_json:
        print_json([outcome.document for outcome in outcomes])
    else:
        print_blocks(batch_blocks(outcomes))
    errors = [outcome.error for outcome in outcomes if outcome.error]
    for error in errors:
        complain(f"Error: {error}")
    if errors:
        raise typer.Exit(1)


@with_import_flags
@with_choice_flags
def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help=_FILES_HELP)],
    *,
    specimen: Annotated[Path | None, typer.Option(metavar="FILE", help=_SPECIMEN_HELP)] = None,
    as_json: JsonFlag = False,
    details: DetailsFlag = False,
    plots: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the plots there, as PNG.")
    ] = None,
    overwrite: OverwriteFlag = False,
    choices: Choices,
    profile: "ImportProfile",
) -> None:
    """Find the critical load and k_c^G of one test or of many."""
    from labtool.specimen.model import load_specimen
    from labtool.workflows.batch import Task, find_tests

    described = load_specimen(specimen) if specimen and not specimen.is_dir() else specimen
    task = Task(described, profile, choices, plots, overwrite)
    paths = find_tests(files)
    if paths == files and len(paths) == 1:
        _one(paths[0], task, as_json, details)
    else:
        _many(paths, task, as_json)
