"""A specimen in words: its sizes, materials and condition."""

from labtool.phrases import term
from labtool.present.blocks import Block, Fact, Table, clipped, stated
from labtool.present.numbers import amount, bare, given, percent, unit_for
from labtool.present.theory import material_text, section_text
from labtool.present.words import N_, capitalised, headed, label, tr
from labtool.specimen.model import OwnValue, Specimen
from labtool.units import Kind

_IDENTIFYING = (N_("Id"), N_("Project"), N_("Group"), N_("Operator"), N_("Date"))


def geometry_facts(specimen: Specimen) -> list[Fact]:
    """Return what the specimen is: its length, ends, bow, section and materials."""
    bow = None if specimen.bow is None else given(specimen.bow, Kind.LENGTH)
    if specimen.bow_offsets:
        bow = tr("{bow:length}, from the offsets", bow=specimen.measured_bow)
    is_column, web = specimen.kind.is_column, specimen.web_material
    return stated([
        (tr("Description"), specimen.description),
        (tr("Length L"), given(specimen.length, Kind.LENGTH)),
        (tr("Ends"), term(specimen.end_conditions.name) if is_column else None),
        (tr("Bow a"), (bow or tr("not measured")) if is_column else bow),
        (tr("Section"), section_text(specimen.section)),
        (tr("Species"), specimen.species),
        (tr("Material"), material_text(specimen.material)),
        (tr("Web material"), material_text(web) if web else None),
    ])  # fmt: skip


def own_text(value: OwnValue) -> str:
    """Return a cell of one of the lab's own columns."""
    return given(value) if isinstance(value, float) else str(value)


def own_facts(specimen: Specimen) -> list[Fact]:
    """Return the lab's own columns, by their headings."""
    return [(clipped(heading, 60), own_text(value)) for heading, value in specimen.own.items()]


def specimen_facts(specimen: Specimen) -> list[Fact]:
    """Return the geometry and the condition, after any name that was too long for page one."""
    names = {label(name): getattr(specimen, name.lower()) for name in _IDENTIFYING}
    moisture, density = specimen.moisture_percent, specimen.density_kg_m3
    # A report on timber must show that these are unknown; on metal they do not apply.
    unknown = None if specimen.material.likely_family.is_metal else tr("not stated")
    return stated([
        *((name, text) for name, text in names.items() if clipped(text).endswith("…")),
        *geometry_facts(specimen),
        (tr("Conditioning"), specimen.conditioning or unknown),
        (tr("Moisture content"), unknown if moisture is None else percent(moisture / 100, 1)),
        (tr("Density"), unknown if density is None else amount(density, Kind.DENSITY)),
        (tr("Mass"), given(specimen.mass, Kind.MASS) if specimen.mass else None),
        *own_facts(specimen),
    ])  # fmt: skip


def segments_table(specimen: Specimen) -> list[Block]:
    """Return how a member's section or axial force varies, or nothing for a uniform one."""

    def run(first: str, last: str) -> str:
        return first if first == last else tr("{low} to {high}", low=first, high=last)

    keys, unit = list(specimen.section.sizes()), unit_for(Kind.LENGTH)
    sizes = (headed(capitalised(label(key)), unit) for key in ("length", *keys))
    header = (tr("Segment, from the foot"), *sizes, tr("Force / P"))
    rows = []
    for number, segment in enumerate(specimen.segments, 1):
        ends = [segment.section_at(specimen.section, at).sizes() for at in (0, 1)]
        cells = [run(*(given(end[key], bare(unit)) for end in ends)) for key in keys]
        force = run(*(given(segment.force_at(at)) for at in (0, 1)))
        rows.append([str(number), given(segment.length, bare(unit)), *cells, force])
    return [Table(header, rows, "l" + "R" * (len(header) - 1))] if rows else []
