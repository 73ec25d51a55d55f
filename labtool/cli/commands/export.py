"""`labtool export`: a recording as CSV or XLSX."""

from pathlib import Path
from typing import Annotated

from labtool.cli.flags import OverwriteFlag, argument, switch
from labtool.cli.output import say
from labtool.cli.render import print_warnings
from labtool.present.words import tr_n


def command(
    recording: Annotated[Path, argument("The recording's folder.")],
    out: Annotated[Path, argument("A .csv or .xlsx file.")],
    decimal_comma: Annotated[
        bool, switch("--decimal-comma", "In a CSV, write 1,5 and separate by ';'.")
    ] = False,
    standby: Annotated[
        bool, switch("--standby", "Add the readings from before the test began.")
    ] = False,
    overwrite: OverwriteFlag = False,
) -> None:
    """Write a recording's calibrated readings for a spreadsheet."""
    from labtool.present.notices import in_english
    from labtool.recording.export import export
    from labtool.recording.folder import open_recording

    options = {"decimal_comma": decimal_comma, "standby": standby, "overwrite": overwrite}
    rows, notices = export(open_recording(recording), out, in_english, **options)
    print_warnings(notices)
    say(tr_n("Saved {count} row to {out}", "Saved {count} rows to {out}", count=rows, out=out))
