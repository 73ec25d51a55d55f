"""What a test came to, shown as soon as it ends."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.gui.forms.figures import PathLabel
from labtool.gui.forms.layout import FLUSH, vbox
from labtool.gui.forms.letterhead import chosen_lab
from labtool.gui.live.messages import Message
from labtool.gui.remedies import explained
from labtool.gui.render import window_text
from labtool.gui.review.results_panel import ResultsPanel
from labtool.gui.review.session import Reviewed, ReviewSession
from labtool.gui.theme import Tone
from labtool.present.numbers import MISSING
from labtool.present.words import tr
from labtool.workflows.decisions import Decisions


@frozen
class Conclusion:
    """A finished test's outcome, and its sheet if one was saved."""

    outcome: Reviewed
    sheet: Path | None = None

    @classmethod
    def failure(cls, folder: Path, problem: str) -> "Conclusion":
        return cls(Reviewed(folder, Decisions(), problem=problem))

    @property
    def headline(self) -> Message:
        shown = self.outcome.presentation
        if shown is None:
            return tr("The recording is saved, but there is no result"), Tone.WARNING
        first, verdict = shown.figures[0], window_text(shown.headline.title)
        if first.value == MISSING:
            return verdict, Tone.WARNING
        tone = Tone.WARNING if first.doubt else Tone.GOOD
        return f"{first.value} ({first.detail}). {verdict}", tone


def conclude(folder: Path, sheet: Path | None) -> Conclusion:
    """Evaluate a whole recording, and save its sheet if asked to. Slow, and free of Qt."""
    outcome = ReviewSession(folder).outcome()
    if sheet is None or outcome.report is None:
        return Conclusion(outcome)
    try:
        outcome.save(sheet, chosen_lab(), overwrite=False, decimal_comma=False)
    except LabtoolError as error:
        problem = tr("The sheet was not saved. {problem}", problem=explained(error))
        return Conclusion(replace(outcome, problem=problem))
    return Conclusion(outcome, sheet)


class ResultCard(QWidget):
    """The result, and where the test was saved."""

    def __init__(self) -> None:
        super().__init__()
        self.panel, self._saved = ResultsPanel(), PathLabel()
        vbox((self.panel, 1), self._saved, on=self, margins=FLUSH)

    def show_result(self, result: Conclusion) -> None:
        self.panel.present(result.outcome)
        saved = result.sheet or result.outcome.source
        self._saved.show_path(tr("Saved {name}", name=saved.absolute()))
