"""What a sheet says about the specimen, before or after a test."""

from labtool.sheets.document import (
    Block,
    Columns,
    Facts,
    Paragraph,
    Picture,
    Section,
    Table,
    Text,
    clipped,
    maths,
    stated,
)
from labtool.sheets.drawings import section_drawing
from labtool.sheets.rounding import MEGAPASCAL, MILLIMETRE, given, significant
from labtool.sheets.style import to_svg
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import Specimen
from labtool.theory.materials import Material

NOT_STATED = "not stated"


def _clipped_facts(specimen: Specimen) -> list[tuple[Text, Text | None]]:
    """In full, what page one had to cut."""
    texts = {key: getattr(specimen, key) for key in ("id", "project", "group", "operator", "date")}
    return [(key.capitalize(), text) for key, text in texts.items() if clipped(text).endswith("…")]


def _material_text(material: MaterialTable) -> Text:
    """Its class and properties. Those that are not its own come last, and are marked."""

    def listed(own: bool) -> list[Text]:
        values = [
            maths(f"${key}$\xa0=\xa0{{}}", MEGAPASCAL.given(value))
            for key in ("E", "G", "f_c")
            if (value := material.value(key)) and bool(material.own(key)) is own
        ]
        return [piece for value in values for piece in (", ", value)][1:]

    own, borrowed = listed(own=True), listed(own=False)
    parts: tuple[Text, ...] = (
        material.class_ or material.family or "",
        tuple(own),
        ("from the class ", *borrowed) if borrowed else "",
    )
    return tuple(piece for part in parts if part for piece in ("; ", part))[1:] or NOT_STATED


def segments_table(specimen: Specimen) -> list[Block]:
    """How a member's section or axial force varies; nothing for a uniform one."""

    def run(first: float, last: float) -> str:
        return given(first) if first == last else f"{given(first)} to {given(last)}"

    keys = list(specimen.section.sizes())
    header = ("Segment, from the foot", *(f"{key.capitalize()} [mm]" for key in ("length", *keys)))
    rows: list[list[Text | None]] = []
    for number, segment in enumerate(specimen.segments, 1):
        first, last = (segment.section_at(specimen.section, at).sizes() for at in (0, 1))
        sizes = [run(first[key], last[key]) for key in keys]
        force = run(segment.force_at(0), segment.force_at(1))
        rows.append([str(number), given(segment.length), *sizes, force])
    align = "l" + "R" * len(header)
    return [Table((*header, maths("Force / $P$")), rows, align)] if rows else []


def geometry_facts(specimen: Specimen) -> list[tuple[Text, Text | None]]:
    bow = None if specimen.bow is None else MILLIMETRE.given(specimen.bow)
    buckles = specimen.test == "buckling"
    return stated([
        ("Description", specimen.description),
        (maths("Length $L$"), MILLIMETRE.given(specimen.length)),
        ("Ends", specimen.end_conditions.name if buckles else None),
        (maths("Bow $a$"), (bow or "not measured") if buckles else bow),
        ("Section", specimen.section.describe()),
        ("Species", specimen.species),
        ("Material", _material_text(specimen.material)),
        ("Web material", _material_text(specimen.web_material) if specimen.web_material else None),
    ])  # fmt: skip


def _condition_facts(specimen: Specimen) -> list[tuple[Text, Text | None]]:
    moisture, density = specimen.moisture_percent, specimen.density_kg_m3
    # A report on timber must show that these are unknown; on metal they do not apply.
    unknown = None if specimen.material.likely_family.is_metal else NOT_STATED
    return stated([
        ("Conditioning", specimen.conditioning or unknown),
        ("Moisture content", unknown if moisture is None else f"{moisture:.1f}\xa0%"),
        ("Density", unknown if density is None else f"{significant(density)}\xa0kg/m³"),
        ("Mass", (specimen.mass and f"{given(specimen.mass)}\xa0kg") or None),
    ])  # fmt: skip


def section_picture(specimen: Specimen) -> list[Block]:
    """The section, if its shape is known. It needs no material properties."""
    if specimen.material_problem():
        web = Material(1.0, 1.0, None, "web") if specimen.web_material else None
        section = specimen.section.build(Material(1.0, 1.0, None), web)
    else:
        section = specimen.cross_section()
    if not section.outlines:
        return []
    name = "Basic section" if specimen.segments else "Section"
    caption = f"{name} in mm" + ("; web shaded" if specimen.web_material else "")
    return [Picture(to_svg(section_drawing(section.outlines)), caption, max_height=38)]


def specimen_section(specimen: Specimen | None) -> Section:
    if specimen is None:
        text = "No specimen file was given, so there is no theory and no instability factor."
        return Section("specimen", "Specimen", [Paragraph(text)])
    facts = Facts(_clipped_facts(specimen) + geometry_facts(specimen) + _condition_facts(specimen))
    beside = Columns([[facts], section_picture(specimen)], (2.1, 1))
    return Section("specimen", "Specimen", [beside, *segments_table(specimen)])
