"""The simulated rig: a virtual column wired to emulators that the real drivers connect to."""

from contextlib import ExitStack
from typing import Self

import numpy as np

from drivers.base import host_clock
from drivers.emulators.keysight import KeysightEmulator
from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.config.examples import examples_folder
from labtool.config.rig import Rig, Simulation
from labtool.config.toml_file import read_toml
from labtool.errors import LabtoolError
from labtool.measurements import Array
from labtool.simulation.column import VirtualColumn
from labtool.simulation.jack import Jack
from labtool.simulation.mounted import MountedColumn
from labtool.specimen.model import Specimen

# The hardware that configs/rigs/simulated.toml describes. It is stated again here, and not read
# from that file, so that a fault in the sensor equations shows up as a wrong result.
_LOAD_CELL_MV_PER_V_PER_N = 2 / 200e3
_LVDT_V_PER_MM = 0.1
_GAUGE_FACTOR = 2.1
_SUPPLY_V = 5.0
# No sensor reads zero unloaded.
_LOAD_CELL_OFFSET_MV_PER_V = 0.012
_LVDT_OFFSET_V = -0.84
_BRIDGE_OFFSETS = (1.1e-4, -0.7e-4)


def _quarter_bridge_volts(strain: Array, offset: float) -> Array:
    gauge = 1 + _GAUGE_FACTOR * strain
    return _SUPPLY_V * (gauge / (gauge + 1) - 0.5 + offset)


class SimulatedRig:
    """A context manager. Inside it, `rig` can be acquired from and `jack` loads the column."""

    rig: Rig

    def __init__(
        self,
        specimen: Specimen,
        *,
        seed: int = 0,
        speed: float = 1.0,
        effects: Simulation | None = None,
    ) -> None:
        if specimen.kind.simulation is None:
            raise LabtoolError(f"The simulated rig cannot run a {specimen.test} test.")
        self.column: VirtualColumn = specimen.kind.load("simulation")(specimen, seed, effects)
        self.jack = Jack(self.column.breaking_load, host_clock, speed)
        self._mounted = MountedColumn(self.column, self.jack)
        self.amplifier = LoopbackServer(TextStreamEmulator(self._amplifier_inputs, rate=100))
        self.scanner = LoopbackServer(
            KeysightEmulator(self._scanner_inputs, channels=(101, 102, 103), clock_error_ppm=40)
        )
        self._servers = ExitStack()

    def __enter__(self) -> Self:
        path = examples_folder() / "rigs" / "simulated.toml"
        rig = read_toml(path)
        with ExitStack() as servers:
            instruments = rig["instruments"]
            instruments["amplifier"]["port"] = servers.enter_context(self.amplifier).serial_url
            instruments["scanner"]["resource"] = servers.enter_context(self.scanner).visa_resource
            self.rig = Rig.from_mapping(rig, str(path))
            self._servers = servers.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._servers.close()

    def _amplifier_inputs(self, times: Array) -> Array:
        readings = self._mounted.readings(times)
        load_cell = readings.load * _LOAD_CELL_MV_PER_V_PER_N + _LOAD_CELL_OFFSET_MV_PER_V
        return np.column_stack([load_cell, readings.deflection * _LVDT_V_PER_MM + _LVDT_OFFSET_V])

    def _scanner_inputs(self, times: Array) -> Array:
        readings = self._mounted.readings(times)
        strains = (readings.concave_strain, readings.convex_strain)
        bridges = map(_quarter_bridge_volts, strains, _BRIDGE_OFFSETS)
        return np.column_stack([*bridges, np.full(len(times), _SUPPLY_V)])
