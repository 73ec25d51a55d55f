"""One fitted curve, and how far each source of error may have moved it."""

import math
from dataclasses import dataclass

import numpy as np

from labtool.evaluation.buckling.fitting.hyperbola import Hyperbolas, fit_windows
from labtool.evaluation.buckling.fitting.window import FEWEST_POINTS, Rivals, Window
from labtool.evaluation.curves import Mask, Source, Use
from labtool.evaluation.robust import NORMAL_95, student_95
from labtool.measurements import Array
from labtool.remedies import N_

SCATTER = N_("scatter of the readings")
WINDOW = N_("choice of window")
MODES = N_("eccentricity and higher modes")
LINEARITY = N_("linearity of the sensors")

# The third mode over the first, in deflection. A purely eccentric load gives a third.
THIRD_MODE = 1 / 3
# The largest departure from a straight line, over the span: the class of an ordinary transducer.
_NON_LINEARITY = 0.001


@dataclass(frozen=True, eq=False)
class Solution:
    """q is 1/P_e^G. Each line of the budget holds the 95 % half-widths of q and the amplitude."""

    q: float
    amplitude: float
    offset: float
    budget: dict[str, tuple[float, float]]
    mode_bias: float
    amplitude_drag: float
    misfit: float  # root mean square distance from the curve, over the span
    freedom: int

    @property
    def q_half_width(self) -> float:
        return math.hypot(*(line[0] for line in self.budget.values()))


def _other_windows(window: Mask) -> Mask:
    """The window itself, then with its foot raised, then with its top lowered."""
    rank = np.cumsum(window)
    size = int(rank[-1])
    spare = max(size - FEWEST_POINTS, 0)
    foot, top = min(spare, max(1, size // 3)), min(spare, max(1, size // 5))
    return np.array([window, window & (rank > foot), window & (rank <= size - top)])


def _residual_variance(fits: Hyperbolas) -> tuple[float, float]:
    """The variance of the residuals, raised where neighbours are alike, and Student's t."""
    residuals, freedom = fits.residuals[0][fits.windows[0]], float(fits.freedom[0])
    squares = float(residuals @ residuals) + 1e-12
    # Fitting three parameters makes even independent neighbours look opposed.
    alike = float(residuals[1:] @ residuals[:-1]) / squares + fits.unknowns / len(residuals)
    alike = min(max(alike, 0.0), 0.8) * freedom / (freedom + 6)
    inflation = (1 + alike) / (1 - alike)
    # A few points may line up by luck, so two at half the assumed errors stand in with them.
    variance = max((squares + 2 * 0.5**2) / (freedom + 2), squares / freedom)
    return variance * inflation, student_95(max(freedom / inflation, min(freedom + 1, 3)))


def _window_effect(fits: Hyperbolas, variance: float, rivals: Rivals) -> Array:
    """How far q and the amplitude move with the window, beyond what scatter explains.

    Shorter windows show a drift that no single end is to blame for; the rivals show how close the
    choice was.
    """
    values, spreads = fits.results, variance * fits.result_variances
    drift = ((values[1:] - values[0]) ** 2 - np.maximum(spreads[1:] - spreads[0], 0)).max(axis=0)
    mixed = rivals.weight @ (
        (rivals.values - values[0]) ** 2 + np.minimum(rivals.variances - spreads[0], 0)
    )
    return np.asarray(np.sqrt(np.maximum(np.maximum(drift, NORMAL_95**2 * mixed), 0)))


def solve(window: Window, source: Source, free_offset: bool) -> Solution:
    points, fitted = window.points, np.equal(window.use, Use.FITTED)
    fits = fit_windows(points, _other_windows(fitted), free_offset)
    q, b, c = (float(value) for value in fits.parameters[0])
    gradients, (per_load, amplitude) = fits.gradients[0], fits.results[0].tolist()
    covariance = gradients @ fits.inverse[0] @ gradients.T
    variance, student = _residual_variance(fits)
    P, y = points.load / fits.load_unit, points.response / fits.response_unit
    # Curvature, and so strain, shows the third mode nine times as strongly as deflection does.
    strength = 9 if source is Source.STRAIN else 1
    by_mode = gradients @ fits.shift(0, strength * (b + c * q) * P / (9 - np.minimum(q * P, 1)))
    inside = y[fitted]
    sag = 4 * _NON_LINEARITY * (y - inside.min()) ** 2 / max(float(np.ptp(inside)), 1e-9)
    lines = {
        SCATTER: student * np.sqrt(variance * np.abs(np.diag(covariance))),
        WINDOW: _window_effect(fits, variance, window.rivals),
        MODES: THIRD_MODE * np.abs(by_mode),
        LINEARITY: np.abs(gradients @ fits.shift(0, sag)),
    }
    distances = (fits.residuals[0] * fits.deviation[0])[fitted]
    drag = -covariance[0, 1] / covariance[0, 0] * per_load / (amplitude or math.inf)
    return Solution(
        per_load,
        amplitude,
        c * fits.response_unit,
        {name: (float(line[0]), float(line[1])) for name, line in lines.items()},
        mode_bias=-float(by_mode[0]) / per_load,
        amplitude_drag=float(drag),
        misfit=float(np.sqrt(np.mean(distances**2))),
        freedom=int(fits.freedom[0]),
    )
