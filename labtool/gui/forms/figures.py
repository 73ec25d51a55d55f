"""Results in words and numbers, as every page shows them."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from labtool.gui.forms.layout import FLUSH, SPARE, discard, vbox
from labtool.gui.theme import Tone
from labtool.gui.widgets import Label, SymbolLabel, set_tooltip
from labtool.present.numbers import MISSING
from labtool.present.words import tr

_MOST_MESSAGES = 40
_SIGNS = {Tone.WARNING: "⚠ ", Tone.ALARM: "✕ "}


class PathLabel(Label):
    """One line that gives up its start, not its end, where there is too little room."""

    def __init__(self, *, bold: bool = False) -> None:
        super().__init__(bold=bold)
        self._whole = ""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def show_path(self, path: Path | str) -> None:
        self._whole = str(path)
        set_tooltip(self, self._whole)
        elide = Qt.TextElideMode.ElideLeft
        self.setText(self.fontMetrics().elidedText(self._whole, elide, self.width()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.show_path(self._whole)


class FigureView(QWidget):
    """A caption, a large value, and a line of detail."""

    def __init__(self, caption: str, *, scale: float = 1.7) -> None:
        super().__init__()
        self.caption = SymbolLabel(caption, tone=Tone.QUIET, wrap=True)
        self.value = Label(MISSING, scale=scale, bold=True)
        self.detail = SymbolLabel(wrap=True)
        self.detail.hide()
        vbox(self.caption, self.value, self.detail, SPARE, on=self, margins=FLUSH, spacing=0)

    def say(self, value: str | None, detail: str = "", tone: Tone = Tone.PLAIN) -> None:
        self.value.say(value or MISSING, tone)
        self.detail.say(detail, tone)
        self.detail.setHidden(not detail)


class TextGrid(QWidget):
    """Rows of a label and its values. With a table's `align`, the first row is a header."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[str, ...]] = []
        self.align = ""
        self._cells: dict[tuple[int, int], Label] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setHorizontalSpacing(14)

    def fill(self, rows: Iterable[tuple[str, ...]]) -> None:
        """Show `rows`. Labels are kept where they can be, so that nothing flickers."""
        self.rows, old, self._cells = list(rows), self._cells, {}
        for row, texts in enumerate(self.rows):
            for column, (text, letter) in enumerate(zip(texts, self.align or "lL", strict=False)):
                kept = old.pop((row, column), None)
                label = self._cells[row, column] = kept or SymbolLabel()
                quiet = row == 0 if self.align else column == 0
                side = Qt.AlignmentFlag.AlignRight if letter in "rR" else Qt.AlignmentFlag.AlignLeft
                label.say(text, Tone.QUIET if quiet else Tone.PLAIN)
                label.setWordWrap(letter == "L" or (quiet and bool(self.align)))  # headings too
                label.setAlignment(side | Qt.AlignmentFlag.AlignVCenter)
                self._grid.addWidget(label, row, column)
                self._grid.setColumnStretch(column, int(letter.isupper()))
        for label in old.values():
            discard(label)


class Messages(QWidget):
    """Paragraphs of plain text. Warnings and alarms differ by their signs, not by colour alone."""

    def __init__(self) -> None:
        super().__init__()
        self._labels: list[Label] = []
        self._layout = vbox(on=self, margins=FLUSH)

    def fill(self, messages: Iterable[tuple[str, Tone]]) -> None:
        messages = list(messages)
        if len(messages) > _MOST_MESSAGES:
            more = tr("And {count} more.", count=len(messages) - _MOST_MESSAGES)
            messages = [*messages[:_MOST_MESSAGES], (more, Tone.QUIET)]
        while len(self._labels) > len(messages):
            discard(self._labels.pop())
        while len(self._labels) < len(messages):
            self._labels.append(SymbolLabel(wrap=True))
            self._labels[-1].setMinimumWidth(1)
            self._layout.addWidget(self._labels[-1])
        for label, (text, tone) in zip(self._labels, messages, strict=True):
            label.say(signed(breakable(text), tone), tone)


def signed(text: str, tone: Tone) -> str:
    """Put the sign of a warning or an alarm in front of `text`."""
    return _SIGNS.get(tone, "") + text


def breakable(text: str) -> str:
    """Let a long word, such as a path, break in a label that wraps."""
    return " ".join(
        "\u200b".join(word[start : start + 30] for start in range(0, len(word), 30))
        for word in text.split(" ")
    )
