"""The Southwell method against the deformation method, across a series."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from labtool.estimate import Estimate
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.statistics import mean_estimate


@dataclass(frozen=True)
class Pair:
    """One specimen's k_c^G by both methods, and in theory."""

    southwell: Estimate
    deformation: Estimate
    theory: float


@dataclass(frozen=True)
class Record:
    """How one method did, in per cent."""

    bias: float  # the mean deviation from theory
    scatter: float  # the standard deviation of that deviation
    half_width: float  # the median of its own 95 % intervals

    @classmethod
    def of(cls, results: Sequence[tuple[Estimate, float]]) -> "Record":
        deviations = [100 * (k.value / theory - 1) for k, theory in results]
        half_width = statistics.median(100 * k.relative for k, _ in results)
        return cls(statistics.fmean(deviations), statistics.stdev(deviations), half_width)


@dataclass(frozen=True)
class Methods:
    pairs: tuple[Pair, ...]
    difference: Estimate  # deformation over Southwell, less one, in per cent
    southwell: Record
    deformation: Record

    @property
    def verdict(self) -> str:
        mean, low, high = (f"{n:+z.1f}" for n in (self.difference.value, *self.difference.interval))
        finding = "no sure difference" if self.difference.holds(0) else "a systematic difference"
        return (
            f"On {len(self.pairs)} specimens, the deformation method’s k_c^G is {mean} % "
            f"({low} to {high}) from Southwell’s: {finding}."
        )


def compare_methods(entries: Sequence[Entry]) -> Methods | None:
    """None with under two specimens on which both methods are reliable."""
    pairs = tuple(
        Pair(entry.k_southwell, entry.k_deformation, entry.k_theory)
        for entry in entries
        if entry.k_southwell and entry.k_deformation and entry.k_theory
    )
    if len(pairs) < 2:
        return None
    return Methods(
        pairs,
        mean_estimate([100 * (p.deformation.value / p.southwell.value - 1) for p in pairs]),
        Record.of([(pair.southwell, pair.theory) for pair in pairs]),
        Record.of([(pair.deformation, pair.theory) for pair in pairs]),
    )
