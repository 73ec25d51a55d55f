"""What to expect of a specimen on a rig, and the panel that shows it before loading."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from labtool.acquisition.preflight import Demand, demands, pre_test_warnings
from labtool.config.programme import Programme, Stage
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.gui.forms.figures import Messages
from labtool.gui.forms.layout import FLUSH, Scrolling, hbox, stacked, vbox
from labtool.gui.forms.problems import plain_words
from labtool.gui.prepare.ranges import RangeBars
from labtool.gui.prepare.section_drawing import SectionDrawing
from labtool.gui.prepare.setup_drawing import SetupDrawing, Sketch, sketch_of
from labtool.gui.render import BlocksView, NoticesView
from labtool.gui.theme import Tone
from labtool.gui.widgets import Card, Label
from labtool.notices import Notice, Rank, gravest_first
from labtool.present.blocks import Notices
from labtool.present.theory import brief_blocks
from labtool.present.words import tr, tr_n
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import Prediction, predict


@frozen
class Forecast:
    """The prediction, all that the operator should be told, and the programme in newtons."""

    prediction: Prediction | None = None
    notices: tuple[Notice, ...] = ()
    stages: tuple[Stage, ...] = ()
    programme_problem: str = ""
    demands: tuple[Demand, ...] = ()
    sketch: Sketch | None = None

    @property
    def warnings(self) -> list[Notice]:
        """The notices that the operator must have seen before loading."""
        return [notice for notice in gravest_first(self.notices) if notice.rank < Rank.NOTE]

    def programme_summary(self) -> str:
        """Return how many steps the programme has, and how far it goes."""
        if not self.stages:
            return ""
        steps = tr_n("{count} step", "{count} steps", count=len(self.stages))
        loads = [stage.target for stage in self.stages if stage.target is not None]
        if not loads:
            return tr("{steps}, to failure", steps=steps)
        if self.stages[-1].target is None:
            return tr("{steps}, to {load:force} and then to failure", steps=steps, load=max(loads))
        return tr("{steps}, to {load:force}", steps=steps, load=max(loads))


def forecast(rig: Rig | None, specimen: Specimen | None, programme: Programme | None) -> Forecast:
    """Work out as much as can be said from those of the three that are finished."""
    notices = tuple(pre_test_warnings(rig, specimen)) if rig else ()
    if specimen is None:
        return Forecast(notices=notices)
    prediction = predict(specimen) if specimen.kind.is_column else None
    notices += prediction.notices if prediction else ()
    asked = tuple(demands(rig, specimen)) if rig else ()
    found = Forecast(prediction, notices, demands=asked, sketch=sketch_of(specimen, rig))
    try:
        capacity = specimen.expected_load()
        return replace(found, stages=programme.stages(capacity) if programme else ())
    except LabtoolError as error:
        return replace(found, programme_problem=plain_words(error))


class ForecastPanel(Card):
    """Whether the test can start and why not, the drawings, the predicted loads and the ranges."""

    def __init__(self) -> None:
        super().__init__()
        self.verdict = Label(scale=1.35, bold=True)
        self.setup, self.drawing = SetupDrawing(), SectionDrawing()
        self.figures, self.ranges = BlocksView(), RangeBars()
        self._obstacles, self._notices = Messages(), NoticesView()
        hbox((self.setup, 3), (self.drawing, 2), on=(drawings := QWidget()), margins=FLUSH)
        parts = stacked(self._obstacles, self._notices, drawings, self.figures, self.ranges)
        vbox(self.verdict, (Scrolling(parts), 1), on=self)
        self.setMinimumWidth(41 * self.fontMetrics().horizontalAdvance("n"))
        self._blocked, self._warnings, self._check_faults = False, 0, 0
        self.present(Forecast(), [])
        self._blocked = True  # until the first forecast has come
        self.judge(0)

    def judge(self, check_faults: int) -> None:
        """Say whether all is ready, given how many faults the connection check shows now."""
        self._check_faults = check_faults
        if self._blocked:
            self.verdict.say(tr("Not ready yet"))
        elif count := self._warnings + check_faults:
            words = tr_n("⚠ {count} thing to check", "⚠ {count} things to check", count=count)
            self.verdict.say(words, Tone.WARNING)
        else:
            self.verdict.say(tr("✓ Ready for the test"), Tone.GOOD)

    def present(self, forecast: Forecast, obstacles: list[str]) -> None:
        """Show `forecast`, with the `obstacles` that keep the test from starting."""
        self._blocked, self._warnings = bool(obstacles), len(forecast.warnings)
        self.judge(self._check_faults)
        self.setup.draw(forecast.sketch)
        self.figures.draw(brief_blocks(forecast.prediction))
        self.ranges.draw(forecast.demands)
        self._obstacles.fill((text, Tone.ALARM) for text in obstacles)
        self._notices.draw(Notices(forecast.notices))
