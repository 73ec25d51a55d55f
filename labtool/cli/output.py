"""How commands print. Users' text is never read as markup or as terminal codes."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from labtool.notices import Notice

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    return _CONTROL_CODES.sub("\N{REPLACEMENT CHARACTER}", text)


def say(text: str = "") -> None:
    """Print a line. Control codes in it become visible marks."""
    print(_plain(text), flush=True)


def complain(text: str) -> None:
    """Print a line to standard error."""
    print(_plain(text), file=sys.stderr, flush=True)


def print_json(document: Any, notices: Sequence[Notice] = ()) -> None:
    """Print a document as JSON. `notices` join its own warnings."""
    if notices:
        from labtool.present.notices import notice_json

        document = {**document, "warnings": document["warnings"] + list(map(notice_json, notices))}
    print(json.dumps(document, indent=2, allow_nan=False))


def print_saved(files: Iterable[Path]) -> None:
    """Name the files that were written."""
    for path in files:
        say(f"Wrote {path}")
