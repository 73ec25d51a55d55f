"""How commands print. Users' text is never read as markup or as terminal codes."""

import contextlib
import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from labtool.notices import Notice
from labtool.present.words import tr, worded

_CONTROL_CODES = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def _plain(text: str) -> str:
    return _CONTROL_CODES.sub("\N{REPLACEMENT CHARACTER}", worded(text))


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


@contextlib.contextmanager
def progress_bar(count: int) -> Iterator[Callable[[], None]]:
    """Show on a terminal how many of `count` files are done. Yield what to call after each."""
    hidden = count < 2 or not sys.stderr.isatty()
    with click.progressbar(length=count, show_pos=True, file=sys.stderr, hidden=hidden) as bar:
        yield lambda: bar.update(1)


def end_with(errors: Sequence[str]) -> None:
    """Print what could not be done among many things, and fail if there is any."""
    for error in errors:
        complain(tr("Error: {error}", error=error))
    if errors:
        sys.exit(1)


def print_saved(files: Iterable[Path]) -> None:
    """Name the files that were written."""
    for path in files:
        say(tr("Wrote {path}", path=path))
