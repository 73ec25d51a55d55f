"""The rig: its instruments and channels with live values, above the form of the chosen one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QWidget

from drivers.ports import SerialPort, serial_ports
from labtool.config.refusals import Place, SettingError
from labtool.config.rig import ChannelSetup, InstrumentSetup, Rig
from labtool.config.sensors import Sensor
from labtool.errors import LabtoolError
from labtool.gui import theme
from labtool.gui.background import Worker
from labtool.gui.forms.editor import Editor, EditorDialog
from labtool.gui.forms.figures import Messages
from labtool.gui.forms.form import Fold, Form, NameRow
from labtool.gui.forms.layout import (
    FLUSH,
    SPARE,
    Abreast,
    Scrolling,
    card,
    discard,
    hbox,
    stacked,
    vbox,
)
from labtool.gui.forms.problems import plain_words, summary
from labtool.gui.prepare.connection import Connection
from labtool.gui.prepare.rig_draft import CHANNELS, INSTRUMENTS, RigDraft
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, ask, tell
from labtool.notices import Notice
from labtool.present.calibration import sensor_text
from labtool.present.words import tr

if TYPE_CHECKING:
    from labtool.gui.prepare.calibration_dialog import CalibrationDialog

_OF_CHANNEL = ("role", "instrument", "input", "unit", "manual")
_OF_SENSOR = ("library", "sensor")


class RigEditor(Editor[Rig]):
    """The rig's instruments and its table of channels, above the form of the chosen one."""

    draft: RigDraft

    def __init__(self) -> None:
        super().__init__(RigDraft())
        self.place: Place = ()
        self._calibrating = False
        self._notices: Sequence[Notice] = ()
        self.connection = Connection(self)
        self._worker = Worker(self)
        self._port_timer = QTimer(self, interval=3000)
        self._port_timer.timeout.connect(self._look_for_ports)
        self.file_changed.connect(self._show_first_channel)

    def lay_out(self, body: QBoxLayout) -> None:
        from labtool.gui.prepare.rig_table import InstrumentTiles, RigTable

        self.instruments, self.table, self.status = InstrumentTiles(), RigTable(), Messages()
        tip = tr("Opens the instruments and shows live values. Nothing is recorded.")
        self.check_button = Button(tr("Check connection"), self._toggle_check, tooltip=tip)
        self._details = self._new_details()
        for chooser in (self.instruments, self.table):
            chooser.chosen.connect(self.select)
        self.connection.updated.connect(self._show_connection)
        theme.themes().changed.connect(self._show_connection)
        tools = hbox(
            Button(tr("Add instrument"), lambda: self.select(self.draft.add_instrument())),
            Button(tr("Add channel"), lambda: self.select(self.draft.add_channel())),
            SPARE,
            Button(tr("Sensor library…"), self.open_library),
            self.check_button,
        )
        parts = (self.instruments, tools, self.table, self.status, self._details, SPARE)
        self._page = vbox(*parts, on=(page := QWidget()), margins=FLUSH)
        body.addWidget(Scrolling(page), 1)

    def heading(self) -> str:
        return str(self.draft.get(("name",)) or tr("Rig"))

    def select(self, place: Place) -> None:
        """Show the keys of one instrument or channel, or with () those of the whole rig."""
        self.place = place
        if self.is_built:
            old, self._details = self._details, self._new_details()
            self._page.insertWidget(self._page.indexOf(old), self._details)
            discard(old)
        self.refresh()

    def _new_details(self) -> QWidget:
        self.forms = []
        self._amplifier: Form | None = None
        return Abreast(*map(stacked, self._cards(self.place)))

    def _show_first_channel(self) -> None:
        if not self.place and (names := self.draft.names(CHANNELS)) and self.draft.value:
            self.select((CHANNELS, names[0]))

    def flag(self, notices: Sequence[Notice]) -> None:
        """Mark in the table the channels that these warnings concern."""
        self._notices = notices
        if self.is_built:
            self._show_connection()

    def refresh(self) -> None:
        if self.place and self.place[1] not in self.draft.names(str(self.place[0])):
            self.select(())
            return
        # Following the typing would open every half-written address on the way.
        if self.connection.rig not in (None, self.draft.value) and not self._calibrating:
            self.connection.stop()
        super().refresh()

    def draw(self) -> None:
        if self.place[:1] == (CHANNELS,):
            self._follow_input()
            self._describe_sensor()
        super().draw()
        self._details.show()  # only now, so that its rows are laid out once
        self._show_connection()

    def places_out_of_sight(self) -> list[Place]:
        return [(g, name) for g in (INSTRUMENTS, CHANNELS) for name in self.draft.names(g)]

    def calibrate(self) -> CalibrationDialog | None:
        """Open the dialog that calibrates the chosen channel, unless something is in the way."""
        from labtool.gui.prepare.calibration_dialog import CalibrationDialog

        name = str(self.place[1])
        try:
            rig = self.draft.for_calibrating(name)
        except SettingError as error:
            tell(self, tr("Mend this first:\n{problem}", problem=summary(error)))
            return None

        def use(calibrated: ChannelSetup, raw_unit: str | None) -> None:
            try:
                self.draft.calibrated(name, calibrated, raw_unit)
            except LabtoolError as error:
                kept = tr("The library could not take the calibration, so only this rig has it.")
                tell(self, f"{kept}\n\n{plain_words(error)}")
            self.refresh()
            self.save()

        if not self.connection.start(rig):
            return None
        self._calibrating = True
        own = {"role": self.draft.role(self.place), "library": self.draft.linked().get(name)}
        setup = rig.channels[name].model_copy(update=own)
        # An unfinished sensor has a stand-in for a curve, which is no old calibration.
        before = setup if self.draft.sensor(name) == setup.sensor else None
        dialog = CalibrationDialog(self, self.connection, name, setup, before, use)
        dialog.finished.connect(self._end_calibrating)
        dialog.open()
        return dialog

    def _end_calibrating(self) -> None:
        self._calibrating = False

    def open_library(self) -> EditorDialog | None:
        """Open the sensor library, at the chosen channel's sensor if that is in it."""
        from labtool.gui.prepare.library import edit_library

        linked = self.draft.linked()

        def follow(renamed: dict[str, str]) -> None:
            self.draft.follow_library({n: renamed.get(old, old) for n, old in linked.items()})
            self.refresh()

        try:
            chosen = self.place[:1] == (CHANNELS,) and linked.get(str(self.place[1]))
            return edit_library(self, chosen or None, follow)
        except LabtoolError as error:
            tell(self, plain_words(error))
            return None

    def _add_to_library(self) -> None:
        try:
            self.draft.add_to_library(str(self.place[1]))
        except LabtoolError as error:
            tell(self, plain_words(error))
        else:
            self.refresh()
            self.open_library()

    def _cards(self, place: Place) -> list[QWidget]:
        if not place:
            main = self.form((), Rig, elsewhere=(INSTRUMENTS, CHANNELS, "fracture"))
            return [card(tr("Whole rig"), main), card("", self.form((), Rig, only=("fracture",)))]
        self.name_row = NameRow(str(place[1]), self._rename)
        remove = Button(tr("Remove"), self._ask_to_remove)
        hbox((self.name_row, 1), remove, on=(name := QWidget()), margins=FLUSH, spacing=4)
        if place[0] == INSTRUMENTS:
            first = ("driver", "port", "resource", "host", "preset", "baud", "rate", "interval")
            main = self.form(place, InstrumentSetup, only=first)
            rest = self.form(place, InstrumentSetup, elsewhere=first)
            return [card(tr("Instrument"), name, main), card(tr("Its settings"), rest)]
        channel: Any = partial(self.form, place, ChannelSetup)
        main, rest = channel(only=_OF_CHANNEL), channel(elsewhere=(*_OF_CHANNEL, *_OF_SENSOR))
        self._amplifier_box = vbox(on=(amplifier := QWidget()), margins=FLUSH)
        self._about_sensor = Messages()
        self._keep_button = Button(tr("Add to the library"), self._add_to_library)
        calibrate = Button(tr("Calibrate…"), self.calibrate)
        hbox(calibrate, self._keep_button, SPARE, on=(tools := QWidget()), margins=FLUSH)
        sensor = (channel(only=("library",)), self._about_sensor, tools)
        more = Fold(tr("Sign, zero and alarm limit"), rest, opened=rest.holds_values())
        return [
            card(tr("Channel"), name, main, amplifier, more),
            card(tr("Sensor"), *sensor, self.form((*place, "sensor"), Sensor)),
        ]

    def _follow_input(self) -> None:
        """Show the amplifier's own keys for the channel's input, such as its circuit and range."""
        found = self.draft.input_table(self.place)
        if self._amplifier and (not found or found[0] != self._amplifier.place):
            self.forms.remove(self._amplifier)
            discard(self._amplifier)
            self._amplifier = None
        if found and not self._amplifier:
            self._amplifier = self.form(*found)
            self._amplifier_box.addWidget(self._amplifier)

    def _describe_sensor(self) -> None:
        from labtool.gui.prepare.library import due_state

        linked = bool(self.draft.get((*self.place, "library")))
        sensor = self.draft.sensor(str(self.place[1]))
        lines = []
        if linked and sensor:
            about = (sensor_text(sensor), sensor.model, sensor.serial)
            lines = [(" · ".join(filter(None, about)), Tone.PLAIN), due_state(sensor)]
        self._about_sensor.fill(lines)
        self._keep_button.setHidden(linked)

    def _rename(self, name: str) -> None:
        self.select(self.draft.rename(self.place, name))
        self.focus_first_field()

    def _ask_to_remove(self) -> None:
        place = self.place
        question = tr("Remove {name} from the rig?", name=place[1])
        ask(self, question, {tr("Remove"): lambda: self.edit(place, None)})

    def _toggle_check(self) -> None:
        if self.connection.rig is not None:
            self.connection.stop()
        elif self.draft.value is not None:
            self.connection.start(self.draft.value)

    def _show_connection(self) -> None:
        from labtool.gui.prepare.rig_overview import findings

        running, report = self.connection.rig is not None, self.connection.report
        self.instruments.show_rig(self.draft, report, self.place)
        notices = (*self._notices, *(report.warnings if report else ()))
        self.table.show_rig(self.draft, report, notices, self.place)
        self.check_button.setText(tr("Stop checking") if running else tr("Check connection"))
        self.check_button.setEnabled(running or self.draft.value is not None)
        if self.connection.failure:
            self.status.fill([(self.connection.failure, Tone.ALARM)])
        elif report is not None and report.settled:
            self.status.fill(findings(report))
        else:
            self.status.fill([(tr("Connecting…"), Tone.QUIET)] if running else [])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._look_for_ports()
        self._port_timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        self._port_timer.stop()

    def _look_for_ports(self) -> None:
        self._worker.run_latest(serial_ports, self._list_ports, lambda _: None)

    def _list_ports(self, found: list[SerialPort]) -> None:
        ports = tuple((port.device, f"{port.device}  {port.description}".strip()) for port in found)
        if ports != self.draft.ports:
            self.draft.ports = ports
            self.refresh()
