"""Taps under axial load: the loads that they were made at, and the critical load.

On pins f² = f₀²·(1 − P/P_e^G), so a line through f² against P meets zero at the critical load.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labtool.estimate import Contribution
from labtool.evaluation.companion.results import WIDEST_RELIABLE, MeasuredProperty, Property
from labtool.evaluation.propagation import positive_estimate
from labtool.evaluation.robust import NORMAL_95, first, noise, student_95
from labtool.evaluation.vibration.results import FrequencyLine, LoadedFrequency
from labtool.evaluation.vibration.taps import Tap
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Journal
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.vibrating import stated_beam

_SAME_LOAD = 0.02  # of the highest
_FEWEST_LEVELS = 3  # two always lie on a line
_LEAST_REACH = 0.2  # of the critical load, which the loads must span
_USUAL_SCALE = 0.005  # standard uncertainty of a load cell that states none
# How far f₀ may exceed theory's: dynamic against static E, and a piece against its class.
_ABOVE_OWN, _ABOVE_CLASS = 0.1, 0.2
_SLOPE = 0.15  # how far the line's slope may be from the one that mass and length give


@frozen
class TapsAtLoad:
    """The taps at one axial load."""

    load: float
    taps: tuple[Tap, ...]


def load_levels(taps: Sequence[Tap], load: Array | None, least_step: float) -> list[TapsAtLoad]:
    """Group the taps by their load, lowest first. A tap ends where the load moves on."""
    if load is None:
        return [TapsAtLoad(0.0, tuple(taps))]
    loads = [float(np.median(load[tap.start : (3 * tap.start + tap.stop) // 4])) for tap in taps]
    step = max(_SAME_LOAD * max(map(abs, loads)), 6 * noise(load), least_step)
    groups: list[list[tuple[float, Tap]]] = []
    for level, tap in sorted(zip(loads, taps, strict=True), key=lambda pair: pair[0]):
        settled = (3 * tap.start + tap.stop) // 4  # the blow itself shakes the load cell
        stop = settled + first(np.abs(load[settled : tap.stop] - level) > step)
        if not groups or level - groups[-1][0][0] > step:
            groups.append([])
        groups[-1].append((level, replace(tap, stop=stop)))
    means = [float(np.mean([level for level, _ in group])) for group in groups]
    return [
        TapsAtLoad(mean if abs(mean) > noise(load) else 0.0, tuple(tap for _, tap in group))
        for mean, group in zip(means, groups, strict=True)
    ]


def _agrees_with_theory(
    line: FrequencyLine, slope: float, specimen: Specimen | None, journal: Journal
) -> bool:
    """Whether the column vibrates as a pinned one must. A light tap may not turn its pins."""
    stated = stated_beam(specimen) if specimen else None
    if not (specimen and stated and line.theory):
        journal.stop("pins-unchecked")
        return False
    gap = line.unloaded / line.theory - 1
    if gap > (_ABOVE_OWN if specimen.material.own("E") else _ABOVE_CLASS):
        journal.stop("pins-stick", measured=line.unloaded, theory=line.theory, gap=gap)
        return False
    gap = slope / stated.beam.softening()[0] - 1
    if abs(gap) > _SLOPE:
        journal.stop("frequency-slope", gap=gap)
        return False
    journal.note("compare-southwell")
    return True


def critical_load(
    levels: Sequence[LoadedFrequency],
    specimen: Specimen | None,
    scale_uncertainty: float | None,
    journal: Journal,
) -> tuple[FrequencyLine, MeasuredProperty] | None:
    """Return the line through the levels and its critical load, or warn and return None."""
    if len(levels) < _FEWEST_LEVELS:
        journal.check("too-few-loads", fewest=_FEWEST_LEVELS, found=len(levels))
        return None
    loads = np.array([level.load for level in levels])
    squares = np.array([level.frequency.value for level in levels]) ** 2
    doubts = 2 * squares * [level.frequency.relative for level in levels]
    weights = np.linalg.pinv(np.vander(-loads, 2, increasing=True))
    start, slope = weights @ squares
    if not (start > 0 and slope > np.linalg.norm(weights[1] * doubts)):
        journal.stop("frequency-steady", Remedy("name-load"))
        return None
    by_square, freedom = weights[0] / start - weights[1] / slope, len(levels) - 2
    scatter = np.linalg.norm(squares - start + slope * loads) / math.sqrt(freedom)
    of_line = max(
        float(student_95(freedom) * scatter * np.linalg.norm(by_square)),
        float(np.linalg.norm(by_square * doubts)),
    )
    scale = NORMAL_95 * (scale_uncertainty or _USUAL_SCALE)
    budget = Contribution(N_("frequencies"), of_line), Contribution(N_("load’s scale"), scale)
    estimate = positive_estimate(float(start / slope), budget)
    stated = stated_beam(specimen) if specimen else None
    beam = stated.beam if stated and stated.E else None
    expected = float(beam.frequencies()[0]) if beam else None
    line = FrequencyLine(tuple(levels), math.sqrt(start), expected)
    reliable = _agrees_with_theory(line, float(slope), specimen, journal)
    reach = float(np.ptp(loads)) / estimate.value
    if reach < _LEAST_REACH or estimate.relative > WIDEST_RELIABLE:
        journal.stop("short-line", reach=reach, half_width=estimate.relative)
        reliable = False
    theory = beam.P_e_G if beam else None
    return line, MeasuredProperty(Property.VIBRATION_P_E_G, estimate, theory, reliable)
