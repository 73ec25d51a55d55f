"""A sensor in a few words, and its old calibration beside a new one."""

from labtool.config.sensors import Accelerometer, LoadCell, Lvdt, Sensor, StrainGauge
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import term
from labtool.present.blocks import Block, Notices, Table
from labtool.present.numbers import MISSING, amount, date, deviation, given, percent
from labtool.present.words import as_typed, tr
from labtool.units import Kind

_LARGE_CHANGE = 0.02  # of the sensitivity


@frozen
class Slope:
    """How far a sensor's reading and its value move between the ends of a calibration."""

    sensor: Sensor
    reading: float
    value: float


def sensor_text(sensor: Sensor) -> str:
    """Return what kind of sensor this is, with the figures of its certificate."""
    if isinstance(sensor, LoadCell):
        output = given(sensor.rated_output, Kind.BRIDGE_OUTPUT)
        return tr("Load cell, {load:force.g} at {output}", load=sensor.capacity, output=output)
    if isinstance(sensor, Lvdt):
        return tr("Transducer, {sensitivity}", sensitivity=as_typed(sensor.sensitivity))
    if isinstance(sensor, Accelerometer):
        return tr("Accelerometer, {sensitivity}", sensitivity=as_typed(sensor.sensitivity))
    if isinstance(sensor, StrainGauge):
        return tr(
            "Gauge, {bridge}, k = {k:number.g}", bridge=term(sensor.bridge), k=sensor.gauge_factor
        )
    if sensor.output_unit:
        return tr("Calibrated in {unit}", unit=sensor.output_unit)
    return tr("Scaled by the instrument")


def _column(slope: Slope | None) -> list[str]:
    if slope is None:
        return [MISSING] * 5
    sensor = slope.sensor
    return [
        amount(slope.reading / slope.value, None, 5),
        amount(slope.value, None, 5),
        percent(sensor.uncertainty, 2) if sensor.uncertainty else MISSING,
        *(date(day) if day else MISSING for day in (sensor.calibrated, sensor.calibration_due)),
    ]


def comparison_blocks(old: Slope | None, new: Slope, signal: str | None, unit: str) -> list[Block]:
    """Return the old calibration beside the new one, and a warning if they differ much."""
    labels = (
        tr("Sensitivity, {signal} per {unit}", signal=signal or tr("reading"), unit=unit),
        tr("Span of the points, {unit}", unit=unit),
        tr("Uncertainty"),
        tr("Calibrated on"),
        tr("Due on"),
    )
    rows: list[tuple[str, ...]] = list(zip(labels, _column(old), _column(new), strict=True))
    doubts = []
    if old:
        change = abs(new.value / old.value) - 1
        rows.insert(2, (tr("Change of the values"), "", deviation(change)))
        if abs(change) > _LARGE_CHANGE:
            doubts.append(Notice.check("sensitivity-changed", change=change))
        if old.value * new.value < 0:
            doubts.append(Notice.check("sensitivity-changed/sign"))
    return [Table(("", tr("Old"), tr("New")), rows, "Lrr"), Notices(doubts)]
