"""Small widgets that every page shares. Whatever text they are given stays plain text."""

import html
from collections.abc import Callable, Mapping

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QKeySequence, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QLabel, QMessageBox, QPushButton, QSizePolicy, QWidget

from labtool.gui import theme
from labtool.gui.theme import FILLS, Tone
from labtool.present.words import split_symbols, tr


def typeset(text: str) -> str:
    """Return plain text as HTML, with the field's symbols such as P_e^G set properly."""
    return "".join(
        html.escape(part)
        if isinstance(part, str)
        else "{}<sub>{}</sub><sup>{}</sup>".format(*part).removesuffix("<sup></sup>")
        for part in split_symbols(text)
    )


def scale_font(widget: QWidget, scale: float, *, bold: bool = False) -> None:
    """Make the widget's font `scale` times as large."""
    font = widget.font()
    font.setPointSizeF(font.pointSizeF() * scale)
    font.setBold(bold)
    widget.setFont(font)


def set_tooltip(widget: QWidget, text: str) -> None:
    """Give `widget` a tooltip in which markup stays text."""
    # A tooltip has no plain-text mode, so the text goes in as escaped HTML.
    escaped = f'<p style="white-space: pre-wrap">{html.escape(text)}</p>'
    widget.setToolTip(escaped if text else "")


def without_mnemonic(text: str) -> str:
    """Escape text for a button, tab, menu or group box, where & would mark a shortcut."""
    return text.replace("&", "&&")


def key_name(keys: str) -> str:
    """Return a shortcut as the user's keyboard has it: "Ctrl+G" is "Strg+G" in German."""
    return QKeySequence(keys).toString(QKeySequence.SequenceFormat.NativeText)


def mark_simulated(page: QWidget, simulated: bool) -> None:
    """Say whether the pictures of the plots on `page` must be marked as simulated."""
    page.setProperty("simulated", simulated)


def is_simulated(widget: QWidget | None) -> bool:
    """Return whether `widget` lies on a page that is marked as simulated."""
    return widget is not None and bool(
        widget.property("simulated") or is_simulated(widget.parentWidget())
    )


class Label(QLabel):
    """A label that never reads its text as markup, in the colour of its tone."""

    def __init__(
        self,
        text: str = "",
        *,
        tone: Tone = Tone.PLAIN,
        scale: float = 1.0,
        bold: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        if bold or scale != 1:
            scale_font(self, scale, bold=bold)
        self.say(text, tone)

    @property
    def tone(self) -> Tone:
        return Tone(self.property("tone"))

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        """Show `text` in `tone`."""
        self.setText(text)
        if self.property("tone") != tone.value:
            self.setProperty("tone", tone.value)  # which the theme's style sheet matches on
            if self.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
                self.style().unpolish(self)
                self.style().polish(self)


class ClippedLabel(Label):
    """A label whose lines are cut to the room that there is. Its tooltip has the whole text."""

    _whole = ""

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self._whole = text
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        set_tooltip(self, text[:2000])
        metrics = self.fontMetrics()
        room = self.contentsRect().width() - 2 * metrics.averageCharWidth()
        cut = Qt.TextElideMode.ElideRight
        lines = (metrics.elidedText(line[:500], cut, room) for line in text.splitlines())
        super().say("\n".join(lines), tone)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.say(self._whole, self.tone)


class SymbolLabel(Label):
    """A label that sets symbols such as P_e^G properly. Markup in its text is still only text."""

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        # Rich text is several times slower to lay out.
        is_rich = "<sub>" in (marked_up := typeset(text))
        self.setTextFormat(Qt.TextFormat.RichText if is_rich else Qt.TextFormat.PlainText)
        super().say(marked_up if is_rich else text, tone)


class Banner(Label):
    """A message on a ground filled by its tone. It hides while it has nothing to say."""

    def __init__(self, *, scale: float = 1.0, bold: bool = False) -> None:
        super().__init__(scale=scale, bold=bold, wrap=True)
        self.setProperty("banner", True)

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        super().say(text, tone)
        self.setHidden(not text)


class Card(QFrame):
    """A raised panel. Give it a layout."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("card", True)


class ShareBar(QWidget):
    """A share from 0 to 1, with an optional mark where a warning begins."""

    def __init__(self, mark: float | None = None, *, height: int = 12) -> None:
        super().__init__()
        self._mark = mark
        self._shown = (0.0, Tone.PLAIN)
        self.setFixedHeight(height)

    def fill(self, share: float, tone: Tone = Tone.PLAIN) -> None:
        shown = (round(min(max(share, 0.0), 1.0), 3), tone)
        if shown != self._shown:
            self._shown = shown
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, (share, tone) = theme.current(), self._shown
        width, height = self.width(), self.height()
        colour = FILLS[tone][0] if tone in FILLS else look.accent
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.border))
            painter.fillRect(QRectF(0, 0, share * width, height), QColor(colour))
            if self._mark is not None:
                painter.fillRect(QRectF(self._mark * width - 1, 0, 2, height), QColor(look.text))


class Button(QPushButton):
    """A button that calls `action`. `primary` marks the one that leads on from a page."""

    def __init__(
        self, text: str, action: Callable[[], object], *, primary: bool = False, tooltip: str = ""
    ) -> None:
        super().__init__(without_mnemonic(text))
        self.setProperty("primary", primary)
        set_tooltip(self, tooltip)
        self._action = action
        self.clicked.connect(self._act)

    def _act(self) -> None:
        self._action()


def _message_box(parent: QWidget, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, "labtool", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def tell(parent: QWidget, text: str) -> QMessageBox:
    """Show a fault. Returns at once, so live values go on behind the box."""
    box = _message_box(parent, text, QMessageBox.Icon.Warning)
    box.open()
    return box


def ask(
    parent: QWidget,
    text: str,
    actions: Mapping[str, Callable[[], object]],
    *,
    safe: str = "",
) -> QMessageBox:
    """Offer a button for each action. Returns at once.

    Enter, Space and Escape all choose `safe`, which does nothing, so a stray key does no harm.
    """
    box = _message_box(parent, text, QMessageBox.Icon.Question)
    for name, action in actions.items():
        button = Button(name, action)
        # `addButton` alone leaves the button to Python, which would delete it.
        button.setParent(box)
        box.addButton(button, QMessageBox.ButtonRole.AcceptRole)
    safe = without_mnemonic(safe or tr("Cancel"))
    harmless = box.addButton(safe, QMessageBox.ButtonRole.RejectRole)
    box.setDefaultButton(harmless)
    box.setEscapeButton(harmless)
    box.open()
    harmless.setFocus()
    return box
