"""Turns blocks into the JSON that typst/blocks.typ sets. Text is data there, never markup."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from dataclasses import field
from typing import Any

from labtool.frozen import frozen
from labtool.notices import Notice, Rank, gravest_first
from labtool.present.blocks import (
    Block,
    Bullets,
    Facts,
    Headline,
    Notices,
    Paragraph,
    Picture,
    Section,
    SideBySide,
    Strong,
    Table,
    Text,
    plain,
    spaced,
)
from labtool.present.notices import sentence
from labtool.present.plots import Plot
from labtool.present.words import Words, split_symbols, tr, worded
from labtool.sheets.figures import draw
from labtool.sheets.images import suffix_of
from labtool.sheets.style import to_svg

# Control codes, and the marks that would turn labtool's own text after them backwards.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_LINE, _LETTERS = 4.2, 110  # a line's height in mm, and the letters that it holds


@frozen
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
    notes = [notice for notice in notices if notice.rank is Rank.NOTE]
    blocks: list[Block] = [Bullets(grave)] if grave else []
    return [*blocks, Paragraph(spaced([tr("Notes:"), *notes]), small=True)] if notes else blocks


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


def _lines(text: Text | None, letters: float) -> int:
    """Return roughly how many lines a text takes where a line holds so many letters."""
    return sum(1 + int(len(line) / letters) for line in plain(text, sentence).split("\n"))


def _height(item: Block | Section, share: float = 1.0) -> float:
    """Estimate the height in mm at a `share` of the page's width.

    It decides what is kept on one page. To have Typst measure it would triple a sheet's time.
    """
    letters = _LETTERS * share
    match item:
        case Section():
            return 8 * bool(item.title) + sum(_height(block) + 3 for block in item.blocks)
        case SideBySide():
            widths = item.widths or [1] * len(item.stacks)
            stacks = zip(
                item.stacks, (share * width / sum(widths) for width in widths), strict=False
            )
            return max(
                (sum(_height(b, own) + 3 for b in stack) for stack, own in stacks), default=0
            )
        case Table():
            rows, each = [item.header, *item.rows], letters / min(len(item.header), 3)
            return sum(
                _LINE * max(_lines(c, each) for c in row) + 1 + 2 * (None in row) for row in rows
            )
        case Facts():
            each = letters / item.columns / 2
            lines = sum(_LINE * _lines(value, each) + 1 + 2 * (not value) for _, value in item.rows)
            return lines / item.columns
        case Paragraph() | Headline():
            return _LINE * _lines(item.text, letters) + 5 * isinstance(item, Headline)
        case Bullets() | Notices():
            texts = item.items if isinstance(item, Bullets) else item.notices
            return sum(_LINE * _lines(text, letters) + 1 for text in texts)
        case Picture():
            return item.max_height + _LINE
        case Plot():
            return item.size.value[1] * 174 * share / item.size.value[0] + _LINE
    return 30


def for_typst(item: Any, images: dict[bytes, str]) -> Any:
    """Return `item` as JSON values. Each image goes into `images`, and stands as its file name."""
    match item:
        case Notice():
            return _typeset(sentence(item))
        case Words():
            return _typeset(item)
        case str():
            return _printable(worded(item))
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
        if isinstance(item, Section | SideBySide | Table):
            fields["height"] = _height(item)
        item = {"type": type(item).__name__.lower(), **fields}
    if isinstance(item, Mapping):
        return {for_typst(key, images): for_typst(value, images) for key, value in item.items()}
    return item
