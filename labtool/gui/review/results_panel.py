"""The results with their intervals, the verdict and the warnings."""

import itertools
from collections.abc import Iterable

from PySide6.QtWidgets import QGridLayout, QVBoxLayout

from labtool.evaluation.report import Report
from labtool.gui.forms.figures import FigureView, Messages, TextGrid
from labtool.gui.forms.layout import Scrolling, stacked
from labtool.gui.forms.problems import in_form_words
from labtool.gui.review.session import Outcome
from labtool.gui.review.summary import Headline, headlines, other_results
from labtool.gui.theme import Tone
from labtool.gui.widgets import Banner, Card


def _worded(messages: Iterable[str], tone: Tone) -> list[tuple[str, Tone]]:
    return [(in_form_words(message), tone) for message in messages if message]


class ResultsPanel(Card):
    def __init__(self) -> None:
        super().__init__()
        self.simulated = Banner(bold=True)
        self.figures = (
            FigureView("", scale=2.1),
            FigureView("", scale=1.4),
            FigureView("", scale=1.4),
        )
        grid = QGridLayout()
        grid.addWidget(self.figures[0], 0, 0, 1, 2)
        grid.addWidget(self.figures[1], 1, 0)
        grid.addWidget(self.figures[2], 1, 1)
        self.warnings, self.facts, self.remarks = Messages(), TextGrid(), Messages()
        layout = QVBoxLayout(self)
        layout.addWidget(self.simulated)
        layout.addLayout(grid)
        layout.addWidget(Scrolling(stacked(self.warnings, self.facts, self.remarks)), 1)
        self.present(None)

    def present(self, outcome: Outcome | None) -> None:
        report = outcome.report if outcome else None
        simulated = report is not None and report.measurements.simulated
        self.simulated.say("Simulated data" if simulated else "", Tone.WARNING)
        self._show_headlines(headlines(report) if report else [])
        self.facts.fill(other_results(report) if report else [])
        warnings = _worded((outcome.problem, outcome.about_saving) if outcome else (), Tone.ALARM)
        remarks = []
        if report is not None:
            found = report.evaluation if isinstance(report, Report) else report.result
            warnings += _worded((notice.message for notice in found.warnings), Tone.WARNING)
            if isinstance(report, Report):
                # With a critical load, the first sentence says what the large figure says.
                first = 1 if report.evaluation.southwell else 0
                remarks = _worded(report.evaluation.verdict.sentences[first:], Tone.PLAIN)
            remarks += _worded((notice.message for notice in found.preparation), Tone.QUIET)
        self.warnings.fill(warnings)
        self.remarks.fill(remarks)

    def _show_headlines(self, lines: list[Headline]) -> None:
        for figure, line in itertools.zip_longest(self.figures, lines):
            figure.setVisible(line is not None)
            if line is not None:
                interval = ", with its 95 % interval" if figure is self.figures[0] else ""
                figure.caption.say(line.caption + interval, Tone.QUIET)
                doubtful = line.estimate is not None and not line.reliable
                value, detail = line.words()
                figure.say(value, detail, Tone.WARNING if doubtful else Tone.PLAIN)
