"""This user's list of recordings that were begun and not finished, and how to reach them."""

import contextlib
import hashlib
import json
import os
from dataclasses import dataclass
from pathlib import Path

from labtool.acquisition import link
from labtool.files import state_folder
from labtool.recording.folder import is_recording


@dataclass(frozen=True)
class Unfinished:
    """A recording on the list."""

    folder: Path
    running: bool  # it can be joined; otherwise it was cut off, and can be opened as it is


def _entries() -> Path:
    return state_folder() / "unfinished"


def _entry_of(folder: Path) -> Path:
    key = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()
    return _entries() / f"{key[:32]}.json"


def remember(folder: Path, address: link.Address) -> None:
    """List a recording with its secret, which stays out of a folder that others may read."""
    entry = {"folder": str(folder.resolve()), "port": address.port, "token": address.token}
    _entries().mkdir(mode=0o700, parents=True, exist_ok=True)
    handle = os.open(_entry_of(folder), os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
    with os.fdopen(handle, "w", encoding="utf-8") as file:
        json.dump(entry, file)
        file.flush()
        os.fsync(handle)


def forget(folder: Path) -> None:
    """Take a recording off the list. Its files stay as they are."""
    with contextlib.suppress(OSError):
        _entry_of(folder).unlink()


def _read(path: Path) -> tuple[Path, link.Address] | None:
    try:
        entry = json.loads(path.read_bytes())
        return Path(entry["folder"]), link.Address(int(entry["port"]), str(entry["token"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def address_of(folder: Path) -> link.Address | None:
    """Return where the recording's process listens, if the recording is listed."""
    entry = _read(_entry_of(folder))
    return entry[1] if entry else None


def is_running(folder: Path) -> bool:
    """Return whether a process is still recording to `folder`."""
    address = address_of(folder)
    connection = link.connect(address) if address else None
    if connection:
        connection.close()
    return connection is not None


def unfinished_recordings() -> list[Unfinished]:
    """Return the list, newest first, without recordings that were moved or deleted."""
    found = []
    for path in _entries().glob("*.json"):
        with contextlib.suppress(OSError):
            if (entry := _read(path)) and is_recording(entry[0]):
                found.append((path.stat().st_mtime, entry[0]))
    return [Unfinished(folder, is_running(folder)) for _, folder in sorted(found, reverse=True)]
