"""The window, the cycle and the zero, typed or picked."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout

from labtool import units
from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices, Zero
from labtool.gui.forms.fields import Field, Sort
from labtool.gui.forms.form import Complaint
from labtool.gui.forms.inputs import Amount, Choice
from labtool.gui.forms.problems import plain_words
from labtool.gui.forms.wording import UNITS
from labtool.gui.review.band import Window, tidy_window
from labtool.gui.widgets import Button, Card, Label, set_tooltip
from labtool.present.numbers import unit_for
from labtool.units import Kind

_ZEROS = (
    (Zero.AUTO, "automatic"),
    (Zero.FIRST_ROW, "the first row"),
    (Zero.AS_RECORDED, "as recorded"),
)


def _load_input(key: str, label: str) -> Amount:
    return Amount(Field(key, label, Sort.AMOUNT, units=UNITS[Kind.FORCE], empty="automatic"))


def _typed_load(entry: Amount) -> float | None:
    text = entry.value()
    return None if text is None else round(units.parse_quantity(text, Kind.FORCE), 9)


def _show_load(entry: Amount, load: float | None, size: float) -> None:
    """In the unit that suits `size`. A result may arrive while the field is being typed in."""
    if not entry.edit.isModified():
        unit = unit_for(Kind.FORCE, size)
        entry.display(None if load is None else f"{load / unit.size:.10g} {unit.name}")
        entry.unit.setCurrentText(unit.name)


class ChoicesBar(Card):
    """The fields for a user's choices. It emits `chosen` for each change."""

    chosen = Signal(object)  # Choices

    def __init__(self) -> None:
        super().__init__()
        self._choices = AUTOMATIC
        self.low, self.high = _load_input("low", "Fit from"), _load_input("high", "to")
        self.load_zero = _load_input("load_zero", "Unloaded")
        set_tooltip(self.load_zero, "What the load channel reads with no load on the specimen")
        self.cycle = Choice(Field("cycle", "Load cycle", Sort.CHOICE, default=0))
        self.zero = Choice(Field("zero", "Zero", Sort.CHOICE, default=Zero.AUTO, choices=_ZEROS))
        self.reset_button = Button("All automatic", lambda: self.chosen.emit(AUTOMATIC))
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
            (0, f"automatic{taken}"),
            *((n, f"{n} of {cycles}") for n in range(1, cycles + 1)),
        ]
        self.cycle.offer(replace(self.cycle.field, choices=tuple(listed)), choices.cycle)
        self.zero.display(choices.zero)
        by_hand = "The window is chosen by hand."
        self.origin.say(
            by_hand if choices.window else "Drag the band's edges to choose the window."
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
