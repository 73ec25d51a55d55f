"""What labtool has to tell about a result, as data. `present/notices/` has the sentences."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from labtool.frozen import frozen
from labtool.remedies import Remedy


class Rank(IntEnum):
    """How grave a notice is. The gravest sorts first."""

    STOP = 0  # a result is missing or must not be used, or the test must not go on
    CHECK = 1  # something may be wrong, and a person should look
    NOTE = 2  # what was assumed or done, which asks for nothing


@frozen
class Notice:
    """One thing to tell. `key` is "code", or "code/case" where one code has several sentences.

    `values` fill in the sentence. Their numbers are in internal units, and shares are fractions.
    """

    key: str
    rank: Rank
    remedy: Remedy | None = None
    values: Mapping[str, Any] = field(default_factory=dict, hash=False)
    about: tuple["str | Notice", ...] = ()  # the specimens that it concerns, among many

    @staticmethod
    def stop(key: str, remedy: Remedy | None = None, /, **values: object) -> "Notice":
        """A notice that a result is missing or must not be used."""
        return Notice(key, Rank.STOP, remedy, values)

    @staticmethod
    def check(key: str, remedy: Remedy | None = None, /, **values: object) -> "Notice":
        """A notice that a person should look into."""
        return Notice(key, Rank.CHECK, remedy, values)

    @staticmethod
    def note(key: str, remedy: Remedy | None = None, /, **values: object) -> "Notice":
        """A notice of what was assumed or done."""
        return Notice(key, Rank.NOTE, remedy, values)

    @property
    def code(self) -> str:
        """What programs match. Released codes never change."""
        return self.key.partition("/")[0]


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """Sort by rank, keeping the order within a rank, and drop repeats."""
    return sorted(dict.fromkeys(notices), key=lambda notice: notice.rank)


def shortened(name: str, most: int = 70) -> str:
    """Cut a long name in the middle, since long names often differ only at their end."""
    return name if len(name) <= most else f"{name[: most - 26]}…{name[-25:]}"


def first_names(names: Iterable[str | Notice], most: int = 6) -> list[str | Notice]:
    """Return the first few names for a notice, and then how many more there are."""
    every = [shortened(name, 40) if isinstance(name, str) else name for name in names]
    more = len(every) - most
    return [*every[:most], *[Notice.note("names/more", count=more)] * (more > 0)]


def each_once(found: Iterable[tuple[str, Iterable[Notice]]]) -> list[Notice]:
    """Join the notices of named specimens: each once, with the names of those it is about."""
    names: dict[Notice, list[str]] = {}
    for name, notices in found:
        for notice in dict.fromkeys(notices):
            names.setdefault(notice, []).append(name)
    return [replace(notice, about=tuple(first_names(ids))) for notice, ids in names.items()]


@dataclass
class Journal:
    """Gathers the notices of one piece of work as it goes."""

    warnings: list[Notice] = field(default_factory=list)
    steps: list[Notice] = field(default_factory=list)  # what was done to the readings

    def stop(self, key: str, remedy: Remedy | None = None, /, **values: object) -> None:
        """Warn that a result is missing or must not be used."""
        self.warnings.append(Notice(key, Rank.STOP, remedy, values))

    def check(self, key: str, remedy: Remedy | None = None, /, **values: object) -> None:
        """Warn of something that a person should look into."""
        self.warnings.append(Notice(key, Rank.CHECK, remedy, values))

    def note(self, key: str, remedy: Remedy | None = None, /, **values: object) -> None:
        """Add a warning that asks for nothing, such as an assumption."""
        self.warnings.append(Notice(key, Rank.NOTE, remedy, values))

    def step(self, key: str, /, **values: object) -> None:
        """Record something that was done to the readings. JSON lists these as "preparation"."""
        self.steps.append(Notice(key, Rank.NOTE, None, values))
