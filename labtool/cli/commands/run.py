import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labtool.cli.output import print_warnings
from labtool.errors import LabtoolError

if TYPE_CHECKING:
    from labtool.acquisition.update import Update
    from labtool.config.rig import Rig
    from labtool.specimen.model import Specimen


def command(
    rig_file: Annotated[Path, typer.Argument(metavar="RIG", help="The rig file.")],
    specimen_file: Annotated[Path, typer.Argument(metavar="SPECIMEN", help="The specimen file.")],
    headless: Annotated[
        bool, typer.Option("--headless", help="No window; record at once.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The recording: a new or empty folder."),
    ] = None,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="End the test after this long.")
    ] = None,
    no_zero: Annotated[
        bool, typer.Option("--no-zero", help="Take the readings as they are.")
    ] = False,
) -> None:
    """Run a test and record it."""
    from labtool.acquisition.bench import load_checked_rig
    from labtool.acquisition.preflight import pre_test_warnings
    from labtool.acquisition.writer import check_unused
    from labtool.cli.display import opens_window
    from labtool.specimen.model import load_specimen
    from labtool.workflows.run import default_folder

    if duration is not None and not 0 < duration < math.inf:
        raise LabtoolError(f"--duration must be a number of seconds above zero, not {duration:g}")
    rig, specimen = load_checked_rig(rig_file), load_specimen(specimen_file)
    folder = out or default_folder(specimen)
    check_unused(folder)
    print_warnings(pre_test_warnings(rig, specimen))
    if not headless and opens_window():
        from labtool.gui.app import run_test

        raise typer.Exit(run_test(rig, specimen, folder, duration=duration, zero=not no_zero))
    _run_headless(rig, specimen, folder, duration, zero=not no_zero)


def _run_headless(
    rig: "Rig", specimen: "Specimen", folder: Path, duration: float | None, zero: bool
) -> None:
    from labtool.cli.status_line import StatusLine
    from labtool.cli.typed_readings import TypedReadings
    from labtool.workflows.run import run_headless
    from labtool.workflows.simulated import load_to_fracture, simulating_if_asked

    kind = "simulated readings " if rig.simulated else ""
    typed = TypedReadings(rig) if rig.manual_channels else None
    opening = f"Recording {kind}to {folder}. Ctrl-C ends the test."
    if typed:
        opening += f"\n{typed.instructions}"
    with simulating_if_asked(rig, specimen) as (wired, simulated), StatusLine(rig, opening) as line:

        def work_jack(update: "Update") -> bool:
            broken = simulated is not None and load_to_fracture(simulated, update)
            return broken and duration is None

        run_headless(
            wired,
            specimen,
            folder,
            duration=duration,
            zero=zero and bool(rig.used_instruments),
            show=line.show,
            until=work_jack,
            attend=lambda acquisition: typed is not None and typed.hand_over(acquisition),
        )
        line.tell(f"Saved {folder}")
