"""Raw readings to calibrated, zeroed values, for the live view and for files alike."""

import math
from collections.abc import Mapping

from labtool import units
from labtool.config.refusals import SettingError, checking
from labtool.config.rig import ChannelSetup, Rig
from labtool.config.sensors import CalibratedSensor, ExcitedSensor
from labtool.measurements import Array, np
from labtool.phrases import phrase
from labtool.recording.events import Event
from labtool.recording.manifest import RawUnits
from labtool.remedies import Remedy
from labtool.units import Kind

# A supply below this many volts is switched off, and the ratio to it would be noise.
_LEAST_EXCITATION = 0.05


class ChannelCalibration:
    """Turns an instrument's raw inputs into one channel's values, in its own unit."""

    def __init__(self, setup: ChannelSetup, inputs: tuple[int, ...], driver_unit: str | None):
        self.setup = setup
        self.raw_unit = setup.unit or driver_unit
        self.unit = setup.sensor.output_unit or self.raw_unit
        self._inputs = inputs
        self._columns = [inputs.index(n) for n in setup.inputs] or [0]
        if setup.unit and driver_unit and not units.same_unit(setup.unit, driver_unit):
            cause = phrase(
                "the instrument reads in {driver_unit}, not {unit}",
                driver_unit=driver_unit,
                unit=setup.unit,
            )
            raise SettingError(cause, Remedy("use-raw-unit", {"unit": driver_unit}), keys=["unit"])
        self._scale = self._signal_scale()
        self._check_reading_unit()
        self._zeros: list[tuple[float, float]] = []  # from this time on, this signal is zero

    @property
    def column(self) -> int:
        return self._columns[0]

    def _check_reading_unit(self) -> None:
        """Refuse a curve that was made for other readings, as on another amplifier."""
        sensor = self.setup.sensor
        if isinstance(sensor, CalibratedSensor) and (wanted := sensor.reading_unit):
            given = "mV/V" if sensor.has_excitation else self.raw_unit
            if not (given and units.same_unit(given, wanted)):
                cause = phrase(
                    "the sensor's curve takes readings in {wanted}, and these are not",
                    wanted=wanted,
                )
                raise SettingError(cause, keys=["unit"])

    def _signal_scale(self) -> float:
        sensor, unit = self.setup.sensor, self.raw_unit
        if sensor.signal_kind is None:
            return 1.0
        if unit is None:
            raise SettingError(
                phrase('unit is missing; add that of the raw readings, like "V" or "mV/V"'),
                keys=["unit"],
            )
        excited = isinstance(sensor, ExcitedSensor) and sensor.has_excitation
        kind = units.kind_of(unit)
        if sensor.signal_kind is Kind.BRIDGE_OUTPUT and kind is Kind.VOLTAGE and not excited:
            raise ValueError(
                phrase(
                    "readings in {unit} need the supply; add excitation or excitation_input to "
                    "the sensor",
                    unit=unit,
                )
            )
        if excited and kind is Kind.BRIDGE_OUTPUT:
            raise ValueError(
                phrase("readings in {unit} are already a ratio; remove the excitation", unit=unit)
            )
        wanted = Kind.VOLTAGE if excited else sensor.signal_kind
        if kind is not wanted:
            raise SettingError(
                phrase(
                    "with this sensor, unit is that of the raw readings: a {label} such as "
                    "m{value}, not {unit}",
                    label=wanted.label,
                    value=wanted.value,
                    unit=unit,
                ),
                keys=["unit"],
            )
        return units.factor(unit, wanted)

    def signal(self, raw: Array) -> Array:
        """Return what the sensor's curve takes, from rows of all the instrument's inputs."""
        sensor, output = self.setup.sensor, raw[:, self.column] * self._scale
        if len(self._columns) > 1:
            supply = raw[:, self._columns[1]] * self._scale
            return output / np.where(np.abs(supply) < _LEAST_EXCITATION, np.nan, supply)
        if isinstance(sensor, ExcitedSensor) and sensor.excitation:
            return output / sensor.excitation
        return output

    def curve_input(self, raw: Array) -> Array:
        """Return what a calibration's points hold: the raw reading, or mV/V if excited."""
        sensor = self.setup.sensor
        excited = isinstance(sensor, ExcitedSensor) and sensor.has_excitation
        return self.signal(raw) * 1e3 if excited else raw[:, self.column]

    def value_of(self, readings: Array) -> Array:
        """Return the values, with no zero, of readings such as `curve_input` gives."""
        sensor = self.setup.sensor
        excited = isinstance(sensor, ExcitedSensor) and sensor.has_excitation
        return self._convert(readings * (1e-3 if excited else self._scale), None)

    def set_zero(self, means: Mapping[str, float], since: float | None) -> None:
        """Take the inputs' means as zero from `since` on, or for all times if that is None."""
        raw = np.array([[means.get(str(n), math.nan) for n in self._inputs]], dtype=float)
        zero = float(self.signal(raw)[0])
        if not self.setup.zero or math.isnan(zero):
            return
        if since is None or not self._zeros:
            self._zeros = [(-math.inf, zero)]
        else:
            self._zeros.append((since, zero))

    def unzeroed(self, raw: Array) -> Array:
        """Return the values as the sensor's curve gives them."""
        return self._convert(self.signal(raw), None)

    def values(self, raw: Array, times: Array) -> Array:
        """Return the values, each counted from the zero that held at its time."""
        signal = self.signal(raw)
        values = self._convert(signal, self._zeros[0][1] if self._zeros else None)
        for since, zero in self._zeros[1:]:
            values = np.where(times >= since, self._convert(signal, zero), values)
        return values

    def value_when_tared(self) -> float:
        """Return the value that is shown if the instrument reads nothing."""
        return float(self._convert(np.zeros(1), self._zeros[-1][1] if self._zeros else None)[0])

    def _convert(self, signal: Array, zero: float | None) -> Array:
        with np.errstate(all="ignore"):
            values = self.setup.sensor.convert(signal, zero, -1.0 if self.setup.invert else 1.0)
        values[np.isinf(values)] = np.nan
        return values


class Calibration:
    """All channels of a rig. Raises LabtoolError if a sensor does not suit its raw unit."""

    def __init__(self, rig: Rig, raw_units: RawUnits, origin: str) -> None:
        self.channels: dict[str, ChannelCalibration] = {}
        for name, setup in rig.channels.items():
            inputs = rig.inputs_of(setup.instrument) if setup.instrument else ()
            driver_unit = raw_units.get(setup.instrument or "", {}).get((*setup.inputs, -1)[0])
            with checking(origin, "channels", name):
                self.channels[name] = ChannelCalibration(setup, inputs, driver_unit)

    def of(self, instrument: str) -> dict[str, ChannelCalibration]:
        """Return the channels of one instrument."""
        return {n: c for n, c in self.channels.items() if c.setup.instrument == instrument}

    def apply_zero(self, event: Event) -> None:
        """Give every channel its zero from a "zero" event."""
        for instrument, means in event.data["raw"].items():
            for channel in self.of(instrument).values():
                channel.set_zero(means, event.data["since_s"])

    def typed(self, readings: Mapping[str, float]) -> dict[str, float]:
        """Calibrate hand-typed readings. They are never zeroed."""
        return {
            name: float(self.channels[name].unzeroed(np.array([[reading]], dtype=float))[0])
            for name, reading in readings.items()
        }
