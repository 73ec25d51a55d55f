"""Ways of putting widgets together."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, cast

import shiboken6
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QGridLayout, QLayout, QScrollArea, QWidget

from labtool.gui.widgets import Card, Label

Part = QWidget | QLayout | tuple[QWidget | QLayout | None, int] | None
Margins = tuple[int, int, int, int]

FLUSH = (0, 0, 0, 0)
SPARE = (None, 1)  # takes up the room that is left


def nest(outer: QBoxLayout | QGridLayout, inner: QLayout, *place: int) -> None:
    """Call `addLayout`, and drop the wrappers of items that PySide 6.8 makes in doing so.

    Such a wrapper would outlive the item that Qt deletes, and corrupt memory.
    """
    add: Callable[..., None] = outer.addLayout
    add(inner, *place)
    for layout in (inner, *inner.findChildren(QLayout)):
        for item in map(layout.itemAt, range(layout.count())):
            if not isinstance(item, QLayout):
                shiboken6.invalidate(cast(Any, item))


def _box(
    direction: QBoxLayout.Direction,
    *parts: Part,
    on: QWidget | None = None,
    margins: Margins | None = None,
    spacing: int = -1,
) -> QBoxLayout:
    """Line up `parts`, as the layout of `on` if that is given.

    A part in a pair with a number takes that share of the spare room. None is passed over.
    """
    box = QBoxLayout(direction, on)
    box.setSpacing(spacing)
    if margins:
        box.setContentsMargins(*margins)
    for part, share in (p if isinstance(p, tuple) else (p, 0) for p in parts if p is not None):
        if part is None:
            box.addStretch(share)
        elif isinstance(part, QLayout):
            nest(box, part, share)
        else:
            box.addWidget(part, share)
    return box


hbox = partial(_box, QBoxLayout.Direction.LeftToRight)
vbox = partial(_box, QBoxLayout.Direction.TopToBottom)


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


class Abreast(QWidget):
    """Widgets side by side, or one under the other where the window is too narrow for that."""

    _LEAST_LETTERS = 52  # across each

    def __init__(self, *widgets: QWidget) -> None:
        super().__init__()
        self._widgets = widgets
        self._box = hbox(*((widget, 1) for widget in widgets), on=self, margins=FLUSH)
        self._box.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)

    def minimumSizeHint(self) -> QSize:
        widest = max(widget.minimumSizeHint().width() for widget in self._widgets)
        return QSize(widest, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        least = self._LEAST_LETTERS * self.fontMetrics().horizontalAdvance("n")
        beside, way = self.width() >= least * len(self._widgets), QBoxLayout.Direction
        self._box.setDirection(way.LeftToRight if beside else way.TopToBottom)
        for index in range(len(self._widgets)):
            self._box.setStretch(index, int(beside))


def stacked(*widgets: QWidget) -> QWidget:
    """Return a widget with `widgets` one under the other, from the top."""
    vbox(*widgets, SPARE, on=(column := QWidget()), margins=FLUSH)
    return column


def card(title: str, *widgets: QWidget) -> Card:
    """Return a raised panel with `widgets` under `title`, which may be empty."""
    heading = Label(title, bold=True, scale=1.1) if title else None
    vbox(heading, *widgets, on=(panel := Card()), margins=(12, 9, 12, 10), spacing=5)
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
