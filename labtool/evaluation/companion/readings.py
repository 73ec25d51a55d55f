"""A companion test's sensors, on the rising branch of its load."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from labtool.evaluation.choices import Choices
from labtool.evaluation.curves import Use
from labtool.evaluation.preparation.prepare import Prepared, prepare
from labtool.evaluation.preparation.sensors import working_sensors
from labtool.evaluation.preparation.signal import Signal, weighted_sum
from labtool.evaluation.preparation.spikes import find_spikes, is_table
from labtool.evaluation.robust import polynomial
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.notices import Journal


@dataclass(frozen=True, eq=False)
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
