"""This user's list of recordings that were begun and not finished, and how to reach them.

A recorder locks its entry for as long as it lives. The system lifts the lock however the process
ends, so a recorder that is only frozen or busy is never taken for one that has gone.
"""

import contextlib
import hashlib
import json
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from labtool.acquisition import link
from labtool.errors import LabtoolError
from labtool.files import state_folder
from labtool.frozen import frozen
from labtool.phrases import phrase


@frozen
class Unfinished:
    """A recording on the list."""

    folder: Path
    running: bool  # it can be joined; otherwise it was cut off, and can be opened or resumed


def _is_recording(folder: Path) -> bool:
    # The window reads the list at every start, and it is nearly always empty.
    from labtool.recording.folder import is_recording

    return is_recording(folder)


def _entry_of(folder: Path) -> Path:
    key = hashlib.sha256(os.fsencode(os.path.normcase(folder.resolve()))).hexdigest()
    return state_folder() / "unfinished" / f"{key[:32]}.json"


def _lock(handle: int, tries: int) -> bool:
    """Return whether the lock was got. Whoever only looks holds it for a moment, hence `tries`."""
    for _ in range(tries):
        with contextlib.suppress(BlockingIOError, PermissionError):
            if sys.platform == "win32":
                import msvcrt

                os.lseek(handle, 1 << 30, os.SEEK_SET)  # past the text, which must stay readable
                msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return True
        time.sleep(0.02)
    return False


class Claim:
    """A recorder's locked entry. It holds the secret, since others may read the recording.

    A list that cannot be written is no reason to refuse a test, so `announce` only says so.
    """

    def __init__(self, folder: Path) -> None:
        """Raise LabtoolError if another recorder has the folder."""
        self._entry: dict[str, Any] = {"earlier": []}
        self._take(folder)

    def _take(self, folder: Path) -> None:
        self._path, self._problem = _entry_of(folder), ""
        self._file: BinaryIO | None = None
        self._entry |= {"folder": str(folder.resolve()), "locks": False}
        self.was_listed = os.path.lexists(self._path)
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._file = os.fdopen(os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600), "rb+", 0)
        except OSError as error:
            self._problem = f"{error.filename}: {error.strerror}"
            return
        with contextlib.suppress(OSError):  # a file system with no locks
            if not _lock(self._file.fileno(), tries=25):
                self.release(keep_listed=True)
                raise LabtoolError(phrase("{folder} is still being recorded", folder=folder))
            self._entry["locks"] = True

    def announce(self, address: link.Address) -> str:
        """Write down where the recorder listens. Return why that failed, if it did."""
        self._entry |= vars(address)
        try:
            if self._file:
                self._file.seek(0)
                self._file.truncate(self._file.write(json.dumps(self._entry).encode()))
                os.fsync(self._file.fileno())
        except OSError as error:
            return f"{self._path}: {error.strerror}"
        return self._problem

    def move_to(self, folder: Path) -> None:
        """List the recording under its new place, and remember the old one."""
        self.release(keep_listed=False)
        self._entry["earlier"].append(self._entry["folder"])
        self._take(folder)
        self.announce(link.Address(self._entry["port"], self._entry["token"]))

    def release(self, *, keep_listed: bool) -> None:
        """Lift the lock. A recording that stays listed is then one that was cut off."""
        if self._file:
            self._file.close()
        if not keep_listed:
            with contextlib.suppress(OSError):
                self._path.unlink()


def forget(folder: Path) -> None:
    """Take a recording off the list, unless it is running. Its files stay as they are."""
    if not is_running(folder):
        with contextlib.suppress(OSError):
            _entry_of(folder).unlink()


def _read(path: Path) -> dict[str, Any]:
    try:
        entry = json.loads(path.read_bytes())
        address = link.Address(int(entry["port"]), str(entry["token"]))
        return {**entry, "folder": Path(entry["folder"]), "address": address}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _entries() -> Iterator[dict[str, Any]]:
    """Yield the entries of recordings that exist, newest first."""
    found = []
    for path in (state_folder() / "unfinished").glob("*.json"):
        with contextlib.suppress(OSError):
            if (entry := _read(path)) and _is_recording(entry["folder"]):
                found.append((path.stat().st_mtime, entry))
    return (entry for _, entry in sorted(found, key=lambda pair: -pair[0]))


def address_of(folder: Path) -> link.Address | None:
    """Return where the recording's process listens, if the recording is listed."""
    return _read(_entry_of(folder)).get("address")


def is_running(folder: Path) -> bool:
    """Return whether a process is still recording to `folder`, even if it does not answer."""
    path = _entry_of(folder)
    with contextlib.suppress(OSError), path.open("rb") as file:
        if not _lock(file.fileno(), tries=5):
            return True
    # A recorder that holds no lock, such as one of labtool 0.1, can only be asked.
    entry = _read(path)
    return bool(entry) and not entry.get("locks") and link.is_listening(entry["address"])


def present_place(folder: Path) -> Path:
    """Return where a recording is now, if its folder was moved while it was being recorded."""
    if not _is_recording(folder):
        for entry in _entries():
            if str(folder.resolve()) in entry.get("earlier", ()):
                return Path(entry["folder"])
    return folder


def unfinished_recordings() -> list[Unfinished]:
    """Return the list, newest first, without recordings that were moved or deleted since."""
    return [Unfinished(entry["folder"], is_running(entry["folder"])) for entry in _entries()]
