"""One test in a line, for the lists of the window."""

from labtool.evaluation.report import Report
from labtool.frozen import frozen
from labtool.notices import Notice, Rank, gravest_first
from labtool.present.blocks import Headline, KeyFigure
from labtool.present.numbers import MISSING
from labtool.present.report import Presentation, present
from labtool.present.words import tr


@frozen
class Digest:
    """What a list shows of a test. It holds no readings, so that hundreds can be kept."""

    headline: Headline
    figures: tuple[KeyFigure, ...]
    warnings: tuple[Notice, ...]  # the gravest first, without the notes
    simulated: bool

    @property
    def is_usable(self) -> bool:
        return self.headline.tone != "bad"

    @property
    def result(self) -> str:
        """The main figure."""
        return figure_cell(self.figures[0])


def figure_cell(figure: KeyFigure) -> str:
    """Return a figure for a table. One that is not reliable never stands there bare."""
    doubted = figure.doubt and figure.value != MISSING
    return str(tr("({value})?", value=figure.value)) if doubted else figure.value


def digest_of(report: Report, shown: Presentation | None = None) -> Digest:
    """Sum up a report. `shown` is its presentation, if that has been made already."""
    shown = shown or present(report)
    warnings = tuple(n for n in gravest_first(shown.notices) if n.rank is not Rank.NOTE)
    return Digest(shown.headline, tuple(shown.figures), warnings, report.measurements.simulated)
