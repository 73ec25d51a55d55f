"""`labtool run`: record a test, with the window or without."""

import sys
from pathlib import Path
from typing import Annotated

from labtool.cli.flags import (
    FillInFlag,
    IdFlag,
    RigArgument,
    argument,
    check_duration,
    option,
    switch,
)
from labtool.cli.render import print_warnings
from labtool.errors import LabtoolError
from labtool.phrases import phrase


def command(
    rig_file: RigArgument,
    specimen_file: Annotated[Path, argument("The specimen file, or a list with --id.", "SPECIMEN")],
    wanted: IdFlag = None,
    fill_in: FillInFlag = None,
    headless: Annotated[bool, switch("--headless", "No window; record at once.")] = False,
    out: Annotated[Path | None, option("DIR", "The recording: a new or empty folder.")] = None,
    duration: Annotated[float | None, option("SECONDS", "End the test after this long.")] = None,
    no_zero: Annotated[bool, switch("--no-zero", "Take the readings as they are.")] = False,
    resume: Annotated[Path | None, option("DIR", "Carry on this recording, with its zero.")] = None,
) -> None:
    """Run a test and record it."""
    from labtool.acquisition.bench import load_checked_rig
    from labtool.acquisition.preflight import pre_test_warnings
    from labtool.acquisition.resume import resumable
    from labtool.acquisition.writer import check_unused
    from labtool.cli.display import opens_window
    from labtool.cli.status_line import record_in_terminal
    from labtool.workflows.run import default_folder
    from labtool.workflows.simulated import simulating_if_asked
    from labtool.workflows.specimens import load_specimens

    check_duration(duration)
    rig = load_checked_rig(rig_file)
    specimens = load_specimens([specimen_file, *filter(None, [fill_in])], wanted)
    specimen = specimens.only()
    if resume and out and out.resolve() != resume.resolve():
        raise LabtoolError(
            phrase("--resume goes on in the recording's own folder, so leave out --out")
        )
    if resume:
        folder = resumable(resume, rig, specimen).folder
    else:
        check_unused(folder := out or default_folder(specimen))
    how = {"zero": not (no_zero or resume), "resume": resume is not None}
    print_warnings([*specimens.journal.warnings, *pre_test_warnings(rig, specimen)])
    if not headless and opens_window():
        from labtool.gui.app import run_test

        sys.exit(run_test(rig, specimen, folder, duration=duration, **how))
    with simulating_if_asked(rig, specimen) as (wired, simulated):
        record_in_terminal(wired, specimen, folder, simulated, duration, **how)
