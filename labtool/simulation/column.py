"""A virtual column: what sensors on it read under any load history. No I/O."""

import numpy as np

from labtool.config.rig import Simulation
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.simulation.inelastic import BREAKING_STRESS, InelasticColumn
from labtool.simulation.jack import TO_FRACTURE
from labtool.specimen.model import Specimen
from labtool.units import Kind

# Standard deviations of one reading. The load's is a share of the breaking load.
_LOAD_NOISE = 4e-4
_DEFLECTION_NOISE = 0.004
_STRAIN_NOISE = 1.5e-6
# The ends bed in for good over the first few per cent of the load.
_SEATING_MM = 0.15
_SEATING_LOAD = 0.02


@frozen(eq=False)
class Readings:
    """Load in N, deflection in mm, and the strain of both faces with tension positive."""

    load: Array
    deflection: Array
    concave_strain: Array
    convex_strain: Array


class VirtualColumn:
    """A column with exactly the specimen's measured properties.

    Without `effects` it is elastic until it breaks, and its rig is ideal.
    """

    strokes = TO_FRACTURE

    def __init__(
        self, specimen: Specimen, seed: int = 0, effects: Simulation | None = None
    ) -> None:
        self._column = specimen.column("measured")
        self._noise = np.random.default_rng(seed)
        self.effects = effects or Simulation()
        # Whether its state depends on its past.
        self.remembers = any(
            (self.effects.creep, self.effects.friction_arm, self.effects.softening_from)
        )
        self.P_e_G = self._column.P_e_G
        self.breaking_load = self._find_breaking_load()

    def _find_breaking_load(self) -> float:
        """Return the load that breaks the column if it is applied at once. Creep can lower it."""
        # A perfectly straight column is never bent to f_c, so the search ends short of P_e^G.
        loads = np.linspace(0, 0.995 * self.P_e_G, 20_001)
        if self.effects.friction_arm or self.effects.softening_from:
            broken = self.departures(np.zeros(len(loads)), loads)[:, -1]
            return float(loads[broken == 0][-1])
        shares = self._column.stress(loads) / self._column.governing.f_c
        return float(np.interp(BREAKING_STRESS, shares, loads))

    def truth(self) -> dict[str, tuple[float, Kind | None]]:
        """Return what a perfect evaluation would find, by name."""
        return {"P_e^G": (self.P_e_G, Kind.FORCE)}

    def unloaded(self) -> InelasticColumn:
        """Return the column as it is before any load, to be followed step by step."""
        return InelasticColumn(self._column, self.effects)

    def departures(self, time: Array, load: Array) -> Array:
        """Return a row with the fields of `Departure` for each moment of a load history."""
        seconds = np.diff(time, prepend=time[0])
        return np.array(list(map(self.unloaded().step, seconds.tolist(), load.tolist())))

    def readings(
        self, load: Array, highest_load: Array | None = None, departures: Array | None = None
    ) -> Readings:
        """Return the readings while the jack asks for `load`, having reached `highest_load`.

        Without `departures` the column is elastic. The load does not lag here.
        """
        column, effects = self._column, self.effects
        if highest_load is None:
            highest_load = np.maximum.accumulate(load)
        arm, mean_strain, _, failed = np.zeros((4, 1)) if departures is None else departures.T
        broken = (highest_load >= self.breaking_load) | (failed > 0.5)
        kinked = 1.25 * column.deflection(self.breaking_load)
        kinked_further = kinked + np.maximum(arm, 0) * column.ends.bow_ratio
        arm, mean_strain = arm * ~broken, mean_strain * ~broken
        asked = np.minimum(load, self.breaking_load)
        # What is left of a broken column is a hinge that carries little.
        carried = np.where(broken, 0.15 * asked, asked)
        bent = column.deflection(carried) + arm * column.ends.bow_ratio
        seating = _SEATING_MM * -np.expm1(-highest_load / (_SEATING_LOAD * self.breaking_load))
        frame = (effects.frame_movement or 0.0) * carried / column.capacity
        curvature = arm * self.P_e_G * column.force_share * column.ends.gauge_share / column.EI
        mismatch = (effects.gauge_mismatch or 0.0) / 2
        low_face, high_face = sorted(column.section.faces)

        def strain(z: float) -> Array:
            added: Array = mean_strain + curvature * column.lever(z)
            return -(column.strain(carried, z) + added)

        def noisy(values: Array, deviation: float) -> Array:
            return values + self._noise.normal(0, deviation, len(values))

        return Readings(
            noisy(carried, _LOAD_NOISE * self.breaking_load),
            noisy(np.where(broken, kinked_further, bent) + seating + frame, _DEFLECTION_NOISE),
            noisy((1 + mismatch) * strain(high_face), _STRAIN_NOISE),
            noisy((1 - mismatch) * strain(low_face), _STRAIN_NOISE),
        )

    def measurements(self, time: Array, load: Array) -> Measurements:
        """Return a whole load history as the table that a recording of it would yield."""
        departures = self.departures(time, load) if self.remembers else None
        readings = self.readings(load, departures=departures)
        late_load = readings.load
        if lag := self.effects.lag:
            late_load = np.interp(time - lag, time, late_load)
        channels = (
            Channel("time", Role.TIME, "s", time),
            Channel("load", Role.LOAD, "N", late_load),
            Channel("deflection", Role.DEFLECTION, "mm", readings.deflection),
            Channel("strain_front", Role.STRAIN, "mm/mm", readings.concave_strain),
            Channel("strain_back", Role.STRAIN, "mm/mm", readings.convex_strain),
        )
        return Measurements("simulated column", channels, simulated=True)
