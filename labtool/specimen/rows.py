"""The rows of a list to whole specimens. A bad cell stops only the specimen of its row."""

import copy
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from labtool import units
from labtool.config.model import entry, meant
from labtool.config.refusals import Place, SettingError, SettingsFileError, counted_from_one
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.importing.labels import is_per_cent
from labtool.importing.lists import OVERLONG, ListCell, ListRow, SpecimenList, read_lists
from labtool.importing.profile import ImportProfile
from labtool.importing.roles.keys import KEY_KINDS, SIZES, passed_over
from labtool.importing.table.merged import SHARED
from labtool.kinds import KINDS, SETUP_TABLES
from labtool.notices import Journal, first_names
from labtool.phrases import N_, chain, either, on_line, phrase
from labtool.specimen.columns import (
    SpecimenKey,
    is_empty,
    key_called,
    key_of,
    own_values,
    shape_called,
    spelt_out,
)
from labtool.specimen.listed import agrees
from labtool.specimen.model import OwnValue, Specimen, specimen_from
from labtool.specimen.section import SHAPES
from labtool.theory.classes import CLASSES
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection

# Labs list these beside the sizes that they follow from.
_DERIVED = ("area", "second_moment", "other_second_moment")
_MATERIALS = ("material", "web_material")
# The usual remedies speak of a specimen file's syntax, which is no help in a list or on a report.
_FOR_A_LIST = {
    "write-unit": N_("put it into the heading, or into the cell as in {example}"),
    "name-class": N_("add {keys}, or a class that has it, such as C24"),
    "name-metal": N_("check its unit, or give a metal such as steel as its class"),
    "add-table": N_("add columns for {keys}"),
}


@frozen
class SpecimenRow:
    """One row of a list, with its specimen or with the reason why it gives none."""

    id: str
    where: str  # the file and the line
    specimen: Specimen | None
    fault: str = ""
    simulated: bool = False

    def checked(self) -> Specimen:
        """Return the specimen, or raise the row's fault."""
        if self.specimen is None:
            raise LabtoolError(self.fault)
        return self.specimen


@frozen
class _Column:
    index: int
    heading: str
    key: SpecimenKey
    optional: bool  # a size that only counts in a row whose shape has it


def _holds(table: SpecimenList, index: int, names: Iterable[str]) -> bool:
    return any(meant(text, names) for text in {row.cells[index].text for row in table.rows})


def _key(table: SpecimenList, index: int) -> SpecimenKey | None:
    """Return the key of a column, as its heading spells it or as the reader took it."""
    name = next((name for name, taken in table.keys.items() if taken == index), "")
    spelt = key_of(table.columns[index])
    if spelt and spelt.place == ("test",) and _holds(table, index, KINDS):
        return spelt
    if (
        name == "shape"
        and not spelt
        and not any(shape_called(r.cells[index].text) for r in table.rows)
    ):
        return None
    if name != "material":
        return key_called(name)
    if spelt or _holds(table, index, CLASSES):
        return key_called("class")
    return None if "species" in table.keys else key_called("species")


def _setup_keys(table: SpecimenList, base: Mapping[str, Any]) -> dict[int, SpecimenKey]:
    """Return the columns, such as Adhesive, that name a key of a set-up which the list uses."""
    places = {key.place[0] for column in table.columns if (key := key_of(column))}
    used = [name for name in SETUP_TABLES if name in places or entry(dict(base), name)]
    return {
        index: key
        for name in used
        for index, column in enumerate(table.columns)
        if (key := key_called(f"{name} {column.name}")) and not key_of(column)
    }


def _key_columns(table: SpecimenList, base: Mapping[str, Any]) -> Iterator[_Column]:
    of_setups = _setup_keys(table, base)
    seen: dict[str, str] = {}
    for index, column in enumerate(table.columns):
        spelt = spelt_out(column)
        if spelt and seen.setdefault(spelt, column.heading) != column.heading:
            raise LabtoolError(
                phrase(
                    "{place}: the columns {seen!r} and {heading!r} are for the same key; rename "
                    "or remove one",
                    place=table.place,
                    seen=seen[spelt],
                    heading=column.heading,
                )
            )
        if key := of_setups.get(index) or _key(table, index):
            optional = key.place[0] == "section" and (not spelt or key.place[1] in _DERIVED)
            yield _Column(index, column.heading, key, optional)


def _written(cell: ListCell, key: SpecimenKey) -> object:
    """Return the cell as a specimen file would hold it."""
    if key.is_several:
        return [name.strip() for name in re.split(r"[;|]", cell.text) if name.strip()]
    if not key.is_number:
        # Only a list of sizes, such as 30-40-30, is text with a unit in its heading.
        bare = cell.unit and key.place[0] == "section" and cell.text[-1].isdigit()
        return f"{cell.text} {cell.unit}" if bare else cell.text
    if cell.number is None and re.fullmatch(r"-?\d{1,3}[.,]\d{3}", cell.text):
        cause = phrase(
            "the mark in {text} could be for decimals or thousands; write it unmistakably",
            text=cell.text,
        )
        raise SettingError(cause, place=key.place)
    if cell.number is None:
        raise SettingError(
            phrase("{text!r} cannot be read as a number", text=cell.text[:40]), place=key.place
        )
    unit = "%" if is_per_cent(cell.unit) else cell.unit
    if unit not in (None, "-", "–", "1"):
        return f"{cell.number!r} {unit}"
    return int(cell.number) if cell.number.is_integer() else cell.number


def _put(data: dict[Any, Any], place: Place, value: object) -> None:
    for depth, step in enumerate(place, 1):
        is_last = depth == len(place)
        if step in data and isinstance(data[step], dict) is is_last:  # both in short and in full
            cause = phrase("{key!r} is given twice; remove one", key=step)
            raise SettingError(cause, place=place[:depth])
        if is_last:
            data[step] = value
        else:
            data = data.setdefault(step, {})


def _filled_in(given: Mapping[Any, Any], base: Mapping[str, Any]) -> Any:
    """Lay `given` over `base`. A table with numbers for keys becomes a list."""
    if any(isinstance(key, int) for key in given):
        return [_filled_in(given[number], {}) for number in sorted(given)]
    data = {key: value for key, value in base.items() if not meant(key, given)}
    for key, value in given.items():
        below = entry(dict(base), key)
        is_table = isinstance(value, dict)
        data[key] = (
            _filled_in(value, below if isinstance(below, dict) else {}) if is_table else value
        )
    return data


def _drop(table: Any, key: str) -> None:
    if isinstance(table, dict):
        table.pop(meant(key, table), None)


def _shape(sizes: set[str], stated: object) -> str | None:
    """Return the stated shape, else the only one that has these sizes and no foreign one."""
    fitting = [
        name for name, shape in SHAPES.items() if set(shape.keys) == sizes - {*shape.optional_keys}
    ]
    return meant(stated, SHAPES) if stated else fitting[0] if len(fitting) == 1 else None


def _suited(base: Mapping[str, Any], given: Mapping[str, Any], shape: str | None) -> dict[str, Any]:
    """Return `base` without what belongs to another shape, class or kind of ends than the row's."""
    suited = copy.deepcopy(dict(base))

    def differs(own: object, of_base: object) -> bool:
        return bool(own and of_base and not meant(own, [str(of_base)]))

    for name in _MATERIALS:
        if differs(given.get(name, {}).get("class"), entry(entry(suited, name), "class")):
            _drop(suited, name)
    if differs(given.get("ends"), entry(suited, "ends")):
        _drop(suited, "end_constant")
    section = entry(suited, "section")
    if shape and isinstance(section, dict):
        keys = ("turned", *SHAPES[shape].keys, *SHAPES[shape].optional_keys)
        for key in [key for key in section if not meant(key, keys)]:
            del section[key]
    if shape and not SHAPES[shape].has_web:
        _drop(suited, "web_material")
    return suited


def _keys(
    row: ListRow, columns: list[_Column], base: Mapping[str, Any]
) -> tuple[dict[str, Any], set[int]]:
    """Return the row's keys laid over `base`, and the columns that its shape has no use for."""
    filled = [column for column in columns if not is_empty(row.cells[column.index])]
    of_section = {str(c.key.place[1]): c for c in filled if c.key.place[0] == "section"}
    stated = row.cells[of_section.pop("shape").index].text if "shape" in of_section else None
    stated = (
        (stated and shape_called(stated)) or stated or entry(entry(dict(base), "section"), "shape")
    )
    sure = {key for key, column in of_section.items() if not column.optional} - {"turned"}
    likely = of_section.keys() - {"turned", *_DERIVED}
    headed = {str(c.key.place[1]) for c in columns if c.key.place[0] == "section"} - {*_DERIVED}
    shape = _shape(likely, stated) or _shape(sure, stated) or _shape(headed, stated)
    takes = (*SHAPES[shape].keys, *SHAPES[shape].optional_keys) if shape else of_section
    unused = {c.index for key, c in of_section.items() if c.optional and key not in takes}
    # Labs also write 0 for what a shape does not have.
    foreign = [c for key, c in of_section.items() if key not in takes]
    if shape and not SHAPES[shape].has_web:
        foreign += [c for c in filled if c.key.place[0] == "web_material"]
    unused |= {c.index for c in foreign if row.cells[c.index].number == 0}
    given: dict[str, Any] = {"group": row.title} if row.title else {}
    for column in filled:
        if column.index not in unused:
            _put(given, column.key.place, _written(row.cells[column.index], column.key))
    if shape:
        _put(given, ("section", "shape"), shape)
    return _filled_in(given, _suited(base, given, shape)), unused


def _fault_text(fault: SettingError, columns: list[_Column]) -> str:
    """Name the column of the key at fault, or the key itself where the list has no such column."""
    places = [(*fault.place, key) for key in fault.keys] or [fault.place]
    headings = [repr(column.heading) for column in columns if column.key.place in places]
    if not headings and fault.place and not fault.keys:
        inside = (c for c in columns if c.key.place[: len(fault.place)] == fault.place)
        headings = [repr(column.heading) for column in inside]
    place = " ".join(counted_from_one(fault.place)).replace("_material", " material")
    lead = phrase("column {names}", names=either(headings)) if headings else place
    why = str(fault)
    if fault.remedy and (words := _FOR_A_LIST.get(fault.remedy.action)):
        why = chain("; ", [fault.cause, phrase(words, **fault.remedy.values)])
    return chain(": ", [lead, why])


def _rows(table: SpecimenList, path: Path, base: Mapping[str, Any]) -> Iterator[SpecimenRow]:
    columns = list(_key_columns(table, base))
    ids = next((column.index for column in columns if column.key.place == ("id",)), None)
    if ids is None:
        raise LabtoolError(
            phrase(
                "{place}: no column names the specimens; head one with Specimen", place=table.place
            )
        )
    own = own_values(table, {column.index for column in columns if not column.optional})
    optional = {column.heading: column.index for column in columns if column.optional}
    for row, values in zip(table.rows, own, strict=True):
        name, where = row.cells[ids].text, on_line(table.place, row.line)
        try:
            if not name:
                raise SettingError(phrase("is empty"), place=("id",))
            if row.overlong:
                raise SettingError(OVERLONG)
            keys, unused = _keys(row, columns, base)
            kept: dict[str, OwnValue] = {
                h: value
                for h, value in values.items()
                if h not in optional or optional[h] in unused
            }
            specimen = specimen_from(_filled_in({"own": kept} if kept else {}, keys), path)
        except (SettingError, SettingsFileError) as error:
            faults = error.faults if isinstance(error, SettingsFileError) else (error,)
            why = chain("; ", (_fault_text(fault, columns) for fault in faults))
            named = chain(" ", [where, f"({name[:40]})"]) if name else where
            yield SpecimenRow(name, where, None, chain(", ", [named, why]), table.simulated)
        else:
            yield SpecimenRow(name, where, specimen, simulated=table.simulated)


def _check_areas(table: SpecimenList, rows: Sequence[SpecimenRow], journal: Journal) -> None:
    """Warn where a listed area or second moment is not that of the row's shape and sizes."""
    differing = []
    for listed, row in zip(table.rows, rows, strict=True):
        cells = {key: listed.cells[table.keys[key]] for key in _DERIVED if key in table.keys}
        stated = {
            key: cell.number * units.factor(cell.unit or "", KEY_KINDS[key])
            for key, cell in cells.items()
            if cell.number and units.kind_of(cell.unit or "") is KEY_KINDS[key]
        }
        plain = stated and row.specimen and row.specimen.section.build(Material(1.0, 1.0, None))
        if isinstance(plain, CrossSection) and not agrees(plain, stated):
            differing.append(row.id)
    if differing:
        journal.check("area-differs/listed", file=table.place, names=first_names(differing))


def _check_passed_over(table: SpecimenList, journal: Journal) -> None:
    """Warn of the lab's own columns that look as if theory took them."""
    indices = passed_over(table.columns, table.keys)
    cells = ((index, row.cells[index]) for index in indices for row in table.rows)
    used = dict.fromkeys(i for i, c in cells if (c.number if table.columns[i].unit else c.text))
    if headings := [repr(table.columns[index].heading) for index in used]:
        journal.check("unused-columns", file=table.place, columns=first_names(headings))


def _ids(table: SpecimenList) -> set[str]:
    index = table.keys.get("id")
    return set() if index is None else {row.cells[index].text.casefold() for row in table.rows}


def _supplied(base: Mapping[str, Any]) -> set[str]:
    """Return the keys that a specimen file has, as the reader of lists names them."""
    top = dict(base)
    section, has_class = entry(top, "section"), entry(entry(top, "material"), "class")
    keys = {key for key in SHARED if entry(top, key) or entry(section, key)}
    return keys if has_class else keys - {"material"}


def read_rows(
    path: Path, base: Mapping[str, Any], journal: Journal, named: Mapping[str, str] | None = None
) -> list[SpecimenRow]:
    """Read a list of specimens. `base`, as a specimen file holds it, fills in what it leaves out.

    `named` gives the columns of some keys by hand. A file that holds no list gives no rows.
    """
    tables = read_lists(
        path, ImportProfile(), journal, named, spelt_out=spelt_out, supplied=_supplied(base)
    )
    rows: list[SpecimenRow] = []
    # Further tables, such as one of weighings, tell more about the same specimens.
    whole = [table for table in tables if table.keys.keys() & {"length", *SIZES}]
    ids = {name for table in whole for name in _ids(table)}
    for table in tables:
        if not any(table is other for other in whole) and ids & _ids(table):
            journal.check("several-tables/same-ids", file=table.place, line=table.rows[0].line)
            continue
        rows += (own := list(_rows(table, path, base)))
        _check_areas(table, own, journal)
        _check_passed_over(table, journal)
    return rows
