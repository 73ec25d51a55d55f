"""How commands print. Users' text is never read as markup or as terminal codes."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from labtool.notices import Notice

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON alone.")]
OverwriteFlag = Annotated[bool, typer.Option("--overwrite", help="Replace existing files.")]
DecimalCommaFlag = Annotated[
    bool, typer.Option("--decimal-comma", help="Write CSV with 1,5 and semicolons.")
]

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    return _CONTROL_CODES.sub("\N{REPLACEMENT CHARACTER}", text)


def say(text: str = "") -> None:
    print(_plain(text), flush=True)


def complain(text: str) -> None:
    print(_plain(text), file=sys.stderr, flush=True)


def print_json(document: Any, notices: Sequence[Notice] = ()) -> None:
    """`notices` join the document's own warnings."""
    if notices:
        document = {**document, "warnings": document["warnings"] + [n.to_json() for n in notices]}
    print(json.dumps(document, indent=2, allow_nan=False))


def print_warnings(notices: Iterable[Notice]) -> None:
    for notice in notices:
        say(f"Warning: {notice.message}")


def print_saved(files: Iterable[Path], notices: Iterable[Notice] = ()) -> None:
    print_warnings(notices)
    for path in files:
        say(f"Wrote {path}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> None:
    """Aligned columns, never cut to the terminal's width. The first `left` hold text."""
    lines = [header, *rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = (
            cell.ljust(width) if column < left else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        say("  ".join(cells).rstrip())
