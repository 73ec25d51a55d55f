"""Statistics of a handful of results."""

import math
import statistics
from collections.abc import Iterable, Sequence

from labtool.estimate import Estimate
from labtool.frozen import frozen

FEWEST_FOR_CHARACTERISTIC = 3
_LEAST_LOG_DEVIATION = 0.05


def k_s(count: int) -> float:
    """Return EN 14358's factor for the 5 % fractile at 75 % confidence."""
    from scipy.special import nctdtrit, ndtri

    return float(nctdtrit(count - 1, ndtri(0.95) * math.sqrt(count), 0.75)) / math.sqrt(count)


def characteristic_value(values: Sequence[float]) -> float | None:
    """Return the 5 % fractile of EN 14358 for a log-normal distribution, given enough values."""
    if len(values) < FEWEST_FOR_CHARACTERISTIC:
        return None
    logarithms = [math.log(value) for value in values]
    deviation = max(statistics.stdev(logarithms), _LEAST_LOG_DEVIATION)
    return math.exp(statistics.fmean(logarithms) - k_s(len(values)) * deviation)


def mean_estimate(values: Sequence[float]) -> Estimate:
    """Return the mean of two or more values, with Student's 95 % interval."""
    from scipy.special import stdtrit

    mean, count = statistics.fmean(values), len(values)
    half_width = float(stdtrit(count - 1, 0.975)) * statistics.stdev(values) / math.sqrt(count)
    return Estimate(mean, mean - half_width, mean + half_width)


def mean_of_tests(values: Sequence[float], own_errors: Iterable[float]) -> Estimate:
    """Return the mean, with an interval for the scatter and for the tests' own relative errors.

    Those do not average out, since the tests share a load cell and a method.
    """
    scatter = mean_estimate(values).relative if len(values) > 1 else 0.0
    mean = statistics.fmean(values)
    half_width = abs(mean) * math.hypot(scatter, statistics.median(own_errors))
    return Estimate(mean, mean - half_width, mean + half_width)


@frozen
class Summary:
    """The statistics of one quantity in one group."""

    count: int
    mean: float
    least: float
    greatest: float
    deviation: float | None  # the sample's standard deviation
    characteristic: float | None

    @classmethod
    def of(cls, values: Sequence[float], *, resistance: bool) -> "Summary":
        """Sum up `values`. Only a resistance has a characteristic value."""
        deviation = statistics.stdev(values) if len(values) > 1 else None
        characteristic = characteristic_value(values) if resistance else None
        mean = statistics.fmean(values)
        return cls(len(values), mean, min(values), max(values), deviation, characteristic)

    @property
    def variation_percent(self) -> float | None:
        return None if self.deviation is None else 100 * self.deviation / self.mean
