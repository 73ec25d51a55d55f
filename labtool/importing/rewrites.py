"""Text whose lines are not yet rows of cells, rewritten line for line so that they are."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from labtool.importing.cells import Code, Row
from labtool.importing.labels import is_unit

_SAMPLE_LINES = 200
_LONGEST_LINE = 2000
_IN_QUOTES = re.compile(r'^"((?:[^"\n]|"")*+)"[;,]*$', re.MULTILINE)
_LABEL = r"[^\W\d][\w()\[\]/]{0,30}+(?: [\w()\[\]/]{1,30}+){0,3}"
_NUMBER = r"[+-]?\d++(?:[.,]\d++)?(?:[eE][+-]?\d++)?"
_READING = re.compile(rf"[\s,;|]*+({_LABEL}) ?[:=]\s*+({_NUMBER})")
_WORD = re.compile(r" ?((?:[^\W\d]|[%/°])++)(?![\w:=]| [:=])")


@dataclass(frozen=True)
class Rewrite:
    apply: Callable[[str], str]
    header: tuple[str, ...] = ()  # names that the rewritten lines no longer hold


def find_rewrite(lines: Sequence[str]) -> Rewrite | None:
    sample = [line for line in lines[:_SAMPLE_LINES] if 0 < len(line.strip()) < _LONGEST_LINE]
    kinds = (_quoted_lines, _padded_lines, _labelled_readings, _aligning_tabs)
    return next(filter(None, (kind(sample) for kind in kinds)), None)


def _quoted_lines(lines: list[str]) -> Rewrite | None:
    """A spreadsheet that opened a file as one column saves each whole line in quotes."""
    parted = [line for line in lines if re.search(r"[,;\t]", line)]
    if not parted or not all(map(_IN_QUOTES.fullmatch, parted)):
        return None
    return Rewrite(functools.partial(_IN_QUOTES.sub, lambda line: line[1].replace('""', '"')))


def _padded_lines(lines: list[str]) -> Rewrite | None:
    """A spreadsheet that did not part a file at its tabs pads the lines with its own separator."""
    tabbed = [line for line in lines if "\t" in line]
    if 2 * len(tabbed) <= len(lines) or not all(line.endswith((",", ";")) for line in tabbed):
        return None
    return Rewrite(lambda text: "\n".join(line.rstrip(",;") for line in text.split("\n")))


def _readings(line: str) -> tuple[tuple[str, ...], list[str]]:
    """The headers and numbers of `Load: 1.5 kN, w=0.2`; none unless that is all the line holds."""
    headers, numbers, position = [], [], 0
    while reading := _READING.match(line, position):
        word = _WORD.match(line, reading.end())
        unit = word if word and is_unit(word[1]) else None
        headers.append(f"{reading[1]} [{unit[1]}]" if unit else reading[1])
        numbers.append(reading[2])
        position = (unit or reading).end()
    return ((), []) if line[position:].strip(" \t,;|") else (tuple(headers), numbers)


def _labelled_readings(lines: list[str]) -> Rewrite | None:
    """A microcontroller often prints each reading between its name and its unit."""
    counts = Counter(_readings(line)[0] for line in lines if ":" in line or "=" in line)
    del counts[()]
    header, count = next(iter(counts.most_common()), ((), 0))
    if count < 2 or 2 * count <= len(lines):
        return None

    def bare(line: str) -> str:
        headers, numbers = _readings(line)
        return "\t".join(numbers) if headers == header else line

    return Rewrite(lambda text: "\n".join(map(bare, text.split("\n"))), header)


def _aligning_tabs(lines: list[str]) -> Rewrite | None:
    """In an editor, people type as many tabs as it takes to line a column up."""
    if not any("\t\t" in line.strip() for line in lines):
        return None
    rows = [Row.of(0, [cell.strip() for cell in line.rstrip().split("\t")]) for line in lines]
    first = next((i for i, row in enumerate(rows) if row.numbers and not row.labelled), 0)
    table = [rows[first - 1], *(row for row in rows[first:] if row.numbers)]
    filled = {sum(map(bool, row.cells)) for row in table}
    # With a cell for every name in every row, no gap between tabs can be a missing reading.
    if not first or table[0].numbers or len(filled) > 1:
        return None
    if any(row.codes[0] is Code.EMPTY for row in table) or len({len(r.cells) for r in table}) < 2:
        return None
    return Rewrite(functools.partial(re.compile(r"\t[ \t]+").sub, "\t"))
