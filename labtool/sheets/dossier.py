"""A test's report with all that its sheet and its spreadsheets cite."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labtool.evaluation.report import Report
from labtool.notices import Notice
from labtool.present.provenance import source_name
from labtool.present.report import report_json
from labtool.recording.folder import Recording
from labtool.version import __version__


@dataclass(frozen=True)
class Dossier:
    """Everything that is saved about one finished test."""

    report: Report
    recording: Recording | None
    checksums: Mapping[str, str]
    command: str  # repeats the evaluation
    photos: Sequence[Path]
    failure_mode: str | None
    notices: tuple[Notice, ...] = ()  # beyond the report's own

    def to_json(self) -> dict[str, Any]:
        """Return the report's JSON, and where it came from. It names no folder of this computer."""
        specimen = self.report.specimen
        photos = {"photos": tuple(photo.name for photo in self.photos)}
        return {
            **report_json(self.report, self.notices),
            "file": source_name(self.report.measurements),
            "specimen": specimen and specimen.model_copy(update=photos).to_mapping(),
            "failure_mode": self.failure_mode,
            "command": self.command,
            "sha256": dict(self.checksums),
            "software_version": __version__,
        }
