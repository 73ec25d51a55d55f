"""The loading of a test as a few dozen points, each with its errors.

A logged record is averaged in stretches, a table is taken row by row, and a reading that moves in
steps counts once for each step.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from labtool.evaluation.curves import Indices, Mask, Sensed, Use
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.preparation.signal import Signal, is_stepped
from labtool.evaluation.robust import distinct, first, median, noise, running_median
from labtool.frozen import frozen
from labtool.measurements import Array

FEWEST_POINTS = 4  # the curve of one sensor has an offset, a bow and P_e^G, and one point checks it
# A stretch is then so short that the curve's own bend within it is below a sensor's unevenness.
_STRETCHES = 44
# Averaging does not remove a sensor's flicker or its unevenness. The first is a share of its noise
# and the second of its span, as for an ordinary 0.05 % transducer. Slow drift has its own terms.
_FLICKER, _UNEVENNESS = 0.15, 1e-4
# Single readings do not show their noise, so the fit starts from this share of the span.
_READING_ERROR = 1e-3
USUAL_SECONDS = 300.0  # of a test without a clock; EN 408 asks for 300 ± 120 s
# A table without a clock: about a minute for each of its rows.
_SECONDS_BY_HAND = 600.0


@frozen(eq=False)
class Points:
    """The points in order of loading.

    `values` has a column for the load and then one for each sensor, as shares of `units`. NaN is a
    missing reading. The first sensor leads: it is the one that shows the bending best.
    """

    sensors: tuple[Sensed, ...]
    units: Array  # the top load, and each sensor's span
    values: Array
    errors: Array  # standard, of `values`
    scatter: Array  # of each column's single readings; zero where they do not show it
    seconds: Array
    load_rate: Array  # per second; zero where it is not known
    member: Indices  # for each row of the signals, the point that it went into, or −1
    averaged: bool = False
    stepped: bool = False

    def __len__(self) -> int:
        return len(self.values)

    @property
    def progress(self) -> Array:
        """How far the test had gone at each point. It follows the strain of the outer fibre."""
        return _progress(self.values)

    @property
    def usual_rate(self) -> float:
        """The rate at which most of the load was put on."""
        rises = np.maximum(np.diff(self.values[:, 0], prepend=0), 0)
        return float(rises @ self.load_rate / (rises.sum() or 1.0))

    def only(self, sensors: tuple[Sensed, ...]) -> "Points":
        """Return the same points without the other sensors."""
        kept = [0, *(1 + self.sensors.index(sensor) for sensor in sensors)]
        values, errors = self.values[:, kept], self.errors[:, kept]
        units, scatter = self.units[kept], self.scatter[kept]
        return replace(
            self, sensors=sensors, units=units, values=values, errors=errors, scatter=scatter
        )


def _progress(values: Array) -> Array:
    """Return the mean of the load and of the bending so far, each from 0 to 1."""
    load, lead = values[:, 0], values[:, 1]
    bent = np.maximum.accumulate(np.nan_to_num(np.abs(lead - lead[~np.isnan(lead)][0])))
    return np.asarray((np.maximum.accumulate(load) / load.max() + bent / (bent[-1] or 1.0)) / 2)


def _loading_rows(load: Signal, seconds: Array) -> Mask:
    """Return the rising load, and the rests before and after it, which show lag and creep.

    A long rest is cut short, since the drift of days says nothing about a test of minutes.
    """
    rising, values = seconds[load.usable], load.values[load.usable]
    start, end = rising.min(), rising[first(values >= 0.98 * values.max())]
    loading = np.isin(load.use, (Use.FITTED, Use.UNLOADED, Use.HOLD))
    if len(rising) <= _STRETCHES:
        return loading
    return np.asarray(
        loading & (seconds >= start - 0.2 * (end - start)) & (seconds <= 2 * end - start)
    )


def _readings(signal: Signal, load: Signal) -> Array:
    """Return the readings, with NaN where the sensor had failed and in the rests beside that."""
    rising = np.flatnonzero(load.usable & signal.sound)
    valid = signal.usable.copy()
    if len(rising):
        valid |= (signal.use == Use.UNLOADED) & signal.usable[rising[0]]
        valid |= (signal.use == Use.HOLD) & signal.usable[rising[-1]]
    return np.where(valid, signal.values, np.nan)


def _means(groups: Indices, table: Array) -> Array:
    starts = np.flatnonzero(np.diff(groups, prepend=-1))
    return np.asarray(np.add.reduceat(table, starts).T / np.bincount(groups)).T


def _stretches(values: Array, seconds: Array) -> Indices:
    """Number the rows so that the points are spaced along the curve, and a hold gets a few."""
    smooth = np.column_stack([running_median(column) for column in values[:, :2].T])
    way = _progress(smooth) + 0.4 * (seconds - seconds[0]) / (np.ptp(seconds) or 1.0)
    share = (np.maximum.accumulate(way) - way[0]) / (np.ptp(way) or 1.0)
    return np.unique(np.minimum(share * _STRETCHES, _STRETCHES - 1).astype(int), False, True)[1]


def _clock(prepared: Prepared) -> tuple[Array, bool]:
    """Return a time that rises with every row, and whether the file gave it."""
    time, row, rising = prepared.time, prepared.rows.starts, prepared.load.usable
    if time is None or not np.all(np.diff(time) >= 0) or np.ptp(time[rising]) == 0:
        rows = np.ptp(row[rising])
        return (USUAL_SECONDS if rows > _STRETCHES else _SECONDS_BY_HAND) * row / rows, False
    # A coarse clock gives several rows the same time, so they are spread over its tick.
    ticks = np.flatnonzero(np.diff(time, prepend=-np.inf))
    return np.interp(row, row[ticks], time[ticks]) + 1e-6 * np.arange(len(row)), True


def _averaged(points: Points, rows: Indices) -> Points:
    """Return the means of stretches of rows, with errors from the noise of single rows."""
    groups = _stretches(points.values, points.seconds)
    scatter = np.array([noise(column[~np.isnan(column)]) for column in points.values.T])
    errors = scatter * np.hypot(np.bincount(groups)[:, None] ** -0.5, _FLICKER)
    points.member[rows] = groups
    return replace(
        points,
        values=_means(groups, points.values),
        errors=np.hypot(errors, _UNEVENNESS),
        scatter=scatter,
        seconds=_means(groups, points.seconds),
        load_rate=_means(groups, points.load_rate),
        averaged=True,
    )


def _by_steps(points: Points, rows: Indices) -> Points:
    """Return one point for each value of the leading sensor, with the load that it ended on.

    Where the deflection is set by hand, that is the settled load. Where it is merely coarse, every
    point is shifted by the same half step, which the fitted offset takes up.
    """
    levels, groups = np.unique(points.values[:, 1], return_inverse=True)
    steps = [np.flatnonzero(groups == group) for group in range(len(levels))]
    ends = [step[-max(1, len(step) // 4) :] for step in steps]
    values = np.array([np.median(points.values[end], axis=0) for end in ends])
    # The last step counts only if its load has come to rest above the one before.
    settled = np.ptp(points.values[ends[-1], 0]) < 0.1 * (values[-1, 0] - values[-2, 0])
    kept = len(levels) - (0 if len(steps[-1]) >= 8 and settled else 1)
    points.member[rows] = np.where(groups < kept, groups, -1)
    errors = np.full_like(values, _READING_ERROR)
    errors[:, 1] = max(_READING_ERROR, 0.04 * median(np.diff(levels)))  # a mark is met by eye
    return replace(
        points,
        values=values[:kept],
        errors=errors[:kept],
        seconds=np.sort([points.seconds[end[-1]] for end in ends])[:kept],
        load_rate=np.zeros(kept),
        stepped=True,
    )


def to_points(prepared: Prepared, signals: Mapping[Sensed, Signal]) -> Points | None:
    """Return None if there are too few distinct readings. The first of `signals` leads."""
    load = prepared.load
    if np.count_nonzero(load.usable) < 2:
        return None
    seconds, timed = _clock(prepared)
    table = np.column_stack([load.values, *(_readings(s, load) for s in signals.values())])
    wanted = _loading_rows(load, seconds)
    for number, signal in enumerate(signals.values()):
        # A mean must be over the same rows in every column, so a sensor's few gaps cost the row.
        if number == 0 or np.mean(signal.sound[wanted]) > 0.7:
            wanted = wanted & signal.sound
        if not wanted.any():
            return None
    rows = np.flatnonzero(wanted & ~np.isnan(table[:, 1:]).all(axis=1))
    leading = table[rows, 1][~np.isnan(table[rows, 1])]
    if len(distinct(leading)) < FEWEST_POINTS or np.ptp(table[rows, 0]) == 0:
        return None
    if len(rows) <= _STRETCHES:
        rows = rows[np.argsort(table[rows, 0], kind="stable")]
    table, seconds = table[rows], np.sort(seconds[rows])
    units = np.nan_to_num(np.fmax.reduce(table) - np.fmin.reduce(table))
    units = np.where(units > 0, units, 1.0)
    units[0] = table[:, 0].max()
    values = table / units
    # Readings by hand have no lag.
    rate = np.gradient(values[:, 0], seconds) * (timed or len(rows) > _STRETCHES)
    member = np.full(len(load.values), -1, dtype=np.intp)
    errors = np.full_like(values, _READING_ERROR)
    points = Points(tuple(signals), units, values, errors, 0 * units, seconds, rate, member)
    if is_stepped(leading) and len(signals) == 1:
        points = _by_steps(points, rows)
    elif len(rows) > _STRETCHES:
        points = _averaged(points, rows)
    else:
        member[rows] = np.arange(len(rows))
        rate[values[:, 0] < 5 * _READING_ERROR] = 0  # the load has not begun
    counts = np.count_nonzero(~np.isnan(points.values[:, 1:]), axis=0)
    read = tuple(s for s, count in zip(signals, counts, strict=True) if count >= FEWEST_POINTS)
    return points.only(read) if counts[0] >= FEWEST_POINTS else None
