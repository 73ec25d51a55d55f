"""What the recorder offers its viewers. Its size is bounded, whatever the viewers do."""

import itertools
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from labtool.measurements import Array, np
from labtool.recording.events import Event

RECENT_VALUES = 1_000_000
_RECENT_PIECES = 3000
HISTORY_ROWS = 40_000


class History:
    """The whole test in a bounded number of rows: every nth, and all that were typed."""

    def __init__(self, columns: int, typed: Sequence[int]) -> None:
        self._typed = list(typed)
        # One block that is filled in place, so that a long test does not fragment the heap.
        self._table = np.full((columns + 1, HISTORY_ROWS), np.nan)  # the last column numbers rows
        self._seen = self._kept = 0
        self._stride = 1

    def _wanted(self, table: Array) -> "np.typing.NDArray[np.intp]":
        typed = ~np.isnan(table[self._typed]).all(axis=0)
        return np.flatnonzero((table[-1].astype(np.int64) % self._stride == 0) | typed)

    def add(self, table: Array) -> None:
        """Add rows, thinning those that are kept if room runs out."""
        numbered = np.vstack([table, self._seen + np.arange(table.shape[1])])
        self._seen += table.shape[1]
        while self._kept + len(new := self._wanted(numbered)) > self._table.shape[1]:
            self._make_room()
        self._table[:, self._kept : self._kept + len(new)] = numbered[:, new]
        self._kept += len(new)

    def _make_room(self) -> None:
        if self._stride >= self._seen:  # only typed rows are left
            self._table = np.hstack([self._table, self._table])
            return
        self._stride *= 2
        places = self._wanted(self._table[:, : self._kept])
        self._kept = len(places)
        for column in self._table:
            column[: self._kept] = column[places]

    def withdraw_typed(self, since: float) -> None:
        """Blank the typed readings from `since` on."""
        for place in self._typed:
            self._table[place, self._table[0] >= since] = np.nan

    def copy(self) -> Array:
        """Return the rows that are kept."""
        return self._table[:-1, : self._kept].copy()


@dataclass
class Cursor:
    """How far one viewer has been served."""

    version: int = -1
    piece: int = -1
    events: int = 0


class Feed:
    """Rows, events and status for viewers. A table is (1 + channels, rows), the time first."""

    def __init__(self, columns: int, typed: Sequence[int]) -> None:
        self._columns, self._typed = columns, typed
        self._changed = threading.Condition()
        self._history = History(columns, typed)
        self._recent: deque[Array] = deque()
        self._recent_values = 0
        self._pieces = 0  # the number of the next piece
        self._events: list[Event] = []
        self._status: dict[str, Any] | None = None
        self._version = 0
        self._closed = False

    def add_event(self, event: Event) -> None:
        """Add an event, which goes out with the next `publish`."""
        with self._changed:
            self._events.append(event)

    def add_history(self, table: Array) -> None:
        """Add rows from before a resume, ahead of the first `publish`."""
        with self._changed:
            self._history.add(table)

    def publish(self, status: dict[str, Any], table: Array, *, afresh: bool = False) -> None:
        """Offer a new status and new rows. `afresh` drops all earlier rows."""
        with self._changed:
            if afresh:
                self._history = History(self._columns, self._typed)
                self._send_history_again()
            if table.size:
                self._history.add(table)
                self._recent.append(table)
                self._recent_values += table.size
                self._pieces += 1
            while self._recent_values > RECENT_VALUES or len(self._recent) > _RECENT_PIECES:
                self._recent_values -= self._recent.popleft().size
            self._status = status
            self._version += 1
            self._changed.notify_all()

    def withdraw_typed(self, since: float) -> None:
        """Blank the typed readings from `since` on, for every viewer."""
        with self._changed:
            self._history.withdraw_typed(since)
            self._send_history_again()

    def _send_history_again(self) -> None:
        self._recent.clear()
        self._recent_values = 0
        self._pieces += 1

    def close(self) -> None:
        """Tell the viewers that nothing more will come."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def next_for(self, cursor: Cursor) -> tuple[dict[str, Any], Array] | None:
        """Wait for news, and move the cursor past it. Return None once there will be no more."""
        with self._changed:
            self._changed.wait_for(lambda: self._closed or self._version > max(cursor.version, 0))
            if self._status is None or self._version == cursor.version:
                return None
            behind = self._pieces - cursor.piece
            reset = cursor.piece < 0 or behind > len(self._recent)
            recent = itertools.islice(reversed(self._recent), behind)
            parts = [self._history.copy()] if reset else list(recent)[::-1]
            status, events = self._status, self._events[cursor.events :]
            cursor.version, cursor.piece = self._version, self._pieces
            cursor.events += len(events)
        message = {**status, "reset": reset, "events": [event.to_json() for event in events]}
        return message, np.hstack([np.empty((self._columns, 0)), *parts])
