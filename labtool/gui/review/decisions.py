"""What the user has decided about one file, kept beside it. The readings are never touched."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from labtool import text
from labtool.config.toml_file import MAX_BYTES
from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.files import new_file
from labtool.importing.profile import ImportProfile

FORMAT = 1


@dataclass(frozen=True)
class Decisions:
    """Everything that the user has set for one file in the window."""

    profile: ImportProfile = field(default_factory=ImportProfile)
    choices: Choices = AUTOMATIC
    specimen_file: Path | None = None
    failure_mode: str | None = None
    photos: tuple[Path, ...] = ()


def decisions_file(source: Path) -> Path:
    """Return where the decisions on a file or a recording are kept."""
    if source.is_dir():
        return source / "review.json"
    return source.with_name(f"{source.name}.review.json")


def _relative(path: Path, folder: Path) -> str:
    """Name a file from `folder`, so that a folder of tests can be moved to another computer."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return str(path)


def _absolute(name: object, folder: Path) -> Path:
    return Path(os.path.normpath(folder / str(name)))


def save_decisions(source: Path, decisions: Decisions) -> None:
    """Save the decisions beside their file, unless there have never been any."""
    path, specimen = decisions_file(source), decisions.specimen_file
    if decisions == Decisions() and not path.exists():
        return
    document = {
        "format": FORMAT,
        "profile": decisions.profile.to_mapping(),
        "choices": decisions.choices.to_json(),
        "specimen_file": specimen and _relative(specimen, path.parent),
        "failure_mode": decisions.failure_mode,
        "photos": [_relative(photo, path.parent) for photo in decisions.photos],
    }
    with new_file(path, overwrite=True) as scratch:
        scratch.write_text(json.dumps(document, indent=2, ensure_ascii=False), encoding="utf-8")


def _parse(document: Any, folder: Path) -> Decisions:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise LabtoolError(f"it is not of format {FORMAT}")
    specimen, failure_mode = document.get("specimen_file"), document.get("failure_mode")
    return Decisions(
        ImportProfile.from_mapping(document.get("profile") or {}, "profile"),
        Choices.from_json(document.get("choices") or {}),
        _absolute(specimen, folder) if specimen else None,
        str(failure_mode) if failure_mode else None,
        tuple(_absolute(photo, folder) for photo in document.get("photos") or ()),
    )


def load_decisions(source: Path) -> Decisions:
    """Return the saved decisions on a file, or the defaults if there are none."""
    path = decisions_file(source)
    try:
        with path.open("rb") as file:
            return _parse(json.loads(text.decode(file.read(MAX_BYTES))), path.parent)
    except FileNotFoundError:
        return Decisions()
    except (OSError, TypeError, ValueError, RecursionError, LabtoolError) as error:
        raise LabtoolError(f"The saved choices in {path} cannot be used: {error}") from None
