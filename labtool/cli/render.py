"""Draws blocks as text in the terminal. Plots and pictures are left out."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence

from labtool.cli.output import say
from labtool.notices import Notice, Rank, gravest_first
from labtool.present.blocks import (
    Block,
    Bullets,
    Facts,
    Headline,
    KeyFigures,
    Notices,
    Paragraph,
    Section,
    Table,
    Text,
    in_reading_order,
    plain,
)
from labtool.present.notices import message
from labtool.present.numbers import typewritten
from labtool.present.words import N_, tr, tr_n

_WIDTH = 100
_LEADS = {Rank.STOP: N_("Stop: "), Rank.CHECK: N_("Warning: "), Rank.NOTE: N_("Note: ")}


def _wrapped(text: Text, lead: str = "") -> list[str]:
    """Wrap at ordinary spaces only, so that a number keeps its unit."""
    return textwrap.wrap(
        plain(text, message),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(rows: Iterable[Sequence[Text | None]], align: str) -> list[list[str]]:
    """Pad the cells of each column to one width. Nothing is cut to fit the terminal."""
    texts = [[plain(cell, message).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    pads = [str.rjust if letter in "rR" else str.ljust for letter in align]
    return [[pad(c, w) for pad, c, w in zip(pads, row, widths, strict=False)] for row in texts]


def _labelled(rows: Iterable[tuple[Text, Text | None]]) -> list[str]:
    return ["  " + "  ".join(row) for row in _aligned(rows, "ll")]


def _notices(block: Notices, details: bool) -> Iterator[str]:
    folded = []
    for notice in gravest_first(block.notices):
        if details or notice.rank is not Rank.NOTE:
            yield from _wrapped(notice, tr(_LEADS[notice.rank]))
        else:
            folded.append(notice.code)
    if folded:
        yield from _wrapped(
            tr_n(
                "{count} note ({codes}): --details shows it.",
                "{count} notes ({codes}): --details shows them.",
                count=len(folded),
                codes=", ".join(dict.fromkeys(folded)),
            )
        )


def _lines(block: Block, details: bool) -> list[str]:
    match block:
        case Headline():
            return _wrapped((block.title, " ", block.text))
        case KeyFigures():
            return _labelled(
                (
                    f.label,
                    f.value + f" ({f.detail})" * bool(f.detail) + f", {f.doubt}" * bool(f.doubt),
                )
                for f in block.figures
            )
        case Notices():
            return list(_notices(block, details))
        case Paragraph():
            return _wrapped(block.text)
        case Bullets():
            return [line for item in block.items for line in _wrapped(item, "- ")]
        case Facts():
            return _labelled(block.rows)
        case Table():
            header, *rows = _aligned([block.header, *block.rows], block.align)
            return ["  ".join(row) for row in (header, ["-" * len(c) for c in header], *rows)]
    return []


def print_blocks(items: Iterable[Block | Section], *, details: bool = False) -> None:
    """Print blocks and whole sections with empty lines between. `details` unfolds the notes."""
    first = True
    for item in items:
        blocks = in_reading_order(item.blocks if isinstance(item, Section) else [item])
        groups = [lines for block in blocks if (lines := _lines(block, details))]
        if groups and isinstance(item, Section) and (title := plain(item.title, message)):
            groups[0][:0] = [title, "=" * len(title)]
        for lines in groups:
            say("\n" * (not first) + "\n".join(typewritten(line).rstrip() for line in lines))
            first = False


def print_warnings(notices: Iterable[Notice]) -> None:
    """Print all notices, the gravest first, for a command that has no --details to unfold any."""
    print_blocks([Notices(list(notices))], details=True)
