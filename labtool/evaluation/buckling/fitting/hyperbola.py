"""Fits of y = y₀ + a·P/(P_e^G − P) to many windows of the same points at once.

Written as y − q·P·y − b·P − c = 0 with q = 1/P_e^G, the curve stays regular through the straight
line q = 0, and each point's distance from it can weigh the errors of load and response together.
So the one fit serves tests run by load and tests run by deflection.
"""

from dataclasses import dataclass

import numpy as np

from labtool.evaluation.buckling.fitting.points import Points
from labtool.evaluation.curves import Mask
from labtool.measurements import Array

_ITERATIONS = 6
_TINY = 1e-12


@dataclass(frozen=True, eq=False)
class Hyperbolas:
    """One row for each window. Loads count in `load_unit`, responses in `response_unit`."""

    load_unit: float
    response_unit: float
    windows: Mask
    parameters: Array  # q, b, c
    residuals: Array  # of every point, in its own standard errors; positive where y is too large
    deviation: Array  # of every point: its standard error, at right angles to the curve
    design: Array  # how each residual falls as each parameter grows
    gain: Array  # how each residual grows with its y
    inverse: Array  # of the normal matrix: the parameters' covariance, if the errors are right
    unknowns: int

    @property
    def squares(self) -> Array:
        return np.asarray(np.sum(np.where(self.windows, self.residuals, 0) ** 2, axis=1))

    @property
    def freedom(self) -> Array:
        return np.asarray(self.windows.sum(axis=1) - self.unknowns, dtype=float)

    @property
    def _q(self) -> Array:
        return np.where(np.abs(self.parameters[:, 0]) < _TINY, _TINY, self.parameters[:, 0])

    @property
    def results(self) -> Array:
        """1/P_e^G and the amplitude, in the points' own units."""
        q, (_, b, c) = self._q, self.parameters.T
        return np.column_stack([q / self.load_unit, (b / q + c) * self.response_unit])

    @property
    def gradients(self) -> Array:
        """Of both results, by q, b and c."""
        gradients, q = np.zeros((len(self.parameters), 2, 3)), self._q
        gradients[:, 0, 0] = 1 / self.load_unit
        gradients[:, 1] = np.column_stack([-self.parameters[:, 1] / q**2, 1 / q, np.ones_like(q)])
        gradients[:, 1] *= self.response_unit
        return gradients

    @property
    def result_variances(self) -> Array:
        gradients = self.gradients
        return np.asarray(np.abs(np.sum(gradients @ self.inverse * gradients, axis=2)))

    def shift(self, window: int, change: Array) -> Array:
        """How q, b and c of one window move if `change` is added to the responses."""
        pull = self.windows[window] * self.gain[window] * change
        return np.asarray(self.inverse[window] @ (self.design[window].T @ pull))


def _solve(design: Array, target: Array, windows: Mask, free_offset: bool) -> tuple[Array, Array]:
    weighted = design * windows[:, :, None]
    if not free_offset:
        weighted[:, :, 2] = 0
    across = weighted.transpose(0, 2, 1)
    normal = across @ weighted
    # The ridge keeps a window of coinciding points solvable, and a fixed offset in its place.
    ridge = _TINY * np.trace(normal, axis1=1, axis2=2)[:, None, None] + _TINY
    inverse = np.linalg.inv(normal + ridge * np.eye(3))
    if not free_offset:
        inverse[:, 2, 2] = 0
    return (inverse @ (across @ target[:, :, None]))[:, :, 0], inverse


def fit_windows(
    points: Points, windows: Mask, free_offset: bool, blends: Array | None = None
) -> Hyperbolas:
    """Gauss–Newton on the first-order distance of each point from the curve.

    `blends` holds, for each window, a factor on the errors of the load and one on the response's.
    """
    blends = np.ones((1, 2)) if blends is None else blends
    load_unit, response_unit = float(points.load.max()), float(np.ptp(points.response))
    P, y = points.load / load_unit, points.response / response_unit
    load_variance = (blends[:, :1] * points.load_error / load_unit) ** 2
    response_variance = (blends[:, 1:] * points.response_error / response_unit) ** 2
    # The first step, from y = 0 with both errors in full, is the plain linear fit.
    error = np.sqrt(load_variance + response_variance)
    design = np.stack([P * y, P, np.ones_like(P)], axis=-1) / error[:, :, None]
    parameters, inverse = _solve(design, y / error, windows, free_offset)
    for iteration in range(_ITERATIONS + 1):
        q, b, c = parameters.T[:, :, None]
        margin, steepness = 1 - q * P, q * y + b
        variance = margin**2 * response_variance + steepness**2 * load_variance + _TINY**2
        error, miss = np.sqrt(variance), y * margin - b * P - c
        if iteration == _ITERATIONS:
            break
        to_load = miss / variance * steepness * load_variance
        to_response = miss / variance * margin * response_variance
        columns = [P * y + to_load * y - to_response * P, P + to_load, np.ones_like(miss)]
        design = np.stack(columns, axis=-1) / error[:, :, None]
        step, inverse = _solve(design, miss / error, windows, free_offset)
        parameters = parameters + np.clip(step, -1, 1)
    deviation = error / np.sqrt(margin**2 + steepness**2 + _TINY)
    return Hyperbolas(
        load_unit, response_unit, windows, parameters, miss / error, deviation, design,
        margin / error, inverse, 3 if free_offset else 2,
    )  # fmt: skip
