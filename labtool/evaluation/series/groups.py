"""The groups of a series, and what is summed up for each."""

import statistics
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from labtool.evaluation.series.entry import Entry
from labtool.evaluation.series.quantities import CRITICAL_STRESS, PEAK_LOAD, QUANTITIES, Summed
from labtool.evaluation.series.statistics import FEWEST_FOR_CHARACTERISTIC, Summary
from labtool.notices import Journal, Notice

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
Name = str | Notice  # the lab's own words, or labtool's where the lab gave none

_SAME_LENGTH = 1.03  # the ratio within which lengths are nominally the same
_SAME_SIZE = 1.15  # and slendernesses or areas
_STRAY = 3  # times the group's median, up or down
_MOST_NAMED = 6


@dataclass(frozen=True)
class Group:
    """Specimens that are summed up together."""

    name: Name
    entries: tuple[Entry, ...]
    summaries: Mapping[Summed, Summary]
    mixed: bool  # its specimens differ in size, so its scatter is not the material's
    part_of: Name | None = None  # the group whose specimens of one length these are


def sorted_into(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Return the items by their key, with the keys in the order of first appearance."""
    heaps: dict[Key, list[Item]] = {}
    for item in items:
        heaps.setdefault(key(item), []).append(item)
    return heaps


def shortened(name: str, most: int = 70) -> str:
    """Cut a long name in the middle, since long names often differ only at their end."""
    return name if len(name) <= most else f"{name[: most - 26]}…{name[-25:]}"


def first_names(names: Iterable[str]) -> list[Name]:
    """Return the first few names for a notice, and then how many more there are."""
    every = [shortened(name, 40) for name in names]
    more = len(every) - _MOST_NAMED
    return [*every[:_MOST_NAMED], *[Notice.note("names/more", count=more)] * (more > 0)]


def _differ(sizes: Iterable[float | None], ratio: float) -> bool:
    known = [size for size in sizes if size]
    return bool(known) and max(known) > ratio * min(known)


def is_mixed(entries: Sequence[Entry]) -> bool:
    """Return whether the specimens differ in length, slenderness or area."""
    return (
        _differ((entry.length for entry in entries), _SAME_LENGTH)
        or _differ((entry.slenderness for entry in entries), _SAME_SIZE)
        or _differ((entry.area for entry in entries), _SAME_SIZE)
    )


def _group(name: Name, entries: Sequence[Entry], part_of: Name | None = None) -> Group:
    no_strength = None if all(entry.failed for entry in entries) else PEAK_LOAD
    summaries = {
        quantity: Summary.of(found, resistance=quantity.is_strength and quantity is not no_strength)
        for quantity in QUANTITIES
        if (found := [entry.values[quantity] for entry in entries if quantity in entry.values])
    }
    mixed = entries[0].kind.is_column and is_mixed(entries)
    return Group(name, tuple(entries), summaries, mixed, part_of)


def _by_size(group: Group) -> list[Group]:
    """Return a part for each length in the group, if most lengths have several specimens."""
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

    def name(run: list[Entry]) -> Notice:
        usual = round(statistics.median(map(size, run)))
        return Notice.note("group/length" if by_length else "group/slenderness", size=usual)

    return [_group(name(run), run, group.name) for run in runs]


def _named(entries: Sequence[Entry]) -> Iterator[tuple[Name, list[Entry]]]:
    """Yield the stated groups, split so that unlike tests, materials and ends are never pooled."""
    for stated, members in sorted_into(entries, lambda entry: entry.group).items():
        kinds = sorted_into(members, lambda e: (e.kind.name, e.substance.name, e.ends_name))
        differing = [len(set(words)) > 1 for words in zip(*kinds, strict=True)]
        for kind, alike in kinds.items():
            words = [word for word, differs in zip(kind, differing, strict=True) if differs]
            rest = Notice.note("group/all" if len(alike) == len(entries) else "group/other")
            yield ", ".join(filter(None, (stated, *words))) or rest, alike


def _check(group: Group, journal: Journal) -> None:
    name = shortened(group.name) if isinstance(group.name, str) else group.name
    peak = PEAK_LOAD if PEAK_LOAD in group.summaries else CRITICAL_STRESS
    if group.mixed:
        journal.check("mixed-group", group=name)
    elif loads := [
        (entry.id, entry.values[peak]) for entry in group.entries if peak in entry.values
    ]:
        median = statistics.median(load for _, load in loads)
        if strays := [id_ for id_, load in loads if not 1 / _STRAY < load / median < _STRAY]:
            journal.check("stray-value", names=first_names(strays), times=_STRAY, group=name)


def find_groups(entries: Sequence[Entry], journal: Journal) -> list[Group]:
    """Return each group, followed by its parts of one length if it has several."""
    groups: list[Group] = []
    for name, members in _named(entries):
        whole = _group(name, members)
        parts = _by_size(whole) if whole.mixed else []
        for group in parts or [whole]:
            _check(group, journal)
        groups += [whole, *parts]
    if any(len(group.entries) < FEWEST_FOR_CHARACTERISTIC for group in groups):
        journal.note("small-group", fewest=FEWEST_FOR_CHARACTERISTIC)
    return groups
