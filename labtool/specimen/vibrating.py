"""A specimen as a beam that vibrates."""

import math
from dataclasses import replace

from labtool.frozen import frozen
from labtool.specimen.model import Specimen
from labtool.specimen.setups import VibrationSetup
from labtool.theory.ends import Supports
from labtool.theory.materials import Family, Material
from labtool.theory.vibration import VibratingBeam

# Sound runs along timber, steel and aluminium at much the same speed, so the density suggests E.
_SPEED_OF_SOUND = 5e6  # mm/s
_USUAL_DENSITY = {Family.STEEL: 7850, Family.ALUMINIUM: 2700}  # kg/m³
_HEAVIEST_TIMBER = 1400  # kg/m³
_E_OVER_G_OF_TIMBER, _E_OVER_G_OF_METAL = 16.0, 2.6


@frozen
class StatedBeam:
    """The beam with its stated material. A usual value stands in for a missing E or G."""

    beam: VibratingBeam
    E: float | None  # as stated
    G: float | None
    ratio: float  # the beam's E/G
    modulus: float | None  # the beam's E, if its EI is in proportion to that alone
    shear_modulus: float | None  # likewise its G and 1/α


def likely_beam(specimen: Specimen) -> StatedBeam:
    """Return the specimen as a beam, with a usual density if it has not been weighed."""
    stated = stated_beam(specimen, _USUAL_DENSITY.get(specimen.material.likely_family, 450))
    assert stated
    return stated


def stated_beam(specimen: Specimen, density: float | None = None) -> StatedBeam | None:
    """Return the specimen as a beam, or None if neither it nor `density` gives the mass."""
    weighed = specimen.mass and specimen.mass / (specimen.volume * 1e-9)
    density = weighed or specimen.density or density
    if not density:
        return None
    E, G, web = specimen.material.value("E"), specimen.material.value("G"), None
    if specimen.material_problem():
        modulus = E or density * 1e-12 * _SPEED_OF_SOUND**2
        usual = _E_OVER_G_OF_METAL if density > _HEAVIEST_TIMBER else _E_OVER_G_OF_TIMBER
        main = Material(modulus, G or modulus / usual, None)
    else:
        main, web = specimen.materials()
    setup, section = specimen.setup(VibrationSetup), specimen.section.build(main, web)
    length = setup.span or specimen.length
    bending, radius = section.bending.over(length), math.sqrt(section.bending.EI / section.EA)
    mass = density * 1e-12 * specimen.section.gross_area
    supports = setup.supports or Supports.PINNED
    beam = VibratingBeam(length, bending.EI, bending.alpha, mass, radius, supports)
    is_plain = not (specimen.web_material or section.bending.fasteners)
    stiffer = specimen.section.build(replace(main, G=2 * main.G), web).bending
    has_one_G = is_plain and math.isclose(2 * stiffer.alpha, bending.alpha, rel_tol=1e-3)
    own = (main.E if is_plain else None, main.G if has_one_G else None)
    return StatedBeam(beam, E, G, main.E / main.G, *own)
