"""Several specimens in one plot, each evaluated with its own saved choices."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.gui.background import Worker
from labtool.gui.forms import dialogs
from labtool.gui.forms.layout import SPARE, hbox, vbox
from labtool.gui.forms.tables import TextTable
from labtool.gui.plots.drawn import DrawnPlot
from labtool.gui.review.session import Reviewed, ReviewSession
from labtool.gui.widgets import Button, tell
from labtool.present.plots import Curve, Look, Plot
from labtool.present.words import N_, tr

_MOST_SPECIMENS = 12


@frozen(eq=False)
class Overlaid:
    """The little that the overlay keeps of a test: its first plot and its row of the table."""

    source: Path
    plot: Plot | None
    cells: tuple[str, ...]


def overlaid(outcome: Reviewed) -> Overlaid | None:
    """Return what the overlay keeps of an outcome, or None if that has no result."""
    report, shown = outcome.report, outcome.presentation
    if report is None or shown is None:
        return None
    first, name = shown.figures[0], report.specimen.id if report.specimen else outcome.source.name
    result = f"{first.value} ({first.detail})"
    remarks = filter(None, (first.doubt, report.measurements.simulated and tr("simulated")))
    cells = (name[:60], result, shown.figures[-1].value, ", ".join(map(str, remarks)))
    return Overlaid(outcome.source, next(iter(shown.plots), None), cells)


def _overlaid_file(path: Path) -> Overlaid:
    outcome = ReviewSession(path).outcome()
    if (found := overlaid(outcome)) is None:
        raise LabtoolError(outcome.problem)
    return found


class OverlayTab(QWidget):
    """Only tests whose first plot has the same axes are drawn together."""

    def __init__(self) -> None:
        super().__init__()
        self._current: Overlaid | None = None
        self.kept: dict[Path, Overlaid] = {}
        self.worker = Worker(self)
        self.plot = DrawnPlot()
        self.plot.setMinimumHeight(12 * self.fontMetrics().height())
        headings = [tr("Specimen"), tr("Result (95 % interval)"), tr("Peak load"), tr("Remark")]
        self.table = TextTable(headings, wide=3, numbers=(1, 2))
        self._keep_button = Button(tr("Keep the open one"), self.keep_current)
        self._remove_button = Button(tr("Remove"), self._remove)
        self.table.itemSelectionChanged.connect(self._allow)
        buttons = hbox(
            Button(tr("Add files…"), self._choose_files),
            Button(tr("Add recording…"), self._choose_recording),
            self._keep_button,
            self._remove_button,
            SPARE,
        )
        vbox(buttons, (self.plot, 5), (self.table, 2), on=self)
        self._draw()

    @property
    def shown(self) -> list[Overlaid]:
        current = {self._current.source: self._current} if self._current else {}
        return list((self.kept | current).values())

    def present(self, current: Overlaid | None) -> None:
        self._current = current
        if current and current.source in self.kept:
            self.kept[current.source] = current
        if self.isVisible():
            self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def add(self, path: Path) -> None:
        self.worker.run(partial(_overlaid_file, path), self._keep, partial(tell, self))

    def keep_current(self) -> None:
        if self._current:
            self._keep(self._current)

    def _keep(self, specimen: Overlaid) -> None:
        if len(self.kept) >= _MOST_SPECIMENS and specimen.source not in self.kept:
            self.worker.forget()
            full = N_("The overlay holds {count} specimens at most. Remove one first.")
            tell(self, tr(full, count=_MOST_SPECIMENS))
            return
        self.kept[specimen.source] = specimen
        self._draw()

    def _remove(self) -> None:
        if source := self._selected():
            del self.kept[source]
            self._draw()

    def _draw(self) -> None:
        plots = [each.plot for each in self.shown if each.plot and each.plot.path]
        alike = [plot for plot in plots if plot.x == plots[-1].x]
        lines, rows = [], []
        for index, each in enumerate(self.shown):
            *cells, remark = each.cells
            if each.plot in alike and each.plot and each.plot.path:
                lines.append(Curve(cells[0], *each.plot.path, Look.LINE, index))
            else:
                remark = ", ".join(filter(None, (remark, tr("no curve on these axes"))))
            rows.append((*cells, remark))
        self.plot.draw(replace(alike[-1], curves=lines) if alike else None)
        self.table.fill(rows)
        self._allow()

    def _selected(self) -> Path | None:
        rows = self.table.selectionModel().selectedRows()
        return (
            self.shown[rows[0].row()].source if rows and rows[0].row() < len(self.shown) else None
        )

    def _allow(self) -> None:
        current = self._current
        self._remove_button.setEnabled(self._selected() in self.kept)
        self._keep_button.setEnabled(current is not None and current.source not in self.kept)

    def _folder(self) -> Path:
        return self._current.source.parent if self._current else Path.cwd()

    def _choose_files(self) -> None:
        for path in dialogs.files_to_open(self, tr("Add to the overlay"), self._folder()):
            self.add(path)

    def _choose_recording(self) -> None:
        if path := dialogs.folder_to_open(self, tr("Add to the overlay"), self._folder()):
            self.add(path)
