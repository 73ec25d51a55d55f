"""A recording's own copies of its photos, in its folder `photos`."""

import filecmp
import shutil
from functools import partial
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.files import new_file, note_input, safe_name, unused_path
from labtool.reach import may_reach, tidied
from labtool.specimen.model import Specimen

PHOTO_FOLDER = "photos"
MAX_PHOTO_BYTES = 50_000_000
_PICTURES = (".jpg", ".jpeg", ".png", ".webp", ".tif", ".tiff", ".bmp", ".gif", ".svg")


def copy_photo(photo: Path, folder: Path) -> Path:
    """Copy `photo` into the recording `folder`, and return the copy.

    Return `photo` itself if it is missing, is no picture or cannot be copied: that stops no test.
    """
    target = folder / PHOTO_FOLDER / f"{safe_name(photo.stem)}{photo.suffix}"
    try:
        fits = photo.is_file() and photo.stat().st_size <= MAX_PHOTO_BYTES
        if not (fits and photo.resolve().suffix.lower() in _PICTURES and may_reach(folder, target)):
            return photo
        earlier = filter(partial(may_reach, folder), target.parent.glob(f"{target.stem}*"))
        if copy := next(
            (each for each in earlier if filecmp.cmp(photo, each, shallow=False)), None
        ):
            return copy
        target = unused_path(target)
        with new_file(target) as scratch:
            shutil.copyfile(photo, scratch)
    except (OSError, ValueError, LabtoolError):
        return photo
    return target


def with_copied_photos(specimen: Specimen, folder: Path) -> Specimen:
    """Copy the specimen's photos into `folder`. Return it with their names from there."""
    copies = (copy_photo(Path(photo), folder) for photo in specimen.photos)
    names = (
        p.relative_to(folder).as_posix() if p.is_relative_to(folder) else str(p) for p in copies
    )
    return specimen.model_copy(update={"photos": tuple(names)}) if specimen.photos else specimen


def with_own_photos(specimen: Specimen, folder: Path) -> tuple[Specimen, tuple[Path, ...]]:
    """Return a recorded specimen with only the photos that `folder` may reach, and the others."""
    if not specimen.photos:
        return specimen, ()
    named = [tidied(folder / photo) for photo in specimen.photos]
    outside = tuple(photo for photo in named if not may_reach(folder, photo))
    own = tuple(str(note_input(photo)) for photo in named if photo not in outside)
    return specimen.model_copy(update={"photos": own}), outside
