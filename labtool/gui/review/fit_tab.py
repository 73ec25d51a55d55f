"""The load curve with its draggable fit window, the Southwell plot, and the rows left out."""

import numpy as np
from PySide6.QtWidgets import QGridLayout, QWidget

from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.choices import Choices
from labtool.gui.forms.tables import TextTable
from labtool.gui.plots.plot import PlotView, Stroke, Trace
from labtool.gui.review.band import Band
from labtool.gui.review.choices_bar import ChoicesBar
from labtool.gui.review.scenes import LoadScene, fitted_window, left_out_rows, load_scene
from labtool.gui.theme import Ink

_PICKED = 4  # the series colour of the reason that is picked in the table


def _forget_range(plot: PlotView) -> None:
    """An empty plot would keep the axes of the last file."""
    plot.view.setRange(xRange=(0, 1), yRange=(0, 1))


class FitTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._evaluation: Evaluation | None = None
        self._scene: LoadScene | None = None
        self.load_plot = plot = PlotView("y_max (mm)", "P (kN)")
        self._left_out = plot.points("left out", Ink.MUTED, symbol="x", size=6)
        self._fitted = plot.points("fitted rows", size=7)
        self._picked = plot.points("", _PICKED, symbol="s", size=8)
        self._curve = plot.line("fit", Ink.FIT)
        self._theory: Trace | None = None
        self.southwell_plot = plot = PlotView("y_max (mm)", "y_max/P (mm/kN)")
        self._ratios_left_out = plot.points("left out", Ink.MUTED, symbol="x", size=6)
        self._ratios = plot.points("fitted rows", size=7)
        self._line = plot.line("fit, slope 1/P_e^G", Ink.FIT)
        self.bar = ChoicesBar()
        self.band = Band(self.load_plot, lambda window: self.bar.choose(window=window))
        self.reasons = TextTable(["Left out because", "Rows", "Which"], wide=2, numbers=(1,))
        self.reasons.wrap()
        self.reasons.setFixedHeight(8 * self.fontMetrics().lineSpacing() + 10)
        layout = QGridLayout(self)
        layout.addWidget(self.load_plot, 0, 0)
        layout.addWidget(self.southwell_plot, 0, 1)
        layout.addWidget(self.bar, 1, 0)
        layout.addWidget(self.reasons, 1, 1)
        layout.setRowStretch(0, 1)
        layout.setColumnStretch(0, 1)
        layout.setColumnStretch(1, 1)
        self.reasons.itemSelectionChanged.connect(self._mark_reason)

    def present(self, choices: Choices, evaluation: Evaluation | None) -> None:
        previous, scene = self._scene, load_scene(evaluation) if evaluation else None
        self._evaluation, self._scene = evaluation, scene
        fitted = fitted_window(evaluation) if evaluation else None
        cycles = (evaluation.cycles, evaluation.cycle) if evaluation else ()
        self.bar.present(choices, fitted, *cycles)
        self.reasons.fill(left_out_rows(evaluation) if evaluation else [])
        self.band.place(*((choices.window or fitted, scene.newtons) if scene else (None, 1.0)))
        self._draw_load(scene)
        self._draw_southwell(scene)
        self._mark_reason()
        # Any zoom of the user's lasts while the same readings are on the axes.
        if scene and not self.band.dragging and not (previous and previous.reach == scene.reach):
            self.load_plot.show_all()

    def _draw_load(self, scene: LoadScene | None) -> None:
        for trace in (self._left_out, self._fitted, self._curve):
            trace.clear()
        self._draw_theory(scene)
        if scene is None:
            _forget_range(self.load_plot)
            return
        self.load_plot.set_labels(*scene.labels)
        self._fitted.set(scene.x[scene.fitted], scene.load[scene.fitted])
        self._left_out.set(scene.x[~scene.fitted], scene.load[~scene.fitted])
        self._curve.set(*scene.curve)
        # Wild readings to the left push the foot of the curve into the legend's usual corner.
        x = scene.x[np.isfinite(scene.x)]
        if -x.min(initial=0) > x.max(initial=0) / 2:
            self.load_plot.legend_to_top_left()
        else:
            self.load_plot.legend_to_bottom_right()

    def _draw_theory(self, scene: LoadScene | None) -> None:
        """It stands in the legend only while there is one."""
        if self._theory:
            self.load_plot.remove(self._theory)
            self._theory = None
        if scene and scene.theory:
            name = scene.theory_name
            self._theory = self.load_plot.line(name, Ink.THEORY, stroke=Stroke.DASHED, width=1)
            self._theory.set(*scene.theory)

    def _draw_southwell(self, scene: LoadScene | None) -> None:
        for trace in (self._ratios_left_out, self._ratios, self._line):
            trace.clear()
        if scene is not None and (southwell := scene.southwell):
            self.southwell_plot.set_labels(*southwell.labels)
            self._ratios.set(southwell.x[scene.fitted], southwell.ratio[scene.fitted])
            self._ratios_left_out.set(southwell.x[southwell.near], southwell.ratio[southwell.near])
            self._line.set(*southwell.line)
            self.southwell_plot.show_all()
        else:
            _forget_range(self.southwell_plot)

    def _mark_reason(self) -> None:
        rows, scene = self.reasons.selectionModel().selectedRows(), self._scene
        self._picked.clear()
        if rows and scene and self._evaluation and rows[0].row() < len(self._evaluation.left_out):
            picked = np.equal(scene.use, self._evaluation.left_out[rows[0].row()].reason)
            self._picked.set(scene.x[picked], scene.load[picked])
