"""The verdict, the main figures and the notices of a test."""

from labtool.gui.forms.figures import Messages
from labtool.gui.forms.form import Fold
from labtool.gui.forms.layout import Scrolling, stacked, vbox
from labtool.gui.render import HEADLINE_TONES, BlocksView, KeyFiguresView, NoticesView, window_text
from labtool.gui.review.session import Reviewed
from labtool.gui.theme import Tone
from labtool.gui.widgets import Banner, Card
from labtool.present.blocks import Bullets, KeyFigures, Notices, Paragraph
from labtool.present.words import tr

_MOST_NOTICES = 2


class ResultsPanel(Card):
    """The answer stays in view. Under it are the gravest notices, and the rest is folded away."""

    def __init__(self) -> None:
        super().__init__()
        self.simulated, self.verdict = Banner(bold=True), Banner(bold=True)
        self.key_figures, self.problems, self.words = KeyFiguresView(), Messages(), BlocksView()
        self._reason, self.notices = BlocksView(), NoticesView(_MOST_NOTICES)
        self._more = Fold(tr("What the result shows"), self.words)
        below = Scrolling(stacked(self.problems, self._reason, self.notices, self._more))
        below.setMinimumHeight(6 * self.fontMetrics().lineSpacing())
        vbox(self.simulated, self.verdict, self.key_figures, (below, 1), on=self)
        self.present(None)

    def present(self, outcome: Reviewed | None) -> None:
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
        self.notices.draw(Notices(shown.notices if shown else ()))
        self._more.setHidden(shown is None)
        if shown is None:
            self.verdict.say("")
            self._reason.draw([])
            return
        headline = shown.headline
        self.verdict.say(window_text(headline.title), HEADLINE_TONES[headline.tone])
        # The sentence only repeats the figure, unless it says why that must not be used.
        sentence, is_bad = [Paragraph(headline.text)], headline.tone == "bad"
        self._reason.draw(sentence if is_bad else [])
        self.words.draw([*([] if is_bad else sentence), Bullets(shown.remarks)])
        self._more.setHidden(is_bad and not shown.remarks)
