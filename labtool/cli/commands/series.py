"""`labtool series`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labtool.cli.flag_groups import with_import_flags, with_lab_flags
from labtool.cli.flags import DecimalCommaFlag, DetailsFlag, JsonFlag, OverwriteFlag
from labtool.cli.output import print_json, print_saved
from labtool.cli.render import print_blocks, print_warnings
from labtool.errors import LabtoolError
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.config.lab import Lab
    from labtool.importing.profile import ImportProfile

_FILES_HELP = "Recordings, files of tests, folders of them, or tables of specimens with peak loads."
_SPECIMEN_HELP = (
    "A specimen file for what a table leaves out, and for tests that have none of their own; "
    "or a folder with NAME.toml for each file NAME."
)
_COLUMN_HELP = "What a table's column holds, such as length=Span or group=Board; repeatable."


def _named_columns(flags: list[str]) -> dict[str, str]:
    pairs = [
        (key.strip(), name.strip()) for key, _, name in (flag.partition("=") for flag in flags)
    ]
    if not all(key and column for key, column in pairs):
        raise LabtoolError("write --column like --column length=Span")
    return dict(pairs)


@with_import_flags
@with_lab_flags
def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help=_FILES_HELP)],
    *,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the report there: PDF, JSON, XLSX, CSV."),
    ] = None,
    specimen: Annotated[Path | None, typer.Option(metavar="FILE", help=_SPECIMEN_HELP)] = None,
    material: Annotated[
        str | None, typer.Option(metavar="CLASS", help="A table's material, such as C24.")
    ] = None,
    column: Annotated[list[str] | None, typer.Option(metavar="KEY=COL", help=_COLUMN_HELP)] = None,
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The series' name.")] = None,
    as_json: JsonFlag = False,
    details: DetailsFlag = False,
    lab: "Lab",
    decimal_comma: DecimalCommaFlag = False,
    overwrite: OverwriteFlag = False,
    profile: "ImportProfile",
) -> None:
    """Sum up a series: statistics by group, column curves and the end constant C."""
    from labtool.present.series.document import series_json
    from labtool.present.series.report import summary
    from labtool.workflows.series import check_outputs, evaluate_files_as_series, save_series

    written = check_outputs(out, overwrite=overwrite) if out else []
    report = evaluate_files_as_series(
        files, specimen, profile, material=material, columns=_named_columns(column or []), name=name
    )
    notices: tuple[Notice, ...] = ()
    if out:
        notices = save_series(
            report, out, lab=lab, decimal_comma=decimal_comma, overwrite=overwrite
        )
    if as_json:
        print_json(series_json(report), notices)
    else:
        print_blocks(summary(report, details=details), details=details)
        print_warnings(notices)
        print_saved(written)
