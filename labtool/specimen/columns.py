"""Which column of a list holds which key of a specimen, and which are the lab's own.

Every key of the specimen model can head a column, so the headings follow from the model. The
reader of lists also guesses the commonest keys from ordinary words in several languages.
"""

import functools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, get_args, get_origin

from pydantic import BeforeValidator

from labtool import units
from labtool.config.model import SettingsTable, meant
from labtool.config.refusals import Place, counted_from_one
from labtool.importing.labels import is_per_cent
from labtool.importing.lists import ListCell, SpecimenList
from labtool.importing.table.lists import ListColumn
from labtool.specimen.model import OwnValue, Specimen
from labtool.specimen.section import SHAPES

_ANY = "#"  # stands for the number of a segment
_NOT_COLUMNS = ("own", "from_results")
# The keys of these tables need no table's name in front, unless the top level has them too.
_BARE_TABLES = ("section", "material")
_OTHER_HEADINGS = {
    "specimen": "id", "specimen id": "id", "class": "material class",
    "strength class": "material class", "initial bow": "bow", "moisture content": "moisture",
    "mc": "moisture", "air temperature": "temperature", "relative humidity": "humidity",
    "rh": "humidity", "shear modulus": "material g", "test date": "date", "fc": "material f c",
    "flange thickness": "section flange", "web thickness": "section web",
    "wall thickness": "section wall", "web material": "web material class",
    "customer": "report customer", "received": "report received", "issued": "report issued",
    "glued length": "pull out glued length",
    "sampling": "report sampling", "deviations": "report deviations",
}  # fmt: skip
_OTHER_SHAPES = {
    "rectangular": "rectangle", "rect": "rectangle", "square": "rectangle", "rechteck": "rectangle",
    "round": "circle", "circular": "circle", "kreis": "circle", "rund": "circle",
    "tubular": "tube", "pipe": "tube", "rohr": "tube", "kasten": "box", "tee": "T",
}  # fmt: skip
_EMPTY = ("", "-", "–", "—")


class SpecimenKey(NamedTuple):
    """A key of the specimen model: where it stands, and what its cells hold."""

    place: Place
    is_number: bool
    is_several: bool  # file names, parted by semicolons


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", heading.casefold()))


def _types(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for inner in get_args(annotation):
        yield from _types(inner)


def _keys_of(model: type[SettingsTable], above: Place = ()) -> Iterator[SpecimenKey]:
    for name, field in model.model_fields.items():
        place, types = (*above, field.alias or name), list(_types(field.annotation))
        tables = [t for t in types if isinstance(t, type) and issubclass(t, SettingsTable)]
        if name in _NOT_COLUMNS:
            continue
        if tables:
            yield from _keys_of(tables[0], (*place, _ANY) if tuple in types else place)
            if tuple in types and BeforeValidator in map(type, types):  # it has a short form
                yield SpecimenKey(place, is_number=False, is_several=False)
        else:
            yield SpecimenKey(place, float in types or int in types, tuple in types)


@functools.cache
def _by_heading() -> dict[str, SpecimenKey]:
    keys = {" ".join(_words(str(step)) or _ANY for step in k.place): k for k in _keys_of(Specimen)}
    for words, key in list(keys.items()):
        # A column called Results is more likely the lab's own than a list of files.
        if key.place[0] in _BARE_TABLES and not key.is_several:
            keys.setdefault(words.partition(" ")[2], key)
        keys.setdefault(words.replace("web material", "web").replace("segments", "segment"), key)
    return keys | {other: keys[words] for other, words in _OTHER_HEADINGS.items()}


def key_called(heading: str) -> SpecimenKey | None:
    """Return the key that a heading such as "Web E" or "segments.2.length" spells out."""
    words = _words(heading)
    if key := _by_heading().get(words):
        return key
    number = re.search(r"\b[1-9]\d?\d?\b", words)
    key = _by_heading().get(words.replace(number[0], _ANY, 1)) if number else None
    if not (key and number):
        return None
    return key._replace(place=tuple(int(number[0]) - 1 if s == _ANY else s for s in key.place))


def key_of(column: ListColumn) -> SpecimenKey | None:
    """Return the key that the column's heading spells out, if any."""
    return key_called(column.heading) or key_called(column.name)


def key_name(column: ListColumn) -> str | None:
    """Return the key that a heading spells out, as the reader of lists names keys."""
    key = key_of(column)
    if key is None or key.place == ("test",):  # that may as well hold the ids, so its cells decide
        return None
    name = ".".join(counted_from_one(key.place)).removeprefix("section.").removeprefix("material.")
    return "material" if name == "class" else name


def spelt_out(column: ListColumn) -> str | None:
    """Tell the reader of lists which columns need no guess, each by a name of its own."""
    if name := key_name(column):
        return name
    # A specimen has no key for a load, so these are the lab's own, however many there are.
    return column.heading if units.kind_of(column.unit or "") is units.Kind.FORCE else None


def shape_called(text: str) -> str | None:
    """Return the shape that a cell such as "Rectangular" or "I-section" names."""
    name = re.sub(r" (section|shaped?|beam|joist|bar|profile?)$", "", _words(text))
    return meant(_OTHER_SHAPES.get(name, name), SHAPES)


def is_empty(cell: ListCell) -> bool:
    """Return whether the cell holds nothing, or a dash that says so."""
    return cell.text in _EMPTY


def _own_column(cells: Sequence[ListCell], unit: str | None) -> list[OwnValue | None]:
    """A column holds numbers only if all of it does, and none of them is a label like 007."""
    numeric = all(
        is_empty(c) or (c.number is not None and c.unit == unit and not re.match(r"0\d", c.text))
        for c in cells
    )

    def value(cell: ListCell) -> OwnValue:
        if not numeric or cell.number is None:
            return cell.text
        return (
            int(cell.number)
            if cell.number.is_integer() and abs(cell.number) < 1e15
            else cell.number
        )

    return [None if is_empty(cell) else value(cell) for cell in cells]


def own_values(table: SpecimenList, taken: set[int]) -> list[dict[str, OwnValue]]:
    """Return, row by row, the filled cells of all but the `taken` columns, by their headings."""
    columns = {
        column.heading: _own_column([row.cells[index] for row in table.rows], column.unit)
        for index, column in enumerate(table.columns)
        if index not in taken
    }
    return [
        {heading: cell for heading, cells in columns.items() if (cell := cells[row]) is not None}
        for row in range(len(table.rows))
    ]


def descriptions(table: SpecimenList) -> list[dict[str, Any]]:
    """Return each row's own columns, moisture and density, where it makes no whole specimen."""
    spelt = {index: key.place for index, c in enumerate(table.columns) if (key := key_of(c))}
    own = own_values(table, {*spelt, *(i for key, i in table.keys.items() if key != "shape")})
    found: list[dict[str, Any]] = [{"own": values} for values in own]
    for index, place in spelt.items():
        for row, facts in zip(table.rows, found, strict=True):
            _, number, unit = row.cells[index]
            if place == ("moisture",) and (unit is None or is_per_cent(unit)):
                facts["moisture"] = number
            elif place == ("density",) and units.kind_of(unit or "") is units.Kind.DENSITY:
                facts["density"] = number and number * units.factor(unit or "", units.Kind.DENSITY)
    return found
