"""A column's cells to values: what their marks mean, and which of them are no readings."""

from typing import Any

import numpy as np

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.importing.grid.cells import (
    DECIMAL,
    OTHER_MARK,
    THOUSANDS,
    UNCLEAR,
    Cell,
    Codes,
    Lines,
    Mask,
    decimal_marks,
)
from labtool.measurements import Array
from labtool.phrases import phrase
from labtool.remedies import Remedy

_OVERLOAD = 1e30  # SCPI instruments send 9.9E+37, others the largest single-precision number
_CATMAN_INVALID = -1e6
_NINES = (9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 999999.0)
_MARKERS = (_CATMAN_INVALID, -999.0, -7999.0, 32767.0, -32768.0, *_NINES, *(-n for n in _NINES))


@frozen
class Convention:
    """What the file as a whole says about its decimal mark."""

    seen: frozenset[str]  # the marks that are decimal beyond doubt somewhere in the table
    given: str | None = None
    separator: str | None = None


def _falls_thousandfold(unclear: Mask, codes: Codes, values: Array) -> bool:
    """Whether the column runs like 500, 750, 1.000, whatever the columns beside it do."""
    hundreds = (codes[:-1] == Cell.NUMBER) & (np.abs(values[:-1]) >= 100)
    return bool(np.any(hundreds & unclear[1:] & (np.abs(values[1:]) < np.abs(values[:-1]) / 50)))


def _is_decimal(mark: str, codes: Codes, values: Array, convention: Convention) -> bool | None:
    """Whether the mark in this column's 1,234 is decimal. None if nothing tells."""
    if convention.given:
        return mark == convention.given
    own = decimal_marks(codes)
    if own and mark not in own:
        # Among small numbers it is more likely typed with the other decimal mark.
        return False if np.abs(values[codes == DECIMAL[OTHER_MARK[mark]]]).max() >= 100 else None
    if not own and _falls_thousandfold(codes == UNCLEAR[mark], codes, values):
        return False if convention.seen == {OTHER_MARK[mark]} else None
    if own or len(convention.seen) == 1:
        return mark in (own or convention.seen)
    if np.any(codes == THOUSANDS[mark]):
        return False
    if convention.separator == ",":
        return True if mark == "." else None
    beside_whole_numbers = np.any(values[codes == Cell.NUMBER])
    usual = "," if convention.separator == ";" else "."
    return True if mark == usual and not beside_whole_numbers else None


def settle_marks(
    name: str, codes: Codes, values: Array, lines: Lines, convention: Convention
) -> None:
    """Multiply, in place, the cells such as 1,234 whose mark parts thousands."""
    for mark, code in UNCLEAR.items():
        unclear = codes == code.value
        if not unclear.any():
            continue
        decimal = _is_decimal(mark, codes, values, convention)
        if decimal is None:
            first = int(unclear.argmax())
            written = f"{values[first]:.3f}".replace(".", mark)
            raise LabtoolError(
                phrase(
                    "line {line}, column {name!r}: the {mark!r} in {written} could mark "
                    "decimals or thousands",
                    line=lines[first],
                    name=name,
                    mark=mark,
                    written=written,
                ),
                Remedy("give-decimal-mark"),
            )
        if not decimal:
            values[unclear] = np.round(values[unclear] * 1000)


def _has_more_decimals(values: Array, places: int) -> Mask:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.asarray(np.abs(values - np.round(values, places)) > 1e-9)


def lost_marks(codes: Codes, values: Array, convention: Convention) -> tuple[Mask, int] | None:
    """Return the cells not to be trusted, and the first bad one, if a spreadsheet garbled them.

    A spreadsheet set to the other decimal mark takes 1.0114 for 10114 and writes 10,114. It
    leaves alone what is below 1 or has fewer than three decimals.
    """
    grouped = np.zeros(len(codes), bool)
    for mark in convention.given or decimal_marks(codes) or convention.seen:
        grouped |= codes == THOUSANDS[mark].value
    small = (values < 1) & (values > -1)
    before = np.flatnonzero(small[:-1] & ~small[1:])
    tenfold = 1 + before[(np.abs(values[before]) >= 0.8) & (np.abs(values[before + 1]) >= 10)]
    if not grouped.any() and not len(tenfold):
        return None
    large = np.abs(values) >= 1
    if _has_more_decimals(values[large], 3).any():
        return (grouped, int(grouped.argmax())) if grouped.any() else None
    suspect = grouped | (large & _has_more_decimals(values, 2))
    finer_below_one = _has_more_decimals(values[small], 3)
    if not grouped.any() and not (suspect[tenfold].any() and finer_below_one.mean() > 0.5):
        return None
    return large, int(suspect.argmax())


def invalid_readings(values: Array) -> Mask:
    """Return where an instrument wrote a number that stands for "no valid reading"."""
    low, high = np.fmin.reduce(values, initial=0), np.fmax.reduce(values, initial=0)
    invalid = np.zeros(len(values), bool)
    if max(-low, high) >= _OVERLOAD:
        invalid = np.abs(values) >= _OVERLOAD
    present = [marker for marker in _MARKERS if low <= marker <= high and marker in values]
    if not present:
        return invalid
    others = values[~np.isin(values, present) & ~invalid & ~np.isnan(values)]
    largest = np.abs(others).max(initial=0)
    for marker in present:
        # A real reading can have the same value, but then it has neighbours like itself.
        if largest <= abs(marker) / 4 or (marker == _CATMAN_INVALID and np.any(others % 1)):
            invalid |= values == marker
    return invalid


def affected(name: str, cells: Mask, lines: Lines) -> dict[str, Any]:
    """Return the values for a notice about some cells of a column."""
    first = int(lines[cells.argmax()])
    return {"column": name, "count": int(cells.sum()), "rows": len(cells), "line": first}
