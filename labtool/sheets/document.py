# mypy: ignore-errors
"""TRANSITIONAL: use labtool.present.blocks, `tr` and labtool.sheets.render.Sheet."""

import re
from dataclasses import dataclass

from labtool.present.blocks import (
    Block,
    Bullets,
    Code,
    Facts,
    KeyFigure,
    Paragraph,
    Picture,
    Section,
    Signatures,
    Strong,
    Table,
    Text,
    clipped,
    in_pairs,
    stated,
)
from labtool.present.blocks import Headline as Banner
from labtool.present.blocks import KeyFigures as Tiles
from labtool.present.blocks import SideBySide as Columns
from labtool.sheets.render import Sheet

__all__ = [
    "Banner",
    "Block",
    "Bullets",
    "Code",
    "Columns",
    "Facts",
    "Paragraph",
    "Picture",
    "Section",
    "Sheet",
    "Signatures",
    "Strong",
    "Table",
    "Text",
    "Tiles",
    "clipped",
    "in_pairs",
    "stated",
]


def Tile(label, value, detail="", doubtful=False):
    return KeyFigure(label, value, detail, "NOT RELIABLE" * doubtful)


@dataclass(frozen=True)
class Maths:
    source: str


_SYMBOLS = {
    "P_e^G": 'P_"e"^"G"', "P_e": 'P_"e"', "k_c^G": 'k_"c"^"G"', "k_c": 'k_"c"',
    "y_max": 'y_"max"', "f_c": 'f_"c"', "f_c,0,k": 'f_"c,0,k"', "E_E": 'E_"E"',
    "σ_E": 'sigma_"E"', "σ_p": 'sigma_"p"', "σ_u": 'sigma_"u"', "β_c": 'beta_"c"',
    "λ_rel": 'lambda_"rel"', "λ_M": 'lambda_"M"',
}  # fmt: skip
_SYMBOL = re.compile(
    rf"(?<!\w)({'|'.join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))})(?![\w^])"
)


def maths(sentence: str, *values: Text) -> Text:
    """labtool's own sentence, with `$maths$` in it. Each `{}` takes one of `values`, unread."""
    waiting = iter(values)
    parts: list[Text] = []
    for part in filter(None, re.split(r"(\$[^$]+\$|\{\})", sentence)):
        if part == "{}":
            parts.append(next(waiting))
        elif part.startswith("$"):
            parts.append(Maths(_SYMBOL.sub(lambda found: _SYMBOLS[found[1]], part[1:-1])))
        else:
            parts.append(part)
    return tuple(parts)


def with_symbols(message: str) -> Text:
    """Any text, with the field's symbols in it, such as P_e^G, set as maths unless 'quoted'."""
    parts = filter(None, re.split(rf"((?<!\w)'[^']*')|{_SYMBOL.pattern}", message))
    return tuple(Maths(_SYMBOLS[part]) if part in _SYMBOLS else part for part in parts)
