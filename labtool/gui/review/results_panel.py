"""The verdict, the main figures and the notices of a test."""

from labtool.gui.forms.figures import Messages
from labtool.gui.forms.layout import Scrolling, stacked, vbox
from labtool.gui.render import HEADLINE_TONES, BlocksView, KeyFiguresView, window_text
from labtool.gui.review.session import Outcome
from labtool.gui.theme import Tone
from labtool.gui.widgets import Banner, Card
from labtool.present.blocks import Bullets, KeyFigures, Notices, Paragraph
from labtool.present.words import tr


class ResultsPanel(Card):
    """The figures stay in view, and the words under them scroll."""

    def __init__(self) -> None:
        super().__init__()
        self.simulated, self.verdict = Banner(bold=True), Banner(bold=True)
        self.key_figures, self.problems, self.words = KeyFiguresView(), Messages(), BlocksView()
        vbox(
            self.simulated,
            self.verdict,
            self.key_figures,
            (Scrolling(stacked(self.problems, self.words)), 1),
            on=self,
        )
        self.present(None)

    def present(self, outcome: Outcome | None) -> None:
        """Show an outcome, or nothing."""
        report, shown = (outcome.report, outcome.presentation) if outcome else (None, None)
        simulated = report is not None and report.measurements.simulated
        self.simulated.say(tr("Simulated data") if simulated else "", Tone.WARNING)
        problems = (
            (outcome.problem, outcome.about_saving, *map(window_text, outcome.withheld))
            if outcome
            else ()
        )
        self.problems.fill((problem, Tone.ALARM) for problem in problems if problem)
        self.key_figures.draw(KeyFigures(shown.figures if shown else ()))
        if shown is None:
            self.verdict.say("")
            self.words.draw([])
            return
        headline = shown.headline
        self.verdict.say(window_text(headline.title), HEADLINE_TONES[headline.tone])
        self.words.draw([Paragraph(headline.text), Bullets(shown.remarks), Notices(shown.notices)])
