"""Natural frequencies of a uniform beam in bending, with shear and rotary inertia."""

import functools
import math
from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from labtool.frozen import frozen
from labtool.theory.ends import Supports

MODES = 6  # how many are worked out; beyond them a beam is no longer slender beside its waves
_TERMS = 22  # of each polynomial, which gives those modes to six digits
_RIGID = 1e-9  # a shear flexibility or rotary inertia this small, without dimension, is none


@functools.cache
def _derivative() -> NDArray[np.float64]:
    """Return d/dx as a matrix on the orthonormal Legendre polynomials of 0 ≤ x ≤ 1."""
    norms = np.sqrt(2 * np.arange(_TERMS) + 1)
    slopes = np.vstack([legendre.legder(np.eye(_TERMS), scl=2), np.zeros(_TERMS)])
    return np.asarray(slopes * norms / norms[:, None], dtype=float)


def _pinned(shear: float, rotary: float) -> NDArray[np.float64]:
    """Return m·ω²·L⁴/EI of each mode: the smaller root of the frequency equation."""
    k2 = (math.pi * np.arange(1, MODES + 1)) ** 2
    middle = 1 + (shear + rotary) * k2
    return np.asarray(2 * k2**2 / (middle + np.sqrt(middle**2 - 4 * shear * rotary * k2**2)))


def _free(shear: float, rotary: float) -> NDArray[np.float64]:
    """Return the same for free ends, by Ritz's method on the deflection and the rotation."""
    slope, one = _derivative(), np.eye(_TERMS)
    turn, slide = 1 / math.sqrt(max(rotary, _RIGID)), 1 / math.sqrt(max(shear, _RIGID))
    strains = np.block([[0 * one, turn * slope], [slide * slope, -slide * turn * one]])
    # The two smallest are the beam's movements as a rigid body.
    return np.asarray(np.linalg.svd(strains, compute_uv=False)[::-1][2 : 2 + MODES] ** 2)


@frozen
class VibratingBeam:
    """A beam whose `mass` per length is in t/mm, and whose radius of gyration is `radius`."""

    length: float
    EI: float
    alpha: float
    mass: float
    radius: float
    supports: Supports

    def stiffened(self, bending: float, shear: float) -> "VibratingBeam":
        """Return the beam with these factors on its stiffness in bending and in shear."""
        return replace(self, EI=self.EI * bending, alpha=self.alpha / shear)

    def frequencies(self) -> NDArray[np.float64]:
        """Return the first natural frequencies under no axial load, in Hz."""
        solve = _pinned if self.supports is Supports.PINNED else _free
        roots = solve(self.EI * self.alpha / self.length**2, (self.radius / self.length) ** 2)
        return np.asarray(np.sqrt(roots * self.EI / self.mass) / (2 * math.pi * self.length**2))

    @property
    def P_e_G(self) -> float:
        """The critical load of the same member on pins."""
        return 1 / (self.length**2 / (math.pi**2 * self.EI) + self.alpha)

    def softening(self) -> NDArray[np.float64]:
        """Return how far each mode's f² falls for every N of compression. Free ends carry none."""
        numbers = np.arange(1, MODES + 1) * (self.supports is Supports.PINNED)
        return np.asarray(numbers**2 / (4 * self.mass * self.length**2))
