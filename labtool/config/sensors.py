"""The `[channels.NAME.sensor]` table: how a signal becomes a force, a length or a strain."""

import functools
from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, model_validator

from labtool import units
from labtool.config.bridges import CIRCUITS, shunt_output
from labtool.config.model import Force, SettingsTable, known_name, meant, one_of
from labtool.config.refusals import MissingSettingError, refuse
from labtool.config.values import (
    Amount,
    BridgeOutput,
    Day,
    InputNumber,
    Number,
    Resistance,
    Share,
    Voltage,
)
from labtool.measurements import Array, np
from labtool.phrases import N_, phrase
from labtool.remedies import Remedy
from labtool.units import Kind


def amount_in(text: str, unit: str) -> float:
    """Return an `Amount` as a number in `unit`, which may be one that labtool does not know."""
    number, written = units.split_quantity(text)
    if written == unit:
        return number
    kind = units.kind_of(unit) or units.kind_of(written)
    if kind is None:
        raise units.UnitError(phrase("write {text!r} in {unit}", text=text, unit=unit))
    return number * units.factor(written, kind) / units.factor(unit, kind)


class Sensor(SettingsTable):
    """What any sensor may state. With no `type`, the instrument has already scaled the reading."""

    type: str = "scaled"
    model: str | None = Field(None, description="Maker and model")
    serial: str | None = Field(None, description="Serial number", coerce_numbers_to_str=True)
    range: Amount | None = Field(None, description="Largest value it can measure, either way")
    uncertainty: Share | None = Field(None, description="Standard uncertainty of its scale")
    calibrated: Day | None = Field(None, description="Day of the last calibration")
    calibration_due: Day | None = Field(None, description="Day the calibration ends")

    @property
    def output_unit(self) -> str | None:
        """The unit of `convert`'s result. None is the unit of the raw readings."""
        return None

    @property
    def signal_kind(self) -> Kind | None:
        """What `convert` takes, in the internal unit. None is the readings as they come."""
        return None

    def measuring_range(self, unit: str) -> float | None:
        """Return the largest value that it can measure, in `unit`, if that is known."""
        return abs(amount_in(self.range, unit)) if self.range else None

    def convert(self, signal: Array, zero: float | None, sign: float) -> Array:
        """Return the quantity measured, counted from the signal `zero`, times `sign`."""
        values = self._curve(signal)
        return sign * (values if zero is None else values - self._curve(np.array([zero])))

    def _curve(self, signal: Array) -> Array:
        return signal


class ExcitedSensor(Sensor):
    """A sensor whose output in volts may have to be divided by its supply."""

    excitation: Voltage | None = Field(None, description="Supply voltage, if it is constant")
    excitation_input: InputNumber | None = Field(
        None, description="Input of the same instrument that measures the supply"
    )

    @property
    def has_excitation(self) -> bool:
        return self.excitation is not None or self.excitation_input is not None

    @model_validator(mode="after")
    def _one_excitation(self) -> Self:
        if self.excitation is not None and self.excitation_input is not None:
            refuse(phrase("give excitation or excitation_input, not both"), "excitation")
        return self


class LoadCell(ExcitedSensor):
    """A load cell with the capacity and the rated output of its data sheet."""

    capacity: Force = Field(description="Rated load")
    rated_output: BridgeOutput = Field(description="Output at the rated load")

    output_unit: ClassVar[str] = "kN"
    signal_kind: ClassVar[Kind] = Kind.BRIDGE_OUTPUT

    def measuring_range(self, unit: str) -> float:
        return super().measuring_range(unit) or self.capacity / units.factor(unit, Kind.FORCE)

    def _curve(self, signal: Array) -> Array:
        return signal * (self.capacity / 1e3 / self.rated_output)


class Lvdt(ExcitedSensor):
    """Any displacement transducer with a linear output."""

    sensitivity: Amount = Field(description="Output per length, in mV/mm or mV/V/mm")

    output_unit: ClassVar[str] = "mm"

    @model_validator(mode="after")
    def _check_sensitivity(self) -> Self:
        if self._per_mm == 0:
            refuse(phrase("cannot be zero"), "sensitivity")
        if self.signal_kind is Kind.VOLTAGE and self.has_excitation:
            refuse(
                phrase("in V/mm it needs no excitation; remove that, or use mV/V/mm"), "sensitivity"
            )
        return self

    @property
    def signal_kind(self) -> Kind:
        per_volt = self.sensitivity.count("/") > 1
        return Kind.BRIDGE_OUTPUT if per_volt else Kind.VOLTAGE

    @property
    def _per_mm(self) -> float:
        number, unit = units.split_quantity(self.sensitivity)
        output, _, length = unit.rpartition("/")
        try:
            scale = units.factor(output, self.signal_kind) / units.factor(length, Kind.LENGTH)
        except units.UnitError:
            refuse(
                phrase(
                    '{sensitivity!r} must be like "200 mV/mm" or "80 mV/V/mm"',
                    sensitivity=self.sensitivity,
                ),
                "sensitivity",
            )
        return number * scale

    def _curve(self, signal: Array) -> Array:
        return signal / self._per_mm


class Accelerometer(Sensor):
    """An accelerometer with a voltage output."""

    sensitivity: Amount = Field(description="Output per acceleration, in mV/g or mV/(m/s²)")

    output_unit: ClassVar[str] = "m/s²"
    signal_kind: ClassVar[Kind] = Kind.VOLTAGE

    @model_validator(mode="after")
    def _check_sensitivity(self) -> Self:
        if self._volts_per_unit == 0:
            refuse(phrase("cannot be zero"), "sensitivity")
        return self

    @property
    def _volts_per_unit(self) -> float:
        number, unit = units.split_quantity(self.sensitivity)
        output, _, per = unit.partition("/")
        try:
            size = amount_in(f"1 {per.strip('() ')}", self.output_unit)
            return number * units.factor(output, Kind.VOLTAGE) / size
        except units.UnitError:
            refuse(
                phrase(
                    '{sensitivity!r} must be like "100 mV/g" or "10.2 mV/(m/s²)"',
                    sensitivity=self.sensitivity,
                ),
                "sensitivity",
            )

    def _curve(self, signal: Array) -> Array:
        return signal / self._volts_per_unit


class StrainGauge(ExcitedSensor):
    """A strain gauge in a bridge, with an optional correction by its leads or by a shunt."""

    bridge: Annotated[str, one_of(CIRCUITS, N_("bridge"))] = Field(description="The circuit")
    gauge_factor: Number = Field(gt=0, description="From the gauge's packet")
    poisson: Number | None = Field(None, ge=0, le=1, description="Poisson's ratio of the specimen")
    resistance: Resistance | None = Field(None, description="Of the gauge")
    lead_resistance: Resistance | None = Field(None, description="Of one lead")
    shunt_resistance: Resistance | None = Field(None, description="Of the calibration resistor")
    shunt_reading: BridgeOutput | None = Field(None, description="Change that the shunt caused")

    output_unit: ClassVar[str] = "µm/m"
    signal_kind: ClassVar[Kind] = Kind.BRIDGE_OUTPUT

    @model_validator(mode="after")
    def _check_corrections(self) -> Self:
        circuit = CIRCUITS[self.bridge]
        if circuit.needs_poisson and self.poisson is None:
            refuse(
                phrase("a {bridge} bridge needs Poisson's ratio; add it", bridge=self.bridge),
                "poisson",
            )
        if (self.shunt_resistance is None) != (self.shunt_reading is None):
            refuse(
                phrase("give both the shunt's resistance and its reading, or neither"),
                "shunt_reading",
            )
        if (self.lead_resistance or self.shunt_resistance) and self.resistance is None:
            refuse(
                phrase('a correction needs that of the gauge, like "120 ohm"; add it'), "resistance"
            )
        if self.lead_resistance and self.shunt_resistance:
            refuse(
                phrase("a shunt at the gauge takes in the leads; remove this"), "lead_resistance"
            )
        if self.lead_resistance and not circuit.has_lead_loss:
            refuse(phrase("does not apply to a full bridge; remove it"), "lead_resistance")
        if not 0.5 < self._shunt_gain < 2:
            refuse(
                phrase(
                    "is {shunt_gain:.3g} times what this shunt should give; check it and both "
                    "resistances",
                    shunt_gain=1 / self._shunt_gain,
                ),
                "shunt_reading",
            )
        return self

    @property
    def _shunt_gain(self) -> float:
        if not (self.resistance and self.shunt_resistance and self.shunt_reading):
            return 1.0
        return abs(shunt_output(self.resistance, self.shunt_resistance) / self.shunt_reading)

    def convert(self, signal: Array, zero: float | None, sign: float) -> Array:
        # The equations are not linear, so the zero and the wiring's sign go in first.
        change = sign * self._shunt_gain * (signal - (zero or 0.0))
        leads = 1 + (self.lead_resistance or 0.0) / (self.resistance or 1.0)
        response = CIRCUITS[self.bridge].response(change, self.poisson or 0.0)
        return response * (1e6 * leads / self.gauge_factor)


class CalibratedSensor(ExcitedSensor):
    """A curve through the raw readings, or through mV/V where there is an excitation."""

    reading_unit: str | None = Field(
        None, min_length=1, description="Unit of the readings that the curve was made for"
    )

    @property
    def signal_kind(self) -> Kind | None:
        return Kind.BRIDGE_OUTPUT if self.has_excitation else None

    @abstractmethod
    def value_at(self, readings: Array) -> Array:
        """Return the true values of `readings`, which are in the unit of the table's own."""

    def _curve(self, signal: Array) -> Array:
        return self.value_at(signal * 1e3 if self.has_excitation else signal)


@functools.lru_cache(maxsize=256)
def _sorted_points(points: tuple[tuple[float, str], ...], unit: str) -> Array:
    return np.array(sorted((reading, amount_in(value, unit)) for reading, value in points)).T


class PointTable(CalibratedSensor):
    """Straight lines between known points, carried on past both ends."""

    points: tuple[tuple[Number, Amount], ...] = Field(
        min_length=2, max_length=1000, description="Pairs of a reading and its true value"
    )

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        if self.type == "two-point" and len(self.points) != 2:
            refuse(phrase('two-point takes two points; use the type "table" for more'), "points")
        readings, values = _sorted_points(self.points, self.output_unit)
        steps = np.diff(values)
        if (np.diff(readings) == 0).any() or not ((steps > 0).all() or (steps < 0).all()):
            refuse(phrase("must rise or fall steadily, with no reading or value twice"), "points")
        return self

    @property
    def output_unit(self) -> str:
        return units.split_quantity(self.points[-1][1])[1]

    def value_at(self, readings: Array) -> Array:
        x, y = _sorted_points(self.points, self.output_unit)
        piece = np.clip(np.searchsorted(x, readings) - 1, 0, len(x) - 2)
        return np.asarray(y[piece] + (np.diff(y) / np.diff(x))[piece] * (readings - x[piece]))


class Polynomial(CalibratedSensor):
    """A polynomial of the readings, such as `labtool calibrate` fits."""

    coefficients: tuple[Number, ...] = Field(
        min_length=2, max_length=8, description="c0, c1, c2, … of c0 + c1·x + c2·x² + …"
    )
    unit: str = Field(min_length=1, description="Unit of the result")
    points: tuple[tuple[Number, Amount], ...] = Field(
        (), max_length=1000, description="What it was fitted to, for the record"
    )

    @model_validator(mode="after")
    def _check_slope(self) -> Self:
        if not any(self.coefficients[1:]):
            refuse(phrase("they give a constant; the constant term comes first"), "coefficients")
        return self

    @property
    def output_unit(self) -> str:
        return self.unit

    def value_at(self, readings: Array) -> Array:
        return np.asarray(np.polyval(self.coefficients[::-1], readings))


SENSOR_TYPES: dict[str, type[Sensor]] = {
    "scaled": Sensor,
    "load-cell": LoadCell,
    "lvdt": Lvdt,
    "strain-gauge": StrainGauge,
    "accelerometer": Accelerometer,
    "two-point": PointTable,
    "table": PointTable,
    "polynomial": Polynomial,
}


def _by_type(data: Any) -> Any:
    if not isinstance(data, Mapping):
        return data
    key = meant("type", data)
    if key is not None:
        name = known_name(data[key], SENSOR_TYPES, N_("sensor type"))
        return SENSOR_TYPES[name].model_validate({**data, key: name})
    typed_keys = {key for model in SENSOR_TYPES.values() for key in model.model_fields}
    if (typed_keys - Sensor.model_fields.keys()) & data.keys():
        remedy = Remedy("choose-sensor-type", {"types": ", ".join(list(SENSOR_TYPES)[1:])})
        raise MissingSettingError(phrase("type is missing"), remedy, keys=["type"])
    return data


AnySensor = Annotated[SerializeAsAny[Sensor], BeforeValidator(_by_type)]
