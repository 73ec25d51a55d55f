"""A recording's own copies of its photos, in its folder `photos`."""

import filecmp
import shutil
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.files import new_file, safe_name, unused_path
from labtool.reach import may_reach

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
        if not (target.is_file() and filecmp.cmp(photo, target, shallow=False)):
            target = unused_path(target)
            with new_file(target) as scratch:
                shutil.copyfile(photo, scratch)
    except (OSError, ValueError, LabtoolError):
        return photo
    return target
