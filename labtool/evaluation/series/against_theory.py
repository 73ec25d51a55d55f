"""Whether tested columns side with P_e^G or with Euler's P_e, and the curves that they lie on."""

import math
import statistics
from collections.abc import Sequence

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Agreement
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.statistics import mean_of_tests
from labtool.frozen import frozen
from labtool.theory.column import Column
from labtool.theory.factor import code_factor, instability_factor
from labtool.theory.materials import BowRule


@frozen
class Siding:
    """The tests' critical loads over each specimen's own theory, as a mean with its interval."""

    count: int
    with_shear: Estimate  # over P_e^G
    without_shear: Estimate  # over P_e

    @property
    def agreement(self) -> Agreement:
        """The theories that the tests leave standing."""
        if self.with_shear.holds(1):
            return Agreement.BOTH if self.without_shear.holds(1) else Agreement.WITH_SHEAR
        return Agreement.WITHOUT_SHEAR if self.without_shear.holds(1) else Agreement.NEITHER

    @property
    def is_nearer_with_shear(self) -> bool:
        return abs(math.log(self.with_shear.value)) <= abs(math.log(self.without_shear.value))


def _mean_ratio(loads: Sequence[Estimate], theory: Sequence[float]) -> Estimate:
    ratios = [load.value / each for load, each in zip(loads, theory, strict=True)]
    return mean_of_tests(ratios, (load.relative for load in loads))


def siding(entries: Sequence[Entry]) -> Siding | None:
    """Set the reliable critical loads against theory. Return None if there are none."""
    pairs = [(entry.P_e_G, entry.column) for entry in entries if entry.P_e_G and entry.column]
    if not pairs:
        return None
    loads = [load for load, _ in pairs]
    return Siding(
        len(pairs),
        _mean_ratio(loads, [column.P_e_G for _, column in pairs]),
        _mean_ratio(loads, [column.P_e for _, column in pairs]),
    )


@frozen
class MeanColumn:
    """The mean of columns of one section and material, at any slenderness λ."""

    relative: float  # λ_rel over λ
    shear: float  # what shear adds to λ_rel², which is the same at every length
    bow: float | None  # a/c over λ, if the bows are known
    rule: BowRule

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "MeanColumn":
        """Average the columns, with their bows in proportion to their lengths."""
        parts = [(column.governing, column.slenderness) for column in columns]
        bows = [part.a / part.c / slenderness for part, slenderness in parts]
        name = parts[0][0].name
        return cls(
            statistics.fmean(part.lambda_rel / slenderness for part, slenderness in parts),
            statistics.fmean(part.lambda_rel_G**2 - part.lambda_rel**2 for part, _ in parts),
            statistics.fmean(bows) if any(c.measured_bow is not None for c in columns) else None,
            next(m.bow_rule for m in columns[0].bending.fibres if m.name == name),
        )

    def factor(self, slenderness: float, *, shear: bool) -> float:
        """Return k_c^G, or without `shear` k_c."""
        squared = (self.relative * slenderness) ** 2 + self.shear * shear
        if self.bow is None:
            return code_factor(math.sqrt(squared), self.rule)
        return instability_factor(self.rule.gamma_M1 / squared, self.bow * slenderness)

    def load_ratio(self, slenderness: float) -> float:
        """Return P_e^G/P_e."""
        return 1 / (1 + self.shear / (self.relative * slenderness) ** 2)
