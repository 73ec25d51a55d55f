"""The measured effect of shear, pooled over the tests of a group.

One test of solid timber cannot resolve it, since its gauges see their own patch of wood. That
error differs from specimen to specimen, so it shrinks in the mean.
"""

import statistics
from collections.abc import Sequence

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Shear
from labtool.evaluation.series.statistics import mean_estimate
from labtool.frozen import frozen


@frozen
class PooledShear:
    """Means over `count` tests, with intervals from their scatter. F_k and F_n are fractions."""

    count: int
    alpha: Estimate
    F_k: Estimate
    F_n: Estimate
    theory_alpha: float
    theory_F_k: float

    @property
    def reliable(self) -> bool:
        """Whether the tests together tell the effect of shear from none."""
        return self.alpha.low > 0


def pool_shear(tests: Sequence[Shear | None]) -> PooledShear | None:
    """Return None for fewer than two tests that measure shear. Unresolved ones count too."""
    found = [test for test in tests if test and test.doubt is None]
    if len(found) < 2:
        return None
    return PooledShear(
        len(found),
        mean_estimate([test.alpha.value for test in found]),
        mean_estimate([test.F_k.value for test in found]),
        mean_estimate([test.F_n.value for test in found]),
        statistics.fmean(test.theory.alpha for test in found),
        statistics.fmean(test.theory.F_k for test in found),
    )
