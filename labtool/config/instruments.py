"""Makes drivers from a rig's instrument tables. A recording is read without this module."""

from typing import Any

from drivers.base import Driver, DriverError
from drivers.registry import BUILT_IN, driver_class, driver_names
from labtool.config.model import known_name, spelt_keys
from labtool.config.refusals import SettingError, checking
from labtool.config.rig import InstrumentSetup, Rig
from labtool.phrases import N_


def spelt_as_its_driver(setup: InstrumentSetup) -> tuple[str, dict[str, Any]]:
    """Return the driver's name and the other keys, whatever letter case the file gave them."""
    # Listing other packages' drivers reads the metadata of all that are installed.
    names = BUILT_IN if setup.driver in BUILT_IN else driver_names()
    driver = known_name(setup.driver, names, N_("driver"))
    return driver, spelt_keys(setup.settings, driver_class(driver).settings_model)


def _make_driver(rig: Rig, name: str, origin: str) -> Driver:
    with checking(origin, "instruments", name):
        try:
            driver, keys = spelt_as_its_driver(rig.instruments[name])
            kind = driver_class(driver)
            return kind(kind.settings_model.model_validate(keys), rig.inputs_of(name))
        except DriverError as error:
            raise SettingError(str(error)) from None


def check_drivers(rig: Rig, origin: str) -> dict[str, Driver]:
    """Return the unopened driver of each instrument in use. `origin` names the rig in messages."""
    return {name: _make_driver(rig, name, origin) for name in rig.used_instruments}
