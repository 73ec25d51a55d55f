"""The open series, kept up to date in the background: its lines first, and then their results."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from labtool.evaluation.series.evaluate import SeriesReport
from labtool.gui.background import Worker
from labtool.gui.series.roster import (
    Evaluated,
    FoundTest,
    Roster,
    RosterLine,
    Standing,
    evaluate_found,
    place_of,
    read_roster,
)
from labtool.gui.series.stored import SeriesPlace, load_places, save_place
from labtool.present.blocks import Section
from labtool.present.series.report import sections

_SUM_UP_EVERY = 25  # tests, while many wait to be read


class OpenSeries(QObject):
    """Its state is that of the list and the folder, so a restart or a crash cannot change it."""

    changed = Signal()
    opened = Signal()
    summed_up = Signal()
    evaluated = Signal(object)  # a PastTest
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.place = load_places()[0]
        self.lines: list[RosterLine] = []
        self.problem = ""  # why the series cannot be read
        self.report: SeriesReport | None = None
        self.sections: list[Section] = []
        self._roster: Roster | None = None
        self._results: dict[FoundTest, Evaluated] = {}
        self._in_report: object = None  # the lines and the stray files that it was made from
        self._unsummed = 0
        self._paused = self._closed = False
        self._reader, self._evaluator = Worker(self), Worker(self)
        self.refresh()

    @property
    def busy(self) -> bool:
        return self._reader.busy or self._evaluator.busy

    @property
    def is_behind(self) -> bool:
        """Whether the report has still to take in some of the lines."""
        return self._roster is not None and self._in_report != (self.lines, self._roster.strays)

    def open(self, source: Path) -> None:
        """Open a list or a folder. If that fails, the series that was open stays so."""

        def read() -> Roster:
            roster = read_roster(place_of(source, load_places()[1]))
            save_place(roster.place)
            return roster

        def take(roster: Roster) -> None:
            self._become(roster.place)
            self._take(roster)
            self.opened.emit()

        self._reader.run(read, take, self.failed.emit)

    def close(self) -> None:
        """Leave the series. Its files stay as they are."""
        self._become(None)
        self._reader.run(partial(save_place, None), lambda _: None, self.failed.emit)
        self.changed.emit()

    def change(self, **changes: Any) -> None:
        """Change fields of the series' place, and keep them for the next start."""
        assert self.place is not None
        self.place = replace(self.place, **changes)
        self._reader.run(partial(save_place, self.place), lambda _: None, self.failed.emit)
        self.refresh()

    def refresh(self, then: Callable[[], object] = lambda: None) -> None:
        """Read the list and the folder again, and call `then` once the lines are up to date."""
        place = self.place

        def take(found: Roster | str) -> None:
            if place == self.place and isinstance(found, Roster):
                self._take(found)
            elif place == self.place and isinstance(found, str):
                # The results are kept: a spreadsheet may only be in the middle of being saved.
                self.problem = found
                self.changed.emit()
            then()

        if place and not self._closed:
            self._reader.run(lambda: read_roster(place, self._roster), take, take)
        else:
            then()

    def pause(self, paused: bool) -> None:
        """Hold the evaluations back, as during a test, whose read-outs they would delay."""
        self._paused = paused
        self._go_on()

    def shut_down(self) -> None:
        """Wait until the series' place is on disk."""
        self._closed = True
        self._evaluator.forget()
        self._reader.finish()

    def _become(self, place: SeriesPlace | None) -> None:
        self._evaluator.forget()
        self.place, self._roster, self._results, self.lines = place, None, {}, []
        self.problem, self.report, self.sections, self._in_report = "", None, [], None
        self.summed_up.emit()

    def _take(self, roster: Roster) -> None:
        self._roster, self.problem = roster, ""
        self._results = {t: self._results[t] for t in roster.tests if t in self._results}
        self._list()

    def _list(self) -> None:
        self.lines = self._roster.lines(self._results) if self._roster else []
        self._go_on()
        self.changed.emit()

    def _go_on(self) -> None:
        """Start the next piece of work: one test's evaluation, or the summing up."""
        roster, lines = self._roster, self.lines
        if roster is None or self._paused or self._closed or self._evaluator.busy:
            return
        test = next((line.test for line in lines if line.standing is Standing.READING), None)
        if test and not (self._unsummed >= _SUM_UP_EVERY and self.is_behind):
            keep = partial(self._keep, test)
            work = partial(evaluate_found, test, roster.place)
            self._evaluator.run(work, keep, lambda message: keep(Evaluated(problem=message)))
        elif self.is_behind:
            show = partial(self._show, (lines, roster.strays))
            self._unsummed = 0

            def sum_up() -> tuple[SeriesReport | None, list[Section]]:
                report = roster.report(lines)
                return report, sections(report) if report else []

            def fail(message: str) -> None:
                self.problem = message
                show((None, []))

            self._evaluator.run(sum_up, show, fail)

    def _keep(self, test: FoundTest, result: Evaluated) -> None:
        self._results[test] = result
        self._unsummed += 1
        if result.past:
            self.evaluated.emit(result.past)
        self._list()

    def _show(self, source: object, summed: tuple[SeriesReport | None, list[Section]]) -> None:
        self._in_report, (self.report, self.sections) = source, summed
        self.summed_up.emit()
        self._list()
