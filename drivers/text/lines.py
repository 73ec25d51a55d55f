"""Bytes to whole lines, and the numbers and units in them. No I/O."""

import math

MAX_LINE = 16384

NUMBER = rb"[+-]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][+-]?\d++)?"
# What instruments print in place of a reading. "ovf" is Arduino's.
NO_READING = (
    rb"(?i:[+-]? *+(?:nan|inf(?:inity)?|ovf|ovld|ovl|over(?:load|flow|range)?|o\.?l)|-{3,}+)"
)
_KGF, _LBF = 9.80665, 4.4482216152605
# Instruments spell these in several ways, so lower-case names stand for any case.
_NEWTONS = {
    "n": 1.0, "mN": 1e-3, "MN": 1e6, "kn": 1e3,
    "kgf": _KGF, "kg": _KGF, "gf": _KGF / 1e3, "g": _KGF / 1e3,
    "lbf": _LBF, "lb": _LBF, "lbs": _LBF, "ozf": _LBF / 16, "oz": _LBF / 16,
}  # fmt: skip
_OTHERS = ("mm", "um", "in", "inch", "v", "mv", "mv/v")


def to_float(text: bytes) -> float:
    """Return the value of a NUMBER. A NO_READING gives NaN or infinity."""
    try:
        return float(text.replace(b",", b"."))
    except ValueError:
        return math.nan


class LineSplitter:
    """CR, LF and CR LF all end a line. Blank lines are skipped; overlong ones are dropped."""

    def __init__(self, *, mid_stream: bool) -> None:
        self.dropped = 0  # bytes; the caller resets it
        self.skipped = b""  # the last line that was dropped because its start may be missing
        self._partial = b""
        self._skipping = mid_stream

    def feed(self, data: bytes) -> list[bytes]:
        """Return the lines that `data` completes."""
        *lines, self._partial = (self._partial + data).replace(b"\r", b"\n").split(b"\n")
        if self._skipping and lines:
            self.skipped = lines.pop(0)
            self.dropped += len(self.skipped)
            self._skipping = False
        if len(self._partial) > MAX_LINE:
            self.abandon()
        if lines and max(map(len, lines)) > MAX_LINE:
            self.dropped += sum(len(line) for line in lines if len(line) > MAX_LINE)
            lines = [line for line in lines if len(line) <= MAX_LINE]
        return list(filter(None, lines))

    @property
    def is_mid_line(self) -> bool:
        return bool(self._partial) or self._skipping

    def abandon(self) -> None:
        """Drop the line under way, including the part that is still to come."""
        self.dropped += len(self._partial)
        self._partial, self._skipping = b"", True


def newtons_in(word: str) -> float | None:
    """Return the size in newtons of a unit of force, or None for any other word."""
    return _NEWTONS.get(word, _NEWTONS.get(word.lower()))


def is_unit(word: str) -> bool:
    """Return whether instruments print `word` as a unit."""
    return newtons_in(word) is not None or word.lower() in _OTHERS
