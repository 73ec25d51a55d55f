"""A series' report regrouped for a screen, where it is watched while it grows."""

from collections.abc import Sequence

from labtool.present.blocks import Block, Section, in_reading_order
from labtool.present.words import N_, label

# The title of each part, and the sections of the report that it holds.
_PARTS = {
    N_("Result"): ("result", "warnings"),
    N_("Figures"): ("figures", "curves", "methods"),
    N_("Statistics"): ("statistics",),
    N_("Readings"): ("readings",),
}


def overview(sections: Sequence[Section]) -> list[Section]:
    """Return a few parts, each one column wide. The list of specimens is shown beside them."""
    parts = []
    for title, names in _PARTS.items():
        chosen = (section for section in sections if section.name.partition("-")[0] in names)
        blocks: list[Block] = [block for section in chosen for block in section.blocks]
        parts.append(Section(names[0], label(title), list(in_reading_order(blocks))))
    return parts
