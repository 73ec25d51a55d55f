"""A series' report regrouped for a screen, where it is watched while it grows."""

from collections.abc import Sequence

from labtool.present.blocks import Block, Headline, Section, in_reading_order
from labtool.present.words import tr


def overview(sections: Sequence[Section]) -> list[Section]:
    """Return a few parts, each one column wide. The list of specimens is shown beside them."""

    def blocks_of(*names: str) -> list[Block]:
        chosen = (section for section in sections if section.name.partition("-")[0] in names)
        return list(in_reading_order([block for section in chosen for block in section.blocks]))

    result = blocks_of("result")
    findings = [block for block in result if isinstance(block, Headline)]
    tables = [block for block in result if not isinstance(block, Headline)]
    return [
        Section("result", tr("Result"), [*findings, *blocks_of("warnings")]),
        Section("figures", tr("Figures"), blocks_of("figures", "curves", "methods")),
        Section("statistics", tr("Statistics"), [*tables, *blocks_of("statistics")]),
        Section("readings", tr("Readings"), blocks_of("readings")),
    ]
