"""Names what moved the readings off the elastic curve, with its size.

An effect is named only where the readings clearly show it and it is large enough to matter. The
fit has allowed for it either way.
"""

import math

import numpy as np

from labtool.evaluation.buckling.fitting.effects import Effect
from labtool.evaluation.buckling.fitting.fit import Attempt
from labtool.evaluation.buckling.fitting.points import Points
from labtool.evaluation.buckling.fitting.solver import Solution
from labtool.evaluation.curves import Fit, Sensor, Use
from labtool.evaluation.preparation.prepare import Prepared
from labtool.notices import Journal

_LIKELY = 0.95  # as for the intervals
# The least sizes that are worth a warning. Each would move a plain Southwell line by 0.3 % or so.
_LEAST_GIVE = 0.1  # mm
_LEAST_SHARE = 0.003  # of the top load: for lag, creep and softening
_LEAST_LOOP = 0.1  # of the bow: by how much friction parts loading and unloading


def _name_effects(points: Points, solution: Solution, timed: bool, journal: Journal) -> None:
    likely = {effect for effect, chance in solution.chances.items() if chance > _LIKELY}
    at_top = {effect: moved[-1] for effect, moved in solution.moved.items()}
    if Effect.FRAME in likely:
        column = 1 + points.sensors.index(Sensor.DEFLECTION)
        if (give := abs(at_top[Effect.FRAME][column]) * points.units[column]) > _LEAST_GIVE:
            journal.check("frame-movement", movement=float(give))
    if Effect.CREEP in likely and (creep := -at_top[Effect.CREEP][0]) > _LEAST_SHARE:
        journal.check("creep", share=float(creep))
    if Effect.LAG in likely and timed:
        # The load that the lag hides under the usual rate of loading.
        hidden = -solution.moved[Effect.LAG][:, 0] @ points.load_rate / np.sum(points.load_rate**2)
        if abs(hidden) * points.usual_rate > _LEAST_SHARE / 2:
            journal.check("lag" if hidden > 0 else "lag/sensors", delay=abs(float(hidden)))
    if Sensor.BENDING in points.sensors and solution.state.bow < 1:
        column = 1 + points.sensors.index(Sensor.BENDING)
        if (share := abs(at_top[Effect.MODES][column])) > 0.02:
            journal.step("higher-modes", share=float(share))


def _name_left_out(fit: Fit, solution: Solution, journal: Journal) -> None:
    low, high = fit.window
    if np.any(fit.use == Use.SEATING):
        journal.step("seating", load=low)
    if solution.chances[Effect.SOFTENING] > _LIKELY and abs(solution.softening) > _LEAST_SHARE:
        journal.check(
            "yielding" if solution.softening > 0 else "stiffening",
            load=high,
            share=abs(solution.softening),
        )
    elif np.any((fit.use == Use.OUTLIER) | (fit.use == Use.YIELDING)):
        journal.step("outliers")


def _friction_loop(fit: Fit, prepared: Prepared) -> float | None:
    """Return by how much the bow is larger under falling load than under rising load.

    Friction in the pins turns round with the movement and grows with the load, like an
    eccentricity. Creep and yielding leave a bend that stays at no load, and lag a shift in load.
    """
    signal, P_e_G = prepared.signals[fit.sensor], fit.elastic.P_e_G
    share = fit.load / prepared.top_load
    # The pins first stick, and turn back only once much of the load is off.
    rows = (signal.use == Use.PAST_PEAK) & (share > 0.05) & (share < 0.5)
    if fit.sensor is Sensor.TRAVEL or np.count_nonzero(rows) < 4 or np.ptp(share[rows]) < 0.25:
        return None
    load, bow = fit.load[rows], fit.elastic.amplitude[fit.sensor]
    h, excess = load / (P_e_G - load), signal.values[rows] - fit.elastic.reading(fit.sensor, load)
    design = np.column_stack([h, 1 + h])
    sizes = np.linalg.lstsq(design, excess / bow)[0]
    scatter = np.std(excess / bow - design @ sizes) / np.std(h) / math.sqrt(min(len(h), 20))
    # Pins that never turn back leave a bend too, but one that follows no such curve.
    clear = sizes[0] > max(_LEAST_LOOP, 4 * scatter, abs(sizes[1]))
    return float(sizes[0] * abs(bow)) if clear else None


def name_causes(attempt: Attempt, prepared: Prepared, failed: bool, journal: Journal) -> None:
    """Tell what the fit found besides an elastic column."""
    fit, points, solution = attempt.fit, attempt.points, attempt.solution
    if points and points.stepped:
        journal.step("stepped")
    if not (fit and points and solution):
        return
    _name_left_out(fit, solution, journal)
    _name_effects(points, solution, prepared.time is not None, journal)
    if not failed and (loop := _friction_loop(fit, prepared)):
        # A moment of P·f at both pins acts like a bow of 4f/π, once each way.
        journal.check(
            "friction" if fit.sensor is Sensor.DEFLECTION else "friction/strain",
            arm=math.pi * loop / 8,
            share=loop / abs(fit.elastic.amplitude[fit.sensor]),
        )
