"""A preview of the file's columns, where their roles and units are confirmed or changed."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHeaderView, QSizePolicy, QSplitter, QWidget

from labtool import units
from labtool.config.toml_file import read_text, saving, toml_text
from labtool.errors import LabtoolError
from labtool.gui.forms import dialogs
from labtool.gui.forms.fields import Field, Sort, fields_of
from labtool.gui.forms.form import Complaint
from labtool.gui.forms.inputs import Input, Typed, input_for
from labtool.gui.forms.layout import FLUSH, Scrolling, hbox, order_tab_key, vbox
from labtool.gui.forms.offered_units import units_of
from labtool.gui.forms.problems import plain_words
from labtool.gui.forms.tables import TextTable
from labtool.gui.forms.typed_numbers import as_shown, leading_number
from labtool.gui.forms.wording import choice_text
from labtool.gui.plots.plot import PlotView
from labtool.gui.remedies import explained
from labtool.gui.review.column_edits import FORMAT_KEYS, Columns
from labtool.gui.widgets import Button, Card, Label, tell
from labtool.importing.profile import ImportProfile, load_profile
from labtool.importing.profile_table import ProfileTable
from labtool.kinds import kinds_without_load
from labtool.measurements import Channel, Role
from labtool.present.words import N_, label, tr, tr_in
from labtool.units import Kind

_KINDS = (Kind.FORCE, Kind.LENGTH, Kind.STRAIN, Kind.TIME, Kind.VOLTAGE, Kind.ACCELERATION)
_COLUMN_KEYS = ("role", "unit", "scale")
_FORMAT_LABELS = {"table": N_("Worksheet or table"), "decimal": N_("Decimal mark")}


def _column_fields() -> list[Field]:
    offered = [unit for kind in _KINDS for unit in units_of(kind)]
    example = tr("none, or such as 5 {unit}/V", unit=units_of(Kind.FORCE)[0])
    return [
        Field("role", tr("Role"), Sort.TEXT, empty=tr("not used")).one_of_words(map(str, Role)),
        Field("unit", tr("Unit"), Sort.TEXT, empty=tr("as in the file")).suggesting(offered),
        Field("scale", tr_in("a factor for the readings", "Scale"), Sort.MEASURE, empty=example),
    ]


def _format_field(key: str) -> Field:
    field = fields_of(ProfileTable)[key]
    title = label(_FORMAT_LABELS.get(key, "")) or field.label
    return replace(field, label=title, empty=tr("automatic"))


def _role_text(role: Role | None) -> str:
    return choice_text(role) if role else tr("not used")


def _short(value: float) -> str:
    return as_shown(f"{value:.5g}")


def _cells(number: int, channel: Channel, role: Role | None) -> list[str]:
    values = channel.values[np.isfinite(channel.values)]
    extremes = [_short(values.min()), _short(values.max())] if len(values) else ["", ""]
    first = "    ".join(map(_short, values[:4])) or tr("no numbers")
    unit = (channel.unit or "")[:12]
    return [str(number), channel.name[:40], _role_text(role), unit, *extremes, first]


class ColumnsTab(QWidget):
    """Lists the columns, and emits `profile_chosen` when one is changed."""

    profile_chosen = Signal(object)
    confirmed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._columns = self._drawn = Columns((), ImportProfile())
        self.folder = Path.cwd()
        headings = [
            tr("No."),
            tr_in("of a table", "Column"),
            tr("Role"),
            tr("Unit"),
            tr("Least"),
            tr("Greatest"),
            tr("First readings"),
        ]
        self.table = TextTable(headings, wide=6, numbers=(0, 4, 5))
        self._fix_widths()
        self.plot = PlotView(tr("Row"), tr_in("what a sensor reads", "Reading"))
        self._trace = self.plot.line()
        self.complaint = Complaint()
        self.confirm_button = Button(tr("The roles are right"), self._confirm, primary=True)
        fields = (*_column_fields(), *map(_format_field, FORMAT_KEYS))
        self.inputs = {field.key: input_for(field) for field in fields}
        for entry in self.inputs.values():
            entry.settled.connect(partial(self._apply, entry))
        self.table.itemSelectionChanged.connect(self._show_selected)
        self._lay_out()

    def _fix_widths(self) -> None:
        """Keep the columns that an edit changes from following their content."""
        widest = {
            2: max(map(_role_text, Role), key=len),
            3: "µm/m",
            4: "-8.8888e-05",
            5: "-8.8888e-05",
        }
        header = self.table.horizontalHeader()
        for column, text in widest.items():
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Interactive)
            width = self.fontMetrics().horizontalAdvance(text) + 30
            self.table.setColumnWidth(column, max(width, header.sectionSizeHint(column)))

    def _lay_out(self) -> None:
        panel = Card()
        grid = QGridLayout(panel)
        grid.setVerticalSpacing(4)
        grid.addWidget(Label(tr("Chosen column"), bold=True), 0, 0, 1, 2)
        whole_file = Label(tr("Whole file, if it is read wrongly"), bold=True)
        whole_file.setContentsMargins(0, 10, 0, 0)
        grid.addWidget(whole_file, 5, 0, 1, 2)
        for index, (key, entry) in enumerate(self.inputs.items()):
            row = index + (3 if key in FORMAT_KEYS else 1)
            grid.addWidget(Label(entry.field.label), row, 0)
            grid.addWidget(entry, row, 1)
        grid.setRowStretch(10, 1)
        buttons = hbox(
            (Label(tr("Check each column's role. Click a row to change it."), wrap=True), 1),
            Button(tr("Automatic"), lambda: self.profile_chosen.emit(ImportProfile())),
            Button(tr("Use profile…"), self._use_profile),
            Button(tr("Save profile…"), self._save_profile),
            self.confirm_button,
        )
        # The complaint comes and goes over the plot, so that no field moves.
        vbox(self.complaint, (self.plot, 1), on=(beside := QWidget()), margins=FLUSH)
        beside.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        fields = Scrolling(panel)
        fields.setMinimumWidth(panel.minimumSizeHint().width() + 20)
        hbox((fields, 2), (beside, 3), on=(below := QWidget()), margins=FLUSH)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(self.table)
        halves.addWidget(below)
        halves.setSizes([1000, 1000])
        vbox(buttons, (halves, 1), on=self)
        order_tab_key(below)

    def present(self, columns: Columns) -> None:
        if columns.channels is self._drawn.channels and columns.profile == self._drawn.profile:
            return
        self._columns = self._drawn = columns
        roles = columns.roles()
        pairs = zip(columns.channels, roles, strict=True)
        self.table.fill([_cells(number, *pair) for number, pair in enumerate(pairs, start=1)])
        for key in FORMAT_KEYS:
            self._display(key, getattr(columns.profile, key))
        if self.table.currentRow() < 0:
            self.table.selectRow(roles.index(Role.LOAD) if Role.LOAD in roles else 0)
        self.confirm_button.setEnabled(Role.LOAD in roles or bool(kinds_without_load(roles)))
        self._show_selected()

    def _show_selected(self) -> None:
        columns, index = self._columns, self.table.currentRow()
        chosen = 0 <= index < len(columns.channels)
        for key in _COLUMN_KEYS:
            self.inputs[key].setEnabled(chosen)
        self.complaint.complain(columns.advice(index) if chosen else "")
        if not chosen:
            self._trace.clear()
            self.plot.set_labels(tr("Row"), tr_in("what a sensor reads", "Reading"))
            self.plot.view.setRange(xRange=(0, 1), yRange=(0, 1))
            for key in _COLUMN_KEYS:
                self.inputs[key].display(None)
            return
        channel, role = columns.channels[index], columns.roles()[index]
        self.inputs["role"].display(role and role.value)
        for key in ("unit", "scale"):
            self._display(key, columns.stated(key, index))
        self._trace.set(np.arange(1, len(channel.values) + 1), channel.values)
        title, unit = tr_in("what a sensor reads", "Reading"), channel.unit or tr("no unit")
        self.plot.set_labels(tr("Row"), f"{title} ({unit[:20]})")
        self.plot.show_all()

    def _display(self, key: str, value: object) -> None:
        """Show a value, unless the file was read again while its field is being typed in."""
        entry = self.inputs[key]
        if not (isinstance(entry, Typed) and entry.edit.hasFocus() and entry.edit.isModified()):
            entry.display(value)

    def _confirm(self) -> None:
        self._choose(self._columns.confirmed())
        self.confirmed.emit()

    def _apply(self, entry: Input) -> None:
        key, index, text = entry.field.key, self.table.currentRow(), entry.value() or ""
        try:
            if key == "scale" and (number := leading_number(text)):
                units.parse_number(number)  # so that one like 1,500 is refused at its field
            if key in FORMAT_KEYS:
                self._choose(self._columns.with_format(key, text))
            elif key == "role":
                self._choose(self._columns.with_role(index, Role(text) if text else None))
            else:
                self._choose(self._columns.with_stated(key, index, text))
        except LabtoolError as error:
            self.complaint.complain(plain_words(error))

    def _choose(self, profile: ImportProfile) -> None:
        # A second change may come before the file has been read again.
        self._columns = Columns(self._columns.channels, profile)
        self.profile_chosen.emit(profile)

    def _use_profile(self) -> None:
        if path := dialogs.file_to_open(self, tr("Use a profile"), self.folder, dialogs.SETTINGS):
            self._attempt(lambda: self._choose(load_profile(path)))

    def _save_profile(self) -> None:
        def save(path: Path) -> None:
            profile = self._columns.confirmed()
            with saving(path, ProfileTable) as scratch:
                earlier = read_text(path) if path.exists() else ""
                scratch.write_text(toml_text(profile.to_mapping(), earlier), encoding="utf-8")

        proposal = self.folder / "profile.toml"
        dialogs.save_as(
            self,
            tr("Save the profile"),
            proposal,
            dialogs.SETTINGS,
            lambda path: self._attempt(lambda: save(path)),
        )

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except LabtoolError as error:
            tell(self, explained(error))
