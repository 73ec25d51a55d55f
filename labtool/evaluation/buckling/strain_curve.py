"""The strains of the rising branch, split into their axial and their bending part."""

import math

import numpy as np

from labtool.evaluation.curves import ElasticCurve, Fit, Sensed
from labtool.evaluation.preparation.gauges import Strains
from labtool.evaluation.robust import first, polynomial, running_median
from labtool.frozen import frozen
from labtool.measurements import Array

_NEIGHBOURHOOD = 0.06  # of a strain: the readings this close to it are averaged
_INDEPENDENT = 10  # neighbouring residuals are alike, so many readings count as only this many


@frozen(eq=False)
class StrainCurve:
    """In order of loading, and counted from no load. `lever` scales bending to another fibre."""

    load: Array
    mean: Array
    bending: Array
    compliance: float  # 1/EA
    fit: Fit | None  # if it has the gauges, so that it can extend their curve

    def outer(self, lever: float) -> Array:
        """Return the strain of the more compressed fibre."""
        return self.mean + lever * np.abs(self.bending)

    def reached(self, lever: float) -> float:
        """Return the largest strain of the more compressed fibre, spikes aside."""
        return float(running_median(self.outer(lever)).max())

    def measured_load(self, strain: float, lever: float) -> tuple[float, float]:
        """Return the load at which the readings pass `strain`, and its relative 95 % half-width."""
        outer = self.outer(lever)
        near = np.abs(outer - strain) <= _NEIGHBOURHOOD * strain
        if np.count_nonzero(near) < 6:
            passed = min(first(outer >= strain), len(outer) - 1)
            near = np.abs(np.arange(len(outer)) - max(passed, 1) + 0.5) < 2
        # Strain over load is nearly straight against strain, where load itself is not.
        x, ratio = outer[near] / strain - 1, outer[near] / self.load[near]
        if len(x) <= 4 and x.min() < 0 < x.max():
            value = float(np.interp(0, np.sort(x), ratio[np.argsort(x)]))
        else:
            value = float(polynomial(x, ratio, 1)[0])
        scatter = float(np.std(ratio - np.polyval(polynomial(x, ratio, 1)[::-1], x)))
        return strain / value, 3 * scatter / value / math.sqrt(min(len(x), _INDEPENDENT))


def elastic_load(curve: ElasticCurve, strain: float, lever: float) -> float:
    """Return the load at which the fitted curve has `strain` in the more compressed fibre."""
    if Sensed.MEAN in curve.slope:
        amplitude = curve.amplitude[Sensed.BENDING]
        of_modes = math.copysign(lever, amplitude) * curve.slope[Sensed.BENDING]
        slope = curve.slope[Sensed.MEAN] + of_modes
    else:
        amplitude, slope = curve.amplitude[Sensed.FACE], abs(curve.slope[Sensed.FACE])
    # The lower root of slope·P + lever·amplitude·P/(P_e^G − P) = strain.
    B = strain + lever * abs(amplitude) + slope * curve.P_e_G
    root = math.sqrt(max(B**2 - 4 * slope * strain * curve.P_e_G, 0.0))
    return 2 * strain * curve.P_e_G / (B + root)


def strain_curve(strains: Strains, load: Array, fit: Fit | None) -> StrainCurve | None:
    """Return None if the gauges' axial part cannot be told from their bending part."""
    if strains.face and fit and fit.elastic.slope.get(Sensed.FACE):
        rows, slope = strains.face.usable, fit.elastic.slope[Sensed.FACE]
        # Only the axial part is straight, and compression gives it its sign.
        face = np.sign(slope) * (strains.face.values[rows] - fit.elastic.offset[Sensed.FACE])
        mean = abs(slope) * load[rows]
        return StrainCurve(load[rows], mean, face - mean, abs(slope), fit)
    if not (strains.mean and strains.bending):
        return None
    rows = strains.mean.usable
    P, mean, bending = load[rows], strains.mean.values[rows], strains.bending.values[rows]
    if fit and Sensed.MEAN in fit.elastic.slope:
        offset, slope = fit.elastic.offset[Sensed.MEAN], fit.elastic.slope[Sensed.MEAN]
        bending = bending - fit.elastic.offset[Sensed.BENDING]
    elif len(P) >= 3 and np.ptp(P) > 0:
        fit, (offset, slope) = None, polynomial(P / P.max(), mean, 1) / [1, P.max()]
    else:
        return None
    return StrainCurve(P, mean - offset, bending, float(slope), fit) if slope > 0 else None
