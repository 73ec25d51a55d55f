"""The Southwell method against the deformation method, across a series."""

import statistics
from collections.abc import Sequence

from labtool.estimate import Estimate
from labtool.evaluation.series.entry import Entry, without_copies
from labtool.evaluation.series.quantities import K_DEFORMATION, K_SOUTHWELL
from labtool.evaluation.series.statistics import mean_estimate
from labtool.frozen import frozen

_LEAST_DIFFERENCE = 0.1  # per cent; less is lost in the rounding of k_c^G


@frozen
class Pair:
    """One specimen's k_c^G by both methods, and in theory."""

    southwell: Estimate
    deformation: Estimate
    theory: float


@frozen
class MethodRecord:
    """How one method did, in per cent."""

    bias: float  # the mean deviation from theory
    scatter: float  # the standard deviation of that deviation
    half_width: float  # the median of its own 95 % intervals

    @classmethod
    def of(cls, results: Sequence[tuple[Estimate, float]]) -> "MethodRecord":
        """Return the record of pairs of a result and its theory."""
        deviations = [100 * (k.value / theory - 1) for k, theory in results]
        half_width = statistics.median(100 * k.relative for k, _ in results)
        return cls(statistics.fmean(deviations), statistics.stdev(deviations), half_width)


@frozen
class Methods:
    """The two methods on the specimens where both are reliable."""

    pairs: tuple[Pair, ...]
    difference: Estimate  # deformation over Southwell, less one, in per cent
    southwell: MethodRecord
    deformation: MethodRecord

    @property
    def is_systematic(self) -> bool:
        """Whether the methods surely differ, and by enough to be seen."""
        return not self.difference.holds(0) and abs(self.difference.value) >= _LEAST_DIFFERENCE


def compare_methods(entries: Sequence[Entry]) -> Methods | None:
    """Compare the methods. Return None unless both are reliable on two specimens or more."""
    pairs = tuple(
        Pair(entry.results[K_SOUTHWELL], entry.results[K_DEFORMATION], entry.k_theory)
        for entry in without_copies(entries)
        if {K_SOUTHWELL, K_DEFORMATION} <= entry.results.keys() and entry.k_theory
    )
    if len(pairs) < 2:
        return None
    return Methods(
        pairs,
        mean_estimate([100 * (p.deformation.value / p.southwell.value - 1) for p in pairs]),
        MethodRecord.of([(pair.southwell, pair.theory) for pair in pairs]),
        MethodRecord.of([(pair.deformation, pair.theory) for pair in pairs]),
    )
