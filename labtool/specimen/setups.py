"""How a specimen is set up for each kind of test: the table that is named after the kind."""

from collections.abc import Iterable
from typing import Annotated, Self

from pydantic import model_validator

from labtool.config.model import SettingsTable, one_of
from labtool.config.refusals import refuse
from labtool.config.values import InputNumber, Offset, PerCent, Size, within
from labtool.theory.beam import Beam
from labtool.theory.four_point import FourPoint
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection
from labtool.theory.vibration import Supports


class Setup(SettingsTable):
    """The base of these tables."""

    def lengths(self) -> dict[str, float | None]:
        """Return, by key, the lengths that must fit on the specimen."""
        return {}

    def expected_load(self, crushing_load: float | None) -> float | None:
        """Return the load at which the specimen should fail, given its A·f_c, if that is known."""
        return None


class CompressionSetup(Setup):
    """A short prism between the platens of a press."""

    gauge_length: Size | None = None  # of the extensometers; without it, the whole length
    # The proportional limit is where the strain exceeds the straight line's by this share.
    tolerance: Annotated[PerCent, within(0.1, 50, "%")] = 2.0

    def lengths(self) -> dict[str, float | None]:
        return {"gauge_length": self.gauge_length}

    def expected_load(self, crushing_load: float | None) -> float | None:
        return crushing_load


class BendingSetup(Setup):
    """A beam on two supports, with two equal loads placed symmetrically."""

    span: Size
    load_distance: Size  # from each support to the nearer load
    gauge_length: Size | None = None  # of the local deflection, between the loads
    yoke: bool = False  # the deflection is measured from the specimen itself, above the supports

    def lengths(self) -> dict[str, float | None]:
        return {"span": self.span}

    @property
    def layout(self) -> FourPoint:
        return FourPoint(self.span, self.load_distance, self.gauge_length or 0.0)

    def beam(self, section: CrossSection, materials: Iterable[Material | None]) -> Beam:
        """Return the beam that this section makes on these supports."""
        return Beam(section, tuple(filter(None, materials)), self.layout)

    @model_validator(mode="after")
    def _check(self) -> Self:
        between = self.span - 2 * self.load_distance
        if between < 0:
            refuse(
                "runs from a support to the nearer load, "
                f"so it can be {self.span / 2:g} mm at most",
                "load_distance",
            )
        if self.gauge_length and self.gauge_length > between * (1 + 1e-9):
            refuse(f"must fit in the {between:g} mm between the loads", "gauge_length")
        return self


class VibrationSetup(Setup):
    """A beam that is tapped along its depth."""

    supports: Annotated[Supports, one_of(Supports, "supports")] | None = None
    span: Size | None = None  # between the pins; without it, the whole length
    sensors_at: tuple[Annotated[Offset, within(0, 1e6, "mm")], ...] = ()  # from one end

    def lengths(self) -> dict[str, float | None]:
        return {"span": self.span, "sensors_at": max(self.sensors_at, default=None)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.span and self.supports is Supports.FREE:
            refuse("with free ends the whole length vibrates; remove it", "span")
        return self


class CreepSetup(Setup):
    """A member under a constant load."""

    service_class: Annotated[InputNumber, within(1, 3)] | None = None  # chooses k_def
