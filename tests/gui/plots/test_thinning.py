import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labtool.gui.plots.thinning import BUCKETS, ThinnedHistory, thin


def through_history(x, y, block=997):
    history = ThinnedHistory(2)
    table = np.column_stack([x, y])
    for start in range(0, len(x), block):
        history.extend(table[start : start + block])
    return history.extremes([0, 1]).T


both_ways = pytest.mark.parametrize("thinned", [thin, through_history])


@both_ways
def test_loops_keep_their_area_and_a_single_peak_survives(thinned):
    angle = np.linspace(0, 5 * 2 * np.pi, 300_001)
    x, y = np.cos(angle), np.sin(angle)
    kept_x, kept_y = thinned(x, y)
    assert len(kept_x) <= 4 * BUCKETS + 6
    assert -np.trapezoid(kept_y, kept_x) == pytest.approx(5 * np.pi, rel=1e-3)
    y[123_457], x[299_999] = 7, -9
    kept_x, kept_y = thinned(x, y)
    assert (kept_y.max(), kept_x.min()) == (7, -9)


@both_ways
def test_a_long_gap_stays_a_gap_and_stray_holes_hide_no_peak(thinned):
    x = np.arange(100_000.0)
    y = np.ones_like(x)
    y[40_000:50_000] = y[::7] = np.nan
    y[71] = 5
    kept_x, kept_y = thinned(x, y)
    assert np.nanmax(kept_y) == 5
    assert np.isnan(kept_y).any()
    assert not ((kept_x >= 40_000) & (kept_x < 50_000) & np.isfinite(kept_y)).any()


@given(st.integers(0, 12_000), st.integers(40, 5000))
def test_the_history_does_not_depend_on_how_rows_arrive(rows, block):
    x, y = np.random.default_rng(rows).normal(size=(2, rows))
    np.testing.assert_array_equal(through_history(x, y, block), through_history(x, y, 10**6))


def test_a_short_history_is_whole():
    x = np.arange(500.0)
    np.testing.assert_array_equal(through_history(x, -x, 1), (x, -x))
