"""The [section] table of a specimen file."""

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, model_validator

from labtool import units
from labtool.config.model import Quantity, SettingsTable, entry, known_name, meant, one_of
from labtool.config.refusals import MissingSettingError, SettingError, refuse
from labtool.config.values import Offset, Size, within
from labtool.frozen import frozen
from labtool.phrases import N_, phrase
from labtool.remedies import Remedy
from labtool.theory import shapes
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection
from labtool.units import Kind, quantity

Area = Annotated[float, Quantity(Kind.AREA, positive=True), within(1e-4, 1e12, "mm^2")]
Moment = Annotated[float, Quantity(Kind.SECOND_MOMENT, positive=True), within(1e-9, 1e24, "mm^4")]
Warping = Annotated[float, Quantity(Kind.WARPING_CONSTANT), within(0, 1e36, "mm^6")]
Slip = Annotated[float, Quantity(Kind.FORCE_PER_LENGTH, positive=True), within(1e-3, 1e15, "N/mm")]
Gap = Annotated[float, Quantity(Kind.LENGTH), within(0, 1e6, "mm")]

MAX_LAYERS = 50
_DEPTH_TOLERANCE = 0.05  # of a panel's measured depth against the sum of its nominal layers


@frozen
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
        shapes.jointed,
        (*_FLANGED, "slip_modulus", "spacing"),
        True,
        (("flange", 1, "depth"),),
        optional_keys=("interlayer",),
    ),
    "layers": Shape(shapes.cross_laminated, ("width", "layers"), optional_keys=("depth",)),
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


class Layer(SettingsTable):
    """One layer of cross-laminated timber. Its grain runs along the member or across it."""

    thickness: Size
    grain: Annotated[str, one_of(("along", "across"), N_("grain"))]


def lay_up(written: Any) -> Any:
    """Read "30-40-30 mm" as layers whose grain alternates, starting along the member."""
    if not isinstance(written, str):
        return written
    *inner, last = re.split(r"[-–/+]", written)
    try:
        thickness, unit = units.split_quantity(last)
        thicknesses = [*(units.parse_number(each.strip()) for each in inner), thickness]
    except units.UnitError:
        unit = ""
    if not unit:
        refuse(
            phrase(
                'write {written!r:.60} as thicknesses with one unit, like "30-40-30 mm"',
                written=written,
            )
        )
    if len(thicknesses) % 2 == 0:
        refuse(phrase("an even number of layers cannot simply alternate; give each its grain"))
    return [
        {"thickness": f"{each!r} {unit}", "grain": "across" if index % 2 else "along"}
        for index, each in enumerate(thicknesses)
    ]


class SectionTable(Dimensions):
    """The `[section]` table. `SHAPES` says which of its keys each shape takes."""

    shape: Annotated[str, one_of(SHAPES, N_("shape"))]
    turned: bool = False  # the deflection is measured along `width`
    slip_modulus: Slip | None = None
    spacing: Size | None = None
    interlayer: Gap | None = None
    layers: Annotated[tuple[Layer, ...], BeforeValidator(lay_up)] | None = None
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
                    known_name(key, (*shape.keys, *shape.optional_keys, "turned"), N_("key"))
        return data

    def sizes(self) -> dict[str, float]:
        """Return the sizes in mm. A panel whose depth is not given is as deep as its layers."""
        sizes = super().sizes()
        return sizes | {"depth": self.depth or self._layers_depth} if self.layers else sizes

    @property
    def _layers_depth(self) -> float:
        return sum(layer.thickness for layer in self.layers or ())

    def _layers_to(self, depth: float) -> tuple[Layer, ...]:
        """Return the layers, scaled in proportion to fill `depth`."""
        return tuple(
            layer.model_copy(update={"thickness": layer.thickness * depth / self._layers_depth})
            for layer in self.layers or ()
        )

    def _given(self) -> dict[str, Any]:
        return {
            k: v for k, v in vars(self).items() if v is not None and k not in ("shape", "turned")
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        return self.checked()

    def checked(self) -> Self:
        """Return the table, or refuse sizes that are missing, foreign or do not fit together."""
        shape, given = SHAPES[self.shape], self._given()
        takes = phrase("shape {shape!r} takes {keys}", shape=self.shape, keys=", ".join(shape.keys))
        if extra := [key for key in given if key not in shape.keys + shape.optional_keys]:
            raise SettingError(
                phrase("{takes}; remove {extra}", takes=takes, extra=", ".join(extra)),
                keys=extra[:1],
            )
        if missing := [key for key in shape.keys if key not in given]:
            remedy = Remedy("add-keys", {"keys": ", ".join(missing)})
            raise MissingSettingError(takes, remedy, keys=missing)
        for key, count, other in shape.fits:
            if count * given[key] >= given[other]:
                size, outer = given[key], given[other]
                most = outer / count
                refuse(
                    phrase(
                        "{key} = {size} does not fit in {other} = {outer}; it is a thickness, "
                        "and must be less than {most}",
                        key=key,
                        size=quantity(size, Kind.LENGTH),
                        other=other,
                        outer=quantity(outer, Kind.LENGTH),
                        most=quantity(most, Kind.LENGTH),
                    ),
                    key,
                )
        if self.shape == "constants":
            self._check_constants(given)
        if self.layers is not None:
            self._check_layers(self.layers)
        if self.interlayer and self.interlayer >= (room := given["depth"] - given["flange"]):
            refuse(
                phrase(
                    "leaves nothing of the second part; depth holds both parts and the "
                    "interlayer, which must be less than {room}",
                    room=quantity(room, Kind.LENGTH),
                ),
                "interlayer",
            )
        return self

    def _check_layers(self, layers: tuple[Layer, ...]) -> None:
        if len(layers) > MAX_LAYERS:
            refuse(phrase("there can be {most} at most", most=MAX_LAYERS), "layers")
        if not any(layer.grain == "along" for layer in layers):
            refuse(phrase('at least one must have grain = "along", to carry the load'), "layers")
        if self.depth and abs(self.depth / self._layers_depth - 1) > _DEPTH_TOLERANCE:
            total = self._layers_depth
            refuse(
                phrase(
                    "the layers add up to {total}, not {depth}; check both",
                    total=quantity(total, Kind.LENGTH),
                    depth=quantity(self.depth, Kind.LENGTH),
                ),
                "depth",
            )

    def _check_constants(self, given: dict[str, float]) -> None:
        if self.turned:
            refuse(phrase("given constants cannot be turned; exchange them instead"), "turned")
        needs = {"other_second_moment": "width", "torsion_constant": "other_second_moment"}
        for key, needed in needs.items():
            if key in given and needed not in given:
                refuse(phrase("{key} needs {needed}; add it", key=key, needed=needed), needed)
        if given["second_moment"] > given["area"] * given["depth"] ** 2 / 4:
            refuse(phrase("is impossible for this area and depth; check its unit"), "second_moment")

    def build(self, main: Material, web: Material | None = None) -> CrossSection:
        """Return the stiffnesses of this section in the given materials."""
        shape = SHAPES[self.shape]
        materials = (main, web or main) if shape.has_web else (main,)
        given = self._given()
        if self.layers:
            layers = self._layers_to(given.pop("depth", self._layers_depth))
            given["layers"] = [(layer.thickness, layer.grain == "along") for layer in layers]
        section = shape.build(*materials, **given)
        return section.turned() if self.turned else section

    def resized(self, sizes: Mapping[str, float]) -> "SectionTable":
        """Return the same shape with other sizes, or refuse them if they do not fit together."""
        update: dict[str, object] = dict(sizes)
        if self.layers and "depth" in sizes:
            update["layers"] = self._layers_to(sizes["depth"])
        return self.model_copy(update=update).checked()

    @property
    def net_area(self) -> float:
        """The area that carries axial force, which leaves out cross layers."""
        return self.build(Material(1.0, 1.0, None)).area

    @property
    def gross_area(self) -> float:
        """The area that has mass, cross layers included."""
        return self.sizes()["width"] * self.sizes()["depth"] if self.layers else self.net_area

    @property
    def has_cross_layers(self) -> bool:
        return any(layer.grain == "across" for layer in self.layers or ())

    @property
    def thickness(self) -> float:
        """The least overall size."""
        overall = map(self.sizes().get, ("depth", "width", "diameter"))
        return min(size for size in overall if size)
