"""Turns blocks into the JSON that typst/blocks.typ sets. Text is data there, never markup."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from labtool.notices import Notice, Rank, gravest_first
from labtool.present.blocks import (
    Block,
    Bullets,
    Notices,
    Paragraph,
    Picture,
    Section,
    SideBySide,
    Strong,
)
from labtool.present.notices import sentence
from labtool.present.plots import Plot
from labtool.present.words import Words, split_symbols, tr
from labtool.sheets.figures import draw
from labtool.sheets.images import suffix_of
from labtool.sheets.style import to_svg

# Control codes, and the marks that would turn labtool's own text after them backwards.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class Sheet:
    """A whole document."""

    kind: str  # tells a lab's template which sheet this is: "test", "blank", ...
    title: str
    subject: str  # the specimen or series, named on every page
    sections: Sequence[Section]
    simulated: bool = False
    results: Mapping[str, Any] = field(default_factory=dict)  # unrounded JSON, for templates
    # Of a report, on every page. With None a digest of the content serves; a blank sheet has none.
    number: str | None = ""


def _on_paper(block: Notices) -> list[Block]:
    """Paper cannot fold, so the notes go last, in small print."""
    notices = gravest_first(block.notices)
    grave = [Strong(n) if n.rank is Rank.STOP else n for n in notices if n.rank is not Rank.NOTE]
    notes = [part for notice in notices if notice.rank is Rank.NOTE for part in (" ", notice)]
    blocks: list[Block] = [Bullets(grave)] if grave else []
    return [*blocks, Paragraph((tr("Notes:"), *notes), small=True)] if notes else blocks


def _typeset(text: Words) -> Any:
    parts = [
        _printable(part)
        if isinstance(part, str)
        else {"type": "maths", "source": '{}_"{}"'.format(*part) + f'^"{part[2]}"' * bool(part[2])}
        for part in split_symbols(text)
    ]
    return parts if any(isinstance(part, dict) for part in parts) else _printable(text)


def _printable(text: str) -> str:
    return _UNPRINTABLE.sub("\ufffd", re.sub(r"\r\n?", "\n", text)).replace("\t", " ")


def for_typst(item: Any, images: dict[bytes, str]) -> Any:
    """Return `item` as JSON values. Each image goes into `images`, and stands as its file name."""
    match item:
        case Notice():
            return _typeset(sentence(item))
        case Words():
            return _typeset(item)
        case str():
            return _printable(item)
        case bytes():
            return images.setdefault(item, f"image-{len(images)}{suffix_of(item)}")
        case Notices():
            item = SideBySide([_on_paper(item)])
        case Plot():
            item = Picture(to_svg(draw(item)), item.caption)
        case list() | tuple():
            return [for_typst(part, images) for part in item]
    if dataclasses.is_dataclass(item):
        fields = {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
        item = {"type": type(item).__name__.lower(), **fields}
    if isinstance(item, Mapping):
        return {for_typst(key, images): for_typst(value, images) for key, value in item.items()}
    return item
