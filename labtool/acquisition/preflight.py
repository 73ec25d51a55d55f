"""What to tell the operator before any load goes on."""

import datetime
from collections.abc import Iterator

from labtool.config.rig import ChannelSetup, Rig
from labtool.errors import LabtoolError
from labtool.measurements import Role
from labtool.notices import Legacy, Notice
from labtool.specimen.model import Specimen
from labtool.theory.column import Column

_FRACTURE_SHARE_OF_CAPACITY = 0.1
_FRACTURE_SHARE_OF_RANGE = 0.02
_FRACTURE_FALLBACK = 100.0


def _column(specimen: Specimen | None) -> Column | None:
    try:
        return specimen.column() if specimen and specimen.test == "buckling" else None
    except LabtoolError:
        return None  # a specimen that theory cannot treat can still be tested


def least_fracture_load(rig: Rig, specimen: Specimen | None) -> float:
    """Below this, a sudden drop is seating or noise."""
    if rig.fracture.above:
        return rig.fracture.above
    if column := _column(specimen):
        return _FRACTURE_SHARE_OF_CAPACITY * column.capacity
    ranges = (setup.sensor_range for setup in rig.with_role(Role.LOAD).values())
    return next((_FRACTURE_SHARE_OF_RANGE * r for r in ranges if r), _FRACTURE_FALLBACK)


def overdue_calibrations(rig: Rig, today: datetime.date | None = None) -> Iterator[Notice]:
    for name, setup in rig.channels.items():
        due = setup.sensor.calibration_due
        if due and due < (today or datetime.date.today()):
            yield Legacy("calibration-overdue", f"the calibration of {name} was due on {due}")


def _predicted(column: Column, role: Role | None) -> float | None:
    """The largest value to expect: that at which the outermost fibre reaches its strength."""
    if role is Role.LOAD:
        return column.capacity
    if role is Role.DEFLECTION:
        return abs(float(column.deflection(column.capacity)))
    if role is Role.STRAIN:
        return column.governing.f_c / column.governing.E
    return None


def _past_range(name: str, setup: ChannelSetup, column: Column) -> Iterator[Notice]:
    predicted, reach = _predicted(column, setup.role), setup.sensor_range
    if predicted and reach and predicted > reach:
        scale, unit = setup.internal_scale, setup.output_unit
        yield Legacy(
            "range-too-small",
            f"the {setup.role} is predicted to reach {predicted / scale:.4g} {unit}, "
            f"past the range of the sensor of {name}, {reach / scale:.4g} {unit}",
        )


def _shared_inputs(rig: Rig) -> Iterator[Notice]:
    """What is left when a channel's table is copied and its input is not changed."""
    readers: dict[tuple[str | None, int | None], str] = {}
    for name, setup in rig.channels.items():
        first = readers.setdefault((setup.instrument, setup.input), name)
        if first != name and not setup.manual:
            message = f"{first} and {name} both read input {setup.input} of {setup.instrument}"
            yield Legacy("shared-input", message)


def pre_test_warnings(
    rig: Rig, specimen: Specimen | None, today: datetime.date | None = None
) -> list[Notice]:
    notices = [*overdue_calibrations(rig, today), *_shared_inputs(rig)]
    if column := _column(specimen):
        for name, setup in rig.channels.items():
            notices += _past_range(name, setup, column)
    if not rig.with_role(Role.LOAD):
        message = 'no channel has role = "load", so the test cannot be evaluated as it is'
        notices.append(Legacy("no-load-channel", message))
    return notices
