from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labtool.cli.import_options import with_import_flags
from labtool.cli.output import JsonFlag, OverwriteFlag, print_json, print_table, print_warnings, say

if TYPE_CHECKING:
    from labtool.importing.profile import ImportProfile
    from labtool.measurements import Channel


@with_import_flags
def command(
    file: Annotated[Path, typer.Argument(help="A recording, or another program's file.")],
    as_json: JsonFlag = False,
    save_to: Annotated[
        Path | None,
        typer.Option("--save-profile", metavar="FILE", help="Save the flags as an import profile."),
    ] = None,
    overwrite: OverwriteFlag = False,
    *,
    profile: "ImportProfile",
) -> None:
    """Show what was understood of a file or recording."""
    from labtool.importing.profile import save_profile
    from labtool.workflows.reading import read_measurements

    measurements = read_measurements(file, profile)
    if save_to:
        save_profile(profile, save_to, overwrite=overwrite)
    columns = [_summary(channel) for channel in measurements.channels]
    if as_json:
        print_json(
            {
                "rows": measurements.rows,
                "simulated": measurements.simulated,
                "columns": columns,
                "warnings": [notice.to_json() for notice in measurements.notices],
            }
        )
        return
    simulated = " of simulated data" if measurements.simulated else ""
    say(f"{file}: {measurements.rows} rows{simulated}\n")
    print_table(
        ["No.", "Column", "Unit", "Role", "Min", "Max", "Missing"],
        [[str(number), *map(_cell, column.values())] for number, column in enumerate(columns, 1)],
        left=4,
    )
    if measurements.notices:
        say()
        print_warnings(measurements.notices)
    if save_to:
        say(f"\nSaved the flags; use them with --profile {save_to}")


def _summary(channel: "Channel") -> dict[str, Any]:
    import numpy as np

    readings = channel.values[np.isfinite(channel.values)]
    return {
        "name": channel.name,
        "unit": channel.unit,
        "role": channel.role and channel.role.value,
        "min": float(readings.min()) if readings.size else None,
        "max": float(readings.max()) if readings.size else None,
        "missing": len(channel.values) - readings.size,
    }


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:.7g}" if isinstance(value, float) else str(value)
