"""A companion test's sensors under its rising load, and whether they show a failure."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labtool.evaluation.choices import Choices
from labtool.evaluation.curves import Use
from labtool.evaluation.preparation.prepare import Prepared, prepare
from labtool.evaluation.preparation.sensors import working_sensors
from labtool.evaluation.preparation.signal import Signal, weighted_sum
from labtool.evaluation.preparation.spikes import find_spikes, is_table
from labtool.evaluation.robust import polynomial
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.notices import Journal

SUDDEN = 0.3  # of the peak, lost from one reading to the next
_YIELDED = 0.5  # of the early stiffness, left near the peak


@frozen(eq=False)
class Loading:
    """A test's prepared load, and the means to read its sensors against it."""

    measurements: Measurements
    prepared: Prepared
    journal: Journal

    @property
    def load(self) -> Array:
        return self.prepared.load.values

    @property
    def is_table(self) -> bool:
        return is_table(self.load)

    def sensor(self, channel: Channel) -> Signal:
        """Return a channel's readings, left out wherever the load is."""
        values = self.prepared.rows.points(channel)
        use = np.where(np.isnan(values), np.uint8(Use.INVALID), self.prepared.load.use)
        use[find_spikes(values, self.is_table)] = Use.SPIKE
        return Signal(channel.name, values, use, channel.scale_uncertainty or 0.0)

    def working(self, channels: Sequence[Channel]) -> list[Signal]:
        """Return the channels that follow the load, with their faulty stretches marked."""
        sensors = [self.sensor(channel) for channel in channels]
        alive = working_sensors(sensors, self.load, self.journal) if sensors else []
        return [sensor for sensor in alive if np.count_nonzero(sensor.usable) >= 2]

    def rate(self, sensor: Signal) -> float:
        """Return roughly how far a sensor moves for each newton, early in the test."""
        usable = sensor.usable
        if np.count_nonzero(usable) < 2:
            return 0.0
        early = usable & (self.load <= 0.6 * self.load[usable].max())
        rows = early if np.count_nonzero(early) >= 3 else usable
        top = self.prepared.top_load
        return float(polynomial(self.load[rows] / top, sensor.values[rows], 1)[1]) / top

    def mean(self, name: str, sensors: Sequence[Signal]) -> Signal:
        """Return the mean of sensors, each signed to grow with the load."""
        signs = [-1.0 if self.rate(sensor) < 0 else 1.0 for sensor in sensors]
        return weighted_sum(name, sensors, [sign / len(signs) for sign in signs])

    def travels(self) -> list[Signal]:
        """Return each channel of axial travel, signed to grow with the load."""
        channels = self.measurements.with_role(Role.TRAVEL)
        return [self.mean(channel.name, [self.sensor(channel)]) for channel in channels]

    def disparity(self, sensors: Sequence[Signal]) -> float:
        """Return how far the sensors' rates lie apart, as a share of their mean."""
        rates = np.abs([self.rate(sensor) for sensor in sensors])
        return float(np.ptp(rates) / (rates.mean() or 1.0))


def read_loading(measurements: Measurements, choices: Choices, journal: Journal) -> Loading | None:
    """Prepare the load. Return None, with a warning, if there is no loading to evaluate."""
    # The other channels are kept from the preparation, which would read them as a column's.
    channels = tuple(c for c in measurements.channels if c.role in (Role.LOAD, Role.TIME))
    prepared = prepare(replace(measurements, channels=channels), None, choices, journal)
    return Loading(measurements, prepared, journal) if prepared else None


def flattens(load: Array, response: Array, left: float = _YIELDED) -> bool:
    """Tell whether less than the share `left` of the early stiffness remained by the peak."""
    order = np.argsort(load, kind="stable")
    levels = np.array([0.2, 0.6, 0.9, 1]) * load.max()
    low, middle, high, top = np.interp(levels, load[order], response[order])
    return bool(left * (top - high) / 0.1 > (middle - low) / 0.4 > 0)


def _shows_failure(load: Array, response: Array, peak: int) -> bool | None:
    """A specimen that is unloaded springs back; one that has failed stays bent or crushed.

    None if the sensor gave out, or was taken off, before the peak.
    """
    rising = np.flatnonzero(~np.isnan(response[: peak + 1]))
    if len(rising) < 2 or load[rising[-1]] < 0.95 * load[peak]:
        return None
    start, end = response[rising[[0, -1]]]
    moved, left = (response[peak:] - start) / (end - start or np.inf), load[peak:] / load[peak]
    stays = ((left < 0.8) & (moved > 0.97)) | ((left < 0.98) & (moved > 1.1))
    return bool(stays.any()) or flattens(load[rising], response[rising])


def gave_way(readings: Loading, responses: Sequence[Signal]) -> bool:
    """Tell whether the specimen failed, from `responses` that grow with the load."""
    use = readings.prepared.load.use
    rows = np.flatnonzero(~np.isin(use, (Use.INVALID, Use.SPIKE, Use.OTHER_CYCLE)))
    load = readings.load[rows]
    peak = int(np.argmax(load))
    left = load[peak:] / load[peak]
    if not readings.is_table and np.any((left[:-1] > 0.8) & (np.diff(left) < -SUDDEN)):
        return True
    verdicts = set()
    for signal in responses:
        values = np.where(signal.sound, signal.values, np.nan)
        if (stuck := np.flatnonzero(signal.use == Use.END_STOP)).size:
            values[stuck[0] :] = np.nan
        verdicts.add(_shows_failure(load, values[rows], peak))
    if verdicts <= {None}:
        # A machine stops once the load has fallen; a specimen that is unloaded goes on to zero.
        return bool(0.1 < left[-1] < 0.9)
    return True in verdicts
