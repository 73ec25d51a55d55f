"""The one table that recordings and other programs' files are read into."""

from enum import StrEnum

from drivers.arrays import Array as Array
from drivers.arrays import np as np
from labtool import units
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.units import Kind


class Role(StrEnum):
    """What a channel measures on the specimen."""

    TIME = "time"
    LOAD = "load"
    DEFLECTION = "deflection"  # sideways, at mid-height
    SUPPORT = "support"  # sideways movement of an end, to be taken off the deflection
    STRAIN = "strain"
    BENDING_STRAIN = "bending-strain"  # half the difference of opposite faces: a half bridge
    TRAVEL = "travel"  # along the axis: jack, crosshead or extensometer
    LOCAL_DEFLECTION = "local-deflection"  # over the gauge length of a bending test
    LOAD_POINT = "load-point"  # a beam's deflection under one of its loads
    REACTION = "reaction"  # the force on a beam's support
    SLIP = "slip"  # between the parts of a jointed beam, or of a rod in its hole
    ACCELERATION = "acceleration"  # sideways, after a tap
    SOUND = "sound"
    TEMPERATURE = "temperature"  # of the air
    HUMIDITY = "humidity"

    @property
    def kind(self) -> Kind:
        special = {Role.TIME: Kind.TIME, Role.LOAD: Kind.FORCE, Role.STRAIN: Kind.STRAIN}
        special |= {Role.ACCELERATION: Kind.ACCELERATION, Role.SOUND: Kind.SOUND}
        special |= {Role.BENDING_STRAIN: Kind.STRAIN, Role.REACTION: Kind.FORCE}
        special |= {Role.TEMPERATURE: Kind.TEMPERATURE, Role.HUMIDITY: Kind.HUMIDITY}
        return special.get(self, Kind.LENGTH)


@frozen(eq=False)
class Channel:
    """One column. `values` are in `unit`, with the source's own signs; NaN is a missing reading."""

    name: str
    role: Role | None
    unit: str | None
    values: Array
    scale_uncertainty: float | None = None  # standard uncertainty, as a fraction of the reading
    fibre_distance: float | None = None  # of a strain gauge from the centroid, mm, signed by side

    def in_internal_units(self) -> Array:
        """The values in N, mm, s or plain strain, as the role demands."""
        if self.role is None:
            raise LabtoolError(phrase("column {name!r} has no role", name=self.name))
        if self.unit is None:
            raise LabtoolError(phrase("column {name!r} has no unit", name=self.name))
        if self.role is Role.TEMPERATURE and units.is_fahrenheit(self.unit):
            return (self.values - 32) / 1.8
        try:
            scale = units.factor(self.unit, self.role.kind)
        except units.UnitError as error:
            raise LabtoolError(
                phrase("column {name!r}: {error}", name=self.name, error=error)
            ) from None
        return self.values if scale == 1 else self.values * scale


@frozen(eq=False)
class Measurements:
    """Channels of equal length, row by row as they were recorded."""

    source: str
    channels: tuple[Channel, ...]
    notices: tuple[Notice, ...] = ()
    simulated: bool = False

    @property
    def rows(self) -> int:
        return len(self.channels[0].values) if self.channels else 0

    def with_role(self, role: Role) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.role is role)
