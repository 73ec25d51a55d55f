"""Read-only tables of plain text."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHeaderView,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
)

from labtool.gui import theme
from labtool.gui.theme import Tone


class _Padded(QStyledItemDelegate):
    """Pads cells with spaces, since a style sheet's padding would lose their colours."""

    def displayText(self, value: object, locale: object) -> str:
        return f"\u2002{value}\u2002"


class TextTable(QTableWidget):
    """A table whose column `wide` takes the spare room (all, if None). `numbers` align right."""

    def __init__(
        self, headings: Sequence[str], *, wide: int | None = 0, numbers: Collection[int] = ()
    ) -> None:
        super().__init__(0, len(headings))
        self._numbers = numbers
        self.setHorizontalHeaderLabels(headings)
        for column in range(len(headings)):
            if heading := self.horizontalHeaderItem(column):
                heading.setTextAlignment(self._alignment(column))
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setShowGrid(False)
        self.setItemDelegate(_Padded(self))
        self.horizontalHeader().setStyleSheet("::section { padding: 2px 8px; }")
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 10)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        mode = QHeaderView.ResizeMode
        for column in range(len(headings)):
            stretches = wide in (None, column)
            header.setSectionResizeMode(
                column, mode.Stretch if stretches else mode.ResizeToContents
            )

    def wrap(self) -> None:
        """Let rows grow to hold long text."""
        self.setWordWrap(True)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        """Show `rows`. Cells are kept where they can be, and with them the selection."""
        self.setRowCount(len(rows))
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                self.cell(row, column).setText(text)

    def cell(self, row: int, column: int) -> QTableWidgetItem:
        """Return a cell, and make it if it is not there yet."""
        item = self.item(row, column)
        if item is None:
            item = QTableWidgetItem()
            item.setTextAlignment(self._alignment(column))
            self.setItem(row, column, item)
        return item

    def tint(self, row: int, column: int, tone: Tone) -> None:
        """Give a cell's text the colour of `tone`."""
        self.cell(row, column).setForeground(theme.current().ink_of(tone))

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag
        return side.AlignVCenter | (side.AlignRight if column in self._numbers else side.AlignLeft)
