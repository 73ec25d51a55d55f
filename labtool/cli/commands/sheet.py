"""`labtool sheet`: the sheets of finished tests, or the blank ones to take to the rig."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flag_groups import with_choice_flags, with_import_flags, with_lab_flags
from labtool.cli.flags import (
    AutomaticFlag,
    DecimalCommaFlag,
    DetailsFlag,
    IdFlag,
    OverwriteFlag,
    SpecimenFlag,
    argument,
    option,
    positive,
)
from labtool.cli.output import end_with, print_saved, progress_bar
from labtool.cli.render import print_blocks
from labtool.errors import LabtoolError
from labtool.evaluation.choices import Choices
from labtool.phrases import phrase
from labtool.present.words import N_
from labtool.units import Kind

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.config.programme import Programme
    from labtool.evaluation.planning.plan import StressSteps
    from labtool.importing.profile import ImportProfile

_FILE_HELP = "Recordings, other programs' files, or folders of them. With none, blank sheets."
_OUT_HELP = (
    "X.pdf is the sheet, or all the blank ones. X.xlsx, X.csv and X.json hold the results and "
    "data; for a blank sheet X.xlsx and X.csv are the table to fill in. A name with no suffix is "
    "a folder, for a sheet of each. Repeatable."
)
_RIG_HELP = "The rig, for a blank sheet or for the sensors behind another program's file."
_STEP_HELP = 'Step the load of a blank sheet by this stress in the outer fibre, like "2 MPa".'
_TO_HELP = "Go on with those steps up to this stress, even past the load not to exceed."


def _refuse(flags: Mapping[str, object], why: str) -> None:
    if given := [flag for flag, value in flags.items() if value]:
        raise LabtoolError(phrase(why, flag=given[0]))


def _steps(
    programme: Path | None, step: str | None, to: str | None
) -> "Programme | StressSteps | None":
    from labtool.config.programme import load_programme
    from labtool.evaluation.planning.plan import StressSteps

    if step is None:
        _refuse({"--stress-to": to}, N_("{flag} needs --stress-step"))
        return load_programme(programme) if programme else None
    _refuse(
        {"--programme": programme},
        N_("{flag} and --stress-step both set the steps; give one of them"),
    )
    top = positive("--stress-to", to, Kind.STRESS) if to else None
    return StressSteps(positive("--stress-step", step, Kind.STRESS), top)


@with_import_flags
@with_choice_flags
@with_lab_flags
def command(
    files: Annotated[list[Path] | None, argument(_FILE_HELP, "FILE")] = None,
    *,
    out: Annotated[list[Path], option("FILE", _OUT_HELP)],
    specimen: SpecimenFlag = None,
    wanted: IdFlag = None,
    automatic: AutomaticFlag = False,
    rig: Annotated[Path | None, option("FILE", _RIG_HELP)] = None,
    programme: Annotated[Path | None, option("FILE", "A blank sheet's steps follow it.")] = None,
    stress_step: Annotated[str | None, option("STRESS", _STEP_HELP)] = None,
    stress_to: Annotated[str | None, option("STRESS", _TO_HELP)] = None,
    photo: Annotated[list[Path] | None, option("FILE", "A photo; repeatable.")] = None,
    failure_mode: Annotated[str | None, option("TEXT", "How the specimen failed.")] = None,
    details: DetailsFlag = False,
    lab: "Lab",
    decimal_comma: DecimalCommaFlag = False,
    overwrite: OverwriteFlag = False,
    choices: Choices,
    profile: "ImportProfile",
) -> None:
    """Write the sheets of tests, or with no FILE the blank sheets to fill in at the rig."""
    from labtool.config.rig import load_rig
    from labtool.present.batch import batch_blocks
    from labtool.workflows.many_sheets import SheetOptions, save_blank_sheets, save_test_sheets
    from labtool.workflows.specimens import load_specimens

    of_one = {"--photo": photo, "--failure-mode": failure_mode}
    if files:
        steps = {"--programme": programme, "--stress-step": stress_step, "--stress-to": stress_to}
        _refuse(steps, N_("{flag} is for a blank sheet; leave out FILE"))
    else:
        of_readings = dict.fromkeys([*choices.to_flags(), *profile.to_flags()], True)
        _refuse(of_one | of_readings, N_("{flag} is for a finished test; name its FILE too"))
        if not specimen:
            raise LabtoolError(phrase("name the test's FILE, or give --specimen for a blank sheet"))
    specimens = load_specimens(specimen or (), wanted)
    options = SheetOptions(
        lab,
        load_rig(rig) if rig else None,
        _steps(programme, stress_step, stress_to),
        photo or (),
        failure_mode,
        decimal_comma,
        overwrite,
        parallel=True,
        progress=progress_bar,
    )
    if files:
        saved = save_test_sheets(
            files, specimens, out, options, profile, choices, automatic=automatic
        )
    else:
        saved = save_blank_sheets(specimens, out, options)
    print_blocks(
        [*(batch_blocks(saved.rows) if saved.rows else []), *saved.blocks], details=details
    )
    print_saved(saved.files)
    end_with(saved.errors)
