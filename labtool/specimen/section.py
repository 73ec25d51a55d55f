"""The [section] table of a specimen file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

from pydantic import model_validator

from labtool.config.model import Quantity, SettingsTable, entry, known_name, meant, one_of
from labtool.config.refusals import MissingSettingError, SettingError, refuse
from labtool.config.values import Offset, Size, within
from labtool.remedies import Remedy
from labtool.theory import shapes
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection
from labtool.units import Kind

Area = Annotated[float, Quantity(Kind.AREA, positive=True), within(1e-4, 1e12, "mm^2")]
Moment = Annotated[float, Quantity(Kind.SECOND_MOMENT, positive=True), within(1e-9, 1e24, "mm^4")]
Warping = Annotated[float, Quantity(Kind.WARPING_CONSTANT), within(0, 1e36, "mm^6")]
Slip = Annotated[float, Quantity(Kind.FORCE_PER_LENGTH, positive=True), within(1e-3, 1e15, "N/mm")]


@dataclass(frozen=True)
class Shape:
    """A value of `shape`: how its section is built, and which keys it takes."""

    build: Callable[..., CrossSection]
    keys: tuple[str, ...]
    has_web: bool = False  # it can take a [web_material]
    # (key, count, other): so many times the key must be less than the other.
    fits: tuple[tuple[str, int, str], ...] = ()
    optional_keys: tuple[str, ...] = ()


_FLANGED = ("width", "depth", "flange", "web")
_TWO_FLANGES = (("flange", 2, "depth"), ("web", 1, "width"))

SHAPES = {
    "rectangle": Shape(shapes.rectangle, ("width", "depth")),
    "circle": Shape(shapes.circle, ("diameter",)),
    "I": Shape(shapes.i_section, _FLANGED, True, _TWO_FLANGES),
    "box": Shape(
        shapes.box,
        ("width", "depth", "flange", "wall"),
        True,
        (("flange", 2, "depth"), ("wall", 2, "width")),
    ),
    "tube": Shape(shapes.tube, ("diameter", "wall"), fits=(("wall", 2, "diameter"),)),
    "T": Shape(shapes.t_section, _FLANGED, True, (("flange", 1, "depth"), ("web", 1, "width"))),
    "channel": Shape(shapes.channel, _FLANGED, True, _TWO_FLANGES),
    "jointed": Shape(
        shapes.jointed, (*_FLANGED, "slip_modulus", "spacing"), True, (("flange", 1, "depth"),)
    ),
    "constants": Shape(
        shapes.from_constants,
        ("depth", "area", "second_moment", "shear_area"),
        optional_keys=(
            "width",
            "other_second_moment",
            "other_shear_area",
            "torsion_constant",
            "warping_constant",
            "shear_centre_y",
            "shear_centre_z",
        ),
    ),
}


class Dimensions(SettingsTable):
    """The sizes of the built-in shapes."""

    width: Size | None = None
    depth: Size | None = None
    diameter: Size | None = None
    flange: Size | None = None
    web: Size | None = None
    wall: Size | None = None

    def sizes(self) -> dict[str, float]:
        """Return the sizes that are given, in mm."""
        given = ((key, getattr(self, key)) for key in Dimensions.model_fields)
        return {key: size for key, size in given if size is not None}


class SectionTable(Dimensions):
    """The `[section]` table. `SHAPES` says which of its keys each shape takes."""

    shape: Annotated[str, one_of(SHAPES, "shape")]
    turned: bool = False  # the deflection is measured along `width`
    slip_modulus: Slip | None = None
    spacing: Size | None = None
    area: Area | None = None
    second_moment: Moment | None = None
    shear_area: Area | None = None
    other_second_moment: Moment | None = None
    other_shear_area: Area | None = None
    torsion_constant: Moment | None = None
    warping_constant: Warping | None = None
    shear_centre_y: Offset | None = None
    shear_centre_z: Offset | None = None

    @model_validator(mode="before")
    @classmethod
    def _offer_own_keys(cls, data: Any) -> Any:
        """For an unknown key such as `height`, offer this shape's keys and not every shape's."""
        if shape := SHAPES.get(str(entry(data, "shape"))):
            for key in data:
                if not meant(key, cls.model_fields):
                    known_name(key, (*shape.keys, *shape.optional_keys, "turned"), "key")
        return data

    def _given(self) -> dict[str, float]:
        return {k: v for k, v in self if v is not None and k not in ("shape", "turned")}

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self.checked()

    def checked(self) -> Self:
        """Return the table, or refuse sizes that are missing, foreign or do not fit together."""
        shape, given = SHAPES[self.shape], self._given()
        takes = f"shape {self.shape!r} takes {', '.join(shape.keys)}"
        if extra := [key for key in given if key not in shape.keys + shape.optional_keys]:
            raise SettingError(f"{takes}; remove {', '.join(extra)}", keys=extra[:1])
        if missing := [key for key in shape.keys if key not in given]:
            remedy = Remedy("add-keys", {"keys": ", ".join(missing)})
            raise MissingSettingError(takes, remedy, keys=missing)
        for key, count, other in shape.fits:
            if count * given[key] >= given[other]:
                refuse(
                    f"{key} = {given[key]:g} mm does not fit in {other} = {given[other]:g} mm; "
                    f"it is a thickness, and must be less than {given[other] / count:g} mm",
                    key,
                )
        if self.shape == "constants":
            self._check_constants(given)
        return self

    def _check_constants(self, given: dict[str, float]) -> None:
        if self.turned:
            refuse("given constants cannot be turned; exchange them instead", "turned")
        needs = {"other_second_moment": "width", "torsion_constant": "other_second_moment"}
        for key, needed in needs.items():
            if key in given and needed not in given:
                refuse(f"{key} needs {needed}; add it", needed)
        if given["second_moment"] > given["area"] * given["depth"] ** 2 / 4:
            refuse("is impossible for this area and depth; check its unit", "second_moment")

    def build(self, main: Material, web: Material | None = None) -> CrossSection:
        """Return the stiffnesses of this section in the given materials."""
        shape = SHAPES[self.shape]
        materials = (main, web or main) if shape.has_web else (main,)
        section = shape.build(*materials, **self._given())
        return section.turned() if self.turned else section

    def resized(self, sizes: Mapping[str, float]) -> "SectionTable":
        """Return the same shape with other sizes, or refuse them if they do not fit together."""
        return self.model_copy(update=sizes).checked()

    @property
    def gross_area(self) -> float:
        return self.build(Material(1.0, 1.0, None)).area

    @property
    def thickness(self) -> float:
        """The least overall size."""
        return min(size for size in (self.depth, self.width, self.diameter) if size)
