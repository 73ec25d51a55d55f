"""Which empty cells of a list stand for the value above them.

Only a workbook can say that cells are merged. Elsewhere the pattern of a column must show it, and
only for what specimens share by design: never for a bow, a modulus or anything else measured.
"""

import bisect
import itertools
from collections.abc import Collection, Iterable, Mapping, Sequence

Sources = dict[int, int]  # by row, the row whose cell it takes

_OF_SHAPE = ("flange", "web", "wall")  # only some shapes have these
_SIZES = ("width", "depth", "diameter", *_OF_SHAPE)
SHARED = ("group", "shape", "material", "ends", "length", "slenderness", *_SIZES)
_MOST_FILLED = 0.6


def in_merged_ranges(lines: Sequence[int], ranges: Iterable[tuple[int, int]]) -> Sources:
    """Return the rows that a workbook merges with one above. A range is its first and last line."""
    sources: Sources = {}
    for first, last in ranges:
        top, end = bisect.bisect_left(lines, first), bisect.bisect_right(lines, last)
        if top < end and lines[top] == first:
            sources |= dict.fromkeys(range(top + 1, end), top)
    return sources


def looks_written_once(texts: Sequence[str]) -> bool:
    """Whether the column begins with a value, and is then empty in many rows."""
    return bool(texts and texts[0]) and sum(map(bool, texts)) <= _MOST_FILLED * len(texts)


def _changes(texts: Sequence[str]) -> set[int]:
    """Return the rows whose value is not the last one written above them."""
    filled = [(row, text) for row, text in enumerate(texts) if text]
    return {
        row for (_, above), (row, text) in itertools.pairwise([(0, ""), *filled]) if text != above
    }


def _carried(texts: Sequence[str], stops: Collection[int]) -> Sources:
    sources: Sources = {}
    top = None
    for row, text in enumerate(texts):
        if text or row in stops:
            top = row if text else None
        elif top is not None:
            sources[row] = top
    return sources


def _repeats(texts: Sequence[str], starts: Collection[int]) -> bool:
    """Whether like rows both have the value, which shows that it is written wherever it holds."""
    pairs = enumerate(itertools.pairwise(texts), 1)
    return any(text and text == above and row not in starts for row, (above, text) in pairs)


def in_table_of_loads(
    columns: Mapping[str, Sequence[str]], titles: Sequence[str]
) -> dict[str, Sources]:
    """Return, by key, the cells to fill in a table of peak loads, which may have no groups."""
    shapes = _changes(columns.get("shape", ()))
    groups = shapes | _changes(titles) | _changes(columns.get("group", ()))
    starts = groups.union(*(_changes(texts) for texts in columns.values()))
    # Among round and rectangular bars, an empty size is one that the bar does not have.
    keys = columns.keys() - (_SIZES if {"diameter", "width"} <= columns.keys() else ())
    found = {}
    for key in keys:
        if looks_written_once(texts := columns[key]) and not _repeats(texts, starts):
            stops = groups if key in _OF_SHAPE else shapes if key in _SIZES else ()
            found[key] = _carried(texts, stops)
    return found


def in_groups(columns: Mapping[str, Sequence[str]], titles: Sequence[str]) -> dict[str, Sources]:
    """Return, by key, the cells to fill where a value is only in the first rows of groups."""
    names, found = columns.get("group", ()), {}
    if looks_written_once(names) and not _repeats(names, ()):
        found["group"] = _carried(names, _changes(titles))
    firsts = _changes(titles) | _changes(names)
    ungrouped = {row for row, name in enumerate(names) if not name} - found.get("group", {}).keys()
    stops = firsts | ungrouped | _changes(columns.get("shape", ()))
    for key in columns.keys() - {"group"}:
        if firsts.issuperset(row for row, text in enumerate(columns[key]) if text):
            found[key] = _carried(columns[key], stops)
    return found
