"""The link between the acquisition process and its viewers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from labtool.acquisition import feed, link
from labtool.acquisition.feed import Cursor, Feed
from labtool.acquisition.link import Server


@given(st.lists(st.tuples(st.text(), st.binary()), max_size=5), st.integers(1, 40))
def test_frames_survive_any_split(messages, size):
    stream = b"".join(link.frame({"text": text}, numbers) for text, numbers in messages)
    frames = link.Deframer()
    found = [f for at in range(0, len(stream), size) for f in frames.feed(stream[at : at + size])]
    assert found == [({"text": text}, numbers) for text, numbers in messages]


def test_only_a_viewer_with_the_secret_is_served():
    server = Server(Feed(2, []), lambda command: None)
    try:
        assert link.connect(link.Address(server.address.port, "0" * 64)) is None
        with link.connect(server.address) as connection:
            assert connection.getpeername()[0] == "127.0.0.1"
    finally:
        server.close()


def test_a_viewer_that_falls_behind_gets_the_thinned_history_with_every_typed_row(monkeypatch):
    monkeypatch.setattr(feed, "RECENT_VALUES", 1000)
    monkeypatch.setattr(feed, "HISTORY_ROWS", 100)
    source, cursor = Feed(2, typed=[1]), Cursor()
    source.publish({}, np.empty((2, 0)))
    source.next_for(cursor)
    for start in range(0, 10_000, 100):
        times = np.arange(start, start + 100.0)
        source.publish({}, np.array([times, np.where(times == 777, 5, np.nan)]))
    message, table = source.next_for(cursor)
    assert message["reset"]
    assert 50 <= table.shape[1] <= 100
    assert table[0, 0] == 0 and table[0, -1] > 9800 and 777 in table[0]
