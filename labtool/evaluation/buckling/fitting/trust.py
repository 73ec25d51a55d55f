"""The interval of a critical load, and when it deserves to be called reliable."""

import math
from enum import Enum

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.robust import NORMAL_95
from labtool.notices import Notice
from labtool.remedies import N_

# An error of 5 % is then over three standard deviations.
WIDEST_RELIABLE = 0.03
# Below this share of P_e^G the curve is so nearly straight that any small fault decides it.
LEAST_REACH = 0.4
# The hyperbola ignores that the column shortens, and that large deflections stiffen it. Each
# raises the estimate by 0.1 to 0.3 % in a column slender enough to buckle elastically.
COLUMN_THEORY = Contribution(N_("shortening and large deflections"), 0.004)


class Cause(Enum):
    """Why a result is missing or not reliable. A missing one's warning has this code."""

    LOW_LOAD = "too-low"
    FEW_READINGS = "too-few-rows"
    NO_CURVE = "no-curve"
    NO_SENSOR = "no-deflection"
    SENSORS = "sensors"
    LOAD_CELL = "load-cell"
    ZERO = "zero"
    INELASTIC = "inelastic"


Doubts = dict[Cause, Notice]  # the gravest first
_LOAD_CELL, _ZERO = N_("load cell"), N_("zero of the load")


def load_contributions(prepared: Prepared, critical_load: float) -> tuple[Contribution, ...]:
    """What is uncertain about every load, however it is evaluated."""
    lines = (
        Contribution(_LOAD_CELL, NORMAL_95 * prepared.load.scale_uncertainty),
        Contribution(_ZERO, prepared.zero_doubt / critical_load),
    )
    return tuple(line for line in lines if line.relative > 0)


def critical_load(value: float, fit: tuple[Contribution, ...], prepared: Prepared) -> Estimate:
    """A fit's errors are symmetric in 1/P_e^G, so the interval reaches further up than down."""
    scale = (COLUMN_THEORY, *load_contributions(prepared, value))
    of_fit = math.hypot(*(line.relative for line in fit))
    of_scale = math.hypot(*(line.relative for line in scale))
    below = min(math.hypot(of_fit / (1 + of_fit), of_scale), 1.0)
    above = math.hypot(of_fit / (1 - of_fit), of_scale)
    return Estimate(value, value * (1 - below), value * (1 + above), (*fit, *scale))


def width_doubts(estimate: Estimate) -> Doubts:
    if estimate.relative <= WIDEST_RELIABLE:
        return {}
    largest = max(estimate.budget, key=lambda line: line.relative).name
    cause = {_LOAD_CELL: Cause.LOAD_CELL, _ZERO: Cause.ZERO}.get(largest, Cause.LOW_LOAD)
    return {cause: Notice.stop("too-low/wide", reach=estimate.relative, largest=largest)}
