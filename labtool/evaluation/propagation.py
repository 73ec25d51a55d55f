"""How the uncertainties of a fit and of the specimen carry over to what is derived from them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.robust import NORMAL_95
from labtool.remedies import N_
from labtool.theory.column import Column

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen

_NUDGE = 1e-4
_NEGLIGIBLE = 5e-6


@dataclass(frozen=True)
class Described:
    """The specimen's column, and the same with each stated value one uncertainty higher."""

    column: Column
    varied: dict[str, Column]

    @classmethod
    def of(cls, specimen: "Specimen", column: Column) -> "Described":
        return cls(column, {key: other.column() for key, other in specimen.varied().items()})

    def budget(self, quantity: Callable[[Column], float]) -> list[Contribution]:
        value = quantity(self.column)
        return [
            Contribution(N_("specimen's {of}"), NORMAL_95 * abs(quantity(other) / value - 1), key)
            for key, other in self.varied.items()
        ]


def sensitivity(quantity: Callable[[float], float]) -> float:
    """The relative change of a quantity, over that of the factor which it is called with."""
    return (quantity(1 + _NUDGE) / quantity(1.0) - 1) / _NUDGE


def curve_budget(
    quantity: Callable[[float, float], float],
    P_e_G: Estimate,
    amplitude: Estimate | None,
    drag: float = 0.0,
) -> list[Contribution]:
    """For a quantity that is called with a factor on P_e^G and one on the curve's amplitude.

    A source of error that raises a fit's P_e^G drags its amplitude along, by `drag` times as much.
    """
    by_load = sensitivity(lambda factor: quantity(factor, 1.0))
    by_amplitude = sensitivity(lambda factor: quantity(1.0, factor))
    of_load = {line.name: line.relative for line in P_e_G.budget}
    of_amplitude = {line.name: line.relative for line in amplitude.budget} if amplitude else {}
    lines = []
    for name in of_load | of_amplitude:
        load, size = of_load.get(name, 0.0), of_amplitude.get(name, 0.0)
        dragged = min(max(drag * load, -size), size)
        together = by_load * load + by_amplitude * dragged
        apart = by_amplitude * math.sqrt(size**2 - dragged**2)
        lines.append(Contribution(name, math.hypot(together, apart)))
    return lines


def positive_estimate(value: float, budget: Iterable[Contribution]) -> Estimate:
    """Of a quantity that cannot be negative."""
    lines = tuple(line for line in budget if line.relative > _NEGLIGIBLE)
    estimate = Estimate.from_budget(value, lines)
    return Estimate(value, max(estimate.low, 0.0), estimate.high, lines)


def factor_estimate(value: float, budget: Iterable[Contribution]) -> Estimate:
    """Of a factor between 0 and 1."""
    estimate = positive_estimate(value, budget)
    return Estimate(value, estimate.low, min(estimate.high, max(value, 1.0)), estimate.budget)
