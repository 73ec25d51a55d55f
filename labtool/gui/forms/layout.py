"""Ways of putting widgets together."""

import itertools
from collections.abc import Iterator
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QGridLayout, QLayout, QScrollArea, QVBoxLayout, QWidget

from labtool.gui.widgets import Card, Label


class Scrolling(QScrollArea):
    """A scroll area with no frame and no background of its own."""

    def __init__(self, content: QWidget) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.viewport().setAutoFillBackground(False)
        self.hold(content)

    def hold(self, content: QWidget) -> None:
        """Show `content` in place of what was there."""
        if old := self.takeWidget():
            discard(old)
        self.setWidget(content)
        content.setAutoFillBackground(False)


def stacked(*widgets: QWidget) -> QWidget:
    """Return a widget with `widgets` one under the other, from the top."""
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    layout.addStretch(1)
    return column


def card(title: str, *widgets: QWidget) -> Card:
    """Return a raised panel with `widgets` under `title`, which may be empty."""
    panel = Card()
    layout = QVBoxLayout(panel)
    layout.setSpacing(4)
    for widget in (Label(title, bold=True), *widgets) if title else widgets:
        layout.addWidget(widget)
    return panel


def discard(widget: QWidget) -> None:
    """Hide `widget`, and delete it later, since its own signal may be what removes it."""
    widget.hide()
    widget.deleteLater()


def _members(layout: QLayout, owner: QWidget) -> list[QWidget | QLayout]:
    """Avoid `itemAt`: its Python wrapper outlives the item that Qt deletes, and corrupts memory."""
    found: list[QWidget | QLayout] = [c for c in owner.children() if isinstance(c, QWidget)]
    found += [child for child in layout.children() if isinstance(child, QLayout)]
    placed = {index: part for part in found if (index := layout.indexOf(part)) >= 0}
    if isinstance(layout, QGridLayout):
        cells: dict[int, Any] = {index: layout.getItemPosition(index) for index in placed}
        return [placed[index] for index in sorted(placed, key=cells.__getitem__)]
    return [placed[index] for index in sorted(placed)]


def _in_reading_order(part: QWidget | QLayout | None, owner: QWidget) -> Iterator[QWidget]:
    if isinstance(part, QScrollArea):
        yield from _in_reading_order(part.widget(), part)
    elif isinstance(part, QLayout):
        for member in _members(part, owner):
            yield from _in_reading_order(member, owner)
    elif part is not None and part.focusPolicy() & Qt.FocusPolicy.TabFocus:
        yield part
    elif part is not None:
        yield from _in_reading_order(part.layout(), part)


def order_tab_key(within: QWidget) -> None:
    """Make Tab follow the reading order. Qt's own order is that of creation."""
    for first, second in itertools.pairwise(_in_reading_order(within, within)):
        QWidget.setTabOrder(first, second)
