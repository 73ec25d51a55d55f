"""Lines of separated numbers to rows. No I/O.

The first lines teach the layout: the separator, the number of fields, and any label or unit
around the wanted numbers. From then on a line that differs is dropped whole, because a line that
has lost a field cannot say which.
"""

import re
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from drivers.arrays import np
from drivers.base import Array
from drivers.text.lines import NO_READING, NUMBER, is_unit, to_float

_LABEL = rb"(?:[A-Za-z_][\w ()\[\]/]{0,40}[:=] *+)?"
_UNIT = rb"(?: *+[A-Za-z%\x80-\xff][A-Za-z/\x80-\xff]{0,9})?"
FIELD = re.compile(rb"(%b)(%b|%b)(%b)" % (_LABEL, NUMBER, NO_READING, _UNIT))
_VOTES = 3
_MAX_HELD = 200


def split(line: bytes, separator: bytes) -> list[bytes]:
    """Return the fields of a line."""
    if separator == b" ":
        return line.split()
    return [field.strip() for field in line.split(separator)]


def guess_separator(line: bytes) -> bytes:
    """Return the mark that most likely separates the fields of a line."""
    present = [mark for mark in (b";", b"|", b",", b"\t", b" ") if mark in line.strip()]
    for mark in present:
        if all(FIELD.fullmatch(field) for field in split(line, mark) if field):
            return mark
    if b"\t" in present and b";" not in present and b",\t" not in line:
        return b"\t"
    return present[0] if present else b","


@dataclass(frozen=True)
class WantedField:
    """A field that holds an input, with the words that stand around its number."""

    column: int  # from 0
    label: bytes = b""
    suffix: bytes = b""
    next_word: bytes = b""  # the following field, if that is a unit

    @property
    def unit(self) -> str:
        return (self.suffix or self.next_word).decode("latin-1")


@dataclass(frozen=True)
class LineLayout:
    """The shape of a line: its separator, its number of fields, and the wanted ones."""

    separator: bytes
    width: int
    fields: tuple[WantedField, ...]

    @classmethod
    def of(cls, line: bytes, separator: bytes, columns: Sequence[int]) -> Self | None:
        """Return a line's layout, or None unless each of `columns` holds a number or a mark."""
        texts, fields = [*split(line, separator), b""], []
        for column in columns:
            if column + 1 >= len(texts) or not (match := FIELD.fullmatch(texts[column])):
                return None
            following = texts[column + 1]
            word = following if is_unit(following.decode("latin-1")) else b""
            fields.append(WantedField(column, match[1].strip(), match[3].strip(), word))
        return cls(separator, len(texts) - 1, tuple(fields))

    @property
    def is_plain(self) -> bool:
        return all(field == WantedField(field.column) for field in self.fields)

    @property
    def groups(self) -> list[int]:
        """For each wanted field, its place among the groups of `pattern`."""
        columns = sorted({field.column for field in self.fields})
        return [columns.index(field.column) for field in self.fields]

    @cached_property
    def pattern(self) -> re.Pattern[bytes]:
        """Matches a whole line. Nothing in it backtracks across fields."""
        mark, by_space = re.escape(self.separator), self.separator == b" "
        edge = rb" *+" if self.separator == b"\t" else rb"[ \t]*+"
        pad = b"" if by_space else edge
        other = rb"[^\x00-\x20\x7f]++" if by_space else rb"[^\x00-\x08\x0b-\x1f\x7f%b]*+" % mark
        parts = [other] * self.width
        for field in self.fields:
            if field.next_word:
                parts[field.column + 1] = pad + re.escape(field.next_word) + pad
        for field in self.fields:
            parts[field.column] = self._value(field, pad)
        return re.compile(edge + (rb"[ \t]++" if by_space else mark).join(parts) + edge)

    def _value(self, field: WantedField, pad: bytes) -> bytes:
        number = NUMBER.replace(b"[.,]", rb"\.") if self.separator == b"," else NUMBER
        # A mark may stand without the unit, and an empty field is a mark too.
        mark = NO_READING.replace(b" *+", pad) + (b"|" if pad else b"")
        label = re.escape(field.label) + pad if field.label else b""
        if not field.suffix:
            return b"%b%b(%b|%b)%b" % (pad, label, number, mark, pad)
        unit = pad + re.escape(field.suffix)
        return b"%b%b(%b(?=%b)|%b)(?:%b)?%b" % (pad, label, number, unit, mark, unit, pad)


class RowParser:
    """Learns the layout from the first lines, and then reads the lines that have it."""

    def __init__(self, wanted: Sequence[int], separator: bytes | None, width: int | None) -> None:
        """`wanted` counts fields from 1. A `separator` or `width` of None is learnt."""
        self.layout: LineLayout | None = None
        self.columns = [number - 1 for number in wanted]
        self._separator, self._width = separator, width
        self._held: deque[tuple[bytes, LineLayout | None]] = deque()
        self._votes: Counter[LineLayout] = Counter()

    def feed(self, lines: list[bytes]) -> tuple[Array, list[bytes]]:
        """Return the rows of the good lines, and the other lines."""
        rejected: list[bytes] = []
        if self.layout is None:
            lines = self._learn(lines, rejected)
        if self.layout is not None and self._held:
            lines = [line for line, _ in self._held] + lines
            self._held.clear()
        if self.layout is None or not lines:
            return np.empty((0, len(self.columns))), rejected
        table = self._all_at_once(lines, self.layout)
        if table is None:
            table = self._one_by_one(lines, self.layout, rejected)
        return table, rejected

    def settle(self) -> None:
        """Take the layout from the lines so far, unless the only one could be a banner."""
        if self.layout is None and self._votes:
            layout, votes = self._votes.most_common(1)[0]
            if votes > 1 or not any(field.label for field in layout.fields):
                self.layout = layout

    def mismatch(self, line: bytes) -> str | None:
        """Say why `line` gives no row, or return None if it does give one."""
        layout = self.layout
        fields = split(line, layout.separator if layout else self._separator_of(line))
        width = layout.width if layout else self._width
        if width is not None and len(fields) - (width < len(fields) and not fields[-1]) != width:
            return f"it has {len(fields)} fields, not {width}"
        for column in self.columns:
            if column >= len(fields):
                return f"it has {len(fields)} fields, so there is no input {column + 1}"
            if not FIELD.fullmatch(fields[column]):
                return f"field {column + 1} is not a number"
        if layout and not layout.pattern.fullmatch(line):
            return "its labels or units have changed"
        return None

    def _separator_of(self, line: bytes) -> bytes:
        return self._separator or guess_separator(line)

    def _learn(self, lines: list[bytes], rejected: list[bytes]) -> list[bytes]:
        """Hold lines back until enough are alike, and return those that came after."""
        for index, line in enumerate(lines):
            layout = None
            if not self.mismatch(line):
                layout = LineLayout.of(line, self._separator_of(line), self.columns)
            self._held.append((line, layout))
            if layout is not None:
                self._votes[layout] += 1
                if self._votes[layout] >= _VOTES:
                    self.layout = layout
                    return lines[index + 1 :]
            if len(self._held) > _MAX_HELD:
                oldest, its_layout = self._held.popleft()
                self._votes -= Counter([its_layout] if its_layout else [])
                rejected.append(oldest)
        return []

    def _all_at_once(self, lines: list[bytes], layout: LineLayout) -> Array | None:
        """Read lines of nothing but plain numbers quickly. Return None if any is otherwise."""
        text = b"".join(lines)
        if text.translate(None, b"0123456789+-.eE " + layout.separator) or not text.strip():
            return None
        if not layout.is_plain:
            return None
        delimiter = None if layout.separator == b" " else layout.separator.decode()
        try:
            table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
        except ValueError:
            return None
        return table[:, self.columns] if table.shape[1] == layout.width else None

    def _one_by_one(self, lines: list[bytes], layout: LineLayout, rejected: list[bytes]) -> Array:
        match, texts = layout.pattern.fullmatch, list[bytes]()
        blank = b" \t" + layout.separator
        for line in lines:
            if (found := match(line)) and line.strip(blank):
                texts += found.groups()
            elif line.strip():
                rejected.append(line)
        try:
            numbers = np.fromiter(map(float, texts), float, len(texts))
        except ValueError:  # decimal commas, or marks in place of numbers
            numbers = np.fromiter(map(to_float, texts), float, len(texts))
        return numbers.reshape(-1, layout.pattern.groups)[:, layout.groups]
