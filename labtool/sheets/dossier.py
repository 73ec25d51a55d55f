"""A test's report with all that its sheet cites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from labtool.evaluation.report import BaseReport
from labtool.notices import Notice
from labtool.recording.folder import Recording
from labtool.sheets.provenance import source_name
from labtool.specimen.model import Specimen
from labtool.version import __version__

# Notes made after the test, or its use in another test, do not make it another specimen.
_DESCRIPTIVE = {"test", "failure_mode", "notes", "photos"}


def replaces_specimen(specimen: Specimen | None, recording: Recording | None) -> bool:
    """Whether `specimen` is another than the one that the recording was made with."""
    if specimen is None or recording is None or recording.specimen is None:
        return False
    recorded = recording.specimen.model_dump(exclude=_DESCRIPTIVE)
    return specimen.model_dump(exclude=_DESCRIPTIVE) != recorded


ReportT = TypeVar("ReportT", bound=BaseReport)


@dataclass(frozen=True)
class Dossier(Generic[ReportT]):
    report: ReportT
    recording: Recording | None
    checksums: Mapping[str, str]
    command: str  # repeats the evaluation
    photos: Sequence[Path]
    failure_mode: str | None
    notices: tuple[Notice, ...] = ()  # beyond the report's own

    def to_json(self) -> dict[str, Any]:
        """The report's JSON, and where it came from. It names no folder of this computer."""
        document, specimen = self.report.to_json(), self.report.specimen
        photos = {"photos": tuple(photo.name for photo in self.photos)}
        return {
            **document,
            "file": source_name(self.report.measurements),
            "warnings": [*document["warnings"], *(notice.to_json() for notice in self.notices)],
            "specimen": specimen and specimen.model_copy(update=photos).to_mapping(),
            "failure_mode": self.failure_mode,
            "command": self.command,
            "sha256": dict(self.checksums),
            "software_version": __version__,
        }
