"""What timber and rigs add to the elastic column: a few terms for each effect.

A term is the change that one unknown makes to the load and to each reading, at the size that is
usual for it (one standard deviation). The readings decide where they can. Where they cannot, the
usual size bounds the effect, and so goes into the interval. Lengths are in mm; other sizes are
shares of the top load or of a sensor's span.
"""

from collections.abc import Iterator
from enum import StrEnum

import numpy as np

from labtool.evaluation.buckling.fitting.model import FitState
from labtool.evaluation.buckling.fitting.points import USUAL_SECONDS, Points
from labtool.evaluation.curves import Sensed
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.phrases import N_


class Effect(StrEnum):
    """A source of error. Its value names its line in the budget."""

    SCATTER = N_("scatter of the readings")
    MODES = N_("eccentricity and higher modes")
    LINEARITY = N_("linearity of the sensors")
    DRIFT = N_("drift of the sensors")
    FRAME = N_("movement of the frame")
    SEATING = N_("seating")
    STICKING = N_("sticking at low load")
    CREEP = N_("creep")
    LAG = N_("lag of the load")
    SOFTENING = N_("softening")


# The share of tests that is assumed to have each effect. The others are always allowed for. These
# shares matter little, since readings that show an effect outweigh them by powers of ten.
CHANCES = {
    Effect.DRIFT: 0.5,
    Effect.FRAME: 0.4,
    Effect.SEATING: 0.5,
    Effect.STICKING: 0.15,
    Effect.CREEP: 0.35,
    Effect.LAG: 0.2,
}
LINEAR_STRAINS = (1e-3, 2e-3)  # wood and metals are linear up to a strain between these
ONSETS = np.linspace(0.92, 0.18, 13)  # the progress at which softening may begin, the latest first
_ANYWHERE = np.full(len(ONSETS), 1 / len(ONSETS))
# The ways of softening. Each has a factor on the terms of every onset, and each onset's chance.
SOFTENINGS = (
    (np.ones_like(ONSETS), 0.4 * _ANYWHERE),  # past a limit of proportionality
    # from the start, with the strain's 6th power
    (2 * ONSETS**3, 0.2 * (_ANYWHERE + (ONSETS[-1] == ONSETS))),
    (np.full_like(ONSETS, 6.0), 0.2 * _ANYWHERE),  # over the whole section, as in a stocky column
)

# An eccentric load has a third mode of a third of its first. Where bow and eccentricity nearly
# cancel it is larger, so there is a part in the bending reached too.
_THIRD_MODE, _THIRD_MODE_OF_BENDING = 0.3, 0.08
# Uneven wood and unlike ends let the second mode show at mid-height. It is 4 times as strong in
# the strain. Its critical load is 2 to 4 times the first, depending on the ends.
_SECOND_MODE, _SECOND_LOAD = 0.05, 3.0
_NON_LINEARITY = 2e-4  # from a straight line; ordinary sensors are made to 2 or 3 times this
# A sensor wanders as 1/f noise does. The slowest wave is assumed to be this share of the scatter of
# single readings. Faster waves than these few pass for scatter between the points.
_DRIFT, _DRIFT_WAVES = 0.2, 6
_MACHINE_CURVE = 1e-3  # the same for the give of a test machine, which is part of the travel
_FRAME_GIVE, _FRAME_CURVE = 0.7, 0.05  # stands move up to a millimetre or so, nearly with the load
# Contacts bed in by a few tenths of a millimetre. Each pair is the load over which a part of that
# fades, and that part's share.
_SEATING, _SEATING_PARTS = 0.25, ((0.008, 1.0), (0.02, 1.0), (0.04, 0.7), (0.07, 0.15))
# Pins that stick, or an earlier cycle, bend the foot of the curve up to one of these loads.
_STICKING, _STICKS_UNTIL = 0.3, (0.12, 0.25, 0.4, 0.55)
# Timber creeps by 1.5 ± 1 times this in five minutes, and in longer tests with this power of time.
_CREEP, _CREEP_POWER = 0.009, 0.3
_LAG = 0.006  # a filter of a second or two, in a test of a few minutes
# At each onset, the share of load that is lost, over the square of the progress since. A rectangle
# of elastic-plastic wood loses 1 to 2 in all, and wood yields in several such steps.
_SOFTENING = 0.3
# For each share of load that is lost, the gauges of a rectangle show these shares of the bending
# strain as plastic strain, in their mean and in their difference. Others differ by the last.
_IN_MEAN, _IN_BENDING, _PLASTIC_SPREAD = 0.6, 0.3, 0.3


def softening_chance(points: Points) -> float:
    """Return how likely softening is, from the strain that the gauges reached."""
    spans = dict(zip(points.sensors, points.units[1:], strict=True))
    outer_strain = spans.get(Sensed.MEAN, np.inf) + spans.get(Sensed.BENDING, np.inf)
    return float(np.interp(outer_strain, LINEAR_STRAINS, (1e-3, 0.4)))


@frozen(eq=False)
class Term:
    """One unknown. `shape` has the form of the points' values."""

    effect: Effect
    shape: Array
    mean: float = 0.0  # in standard deviations; above zero for an effect that has a usual sign


class Terms:
    """The terms of every effect, for one state of the column."""

    def __init__(self, points: Points, state: FitState) -> None:
        self._points, self._state = points, state
        self._load = np.maximum(points.values[:, 0], 0)
        self._reached = np.maximum.accumulate(self._load)
        self._slope = dict(zip(points.sensors, state.of_sensors[1], strict=True))
        self._amplitude = dict(zip(points.sensors, state.of_sensors[2], strict=True))
        self._unit = dict(zip(points.sensors, points.units[1:], strict=True))
        self._bent = [sensor for sensor in points.sensors if sensor.shows_bending]

    def before_softening(self, free_offsets: bool) -> list[Term]:
        """Return the terms of all effects but softening, first those that every test has.

        Seating needs a free offset.
        """
        seating = self._seating() if free_offsets else ()
        always = (*self._modes(), *self._linearity(), *self._drift())
        return [*always, *self._frame(), *seating, *self._lag(), *self._sticking(), *self._creep()]

    def softening(self) -> list[Term]:
        """Return as many terms for each of the `ONSETS` as there are sensors."""
        state, amplitude = self._state, self._amplitude
        plastic = {s: np.abs(amplitude[s] * state.bending) for s in self._bent}
        plastic |= {s: self._load for s in (Sensed.TRAVEL, Sensed.MEAN) if s in amplitude}
        shared = self._less_load(np.maximum(state.bending, 0) * state.stiffness)
        if Sensed.MEAN in amplitude and Sensed.BENDING in amplitude:
            bending = plastic[Sensed.BENDING] * self._unit[Sensed.BENDING] / self._unit[Sensed.MEAN]
            plastic[Sensed.MEAN] = bending + 0.2 * self._load
            local = amplitude[Sensed.BENDING] * state.bending
            shared += self._on(
                {Sensed.MEAN: _IN_MEAN * plastic[Sensed.MEAN], Sensed.BENDING: _IN_BENDING * local}
            )
        own = [
            self._on({sensor: _PLASTIC_SPREAD * plastic[sensor]})
            for sensor in self._points.sensors[1:]
        ]
        losses = _SOFTENING * np.maximum(self._points.progress - ONSETS[:, None], 0) ** 2
        return [
            Term(Effect.SOFTENING, loss[:, None] * shape, 0.7 * (shape is shared))
            for loss in losses
            for shape in (shared, *own)
        ]

    def _on(self, changes: dict[Sensed, Array]) -> Array:
        """Return a change to the readings of those sensors that the test has."""
        shape = np.zeros_like(self._points.values)
        for column, sensor in enumerate(self._points.sensors, 1):
            shape[:, column] = changes.get(sensor, 0.0)
        return shape

    def _on_load(self, change: Array) -> Array:
        """Return a change to the reading of the load alone."""
        return np.outer(change, np.eye(len(self._points.units))[0])

    def _less_load(self, loss: Array) -> Array:
        """Return the change where the column carries less load at the same bending."""
        return -np.outer(loss, np.append(1.0, self._state.of_sensors[1]))

    def _modes(self) -> Iterator[Term]:
        x, bow = np.minimum(self._state.reach * self._load, 1), min(self._state.bow, 3.0)
        third = np.hypot(_THIRD_MODE * bow, _THIRD_MODE_OF_BENDING) * x / (9 - x)
        second = _SECOND_MODE * bow * x / (_SECOND_LOAD - x)
        # Strain follows curvature, which shows mode n n² times as strongly as deflection does.
        power = {sensor: 0 if sensor is Sensed.DEFLECTION else 2 for sensor in self._bent}
        shapes = [{s: self._amplitude[s] * third * 3 ** power[s] for s in self._bent}]
        shapes += [{s: self._amplitude[s] * second * 2 ** power[s]} for s in self._bent]
        if Sensed.TRAVEL in self._amplitude:
            # An S-shaped bow as large as the first mode takes up four times as much length.
            s_bow = self._amplitude[Sensed.TRAVEL] * bow**2 * ((1 - x / 4) ** -2 - 1)
            shapes.append({Sensed.TRAVEL: 4 * s_bow})
        return (Term(Effect.MODES, self._on(shape)) for shape in shapes)

    def _linearity(self) -> Iterator[Term]:
        values = self._points.values
        sags = 4 * _NON_LINEARITY * np.nan_to_num(values - np.nanmean(values, axis=0)) ** 2
        if Sensed.TRAVEL in self._unit:
            yield Term(Effect.LINEARITY, self._on({Sensed.TRAVEL: _MACHINE_CURVE * self._load**2}))
        yield from (Term(Effect.LINEARITY, sags * column) for column in np.eye(values.shape[1]))

    def _drift(self) -> Iterator[Term]:
        """Let each sensor wander slowly, in waves that are the larger the longer they last."""
        seconds, scatter = self._points.seconds, self._points.scatter
        if scatter.any():
            halves = np.arange(1, _DRIFT_WAVES + 1)[:, None]
            phase = np.pi * (seconds - seconds[0]) / (seconds[-1] - seconds[0] or 1.0)
            waves = _DRIFT * np.cos(halves * phase) / np.sqrt(halves)
            shapes = waves[:, None, :, None] * np.diag(scatter)[None, :, None, :]
            for shape in shapes.reshape(-1, *self._points.values.shape):
                yield Term(Effect.DRIFT, shape)

    def _length(self, sensor: Sensed, millimetres: float) -> float:
        """Return a length as a share of a span, and at least 2 %, since a unit may be wrong."""
        return float(np.hypot(millimetres / self._unit[sensor], 0.02))

    def _frame(self) -> Iterator[Term]:
        if Sensed.DEFLECTION in self._unit:
            give = self._length(Sensed.DEFLECTION, _FRAME_GIVE) * self._load
            for shape in (give, _FRAME_CURVE * give * (self._load - 1)):
                yield Term(Effect.FRAME, self._on({Sensed.DEFLECTION: shape}))

    def _seating(self) -> Iterator[Term]:
        for sensor in (s for s in (Sensed.DEFLECTION, Sensed.TRAVEL) if s in self._unit):
            for fades, share in _SEATING_PARTS:
                play = share * self._length(sensor, _SEATING) * np.exp(-self._reached / fades)
                yield Term(Effect.SEATING, self._on({sensor: play}))

    def _sticking(self) -> Iterator[Term]:
        for until in _STICKS_UNTIL:
            held = _STICKING * min(self._state.lean, 1) * np.maximum(until - self._reached, 0)
            yield Term(
                Effect.STICKING, self._on({s: self._amplitude[s] * held for s in self._bent})
            )
        for sensor in self._unit:  # and each sensor may have a hysteresis of its own
            yield Term(Effect.STICKING, self._on({sensor: 0.01 * np.exp(-self._reached / 0.1)}))

    def _creep(self) -> Iterator[Term]:
        """Let each step of strain grow on with the root of the time since. Two terms vary that."""
        seconds, state = self._points.seconds, self._state
        duration = float(np.ptp(seconds)) or 1.0
        ages = np.maximum(seconds[:, None] - np.append(seconds[0], seconds), 0) / duration
        usual = _CREEP * (duration / USUAL_SECONDS) ** _CREEP_POWER
        steps = usual * np.diff(np.column_stack([state.bending, self._load]), axis=0, prepend=0)
        # The laws are integrated over time, since a step is spread between two points.
        power_law = ages**1.5 / 1.5
        fading = (ages + time * np.expm1(-ages / time) - power_law for time in (0.04, 0.25))
        for law in (power_law, *fading):
            bent, shortened = (np.diff(law) / np.minimum(np.diff(ages), -1e-9) @ steps).T
            axial = {s: self._slope[s] * shortened for s in self._slope if s not in self._bent}
            shape = self._less_load(bent * state.stiffness) + self._on(axial)
            yield Term(Effect.CREEP, shape, 1.5 * (law is power_law))

    def _lag(self) -> Iterator[Term]:
        if usual := self._points.usual_rate:
            yield Term(Effect.LAG, self._on_load(-_LAG * self._points.load_rate / usual), 1.0)
