"""What joins the pages over a day: the next specimen, the ids that are taken, and the two lists."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from labtool.gui.live.page import LivePage
from labtool.gui.on_demand import OnDemand
from labtool.gui.prepare.page import PreparePage
from labtool.gui.series.past_page import PastPage
from labtool.gui.series.stored import PastTest
from labtool.gui.widgets import key_name, tell
from labtool.present.words import tr
from labtool.specimen.matching import same_id
from labtool.specimen.model import Specimen

if TYPE_CHECKING:
    from labtool.evaluation.report import Report
    from labtool.gui.review.page import ReviewPage
    from labtool.gui.review.session import Reviewed
    from labtool.gui.series.open_series import OpenSeries
    from labtool.gui.series.page import SeriesPage


class DaysWork(QObject):
    """Makes the Past tests page, and keeps it and the Series page in step with the other three."""

    def __init__(
        self,
        prepare: PreparePage,
        test: LivePage,
        review: OnDemand[ReviewPage],
        series: OnDemand[SeriesPage],
        show_page: Callable[[QWidget], object],
    ) -> None:
        super().__init__(prepare)
        self._prepare, self._test, self._review, self._show = prepare, test, review, show_page
        self._series_page, self.past_page = series, PastPage(lambda: prepare.bar.folder)
        self._was_under_way = False
        prepare.tested_before = self._tested_before
        for signal in (test.changed, test.needs_attention):
            signal.connect(self._follow_test)
        test.concluded.connect(self._note_conclusion)
        test.next_specimen_requested.connect(self.next_specimen)
        review.once_made(self._join_review)
        series.once_made(self._join_series)
        self.past_page.catch_up()

    def _join_review(self, page: ReviewPage) -> None:
        page.evaluated.connect(self._note_review)
        page.next_specimen_requested.connect(self.next_specimen)

    def _join_series(self, page: SeriesPage) -> None:
        page.series.evaluated.connect(self._note)
        page.series.changed.connect(self._follow_series)
        page.prepare_requested.connect(self._take_specimen)
        page.next_specimen_requested.connect(self.next_specimen)
        self._follow_series()

    @property
    def _series(self) -> OpenSeries:
        return self._series_page.get().series

    def next_specimen(self) -> None:
        """Prepare the series' next specimen, or without a list the one that follows the last."""
        if self._test.under_way or self._test.connecting:
            self._show(self._test)
            tell(self._test, tr("A test is being recorded. Stop it before you go on to the next."))
        else:
            self._test.release()
            self._series.refresh(then=self._go_on)

    def _go_on(self) -> None:
        from labtool.gui.series.roster import next_to_do

        lines, place = self._series.lines, self._series.place
        if self._series.problem:
            self._show(self._series_page.get())
        elif (line := next_to_do(lines, self._prepare.specimen.draft.value)) and line.row:
            self._take_specimen(line.row.checked())
        elif place and place.lists:
            self._show(self._series_page.get())  # the list is done
        else:
            self._show(self._prepare)
            self._prepare.next_specimen()

    def _take_specimen(self, specimen: Specimen) -> None:
        from labtool.gui.series.roster import Standing

        left = sum(line.standing is Standing.TO_DO for line in self._series.lines)
        remark = tr(
            "{id} is from the series; {left} still to do. Enter what you measure on it, such as "
            "its bow. {keys} goes to the test.",
            keys=key_name("Ctrl+G"),
            id=specimen.id[:60],
            left=left,
        )
        self._show(self._prepare)
        self._prepare.take_specimen(specimen, remark)

    def _tested_before(self, specimen_id: str) -> Path | None:
        """Return an earlier test of this id: in the series, or else where recordings go."""
        wanted, session = same_id(specimen_id), self._test.session
        if self._series_page.made and self._series.place:
            from labtool.gui.series.roster import Standing

            lines = (line for line in self._series.lines if line.standing is not Standing.LEFT_OUT)
            tests = [(line.id, line.test.job.path) for line in lines if line.test]
        else:
            tests = self.past_page.tests_in(self._prepare.bar.folder)
        # A test that was opened but never begun leaves no recording.
        unused = self._test.folder if session is None or session.in_standby else None
        found = (path for name, path in tests if same_id(name) == wanted and path != unused)
        return next((path for path in found if path.exists()), None)

    def _follow_series(self) -> None:
        place = self._series.place
        self._prepare.bar.hold_folder(place.folder if place else None)

    def _follow_test(self) -> None:
        if self._test.under_way == self._was_under_way:
            return
        self._was_under_way = self._test.under_way
        self._series.pause(self._was_under_way)
        self._series.refresh()
        if self._was_under_way and (session := self._test.session):
            from labtool.gui.series.records import past_test

            # Listed from its start, so that it is found after a crash.
            folder = session.acquisition.folder
            self.past_page.note(folder, partial(past_test, folder))

    def _note_conclusion(self) -> None:
        self._follow_test()
        if self._test.live and self._test.live.result:
            self._note_outcome(self._test.live.result.outcome, ())

    def _note_review(self, report: Report) -> None:
        review = self._review.get()
        if review.outcome:
            self._note_outcome(review.outcome, review.listed_in or ())

    def _note_outcome(self, outcome: Reviewed, listed_in: tuple[Path, ...]) -> None:
        from labtool.gui.series.records import past_test, stored_digest
        from labtool.present.digest import digest_of

        report, shown = outcome.report, outcome.presentation
        source, added = outcome.source, (outcome.decisions.failure_mode, outcome.decisions.notes)

        def describe() -> PastTest:
            digest = stored_digest(report, digest_of(report, shown)) if report else None
            return past_test(source, outcome.specimen, digest, listed_in, added)

        self.past_page.note(source, describe)

    def _note(self, test: PastTest) -> None:
        self.past_page.note(Path(test.path), lambda: test)
