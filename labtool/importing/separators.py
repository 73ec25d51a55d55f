"""A line of text to cells."""

import csv
import itertools
import re
from collections.abc import Sequence

from labtool.importing.cell_units import split_quantity
from labtool.importing.cells import Code, is_comment, read_cell
from labtool.importing.labels import split_header
from labtool.importing.profile import SEPARATORS

_SAMPLE_LINES = 30
_SAMPLE_CELLS = 30
_BETWEEN_SPACES = re.compile(r'"([^"]*)"|([^ \t]+)')
_LINES_IN_A_CELL = 6


def split_cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted.strip() or bare for quoted, bare in _BETWEEN_SPACES.findall(line)] or [""]
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:  # a cell longer than the csv module allows is no reading anyway
            return [line]
    return [cell.strip() for cell in cells]


def _fitness(line: str, separator: str, stronger: str) -> float:
    """High if the separator parts the line into numbers and little else."""
    cells = split_cells(line, separator)[:_SAMPLE_CELLS]
    codes = [read_cell(cell)[0] for cell in cells]
    if separator != " ":
        codes = [Code.NUMBER if split_quantity(c) else k for c, k in zip(cells, codes, strict=True)]
    texts = [cell for cell, code in zip(cells, codes, strict=True) if code is Code.TEXT]
    readings = sum(code >= Code.INVALID for code in codes)
    # Split at its commas, 1,5;2,5 has numbers too, but a semicolon is left inside a cell.
    if len(cells) < 2 or any(mark in text for text in texts for mark in stronger):
        return 0.0
    if separator == " " and readings < max(2, len(texts) / 2):
        return 0.0
    return (readings / (readings + len(texts))) ** 2 if readings else 0.0


def sample(lines: Sequence[str]) -> list[str]:
    """A spread of the lines that hold something."""
    filled = [line for line in lines if line.strip(" \t,;|") and line[0] != "#"]
    spread = filled[:: (len(filled) // _SAMPLE_LINES + 1) | 1]  # odd, for lines that alternate
    return [line[:2000] for line in spread if not is_comment(line)]


def find_separator(spread: Sequence[str], first: Sequence[str]) -> str:
    """Each line votes for the separator that explains it best. Ties go to the rarer in numbers."""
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
    if not filled or read_cell(filled[-1])[0] < Code.NUMBER:
        return False
    numbers = [read_cell(line)[0] >= Code.NUMBER for line in filled]
    first = numbers.index(True) if any(numbers) else 0
    if not first or not all(numbers[first:]) or "," in filled[first - 1]:
        return False
    name, unit = split_header(filled[first - 1])
    return unit is not None and split_header(name)[1] is None


def join_quoted(text: str, separator: str) -> str:
    """Rejoin cells that hold line breaks. Lines that are emptied keep the count."""
    lines = text.split("\n")
    opening = re.compile(rf'(?:^|{re.escape(separator)})"(?:[^"]|"")*+$')
    odd = [index for index, line in enumerate(lines) if line.count('"') % 2]
    for start, end in itertools.pairwise(odd):
        closes = re.match(rf'(?:[^"]|"")*+"(?:{re.escape(separator)}|$)', lines[end])
        if end - start < _LINES_IN_A_CELL and closes and opening.search(lines[start]):
            lines[start : end + 1] = [" ".join(lines[start : end + 1]), *[""] * (end - start)]
    return "\n".join(lines) if odd else text
