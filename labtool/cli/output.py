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
