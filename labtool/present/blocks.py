"""The blocks that every result is made of. The terminal, the window and the sheets draw them.

A plain `str` is shown as it is, so a user's text stays text. In `Words`, which `tr` returns, a face
may typeset symbols. A `Notice` is worded by the face, with or without its remedy, and
so is a `Phrase`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import field
from typing import Literal

from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.present.plots import Plot
from labtool.present.words import worded


@frozen
class Code:
    """Text in a fixed-width font, such as a checksum."""

    text: str


@frozen
class Strong:
    """Text that stands out."""

    text: "Text"


Text = str | Notice | Code | Strong | tuple["Text", ...]
Fact = tuple[Text, Text | None]  # a label and its value


@frozen
class Headline:
    """A verdict. The title must carry it without the tone, since sheets are printed in grey."""

    tone: Literal["good", "caution", "bad", "neutral"]
    title: Text
    text: Text = ""


@frozen
class KeyFigure:
    """One main number. `detail` is its interval, and `doubt` says that it is not reliable."""

    label: Text
    value: str
    detail: str = ""
    doubt: str = ""


@frozen
class KeyFigures:
    """The few figures that a reader looks for first."""

    figures: Sequence[KeyFigure]


@frozen
class Notices:
    """Warnings and notes in any order. A face shows the gravest first, and folds the notes away."""

    notices: Sequence[Notice]


@frozen
class Paragraph:
    """Running text. Small print explains the block before it."""

    text: Text
    small: bool = False


@frozen
class Bullets:
    """A list of separate statements."""

    items: Sequence[Text]


@frozen
class Facts:
    """Labelled values, read down each column in turn. A value of None is a line to write on."""

    rows: Sequence[Fact]
    columns: int = 1


@frozen
class Table:
    """Rows under a header. A cell of None is a box to write in.

    `align` has a letter for each column: l, r or c. A capital takes up the spare width.
    """

    header: Sequence[Text]
    rows: Sequence[Sequence[Text | None]]
    align: str
    least_mm: Sequence[float] = ()  # widths of the first columns, to line up tables on paper


@frozen
class Picture:
    """An SVG, PNG or JPEG image for paper, as wide as its place up to `max_height` mm."""

    image: bytes = field(repr=False)
    caption: Text = ""
    max_height: float = 120


@frozen
class Signatures:
    """Lines on paper for the name, date and signature of each role that the lab lists."""


@frozen
class SideBySide:
    """Stacks of blocks beside each other, with relative `widths` (equal if not given)."""

    stacks: Sequence[Sequence["Block"]]
    widths: Sequence[float] = ()


Block = (
    Headline | KeyFigures | Notices | Paragraph | Bullets | Facts | Table | Plot | Picture
    | Signatures | SideBySide
)  # fmt: skip


@frozen
class Section:
    """Blocks under a title. `name` is how a lab's template asks for it. Empty ones are dropped."""

    name: str
    title: Text
    blocks: Sequence[Block]


def plain(text: Text | None, word: Callable[[Notice], str]) -> str:
    """Return `text` as one string, with each notice in it worded by `word`."""
    if isinstance(text, Code | Strong):
        return plain(text.text, word)
    if isinstance(text, tuple):
        return "".join(plain(part, word) for part in text)
    return word(text) if isinstance(text, Notice) else worded(text or "")


def in_reading_order(blocks: Sequence[Block]) -> Iterator[Block]:
    """Yield the blocks, with those that stand side by side one after the other."""
    for block in blocks:
        if isinstance(block, SideBySide):
            for stack in block.stacks:
                yield from in_reading_order(stack)
        else:
            yield block


def in_pairs(blocks: Sequence[Block]) -> list[Block]:
    """Lay out pictures or plots two to a row."""
    rows = (blocks[first : first + 2] for first in range(0, len(blocks), 2))
    return [SideBySide([[block] for block in row], (1, 1)) for row in rows]


def spaced(sentences: Iterable[Text]) -> Text:
    """Return the sentences as one running text."""
    return tuple(part for sentence in sentences for part in (" ", sentence))[1:]


def stated(rows: Sequence[Fact]) -> list[Fact]:
    """Return the rows that have a value."""
    return [(label, value) for label, value in rows if value]


def clipped(text: str | None, most: int = 120) -> str:
    """Return a user's text on one line of at most `most` characters."""
    line = " ".join((text or "").split())
    return line if len(line) <= most else f"{line[: most - 1]}…"
