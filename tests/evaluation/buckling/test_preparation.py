"""Each fault of a logged test is mended, and reported."""

import numpy as np
import pytest

from labtool.evaluation.buckling.evaluate import evaluate
from labtool.evaluation.preparation.rows import Rows
from labtool.measurements import Channel, Role
from labtool.present.buckling.document import document
from labtool.present.notices import message
from tests.evaluation.buckling import readings as r
from tests.evaluation.buckling.readings import BOW, CRITICAL, codes, left_out


def right(columns, tolerance=0.003):
    result = evaluate(r.measurements(columns))
    assert result.reliable, document(result)["verdict"]["text"]
    assert result.southwell.P_e_G.value == pytest.approx(CRITICAL, rel=tolerance)
    assert result.southwell.P_e_G.holds(CRITICAL)
    return result


def test_a_clean_test_needs_no_preparation():
    result = right(r.logged(), 0.001)
    assert result.preparation == ()
    assert codes(result.warnings) == {"no-specimen"}
    assert result.southwell.a.value == pytest.approx(BOW, rel=0.005)
    assert not result.failed


def test_turned_signs_and_missing_tares():
    columns = r.logged()
    columns |= {"P": -1500 - columns["P"], "y": 12 - columns["y"], "e1": columns["e1"] + 310}
    result = right(columns)
    assert {"load-sign", "deflection-sign", "tared"} <= codes(result.preparation)
    assert "load-tared" in codes(result.warnings)
    assert result.peak_load == pytest.approx(0.8 * CRITICAL, rel=0.003)


def test_a_preload_that_the_gauges_show_is_not_tared():
    P = np.maximum(r.ramp(), 0.1 * CRITICAL)
    assert "preload" in codes(right(r.noisy(r.exact(P))).preparation)


def test_offsets_that_only_look_like_a_preload_are_not_trusted():
    columns = r.only(r.logged(), "P", "y")
    result = evaluate(
        r.measurements({"P": columns["P"] + 0.08 * CRITICAL, "y": columns["y"] + 0.21})
    )
    assert not result.reliable
    assert result.southwell.P_e_G.holds(CRITICAL)
    assert "--load-zero" in message(result.verdict.advice[0])


def in_steps(rest):
    """A record of held steps, whose first one follows after `rest` rows at no load."""
    P = CRITICAL * np.repeat(np.linspace(0, 0.8, 11), [rest, *10 * [25]])
    return r.noisy(r.exact(P))


@pytest.mark.parametrize("rest", [1, 2, 3])
@pytest.mark.parametrize("offset", [-900, 0])
def test_a_first_step_that_comes_at_once_is_not_taken_for_the_zero(rest, offset):
    columns = in_steps(rest)
    offsets = {"P": offset, "y": -19, "e1": 300, "e2": 250}
    result = right({key: values + offsets.get(key, 0) for key, values in columns.items()}, 0.01)
    assert "spikes" not in codes(result.preparation)


def test_a_tare_above_first_readings_that_were_left_out_is_in_doubt():
    columns = r.only(in_steps(2), "t", "P", "y")
    columns["P"] -= 900
    columns["y"][2:] += 5  # the transducer was put in place with the first step
    found = evaluate(r.measurements(columns)).southwell
    assert not found.reliable
    assert found.P_e_G.holds(CRITICAL)


def test_a_wild_first_row_in_every_channel_is_still_a_spike():
    columns = r.logged()
    for key, wild in {"P": -5000, "y": 3, "e1": -900, "e2": -900}.items():
        columns[key][0] = wild
    assert "spikes" in codes(right(columns).preparation)


@pytest.mark.parametrize("shift", [0.3, -0.3])
def test_seating_spoils_the_textbook_line_but_not_the_fit(shift):
    columns = r.only(r.logged(0.6), "P", "y")
    columns["y"] += shift * (1 - np.exp(-r.ramp(0.6) / (0.012 * CRITICAL)))
    result = right(columns, 0.005)
    assert "seating" in left_out(result)
    assert abs(result.southwell.textbook_P_e_G / CRITICAL - 1) > 0.1


def test_cycles_a_hold_and_unloading_with_hysteresis():
    P = r.history((0.4, 0.4), (0.3, 0.05), (1, 0.8), (0.2, 0.8), (0.4, 0), rows=1500)
    columns = r.noisy(r.exact(P))
    reached = np.maximum.accumulate(P)
    columns["y"] += 0.1 * np.maximum.accumulate(columns["y"]) * (1 - P / np.maximum(reached, 1))
    result = right(columns)
    assert (result.cycles, result.cycle) == (2, 2)
    assert {"other-cycle", "reloading", "hold", "unloading"} <= left_out(result).keys()
    assert not result.failed


def test_spikes_drop_outs_and_overload_markers_set_no_peak():
    columns = r.logged()
    columns["P"][[200, 700]] += 20_000
    columns["P"][500:508] = 0
    columns["P"][300] = 9.9e37
    columns["y"][[100, 650]] -= 6
    result = right(columns)
    assert result.peak_load == pytest.approx(0.8 * CRITICAL, rel=0.003)
    assert {(201, 201), (501, 508), (651, 651)} <= set(left_out(result)["spike"].spans)
    assert left_out(result)["invalid"].spans == ((301, 301),)


def test_fracture():
    result = right(r.broken(r.logged()))
    assert result.failed
    assert left_out(result)["past-peak"].rows >= 40


@pytest.mark.parametrize("rows", [40, 100, 300])
@pytest.mark.parametrize("share", [0.6, 0.95])
def test_the_last_row_before_a_fracture_is_the_peak(rows, share):
    columns = r.broken(r.exact(r.ramp(share, rows)))
    for key in ("P", "e1", "e2"):
        columns[key][rows:] = 0
    # At 60 % a few rows leave the frame's share open, and so fix P_e^G less well.
    result = evaluate(r.measurements(r.noisy(columns)))
    assert result.southwell.P_e_G.value == pytest.approx(
        CRITICAL, rel=0.003 if share > 0.6 else 0.01
    )
    assert result.southwell.P_e_G.holds(CRITICAL)
    assert result.failed
    assert result.peak_load == pytest.approx(share * CRITICAL, rel=0.002)
    assert "spikes" not in codes(result.preparation)


def test_a_spike_just_before_a_fracture_sets_no_peak():
    columns = r.broken(r.noisy(r.exact(r.ramp(0.8, 100))))
    columns["P"][99] *= 1.3
    assert right(columns).peak_load < 0.8 * CRITICAL


def test_yielding_before_the_peak():
    columns = r.only(r.logged(0.85), "P", "y")
    columns["y"] += 300 * np.maximum(r.ramp(0.85) / CRITICAL - 0.72, 0) ** 2
    result = right(columns, 0.005)
    assert "yielding" in codes(result.warnings)
    assert 0.6 < result.southwell.fit.window[1] / CRITICAL < 0.75


@pytest.mark.parametrize("flutter", [0, 0.004])
def test_a_transducer_at_its_end_stop(flutter):
    columns = r.only(r.logged(), "P", "y")
    stop = np.random.default_rng(1).normal(6, flutter, 800)
    result = right(columns | {"y": np.minimum(columns["y"], stop)})
    assert "end-stop" in codes(result.warnings)


def test_a_transducer_that_slips():
    columns = r.only(r.logged(), "P", "y")
    columns["y"][300:] += 0.6
    assert "jump" in codes(right(columns).warnings)


@pytest.mark.parametrize(("rows_early", "warnings"), [(2, set()), (40, {"jump"})])
def test_a_gauge_that_shows_the_fracture_just_before_the_load_has_not_slipped(rows_early, warnings):
    columns = r.exact(np.linspace(0, 0.8 * CRITICAL, 800))
    broken = {name: np.append(v, np.full(40, 0.1 * v[-1])) for name, v in columns.items()}
    broken["y"][800:] = 2 * columns["y"][-1]
    gauge = next(name for name in columns if name not in ("t", "P", "y"))
    broken[gauge][800 - rows_early :] = broken[gauge][-1]
    broken["t"] = 0.1 * np.arange(840)
    assert set(codes(right(r.noisy(broken)).warnings)) & {"jump"} == warnings


@pytest.mark.parametrize("dead", [0.0, np.nan])
def test_a_dead_transducer_leaves_the_gauges(dead):
    result = right(r.logged(0.85) | {"y": np.full(800, dead)})
    assert result.southwell.source == "strain"
    assert "dead-channel" in codes(result.warnings)


def test_coarse_readings():
    columns = r.only(r.logged(), "P", "y")
    result = right(columns | {"y": np.round(r.exact(r.ramp())["y"] * 4) / 4}, 0.005)
    assert "stepped" in codes(result.preparation)


@pytest.mark.parametrize("keys", [("t", "P", "y"), ("P", "y")])
def test_rows_out_of_order(keys):
    order = np.random.default_rng(2).permutation(800)
    assert "rows-sorted" in codes(right(r.rows_of(r.only(r.logged(), *keys), order)).preparation)


def test_a_pair_of_opposed_transducers_cancels_twist():
    columns = r.only(r.logged(), "P", "y")
    twist = 0.5 * (columns["P"] / CRITICAL) ** 2
    result = right({"P": columns["P"], "y1": columns["y"] + twist, "y2": twist - columns["y"]})
    assert result.southwell.a.value == pytest.approx(BOW, rel=0.005)


def test_the_movement_of_the_supports_is_taken_off():
    columns = r.only(r.logged(), "P", "y")
    head = 3 * (columns["P"] / CRITICAL) ** 2
    moved = columns | {"y": columns["y"] + 0.75 * head}
    assert "supports" in codes(right(moved | {"s1": head, "s2": head / 2}).preparation)
    assert not evaluate(r.measurements(moved)).reliable


def test_a_long_record_is_averaged_and_its_rows_still_counted():
    result = right(r.noisy(r.exact(r.history((1, 0.8), (0.25, 0), rows=60_000))), 0.001)
    assert len(result.curves.load) <= 4096
    assert left_out(result)["unloading"].spans[-1][1] == 60_000


@pytest.mark.parametrize("block", [256, 512, 700, 1024, 8192])
@pytest.mark.parametrize("wild", [1e6, np.nan, 9.9e37])
@pytest.mark.parametrize("spiked", ["in a burst", "every fourth", "every fifth"])
def test_spikes_in_a_quarter_of_a_block_do_not_reach_its_mean(block, wild, spiked):
    values = np.random.default_rng(0).uniform(4.9, 5.1, 2 * block)
    rows = {"every fourth": np.s_[::4], "every fifth": np.s_[1::5]}
    values[rows.get(spiked, np.s_[101 : 101 + block // 4])] = wild
    channel = Channel("P", Role.LOAD, "N", values)
    means = Rows(2 * block, None, np.array([0, block])).points(channel)
    assert means == pytest.approx([5, 5], abs=0.05)


@pytest.mark.parametrize(
    ("idle", "held", "seconds_a_row"),
    [(16 * 3600, 0, 0.1), (64 * 3600, 0, 0.1), (0, 6 * 7 * 24 * 3600, 2)],
    ids=["16 hours idle", "64 hours idle", "six weeks held"],
)
def test_a_test_of_two_minutes_in_a_record_of_days(idle, held, seconds_a_row):
    time = np.arange(0, idle + 130 + held, seconds_a_row)
    P = np.interp(time, [idle + 10, idle + 130], [0, 0.8 * CRITICAL])
    columns = r.only(r.exact(P), "P", "y") | {"t": time}
    if held:  # and it creeps on
        columns["y"] += 0.5 * (np.maximum(time - 130, 0) / held) ** 0.3
    result = right(r.noisy(columns), 0.005)
    assert result.peak_load == pytest.approx(0.8 * CRITICAL, rel=0.003)
    assert len(result.curves.load) <= 4096
