"""The estimates from deflection and from bending strain, held against each other."""

import math

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.fitting.budget import LINEARITY, MODES, SCATTER, THIRD_MODE
from labtool.evaluation.buckling.fitting.trust import Cause, Doubts
from labtool.evaluation.curves import Fit
from labtool.notices import Journal, Notice

_LARGEST_THIRD_MODE = 4 * THIRD_MODE  # a bow against the eccentricity can double it, and more
_SERIOUS_GAP = 0.04


def cross_checked(deflection: Fit, strain: Fit, journal: Journal) -> tuple[Estimate, Doubts]:
    """The estimate from deflection, less the bias that the one from strain reveals.

    Eccentricity and higher modes bias the strain about nine times as much, so the gap between the
    two measures them.
    """
    estimate = deflection.P_e_G
    gap = strain.P_e_G.value / estimate.value - 1
    scatter = math.hypot(strain.scatter, deflection.scatter)
    leverage = strain.mode_bias - deflection.mode_bias
    if abs(gap) > 1.5 * scatter + _LARGEST_THIRD_MODE * abs(leverage) + 0.01:
        differ = Notice.check(
            "estimates-differ", deflection=estimate.value, strain=strain.P_e_G.value
        )
        journal.warnings.append(differ)
        serious = abs(gap) > _SERIOUS_GAP and strain.scatter < abs(gap) / 2
        return estimate, {Cause.SENSORS: differ} if serious else {}
    # The share of the gap that higher modes, rather than scatter, are expected to make.
    # They also make a fit drift with its window, so that part does not count against them.
    noise = math.hypot(_line(strain.P_e_G, SCATTER), _line(deflection.P_e_G, SCATTER))
    of_modes = (THIRD_MODE * leverage) ** 2
    share = of_modes / (of_modes + noise**2 + (2 * _line(deflection.P_e_G, LINEARITY)) ** 2)
    if abs(leverage) < 2 * abs(deflection.mode_bias):
        return estimate, {}
    bias = share * deflection.mode_bias * gap / leverage
    if abs(bias) >= 0.002:
        journal.step("higher-modes", change=-bias)
    return _corrected(estimate, -bias, math.sqrt(1 - share)), {}


def _line(estimate: Estimate, name: str) -> float:
    return next(line.relative for line in estimate.budget if line.name == name)


def _corrected(estimate: Estimate, move: float, unexplained: float) -> Estimate:
    """What is left of the modes' error is what the strains could not show, and half of the move."""
    before = _line(estimate, MODES)
    after = math.hypot(unexplained * before, move / 2)
    budget = tuple(
        Contribution(MODES, after) if line.name == MODES else line for line in estimate.budget
    )
    stretch = math.hypot(*(line.relative for line in budget))
    stretch /= math.hypot(*(line.relative for line in estimate.budget))
    value = estimate.value * (1 + move)
    below, above = estimate.value - estimate.low, estimate.high - estimate.value
    return Estimate(value, max(value - stretch * below, 0.0), value + stretch * above, budget)
