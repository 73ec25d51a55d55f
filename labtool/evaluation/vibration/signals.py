"""The channels that ring, at even steps of time."""

import numpy as np

from labtool.evaluation.curves import Mask
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.notices import Journal
from labtool.remedies import Remedy

_ROLES = (Role.ACCELERATION, Role.SOUND, Role.DEFLECTION, Role.STRAIN)  # the first found is used
_FEWEST_ROWS = 100
_GAP = 4  # steps of time without a reading, across which nothing is interpolated
_STRETCHES = 12
_FULL_SCALE = 0.999


@frozen(eq=False)
class Signals:
    """Readings of one kind of sensor, as (channels, samples), each about its own median."""

    names: tuple[str, ...]
    role: Role | None
    rate: float
    time: Array
    values: Array
    missing: Mask
    clipped: Mask
    load: Array | None  # as recorded


def _moves(channel: Channel) -> bool:
    """Whether the column goes up and down, unlike a dead sensor or a count of rows."""
    steps = np.diff(channel.values[np.isfinite(channel.values)])
    return len(steps) >= _FEWEST_ROWS and bool(steps.min() < 0 < steps.max())


def _chosen(measurements: Measurements, journal: Journal) -> list[Channel]:
    for role in _ROLES:
        if channels := measurements.with_role(role):
            alive = [channel for channel in channels if _moves(channel)]
            if not alive:
                journal.stop("no-tap/silence")
            elif dead := [channel.name for channel in channels if channel not in alive]:
                journal.check("silent-sensor", names=dead)
            return alive
    # A frequency needs no calibration, so raw volts or counts will do.
    unnamed = [c for c in measurements.channels if c.role is None and _moves(c)]
    if unnamed:
        names = [channel.name for channel in unnamed]
        journal.check("assumed-vibration", Remedy("name-vibration"), names=names)
    else:
        journal.stop("no-vibration", Remedy("name-vibration"))
    return unnamed


def _at_limit(values: Array, is_sound: bool) -> Mask:
    """Return the samples that lie against a limit, where they pile up as a free swing's do not."""
    clipped = np.zeros(len(values), dtype=bool)
    if is_sound and np.nanmax(np.abs(values)) <= 1:
        clipped |= np.abs(values) >= _FULL_SCALE
    centred = values - np.nanmedian(values)
    for side in (centred, -centred):
        top = np.nanmax(side)
        _, counts = np.unique(side[side > top / 2], return_counts=True)
        if len(counts) > 3 and counts[-1] > 4 * counts[-4:-1].mean():
            clipped |= side == top
        # Noise, or a filter after the limit, spreads the pile a little.
        near = side > 0.95 * top
        if near.sum() >= max(10, 1.5 * ((side > 0.75 * top).sum() - near.sum())):
            clipped |= near
    return clipped


def _clock(stamps: Array) -> tuple[Array, float]:
    """Return each row's place in steps of time, and the step. Long gaps are shortened."""
    rows, steps = np.arange(len(stamps), dtype=float), np.diff(stamps)
    step = float(np.polyfit(rows, stamps, 1)[0])
    # A steady clock's rows may be stamped late, in bursts, but those on time stay on one line.
    late = stamps - step * rows
    on_time = np.array([part.min() for part in np.array_split(late, _STRETCHES)])
    # Rounded times stray by about a step.
    if np.ptp(on_time) < step / 2 or np.ptp(late) <= 1.2 * max(step, steps[steps > 0].min()):
        return rows, step
    usual = float(np.median(steps[steps > 0]))
    step = float(steps[(steps >= 0) & (steps < 1.5 * usual)].mean())
    longest = 2 * _GAP + usual / step
    lengths = np.where(steps < 0, longest, np.minimum(steps / step, longest))
    return np.concatenate([[0.0], np.cumsum(lengths)]), step


def _sampled(grid: Array, places: Array, values: Array) -> Array:
    known = np.isfinite(values)
    return np.asarray(np.interp(grid, places[known], values[known]))


def read_signals(measurements: Measurements, journal: Journal) -> Signals | None:
    """Return what rings in the measurements, or warn and return None."""
    if measurements.rows <= _FEWEST_ROWS:
        journal.stop("too-few-rows/vibration", fewest=_FEWEST_ROWS)
        return None
    if not (channels := _chosen(measurements, journal)):
        return None
    times = measurements.with_role(Role.TIME)
    stamps = times[0].in_internal_units() if times else np.zeros(measurements.rows)
    raw = np.array([c.in_internal_units() if c.role else c.values for c in channels])
    kept = np.isfinite(stamps) & np.isfinite(raw).all(axis=0)
    stamps, raw = stamps[kept], raw[:, kept]
    if len(stamps) <= _FEWEST_ROWS or stamps[-1] <= stamps[0]:
        journal.stop("no-time", Remedy("name-time"))
        return None
    places, step = _clock(stamps)
    grid, role = np.arange(int(places[-1]) + 1, dtype=float), channels[0].role
    values = np.array([np.interp(grid, places, row) - np.median(row) for row in raw])
    before = np.minimum(np.searchsorted(places, grid, "right"), len(places) - 1) - 1
    clipped = np.any([_at_limit(row, role is Role.SOUND) for row in raw], axis=0)
    loads = (channel.in_internal_units()[kept] for channel in measurements.with_role(Role.LOAD))
    load = next((load for load in loads if np.isfinite(load).any()), None)
    return Signals(
        names=tuple(channel.name for channel in channels),
        role=role,
        rate=1 / step,
        time=np.interp(grid, places, stamps),
        values=values,
        missing=np.diff(places)[before] > _GAP,
        clipped=np.interp(grid, places, clipped) > 0,
        load=None if load is None else _sampled(grid, places, load),
    )
