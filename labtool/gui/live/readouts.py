"""Numbers that can be read from across the room. They grow with the window."""

import math
import re

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from labtool.gui import theme
from labtool.gui.forms.layout import FLUSH, hbox, vbox
from labtool.gui.forms.offered_units import in_us_units
from labtool.gui.live.charts import response_of
from labtool.gui.live.messages import stress_tone
from labtool.gui.live.scales import Scale
from labtool.gui.live.session import LiveSession
from labtool.gui.theme import FILLS, Tone
from labtool.gui.widgets import Card, Label, ShareBar, SymbolLabel
from labtool.live.advice import STRESS_WARNING, Advice
from labtool.measurements import Role
from labtool.present.numbers import MISSING, percent
from labtool.present.words import interval, tr, tr_in
from labtool.units import Kind

_ROOMY = 62  # pixels of height in which a read-out has room for its margins and its bar


class FittedText(QWidget):
    """One line, as large as its room allows. `sample` is the widest text expected, so that the
    size does not jump as digits come and go."""

    def __init__(self, sample: str, *, centred: bool = False) -> None:
        super().__init__()
        self.text, self.tone = "", Tone.PLAIN
        self._sample = sample
        self._side = Qt.AlignmentFlag.AlignHCenter if centred else Qt.AlignmentFlag.AlignRight
        self.setMinimumHeight(22)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        if (text, tone) != (self.text, self.tone):
            self.text, self.tone = text, tone
            self.setAccessibleName(text)
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._write(painter, QRectF(self.rect()), theme.current().ink_of(self.tone))

    def _write(self, painter: QPainter, room: QRectF, colour: QColor) -> None:
        font = QFont(self.font())
        font.setBold(True)
        font.setPixelSize(100)
        metrics = QFontMetricsF(font)
        width = max(metrics.horizontalAdvance(text) for text in (self.text, self._sample))
        fit = min(0.98 * room.width() / width, room.height() / metrics.height())
        font.setPixelSize(max(int(100 * fit), 1))
        painter.setFont(font)
        painter.setPen(colour)
        painter.drawText(room, self._side | Qt.AlignmentFlag.AlignVCenter, self.text)


class LargeMessage(FittedText):
    """The one thing that the operator should know now, on a ground filled by its tone."""

    def __init__(self) -> None:
        super().__init__("n" * 30, centred=True)
        self.setMinimumHeight(48)

    def paintEvent(self, event: QPaintEvent) -> None:
        look = theme.current()
        fill, text = FILLS.get(self.tone, (look.surface, look.text))
        room = QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(fill if self.tone in FILLS else look.border))
            painter.setBrush(QColor(fill))
            painter.drawRoundedRect(room, 6, 6)
            margin = 0.14 * room.height()
            self._write(painter, room.adjusted(16, margin, -16, -margin), QColor(text))


class Readout(Card):
    """A caption with a detail beside it, a large value, and perhaps a bar."""

    def __init__(self, caption: str, bar: ShareBar | None = None) -> None:
        super().__init__()
        self.value = FittedText("8.8888 in" if in_us_units() else "88.88 mm")
        self.detail = Label()
        self.detail.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.detail.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._caption = SymbolLabel(caption, tone=Tone.QUIET)
        top = hbox(self._caption, (self.detail, 1))
        self._bar, self._title, self._longest_detail = bar, caption, ""
        self._layout = vbox(top, (self.value, 1), on=self, spacing=0)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        if bar:
            self._layout.addWidget(bar)
        self.say(MISSING)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_words()
        # On a small screen the figure comes first.
        cramped = self.height() < _ROOMY
        self._layout.setContentsMargins(*((12, 1, 12, 1) if cramped else (12, 5, 12, 7)))
        if self._bar:
            self._bar.setHidden(cramped)

    def _fit_words(self) -> None:
        """Let the caption and the detail grow with the card, as far as both fit on their line."""
        font = self.font()
        font.setPixelSize(100)
        # The marks of a symbol such as P_e^G take little room.
        words = re.sub(r"[_^]", "", f"{self._title}  {self._longest_detail}")
        fitting = 100 * (self.width() - 30) / QFontMetricsF(font).horizontalAdvance(words)
        font.setPixelSize(max(min(self.width() // 19, int(fitting)), 12))
        for label in (self._caption, self.detail):
            label.setFont(font)

    def say(self, value: str, detail: str = "", tone: Tone = Tone.PLAIN) -> None:
        self.value.say(value, tone)
        self.say_detail(detail)

    def say_detail(self, detail: str) -> None:
        """Show `detail`. The letters only ever shrink for it, so that they do not flicker."""
        self.detail.setText(detail)
        if len(detail) > len(self._longest_detail):
            self._longest_detail = detail
            self._fit_words()

    def say_share(self, share: float | None, tone: Tone = Tone.PLAIN) -> None:
        self.say(MISSING if share is None else percent(share).replace("\xa0", " "), tone=tone)
        if self._bar:
            self._bar.fill(share or 0.0, tone)


class ReadoutPanel(QWidget):
    """The load, the deflection and the running estimate, in large figures."""

    def __init__(self, session: LiveSession, load: Scale) -> None:
        super().__init__()
        self._session, self._load = session, load
        self._role, self._response = response_of(session)
        self.load = Readout(tr("Load P"))
        self.response = Readout(self._response.name)
        self.estimate = Readout(tr("P_e^G so far"))
        self.load_share = Readout(tr("Load / P_e^G"), ShareBar())
        self.stress = Readout(tr("Outer-fibre stress / f_c"), ShareBar(STRESS_WARNING))
        self.peak = Readout(tr("Peak load"))
        layout = vbox((self.load, 6), (self.response, 6), on=self, margins=FLUSH)
        buckling = [self.estimate, self.load_share, self.stress]
        for readout in buckling if session.column else [self.peak]:
            layout.addWidget(readout, 5)
        if not session.column:
            layout.addStretch(8)
        if not session.readings.columns(Role.LOAD):
            self.load.hide()
            self.peak.hide()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self._session.column:
            self.load_share.setHidden(self.height() < 4.5 * _ROOMY)

    def refresh(self) -> None:
        session, readings = self._session, self._session.readings
        latest, rate = readings.latest[None], readings.present.load_rate
        speed = "" if rate is None else self._load.rate_text(rate)
        for readout, role, scale, detail in (
            (self.load, Role.LOAD, self._load, speed),
            (self.response, self._role, self._response, ""),
        ):
            doubt = (tr("✕ sensor fault"), Tone.ALARM) if session.is_faulty(role) else None
            readout.say(scale.text(readings.value(role, latest)[0]), *doubt or (detail, Tone.PLAIN))
        self.peak.say(self._load.text(session.update.peak_load or math.nan))
        if session.advice:
            self._show_advice(session.advice)

    def _show_advice(self, advice: Advice) -> None:
        tone = Tone.GOOD if advice.enough_data else Tone.PLAIN if advice.reliable else Tone.QUIET
        if self._session.estimate_problem:
            self.estimate.say(MISSING, tr("estimate failed"), Tone.WARNING)
        elif advice.P_e_G is None:
            self.estimate.say(MISSING, tr("load further"), Tone.QUIET)
        else:
            self.estimate.say(*interval(advice.P_e_G, Kind.FORCE), tone)
        self.load_share.say_share(advice.load_share)
        self.load_share.say_detail(
            ""
            if advice.P_e_G
            else tr_in("the load is this share of the predicted P_e^G", "of theory")
        )
        self.stress.say_share(advice.stress_share, stress_tone(advice))
