"""The best estimate of the critical load from whatever was measured. Theory has no part in it.

As a rule that is the joint fit. A nearly straight column shows no curve, only a plateau.
"""

from dataclasses import replace

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.buckling.causes import name_causes
from labtool.evaluation.buckling.fitting.effects import LINEAR_STRAINS
from labtool.evaluation.buckling.fitting.fit import Attempt, fit_test
from labtool.evaluation.buckling.fitting.plateau import find_plateau, has_straight_approach
from labtool.evaluation.buckling.fitting.points import FEWEST_POINTS
from labtool.evaluation.buckling.fitting.textbook import textbook_line
from labtool.evaluation.buckling.fitting.trust import WIDEST_RELIABLE, Cause, Doubts, width_doubts
from labtool.evaluation.buckling.friction import unloading_loop
from labtool.evaluation.buckling.results import Southwell
from labtool.evaluation.choices import Choices
from labtool.evaluation.curves import Fit, Sensed, Source, Use, Uses
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.preparation.rows import is_jumbled
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import distinct, running_median
from labtool.frozen import frozen
from labtool.notices import Journal, Notice
from labtool.remedies import Remedy

# To say more than a plateau, a fit must begin below this share of it, be less vague than this, and
# put P_e^G at least this far above it: a bow is then large enough to be measured.
_RESOLVED_SHARE, _VAGUE, _STILL_RISING = 0.9, 0.25, 1.005
# What no test does: more of its load's readings wild than this, or a smaller rise of the load.
_MOST_SPIKES, _LEAST_RISE = 0.12, 0.25
# A column has failed if it loses this much of its load while it bends on by this much. Creep and
# friction keep an unloaded column bent, but bend it no further.
_LOST_AT_FAILURE, _BENT_AT_FAILURE = 0.1, 1.2


@frozen(eq=False)
class Finding:
    """The critical load with its doubts. Without an estimate, the first doubt is the reason."""

    southwell: Southwell | None
    use: Uses
    doubts: Doubts
    failed: bool = False  # whether the column gave way, so that its peak load is its strength
    by_hand: bool = False  # whether the fit is to single readings that have no clock


def _after_peak_marked(signal: Signal) -> Signal:
    """Mark as unloading the rows after the peak in which the column straightens."""
    after = signal.use == Use.PAST_PEAK
    before = signal.values[signal.sound & ~after & (signal.use != Use.OTHER_CYCLE)]
    straightens = after & (signal.values <= before.max(initial=-np.inf))
    return replace(signal, use=np.where(straightens, np.uint8(Use.UNLOADING), signal.use))


def _has_failed(prepared: Prepared, sensor: Sensed, signal: Signal) -> bool:
    """Whether the column lost load while it bent on, or while the jack did not go back."""
    bent = signal.values[signal.usable].max(initial=0.0)
    further = 1.0 if sensor is Sensed.TRAVEL else _BENT_AT_FAILURE
    after = (signal.use == Use.PAST_PEAK) & (signal.values > further * bent)
    if bent <= 0 or not after.any() or sensor in (Sensed.MEAN, Sensed.FACE):
        return False
    least = running_median(prepared.load.values[after], 1).min()
    return bool(least < (1 - _LOST_AT_FAILURE) * prepared.top_load)


def _disagreement(alone: dict[Source, Fit], journal: Journal) -> Doubts:
    """Return a doubt if the deflection and the strain each rule out what the other gives."""
    if not {Source.DEFLECTION, Source.STRAIN} <= alone.keys():
        return {}
    deflection, strain = alone[Source.DEFLECTION].P_e_G, alone[Source.STRAIN].P_e_G
    # The ends of a vague interval are themselves vague, so it rules nothing out.
    vague = max(deflection.relative, strain.relative) > 1
    if vague or (deflection.low <= strain.high and strain.low <= deflection.high):
        return {}
    differ = Notice.check("estimates-differ", deflection=deflection.value, strain=strain.value)
    journal.warnings.append(differ)
    return {Cause.SENSORS: differ}


def _shows_a_curve(joint: Attempt, top_load: float) -> bool:
    """Whether the column was seen to bend, or to crush, well before the top."""
    if joint.points is None or joint.points.values[0, 0] >= _RESOLVED_SHARE:
        return False
    if joint.fit is None:
        return Cause.INELASTIC in joint.doubts
    return joint.fit.window[0] < _RESOLVED_SHARE * top_load and joint.fit.P_e_G.relative < _VAGUE


def _plateau(
    joint: Attempt, signal: Signal, prepared: Prepared
) -> tuple[Estimate | None, Doubts | None]:
    """Return the plateau, and its doubts if it says more than the curve that led up to it."""
    source, top, fit = joint.sensor.source, prepared.top_load, joint.fit
    plateau, doubts = find_plateau(prepared, signal, source), {}
    if _shows_a_curve(joint, top):
        if plateau is None or fit is None or fit.P_e_G.value > plateau.high:
            return plateau, None
        if fit.reliable and fit.P_e_G.value > _STILL_RISING * top:
            return plateau, None
    elif plateau is None:
        plateau = find_plateau(prepared, signal, source, rough=True)
        doubts[Cause.FEW_READINGS] = Notice.stop("too-few-rows/plateau")
    if plateau and has_straight_approach(prepared, signal, plateau.value):
        return None, {Cause.INELASTIC: Notice.stop("yielding/first", load=top)}
    mean = prepared.signals.get(Sensed.MEAN)
    if plateau and mean and np.abs(mean.values[mean.usable]).max(initial=0) > LINEAR_STRAINS[1]:
        return None, {Cause.INELASTIC: Notice.stop("yielding/or-buckling", load=top)}
    return plateau, width_doubts(plateau) | doubts if plateau else None


def _load_doubts(prepared: Prepared) -> Doubts:
    """Return a doubt if the load is unlike a test's, since a few points of noise fit any curve."""
    load, top = prepared.load.values[prepared.load.use != Use.INVALID], prepared.top_load
    if load.min() > (1 - _LEAST_RISE) * top:
        return {Cause.LOW_LOAD: Notice.stop("too-low/constant")}
    if len(distinct(np.round(load / top, 3))) < FEWEST_POINTS:
        return {Cause.FEW_READINGS: Notice.stop("too-few-rows/loads", fewest=FEWEST_POINTS)}
    wild = np.count_nonzero(prepared.load.use == Use.SPIKE)
    if is_jumbled(load) or wild > max(2, _MOST_SPIKES * len(load)):
        return {Cause.NO_CURVE: Notice.stop("no-curve/load")}
    return {}


def _no_less_than(estimate: Estimate, carried: float) -> Estimate:
    """Raise the estimate to the load that the column was seen to carry, friction aside."""
    low = max(estimate.low, (1 - WIDEST_RELIABLE) * carried)
    if estimate.value >= carried:
        return replace(estimate, low=low)
    high = max(estimate.high, carried * (1 + min(estimate.relative, WIDEST_RELIABLE) / 2))
    return Estimate(carried, low, high, estimate.budget)


def _tell_course(use: Uses, failed: bool, prepared: Prepared, journal: Journal) -> None:
    """Tell what happened after the peak."""
    if failed:
        journal.step("failure", load=prepared.top_load)
        return
    falling = (use == Use.UNLOADING) | (use == Use.PAST_PEAK)
    load = prepared.load.values
    if np.any(falling & (load < 0.9 * np.maximum.accumulate(np.where(use == Use.FITTED, load, 0)))):
        journal.step("unloading")
    if np.mean(use == Use.HOLD) > 0.02 and len(use) > 100:
        journal.step("hold")


def find_critical_load(prepared: Prepared, choices: Choices, journal: Journal) -> Finding:
    """Return the critical load with its doubts. The caller tells the first of those."""
    signals = {sensor: _after_peak_marked(signal) for sensor, signal in prepared.signals.items()}
    if not signals:
        reason = Notice.stop("no-deflection", Remedy("name-bending"))
        return Finding(None, prepared.load.use, {Cause.NO_SENSOR: reason})
    joint, attempts = fit_test(prepared, signals, choices)
    alone = {source: attempt.fit for source, attempt in attempts.items() if attempt.fit}
    source, signal = joint.sensor.source, signals[joint.sensor]
    failed = any(_has_failed(prepared, *sensor) for sensor in signals.items())
    fit, doubts = joint.fit, _disagreement(alone, journal) | joint.doubts
    P_e_G, plateau, of_plateau = fit.P_e_G if fit else None, None, None
    if choices.window is None and joint.sensor in (Sensed.DEFLECTION, Sensed.BENDING):
        plateau, of_plateau = _plateau(joint, signal, prepared)
    if of_plateau is not None:
        source, P_e_G, doubts = Source.PLATEAU, plateau, of_plateau
        fit = fit if plateau and fit and plateau.holds(fit.P_e_G.value) else None
    loop = unloading_loop(fit, prepared) if fit and not failed else None
    name_causes(replace(joint, fit=fit), prepared, loop, journal)
    _tell_course(signal.use, failed, prepared, journal)
    if P_e_G is None:
        return Finding(None, joint.use, doubts, failed)
    doubts = _load_doubts(prepared) | doubts
    if doubts.keys() <= {Cause.LOW_LOAD, Cause.FEW_READINGS} and not choices.window:
        P_e_G = _no_less_than(P_e_G, prepared.top_load)
    line = fit.textbook if fit else textbook_line(prepared.load.values, signal)
    result = Southwell(
        source, P_e_G, tuple(doubts.values()), fit, alone, plateau, line.P_e_G if line else None
    )
    by_hand = bool(fit and joint.points and not (joint.points.averaged or joint.points.usual_rate))
    use = joint.use if fit else signal.use
    return Finding(replace(result, loop=loop), use, doubts, failed, by_hand)
