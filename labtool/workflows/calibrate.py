"""Calibrating one channel against known loads or gauge blocks."""

import contextlib
import datetime
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from labtool import units
from labtool.acquisition.bench import set_up
from labtool.config.library import library_sensor, store_sensor
from labtool.config.model import known_name, meant
from labtool.config.rig import ChannelSetup, Rig, rig_from, role_named
from labtool.config.sensors import CalibratedSensor, ExcitedSensor, amount_in
from labtool.config.toml_file import edit_toml, read_toml
from labtool.errors import LabtoolError, located
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Notice
from labtool.phrases import N_, phrase
from labtool.present.blocks import Block
from labtool.present.calibration import Slope, comparison_blocks
from labtool.recording.calibration import ChannelCalibration

# The degree of each curve. A table joins the points by straight lines.
CURVES = {"line": 1, "quadratic": 2, "cubic": 3, "table": 1}

_POOR_FIT = 0.01  # of the span
_LEAST_CORRELATION = 0.9
_LEAST_SPAN = 3  # times the noise of one reading

Point = tuple[float, str]  # a reading, and the known value with its unit, such as "5 kN"


@frozen
class CalibrationFit:
    """A channel's new curve, and how well it meets the known values."""

    channel: ChannelSetup  # with the new sensor, and without `invert`: the fit gives the sign
    unit: str
    known: tuple[float, ...]  # in `unit`, point by point
    fitted: tuple[float, ...]
    warnings: tuple[Notice, ...]

    @property
    def residuals(self) -> tuple[float, ...]:
        return tuple(fitted - known for fitted, known in zip(self.fitted, self.known, strict=True))

    @property
    def worst_share(self) -> float:
        """The largest residual as a share of the span of the known values."""
        return max(map(abs, self.residuals)) / (max(self.known) - min(self.known))


def _key(table: Mapping[str, Any], name: str) -> str:
    """Return the key `name` as the file spells it."""
    return meant(name, table) or name


def _take(table: object, name: str) -> Any:
    return table.pop(_key(table, name), None) if isinstance(table, dict) else None


def rig_to_calibrate(path: Path, channel: str) -> tuple[Rig, str, ChannelSetup]:
    """Return a rig of that channel alone, the channel's name in the file, and its table.

    The channel may still lack the unit or the sensor that its role demands, and so may the others.
    """
    document = read_toml(path)
    key = _key(document, "channels")
    channels = document.get(key)
    if not (isinstance(channels, dict) and channels):
        raise LabtoolError(
            phrase("{path}: there is no channel; add a table such as [channels.load]", path=path)
        )
    with located(path):
        name = known_name(channel, channels, N_("channel"))
    bare = channels[name]
    role, _, _ = (_take(bare, word) for word in ("role", "limit", "fibre_distance"))
    reach = _take(bare.get(_key(bare, "sensor")), "range") if isinstance(bare, dict) else None
    rig = set_up(rig_from({**document, key: {name: bare}}, path), str(path)).rig
    setup = rig.channels[name]
    sensor = setup.sensor.model_copy(update={"range": str(reach)} if reach else {})
    with located(f"{path}: channels.{name}.role"):
        whole = setup.model_copy(update={"role": role and role_named(role), "sensor": sensor})
    return rig, name, whole


def known_value(text: str, setup: ChannelSetup, earlier: Sequence[Point] = ()) -> str:
    """Return what the user typed, with the unit of the point before if it has none."""
    with located(phrase("known value {text!r}", text=text)):
        number, unit = units.split_quantity(text)
        before = units.split_quantity(earlier[-1][1])[1] if earlier else None
        if not (unit := unit or before or ""):
            example = setup.role.kind.value if setup.role else "kN"
            raise units.UnitError(
                phrase(
                    'the unit is missing; write it like "{number:g} {unit}"',
                    number=number,
                    unit=example,
                )
            )
        if setup.role:
            units.factor(unit, setup.role.kind)
        value = f"{number:.12g} {unit}"
        amount_in(value, before or unit)
    return value


def _polynomial(readings: Array, known: Array, degree: int) -> tuple[list[float], float]:
    """Return the coefficients, and the standard uncertainty of the slope as a share of it."""
    curve = np.polynomial.Polynomial.fit(readings, known, degree)
    spare = len(known) - degree - 1
    scatter = math.sqrt(np.sum((curve(readings) - known) ** 2) / spare) if spare else 0.0
    coefficients = [float(f"{c:.12g}") for c in curve.convert().coef]
    return coefficients, scatter / float(np.std(known) * math.sqrt(len(known)))


def _carried_over(setup: ChannelSetup, today: datetime.date) -> dict[str, Any]:
    """Return the keys of the sensor that stay true, whatever its curve."""
    old = setup.sensor
    kept = {k: v for k, v in old.to_mapping().items() if k in ExcitedSensor.model_fields}
    if old.range is None and old.output_unit and (reach := old.measuring_range(old.output_unit)):
        kept["range"] = f"{reach:.12g} {old.output_unit}"
    if old.calibration_due and old.calibration_due <= today:
        del kept["calibration_due"]
    return {**kept, "calibrated": today}


def _doubts(
    curve: str, sensor: CalibratedSensor, readings: Array, known: Array
) -> Iterator[Notice]:
    if curve == "table" or len(set(known)) == CURVES[curve] + 1:
        yield Notice.check("unchecked-fit")
    shares = np.abs(sensor.value_at(readings) - known) / np.ptp(known)
    if shares.max() > _POOR_FIT:
        yield Notice.check("poor-fit", point=int(shares.argmax()) + 1, share=float(shares.max()))
    x = np.linspace(readings.min(), readings.max(), 200)
    if len(set(np.sign(np.diff(sensor.value_at(x))))) > 1:
        yield Notice.check("not-monotonic")


def fit_calibration(
    setup: ChannelSetup,
    points: Sequence[Point],
    curve: str = "line",
    *,
    reference_uncertainty: float | None = None,
    due: datetime.date | None = None,
    noises: Sequence[float] = (),
) -> CalibrationFit:
    """Fit a curve to points from `ConnectionCheck.average`. The uncertainty is a share."""
    least = CURVES[curve] + 1
    unit = units.split_quantity(points[-1][1])[1] if points else ""
    with located(phrase("the known values")):
        known = np.array([amount_in(value, unit) for _, value in points])
    readings = np.array([float(f"{reading:.9g}") for reading, _ in points])
    if len(set(known)) < least:
        raise LabtoolError(
            phrase(
                "a {curve} needs at least {least} different known values", curve=curve, least=least
            )
        )
    # Two or three points of pure noise correlate well. The quietest point tells the sensor's own.
    moved = len(set(readings)) >= least and np.ptp(readings) > _LEAST_SPAN * min(noises, default=0)
    if not moved or abs(np.corrcoef(readings, known)[0, 1]) < _LEAST_CORRELATION:
        raise LabtoolError(
            phrase("the reading does not follow the known value; check the input's number")
        )
    sensor, scatter = _carried_over(setup, datetime.date.today()), 0.0
    if curve == "table":
        # A value that was visited on the way up and on the way down counts once.
        pairs = [[float(readings[known == v].mean()), f"{v:.12g} {unit}"] for v in np.unique(known)]
        sensor |= {"type": "table", "points": pairs}
    else:
        coefficients, scatter = _polynomial(readings, known, CURVES[curve])
        pairs = [[x, value] for x, (_, value) in zip(readings.tolist(), points, strict=True)]
        sensor |= {"type": "polynomial", "unit": unit, "coefficients": coefficients}
        sensor["points"] = pairs
    # The fit's scatter alone would pass for the whole uncertainty, and is only a part of it.
    if reference_uncertainty is not None:
        sensor["uncertainty"] = f"{100 * math.hypot(reference_uncertainty, scatter):.2g} %"
    elif setup.sensor.uncertainty and scatter > setup.sensor.uncertainty:
        sensor["uncertainty"] = f"{100 * min(scatter, 0.99):.2g} %"
    if due:
        sensor["calibration_due"] = due
    table = {key: value for key, value in setup.to_mapping().items() if key != "invert"}
    channel = ChannelSetup.from_mapping({**table, "sensor": sensor}, phrase("the calibration"))
    assert isinstance(channel.sensor, CalibratedSensor)
    fitted = tuple(channel.sensor.value_at(readings).tolist())
    doubts = tuple(_doubts(curve, channel.sensor, readings, known))
    return CalibrationFit(channel, unit, tuple(known.tolist()), fitted, doubts)


def _slope(setup: ChannelSetup, raw_unit: str | None, ends: Array, unit: str) -> Slope | None:
    """Return what a channel makes of the readings `ends`, unless it gives nothing in `unit`."""
    with contextlib.suppress(ValueError, LabtoolError):
        channel = ChannelCalibration(setup, setup.inputs, raw_unit)
        low, high = channel.value_of(ends) * amount_in(f"1 {channel.unit or ''}", unit)
        if abs(high - low) > 0:
            return Slope(setup.sensor, float(ends[1] - ends[0]), float(high - low))
    return None


def comparison(
    before: ChannelSetup | None, fit: CalibrationFit, points: Sequence[Point], raw_unit: str | None
) -> list[Block]:
    """Return the old calibration beside the new, between the least and the greatest known value."""
    places = [int(np.argmin(fit.known)), int(np.argmax(fit.known))]
    ends, sensor = np.array([points[place][0] for place in places]), fit.channel.sensor
    new = Slope(sensor, float(ends[1] - ends[0]), fit.fitted[places[1]] - fit.fitted[places[0]])
    excited = isinstance(sensor, ExcitedSensor) and sensor.has_excitation
    signal = "mV/V" if excited else fit.channel.unit or raw_unit
    old = _slope(before, raw_unit, ends, fit.unit) if before else None
    return comparison_blocks(old, new, signal, fit.unit)


def update_library(channel: ChannelSetup, raw_unit: str | None) -> str | None:
    """Store a channel's new sensor in the library if it came from there. Return its name there."""
    if channel.library is None:
        return None
    try:
        name, _ = library_sensor(channel.library, channel.sensor.to_mapping())
    except LabtoolError:
        return None  # the rig's own copy is in use, and gets the calibration
    store_sensor(name, channel.sensor, channel.unit or raw_unit)
    return name


def save_calibration(path: Path, name: str, fit: CalibrationFit) -> None:
    """Put the new sensor table into the rig file. All else stays, comments included."""
    document = read_toml(path)
    table = document[_key(document, "channels")][name]
    _take(table, "invert")
    table[_key(table, "sensor")] = fit.channel.sensor.to_mapping()
    edit_toml(path, document)
