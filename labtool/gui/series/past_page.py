"""The Past tests page: every test that this window has recorded or opened, to search and open."""

import contextlib
import datetime
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from labtool import units
from labtool.files import natural_order
from labtool.gui.background import Worker
from labtool.gui.forms.layout import hbox, vbox
from labtool.gui.forms.offered_units import in_us_units
from labtool.gui.forms.wording import FAILURE_MODES
from labtool.gui.on_demand import BuiltWhenShown
from labtool.gui.series.listing import ListedRow, Listing
from labtool.gui.series.stored import PastTest, load_past, save_past
from labtool.gui.theme import Tone
from labtool.gui.widgets import Label, ask
from labtool.present import numbers
from labtool.present.words import label, tr, tr_in, tr_n

_LOOK_AFTER_MS = 100
_SAVE_AFTER_MS = 300  # so that a drag or a series writes the list once, not at every step
_AMOUNT = re.compile(r"(−?\d+(?:\.\d+)?)(?:\xa0([^\s)]+))?")


def _amount(stored: re.Match[str]) -> str:
    number, unit = stored.groups()
    if in_us_units() and unit and (kind := units.kind_of(unit)):
        value = units.parse_number(number) * units.factor(unit, kind)
        return numbers.amount(value, kind, max(len(re.sub(r"^\D*[0.]*|\.", "", number)), 1))
    return numbers.with_decimal_mark(number) + stored[0].removeprefix(number)


def _cells(test: PastTest) -> tuple[str, ...]:
    """Return a stored test in the window's language and units."""
    when, result = test.when, test.result
    with contextlib.suppress(ValueError, OverflowError):
        result = _AMOUNT.sub(_amount, result)
        when = numbers.typewritten(numbers.date(datetime.datetime.fromisoformat(when)))
    parts = [label(part) if part in FAILURE_MODES else part for part in test.about.split(", ")]
    about = ", ".join(filter(None, (tr("simulated") if test.simulated else "", *parts)))
    return when, test.id, result, label(test.verdict), about, test.path


class PastPage(BuiltWhenShown):
    """Lists the tests, the newest first. `folder` gives the place where recordings go."""

    open_requested = Signal(object, object)  # the test's path, and the files of its list

    def __init__(self, folder: Callable[[], Path]) -> None:
        super().__init__()
        self._folder, self._worker = folder, Worker(self)
        self.tests: dict[str, PastTest] = {}
        self._rows: list[tuple[ListedRow, str]] = []  # each with the words to search
        self._noted: dict[Path, Callable[[], PastTest]] = {}
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_AFTER_MS)
        self._timer.timeout.connect(self._save)
        self._looking = QTimer(self, singleShot=True, interval=_LOOK_AFTER_MS)
        self._looking.timeout.connect(self.catch_up)
        self._worker.run(load_past, self._take, self._fail)

    def build(self, content: QWidget) -> None:
        hint = tr("Search by specimen, date, project, operator, verdict, notes or folder")
        self.search = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
        self.search.setAcceptDrops(False)
        self.count, self.table = Label(tone=Tone.QUIET), Listing()
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.table.enter)
        down = QShortcut(
            QKeySequence("Down"), self.search, context=Qt.ShortcutContext.WidgetShortcut
        )
        down.activated.connect(self.table.setFocus)
        self.table.clicked.connect(self.table.enter)
        self.table.entered_row.connect(self._open)
        self.setFocusProxy(self.search)
        vbox(hbox((self.search, 2), (self.count, 1), spacing=16), (self.table, 1), on=content)
        self._list()

    @property
    def busy(self) -> bool:
        return self._worker.busy or self._timer.isActive() or self._looking.isActive()

    def note(self, path: Path, describe: Callable[[], PastTest]) -> None:
        """Put a test on the list, or bring it up to date. `describe` runs on a worker."""
        self._noted[path] = describe
        if not self._timer.isActive():
            self._timer.start()

    def tests_in(self, folder: Path) -> list[tuple[str, Path]]:
        """Return the id and the path of each test that lies directly in `folder`."""
        within = str(folder.absolute())
        paths = (
            (test.id, Path(test.path))
            for test in self.tests.values()
            if test.path.startswith(within)
        )
        return [(name, path) for name, path in paths if str(path.parent) == within]

    def shut_down(self) -> None:
        """Wait until the list is on disk."""
        self._looking.stop()
        self._save()
        self._worker.finish()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # A moment later, so that the disk does not hold up the list that is there already.
        self._looking.start()

    def catch_up(self) -> None:
        """Save what was noted, and look for new recordings in the folder."""
        self._save()
        folder, known = self._folder(), set(self.tests)

        def add_recordings() -> dict[str, PastTest]:
            """Add those that were made without this window. What it knows already says more."""
            new = [path for path in folder.absolute().glob("*/") if str(path) not in known]
            if not new:
                return load_past()
            from labtool.gui.series.records import recordings_among

            found = list(recordings_among(new))
            listed = load_past() if found else {}
            return save_past(test for test in found if test.path not in listed)

        self._worker.run(add_recordings, self._take, self._fail)

    def _save(self) -> None:
        self._timer.stop()
        noted, self._noted = self._noted, {}
        if noted:
            described = (describe() for path, describe in noted.items() if path.exists())
            self._worker.run(partial(save_past, described), self._take, self._fail)

    def _fail(self, message: str) -> None:
        self.ensure_built()
        self.count.say(tr("The list was not saved. {why}", why=message), Tone.ALARM)

    def _take(self, tests: dict[str, PastTest]) -> None:
        is_new, self.tests = tests != self.tests, tests
        if is_new and self.is_built:
            self._list()

    def _list(self) -> None:
        self._rows = []
        for test in sorted(
            self.tests.values(), key=lambda test: (test.when, natural_order(test.id)), reverse=True
        ):
            cells = _cells(test)
            self._rows.append((ListedRow(test.path, cells), " ".join(cells).casefold()))
        self._filter()

    def _filter(self) -> None:
        words = self.search.text().casefold().split()
        rows = [row for row, text in self._rows if all(word in text for word in words)]
        headings = (
            tr("Date"),
            tr("Specimen"),
            tr("Result"),
            tr("Verdict"),
            tr_in("heading: a test's project, operator and notes", "About"),
            tr_in("heading: a test's path on the disk", "Place"),
        )
        self.table.fill(headings, rows)
        counted = tr_n(
            "{shown} of {count} test. A click opens it.",
            "{shown} of {count} tests. A click opens one.",
            shown=len(rows),
            count=len(self._rows),
        )
        empty = tr("Tests appear here once they have been recorded or opened.")
        self.count.say(counted if self._rows else empty, Tone.QUIET)

    def _open(self, key: str) -> None:
        path, lists = Path(key), tuple(map(Path, self.tests[key].listed_in))

        def forget() -> None:
            self._worker.run(partial(save_past, (), [key]), self._take, self._fail)

        def open_if(exists: bool) -> None:
            if exists:
                self.open_requested.emit(path, lists)
            else:
                gone = tr(
                    "{path} has been moved or deleted, or its drive is not connected.", path=path
                )
                ask(self, gone, {tr("Take it off the list"): forget}, safe=tr("Keep it"))

        self._worker.run(path.exists, open_if, self._fail)
