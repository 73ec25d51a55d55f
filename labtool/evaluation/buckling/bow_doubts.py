"""What the readings cannot rule out about the bow that acted, and what that does to k_c^G."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.fitting.effects import Effect
from labtool.evaluation.buckling.friction import Loop
from labtool.evaluation.propagation import factor_estimate
from labtool.frozen import frozen
from labtool.phrases import N_

if TYPE_CHECKING:
    from labtool.theory.column import Column
    from labtool.theory.ends import Ends

# These are 95 % bounds, as shares of the bow.
MEASURING = 0.05  # with a ruler and a string
_CREEP = 0.05  # a creep of 2.5 % adds twice that to the bending at half of P_e^G
_OTHER_SHAPE = 0.1  # in uneven wood, higher modes and eccentricity have a share in the first mode
_STIFFNESS_AT_GAUGES = 0.2  # E there is not the specimen's, and the gauges have their own gain
_HIDDEN_BY_FRICTION = 0.75  # an assumption: the pins rub at an arm of up to a third of the true bow
_FRICTION = N_("friction in the pins")


@frozen
class BowDoubt:
    """By how much the bow that acted may be smaller or larger, as shares of the one in use."""

    name: str
    smaller: float = 0.0
    larger: float = 0.0
    seen: bool = False  # the readings show it, so it counts in full and not in squares


def doubts_of_fitted(loop: Loop | None, ends: Ends, from_gauges: bool) -> Iterator[BowDoubt]:
    """Yield what a fit cannot tell from the bow itself."""
    yield BowDoubt(Effect.CREEP.value, smaller=_CREEP)
    yield BowDoubt(N_("shape of the bow"), _OTHER_SHAPE, _OTHER_SHAPE)
    if from_gauges:
        yield BowDoubt(N_("stiffness at the gauges"), _STIFFNESS_AT_GAUGES, _STIFFNESS_AT_GAUGES)
    if loop and loop.is_friction:
        yield BowDoubt(_FRICTION, larger=loop.most_hidden, seen=True)
    elif ends.turns:
        hidden = loop.most_hidden if loop else math.inf
        yield BowDoubt(_FRICTION, larger=min(hidden, _HIDDEN_BY_FRICTION))


def doubts_of_measured(loop: Loop | None, ratio: float) -> Iterator[BowDoubt]:
    """Yield the doubts of a measured bow. The fitted one is `ratio` times as large."""
    yield BowDoubt(N_("measured bow"), MEASURING, MEASURING)
    gap = ratio * (1 + (loop.most_hidden if loop and loop.is_friction else 0)) - 1
    yield BowDoubt(N_("gap to the fitted bow"), max(-gap, 0), max(gap, 0), seen=True)


def widened(k_c_G: Estimate, tested: Column, doubts: Iterable[BowDoubt]) -> Estimate:
    """Add the doubts to the budget. Each widens only the side that it can move."""
    value = k_c_G.value
    sides = [value - k_c_G.low, k_c_G.high - value]
    lines = {(line.name, line.of): line.relative for line in k_c_G.budget}
    for doubt in sorted(doubts, key=lambda doubt: doubt.seen):
        bows = (1 + doubt.larger) * tested.bow, (1 - doubt.smaller) * tested.bow
        moves = [value * abs(tested.with_test(bow=bow).k_c_G / tested.k_c_G - 1) for bow in bows]
        if doubt.seen:  # the size that, added in squares, lengthens the side by the whole move
            moves = [math.sqrt(m * (m + 2 * side)) for m, side in zip(moves, sides, strict=True)]
        sides = list(map(math.hypot, sides, moves))
        lines[doubt.name, ""] = math.hypot(lines.get((doubt.name, ""), 0), max(moves) / value)
    both = factor_estimate(value, (Contribution(name, s, of) for (name, of), s in lines.items()))
    return replace(both, low=max(value - sides[0], both.low), high=min(value + sides[1], both.high))
