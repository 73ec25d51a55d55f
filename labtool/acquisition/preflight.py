"""What to tell the operator before any load goes on."""

import datetime
import math
from collections.abc import Iterator

from labtool.config.rig import ChannelSetup, Rig
from labtool.errors import LabtoolError
from labtool.measurements import Role
from labtool.notices import Notice
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.theory.column import Column

_FRACTURE_SHARE_OF_CAPACITY = 0.1
_FRACTURE_SHARE_OF_RANGE = 0.02
_FRACTURE_FALLBACK = 100.0


def _column(specimen: Specimen | None) -> Column | None:
    try:
        return specimen.column() if specimen and specimen.kind.is_column else None
    except LabtoolError:
        return None  # a specimen that theory cannot treat can still be tested


def least_fracture_load(rig: Rig, specimen: Specimen | None) -> float:
    """Return the load below which a sudden drop is seating or noise."""
    if rig.fracture.above:
        return rig.fracture.above
    if column := _column(specimen):
        return _FRACTURE_SHARE_OF_CAPACITY * column.capacity
    ranges = (setup.sensor_range for setup in rig.with_role(Role.LOAD).values())
    return next((_FRACTURE_SHARE_OF_RANGE * r for r in ranges if r), _FRACTURE_FALLBACK)


def overdue_calibrations(rig: Rig, today: datetime.date | None = None) -> Iterator[Notice]:
    """Yield a warning for each sensor whose calibration has run out."""
    for name, setup in rig.channels.items():
        due = setup.sensor.calibration_due
        if due and due < (today or datetime.date.today()):
            yield Notice.check("calibration-overdue", channel=name, due=due)


def _past_range(name: str, setup: ChannelSetup, column: Column) -> Iterator[Notice]:
    """Compare a sensor's range with the value at which the outermost fibre reaches its strength."""
    reach, load = setup.sensor_range or math.inf, column.capacity
    common = {"channel": name, "reach": reach}
    if setup.role is Role.LOAD and load > reach:
        yield Notice.check("range-too-small/load", predicted=load, **common)
    if setup.role is Role.DEFLECTION and (y := abs(float(column.deflection(load)))) > reach:
        yield Notice.check("range-too-small/deflection", predicted=y, **common)
    if setup.role is Role.STRAIN and (strain := column.governing.f_c / column.governing.E) > reach:
        yield Notice.check("range-too-small/strain", predicted=strain, **common)


def _shared_inputs(rig: Rig) -> Iterator[Notice]:
    """Find channels on one input, as when a channel's table was copied and not changed."""
    readers: dict[tuple[str | None, int | None], str] = {}
    for name, setup in rig.channels.items():
        first = readers.setdefault((setup.instrument, setup.input), name)
        if first != name and not setup.manual:
            place = {"instrument": setup.instrument, "input": setup.input}
            yield Notice.check("shared-input", first=first, second=name, **place)


def pre_test_warnings(
    rig: Rig, specimen: Specimen | None, today: datetime.date | None = None
) -> list[Notice]:
    """Return what is doubtful about using this rig on this specimen."""
    notices = [*overdue_calibrations(rig, today), *_shared_inputs(rig)]
    if column := _column(specimen):
        for name, setup in rig.channels.items():
            notices += _past_range(name, setup, column)
    if not rig.with_role(Role.LOAD):
        notices.append(Notice.check("no-load-channel", Remedy("give-load-role")))
    return notices
