"""Everything on screen for one test, from the first live value to its result."""

from collections import deque

from PySide6.QtCore import Signal
from PySide6.QtGui import (
    QColor,
    QKeySequence,
    QPainter,
    QPaintEvent,
    QPen,
    QResizeEvent,
    QShortcut,
)
from PySide6.QtWidgets import QApplication, QSizePolicy, QWidget

from labtool.acquisition.client import Acquisition
from labtool.acquisition.preflight import pre_test_warnings
from labtool.gui.background import Worker
from labtool.gui.forms.dialogs import view
from labtool.gui.forms.layout import FLUSH, SPARE, hbox, vbox
from labtool.gui.live.bars import AlarmBar, ProgrammeBar, StatusBar, WholeBanner
from labtool.gui.live.charts import Chart, SidePane, SouthwellChart, main_chart
from labtool.gui.live.controls import (
    Controls,
    JackHandle,
    ShortcutsFirst,
    TypedReadings,
    mouse_button,
)
from labtool.gui.live.messages import headline
from labtool.gui.live.options import RunOptions
from labtool.gui.live.readouts import LargeMessage, ReadoutPanel
from labtool.gui.live.result import Conclusion, ResultCard, conclude
from labtool.gui.live.scales import load_scale
from labtool.gui.live.session import LiveSession
from labtool.gui.remedies import explained
from labtool.gui.theme import FILLS, Tone
from labtool.notices import Notice, gravest_first
from labtool.present.words import tr, worded
from labtool.recording.events import Event

_WARNINGS_SHOWN = 3
_TALL = 520  # pixels of height from which two plots fit beside the main one


def _listed(notices: list[Notice], sign: str) -> str:
    lines = [f"{sign} {explained(notice)}" for notice in notices[:_WARNINGS_SHOWN]]
    more = len(notices) - len(lines)
    return "\n".join([*lines, tr("And {count} more.", count=more)] if more else lines)


class LiveScreen(QWidget):
    """Lays out the parts of the Test page, and refreshes them from the session."""

    needs_attention = Signal()  # an alarm or a warning must not go unseen on another page
    concluded = Signal()
    review_requested = Signal()
    next_specimen_requested = Signal()

    def __init__(self, acquisition: Acquisition, plan: RunOptions) -> None:
        super().__init__()
        self.plan = plan
        self.result: Conclusion | None = None
        self.session = session = LiveSession(acquisition, self, zero=plan.zero)
        self._worker = Worker(self)
        load = load_scale(session.expected_load)
        self.alarms = AlarmBar()
        self.headline = LargeMessage()
        self._matter: object = None  # of the headline
        self.warnings, self.faults = WholeBanner(1.15), WholeBanner(1.5)
        self.programme = ProgrammeBar(session, load)
        self.readouts = ReadoutPanel(session, load)
        self.result_card = ResultCard()
        self.chart = main_chart(session, load)
        self.southwell = SouthwellChart(session, load)
        self.views = SidePane(session, load)
        # Curves take turns, one a frame, so that none holds up the read-outs.
        self._turns: deque[Chart | SidePane | None] = deque(
            [self.chart, None, self.views, self.chart, None, self.southwell]
        )
        self.controls = Controls(session, load)
        self.typed = TypedReadings(session) if acquisition.rig.manual_channels else None
        self.jack = JackHandle(plan.jack) if plan.jack else None
        self.status = StatusBar(session)
        self._onward = self._onward_buttons()
        self._lay_out()
        notices = gravest_first(pre_test_warnings(acquisition.rig, acquisition.specimen))
        self.warnings.say(_listed(notices, "⚠"), Tone.WARNING)
        if self.typed:
            self.controls.unlogged_readings = self.typed.has_text
        self.alarms.changed.connect(self.update)
        QShortcut(QKeySequence("Ctrl+T"), self).activated.connect(self.views.show_next)
        ShortcutsFirst(self)
        session.updated.connect(self.refresh)
        session.ended.connect(self._conclude)

    def _onward_buttons(self) -> QWidget:
        self.sheet_button = mouse_button(tr("Open the sheet"), self._open_sheet)
        self.review_button = mouse_button(
            tr("Review and save the sheet"), self.review_requested.emit, primary=True
        )
        self.next_button = mouse_button(
            tr("Next specimen  (F8)"), self.next_specimen_requested.emit
        )
        row = QWidget()
        hbox(self.review_button, self.sheet_button, self.next_button, SPARE, on=row, margins=FLUSH)
        return row

    def _lay_out(self) -> None:
        side = QWidget()
        vbox((self.southwell, 10), (self.views, 11), on=side, margins=FLUSH)
        middle = ((self.readouts, 24), (self.result_card, 31), (self.chart, 47), (side, 29))
        for part, _ in middle:
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.controls.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        above = (self.alarms, (self.headline, 2), self.faults, self.warnings, (self.programme, 1))
        below = (self.typed, self.controls, self._onward, self.status)
        vbox(*above, (hbox(*middle), 14), *below, on=self)
        if self.jack:
            self.controls.hold(self.jack, beside=True)
        self.result_card.hide()
        self._onward.hide()

    def refresh(self) -> None:
        update = self.session.update
        if update.reset:
            self.chart.restart()
            self.views.restart()
        for event in update.events:
            self._show_event(event)
        self._work_the_jack()
        news = headline(self.session)
        earlier, self._matter = self._matter, news.matter
        if news.tone is not Tone.PLAIN and news.matter != earlier:
            QApplication.beep()
            self.needs_attention.emit()
        self.warnings.setVisible(self.session.in_standby and bool(self.warnings.text()))
        self.faults.say(
            _listed(gravest_first(self.session.health.faults.values()), "✕"), Tone.ALARM
        )
        self.headline.say(news.text, news.tone)
        for part in (self.readouts, self.programme, self.controls, self.status):
            part.refresh()
        self.chart.move_marker()
        for _ in range(len(self._turns) if update.ended else 1):
            if plot := self._turns[0]:
                plot.refresh()
            self._turns.rotate(-1)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.southwell.setVisible(self.session.column is not None and self.height() >= _TALL)
        if self.jack:
            self.controls.hold(self.jack, beside=self.controls.has_room_for(self.jack))

    def paintEvent(self, event: QPaintEvent) -> None:
        """An alarm frames the whole page, to be seen from the corner of an eye."""
        if not self.alarms.isHidden():
            with QPainter(self) as painter:
                painter.setPen(QPen(QColor(FILLS[Tone.ALARM][0]), 14))
                painter.drawRect(self.rect())

    def finish(self) -> None:
        """Wait for a sheet that is being saved."""
        self._worker.finish()

    def _show_event(self, event: Event) -> None:
        self.views.add_event(event)
        self.status.last_event.say(worded(event.message).partition("\n")[0], Tone.QUIET)
        if event.alarm:
            self.alarms.latch(event)
        if event.alarm or event.code == "record":
            self.needs_attention.emit()

    def _work_the_jack(self) -> None:
        jack = self.plan.jack
        if not (jack and self.jack):
            return
        if self.plan.unattended and self.session.update.zeroed and not jack.worked:
            self.jack.run.click()
        if jack.finished:
            self.session.stop()

    def _conclude(self) -> None:
        folder, sheet = self.session.acquisition.folder, self.plan.sheet
        self.controls.log_note()
        for row in (self.typed, self.controls):
            if row:
                row.hide()
        self.alarms.clear("fracture")
        self.headline.say(tr("Working out the result…"))
        self._worker.run(lambda: conclude(folder, sheet), self._show_result, self._fail)

    def _fail(self, message: str) -> None:
        self._show_result(Conclusion.failure(self.session.acquisition.folder, message))

    def _show_result(self, result: Conclusion) -> None:
        self.result = result
        self.headline.say(*result.headline)
        self.result_card.show_result(result)
        self.readouts.hide()
        self.result_card.show()
        self.sheet_button.setVisible(result.sheet is not None)
        self._onward.show()
        self.concluded.emit()

    def _open_sheet(self) -> None:
        if self.result and self.result.sheet:
            view(self, self.result.sheet)
