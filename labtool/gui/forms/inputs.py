"""The widgets that values are entered in. Each says when the user has edited it."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QWidget

from labtool.config.model import meant
from labtool.gui.forms import dialogs, entries
from labtool.gui.forms.fields import Field, Sort
from labtool.gui.forms.layout import FLUSH, hbox
from labtool.gui.forms.offered_units import in_shown_units
from labtool.gui.forms.typed_numbers import as_shown, as_stored
from labtool.gui.widgets import Button, Label, without_mnemonic
from labtool.present.words import tr

_LONGEST_TICK = 42  # letters beside a tick box, which cannot wrap


class Dropdown(QComboBox):
    """A combo box that scrolling past never changes, and that a long item never widens."""

    def __init__(self, parent: QWidget | None = None, letters: int = 8) -> None:
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.setMaxVisibleItems(20)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 700))
        super().showPopup()


class Input(QWidget):
    """The widgets in which one field's value is entered.

    They are made in their places, since Qt styles a widget anew whenever it gets another parent.
    """

    edited = Signal()  # at every key
    settled = Signal()  # once an edit is complete, for what is too slow to follow the typing

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.field = field
        self.row = hbox(on=self, margins=FLUSH, spacing=4)

    def _line_up(self, *parts: QWidget) -> None:
        for part in parts:
            self.row.addWidget(part, 1 if part is parts[0] else 0)
            part.setAccessibleName(self.field.label)
        self.setFocusProxy(parts[0])

    def value(self) -> Any:
        """Return the value as the file would hold it, or None if it is empty."""
        raise NotImplementedError

    def display(self, value: Any) -> None:
        """Show a file's value, without announcing an edit."""
        raise NotImplementedError

    def offer(self, field: Field, value: Any) -> None:
        """Take on another default or other choices. `value` is what is shown now."""
        self.field = field
        self.display(value)

    def _announce(self) -> None:
        self.edited.emit()
        self.settled.emit()


class Typed(Input):
    """An input around one line of text."""

    def _type_in(self, edit: QLineEdit) -> None:
        self.edit = edit
        edit.setPlaceholderText(_placeholder(self.field))
        edit.textEdited.connect(self.edited)
        edit.editingFinished.connect(self._settle_typing)

    def offer(self, field: Field, value: Any) -> None:
        self.field = field
        self.edit.setPlaceholderText(_placeholder(field))

    def _settle_typing(self) -> None:
        if self.edit.isModified():
            self.edit.setModified(False)
            self.settled.emit()


def _placeholder(field: Field) -> str:
    if field.sort is Sort.AMOUNT and isinstance(field.default, int | float):
        return as_shown(f"{field.default:g} {field.units[0]}")
    if field.default is not None:
        return entries.to_text(field, field.default)
    if field.empty:
        return field.empty
    hints = {Sort.DATE: tr("year-month-day"), Sort.PAIRS: tr("reading = value, one a line")}
    hints |= {Sort.MAPPING: tr("name = value, one a line"), Sort.FILES: tr("one file a line")}
    if field.sort is Sort.LIST:
        return tr("one a line") if entries.on_lines(field) else tr("first; second; …")
    return hints.get(field.sort, "")


class LineInput(Typed):
    """One line of text, with a button if it names a file."""

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(field, parent)
        self._type_in(QLineEdit(self))
        self._line_up(self.edit)
        if field.sort is Sort.FILE:
            self.row.addWidget(Button(tr("Choose…"), self._choose))
        if field.units:
            self.row.addWidget(Label(field.units[0]))

    def value(self) -> Any:
        return entries.from_text(self.field, self.edit.text())

    def display(self, value: Any) -> None:
        self.edit.setText(entries.to_text(self.field, value))
        self.edit.setCursorPosition(0)

    def _choose(self) -> None:
        if path := dialogs.file_to_open(self, self.field.label, Path.cwd()):
            self.display(str(path))
            self._announce()


class LinesInput(Input):
    """Several lines: notes, or a list with one item on each."""

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(field, parent)
        self.edit = QPlainTextEdit(self, placeholderText=_placeholder(field), tabChangesFocus=True)
        self.edit.setFixedHeight(4 * self.edit.fontMetrics().lineSpacing() + 12)
        self._line_up(self.edit)
        self.edit.textChanged.connect(self.edited)
        if field.sort is Sort.FILES:
            self.row.addWidget(Button(tr("Add…"), self._add), 0, Qt.AlignmentFlag.AlignTop)
        if field.units:
            self.row.addWidget(Label(field.units[0]), 0, Qt.AlignmentFlag.AlignTop)

    def value(self) -> Any:
        return entries.from_text(self.field, self.edit.toPlainText())

    def display(self, value: Any) -> None:
        self.edit.blockSignals(True)
        self.edit.setPlainText(entries.to_text(self.field, value))
        self.edit.blockSignals(False)

    def _add(self) -> None:
        for path in dialogs.files_to_open(self, self.field.label, Path.cwd()):
            self.edit.appendPlainText(str(path))


class Amount(Typed):
    """A number with its unit beside it."""

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(field, parent)
        self._type_in(QLineEdit(self))
        self.unit = Dropdown(self, letters=3)
        self._line_up(self.edit, self.unit)
        # The value that a converted one stands for.
        self._displayed: dict[tuple[str, str], str] = {}
        self.unit.addItems(field.units)
        # Tab goes from number to number; a unit can be typed after its number.
        self.unit.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        widest = max(map(self.fontMetrics().horizontalAdvance, ("kg/m³", *field.units)))
        self.unit.setFixedWidth(widest + 34)
        self.unit.activated.connect(self._announce)
        self.edit.editingFinished.connect(self._move_typed_unit)

    def value(self) -> str | None:
        shown = self.edit.text(), self.unit.currentText()
        return self._displayed.get(shown) or entries.join_amount(*shown)

    def display(self, value: Any) -> None:
        written = "" if value is None else str(value)
        self._show(converted := in_shown_units(written, self.field.kind))
        shown = self.edit.text(), self.unit.currentText()
        self._displayed = {shown: written} if converted != written else {}

    def _show(self, value: str | None) -> None:
        number, unit = entries.split_amount(value)
        self.edit.setText(as_shown(number))
        # A unit of the wrong kind, once typed, must not stay on offer.
        self.unit.removeItem(len(self.field.units))
        if unit and self.unit.findText(unit) < 0:
            self.unit.addItem(unit)
        if unit:
            self.unit.setCurrentIndex(self.unit.findText(unit))
        else:
            # A file's number without a unit is not given one by guesswork.
            guess = not number or self.field.bare_numbers
            self.unit.setCurrentIndex(0 if guess else -1)

    def _move_typed_unit(self) -> None:
        if entries.split_amount(as_stored(self.edit.text()))[1]:
            self._show(self.value())


class Switch(Input):
    """A tick box."""

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(field, parent)
        brief = field.help.partition(";")[0]
        self.box = QCheckBox(without_mnemonic(brief) if len(brief) < _LONGEST_TICK else "", self)
        self._line_up(self.box)
        self.box.clicked.connect(self._announce)

    def value(self) -> bool:
        return self.box.isChecked()

    def display(self, value: Any) -> None:
        self.box.setChecked(bool(self.field.default if value is None else value))


class Choice(Input):
    """A list of all the values that the field takes."""

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(field, parent)
        self.box = Dropdown(self)
        self._line_up(self.box)
        self._values: list[Any] = []
        self.box.activated.connect(self._announce)

    def value(self) -> Any:
        return self._values[self.box.currentIndex()]

    def display(self, value: Any) -> None:
        shown = dict(self.field.choices)
        if self.field.default is None and (value is None or not self.field.required):
            shown = {None: self.field.empty, **shown}
        value = self.field.default if value is None else value
        if isinstance(value, str):
            value = meant(value, [each for each in shown if isinstance(each, str)]) or value
        self._values, texts = list(shown), list(shown.values())
        if value not in self._values:
            self._values.append(value)
            texts.append(str(value))
        # Filling it anew would disturb a list that is open.
        if texts != [self.box.itemText(index) for index in range(self.box.count())]:
            self.box.clear()
            self.box.addItems(texts)
        self.box.setCurrentIndex(self._values.index(value))


class Suggested(Typed):
    """A line of text with a list of likely values."""

    def __init__(self, field: Field, parent: QWidget | None = None) -> None:
        super().__init__(field, parent)
        self.box = Dropdown(self)
        self.box.setEditable(True)
        self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        # Completing COM1 to COM10 would open the wrong port.
        self.box.setCompleter(None)  # type: ignore[arg-type]
        self.box.addItems([text for _, text in field.choices])
        edit = self.box.lineEdit()
        assert edit is not None
        self._type_in(edit)
        self._line_up(self.box)
        self.box.activated.connect(self._pick)

    def offer(self, field: Field, value: Any) -> None:
        super().offer(field, value)
        typed, cursor = self.edit.text(), self.edit.cursorPosition()
        self.box.clear()
        self.box.addItems([text for _, text in field.choices])
        self.box.setCurrentIndex(-1)
        self.edit.setText(typed)
        self.edit.setCursorPosition(cursor)

    def value(self) -> Any:
        text = self.box.currentText()
        meant_by = {shown: value for value, shown in self.field.choices if self.field.translated}
        return meant_by.get(text.strip()) or entries.from_text(self.field, text)

    def display(self, value: Any) -> None:
        self.box.setCurrentIndex(-1)
        text = entries.to_text(self.field, value)
        self.box.setEditText(
            dict(self.field.choices).get(text, text) if self.field.translated else text
        )

    def _pick(self, index: int) -> None:
        self.display(self.field.choices[index][0])
        self._announce()


def input_for(field: Field, parent: QWidget | None = None) -> Input:
    """Return the input that suits `field`."""
    if entries.on_lines(field):
        return LinesInput(field, parent)
    if field.sort is Sort.MEASURE and field.choices:
        return Suggested(field, parent)
    special: dict[Sort, type[Input]] = {
        Sort.AMOUNT: Amount,
        Sort.SWITCH: Switch,
        Sort.CHOICE: Choice,
        Sort.SUGGESTED: Suggested,
    }
    return special.get(field.sort, LineInput)(field, parent)
