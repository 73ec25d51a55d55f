"""The command of a kind of test, such as `labtool bending`. They all take the same flags."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flag_groups import with_choice_flags, with_import_flags, with_lab_flags
from labtool.cli.flags import (
    DecimalCommaFlag,
    DetailsFlag,
    IdFlag,
    JsonFlag,
    OverwriteFlag,
    SpecimenFlag,
    argument,
    option,
)
from labtool.cli.output import print_json, print_saved
from labtool.evaluation.choices import Choices
from labtool.kinds import KindOfTest
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.importing.profile import ImportProfile

_OUT_HELP = (
    "X.pdf is the sheet. X.json, which a specimen file can name, X.xlsx and X.csv hold the "
    "results and data. Repeatable."
)


def command_for(kind: KindOfTest) -> Callable[..., None]:
    """Return the command that evaluates one test of this kind."""

    @with_import_flags
    @with_choice_flags
    @with_lab_flags
    def command(
        file: Annotated[Path, argument("A recording or another program's file.")],
        *,
        specimen: SpecimenFlag = None,
        wanted: IdFlag = None,
        out: Annotated[list[Path] | None, option("FILE", _OUT_HELP)] = None,
        as_json: JsonFlag = False,
        details: DetailsFlag = False,
        lab: "Lab",
        decimal_comma: DecimalCommaFlag = False,
        overwrite: OverwriteFlag = False,
        choices: Choices,
        profile: "ImportProfile",
    ) -> None:
        from labtool.cli.report import print_report
        from labtool.present.report import report_json
        from labtool.workflows.jobs import assign
        from labtool.workflows.specimens import load_specimens

        (job,) = assign([file], load_specimens(specimen or (), wanted), profile, choices).jobs
        report = job.evaluate(kind)
        notices: tuple[Notice, ...] = ()
        written = []
        if out:
            from labtool.workflows.sheet import check_outputs, save_test_sheet

            written = check_outputs(out, blank=False, overwrite=overwrite)
            notices = save_test_sheet(
                report,
                out,
                lab=lab,
                specimen_files=job.specimen_files,
                listed=job.row is not None,
                decimal_comma=decimal_comma,
                overwrite=overwrite,
            )
        if as_json:
            print_json(report_json(report, notices))
        else:
            print_report(report, notices, details=details)
            print_saved(written)

    command.__doc__ = kind.summary
    return command
