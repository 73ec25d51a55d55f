"""The rows of a table of specimens to the entries of a series."""

import functools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from labtool.config.model import known_name
from labtool.errors import LabtoolError
from labtool.evaluation.series.entry import Entry, Substance, with_web
from labtool.importing.profile import ImportProfile
from labtool.notices import Journal
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import Specimen
from labtool.specimen.section import SectionTable
from labtool.theory.classes import CLASSES
from labtool.theory.ends import ENDS
from labtool.theory.materials import Material
from labtool.theory.section import Section
from labtool.workflows.series_table.columns import Line, read_lines
from labtool.workflows.series_table.headings import PROPERTIES, SIZES
from labtool.workflows.series_table.rows import Block, find_blocks

_SHAPES = {
    frozenset(("width", "depth")): "rectangle",
    frozenset(("diameter",)): "circle",
    frozenset(("diameter", "wall")): "tube",
}
_POSSIBLE = {"stress": (0.01, 5000, " MPa"), "slenderness": (1, 3000, "")}
_LARGEST = 1e12


@dataclass(frozen=True)
class Defaults:
    """What stands for all that a table leaves out."""

    specimen: Specimen | None = None
    material_class: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # by key, those named by hand


@functools.lru_cache(maxsize=256)
def _known(written: str | None, names: tuple[str, ...]) -> str | None:
    try:
        return known_name(written, names, "") if written else None
    except ValueError:
        return None


def _material(line: Line, defaults: Defaults) -> tuple[MaterialTable, str | None]:
    """A material that is no class is a label, with whatever properties the table gives."""
    label = line.names.get("material")
    named = _known(label, tuple(CLASSES)) or defaults.material_class
    keys: dict[str, Any] = defaults.specimen.material.to_mapping() if defaults.specimen else {}
    if named and named != keys.get("class"):
        keys = {"class": named}
    keys |= {key: f"{line.values[key]!r} MPa" for key in PROPERTIES if key in line.values}
    table = MaterialTable.from_mapping(keys, f"line {line.number}")
    return table, _known(label, tuple(CLASSES)) or label


def _section(line: Line, material: MaterialTable, specimen: Specimen | None) -> Section | None:
    sizes = {key: line.values[key] for key in SIZES if key in line.values}
    # In a table of both round and rectangular bars, each row leaves some sizes empty.
    if any(key in line.names for key in line.lacking & {*SIZES}):
        return None
    if line.lacking & {*SIZES} and frozenset(sizes) not in _SHAPES:
        return None
    keys = {key: f"{size!r} mm" for key, size in sizes.items()}
    shape = _SHAPES.get(frozenset(sizes))
    if specimen and (not shape or sizes.keys() <= specimen.section.sizes().keys()):
        keys = specimen.section.to_mapping() | keys
    elif shape:
        keys["shape"] = shape
    else:
        return None
    main = Material(material.value("E") or 1.0, material.value("G") or math.inf, None)
    web = specimen.materials()[1] if specimen and specimen.web_material else None
    return SectionTable.from_mapping(keys, f"line {line.number}").build(main, web)


def _with_geometry(
    entry: Entry, line: Line, material: MaterialTable, specimen: Specimen | None
) -> Entry:
    section, E = _section(line, material, specimen), material.value("E")
    length = line.values.get("length")
    if specimen and not {"length", "slenderness"} & {*line.values, *line.lacking}:
        length = specimen.length
    area, slenderness = line.values.get("area"), line.values.get("slenderness")
    entry = replace(entry, length=length, area=area, slenderness=slenderness, modulus=E)
    if section is None:
        return entry
    # A strip buckles the thin way, whichever size the table calls its width.
    held = specimen and (specimen.braced or specimen.other_axis)
    ways = [section.bending, None if held else section.other_bending]
    span = (entry.ends.mu if entry.ends else 1) * (length or math.inf)
    bending = min((way.over(span) for way in ways if way), key=lambda way: way.EI)
    if length:
        slenderness = length / math.sqrt(bending.EI / section.EA)
    return replace(
        entry,
        area=area or section.area,
        slenderness=slenderness,
        modulus=E and section.EA / section.area,
        alpha=bending.alpha or None,
        substance=with_web(entry.substance)
        if specimen and specimen.web_material
        else entry.substance,
    )


def _entry(line: Line, source: str, defaults: Defaults) -> Entry:
    for key, value in line.values.items():
        if not 0 < value < _LARGEST:
            raise LabtoolError(f"line {line.number}: the {key} cannot be {line.names[key]}")
    specimen, written = defaults.specimen, line.names.get("ends")
    material, label = _material(line, defaults)
    ends = ENDS.get(_known(written, tuple(ENDS)) or "")
    if not written and specimen and (specimen.ends or specimen.end_constant):
        ends = specimen.end_conditions
    entry = Entry(
        line.names.get("id", f"line {line.number}"),
        source,
        line.names.get("group"),
        peak_load=line.values.get("load"),
        stated_stress=line.values.get("stress"),
        substance=Substance.of(material, label),
        ends_name=ends.name if ends else written,
        ends=ends,
    )
    entry = _with_geometry(entry, line, material, specimen)
    for key, found in (("stress", entry.failure_stress), ("slenderness", entry.slenderness)):
        low, high, unit = _POSSIBLE[key]
        if found and not low <= found <= high:
            raise LabtoolError(
                f"line {line.number}: the {key} comes to {found:.3g}{unit}, which no column has; "
                "check the numbers and their units"
            )
    return entry


def _loaded(
    lines: list[Line], used: Mapping[str, str], where: str, journal: Journal
) -> Iterator[Line]:
    """Those with a result, compression made positive. Every other line is told of."""
    result = "load" if "load" in used else "stress"
    sign = -1 if all(line.values.get(result, 0) <= 0 for line in lines) else 1
    named = sum("id" in line.names for line in lines) > 0.75 * len(lines)
    for line in lines:
        name = f" ({line.names['id'][:40]})" if "id" in line.names else ""
        who = f"{where}, line {line.number}{name}"
        unread = sorted(key for key in line.lacking - {result} if key in line.names)
        if not line.values.get(result):
            written = f": it reads {line.names[result][:40]!r}" if result in line.names else ""
            journal.warn("left-out", f"{who} has no {result} and is left out{written}.")
        elif named and "id" not in line.names:
            journal.warn("left-out", f"{who} names no specimen, so it may be a mean: left out.")
        else:
            if unread:
                journal.warn(
                    "unreadable-cells", f"{who}: the {' and '.join(unread)} cannot be read."
                )
            values = {k: abs(v) if k == "stress" else v for k, v in line.values.items()}
            yield replace(line, values=values | {result: sign * line.values[result]})


def _block_entries(
    block: Block, path: Path, profile: ImportProfile, defaults: Defaults, journal: Journal
) -> list[Entry]:
    remarks = Journal()
    lines, used = read_lines(block, profile, defaults.columns, remarks)
    where = f"{path.name}, sheet {block.sheet}" if block.sheet else path.name
    journal.tell(
        "columns", f"{where}: " + ", ".join(f"{k} from “{v}”" for k, v in used.items()) + "."
    )
    for tell, notices in ((journal.tell, remarks.steps), (journal.warn, remarks.warnings)):
        for notice in notices:
            tell(notice.code, f"{where}: {notice.message}")
    loaded = _loaded(lines, used, where, journal)
    return [
        replace(_entry(line, path.name, defaults), simulated=block.simulated) for line in loaded
    ]


def read_specimen_table(
    path: Path, profile: ImportProfile, defaults: Defaults, journal: Journal
) -> list[Entry] | None:
    """None if the file is not such a table. Of several tables, each is a group."""
    if profile.load:
        defaults = replace(defaults, columns={**defaults.columns, "load": profile.load})
    place, entries = str(path), []
    try:
        blocks = find_blocks(path, profile, defaults.columns)
        several = len({block.title for block in blocks if block.title}) > 1
        for block in blocks:
            place = f"{path}, sheet {block.sheet!r}" if block.sheet else place
            found = _block_entries(block, path, profile, defaults, journal)
            entries += [
                replace(e, group=e.group or block.title or None) if several else e for e in found
            ]
    except LabtoolError as error:
        raise LabtoolError(f"{place}: {error}") from None
    except OSError as error:
        raise LabtoolError(f"{path}: cannot be read: {error.strerror}") from None
    if blocks and not entries:
        raise LabtoolError(f"{path}: no row of its table has a peak load")
    return entries or None
