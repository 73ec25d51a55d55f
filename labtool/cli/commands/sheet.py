from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labtool.cli.flag_groups import with_choice_flags, with_import_flags, with_lab_flags
from labtool.cli.flags import DecimalCommaFlag, DetailsFlag, OverwriteFlag
from labtool.cli.output import print_saved
from labtool.cli.render import print_blocks
from labtool.errors import LabtoolError
from labtool.evaluation.choices import Choices
from labtool.present.blocks import Block, Notices

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.importing.profile import ImportProfile

_FILE_HELP = "A recording or another program's file. Leave it out for the blank sheet."
_OUT_HELP = (
    "X.pdf is the sheet. X.xlsx, X.csv and X.json hold the results and data; "
    "for a blank sheet X.xlsx and X.csv are the table to fill in. Repeatable."
)


def _file_option(flag: str, explanation: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(flag, metavar="FILE", help=explanation)
    return option


def _refuse(flags: Mapping[str, object], why: str) -> None:
    if given := [flag for flag, value in flags.items() if value]:
        raise LabtoolError(f"{given[0]} {why}")


@with_import_flags
@with_choice_flags
@with_lab_flags
def command(
    file: Annotated[Path | None, typer.Argument(help=_FILE_HELP)] = None,
    *,
    out: Annotated[list[Path], _file_option("--out", _OUT_HELP)],
    specimen: Annotated[
        Path | None, _file_option("--specimen", "The specimen file. A recording has its own.")
    ] = None,
    rig: Annotated[Path | None, _file_option("--rig", "The rig, for a blank sheet.")] = None,
    programme: Annotated[
        Path | None, _file_option("--programme", "A blank sheet's load steps follow it.")
    ] = None,
    photo: Annotated[list[Path] | None, _file_option("--photo", "A photo; repeatable.")] = None,
    failure_mode: Annotated[
        str | None, typer.Option(metavar="TEXT", help="How the specimen failed.")
    ] = None,
    details: DetailsFlag = False,
    lab: "Lab",
    decimal_comma: DecimalCommaFlag = False,
    overwrite: OverwriteFlag = False,
    choices: Choices,
    profile: "ImportProfile",
) -> None:
    """Write a test's sheet, or with no FILE the blank sheet to fill in at the rig."""
    from labtool.config.programme import load_programme
    from labtool.config.rig import load_rig
    from labtool.present.report import present
    from labtool.specimen.model import load_specimen
    from labtool.workflows.evaluate import evaluate_test
    from labtool.workflows.sheet import check_outputs, save_blank_sheet, save_test_sheet

    blocks: list[Block] = []
    tested = load_specimen(specimen) if specimen else None
    files = check_outputs(out, blank=file is None, overwrite=overwrite)
    if file is None:
        of_readings = dict.fromkeys([*choices.to_flags(), *profile.to_flags()], True)
        after_test = {"--photo": photo, "--failure-mode": failure_mode, **of_readings}
        _refuse(after_test, "is for a finished test; name its FILE too")
        if tested is None:
            raise LabtoolError("name the test's FILE, or give --specimen for a blank sheet")
        if not tested.kind.is_column:
            _refuse({"--programme": programme}, "is for the blank sheet of a buckling test")
        notices = save_blank_sheet(
            tested,
            load_rig(rig) if rig else None,
            out,
            programme=load_programme(programme) if programme else None,
            lab=lab,
            decimal_comma=decimal_comma,
            overwrite=overwrite,
        )
    else:
        _refuse({"--rig": rig, "--programme": programme}, "is for a blank sheet; leave out FILE")
        report = evaluate_test(file, tested, profile, choices)
        notices = save_test_sheet(
            report,
            out,
            specimen_file=specimen,
            photos=photo or (),
            failure_mode=failure_mode,
            lab=lab,
            decimal_comma=decimal_comma,
            overwrite=overwrite,
        )
        shown = present(report, notices)
        blocks, notices = [shown.headline], tuple(shown.notices)
    print_blocks([*blocks, Notices(notices)], details=details)
    print_saved(files)
