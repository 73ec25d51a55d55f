"""The part shared by instruments that give one reading for each request."""

import time
from abc import abstractmethod
from collections.abc import Sequence

from drivers.arrays import np
from drivers.base import Block, host_clock
from drivers.journal import invalidate_markers
from drivers.linked import LinkedDriver
from drivers.links.settings import LinkSettings

_LONGEST_SLEEP = 0.05


class PolledDriver(LinkedDriver):
    """Calls `poll` once in every `interval` seconds."""

    def __init__(self, settings: LinkSettings, inputs: Sequence[int], interval: float) -> None:
        super().__init__(settings, inputs)
        self.patience += interval
        self._interval, self._timeout = interval, settings.timeout
        self._due = 0.0
        self._reply_owed = False

    @abstractmethod
    def poll(self) -> Sequence[float] | None:
        """Ask once. Return None if the reply is no reading, and raise NoReply if there is none."""

    def open(self) -> str:
        self._due = 0.0  # the next reading may be minutes away, and opening cannot wait for it
        return super().open()

    def get_in_step(self) -> None:
        """Throw away a reply that an earlier timeout left behind, as nothing marks it as old.

        So one reply is thrown away, with whatever follows within the time a reply may take.
        """
        if self._reply_owed:
            self.poll()
            late = self.link.late_replies(self._timeout)
            self.journal.dropped(len(late), "a reply that came too late")
            self._reply_owed = False

    def fetch(self) -> Block:
        wait = self._due - host_clock()
        time.sleep(min(max(wait, 0), _LONGEST_SLEEP))
        if wait > _LONGEST_SLEEP:
            return self.journal.empty()
        now = host_clock()
        self._due = (self._due if now - self._due < self._interval else now) + self._interval
        self._reply_owed, self.link.heard = True, b""
        row = self.poll()
        self._reply_owed = False
        if row is None:
            return self.journal.empty()
        return self.journal.block(invalidate_markers(np.array([row], float)), self.link.arrival)
