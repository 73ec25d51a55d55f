"""What every virtual specimen but the column shares: sensors that answer by their role. No I/O."""

from abc import ABC, abstractmethod

import numpy as np

from labtool.config.rig import ChannelSetup, Rig, Simulation
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.simulation.jack import Strokes
from labtool.specimen.model import Specimen
from labtool.units import Kind

# Standard deviations of one reading. A force's is a share of the breaking load.
_FORCE_NOISE = 4e-4
_NOISE = {Kind.LENGTH: 0.001, Kind.STRAIN: 1.5e-6}
_LEFT_WHEN_BROKEN = 0.15  # of the load


@frozen(eq=False)
class Moments:
    """What the jack does at each of several moments."""

    time: Array  # in s since the jack was first worked; negative before that
    asked: Array  # the load asked of it
    highest: Array  # the most that has been asked so far


class VirtualSpecimen(ABC):
    """The base of the class that a kind of test names as its `simulation`."""

    breaking_load: float  # each subclass sets it
    rows_a_second = 50.0
    # The unattended test. One that stays below the breaking load ends with its last stroke.
    strokes: Strokes = ((0, 0), (15, 1.01))

    def __init__(
        self, specimen: Specimen, seed: int = 0, effects: Simulation | None = None
    ) -> None:
        self.specimen = specimen
        self._noise = np.random.default_rng(seed)

    @abstractmethod
    def response(self, channel: ChannelSetup, number: int, at: Moments) -> Array | None:
        """Return what a sensor other than the load cell reads, in internal units, with no noise.

        `number` counts the rig's sensors of this role from 0. Return None if nothing moves it.
        """

    @abstractmethod
    def truth(self) -> dict[str, tuple[float, Kind | None]]:
        """Return what a perfect evaluation would find, by name, for the demo's last words."""

    def noise(self, role: Role) -> float:
        """Return the standard deviation of one reading."""
        if role.kind is Kind.FORCE:
            return _FORCE_NOISE * self.breaking_load
        return _NOISE.get(role.kind, 0.0)

    def broken(self, at: Moments) -> np.typing.NDArray[np.bool_]:
        """Return whether the specimen has broken by each moment."""
        return at.highest >= self.breaking_load

    def load(self, at: Moments) -> Array:
        """Return the load that the specimen carries."""
        asked = np.minimum(at.asked, self.breaking_load)
        return np.where(self.broken(at), _LEFT_WHEN_BROKEN * asked, asked)

    def read(self, rig: Rig, at: Moments) -> dict[str, Array]:
        """Return the noisy readings of each of the rig's channels, in internal units."""
        readings = {name: np.zeros(len(at.time)) for name in rig.channels}
        for role in Role:
            for number, (name, channel) in enumerate(rig.with_role(role).items()):
                true = self.load(at) if role is Role.LOAD else self.response(channel, number, at)
                noise = self._noise.normal(0, self.noise(role), len(at.time))
                readings[name] = noise if true is None else true + noise
        return readings

    def measurements(self, rig: Rig, time: Array, load: Array) -> Measurements:
        """Return a whole load history as the table that a recording of it would yield."""
        readings = self.read(rig, Moments(time, load, np.maximum.accumulate(load)))
        channels = [
            Channel(name, c.role, c.role.kind.value, readings[name], None, c.fibre_distance)
            for name, c in rig.channels.items()
            if c.role
        ]
        clock = Channel("time", Role.TIME, "s", time)
        return Measurements("simulated specimen", (clock, *channels), simulated=True)
