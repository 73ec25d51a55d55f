"""Real drivers behind a port that fills up, on a computer that stalls, in made-up time."""

import numpy as np
import pytest

from drivers.emulators.gsv import GsvEmulator
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.acquisition import reader, timing
from labtool.recording.events import Event
from labtool.recording.raw import RawRows
from tests.drivers.support import Bench, make

SCALE = 1e-4  # row n reads n times this
ROOM = 1.5  # seconds of rows that the port holds
KINDS = {
    "frames": (200, "gsv8", 1, {"rate": 200}),
    "no clock": (100, "text-stream", 1, {}),
    "stamped": (100, "text-stream", 2, {"time_column": 1, "time_unit": "ms"}),
}


class Computer(Bench):
    """Stands still for each (start, seconds) of `stalls`, just after it has read the port.

    It is held up for a moment after the share `busy` of its reads, and records on for `then` s.
    """

    def __init__(self, patch, kind, stalls, *, seed=0, busy=0.0, then=1.2):
        super().__init__(patch)
        for module in (reader, timing):
            patch.setattr(module, "host_clock", self.clock)
        self.rate, name, number, keys = KINDS[kind]
        self.measured, self.news, self.stalls = [], [], list(stalls)
        self.jitter, self.end = np.random.default_rng(seed), sum(stalls[-1]) + then
        self.busy, self.told_at = busy, []
        if name == "gsv8":
            self.device = GsvEmulator(self.measure)
        else:
            self.device = TextStreamEmulator(self.measure, stamped=bool(keys))
        self.device.host_clock = lambda: self.now
        self.waiting, self.send, self.device.unasked = [], self.device.unasked, self.read_port
        self.pulse, self.dropped = timing.Pulse(), 0
        driver = make(name, [number], port="COM3", **keys)
        self.reader = reader.Reader("a", driver, 0.0, self.deliver, self.pulse)
        self.reader._measure()

    def deliver(self, _, news):
        self.news.append(news)
        if getattr(news, "code", "") in ("gap", "overflow"):
            self.told_at.append(self.now)

    def measure(self, times):
        self.measured += times.tolist()
        return np.arange(len(self.measured) - len(times), len(self.measured))[:, None] * SCALE

    def fill_port(self):
        """A full port keeps its oldest rows."""
        before, data = len(self.measured), self.send()
        count, room = len(self.measured) - before, round(ROOM * self.rate) - len(self.waiting)
        if isinstance(self.device, GsvEmulator):
            rows = [data[at : at + 36] for at in range(0, len(data), 36)]
        else:
            rows = data.splitlines(keepends=True)
        self.waiting += rows[:room]
        self.dropped += max(count - room, 0)

    def read_port(self):
        self.now += self.jitter.uniform(0, 0.002)
        self.fill_port()
        piece, self.waiting = self.waiting[:40], self.waiting[40:]
        if piece and self.jitter.random() < self.busy:
            self.now += 0.04
        if piece and self.stalls and self.now > self.stalls[0][0]:
            self.now += self.stalls.pop(0)[1]
            self.fill_port()
        else:
            self.pulse.beat()
        if self.now > self.end:
            self.reader.end()
        return b"".join(piece)

    def account(self):
        """Return the rows that are missing within a segment, the gaps, and the worst time."""
        table = np.vstack([rows.table for rows in self.news if isinstance(rows, RawRows)])
        for event in self.news:
            if isinstance(event, Event) and event.code == "set-aside":
                aside = (table[:, 0] >= event.data["from_s"]) & (table[:, 0] <= event.data["to_s"])
                table = table[~aside]
        numbers = (table[:, -1] / SCALE).round().astype(int)
        unmarked = np.abs(np.diff(numbers) - 1)[np.diff(table[:, 1]) == 0].sum()
        errors = np.abs(table[:, 0] - np.array(self.measured)[numbers])
        return unmarked, len(self.told_at), errors.max()


each_kind = pytest.mark.parametrize("kind", KINDS)


@each_kind
@pytest.mark.parametrize("over", [-0.02, 0.011, 0.03, 0.055, 0.3])
def test_a_gap_is_marked_if_and_only_if_the_port_lost_a_row(kind, over, monkeypatch):
    computer = Computer(monkeypatch, kind, [(1.5, ROOM + over)])
    unmarked, gaps, worst = computer.account()
    assert (computer.dropped > 0, gaps, unmarked) == (over > 0, over > 0, 0)
    assert worst < 0.015


@each_kind
@pytest.mark.parametrize(
    ("stalls", "gaps"),
    [
        ([(0, 0.31)], {0}),
        ([(1.5, 0.3), (1.8, 0.3)], {0}),
        ([(1.5, 1.2), (2.7, 0.3)], {0}),
        ([(1.5, 0.3), (1.8, 2)], {1}),
        ([(1.5, 2), (3.5, 0.3), (3.8, 0.3)], {1}),
        ([(1.5, 2), (3.5, 1.2)], {1, 2}),
        ([(1.5, 2), (3.7, 1.52)], {2}),
    ],
    ids=str,
)
def test_stalls_on_opening_or_in_a_row_leave_times_true(kind, stalls, gaps, monkeypatch):
    unmarked, marked, worst = Computer(monkeypatch, kind, stalls).account()
    assert unmarked == 0 and marked in gaps and worst < 0.03


@each_kind
@pytest.mark.parametrize(("freeze", "gaps"), [(1.2, 0), (2, 1)])
def test_a_busy_computer_gives_the_right_verdict_within_a_second(kind, freeze, gaps, monkeypatch):
    computer = Computer(monkeypatch, kind, [(2, freeze)], busy=0.15, then=2)
    assert computer.account()[:2] == (0, gaps)
    assert all(time < 2 + freeze + 1 for time in computer.told_at)
