"""The optional tables of a specimen file."""

from typing import Annotated, Self

from pydantic import model_validator

from labtool.config.model import Quantity, Table
from labtool.specimen.section import Dimensions
from labtool.specimen.values import EndConstant, EndsName, PerCent, Size, one_of, within
from labtool.theory.ends import IDEAL_ENDS
from labtool.theory.four_point import FourPoint
from labtool.units import Kind

_Length = Annotated[float, Quantity(Kind.LENGTH), within(0, 1e3, "mm")]
_Stress = Annotated[float, Quantity(Kind.STRESS), within(0, 1e5, "MPa")]


class Uncertainty(Table):
    """Standard uncertainties. E, G and f_c are those of [material]."""

    length: _Length | None = None
    bow: _Length | None = None
    width: _Length | None = None
    depth: _Length | None = None
    diameter: _Length | None = None
    flange: _Length | None = None
    web: _Length | None = None
    wall: _Length | None = None
    E: _Stress | None = None
    G: _Stress | None = None
    f_c: _Stress | None = None

    def stated(self) -> dict[str, float]:
        return {key: value for key, value in self if value}

    @staticmethod
    def table_of(key: str) -> str | None:
        """The table that holds the uncertain value; None for the top of the file."""
        if key in Dimensions.model_fields:
            return "section"
        return None if key in ("length", "bow") else "material"


class OtherAxis(Table):
    """Buckling across the measured direction. What is left out is as in that direction."""

    length: Size | None = None  # between braces
    ends: EndsName | None = None
    end_constant: EndConstant | None = None


class Twist(Table):
    """A pinned end is a fork, which may warp; a fixed end cannot warp either."""

    length: Size | None = None
    ends: Annotated[str, one_of(IDEAL_ENDS, "end condition")] | None = None
    coupling: Annotated[str, one_of(("safe", "computed"), "coupling")] = "safe"


class CompressionSetup(Table):
    gauge_length: Size | None = None  # of the extensometers; without it, the whole length
    # The proportional limit is where the strain exceeds the straight line's by this share.
    tolerance: Annotated[PerCent, within(0.1, 50, "%")] = 2.0


class BendingSetup(Table):
    span: Size
    load_distance: Size  # from each support to the nearer load
    gauge_length: Size | None = None  # of the local deflection, between the loads
    yoke: bool = False  # the deflection is measured from the specimen itself, above the supports

    @property
    def layout(self) -> FourPoint:
        return FourPoint(self.span, self.load_distance, self.gauge_length or 0.0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        between = self.span - 2 * self.load_distance
        if between < 0:
            raise ValueError(
                "load_distance runs from a support to the nearer load, "
                f"so it can be {self.span / 2:g} mm at most"
            )
        if self.gauge_length and self.gauge_length > between * (1 + 1e-9):
            raise ValueError(f"gauge_length must fit in the {between:g} mm between the loads")
        return self
