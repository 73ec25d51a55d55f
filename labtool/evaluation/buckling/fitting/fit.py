"""From the prepared readings to a fitted critical load, with its interval and its doubts."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import field, replace

import numpy as np

from labtool.estimate import Contribution, Estimate, added_in_squares
from labtool.evaluation.buckling.fitting.effects import Effect
from labtool.evaluation.buckling.fitting.model import FitState
from labtool.evaluation.buckling.fitting.points import FEWEST_POINTS, Points, to_points
from labtool.evaluation.buckling.fitting.solver import Solution, refine, solve
from labtool.evaluation.buckling.fitting.textbook import textbook_line
from labtool.evaluation.buckling.fitting.trust import (
    LEAST_REACH,
    LIKELY,
    Cause,
    Doubts,
    critical_load,
    width_doubts,
)
from labtool.evaluation.choices import Choices, Zero
from labtool.evaluation.curves import NUDGE, ElasticCurve, Fit, Sensed, Source, Use, Uses
from labtool.evaluation.preparation.prepare import Prepared
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import NORMAL_95, first
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Notice
from labtool.phrases import N_

GAINS = {Source.DEFLECTION: N_("deflection transducer"), Source.STRAIN: N_("strain gauges")}
_WIDEST = 0.95  # half-width of 1/P_e^G; at 1 the interval has no upper end
_LARGEST_MISFIT = 0.08  # of the span: twice the scatter of the roughest real test that we know
_OVERSHOOT = 1.03  # friction lets a column carry a little more than its critical load, but not this
_NOTICEABLE = 1e-3  # of a span: where an effect is larger, the readings are off the elastic curve
# A column that softened has a value only if its elastic part reached this share of P_e^G, or
# fixes P_e^G this well. Beyond that, solved columns that crushed came out up to 60 % low.
_ELASTIC_REACH, _WIDEST_AFTER_SOFTENING = 0.55, 0.25
_LEAST_SHARE = 1e-3  # of the variance: a smaller line of the budget changes no printed digit
_SOFTENED = 0.01  # of the top load: a smaller loss leaves the curve all but elastic
_KNEE_REACH = 0.8  # a curve that turns this late, after a straight rise, may be a material's
_VAGUEST_BOW = 0.5  # 95 % half-width of a bow that is four standard deviations from zero
# Of the mean strain. At 80 % of P_e^G, a rectangle of slenderness 60 bends more than this even if
# its bow is only L/4000.
_LEAST_BENDING = 0.1
# Higher modes bias the deflection least, so another sensor counts as this much less precise.
_BESIDE_DEFLECTION = 2
_HYPERBOLIC = (Sensed.DEFLECTION, Sensed.BENDING)  # these have a Southwell line


@frozen(eq=False)
class Attempt:
    """A fit with its doubts, or only the doubt that is the reason why there is none."""

    sensor: Sensed  # the one that shows the bending best
    use: Uses
    doubts: Doubts = field(default_factory=dict)
    fit: Fit | None = None
    points: Points | None = None
    solution: Solution | None = None

    @property
    def width(self) -> float:
        """How imprecise the fit is, for a choice between sensors."""
        width = self.fit.P_e_G.relative if self.fit else math.inf
        return width * (1 if self.sensor is Sensed.DEFLECTION else _BESIDE_DEFLECTION)


def _elastic_curve(parameters: Array, points: Points) -> ElasticCurve:
    """Return the curve of the solver's parameters, in N, mm and plain strain."""
    state, top, spans = FitState(parameters, np.empty(0)), float(points.units[0]), points.units[1:]
    offset, slope, amplitude = state.of_sensors * spans
    amplitude *= [state.bow ** (2 if sensor is Sensed.TRAVEL else 1) for sensor in points.sensors]
    rows = (offset, slope / top, amplitude)
    by_sensor = (dict(zip(points.sensors, row.tolist(), strict=True)) for row in rows)
    return ElasticCurve(top / state.reach, *by_sensor)


def _nudged(
    P_e_G: Estimate, points: Points, solution: Solution, signals: Mapping[Sensed, Signal]
) -> Iterator[tuple[tuple[Contribution, ...], ElasticCurve]]:
    """Yield the sources of error, each with the way in which it moves the elastic curve."""
    parameters, covariance = solution.parameters, solution.covariance
    curve = _elastic_curve(parameters, points)
    # What moves the fitted P_e^G drags the other parameters along.
    drag = covariance[0] / covariance[0, 0]
    of_fit = tuple(line for line in P_e_G.budget if line.name in set(Effect))
    yield of_fit, _elastic_curve(parameters - NUDGE * parameters[0] * drag, points)
    variances, directions = np.linalg.eigh(covariance - np.outer(drag, covariance[0]))
    for variance, direction in zip(variances, directions.T, strict=True):
        if variance > 1e-12:  # and the fixed parameters have none
            scatter = Contribution(Effect.SCATTER.value, NORMAL_95 * math.sqrt(variance))
            yield (scatter,), _elastic_curve(parameters + NUDGE * direction, points)
    slope = {sensor: size / (1 + NUDGE) for sensor, size in curve.slope.items()}
    of_loads = tuple(line for line in P_e_G.budget if line not in of_fit)
    yield of_loads, replace(curve, P_e_G=curve.P_e_G * (1 + NUDGE), slope=slope)
    for source, name in GAINS.items():
        gain = {sensor: 1 + NUDGE * (sensor.source is source) for sensor in points.sensors}
        stated = [signals[s].scale_uncertainty for s in points.sensors if s.source is source]
        if any(stated):
            slope = {sensor: gain[sensor] * size for sensor, size in curve.slope.items()}
            amplitude = {sensor: gain[sensor] * size for sensor, size in curve.amplitude.items()}
            lines = (Contribution(name, NORMAL_95 * stated[0]),)
            yield lines, replace(curve, slope=slope, amplitude=amplitude)


class _Fitter:
    """Fits any choice of one test's sensors."""

    def __init__(self, prepared: Prepared, signals: Mapping[Sensed, Signal], choices: Choices):
        self._prepared, self._choices = prepared, choices
        self._free_offsets = choices.zero == Zero.AUTO
        low, high = choices.window or (-math.inf, math.inf)
        outside = (prepared.load.values < low) | (prepared.load.values > high)
        self._signals = {s: v.marked(outside, Use.OUTSIDE_WINDOW) for s, v in signals.items()}

    def fit(self, sensors: tuple[Sensed, ...]) -> Attempt:
        """Fit these sensors together. The first leads."""
        points = to_points(self._prepared, {sensor: self._signals[sensor] for sensor in sensors})
        if points:
            return self.judge(sensors[0], points, solve(points, self._free_offsets))
        reason = Notice.stop(
            "too-few-rows/window" if self._choices.window else "too-few-rows/rising",
            fewest=FEWEST_POINTS,
            source=sensors[0].source.label,
        )
        return Attempt(sensors[0], self._signals[sensors[0]].use, {Cause.FEW_READINGS: reason})

    def fit_part(self, joint: Attempt, sensors: tuple[Sensed, ...]) -> Attempt:
        """Fit some of the sensors of `joint` alone. It is quicker to start from there."""
        if not (joint.fit and joint.points and joint.solution):
            return self.fit(sensors)
        if not set(sensors) <= set(joint.points.sensors):  # they were read too seldom to join
            return self.fit(sensors)
        points, numbers = joint.points.only(sensors), list(map(joint.points.sensors.index, sensors))
        noise = joint.solution.noise[[0, *(number + 1 for number in numbers)]]
        solution = refine(points, joint.solution.state.only(numbers), self._free_offsets, noise)
        return self.judge(sensors[0], points, solution)

    def judge(self, sensor: Sensed, points: Points, solution: Solution) -> Attempt:
        """Return the solution as a fit seen by `sensor`, or the reason why it gives none."""
        use, load = self._uses(sensor, points, solution), self._prepared.load.values
        withheld = Attempt(sensor, use, points=points, solution=solution)
        if solution.misfit > _LARGEST_MISFIT or not np.any(use == Use.FITTED):
            reason = Notice.stop("no-curve/source", source=sensor.source.label)
            return replace(withheld, doubts={Cause.NO_CURVE: reason})
        window = float(load[use == Use.FITTED].min()), float(load[use == Use.FITTED].max())
        P_e_G = self._critical_load(points, solution)
        if _has_crushed(P_e_G, window[1], points, solution):
            seen = solution.chances[Effect.SOFTENING] > LIKELY
            reason = Notice.stop(
                "yielding/first" if seen else "yielding/or-buckling", load=self._prepared.top_load
            )
            return replace(withheld, doubts={Cause.INELASTIC: reason})
        if P_e_G is None:
            reason = Notice.stop("too-low/straight", source=sensor.source.label)
            return replace(withheld, doubts={Cause.LOW_LOAD: reason})
        doubts, signal = self._doubts(P_e_G, window[1], points), self._signals[sensor]
        fit = Fit(
            sensor=sensor,
            P_e_G=P_e_G,
            elastic=_elastic_curve(solution.parameters, points),
            nudged=tuple(_nudged(P_e_G, points, solution, self._signals)),
            window=window,
            load=load,
            response=signal.values,
            use=use,
            textbook=textbook_line(load, signal) if sensor in _HYPERBOLIC else None,
            doubts=tuple(doubts.values()),
        )
        if not doubts and _is_a_kink(fit):
            doubts = {Cause.LOW_LOAD: Notice.stop("too-low/kink")}
            fit = replace(fit, doubts=tuple(doubts.values()))
        return replace(withheld, doubts=doubts, fit=fit)

    def _uses(self, sensor: Sensed, points: Points, solution: Solution) -> Uses:
        """Mark the rows that are off the elastic curve. The terms of an effect explain them."""
        column, of_points = 1 + points.sensors.index(sensor), np.full(len(points), Use.FITTED)
        if self._choices.window is None:
            at_foot = (solution.moved[Effect.SEATING] + solution.moved[Effect.STICKING])[:, column]
            foot = len(points) - first(np.abs(at_foot[::-1]) > _NOTICEABLE)
            middle_of_foot = points.units[0] * points.values[foot // 2, 0]
            reloads = middle_of_foot < self._prepared.branch.earlier_peak
            of_points[:foot] = Use.RELOADING if reloads else Use.SEATING
            lost = -solution.moved[Effect.SOFTENING][:, 0]
            top = first(np.abs(lost) > _NOTICEABLE)
            of_points[top:] = Use.YIELDING if lost[-1] > 0 else Use.OUTLIER
        of_points[solution.wild[:, column]] = Use.OUTLIER
        signal = self._signals[sensor]
        of_rows = np.where(points.member >= 0, of_points[points.member], Use.HOLD)
        for other in (self._signals[each] for each in points.sensors):
            of_rows = np.where((points.member < 0) & ~other.sound, other.use, of_rows)
        return np.where(signal.usable, of_rows, signal.use).astype(np.uint8)

    def _critical_load(self, points: Points, solution: Solution) -> Estimate | None:
        """Return None if the interval has no upper end."""
        widest = max(solution.below, solution.above)
        if not NORMAL_95 * widest < _WIDEST:
            return None
        lines = tuple(
            Contribution(effect.value, NORMAL_95 * widest * math.sqrt(share))
            for effect, share in solution.shares.items()
            if share > _LEAST_SHARE or effect is Effect.SCATTER
        )
        value = float(points.units[0]) / solution.state.reach
        sides = solution.below / widest, solution.above / widest
        return critical_load(value, lines, self._prepared, *sides)

    def _doubts(self, P_e_G: Estimate, top: float, points: Points) -> Doubts:
        doubts, peak = {}, self._prepared.top_load
        if top < LEAST_REACH * P_e_G.value:
            doubts[Cause.LOW_LOAD] = Notice.stop("too-low", load=top, share=top / P_e_G.value)
        if peak > _OVERSHOOT * P_e_G.value:
            doubts[Cause.SENSORS] = Notice.stop("sensors/overshoot", load=peak)
        if len(points) == FEWEST_POINTS:
            doubts[Cause.FEW_READINGS] = Notice.stop("too-few-rows/unchecked")
        return doubts | {c: doubt for c, doubt in width_doubts(P_e_G).items() if c not in doubts}


def _is_a_kink(fit: Fit) -> bool:
    """Whether the curve rests on its tip alone, and so may be no curve.

    A turn in the last readings of a straight rise fits a tiny bow, with a precise P_e^G just above
    the top. A knot that gives way does the same. The bow is then hardly known to differ from zero,
    or the column is still all but evenly stressed.
    """
    amplitude, top, P_e_G = fit.elastic.amplitude, fit.window[1], fit.elastic.P_e_G
    if not amplitude[fit.sensor]:
        return True
    if fit.sensor is Sensed.BENDING and Sensed.MEAN in amplitude and top > _KNEE_REACH * P_e_G:
        bent = abs(amplitude[Sensed.BENDING]) * top / max(P_e_G - top, _NOTICEABLE * top)
        if bent < _LEAST_BENDING * abs(fit.elastic.slope[Sensed.MEAN]) * top:
            return True
    width = added_in_squares(fit.budget(lambda curve: curve.amplitude[fit.sensor]))
    return width > _VAGUEST_BOW * (2 if fit.sensor is Sensed.TRAVEL else 1)  # travel goes with a²


def _has_crushed(
    P_e_G: Estimate | None, elastic_top: float, points: Points, solution: Solution
) -> bool:
    """Whether the material gave way before the column could show its critical load."""
    state, softened = solution.state, solution.softening > _SOFTENED
    vague = P_e_G is None or bool(width_doubts(P_e_G))
    # A material's knee after a straight rise passes for a nearly straight column in a frame that
    # gives. The straight part then outgrows the bow's. Only the mean strain tells the two apart.
    _, slope, amplitude = FitState(solution.parameters, state.bending).of_sensors
    bent = [number for number, sensor in enumerate(points.sensors) if sensor in _HYPERBOLIC]
    straight = all(slope[n] / amplitude[n] > (1 if vague else 2) * state.lean for n in bent)
    if straight and state.reach > _KNEE_REACH and points.sensors[0] in _HYPERBOLIC:
        return softened or Sensed.MEAN not in points.sensors
    if P_e_G is None or not (softened and vague):
        return softened and vague
    return elastic_top < _ELASTIC_REACH * P_e_G.value or P_e_G.relative > _WIDEST_AFTER_SOFTENING


def _leader_first(signals: Mapping[Sensed, Signal], load: Array) -> tuple[Sensed, ...]:
    """Return the sensors of bending in their order, but those that gave out early last."""
    bending = [sensor for sensor in signals if sensor.shows_bending]
    tops = {sensor: load[signals[sensor].usable].max(initial=0) for sensor in bending}
    bending.sort(key=lambda sensor: bool(tops[sensor] < 0.98 * max(tops.values())))
    return (*bending, *(sensor for sensor in signals if sensor is Sensed.MEAN))


def fit_test(
    prepared: Prepared, signals: Mapping[Sensed, Signal], choices: Choices
) -> tuple[Attempt, dict[Source, Attempt]]:
    """Return the fit to all sensors together, and the same model fitted to each kind alone.

    Travel holds the give of a whole machine, so it joins the others only where it agrees with them
    and is about as precise.
    """
    fitter = _Fitter(prepared, signals, choices)
    sensors = _leader_first(signals, prepared.load.values)
    alone = {Source.TRAVEL: fitter.fit((Sensed.TRAVEL,))} if Sensed.TRAVEL in signals else {}
    if not sensors:
        return alone[Source.TRAVEL], alone
    joint, travel = fitter.fit(sensors), alone.get(Source.TRAVEL)
    for source in dict.fromkeys(sensor.source for sensor in sensors):
        kind = tuple(sensor for sensor in sensors if sensor.source is source)
        alone[source] = joint if kind == sensors else fitter.fit_part(joint, kind)
    if travel and travel.fit and travel.fit.reliable:
        if joint.fit is None:
            return joint if Cause.INELASTIC in joint.doubts else travel, alone
        agrees = joint.fit.P_e_G.holds(travel.fit.P_e_G.value)
        if agrees and travel.fit.P_e_G.relative < 2 * joint.fit.P_e_G.relative:
            joint = fitter.fit((*sensors, Sensed.TRAVEL))
    if points := joint.points:
        best = min(
            alone.values(), key=lambda a: a.width if a.sensor in points.sensors else math.inf
        )
        if best.fit and joint.solution and best.sensor in points.sensors[1:]:
            joint = fitter.judge(best.sensor, points, joint.solution)
    return joint, alone
