"""The named arrays of a binary file to tables."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from labtool.importing import limits, numbers
from labtool.importing.labels import column_unit, distinct_names
from labtool.importing.table import Candidate, FoundColumn, FoundTable
from labtool.measurements import Array
from labtool.notices import Legacy


@dataclass(frozen=True, eq=False)
class Signal:
    name: str
    unit: str
    values: Array
    step: float | None = None  # between samples, s, where the file gives no time channel
    start: float = 0.0


def signal_tables(name: str, signals: Iterable[Signal]) -> Iterator[Candidate]:
    """Signals share a table only if they were sampled together: as often, and at one rate."""
    filled = [signal for signal in signals if len(signal.values)]
    steps = {len(signal.values): signal.step for signal in filled if signal.step}
    groups = defaultdict(list)
    for signal in filled:
        step = signal.step or steps.get(len(signal.values))
        groups[len(signal.values), step and f"{step:.6g}"].append(signal)
    for (rows, _), group in groups.items():
        limits.check(len(group), limits.MAX_COLUMNS, "columns")
        apart = [s.name for other in groups.values() if other is not group for s in other]
        headers = [(signal.name, column_unit(signal.name, signal.unit)[0]) for signal in group]
        read = functools.partial(_table, group, apart)
        yield Candidate(name, rows, headers, read, 1.0 if len(group) > 1 else 0.25)


def _table(signals: Sequence[Signal], apart: Sequence[str]) -> FoundTable:
    first = next((signal for signal in signals if signal.step), signals[0])
    rows = np.arange(1, len(first.values) + 1)
    if first.step:
        signals = [*signals, Signal("Time", "s", first.start + first.step * (rows - 1))]
    columns, notices = [], []
    names = distinct_names([signal.name for signal in signals])
    for name, signal in zip(names, signals, strict=True):
        unit, conflicts = column_unit(name, signal.unit, names)
        notices += conflicts
        invalid = numbers.invalid_readings(signal.values) | np.isnan(signal.values)
        if invalid.any():
            notices.append(numbers.invalid_notice(name, invalid, rows, "row"))
        columns.append(FoundColumn(name, unit, np.where(invalid, np.nan, signal.values)))
    if apart:
        listed = ", ".join(map(repr, apart[:12]))
        message = f"These channels have another length or rate and are left out: {listed}."
        notices.append(Legacy("channels-left-out", message))
    return FoundTable(tuple(columns), tuple(notices))


def as_floats(values: np.ndarray) -> Array:
    with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
        return values.astype(np.float64)
