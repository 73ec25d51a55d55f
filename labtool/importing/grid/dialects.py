"""How the lines of a text file are parted into cells.

A few kinds of text are first rewritten, line for line, so that one separator parts them.
"""

import csv
import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence

from labtool.frozen import frozen
from labtool.importing.grid.cells import Cell, Row, is_comment, number_and_unit, read_cell
from labtool.importing.labels import is_unit, split_header
from labtool.importing.vocabulary import SEPARATORS

_SAMPLE_LINES = 30
_SAMPLE_CELLS = 30
_BETWEEN_SPACES = re.compile(r'"([^"]*)"|([^ \t]+)')
_LINES_IN_A_CELL = 40
_DIGIT = re.compile(r"\d")
_FIGURES = r"""[ \t"'\[(;,|+-]*+\d(?:[^\w\n]++|[\d_]++|[^\W\d_]{1,3}+(?![^\W\d_]))*+"""
_ROWS_OF_FIGURES = re.compile(rf"^(?:{_FIGURES}\n){{3,30}}+", re.MULTILINE)
_LABELLED_ROWS = re.compile(
    rf"^(?:\w[\w .-]{{0,30}}+([;,|\t])(?=[^\n]*\1){_FIGURES}\n){{3,30}}+", re.MULTILINE
)
_CLOCK = r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[ T_])?\d\d?:\d\d:\d\d(?:[.,:]\d++)?(?: ?[AP]M|Z)?"
_ARROW = r" ?(?:->|[>→»]|:(?= ))"
_MARKED_PREFIX = re.compile(
    rf'("?)(?=[\[(<]|{_CLOCK}{_ARROW})[\[(<]?(?:\w{{3}} \w{{3}} [ \d]\d )?({_CLOCK})'
    rf"(?:(?: \d{{4}})?[\])>])?(?:{_ARROW})?[ \t]?"
)
_BARE_PREFIX = re.compile(rf'("?)({_CLOCK})[ \t]')
_LINES_TO_JUDGE = 200
_LONGEST_LINE = 2000
_IN_QUOTES = re.compile(r'^"((?:[^"\n]|"")*+)"[;,]*$', re.MULTILINE)
_LABEL = r"[^\W\d][\w()\[\]/]{0,30}+(?: [\w()\[\]/]{1,30}+){0,3}"
_NUMBER = r"[+-]?\d++(?:[.,]\d++)?(?:[eE][+-]?\d++)?"
_READING = re.compile(rf"[\s,;|]*+({_LABEL}) ?[:=]\s*+({_NUMBER})")
_WORD = re.compile(r" ?((?:[^\W\d]|[%/°])++)(?![\w:=]| [:=])")


def split_cells(line: str, separator: str) -> list[str]:
    """Return the stripped cells of a line."""
    if separator == " ":
        return [quoted.strip() or bare for quoted, bare in _BETWEEN_SPACES.findall(line)] or [""]
    cells = line.split(separator)
    # A quotation mark alone in its cell means "ditto", and opens no quoted cell.
    if '"' in line and not ('"' in cells and line.count('"') % 2):
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a cell longer than the csv module allows is no reading anyway
            return [line]
    return [cell.strip() for cell in cells]


def _fitness(line: str, separator: str, stronger: str) -> float:
    """Return a score from 0 to 1, high if the separator leaves numbers and little else."""
    cells = split_cells(line, separator)[:_SAMPLE_CELLS]
    codes = [read_cell(cell)[0] for cell in cells]
    if separator != " ":
        codes = [
            Cell.NUMBER if k < Cell.NUMBER and number_and_unit(c) else k
            for c, k in zip(cells, codes, strict=True)
        ]
    texts = [cell for cell, code in zip(cells, codes, strict=True) if code is Cell.TEXT]
    readings = sum(code >= Cell.INVALID for code in codes)
    # Split at its commas, 1,5;2,5 has numbers too, but a semicolon is left inside a cell.
    if len(cells) < 2 or any(mark in text for text in texts for mark in stronger):
        return 0.0
    if separator == " " and readings < max(2, len(texts) / 2):
        return 0.0
    return (readings / (readings + len(texts))) ** 2 if readings else 0.0


def sample_lines(lines: Sequence[str]) -> list[str]:
    """Return some thirty lines from all over the text, without comments or empty ones."""
    filled = [
        line for line in lines if line.strip(" \t,;|") and (line[0] != "#" or line[1:2].isdigit())
    ]
    spread = _spread(filled)
    # Thousands of settings must not outvote the few readings below them.
    if len(filled) > _LINES_TO_JUDGE and 2 * sum(map(_is_row, spread)) < len(spread):
        text = "\n".join([*filled, ""])
        runs = _ROWS_OF_FIGURES.findall(text) or [run[0] for run in _LABELLED_ROWS.finditer(text)]
        spread = _spread("".join(runs).split("\n")[:-1]) or spread
    return [line[:_LONGEST_LINE] for line in spread if not is_comment(line)]


def has_rows(text: str) -> bool:
    """Whether some lines in succession look like rows of readings."""
    patterns = (_ROWS_OF_FIGURES, _LABELLED_ROWS)
    return any(rows.search(part) for part in (text[-_LONGEST_LINE:], text) for rows in patterns)


def _spread(lines: Sequence[str]) -> Sequence[str]:
    return lines[:: (len(lines) // _SAMPLE_LINES + 1) | 1]  # odd, for lines that alternate


def _is_row(line: str) -> bool:
    return has_rows(f"{line[:_LONGEST_LINE]}\n" * 3)


def find_separator(spread: Sequence[str], first: Sequence[str]) -> str:
    """Let each line vote for the separator that suits it best. A tie never goes to the comma."""
    order = "".join(SEPARATORS.values())
    votes = dict.fromkeys(order, 0.0)
    for line in spread:
        fitness = {
            separator: _fitness(line, separator, order[:rank])
            for rank, separator in enumerate(order)
            if separator in line
        }
        if fitness:
            best = max(fitness, key=fitness.__getitem__)
            votes[best] += fitness[best]
    best = max(votes, key=votes.__getitem__)
    return "\t" if best == "," and _is_one_column(first) else best


def _is_one_column(lines: Sequence[str]) -> bool:
    """Whether lines such as 4,25 stand under a single name."""
    filled = [line.strip() for line in lines[:_SAMPLE_LINES] if line.strip()]
    if not filled or read_cell(filled[-1])[0] < Cell.NUMBER:
        return False
    numbers = [read_cell(line)[0] >= Cell.NUMBER for line in filled]
    first = numbers.index(True) if any(numbers) else 0
    if not first or not all(numbers[first:]) or "," in filled[first - 1]:
        return False
    name, unit = split_header(filled[first - 1])
    return unit is not None and split_header(name)[1] is None


def join_quoted(text: str, separator: str) -> str:
    """Rejoin quoted cells that hold line breaks, leaving empty lines to keep the numbering."""
    lines = text.split("\n")
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    if len(odd) < 2:
        return text
    opening = re.compile(rf'(?:^|{re.escape(separator)})"(?:[^"]|"")*+$')
    closing = re.compile(rf'(?:[^"]|"")*+"(?:{re.escape(separator)}|$)')
    counts = Counter(line.count(separator) for line in lines if _DIGIT.search(line))
    del counts[0]
    usual = max(counts, key=lambda count: (counts[count], count), default=1)
    for start, end in itertools.pairwise(odd):
        spanned = lines[start : end + 1]
        # Whole rows between two ditto marks are no cell.
        rows = sum(line.count(separator) >= usual for line in spanned if _DIGIT.search(line))
        quoted = opening.search(spanned[0]) and closing.match(spanned[-1])
        if quoted and rows < 2 and len(spanned) <= _LINES_IN_A_CELL:
            lines[start : end + 1] = [" ".join(spanned), *[""] * (end - start)]
    return "\n".join(lines)


@frozen
class Rewrite:
    """A change to the text that keeps its count of lines."""

    apply: Callable[[str], str]
    header: tuple[str, ...] = ()  # names that the rewritten lines no longer hold


def find_time_prefix(lines: Sequence[str]) -> re.Pattern[str] | None:
    """Return the pattern of the time that a terminal put before the lines, if it did."""
    first = [line for line in lines[:_LINES_TO_JUDGE] if line.strip(" \t,;")]
    if 2 * sum(bool(_MARKED_PREFIX.match(line)) for line in first) > len(first):
        return _MARKED_PREFIX
    # A bare time is a column like any other, unless it also stands before the header.
    found = [_BARE_PREFIX.match(line) for line in first]
    if not found or not found[0] or not all(found[:-1]):
        return None
    rest = first[0][found[0].end() :]
    has_number = any(read_cell(cell)[0] >= Cell.INVALID for cell in re.split(r"[\s,;|]+", rest))
    return _BARE_PREFIX if not has_number or _readings(rest)[0] else None


def without_prefix(text: str, prefix: re.Pattern[str], stamps: list[str]) -> str:
    """Take the time off each line, and append it to `stamps`."""
    lines = text.split("\n")
    found = [prefix.match(line) for line in lines]
    stamps += (match[2] if match else "" for match in found[: len(lines) - (not lines[-1])])
    return "\n".join(
        m[1] + line[m.end() :] if m else line for line, m in zip(lines, found, strict=True)
    )


def find_rewrite(lines: Sequence[str]) -> Rewrite | None:
    """Return the rewrite that the lines call for, if any."""
    first = [
        line for line in lines[:_LINES_TO_JUDGE] if 0 < len(line.strip(" \t,;")) < _LONGEST_LINE
    ]
    outer = _quoted_lines(first) or _padded_lines(first)
    first = outer.apply("\n".join(first)).split("\n") if outer else first
    inner = _labelled_readings(first) or _aligning_tabs(first)
    if outer and inner:
        return Rewrite(lambda text: inner.apply(outer.apply(text)), inner.header)
    return outer or inner


def _quoted_lines(lines: list[str]) -> Rewrite | None:
    """A spreadsheet that opened a file as one column saves each whole line in quotes."""
    if not any(line.startswith('"') for line in lines):
        return None
    parted = [line for line in lines if re.search(r"[,;\t]", line.rstrip(",;"))] or lines
    if not parted or not all(map(_IN_QUOTES.fullmatch, parted)):
        return None
    unquoted = functools.partial(_IN_QUOTES.sub, lambda line: line[1].replace('""', '"'))
    return Rewrite(lambda text: unquoted(_unpadded(text)))


def _unpadded(text: str) -> str:
    return "\n".join(line.rstrip(",;") for line in text.split("\n"))


def _padded_lines(lines: list[str]) -> Rewrite | None:
    """A spreadsheet that did not part a file at its tabs pads the lines with its own separator."""
    tabbed = [line for line in lines if "\t" in line]
    if 2 * len(tabbed) <= len(lines) or not all(line.endswith((",", ";")) for line in tabbed):
        return None
    return Rewrite(_unpadded)


def _readings(line: str) -> tuple[tuple[str, ...], list[str]]:
    """Return the headers and numbers of a line that holds only the like of `F: 1.5 kN, w=0.2`."""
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
    if any(row.codes[0] is Cell.EMPTY for row in table) or len({len(r.cells) for r in table}) < 2:
        return None
    return Rewrite(functools.partial(re.compile(r"\t[ \t]+").sub, "\t"))
