"""A plot as data, which a sheet draws with matplotlib and the window with pyqtgraph."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING

from labtool.frozen import frozen
from labtool.present.language import NO_UNIT, Unit
from labtool.present.words import Words, headed

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Look(Enum):
    """What a curve stands for. Each face has its own colours, markers and dashes for these."""

    MEASURED = auto()  # points
    LEFT_OUT = auto()  # points
    FITTED = auto()
    THEORY = auto()
    LIMIT = auto()
    GUIDE = auto()  # a thin line that leads the eye
    POINTS = auto()  # one of several sets of points, told apart by `Curve.index`
    LINE = auto()  # one of several lines, likewise

    @property
    def is_points(self) -> bool:
        return self in (Look.MEASURED, Look.LEFT_OUT, Look.POINTS)


class PlotSize(Enum):
    """The width and height of a plot on paper, in mm."""

    HALF_PAGE = (85.0, 62.0)
    FULL_WIDTH = (174.0, 90.0)
    STRIP = (174.0, 42.0)


@frozen
class Axis:
    """What is plotted along one side. `limits` are in internal units; None follows the data."""

    label: str
    unit: Unit = NO_UNIT
    limits: tuple[float | None, float | None] = (None, None)

    @property
    def title(self) -> Words:
        return headed(self.label, self.unit)


@frozen(eq=False)
class Curve:
    """Points or a line, in internal units. NaN leaves a gap. With a label it is in the legend."""

    label: str
    x: "ArrayLike"
    y: "ArrayLike"
    look: Look
    index: int = 0
    interval: "tuple[ArrayLike, ArrayLike] | None" = None  # the low and high end of each y
    reasons: "ArrayLike | None" = None  # why each point was left out, for the window to pick by


@frozen(eq=False)
class Plot:
    """Curves on one pair of axes. `name` goes into the name of its file."""

    name: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    caption: str = ""
    size: PlotSize = PlotSize.HALF_PAGE
    title: str = ""  # of one panel among several
    path: "tuple[ArrayLike, ArrayLike] | None" = None  # all readings in order, for an overlay
    is_load_curve: bool = False  # y is the load, so the window can show the fitted loads on it
    to_scale: bool = False  # a drawing for paper, with one scale for x and y
    names: Sequence[tuple[str, float, float]] = ()  # to write beside these points of a drawing
