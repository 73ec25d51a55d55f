"""The groups of a series, and what is summed up for each."""

import statistics
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from labtool.evaluation.companion.results import Property
from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.statistics import FEWEST_FOR_CHARACTERISTIC, Summary
from labtool.notices import Journal

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

_SAME_LENGTH = 1.03  # the ratio within which lengths are nominally the same
_SAME_SIZE = 1.15  # and slendernesses or areas
_STRAY = 3  # times the group's median, up or down


@dataclass(frozen=True)
class Quantity:
    key: str
    suffix: str  # of its JSON keys: its unit
    label: str
    size: float  # of `unit`, in internal units
    unit: str  # "N" is shown as N or kN, as fits
    resistance: bool = False


PEAK_LOAD = Quantity("peak_load", "_N", "Peak load", 1, "N", resistance=True)
CRITICAL_STRESS = Quantity("critical_stress", "_MPa", "Critical stress", 1, "MPa", resistance=True)
_P_E_G = Quantity("P_e_G", "_N", "P_e^G, Southwell", 1, "N", resistance=True)
_K_SOUTHWELL = Quantity("k_c_G_southwell", "", "k_c^G, Southwell", 1, "")
_K_DEFORMATION = Quantity("k_c_G_deformation", "", "k_c^G, deformation", 1, "")
_STRENGTHS = (Property.STRENGTH, Property.PROPORTIONAL_LIMIT)
_OF_PROPERTIES = {
    p: Quantity(p.key, p.suffix, p.label, 1, p.kind.value if p.kind else "", p in _STRENGTHS)
    for p in Property
}
QUANTITIES = (
    *(PEAK_LOAD, CRITICAL_STRESS, _P_E_G, _K_SOUTHWELL, _K_DEFORMATION),
    *_OF_PROPERTIES.values(),
)


def values_of(entry: Entry) -> dict[Quantity, float]:
    if entry.test != "buckling":
        return {_OF_PROPERTIES[what]: value for what, value in entry.properties.items()}
    values = {
        PEAK_LOAD: entry.peak_load,
        CRITICAL_STRESS: entry.failure_stress,
        _P_E_G: entry.P_e_G and entry.P_e_G.value,
        _K_SOUTHWELL: entry.k_southwell and entry.k_southwell.value,
        _K_DEFORMATION: entry.k_deformation and entry.k_deformation.value,
    }
    return {quantity: value for quantity, value in values.items() if value}


@dataclass(frozen=True)
class Group:
    name: str
    entries: tuple[Entry, ...]
    summaries: Mapping[Quantity, Summary]
    mixed: bool  # its specimens differ in size, so its scatter is not the material's
    part_of: str | None = None  # the group whose specimens of one length these are


def sorted_into(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """In the order of first appearance."""
    heaps: dict[Key, list[Item]] = {}
    for item in items:
        heaps.setdefault(key(item), []).append(item)
    return heaps


def names_of(entries: Sequence[Entry]) -> str:
    more = f" and {len(entries) - 6} more" if len(entries) > 6 else ""
    return ", ".join(entry.id[:40] for entry in entries[:6]) + more


def _differ(sizes: Iterable[float | None], ratio: float) -> bool:
    known = [size for size in sizes if size]
    return bool(known) and max(known) > ratio * min(known)


def is_mixed(entries: Sequence[Entry]) -> bool:
    return (
        _differ((entry.length for entry in entries), _SAME_LENGTH)
        or _differ((entry.slenderness for entry in entries), _SAME_SIZE)
        or _differ((entry.area for entry in entries), _SAME_SIZE)
    )


def _group(name: str, entries: Sequence[Entry], part_of: str | None = None) -> Group:
    values = [values_of(entry) for entry in entries]
    no_strength = None if all(entry.failed for entry in entries) else PEAK_LOAD
    summaries = {
        quantity: Summary.of(found, resistance=quantity.resistance and quantity is not no_strength)
        for quantity in QUANTITIES
        if (found := [each[quantity] for each in values if quantity in each])
    }
    mixed = entries[0].test == "buckling" and is_mixed(entries)
    return Group(name, tuple(entries), summaries, mixed, part_of)


def _by_size(group: Group) -> list[Group]:
    """Its runs of like specimens, if there are several of a kind."""
    by_length = all(entry.length for entry in group.entries)

    def size(entry: Entry) -> float:
        return (entry.length if by_length else entry.slenderness) or 0

    runs: list[list[Entry]] = []
    for entry in sorted(group.entries, key=size):
        if runs and size(entry) <= _SAME_LENGTH * size(runs[-1][0]):
            runs[-1].append(entry)
        else:
            runs.append([entry])
    if len(runs) < 2 or len(group.entries) < 2 * len(runs) or not size(runs[0][0]):
        return []
    form = "L = {:.0f} mm" if by_length else "L/i = {:.0f}"
    return [_group(form.format(statistics.median(map(size, run))), run, group.name) for run in runs]


def _named(entries: Sequence[Entry]) -> Iterator[tuple[str, list[Entry]]]:
    """By the stated group. Unlike tests, materials and ends are never pooled."""
    for stated, members in sorted_into(entries, lambda entry: entry.group).items():
        kinds = sorted_into(members, lambda e: (e.test, e.substance.name, e.ends_name))
        differing = [len(set(words)) > 1 for words in zip(*kinds, strict=True)]
        for kind, alike in kinds.items():
            words = [word for word, differs in zip(kind, differing, strict=True) if differs]
            rest = "all" if len(alike) == len(entries) else "other"
            yield ", ".join(filter(None, (stated, *words))) or rest, alike


def _check(group: Group, journal: Journal) -> None:
    name, peak = group.name[:60], PEAK_LOAD if PEAK_LOAD in group.summaries else CRITICAL_STRESS
    if group.mixed:
        journal.warn(
            "mixed-group",
            f"The specimens of group “{name}” differ in size, so its scatter and its "
            "characteristic values are not those of one kind of column.",
        )
    elif peak in group.summaries:
        loads = [(entry, load) for entry in group.entries if (load := values_of(entry).get(peak))]
        median = statistics.median(load for _, load in loads)
        if strays := [entry for entry, load in loads if not 1 / _STRAY < load / median < _STRAY]:
            journal.warn(
                "stray-value",
                f"{names_of(strays)}: over {_STRAY} times off the median of group “{name}”. "
                "Check for a typing error; nothing was left out.",
            )


def find_groups(entries: Sequence[Entry], journal: Journal) -> list[Group]:
    """Each group, followed by its parts of one length if it has several."""
    groups: list[Group] = []
    for name, members in _named(entries):
        whole = _group(name, members)
        parts = _by_size(whole) if whole.mixed else []
        for group in parts or [whole]:
            _check(group, journal)
        groups += [whole, *parts]
    if any(len(group.entries) < FEWEST_FOR_CHARACTERISTIC for group in groups):
        message = f"A group of under {FEWEST_FOR_CHARACTERISTIC} has no characteristic value."
        journal.warn("small-group", message)
    return groups
