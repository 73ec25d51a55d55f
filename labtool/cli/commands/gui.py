"""`labtool gui`: the window."""

import sys
from pathlib import Path
from typing import Annotated

from labtool.cli.flags import argument
from labtool.errors import LabtoolError
from labtool.phrases import phrase


def command(
    file: Annotated[Path | None, argument("A recording or data file to review.")] = None,
) -> None:
    """Open the window: prepare, run and review tests."""
    from labtool.cli.display import why_no_window

    if file is not None and not file.exists():
        raise LabtoolError(phrase("{file}: there is no such file or folder", file=file))
    if reason := why_no_window():
        raise LabtoolError(phrase("the window cannot open: {reason}", reason=reason))
    from labtool.gui.app import open_window

    sys.exit(open_window(file))
