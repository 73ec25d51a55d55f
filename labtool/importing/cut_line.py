"""Whether a last line without a line end was cut short, as by a power cut or a full disk."""

import re
from collections.abc import Sequence

from labtool.importing.cells import Code, Row

ROWS_TO_JUDGE = 12
_ROWS_OF_A_LOGGER = 10  # fewer may have been typed by hand, with no fixed form
_PADDED = re.compile(r"[.,]\d+0$")


def is_cut(row: Row, earlier: Sequence[Row]) -> bool:
    """Whether the row stops short of what the rows before it hold."""
    if len(earlier) < 2 or not row.numbers or row.labelled is not earlier[-1].labelled:
        return False
    last = len(row.cells) - 1
    if all(max(other.codes[last + 1 :], default=0) >= Code.NUMBER for other in earlier):
        return True
    if any(_lacks_number(other, last) for other in earlier):
        return False
    if not row.cells[last]:
        return len(earlier) >= _ROWS_OF_A_LOGGER
    if row.codes[last] < Code.NUMBER:  # such as "-" or "1.5e"
        return re.fullmatch(r"[-+\d.,eE]+", row.cells[last]) is not None
    return _lost_decimals(row.cells[last], last, earlier) or _lost_size(row, last, earlier)


def _lacks_number(row: Row, index: int) -> bool:
    return index >= len(row.codes) or row.codes[index] < Code.NUMBER


def _tail(number: str) -> int:
    """How many characters follow the decimal mark, counting the mark."""
    mark = max(number.rfind("."), number.rfind(","))
    return 0 if mark < 0 else len(number) - mark


def _lost_decimals(cell: str, index: int, earlier: Sequence[Row]) -> bool:
    tails, tail = {_tail(other.cells[index]) for other in earlier}, _tail(cell)
    if tail == 1 and 1 not in tails:
        return True
    if len(tails) > 1 or len(earlier) < _ROWS_OF_A_LOGGER or tail >= min(tails):
        return False
    # A program that drops trailing zeros writes a shorter number now and then by itself.
    return any(_PADDED.search(text) for other in earlier for text in other.cells) or (
        tail == 0 and any(other.cells[index].endswith("0") for other in earlier)
    )


def _lost_size(row: Row, index: int, earlier: Sequence[Row]) -> bool:
    cell, value = row.cells[index].lower(), abs(row.values[index])
    above = [other.cells[index].lower() for other in earlier]
    if all("e" in text for text in above):
        return len(cell.partition("e")[2]) < min(len(text.partition("e")[2]) for text in above)
    return _tail(cell) == 0 and 0 < value < min(abs(o.values[index]) for o in earlier[-3:]) / 5
