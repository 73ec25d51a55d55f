"""The elastic column that all sensors share.

Each point has one bending u, which is unknown. With the column's bow a in the same unit,

    load = P_e^G·u/(a + u)            reading = offset + slope·load + amplitude·u

The first is Southwell's u = a·P/(P_e^G − P), turned round so that it also holds on a plateau.
Axial travel grows with (a + u)² − a² in place of u. Loads and readings are shares of their spans
here. The leading sensor's amplitude is fixed, which gives u its unit.
"""

import numpy as np

from labtool.evaluation.buckling.fitting.points import Points
from labtool.evaluation.curves import Sensed
from labtool.frozen import frozen
from labtool.measurements import Array

_FREE, _FIXED = 10.0, 1e-7  # standard deviations, in spans
_LEAST_BOW = 1e-3  # of the largest bending, to start from


@frozen(eq=False)
class FitState:
    """The parameters of the column, and its bending at each point."""

    parameters: Array  # reach and lean, then each sensor's offset, then slopes, then amplitudes
    bending: Array

    @property
    def reach(self) -> float:
        """The top load over P_e^G."""
        return float(self.parameters[0])

    @property
    def lean(self) -> float:
        """How fast the bending grows with the load at first. It is far better known than a."""
        return float(self.parameters[1])

    @property
    def bow(self) -> float:
        return self.lean / self.reach

    @property
    def of_sensors(self) -> Array:
        """The offsets, the slopes and the amplitudes, as three rows."""
        return self.parameters[2:].reshape(3, -1)

    @property
    def stiffness(self) -> Array:
        """The elastic load over the bending, at each point."""
        return 1 / (self.lean + self.reach * self.bending)

    def only(self, sensors: list[int]) -> "FitState":
        """Return the same column with only the sensors that have these numbers."""
        return FitState(np.append(self.parameters[:2], self.of_sensors[:, sensors]), self.bending)


def elastic(state: FitState, sensors: tuple[Sensed, ...]) -> tuple[Array, Array, Array]:
    """Return the load and readings at each point, and their derivatives by u and the parameters."""
    u, a, count = state.bending[:, None], state.bow, len(sensors)
    (offset, slope, amplitude), stiffness = state.of_sensors, state.stiffness[:, None]
    load, with_load = u * stiffness, np.append(1.0, slope)
    travel = np.array([sensor is Sensed.TRAVEL for sensor in sensors])
    response = np.where(travel, u * (u + 2 * a), u)
    values = load * with_load
    values[:, 1:] += offset + amplitude * response
    by_bending = state.lean * stiffness**2 * with_load
    by_bending[:, 1:] += amplitude * np.where(travel, 2 * (u + a), 1.0)
    by_parameters = np.zeros((*values.shape, 2 + 3 * count))
    by_parameters[:, :, 0] = -(load**2) * with_load
    by_parameters[:, :, 1] = -load * stiffness * with_load
    by_bow = 2 * u * amplitude * travel
    by_parameters[:, 1:, :2] += by_bow[:, :, None] * [-a / state.reach, 1 / state.reach]
    own = np.arange(count)
    for group, derivative in enumerate((1.0, load, response)):
        by_parameters[:, 1 + own, 2 + group * count + own] = derivative
    return values, by_bending, by_parameters


def expected_parameters(state: FitState, points: Points, free_offsets: bool) -> tuple[Array, Array]:
    """Return what each parameter is expected to be before the test, and its standard deviation."""
    count, amplitude = len(points.sensors), state.of_sensors[2]
    # A deflection has no slope but that of the frame and the higher modes, which have own terms.
    # Unlike gauges let some of the axial strain into their difference: up to a tenth of its span.
    slopes = {Sensed.DEFLECTION: _FIXED, Sensed.BENDING: 0.1}
    deviation = [
        (0.5, _FREE),  # a test ends anywhere below its critical load
        [_FREE if free_offsets else _FIXED] * count,
        [slopes.get(sensor, _FREE) for sensor in points.sensors],
        [_FIXED] + [_FREE] * (count - 1),
    ]
    expected = np.concatenate([(0.6, state.lean), np.zeros(2 * count), amplitude])
    spread = np.concatenate(deviation)
    if Sensed.MEAN in points.sensors:
        # They also let up to a tenth of the bending into their mean. More is plastic strain.
        mean, bending = (points.sensors.index(s) for s in (Sensed.MEAN, Sensed.BENDING))
        size = abs(amplitude[bending]) * points.units[1 + bending] / points.units[1 + mean]
        expected[mean - count], spread[mean - count] = 0, 0.1 * size + _FIXED
        # Readings may begin under load. If the mean strain then traces back to zero, the gauges
        # were zeroed before loading, and only their drift is left for an offset.
        if free_offsets and abs(state.of_sensors[0, mean]) < 0.1 < points.values[0, 0]:
            spread[2 + bending] = 0.02
    return expected, spread


def first_guess(points: Points, up_to: float = 1.0) -> FitState:
    """Return the best of two dozen plain fits to the leading sensor, each for one P_e^G.

    Readings above the share `up_to` of the top load hardly count.
    """
    load, lead = points.values[:, 0], points.sensors[0]
    readings, valid = np.nan_to_num(points.values[:, 1:]), ~np.isnan(points.values[:, 1:])
    travel = lead is Sensed.TRAVEL
    reaches = 1 - np.geomspace(0.8, 0.004, 24)[:, None]
    h = reaches * load / (1 - reaches * load)
    # The foot may be seating, and where the curve is steep the errors of the load count too.
    weight = np.where((load > (0.25 if travel else 0.1)) & (load <= up_to), 1, 0.01)
    weight = weight / np.hypot(1, (1 + h) ** 2 / (1 + h.max(axis=1, keepdims=True)))
    shapes = (np.ones_like(h), np.broadcast_to(load, h.shape), h * (h + 2) if travel else h)
    design = np.stack(shapes, axis=2) * (weight * valid[:, 0])[:, :, None]
    target = (weight * readings[:, 0])[:, :, None]
    on_slope = 1e-3 if lead in (Sensed.DEFLECTION, Sensed.BENDING) else 1e-9
    across = design.transpose(0, 2, 1)
    found = np.linalg.solve(across @ design + np.diag([1e-9, on_slope, 1e-12]), across @ target)
    misses = np.sum((design @ found - target) ** 2, axis=(1, 2)) + on_slope * found[:, 1, 0] ** 2
    best = int(np.argmin(misses / np.sum(weight**2, axis=1) + travel * (found[:, 2, 0] < 0)))

    offset, slope, size = found[best, :, 0]
    sign = -1.0 if size < 0 and not travel else 1.0
    bow = max(abs(size) ** (0.5 if travel else 1), _LEAST_BOW)
    read = np.maximum(sign * (readings[:, 0] - offset - slope * load), 0)
    read = np.sqrt(read + bow**2) - bow if travel else read
    bending = np.where(valid[:, 0] & (load > 0.6), read, bow * h[best])
    of_sensors = [(offset, slope, sign)]
    for number, sensor in enumerate(points.sensors[1:], 1):
        response = bending * (bending + 2 * bow) if sensor is Sensed.TRAVEL else bending
        counts = weight[best] * valid[:, number]
        columns = np.column_stack([counts, counts * load, counts * response])
        of_sensors.append(tuple(np.linalg.lstsq(columns, counts * readings[:, number])[0]))
    reach = reaches[best, 0]
    return FitState(np.append([reach, bow * reach], np.transpose(of_sensors)), bending)
