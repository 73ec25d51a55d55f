"""Draws blocks as widgets. They are kept and refilled, so that nothing flickers during a drag."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QTabBar, QTabWidget, QToolButton, QWidget

from labtool.gui.forms.figures import FigureView, Messages, TextGrid
from labtool.gui.forms.layout import FLUSH, Scrolling, discard, hbox, vbox
from labtool.gui.remedies import explained
from labtool.gui.theme import Tone
from labtool.gui.widgets import SymbolLabel, typeset
from labtool.notices import Rank, gravest_first
from labtool.present.blocks import (
    Block,
    Bullets,
    Facts,
    Headline,
    KeyFigures,
    Notices,
    Paragraph,
    Section,
    SideBySide,
    Table,
    Text,
    plain,
)
from labtool.present.plots import Plot
from labtool.present.words import listed, tr_n

HEADLINE_TONES = {
    "good": Tone.GOOD, "caution": Tone.WARNING, "bad": Tone.ALARM, "neutral": Tone.PLAIN,
}  # fmt: skip
_ROOM_FOR_TWO, _ROOM_FOR_TWO_FIGURES = 52, 21  # lines' heights
_RANK_TONES = {Rank.STOP: Tone.ALARM, Rank.CHECK: Tone.WARNING, Rank.NOTE: Tone.QUIET}


def window_text(text: Text | None) -> str:
    """Return `text` as one string, with any remedy in the window's words."""
    return plain(text, explained)


class _Headline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._title, self._text = SymbolLabel(bold=True, wrap=True), Messages()
        vbox(self._title, self._text, on=self, margins=FLUSH, spacing=2)

    def draw(self, block: Headline) -> None:
        self._title.say(window_text(block.title), HEADLINE_TONES[block.tone])
        self._text.fill([(window_text(block.text), Tone.PLAIN)] if block.text else [])


class _Sentences(Messages):
    def draw(self, block: Paragraph | Bullets) -> None:
        if isinstance(block, Paragraph):
            lines = [(block.text, Tone.QUIET if block.small else Tone.PLAIN)]
        else:
            lines = [(item, Tone.PLAIN) for item in block.items]
        self.fill((window_text(text), tone) for text, tone in lines if text)


class _Rows(TextGrid):
    def draw(self, block: Facts | Table) -> None:
        rows: Sequence[Sequence[Text | None]] = block.rows
        if isinstance(block, Table):
            # A column of words needs the spare width more than columns of numbers do.
            self.align = block.align.replace("R", "r") if "L" in block.align else block.align
            rows = [block.header, *block.rows]
        self.fill(tuple(map(window_text, row)) for row in rows)


class KeyFiguresView(QWidget):
    """The first figure large and across the whole width, and the others two to a row."""

    def __init__(self) -> None:
        super().__init__()
        self.figures: list[FigureView] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)

    def draw(self, block: KeyFigures) -> None:
        while len(self.figures) > len(block.figures):
            discard(self.figures.pop())
        for place in range(len(self.figures), len(block.figures)):
            self.figures.append(FigureView("", scale=1.4 if place else 2.1))
            cell = (*divmod(place + 1, 2), 1, 1) if place else (0, 0, 1, 2)
            self._grid.addWidget(self.figures[-1], *cell)
        for view, figure in zip(self.figures, block.figures, strict=True):
            view.caption.say(window_text(figure.label), Tone.QUIET)
            detail = ", ".join(filter(None, (figure.detail, figure.doubt)))
            view.say(figure.value, detail, Tone.WARNING if figure.doubt else Tone.PLAIN)


class NoticesView(QWidget):
    """The gravest notices first, up to `most` of them, and all others behind a button."""

    def __init__(self, most: int | None = None) -> None:
        super().__init__()
        self._most = most
        self.grave, self.notes = Messages(), Messages()
        self.unfold = QToolButton(autoRaise=True)
        self.unfold.setCheckable(True)
        self.unfold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.unfold.toggled.connect(self._show_notes)
        vbox(self.grave, self.unfold, self.notes, on=self, margins=FLUSH)
        self._show_notes(False)

    def draw(self, block: Notices) -> None:
        lines = [(explained(n), _RANK_TONES[n.rank]) for n in gravest_first(block.notices)]
        shown = [line for line in lines if line[1] is not Tone.QUIET][: self._most]
        folded = lines[len(shown) :]
        self.grave.fill(shown)
        self.notes.fill(folded)
        notes = sum(tone is Tone.QUIET for _, tone in folded)
        more = len(folded) - notes
        counts = (
            tr_n("{count} more warning", "{count} more warnings", count=more) if more else "",
            tr_n("{count} note", "{count} notes", count=notes) if notes else "",
        )
        self.unfold.setText(listed(filter(None, counts)))
        self.unfold.setHidden(not folded)

    def _show_notes(self, shown: bool) -> None:
        self.unfold.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        self.notes.setHidden(not shown)


class _Beside(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._stacks: list[BlocksView] = []
        self._room_needed = _ROOM_FOR_TWO
        self._layout = hbox(on=self, margins=FLUSH, spacing=24)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Put the stacks one under the other on a narrow screen."""
        is_narrow = self.width() < self._room_needed * self.fontMetrics().height()
        way = QBoxLayout.Direction
        self._layout.setDirection(way.TopToBottom if is_narrow else way.LeftToRight)

    def draw(self, block: SideBySide) -> None:
        only_figures = all(isinstance(each, KeyFigures) for stack in block.stacks for each in stack)
        self._room_needed = _ROOM_FOR_TWO_FIGURES if only_figures else _ROOM_FOR_TWO
        while len(self._stacks) > len(block.stacks):
            discard(self._stacks.pop())
        while len(self._stacks) < len(block.stacks):
            self._stacks.append(BlocksView())
            self._layout.addWidget(self._stacks[-1], 1)
        for view, stack in zip(self._stacks, block.stacks, strict=True):
            view.draw(stack)


def _plot_view() -> QWidget:
    from labtool.gui.plots.drawn import DrawnPlot  # the first page has no plot, and starts sooner

    return DrawnPlot()


_VIEWS: dict[type, Any] = {
    Headline: _Headline,
    Paragraph: _Sentences,
    Bullets: _Sentences,
    KeyFigures: KeyFiguresView,
    Notices: NoticesView,
    Facts: _Rows,
    Table: _Rows,
    Plot: _plot_view,
    SideBySide: _Beside,
}


class BlocksView(QWidget):
    """Blocks one under the other. Those that are only for paper are left out."""

    def __init__(self) -> None:
        super().__init__()
        self._views: dict[tuple[type, int], Any] = {}
        self._layout = vbox((None, 0), on=self, margins=FLUSH, spacing=10)

    def draw(self, blocks: Sequence[Block]) -> None:
        old, self._views = self._views, {}
        for block in (block for block in blocks if type(block) in _VIEWS):
            key = type(block), sum(kind is type(block) for kind, _ in self._views)
            view = self._views[key] = old.pop(key, None) or _VIEWS[type(block)]()
            self._layout.insertWidget(len(self._views) - 1, view)
            view.draw(block)
        for view in old.values():
            discard(view)


class SectionTabs(QTabWidget):
    """A tab for each section. Only the one in front is drawn, so that a drag stays smooth."""

    def __init__(self) -> None:
        super().__init__()
        self.tabBar().setObjectName("sections")
        # Every tab stays in view, even if its name must be cut.
        self.setElideMode(Qt.TextElideMode.ElideRight)
        self.sections: dict[str, Scrolling] = {}
        self._shown: list[Section] = []
        self._titles: dict[str, Text] = {}
        self.currentChanged.connect(self._draw_section)

    def draw(self, sections: Sequence[Section], first: int = 0) -> None:
        """Show the sections that hold anything, in the tabs from the `first` on."""
        self._shown = [section for section in sections if section.blocks]
        titles, self._titles = self._titles, {each.name: each.title for each in self._shown}
        for name in [name for name in titles if titles[name] != self._titles.get(name)]:
            self.removeTab(self.indexOf(self.sections[name]))
            discard(self.sections.pop(name))
        for place, section in enumerate(self._shown, first):
            if section.name not in self.sections:
                content = BlocksView()
                content.setContentsMargins(12, 12, 12, 12)
                self.sections[section.name] = Scrolling(content)
                self.sections[section.name].setFocusPolicy(Qt.FocusPolicy.TabFocus)
                self.insertTab(place, self.sections[section.name], "")
                self._name_tab(place, window_text(section.title))
        self._draw_section()

    def _name_tab(self, place: int, title: str) -> None:
        if "<sub>" in typeset(title):
            # A tab's own text cannot have subscripts.
            name = SymbolLabel(title)
            name.setIndent(8)
            name.setParent(self.tabBar())  # PySide 6.8 would delete it while the tab still uses it.
            self.tabBar().setTabButton(place, QTabBar.ButtonPosition.LeftSide, name)
        else:
            self.setTabText(place, title)
            self.setTabToolTip(place, typeset(title))

    def showEvent(self, event: QShowEvent) -> None:
        self._draw_section()

    def _draw_section(self) -> None:
        for section in self._shown if self.isVisible() else ():
            tab = self.sections.get(section.name)
            if tab is self.currentWidget() and isinstance(content := tab.widget(), BlocksView):
                content.draw(section.blocks)
