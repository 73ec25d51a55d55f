"""The sheet of a finished test of any kind, and all that it cites."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from labtool.config.lab import Lab
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.evaluation.report import Report
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.present import provenance
from labtool.present.blocks import Facts, Picture, Section, clipped, in_pairs, stated
from labtool.present.issuing import details_of, issuing_section
from labtool.present.report import present, report_json
from labtool.present.words import label, tr
from labtool.recording.folder import Recording
from labtool.sheets.images import read_image
from labtool.sheets.method import method_section
from labtool.sheets.render import Sheet
from labtool.sheets.specimen_section import specimen_section
from labtool.version import __version__

_MOST_PHOTOS = 24


@frozen
class Dossier:
    """Everything that is saved about one finished test."""

    report: Report
    recording: Recording | None
    checksums: Mapping[str, str]
    command: str  # repeats the evaluation
    photos: Sequence[Path]
    failure_mode: str | None
    notices: tuple[Notice, ...] = ()  # beyond the report's own
    rig: Rig | None = None  # the sensors behind another program's file
    notes: str | None = None

    def to_json(self) -> dict[str, Any]:
        """Return the report's JSON, and where it came from. It names no folder of this computer."""
        specimen = self.report.specimen
        photos = {"photos": tuple(photo.name for photo in self.photos)}
        return {
            **report_json(self.report, self.notices),
            "file": provenance.source_name(self.report.measurements),
            "specimen": specimen and specimen.model_copy(update=photos).to_mapping(),
            "failure_mode": self.failure_mode,
            "notes": self.notes,
            "command": self.command,
            "sha256": dict(self.checksums),
            "software_version": __version__,
        }


def _observations(dossier: Dossier) -> list[Section]:
    """Return the failure mode, or a line to write it on, with the notes and the photos."""
    if len(dossier.photos) > _MOST_PHOTOS:
        raise LabtoolError(
            phrase(
                "a sheet takes at most {most} photos, not {count}",
                most=_MOST_PHOTOS,
                count=len(dossier.photos),
            )
        )
    notes = stated([(tr("Notes"), dossier.notes)])
    facts = Facts([(tr("Failure mode"), str(label(dossier.failure_mode or "")) or None), *notes])
    photos = [Picture(read_image(photo), photo.name, max_height=75) for photo in dossier.photos]
    return [
        Section("observations", tr("Observations"), [facts]),
        Section("photos", tr("Photos"), in_pairs(photos)),
    ]


def sheet_after_test(dossier: Dossier, lab: Lab) -> Sheet:
    """Put the presented result between what identifies the test and what vouches for it."""
    report, recording = dossier.report, dossier.recording
    specimen, measurements, kind = report.specimen, report.measurements, report.kind
    shown = present(report, dossier.notices)
    details = {section.name: section for section in shown.details}
    loading = details.pop("loading", Section("loading", tr("Loading"), []))
    issue = details_of(lab, [specimen] if specimen else [])
    subject = specimen.id if specimen else provenance.source_name(measurements)
    sections = [
        provenance.identification_section(report, recording),
        *shown.sections(),
        specimen_section(specimen),
        *([method_section(specimen)] if specimen else []),
        *details.values(),
        replace(loading, blocks=[*provenance.programme_blocks(recording), *loading.blocks]),
        provenance.treatment_section(report, recording),
        provenance.equipment_section(report, recording, dossier.rig),
        provenance.events_section(recording),
        *_observations(dossier),
        provenance.records_section(dossier.checksums, recording),
        issuing_section(lab, issue, [kind]),
        provenance.signatures_section(),
    ]
    return Sheet(
        kind.sheet_kind or kind.name,
        tr("{test} sheet", test=label(kind.title)),
        subject,
        sections,
        measurements.simulated,
        dossier.to_json(),
        issue.number and f"{issue.number}/{clipped(subject, 30)}",
    )
