"""How large a file may be. docs/reference/importing.md states the same figures."""

from labtool.errors import LabtoolError
from labtool.phrases import N_, phrase

MAX_FILE_BYTES = 4_000_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_MARKUP_BYTES = 200_000_000
MAX_SOUND_BYTES = 200_000_000
MAX_LINE_LENGTH = 1_000_000
MAX_COLUMNS = 2_000
MAX_READINGS = 400_000_000
MAX_SHEET_CELLS = 20_000_000
MAX_LINES_OF_TEXT = 20_000
MAX_TABLES = 5_000
MAX_SPECIMENS = 5_000
MAX_LIST_ROWS = 15_000


def check(amount: int, limit: int, cause: str, **values: object) -> None:
    """Refuse an `amount` above `limit`. `cause` is a template for the limit and `values`."""
    if amount > limit:
        raise LabtoolError(phrase(cause, limit=limit, **values))


def check_columns(count: int) -> None:
    """Refuse a table that is too wide."""
    check(count, MAX_COLUMNS, N_("over the limit of {limit:,} columns"))


def check_cells(count: int) -> None:
    """Refuse a table with too many readings."""
    check(count, MAX_READINGS, N_("over the limit of {limit:,} cells"))
