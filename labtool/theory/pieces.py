"""The rectangles and rings that make up sections. y runs along the width, z along the depth."""

import math
from dataclasses import replace

from labtool.frozen import frozen
from labtool.theory.materials import Material

Polygon = tuple[tuple[float, float], ...]


@frozen
class Outline:
    """One area of a section drawing, as (y, z) corners in mm from the centroid."""

    name: str  # of the material: "main", "web" or "cross"
    points: Polygon
    holes: tuple[Polygon, ...] = ()

    def turned(self) -> "Outline":
        """Return the outline with y and z exchanged."""
        points, *holes = (tuple((z, y) for y, z in ring) for ring in (self.points, *self.holes))
        return Outline(self.name, points, tuple(holes))


@frozen
class Rectangle:
    """A rectangular piece of one material."""

    material: Material
    width: float
    depth: float
    y: float = 0.0  # of its centre
    z: float = 0.0

    @property
    def area(self) -> float:
        return self.width * self.depth

    @property
    def own_second_moment(self) -> float:
        return self.width * self.depth**3 / 12

    @property
    def levels(self) -> tuple[float, ...]:
        """The values of z at which its breadth changes abruptly, rising."""
        return (self.z - self.depth / 2, self.z + self.depth / 2)

    def breadth(self, z: float) -> float:
        """Return its width at the level `z`, which is zero outside it."""
        return self.width if abs(z - self.z) < self.depth / 2 else 0.0

    def first_moment_beyond(self, z: float) -> float:
        """Return the first moment of the area above the level `z`."""
        low, high = self.levels
        return self.width * (high**2 - min(max(z, low), high) ** 2) / 2

    def turned(self) -> "Rectangle":
        """Return the piece with y and z exchanged."""
        return Rectangle(self.material, self.depth, self.width, self.z, self.y)

    def moved(self, dy: float, dz: float) -> "Rectangle":
        """Return the piece shifted by `dy` and `dz`."""
        return replace(self, y=self.y + dy, z=self.z + dz)

    def outline(self) -> Outline:
        """Return its corners, for a drawing."""
        corners = ((-1, -1), (1, -1), (1, 1), (-1, 1))
        points = ((self.y + i * self.width / 2, self.z + j * self.depth / 2) for i, j in corners)
        return Outline(self.material.name, tuple(points))


def _half_chord(radius: float, z: float) -> float:
    return math.sqrt(max(radius**2 - z**2, 0.0))


def _circle(radius: float) -> Polygon:
    angles = (math.radians(degrees) for degrees in range(0, 360, 3))
    return tuple((radius * math.cos(angle), radius * math.sin(angle)) for angle in angles)


@frozen
class Ring:
    """A disc or tube about the centroid, with the same methods as a `Rectangle`."""

    material: Material
    outer: float  # radius
    inner: float = 0.0
    z = 0.0

    @property
    def area(self) -> float:
        return math.pi * (self.outer**2 - self.inner**2)

    @property
    def own_second_moment(self) -> float:
        return math.pi * (self.outer**4 - self.inner**4) / 4

    @property
    def levels(self) -> tuple[float, ...]:
        return (-self.outer, -self.inner, self.inner, self.outer)

    def breadth(self, z: float) -> float:
        return 2 * (_half_chord(self.outer, z) - _half_chord(self.inner, z))

    def first_moment_beyond(self, z: float) -> float:
        return 2 / 3 * (_half_chord(self.outer, z) ** 3 - _half_chord(self.inner, z) ** 3)

    def turned(self) -> "Ring":
        return self

    def outline(self) -> Outline:
        holes = (_circle(self.inner),) if self.inner else ()
        return Outline(self.material.name, _circle(self.outer), holes)


Piece = Rectangle | Ring
