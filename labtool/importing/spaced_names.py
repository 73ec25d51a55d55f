"""The names in a header whose spaces may part two names or stand inside one."""

import re

from labtool.importing.cells import Code, Row
from labtool.importing.labels import bare_unit, split_header
from labtool.importing.separators import split_cells

_WORD = re.compile(r"\[[^\]]{0,40}\]|\([^)]{0,40}\)|\S+")
_QUOTED = re.compile(r'(?<!\S)"[^"]*"(?!\S)')


def spaced_names(text: str, first: Row) -> list[str]:
    """As many names as `first` has cells, if some way to part the text gives that many."""
    words = _WORD.findall(text)
    ways = [
        re.split(r"\s{2,}|\t", text),
        re.split(r"\s*[,;]\s*", text),
        _ending_in_units(words),
        _by_words(words),
        words,
    ]
    if _QUOTED.search(text):
        cells = split_cells(text, " ")
        ways = [cells, ["", *cells] if first.values[0] == 1 else []]  # R names no row numbers
    stamp = list(first.codes).index(Code.DATE) if Code.DATE in first.codes else None
    for names in ways:
        if len(names) == len(first.cells):
            return names
        if stamp is not None and len(names) == len(first.cells) - 1:
            return [*names[:stamp], "Date", *names[stamp:]]
    return [text]


def _ending_in_units(words: list[str]) -> list[str]:
    names, open_name = [], ""
    for word in words:
        open_name = f"{open_name} {word}".strip()
        if split_header(open_name)[1]:
            names.append(open_name)
            open_name = ""
    return [*names, open_name] if open_name else names


def _by_words(words: list[str]) -> list[str]:
    """One word to a name, with the numbers and units that follow it."""
    names: list[str] = []
    for word in words:
        if names and (word.isdigit() or bare_unit(word) != word or split_header(word)[0] == ""):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
