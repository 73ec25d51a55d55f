"""`labtool compression` and `labtool bending`, which take the same flags."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from labtool.cli.choice_options import with_choice_flags
from labtool.cli.import_options import with_import_flags
from labtool.cli.lab_options import with_lab_flags
from labtool.cli.output import (
    DecimalCommaFlag,
    JsonFlag,
    OverwriteFlag,
    print_json,
    print_saved,
    print_table,
    print_warnings,
    say,
)
from labtool.evaluation.choices import Choices
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.evaluation.companion.results import CompanionReport
    from labtool.importing.profile import ImportProfile

_OUT_HELP = (
    "X.pdf is the sheet. X.json, which a specimen file can name, X.xlsx and X.csv hold the "
    "results and data. Repeatable."
)


def print_companion_report(report: "CompanionReport") -> None:
    from labtool.evaluation.wording import significant

    result, simulated = report.result, " (simulated data)" * report.measurements.simulated
    say(f"{report.specimen.id}: {result.test} test{simulated}")
    beside = {
        f.what.label: (
            f"{significant(f.theory / f.what.size, 4)} {f.what.unit}".strip(),
            f"{f.deviation_percent:+z.1f} %",
        )
        for f in result.findings.values()
        if f.theory
    }
    rows = [(label, text, *beside.get(label, ("", ""))) for label, text in result.summary()]
    if rows:
        print_table(["", "Test (95 % interval)", "Specimen file", "Deviation"], rows, left=2)
    print_warnings(result.warnings)


def companion_command(test: Literal["compression", "bending"], summary: str) -> Callable[..., None]:
    @with_import_flags
    @with_choice_flags
    @with_lab_flags
    def command(
        file: Annotated[Path, typer.Argument(help="A recording or another program's file.")],
        *,
        specimen: Annotated[
            Path | None,
            typer.Option(metavar="FILE", help="The specimen file. A recording has its own."),
        ] = None,
        out: Annotated[list[Path] | None, typer.Option(metavar="FILE", help=_OUT_HELP)] = None,
        as_json: JsonFlag = False,
        lab: "Lab",
        decimal_comma: DecimalCommaFlag = False,
        overwrite: OverwriteFlag = False,
        choices: Choices,
        profile: "ImportProfile",
    ) -> None:
        from labtool.specimen.model import load_specimen
        from labtool.workflows.evaluate import evaluate_companion, recorded_specimen
        from labtool.workflows.reading import read_measurements

        measurements = read_measurements(file, profile)
        tested = load_specimen(specimen) if specimen else recorded_specimen(file)
        report = evaluate_companion(measurements, tested, profile, choices, test=test)
        notices: tuple[Notice, ...] = ()
        written = []
        if out:
            from labtool.workflows.sheet import check_outputs, save_test_sheet

            written = check_outputs(out, blank=False, overwrite=overwrite)
            notices = save_test_sheet(
                report,
                out,
                lab=lab,
                specimen_file=specimen,
                decimal_comma=decimal_comma,
                overwrite=overwrite,
            )
        if as_json:
            print_json(report.to_json(), notices)
        else:
            print_companion_report(report)
            print_saved(written, notices)

    command.__doc__ = summary
    return command
