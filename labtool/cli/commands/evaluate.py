"""`labtool evaluate`: the result of one test or of many."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flag_groups import with_choice_flags, with_import_flags
from labtool.cli.flags import (
    AutomaticFlag,
    DetailsFlag,
    IdFlag,
    JsonFlag,
    OverwriteFlag,
    SpecimenFlag,
    argument,
    option,
)
from labtool.cli.output import complain, end_with, print_json, print_saved, progress_bar
from labtool.cli.render import print_blocks
from labtool.evaluation.choices import Choices
from labtool.present.blocks import Notices
from labtool.present.words import tr

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile

_FILES_HELP = "Recordings, other programs' files, or folders of them."


@with_import_flags
@with_choice_flags
def command(
    files: Annotated[list[Path], argument(_FILES_HELP, "FILE")],
    *,
    specimen: SpecimenFlag = None,
    wanted: IdFlag = None,
    automatic: AutomaticFlag = False,
    as_json: JsonFlag = False,
    details: DetailsFlag = False,
    plots: Annotated[Path | None, option("DIR", "Save the plots there: PNG, SVG and PDF.")] = None,
    overwrite: OverwriteFlag = False,
    choices: Choices,
    profile: "ImportProfile",
) -> None:
    """Find the critical load and k_c^G of one test or of many."""
    from labtool.cli.report import print_report
    from labtool.present.batch import batch_blocks
    from labtool.present.notices import message
    from labtool.present.report import report_json
    from labtool.workflows.batch import evaluate_files, find_tests, save_plots
    from labtool.workflows.jobs import assign
    from labtool.workflows.specimens import load_specimens

    specimens, paths = load_specimens(specimen or (), wanted), find_tests(files)
    assigned = assign(paths, specimens, profile, choices, automatic=automatic)
    if paths == files and len(paths) == 1:
        report = assigned.jobs[0].evaluate()
        written = save_plots(report, plots, overwrite=overwrite) if plots else []
        if as_json:
            print_json(report_json(report))
        else:
            print_report(report, details=details)
            print_saved(written)
        return
    rows = evaluate_files(
        assigned.jobs, plots, overwrite=overwrite, worded=not as_json, progress=progress_bar
    )
    if as_json:
        print_json([row.document for row in rows])
        for notice in assigned.notices():
            complain(tr("Warning: ") + message(notice))
    else:
        print_blocks([*batch_blocks(rows), Notices(assigned.notices())])
    end_with([row.error for row in rows if row.error])
