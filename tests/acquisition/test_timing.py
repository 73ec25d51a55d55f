"""Stale rows and frozen computers, in made-up time: from a port to the recording read back."""

import contextlib

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from drivers.base import Block, Driver
from labtool.acquisition import reader, timing
from labtool.recording.events import Event
from labtool.recording.raw import RawRows
from tests.acquisition.harness import warnings_of
from tests.recording.build import columns, rig_of, writing


class Port(Driver):
    """Row n reads n, and is measured at n / rate seconds. A full port keeps its oldest rows."""

    def __init__(self, rate, *, stamped=False, room=10**9, freezes=(), end=40.0, stale=0):
        self.rate, self.stamped, self.room, self.end = rate, stamped, room, end
        self.now, self.freezes = 0.0, list(freezes)
        self.waiting, self.sent = list(range(-stale, 0)), 0
        self.jitter = np.random.default_rng(0)

    def open(self):
        return "port"

    def close(self):
        pass

    def read(self):
        self.now += self.jitter.uniform(0.005, 0.03) if self.rate > 1 else 0.1
        if self.freezes and self.now > self.freezes[0][0]:
            self.now += self.freezes.pop(0)[1]
        else:
            self.pulse.beat()
        due = int(self.now * self.rate) + 1
        self.waiting += range(self.sent, due)[: self.room - len(self.waiting)]
        self.sent = due
        rows, self.waiting = np.array(self.waiting[:300], float), self.waiting[300:]
        if self.now > self.end:
            self.reader.end()
        return Block(rows[:, None], self.now, 50 + rows / self.rate if self.stamped else None)


@pytest.fixture
def record(tmp_path, monkeypatch):
    def record(port):
        for module in (reader, timing):
            monkeypatch.setattr(module, "host_clock", lambda: port.now)
        with writing(tmp_path, rig_of(number=("a", 1))) as pen:

            def deliver(name, news):
                if isinstance(news, RawRows):
                    pen._writer.add_rows(name, news)
                elif isinstance(news, Event):
                    pen.event(news.time, news.code, news.message, instrument=name, **news.data)
                    events.append(news)

            port.pulse, events = timing.Pulse(), []
            port.reader = reader.Reader("a", port, 0.0, deliver, port.pulse)
            with contextlib.closing(port):
                port.reader._measure()
            pen._writer.flush()
        found = columns(tmp_path)
        return found["time"], found["number"], [e.data for e in events if e.code == "gap"]

    return record


either_clock = pytest.mark.parametrize("stamped", [False, True], ids=["no clock", "stamped"])


@either_clock
@pytest.mark.parametrize(
    "freezes",
    [[(6, 10)], [(6, 21)], [(6, 86400)], [(0.3, 10)], [(3, 7), (10.1, 8)], [(3, 7), (10.6, 8)]],
    ids=str,
)
def test_after_a_freeze_times_are_true_and_missing_rows_are_in_a_marked_gap(
    stamped, freezes, record, tmp_path
):
    end = sum(freezes[-1]) + 3
    times, numbers, gaps = record(Port(100, stamped=stamped, room=500, freezes=freezes, end=end))
    assert_allclose(times, numbers / 100, atol=0.06)
    missing = np.setdiff1d(np.arange(numbers[-1]), numbers) / 100
    marked = [(missing > gap["from_s"] - 0.06) & (missing < gap["to_s"] + 0.06) for gap in gaps]
    assert len(missing) > 400 and np.any(marked, axis=0).all()
    assert sum(gap["to_s"] - gap["from_s"] for gap in gaps) < len(missing) / 100 + 0.5
    assert "stood still for" in warnings_of(tmp_path)["gap"]


@either_clock
@pytest.mark.parametrize(("rate", "freeze"), [(100, (6, 21)), (1000, (3, 2)), (0.1, (75, 38))])
def test_a_freeze_that_the_port_could_bridge_loses_nothing(stamped, rate, freeze, record, tmp_path):
    port = Port(rate, stamped=stamped, freezes=[freeze], end=sum(freeze) + 3 + 2 / rate)
    times, numbers, _ = record(port)
    assert_array_equal(numbers, np.arange(len(numbers)))
    assert numbers[-1] > sum(freeze) * rate
    assert_allclose(times, numbers / rate, atol=0.06 if rate > 1 else 0.3)
    assert warnings_of(tmp_path) == {}


@either_clock
@pytest.mark.parametrize("stale", [0, 8, 250, 2000])
def test_rows_that_waited_in_the_port_are_stored_but_no_part_of_the_test(
    stamped, stale, record, tmp_path
):
    _, numbers, _ = record(Port(100, stamped=stamped, stale=stale, end=3))
    assert 0 <= numbers[0] <= (20 if stale else 0)
    assert_array_equal(np.diff(numbers), 1)
    stored = (tmp_path / "raw/1-a.csv").read_bytes().count(b"\n") - 1
    assert stored == stale + numbers[-1] + 1


def test_a_slow_reply_is_no_freeze(record, tmp_path):
    port = Port(1)
    read = port.read

    def slow_read():
        for _ in range(20):
            port.now += 0.1
            port.pulse.beat()
        return read()

    port.read = slow_read
    assert record(port)[2] == [] and warnings_of(tmp_path) == {}


def test_rows_that_came_while_a_busy_computer_woke_are_not_taken_for_old_ones(record):
    port = Port(100, room=200, freezes=[(3, 8)], end=14)
    read = port.read

    def late_read():
        before, block = port.now, read()
        if port.now < before + 8:
            return block
        port.now += 0.3
        return Block(np.vstack([block.values, read().values]), port.now)

    port.read = late_read
    times, numbers, gaps = record(port)
    assert_allclose(times, numbers / 100, atol=0.06)
    assert len(gaps) == 1
