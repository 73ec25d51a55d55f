"""The section, the predicted loads, and what the operator should know before loading."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from labtool.evaluation.wording import force
from labtool.gui.forms.figures import FigureView, Messages, TextGrid
from labtool.gui.forms.layout import Scrolling, stacked
from labtool.gui.prepare.forecast import Forecast
from labtool.gui.prepare.section_drawing import SectionDrawing
from labtool.gui.theme import Tone
from labtool.gui.widgets import Card


class ForecastPanel(Card):
    def __init__(self) -> None:
        super().__init__()
        self.drawing = SectionDrawing()
        self.critical_load = FigureView("Predicted P_e^G")
        self.capacity = FigureView("Predicted capacity")
        self.facts, self.messages = TextGrid(), Messages()
        figures = QHBoxLayout()
        figures.addWidget(self.critical_load, 1)
        figures.addWidget(self.capacity, 1)
        layout = QVBoxLayout(self)
        layout.addWidget(self.drawing, 2)
        layout.addLayout(figures)
        layout.addWidget(self.facts)
        layout.addWidget(Scrolling(stacked(self.messages)), 3)

    def show_loads(self, shown: bool) -> None:
        for figure in (self.critical_load, self.capacity):
            figure.setVisible(shown)

    def present(self, forecast: Forecast, obstacles: list[str]) -> None:
        column = forecast.prediction.measured if forecast.prediction else None
        self.critical_load.say(force(column.P_e_G, 4) if column else None)
        self.capacity.say(force(column.capacity, 4) if column else None)
        self.facts.fill(forecast.facts())
        self.messages.fill([
            *((text, Tone.ALARM) for text in obstacles),
            *((text, Tone.WARNING) for text in forecast.warning_texts()),
            *((text, Tone.QUIET) for text in forecast.assumptions()),
        ])  # fmt: skip
