"""`labtool demo`: a whole test on the simulated rig."""

import sys
from pathlib import Path
from typing import Annotated

import click

from labtool.cli.flags import option, switch
from labtool.cli.output import say
from labtool.cli.render import print_warnings
from labtool.files import unused_path
from labtool.kinds import BUCKLING, KINDS, KindOfTest
from labtool.phrases import term
from labtool.present.words import N_, tr

_SIMULATED = [name for name, kind in KINDS.items() if kind.simulation]


def _run_headless(folder: Path, kind: KindOfTest) -> None:
    from labtool.cli.report import print_report
    from labtool.cli.status_line import record_in_terminal
    from labtool.present.numbers import amount, typewritten
    from labtool.simulation.rig import SimulatedRig
    from labtool.workflows.evaluate import evaluate_test
    from labtool.workflows.sheet import save_test_sheet
    from labtool.workflows.simulated import demo_sheet_path, demo_specimen

    specimen = demo_specimen(kind)
    say(tr("Running a simulated {name} test, which takes half a minute.", name=term(kind.name)))
    with SimulatedRig(specimen) as simulated:
        folder = record_in_terminal(simulated.rig, specimen, folder, simulated)
    report, sheet = evaluate_test(folder), demo_sheet_path(folder, kind)
    say()
    print_report(report, details=False)
    print_warnings(save_test_sheet(report, sheet))
    say()
    for name, (value, quantity) in simulated.virtual.truth().items():
        truth = typewritten(amount(value, quantity, 4))
        if kind.is_column:
            say(tr("The simulated column's true {name:label} is {value}.", name=name, value=truth))
        else:
            say(
                tr("The simulated specimen's true {name:label} is {value}.", name=name, value=truth)
            )
    say(tr("Recording: {folder}\nSheet: {sheet}", folder=folder, sheet=sheet))


def command(
    headless: Annotated[bool, switch("--headless", "No window.")] = False,
    out: Annotated[
        Path | None, option("DIR", "For the recording and its sheet: a new or empty folder.")
    ] = None,
    test: Annotated[str, option("KIND", f"One of {', '.join(_SIMULATED)}.")] = BUCKLING.name,
) -> None:
    """Run a whole test on a simulated rig, ending in a PDF sheet."""
    from labtool.acquisition.writer import check_unused
    from labtool.cli.display import opens_window
    from labtool.config.model import known_name

    try:
        kind = KINDS[known_name(test, _SIMULATED, N_("test"))]
    except ValueError as error:
        raise click.BadParameter(str(error), param_hint="--test") from None
    folder = out or unused_path(Path("labtool-demo"))
    check_unused(folder)
    if not headless and opens_window():
        from labtool.gui.app import run_demo

        sys.exit(run_demo(folder, kind))
    _run_headless(folder, kind)
