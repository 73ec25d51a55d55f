"""The critical load from the deflection, or from the bending strain."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.fitting.budget import MODES, SCATTER, WINDOW, Solution, solve
from labtool.evaluation.buckling.fitting.points import Points, to_points
from labtool.evaluation.buckling.fitting.textbook import textbook_line
from labtool.evaluation.buckling.fitting.trust import (
    COLUMN_THEORY,
    LEAST_REACH,
    Cause,
    Doubts,
    critical_load,
    width_doubts,
)
from labtool.evaluation.buckling.fitting.window import (
    FEWEST_POINTS,
    Window,
    choose_window,
    whole_window,
)
from labtool.evaluation.choices import Choices, Zero
from labtool.evaluation.curves import Fit, Source, Use, Uses
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import NORMAL_95
from labtool.notices import Notice
from labtool.remedies import N_

_WIDEST = 0.95  # half-width of 1/P_e^G; at 1 the interval has no upper end
_LARGEST_MISFIT = 0.03
# Friction lets a column carry a little more than its critical load, but not this much.
_OVERSHOOT = 1.03
_RAISED_FEET = (0.3, 0.5)  # of the top load
_FEWEST_ABOVE_FOOT = 8


@dataclass(frozen=True, eq=False)
class Attempt:
    """A fit with its doubts, or only the doubt that is the reason why there is none."""

    use: Uses
    fit: Fit | None = None
    doubts: Doubts = field(default_factory=dict)
    at_least: float = 0.0  # what P_e^G exceeds, even where it has no upper bound
    stepped: bool = False


def _in_window(prepared: Prepared, signal: Signal, choices: Choices) -> Signal:
    if choices.window is None:
        return signal
    low, high = choices.window
    load = prepared.load.values
    return signal.marked((load < low) | (load > high), Use.OUTSIDE_WINDOW)


def _uses(signal: Signal, points: Points, of_points: Uses) -> Uses:
    use = np.where(points.member >= 0, of_points[points.member], signal.use)
    use[signal.usable & (points.member < 0)] = Use.HOLD
    return use


def _doubts(solution: Solution, P_e_G: Estimate, top: float, peak: float) -> Doubts:
    doubts = {}
    if solution.misfit > _LARGEST_MISFIT:
        doubts[Cause.NO_CURVE] = Notice.stop("no-curve")
    if top < LEAST_REACH * P_e_G.value:
        doubts[Cause.LOW_LOAD] = Notice.stop("too-low", load=top, share=top / P_e_G.value)
    if peak > _OVERSHOOT * P_e_G.value:
        doubts[Cause.SENSORS] = Notice.stop("sensors/overshoot", load=peak)
    if solution.freedom < 2:
        doubts[Cause.FEW_READINGS] = Notice.stop("too-few-rows/unchecked")
    return doubts


def _as_attempt(
    prepared: Prepared, signal: Signal, source: Source, solution: Solution, use: Uses
) -> Attempt:
    load, lines = prepared.load.values, solution.budget.items()
    budget = tuple(Contribution(name, line[0] / solution.q) for name, line in lines)
    P_e_G = critical_load(1 / solution.q, budget, prepared)
    of_amplitude = [Contribution(name, line[1] / solution.amplitude) for name, line in lines]
    # Only the part of that error which grows along the curve changes its shape.
    by_shape = 0.25 * COLUMN_THEORY.relative * abs(solution.amplitude_drag)
    of_amplitude.append(Contribution(COLUMN_THEORY.name, by_shape))
    if signal.scale_uncertainty:
        sensor = N_("strain gauges") if source is Source.STRAIN else N_("deflection transducer")
        of_amplitude.append(Contribution(sensor, NORMAL_95 * signal.scale_uncertainty))
    fitted = load[use == Use.FITTED]
    doubts = _doubts(solution, P_e_G, float(fitted.max()), prepared.top_load)
    fit = Fit(
        source=source,
        P_e_G=P_e_G,
        amplitude=Estimate.from_budget(solution.amplitude, tuple(of_amplitude)),
        offset=solution.offset,
        window=(float(fitted.min()), float(fitted.max())),
        load=load,
        response=signal.values,
        use=use,
        left_out=prepared.rows.left_out(use),
        textbook=textbook_line(load, signal),
        doubts=(*doubts.values(), *width_doubts(P_e_G).values()),
        scatter=math.hypot(solution.budget[SCATTER][0], solution.budget[WINDOW][0]) / solution.q,
        mode_bias=solution.mode_bias,
        amplitude_drag=solution.amplitude_drag,
    )
    return Attempt(use, fit, doubts)


def _least_biased(window: Window, free_offset: bool) -> tuple[Window, Solution]:
    """Higher modes bend the strain's curve most at its foot, so giving that up may pay."""
    best = window, solve(window, Source.STRAIN, free_offset)
    load, fitted = window.points.load, np.equal(window.use, Use.FITTED)
    for share in _RAISED_FEET:
        low = fitted & (load < share * load[fitted].max())
        if best[1].budget[MODES][0] < 0.7 * best[1].q_half_width:
            break
        if low.any() and np.count_nonzero(fitted & ~low) >= _FEWEST_ABOVE_FOOT:
            raised = replace(window, use=np.where(low, np.uint8(Use.LOW_LOAD), window.use))
            solution = solve(raised, Source.STRAIN, free_offset)
            if solution.q_half_width < 0.9 * best[1].q_half_width:
                best = raised, solution
    return best


def _solved(points: Points, source: Source, choices: Choices) -> tuple[Window, Solution]:
    free_offset = choices.zero == Zero.AUTO
    window = (whole_window if choices.window else choose_window)(points, free_offset)
    if source is Source.STRAIN and not choices.window:
        return _least_biased(window, free_offset)
    return window, solve(window, source, free_offset)


def fit_signal(prepared: Prepared, signal: Signal, source: Source, choices: Choices) -> Attempt:
    signal = _in_window(prepared, signal, choices)
    points = to_points(prepared.load.values, signal)
    if points is None or len(points) < FEWEST_POINTS or np.ptp(points.response) == 0:
        reason = Notice.stop(
            "too-few-rows/window" if choices.window else "too-few-rows/rising",
            fewest=FEWEST_POINTS,
            source=source.label,
        )
        return Attempt(signal.use, doubts={Cause.FEW_READINGS: reason})
    reloaded = int(np.count_nonzero(points.load <= prepared.branch.earlier_peak))
    points = replace(
        points, reloaded=min(reloaded, len(points) - 1), may_stiffen=source is Source.DEFLECTION
    )
    window, solution = _solved(points, source, choices)
    use = _uses(signal, points, window.use)
    highest_q = solution.q + solution.q_half_width
    at_least = 1 / highest_q if highest_q > 0 else math.inf
    if solution.amplitude > 0 and solution.q_half_width < _WIDEST * solution.q:
        attempt = _as_attempt(prepared, signal, source, solution, use)
    elif solution.misfit > _LARGEST_MISFIT:
        reason = Notice.stop("no-curve/source", source=source.label)
        attempt, at_least = Attempt(use, doubts={Cause.NO_CURVE: reason}), 0.0
    else:
        reason = Notice.stop("too-low/straight", source=source.label)
        attempt = Attempt(use, doubts={Cause.LOW_LOAD: reason})
    return replace(attempt, at_least=at_least, stepped=points.stepped)
