"""The results beside theory, and what their intervals are made of."""

from PySide6.QtWidgets import QWidget

from labtool.gui.forms.figures import TextGrid
from labtool.gui.forms.layout import Scrolling, card, stacked
from labtool.gui.review.session import AnyReport
from labtool.gui.review.summary import budget_rows, comparison_rows


class TheoryTab(Scrolling):
    def __init__(self) -> None:
        super().__init__(QWidget())
        self.comparison, self.budget = TextGrid(), TextGrid()
        self._cards = card("Against theory", self.comparison), card("Uncertainty", self.budget)
        content = stacked(*self._cards)
        content.setContentsMargins(9, 9, 9, 9)
        # Any wider, and the eye loses the row between its name and its numbers.
        content.setMaximumWidth(70 * self.fontMetrics().height())
        self.hold(content)

    def present(self, report: AnyReport | None) -> bool:
        """Says whether there is anything to show."""
        tables = (comparison_rows(report), budget_rows(report)) if report else ([], [])
        for facts, panel, rows in zip(
            (self.comparison, self.budget), self._cards, tables, strict=True
        ):
            facts.fill(rows)
            panel.setVisible(bool(rows))
        return any(tables)
