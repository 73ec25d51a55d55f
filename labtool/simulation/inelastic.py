"""What creep, friction in the pins and softening add to an elastic column's response.

The column keeps the shape of its first mode. With r = P/P_e^G, its equivalent pinned column stands
w = (a + crept + yielded - r·f)/(1 - r) off the line of the load, where f is the arm that friction
holds. These depend on the past, so the column is followed step by step.
"""

import math
from typing import NamedTuple

from labtool.config.rig import Simulation
from labtool.theory.column import Column

# Timber bent as well as compressed breaks somewhat after its outer fibre reaches f_c.
BREAKING_STRESS = 1.08
# Creep is quicker than timber's, so that it shows in a test of half a minute.
CREEP_SECONDS = 10.0
# The lasting strain of the compressed face at f_c, over f_c/E. It grows as a parabola.
_LASTING_STRAIN = 0.1


class Departure(NamedTuple):
    """How far the column is from the elastic one under the same load."""

    arm: float = 0.0  # added to w, in mm
    strain: float = 0.0  # added to the mean compressive strain
    stress: float = 0.0  # of the outer fibre, in all
    broken: bool = False


class InelasticColumn:
    """A simulated column that remembers how it has crept, stuck and yielded."""

    def __init__(self, column: Column, effects: Simulation) -> None:
        self._column, self._part, self._effects = column, column.governing, effects
        has_pins = "pinned" in column.ends.name
        # Equal end moments act like a bow 4/π times their arm.
        self._friction = 4 / math.pi * (effects.friction_arm or 0.0) * has_pins
        self._w = self._part.a
        self._crept = self._crept_strain = self._lasting = 0.0
        # The bow that a unit of lasting strain in one face leaves.
        self._kink = column.EI / (column.P_e_G * column.force_share) / (2 * self._part.z)
        self._last = Departure()

    def step(self, seconds: float, load: float) -> Departure:
        """Return the state after `seconds` more, at the end of which the load is `load`."""
        column, part = self._column, self._part
        r = load / column.P_e_G
        if self._last.broken or r >= 1:
            return self._break()
        bow = part.a + self._crept
        # The pins hold the column where it is, for as long as their friction suffices.
        needed = (bow + self._kink * self._lasting - (1 - r) * self._w) / r if r > 0 else 0.0
        held = min(max(needed, -self._friction), self._friction)
        w = (bow - r * held) / (1 - r)
        mean_stress = load * column.force_share / part.A
        growth = self._kink / (1 - r)
        lasting = self._yielding(mean_stress * (1 + (w - held) / part.c), mean_stress * growth)
        if lasting is None:
            return self._break()
        self._lasting = max(self._lasting, lasting)
        self._w = w + growth * self._lasting
        stress = mean_stress * (1 + abs(self._w - held) / part.c)

        creep, passed = self._effects.creep or 0.0, -math.expm1(-seconds / CREEP_SECONDS)
        self._crept += passed * (creep * r * (self._w - held) - self._crept)
        self._crept_strain += passed * (creep * mean_stress / part.E - self._crept_strain)
        self._last = Departure(
            self._w - part.a / (1 - r),
            self._crept_strain + self._lasting / 2,
            stress,
            stress >= BREAKING_STRESS * part.f_c,
        )
        return self._last

    def _yielding(self, stress: float, added_moment: float) -> float | None:
        """Return the lasting strain, or None if no equilibrium is left.

        `stress` is that without any. A unit of it bends the column further, which adds
        `added_moment` over the core distance to the stress.
        """
        part, share = self._part, self._effects.softening_from
        if share is None or (excess := stress - share * part.f_c) <= 0:
            return 0.0
        curve = _LASTING_STRAIN * part.f_c / part.E / ((1 - share) * part.f_c) ** 2
        discriminant = 1 - 4 * added_moment / part.c * curve * excess
        if discriminant < 0:
            return None
        return curve * (2 * excess / (1 + math.sqrt(discriminant))) ** 2

    def _break(self) -> Departure:
        self._last = self._last._replace(broken=True)
        return self._last
