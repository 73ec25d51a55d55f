"""Which column is the load, the deflection and so on, judged from names and units."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from labtool import units
from labtool.frozen import frozen
from labtool.importing.labels import says, shortened, split_header
from labtool.importing.roles.loads import are_steps, summed, weight_unit
from labtool.importing.vocabulary import Meaning, direction_or_run
from labtool.measurements import Array, Channel, Role
from labtool.notices import Notice
from labtool.remedies import Remedy
from labtool.units import Kind


@frozen(eq=False)
class _Described:
    """A channel with what its name and its unit say."""

    channel: Channel
    words: frozenset[Meaning]
    kind: Kind | None

    def says(self, *words: Meaning) -> bool:
        return not self.words.isdisjoint(words)


_Verdict = tuple[_Described, Role] | Notice
_STATED_ROLE = re.compile(
    rf"(?:.+ \(({'|'.join(Role)})\)|({'|'.join(map(str.capitalize, Role))}))"
    r"(?: \(simulated\))? \[[^\[\]]+\]"
)


def guess_roles(
    channels: Sequence[Channel], distrusted: Collection[str] = ()
) -> tuple[list[Channel], list[Notice]]:
    """Give the channels the roles that are beyond doubt, and return a notice for each doubt."""
    columns = [
        _Described(channel, says(channel.name), units.kind_of(channel.unit or ""))
        for channel in channels
        if channel.name not in distrusted and not np.isnan(channel.values).all()
    ]
    measured = [
        column for column in columns if not column.says(Meaning.NOT_MEASURED, Meaning.INCREMENT)
    ]
    stated = _stated(measured)
    verdicts: list[_Verdict] = [*stated.items()]
    for role, judge, among in (
        (Role.TIME, _time, measured),
        (Role.LOAD, _load, columns),
        (Role.DEFLECTION, _lengths, measured),
        (Role.STRAIN, _strains, measured),
        (Role.ACCELERATION, _vibrations, measured),
        (Role.TEMPERATURE, _climate, measured),
    ):
        if role not in stated.values():
            verdicts += judge([column for column in among if column not in stated])
    roles = {found[0].channel: found[1] for found in verdicts if isinstance(found, tuple)}
    doubts = [found for found in verdicts if isinstance(found, Notice)]
    if Role.LOAD not in roles.values():
        doubts += _empty_loads(channels)
    if columns and not any(
        c.words or (c.channel.unit and c.kind is not Kind.MASS) for c in columns
    ):
        doubts.append(Notice.stop("no-header", Remedy("number-columns")))
    return [replace(channel, role=roles.get(channel)) for channel in channels], doubts


def _empty_loads(channels: Sequence[Channel]) -> Iterator[Notice]:
    """Warn of an empty load column, as on a blank sheet whose steps were taken for granted."""
    for channel in channels:
        if units.kind_of(channel.unit or "") is Kind.FORCE and np.isnan(channel.values).all():
            yield Notice.stop("empty-load", column=channel.name)


def _stated(columns: list[_Described]) -> dict[_Described, Role]:
    """Return the roles in headers such as `left (deflection) [mm]`, as labtool exports them."""
    stated = {}
    for column in columns:
        match = _STATED_ROLE.fullmatch(column.channel.name)
        if match and column.kind is (role := Role((match[1] or match[2]).lower())).kind:
            stated[column] = role
    roles = list(stated.values())
    tagged = any("(" in column.channel.name for column in stated)
    return stated if tagged and max(map(roles.count, (Role.TIME, Role.LOAD))) <= 1 else {}


def _names(columns: Sequence[_Described]) -> list[str]:
    return shortened(column.channel.name for column in columns)


def _preferring(columns: list[_Described], word: Meaning) -> list[_Described]:
    return [column for column in columns if column.says(word)] or columns


def _avoiding(columns: list[_Described], *words: Meaning) -> list[_Described]:
    return [column for column in columns if not column.says(*words)] or columns


def unit_remedy(name: str, unit: str | None, kind: Kind) -> Remedy:
    """Return what mends a column whose unit is missing or is not of this kind."""
    example = {Kind.FORCE: "kN", Kind.STRAIN: "um/m", Kind.ACCELERATION: "g"}.get(kind, kind.value)
    if not unit:
        return Remedy("give-unit", {"column": name, "unit": example})
    if units.kind_of(unit) in (Kind.VOLTAGE, Kind.BRIDGE_OUTPUT):
        return Remedy("give-calibration", {"column": name, "unit": f"{example}/{unit}"})
    if kind is Kind.FORCE and unit.lower() in ("kg", "t"):
        example = f"{unit.lower()}f"
    return Remedy("give-unit-or-scale", {"column": name, "unit": example})


def _unusable(channel: Channel, role: Role) -> Notice:
    return Notice.check(
        "unknown-unit" if channel.unit else "unknown-unit/none",
        unit_remedy(channel.name, channel.unit, role.kind),
        column=channel.name,
        unit=channel.unit,
    )


def _rises(values: Array) -> bool:
    return bool(np.all(np.diff(values) >= 0) and values[-1] > values[0])


def _time(columns: list[_Described]) -> Iterator[_Verdict]:
    # Without a name to go by, "S" may as well be the south face.
    times = [
        column
        for column in columns
        if column.kind is Kind.TIME and (column.says(Meaning.TIME) or not column.words)
        if column.words or _rises(column.channel.values[:1000])
    ]
    for column in _preferring(times, Meaning.TIME)[:1]:
        yield column, Role.TIME


def _same_force(first: _Described, second: _Described) -> bool:
    one, other = (
        replace(c, role=Role.LOAD, unit=weight_unit(c.unit) or c.unit).in_internal_units()
        for c in (first.channel, second.channel)
    )
    tolerance = 1e-3 * np.nanmax(np.abs(one))
    return any(np.allclose(one, sign * other, 0, tolerance, equal_nan=True) for sign in (1, -1))


def _could_be_load(column: _Described) -> bool:
    if column.says(Meaning.NOT_MEASURED, Meaning.INCREMENT, Meaning.ADDED, Meaning.SIDEWAYS):
        return False
    if column.says(Meaning.LOAD):
        return True
    # In "Gauge N" the letter may as well be the north face.
    lone_letter = column.channel.name[-2:].upper() in (" N", "_N", "-N")
    return not lone_letter and not column.says(Meaning.DEFLECTION, Meaning.STRAIN, Meaning.EXTREME)


def _weights(columns: list[_Described]) -> list[_Described]:
    """Return the masses that load the specimen. Its own mass would not change, or bend it."""
    bends = any(column.kind in (Kind.LENGTH, Kind.STRAIN) for column in columns)
    return [
        column
        for column in columns
        if weight_unit(column.channel.unit)
        and (column.says(Meaning.LOAD) or (bends and column.says(Meaning.WEIGHT)))
        and (column.says(Meaning.ADDED, Meaning.INCREMENT) or _varies(column.channel.values))
    ]


def _varies(values: Array) -> bool:
    return bool(np.nanmin(np.abs(values)) < 0.8 * np.nanmax(np.abs(values)))


def _from_steps(forces: list[_Described], columns: list[_Described]) -> list[_Verdict]:
    """Judge a load that is given only step by step, beside the sum that was made of it."""
    if len(forces) != 2 or forces[1].channel.name != summed(forces[0].channel).name:
        return []
    steps, total = forces
    names = {"column": steps.channel.name, "total": total.channel.name}
    responses = [c for c in columns if c.says(Meaning.DEFLECTION, Meaning.TRAVEL)]
    # Beside an added load, an added deflection may be each step's share too.
    clear = not any(column.says(Meaning.ADDED, Meaning.INCREMENT) for column in responses)
    if clear and are_steps(steps.channel.values, [c.channel.values for c in responses]):
        return [(total, Role.LOAD), Notice.check("load-summed", **names)]
    return [Notice.stop("ambiguous-load/steps", Remedy("name-load"), **names)]


def _load(columns: list[_Described]) -> Iterator[_Verdict]:
    forces = [column for column in columns if column.kind is Kind.FORCE]
    if not any(map(_could_be_load, forces)):
        forces += _weights(columns)
    if found := _from_steps(forces, columns):
        yield from found
        return
    # With no other force beside it, a reaction is the load.
    reactions = [column for column in forces if column.says(Meaning.REACTION, Meaning.SUPPORT)]
    if any(_could_be_load(column) for column in forces if column not in reactions):
        forces = [column for column in forces if column not in reactions]
        yield from ((c, Role.REACTION) for c in reactions if not c.says(Meaning.COMBINED))
    likely = _preferring([column for column in forces if _could_be_load(column)], Meaning.LOAD)
    likely = _preferring(_avoiding(likely, Meaning.EXTREME), Meaning.AXIAL)
    named = [
        column
        for column in columns
        if column.says(Meaning.LOAD) and _could_be_load(column)
        if column.kind in (None, Kind.VOLTAGE, Kind.BRIDGE_OUTPUT, Kind.MASS)
    ]
    if likely and all(_same_force(likely[0], other) for other in likely[1:]):
        yield likely[0], Role.LOAD
    elif likely or (forces and not named):
        yield Notice.stop("ambiguous-load", Remedy("name-load"), columns=_names(likely or forces))
    else:
        yield from (_unusable(column.channel, Role.LOAD) for column in named[:4])


def _length_role(column: _Described) -> Role | None:
    if column.says(Meaning.SLIP):
        return Role.SLIP
    if column.says(Meaning.SUPPORT):
        return None if column.says(Meaning.AXIAL, Meaning.VERTICAL) else Role.SUPPORT
    if column.says(Meaning.TRAVEL) and column.says(Meaning.SIDEWAYS):
        return None
    if column.says(Meaning.TRAVEL, Meaning.AXIAL):
        return Role.TRAVEL
    lateral = column.says(Meaning.DEFLECTION, Meaning.SIDEWAYS, Meaning.MID_HEIGHT)
    if lateral and not column.says(Meaning.VERTICAL):
        return Role.LOCAL_DEFLECTION if column.says(Meaning.LOCAL) else Role.DEFLECTION
    return None


def _lengths(columns: list[_Described]) -> Iterator[_Verdict]:
    roles = {column: _length_role(column) for column in columns if column.kind is Kind.LENGTH}
    # With no other deflection beside it, one "under load" is the deflection itself.
    under = [c for c in roles if c.says(Meaning.UNDER_LOAD) and roles[c] in (None, Role.DEFLECTION)]
    if any(role is Role.DEFLECTION and column not in under for column, role in roles.items()):
        roles |= dict.fromkeys(under, Role.LOAD_POINT)
    yield from ((c, role) for c, role in roles.items() if role and role is not Role.DEFLECTION)
    sideways = [column for column, role in roles.items() if role is Role.DEFLECTION]
    central = [column for column in sideways if not column.says(Meaning.OFF_MIDDLE)]
    central = _preferring(_preferring(central, Meaning.SIDEWAYS), Meaning.MIDDLE)
    central = _avoiding(_avoiding(central, Meaning.COMBINED), Meaning.ADDED)
    if len(central) == 1 or (central and _agree(central)):
        yield from ((column, Role.DEFLECTION) for column in central)
        return
    unclear = central or sideways or [column for column, role in roles.items() if role is None]
    if unclear:
        remedy = Remedy("name-deflection")
        yield Notice.check("ambiguous-deflection", remedy, columns=_names(unclear))
    for column in columns:
        if column.says(Meaning.DEFLECTION) and column.kind is not Kind.LENGTH:
            yield _unusable(column.channel, Role.DEFLECTION)


def _agree(columns: list[_Described]) -> bool:
    """Whether the sensors moved about as far, as they do at one height and in one direction."""
    if len({direction_or_run(split_header(column.channel.name)[0]) for column in columns}) > 1:
        return False
    spans = [
        (np.nanmax(column.channel.values) - np.nanmin(column.channel.values))
        * units.factor(column.channel.unit or "", Kind.LENGTH)
        for column in columns
    ]
    # A pair on the two edges differs by the twist; quarter points read 0.7 of the middle.
    return bool(min(spans) >= (0.5 if len(spans) == 2 else 0.8) * max(spans))


def _climate(columns: list[_Described]) -> Iterator[_Verdict]:
    for column in columns:
        unit = column.channel.unit or ""
        if column.says(Meaning.HUMIDITY) and "%" in unit:
            yield column, Role.HUMIDITY
        elif unit.replace(" ", "").casefold() in ("°c", "degc", "℃") or units.is_fahrenheit(unit):
            yield column, Role.TEMPERATURE


def _vibrations(columns: list[_Described]) -> Iterator[_Verdict]:
    for column in columns:
        in_g = column.channel.unit in ("g", "G", "mg") and column.says(Meaning.ACCELERATION)
        if column.kind is Kind.SOUND:
            yield column, Role.SOUND
        elif (column.kind is Kind.ACCELERATION or in_g) and not column.says(Meaning.MAGNITUDE):
            yield column, Role.ACCELERATION


def _is_gauge(column: _Described) -> bool:
    # A testing machine's strain comes from its crosshead, and a per cent may be a humidity.
    if column.kind is not Kind.STRAIN or column.says(Meaning.SIDEWAYS, Meaning.TRAVEL):
        return False
    return (
        column.says(Meaning.STRAIN) or units.factor(column.channel.unit or "", Kind.STRAIN) < 1e-5
    )


def _is_microstrain_unmarked(column: _Described) -> bool:
    """Whether a dash stands for "no unit" rather than plain strain, which never reaches 1."""
    return column.channel.unit == "-" and bool(np.nanmedian(np.abs(column.channel.values)) >= 1)


def _strains(columns: list[_Described]) -> Iterator[_Verdict]:
    gauges = [column for column in columns if _is_gauge(column)]
    # Beside a pair of gauges a bending strain is worked out from them. Alone it is a half bridge.
    bent = [c for c in gauges if c.says(Meaning.BENDING) and not _is_microstrain_unmarked(c)]
    if len(bent) == 1 and len(gauges) <= 2:
        yield bent[0], Role.BENDING_STRAIN
        return
    gauges = _avoiding(gauges, Meaning.COMBINED)
    if any(map(_is_microstrain_unmarked, gauges)):
        for column in (column for column in gauges if column.channel.unit == "-"):
            yield _unusable(replace(column.channel, unit=None), Role.STRAIN)
        gauges = [column for column in gauges if column.channel.unit != "-"]
    central = _avoiding(_preferring(gauges, Meaning.MIDDLE), Meaning.OFF_MIDDLE)
    yield from ((column, Role.STRAIN) for column in (central if len(central) > 1 else gauges))
    if not gauges:
        for column in columns:
            named = column.words - {Meaning.AXIAL, Meaning.MIDDLE} == {Meaning.STRAIN}
            if named and column.kind in (None, Kind.VOLTAGE, Kind.BRIDGE_OUTPUT):
                yield _unusable(column.channel, Role.STRAIN)
