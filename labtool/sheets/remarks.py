"""What a sheet says beside its numbers: warnings, observations and photos."""

from collections.abc import Sequence
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.notices import Notice
from labtool.sheets.document import Bullets, Facts, Picture, Section, in_pairs, stated, with_symbols
from labtool.sheets.images import read_image
from labtool.specimen.model import Specimen

_MOST_PHOTOS = 24


def _sentence(message: str) -> str:
    """The first word is raised only if it cannot be a channel's name."""
    if message.startswith(("the ", "at ")):
        message = message[0].upper() + message[1:]
    return message if message.endswith((".", "?")) else f"{message}."


def warnings_section(notices: Sequence[Notice]) -> Section:
    messages = dict.fromkeys(_sentence(notice.message) for notice in notices)
    blocks = [Bullets([with_symbols(message) for message in messages])] if messages else []
    return Section("warnings", "Warnings", blocks)


def observations_section(specimen: Specimen | None, failure_mode: str | None) -> Section:
    """With a line to write on where the failure mode is not in the file."""
    notes = stated([("Notes", specimen.notes if specimen else None)])
    return Section(
        "observations", "Observations", [Facts([("Failure mode", failure_mode or None), *notes])]
    )


def photos_section(photos: Sequence[Path]) -> Section:
    if len(photos) > _MOST_PHOTOS:
        raise LabtoolError(f"a sheet takes at most {_MOST_PHOTOS} photos, not {len(photos)}")
    pictures = [Picture(read_image(photo), photo.name, max_height=75) for photo in photos]
    return Section("photos", "Photos", in_pairs(pictures))
