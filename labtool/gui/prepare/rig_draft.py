"""A rig file while it is being edited."""

import copy
import functools
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from drivers.base import DriverError, Settings
from drivers.registry import driver_class, driver_names
from labtool.acquisition.bench import set_up
from labtool.config.model import meant
from labtool.config.refusals import Place, SettingError
from labtool.config.rig import CHANNEL_ROLES, ChannelSetup, InstrumentSetup, Rig, rig_from
from labtool.config.sensors import SENSOR_TYPES, ExcitedSensor, Sensor
from labtool.gui.forms.draft import Draft
from labtool.gui.forms.entries import split_amount
from labtool.gui.forms.fields import Field, Sort, fields_of
from labtool.gui.forms.wording import UNITS
from labtool.measurements import Role

INSTRUMENTS, CHANNELS = "instruments", "channels"

_ADDRESSES = ("port", "resource", "host")
_RAW_UNITS = ("mV/V", "V", "mV", "counts")
_SENSITIVITIES = ("mV/mm", "V/mm", "mV/V/mm", "mV/in", "mV/V/in")


class RigDraft(Draft[Rig]):
    """A rig's keys. The fields of an instrument or a sensor follow from its driver or type."""

    name = "rig"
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

    def names(self, group: str) -> list[str]:
        """Return the names of the instruments or of the channels."""
        return list(self.table((group,)))

    def add_instrument(self) -> Place:
        """Add an instrument under a free name, and return its place."""
        place = (INSTRUMENTS, self._unused_name(INSTRUMENTS, "instrument"))
        self.set(place, {"driver": self._drivers[0]})
        return place

    def add_channel(self) -> Place:
        """Add a channel on the last instrument's next input, in the first role still lacking."""
        roles = [self.role((CHANNELS, name)) for name in self.names(CHANNELS)]
        role = next((r for r in (Role.LOAD, Role.DEFLECTION) if r not in roles), Role.STRAIN)
        source: dict[str, Any] = {"manual": True}
        if instruments := self.names(INSTRUMENTS):
            inputs = [self.get((*place, "input")) for place in self._channels_of(instruments[-1])]
            last = max((number for number in inputs if isinstance(number, int)), default=0)
            source = {"instrument": instruments[-1], "input": last + 1}
        place = (CHANNELS, self._unused_name(CHANNELS, role.value))
        self.set(place, {**source, "role": role.value})
        return place

    def rename(self, place: Place, name: str) -> Place:
        """Rename an instrument, with its channels' references to it, or a channel.

        Return the new place. Raises ValueError for a name that is empty or taken.
        """
        group, old = str(place[0]), str(place[1])
        if not name or not name.isprintable():
            raise ValueError("Type a name")
        if meant(name, [other for other in self.names(group) if other != old]):
            raise ValueError("Another one has this name")
        for channel in self._channels_of(old) if group == INSTRUMENTS else ():
            self._put((*channel, "instrument"), name)
        self.rename_table(group, old, name)
        self.check()
        return group, name

    def for_calibrating(self, name: str) -> Rig:
        """Return a rig of this one channel, without the keys that need it to be calibrated."""
        channel = self.table((CHANNELS, name))
        if self.get((CHANNELS, name, "manual")):
            raise SettingError("a channel that is read by eye has no signal to calibrate")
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

    def calibrated(self, name: str, channel: ChannelSetup) -> None:
        """Take over the sensor of `channel`. Its curve holds the sign, so `invert` goes."""
        self._put((CHANNELS, name, "invert"), None)
        self.set((CHANNELS, name, "sensor"), channel.sensor.to_mapping())

    def _unused_name(self, group: str, stem: str) -> str:
        names = self.names(group)
        candidates = (stem, *(f"{stem}_{number}" for number in range(2, len(names) + 2)))
        return next(name for name in candidates if meant(name, names) is None)

    def _channels_of(self, instrument: str) -> list[Place]:
        places: list[Place] = [(CHANNELS, name) for name in self.names(CHANNELS)]
        return [place for place in places if self.get((*place, "instrument")) == instrument]

    def role(self, channel: Place) -> Role | None:
        """Return the role of the channel at this place, if it has a valid one."""
        name = meant(self.get((*channel, "role")), map(str, CHANNEL_ROLES))
        return Role(name) if name else None

    def _settings_model(self, instrument: Place) -> type[Settings] | None:
        try:
            return driver_class(str(self.get((*instrument, "driver")))).settings_model
        except DriverError:
            return None

    def follow(self, place: Place) -> None:
        table, key = place[:-1], place[-1]
        if place[0] == INSTRUMENTS and place[2:] == ("driver",):
            self.keep_only(table, self.fields(table, InstrumentSetup))
        elif place[0] == CHANNELS and place[2:] == ("sensor", "type"):
            self.keep_only(table, self.fields(table, Sensor))
        elif place[0] == CHANNELS and len(place) == 3 and key in ("manual", "role"):
            for unwanted in self._inapplicable(table):
                self._put((*table, unwanted), None)

    def _inapplicable(self, channel: Place) -> list[str]:
        wired = ["instrument", "input"] if self.get((*channel, "manual")) else []
        return wired + ([] if self.role(channel) is Role.STRAIN else ["fibre_distance"])

    def fields(self, place: Place, model: type[Any]) -> dict[str, Field]:
        if model is InstrumentSetup:
            return self._instrument_fields(place)
        if model is ChannelSetup:
            return self._channel_fields(place)
        if model is Sensor:
            return self._sensor_fields(place)
        return self._with_presets(place, model)

    def _with_presets(self, place: Place, model: type[Any]) -> dict[str, Field]:
        """A field that is left empty shows what the chosen preset gives it."""
        fields = fields_of(model)
        presets: Mapping[str, Mapping[str, Any]] = getattr(model, "presets", {})
        if presets and "preset" in fields:
            fields["preset"] = fields["preset"].one_of(presets)
            chosen = meant(self.get((*place, "preset")), presets)
            for key, value in (presets[chosen] if chosen else {}).items():
                fields[key] = replace(fields[key], default=value, required=False)
        return fields

    def _instrument_fields(self, place: Place) -> dict[str, Field]:
        model = self._settings_model(place)
        fields = self._with_presets(place, model) if model else {}
        if "port" in fields:
            fields["port"] = replace(fields["port"], sort=Sort.SUGGESTED, choices=self.ports)
        line = [key for key in fields if key in ("dtr", "rts", "flow_control", "timeout")]
        first = [key for key in (*_ADDRESSES, "preset") if key in fields]
        order = [*first, *(key for key in fields if key not in line), *line]
        driver = fields_of(InstrumentSetup)["driver"].one_of(self._drivers)
        return {"driver": driver} | {key: fields[key] for key in order}

    def _in_role_units(self, field: Field, channel: Place) -> Field:
        role = self.role(channel)
        return replace(field, sort=Sort.AMOUNT, units=UNITS[role.kind]) if role else field

    def _channel_fields(self, place: Place) -> dict[str, Field]:
        fields, role = fields_of(ChannelSetup), self.role(place)
        fields["instrument"] = fields["instrument"].one_of(self.names(INSTRUMENTS))
        fields["unit"] = fields["unit"].suggesting(_RAW_UNITS + (UNITS[role.kind] if role else ()))
        fields["unit"] = replace(fields["unit"], help="As the instrument sends them")
        fields["limit"] = self._in_role_units(fields["limit"], place)
        hidden = [key for key in self._inapplicable(place) if self.get((*place, key)) is None]
        return {key: field for key, field in fields.items() if key not in hidden}

    def _sensor_fields(self, place: Place) -> dict[str, Field]:
        chosen = meant(self.get((*place, "type")), SENSOR_TYPES)
        fields = fields_of(SENSOR_TYPES[chosen] if chosen else Sensor)
        fields["type"] = fields["type"].one_of(SENSOR_TYPES)
        fields["range"] = self._in_role_units(fields["range"], place[:-1])
        if "sensitivity" in fields:
            sensitivity = fields["sensitivity"]
            fields["sensitivity"] = replace(sensitivity, sort=Sort.AMOUNT, units=_SENSITIVITIES)
        if "unit" in fields:
            fields["unit"] = replace(fields["unit"], label="Unit")
        needed = [key for key, field in fields.items() if field.required]
        own = [key for key in fields if key not in Sensor.model_fields]
        return {key: fields[key] for key in ("type", *needed, *own, *fields)}
