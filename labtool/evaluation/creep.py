"""A member under a constant load for months: how far it creeps.

The creep coefficient is φ(t) = (w(t) − w_inst)/w_inst, where w_inst is the deflection when the load
is first fully on. Timber follows about φ = c·tⁿ, which is fitted only to extrapolate.
"""

from collections.abc import Mapping
from dataclasses import field, replace
from functools import partial
from typing import Any

import numpy as np

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.choices import AUTOMATIC, Choices, Zero
from labtool.evaluation.companion.results import (
    WIDEST_RELIABLE,
    CompanionResult,
    MeasuredProperty,
    Property,
)
from labtool.evaluation.propagation import positive_estimate
from labtool.evaluation.robust import NORMAL_95, first, median, noise, running_median
from labtool.frozen import frozen
from labtool.measurements import Array, Measurements, Role
from labtool.notices import Journal
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import CreepSetup
from labtool.theory.resistance import GAMMA_M, K_DEF

HOUR, DAY = 3600.0, 86400.0
DESIGN_LIFE = 50 * 365.25 * DAY  # what k_def is meant for
_FEWEST_ROWS = 5
_FULLY_ON = 0.99  # of the held load
_STEADY = 0.05  # a load within this share of its usual value counts as held
_MOST_UNSTEADY = 0.1  # of the time
_JUMP = 0.1  # of w_inst: more than a swing of humidity gives between two readings
_LARGEST_SWING = 0.2  # of the last φ, as a root mean square: beyond it, φ says little of creep
_SHORTEST_TO_EXTRAPOLATE = 7 * DAY
_PLOTTED = 600  # points on each of a linear and a logarithmic scale of time
_CLIMATE: tuple[Role, ...] = (Role.TEMPERATURE, Role.HUMIDITY)
_SOUGHT = (Property.INSTANTANEOUS, Property.CREEP_COEFFICIENT)


@frozen
class PowerLaw:
    """φ = c·tⁿ, with t in seconds."""

    c: float
    n: float

    def at(self, time: Array | float) -> Array:
        return np.asarray(self.c * np.power(time, self.n))


@frozen
class _Hold:
    """When the member was under its full load."""

    rows: slice
    zero: float | None  # the deflection before loading, if the readings show it
    load: float | None = None
    doubt: float = 0.0  # how far from the end of loading the first row may be, in mm


@frozen(eq=False)
class CreepCurves:
    """The readings under load, thinned for plots. Time counts from when the load was fully on."""

    time: Array
    deflection: Array
    coefficient: Array
    climate: Mapping[Role, Array]


@frozen(eq=False, kw_only=True)
class CreepResult(CompanionResult):
    """What a creep test found. The coefficient among its findings is that at `duration`."""

    duration: float | None = None
    curves: CreepCurves | None = None
    law: PowerLaw | None = None
    at_design_life: Estimate | None = None  # an extrapolation, and so never reliable
    k_def: Mapping[int, float] = field(default_factory=dict)  # by service class


def _mean_of(
    measurements: Measurements, role: Role, *, signed: bool = False, zero: float = 0.0
) -> Array | None:
    """Return the mean of a role's channels, less `zero`. With `signed`, each is turned to grow."""
    columns = [channel.in_internal_units() - zero for channel in measurements.with_role(role)]
    columns = [values for values in columns if np.isfinite(values).any()]
    if signed:
        known = [values[np.isfinite(values)] for values in columns]
        columns = [-c if median(k) < k[0] else c for c, k in zip(columns, known, strict=True)]
    return np.asarray(np.mean(columns, axis=0)) if columns else None


def _net_deflection(measurements: Measurements, journal: Journal) -> Array | None:
    deflection = _mean_of(measurements, Role.DEFLECTION, signed=True)
    supports = _mean_of(measurements, Role.SUPPORT, signed=True)
    if deflection is None or supports is None:
        return deflection
    journal.step("supports/mid-span", names=[c.name for c in measurements.with_role(Role.SUPPORT)])
    return deflection - supports


def _hold_by_load(time: Array, deflection: Array, load: Array) -> _Hold:
    smooth = running_median(load)
    heavy = smooth > smooth.max() / 2
    # Weighted by time, since readings are usually taken most often at the start.
    order, weights = np.argsort(smooth[heavy]), np.gradient(time)[heavy]
    level = float(smooth[heavy][order][first(np.cumsum(weights[order]) >= weights.sum() / 2)])
    start = first(load >= min(_FULLY_ON * level, level - 3 * noise(load)))
    end = len(load) - first(smooth[::-1] >= (1 - _STEADY) * level)
    unloaded = deflection[: first(load > 0.02 * level)]
    return _Hold(slice(start, end), median(unloaded) if len(unloaded) else None, level)


def _hold_by_deflection(time: Array, deflection: Array) -> _Hold:
    """Dead weights bend a member far faster than creep does, so find where that pace ends."""
    smooth = running_median(deflection, 1) - deflection[0]
    smooth[0] = 0.0  # a table written by hand has a single row before the loading
    reached = np.maximum.accumulate(smooth)
    levels = reached[-1] * np.arange(1, 50) / 50
    passed = np.searchsorted(reached, levels)
    waits = np.diff(time[passed])
    # Even a coefficient of 4 leaves the first fifth of the whole deflection to the loading.
    pace = float(waits[:9].mean())
    start = int(passed[9 + first(waits[9:] > 10 * pace)])
    end = start + first((reached - smooth)[start:] > smooth[start] / 2)
    loading = time[start] - time[passed[0]]
    # A record that began under load looks like a very slow loading.
    is_loading = loading <= min(HOUR, 0.1 * (time[end - 1] - time[start]))
    zero = float(deflection[0]) if is_loading else None
    return _Hold(slice(start, end), zero, doubt=float(levels[0]) if pace else 0.0)


def _power_law(time: Array, coefficient: Array) -> PowerLaw | None:
    """Fit by least squares, or return None if the member does not creep ever more slowly."""
    if np.count_nonzero(time > 0) < _FEWEST_ROWS:
        return None
    powers = np.linspace(0.02, 1, 197)
    shapes = (time / time[-1]) ** powers[:, None]
    sizes = shapes @ coefficient / np.sum(shapes**2, axis=1)
    best = int(np.argmin(np.sum((coefficient - sizes[:, None] * shapes) ** 2, axis=1)))
    if sizes[best] <= 0 or best == len(powers) - 1:
        return None
    return PowerLaw(float(sizes[best] / time[-1] ** powers[best]), float(powers[best]))


def _thinned(time: Array, values: Array) -> Array:
    """Return means over short spans, which are even both in time and in its logarithm."""
    edges = np.union1d(np.linspace(0, 1, _PLOTTED), np.geomspace(1e-7, 1, _PLOTTED)) * time[-1]
    starts = np.unique(np.searchsorted(time, edges))
    known = np.isfinite(values)
    counts = np.add.reduceat(known.astype(float), starts)
    sums = np.add.reduceat(np.where(known, values, 0.0), starts)
    return np.asarray(sums / np.where(counts > 0, counts, np.nan))


def _extrapolated(curves: CreepCurves, law: PowerLaw, measured: Estimate) -> Estimate:
    """Extend the law to the design life. The interval spans the laws of shorter tests too."""
    value, shifts = float(law.at(DESIGN_LIFE)), [0.0]
    for share in (0.1, 0.25, 0.5):
        early = curves.time <= share * curves.time[-1]
        if other := _power_law(curves.time[early], curves.coefficient[early]):
            shifts.append(abs(float(other.at(DESIGN_LIFE)) / value - 1))
    choice = Contribution(N_("choice of window"), max(shifts))
    return positive_estimate(value, (choice, *measured.budget))


def _is_unbroken(time: Array, coefficient: Array, journal: Journal) -> bool:
    """Note the gaps, and tell whether the readings go on without a jump."""
    steps = np.diff(time)
    neighbours = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    if (gaps := steps[(steps > 5 * neighbours) & (steps > HOUR)]).size:
        journal.step("gaps", count=len(gaps), days=float(gaps.sum() / DAY))
    law = _power_law(_thinned(time, time), _thinned(time, coefficient))
    rest = running_median(coefficient - (law.at(time) if law else 0.0), 1)
    # Between readings that lie far apart, creep and climate may well do as much.
    close = steps < 0.25 * time[1:]
    jumped = first(close & (np.abs(np.diff(rest)) > _JUMP))
    if jumped < len(steps):
        size = float(np.diff(rest)[jumped])
        journal.stop("jump/creep", days=float(time[jumped] / DAY), size=size)
    return jumped == len(steps)


def _is_creep(curves: CreepCurves, law: PowerLaw | None, journal: Journal) -> bool:
    """Tell whether the readings stay as near to a power law as swings of humidity allow."""
    rest = curves.coefficient - (law.at(curves.time) if law else 0.0)
    follows = bool(np.sqrt(np.mean(rest**2)) <= max(_LARGEST_SWING * curves.coefficient[-1], 0.02))
    if not follows:
        journal.stop("no-curve/creep")
    return follows


def _is_steady(time: Array, load: Array, level: float, journal: Journal) -> bool:
    off = np.abs(running_median(load) / level - 1) > _STEADY
    share = float(np.gradient(time)[off].sum() / time[-1])
    if share > _MOST_UNSTEADY / 10:
        journal.check("load-varies", share=share, tolerance=_STEADY, load=level)
    return share <= _MOST_UNSTEADY


def _estimates(
    time: Array, deflection: Array, law: PowerLaw | None, step: float, doubt: float, scale: float
) -> tuple[Estimate, Estimate]:
    """Return w_inst and the last φ. The load came fully on at most `step` before the first row."""
    w_inst, last = float(deflection[0]), median(deflection[time >= 0.999 * time[-1]])
    scatter = NORMAL_95 * noise(deflection - (w_inst * law.at(time) if law else 0.0))
    crept = min(float(law.at(step)), 1.0) if law else 0.0
    of_start = (
        Contribution(N_("scatter of the readings"), scatter / w_inst),
        Contribution(N_("moment of full load"), crept + doubt / w_inst),
    )
    phi = last / w_inst - 1
    leverage = (1 + phi) / max(abs(phi), 1e-9)
    of_end = Contribution(N_("scatter of the last reading"), scatter / w_inst / max(abs(phi), 1e-9))
    gain = Contribution(N_("deflection transducer"), NORMAL_95 * scale)
    budget = (*(line.times(leverage) for line in of_start), of_end)
    return positive_estimate(w_inst, (*of_start, gain)), Estimate.from_budget(phi, budget)


def _k_def(specimen: Specimen) -> dict[int, float]:
    """Return the code's values, which are for solid timber and glulam alone."""
    if specimen.material.stated_family not in GAMMA_M:
        return {}
    stated = specimen.setup(CreepSetup).service_class
    return {stated: K_DEF[stated]} if stated else dict(K_DEF)


def _readings(
    measurements: Measurements, load_zero: float, journal: Journal
) -> dict[Role, Array] | None:
    """Return the rows that have a time and a deflection, in the order of time."""
    found = {role: _mean_of(measurements, role) for role in (Role.TIME, *_CLIMATE)}
    found[Role.LOAD] = _mean_of(measurements, Role.LOAD, signed=True, zero=load_zero)
    time, deflection = found[Role.TIME], _net_deflection(measurements, journal)
    if time is None or deflection is None:
        journal.stop("no-deflection/creep", Remedy("name-time-and-deflection"))
        return None
    found[Role.DEFLECTION] = deflection
    rows = np.flatnonzero(np.isfinite(time) & np.isfinite(deflection))
    # A table often has the readings before and after loading under the same time.
    rows = rows[np.argsort(time[rows], kind="stable")]
    if len(np.unique(time[rows])) < _FEWEST_ROWS:
        journal.stop("too-few-rows/creep", fewest=_FEWEST_ROWS)
        return None
    readings = {role: values[rows] for role, values in found.items() if values is not None}
    if Role.LOAD in readings:
        known = np.flatnonzero(np.isfinite(load := readings.pop(Role.LOAD)))
        if len(known):
            readings[Role.LOAD] = np.interp(np.arange(len(rows)), known, load[known])
    return readings


def _hold(readings: Mapping[Role, Array], as_recorded: bool) -> _Hold:
    time, deflection = readings[Role.TIME], readings[Role.DEFLECTION]
    load = np.abs(readings.get(Role.LOAD, np.zeros(1)))
    if load.max() > 0:
        hold = _hold_by_load(time, deflection, load)
    elif as_recorded and abs(deflection[0]) > 0.2 * abs(deflection).max():
        hold = _Hold(slice(0, len(time)), None)
    else:
        hold = _hold_by_deflection(time, deflection)
    return replace(hold, zero=0.0) if as_recorded else hold


def evaluate(
    measurements: Measurements, specimen: Specimen, choices: Choices = AUTOMATIC
) -> CreepResult:
    """Find the instantaneous deflection and the creep coefficient, and extrapolate that."""
    journal, as_recorded = Journal(list(measurements.notices)), choices.zero is Zero.AS_RECORDED

    def result(**found: Any) -> CreepResult:
        found |= {"warnings": tuple(journal.warnings), "preparation": tuple(journal.steps)}
        return CreepResult(test=specimen.test, sought=_SOUGHT, **found)

    if (readings := _readings(measurements, choices.load_zero or 0.0, journal)) is None:
        return result()
    hold, clock = _hold(readings, as_recorded), readings[Role.TIME]
    held, level, has_zero = hold.rows, hold.load, hold.zero is not None
    deflection = readings[Role.DEFLECTION][held] - (hold.zero or 0.0)
    if len(np.unique(clock[held])) < _FEWEST_ROWS - 1 or deflection[0] <= 10 * noise(deflection):
        journal.stop("no-loading/creep")
        return result()
    time, phi = clock[held] - clock[held.start], deflection / deflection[0] - 1
    thinned = partial(_thinned, time)
    of_climate = {role: thinned(readings[role][held]) for role in _CLIMATE if role in readings}
    curves = CreepCurves(thinned(time), thinned(deflection), thinned(phi), of_climate)
    law = _power_law(curves.time, curves.coefficient)
    step = float(clock[held.start] - clock[max(held.start - 1, 0)])
    scale = max(c.scale_uncertainty or 0.0 for c in measurements.with_role(Role.DEFLECTION))
    instantaneous, coefficient = _estimates(time, deflection, law, step, hold.doubt, scale)
    if not has_zero:
        journal.stop("no-zero", Remedy("keep-zeros"))
    if level is None:
        journal.note("no-load/dead-weights")
    steady = level is None or _is_steady(time, np.abs(readings[Role.LOAD][held]), level, journal)
    unbroken = _is_unbroken(time, phi, journal)
    if steady and unbroken and has_zero:
        steady = _is_creep(curves, law, journal)
    sound = unbroken and steady and has_zero
    if held.stop < len(clock):
        journal.step("unloading/creep", days=float(time[-1] / DAY))
    findings = {
        what: MeasuredProperty(
            what, found, None, bool(trusted and found.relative < WIDEST_RELIABLE)
        )
        for what, found, trusted in zip(
            _SOUGHT,
            (instantaneous, coefficient),
            (has_zero and (steady if level else sound), sound),
            strict=True,
        )
    }
    if vague := [w.label for w, f in findings.items() if f.estimate.relative >= WIDEST_RELIABLE]:
        journal.check("imprecise", labels=vague)
    extends = findings[Property.CREEP_COEFFICIENT].reliable and time[-1] >= _SHORTEST_TO_EXTRAPOLATE
    return result(
        findings=findings,
        peak_load=level,
        channels=tuple(
            c.name for c in measurements.channels if c.role in (*readings, Role.SUPPORT)
        ),
        duration=float(time[-1]),
        curves=curves,
        law=law,
        at_design_life=_extrapolated(curves, law, coefficient) if law and extends else None,
        k_def=_k_def(specimen),
    )
