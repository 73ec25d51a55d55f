"""The prepared readings and fitted lines that plots draw. Units are N, mm, s and plain strain."""

import math
from collections.abc import Callable, Mapping
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

from labtool.estimate import Contribution, Estimate
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Notice
from labtool.phrases import N_

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Uses = NDArray[np.uint8]

NUDGE = 1e-4  # a relative change that is small enough to give a derivative


class Source(StrEnum):
    """What an estimate of the critical load rests on."""

    DEFLECTION = "deflection"
    STRAIN = "strain"
    TRAVEL = "travel"
    PLATEAU = "plateau"

    @property
    def label(self) -> str:
        return _SOURCES[self]


_SOURCES = {
    Source.DEFLECTION: N_("deflection"),
    Source.STRAIN: N_("bending strain"),
    Source.TRAVEL: N_("axial travel"),
    Source.PLATEAU: N_("load plateau"),
}


class Sensed(StrEnum):
    """A quantity that the fit follows. Each may be made from several channels."""

    DEFLECTION = "deflection"
    BENDING = "bending strain"
    FACE = "strain of one face"
    MEAN = "mean strain"
    TRAVEL = "travel"

    @property
    def shows_bending(self) -> bool:
        """Whether it grows in step with the sideways bending."""
        return self not in (Sensed.MEAN, Sensed.TRAVEL)

    @property
    def source(self) -> Source:
        """The kind of sensor."""
        return Source(self.value) if self in (Sensed.DEFLECTION, Sensed.TRAVEL) else Source.STRAIN


class Use(IntEnum):
    """Whether a point was fitted, or why it was left out."""

    FITTED = 0
    INVALID = 1
    SPIKE = 2
    UNLOADED = 3
    SEATING = 4
    OTHER_CYCLE = 5
    UNLOADING = 6
    HOLD = 7
    PAST_PEAK = 8
    END_STOP = 9
    YIELDING = 10
    OUTLIER = 11
    OUTSIDE_WINDOW = 12
    JUMP = 13
    RELOADING = 14

    @property
    def code(self) -> str:
        return self.name.lower().replace("_", "-")


@frozen
class LeftOut:
    """The rows of the file that one reason kept out of a fit. `spans` count rows from 1."""

    reason: Use
    rows: int
    spans: tuple[tuple[int, int], ...]  # first and last row of each run


@frozen(eq=False)
class Curves:
    """The whole test as at most a few thousand points, in the file's order.

    Readings are zeroed, and signed so that compression and the way the column bent are positive.
    A missing reading is NaN. Spikes are still there; `use` marks them.
    """

    row: Indices  # each point's first row in the file, from 0; a long record is averaged in blocks
    time: Array | None
    load: Array
    deflection: Array | None  # y_max: the mean of the transducers, net of the supports
    strains: Mapping[str, Array]  # by channel name, compression positive
    bending_strain: Array | None  # half the difference of the two faces
    mean_strain: Array | None
    travel: Array | None
    use: Uses  # a Use for each point, as in the fit behind the result


@frozen(eq=False)
class TextbookLine:
    """The plain Southwell line y/P = slope·y + intercept, through the whole loading branch."""

    response: Array  # y: the deflection or the bending strain
    ratio: Array  # y/P
    slope: float
    intercept: float

    @property
    def P_e_G(self) -> float | None:
        return 1 / self.slope if self.slope > 0 else None


@frozen(eq=False)
class ElasticCurve:
    """Each sensor reads offset + slope·P + amplitude·h, with h = P/(P_e^G − P).

    Axial travel has (1 + h)² − 1 in place of h. The deflection's amplitude is the bow.
    """

    P_e_G: float
    offset: Mapping[Sensed, float]
    slope: Mapping[Sensed, float]
    amplitude: Mapping[Sensed, float]

    def reading(self, sensor: Sensed, load: Array) -> Array:
        """Return what the sensor reads under loads below P_e^G."""
        h = load / (self.P_e_G - load)
        bending = h * (h + 2) if sensor is Sensed.TRAVEL else h
        return self.offset[sensor] + self.slope[sensor] * load + self.amplitude[sensor] * bending


@frozen(eq=False)
class Fit:
    """The elastic column that explains the readings, as the sensor that shows it best sees it."""

    sensor: Sensed
    P_e_G: Estimate
    elastic: ElasticCurve
    # Sources of error, each with the curve as it would be if their relative size were NUDGE.
    nudged: tuple[tuple[tuple[Contribution, ...], ElasticCurve], ...]
    window: tuple[float, float]  # the lowest and highest load at which the column was elastic
    load: Array  # these three match Curves, point for point
    response: Array
    use: Uses
    textbook: TextbookLine | None
    doubts: tuple[Notice, ...]  # why it is not reliable

    @property
    def source(self) -> Source:
        return self.sensor.source

    @property
    def reliable(self) -> bool:
        return not self.doubts

    @property
    def fitted(self) -> Mask:
        return np.equal(self.use, Use.FITTED)

    def budget(self, quantity: Callable[[ElasticCurve], float]) -> list[Contribution]:
        """Return the budget of a quantity that follows from the elastic curve."""
        value = quantity(self.elastic)
        sizes: dict[str, float] = {}
        for lines, curve in self.nudged:
            sensitivity = (quantity(curve) / value - 1) / NUDGE
            for line in lines:
                sizes[line.name] = math.hypot(sizes.get(line.name, 0), sensitivity * line.relative)
        return [Contribution(name, size) for name, size in sizes.items()]

    def curve(self, sensor: Sensed | None = None) -> tuple[Array, Array]:
        """Return the fitted curve as (reading, load), up to the top of the window."""
        top = min(self.window[1] / self.elastic.P_e_G, 0.998)
        h = top / (1 - top) * np.linspace(0, 1, 200) ** 2
        load = self.elastic.P_e_G * h / (1 + h)
        return self.elastic.reading(sensor or self.sensor, load), load

    def southwell_points(self) -> tuple[Array, Array]:
        """Return every point as (y, y/P), where y is the reading less its offset and slope."""
        straight = self.elastic.offset[self.sensor] + self.elastic.slope[self.sensor] * self.load
        y = (self.response - straight) * math.copysign(1, self.elastic.amplitude[self.sensor])
        return y, y / np.where(self.load > 0.02 * self.window[1], self.load, np.nan)

    def southwell_line(self) -> tuple[Array, Array]:
        """Return the two ends of the fit in the same plane as `southwell_points`."""
        y = np.array([0.0, float(np.max(self.southwell_points()[0][self.fitted]))])
        return y, (y + abs(self.elastic.amplitude[self.sensor])) / self.P_e_G.value
