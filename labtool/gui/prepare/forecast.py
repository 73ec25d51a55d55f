"""What to expect of a specimen on a rig, and the panel that shows it before loading."""

from dataclasses import dataclass

from labtool.acquisition.preflight import pre_test_warnings
from labtool.config.programme import Programme, Stage
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.gui.forms.figures import Messages
from labtool.gui.forms.layout import Scrolling, stacked, vbox
from labtool.gui.forms.problems import plain_words
from labtool.gui.prepare.section_drawing import SectionDrawing
from labtool.gui.render import BlocksView, NoticesView
from labtool.gui.theme import Tone
from labtool.gui.widgets import Card
from labtool.notices import Notice
from labtool.present.blocks import Notices
from labtool.present.theory import brief_blocks
from labtool.present.words import tr, tr_n
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import Prediction, predict


@dataclass(frozen=True)
class Forecast:
    """The prediction, all that the operator should be told, and the programme in newtons."""

    prediction: Prediction | None = None
    notices: tuple[Notice, ...] = ()
    stages: tuple[Stage, ...] = ()
    programme_problem: str = ""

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
    try:
        capacity = prediction.measured.capacity if prediction else None
        return Forecast(prediction, notices, programme.stages(capacity) if programme else ())
    except LabtoolError as error:
        return Forecast(prediction, notices, programme_problem=plain_words(error))


class ForecastPanel(Card):
    """The section's drawing, the predicted loads, what is in the way, and the notices."""

    def __init__(self) -> None:
        super().__init__()
        self.drawing, self.figures = SectionDrawing(), BlocksView()
        self._obstacles, self._notices = Messages(), NoticesView()
        vbox(
            (self.drawing, 2),
            self.figures,
            (Scrolling(stacked(self._obstacles, self._notices)), 3),
            on=self,
        )
        self.present(Forecast(), [])

    def present(self, forecast: Forecast, obstacles: list[str]) -> None:
        """Show `forecast`, with the `obstacles` that keep the test from starting."""
        self.figures.draw(brief_blocks(forecast.prediction))
        self._obstacles.fill((text, Tone.ALARM) for text in obstacles)
        self._notices.draw(Notices(forecast.notices))
