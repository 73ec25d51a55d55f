"""Column curves: critical stress in MPa against slenderness."""

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

from labtool.frozen import frozen
from labtool.theory.materials import Family
from labtool.theory.numerics import threshold

ColumnClass = Literal["short", "medium", "long"]

SHORT_LIMIT = 20.0  # λ'


def euler_stress(E: float, slenderness: float, C: float = 1.0) -> float:
    """Return Euler's critical stress for the end constant C."""
    return C * math.pi**2 * E / slenderness**2


def column_class(slenderness: float, euler_limit: float) -> ColumnClass:
    """Return whether a column crushes (short), buckles elastically (long) or lies between."""
    if slenderness >= euler_limit:
        return "long"
    return "short" if slenderness <= SHORT_LIMIT else "medium"


@frozen
class ColumnCurves:
    """The curves of one material between given ends. Slenderness is L/i: the ends are in C."""

    E: float
    sigma_p: float  # compressive strength
    sigma_u: float  # proportional limit
    C: float = 1.0

    @property
    def limit_slenderness(self) -> float:
        return math.sqrt(self.C * math.pi**2 * self.E / self.sigma_u)

    def parabola(self, slenderness: float) -> float:
        """Return the strength if short, the parabola if medium and Euler's stress if long."""
        limit = self.limit_slenderness
        if slenderness >= limit:
            return euler_stress(self.E, slenderness, self.C)
        if slenderness <= SHORT_LIMIT:
            return self.sigma_p
        share = (slenderness - SHORT_LIMIT) / (limit - SHORT_LIMIT)
        return self.sigma_p - (self.sigma_p - self.sigma_u) * share**2

    def rankine_gordon(self, slenderness: float) -> float:
        """Return the stress of the modified Rankine–Gordon curve."""
        cube = (slenderness / self.limit_slenderness) ** 3
        return self.sigma_p / (1 + (self.sigma_p / self.sigma_u - 1) * cube)


@frozen
class EmpiricalLine:
    """A polynomial in λ = l/i that stands in for Euler's curve below the Euler range."""

    name: str
    coefficients: tuple[float, ...]  # of 1, λ and λ²
    greatest_slenderness: float

    def stress(self, slenderness: float) -> float:
        """Return the line's stress, whether or not it holds at this slenderness."""
        return sum(term * slenderness**power for power, term in enumerate(self.coefficients))

    def euler_limit(self, E: float) -> float:
        """Return the slenderness at which it ends, or meets Euler's curve if that is sooner."""

        def above_euler(slenderness: float) -> bool:
            return self.stress(slenderness) >= euler_stress(E, slenderness)

        steps = range(1, int(self.greatest_slenderness) + 1)
        first = next((step for step in steps if above_euler(step)), None)
        return threshold(above_euler, first - 1, first) if first else self.greatest_slenderness

    def with_euler(self, E: float, slenderness: float, C: float = 1.0) -> float:
        """Return the line's stress in its range, else Euler's. With C, slenderness is L/i."""
        limit, slenderness = self.euler_limit(E), slenderness / math.sqrt(C)
        if slenderness < limit:
            return self.stress(slenderness)
        # A timber stiffer than the line's own must not grow stronger on leaving it.
        return min(euler_stress(E, slenderness), self.stress(limit))


LINES = {
    line.name: line
    for line in (
        EmpiricalLine("tetmajer-softwood", (28.7, -0.19), 100),
        EmpiricalLine("tetmajer-hardwood", (36.8, -0.27), 100),
        EmpiricalLine("veneered-particle-board-19", (7.5, -0.066, 0.00016), 200),
        EmpiricalLine("veneered-particle-board-12", (1.76, -0.0032), 200),
    )
}

FAMILY_LINES = {
    Family.SOFTWOOD: LINES["tetmajer-softwood"],
    Family.GLULAM: LINES["tetmajer-softwood"],
    Family.HARDWOOD: LINES["tetmajer-hardwood"],
}


@frozen
class Model:
    """One curve for one material and end constant, against L/i, with its range of validity."""

    name: str
    stress: Callable[[float], float]  # no lambda: predictions are pickled between processes
    low: float = 0.0
    high: float | None = None

    def holds_at(self, slenderness: float) -> bool:
        """Return whether `slenderness` lies in the curve's range."""
        return self.low <= slenderness <= (self.high or math.inf)


@frozen
class CurveMaterial:
    """As much of a material as is known for column curves."""

    E: float
    sigma_p: float | None = None
    sigma_u: float | None = None
    line: EmpiricalLine | None = None

    def curves(self, C: float) -> ColumnCurves | None:
        """Return the curves that need a strength and a proportional limit, if both are known."""
        if not (self.sigma_p and self.sigma_u):
            return None
        return ColumnCurves(self.E, self.sigma_p, min(self.sigma_u, self.sigma_p), C)

    def euler_limit(self, C: float) -> float | None:
        """Return λ_M as L/i: from the proportional limit, else from the empirical line."""
        if curves := self.curves(C):
            return curves.limit_slenderness
        return self.line.euler_limit(self.E) * math.sqrt(C) if self.line else None

    def models(self, C: float) -> list[Model]:
        """Return every curve that these properties give."""
        models = [Model("euler", partial(euler_stress, self.E, C=C), self.euler_limit(C) or 0)]
        if curves := self.curves(C):
            models.append(Model("parabola", curves.parabola, high=curves.limit_slenderness))
            models.append(Model("rankine-gordon", curves.rankine_gordon))
        if line := self.line:
            high = line.euler_limit(self.E) * math.sqrt(C)
            models.append(Model(line.name, partial(line.with_euler, self.E, C=C), high=high))
        return models
