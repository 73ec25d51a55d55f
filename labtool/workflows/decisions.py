"""What the user has decided about one file, kept beside it. The readings are never touched.

A review file may have come from someone else. So a file that it names outside its own folder is
used only if the user chose or allowed it on this computer, which the state folder remembers.
"""

import contextlib
import hashlib
import json
import os
from dataclasses import field
from pathlib import Path
from typing import Any

from labtool import text
from labtool.config.toml_file import MAX_BYTES
from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.files import edited_file, new_file, note_input, state_folder
from labtool.frozen import frozen
from labtool.importing.profile import ImportProfile
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.reach import check_own_file, may_reach, tidied
from labtool.recording.photos import copy_photo
from labtool.remedies import Remedy
from labtool.specimen.model import files_named_in

FORMAT = 1


@frozen
class Decisions:
    """Everything that the user has set for one file in the window."""

    profile: ImportProfile = field(default_factory=ImportProfile)
    choices: Choices = AUTOMATIC
    specimen_file: Path | None = None
    failure_mode: str | None = None
    photos: tuple[Path, ...] = ()
    notes: str | None = None
    # The review file names these too, but they are not used until the user allows it.
    withheld_specimen: Path | None = None
    withheld_photos: tuple[Path, ...] = ()

    @property
    def withheld(self) -> list[Path]:
        specimen = None if self.specimen_file else self.withheld_specimen
        photos = [photo for photo in self.withheld_photos if photo not in self.photos]
        return [specimen, *photos] if specimen else photos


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


def _outside_files(file: Path, folder: Path, *, is_specimen: bool = False) -> list[Path]:
    """Return `file` if it lies outside `folder`, or else those outside that a specimen names."""
    if not may_reach(folder, file):
        return [file]
    with contextlib.suppress(LabtoolError):  # a specimen that cannot be read leads nowhere
        named = files_named_in(file) if is_specimen else []
        return [tidied(each) for each in named if not may_reach(folder, each)]
    return []


def _consent_file(review: Path, file: Path) -> Path:
    name = hashlib.sha256(os.fsencode(f"{review.resolve()}\0{tidied(file)}")).hexdigest()
    return state_folder() / "allowed" / name


def _is_allowed(review: Path, file: Path, *, is_specimen: bool = False) -> bool:
    outside = _outside_files(file, review.parent, is_specimen=is_specimen)
    return not outside or _consent_file(review, file).exists()


def _allow(review: Path, file: Path, *, is_specimen: bool = False) -> None:
    if not _is_allowed(review, file, is_specimen=is_specimen):
        # If this cannot be kept, the user is merely asked again.
        with contextlib.suppress(LabtoolError), new_file(_consent_file(review, file)) as scratch:
            scratch.touch()


def withheld_notices(source: Path, decisions: Decisions) -> tuple[Notice, ...]:
    """Return the warning that names each outside file which is not being used, if there is one."""
    folder, specimen = decisions_file(source).parent, decisions.withheld_specimen
    paths = [
        outside
        for file in decisions.withheld
        for outside in _outside_files(file, folder, is_specimen=file == specimen)
    ]
    notice = Notice.check("outside-file", Remedy("allow-file"), count=len(paths), paths=paths)
    return (notice,) if paths else ()


def save_decisions(source: Path, decisions: Decisions) -> None:
    """Write the review file. The files in use count as allowed, and a recording gets its photos."""
    path, specimen = decisions_file(source), decisions.specimen_file or decisions.withheld_specimen
    if decisions == Decisions() and not path.exists():
        return
    photos = [
        copy_photo(photo, source) if source.is_dir() and not may_reach(source, photo) else photo
        for photo in decisions.photos
    ]
    for photo in photos:
        _allow(path, photo)
    photos += [photo for photo in decisions.withheld_photos if photo not in decisions.photos]
    if decisions.specimen_file:
        _allow(path, decisions.specimen_file, is_specimen=True)
    document = {
        "format": FORMAT,
        "profile": decisions.profile.to_mapping(),
        "choices": decisions.choices.to_json(),
        "specimen_file": specimen and _relative(specimen, path.parent),
        "failure_mode": decisions.failure_mode,
        "photos": [_relative(photo, path.parent) for photo in photos],
        "notes": decisions.notes,
    }
    with edited_file(note_input(check_own_file(path.parent, path.name))) as scratch:
        scratch.write_text(json.dumps(document, indent=2, ensure_ascii=False), encoding="utf-8")


def _parse(document: Any, path: Path) -> Decisions:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise LabtoolError(phrase("it is not of format {format}", format=FORMAT))
    named, failure_mode = document.get("specimen_file"), document.get("failure_mode")
    specimen = tidied(path.parent / str(named)) if named else None
    is_allowed = specimen is not None and _is_allowed(path, specimen, is_specimen=True)
    photos = [tidied(path.parent / str(photo)) for photo in document.get("photos") or ()]
    allowed = tuple(note_input(photo) for photo in photos if _is_allowed(path, photo))
    return Decisions(
        ImportProfile.from_mapping(document.get("profile") or {}, "profile"),
        Choices.from_json(document.get("choices") or {}),
        specimen if is_allowed else None,
        str(failure_mode) if failure_mode else None,
        allowed,
        str(notes) if (notes := document.get("notes")) else None,
        withheld_specimen=None if is_allowed else specimen,
        withheld_photos=tuple(photo for photo in photos if photo not in allowed),
    )


def load_decisions(source: Path) -> Decisions:
    """Return the saved decisions on a file, or the defaults if there are none."""
    path = decisions_file(source)
    try:
        with note_input(check_own_file(path.parent, path.name)).open("rb") as file:
            return _parse(json.loads(text.decode(file.read(MAX_BYTES))), path)
    except FileNotFoundError:
        return Decisions()
    except (OSError, TypeError, ValueError, RecursionError, LabtoolError) as error:
        raise LabtoolError(
            phrase("The saved choices in {path} cannot be used: {error}", path=path, error=error)
        ) from None
