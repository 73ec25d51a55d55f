"""`labtool demo`: a whole test on the simulated rig."""

from pathlib import Path
from typing import Annotated

import typer

from labtool.cli.flags import option, switch
from labtool.cli.output import say
from labtool.cli.render import print_warnings
from labtool.files import unused_path


def _run_headless(folder: Path) -> None:
    from labtool.cli.report import print_report
    from labtool.cli.status_line import record_in_terminal
    from labtool.present.numbers import amount, typewritten
    from labtool.simulation.rig import SimulatedRig
    from labtool.units import Kind
    from labtool.workflows.evaluate import evaluate_test
    from labtool.workflows.sheet import save_test_sheet
    from labtool.workflows.simulated import demo_sheet_path, demo_specimen

    specimen, sheet = demo_specimen(), demo_sheet_path(folder)
    say("Loading a simulated column to fracture, which takes half a minute.")
    with SimulatedRig(specimen) as simulated:
        record_in_terminal(simulated.rig, specimen, folder, simulated)
    report = evaluate_test(folder)
    say()
    print_report(report, details=False)
    print_warnings(save_test_sheet(report, sheet))
    truth = typewritten(amount(simulated.column.P_e_G, Kind.FORCE, 4))
    say(f"\nThe simulated column's true P_e^G is {truth}.")
    say(f"Recording: {folder}\nSheet: {sheet}")


def command(
    headless: Annotated[bool, switch("--headless", "No window.")] = False,
    out: Annotated[
        Path | None, option("DIR", "For the recording and its sheet: a new or empty folder.")
    ] = None,
) -> None:
    """Run a whole test on a simulated rig, ending in a PDF sheet."""
    from labtool.acquisition.writer import check_unused
    from labtool.cli.display import opens_window

    folder = out or unused_path(Path("labtool-demo"))
    check_unused(folder)
    if not headless and opens_window():
        from labtool.gui.app import run_demo

        raise typer.Exit(run_demo(folder))
    _run_headless(folder)
