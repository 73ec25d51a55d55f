"""A number with its 95 % interval and the budget behind it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from labtool.frozen import frozen


@frozen
class Contribution:
    """One line of an uncertainty budget: its share of the 95 % half-width, over the value."""

    name: str  # a label, marked for translation; "{of}" in it stands for `of`
    relative: float
    of: str = ""

    def times(self, factor: float) -> "Contribution":
        """Return the same line of the budget, scaled."""
        return replace(self, relative=factor * self.relative)

    def to_json(self) -> dict[str, Any]:
        return {"source": self.name.format(of=self.of), "half_width_percent": 100 * self.relative}


def added_in_squares(lines: Iterable[Contribution]) -> float:
    """Return the relative half-width that these lines of a budget give together."""
    return math.hypot(*(line.relative for line in lines))


@frozen
class Estimate:
    """All three numbers are finite. The lines of the budget add in squares."""

    value: float
    low: float
    high: float
    budget: tuple[Contribution, ...] = ()

    @classmethod
    def from_budget(cls, value: float, budget: tuple[Contribution, ...]) -> "Estimate":
        half_width = abs(value) * added_in_squares(budget)
        return cls(value, value - half_width, value + half_width, budget)

    @property
    def interval(self) -> list[float]:
        return [self.low, self.high]

    @property
    def half_width(self) -> float:
        """The longer side of the interval."""
        return max(self.high - self.value, self.value - self.low)

    @property
    def relative(self) -> float:
        return self.half_width / abs(self.value) if self.value else math.inf

    def times(self, factor: float) -> "Estimate":
        """Return the same estimate in another unit. `factor` is positive."""
        return Estimate(factor * self.value, factor * self.low, factor * self.high, self.budget)

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high
