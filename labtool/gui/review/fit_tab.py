"""A test's leading plots with the draggable fit window, its choices, and the rows left out."""

from PySide6.QtWidgets import QWidget

from labtool.evaluation.choices import Choices
from labtool.evaluation.report import Result
from labtool.gui.forms.layout import hbox, vbox
from labtool.gui.forms.tables import TextTable
from labtool.gui.plots.drawn import DrawnPlot
from labtool.gui.render import window_text
from labtool.gui.review.band import Band
from labtool.gui.review.choices_bar import ChoicesBar
from labtool.gui.review.session import Outcome
from labtool.present.report import left_out_table

_MOST_PLOTS = 2


class FitTab(QWidget):
    """Picking a reason in the table marks its rows on the plots."""

    def __init__(self) -> None:
        super().__init__()
        self._result = Result()
        self.bar = ChoicesBar()
        self.plots = [DrawnPlot() for _ in range(_MOST_PLOTS)]
        self.bands = [Band(plot, lambda to: self.bar.choose(window=to)) for plot in self.plots]
        header = [window_text(text) for text in left_out_table(self._result).header]
        self.reasons = TextTable(header, wide=2, numbers=(1,))
        self.reasons.wrap()
        self.reasons.setFixedHeight(8 * self.fontMetrics().lineSpacing() + 10)
        self.reasons.itemSelectionChanged.connect(self._mark_reason)
        plots = hbox(*((plot, 1) for plot in self.plots))
        vbox((plots, 1), hbox((self.bar, 1), (self.reasons, 1)), on=self)

    def present(self, choices: Choices, outcome: Outcome | None) -> None:
        """Show an outcome. The band and the fields show `choices`, which may be ahead of it."""
        result = self._result = outcome.report.result if outcome and outcome.report else Result()
        plots = outcome.presentation.plots if outcome and outcome.presentation else ()
        # Where nothing was fitted, the band spans all loads, so that it can be taken hold of.
        fitted = result.window or ((0.0, result.peak_load) if result.peak_load else None)
        self.bar.present(choices, fitted, result.cycles, result.cycle)
        self.reasons.fill([list(map(window_text, row)) for row in left_out_table(result).rows])
        self.reasons.setVisible(bool(result.left_out))
        for place, (view, band) in enumerate(zip(self.plots, self.bands, strict=True)):
            plot = plots[place] if place < len(plots) else None
            view.setHidden(plot is None and place > 0)
            view.draw(plot, keep_range=band.dragging)
            window = choices.window or fitted if plot and plot.is_load_curve else None
            band.place(window, plot.y.unit.size if plot else 1.0)
        self._mark_reason()

    def _mark_reason(self) -> None:
        left_out, picked = self._result.left_out, self.reasons.selectionModel().selectedRows()
        reasons = [left_out[row.row()].reason for row in picked if row.row() < len(left_out)]
        for plot in self.plots:
            plot.pick(reasons)
