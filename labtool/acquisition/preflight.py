"""What to tell the operator before any load goes on."""

import contextlib
import datetime
from collections.abc import Iterator
from functools import partial

from labtool.acquisition.bench import Bench, set_up
from labtool.config.bridges import CIRCUITS
from labtool.config.library import library_sensor
from labtool.config.rig import Rig
from labtool.config.sensors import LoadCell, StrainGauge
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.measurements import Role, np
from labtool.notices import Notice
from labtool.present.numbers import amount
from labtool.present.words import deferred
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


@frozen
class Demand:
    """What a test will ask of one channel, and what that can give, in internal units."""

    channel: str
    role: Role
    expected: float | None  # when the outermost fibre reaches its strength
    sensor_range: float | None
    amplifier_range: float | None  # the value at which the instrument's input is full

    @property
    def reach(self) -> float | None:
        """The smaller of the two ranges, as far as they are known."""
        return min(filter(None, (self.sensor_range, self.amplifier_range)), default=None)


def _expected(specimen: Specimen | None) -> dict[Role, float | None]:
    if column := _column(specimen):
        return {
            Role.LOAD: column.capacity,
            Role.DEFLECTION: abs(float(column.deflection(column.capacity))),
            Role.STRAIN: column.governing.f_c / column.governing.E,
        }
    with contextlib.suppress(LabtoolError):
        return {Role.LOAD: specimen.expected_load() if specimen else None}
    return {}


def _bench(rig: Rig) -> Bench | None:
    try:
        return set_up(rig)
    except LabtoolError:
        return None  # opening the instruments will say why


def _amplifier_range(bench: Bench | None, name: str) -> float | None:
    if bench is None:
        return None
    setup = bench.rig.channels[name]
    if setup.instrument is None or setup.input is None or setup.excitation_input is not None:
        return None  # a supply that is measured is not known beforehand
    if (span := bench.drivers[setup.instrument].input_range(setup.input)) is None:
        return None
    ends = np.outer([-span, span], np.ones(len(bench.rig.inputs_of(setup.instrument))))
    reach = np.fmin.reduce(np.abs(bench.calibration.channels[name].unzeroed(ends)))
    return float(reach) * setup.internal_scale if reach > 0 else None


def demands(rig: Rig, specimen: Specimen | None, bench: Bench | None = None) -> list[Demand]:
    """Return the demand on each channel with a role. An open `bench` may know more ranges."""
    bench, expected = bench or _bench(rig), _expected(specimen)
    return [
        Demand(name, role, expected.get(role), setup.sensor_range, _amplifier_range(bench, name))
        for name, setup in rig.channels.items()
        if (role := setup.role)
    ]


def _past_sensor(demand: Demand) -> Iterator[Notice]:
    if demand.expected and demand.sensor_range and demand.expected > demand.sensor_range:
        values = {"channel": demand.channel, "predicted": demand.expected}
        values["reach"] = demand.sensor_range
        remedy = Remedy("use-larger-sensor")
        if demand.role is Role.LOAD:
            yield Notice.check("range-too-small/load", remedy, **values)
        elif demand.role is Role.DEFLECTION:
            yield Notice.check("range-too-small/deflection", remedy, **values)
        else:
            yield Notice.check("range-too-small/strain", remedy, **values)


def amplifier_warnings(bench: Bench, specimen: Specimen | None) -> Iterator[Notice]:
    """Yield a warning for each input that is full before the test ends, or before its sensor is."""
    for demand in demands(bench.rig, specimen, bench):
        if (reach := demand.amplifier_range) is None:
            continue
        setup, kind = bench.rig.channels[demand.channel], demand.role.kind
        values = {"channel": demand.channel, "instrument": setup.instrument}
        values["reach"] = deferred(partial(amount, reach, kind))
        remedy = Remedy("widen-range", {"input": setup.input, "instrument": setup.instrument})
        if demand.expected and demand.expected > reach:
            predicted = deferred(partial(amount, demand.expected, kind))
            yield Notice.check("amplifier-range", remedy, predicted=predicted, **values)
        elif not demand.expected and (demand.sensor_range or 0) > 1.01 * reach:
            whole = deferred(partial(amount, demand.sensor_range, kind))
            yield Notice.check("amplifier-range/sensor", remedy, whole=whole, **values)


def _wrong_circuits(bench: Bench) -> Iterator[Notice]:
    for name, setup in bench.rig.channels.items():
        if isinstance(setup.sensor, StrainGauge):
            suited = CIRCUITS[setup.sensor.bridge].inputs
        else:
            suited = ("full",) if isinstance(setup.sensor, LoadCell) else ()
        if not suited or setup.instrument is None or setup.input is None:
            continue
        circuit = bench.drivers[setup.instrument].input_circuit(setup.input)
        if circuit and circuit not in suited:
            place = {"instrument": setup.instrument, "input": setup.input}
            remedy = Remedy("set-circuit", {"circuit": suited[0]})
            yield Notice.check(
                "wrong-circuit", remedy, channel=name, needed=suited[0], circuit=circuit, **place
            )


def _library_doubts(rig: Rig) -> Iterator[Notice]:
    users: dict[str, str] = {}
    for name, setup in rig.channels.items():
        if setup.library is None:
            continue
        try:
            library_sensor(setup.library, setup.sensor.to_mapping())
        except LabtoolError as error:
            cause = str(error)[:-1] if str(error).endswith(".") else str(error)
            yield Notice.check("sensor-copy-used", Remedy("pick-sensor"), channel=name, cause=cause)
        # One entry may stand for a whole packet of strain gauges.
        first = users.setdefault(setup.library, name)
        if first != name and not isinstance(setup.sensor, StrainGauge):
            values = {"first": first, "second": name, "sensor": setup.library}
            yield Notice.check("shared-sensor", Remedy("pick-sensor"), **values)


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
    notices = [*overdue_calibrations(rig, today), *_shared_inputs(rig), *_library_doubts(rig)]
    if bench := _bench(rig):
        notices += [*_wrong_circuits(bench), *amplifier_warnings(bench, specimen)]
    for demand in demands(rig, specimen, bench):
        notices += _past_sensor(demand)
    if not rig.with_role(Role.LOAD) and (specimen is None or specimen.kind.needs_load):
        notices.append(Notice.check("no-load-channel", Remedy("give-load-role")))
    return notices
