"""What follows from the test's critical load: the bow, and k_c^G by the Southwell method."""

from dataclasses import replace

import numpy as np

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.results import Southwell
from labtool.evaluation.curves import Fit
from labtool.evaluation.preparation.gauges import outer_lever
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.propagation import (
    Described,
    curve_budget,
    factor_estimate,
    positive_estimate,
)
from labtool.evaluation.robust import median
from labtool.notices import Journal, Notice
from labtool.theory.column import Column

_BOW_MISMATCH = 0.25
_LARGEST_BOW = 0.03  # of the length: nine times what the timber code allows
_OTHER_SCALE = 1.8  # higher modes and a wrong E part the two fitted bows by less


def _bow_per_strain(column: Column, distance: float | None) -> float:
    """The bending strain's amplitude is a·P_e^G·z/EI, and this is a over it, times P_e^G."""
    z = distance or outer_lever(column)
    return column.EI * column.ends.bow_ratio / (z * column.ends.gauge_share * column.force_share)


def _bow_of_strain(fit: Fit, column: Column, distance: float | None) -> float:
    return fit.amplitude.value / fit.P_e_G.value * _bow_per_strain(column, distance)


def _fitted_bow(
    southwell: Southwell, prepared: Prepared, described: Described | None
) -> tuple[Estimate, float] | None:
    """The bow, and how it moves with P_e^G."""
    if (fit := southwell.from_deflection) and fit.supports(southwell.P_e_G):
        return positive_estimate(fit.amplitude.value, fit.amplitude.budget), fit.amplitude_drag
    fit, strains = southwell.from_strain, prepared.strains
    if not (fit and strains and strains.placed and described and fit.supports(southwell.P_e_G)):
        return None
    bow = _bow_of_strain(fit, described.column, strains.distance)
    budget = [
        *curve_budget(lambda P, size: size / P, fit.P_e_G, fit.amplitude, fit.amplitude_drag),
        *described.budget(lambda column: _bow_per_strain(column, strains.distance)),
    ]
    return positive_estimate(bow, budget), fit.amplitude_drag - 1


def _point_by_point(fit: Fit | None, bow: float) -> float | None:
    """The median of P·(1 + a/y_max) over the upper half of the fitted loads."""
    if fit is None:
        return None
    y = fit.response - fit.offset
    kept = fit.fitted & (y > 0.02 * np.nanmax(y[fit.fitted]))
    if not kept.any():
        return None
    load = fit.load[kept]
    at_load = load * (1 + bow / y[kept])
    return median(at_load[load >= median(load)])


def _factor(
    P_e_G: Estimate, described: Described, bow: Estimate | None = None, drag: float = 0.0
) -> Estimate:
    """With the fitted `bow`, or without one the column's own."""

    def k_c_G(column: Column, on_load: float = 1.0, on_bow: float = 1.0) -> float:
        fitted = on_bow * bow.value if bow else None
        return column.with_test(P_e_G=on_load * P_e_G.value, bow=fitted).k_c_G

    column = described.column
    lines: list[Contribution] = [
        *curve_budget(lambda load, size: k_c_G(column, load, size), P_e_G, bow, drag),
        *described.budget(k_c_G),
    ]
    return factor_estimate(k_c_G(column), lines)


def _check_bow(fitted: Estimate, measured: float, journal: Journal) -> None:
    if abs(fitted.value - measured) > fitted.half_width + _BOW_MISMATCH * max(measured, 1.0):
        journal.check("bow-differs", fitted=fitted.value, measured=measured)


def _check_scale(
    bow: Estimate, southwell: Southwell, prepared: Prepared, column: Column, journal: Journal
) -> None:
    """A wrong unit of the deflection leaves P_e^G right, but not the bow and so not k_c^G."""
    fit, strains = southwell.from_strain, prepared.strains
    fault = None
    if bow.low > _LARGEST_BOW * column.length:
        fault = Notice.check("bow-differs/large", bow=bow.value, share=bow.value / column.length)
    elif fit and strains and strains.placed and fit.supports(southwell.P_e_G):
        of_strain = _bow_of_strain(fit, column, strains.distance)
        if max(bow.low / of_strain, of_strain / bow.high) > _OTHER_SCALE + fit.amplitude.relative:
            fault = Notice.check("bow-differs/strains", bow=bow.value, of_strain=of_strain)
    if fault:
        journal.warnings.append(fault)


def with_factors(
    southwell: Southwell, prepared: Prepared, described: Described | None, journal: Journal
) -> Southwell:
    bow, drag = _fitted_bow(southwell, prepared, described) or (None, 0.0)
    southwell = replace(southwell, a=bow)
    if described is None:
        if bow is None:
            journal.note("no-bow/no-specimen")
        return southwell
    P_e_G, measured = southwell.P_e_G, described.column.measured_bow
    as_code = Described(
        described.column.with_code_bow(),
        {key: column.with_code_bow() for key, column in described.varied.items()},
    )
    southwell = replace(southwell, k_c_G_code_bow=_factor(P_e_G, as_code))
    if measured is not None:
        if bow and southwell.reliable:
            _check_bow(bow, measured, journal)
        points = _point_by_point(southwell.from_deflection, measured)
        return replace(southwell, k_c_G=_factor(P_e_G, described), point_by_point=points)
    if bow is None:
        journal.check("no-bow")
        return southwell
    if southwell.reliable:
        _check_scale(bow, southwell, prepared, described.column, journal)
    return replace(southwell, k_c_G=_factor(P_e_G, described, bow, drag))
