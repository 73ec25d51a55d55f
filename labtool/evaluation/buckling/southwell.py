"""The best estimate of the critical load from whatever was measured. Theory has no part in it."""

from dataclasses import dataclass, replace

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.buckling.cross_check import cross_checked
from labtool.evaluation.buckling.fitting.fit import Attempt, fit_signal
from labtool.evaluation.buckling.fitting.plateau import find_plateau, has_straight_approach
from labtool.evaluation.buckling.fitting.textbook import textbook_line
from labtool.evaluation.buckling.fitting.trust import WIDEST_RELIABLE, Cause, Doubts, width_doubts
from labtool.evaluation.buckling.fitting.window import FEWEST_POINTS
from labtool.evaluation.buckling.results import Southwell
from labtool.evaluation.choices import Choices
from labtool.evaluation.curves import Fit, Source, Use, Uses
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.preparation.rows import is_jumbled
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import running_median
from labtool.notices import Journal, Notice
from labtool.remedies import Remedy

_RESOLVED_SHARE = 0.9  # of a plateau: a fit must reach below it to say more than the plateau
_HIGH_FOOT = 0.5  # of P_e^G
_MOST_SPIKES = 0.12  # of the rows
_LEAST_RISE = 0.25  # of the top load
_LOST_AT_FAILURE = 0.1  # of the peak load, while the column bends further


@dataclass(frozen=True, eq=False)
class Finding:
    """Without an estimate, the first doubt is the reason."""

    southwell: Southwell | None
    use: Uses
    doubts: Doubts
    failed: bool = False  # whether the column gave way, so that its peak load is its strength


@dataclass(frozen=True, eq=False)
class _Candidate:
    source: Source
    P_e_G: Estimate
    doubts: Doubts
    fit: Fit | None


def _signals(prepared: Prepared) -> dict[Source, Signal]:
    bending = prepared.strains and prepared.strains.bending
    both = {Source.DEFLECTION: prepared.deflection, Source.STRAIN: bending}
    return {source: _after_peak_marked(signal) for source, signal in both.items() if signal}


def _after_peak_marked(signal: Signal) -> Signal:
    """After the peak, a column that straightens is being unloaded; one that bends on has failed."""
    after = signal.use == Use.PAST_PEAK
    before = signal.values[signal.sound & ~after & (signal.use != Use.OTHER_CYCLE)]
    straightens = after & (signal.values <= before.max(initial=-np.inf))
    return replace(signal, use=np.where(straightens, np.uint8(Use.UNLOADING), signal.use))


def _has_failed(prepared: Prepared, signal: Signal) -> bool:
    """Whether it bent on while it lost load. Creep and hysteresis keep a column bent for less."""
    bent = signal.values[signal.usable].max(initial=0.0)
    after = (signal.use == Use.PAST_PEAK) & (signal.values > 1.2 * bent)
    if bent <= 0 or not after.any():
        return False
    least = running_median(prepared.load.values[after], 1).min()
    return bool(least < (1 - _LOST_AT_FAILURE) * prepared.top_load)


def _best_fit(attempts: dict[Source, Attempt], journal: Journal) -> _Candidate | None:
    fits = {source: attempt.fit for source, attempt in attempts.items() if attempt.fit}
    if not fits:
        return None

    def rank(fit: Fit) -> tuple[bool, float]:
        # Deflection is the less biased, so strain has to be clearly better to be preferred.
        return not fit.reliable, fit.P_e_G.relative * (1.5 if fit.source is Source.STRAIN else 1)

    best = min(fits.values(), key=rank)
    estimate, doubts = best.P_e_G, attempts[best.source].doubts
    if len(fits) == 2:
        corrected, disagreement = cross_checked(
            fits[Source.DEFLECTION], fits[Source.STRAIN], journal
        )
        estimate = corrected if best.source is Source.DEFLECTION else estimate
        doubts = disagreement | doubts
    for cause, doubt in width_doubts(estimate).items():
        doubts = {**doubts, cause: doubts.get(cause, doubt)}
    return _Candidate(best.source, estimate, doubts, best)


def _with_plateau(fitted: _Candidate | None, plateau: Estimate, at_least: float) -> _Candidate:
    """The plateau is the answer, unless the curve that led up to it knows better."""
    fit = fitted and fitted.fit
    if fitted and fit and not fitted.doubts and fit.window[0] < _RESOLVED_SHARE * plateau.value:
        inside = fitted.P_e_G.high >= plateau.low and fitted.P_e_G.relative < plateau.relative / 2
        if inside or fitted.P_e_G.low > plateau.high:
            return fitted
    doubts = width_doubts(plateau)
    if at_least > 1.01 * plateau.high:
        doubts[Cause.INELASTIC] = Notice.stop("inelastic/plateau")
    fit = fit if fit and fit.supports(plateau) else None
    return _Candidate(Source.PLATEAU, plateau, doubts, fit)


def _with_rounded_peak(fitted: _Candidate | None, peak: Estimate) -> _Candidate:
    if fitted and fitted.P_e_G.relative <= peak.relative:
        return fitted
    doubt = Notice.stop("too-few-rows/rounded-peak")
    return _Candidate(Source.PLATEAU, peak, {Cause.FEW_READINGS: doubt}, None)


def _shape_doubts(best: _Candidate, prepared: Prepared, signal: Signal) -> Doubts:
    """The knee of a material that yields fits the curve too, once all below it is left out."""
    foot = best.fit.window[0] if best.fit and best.source is not Source.PLATEAU else np.inf
    value = best.P_e_G.value
    if foot < _HIGH_FOOT * value or not has_straight_approach(prepared, signal, value):
        return {}
    return {Cause.INELASTIC: Notice.stop("inelastic/knee")}


def _load_doubts(prepared: Prepared) -> Doubts:
    """A few points of noise can fit any curve, so the load must look like a test's."""
    load, top = prepared.load.values[prepared.load.use != Use.INVALID], prepared.top_load
    if load.min() > (1 - _LEAST_RISE) * top:
        return {Cause.LOW_LOAD: Notice.stop("too-low/constant")}
    if len(np.unique(np.round(load / top, 3))) < FEWEST_POINTS:
        return {Cause.FEW_READINGS: Notice.stop("too-few-rows/loads", fewest=FEWEST_POINTS)}
    wild = np.count_nonzero(prepared.load.use == Use.SPIKE)
    if is_jumbled(load) or wild > max(2, _MOST_SPIKES * len(load)):
        return {Cause.NO_CURVE: Notice.stop("no-curve/load")}
    return {}


def _no_less_than(estimate: Estimate, carried: float) -> Estimate:
    """A column's critical load is at least what it was seen to carry, but for friction."""
    low = max(estimate.low, (1 - WIDEST_RELIABLE) * carried)
    if estimate.value >= carried:
        return replace(estimate, low=low)
    high = max(estimate.high, carried * (1 + min(estimate.relative, WIDEST_RELIABLE) / 2))
    return Estimate(carried, low, high, estimate.budget)


def _tell(attempt: Attempt, prepared: Prepared, journal: Journal) -> None:
    assert attempt.fit
    load, use, (low, high) = prepared.load.values, attempt.use, attempt.fit.window
    if np.any(use == Use.SEATING):
        journal.step("seating", load=low)
    above = load > 1.01 * high
    if np.any(above & (use == Use.YIELDING)):
        journal.check("yielding", load=high)
    elif np.any(above & (use == Use.OUTLIER)):
        journal.check("stiffening", load=high)
    elif np.any((use == Use.OUTLIER) | (use == Use.YIELDING)):
        journal.step("outliers")


def _tell_course(use: Uses, failed: bool, prepared: Prepared, journal: Journal) -> None:
    if failed:
        journal.step("failure", load=prepared.top_load)
        return
    falling = (use == Use.UNLOADING) | (use == Use.PAST_PEAK)
    load = prepared.load.values
    if np.any(falling & (load < 0.9 * np.maximum.accumulate(np.where(use == Use.FITTED, load, 0)))):
        journal.step("unloading")
    if np.mean(use == Use.HOLD) > 0.02 and len(use) > 100:
        journal.step("hold")


def _withheld(use: Uses, doubts: Doubts, failed: bool, journal: Journal) -> Finding:
    journal.warnings.append(next(iter(doubts.values())))
    return Finding(None, use, doubts, failed)


def find_critical_load(prepared: Prepared, choices: Choices, journal: Journal) -> Finding:
    signals = _signals(prepared)
    if not signals:
        reason = Notice.stop("no-deflection", Remedy("name-bending"))
        return _withheld(prepared.load.use, {Cause.NO_SENSOR: reason}, False, journal)
    attempts = {source: fit_signal(prepared, s, source, choices) for source, s in signals.items()}
    best = _best_fit(attempts, journal)
    source = best.source if best else next(iter(signals))
    attempt, signal = attempts[source], signals[source]
    failed = any(_has_failed(prepared, signal) for signal in signals.values())
    plateau = None if choices.window else find_plateau(prepared, signal, source)
    if plateau:
        best = _with_plateau(best, plateau, attempt.at_least)
    elif failed and not choices.window and (best is None or best.doubts):
        peak = find_plateau(prepared, signal, source, rounded=True)
        best = _with_rounded_peak(best, peak) if peak and attempt.at_least < peak.high else best
    if attempt.stepped:
        journal.step("stepped")
    if best and best.fit:
        _tell(attempt, prepared, journal)
    _tell_course(signal.use, failed, prepared, journal)
    if best is None:
        return _withheld(attempt.use, attempt.doubts, failed, journal)
    best = replace(best, doubts=_load_doubts(prepared) | best.doubts)
    if not best.doubts:
        best = replace(best, doubts=_shape_doubts(best, prepared, signal))
    if best.doubts:
        journal.stop("unreliable", reason=next(iter(best.doubts.values())))
    line = attempt.fit.textbook if attempt.fit else textbook_line(prepared.load.values, signal)
    deflection, strain = (attempts.get(key) for key in (Source.DEFLECTION, Source.STRAIN))
    sound = best.doubts.keys() <= {Cause.LOW_LOAD, Cause.FEW_READINGS} and not choices.window
    result = Southwell(
        best.source,
        _no_less_than(best.P_e_G, prepared.top_load) if sound else best.P_e_G,
        tuple(best.doubts.values()),
        best.fit,
        deflection.fit if deflection else None,
        strain.fit if strain else None,
        plateau,
        line.P_e_G if line else None,
    )
    return Finding(result, attempt.use if best.fit else signal.use, best.doubts, failed)
