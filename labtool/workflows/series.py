"""Recordings, files of tests and tables of specimens to one series, and its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from labtool.config.model import known_name
from labtool.errors import LabtoolError, located
from labtool.evaluation.series.entry import Entry, Substance, with_web
from labtool.evaluation.series.evaluate import SeriesReport, evaluate_series
from labtool.files import check_output, checksum_of
from labtool.importing.profile import ImportProfile
from labtool.notices import Journal, Notice
from labtool.present.notices import message
from labtool.recording.folder import open_recording
from labtool.specimen.listed import Defaults, ListedSpecimen, read_tested_specimens
from labtool.specimen.model import Specimen, load_specimen
from labtool.theory.classes import CLASSES
from labtool.workflows.batch import find_tests, specimen_file_name
from labtool.workflows.evaluate import evaluate_test
from labtool.workflows.reading import recording_folder

if TYPE_CHECKING:
    from labtool.config.lab import Lab

OUTPUTS = ("series.pdf", "series.json", "series.xlsx", "series-groups.csv", "series-specimens.csv")
_ABORTED = ("no-loading", "too-few-rows")


@dataclass(frozen=True)
class _Reader:
    defaults: Defaults
    specimens: Path | None  # a folder with NAME.toml for each file NAME
    profile: ImportProfile
    journal: Journal
    checksums: dict[str, str]
    projects: set[str | None]

    def note_files(self, prefix: str, checksums: Mapping[str, str]) -> None:
        for name, digest in checksums.items():
            label = prefix + name
            while self.checksums.setdefault(label, digest) != digest:
                label += "′"

    def _own_specimen(self, path: Path) -> Specimen | None:
        name = specimen_file_name(path)
        file = self.specimens / name if self.specimens else path.with_name(name)
        if not file.is_file():
            return None
        self.note_files("", checksum_of(file))
        return load_specimen(file)

    def _test(self, path: Path, own: Specimen | None) -> list[Entry]:
        specimen, source = own or self.defaults.specimen, path.resolve().name
        name = own.id if own else source if path.is_dir() else path.stem
        self.projects.add(specimen.project if specimen else None)
        report = evaluate_test(path, specimen, self.profile)
        entry: Entry = report.kind.load("series_entry")(report, name, source)
        if entry.peak_load is not None:
            return [entry]
        if any(notice.code in _ABORTED for notice in entry.warnings):
            self.journal.check("left-out/no-loading", file=source)
            return []
        why = (message(notice) for notice in entry.warnings if notice.code != "no-specimen")
        raise LabtoolError(f"{path}: is no table of specimens, and no test either. {' '.join(why)}")

    def read(self, path: Path) -> list[Entry]:
        if folder := recording_folder(path):
            recording = open_recording(folder)
            self.note_files(f"{folder.resolve().name}/", recording.checksums())
            described = self._own_specimen(folder) if self.specimens else None
            return self._test(folder, described or recording.specimen)
        own = self._own_specimen(path)
        defaults = replace(self.defaults, specimen=own or self.defaults.specimen)
        table = read_tested_specimens(path, self.profile, defaults, self.journal)
        self.note_files("", checksum_of(path))
        if table:
            self.projects.add(defaults.specimen.project if defaults.specimen else None)
        return [_entry_of_row(row, path.name) for row in table] if table else self._test(path, own)


def _entry_of_row(row: ListedSpecimen, source: str) -> Entry:
    facts = dict(vars(row))
    substance = Substance.of(facts.pop("material"), facts.pop("material_name"))
    substance = with_web(substance) if facts.pop("has_web") else substance
    return Entry(source=source, substance=substance, **facts)


def _material_class(written: str | None) -> str | None:
    with located("--material"):
        return written and known_name(written, CLASSES, "class")


def _inputs(files: Sequence[Path]) -> list[Path]:
    """Return the tests and tables, without specimen files and the report of an earlier run."""
    found = [
        path
        for path in find_tests(files)
        if path.suffix.lower() != ".toml" or recording_folder(path)
    ]
    found = [path for path in found if path in files or path.name not in OUTPUTS]
    if not found:
        raise LabtoolError("name the tests' recordings or files, or a table of specimens")
    return list({path.resolve(): path for path in found}.values())


def evaluate_files_as_series(
    files: Sequence[Path | str],
    specimen: Path | str | None = None,
    profile: ImportProfile | None = None,
    *,
    material: str | None = None,
    columns: Mapping[str, str] | None = None,
    name: str | None = None,
) -> SeriesReport:
    """Evaluate the files together. `specimen` describes tests that have no specimen file."""
    given = Path(specimen) if specimen else None
    folder = given if given and given.is_dir() else None
    shared = load_specimen(given) if given and not folder else None
    defaults = Defaults(shared, _material_class(material), columns or {})
    reader = _Reader(defaults, folder, profile or ImportProfile(), Journal(), {}, set())
    if given and shared:
        reader.note_files("", checksum_of(given))
    paths = _inputs([Path(file) for file in files])
    entries: list[Entry] = []
    faults = []
    for path in paths:
        try:
            entries += reader.read(path)
        except LabtoolError as error:
            faults.append(str(error))
    if faults or not entries:
        raise LabtoolError("\n".join(faults or map(message, reader.journal.warnings)))
    project = next(iter(reader.projects)) if len(reader.projects) == 1 else None
    place = paths[0].stem if len(paths) == 1 else paths[0].resolve().parent.name
    series = evaluate_series(entries, list(dict.fromkeys(reader.journal.warnings)))
    steps = tuple(dict.fromkeys(reader.journal.steps))
    return SeriesReport(
        name or project or place or "Series", series, reader.checksums, steps, tuple(paths)
    )


def check_outputs(folder: Path, *, overwrite: bool) -> list[Path]:
    """Return the files of a report, and refuse a folder that cannot take them."""
    if folder.exists() and not folder.is_dir():
        raise LabtoolError(f"{folder} is a file; --out names a folder")
    files = [folder / name for name in OUTPUTS]
    for path in files:
        check_output(path, overwrite=overwrite)
    return files


def save_series(
    report: SeriesReport,
    folder: Path | str,
    *,
    lab: "Lab | None" = None,
    decimal_comma: bool = False,
    overwrite: bool = False,
) -> tuple[Notice, ...]:
    """Write the report as PDF, JSON, XLSX and CSV. Return the warnings of the printing."""
    from labtool.config.lab import load_lab
    from labtool.sheets.pdf import save_pdf
    from labtool.sheets.series import save_tables, series_sheet

    pdf, *tables = check_outputs(Path(folder), overwrite=overwrite)
    notices = save_pdf(series_sheet(report), pdf, lab=lab or load_lab(), overwrite=overwrite)
    save_tables(report, tables, decimal_comma=decimal_comma, overwrite=overwrite)
    return notices
