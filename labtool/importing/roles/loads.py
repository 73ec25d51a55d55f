"""Loads that a file gives in another form: as weights, or as what was added in each step."""

from collections.abc import Sequence

import numpy as np

from labtool import units
from labtool.importing.labels import says
from labtool.importing.vocabulary import Meaning
from labtool.measurements import Array, Channel
from labtool.units import Kind

_MOST_STEPS = 200  # a logger repeats the same load row after row
_GRAM_FORCE = {1.0: "kgf", 1e-3: "gf"}


def weight_unit(unit: str | None) -> str | None:
    """Return the unit of force that is the weight of this unit of mass, if it is one."""
    is_mass = unit is not None and units.kind_of(unit) is Kind.MASS
    return _GRAM_FORCE.get(units.factor(unit or "", Kind.MASS)) if is_mass else None


def rises_to_peak(values: Array) -> bool:
    """Whether the values climb by several steps to their greatest, as one test's load does."""
    sizes = np.abs(values[np.isfinite(values)])
    climb = sizes[: sizes.argmax() + 1] if len(sizes) else sizes
    levels = len(np.unique(climb[climb > 0]))
    if levels < (2 if len(climb) == len(sizes) else 3):
        return False
    return bool(np.maximum(-np.diff(climb), 0).sum() <= 0.25 * np.ptp(climb))


def is_step_load(channel: Channel) -> bool:
    """Whether the column's name says that it may hold only each step's share of the load."""
    words = says(channel.name)
    is_force = units.kind_of(channel.unit or "") in (Kind.FORCE, Kind.MASS)
    shared = not words.isdisjoint((Meaning.INCREMENT, Meaning.ADDED))
    return is_force and shared and words.isdisjoint((Meaning.NOT_MEASURED, Meaning.SIDEWAYS))


def summed(steps: Channel) -> Channel:
    """Return the running total of a load's steps. An empty cell adds nothing."""
    return Channel(f"Sum of {steps.name}", None, steps.unit, np.nancumsum(steps.values))


def are_steps(steps: Array, responses: Sequence[Array]) -> bool:
    """Whether the values are beyond doubt each step's share, and not already the whole load.

    A whole load climbs to its peak, and the specimen follows it better than it follows its sum.
    """

    def follows(load: Array, response: Array) -> float:
        known = np.isfinite(load) & np.isfinite(response)
        if not known.any() or not np.ptp(load[known]) or not np.ptp(response[known]):
            return 0.0
        return abs(float(np.corrcoef(load[known], response[known])[0, 1]))

    total = np.nancumsum(steps)
    follow_total = all(follows(total, each) >= follows(steps, each) for each in responses)
    return len(steps) <= _MOST_STEPS and follow_total and not rises_to_peak(steps)
