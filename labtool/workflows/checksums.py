"""What ties a sheet to the files that it was made from."""

import hashlib
from pathlib import Path

from labtool.errors import reading


def checksum_of(path: Path) -> dict[str, str]:
    """A file's SHA-256 under its name; nothing for readings that are only in memory."""
    if not path.is_file():
        return {}
    with reading(path), path.open("rb") as file:
        return {path.name: hashlib.file_digest(file, "sha256").hexdigest()}
