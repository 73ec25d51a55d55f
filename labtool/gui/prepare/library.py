"""The window in which the lab's sensors are entered, once for all rigs."""

import datetime
from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QBoxLayout, QWidget

from labtool.config.library import SENSORS, WIRING, SensorLibrary, library_path
from labtool.config.refusals import Place
from labtool.config.sensors import Sensor
from labtool.errors import LabtoolError
from labtool.gui.forms.draft import Draft, DraftWords
from labtool.gui.forms.editor import Editor, EditorDialog
from labtool.gui.forms.fields import Field
from labtool.gui.forms.figures import signed
from labtool.gui.forms.form import NameRow
from labtool.gui.forms.layout import SPARE, Scrolling, card, hbox, nest, stacked, vbox
from labtool.gui.forms.tables import TextTable
from labtool.gui.prepare.sensor_fields import sensor_fields
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, Label, ask
from labtool.present.calibration import sensor_text
from labtool.present.words import N_, tr

_DUE_SOON = datetime.timedelta(days=30)


def due_state(sensor: Sensor) -> tuple[str, Tone]:
    """Return when a sensor's calibration ends, and how urgent that is."""
    due, today = sensor.calibration_due, datetime.date.today()
    if due is None:
        return tr("No due date"), Tone.QUIET
    if due < today:
        return tr("Was due {due}", due=due), Tone.ALARM
    if due < today + _DUE_SOON:
        return tr("Due {due}", due=due), Tone.WARNING
    return "✓ " + tr("Until {due}", due=due), Tone.PLAIN


class LibraryDraft(Draft[SensorLibrary]):
    """The library while it is being edited."""

    name = "sensor library"
    words = DraftWords(
        N_("Sensor library"),
        N_("The sensor library has changes that are not saved."),
        N_("{path}: this is not a sensor library file"),
    )
    model = SensorLibrary
    explains_fields = False

    def build(self, origin: Path) -> SensorLibrary:
        return SensorLibrary.from_mapping(self.data, str(origin))

    def stays_when_empty(self, place: Place) -> bool:
        return len(place) == 2

    def follow(self, place: Place) -> None:
        if place[2:] == ("type",):
            self.keep_only(place[:2], self.fields(place[:2], Sensor))

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        fields = sensor_fields(self.get((*place, "type")))
        return {key: field for key, field in fields.items() if key not in WIRING}

    def sensor(self, name: str) -> Sensor | None:
        """Return one sensor, if its own keys are in order."""
        if self.value:
            return self.value.sensors[name]
        try:
            alone = {SENSORS: {name: self.get((SENSORS, name))}}
            return SensorLibrary.from_mapping(alone, self.name).sensors[name]
        except LabtoolError:
            return None


class LibraryEditor(Editor[SensorLibrary]):
    """The sensors in a table, beside the form of the chosen one."""

    draft: LibraryDraft

    def __init__(self) -> None:
        """Raises LabtoolError if the library's file cannot be read."""
        super().__init__(LibraryDraft(), one_file=True)
        if (path := library_path().absolute()).exists():
            self.draft.open(path)
        self.draft.path, self.draft.folder = path, path.parent
        self.chosen = ""
        self.renamed: dict[str, str] = {}  # each new name, and the one that the file had
        self.select(next(iter(self.draft.names(SENSORS)), ""))

    def lay_out(self, body: QBoxLayout) -> None:
        headings = [tr("Sensor"), tr("Serial number"), tr("Calibration"), tr("Valid")]
        self.table = TextTable(headings, wide=2)
        self.table.horizontalHeader().setMinimumSectionSize(70)
        self.table.setAccessibleName(tr("Sensors"))
        self._remove_button = Button(tr("Remove"), self._ask_to_remove)
        self._pane = Scrolling(QWidget())
        self._pane.setMinimumWidth(48 * self.fontMetrics().horizontalAdvance("n"))
        buttons = hbox(Button(tr("Add sensor"), self._add), self._remove_button, SPARE)
        nest(body, hbox((vbox(buttons, self.table), 3), (self._pane, 2)), 1)
        self.table.itemSelectionChanged.connect(self._follow_selection)

    def heading(self) -> str:
        return tr("The lab's sensors")

    def select(self, name: str) -> None:
        """Show the keys of one sensor."""
        self.ensure_built()
        self.chosen, self.forms = name, []
        if name:
            self.name_row = NameRow(name, self._rename)
            content: QWidget = card("", self.name_row, self.form((SENSORS, name), Sensor))
        else:
            hint = tr("Add a sensor from its certificate. Any rig can then pick it.")
            content = Label(hint, tone=Tone.QUIET, wrap=True)
        self._pane.hold(stacked(content))
        self._remove_button.setEnabled(bool(name))
        self.refresh()

    def refresh(self) -> None:
        names = self.draft.names(SENSORS)
        if self.chosen and self.chosen not in names:
            self.select(next(iter(names), ""))
        else:
            super().refresh()

    def draw(self) -> None:
        super().draw()
        names = self.draft.names(SENSORS)
        self.table.blockSignals(True)
        self.table.setRowCount(len(names))
        for row, name in enumerate(names):
            sensor = self.draft.sensor(name)
            state, tone = due_state(sensor) if sensor else ("", Tone.ALARM)
            state = signed(state, tone) if sensor else tr("⚠ Unfinished")
            about = (sensor.serial or "", sensor_text(sensor)) if sensor else ("", "")
            for column, text in enumerate((name, *about, state)):
                self.table.cell(row, column).setText(text)
            self.table.tint(row, 3, tone)
            if name == self.chosen:
                self.table.selectRow(row)
        self.table.blockSignals(False)

    def places_out_of_sight(self) -> list[Place]:
        return [(SENSORS, name) for name in self.draft.names(SENSORS)]

    def _add(self) -> None:
        name = self.draft.unused_name(SENSORS, "sensor")
        self.draft.set((SENSORS, name), {"type": "load-cell"})
        self.select(name)
        self.name_row.edit.setFocus()
        self.name_row.edit.selectAll()

    def _rename(self, name: str) -> None:
        self.draft.rename_table(SENSORS, self.chosen, name)
        self.renamed[name] = self.renamed.pop(self.chosen, self.chosen)
        self.select(name)
        self.focus_first_field()

    def _ask_to_remove(self) -> None:
        name = self.chosen
        question = tr("Remove {name} from the library? Rigs keep their copies of it.", name=name)
        ask(self, question, {tr("Remove"): lambda: self.edit((SENSORS, name), None)})

    def _follow_selection(self) -> None:
        if rows := self.table.selectionModel().selectedRows():
            self.select(self.draft.names(SENSORS)[rows[0].row()])


def edit_library(
    parent: QWidget, chosen: str | None, saved: Callable[[dict[str, str]], object]
) -> EditorDialog:
    """Open the library at the sensor `chosen`. `saved` gets the new name of each renamed one."""
    editor = LibraryEditor()
    if chosen in editor.draft.names(SENSORS):
        editor.select(chosen or "")

    def use(_: Path) -> None:
        saved({old: new for new, old in editor.renamed.items()})

    dialog = EditorDialog(parent, editor, None, use)
    dialog.use_button.setText(tr("Save"))
    dialog.fit_screen(1120, 600)
    dialog.open()
    return dialog
