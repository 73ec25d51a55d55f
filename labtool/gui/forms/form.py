"""Forms that show a draft. Rows come and go as other values make them apply."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import Any

from pydantic import BaseModel
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QLineEdit, QToolButton, QWidget

from labtool.config.refusals import Place
from labtool.frozen import frozen
from labtool.gui.forms.draft import Draft
from labtool.gui.forms.fields import Field, Sort
from labtool.gui.forms.figures import breakable
from labtool.gui.forms.inputs import Input, input_for
from labtool.gui.forms.layout import FLUSH, discard, hbox, vbox
from labtool.gui.forms.problems import MISSING, targets
from labtool.gui.forms.wording import label_of
from labtool.gui.theme import Tone
from labtool.gui.widgets import (
    Button,
    Label,
    SymbolLabel,
    scale_font,
    set_tooltip,
    without_mnemonic,
)
from labtool.present.words import tr

_MOST_REPEATS = 100


@frozen
class Binding:
    """The draft that a form shows, and what it calls to change a value or be shown afresh."""

    draft: Draft[Any]
    edit: Callable[[Place, Any], object]
    refresh: Callable[[], object]


class Complaint(Label):
    """A line of red text that is hidden while there is nothing to complain of."""

    def __init__(self) -> None:
        super().__init__(wrap=True)
        self.complain("")

    def complain(self, text: str) -> None:
        self.say(f"⚠ {breakable(text)}" if text else "", Tone.ALARM)
        self.setHidden(not text)


class FormPart(QWidget):
    """A widget that stands for one place in the draft."""

    def __init__(self, binding: Binding, place: Place, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.binding, self.place = binding, place
        self.problem = ""
        self.complaint: Complaint | None = None  # made for the first problem

    def complain(self, problem: str) -> None:
        """Show `problem` here, or with "" clear the last one."""
        if problem != self.problem:
            self.problem = problem
            self._show_problem(problem)

    def _show_problem(self, problem: str) -> None:
        if problem and not self.complaint:
            self.complaint = Complaint()
            self._put_complaint(self.complaint)
        if self.complaint:
            self.complaint.complain(problem)

    def _put_complaint(self, complaint: Complaint) -> None:
        raise NotImplementedError

    def sync(self) -> None:
        """Show what the draft holds now."""

    def parts(self) -> Iterator["FormPart"]:
        """Yield this part and all that it holds."""
        yield self

    def _column(self) -> QBoxLayout:
        return vbox(on=self, margins=FLUSH, spacing=4)


def field_label(text: str) -> Label:
    """Return a field's label. All have one width, so that the inputs line up."""
    label = SymbolLabel(text, wrap=True)
    width = label.fontMetrics().horizontalAdvance
    # A word cannot wrap, so one that is longer still, as German has them, takes more room.
    longest = max(map(width, text.split()), default=0)
    label.setFixedWidth(max(width(label_of("uncertainty")) + 14, longest + 2))
    return label


class NameRow(QWidget):
    """The name of a table. `rename` gets a new one, and may refuse it with a ValueError."""

    def __init__(self, name: str, rename: Callable[[str], object]) -> None:
        super().__init__()
        self._name, self._rename = name, rename
        self.edit, self.complaint = QLineEdit(name), Complaint()
        self.edit.setAccessibleName(tr("Name"))
        self.edit.editingFinished.connect(self._finish)
        grid = QGridLayout(self)
        grid.setContentsMargins(*FLUSH)
        grid.addWidget(field_label(tr("Name")))
        grid.addWidget(self.edit, 0, 1)
        grid.addWidget(self.complaint, 1, 1)

    def _finish(self) -> None:
        old, name = self._name, self.edit.text().strip()
        self.complaint.complain("")
        if name != old:
            # Renaming takes the focus away, which would finish the edit a second time.
            self._name = name
            try:
                self._rename(name)
            except ValueError as error:
                self._name = old
                self.complaint.complain(str(error))


class FieldRow(FormPart):
    """One key: its label, its input, its problem and its help."""

    def __init__(self, binding: Binding, place: Place, field: Field, parent: QWidget) -> None:
        super().__init__(binding, place, parent)
        self._label = field_label(field.label)
        self._help: Label | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(*FLUSH)
        self._grid.setVerticalSpacing(1)
        self._grid.addWidget(self._label, 0, 0)
        self._grid.setColumnStretch(1, 1)
        self._shown = binding.draft.get(place)
        self.input = self._new_input(field)

    def become(self, field: Field) -> None:
        """Take on a changed `field`, without disturbing any typing."""
        if field == self.input.field:
            return
        if replace(self.input.field, default=field.default, choices=field.choices) == field:
            self.input.offer(field, self._shown)
        else:
            discard(self.input)
            self.input = self._new_input(field)
            self._show_problem(self.problem)

    def _show_problem(self, problem: str) -> None:
        """An empty field is only marked, so that the form does not jump as it is filled in."""
        is_empty, title = problem == tr(MISSING), self.input.field.label
        super()._show_problem("" if is_empty else problem)
        self._label.say(*((f"⚠ {title}", Tone.ALARM) if is_empty else (title,)))

    def _put_complaint(self, complaint: Complaint) -> None:
        self._grid.addWidget(complaint, 1, 1)

    def _new_input(self, field: Field) -> Input:
        entry = input_for(field, self)
        entry.display(self._shown)
        entry.edited.connect(self._pass_on)
        self._grid.addWidget(entry, 0, 1)
        if self._help:
            discard(self._help)
            self._help = None
        if field.help and field.sort is not Sort.SWITCH and self.binding.draft.explains(self.place):
            self._help = Label(field.help, tone=Tone.QUIET, scale=0.9, wrap=True)
            self._grid.addWidget(self._help, 2, 1)
        set_tooltip(self, field.help)
        return entry

    def sync(self) -> None:
        # What the user has just typed stays as it was typed.
        value = self.binding.draft.get(self.place)
        if value != self._shown:
            self._shown = value
            self.input.display(value)

    def _pass_on(self) -> None:
        self._shown = self.input.value()
        self.binding.edit(self.place, self._shown)


class Form(FormPart):
    """The table at `place`: `only` some of its keys, or else all that are not shown `elsewhere`.

    Most rows lie in folds that are never opened. Such a form `waits`, and has no rows until it
    is opened or has a value or a problem to show.
    """

    waits = False

    def __init__(
        self,
        binding: Binding,
        place: Place,
        model: type[BaseModel],
        *,
        only: Collection[str] | None = None,
        elsewhere: Collection[str] = (),
    ) -> None:
        super().__init__(binding, place)
        self._model, self._only, self._elsewhere = model, only, elsewhere
        self._shown: list[tuple[Field, QWidget, FormPart]] = []
        self._layout = self._column()

    def _put_complaint(self, complaint: Complaint) -> None:
        self._layout.addWidget(complaint)

    def _fields(self) -> list[Field]:
        draft = self.binding.draft
        fields = draft.fields(self.place, self._model)
        if self._only is not None:
            return [fields[key] for key in self._only if key in fields]
        own = [field for key, field in fields.items() if key not in self._elsewhere]
        own.sort(key=lambda field: field.model is not None)
        return own + draft.strays(self.place, [*fields, *self._elsewhere, *draft.unshown])

    def holds_values(self) -> bool:
        """Return whether any of its keys is given."""
        return any(self.binding.draft.get((*self.place, f.key)) is not None for f in self._fields())

    def _has_problems(self) -> bool:
        own = {(*self.place, field.key) for field in self._fields()}
        places = (place for each in self.binding.draft.problems for place in targets(each))
        return any(place[: len(self.place) + 1] in own for place in places)

    def wake(self) -> None:
        """Make the rows, if they are still waiting."""
        if self.waits:
            self.waits = False
            self.binding.refresh()

    def sync(self) -> None:
        if self.waits and not (self.holds_values() or self._has_problems()):
            return
        self.waits, fields = False, self._fields()
        if fields != [field for field, _, _ in self._shown]:
            self._arrange(fields)
        for _, _, part in self._shown:
            part.sync()

    def parts(self) -> Iterator[FormPart]:
        yield self
        for _, _, part in self._shown:
            yield from part.parts()

    def _arrange(self, fields: list[Field]) -> None:
        old, self._shown = {f.key: (widget, part) for f, widget, part in self._shown}, []
        for index, field in enumerate(fields):
            widget, part = old.pop(field.key) if field.key in old else self._make(field)
            if isinstance(part, FieldRow):
                part.become(field)
            self._shown.append((field, widget, part))
            self._layout.insertWidget(index, widget)
        for widget, _ in old.values():
            discard(widget)

    def _make(self, field: Field) -> tuple[QWidget, FormPart]:
        place = (*self.place, field.key)
        if field.model is None:
            row = FieldRow(self.binding, place, field, self)
            return row, row
        part: FormPart
        if field.sort is Sort.TABLE:
            part = Form(self.binding, place, field.model)
        else:
            part = Repeats(self.binding, place, field.model, named=field.sort is Sort.NAMED_TABLES)
        used = field.required or bool(self.binding.draft.get(place))
        return Fold(field.label, part, opened=used), part


class Repeats(FormPart):
    """Any number of tables of one kind: in a list, or `named` by whole numbers."""

    def __init__(
        self, binding: Binding, place: Place, model: type[BaseModel], *, named: bool
    ) -> None:
        super().__init__(binding, place)
        self._model, self._named = model, named
        self._shown: dict[str | int, tuple[QWidget, Form]] = {}
        self._layout = self._column()
        self.add_button = Button(tr("Add one"), self._add)
        self._layout.addWidget(self.add_button, 0, Qt.AlignmentFlag.AlignLeft)

    def _put_complaint(self, complaint: Complaint) -> None:
        self._layout.insertWidget(self._layout.indexOf(self.add_button), complaint)

    def _steps(self) -> list[str | int]:
        held = self.binding.draft.get(self.place)
        if isinstance(held, dict if self._named else list):
            return [*(held if self._named else range(len(held)))][:_MOST_REPEATS]
        return []

    def sync(self) -> None:
        steps = self._steps()
        for step in [step for step in self._shown if step not in steps]:
            discard(self._shown.pop(step)[0])
        for index, step in enumerate(steps):
            if step not in self._shown:
                self._shown[step] = self._make(step)
                self._layout.insertWidget(index, self._shown[step][0])
            self._shown[step][1].sync()

    def parts(self) -> Iterator[FormPart]:
        yield self
        for _, form in self._shown.values():
            yield from form.parts()

    def _make(self, step: str | int) -> tuple[QWidget, Form]:
        place, box = (*self.place, step), QWidget()
        counted = step + 1 if isinstance(step, int) else step
        number = Label(tr("No. {number}", number=counted), bold=True)
        heading = hbox((number, 1), Button(tr("Remove"), lambda: self.binding.edit(place, None)))
        form = Form(self.binding, place, self._model)
        vbox(heading, form, on=box, margins=(0, 4, 0, 4))
        return box, form

    def _add(self) -> None:
        steps, held = self._steps(), self.binding.draft.get(self.place)
        if self._named:
            free = self.binding.draft.free_number(self.place)
            self.binding.edit((*self.place, str(free)), {})
        else:
            self.binding.edit(self.place, [*(held if steps else []), {}])


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    def __init__(self, title: str, content: QWidget, *, opened: bool = False) -> None:
        super().__init__()
        self._content = content
        self._heading = QToolButton(autoRaise=True)
        self._heading.setText(without_mnemonic(title))
        self._heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        scale_font(self._heading, 1.0, bold=True)
        self._heading.clicked.connect(self._toggle)
        vbox(self._heading, content, on=self, margins=FLUSH, spacing=4)
        if isinstance(content, Form):
            content.waits = not opened
        self.set_open(opened)

    def set_open(self, opened: bool) -> None:
        if opened and isinstance(self._content, Form):
            self._content.wake()
        self._content.setHidden(not opened)
        self._heading.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)

    def _toggle(self) -> None:
        self.set_open(self._content.isHidden())


def unfold(widget: QWidget) -> None:
    """Open every fold that hides `widget`."""
    parent = widget.parentWidget()
    while parent is not None:
        if isinstance(parent, Fold):
            parent.set_open(True)
        parent = parent.parentWidget()
