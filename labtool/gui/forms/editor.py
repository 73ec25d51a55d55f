"""Editors of settings files, with New, Open and Save, and the dialog that holds one."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, Generic

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QBoxLayout, QDialog, QMenu, QPushButton, QWidget

from labtool.config.refusals import Place
from labtool.errors import LabtoolError
from labtool.gui.forms import dialogs
from labtool.gui.forms.draft import Draft, Model
from labtool.gui.forms.form import Binding, Complaint, FieldRow, Form, FormPart, unfold
from labtool.gui.forms.inputs import Input
from labtool.gui.forms.layout import (
    SPARE,
    Margins,
    Scrolling,
    card,
    hbox,
    order_tab_key,
    stacked,
    vbox,
)
from labtool.gui.forms.problems import locate
from labtool.gui.on_demand import BuiltWhenShown
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.gui.widgets import (
    Button,
    ClippedLabel,
    Label,
    ask,
    set_tooltip,
    tell,
    without_mnemonic,
)
from labtool.present.words import label, tr, tr_in


class Editor(BuiltWhenShown, Generic[Model]):
    """The forms of one draft."""

    changed = Signal()
    file_changed = Signal()  # another file was opened, or this one was saved
    margins: Margins | None = None

    def __init__(self, draft: Draft[Model], *, one_file: bool = False) -> None:
        """With `one_file`, no other file can be opened or saved to."""
        super().__init__()
        self.draft, self._one_file = draft, one_file
        self.binding = Binding(draft, self.edit, self.refresh)
        self.forms: list[Form] = []
        self._ordered: list[Input] = []

    def lay_out(self, body: QBoxLayout) -> None:
        """Add the forms to `body`, which has the heading and the buttons."""
        raise NotImplementedError

    def build(self, content: QWidget) -> None:
        draft, self.complaint = self.draft, Complaint()
        self._heading, self._file = Label(bold=True, scale=1.35), ClippedLabel(tone=Tone.QUIET)
        buttons = [
            Button(tr_in("an empty file", "New"), lambda: self._replace(draft.start_again)),
            Button(tr("Open…"), self._choose_file),
            *([self._examples_button()] if draft.examples() else []),
            Button(tr("Save"), self.save),
            Button(tr("Save as…"), self.save_as),
        ]
        bar = hbox(self._heading, spacing=0)
        bar.addSpacing(12)
        bar.addWidget(self._file, 1)
        for button in () if self._one_file else buttons:
            button.setFlat(True)
            bar.addWidget(button)
        self.lay_out(vbox(bar, self.complaint, on=content, margins=self.margins))
        self.draw()
        self._unfold_values()

    def heading(self) -> str:
        """Return what stands above the forms."""
        return label(self.draft.words.title)

    def form(self, place: Place, model: type[Any], **keys: Any) -> Form:
        """Make a form for the table at `place`, and keep it up to date from now on."""
        self.forms.append(Form(self.binding, place, model, **keys))
        return self.forms[-1]

    def parts(self) -> Iterator[FormPart]:
        """Yield every form and row that is shown."""
        return (part for form in self.forms for part in form.parts())

    def row(self, *place: str | int) -> FieldRow:
        """Return the row of the key at `place`, even if it lies in a closed fold."""
        self.ensure_built()
        while not any(part.place == place for part in self.parts()) and (
            waiting := [p for p in self.parts() if isinstance(p, Form) and p.waits]
        ):
            waiting[0].wake()
        return next(p for p in self.parts() if isinstance(p, FieldRow) and p.place == place)

    def focus_first_field(self) -> None:
        self.ensure_built()
        if self._ordered:
            self._ordered[0].setFocus()

    def edit(self, place: Place, value: Any) -> None:
        """Change one value, and show what follows from it."""
        self.draft.set(place, value)
        self.refresh()

    def refresh(self) -> None:
        """Show and announce what the draft holds now."""
        if self.is_built:
            self.draw()
        self.changed.emit()

    def draw(self) -> None:
        """Bring the fields, the problems and the file's name into line with the draft."""
        for form in self.forms:
            form.sync()
        self._show_problems()
        inputs = [part.input for part in self.parts() if isinstance(part, FieldRow)]
        if inputs != self._ordered:
            self._ordered = inputs
            order_tab_key(self)
        self._heading.say(" ".join(self.heading().split())[:32])
        path = self.draft.path
        name = path.name if path else tr("Not in a file yet")
        changed = path and self.draft.unsaved
        self._file.say(tr("{file}, changed", file=name) if changed else name, Tone.QUIET)
        set_tooltip(self._file, str(path or ""))

    def places_out_of_sight(self) -> list[Place]:
        """Return the places whose problems other forms show, so that these must not."""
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
        self._unfold_values()
        self.file_changed.emit()

    def _unfold_values(self) -> None:
        """A value in a closed fold would change the results unseen."""
        for part in self.parts():
            if isinstance(part, FieldRow) and self.draft.get(part.place) is not None:
                unfold(part)

    def take_over(self, other: "Editor[Model]") -> None:
        """Go on with the draft of `other`, whether it is saved or not."""
        vars(self.draft).update(vars(other.draft))
        self.load(self.draft.check)

    def open(self, path: Path) -> None:
        """Open `path`, once unsaved changes have been dealt with."""
        self._replace(lambda: self.draft.open(path))

    def save(self, then: Callable[[], object] | None = None) -> None:
        """Save to the draft's file, or ask for one, and call `then` if that succeeds."""
        path = self.draft.path
        if path is None:
            self.save_as(then)
        elif self.draft.changed_on_disk():
            question = tr(
                "{path} has been changed by another program since it was opened here.", path=path
            )
            ask(self, question, {tr("Replace it"): lambda: self._write(then, path)})
        else:
            self._write(then, path)

    def save_as(self, then: Callable[[], object] | None = None) -> None:
        """Ask for a file, save to it, and call `then` if that succeeds."""
        proposal = self.draft.folder / self.draft.file_name()
        title = label(self.draft.words.saving)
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
        """Call `go_on`, but first offer to save any changes that it would lose."""
        if self.draft.unsaved:
            question = label(self.draft.words.unsaved)
            ask(
                self,
                question,
                {tr("Save them"): partial(self.save, go_on), tr("Discard them"): go_on},
            )
        else:
            go_on()

    def _choose_file(self) -> None:
        title = label(self.draft.words.opening)
        if path := dialogs.file_to_open(self, title, self.draft.folder, dialogs.SETTINGS):
            self.open(path)

    def _examples_button(self) -> QPushButton:
        button = QPushButton(tr("Examples") + "  ")
        menu = QMenu(button)
        for path in self.draft.examples():
            menu.addAction(without_mnemonic(path.stem), partial(self.open, path))
        button.setMenu(menu)
        return button


class PlainEditor(Editor[Model]):
    """An editor with one form, which has every key of the model in its order."""

    def lay_out(self, body: QBoxLayout) -> None:
        body.addWidget(Scrolling(stacked(card("", self.form((), self.draft.model)))), 1)


class Dialog(QDialog):
    """A dialog in which Enter in a field presses no button."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def open(self) -> None:
        for button in self.findChildren(QPushButton):
            button.setAutoDefault(False)
        super().open()

    def fit_screen(self, width: int, height: int) -> None:
        """Take this size, or as much of it as the screen has."""
        room = self.screen().availableSize()
        if parent := self.parentWidget():
            room = room.expandedTo(parent.window().size())
        self.resize(min(width, room.width() - 20), min(height, room.height() - 50))


class EditorDialog(Dialog):
    """An editor in its own window. It calls `use` with the path once that is valid and saved."""

    def __init__(
        self,
        parent: QWidget,
        editor: Editor[Any],
        path: Path | None,
        use: Callable[[Path], object],
    ) -> None:
        super().__init__(parent, label(editor.draft.words.title))
        self.editor, self._use = editor, use
        self.use_button = Button(tr("Save and use"), self._save, primary=True)
        buttons = hbox(SPARE, Button(tr("Cancel"), self.reject), self.use_button)
        vbox((editor, 1), buttons, on=self)
        self.fit_screen(740 if isinstance(editor, PlainEditor) else 940, 620)
        editor.changed.connect(self._allow)
        if path is not None:
            editor.open(path)
        self._allow()
        editor.focus_first_field()

    def reject(self) -> None:
        if self.editor.draft.unsaved:
            question = label(self.editor.draft.words.unsaved)
            actions: dict[str, Callable[[], object]] = {}
            if self.use_button.isEnabled():
                actions[tr("Save them")] = self._save
            ask(self, question, {**actions, tr("Discard them"): super().reject})
        else:
            super().reject()

    def _allow(self) -> None:
        self.use_button.setEnabled(self.editor.draft.value is not None)

    def _save(self) -> None:
        if self.editor.draft.unsaved or self.editor.draft.path is None:
            self.editor.save(self._finish)
        else:
            self._finish()

    def _finish(self) -> None:
        assert self.editor.draft.path is not None
        self.accept()
        self._use(self.editor.draft.path)
