"""A test's leading plots with the draggable fit window, its choices, and the rows left out."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QWidget

from labtool import units
from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices, Zero
from labtool.evaluation.report import Result
from labtool.gui import theme
from labtool.gui.forms.fields import Field, Sort
from labtool.gui.forms.form import Complaint
from labtool.gui.forms.inputs import Amount, Choice
from labtool.gui.forms.layout import hbox, vbox
from labtool.gui.forms.offered_units import in_us_units
from labtool.gui.forms.problems import plain_words
from labtool.gui.forms.tables import TextTable
from labtool.gui.plots.drawn import DrawnPlot
from labtool.gui.plots.plot import PlotView
from labtool.gui.render import window_text
from labtool.gui.review.session import Reviewed
from labtool.gui.theme import Ink
from labtool.gui.widgets import Button, Card, Label, set_tooltip
from labtool.present.numbers import unit_for
from labtool.present.report import left_out_table
from labtool.present.words import N_, label, tr, tr_in
from labtool.units import Kind

Window = tuple[float, float]
_ZEROS = (
    (Zero.AUTO, N_("automatic")),
    (Zero.FIRST_ROW, N_("the first row")),
    (Zero.AS_RECORDED, N_("as recorded")),
)
_MOST_PLOTS = 2
_ROOM_FOR_REASONS = 52  # lines' heights


def tidy_window(low: float, high: float) -> Window:
    """A dragged window in round numbers, since they are printed on the sheet."""
    size = unit_for(Kind.FORCE).size
    decimals = 3 - math.floor(math.log10(max(abs(low), abs(high), 1e-9) / size))
    low, high = (round(float(end) / size, decimals) * size + 0.0 for end in (low, high))
    return low, high


class Band(pg.LinearRegionItem):  # type: ignore[misc]
    """Calls `moved` with its loads in N, all through a drag."""

    def __init__(self, plot: PlotView, moved: Callable[[Window], object]) -> None:
        super().__init__(orientation="horizontal")
        self._plot, self._moved, self._newtons = plot, moved, 1.0
        self.setZValue(-10)
        # Only its edges: it covers most of the plot, and dragging there is for panning.
        self.movable = False
        plot.addItem(self, ignoreBounds=True)
        for line in self.lines:
            line.addMarker("<|>", position=0.5, size=9)
        self.sigRegionChanged.connect(self._follow)
        theme.themes().changed.connect(self._restyle)
        self._restyle()

    @property
    def dragging(self) -> bool:
        return any(line.moving for line in self.lines)

    def place(self, window: Window | None, newtons: float) -> None:
        """`newtons` are in one unit of the load axis. A band that is being dragged stays put."""
        if self.dragging:
            return
        self._newtons = newtons
        self.setVisible(window is not None)
        if window is not None:
            self.blockSignals(True)
            self.setRegion([end / newtons for end in window])
            self.blockSignals(False)

    def _follow(self) -> None:
        # The axes must not move under the mouse.
        self._plot.view.disableAutoRange()
        low, high = tidy_window(*(end * self._newtons for end in self.getRegion()))
        if low < high:
            self._moved((low, high))

    def _restyle(self) -> None:
        look = theme.current()
        colour = look.colour(Ink.MEASURED)
        for line in self.lines:
            line.setPen(colour, width=2)
            line.setHoverPen(look.colour(Ink.FIT), width=4)
        colour.setAlpha(22)
        self.setBrush(colour)


def _load_input(key: str, title: str) -> Amount:
    entry = Amount(Field(key, title, Sort.AMOUNT, empty=tr("automatic")).amount_of(Kind.FORCE))
    width = entry.fontMetrics().horizontalAdvance
    entry.edit.setMinimumWidth(width(entry.field.empty) + 13)
    entry.unit.setFixedWidth(max(map(width, entry.field.units)) + 34)
    return entry


def _typed_load(entry: Amount) -> float | None:
    text = entry.value()
    return None if text is None else round(units.parse_quantity(text, Kind.FORCE), 9)


def _show_load(entry: Amount, load: float | None, size: float) -> None:
    """In the unit that suits `size`. A result may arrive while the field is being typed in."""
    if entry.edit.isModified():
        return
    if in_us_units():  # the field converts it, and gives the exact load back unless it is edited
        entry.display(None if load is None else f"{load:.15g} N")
    else:
        unit = unit_for(Kind.FORCE, size)
        entry.display(None if load is None else f"{load / unit.size:.10g} {unit.name}")
        entry.unit.setCurrentText(unit.name)


class ChoicesBar(Card):
    """The fields for a user's choices. It emits `chosen` for each change."""

    chosen = Signal(object)  # Choices

    def __init__(self) -> None:
        super().__init__()
        self._choices = AUTOMATIC
        self.low, self.high = (
            _load_input("low", tr("Fit from")),
            _load_input("high", tr_in("Fit from … to …", "to")),
        )
        self.load_zero = _load_input(
            "load_zero", tr_in("what the load reads when unloaded", "Unloaded")
        )
        set_tooltip(self.load_zero, tr("What the load channel reads with no load on the specimen"))
        self.cycle = Choice(Field("cycle", tr("Load cycle"), Sort.CHOICE, default=0))
        zeros = tuple((zero, label(words)) for zero, words in _ZEROS)
        self.zero = Choice(
            Field(
                "zero",
                tr_in("a noun: where the zero is taken from", "Zero"),
                Sort.CHOICE,
                default=Zero.AUTO,
                choices=zeros,
            )
        )
        self.reset_button = Button(tr("All automatic"), lambda: self.chosen.emit(AUTOMATIC))
        self.complaint, self.origin = Complaint(), Label()
        grid = QGridLayout(self)
        grid.setVerticalSpacing(4)
        grid.addWidget(self.origin, 0, 0, 1, 4)
        for index, entry in enumerate((self.low, self.high, self.zero, self.load_zero, self.cycle)):
            row, column = divmod(index, 2)
            grid.addWidget(Label(entry.field.label), row + 1, 2 * column)
            grid.addWidget(entry, row + 1, 2 * column + 1)
            entry.settled.connect(self._pick if row else self._type_window)
        grid.addWidget(self.reset_button, 3, 3)
        grid.addWidget(self.complaint, 4, 0, 1, 4)
        grid.setColumnStretch(1, 1)
        grid.setColumnStretch(3, 1)

    def present(
        self, choices: Choices, fitted: Window | None, cycles: int = 0, cycle: int | None = None
    ) -> None:
        """`fitted`, `cycles` and `cycle` are what the evaluation found."""
        self._choices = choices
        window = choices.window or (fitted and tidy_window(*fitted))
        size = window[1] if window else 1e4
        for end, entry in enumerate((self.low, self.high)):
            _show_load(entry, window[end] if window else None, size)
        _show_load(self.load_zero, choices.load_zero, size)
        taken = f" ({cycle})" if cycles > 1 and not choices.cycle else ""
        listed = [
            (0, tr("automatic") + taken),
            *((n, tr("{number} of {count}", number=n, count=cycles)) for n in range(1, cycles + 1)),
        ]
        self.cycle.offer(replace(self.cycle.field, choices=tuple(listed)), choices.cycle)
        self.zero.display(choices.zero)
        by_hand = tr("The window is chosen by hand.")
        self.origin.say(
            by_hand if choices.window else tr("Drag the band's edges to choose the window.")
        )
        self.reset_button.setEnabled(choices != AUTOMATIC)
        self.complaint.complain("")

    def choose(self, **changes: Any) -> None:
        self._choices = replace(self._choices, **changes)
        self.chosen.emit(self._choices)

    def _pick(self) -> None:
        cycle, zero = self.cycle.value() or None, Zero(self.zero.value())
        try:
            self.choose(cycle=cycle, zero=zero, load_zero=_typed_load(self.load_zero))
        except units.UnitError as error:
            self.complaint.complain(plain_words(error))

    def _type_window(self) -> None:
        try:
            low, high = _typed_load(self.low), _typed_load(self.high)
            self.choose(window=None if low is None or high is None else (low, high))
        except (units.UnitError, LabtoolError) as error:
            self.complaint.complain(plain_words(error))


class FitTab(QWidget):
    """Picking a reason in the table marks its rows on the plots."""

    def __init__(self) -> None:
        super().__init__()
        self._result = Result()
        self.bar = ChoicesBar()
        self.plots = [DrawnPlot() for _ in range(_MOST_PLOTS)]
        for plot in self.plots:
            plot.setMinimumHeight(12 * self.fontMetrics().height())
        self.bands = [Band(plot, lambda to: self.bar.choose(window=to)) for plot in self.plots]
        header = [window_text(text) for text in left_out_table(self._result).header]
        self.reasons = TextTable(header, wide=2, numbers=(1,))
        self.reasons.wrap()
        self.reasons.setFixedHeight(8 * self.fontMetrics().lineSpacing() + 10)
        self.reasons.itemSelectionChanged.connect(self._mark_reason)
        plots = hbox(*((plot, 1) for plot in self.plots))
        vbox((plots, 1), hbox((self.bar, 5), (self.reasons, 4)), on=self)

    def present(self, choices: Choices, outcome: Reviewed | None) -> None:
        """Show an outcome. The band and the fields show `choices`, which may be ahead of it."""
        result = self._result = outcome.report.result if outcome and outcome.report else Result()
        plots = outcome.presentation.plots if outcome and outcome.presentation else ()
        # Where nothing was fitted, the band spans all loads, so that it can be taken hold of.
        fitted = result.window or ((0.0, result.peak_load) if result.peak_load else None)
        self.bar.present(choices, fitted, result.cycles, result.cycle)
        # Every choice is about the load.
        report = outcome.report if outcome else None
        self.bar.setVisible(not report or report.kind.needs_load or result.peak_load is not None)
        self.reasons.fill([list(map(window_text, row)) for row in left_out_table(result).rows])
        self._show_reasons()
        for place, (view, band) in enumerate(zip(self.plots, self.bands, strict=True)):
            plot = plots[place] if place < len(plots) else None
            view.setHidden(plot is None and place > 0)
            view.draw(plot, keep_range=band.dragging)
            window = choices.window or fitted if plot and plot.is_load_curve else None
            band.place(window, plot.y.unit.size if plot else 1.0)
        self._mark_reason()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._show_reasons()

    def _show_reasons(self) -> None:
        """On a narrow screen the fields need all the width."""
        has_room = self.width() > _ROOM_FOR_REASONS * self.fontMetrics().height()
        self.reasons.setVisible(has_room and bool(self._result.left_out))

    def _mark_reason(self) -> None:
        left_out, picked = self._result.left_out, self.reasons.selectionModel().selectedRows()
        reasons = [left_out[row.row()].reason for row in picked if row.row() < len(left_out)]
        for plot in self.plots:
            plot.pick(reasons)
