"""A table for long lists. Only the rows in view are ever drawn or measured."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QStaticText
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QTableView,
)

from labtool.frozen import frozen
from labtool.gui import theme
from labtool.gui.theme import Tone
from labtool.gui.widgets import typeset

Index = QModelIndex | QPersistentModelIndex
_NO_PARENT = QModelIndex()
_PAD = 9
_MEASURED_ROWS = 3  # the longest texts of each column
_WIDEST_LETTERS = 32
_MOST_LAID_OUT = 2000


@frozen
class ListedRow:
    """The cells of a row. `key` keeps it selected when the rows change."""

    key: str
    cells: Sequence[str]
    tone: Tone = Tone.PLAIN  # of the second cell, which says how the row stands


class _RowsModel(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headings: Sequence[str] = ()
        self.rows: Sequence[ListedRow] = ()

    def rowCount(self, parent: Index = _NO_PARENT) -> int:
        return len(self.rows)

    def columnCount(self, parent: Index = _NO_PARENT) -> int:
        return len(self.headings)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        is_text = role == Qt.ItemDataRole.DisplayRole
        return self.rows[index.row()].cells[index.column()] if is_text else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole
    ) -> Any:
        """The header draws its own text, and a screen reader gets it plain."""
        if role == Qt.ItemDataRole.AccessibleTextRole and section < len(self.headings):
            return self.headings[section]
        return "" if role == Qt.ItemDataRole.DisplayRole else None


class _Header(QHeaderView):
    """A header that sets symbols such as P_e^G properly."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.titles: list[QStaticText] = []
        self.setStretchLastSection(True)
        self.setFixedHeight(self.fontMetrics().height() + 12)

    def name_columns(self, headings: Sequence[str]) -> None:
        self.titles = [QStaticText(f"<nobr>{typeset(heading)}</nobr>") for heading in headings]
        for title in self.titles:
            title.setTextFormat(Qt.TextFormat.RichText)
            title.prepare(font=self.font())

    def paintSection(self, painter: QPainter, rect: QRect, column: int) -> None:
        painter.save()
        super().paintSection(painter, rect, column)
        painter.restore()
        painter.setPen(theme.current().text)
        painter.drawStaticText(rect.left() + _PAD, rect.top() + 5, self.titles[column])


class Listing(QTableView):
    """Rows of plain text. It emits `entered_row` with a row's key for Enter or a double click."""

    entered_row = Signal(str)
    selected = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._model, self._header = _RowsModel(self), _Header()
        self.setHorizontalHeader(self._header)
        self.setModel(self._model)
        self._laid_out: dict[tuple[str, int], QStaticText] = {}
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 12)
        self.doubleClicked.connect(self.enter)
        self.selectionModel().currentRowChanged.connect(self.selected)
        self.selected.connect(self.viewport().update)

    @property
    def rows(self) -> Sequence[ListedRow]:
        return self._model.rows

    @property
    def key(self) -> str | None:
        """That of the selected row."""
        row = self.currentIndex().row()
        return self.rows[row].key if 0 <= row < len(self.rows) else None

    def fill(self, headings: Sequence[str], rows: Sequence[ListedRow]) -> None:
        """Show `rows`, and leave the selection and the view where they were."""
        if (headings, rows) == (self._model.headings, self.rows):
            return
        key, row, scrolled = self.key, self.currentIndex().row(), self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.headings, self._model.rows = headings, rows
        self._header.name_columns(headings)
        self._model.endResetModel()
        metrics = self.fontMetrics()
        for column, title in enumerate(self._header.titles[:-1]):
            longest = sorted({each.cells[column] for each in rows}, key=len)[-_MEASURED_ROWS:]
            widths = (metrics.horizontalAdvance(text[:_WIDEST_LETTERS]) for text in longest)
            self.setColumnWidth(column, max([int(title.size().width()), *widths]) + 22)
        if not self.select(key):
            self.selectRow(max(min(row, len(rows) - 1), 0))
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)

    def select(self, key: str | None) -> bool:
        """Select the row of `key`. Return whether there is one."""
        row = next((number for number, row in enumerate(self.rows) if row.key == key), None)
        if row is not None:
            self.selectRow(row)
        return row is not None

    def enter(self) -> None:
        """Act on the selected row."""
        if (key := self.key) is not None:
            self.entered_row.emit(key)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Draw the rows in one go. Qt would ask Python for each property of each cell, slowly."""
        look, height = theme.current(), self.verticalHeader().defaultSectionSize()
        columns = range(len(self._model.headings))
        places = [
            (self.columnViewportPosition(c) + _PAD, self.columnWidth(c) - _PAD) for c in columns
        ]
        first, area, selected = (
            max(self.rowAt(0), 0),
            self.viewport().rect(),
            self.currentIndex().row(),
        )
        with QPainter(self.viewport()) as painter:
            for number, row in enumerate(
                self.rows[first : first + area.height() // height + 2], first
            ):
                top, is_selected = self.rowViewportPosition(number), number == selected
                if is_selected or number % 2:
                    ground = QColor(look.accent if is_selected else look.window)
                    painter.fillRect(0, top, area.width(), height, ground)
                for column, (left, room) in enumerate(places):
                    if column < 3:  # only the second has a tone of its own
                        tone = row.tone if column == 1 else Tone.PLAIN
                        painter.setPen(QColor(look.on_accent) if is_selected else look.ink_of(tone))
                    painter.drawStaticText(left, top + 6, self._text(row.cells[column], room))

    def _text(self, text: str, room: int) -> QStaticText:
        if (text, room) not in self._laid_out:
            if len(self._laid_out) > _MOST_LAID_OUT:
                self._laid_out.clear()
            cut = QStaticText(
                self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
            )
            cut.setTextFormat(Qt.TextFormat.PlainText)
            self._laid_out[text, room] = cut
        return self._laid_out[text, room]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.enter()
        else:
            super().keyPressEvent(event)
