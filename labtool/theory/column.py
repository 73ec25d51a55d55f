"""A bowed, shear-flexible column on one basis: its critical loads, factors and load curves."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, cast

from labtool.frozen import frozen
from labtool.theory.ends import PINNED, Ends
from labtool.theory.factor import code_bow, euler_load, instability_factor, with_shear
from labtool.theory.materials import Material
from labtool.theory.section import BendingPlane, CrossSection

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Load = TypeVar("Load", float, "NDArray[np.float64]")


@frozen
class Part:
    """One material of a column, with the load at which it fails."""

    name: str  # "main" or "web"
    E: float
    f_c: float
    A: float  # transformed area EA/E
    z: float  # outermost fibre
    c: float  # core distance i²/z
    a: float  # bow of the equivalent pinned column
    lambda_rel: float  # from P_e
    lambda_rel_G: float  # from P_e^G
    k_c: float
    k_c_G: float
    capacity: float  # the load at which its outermost fibre reaches f_c


@frozen
class Eigenmode:
    """The buckled shape of a member of varying section or force. Positions are from the foot."""

    x: tuple[float, ...]
    shape: tuple[float, ...]  # η, with largest ordinate 1
    amplitude: float  # the imperfection is amplitude·η
    governing_x: float
    settled: bool  # whether the search for the section that scales the imperfection did


@frozen
class Column:
    """A column, as `uniform_column` builds it. Factors and curves are those of its weakest part."""

    section: CrossSection
    length: float
    ends: Ends
    P_e: float
    P_e_G: float
    measured_bow: float | None = None
    # A varying member is its governing section, with the three fields below.
    force_share: float = 1.0  # the axial force there, over the load
    code_bows: tuple[float, float] | None = None  # without shear, and with it
    eigenmode: Eigenmode | None = None

    @property
    def buckling_length(self) -> float:
        return self.ends.mu * self.length

    @cached_property
    def bending(self) -> BendingPlane:
        return self.section.bending.over(self.buckling_length)

    @property
    def EA(self) -> float:
        return self.section.EA

    @property
    def EI(self) -> float:
        return self.bending.EI

    @property
    def alpha(self) -> float:
        return self.bending.alpha

    @property
    def radius_of_gyration(self) -> float:
        return math.sqrt(self.EI / self.EA)

    @property
    def slenderness(self) -> float:
        return self.buckling_length / self.radius_of_gyration

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The materials whose strength is known, the main one first."""
        fibres = self.bending.fibres.items()
        return tuple(
            self._part(material, material.f_c, z) for material, z in fibres if material.f_c
        )

    def _part(self, material: Material, f_c: float, z: float) -> Part:
        A, c = self.EA / material.E, self.EI / self.EA / z
        squash_load, rule = A * f_c / self.force_share, material.bow_rule
        bows = (self.measured_bow, self.measured_bow)
        if self.measured_bow is None and self.code_bows:
            bows = self.code_bows

        def buckling(critical_load: float, bow: float | None) -> tuple[float, float, float]:
            lambda_rel = math.sqrt(rule.gamma_M1 * squash_load / critical_load)
            a = c * code_bow(lambda_rel, rule) if bow is None else bow / self.ends.bow_ratio
            return lambda_rel, a, instability_factor(critical_load / squash_load, a / c)

        lambda_rel, _, k_c = buckling(self.P_e, bows[0])
        lambda_rel_G, a, k_c_G = buckling(self.P_e_G, bows[1])
        return Part(
            material.name, material.E, f_c, A, z, c, a,
            lambda_rel, lambda_rel_G, k_c, k_c_G, k_c_G * squash_load,
        )  # fmt: skip

    @cached_property
    def governing(self) -> Part:
        return min(self.parts, key=lambda part: part.capacity)

    @property
    def k_c(self) -> float:
        return self.governing.k_c

    @property
    def k_c_G(self) -> float:
        return self.governing.k_c_G

    @property
    def capacity(self) -> float:
        return self.governing.capacity

    def capacity_with(self, bow: float) -> float:
        """Return the capacity that another bow gives. It is quicker than making that column."""
        a = bow / self.ends.bow_ratio
        return min(
            instability_factor(self.P_e_G / squash_load, a / part.c) * squash_load
            for part in self.parts
            for squash_load in [part.A * part.f_c / self.force_share]
        )

    @property
    def F_k(self) -> float:
        """The share of k_c that is lost to shear."""
        return 1 - self.k_c_G / self.k_c

    @property
    def F_n(self) -> float:
        """The share by which ignoring shear overrates the column."""
        return self.k_c / self.k_c_G - 1

    @property
    def bow(self) -> float:
        """The bow where the deflection is measured: the measured one, else the code's."""
        if self.measured_bow is not None:
            return self.measured_bow
        return self.governing.a * self.ends.bow_ratio

    def with_test(self, *, P_e_G: float | None = None, bow: float | None = None) -> "Column":
        """Return this column with a test's critical load or bow, whose sign does not matter."""
        return replace(
            self,
            P_e_G=self.P_e_G if P_e_G is None else P_e_G,
            measured_bow=self.measured_bow if bow is None else abs(bow),
        )

    def with_code_bow(self) -> "Column":
        """Return this column with the code's bow in place of its own."""
        return replace(self, measured_bow=None)

    def _amplified(self, bow: float, P: Load) -> Load:
        if isinstance(P, float):  # a prediction need not wait for NumPy to be imported
            left = 1 - float(P) / self.P_e_G
            return math.inf if left <= 0 else bow / left
        import numpy as np

        margin = 1 - np.asarray(P, dtype=float) / self.P_e_G
        with np.errstate(divide="ignore", invalid="ignore"):
            total: Any = np.where(margin <= 0, np.inf, bow / margin)
        return cast(Load, total if total.ndim else float(total))

    def deflection(self, P: Load) -> Load:
        """Return y_max as a transducer zeroed before loading sees it; infinite from P_e^G on."""
        return self._amplified(self.bow, P) - self.bow

    def k(self, P: Load) -> Load:
        """Return the mean stress over the outer-fibre stress, where the moment is largest."""
        part = self.governing
        return 1 / (1 + self._amplified(part.a / part.c, P))

    def stress(self, P: Load, part: Part | None = None) -> Load:
        """Return the stress in the more compressed outer fibre, where the moment is largest."""
        part = part or self.governing
        return P * self.force_share / part.A * (1 + self._amplified(part.a / part.c, P))

    def lever(self, z: float) -> float:
        """Return the bending strain at `z` per unit of curvature: `z`, unless fasteners slip."""
        fasteners = self.section.bending.fasteners
        return fasteners.lever(z, self.buckling_length) if fasteners else z

    def strain(self, P: Load, z: float) -> Load:
        """Return the compressive strain `z` from the centroid, towards the concave side."""
        moment_arm = self._amplified(self.bow / self.ends.bow_ratio, P) * self.ends.gauge_share
        return P * self.force_share * (1 / self.EA + moment_arm * self.lever(z) / self.EI)


def uniform_column(
    section: CrossSection,
    length: float,
    ends: Ends = PINNED,
    *,
    bow: float | None = None,
    n: float = 1,
) -> Column:
    """Return a column of one section under an end load. Without `bow` it has the code's."""
    bending = section.bending.over(ends.mu * length)
    P_e = euler_load(bending.EI, ends.mu * length)
    return Column(section, length, ends, P_e, with_shear(P_e, bending.alpha, n), bow)
