"""The built-in shapes. `flange`, `web` and `wall` are thicknesses; `depth` is overall.

Torsion constants of built-up shapes are thin-walled ones, with each plate in its own material.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

from labtool.theory.materials import Material
from labtool.theory.pieces import Rectangle, Ring
from labtool.theory.section import (
    BendingPlane,
    CrossSection,
    Fasteners,
    Torsion,
    centred,
    section_of,
)


def _free_GI_t(block: Rectangle) -> float:
    """St Venant's series for a rectangle on its own."""
    t, b = sorted((block.width, block.depth))
    series = sum(math.tanh(n * math.pi * b / (2 * t)) / n**5 for n in range(1, 40, 2))
    return block.material.G * b * t**3 / 3 * (1 - 192 / math.pi**5 * t / b * series)


def _web_GI_t(web: Rectangle, flange: Rectangle, joined_edges: int) -> float:
    """An edge that is joined to a flange loses none of its stiffness, as a free edge does."""
    free = _free_GI_t(web)
    if web.width > min(web.depth, 2 * flange.depth):
        return free
    endless = web.material.G * web.depth * web.width**3 / 3
    return free + (endless - free) * joined_edges / 2


def _own_EI_w(block: Rectangle) -> float:
    b, t = block.width, block.depth
    return block.material.E * (b * t) ** 3 / 144 * ((b**2 - t**2) / (b**2 + t**2)) ** 2


def _sideways_EI(block: Rectangle) -> float:
    return block.material.E * block.turned().own_second_moment


def rectangle(main: Material, *, width: float, depth: float) -> CrossSection:
    """Return a solid rectangle."""
    block = Rectangle(main, width, depth)
    return section_of([block], Torsion(_free_GI_t(block), _own_EI_w(block)))


def tube(main: Material, *, diameter: float, wall: float) -> CrossSection:
    """Return a round tube."""
    ring = Ring(main, diameter / 2, diameter / 2 - wall)
    return section_of([ring], Torsion(main.G * 2 * ring.own_second_moment))


def circle(main: Material, *, diameter: float) -> CrossSection:
    """Return a solid circle."""
    return tube(main, diameter=diameter, wall=diameter / 2)


def i_section(
    main: Material, second: Material, *, width: float, depth: float, flange: float, web: float
) -> CrossSection:
    """Return an I-section, whose web stands between the flanges."""
    h = depth - flange
    top, bottom = (Rectangle(main, width, flange, z=z) for z in (h / 2, -h / 2))
    stem = Rectangle(second, web, depth - 2 * flange)
    GI_t = 2 * _free_GI_t(top) + _web_GI_t(stem, top, 2)
    return section_of([top, bottom, stem], Torsion(GI_t, _sideways_EI(top) * h**2 / 2))


def box(
    main: Material, second: Material, *, width: float, depth: float, flange: float, wall: float
) -> CrossSection:
    """Return a box, whose two walls run the full depth with the flanges between them."""
    b, h = width - wall, depth - flange
    flanges = [Rectangle(main, width - 2 * wall, flange, z=z) for z in (h / 2, -h / 2)]
    walls = [Rectangle(second, wall, depth, y=y) for y in (b / 2, -b / 2)]
    bredt = 2 * (b * h) ** 2 / (b / (main.G * flange) + h / (second.G * wall))
    own = 2 * _free_GI_t(flanges[0]) + 2 * _free_GI_t(replace(walls[0], depth=h))
    return section_of([*flanges, *walls], Torsion(bredt + own))


def channel(
    main: Material, second: Material, *, width: float, depth: float, flange: float, web: float
) -> CrossSection:
    """Return an I-section with its web moved to one edge."""
    b, h = width - web / 2, depth - flange
    top, bottom, stem = centred(
        Rectangle(main, width, flange, z=h / 2),
        Rectangle(main, width, flange, z=-h / 2),
        Rectangle(second, web, depth - 2 * flange, y=(web - width) / 2),
    )
    EA_f, EA_w = main.E * b * flange, second.E * h * web
    behind_web = 3 * b * EA_f / (6 * EA_f + EA_w)
    EI_w = EA_f * (b * h) ** 2 / 12 * (3 * EA_f + 2 * EA_w) / (6 * EA_f + EA_w)
    GI_t = 2 * _free_GI_t(top) + _web_GI_t(stem, top, 2)
    return section_of([top, bottom, stem], Torsion(GI_t, EI_w, y_s=stem.y - behind_web))


def _stacked(
    top: Rectangle, second: Material, depth: float, web: float, gap: float = 0.0
) -> list[Rectangle]:
    return centred(top, Rectangle(second, web, depth - top.depth - gap, z=-(depth + gap) / 2))


def _shear_centre(top: Rectangle, stem: Rectangle) -> float:
    """Each part takes sideways shear in proportion to its sideways stiffness."""
    EI_top, EI_stem = _sideways_EI(top), _sideways_EI(stem)
    return (EI_top * top.z + EI_stem * stem.z) / (EI_top + EI_stem)


def _stacked_torsion(top: Rectangle, stem: Rectangle, GI_t: float) -> Torsion:
    z_s = _shear_centre(top, stem)
    EI_w = sum(_own_EI_w(part) + _sideways_EI(part) * (part.z - z_s) ** 2 for part in (top, stem))
    return Torsion(GI_t, EI_w, z_s=z_s)


def t_section(
    main: Material, second: Material, *, width: float, depth: float, flange: float, web: float
) -> CrossSection:
    """Return a flange glued upon a web that fills the rest of the depth."""
    top, stem = _stacked(Rectangle(main, width, flange), second, depth, web)
    GI_t = _free_GI_t(top) + _web_GI_t(stem, top, 1)
    return section_of([top, stem], _stacked_torsion(top, stem, GI_t))


def jointed(
    main: Material,
    second: Material,
    *,
    width: float,
    depth: float,
    flange: float,
    web: float,
    slip_modulus: float,
    spacing: float,
    interlayer: float = 0.0,
) -> CrossSection:
    """Return a part `width` by `flange`, fastened upon one `web` wide that fills the depth.

    An `interlayer` between them counts in the depth and carries nothing.
    """
    top, stem = _stacked(Rectangle(main, width, flange), second, depth, web, interlayer)
    rigid = section_of([top, stem], _stacked_torsion(top, stem, _free_GI_t(top) + _free_GI_t(stem)))
    fasteners = Fasteners(top, stem, slip_modulus, spacing)
    return replace(rigid, bending=replace(rigid.bending, fasteners=fasteners))


def cross_laminated(
    main: Material, *, width: float, layers: Sequence[tuple[float, bool]]
) -> CrossSection:
    """Return a panel of glued layers, top first: each a thickness and whether it runs along."""
    cross = Material(0.0, main.G_R, None, "cross")
    bottoms = itertools.accumulate(thickness for thickness, _ in layers)
    pieces = centred(*(
        Rectangle(main if along else cross, width, thickness, z=thickness / 2 - bottom)
        for (thickness, along), bottom in zip(layers, bottoms, strict=True)
    ))  # fmt: skip
    section = section_of(pieces, Torsion(0.0))
    # It twists as an orthotropic rectangle, whose two shear moduli give the panel's α flat and
    # on edge. That is an isotropic one with its width scaled by the root of their ratio.
    assert section.other_bending
    if not section.other_bending.alpha:  # G is infinite, where a caller leaves shear out
        return replace(section, torsion=None)
    whole = Rectangle(main, width, sum(thickness for thickness, _ in layers))
    on_edge = replace(main, G=1.2 / (section.other_bending.alpha * whole.area))
    scale = math.sqrt(section.other_bending.alpha / section.bending.alpha)
    GI_t = _free_GI_t(Rectangle(on_edge, scale * width, whole.depth)) / scale
    EI_w = _own_EI_w(whole) * section.bending.EI / (main.E * whole.own_second_moment)
    return replace(section, torsion=Torsion(GI_t, EI_w))


def from_constants(
    main: Material,
    *,
    depth: float,
    area: float,
    second_moment: float,
    shear_area: float,
    width: float | None = None,
    other_second_moment: float | None = None,
    other_shear_area: float | None = None,
    torsion_constant: float | None = None,
    warping_constant: float = 0.0,
    shear_centre_y: float = 0.0,
    shear_centre_z: float = 0.0,
) -> CrossSection:
    """Return any shape in one material, with its outermost fibres at half the depth and width."""

    def bending(moment: float, A_s: float, size: float) -> BendingPlane:
        return BendingPlane(main.E * moment, 1 / (main.G * A_s), {main: size / 2})

    other = torsion = None
    if other_second_moment and width:
        other = bending(other_second_moment, other_shear_area or shear_area, width)
    if torsion_constant:
        GI_t, EI_w = main.G * torsion_constant, main.E * warping_constant
        torsion = Torsion(GI_t, EI_w, shear_centre_y, shear_centre_z)
    measured = bending(second_moment, shear_area, depth)
    return CrossSection(area, main.E * area, measured, other, torsion, (-depth / 2, depth / 2))
