"""A rig made ready to measure: its drivers and its calibration, checked against each other."""

from pathlib import Path

from drivers.base import Driver
from labtool.config.instruments import check_drivers
from labtool.config.rig import Rig, load_rig
from labtool.frozen import frozen
from labtool.phrases import phrase
from labtool.recording.calibration import Calibration
from labtool.recording.manifest import RawUnits


@frozen
class Bench:
    """A rig with its unopened drivers and its calibration."""

    rig: Rig
    drivers: dict[str, Driver]
    raw_units: RawUnits
    calibration: Calibration


def set_up(rig: Rig, origin: str = phrase("the rig")) -> Bench:
    """Make the drivers and calibration, with no I/O. Raise LabtoolError if they cannot work."""
    drivers = check_drivers(rig, origin)
    raw_units = {
        name: {n: unit for n in rig.inputs_of(name) if (unit := driver.raw_unit(n))}
        for name, driver in drivers.items()
    }
    return Bench(rig, drivers, raw_units, Calibration(rig, raw_units, origin))


def load_checked_rig(path: Path) -> Rig:
    """Read a rig file, and check the drivers' keys and the raw units as well."""
    return set_up(load_rig(path), str(path)).rig
