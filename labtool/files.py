"""Writing the user's files: whole or not at all, and never over another unasked."""

import contextlib
import hashlib
import os
import re
import secrets
from collections.abc import Iterator
from pathlib import Path

from labtool.errors import LabtoolError, reading
from labtool.remedies import Remedy

_WINDOWS_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


@contextlib.contextmanager
def new_file(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """Yield a scratch path to write to, which becomes `path` if the block succeeds."""
    if path.exists() and not overwrite:
        raise LabtoolError(f"{path} already exists", Remedy("overwrite"))
    scratch = path.parent / f".{secrets.token_hex(6)}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise LabtoolError(f"{path}: cannot be written: {error.strerror or error}") from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def safe_name(text: str) -> str:
    """Turn a user's text, such as a specimen id, into one file name that every system accepts."""
    name = re.sub(r"[^\w.-]+", "_", text)[:60].strip("._-") or "unnamed"
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name


def unused_path(path: Path) -> Path:
    """Return `path`, or the first of name-2, name-3 and so on that does not exist."""
    candidate, number = path, 1
    suffix = "" if path.is_dir() else path.suffix
    while candidate.exists():
        number += 1
        candidate = path.with_name(f"{path.name.removesuffix(suffix)}-{number}{suffix}")
    return candidate


def sha256_of(path: Path) -> str:
    """Return the checksum of a whole file."""
    with reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum_of(path: Path) -> dict[str, str]:
    """Return a file's SHA-256 under its name, or nothing for readings that are only in memory."""
    return {path.name: sha256_of(path)} if path.is_file() else {}


def state_folder() -> Path:
    """Return where labtool keeps its own notes between runs. LABTOOL_STATE_DIR moves it."""
    from platformdirs import user_state_path

    return Path(os.environ.get("LABTOOL_STATE_DIR") or user_state_path("labtool", appauthor=False))
