"""What every editor of a settings file has: New, Open and Save, and problems beside the fields."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Generic

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from labtool.config.refusals import Place
from labtool.errors import LabtoolError
from labtool.gui.forms import dialogs
from labtool.gui.forms.draft import Draft, Model
from labtool.gui.forms.form import Binding, Complaint, Form, Part, Row, unfold
from labtool.gui.forms.inputs import Input
from labtool.gui.forms.layout import order_tab_key
from labtool.gui.forms.problems import locate
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, Label, ask, set_tooltip, tell, without_mnemonic


class Editor(QWidget, Generic[Model]):
    """A subclass lays out its `forms` in `body`, and then calls `refresh`."""

    changed = Signal()
    file_changed = Signal()  # another file was opened, or this one was saved

    def __init__(self, draft: Draft[Model]) -> None:
        super().__init__()
        self.draft = draft
        self.binding = Binding(draft, self.edit)
        self.forms: list[Form] = []
        self._ordered: list[Input] = []
        self.complaint = Complaint()
        self._file = Label(tone=Tone.QUIET)
        self._file.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        bar = QHBoxLayout()
        bar.addWidget(Button("New", lambda: self._replace(draft.start_again)))
        bar.addWidget(Button("Open…", self._choose_file))
        if draft.examples():
            bar.addWidget(self._examples_button())
        bar.addWidget(Button("Save", self.save))
        bar.addWidget(Button("Save as…", self.save_as))
        bar.addWidget(self._file, 1)
        self.body = QVBoxLayout(self)
        self.body.addLayout(bar)
        self.body.addWidget(self.complaint)

    def form(self, place: Place, model: type[Any], **keys: Any) -> Form:
        self.forms.append(Form(self.binding, place, model, **keys))
        return self.forms[-1]

    def parts(self) -> Iterator[Part]:
        return (part for form in self.forms for part in form.parts())

    def row(self, *place: str | int) -> Row:
        return next(p for p in self.parts() if isinstance(p, Row) and p.place == place)

    def focus_first_field(self) -> None:
        self._ordered[0].setFocus()

    def edit(self, place: Place, value: Any) -> None:
        self.draft.set(place, value)
        self.refresh()

    def refresh(self) -> None:
        for form in self.forms:
            form.sync()
        self._show_problems()
        inputs = [part.input for part in self.parts() if isinstance(part, Row)]
        if inputs != self._ordered:
            self._ordered = inputs
            order_tab_key(self)
        path = self.draft.path
        name = path.name if path else "Not in a file yet"
        self._file.say(name + (", changed" if path and self.draft.unsaved else ""), Tone.QUIET)
        set_tooltip(self._file, str(path or ""))
        self.changed.emit()

    def places_out_of_sight(self) -> list[Place]:
        """Where a problem is not for these forms to show."""
        return []

    def _show_problems(self) -> None:
        parts = list(self.parts())
        places = {*(part.place for part in parts), *self.places_out_of_sight()}
        located = locate(self.draft.problems, places)
        self.complaint.complain(located.pop((), ""))
        for part in parts:
            is_new = not part.problem and part.place in located
            part.complain(located.pop(part.place, ""))
            if is_new:
                unfold(part)

    def load(self, change: Callable[[], object], *, quietly: bool = False) -> None:
        """Put other content into the draft."""
        try:
            change()
        except LabtoolError as error:
            if not quietly:
                tell(self, explained(error))
            return
        self.refresh()
        # A value in a closed fold would change the results unseen.
        for part in self.parts():
            if isinstance(part, Row) and self.draft.get(part.place) is not None:
                unfold(part)
        self.file_changed.emit()

    def open(self, path: Path) -> None:
        self._replace(lambda: self.draft.open(path))

    def save(self, then: Callable[[], object] | None = None) -> None:
        path = self.draft.path
        if path is None:
            self.save_as(then)
        elif self.draft.changed_on_disk():
            question = f"{path} has been changed by another program since it was opened here."
            ask(self, question, {"Replace it": lambda: self._write(then, path)})
        else:
            self._write(then, path)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        proposal = self.draft.folder / self.draft.file_name()
        title = f"Save the {self.draft.name}"
        dialogs.save_as(self, title, proposal, dialogs.SETTINGS, partial(self._write, then))

    def _write(self, then: Callable[[], object] | None, path: Path) -> None:
        try:
            self.draft.save(path)
        except LabtoolError as error:
            tell(self, explained(error))
            return
        self.refresh()
        self.file_changed.emit()
        if then:
            then()

    def _replace(self, change: Callable[[], object]) -> None:
        self.after_saving(partial(self.load, change))

    def after_saving(self, go_on: Callable[[], object]) -> None:
        """For what would lose unsaved changes."""
        if self.draft.unsaved:
            question = f"The {self.draft.name} has changes that are not saved."
            ask(self, question, {"Save them": partial(self.save, go_on), "Discard them": go_on})
        else:
            go_on()

    def _choose_file(self) -> None:
        title = f"Open a {self.draft.name}"
        if path := dialogs.file_to_open(self, title, self.draft.folder, dialogs.SETTINGS):
            self.open(path)

    def _examples_button(self) -> QPushButton:
        button = QPushButton("Examples  ")
        menu = QMenu(button)
        for path in self.draft.examples():
            menu.addAction(without_mnemonic(path.stem), partial(self.open, path))
        button.setMenu(menu)
        return button
