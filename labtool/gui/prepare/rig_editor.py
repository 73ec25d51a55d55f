"""The rig form: a list of instruments and channels with live values, and the chosen one's keys."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor, QHideEvent, QShowEvent
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from drivers.ports import SerialPort, serial_ports
from labtool.config.refusals import Place, SettingError
from labtool.config.rig import ChannelSetup, InstrumentSetup, Rig
from labtool.config.sensors import Sensor
from labtool.gui import theme
from labtool.gui.background import Worker
from labtool.gui.forms.editor import Editor
from labtool.gui.forms.figures import Messages
from labtool.gui.forms.form import Complaint, field_label
from labtool.gui.forms.layout import Scrolling, card, hbox, stacked
from labtool.gui.forms.problems import summary
from labtool.gui.forms.tables import TextTable
from labtool.gui.prepare.calibration_dialog import CalibrationDialog
from labtool.gui.prepare.connection import Connection
from labtool.gui.prepare.rig_draft import CHANNELS, INSTRUMENTS, RigDraft
from labtool.gui.prepare.rig_overview import OverviewLine, findings, overview
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, ask, tell


class RigEditor(Editor[Rig]):
    """The rig's instruments and channels in a list, beside the form of the chosen one."""

    draft: RigDraft

    def __init__(self) -> None:
        super().__init__(RigDraft())
        self.place: Place = ()
        self._calibrating = False
        self.connection = Connection(self)
        self.list = TextTable(["", "Reading", "Value, not zeroed"], numbers=(1, 2))
        self.status = Messages()
        self.check_button = Button("Check connection", self._toggle_check)
        self._remove_button = Button("Remove", self._ask_to_remove)
        self._lines: list[OverviewLine] = []
        self._pane = Scrolling(QWidget())
        self._lay_out()
        self._worker = Worker(self)
        self._port_timer = QTimer(self, interval=3000)
        self._port_timer.timeout.connect(self._look_for_ports)
        self.list.itemSelectionChanged.connect(self._follow_selection)
        self.connection.updated.connect(self._show_connection)
        theme.themes().changed.connect(self._fill_list)
        self.select(())

    def _lay_out(self) -> None:
        status = Scrolling(stacked(self.status))
        status.setFixedHeight(6 * self.fontMetrics().lineSpacing())
        left = QGridLayout()
        left.addWidget(Button("Add instrument", lambda: self.select(self.draft.add_instrument())))
        left.addWidget(Button("Add channel", lambda: self.select(self.draft.add_channel())), 0, 1)
        left.addWidget(self._remove_button, 0, 2)
        for row, widget in enumerate((self.list, self.check_button, status), start=1):
            left.addWidget(widget, row, 0, 1, 3)
        both = hbox((left, 4), (self._pane, 5))
        self.body.addLayout(both, 1)

    def select(self, place: Place) -> None:
        """Show the keys of one instrument or channel, or with () those of the whole rig."""
        self.place, self.forms = place, []
        self._pane.hold(stacked(*self._cards(place)))
        self._remove_button.setEnabled(bool(place))
        self.refresh()

    def refresh(self) -> None:
        if self.place and self.place[1] not in self.draft.names(str(self.place[0])):
            self.select(())
            return
        # Following the typing would open every half-written address on the way.
        if self.connection.rig not in (None, self.draft.value) and not self._calibrating:
            self.connection.stop()
        super().refresh()
        self._show_connection()

    def places_out_of_sight(self) -> list[Place]:
        return [(g, name) for g in (INSTRUMENTS, CHANNELS) for name in self.draft.names(g)]

    def calibrate(self) -> CalibrationDialog | None:
        """Open the dialog that calibrates the chosen channel, unless something is in the way."""
        name = str(self.place[1])
        try:
            rig = self.draft.for_calibrating(name)
        except SettingError as error:
            tell(self, f"Mend this first:\n{summary(error)}")
            return None

        def use(calibrated: ChannelSetup) -> None:
            self.draft.calibrated(name, calibrated)
            self.refresh()
            self.save()

        if not self.connection.start(rig):
            return None
        self._calibrating = True
        setup = rig.channels[name].model_copy(update={"role": self.draft.role(self.place)})
        dialog = CalibrationDialog(self, self.connection, name, setup, use)
        dialog.finished.connect(self._end_calibrating)
        dialog.open()
        return dialog

    def _end_calibrating(self) -> None:
        self._calibrating = False

    def _cards(self, place: Place) -> list[QWidget]:
        if not place:
            return [card("Whole rig", self.form((), Rig, elsewhere=(INSTRUMENTS, CHANNELS)))]
        if place[0] == INSTRUMENTS:
            return [card("Instrument", self._name_row(), self.form(place, InstrumentSetup))]
        channel = self.form(place, ChannelSetup, elsewhere=("sensor",))
        calibrate = Button("Calibrate with known values…", self.calibrate)
        return [
            card("Channel", self._name_row(), channel),
            card("Sensor", calibrate, self.form((*place, "sensor"), Sensor)),
        ]

    def _name_row(self) -> QWidget:
        row = QWidget()
        self.name_edit, self.name_complaint = QLineEdit(str(self.place[1])), Complaint()
        self.name_edit.setAccessibleName("Name")
        self.name_edit.editingFinished.connect(self._rename)
        layout = QGridLayout(row)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(field_label("Name"))
        layout.addWidget(self.name_edit, 0, 1)
        layout.addWidget(self.name_complaint, 1, 1)
        return row

    def _rename(self) -> None:
        name = self.name_edit.text().strip()
        self.name_complaint.complain("")
        if self.place and name != self.place[1] and self.name_edit.isModified():
            try:
                self.select(self.draft.rename(self.place, name))
            except ValueError as error:
                self.name_complaint.complain(str(error))
            else:
                self.focus_first_field()

    def _ask_to_remove(self) -> None:
        place = self.place
        ask(self, f"Remove {place[1]} from the rig?", {"Remove": lambda: self.edit(place, None)})

    def _follow_selection(self) -> None:
        rows = self.list.selectionModel().selectedRows()
        place = self._lines[rows[0].row()].place if rows else None
        if place is not None and place != self.place:
            self.select(place)

    def _fill_list(self) -> None:
        self._lines = overview(self.draft, self.connection.report)
        look = theme.current()
        is_live = self.connection.report is not None
        self.list.horizontalHeader().setVisible(is_live)
        self.list.setColumnHidden(2, not is_live)
        self.list.blockSignals(True)
        self.list.fill([(_title(line), line.raw, line.value) for line in self._lines])
        for row, line in enumerate(self._lines):
            heading = line.place is None
            colour = look.tone_text[Tone.ALARM] if line.faulty else look.text
            for cell in (self.list.cell(row, column) for column in range(3)):
                cell.setForeground(QColor(look.muted if heading else colour))
                usable = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
                cell.setFlags(Qt.ItemFlag.NoItemFlags if heading else usable)
            if line.place == self.place:
                self.list.selectRow(row)
        self.list.blockSignals(False)

    def _toggle_check(self) -> None:
        if self.connection.rig is not None:
            self.connection.stop()
        elif self.draft.value is not None:
            self.connection.start(self.draft.value)

    def _show_connection(self) -> None:
        self._fill_list()
        running, report = self.connection.rig is not None, self.connection.report
        self.check_button.setText("Stop checking" if running else "Check connection")
        self.check_button.setEnabled(running or self.draft.value is not None)
        if self.connection.failure:
            self.status.fill([(self.connection.failure, Tone.ALARM)])
        elif report is not None and report.settled:
            self.status.fill(findings(report))
        else:
            idle = "The check opens the instruments and shows live values. Nothing is recorded."
            self.status.fill([("Connecting…" if running else idle, Tone.QUIET)])

    def showEvent(self, event: QShowEvent) -> None:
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


def _title(line: OverviewLine) -> str:
    return f"{'   ' if line.place else ''}{'⚠ ' if line.faulty else ''}{line.name}"
