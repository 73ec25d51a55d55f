"""A recording's files while it runs: written at once, synced often, patient with a full disk."""

import contextlib
import hashlib
import json
import os
import threading
from collections import deque
from dataclasses import replace
from pathlib import Path

from labtool.errors import LabtoolError
from labtool.files import check_output
from labtool.recording.events import Event
from labtool.recording.manifest import EVENTS, MANIFEST, RAW_FOLDER, Manifest
from labtool.recording.photos import PHOTO_FOLDER, with_copied_photos
from labtool.recording.raw import RawRows, header_line

SYNC_SECONDS = 0.4
MOST_UNWRITTEN_BYTES = 256_000_000


class Spool:
    """A new append-only file. What the disk refuses is kept, in order, for the next `flush`."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb", buffering=0)
        self._waiting: deque[bytes] = deque()
        self._dirty = False
        self.unwritten = 0
        self.sha256 = hashlib.sha256()

    def append(self, data: bytes) -> None:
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


def check_unused(folder: Path) -> None:
    """Raise LabtoolError unless `folder` is new or empty."""
    real = folder.resolve()
    if real.exists() and (not real.is_dir() or any(real.iterdir())):
        raise LabtoolError(
            f"{folder} already exists and is not an empty folder. "
            "A recording is never overwritten; choose another name"
        )
    check_output(folder, overwrite=True)


def _sync_folder(folder: Path) -> None:
    # Windows cannot open a folder, and needs no such step.
    with contextlib.suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


class RecordingWriter:
    """Creates a recording's folder and appends to its files."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder = folder
        self._manifest = manifest
        self._spools: dict[str, Spool] = {}
        self._created: list[Path] = []
        self._has_header: set[str] = set()
        self._closing = threading.Event()
        self._syncer = threading.Thread(target=self._sync_often, daemon=True)
        self._sync_error: OSError | None = None
        try:
            check_unused(folder)
            self._create()
        except OSError as error:
            self.remove()
            raise LabtoolError(f"{folder}: cannot be written: {error.strerror}") from None
        self._syncer.start()

    def _create(self) -> None:
        raw = self.folder / RAW_FOLDER
        # Of two programs that want the same folder, only one can make its raw folder.
        for path in (*(p for p in reversed(raw.parents) if not p.exists()), raw):
            path.mkdir(exist_ok=path != raw)
            self._created.append(path)
        for name in (*self._manifest.raw_files.values(), EVENTS, MANIFEST):
            self._spools[name] = Spool(self.folder / name)
            self._created.append(self.folder / name)
        if specimen := self._manifest.specimen:
            self._manifest = replace(
                self._manifest, specimen=with_copied_photos(specimen, self.folder)
            )
            self._created += [self.folder / PHOTO_FOLDER, *(self.folder / PHOTO_FOLDER).glob("*")]
        text = json.dumps(self._manifest.to_json(), indent=2, ensure_ascii=False) + "\n"
        manifest = self._spools[MANIFEST]
        manifest.append(text.encode(errors="replace"))
        manifest.flush()
        manifest.sync()
        self._spools.pop(MANIFEST).close()
        for path in (raw, self.folder, self.folder.parent):
            _sync_folder(path)

    @property
    def unwritten(self) -> int:
        return sum(spool.unwritten for spool in self._spools.values())

    def add_rows(self, instrument: str, rows: RawRows) -> bool:
        """Queue rows. Return False if they were dropped because too much is waiting already."""
        if self.unwritten > MOST_UNWRITTEN_BYTES:
            return False
        spool = self._spools[self._manifest.raw_files[instrument]]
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
        """Return the SHA-256 of what has been written to each raw file."""
        return {f: self._spools[f].sha256.hexdigest() for f in self._manifest.raw_files.values()}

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
        for spool in self._spools.values():
            spool.close()

    def remove(self) -> None:
        """Delete what this made, and nothing else."""
        self.close()
        for path in reversed(self._created):
            with contextlib.suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()
