"""What the operator can do. No single key zeroes, starts or stops anything."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QButtonGroup, QHBoxLayout, QLineEdit, QWidget

from labtool import units
from labtool.acquisition.update import State
from labtool.config.sensors import amount_in
from labtool.errors import LabtoolError
from labtool.gui.forms.layout import FLUSH, hbox, vbox
from labtool.gui.forms.problems import plain_words
from labtool.gui.forms.typed_numbers import as_stored
from labtool.gui.live.scales import Scale
from labtool.gui.live.session import LiveSession
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.gui.widgets import Button, Label, ask, key_name, scale_font, tell
from labtool.present.numbers import given, joined
from labtool.present.words import tr, tr_in
from labtool.recording.folder import add_late_note
from labtool.simulation.jack import Jack

_FIELDS_IN_A_ROW = 4
_NOTE_LETTERS = 20


def mouse_button(
    text: str, action: Callable[[], object], keys: str = "", *, primary: bool = False
) -> Button:
    """A button that never holds the focus, so that Space or Enter cannot press it."""
    button = Button(f"{text}  ({key_name(keys)})" if keys else text, action, primary=primary)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scale_font(button, 1.15)
    if keys:
        shortcut = QShortcut(QKeySequence(keys), button, autoRepeat=False)
        shortcut.activated.connect(button.click)
    return button


class ShortcutsFirst(QObject):
    """Lets the page's keys through its text fields, which take Ctrl+E, K and D for editing."""

    def __init__(self, page: QWidget) -> None:
        super().__init__(page)
        self._keys = [shortcut.key() for shortcut in page.findChildren(QShortcut)]
        for widget in page.findChildren(QWidget):
            if widget.focusPolicy() != Qt.FocusPolicy.NoFocus:
                widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        return QKeySequence(event.keyCombination()) in self._keys


class Controls(QWidget):
    """Zero, Start, Stop and the field for notes."""

    def __init__(self, session: LiveSession, load: Scale) -> None:
        super().__init__()
        self._session, self._load = session, load
        self.zero_button = mouse_button(tr_in("button, a verb", "Zero"), self._zero, "Ctrl+0")
        self.start_button = mouse_button(
            tr_in("button, a verb", "Start"), self._start, "Ctrl+R", primary=True
        )
        self.stop_button = mouse_button(tr_in("button, a verb", "Stop…"), self._stop, "Ctrl+E")
        hint = tr("Type a note ({keys}); Enter logs it with the time", keys=key_name("Ctrl+N"))
        self.note = QLineEdit(placeholderText=hint)
        self.note.setMaxLength(1000)
        self.note.setAcceptDrops(False)
        scale_font(self.note, 1.15)
        self.note.returnPressed.connect(self.log_note)
        session.ending.connect(self.log_note)
        self.unlogged_readings: Callable[[], bool] = lambda: False
        QShortcut(QKeySequence("Ctrl+N"), self).activated.connect(self.note.setFocus)
        self.row = hbox(self.zero_button, self.start_button, self.stop_button, (self.note, 1))
        self._rows = vbox(self.row, on=self, margins=FLUSH)

    def has_room_for(self, extra: QWidget) -> bool:
        """Return whether `extra` fits into the row, and leaves enough of it for a note."""
        parts = (self.zero_button, self.start_button, self.stop_button, extra)
        note = _NOTE_LETTERS * self.note.fontMetrics().horizontalAdvance("n")
        return sum(part.sizeHint().width() for part in parts) + note <= self.width()

    def hold(self, extra: QWidget, *, beside: bool) -> None:
        """Show `extra` at the end of the row, or in a row of its own."""
        for layout in (self.row, self._rows):
            layout.removeWidget(extra)
        (self.row if beside else self._rows).addWidget(extra)

    def refresh(self) -> None:
        session = self._session
        ready = session.in_standby and not session.update.zeroing
        self.zero_button.setEnabled(ready)
        self.start_button.setEnabled(session.in_standby)
        self.stop_button.setEnabled(session.under_way and not session.stopping)

    def _loaded(self) -> str:
        load = self._load.text(self._session.readings.present.load)
        return tr("The load reads {load}.", load=load)

    def _zero(self) -> None:
        if not self._session.seems_loaded:
            self._session.zero()
            return
        question = " ".join((self._loaded(), tr("Zero only if the specimen carries no load.")))
        ask(self, question, {tr("It is unloaded: zero"): self._session.zero})

    def _start(self) -> None:
        session = self._session
        if not (session.may_zero and session.needs_zero):
            session.start()
        elif session.seems_loaded:
            actions: dict[str, Callable[[], object]] = {
                tr("It is unloaded: zero"): self._zero_and_start,
                tr("Do not zero"): session.start,
            }
            ask(self, " ".join((self._loaded(), tr("Zero the rig before starting?"))), actions)
        else:
            self._zero_and_start()

    def _zero_and_start(self) -> None:
        self._session.zero()
        self._session.start()

    def _stop(self) -> None:
        question: str = tr("Stop the test and close its recording?")
        if self._session.seems_loaded and not self._session.fractured:
            question += f"\n\n{self._loaded()}"
        if self.unlogged_readings():
            question += "\n\n" + tr("The readings that you have typed are not logged yet.")
        ask(self, question, {tr("Stop the test"): self._session.stop}, safe=tr("Go on testing"))

    def log_note(self) -> None:
        """Log what stands in the field for notes, even if the test has ended meanwhile."""
        session, text = self._session, self.note.text().strip()
        if text and session.update.state is State.FINISHING:
            return  # the recorder may take no more, so this waits for the end
        try:
            if text and session.update.ended:
                add_late_note(session.acquisition.folder, session.update.now, text)
            elif text:
                session.acquisition.note(text)
        except LabtoolError as error:
            tell(
                self,
                tr("This note was not saved: {note}\n\n{cause}", note=text, cause=explained(error)),
            )
        self.note.clear()


class TypedReadings(QWidget):
    """A field for each dial gauge. Enter moves on, and after the last field logs them as a row."""

    def __init__(self, session: LiveSession) -> None:
        super().__init__()
        self._session = session
        self._channels = session.readings.rig.manual_channels
        self.fields: dict[str, QLineEdit] = {}
        self.message = Label(wrap=True)
        rows = vbox(on=self, margins=FLUSH)
        for number, (name, setup) in enumerate(self._channels.items()):
            if number % _FIELDS_IN_A_ROW == 0:
                rows.addLayout(row := QHBoxLayout())
            self.fields[name] = field = QLineEdit(maxLength=30)
            field.setMaximumWidth(130)
            scale_font(field, 1.4)
            field.returnPressed.connect(self._enter)
            unit = setup.unit or tr("as read")
            row.addWidget(Label(f"{name[:24]} ({unit})", scale=1.15))
            row.addWidget(field)
        row.addWidget(mouse_button(tr("Log readings"), self._log))
        row.addWidget(mouse_button(tr("Undo last"), self._withdraw))
        row.addWidget(self.message, 1)
        self.setFocusProxy(next(iter(self.fields.values())))
        QShortcut(QKeySequence("Ctrl+D"), self).activated.connect(self.setFocus)

    def has_text(self) -> bool:
        """Return whether a reading has been typed and not logged."""
        return any(field.text().strip() for field in self.fields.values())

    def _enter(self) -> None:
        fields = list(self.fields.values())
        following = fields[fields.index(self.sender()) + 1 :]  # type: ignore[arg-type]
        if following:
            following[0].setFocus()
        else:
            self._log()

    def _log(self) -> None:
        values = {}
        for name, field in self.fields.items():
            try:
                if field.text().strip():
                    values[name] = self._read(as_stored(field.text()), self._channels[name].unit)
            except units.UnitError as error:
                self.message.say(f"{name}: {plain_words(error)}", Tone.ALARM)
                field.setFocus()
                field.selectAll()
                return
        if not values:
            return
        self._session.start()
        self._session.acquisition.enter_readings(values)
        self.message.say(tr("Logged {values}", values=joined(map(given, values.values()))))
        for field in self.fields.values():
            field.clear()
        self.setFocus()

    def _withdraw(self) -> None:
        self._session.acquisition.withdraw_readings()
        self.message.say("")

    @staticmethod
    def _read(text: str, unit: str | None) -> float:
        number, typed_unit = units.split_quantity(text)
        return amount_in(text, unit or "") if typed_unit else number


class JackHandle(QWidget):
    """The buttons that work the simulated jack."""

    def __init__(self, jack: Jack) -> None:
        super().__init__()
        self.pump = mouse_button(
            tr_in("button of the jack, a verb", "Pump"), lambda: jack.pump(jack.usual_rate), "Up"
        )
        self.hold = mouse_button(
            tr_in("button of the jack, a verb", "Hold"), lambda: jack.pump(0), "Esc"
        )
        self.release = mouse_button(
            tr_in("button of the jack, a verb", "Release"),
            lambda: jack.pump(-3 * jack.usual_rate),
            "Down",
        )
        self.run = mouse_button(tr_in("button of the jack, a verb", "Let it run"), jack.run)
        group = QButtonGroup(self)
        layout = hbox(Label(tr("Simulated jack"), bold=True), on=self, margins=(12, 0, 0, 0))
        for button in (self.pump, self.hold, self.release, self.run):
            button.setCheckable(True)
            group.addButton(button)
            layout.addWidget(button)
        self.hold.setChecked(True)
