"""The strains of the rising branch, split into their axial and their bending part."""

import math
from dataclasses import dataclass

import numpy as np

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.results import Southwell
from labtool.evaluation.curves import Fit, Mask
from labtool.evaluation.preparation.gauges import Strains
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import NORMAL_95, first, polynomial, running_median, student_95
from labtool.measurements import Array
from labtool.remedies import N_

SCATTER_OF_STRAINS = N_("scatter of the strains")
_NEIGHBOURHOOD = 0.06  # of a strain: the readings this close to it are averaged
_BLOCKS = 10  # neighbouring residuals are alike, so many readings count as only this many


@dataclass(frozen=True, eq=False)
class Bending:
    """amplitude·P/(P_e^G − P)."""

    P_e_G: Estimate
    amplitude: Estimate
    drag: float
    reliable: bool


@dataclass(frozen=True, eq=False)
class StrainCurve:
    """In order of loading, and counted from no load. `lever` scales bending to another fibre."""

    load: Array
    mean: Array
    bending: Array
    compliance: Estimate  # 1/EA
    fitted: Bending | None

    def outer(self, lever: float) -> Array:
        return self.mean + lever * np.abs(self.bending)

    def reached(self, lever: float) -> float:
        return float(running_median(self.outer(lever)).max())

    def measured_load(self, strain: float, lever: float) -> tuple[float, float]:
        """The load at which the readings pass `strain`, and its relative 95 % half-width."""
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
        return strain / value, 3 * scatter / value / math.sqrt(min(len(x), _BLOCKS))

    def fitted_load(
        self, strain: float, lever: float, on_load: float = 1.0, on_amplitude: float = 1.0
    ) -> float:
        """The lower root of P/EA + amplitude·P/(P_e^G − P) = strain."""
        assert self.fitted
        P_e_G, compliance = on_load * self.fitted.P_e_G.value, self.compliance.value
        B = strain + lever * on_amplitude * self.fitted.amplitude.value + compliance * P_e_G
        root = math.sqrt(max(B**2 - 4 * compliance * strain * P_e_G, 0.0))
        return 2 * strain * P_e_G / (B + root)


def _regression(columns: list[Array], values: Array) -> tuple[Array, Array]:
    """Coefficients and their 95 % half-widths."""
    design = np.column_stack(columns)
    inverse = np.linalg.pinv(design)
    coefficients = inverse @ values
    freedom = max(len(values) - len(columns), 1)
    variance = np.sum((values - design @ coefficients) ** 2) / freedom
    inflation = max(len(values) / _BLOCKS, 1)
    spread = np.sqrt(variance * inflation * np.sum(inverse**2, axis=1))
    return coefficients, student_95(min(freedom, _BLOCKS)) * spread


def _estimate(value: float, half_width: float, signal: Signal | None = None) -> Estimate:
    budget = [Contribution(SCATTER_OF_STRAINS, half_width / abs(value))]
    if signal and signal.scale_uncertainty:
        budget.append(Contribution(N_("strain gauges"), NORMAL_95 * signal.scale_uncertainty))
    return Estimate.from_budget(abs(value), tuple(budget))


def _elastic(signal: Signal, load: Array, fit: Fit | None) -> Mask:
    """Where the column was elastic, as far as a fit can tell."""
    if fit is not None:
        inside = signal.usable & (load >= fit.window[0]) & (load <= fit.window[1])
        if np.count_nonzero(inside) >= 4:
            return inside
    return signal.usable


def _borrowed(
    signal: Signal, load: Array, southwell: Southwell, *, axial: bool
) -> tuple[Array, Array, Bending] | None:
    """A fit of the strain to the curve of a P_e^G that is known from elsewhere."""
    P_e_G = southwell.P_e_G
    rows = _elastic(signal, load, southwell.fit) & (load < 0.98 * P_e_G.value)
    if np.count_nonzero(rows) < 4:
        return None
    x, values = load[rows] / P_e_G.value, signal.values[rows]

    def solved(stretch: float) -> tuple[Array, Array]:
        return _regression([np.ones_like(x), x / (stretch - x), *([x] if axial else [])], values)

    coefficients, half_widths = solved(1.0)
    if coefficients[1] == 0:
        return None
    drag = (solved(1.001)[0][1] / coefficients[1] - 1) / 0.001
    own = _estimate(coefficients[1], half_widths[1], signal)
    dragged = (line.times(abs(drag)) for line in P_e_G.budget)
    amplitude = Estimate.from_budget(own.value, (*own.budget, *dragged))
    return coefficients, half_widths, Bending(P_e_G, amplitude, drag, southwell.reliable)


def _from_one_face(face: Signal, load: Array, southwell: Southwell) -> StrainCurve | None:
    found = _borrowed(face, load, southwell, axial=True)
    if found is None or found[0][2] == 0:
        return None
    (offset, _, slope), half_widths, bending = found
    P, unit = load[face.usable], southwell.P_e_G.value
    # Only the axial part is straight, and compression gives it its sign.
    values = np.sign(slope) * (face.values[face.usable] - offset)
    compliance = _estimate(slope / unit, half_widths[2] / unit)
    return StrainCurve(P, compliance.value * P, values - compliance.value * P, compliance, bending)


def _bending(
    signal: Signal, load: Array, southwell: Southwell | None
) -> tuple[Bending | None, float]:
    """The strain's own curve if it has a sound one, and the strain's offset."""
    if southwell is None:
        return None, 0.0
    fit = southwell.from_strain
    if fit and (fit.reliable or not southwell.reliable):
        return Bending(fit.P_e_G, fit.amplitude, fit.amplitude_drag, fit.reliable), fit.offset
    found = _borrowed(signal, load, southwell, axial=False)
    return (found[2], float(found[0][0])) if found else (None, 0.0)


def strain_curve(strains: Strains, load: Array, southwell: Southwell | None) -> StrainCurve | None:
    """None if the gauges' axial part cannot be told from their bending part."""
    if strains.face:
        return _from_one_face(strains.face, load, southwell) if southwell else None
    assert strains.mean and strains.bending
    rows = _elastic(strains.mean, load, southwell.fit if southwell else None)
    if np.count_nonzero(rows) < 3 or np.ptp(load[rows]) == 0:
        return None
    unit = float(load[rows].max())
    x = load[rows] / unit
    (offset, slope), half_widths = _regression([np.ones_like(x), x], strains.mean.values[rows])
    if slope <= 0:
        return None
    fitted, bending_offset = _bending(strains.bending, load, southwell)
    usable = strains.mean.usable
    return StrainCurve(
        load[usable],
        strains.mean.values[usable] - offset,
        strains.bending.values[usable] - bending_offset,
        _estimate(slope / unit, half_widths[1] / unit),
        fitted,
    )
