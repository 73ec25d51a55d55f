"""The pane beside the main plot, where the operator picks what else to watch."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QFormLayout,
    QPlainTextEdit,
    QScrollArea,
    QStackedWidget,
    QWidget,
)

from labtool.gui.forms.layout import FLUSH, vbox
from labtool.gui.live.charts import ChannelChart, Chart
from labtool.gui.live.scales import Scale, channel_scale, clock, strain_scale
from labtool.gui.live.session import LiveSession
from labtool.gui.widgets import Label
from labtool.measurements import Role
from labtool.recording.events import Event


class ChannelTable(QScrollArea):
    """The latest value of every channel."""

    def __init__(self, session: LiveSession, scales: dict[str, Scale]) -> None:
        super().__init__(widgetResizable=True)
        self._session = session
        self._values = [(Label(scale=1.2, bold=True), scale) for scale in scales.values()]
        content = QWidget()
        form = QFormLayout(content)
        for name, (value, _) in zip(scales, self._values, strict=True):
            value.setAlignment(Qt.AlignmentFlag.AlignRight)
            form.addRow(Label(name, scale=1.2), value)
        self.setWidget(content)

    def refresh(self) -> None:
        latest = self._session.readings.latest[1:]
        for (label, scale), value in zip(self._values, latest, strict=True):
            label.setText(scale.text(value))


class SidePane(QWidget):
    """Only the view that shows is redrawn."""

    def __init__(self, session: LiveSession, load: Scale) -> None:
        super().__init__()
        self._session = session
        self.picker = QComboBox()
        self.picker.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.stack = QStackedWidget()
        self.picker.currentIndexChanged.connect(self.stack.setCurrentIndex)
        rig = session.readings.rig
        scales = {name: channel_scale(setup, load) for name, setup in rig.channels.items()}
        if (gauges := list(rig.with_role(Role.STRAIN))) and rig.with_role(Role.LOAD):
            self._add(
                "Strains against load", ChannelChart(session, gauges, strain_scale(), against=load)
            )
        for scale in dict.fromkeys(scales.values()):
            names = [name for name in scales if scales[name] == scale]
            self._add(f"{scale.label} against time", ChannelChart(session, names, scale))
        self._add("All channels", ChannelTable(session, scales))
        self.log = QPlainTextEdit(readOnly=True, maximumBlockCount=1000)
        self.log.setAcceptDrops(False)
        self._add("Notes and events", self.log)
        vbox(self.picker, (self.stack, 1), on=self, margins=FLUSH, spacing=2)

    def _add(self, title: str, view: QWidget) -> None:
        self.stack.addWidget(view)
        self.picker.addItem(title)

    def show_next(self) -> None:
        self.picker.setCurrentIndex((self.picker.currentIndex() + 1) % self.picker.count())

    def add_event(self, event: Event) -> None:
        began = self._session.update.began
        when = clock(event.time - began) if began is not None and event.time >= began else "before"
        self.log.appendPlainText(f"{when}  {'ALARM: ' if event.alarm else ''}{event.message}")

    def restart(self) -> None:
        for chart in self.findChildren(Chart):
            chart.restart()

    def refresh(self) -> None:
        if isinstance(view := self.stack.currentWidget(), Chart | ChannelTable):
            view.refresh()
