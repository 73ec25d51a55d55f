"""The rig at a glance: a tile for each instrument, and one table of the channels."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QHeaderView, QPushButton, QSizePolicy, QWidget

from labtool.config.refusals import Place
from labtool.gui.forms.layout import FLUSH, discard, vbox
from labtool.gui.forms.tables import TextTable
from labtool.gui.prepare.rig_draft import CHANNELS, INSTRUMENTS, RigDraft
from labtool.gui.prepare.rig_overview import DOUBTS, channel_line, instrument_state
from labtool.gui.theme import Tone
from labtool.gui.widgets import ClippedLabel, set_tooltip
from labtool.notices import Notice
from labtool.present.words import label, tr

if TYPE_CHECKING:
    from labtool.acquisition.check import CheckReport

_TILES_IN_A_ROW = 4
_MOST_ROWS = 9
_SENSOR, _ROLE, _RAW, _VALUE, _STATE = 2, 3, 4, 5, 6


class Tile(QPushButton):
    """A button with a name, and a line of state under it."""

    def __init__(self) -> None:
        super().__init__()
        self.setCheckable(True)
        self.setProperty("tile", True)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.title, self.detail = ClippedLabel(bold=True), ClippedLabel()
        vbox(self.title, self.detail, on=self, margins=(10, 5, 2, 5), spacing=0)
        self.setFixedHeight(2 * self.fontMetrics().height() + 16)


class InstrumentTiles(QWidget):
    """A tile for each instrument, and one for the settings of the whole rig."""

    chosen = Signal(object)  # its place

    def __init__(self) -> None:
        super().__init__()
        self.tiles: dict[Place, Tile] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(*FLUSH)
        for column in range(_TILES_IN_A_ROW):
            self._grid.setColumnStretch(column, 1)

    def show_rig(self, draft: RigDraft, report: CheckReport | None, current: Place) -> None:
        """Show each instrument's state, and mark the tile of `current`."""
        shown: dict[Place, tuple[str, str, Tone]] = {
            (): (tr("Whole rig"), tr("Name, zero, fracture"), Tone.QUIET)
        }
        for name in draft.names(INSTRUMENTS):
            shown[INSTRUMENTS, name] = (name, *instrument_state(draft, name, report))
        for place in self.tiles.keys() - shown.keys():
            discard(self.tiles.pop(place))
        for index, (place, (title, detail, tone)) in enumerate(shown.items()):
            if place not in self.tiles:
                self.tiles[place] = Tile()
                self.tiles[place].clicked.connect(partial(self._choose, place))
            tile = self.tiles[place]
            self._grid.addWidget(tile, *divmod(index, _TILES_IN_A_ROW))
            tile.title.say(title)
            tile.detail.say(detail, tone)
            tile.setAccessibleName(f"{title}, {detail}")
            tile.setChecked(place == current)

    def _choose(self, place: Place, *_: object) -> None:
        self.chosen.emit(place)


class RigTable(TextTable):
    """Each channel's input, sensor, role, live values and state. It is as high as its rows."""

    chosen = Signal(object)  # its place

    def __init__(self) -> None:
        headings = [tr("Channel"), tr("Input"), tr("Sensor"), tr("Role")]
        headings += [tr("Raw"), tr("Value"), tr("State")]
        super().__init__(headings, wide=_SENSOR, numbers=(_RAW, _VALUE))
        self.setAccessibleName(tr("Channels"))
        self.setMinimumWidth(1)
        self._names: list[str] = []
        header, width = self.horizontalHeader(), self.fontMetrics().horizontalAdvance
        header.setMinimumSectionSize(width("n" * 8))
        header.setMaximumSectionSize(width("n" * 60))
        # Live values must not move the columns about.
        doubt = max((f"⚠ {label(words)}" for words in DOUBTS.values()), key=width)
        samples = {_RAW: "-0.000000 mV/V", _VALUE: "-0.000000 mm", _STATE: doubt}
        for column, sample in samples.items():
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            header.resizeSection(column, width(sample) + 16)
        self.itemSelectionChanged.connect(self._announce)
        self.horizontalScrollBar().rangeChanged.connect(self._fit_rows)

    def show_rig(
        self, draft: RigDraft, report: CheckReport | None, notices: Sequence[Notice], current: Place
    ) -> None:
        """Show each channel, with the `notices` that concern it, and mark the row of `current`."""
        self._names = draft.names(CHANNELS)
        lines = [channel_line(draft, name, report, notices) for name in self._names]
        self.blockSignals(True)
        self.fill([line for line, _ in lines])
        for row, (_, tone) in enumerate(lines):
            self.tint(row, _STATE, tone)
        if current[:1] != (CHANNELS,):
            self.clearSelection()
        elif not self.cell(row := self._names.index(str(current[1])), 0).isSelected():
            self.selectRow(row)
        self.blockSignals(False)
        set_tooltip(self.horizontalHeader(), tr("Values are calibrated, and not zeroed"))
        self._fit_rows()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """On a narrow screen, give up what the form below shows too, and keep the state in view."""
        super().resizeEvent(event)
        letters = self.width() / self.fontMetrics().horizontalAdvance("n")
        self.setColumnHidden(_ROLE, letters < 95)
        self.setColumnHidden(_SENSOR, letters < 85)
        self.horizontalHeader().setStretchLastSection(self.isColumnHidden(_SENSOR))

    def _fit_rows(self) -> None:
        rows = min(max(self.rowCount(), 1), _MOST_ROWS) * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar()
        extra = 2 * self.frameWidth() + (bar.sizeHint().height() if bar.maximum() else 0)
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + extra)

    def _announce(self) -> None:
        if rows := self.selectionModel().selectedRows():
            self.chosen.emit((CHANNELS, self._names[rows[0].row()]))
