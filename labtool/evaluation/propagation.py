"""How the uncertainties of a fit and of the specimen carry over to what is derived from them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.curves import NUDGE
from labtool.evaluation.robust import NORMAL_95
from labtool.frozen import frozen
from labtool.phrases import N_

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen
    from labtool.theory.column import Column

_NEGLIGIBLE = 5e-6  # a line of a budget that would print as 0.000 %


@frozen
class Described:
    """The specimen's column, and the same with each stated value one uncertainty higher."""

    column: Column
    varied: dict[str, Column]

    @classmethod
    def of(cls, specimen: Specimen, column: Column) -> Described:
        """Describe `column`, which is that of `specimen`."""
        return cls(column, {key: other.column() for key, other in specimen.varied().items()})

    def budget(self, quantity: Callable[[Column], float]) -> list[Contribution]:
        """Return what the specimen's stated uncertainties do to a quantity."""
        value = quantity(self.column)
        return [
            Contribution(N_("specimen's {of}"), NORMAL_95 * abs(quantity(other) / value - 1), key)
            for key, other in self.varied.items()
        ]


def sensitivity(quantity: Callable[[float], float]) -> float:
    """Return the relative change of a quantity, over that of the factor which it is called with."""
    return (quantity(1 + NUDGE) / quantity(1.0) - 1) / NUDGE


def positive_estimate(value: float, budget: Iterable[Contribution]) -> Estimate:
    """Return the estimate of a quantity that cannot be negative."""
    lines = tuple(line for line in budget if line.relative > _NEGLIGIBLE)
    estimate = Estimate.from_budget(value, lines)
    return Estimate(value, max(estimate.low, 0.0), estimate.high, lines)


def factor_estimate(value: float, budget: Iterable[Contribution]) -> Estimate:
    """Return the estimate of a factor between 0 and 1."""
    estimate = positive_estimate(value, budget)
    return Estimate(value, estimate.low, min(estimate.high, max(value, 1.0)), estimate.budget)
