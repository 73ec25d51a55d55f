"""Several specimens in one plot, each evaluated with its own saved choices."""

import itertools
from functools import partial
from pathlib import Path

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from labtool.evaluation.wording import force_unit
from labtool.gui.background import Worker
from labtool.gui.forms import dialogs
from labtool.gui.forms.tables import TextTable
from labtool.gui.plots.plot import PlotView, Stroke
from labtool.gui.review.overlay import Overlaid, overlaid_file
from labtool.gui.widgets import Button, tell

_MOST_SPECIMENS = 12


class OverlayTab(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._current: Overlaid | None = None
        self._kept: dict[Path, Overlaid] = {}
        self.worker = Worker(self)
        self.plot = PlotView("y_max (mm)", "P (kN)")
        headings = ["Specimen", "Critical load (95 % interval)", "Peak load", "Remark"]
        self.table = TextTable(headings, wide=3, numbers=(1, 2))
        self._keep_button = Button("Keep the open one", self.keep_current)
        self._remove_button = Button("Remove", self._remove)
        self.table.itemSelectionChanged.connect(self._allow)
        buttons = QHBoxLayout()
        buttons.addWidget(Button("Add files…", self._choose_files))
        buttons.addWidget(Button("Add recording…", self._choose_recording))
        buttons.addWidget(self._keep_button)
        buttons.addWidget(self._remove_button)
        buttons.addStretch(1)
        layout = QVBoxLayout(self)
        layout.addLayout(buttons)
        layout.addWidget(self.plot, 5)
        layout.addWidget(self.table, 2)
        self._draw()

    @property
    def shown(self) -> list[Overlaid]:
        current = {self._current.source: self._current} if self._current else {}
        return list((self._kept | current).values())

    def present(self, current: Overlaid | None) -> None:
        self._current = current
        if current and current.source in self._kept:
            self._kept[current.source] = current
        if self.isVisible():
            self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()

    def add(self, path: Path) -> None:
        self.worker.run(partial(overlaid_file, path), self._keep, partial(tell, self))

    def keep_current(self) -> None:
        if self._current:
            self._keep(self._current)

    def _keep(self, specimen: Overlaid) -> None:
        if len(self._kept) >= _MOST_SPECIMENS and specimen.source not in self._kept:
            self.worker.forget()
            tell(self, f"The overlay holds {_MOST_SPECIMENS} specimens at most. Remove one first.")
            return
        self._kept[specimen.source] = specimen
        self._draw()

    def _remove(self) -> None:
        if source := self._selected():
            del self._kept[source]
            self._draw()

    def _draw(self) -> None:
        self.plot.remove_all()
        newtons, unit = force_unit(max((each.peak_load for each in self.shown), default=1e4))
        self.plot.set_labels("y_max (mm)", f"P ({unit})")
        for (index, specimen), stroke in zip(enumerate(self.shown), itertools.cycle(Stroke)):
            if specimen.curve is not None:
                deflection, load = specimen.curve
                self.plot.line(specimen.name, index, stroke=stroke).set(deflection, load / newtons)
        self.plot.show_all()
        self.table.fill([specimen.cells for specimen in self.shown])
        self._allow()

    def _selected(self) -> Path | None:
        rows = self.table.selectionModel().selectedRows()
        return (
            self.shown[rows[0].row()].source if rows and rows[0].row() < len(self.shown) else None
        )

    def _allow(self) -> None:
        current = self._current
        self._remove_button.setEnabled(self._selected() in self._kept)
        self._keep_button.setEnabled(current is not None and current.source not in self._kept)

    def _folder(self) -> Path:
        return self._current.source.parent if self._current else Path.cwd()

    def _choose_files(self) -> None:
        for path in dialogs.files_to_open(self, "Add to the overlay", self._folder()):
            self.add(path)

    def _choose_recording(self) -> None:
        if path := dialogs.folder_to_open(self, "Add to the overlay", self._folder()):
            self.add(path)
