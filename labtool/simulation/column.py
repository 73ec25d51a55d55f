"""A virtual column: what sensors on it read under any load history. No I/O."""

from dataclasses import dataclass

import numpy as np

from labtool.measurements import Array, Channel, Measurements, Role
from labtool.specimen.model import Specimen

# Standard deviations of one reading. The load's is a share of the breaking load.
_LOAD_NOISE = 4e-4
_DEFLECTION_NOISE = 0.004
_STRAIN_NOISE = 1.5e-6
# The ends bed in for good over the first few per cent of the load.
_SEATING_MM = 0.15
_SEATING_LOAD = 0.02
# Timber bent as well as compressed breaks somewhat after its outer fibre reaches f_c.
_BREAKING_STRESS = 1.08


@dataclass(frozen=True, eq=False)
class Readings:
    """Load in N, deflection in mm, and the strain of both faces with tension positive."""

    load: Array
    deflection: Array
    concave_strain: Array
    convex_strain: Array


class VirtualColumn:
    """Has exactly the specimen's measured properties, and stays elastic until it breaks."""

    def __init__(self, specimen: Specimen, seed: int = 0) -> None:
        self._column = specimen.column("measured")
        self._noise = np.random.default_rng(seed)
        self.P_e_G = self._column.P_e_G
        self.breaking_load = self._find_breaking_load()

    def _find_breaking_load(self) -> float:
        # A perfectly straight column is never bent to f_c, so the search ends short of P_e^G.
        loads = np.linspace(0, 0.995 * self.P_e_G, 20_001)
        shares = self._column.stress(loads) / self._column.governing.f_c
        return float(np.interp(_BREAKING_STRESS, shares, loads))

    def readings(self, load: Array, highest_load: Array | None = None) -> Readings:
        """What the sensors read while the jack asks for `load`, having reached `highest_load`."""
        if highest_load is None:
            highest_load = np.maximum.accumulate(load)
        broken = highest_load >= self.breaking_load
        asked = np.minimum(load, self.breaking_load)
        # What is left of a broken column is a hinge that carries little.
        carried = np.where(broken, 0.15 * asked, asked)
        kinked = 1.25 * self._column.deflection(self.breaking_load)
        seating = _SEATING_MM * -np.expm1(-highest_load / (_SEATING_LOAD * self.breaking_load))
        deflection = np.where(broken, kinked, self._column.deflection(carried)) + seating
        low_face, high_face = sorted(self._column.section.faces)

        def noisy(values: Array, deviation: float) -> Array:
            return values + self._noise.normal(0, deviation, len(values))

        return Readings(
            noisy(carried, _LOAD_NOISE * self.breaking_load),
            noisy(deflection, _DEFLECTION_NOISE),
            noisy(-self._column.strain(carried, high_face), _STRAIN_NOISE),
            noisy(-self._column.strain(carried, low_face), _STRAIN_NOISE),
        )

    def measurements(self, time: Array, load: Array) -> Measurements:
        """A whole load history as the table that a recording of it would yield."""
        readings = self.readings(load)
        channels = (
            Channel("time", Role.TIME, "s", time),
            Channel("load", Role.LOAD, "N", readings.load),
            Channel("deflection", Role.DEFLECTION, "mm", readings.deflection),
            Channel("strain_front", Role.STRAIN, "mm/mm", readings.concave_strain),
            Channel("strain_back", Role.STRAIN, "mm/mm", readings.convex_strain),
        )
        return Measurements("simulated column", channels, simulated=True)
