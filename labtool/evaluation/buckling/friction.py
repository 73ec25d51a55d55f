"""What unloading shows of friction in the pins.

Friction turns round with the movement and grows with the load, like an eccentricity. Under rising
load it hides a part of the bow, and under falling load it adds as much.
"""

import math

import numpy as np

from labtool.evaluation.curves import Fit, Sensed, Use
from labtool.evaluation.preparation.prepare import Prepared
from labtool.frozen import frozen

_LEAST_LOOP = 0.1  # of the bow: less is not worth a warning


@frozen
class Loop:
    """How unloading differs from loading, in shares of the fitted bow."""

    width: float  # by how much the bow is larger under falling load
    scatter: float  # the standard error of that
    left: float  # the bend that stays at no load, as after creep or yielding

    @property
    def is_friction(self) -> bool:
        """Pins that never turn back leave a bend too, but one that follows no such curve."""
        return self.width > max(_LEAST_LOOP, 4 * self.scatter, abs(self.left))

    @property
    def most_hidden(self) -> float:
        """The largest part of the bow that friction may have hidden under rising load."""
        return max(self.width + abs(self.left), 0) / 2 + self.scatter


def unloading_loop(fit: Fit, prepared: Prepared) -> Loop | None:
    """Return None if too little of the unloading was read. The column must not have failed."""
    signal, P_e_G = prepared.signals[fit.sensor], fit.elastic.P_e_G
    share = fit.load / prepared.top_load
    # The pins first stick, and turn back only once much of the load is off.
    rows = (signal.use == Use.PAST_PEAK) & (share > 0.05) & (share < 0.5)
    if fit.sensor is Sensed.TRAVEL or np.count_nonzero(rows) < 4 or np.ptp(share[rows]) < 0.25:
        return None
    load, bow = fit.load[rows], fit.elastic.amplitude[fit.sensor]
    h, excess = load / (P_e_G - load), signal.values[rows] - fit.elastic.reading(fit.sensor, load)
    design = np.column_stack([h, 1 + h])
    sizes = np.linalg.lstsq(design, excess / bow)[0]
    scatter = np.std(excess / bow - design @ sizes) / np.std(h) / math.sqrt(min(len(h), 20))
    return Loop(float(sizes[0]), float(scatter), float(sizes[1]))
