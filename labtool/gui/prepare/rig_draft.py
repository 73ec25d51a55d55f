"""A rig file while it is being edited."""

import contextlib
import copy
import functools
import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from drivers.base import Driver, DriverError, Settings
from drivers.registry import driver_class, driver_names
from labtool.acquisition.bench import set_up
from labtool.config import library
from labtool.config.model import entry, meant
from labtool.config.refusals import Place, SettingError
from labtool.config.rig import (
    CHANNEL_ROLES,
    GAUGE_ROLES,
    ChannelSetup,
    InstrumentSetup,
    Rig,
    rig_from,
)
from labtool.config.sensors import ExcitedSensor, Sensor
from labtool.errors import LabtoolError
from labtool.gui.forms.draft import Draft, DraftWords, unused_among
from labtool.gui.forms.entries import split_amount
from labtool.gui.forms.fields import Field, Sort, fields_of
from labtool.gui.forms.offered_units import units_of
from labtool.gui.forms.wording import HINT, translated
from labtool.gui.prepare.sensor_fields import RAW_UNITS, sensor_fields
from labtool.measurements import Role
from labtool.present.calibration import sensor_text
from labtool.present.language import ENGLISH, using
from labtool.present.words import N_, tr

INSTRUMENTS, CHANNELS = "instruments", "channels"
ADDRESSES = ("port", "resource", "host")


class RigDraft(Draft[Rig]):
    """A rig's keys. The fields of an instrument or a sensor follow from its driver or type."""

    name = "rig"
    words = DraftWords(
        N_("Rig"),
        N_("The rig has changes that are not saved."),
        N_("{path}: this is not a rig file"),
        N_("Open a rig"),
        N_("Save the rig"),
    )
    model = Rig

    def __init__(self) -> None:
        self.ports: tuple[tuple[str, str], ...] = ()  # each device, and how a list shows it
        super().__init__()

    @functools.cached_property
    def _drivers(self) -> list[str]:
        return driver_names()

    def build(self, origin: Path) -> Rig:
        return set_up(rig_from(self.data, origin), str(origin)).rig

    def file_keys(self) -> list[Place]:
        return [(INSTRUMENTS, name, "recording") for name in self.names(INSTRUMENTS)]

    def blank(self) -> dict[str, Any]:
        return {CHANNELS: {}}

    def stays_when_empty(self, place: Place) -> bool:
        is_entry = place[0] in (INSTRUMENTS, CHANNELS) and len(place) == 2
        return is_entry or place == (CHANNELS,) or super().stays_when_empty(place)

    def take(self, data: dict[str, Any], path: Path | None) -> None:
        with contextlib.suppress(SettingError):
            data = library.with_library(data)
        super().take(data, path)

    def explains(self, place: Place) -> bool:
        if place[0] == CHANNELS:
            return place[2:] == ("input",) and bool(self._input_hint(place[:2]))
        return len(place) != 5 or place[-1] == "physical_channel"

    def _input_hint(self, channel: Place) -> str:
        return (self._driver((INSTRUMENTS, self.instrument_of(channel))) or Driver).input_hint

    def is_faulty(self, place: Place) -> bool:
        """Return whether the instrument or channel at `place` has a refused or missing key."""
        return any(problem.place[:2] == place for problem in self.problems)

    def add_instrument(self) -> Place:
        """Add an instrument under a free name, and return its place."""
        place = (INSTRUMENTS, self.unused_name(INSTRUMENTS, "instrument"))
        self.set(place, {"driver": self._drivers[0]})
        return place

    def add_channel(self) -> Place:
        """Add a channel on a free input of the last instrument, in the first role still lacking."""
        roles = [self.role((CHANNELS, name)) for name in self.names(CHANNELS)]
        role = next((r for r in (Role.LOAD, Role.DEFLECTION) if r not in roles), Role.STRAIN)
        source: dict[str, Any] = {"manual": True}
        if instruments := self.names(INSTRUMENTS):
            used = self._inputs_of(instruments[-1])
            free = next(n for n in self._all_inputs(instruments[-1]) if n not in used)
            source = {"instrument": instruments[-1], "input": free}
        place = (CHANNELS, self.unused_name(CHANNELS, role.value))
        self.set(place, {**source, "role": role.value})
        return place

    def rename(self, place: Place, name: str) -> Place:
        """Rename an instrument, with its channels' references to it, or a channel.

        Return the new place. Raises ValueError for a name that is empty or taken.
        """
        group, old = str(place[0]), str(place[1])
        self.rename_table(group, old, name)
        for channel in self._channels_of(old) if group == INSTRUMENTS else ():
            self.set((*channel, "instrument"), name)
        return group, name

    def for_calibrating(self, name: str) -> Rig:
        """Return a rig of this one channel, without the keys that need it to be calibrated."""
        channel = self.table((CHANNELS, name))
        if self.get((CHANNELS, name, "manual")):
            raise SettingError(tr("a channel that is read by eye has no signal to calibrate"))
        keys = ("instrument", "input", "unit", "invert", "sensor")
        kept = {key: value for key, value in channel.items() if meant(key, keys)}
        # An instrument that no channel reads is never opened.
        whole = {key: self.get((key,)) for key in ("simulated", "zero_time", INSTRUMENTS)}
        data = {key: value for key, value in whole.items() if value} | {CHANNELS: {name: kept}}
        alone, sensor = RigDraft(), (CHANNELS, name, "sensor")
        alone.folder = self.folder
        alone.take(copy.deepcopy(data), None)
        if alone.value is None and alone.get(sensor):
            # The curve is about to be replaced, so an unfinished one need not stand in the way.
            reach = alone.get((*sensor, "range")) or alone.get((*sensor, "capacity"))
            unit = split_amount(reach)[1] or "counts"
            alone.keep_only(sensor, ExcitedSensor.model_fields)
            stand_in = {"type": "polynomial", "unit": unit, "coefficients": [0, 1], "range": reach}
            for key, value in stand_in.items():
                alone.set((*sensor, key), value)
        if alone.value is None:
            raise alone.problems[0]
        return alone.value

    def calibrated(self, name: str, channel: ChannelSetup, raw_unit: str | None = None) -> None:
        """Take over the sensor of `channel`. Its curve holds the sign, so `invert` goes.

        If the library refuses it, the sensor becomes the rig's own, and LabtoolError is raised.
        """
        from labtool.workflows.calibrate import update_library

        for key in ("invert", "library"):
            self._put((CHANNELS, name, key), None)
        self.set((CHANNELS, name, "sensor"), channel.sensor.to_mapping())
        if stored := update_library(channel, raw_unit):
            self.follow_library(self.linked() | {name: stored})

    def sensor(self, name: str) -> Sensor | None:
        """Return a channel's sensor, if its own keys are in order."""
        if self.value:
            return self.value.channels[name].sensor
        try:
            wiring = {"instrument": "any", "input": 10**6}
            table = {**wiring, "sensor": self.table((CHANNELS, name, "sensor"))}
            return ChannelSetup.from_mapping(table, name).sensor
        except LabtoolError:
            return None

    def linked(self) -> dict[str, str]:
        """Return, by channel, the names of the sensors that the library has."""
        found = {}
        for name in self.names(CHANNELS):
            if named := self.get((CHANNELS, name, "library")):
                with contextlib.suppress(LabtoolError):
                    own = self.get((CHANNELS, name, "sensor"))
                    found[name] = library.library_sensor(str(named), own)[0]
        return found

    def follow_library(self, sensors: Mapping[str, str]) -> None:
        """Give each of these channels the named sensor as the library has it now."""
        for name, sensor in sensors.items():
            self._put((CHANNELS, name, "library"), sensor)
            self._copy_sensor((CHANNELS, name))
        self.check()

    def _copy_sensor(self, channel: Place) -> None:
        with contextlib.suppress(LabtoolError):
            _, sensor = library.library_sensor(str(self.get((*channel, "library"))), None)
            table = library.wired_like(sensor, self.get((*channel, "sensor")))
            self._put((*channel, "sensor"), table)

    def add_to_library(self, name: str) -> None:
        """Put a channel's own sensor into the library under a new name, and use it from there."""
        if (sensor := self.sensor(name)) is None:
            raise LabtoolError(tr("Finish the sensor first."))
        raw_unit = self.get((CHANNELS, name, "unit"))
        if self.value:
            raw_unit = set_up(self.value).calibration.channels[name].raw_unit
        with using(ENGLISH):  # the name is stored
            stem = " ".join(f"{sensor.model or sensor_text(sensor)} {sensor.serial or ''}".split())
        stored = unused_among(library.library_tables(), stem)
        library.store_sensor(stored, sensor, raw_unit)
        self.follow_library({name: stored})

    def instrument_of(self, channel: Place) -> str:
        """Return the name of the instrument that reads a channel, or an empty one."""
        return meant(self.get((*channel, "instrument")), self.names(INSTRUMENTS)) or ""

    def input_table(self, channel: Place) -> tuple[Place, type[Any]] | None:
        """Return the place and the model of the keys that a channel's input has of its own."""
        instrument, number = (
            (INSTRUMENTS, self.instrument_of(channel)),
            self.get((*channel, "input")),
        )
        inputs = self._instrument_fields(instrument).get("inputs")
        if inputs and inputs.model and inputs.sort is Sort.NAMED_TABLES and isinstance(number, int):
            return (*instrument, "inputs", str(number)), inputs.model
        return None

    def free_number(self, place: Place) -> int:
        """Offer first the inputs that channels read, and then the instrument's others."""
        numbers = itertools.chain(self._inputs_of(str(place[1])), self._all_inputs(str(place[1])))
        return next(n for n in numbers if str(n) not in self.table(place))

    def _inputs_of(self, instrument: str) -> list[int]:
        keys = (("input",), ("sensor", "excitation_input"))
        inputs = (self.get((*at, *key)) for at in self._channels_of(instrument) for key in keys)
        return sorted(number for number in inputs if isinstance(number, int))

    def _all_inputs(self, instrument: str) -> Iterable[int]:
        return itertools.count((self._driver((INSTRUMENTS, instrument)) or Driver).first_input)

    def _channels_of(self, instrument: str) -> list[Place]:
        places: list[Place] = [(CHANNELS, name) for name in self.names(CHANNELS)]
        return [place for place in places if self.get((*place, "instrument")) == instrument]

    def role(self, channel: Place) -> Role | None:
        """Return the role of the channel at this place, if it has a valid one."""
        name = meant(self.get((*channel, "role")), map(str, CHANNEL_ROLES))
        return Role(name) if name else None

    def _driver(self, instrument: Place) -> type[Driver] | None:
        try:
            return driver_class(str(self.get((*instrument, "driver"))))
        except DriverError:
            return None

    def follow(self, place: Place) -> None:
        table, key = place[:-1], place[-1]
        if place[0] == INSTRUMENTS and place[2:] == ("driver",):
            self.keep_only(table, self.fields(table, InstrumentSetup))
        elif place[0] == INSTRUMENTS and place[2:3] == ("inputs",) and key == "circuit":
            model = self._instrument_fields(place[:2])["inputs"].model
            for idle in self._idle_keys(table, model):
                self._put((*table, idle), None)
        elif place[0] == CHANNELS and place[2:] == ("sensor", "type"):
            self.keep_only(table, self.fields(table, Sensor))
        elif place[0] == CHANNELS and place[2:] == ("library",) and self.get(place):
            self._copy_sensor(table)
        elif place[0] == CHANNELS and len(place) == 3 and key in ("manual", "role"):
            for unwanted in self._inapplicable(table):
                self._put((*table, unwanted), None)

    def _inapplicable(self, channel: Place) -> list[str]:
        wired = ["instrument", "input"] if self.get((*channel, "manual")) else []
        return wired + ([] if self.role(channel) in GAUGE_ROLES else ["fibre_distance"])

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        if model is InstrumentSetup:
            return self._instrument_fields(place)
        if model is ChannelSetup:
            return self._channel_fields(place)
        if model is Sensor:
            return self._sensor_fields(place)
        return self._with_presets(place, model)

    def _with_presets(self, place: Place, model: type[Any]) -> dict[str, Field]:
        """A field that is left empty shows what the chosen preset or another key gives it."""
        fields = fields_of(model)
        presets: Mapping[str, Mapping[str, Any]] = getattr(model, "presets", {})
        if presets and "preset" in fields:
            fields["preset"] = fields["preset"].one_of(presets)
            chosen = meant(self.get((*place, "preset")), presets)
            for key, value in (presets[chosen] if chosen else {}).items():
                fields[key] = replace(fields[key], default=value, required=False)
        implied = model.implied(self.table(place)) if issubclass(model, Settings) else {}
        fields |= {key: replace(fields[key], default=value) for key, value in implied.items()}
        hidden = [key for key in self._idle_keys(place, model) if self.get((*place, key)) is None]
        return {key: field for key, field in fields.items() if key not in hidden}

    def _idle_keys(self, place: Place, model: type[Any] | None) -> list[str]:
        return model.idle_keys(self.table(place)) if model and issubclass(model, Settings) else []

    def _instrument_fields(self, place: Place) -> dict[str, Field]:
        kind = self._driver(place)
        fields = self._with_presets(place, kind.settings_model) if kind else {}
        if "port" in fields:
            fields["port"] = replace(fields["port"], sort=Sort.SUGGESTED, choices=self.ports)
        line = [key for key in fields if key in ("dtr", "rts", "flow_control", "timeout")]
        first = [key for key in (*ADDRESSES, "preset") if key in fields]
        order = [*first, *(key for key in fields if key not in line), *line]
        driver = fields_of(InstrumentSetup)["driver"].one_of(self._drivers)
        return {"driver": driver} | {key: fields[key] for key in order}

    def _in_role_units(self, field: Field, channel: Place) -> Field:
        role = self.role(channel)
        return field.amount_of(role.kind) if role else field

    def _channel_fields(self, place: Place) -> dict[str, Field]:
        fields, role = fields_of(ChannelSetup), self.role(place)
        if hint := self._input_hint(place):
            fields["input"] = replace(fields["input"], help=translated(HINT, hint))
        fields["instrument"] = fields["instrument"].one_of(self.names(INSTRUMENTS))
        fields["unit"] = fields["unit"].suggesting(
            RAW_UNITS + (units_of(role.kind) if role else ())
        )
        fields["unit"] = replace(fields["unit"], help=tr("As the instrument sends them"))
        fields["limit"] = self._in_role_units(fields["limit"], place)
        choice = replace(fields["library"], sort=Sort.CHOICE, empty=tr("No: this rig's own"))
        fields["library"] = replace(choice, choices=_library_choices())
        hidden = [key for key in self._inapplicable(place) if self.get((*place, key)) is None]
        return {key: field for key, field in fields.items() if key not in hidden}

    def _sensor_fields(self, place: Place) -> dict[str, Field]:
        role = self.role(place[:-1])
        fields = sensor_fields(self.get((*place, "type")), role.kind if role else None)
        if self.get((*place[:-1], "library")):
            return {key: field for key, field in fields.items() if key in library.WIRING}
        return fields

    def strays(self, place: Place, known: Iterable[str]) -> list[Field]:
        of_library = place[2:] == ("sensor",) and self.get((*place[:2], "library"))
        return [] if of_library else super().strays(place, known)


def _library_choices() -> tuple[tuple[str, str], ...]:
    try:
        tables = library.library_tables()
    except LabtoolError:
        return ()  # opening the library says why
    serials = {name: str(entry(table, "serial") or "") for name, table in tables.items()}
    return tuple((n, n if serial in n else f"{n} · {serial}") for n, serial in serials.items())
