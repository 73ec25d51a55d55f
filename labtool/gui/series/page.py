"""The Series page: its specimens with their state and results, and what they show together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QMenu, QPushButton, QSplitter, QStackedWidget, QWidget

from labtool.config.lab import Lab
from labtool.gui.background import Worker
from labtool.gui.forms import dialogs
from labtool.gui.forms.figures import Messages, PathLabel
from labtool.gui.forms.layout import FLUSH, SPARE, Scrolling, hbox, stacked, vbox
from labtool.gui.forms.letterhead import chosen_lab
from labtool.gui.forms.remembered import recall
from labtool.gui.preview import SheetPreview
from labtool.gui.remedies import explained
from labtool.gui.render import SectionTabs, window_text
from labtool.gui.series.listing import ListedRow, Listing
from labtool.gui.series.open_series import OpenSeries
from labtool.gui.series.roster import RosterLine, Standing
from labtool.gui.theme import Tone
from labtool.gui.widgets import Banner, Button, Label, ask, key_name, mark_simulated, tell
from labtool.notices import Notice
from labtool.present.blocks import clipped
from labtool.present.digest import Digest, figure_cell
from labtool.present.numbers import MISSING
from labtool.present.series.overview import overview
from labtool.present.words import N_, label, tr, worded
from labtool.workflows.series import OUTPUTS, save_series

_LISTS = {N_("Lists of specimens"): "*.xlsx *.xls *.ods *.csv *.tsv *.txt", **dialogs.ALL_FILES}
_LOOKS = {
    Standing.TO_DO: ("○", Tone.PLAIN),
    Standing.RUNNING: ("●", Tone.GOOD),
    Standing.READING: ("○", Tone.QUIET),
    Standing.DONE: ("✓", Tone.GOOD),
    Standing.NEEDS_A_LOOK: ("⚠", Tone.WARNING),
    Standing.LEFT_OUT: ("–", Tone.QUIET),
}
_MOST_WARNINGS = 3
_WATCH_MS = 5000  # between looks at the list and the folder, which other programs write too


def _digest(line: RosterLine) -> Digest | None:
    return line.evaluated.digest if line.evaluated else None


def _table(lines: Sequence[RosterLine]) -> tuple[list[str], list[ListedRow]]:
    """Return the headings and the rows. The figures are the first two of the commonest kind."""
    found = [
        {window_text(f.label): f for f in d.figures} if (d := _digest(e)) else {} for e in lines
    ]
    kinds = Counter(tuple(each)[:2] for each in found if each)
    titles = max(kinds, key=kinds.__getitem__, default=())
    rows = []
    for line, figures in zip(lines, found, strict=True):
        (sign, tone), digest = _LOOKS[line.standing], _digest(line)
        cells = (
            figure_cell(figures[t]) if t in figures else MISSING * bool(figures) for t in titles
        )
        verdict = window_text(digest.headline.title) if digest else ""
        state = f"{sign} {label(line.standing.value)}"
        rows.append(ListedRow(line.key, (clipped(line.id, 60), state, *cells, verdict), tone))
    return [tr("Specimen"), tr("State"), *titles, tr("Verdict")], rows


def _details(line: RosterLine) -> Iterator[tuple[str, Tone]]:
    """Yield what the selected line's user should know, with the reason for any look first."""
    if line.row and line.row.fault:
        yield worded(line.row.fault), Tone.ALARM
    if line.is_repeat and line.standing is not Standing.LEFT_OUT:
        yield tr("This id has more than one test. All count until you leave one out."), Tone.WARNING
    if line.evaluated and line.evaluated.problem:
        yield line.evaluated.problem, Tone.ALARM
    if digest := _digest(line):
        yield window_text(digest.headline.text), Tone.PLAIN if digest.is_usable else Tone.ALARM
        yield from ((explained(n), Tone.WARNING) for n in digest.warnings[:_MOST_WARNINGS])
    if line.test:
        yield line.test.job.path.name, Tone.QUIET


class SeriesPage(QWidget):
    """Enter on a specimen prepares its test, or opens the test that it has had."""

    prepare_requested = Signal(object)  # a specimen
    open_requested = Signal(object, object)  # a test's path, and the files of its list
    running_requested = Signal()
    next_specimen_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.series, self._worker = OpenSeries(self), Worker(self)
        self.table, self.details, self.tabs = Listing(), Messages(), SectionTabs()
        self._name, self._folder = Label(bold=True, scale=1.15), PathLabel()
        self.progress, self.problem, self._simulated = Label(), Banner(), Banner(bold=True)
        self.enter_button = Button("", self.table.enter)
        self.seen_button = Button(tr("I have looked"), partial(self._toggle, "seen"))
        self.leave_button = Button("", partial(self._toggle, "left_out"))
        self.preview_button = Button(tr("Preview…"), self.preview, tooltip=key_name("Ctrl+P"))
        self.save_button = Button(tr("Save report…"), self.ask_to_save, tooltip=key_name("Ctrl+S"))
        self._watch = QTimer(self, interval=_WATCH_MS)
        self._watch.timeout.connect(self._look_again)
        self._lay_out()
        self.table.entered_row.connect(self._enter)
        self.table.selected.connect(self._show_selected)
        self.series.changed.connect(self._present)
        self.series.summed_up.connect(self._present_figures)
        self.series.failed.connect(partial(tell, self))
        self.series.opened.connect(self.table.setFocus)
        self.setFocusProxy(self.table)
        self._present()
        self._present_figures()

    def _lay_out(self) -> None:
        more = QPushButton(tr("Series") + "  ")
        more.setMenu(menu := QMenu(more))
        menu.addAction(tr("Open a list of specimens…"), self.choose_list)
        menu.addAction(tr("Open a folder of tests…"), self._choose_folder)
        self._of_a_list = [
            menu.addAction(tr("Change the folder of its tests…"), self._change_folder),
            menu.addAction(tr("Fill the list’s gaps from a specimen file…"), self._choose_base),
            menu.addAction(tr("Stop filling its gaps"), lambda: self.series.change(base=None)),
        ]
        menu.addAction(tr("Close the series"), self.series.close)
        onward = Button(tr("Next specimen  (F8)"), self.next_specimen_requested.emit, primary=True)
        bar = hbox(
            more, self._name, (self._folder, 1), self.preview_button, self.save_button, onward
        )
        about = Scrolling(stacked(self.details))
        about.setFixedHeight(6 * self.fontMetrics().lineSpacing())
        actions = hbox(self.enter_button, self.seen_button, self.leave_button, SPARE)
        vbox(self.progress, (self.table, 1), actions, about, on=(left := QWidget()), margins=FLUSH)
        words = tr("The figures and statistics grow here as tests are done.")
        self._no_figures = Label(words, tone=Tone.QUIET, scale=1.3, wrap=True)
        self._no_figures.setAlignment(Qt.AlignmentFlag.AlignCenter)
        parts = (self._simulated, (self.tabs, 1), (self._no_figures, 1))
        vbox(*parts, on=(right := QWidget()), margins=FLUSH)
        halves = QSplitter(childrenCollapsible=False, handleWidth=10)
        for half in (left, right):
            half.setMinimumWidth(340)
            halves.addWidget(half)
        halves.setSizes([1000, 1150])
        self._content, self._stack = QWidget(), QStackedWidget()
        vbox(bar, self.problem, (halves, 1), on=self._content)
        self._stack.addWidget(self._invitation())
        self._stack.addWidget(self._content)
        vbox(self._stack, on=self, margins=FLUSH)

    def _invitation(self) -> QWidget:
        text = tr(
            "Open the spreadsheet that lists your specimens, or a folder of tests.\n"
            "You can also drop either here."
        )
        words = Label(text, tone=Tone.QUIET, scale=1.4, wrap=True)
        words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = hbox(
            SPARE,
            Button(tr("Open a list of specimens…"), self.choose_list, primary=True),
            Button(tr("Open a folder of tests…"), self._choose_folder),
            SPARE,
        )
        vbox(SPARE, words, buttons, SPARE, on=(page := QWidget()), spacing=16)
        return page

    @property
    def busy(self) -> bool:
        return self.series.busy or self._worker.busy

    @property
    def selected(self) -> RosterLine | None:
        key = self.table.key
        return next((line for line in self.series.lines if line.key == key), None)

    def shut_down(self) -> None:
        """Wait until any report is written."""
        self.series.shut_down()
        self._worker.finish()

    def showEvent(self, event: QShowEvent) -> None:
        # Tests, reviews and the list itself may have changed meanwhile.
        self.series.refresh()
        self._watch.start()

    def _look_again(self) -> None:
        if not self.series.busy:
            self.series.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self._watch.stop()

    def _present(self) -> None:
        place, lines = self.series.place, self.series.lines
        self._stack.setCurrentIndex(int(place is not None))
        self.problem.say(self.series.problem, Tone.ALARM)
        if place:
            self._name.say(clipped(place.name, 40))
            self._folder.show_path(tr("Tests in {folder}", folder=place.folder))
            for action, applies in zip(
                self._of_a_list, (place.lists, place.lists, place.base), strict=True
            ):
                action.setVisible(bool(applies))
        counts = Counter(line.standing for line in lines)
        tally = (f"{label(each.value)}: {counts[each]}" for each in Standing if counts[each])
        self.progress.say(tr("Saving the report…") if self._worker.busy else "   ·   ".join(tally))
        self.table.fill(*_table(lines))
        self._show_selected()
        for button in (self.preview_button, self.save_button):
            button.setEnabled(self.series.report is not None)

    def _present_figures(self) -> None:
        report = self.series.report
        simulated = report is not None and report.series.simulated
        self._simulated.say(tr("Simulated data") if simulated else "", Tone.WARNING)
        mark_simulated(self, simulated)
        self.tabs.draw(overview(self.series.sections))
        self.tabs.setHidden(report is None)
        self._no_figures.setHidden(report is not None)

    def _show_selected(self) -> None:
        line = self.selected
        standing, test = line and line.standing, line and line.test
        self.details.fill(_details(line) if line else ())
        self.enter_button.setText(tr("Open its test") if test else tr("Prepare its test"))
        self.enter_button.setEnabled(bool(test or standing is Standing.TO_DO))
        is_doubted = line and standing is Standing.NEEDS_A_LOOK and not line.is_repeat
        self.seen_button.setEnabled(bool(line and is_doubted and _digest(line)))
        is_out = standing is Standing.LEFT_OUT
        self.leave_button.setText(tr("Count it again") if is_out else tr("Leave it out"))
        self.leave_button.setEnabled(bool(test) and standing is not Standing.RUNNING)

    def _enter(self) -> None:
        line, place = self.selected, self.series.place
        assert line is not None and place is not None
        if line.standing is Standing.RUNNING:
            self.running_requested.emit()
        elif line.test:
            self.open_requested.emit(line.test.job.path, place.lists)
        elif line.row and line.row.specimen:
            self.prepare_requested.emit(line.row.specimen)

    def _toggle(self, names: str) -> None:
        """Put the selected test among the place's `names`, or take it out of them."""
        if (line := self.selected) and line.test:
            changed = {*getattr(self.series.place, names)} ^ {line.test.job.path.name}
            self.series.change(**{names: tuple(sorted(changed))})

    def open_dropped(self, path: Path) -> None:
        """Open a list or a folder. A specimen file fills the gaps of the list that is open."""
        if path.suffix.lower() == ".toml" and self.series.place and self.series.place.lists:
            self.series.change(base=path.absolute())
        else:
            self.series.open(path)

    def _nearby(self) -> Path:
        place = self.series.place
        return place.source.parent if place else recall("recordings") or Path.cwd()

    def choose_list(self) -> None:
        """Ask for a list of specimens, and open it."""
        title = tr("Open a list of specimens")
        if path := dialogs.file_to_open(self, title, self._nearby(), _LISTS):
            self.series.open(path)

    def _choose_folder(self) -> None:
        if path := dialogs.folder_to_open(self, tr("Open a folder of tests"), self._nearby()):
            self.series.open(path)

    def _change_folder(self) -> None:
        if path := dialogs.folder_to_open(self, tr("Where the tests are"), self._nearby()):
            self.series.change(folder=path.absolute())

    def _choose_base(self) -> None:
        title = tr("A specimen file with what all specimens share")
        if path := dialogs.file_to_open(self, title, self._nearby(), dialogs.SETTINGS):
            self.series.change(base=path.absolute())

    def _is_ready(self) -> bool:
        """Return whether there is a report that has every finished test, or else say why not."""
        if self.series.problem:
            tell(self, self.series.problem)
            return False
        if (
            any(line.standing is Standing.READING for line in self.series.lines)
            or self.series.is_behind
        ):
            tell(self, tr("Some tests are still to be read. That waits while a test is running."))
            return False
        if self.series.report is None:
            tell(self, tr("There is no report until a test of the series is done."))
        return self.series.report is not None

    def preview(self) -> None:
        """Show the report's pages, to be printed."""
        report = self.series.report

        def make(lab: Lab) -> tuple[Any, Sequence[Notice]]:
            from labtool.sheets.series import series_sheet

            assert report is not None
            return series_sheet(report, lab), ()

        if self._is_ready():
            SheetPreview(self, make, self.ask_to_save)

    def ask_to_save(self) -> None:
        """Ask for a folder, and write the report, its tables and its figures there."""
        title = tr("The folder for the report, its tables and its figures")
        if self._is_ready() and (folder := dialogs.folder_to_open(self, title, self._nearby())):
            if any((folder / name).exists() for name in OUTPUTS):
                question = tr("{folder} holds an earlier report.", folder=folder)
                ask(self, question, {tr("Replace it"): partial(self._save, folder, overwrite=True)})
            else:
                self._save(folder, overwrite=False)

    def _save(self, folder: Path, *, overwrite: bool) -> None:
        report, comma = self.series.report, dialogs.uses_decimal_comma()
        assert report is not None

        def save() -> tuple[list[Path], tuple[Notice, ...]]:
            return save_series(
                report, folder, lab=chosen_lab(), decimal_comma=comma, overwrite=overwrite
            )

        def announce(saved: tuple[list[Path], tuple[Notice, ...]]) -> None:
            self._present()
            dialogs.offer_to_view(self, saved[0][0], [explained(notice) for notice in saved[1]])

        def fail(message: str) -> None:
            self._present()
            tell(self, message)

        self._worker.run(save, announce, fail)
        self._present()
