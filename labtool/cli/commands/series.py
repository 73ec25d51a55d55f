"""`labtool series`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from labtool.cli.flag_groups import with_import_flags, with_lab_flags
from labtool.cli.flags import (
    AutomaticFlag,
    DecimalCommaFlag,
    DetailsFlag,
    JsonFlag,
    OverwriteFlag,
    argument,
    option,
)
from labtool.cli.output import print_json, print_saved, progress_bar
from labtool.cli.render import print_blocks, print_warnings
from labtool.errors import LabtoolError
from labtool.notices import Notice
from labtool.phrases import phrase

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.importing.profile import ImportProfile

_FILES_HELP = "Recordings, files of tests, folders of them, or tables of specimens with peak loads."
_SPECIMEN_HELP = (
    "The list of specimens, with a row for each test. A specimen file fills in what a list or a "
    "table leaves out, and serves tests that have none. Or a folder with NAME.toml for each NAME."
)
_GROUP_HELP = "Group by this column of the list, or by moisture, density or length; repeatable."
_COLUMN_HELP = "What a table's column holds, such as length=Span or group=Board; repeatable."


def _named_columns(flags: list[str]) -> dict[str, str]:
    pairs = [
        (key.strip(), name.strip()) for key, _, name in (flag.partition("=") for flag in flags)
    ]
    if not all(key and column for key, column in pairs):
        raise LabtoolError(phrase("write --column like --column length=Span"))
    return dict(pairs)


@with_import_flags
@with_lab_flags
def command(
    files: Annotated[list[Path], argument(_FILES_HELP, "FILE")],
    *,
    out: Annotated[
        Path | None,
        option("DIR", "Write the report there: PDF, tables, JSON and figures."),
    ] = None,
    specimen: Annotated[list[Path] | None, option("FILE", _SPECIMEN_HELP)] = None,
    group_by: Annotated[list[str] | None, option("COL", _GROUP_HELP)] = None,
    automatic: AutomaticFlag = False,
    rig: Annotated[Path | None, option("FILE", "The rig, whose sensors the report lists.")] = None,
    material: Annotated[str | None, option("CLASS", "A table's material, such as C24.")] = None,
    column: Annotated[list[str] | None, option("KEY=COL", _COLUMN_HELP)] = None,
    name: Annotated[str | None, option("TEXT", "The series' name.")] = None,
    as_json: JsonFlag = False,
    details: DetailsFlag = False,
    lab: "Lab",
    decimal_comma: DecimalCommaFlag = False,
    overwrite: OverwriteFlag = False,
    profile: "ImportProfile",
) -> None:
    """Sum up a series: its tests against theory, statistics by group, and figures."""
    from labtool.config.rig import load_rig
    from labtool.present.series.document import series_json
    from labtool.present.series.report import summary
    from labtool.workflows.series import check_outputs, evaluate_files_as_series, save_series

    if out:
        check_outputs(out, overwrite=overwrite)
    sensors = load_rig(rig) if rig else None
    report = evaluate_files_as_series(
        files, specimen or (), profile, material=material, columns=_named_columns(column or []),
        name=name, group_by=group_by or (), automatic=automatic, parallel=True,
        progress=progress_bar,
    )  # fmt: skip
    written: list[Path] = []
    notices: tuple[Notice, ...] = ()
    if out:
        written, notices = save_series(
            report, out, lab=lab, rig=sensors, decimal_comma=decimal_comma, overwrite=overwrite
        )
    if as_json:
        print_json(series_json(report), notices)
    else:
        print_blocks(summary(report, details=details), details=details)
        print_warnings(notices)
        print_saved(written)
