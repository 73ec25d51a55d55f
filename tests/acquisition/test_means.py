"""A rig that stores one mean for each period."""

import numpy as np
import pytest

from labtool.acquisition.means import PeriodMeans
from labtool.recording.folder import open_recording
from labtool.recording.raw import RawRows
from tests.acquisition.harness import Printer, column, load_rig_on, recording


def rows(times, segment, values):
    return RawRows(np.column_stack([times, np.full(len(times), segment), values]), 1)


def test_no_mean_spans_a_period_or_a_gap_or_counts_an_invalid_reading():
    means, times = PeriodMeans(60), np.arange(0.0, 200.0)
    values = np.where(times == 0, np.nan, 2 * times)
    pieces = [
        rows(times[a:b], int(a >= 150), values[a:b]) for a, b in ((0, 7), (7, 150), (150, 200))
    ]
    found = [mean for piece in pieces for mean in means.add(piece)] + list(means.close())
    expected = [(29.5, 0, 60), (89.5, 0, 179), (134.5, 0, 269), (164.5, 1, 329), (189.5, 1, 379)]
    assert RawRows.joined(found).table == pytest.approx(np.array(expected))
    assert list(means.close()) == []


def test_a_limit_is_watched_between_the_means_and_the_climate_is_not_zeroed(tmp_path):
    air = {"instrument": "amplifier", "input": 2, "role": "temperature", "unit": "°C"}
    with Printer(*["1,21"] * 5) as device:
        rig = load_rig_on(device, load={"limit": "5 kN"}, channels={"air": air}, store_every="1 h")
        with recording(rig, tmp_path) as viewer:
            viewer.until_rows(5)
            device.print(*["6,21"] * 5, *["1,21"] * 10)
            viewer.until_rows(20)
            viewer.event("limit")
    assert list(column(tmp_path)) == pytest.approx([(15 * 1 + 5 * 6) / 20])
    assert list(column(tmp_path, "air")) == pytest.approx([21])
    assert not open_recording(tmp_path).rig.channels["air"].zero
