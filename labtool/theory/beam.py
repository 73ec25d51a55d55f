"""A beam in four-point bending: what theory has each sensor read, per newton of the whole load.

Heights count from the bottom face, and tension is positive.
"""

from functools import cached_property

from labtool.frozen import frozen
from labtool.theory.four_point import FourPoint
from labtool.theory.materials import Material
from labtool.theory.section import BendingPlane, CrossSection


@frozen
class DepthBand:
    """A stretch of the depth in one material, in which the stress runs straight."""

    material: Material
    bottom: float
    top: float


@frozen
class Beam:
    """A section over a span. `splice_stiffness` is that of a joint at mid-span, in N·mm/rad."""

    section: CrossSection
    materials: tuple[Material, ...]  # the main one first
    layout: FourPoint
    splice_stiffness: float | None = None

    @cached_property
    def bending(self) -> BendingPlane:
        return self.section.bending.over(self.layout.span)

    @property
    def depth(self) -> float:
        return self.section.faces[1] - self.section.faces[0]

    @cached_property
    def parts(self) -> tuple[DepthBand, ...]:
        """The two parts of a jointed beam, upper first; else one for each material."""
        base = self.section.faces[0]
        if joint := self.section.bending.fasteners:
            return tuple(
                DepthBand(block.material, min(block.levels) - base, max(block.levels) - base)
                for block in (joint.first, joint.second)
            )
        outlines, parts = self.section.outlines, []
        for material in self.materials:
            levels = [z - base for o in outlines if o.name == material.name for _, z in o.points]
            if levels:
                parts.append(DepthBand(material, min(levels), max(levels)))
        return tuple(parts) or (DepthBand(self.materials[0], 0.0, self.depth),)

    def material_at(self, height: float) -> Material | None:
        """Return what carries stress at this height: nothing in an interlayer or a cross layer."""
        z, slack = height + self.section.faces[0], 1e-6 * self.depth
        there = {
            outline.name
            for outline in self.section.outlines
            if min(levels := [z for _, z in outline.points]) - slack <= z <= max(levels) + slack
        }
        if not self.section.outlines and -slack <= height <= self.depth + slack:
            return self.materials[0]
        return next((material for material in self.materials if material.name in there), None)

    def strain(self, height: float, part: DepthBand | None = None) -> float:
        """Return the strain between the loads. At a joint, `part` says which side is meant."""
        joint, base = self.section.bending.fasteners, self.section.faces[0]
        within = (part.bottom + part.top) / 2 if part else height
        lever = joint.lever(within + base, self.layout.span) + height - within if joint else None
        return -self.layout.moment / self.bending.EI * (height + base if lever is None else lever)

    def stress(self, height: float, part: DepthBand) -> float:
        """Return the stress in `part` between the loads."""
        return part.material.E * self.strain(height, part)

    @property
    def turn(self) -> float:
        """The angle by which a splice opens."""
        return self.layout.moment / self.splice_stiffness if self.splice_stiffness else 0.0

    @property
    def mid_span(self) -> float:
        """The deflection at mid-span, net of the supports' settlement."""
        whole = self.layout.mid_span(self.bending.EI, self.bending.alpha)
        return whole + self.turn * self.layout.span / 4

    @property
    def under_load(self) -> float:
        """The deflection under either load, net of the supports' settlement."""
        whole = self.layout.under_load(self.bending.EI, self.bending.alpha)
        return whole + self.turn * self.layout.load_distance / 2

    @property
    def local(self) -> float:
        """The deflection over the gauge length."""
        return self.layout.local(self.bending.EI) + self.turn * self.layout.gauge_length / 4

    @property
    def end_slip(self) -> float | None:
        """The slip between the parts of a jointed beam, over a support."""
        joint = self.section.bending.fasteners
        return joint.slip(0.5, self.layout.span) if joint else None

    @property
    def resistance(self) -> float | None:
        """The load at which the first part that has an f_m reaches it in tension."""
        loads = [
            part.material.f_m / stress
            for part in self.parts
            if part.material.f_m and (stress := self.stress(part.bottom, part)) > 0
        ]
        return min(loads, default=None)
