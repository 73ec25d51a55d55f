"""A recording's files while it runs: written at once, synced often, patient with a full disk.

Every file is held open. So the recording can be followed if its folder is moved, and copied back
if it is deleted. Windows allows neither while a file is open.
"""

import contextlib
import errno
import hashlib
import itertools
import json
import os
import re
import shutil
import sys
import threading
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from labtool.errors import LabtoolError, refusal
from labtool.files import check_name, check_output, state_folder, unused_path
from labtool.phrases import phrase
from labtool.reach import may_reach
from labtool.recording.events import Event
from labtool.recording.manifest import (
    CALIBRATED,
    CORRECTIONS,
    EVENTS,
    MANIFEST,
    RAW_FOLDER,
    Manifest,
)
from labtool.recording.photos import PHOTO_FOLDER, with_copied_photos
from labtool.recording.raw import RawRows, header_line

SYNC_SECONDS = 0.4
MOST_UNWRITTEN_BYTES = 256_000_000
# Files that are held open, of which macOS allows a process only 256.
_MOST_PHOTOS, _MOST_HELD = 30, 150
_LONGEST_NAME_INSIDE = 30  # of the files that are written after the test


class Spool:
    """An append-only file. What the disk refuses is kept, in order, for the next `flush`."""

    def __init__(self, path: Path, mode: str = "xb+") -> None:
        self._file = path.open(mode, buffering=0)
        self._waiting: deque[bytes | bytearray] = deque()
        self._dirty = False
        self.unwritten = 0
        self.sha256 = hashlib.sha256()

    def append(self, data: bytes | bytearray) -> None:
        """Queue bytes for the next `flush`."""
        self._waiting.append(data)
        self.unwritten += len(data)

    def flush(self) -> None:
        """Write the queue, or raise OSError and keep the rest."""
        while self._waiting:
            data = self._waiting[0]
            count = self._file.write(data)
            self._dirty = True
            self.sha256.update(memoryview(data)[:count])
            self.unwritten -= count
            if count == len(data):
                self._waiting.popleft()
            else:
                self._waiting[0] = data[count:]

    def sync(self) -> None:
        """Make the system put what was written on the disk."""
        if self._dirty:
            self._dirty = False
            os.fsync(self._file.fileno())

    def close(self) -> None:
        """Sync and close the file, as far as the disk allows."""
        with contextlib.suppress(OSError), self._file:
            self.sync()

    def is_at(self, path: Path) -> bool:
        """Return whether `path` names this very file."""
        try:
            return os.path.samestat(os.fstat(self._file.fileno()), path.stat())
        except (FileNotFoundError, NotADirectoryError):
            return False

    def whereabouts(self) -> Path | None:
        """Return the name that the system knows this file by now, if it tells."""
        with contextlib.suppress(OSError):
            if sys.platform == "darwin":
                import fcntl

                name = fcntl.fcntl(self._file.fileno(), fcntl.F_GETPATH, bytes(1024))
                return Path(os.fsdecode(name.rstrip(b"\0")))
            return Path(f"/proc/self/fd/{self._file.fileno()}").readlink()
        return None

    def copy_to(self, file: BinaryIO) -> None:
        """Write all that the file holds to another, even if it has been deleted."""
        with os.fdopen(self._file.fileno(), "rb", closefd=False) as source:
            try:
                source.seek(0)
                shutil.copyfileobj(source, file)
            finally:
                source.seek(0, os.SEEK_END)
        file.flush()
        os.fsync(file.fileno())

    def go_on_in(self, file: BinaryIO) -> None:
        """Append to a copy from now on. The handle keeps its number, as another thread syncs it."""
        os.dup2(file.fileno(), self._file.fileno(), inheritable=False)


def check_unused(folder: Path) -> None:
    """Raise LabtoolError unless `folder` is new or empty."""
    check_name(folder, room=_LONGEST_NAME_INSIDE)
    real = folder.resolve()
    if real.exists() and (not real.is_dir() or any(real.iterdir())):
        raise LabtoolError(
            phrase(
                "{folder} already exists and is not an empty folder. A recording is never "
                "overwritten; choose another name",
                folder=folder,
            )
        )
    check_output(folder, overwrite=True)


def _sync_folders(folder: Path) -> None:
    for path in (folder / RAW_FOLDER, folder, folder.parent):
        # Windows cannot open a folder, and needs no such step.
        with contextlib.suppress(OSError):
            handle = os.open(path, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


class RecordingWriter:
    """Creates a recording's folder, or adds a part to one, and appends to its files."""

    def __init__(self, folder: Path, manifest: Manifest, part: int = 1) -> None:
        self.folder = folder
        self._manifest, self._raw_files = manifest, manifest.files_of_part(part)
        self._spools: dict[str, Spool] = {}
        self._kept: dict[str, Spool] = {}  # files that are only held, in case they are deleted
        self._created: list[Path] = []  # relative to the folder, or else absolute
        self._holds_all = True
        self._earlier_log_size: int | None = None
        self._has_header: set[str] = set()
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync_often, daemon=True)
        self._sync_error: OSError | None = None
        try:
            self._create() if part == 1 else self._reopen(part)
            _sync_folders(folder)
            # Some network drives give a file no lasting identity, and it would always seem gone.
            self._can_follow = not self._missing_from(folder)
        except OSError as error:
            self.remove()
            cause = phrase("{path}: cannot be written: {why}", path=folder, why=refusal(error))
            raise LabtoolError(cause) from None
        except LabtoolError:
            self.remove()
            raise
        self._syncer.start()

    def _create(self) -> None:
        check_unused(self.folder)
        raw = self.folder.absolute() / RAW_FOLDER
        for path in (p for p in reversed(raw.parents) if not p.exists()):
            path.mkdir(exist_ok=True)
            self._created.append(path)
        raw.mkdir()  # of two programs that want the same folder, only one can do this
        self._created.append(Path(RAW_FOLDER))
        self._create_files([*self._raw_files.values(), EVENTS, MANIFEST])
        if specimen := self._manifest.specimen:
            specimen = with_copied_photos(specimen, self.folder)
            self._manifest = replace(self._manifest, specimen=specimen)
            self._created += [Path(PHOTO_FOLDER), *map(Path, self._keep_photos())]
        text = json.dumps(self._manifest.to_json(), indent=2, ensure_ascii=False) + "\n"
        manifest = self._kept[MANIFEST] = self._spools.pop(MANIFEST)
        manifest.append(text.encode(errors="replace"))
        manifest.flush()
        manifest.sync()

    def _create_files(self, names: Iterable[str]) -> None:
        for name in names:
            check_name(self.folder / name)
            self._spools[name] = Spool(self.folder / name)
            self._created.append(Path(name))

    def _keep_photos(self) -> list[str]:
        photos = (path for path in (self.folder / PHOTO_FOLDER).glob("*") if path.is_file())
        names = [f"{PHOTO_FOLDER}/{path.name}" for path in photos if may_reach(self.folder, path)]
        self._kept |= {name: Spool(self.folder / name, "rb") for name in names[:_MOST_PHOTOS]}
        return names

    def _reopen(self, part: int) -> None:
        earlier_parts = (self._manifest.files_of_part(n).values() for n in range(1, part))
        names = [MANIFEST, CORRECTIONS, *itertools.chain(*earlier_parts)]
        self._holds_all = len(names) <= _MOST_HELD
        for name in names[:_MOST_HELD]:
            if (self.folder / name).exists():
                self._kept[name] = Spool(self.folder / name, "rb")
        self._keep_photos()
        self._create_files(self._raw_files.values())
        earlier = (self.folder / EVENTS).read_bytes()
        self._spools[EVENTS] = Spool(self.folder / EVENTS, "ab+")
        self._earlier_log_size = len(earlier)
        if earlier[-1:] not in b"\n":
            self._spools[EVENTS].append(b"\n")  # after a line that a power cut left unfinished

    def confirm_new_part(self) -> None:
        """Keep the earlier parts from passing for the whole, now that a resume has succeeded."""
        with contextlib.suppress(OSError):
            (self.folder / CALIBRATED).unlink()
        # An older labtool knows no parts, and refuses a later version. Only that digit changes.
        with contextlib.suppress(OSError), (self.folder / MANIFEST).open("rb+") as file:
            if found := re.search(rb'"format_version":\s*(1)\b', file.read()):
                file.seek(found.start(1))
                file.write(b"2")

    @property
    def unwritten(self) -> int:
        return sum(spool.unwritten for spool in self._spools.values())

    def add_rows(self, instrument: str, rows: RawRows) -> bool:
        """Queue rows. Return False if they were dropped because too much is waiting already."""
        if self.unwritten > MOST_UNWRITTEN_BYTES:
            return False
        spool = self._spools[self._raw_files[instrument]]
        if instrument not in self._has_header:
            spool.append(header_line(rows, self._manifest.rig.inputs_of(instrument)))
            self._has_header.add(instrument)
        spool.append(rows.to_lines())
        return True

    def add_event(self, event: Event) -> None:
        """Queue an event."""
        self._spools[EVENTS].append(event.to_line())

    def flush(self) -> OSError | None:
        """Hand all to the system, where it outlives this process. Return what went wrong."""
        failure, self._sync_error = self._sync_error, None
        for spool in self._spools.values():
            try:
                spool.flush()
            except OSError as error:
                failure = error
        return failure

    def checksums(self) -> dict[str, str]:
        """Return the SHA-256 of what has been written to each raw file of this part."""
        return {name: self._spools[name].sha256.hexdigest() for name in self._raw_files.values()}

    def _missing_from(self, folder: Path) -> dict[str, Spool]:
        files = self._kept | self._spools
        return {name: spool for name, spool in files.items() if not spool.is_at(folder / name)}

    def keep_whole(self) -> list[str]:
        """Follow the folder if it has moved. Copy back any files that are gone, and name them.

        They go back in place if nothing is in their way, or else all go beside it, or else to the
        state folder. Raises OSError if none of these can be written.
        """
        if not self._can_follow or not self._missing_from(self.folder):
            return []
        log, manifest = self._spools[EVENTS], self._kept[MANIFEST]
        found = log.whereabouts()
        if found and log.is_at(found) and manifest.is_at(found.parent / MANIFEST):
            self.folder = found.parent
        if not (missing := self._missing_from(self.folder)):
            return []
        if not self._holds_all:
            raise OSError(errno.EMFILE, "it has too many parts to hold them all open")
        in_the_way = any(os.path.lexists(self.folder / name) for name in missing)
        try:
            self._copy_to(unused_path(self.folder) if in_the_way else self.folder)
        except OSError:
            self._copy_to(unused_path(state_folder() / "rescued" / self.folder.name))
        return list(missing)

    def _copy_to(self, folder: Path) -> None:
        (folder / RAW_FOLDER).mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as files, contextlib.ExitStack() as undo:
            copies = []
            for name, spool in self._missing_from(folder).items():
                (folder / name).parent.mkdir(exist_ok=True)
                copies.append((spool, files.enter_context((folder / name).open("xb+"))))
                undo.callback((folder / name).unlink, missing_ok=True)
                spool.copy_to(copies[-1][1])
            undo.pop_all()
            for spool, copy in copies:
                spool.go_on_in(copy)
        _sync_folders(folder)
        self.folder = folder

    def _sync_often(self) -> None:
        # In a thread of its own, since one sync can take longer than a reading may wait.
        while not self._closing.wait(SYNC_SECONDS):
            for spool in self._spools.values():
                try:
                    spool.sync()
                except OSError as error:
                    self._sync_error = error

    def close(self) -> None:
        """Sync and close the files."""
        self._closing.set()
        if self._syncer.is_alive():
            self._syncer.join()
        for spool in (self._kept | self._spools).values():
            spool.close()

    def remove(self) -> None:
        """Take back what this wrote, and nothing else."""
        self.close()
        if self._earlier_log_size is not None:
            with contextlib.suppress(OSError):
                os.truncate(self.folder / EVENTS, self._earlier_log_size)
        for path in (self.folder / name for name in reversed(self._created)):
            with contextlib.suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
