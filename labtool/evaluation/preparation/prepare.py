"""The whole preparation, in order."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from labtool.evaluation.choices import Choices
from labtool.evaluation.curves import Curves, Indices, Mask, Sensed, Use, Uses
from labtool.evaluation.preparation.branch import Branch, find_branch
from labtool.evaluation.preparation.deflection import net_deflection
from labtool.evaluation.preparation.gauges import Strains, resolve_strains
from labtool.evaluation.preparation.load_zero import Evidence, LoadZero, find_load_zero, load_sign
from labtool.evaluation.preparation.rows import Rows, arrange_rows
from labtool.evaluation.preparation.sensors import movement, working_sensors
from labtool.evaluation.preparation.signal import Signal, growth, weighted_sum
from labtool.evaluation.preparation.spikes import (
    FEW_ROWS,
    find_drop_outs,
    find_spikes,
    is_table,
    turns,
)
from labtool.evaluation.robust import first, median, noise
from labtool.frozen import frozen
from labtool.measurements import Array, Channel, Measurements, Role
from labtool.notices import Journal
from labtool.phrases import phrase
from labtool.remedies import Remedy

if TYPE_CHECKING:
    from labtool.theory.column import Column


@frozen(eq=False)
class Prepared:
    """A test's readings, zeroed and signed, with each point marked as usable or not."""

    rows: Rows
    time: Array | None
    load: Signal
    branch: Branch
    zero_doubt: float  # how far the load's zero may be wrong, N
    deflection: Signal | None
    strains: Strains | None
    travel: Signal | None

    @property
    def signals(self) -> dict[Sensed, Signal]:
        """What the test has of the quantities that a buckling fit follows."""
        strains = self.strains or Strains((), None)
        found = (self.deflection, strains.bending, strains.face, strains.mean, self.travel)
        return {sensor: signal for sensor, signal in zip(Sensed, found, strict=True) if signal}

    def channels(self, *, with_travel: bool) -> tuple[str, ...]:
        """Return the names of the load's channel and of the sensors that were kept."""
        strains = self.strains or Strains((), None)
        kept = (self.load, self.deflection, *strains.gauges, strains.bending)
        signals = [*kept, self.travel] if with_travel else kept
        return tuple(dict.fromkeys(name for s in signals if s for name in s.channels))

    @property
    def peak_load(self) -> float:
        return float(self.load.values[self.load.sound].max())

    @property
    def top_load(self) -> float:
        """The highest load of the cycle that is evaluated."""
        in_cycle = self.load.sound & np.not_equal(self.load.use, Use.OTHER_CYCLE)
        return float(self.load.values[in_cycle].max())

    def curves(self, use: Uses) -> Curves:
        """Return the readings as plots draw them."""
        strains = self.strains or Strains((), None)
        return Curves(
            self.rows.first_rows,
            self.time,
            self.load.values,
            self.deflection.values if self.deflection else None,
            {gauge.name: gauge.values for gauge in strains.gauges},
            strains.bending.values if strains.bending else None,
            strains.mean.values if strains.mean else None,
            self.travel.values if self.travel else None,
            use,
        )


def _read(channel: Channel, values: Array, table: bool) -> Signal:
    use = np.where(np.isnan(values), np.uint8(Use.INVALID), np.uint8(Use.FITTED))
    signal = Signal(channel.name, values, use, channel.scale_uncertainty or 0.0)
    return signal.marked(find_spikes(values, table), Use.SPIKE)


def _unmarked(signal: Signal, rows: Mask) -> Signal:
    spikes = rows & (signal.use == Use.SPIKE)
    return replace(signal, use=np.where(spikes, np.uint8(Use.FITTED), signal.use))


def _out_of_order(load: Signal, sensors: list[Signal]) -> Mask:
    """Return the rows of a table in which another channel turns with the load: no spikes."""
    echoed = np.logical_or.reduce([turns(sensor.values) != 0 for sensor in sensors])
    return np.asarray((turns(load.values) != 0) & echoed)


def _before_first_step(load: Signal, sensors: list[Signal]) -> Mask:
    """Return the first rows of a record if they only look like spikes, as a step follows at once.

    They do if a sensor moves by about as much over that step as over the next such rise of load.
    """
    start, P = first(load.sound), load.values
    step = P[start] - P[0]
    if load.use[0] == Use.SPIKE and step:
        again = first(load.sound & ((P - P[start]) / step >= 1))
        for y in (sensor.values for sensor in sensors if again < len(P)):
            expected = (y[again] - y[start]) * step / (P[again] - P[start])
            if abs(y[start] - y[0] - expected) < 0.5 * abs(expected):
                return np.arange(len(P)) < start
    return np.zeros(len(P), dtype=bool)


def _gapped(signal: Signal) -> Array:
    return np.where(signal.sound, signal.values, np.nan)


def _load_channel(measurements: Measurements, journal: Journal) -> Channel | None:
    loads = measurements.with_role(Role.LOAD)
    if not loads:
        unit_lacks = any(notice.code == "unknown-unit" for notice in measurements.notices)
        remedy = Remedy("give-units" if unit_lacks else "name-load")
        journal.stop("no-load/unit" if unit_lacks else "no-load", remedy)
    elif measurements.rows == 0:
        journal.stop("too-few-rows/none")
        return None
    elif len(loads) > 1:
        journal.check("several-loads", name=loads[0].name)
    return loads[0] if loads else None


def _is_loaded(load: Signal, journal: Journal) -> bool:
    values = load.values[load.sound]
    if len(values) == 0:
        journal.stop("no-load/empty", name=load.name)
    elif len(values) == 1:
        journal.stop("too-few-rows/one")
    elif (movement(values) if len(values) >= FEW_ROWS else np.ptp(values)) == 0:
        journal.stop("no-loading/constant", name=load.name)
    else:
        return True
    return False


def _witnesses(sensors: dict[Role, list[Signal]]) -> list[Array]:
    """Return the channels that best show whether the column was under load. Gauges do not seat."""
    for role in (Role.STRAIN, Role.BENDING_STRAIN, Role.DEFLECTION):
        if moving := [_gapped(s) for s in sensors[role] if movement(s.values[s.sound])]:
            return moving
    return []


def _zeroed_load(
    load: Signal, evidence: Evidence, choices: Choices, journal: Journal
) -> tuple[Signal, LoadZero]:
    sign = load_sign(_gapped(load), evidence)
    if sign < 0:
        journal.step("load-sign")
    load = load.times(sign)
    if not evidence.table:
        load = load.marked(find_drop_outs(_gapped(load)), Use.SPIKE)
    zero = find_load_zero(_gapped(load), sign, evidence, choices, journal)
    load = replace(load, values=load.values - zero.offset)
    return _unmarked(load, (np.arange(len(load.values)) == 0) & (load.values == 0)), zero


def _on_branch(sensor: Signal, load: Signal, zero_rows: Indices, journal: Journal) -> Signal:
    """Return the sensor zeroed, and left out wherever the load is."""
    unloaded = sensor.values[zero_rows[sensor.sound[zero_rows]]]
    if len(zero_rows) and not len(unloaded):
        unloaded = sensor.values[sensor.sound][:1]
    offset = median(unloaded) if len(unloaded) else 0.0
    use = np.where(sensor.sound, load.use, sensor.use)
    rising = sensor.values[np.equal(use, Use.FITTED)]
    if len(rising) and abs(offset) > 0.05 * np.ptp(rising) + 5 * noise(unloaded):
        journal.step("tared", name=sensor.name)
    return replace(sensor, values=sensor.values - offset, use=use)


def _note_spikes(signals: list[Signal], journal: Journal) -> None:
    for signal in signals:
        if spikes := int(np.count_nonzero(signal.use == Use.SPIKE)):
            journal.step("spikes", name=signal.name, count=spikes)


def _rising_mean(name: str, sensors: list[Signal], load: Array, journal: Journal) -> Signal | None:
    """Return the mean of the sensors that work, each signed to grow with the load."""
    alive = working_sensors(sensors, load, journal)
    weights = [(-1 if growth(sensor, load) < 0 else 1) / len(alive) for sensor in alive]
    return weighted_sum(name, alive, weights) if alive else None


def _strains(
    measurements: Measurements,
    sensors: dict[Role, list[Signal]],
    column: Column | None,
    load: Array,
    journal: Journal,
) -> Strains | None:
    """Return the strains of the gauges. Without a pair, a half bridge may give the bending."""
    gauges = working_sensors(sensors[Role.STRAIN], load, journal)
    stated = {channel.name: channel.fibre_distance for channel in measurements.channels}
    strains = resolve_strains(gauges, [stated[g.name] for g in gauges], column, load, journal)
    if strains and strains.bending:
        return strains
    bridges = sensors[Role.BENDING_STRAIN]
    if bending := _rising_mean(phrase("the bending strain"), bridges, load, journal):
        z = stated[bridges[0].name]
        distance = abs(column.lever(z) if column else z) if z else None
        return Strains(strains.gauges if strains else (), distance, bending=bending)
    return strains


def prepare(
    measurements: Measurements, column: Column | None, choices: Choices, journal: Journal
) -> Prepared | None:
    """Return None, with a warning, if there is no loading to evaluate."""
    channel = _load_channel(measurements, journal)
    if channel is None:
        return None
    rows = arrange_rows(measurements, channel, journal)
    values = rows.points(channel)
    table = is_table(values)
    load = _read(channel, values, table)
    if not _is_loaded(load, journal):
        return None
    roles = (Role.DEFLECTION, Role.SUPPORT, Role.STRAIN, Role.BENDING_STRAIN, Role.TRAVEL)
    sensors = {
        role: [_read(c, rows.points(c), table) for c in measurements.with_role(role)]
        for role in roles
    }
    of_column = [sensor for r in roles if r is not Role.SUPPORT for sensor in sensors[r]]
    moved = (_out_of_order if table else _before_first_step)(load, of_column)
    load = _unmarked(load, moved)
    sensors = {role: [_unmarked(s, moved) for s in group] for role, group in sensors.items()}
    time = next((rows.points(c) for c in measurements.with_role(Role.TIME)), None)
    first_reading = float(values[~np.isnan(values)][0])
    evidence = Evidence(first_reading, _witnesses(sensors), table, time is not None)
    load, zero = _zeroed_load(load, evidence, choices, journal)
    if load.values[load.sound].max() <= 0:
        journal.stop("no-loading/below-zero", name=load.name)
        return None
    _note_spikes([load, *(sensor for group in sensors.values() for sensor in group)], journal)
    branch = find_branch(_gapped(load), table, choices.cycle)
    load = replace(load, use=np.where(load.sound, branch.use, load.use))
    P, bends = load.values, any(sensors[role] for role in (Role.DEFLECTION, Role.STRAIN))
    # Beside other sensors the travel only helps, so its faults need not be told.
    journals = dict.fromkeys(roles, journal) | ({Role.TRAVEL: Journal()} if bends else {})
    for role, group in sensors.items():
        sensors[role] = [_on_branch(sensor, load, zero.rows, journals[role]) for sensor in group]
    transducers = working_sensors(sensors[Role.DEFLECTION], P, journal)
    deflection = net_deflection(transducers, sensors[Role.SUPPORT], P, journal)
    strains = _strains(measurements, sensors, column, P, journal)
    travel = _rising_mean(phrase("the travel"), sensors[Role.TRAVEL], P, journals[Role.TRAVEL])
    prepared = Prepared(rows, time, load, branch, zero.doubt, deflection, strains, travel)
    if branch.cycles > 1:
        journal.step("cycles", cycles=branch.cycles, cycle=branch.cycle, load=prepared.top_load)
    return prepared
