"""Choosing and editing a load programme: none, an example, or a file of the lab's own."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from labtool.config.programme import Programme, load_programme, programme_from
from labtool.config.refusals import Place
from labtool.errors import LabtoolError
from labtool.files import safe_name
from labtool.gui.forms import dialogs
from labtool.gui.forms.draft import Draft, DraftWords
from labtool.gui.forms.editor import EditorDialog, PlainEditor
from labtool.gui.forms.fields import Field, Sort
from labtool.gui.forms.inputs import Dropdown
from labtool.gui.forms.layout import FLUSH, hbox
from labtool.gui.forms.offered_units import units_of
from labtool.gui.forms.remembered import recall, remember
from labtool.gui.remedies import explained
from labtool.gui.widgets import Button, Label
from labtool.present.words import N_, tr, tr_in
from labtool.units import Kind

# Not in the forms' common wording, since instruments have some of these keys too.
_HELP = {
    "reference": N_("What percentages are of; without it, the predicted capacity"),
    "tolerance": N_("How near a target counts as on it"),
    "to": N_("Such as 12 {unit}, 40 % or failure"),
    "over": N_("In place of a rate"),
    "increments": N_("Equal parts of the step, each with its own time and hold"),
}


class ProgrammeDraft(Draft[Programme]):
    """A programme file while it is being edited."""

    name = "programme"
    words = DraftWords(
        N_("Programme"),
        N_("The programme has changes that are not saved."),
        N_("{path}: this is not a programme file"),
        N_("Open a programme"),
        N_("Save the programme"),
    )
    model = Programme

    def build(self, origin: Path) -> Programme:
        return programme_from(self.data, origin)

    def blank(self) -> dict[str, Any]:
        return {"steps": [{}]}

    def file_name(self) -> str:
        return f"{safe_name(str(self.get(('name',)) or self.name))}.toml"

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        fields, unit = super().fields(place, model), units_of(Kind.FORCE)[0]
        for key in fields.keys() & _HELP.keys():
            fields[key] = replace(fields[key], help=tr(_HELP[key], unit=unit))
        if "to" in fields:
            failure = (("failure", tr_in("a load step goes up to it", "failure")),)
            fields["to"] = replace(
                fields["to"], sort=Sort.MEASURE, choices=failure, translated=True
            )
        return fields


class ProgrammeChoice(QWidget):
    """The list of programmes, with a button to edit the chosen one."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.value: Programme | None = None
        self.problem = ""
        self._paths: list[Path | None] = [None, *ProgrammeDraft.examples()]
        self.summary = Label()
        self.box = Dropdown(self, letters=22)
        self.box.setAccessibleName(tr("Load programme"))
        self.box.activated.connect(self._pick)
        hbox(self.box, Button(tr("Edit…"), self.edit), (self.summary, 1), on=self, margins=FLUSH)
        self.choose(recall("programme"))

    def choose(self, path: Path | None) -> None:
        """Use the programme in `path`, or none. If it cannot be read, `problem` says why."""
        self.path, self.value, self.problem = path, None, ""
        try:
            self.value = load_programme(path) if path else None
        except LabtoolError as error:
            self.problem = explained(error)
        if path not in self._paths:
            self._paths.append(path)
        self.box.clear()
        names = (each.stem if each else tr_in("load programme", "None") for each in self._paths)
        self.box.addItems([*names, tr("Another file…")])
        self.box.setCurrentIndex(self._paths.index(path))
        self.changed.emit()

    def use(self, path: Path | None) -> None:
        """Choose a programme, and remember it for the next start."""
        self.choose(path)
        remember("programme", path)

    def edit(self) -> EditorDialog:
        """Open the chosen programme in a dialog."""
        dialog = EditorDialog(self, PlainEditor(ProgrammeDraft()), self.path, self.use)
        # The file may have been saved before the dialog was cancelled.
        dialog.rejected.connect(lambda: self.choose(self.path))
        dialog.open()
        return dialog

    def _pick(self, index: int) -> None:
        if index < len(self._paths):
            self.use(self._paths[index])
        else:
            title = tr("Open a load programme")
            self.use(dialogs.file_to_open(self, title, Path.cwd(), dialogs.SETTINGS) or self.path)
