"""What a user does to the pages, through Qt's own key and mouse events."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QTextDocumentFragment
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QLabel, QMessageBox, QTabWidget

PATIENCE_MS = 60_000
LEFT = Qt.MouseButton.LeftButton


class Hands:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.pages = []
        self.files = []  # what the next file dialogs are answered with

    def show(self, page):
        self.pages.append(page)
        page.resize(1366, 660)
        page.show()
        page.activateWindow()
        return page

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self, page):
        self.wait(lambda: not page.busy)

    def press(self, within, text, *files):
        self.files += files
        stack = within.parentWidget()
        if not within.isVisible() and stack and isinstance(tabs := stack.parent(), QTabWidget):
            tabs.setCurrentWidget(within)
        buttons = within.findChildren(QAbstractButton)
        (button,) = (b for b in buttons if b.text() == text and b.isVisibleTo(within))
        assert button.isEnabled()
        button.click()

    def type(self, entry, text, *, enter=False):
        edit = getattr(entry, "edit", entry)
        edit.selectAll()
        QTest.keyClick(edit, Qt.Key.Key_Delete)
        QTest.keyClicks(edit, text)
        if enter:
            QTest.keyClick(edit, Qt.Key.Key_Return)

    def pick(self, entry, text):
        index = entry.box.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert index >= 0, f"{text} is not offered"
        entry.box.setCurrentIndex(index)
        entry.box.activated.emit(index)
        QApplication.processEvents()

    def fill(self, editor, *table, **values):
        for key, text in values.items():
            entry = editor.row(*table, key).input
            (self.type if hasattr(entry, "edit") else self.pick)(entry, text)

    def box(self, page):
        """The message box that is open, or about to."""

        def shown():
            return [box for box in page.findChildren(QMessageBox) if box.isVisible()]

        self.wait(shown)
        return shown()[-1]

    def answer(self, page, button, *files):
        """Returns what the box said."""
        box = self.box(page)
        text = box.text()
        self.press(box, button, *files)
        return text

    def move_to(self, plot, x, y):
        point = plot.mapFromScene(plot.view.mapViewToScene(QPointF(x, y)))
        # pyqtgraph ignores moves that follow each other too closely.
        self.qtbot.wait(20)
        QTest.mouseMove(plot.viewport(), point)
        return point


def words_on(widget):
    """All that its visible labels say, as the user reads it."""
    QApplication.processEvents()
    texts = [
        QTextDocumentFragment.fromHtml(label.text()).toPlainText()
        if label.textFormat() == Qt.TextFormat.RichText
        else label.text()
        for label in widget.findChildren(QLabel)
        if label.isVisibleTo(widget)
    ]
    return " ".join(" ".join(texts).replace("\u200b", "").split())


def texts(table):
    """The text of every cell, row by row."""
    columns = range(table.columnCount())
    return [[table.cell(row, c).text() for c in columns] for row in range(table.rowCount())]
