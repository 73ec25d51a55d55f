"""The rows of a list to specimens that were tested to failure, as far as the list tells."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import field, replace
from pathlib import Path
from typing import Any, NamedTuple

from labtool.config.model import meant
from labtool.errors import LabtoolError, located
from labtool.frozen import frozen
from labtool.importing.lists import ListRow, SpecimenList, read_lists
from labtool.importing.profile import ImportProfile
from labtool.importing.roles.keys import KEY_KINDS, PROPERTIES, RESULTS, SIZES
from labtool.importing.roles.loads import weight_unit
from labtool.importing.roles.named import unit_factor
from labtool.notices import Journal
from labtool.phrases import phrase
from labtool.remedies import Remedy
from labtool.specimen.columns import descriptions, shape_called
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import OwnValue, Specimen
from labtool.specimen.section import SHAPES, SectionTable
from labtool.theory.classes import CLASSES
from labtool.theory.ends import ENDS, Ends
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection

_SHAPES = {
    frozenset(("width", "depth")): "rectangle",
    frozenset(("diameter",)): "circle",
    frozenset(("diameter", "wall")): "tube",
}
_POSSIBLE = {"stress": (0.01, 5000, " MPa"), "slenderness": (1, 3000, "")}
_LARGEST = 1e15
_MOMENTS = ("second_moment", "other_second_moment")
# Nominal and measured sizes differ by a few per cent, and a second moment by their fourth power.
_TOLERANCES = {"area": 0.05} | dict.fromkeys(_MOMENTS, 0.1)


@frozen
class Defaults:
    """What stands in for all that a list leaves out."""

    specimen: Specimen | None = None
    material_class: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # by key, those named by hand


@frozen
class ListedSpecimen:
    """What one row tells of a specimen and its result. It may be too little for a `Specimen`."""

    id: str
    group: str | None
    simulated: bool
    peak_load: float | None
    stated_stress: float | None
    material: MaterialTable
    material_name: str | None
    ends: Ends | None
    ends_name: str | None
    length: float | None
    area: float | None
    slenderness: float | None  # L/i
    modulus: float | None  # EA/A
    alpha: float | None = None
    has_web: bool = False  # of another material
    moisture: float | None = None
    density: float | None = None
    own: Mapping[str, OwnValue] = field(default_factory=dict)


class _KeyedRow(NamedTuple):
    """One row's cells by key, with numbers in internal units. Empty cells are left out."""

    line: int
    texts: dict[str, str]
    values: dict[str, float]
    lacking: set[str]  # the list has a column of numbers for it, but this row has none
    described: Mapping[str, Any] = {}


def read_tested_specimens(
    path: Path, profile: ImportProfile, defaults: Defaults, journal: Journal
) -> list[ListedSpecimen] | None:
    """Read a list of specimens with their peak loads. Return None for any other file."""
    lists = read_lists(path, profile, journal, defaults.columns, tested=True)
    found: list[ListedSpecimen] = []
    for table in lists:
        in_sheet = phrase("{path}, sheet {name!r}", path=path, name=table.sheet)
        with located(in_sheet if table.sheet else path):
            found += _specimens(table, defaults, journal)
    if lists and not found:
        raise LabtoolError(phrase("{path}: no row of its table has a peak load", path=path))
    return found or None


def _specimens(table: SpecimenList, defaults: Defaults, journal: Journal) -> list[ListedSpecimen]:
    rows = list(_loaded(table, journal))
    differing: list[int] = []
    found = [_specimen(row, table.simulated, defaults, differing) for row in rows]
    if differing:
        counts = {"count": len(differing), "rows": len(rows), "line": differing[0]}
        journal.check("area-differs", file=table.place, **counts)
    return found


def _keyed(table: SpecimenList, row: ListRow) -> _KeyedRow:
    keyed = _KeyedRow(row.line, {"group": row.title} if row.title else {}, {}, set())
    for key, index in table.keys.items():
        text, number, unit = row.cells[index]
        if text:
            keyed.texts[key] = text
        if key not in KEY_KINDS and key != "slenderness":
            continue
        if number is None:
            keyed.lacking.add(key)
        else:
            heading = table.columns[index].heading
            unit = (key == "load" and weight_unit(unit)) or unit
            factor = unit_factor(heading, unit, KEY_KINDS[key]) if key in KEY_KINDS else 1
            keyed.values[key] = number * factor
    return keyed


def _loaded(table: SpecimenList, journal: Journal) -> Iterator[_KeyedRow]:
    """Yield the rows that have a result, with compression positive, and warn of the others."""
    if not table.keys.keys() & RESULTS:
        raise LabtoolError(
            phrase("no column holds the measured peak load"), Remedy("name-one-load")
        )
    described = zip(table.rows, descriptions(table), strict=True)
    rows = [_keyed(table, row)._replace(described=facts) for row, facts in described]
    result = "load" if "load" in table.keys else "stress"
    if weight_unit((column := table.columns[table.keys[result]]).unit):
        journal.note("load-from-weights", column=column.heading)
    sign = -1 if all(row.values.get(result, 0) <= 0 for row in rows) else 1
    mostly_named = sum("id" in row.texts for row in rows) > 0.75 * len(rows)
    for row in rows:
        name = f" ({row.texts['id'][:40]})" if "id" in row.texts else ""
        where = {"file": table.place, "line": row.line, "name": name}
        if not row.values.get(result):
            text = row.texts.get(result, "")[:40]
            journal.check("left-out/text" if text else "left-out/no-load", text=text, **where)
        elif mostly_named and not name:
            journal.check("left-out/no-id", **where)
        else:
            unread = sorted(table.keys[key] for key in row.lacking & row.texts.keys())
            if unread:
                headings = [table.columns[index].heading for index in unread]
                journal.check("unreadable-cells/list", columns=headings, **where)
            values = {key: abs(v) if key == "stress" else v for key, v in row.values.items()}
            yield row._replace(values=values | {result: sign * row.values[result]})


def _material(row: _KeyedRow, defaults: Defaults) -> tuple[MaterialTable, str | None]:
    """Return the material and its name. A name that is no class only labels the row."""
    known = meant(row.texts.get("material", ""), CLASSES)
    named = known or defaults.material_class
    keys: dict[str, Any] = defaults.specimen.material.to_mapping() if defaults.specimen else {}
    if named and named != keys.get("class"):
        keys = {"class": named}
    keys |= {key: f"{row.values[key]!r} MPa" for key in PROPERTIES if key in row.values}
    table = MaterialTable.from_mapping(keys, phrase("line {line}", line=row.line))
    return table, known or row.texts.get("material")


def _section(row: _KeyedRow, material: MaterialTable, base: Specimen | None) -> CrossSection | None:
    sizes = {key: row.values[key] for key in SIZES if key in row.values}
    shape, lacking = _SHAPES.get(frozenset(sizes)), row.lacking & {*SIZES}
    if stated := shape_called(row.texts.get("shape", "")):
        shape, lacking = shape if shape == stated else None, lacking & {*SHAPES[stated].keys}
    # In a list of both round and rectangular bars, each row leaves some sizes empty.
    if lacking and (not shape or lacking & row.texts.keys()):
        return None
    keys = {key: f"{size!r} mm" for key, size in sizes.items()}
    if base and (not shape or sizes.keys() <= base.section.sizes().keys()):
        keys = base.section.to_mapping() | keys
    elif shape:
        keys["shape"] = shape
    else:
        return None
    main = Material(material.value("E") or 1.0, material.value("G") or math.inf, None)
    main = replace(main, G_R=material.rolling_shear_modulus)
    web = base.materials()[1] if base and base.web_material else None
    return SectionTable.from_mapping(keys, phrase("line {line}", line=row.line)).build(main, web)


def agrees(section: CrossSection, values: Mapping[str, float]) -> bool:
    """Whether the area and second moments that a row states are those of the section."""
    scale = section.area / section.EA
    moments = [way.EI * scale for way in (section.bending, section.other_bending) if way]
    choices = {"area": [section.area]} | dict.fromkeys(_MOMENTS, moments)
    return all(
        any(math.isclose(values[key], own, rel_tol=_TOLERANCES[key]) for own in owns)
        for key, owns in choices.items()
        if key in values
    )


def _stated_radius(values: Mapping[str, float], area: float | None) -> float | None:
    """Return the least radius of gyration, if the row states it or a second moment."""
    moments = [values[key] for key in _MOMENTS if key in values]
    from_moment = math.sqrt(min(moments) / area) if moments and area else None
    return values.get("radius_of_gyration", from_moment)


def _with_section(
    found: ListedSpecimen, section: CrossSection, base: Specimen | None
) -> ListedSpecimen:
    # A strip buckles the thin way, whichever size the list calls its width.
    held = base and (base.braced or base.other_axis)
    ways = [section.bending, None if held else section.other_bending]
    span = (found.ends.mu if found.ends else 1) * (found.length or math.inf)
    bending = min((way.over(span) for way in ways if way), key=lambda way: way.EI)
    radius = math.sqrt(bending.EI / section.EA)
    return replace(
        found,
        area=found.area or section.area,
        slenderness=found.length / radius if found.length else found.slenderness,
        modulus=found.modulus and section.EA / section.area,
        alpha=bending.alpha or None,
        has_web=bool(base and base.web_material),
    )


def _specimen(
    row: _KeyedRow, simulated: bool, defaults: Defaults, differing: list[int]
) -> ListedSpecimen:
    """Return the row's specimen. Its line joins `differing` if its sizes cannot be used."""
    values, base, written = row.values, defaults.specimen, row.texts.get("ends")
    for key, value in values.items():
        if not 0 < value < _LARGEST:
            raise LabtoolError(
                phrase(
                    "line {line}: the {key} cannot be {texts}",
                    line=row.line,
                    key=key,
                    texts=row.texts[key],
                )
            )
    material, material_name = _material(row, defaults)
    ends = ENDS.get(meant(written or "", ENDS) or "")
    if not written and base and (base.ends or base.end_constant):
        ends = base.ends_on("characteristic")
    ends = ends and material.tested(ends)
    own_length = {"length", "slenderness"} & {*values, *row.lacking}
    found = ListedSpecimen(
        id=row.texts.get("id", f"line {row.line}"),
        group=row.texts.get("group"),
        simulated=simulated,
        peak_load=values.get("load"),
        stated_stress=values.get("stress"),
        material=material,
        material_name=material_name,
        **row.described,
        ends=ends,
        ends_name=ends.name if ends else written,
        length=base.length if base and not own_length else values.get("length"),
        area=values.get("area"),
        slenderness=values.get("slenderness"),
        modulus=material.value("E"),
    )
    stated = shape_called(row.texts.get("shape", ""))
    if base and stated not in (None, base.section.shape):
        base = None  # its sizes, web and braces are those of another shape
    section = _section(row, material, base)
    if section and agrees(section, values):
        found = _with_section(found, section, base)
    else:
        differing += [row.line] if section else []
        if found.length and (radius := _stated_radius(values, found.area)):
            found = replace(found, slenderness=found.length / radius)
    load, area = found.peak_load, found.area
    stress = load / area if load and area else found.stated_stress
    for key, amount in (("stress", stress), ("slenderness", found.slenderness)):
        low, high, unit = _POSSIBLE[key]
        if amount and not low <= amount <= high:
            raise LabtoolError(
                phrase(
                    "line {line}: the {key} comes to {amount:.3g}{unit}, which no column has; "
                    "check the numbers and their units",
                    line=row.line,
                    key=key,
                    amount=amount,
                    unit=unit,
                )
            )
    return found
