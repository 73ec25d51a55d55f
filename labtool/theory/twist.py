"""Torsional and flexural-torsional buckling."""

import math
from collections.abc import Callable

from labtool.theory.ends import FIXED_PINNED_ROOT
from labtool.theory.numerics import integral, threshold
from labtool.theory.section import CrossSection

Curve = Callable[[float], float]

# Each buckled shape is sin(k·x + phase) + offset + slope·x, for x from 0 at the foot to 1.
_SHAPES = {
    "pinned-pinned": (math.pi, 0.0, 0.0, 0.0),
    "pinned-fixed": (FIXED_PINNED_ROOT, 0.0, 0.0, -math.sin(FIXED_PINNED_ROOT)),
    "pinned-guided": (math.pi / 2, 0.0, 0.0, 0.0),
    "fixed-fixed": (2 * math.pi, -math.pi / 2, 1.0, 0.0),
    "fixed-guided": (math.pi, -math.pi / 2, 1.0, 0.0),
    "fixed-free": (math.pi / 2, -math.pi / 2, 1.0, 0.0),
}


def _shape_and_curvature(ends: str) -> tuple[Curve, Curve]:
    if ends not in _SHAPES:
        shape, curvature = _shape_and_curvature("-".join(reversed(ends.split("-"))))
        return (lambda x: shape(1 - x)), (lambda x: curvature(1 - x))
    k, phase, offset, slope = _SHAPES[ends]
    return (
        lambda x: math.sin(k * x + phase) + offset + slope * x,
        lambda x: -(k**2) * math.sin(k * x + phase),
    )


def coupling_factor(bending_ends: str, twist_ends: str) -> float:
    """Return α = (∫ψ''χ/∫χ''χ)·(∫χ''ψ/∫ψ''ψ) for the shapes χ in bending and ψ in twist."""

    def product(first: Curve, second: Curve) -> float:
        return integral(lambda x: first(x) * second(x), 0, 1)

    chi, chi_2 = _shape_and_curvature(bending_ends)
    psi, psi_2 = _shape_and_curvature(twist_ends)
    alpha = product(psi_2, chi) / product(chi_2, chi) * product(chi_2, psi) / product(psi_2, psi)
    # Orthogonal shapes must give zero, not a rounding error of either sign.
    return round(alpha, 9) + 0.0


def _polar_radius_squared(section: CrossSection) -> float:
    assert section.torsion and section.other_bending
    EI_p = section.bending.EI + section.other_bending.EI
    return EI_p / section.EA + section.torsion.y_s**2 + section.torsion.z_s**2


def torsional_load(section: CrossSection, twist_length: float) -> float:
    """Return N_T, the critical load of pure twist about the shear centre."""
    assert section.torsion
    warping = math.pi**2 * section.torsion.EI_w / twist_length**2
    return (section.torsion.GI_t + warping) / _polar_radius_squared(section)


def twist_load(
    section: CrossSection,
    N_T: float,
    N_y: float,
    N_z: float,
    alpha_yw: float = 1,
    alpha_zw: float = 1,
) -> float:
    """Return the least critical load of a mode that twists. Factors must not be negative.

    N_y is the flexural load in the measured direction and N_z the one across it. A direction
    that is not coupled with twist keeps its own load, which this result ignores.
    """
    assert section.torsion
    i_s2 = _polar_radius_squared(section)
    offsets = ((alpha_yw * section.torsion.y_s**2, N_y), (alpha_zw * section.torsion.z_s**2, N_z))
    coupled = [(offset, load) for offset, load in offsets if offset > 0]

    def buckled(N: float) -> bool:
        # The cubic, divided by (N_y − N)·(N_z − N), falls steadily below the least of the loads.
        return (N_T - N) * i_s2 <= sum(offset * N**2 / (load - N) for offset, load in coupled)

    return threshold(buckled, 0, min([N_T, *(load for _, load in coupled)]))
