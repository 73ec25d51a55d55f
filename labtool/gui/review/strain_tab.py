"""The deformation method: strains against load, and k at each load beside theory."""

import itertools
import math

from PySide6.QtWidgets import QGridLayout, QWidget

from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.wording import significant
from labtool.gui.forms.tables import TextTable
from labtool.gui.plots.plot import PlotView, Stroke
from labtool.gui.review.scenes import MICRO, load_axis, without_spikes
from labtool.gui.theme import Ink


class StrainTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.strain_plot = PlotView("Compressive strain (µm/m)", "P (kN)")
        self.k_plot = PlotView("P (kN)", "k = P/(A·σ_E), no unit")
        self.k_plot.legend_to_bottom_left()
        self._k = self.k_plot.points("measured", size=8)
        self._k_theory = self.k_plot.line("theory", Ink.THEORY, stroke=Stroke.DASHED, width=1)
        self.levels = TextTable([""] * 5, wide=None, numbers=range(5))
        layout = QGridLayout(self)
        layout.addWidget(self.strain_plot, 0, 0)
        layout.addWidget(self.k_plot, 0, 1)
        layout.addWidget(self.levels, 1, 0, 1, 2)
        layout.setRowStretch(0, 5)
        layout.setRowStretch(1, 2)

    def present(self, evaluation: Evaluation) -> None:
        load, curves = load_axis(evaluation), evaluation.curves
        self.strain_plot.remove_all()
        self.strain_plot.set_labels("Compressive strain (µm/m)", load.label)
        self.k_plot.set_labels(load.label, "k = P/(A·σ_E), no unit")
        strokes = itertools.cycle(Stroke)
        for index, (name, strain) in enumerate(curves.strains.items() if curves else ()):
            assert curves is not None
            trace = self.strain_plot.line(name, index, stroke=next(strokes))
            strains, forces = without_spikes(curves, strain)
            trace.set(strains * MICRO, forces * load.scale)
        levels = evaluation.deformation.levels if evaluation.deformation else ()
        loads = [level.load * load.scale for level in levels]
        self._k.set(loads, [level.k for level in levels])
        self._k_theory.set(loads, [level.k_theory or math.nan for level in levels])
        headings = [load.label, "Outer strain (µm/m)", "Outer stress (MPa)", "k", "k in theory"]
        self.levels.setHorizontalHeaderLabels(headings)
        self.levels.fill([
            (
                significant(level.load * load.scale, 4),
                f"{level.strain * MICRO:.0f}",
                significant(level.stress, 3),
                f"{level.k:.3f}",
                f"{level.k_theory:.3f}" if level.k_theory else "–",
            )
            for level in levels
        ])  # fmt: skip
        self.strain_plot.show_all()
        self.k_plot.show_all()
