"""Drivers by name: the built-in ones, and other packages' through entry points."""

from importlib.metadata import EntryPoint, entry_points

from drivers.base import Driver, DriverError

ENTRY_POINT_GROUP = "labtool.drivers"

BUILT_IN = {
    "text-stream": "drivers.text.stream:TextStream",
    "keysight-daq": "drivers.keysight.driver:KeysightDaq",
    "gsv8": "drivers.gsv.driver:Gsv8",
    "spider8": "drivers.spider8.driver:Spider8",
    "modbus": "drivers.modbus.driver:Modbus",
    "labjack": "drivers.labjack.driver:LabJack",
    "clipx": "drivers.clipx:ClipX",
    "nidaqmx": "drivers.ni.driver:NiDaqmx",
    "polled-text": "drivers.text.polled:PolledText",
    "replay": "drivers.replay:Replay",
}


def driver_names() -> list[str]:
    """Return the names that a rig file may give as its `driver`."""
    others = {entry.name for entry in entry_points(group=ENTRY_POINT_GROUP)}
    return [*BUILT_IN, *sorted(others - set(BUILT_IN))]


def _entry(name: str) -> EntryPoint:
    if name in BUILT_IN:
        return EntryPoint(name, BUILT_IN[name], ENTRY_POINT_GROUP)
    for entry in entry_points(group=ENTRY_POINT_GROUP, name=name):
        return entry
    raise DriverError(f"unknown driver {name!r}; use {', '.join(driver_names())}")


def driver_class(name: str) -> type[Driver]:
    """Import the driver called `name`. Another package cannot replace a built-in one."""
    entry = _entry(name)
    try:
        found = entry.load()
    except Exception as error:
        raise DriverError(f"driver {name!r} ({entry.value}) cannot be loaded: {error!r}") from error
    if not (isinstance(found, type) and issubclass(found, Driver)):
        raise DriverError(f"driver {name!r} ({entry.value}) is not a drivers.base.Driver")
    return found
