"""One file under review, through the same workflows as the command line. No Qt."""

import contextlib
import functools
from dataclasses import replace
from pathlib import Path
from typing import Any

from labtool.config.lab import Lab
from labtool.errors import LabtoolError
from labtool.evaluation.report import Report
from labtool.frozen import frozen
from labtool.gui.remedies import explained
from labtool.gui.review.column_edits import format_only
from labtool.importing.profile import ImportProfile
from labtool.measurements import Channel, Measurements
from labtool.notices import Notice
from labtool.present.report import Presentation, present
from labtool.present.words import tr
from labtool.sheets.after_test import sheet_after_test
from labtool.sheets.render import Sheet
from labtool.specimen.model import Specimen, load_specimen
from labtool.workflows.decisions import (
    Decisions,
    decisions_file,
    load_decisions,
    save_decisions,
    withheld_notices,
)
from labtool.workflows.evaluate import evaluate_test, recorded_specimen, repeat_command
from labtool.workflows.jobs import FileJob, assign
from labtool.workflows.reading import read_measurements, recording_folder
from labtool.workflows.sheet import gather_dossier, save_test_sheet
from labtool.workflows.specimens import load_specimens


@frozen(eq=False)
class Reviewed:
    """A file's report. Without one, `problem` says why, and the rest helps to mend it."""

    source: Path
    decisions: Decisions
    channels: tuple[Channel, ...] = ()
    specimen: Specimen | None = None
    report: Report | None = None
    problem: str = ""
    about_saving: str = ""  # why the decisions are not being kept
    withheld: tuple[Notice, ...] = ()  # of outside files that the review file names
    in_series: FileJob | None = None  # if the specimen is that which its series gives it

    @property
    def is_listed(self) -> bool:
        return bool(self.in_series and self.in_series.row)

    @property
    def specimen_files(self) -> tuple[Path, ...]:
        if self.in_series:
            return self.in_series.specimen_files
        return (file,) if (file := self.decisions.specimen_file) else ()

    @functools.cached_property
    def presentation(self) -> Presentation | None:
        return present(self.report) if self.report else None

    @property
    def roles_settled(self) -> bool:
        """Whether the columns' roles come from a recording's rig or from the user."""
        return self.source.is_dir() or bool(self.decisions.profile.named_columns())

    def command(self) -> str | None:
        """The command line that gives the same results, from any folder."""
        if self.report is None:
            return None
        flags = [part for file in self.specimen_files for part in ("--specimen", str(file))]
        flags += [f"--id={self.specimen.id}"] if self.specimen and self.is_listed else []
        return repeat_command(self.report, str(self.source), flags)

    def _reported(self) -> Report:
        if self.report is None:
            raise LabtoolError(
                tr("There is no result for a sheet. {problem}", problem=self.problem)
            )
        return self.report

    def _for_the_sheet(self) -> dict[str, Any]:
        added = {key: getattr(self.decisions, key) for key in ("photos", "failure_mode", "notes")}
        return {"specimen_files": self.specimen_files, "listed": self.is_listed, **added}

    def sheet(self, lab: Lab) -> tuple[Sheet, tuple[Notice, ...]]:
        """Return the sheet that `save` would write, and what it has to leave out."""
        dossier = gather_dossier(self._reported(), **self._for_the_sheet())
        return sheet_after_test(dossier, lab), self.withheld + dossier.notices

    def save(
        self, out: Path, lab: Lab, *, overwrite: bool, decimal_comma: bool
    ) -> tuple[Notice, ...]:
        return self.withheld + save_test_sheet(
            self._reported(),
            out,
            lab=lab,
            overwrite=overwrite,
            decimal_comma=decimal_comma,
            **self._for_the_sheet(),
        )


def state_on_disk(source: Path) -> list[tuple[int, int]]:
    """Return the sizes and times of a test's files, to tell when they must be read again."""
    files = [source]
    if source.is_dir():
        files = [*source.glob("*.json*"), *source.glob("raw/*")]
    files = [file for file in files if file != decisions_file(source)]
    try:
        return [(state.st_size, state.st_mtime_ns) for state in map(Path.stat, sorted(files))]
    except OSError:
        return []


class ReviewSession:
    """Keeps a file's readings and its last report. Use it from one thread only."""

    def __init__(self, path: Path, listed_in: tuple[Path, ...] | None = None) -> None:
        """A test of a series has `listed_in`: the files of its list, or none for a folder."""
        self._listed_in = listed_in
        self.source = (recording_folder(path) or path).absolute()
        self._unusable = ""
        try:
            self._kept = load_decisions(self.source)
        except LabtoolError as error:
            self._kept = Decisions()
            self._unusable = tr(
                "{problem}. That file is left as it is, so new choices are not saved.",
                problem=explained(error),
            )
        self._read: tuple[object, Measurements] | None = None
        self._refused: tuple[object, str] | None = None
        self._report: Report | None = None

    def outcome(self, decisions: Decisions | None = None) -> Reviewed:
        """Evaluate with `decisions` and save them, or else with those that were saved before."""
        decisions, self._refused = decisions or self._kept, None
        withheld = withheld_notices(self.source, decisions)
        outcome = Reviewed(
            self.source, decisions, about_saving=self.keep(decisions), withheld=withheld
        )
        try:
            file = decisions.specimen_file
            outcome = replace(outcome, specimen=load_specimen(file) if file else self._own_specimen)
            measurements = self._measurements(decisions.profile)
            if outcome.specimen is None and (job := self._in_series):
                outcome = replace(outcome, specimen=job.specimen, in_series=job)
            report = self._evaluate(measurements, outcome)
        except LabtoolError as error:
            return replace(
                outcome, channels=self._preview(decisions.profile), problem=explained(error)
            )
        return replace(outcome, channels=measurements.channels, report=report)

    def keep(self, decisions: Decisions) -> str:
        """Save them beside the file. Returns why that could not be done, if so."""
        if decisions != self._kept and not self._unusable:
            try:
                save_decisions(self.source, decisions)
            except LabtoolError as error:
                return tr(
                    "Your choices last only until another file is opened. {problem}",
                    problem=explained(error),
                )
            self._kept = decisions
        return self._unusable

    @functools.cached_property
    def _own_specimen(self) -> Specimen | None:
        return recorded_specimen(self.source)

    @functools.cached_property
    def _in_series(self) -> FileJob | None:
        """The test as its series has it, with the specimen of its row or of a file beside it."""
        if self._listed_in is None or self._own_specimen:
            return None
        specimens = load_specimens(self._listed_in)
        (job,) = assign(
            [self.source], specimens, ImportProfile(), together=True, automatic=True
        ).jobs
        return job

    def _measurements(self, profile: ImportProfile) -> Measurements:
        asked = (profile, state_on_disk(self.source))
        if self._refused and self._refused[0] == asked:
            raise LabtoolError(self._refused[1])
        if self._read is None or self._read[0] != asked:
            try:
                read, row = (
                    read_measurements(self.source, profile),
                    self._in_series and self._in_series.row,
                )
                self._read = asked, replace(read, simulated=True) if row and row.simulated else read
            except LabtoolError as error:
                self._refused = asked, explained(error)
                raise
        return self._read[1]

    def _preview(self, profile: ImportProfile) -> tuple[Channel, ...]:
        """The columns, or if the profile does not work, the columns as the file has them."""
        plain = ImportProfile.from_mapping(format_only(profile), "profile")
        for each in (profile, plain):
            with contextlib.suppress(LabtoolError):
                return self._measurements(each).channels
        return ()

    def _evaluate(self, measurements: Measurements, outcome: Reviewed) -> Report:
        specimen, decisions, last = outcome.specimen, outcome.decisions, self._report
        given = (measurements, specimen, decisions.choices)
        if last is None or (last.measurements, last.specimen, last.choices) != given:
            last = evaluate_test(measurements, specimen, decisions.profile, decisions.choices)
            self._report = last
        return last
