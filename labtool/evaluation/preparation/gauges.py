"""Mean and bending strain from gauges on the faces of the column."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from labtool.evaluation.preparation.signal import Signal, growth, weighted_sum
from labtool.evaluation.robust import polynomial
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Journal
from labtool.phrases import phrase

if TYPE_CHECKING:
    from labtool.theory.column import Column

_SYMMETRIC = 0.98  # faces whose levers are this alike need not be told apart
_LEVER_TOLERANCE = 0.2  # two gauges on timber may each read a tenth off


@frozen(eq=False)
class Strains:
    """Compression is positive. Gauges on one face give just `face`, a half bridge `bending`."""

    gauges: tuple[Signal, ...]
    distance: float | None  # the lever at which `bending` or `face` holds; else the outermost
    placed: bool = True  # False if the faces differ, and it is not known which gauge is on which
    mean: Signal | None = None
    bending: Signal | None = None
    face: Signal | None = None


def _curvatures(load: Array, readings: Array) -> Array:
    """Return how each gauge curves against the load, or zero if that is lost in the noise.

    Only bending curves, and it does so opposite ways on opposite faces.
    """
    x = load / load.max()
    if len(x) < 5:
        return np.zeros(readings.shape[1])
    bend = x**2 - np.vander(x, 2, increasing=True) @ polynomial(x, x**2, 1)
    c = polynomial(x, readings, 2)
    scatter = np.std(readings - np.vander(x, 3, increasing=True) @ c, axis=0, ddof=3)
    return np.where(np.abs(c[2]) * np.linalg.norm(bend) > 3 * scatter, c[2], 0.0)


def _one_is_reversed(readings: Array, curvatures: Array) -> bool:
    """Whether two gauges curve alike yet read differently, as when one is wired the other way."""
    if len(curvatures) != 2 or curvatures[0] * curvatures[1] <= 0:
        return False
    apart = np.ptp(readings[:, 0] - readings[:, 1]) > 0.1 * np.ptp(readings.sum(axis=1))
    return bool(apart and 0.7 < curvatures[0] / curvatures[1] < 1 / 0.7)


def _sides(readings: Array, curvatures: Array) -> Array:
    """Return +1 or −1 for each gauge on a face, and 0 for one on the neutral axis."""
    if len(curvatures) == 2:
        alike = np.ptp(readings[:, 0] - readings[:, 1]) < 0.1 * np.ptp(readings.sum(axis=1))
        return np.array([1.0, 1.0 if alike and curvatures.prod() > 0 else -1.0])
    measure = curvatures
    if not measure.any():
        rises = readings[-1] - readings[0]
        measure = rises - rises.mean()
    return np.where(np.abs(measure) >= 0.3 * np.abs(measure).max(), np.sign(measure), 0.0)


def _face_levers(column: Column) -> list[float]:
    """Return the bending strain per unit of curvature at the nearer face, then at the farther."""
    return sorted(abs(column.lever(face)) for face in column.section.faces)


def outer_lever(column: Column) -> float:
    """Return the bending strain per unit of curvature at the farther face."""
    return _face_levers(column)[1]


def _levers(
    sides: Array, curvatures: Array, stated: list[float | None], column: Column | None
) -> tuple[Array, bool]:
    """Return each gauge's signed lever, and whether those are known."""
    given = [column.lever(z) if column and z is not None else z for z in stated]
    known = [abs(z) for z in given if z is not None]
    if len(known) == len(given):
        return np.array(given), True
    near, far = _face_levers(column) if column else [max(known, default=1.0)] * 2
    sizes = [far if z is None else abs(z) for z in given]
    if near >= _SYMMETRIC * far:
        return sides * sizes, True
    # The gauge on the farther face curves the more, in the ratio of the levers.
    bends = np.abs(curvatures)
    if known or sorted(sides) != [-1, 1] or not bends.all():
        return sides * sizes, False
    fits = abs(np.log(bends.min() / bends.max() * far / near)) < _LEVER_TOLERANCE
    return sides * np.where(bends == bends.max(), far, near), bool(fits)


def resolve_strains(
    gauges: list[Signal],
    distances: list[float | None],
    column: Column | None,
    load: Array,
    journal: Journal,
) -> Strains | None:
    """Split the gauges into mean and bending strain. `distances` are the rig's, signed by side."""
    shared = np.logical_and.reduce([gauge.usable for gauge in gauges])
    if not gauges or np.count_nonzero(shared) < 2:
        return None
    readings = np.array([gauge.values[shared] for gauge in gauges]).T
    curvatures = _curvatures(load[shared], readings)
    one_side = all(z is not None and z * (distances[0] or 0) > 0 for z in distances)
    if not one_side and _one_is_reversed(readings, curvatures):
        journal.step("gauge-sign", name=gauges[1].name, other=gauges[0].name)
        gauges, readings = [gauges[0], gauges[1].times(-1)], readings * [1, -1]
        curvatures = curvatures * [1, -1]
    z, placed = _levers(_sides(readings, curvatures), curvatures, distances, column)
    reach = float(np.abs(z).max())
    distance = reach if any(d is not None for d in distances) else None
    if np.ptp(z) <= 0.2 * reach:
        face = weighted_sum(phrase("the strain"), gauges, [1 / len(gauges)] * len(gauges))
        slope = polynomial(load[shared] / load[shared].max(), face.values[shared], 2)[1]
        sign = -1.0 if slope < 0 else 1.0
        return Strains(
            tuple(g.times(sign) for g in gauges), distance, placed, face=face.times(sign)
        )
    plane = np.linalg.pinv(np.column_stack([np.ones(len(z)), z / reach]))
    mean = weighted_sum(phrase("the mean strain"), gauges, plane[0].tolist())
    bending = weighted_sum(phrase("the bending strain"), gauges, plane[1].tolist())
    sign = -1.0 if growth(mean, load) < 0 else 1.0
    bending = bending.times(-1.0 if growth(bending, load) < 0 else 1.0)
    return Strains(
        tuple(g.times(sign) for g in gauges), distance, placed, mean.times(sign), bending
    )
