"""The prepared readings and fitted lines that plots draw. Units are N, mm, s and plain strain."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum, StrEnum

import numpy as np
from numpy.typing import NDArray

from labtool.estimate import Estimate
from labtool.measurements import Array
from labtool.notices import Notice
from labtool.remedies import N_

Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Uses = NDArray[np.uint8]

_SAME_CURVE = 0.05


class Source(StrEnum):
    """What an estimate of the critical load rests on."""

    DEFLECTION = "deflection"
    STRAIN = "strain"
    PLATEAU = "plateau"

    @property
    def label(self) -> str:
        return _SOURCES[self]


_SOURCES = {
    Source.DEFLECTION: N_("deflection"),
    Source.STRAIN: N_("bending strain"),
    Source.PLATEAU: N_("load plateau"),
}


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
    LOW_LOAD = 14
    RELOADING = 15

    @property
    def code(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass(frozen=True)
class LeftOut:
    """The rows of the file that one reason kept out of a fit. `spans` count rows from 1."""

    reason: Use
    rows: int
    spans: tuple[tuple[int, int], ...]  # first and last row of each run


@dataclass(frozen=True, eq=False)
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
    use: Uses  # a Use for each point, as in the fit behind the result


@dataclass(frozen=True, eq=False)
class TextbookLine:
    """The plain Southwell line y/P = slope·y + intercept, through the whole loading branch."""

    response: Array  # y: the deflection or the bending strain
    ratio: Array  # y/P
    slope: float
    intercept: float

    @property
    def P_e_G(self) -> float | None:
        return 1 / self.slope if self.slope > 0 else None


@dataclass(frozen=True, eq=False)
class Fit:
    """y = offset + amplitude·P/(P_e^G − P), for the deflection or the bending strain y."""

    source: Source
    P_e_G: Estimate
    amplitude: Estimate
    offset: float
    window: tuple[float, float]  # the lowest and highest load that was fitted
    load: Array  # these three match Curves, point for point
    response: Array
    use: Uses
    left_out: tuple[LeftOut, ...]
    textbook: TextbookLine | None
    doubts: tuple[Notice, ...]  # why it is not reliable
    scatter: float  # the share of P_e^G's relative half-width that is due to the readings
    mode_bias: float  # relative change of P_e^G for a third mode as large as the first
    amplitude_drag: float  # relative change of the amplitude for a relative change of P_e^G

    @property
    def reliable(self) -> bool:
        return not self.doubts

    @property
    def fitted(self) -> Mask:
        return np.equal(self.use, Use.FITTED)

    def supports(self, P_e_G: Estimate) -> bool:
        """Whether this is the curve of that critical load, and so says something of its bow."""
        return abs(self.P_e_G.value / P_e_G.value - 1) <= _SAME_CURVE

    def curve(self, points: int = 200) -> tuple[Array, Array]:
        """The fitted curve as (y, P), from no load to the largest y that was fitted."""
        a = self.amplitude.value
        reach = max(float(np.max(self.response[self.fitted])) - self.offset, 0.0)
        y = reach * np.linspace(0, 1, points) ** 2
        return y + self.offset, self.P_e_G.value * y / (y + a)

    def southwell_points(self) -> tuple[Array, Array]:
        """Every point as (y, y/P), with the offset taken off y. NaN where there is no load."""
        y = self.response - self.offset
        loaded = self.load > 0.02 * self.window[1]
        return y, y / np.where(loaded, self.load, np.nan)

    def southwell_line(self) -> tuple[Array, Array]:
        """The two ends of the fit in the same plane as `southwell_points`."""
        y = np.array([0.0, float(np.max(self.response[self.fitted])) - self.offset])
        return y, (y + self.amplitude.value) / self.P_e_G.value
