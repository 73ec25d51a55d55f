"""The tabs of the Review page. Each section of a result's details gets one."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from labtool.gui.forms.layout import Scrolling, discard
from labtool.gui.render import BlocksView, window_text
from labtool.gui.review.column_edits import Columns
from labtool.gui.review.columns_tab import ColumnsTab
from labtool.gui.review.fit_tab import FitTab
from labtool.gui.review.overlay_tab import OverlayTab, overlaid
from labtool.gui.review.session import Outcome
from labtool.present.blocks import Section
from labtool.present.words import tr
from labtool.workflows.decisions import Decisions


class ReviewTabs(QTabWidget):
    """A section is drawn only while its tab is in front, so that a drag stays smooth."""

    choices_made = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.columns, self.fit, self.overlay = ColumnsTab(), FitTab(), OverlayTab()
        self.sections: dict[str, Scrolling] = {}
        self._outcome: Outcome | None = None
        self._shown: list[Section] = []
        self.addTab(self.columns, tr("Columns"))
        self.addTab(self.fit, tr("Fit"))
        self.addTab(self.overlay, tr("Overlay"))
        self.fit.bar.chosen.connect(self.choices_made)
        self.columns.confirmed.connect(lambda: self.setCurrentWidget(self.fit))
        self.currentChanged.connect(self._draw_section)

    def present(self, outcome: Outcome | None, wanted: Decisions) -> None:
        """`wanted` may be ahead of the outcome. The controls show that, so they never jump back."""
        is_new, self._outcome = self._outcome is None, outcome
        self.fit.present(wanted.choices, outcome)
        self.columns.present(Columns(outcome.channels if outcome else (), wanted.profile))
        self.overlay.present(overlaid(outcome) if outcome else None)
        self._lay_out_sections()
        if outcome:
            self.columns.folder = outcome.source.parent
        if outcome and is_new:
            is_settled = outcome.report and outcome.roles_settled
            self.setCurrentWidget(self.fit if is_settled else self.columns)

    def _lay_out_sections(self) -> None:
        self._shown = []
        if shown := self._outcome and self._outcome.presentation:
            sections = (Section("comparison", tr("Comparison"), shown.comparison), *shown.details)
            self._shown = [section for section in sections if section.blocks]
        for name in self.sections.keys() - {section.name for section in self._shown}:
            self.removeTab(self.indexOf(self.sections[name]))
            discard(self.sections.pop(name))
        for place, section in enumerate(self._shown, self.indexOf(self.fit) + 1):
            if section.name not in self.sections:
                content = BlocksView()
                content.setContentsMargins(12, 12, 12, 12)
                self.sections[section.name] = Scrolling(content)
                self.insertTab(place, self.sections[section.name], "")
            self.setTabText(place, window_text(section.title))
        self._draw_section()

    def _draw_section(self) -> None:
        for section in self._shown:
            tab = self.sections.get(section.name)
            if tab is self.currentWidget() and isinstance(content := tab.widget(), BlocksView):
                content.draw(section.blocks)
