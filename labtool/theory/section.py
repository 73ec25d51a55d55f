"""Stiffnesses of a cross-section in one or two materials."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from labtool.frozen import frozen
from labtool.theory.materials import Material
from labtool.theory.numerics import integral, polynomial_integral
from labtool.theory.pieces import Outline, Piece, Rectangle


@frozen
class BendingPlane:
    """A section bent in one direction."""

    EI: float
    alpha: float  # shear flexibility, 1/N
    fibres: dict[Material, float]  # each material's outermost fibre, from the centroid
    fasteners: "Fasteners | None" = None

    def over(self, length: float) -> "BendingPlane":
        """Return what is effective in a half-wave of this length, once any fasteners slip."""
        return self.fasteners.effective(self.alpha, length) if self.fasteners else self


@frozen
class Fasteners:
    """Two blocks, one upon the other, joined as in EN 1995-1-1 Annex B."""

    first: Rectangle
    second: Rectangle
    slip_modulus: float
    spacing: float

    def gamma(self, length: float) -> float:
        """Return the joint's efficiency γ in a half-wave of this length: 0 loose, 1 glued."""
        EA = self.first.material.E * self.first.area
        return 1 / (1 + math.pi**2 * EA * self.spacing / (self.slip_modulus * length**2))

    def slip_modulus_for(self, EI: float, length: float) -> float | None:
        """Return the slip modulus that gives this EI, if that lies between loose and glued."""
        blocks = (self.first, self.second)
        EA_1, EA_2 = (block.material.E * block.area for block in blocks)
        own = sum(block.material.E * block.own_second_moment for block in blocks)
        composite = (EI - own) / (self.first.z - self.second.z) ** 2
        if not 0 < composite < EA_1 * EA_2 / (EA_1 + EA_2):
            return None
        softness = 1 / composite - 1 / EA_1 - 1 / EA_2
        return math.pi**2 * self.spacing / (softness * length**2)

    def distances(self, length: float) -> tuple[float, float]:
        """Return a_1 and a_2, from the neutral axis to the centres of the two blocks."""
        EA_1, EA_2 = (block.material.E * block.area for block in (self.first, self.second))
        gamma, r = self.gamma(length), self.first.z - self.second.z
        a_2 = gamma * EA_1 * r / (gamma * EA_1 + EA_2)
        return r - a_2, a_2

    def _centre_levers(self, length: float) -> tuple[float, float]:
        """γ·a_1 and −a_2: the strain at each block's centre, per unit of curvature."""
        a_1, a_2 = self.distances(length)
        return self.gamma(length) * a_1, -a_2

    def slip(self, shear_force: float, length: float) -> float:
        """Return how far the joint slips under this shear force, as at the end of a beam."""
        first_moment = self.first.material.E * self.first.area * self._centre_levers(length)[0]
        shear_flow = shear_force * first_moment / self.effective(0.0, length).EI
        return shear_flow * self.spacing / self.slip_modulus

    def lever(self, z: float, length: float) -> float:
        """Return the strain at `z`, per unit of curvature. It jumps at the joint."""
        first, second = self._centre_levers(length)
        if abs(z - self.first.z) / self.first.depth <= abs(z - self.second.z) / self.second.depth:
            return first + z - self.first.z
        return second + z - self.second.z

    def effective(self, alpha: float, length: float) -> BendingPlane:
        """Return the stiffness and the outermost fibres with the joint slipping."""
        EI = 0.0
        fibres: dict[Material, float] = {}
        for block, lever in zip(
            (self.first, self.second), self._centre_levers(length), strict=True
        ):
            EI += block.material.E * (block.own_second_moment + block.area * lever * block.z)
            reach = abs(lever) + block.depth / 2
            fibres[block.material] = max(fibres.get(block.material, 0), reach)
        return BendingPlane(EI, alpha, fibres)


@frozen
class Torsion:
    """A section's stiffness against twist and against warping."""

    GI_t: float
    EI_w: float = 0.0
    y_s: float = 0.0  # the shear centre, from the centroid
    z_s: float = 0.0


@frozen
class CrossSection:
    """A section's stiffnesses. `bending` is in the measured direction z, `other_bending` in y."""

    area: float  # that carries axial force, so without cross layers
    EA: float
    bending: BendingPlane
    other_bending: BendingPlane | None  # None where given constants leave it out
    torsion: Torsion | None
    faces: tuple[float, float]  # z of the two outer faces: the negative one, then the positive
    outlines: tuple[Outline, ...] = ()

    def turned(self) -> "CrossSection":
        """Return the section with width and depth exchanged."""
        assert self.other_bending
        outlines = tuple(outline.turned() for outline in self.outlines)
        reach = max(self.other_bending.fibres.values())
        levels = [z for outline in outlines for _, z in outline.points] or [-reach, reach]
        torsion = self.torsion
        return replace(
            self,
            bending=self.other_bending,
            other_bending=self.bending,
            torsion=torsion and replace(torsion, y_s=torsion.z_s, z_s=torsion.y_s),
            faces=(min(levels), max(levels)),
            outlines=outlines,
        )


def _shear_flexibility(pieces: Sequence[Piece], EI: float) -> float:
    """α = ∫ τ²/(G·T²) dA, layer by layer, with τ = T·ES(z)/(EI·b(z))."""

    def per_depth(z: float) -> float:
        breadths = [piece.breadth(z) for piece in pieces]
        if not any(breadths):
            return 0.0
        ES = sum(piece.material.E * piece.first_moment_beyond(z) for piece in pieces)
        softness = sum(b / piece.material.G for b, piece in zip(breadths, pieces, strict=True))
        return (ES / (EI * sum(breadths))) ** 2 * softness

    levels = sorted({level for piece in pieces for level in piece.levels})
    rule = polynomial_integral if all(isinstance(p, Rectangle) for p in pieces) else integral
    return sum(rule(per_depth, low, high) for low, high in itertools.pairwise(levels))


def _carrying(pieces: Sequence[Piece]) -> list[Piece]:
    return [piece for piece in pieces if piece.material.E]


def _bending(pieces: Sequence[Piece]) -> BendingPlane:
    EI = sum(p.material.E * (p.own_second_moment + p.area * p.z**2) for p in pieces)
    fibres: dict[Material, float] = {}
    for piece in _carrying(pieces):
        fibres[piece.material] = max(fibres.get(piece.material, 0), *map(abs, piece.levels))
    return BendingPlane(EI, _shear_flexibility(pieces, EI), fibres)


def centred(*blocks: Rectangle) -> list[Rectangle]:
    """Return the blocks, moved so that their E-weighted centroid is the origin."""
    EA = sum(block.material.E * block.area for block in blocks)
    y = sum(block.material.E * block.area * block.y for block in blocks) / EA
    z = sum(block.material.E * block.area * block.z for block in blocks) / EA
    return [block.moved(-y, -z) for block in blocks]


def section_of(pieces: Sequence[Piece], torsion: Torsion) -> CrossSection:
    """Return the section made of rigidly joined pieces, whose centroid is the origin.

    A piece with E = 0 is a cross layer. It passes shear along z, and counts for nothing along y.
    """
    levels = [level for piece in pieces for level in piece.levels]
    return CrossSection(
        area=sum(piece.area for piece in _carrying(pieces)),
        EA=sum(piece.material.E * piece.area for piece in pieces),
        bending=_bending(pieces),
        other_bending=_bending([piece.turned() for piece in _carrying(pieces)]),
        torsion=torsion,
        faces=(min(levels), max(levels)),
        outlines=tuple(piece.outline() for piece in pieces),
    )
