"""Which row of a list a test's file belongs to, going by the id in the file's name."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from labtool.errors import LabtoolError
from labtool.phrases import either, phrase

if TYPE_CHECKING:
    from labtool.specimen.rows import SpecimenRow

Parts = tuple[str, ...]

_DAY, _MONTH, _YEAR = r"(?:0[1-9]|[12]\d|3[01])", r"(?:0[1-9]|1[0-2])", r"(?:19|20)\d\d"
_NAMED = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_DATE = re.compile(
    rf"""(?<!\d)(?:
        {_YEAR}([-_. ]?){_MONTH}\1{_DAY}
        | {_DAY}([-_. ]?){_DAY}\2{_YEAR}
        | \d\d?\.\d\d?\.(?:{_YEAR}|\d\d)
        | {_YEAR}([-_.])\d\d?\3\d\d?
        | (?<![^_ ])\d\d?-\d\d?-{_YEAR}
        | (?<![^_ ])\d\d?([-_ ]?){_NAMED}\4(?:{_YEAR}|\d\d)
        | (?<![a-z]){_NAMED}[-_ ]?\d\d?,?[-_ ]{_YEAR}
        | {_YEAR}[-_ ]?{_NAMED}[-_ ]?\d\d?
        | (?<=[_ ])(?:\d\d{_MONTH}{_DAY}|\d\d-\d\d-\d\d)
    )(?:[-_ t]+[0-2]\d[-_.:h]?[0-5]\d(?:[-_.:m]?[0-5]\d)?z?)?(?!\d)""",
    re.VERBOSE,
)
# Browsers and Windows call a second copy of S-3.csv "S-3 (1).csv".
_COPY = re.compile(r"(?P<name>.+?) ?\((?P<number>\d{1,3})\)")
_SHORTEST_WORD = 3  # beside an id, fewer letters may be part of another id, as in "S-1 b"


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip()


def _parts(name: str) -> Parts:
    """Split a name into its words and numbers, so that "S-01", "s_1" and "S1" are alike."""
    return tuple(part.lstrip("0") or "0" for part in re.findall(r"\d+|[^\W\d_]+", name))


def same_id(name: str) -> Parts:
    """Return what is equal for ids that differ only in case, separators and leading zeros."""
    return _parts(_folded(name)) or (name,)


def _are_remarks(parts: Parts) -> bool:
    """Return whether these are plain words, each perhaps with a number, such as "run 2"."""
    return all(
        n > 0 and not parts[n - 1].isdigit() if part.isdigit() else len(part) >= _SHORTEST_WORD
        for n, part in enumerate(parts)
    )


class RowIndex:
    """The rows of a list, to be found by id."""

    def __init__(self, rows: Sequence[SpecimenRow]) -> None:
        self._by_parts: dict[Parts, list[SpecimenRow]] = defaultdict(list)
        for row in rows:
            if row.id:
                self._by_parts[same_id(row.id)].append(row)

    def with_id(self, wanted: str) -> SpecimenRow | None:
        """Return the row of this id, whatever its letter case and its separators."""
        rows = self._by_parts.get(same_id(wanted), [])
        return _only([row for row in rows if _folded(row.id) == _folded(wanted)] or rows, wanted)

    def of_file(self, stem: str) -> SpecimenRow | None:
        """Return the row whose id a file's name holds, beside a date, words or a copy's number."""
        copy = _COPY.fullmatch(stem)
        if not (copy and (original := self._named_in(copy["name"]))):
            return self._named_in(stem)
        # "S-3 (1)" may as well be the specimen S-3-1, if the list has one.
        numbered = self._by_parts.get(same_id(f"{original.id} {copy['number']}"), [])
        exact = [row for row in numbered if _folded(row.id) in _folded(stem)]
        return _only(exact or [original, *numbered], stem)

    def _named_in(self, stem: str) -> SpecimenRow | None:
        undated = _DATE.sub(" ", _folded(stem))
        if row := self.with_id(stem) or self.with_id(undated.strip(" _-.")):
            return row
        return self._inside(_parts(undated), stem) or self._inside(_parts(_folded(stem)), stem)

    def _inside(self, parts: Parts, stem: str) -> SpecimenRow | None:
        ends = range(len(parts) + 1)
        spans = [(a, b) for a in ends for b in ends[a + 1 :] if parts[a:b] in self._by_parts]
        # Where S-1 and S-1-2 are both listed, the longer one is meant.
        whole = [
            s for s in spans if not any(o != s and o[0] <= s[0] and s[1] <= o[1] for o in spans)
        ]
        found = dict.fromkeys(parts[a:b] for a, b in whole)
        row = _only([row for each in found for row in self._by_parts[each]], stem)
        alone = any(_are_remarks(parts[:a]) and _are_remarks(parts[b:]) for a, b in whole)
        return row if alone else None


def _only(rows: Sequence[SpecimenRow], name: str) -> SpecimenRow | None:
    if len(rows) > 1:
        names = either(phrase("{id} ({where})", id=row.id, where=row.where) for row in rows[:4])
        raise LabtoolError(
            phrase(
                "{name!r} could be {names}; make the names tell them apart", name=name, names=names
            )
        )
    return rows[0] if rows else None
