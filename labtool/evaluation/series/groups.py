"""The groups of a series, and what is summed up for each."""

import statistics
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import TypeVar

from labtool.evaluation.series.against_theory import Siding, siding
from labtool.evaluation.series.entry import Entry, without_copies
from labtool.evaluation.series.grouping import group_names, numbers_in
from labtool.evaluation.series.quantities import CRITICAL_STRESS, PEAK_LOAD, QUANTITIES, Summed
from labtool.evaluation.series.shear import PooledShear, pool_shear
from labtool.evaluation.series.statistics import FEWEST_FOR_CHARACTERISTIC, Summary
from labtool.frozen import frozen
from labtool.notices import Journal, Notice, first_names
from labtool.phrases import chain, term
from labtool.units import Kind

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
Name = str | Notice  # the lab's own words, or labtool's where the lab gave none

_SAME_LENGTH = 1.03  # the ratio within which lengths are nominally the same
_SAME_SIZE = 1.15  # and slendernesses or areas
_STRAY = 3  # times the group's median, up or down
_SAME_WEB = 1.5  # the ratio within which webs that have no class may be of one material


@frozen
class Group:
    """Specimens that are summed up together."""

    name: Name
    entries: tuple[Entry, ...]
    summaries: Mapping[Summed, Summary]
    mixed: bool  # its specimens differ in size, so its scatter is not the material's
    siding: Siding | None
    part_of: Name | None = None  # the group whose specimens of one length these are

    @property
    def shear(self) -> PooledShear | None:
        """The effect of shear, if at least two of its tests measure it."""
        return pool_shear([entry.shear for entry in without_copies(self.entries)])


def sorted_into(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """Return the items by their key, with the keys in the order of first appearance."""
    heaps: dict[Key, list[Item]] = {}
    for item in items:
        heaps.setdefault(key(item), []).append(item)
    return heaps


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


def _has_mixed_webs(entries: Sequence[Entry]) -> bool:
    webs = [web for e in entries if e.specimen and (web := e.specimen.web_material)]
    unnamed = [web for web in webs if not web.class_]
    return any(_differ((web.value(key) for web in unnamed), _SAME_WEB) for key in ("E", "G"))


def _group(name: Name, entries: Sequence[Entry], part_of: Name | None = None) -> Group:
    mixed = entries[0].kind.is_column and is_mixed(entries)
    # A characteristic value holds for one kind of specimen, loaded until it fails.
    alike = not mixed and not _has_mixed_webs(entries)
    no_strength = None if all(entry.failed for entry in entries) else PEAK_LOAD
    # A force or a moment, unlike a stress, holds for one size only.
    areas = [entry.specimen.section.net_area for entry in entries if entry.specimen]
    sized = not entries[0].kind.is_column and (is_mixed(entries) or _differ(areas, _SAME_SIZE))

    def is_resistance(q: Summed) -> bool:
        of_one_size = q.kind is Kind.STRESS or not sized
        return alike and of_one_size and q.is_strength and q is not no_strength

    summaries = {
        q: Summary.of(found, resistance=is_resistance(q))
        for q in QUANTITIES
        if (found := [entry.values[q] for entry in entries if q in entry.values])
    }
    return Group(name, tuple(entries), summaries, mixed, siding(entries), part_of)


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


def _in_order(names: Iterable[str | None]) -> list[str | None]:
    """Keep the lab's order of words, but sort names that differ only in numbers by those."""
    split = {name: numbers_in(name or "") for name in names}
    first = {
        words: n for n, words in enumerate(dict.fromkeys(words for words, _ in split.values()))
    }
    return sorted(split, key=lambda name: (first[split[name][0]], split[name][1]))


def _kind_of(entry: Entry) -> tuple[str | None, ...]:
    """Return what parts a group: its test, material and ends, and then its set-up's variant."""
    variant = entry.specimen.own_setup.variant() if entry.specimen else ()
    return (entry.kind.name, entry.substance.name, entry.ends_name, *variant)


def _named(
    entries: Sequence[Entry], by: Sequence[str], journal: Journal
) -> Iterator[tuple[Name, list[Entry]]]:
    """Yield the groups, split so that unlike tests, materials, ends or set-ups are not pooled."""
    labelled = sorted_into(
        zip(group_names(entries, by), entries, strict=True), lambda pair: pair[0]
    )
    split = []
    for stated in _in_order(labelled):
        members = [entry for _, entry in labelled[stated]]
        kinds = sorted_into(members, _kind_of)
        differing = [len(set(words)) > 1 for words in zip_longest(*kinds)]
        split += [stated] if stated and len(kinds) > 1 else []
        for kind, alike in kinds.items():
            words = [
                word and term(word)
                for word, differs in zip(kind[:3], differing, strict=False)
                if differs
            ]
            words += kind[3:]
            rest = Notice.note("group/all" if len(alike) == len(entries) else "group/other")
            yield chain(", ", filter(None, (stated, *words))) or rest, alike
    if split:
        journal.check("split-group", groups=first_names(split))


def _check(groups: Sequence[Group], journal: Journal) -> None:
    def names(which: Callable[[Group], bool]) -> list[Name]:
        return first_names(group.name for group in groups if which(group))

    if mixed := names(lambda group: group.mixed):
        journal.check("mixed-group", groups=mixed)
    if mixed := names(lambda group: _has_mixed_webs(group.entries)):
        journal.check("mixed-group/webs", groups=mixed)
    for group in (group for group in groups if not group.mixed):
        peak = PEAK_LOAD if PEAK_LOAD in group.summaries else CRITICAL_STRESS
        loads = [(entry.id, entry.values[peak]) for entry in group.entries if peak in entry.values]
        median = statistics.median([load for _, load in loads] or [1])
        if strays := first_names(n for n, load in loads if not 1 / _STRAY < load / median < _STRAY):
            (name,) = first_names([group.name])
            journal.check("stray-value", names=strays, times=_STRAY, group=name)


def find_groups(entries: Sequence[Entry], by: Sequence[str], journal: Journal) -> list[Group]:
    """Return each group, followed by its parts of one length if it has several."""
    groups: list[Group] = []
    finest: list[Group] = []
    for name, members in _named(entries, by, journal):
        whole = _group(name, members)
        parts = _by_size(whole) if whole.mixed else []
        groups += [whole, *parts]
        finest += parts or [whole]
    _check(finest, journal)
    if any(len(group.entries) < FEWEST_FOR_CHARACTERISTIC for group in groups):
        journal.note("small-group", fewest=FEWEST_FOR_CHARACTERISTIC)
    return groups
