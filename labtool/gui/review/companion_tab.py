"""The load curves of a compression or bending test, with the straight lines fitted to them."""

from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from labtool.evaluation.choices import Choices
from labtool.evaluation.companion.results import CompanionReport
from labtool.evaluation.wording import force_unit
from labtool.gui.plots.plot import PlotView
from labtool.gui.review.band import Band
from labtool.gui.review.choices_bar import ChoicesBar
from labtool.gui.theme import Ink

_QUANTITIES = {"mm": "Deflection", "µm/m": "Strain"}
# Series colours and symbols. No green, on which not everyone would see the fitted line.
_MARKS = ((0, "o"), (4, "s"), (6, "t"), (3, "d"))


class CompanionTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.bar = ChoicesBar()
        self.plots = {
            unit: PlotView(f"{name} ({unit})", "Load (kN)") for unit, name in _QUANTITIES.items()
        }
        self.bands = {
            unit: Band(plot, lambda window: self.bar.choose(window=window))
            for unit, plot in self.plots.items()
        }
        above = QHBoxLayout()
        for plot in self.plots.values():
            above.addWidget(plot)
        layout = QVBoxLayout(self)
        layout.addLayout(above, 1)
        layout.addWidget(self.bar)

    def present(self, choices: Choices, report: CompanionReport | None) -> None:
        result = report.result if report else None
        fitted_window = result.window if result else None
        self.bar.present(choices, fitted_window)
        traces = result.traces if result else ()
        newtons, load_unit = force_unit((result.peak_load if result else None) or 1e4)
        shown = {trace.unit for trace in traces} or {"mm"}
        for unit, plot in self.plots.items():
            plot.setHidden(unit not in shown)
            plot.remove_all()
            plot.set_labels(f"{_QUANTITIES[unit]} ({unit})", f"Load ({load_unit})")
            own = [trace for trace in traces if trace.unit == unit]
            for index, trace in enumerate(own):
                load, fitted = trace.load / newtons, trace.fitted
                left_out = plot.points("" if index else "left out", Ink.MUTED, symbol="x")
                left_out.set(trace.x[~fitted], load[~fitted])
                ink, symbol = _MARKS[index % len(_MARKS)]
                points = plot.points(trace.name, ink, symbol=symbol, size=7)
                points.set(trace.x[fitted], load[fitted])
            for index, trace in enumerate(own):
                x, load = trace.line()
                line = plot.line("" if index else "fit", Ink.FIT)
                line.set(x, load / newtons)
            band = self.bands[unit]
            band.place(choices.window or fitted_window, newtons)
            if not band.dragging:
                plot.show_all()
