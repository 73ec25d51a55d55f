"""The files of a recording, and the manifest that says what they hold."""

import datetime
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.files import note_input, safe_name
from labtool.frozen import frozen
from labtool.phrases import phrase
from labtool.reach import check_own_file
from labtool.recording.photos import with_own_photos
from labtool.specimen.model import Specimen

FORMAT = "labtool-recording"
FORMAT_VERSION = 2

MANIFEST = "manifest.json"
EVENTS = "events.jsonl"
CORRECTIONS = "corrections.jsonl"
CALIBRATED = "calibrated.csv"
RAW_FOLDER = "raw"

_MAX_BYTES = 10_000_000

# By instrument, then by input: the unit of the raw readings, where the driver knows it.
RawUnits = Mapping[str, Mapping[int, str]]


@frozen
class Manifest:
    """What was recorded, with which rig, and into which files."""

    started: datetime.datetime
    software_version: str
    rig: Rig
    specimen: Specimen | None
    programme: Mapping[str, Any] | None
    raw_files: Mapping[str, str]  # of the first part, by instrument, relative to the folder
    raw_units: RawUnits
    outside_photos: tuple[Path, ...] = ()  # named by the file, and kept out of `specimen`

    def files_of_part(self, part: int) -> dict[str, str]:
        """Return the raw files of a part. Parts count from 1, and a resume adds one."""
        ending = f".part-{part:03}.csv" if part > 1 else ".csv"
        return {name: file.removesuffix(".csv") + ending for name, file in self.raw_files.items()}

    def to_json(self) -> dict[str, Any]:
        """Return the manifest as its file holds it."""
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "software_version": self.software_version,
            "started": self.started.isoformat(timespec="milliseconds"),
            "specimen": self.specimen and self.specimen.to_mapping(),
            "rig": self.rig.to_mapping(),
            "programme": self.programme,
            "instruments": {
                name: {
                    "file": file,
                    "raw_units": {str(n): unit for n, unit in self.raw_units[name].items()},
                }
                for name, file in self.raw_files.items()
            },
        }


def raw_file_names(rig: Rig) -> dict[str, str]:
    """Name a file for each instrument. The number keeps apart names that differ only in case."""
    return {
        name: f"{RAW_FOLDER}/{number}-{safe_name(name)}.csv"
        for number, name in enumerate(rig.used_instruments, 1)
    }


def read_manifest(folder: Path) -> Manifest:
    """Read a recording's manifest, or raise LabtoolError."""
    path = note_input(check_own_file(folder, MANIFEST))
    try:
        with path.open("rb") as file:
            return _parse(json.loads(file.read(_MAX_BYTES)), path)
    except (FileNotFoundError, NotADirectoryError):
        if not folder.exists():
            raise LabtoolError(phrase("{folder} does not exist", folder=folder)) from None
        raise LabtoolError(
            phrase(
                "{folder} is not a recording: it has no {manifest}",
                folder=folder,
                manifest=MANIFEST,
            )
        ) from None
    except OSError as error:
        raise LabtoolError(
            phrase("{path}: cannot be read: {why}", path=path, why=error.strerror)
        ) from None
    except KeyError as error:
        raise LabtoolError(
            phrase("{path} is damaged: {error} is missing", path=path, error=error)
        ) from None
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise LabtoolError(phrase("{path} is damaged: {error}", path=path, error=error)) from None


def _parse(document: Any, path: Path) -> Manifest:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise LabtoolError(phrase("{path} is not the manifest of a labtool recording", path=path))
    if document["format_version"] > FORMAT_VERSION:
        raise LabtoolError(
            phrase(
                "{parent} has format version {format_version}, and this labtool reads up to "
                "version {newest}; install a newer labtool to open it",
                parent=path.parent,
                format_version=document["format_version"],
                newest=FORMAT_VERSION,
            )
        )
    rig = Rig.from_mapping(document["rig"], f"{path}: rig")
    instruments = {name: document["instruments"][name] for name in rig.used_instruments}
    for entry in instruments.values():
        if not re.fullmatch(rf"{RAW_FOLDER}/[^/\\:\0]+\.csv", entry["file"]):
            raise ValueError(
                phrase(
                    "{file!r} is not a file in {raw_folder}/",
                    file=entry["file"],
                    raw_folder=RAW_FOLDER,
                )
            )
    for name in (*(entry["file"] for entry in instruments.values()), EVENTS, CORRECTIONS):
        note_input(check_own_file(path.parent, name))
    specimen, outside_photos = None, tuple[Path, ...]()
    if document["specimen"]:
        named = Specimen.from_mapping(document["specimen"], f"{path}: specimen")
        specimen, outside_photos = with_own_photos(named, path.parent)
    return Manifest(
        started=datetime.datetime.fromisoformat(document["started"]),
        software_version=str(document["software_version"]),
        rig=rig,
        specimen=specimen,
        outside_photos=outside_photos,
        programme=document["programme"],
        raw_files={name: entry["file"] for name, entry in instruments.items()},
        raw_units={
            name: {int(n): str(unit) for n, unit in entry["raw_units"].items()}
            for name, entry in instruments.items()
        },
    )
