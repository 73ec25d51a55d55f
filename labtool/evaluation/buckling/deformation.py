"""The deformation method: k = P/(A·σ_E), and the check of EA that goes with it."""

import math
from dataclasses import replace

import numpy as np

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.fitting.trust import load_contributions
from labtool.evaluation.buckling.results import AxialStiffness, Deformation, LoadLevel
from labtool.evaluation.buckling.strain_curve import SCATTER_OF_STRAINS, StrainCurve
from labtool.evaluation.preparation.gauges import Strains, outer_lever
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.propagation import Described, curve_budget, factor_estimate, sensitivity
from labtool.evaluation.robust import NORMAL_95, polynomial
from labtool.measurements import Array
from labtool.notices import Journal
from labtool.remedies import N_
from labtool.theory.column import Column

_LEVELS = 12  # at most
_WIDEST_RELIABLE = 0.1
# Two gauges on timber see their own patch of wood, which may differ this much from the whole.
_STIFFNESS_TOLERANCE = 0.25
_USUAL_SLIPS = {
    1e6: N_("plain strain and µm/m are mixed up"),
    1e4: N_("per cent and µm/m are mixed up"),
    1e3: N_("N and kN, or mm/m and µm/m, are mixed up"),
    100: N_("per cent and plain strain are mixed up"),
    9.807: N_("kgf and N are mixed up"),
    4.448: N_("lbf and N are mixed up"),
    2: N_("a half bridge is taken for a quarter bridge, or the reverse"),
}
# Readings are taken between neighbours, on a curve that is not quite the assumed one.
_INTERPOLATION = Contribution(N_("interpolation"), 0.002)


def check_stiffness(curve: StrainCurve, column: Column | None, journal: Journal) -> AxialStiffness:
    if column is None:
        return AxialStiffness(1 / curve.compliance.value, None)
    stiffness = AxialStiffness(column.force_share / curve.compliance.value, column.EA)
    if not _plausible(stiffness, curve):
        ratio = stiffness.EA / column.EA
        off = max(ratio, 1 / ratio)
        slips = [slip for factor, slip in _USUAL_SLIPS.items() if abs(off / factor - 1) < 0.15]
        journal.check(
            "axial-stiffness/slip" if slips else "axial-stiffness",
            ratio=ratio,
            slip=next(iter(slips), ""),
        )
    return stiffness


def _plausible(stiffness: AxialStiffness, curve: StrainCurve) -> bool:
    allowed = _STIFFNESS_TOLERANCE + min(curve.compliance.relative, _STIFFNESS_TOLERANCE)
    return abs(math.log(stiffness.EA / (stiffness.theory or stiffness.EA))) <= allowed


def _lever(column: Column, strains: Strains) -> float:
    """From the bending at the gauges to that of the governing fibre, where the moment peaks."""
    distance = strains.distance or outer_lever(column)
    return column.governing.z / distance / column.ends.gauge_share


def _round_loads(top: float) -> Array:
    decade = 10 ** math.floor(math.log10(top / _LEVELS))
    step = next(n * decade for n in (1, 2, 2.5, 5, 10) if top / (n * decade) <= _LEVELS)
    return np.arange(1, math.floor(top / step) + 1) * float(step)


def _sampled(load: Array, strain: Array) -> list[tuple[float, float]]:
    """Every reading of a short table; of a long record, round loads and the last one."""
    if len(load) <= 2 * _LEVELS:
        return list(zip(load.tolist(), strain.tolist(), strict=True))
    top, found = float(load.max()), []
    for level in _round_loads(0.98 * top):
        near = np.abs(load - level) <= 0.01 * top
        if np.count_nonzero(near) >= 5 and load[near].min() < level < load[near].max():
            found.append((float(level), float(polynomial(load[near] - level, strain[near], 1)[0])))
        else:
            nearest = int(np.argmin(np.abs(load - level)))
            found.append((float(load[nearest]), float(strain[nearest])))
    return list(dict.fromkeys([*found, (float(load[-3:].mean()), float(strain[-3:].mean()))]))


def _levels(
    curve: StrainCurve, lever: float, column: Column, as_tested: Column
) -> tuple[LoadLevel, ...]:
    part, levels = column.governing, []
    for load, strain in _sampled(curve.load, curve.outer(lever)):
        if strain > 0:
            stress = part.E * strain
            k_theory = as_tested.k(load) if load < column.P_e_G else None
            k = load * column.force_share / (part.A * stress)
            levels.append(LoadLevel(load, strain, stress, k, k_theory))
    return tuple(levels)


def _factor(
    curve: StrainCurve, prepared: Prepared, described: Described, extrapolated: bool
) -> Estimate:
    strains, column = prepared.strains, described.column
    assert strains

    def k_c_G(column: Column, gain: float = 1.0, on: tuple[float, float] = (1.0, 1.0)) -> float:
        part, lever = column.governing, _lever(column, strains)
        strain = part.f_c / part.E / gain
        if extrapolated:
            load = curve.fitted_load(strain, lever, *on)
        else:
            load = curve.measured_load(strain, lever)[0]
        return load * column.force_share / (part.A * part.f_c)

    value, part = k_c_G(column), column.governing
    of_load = load_contributions(prepared, value * part.A * part.f_c)
    # A hundredth, since the measured curve is too rough for a smaller step.
    by_gain = abs(k_c_G(column, gain=1.01) / value - 1) / 0.01
    gauges = NORMAL_95 * strains.gauges[0].scale_uncertainty
    lines = [
        *of_load,
        Contribution(N_("strain gauges"), by_gain * gauges),
        *described.budget(k_c_G),
    ]
    if not extrapolated:
        scatter = curve.measured_load(part.f_c / part.E, _lever(column, strains))[1]
        lines[:0] = [Contribution(SCATTER_OF_STRAINS, scatter), _INTERPOLATION]
        return factor_estimate(value, lines)
    fitted = curve.fitted
    assert fitted
    of_curve = curve_budget(
        lambda *on: k_c_G(column, on=on), fitted.P_e_G, fitted.amplitude, fitted.drag
    )
    by_compliance = sensitivity(
        lambda factor: replace(
            curve, compliance=replace(curve.compliance, value=factor * curve.compliance.value)
        ).fitted_load(part.f_c / part.E, _lever(column, strains))
    )
    axial = Contribution(N_("axial stiffness"), abs(by_compliance) * curve.compliance.relative)
    counted = {line.name for line in lines}
    return factor_estimate(
        value, [*(line for line in of_curve if line.name not in counted), axial, *lines]
    )


def deformation_method(
    curve: StrainCurve,
    stiffness: AxialStiffness,
    prepared: Prepared,
    described: Described,
    as_tested: Column,
    journal: Journal,
) -> Deformation | None:
    assert prepared.strains
    column = described.column
    part, lever = column.governing, _lever(column, prepared.strains)
    reached = curve.reached(lever) * part.E / part.f_c
    extrapolated = reached < 1
    if extrapolated and curve.fitted is None:
        journal.check("no-deformation/no-curve", reached=reached)
        return None
    if not extrapolated and np.count_nonzero(curve.outer(lever) * part.E < part.f_c) < 2:
        journal.check("no-deformation/early", load=float(curve.load[:2].max()))
        return None
    k_c_G = _factor(curve, prepared, described, extrapolated)
    sound_curve = not extrapolated or (curve.fitted is not None and curve.fitted.reliable)
    reliable = sound_curve and _plausible(stiffness, curve) and k_c_G.relative <= _WIDEST_RELIABLE
    load = k_c_G.value * part.A * part.f_c / column.force_share
    levels = _levels(curve, lever, column, as_tested)
    return Deformation(k_c_G, extrapolated, bool(reliable), load, reached, levels)
