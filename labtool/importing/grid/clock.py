"""Dates and times of day to seconds."""

import functools
import math
import re
from datetime import date

import numpy as np
from numpy.typing import NDArray

from labtool.measurements import Array

DAY = 86400
_LONGEST_STEP = 0.045  # days: just over an hour
_EPOCH = date(2000, 1, 1)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}|\d\d?[- ][a-z]{3}[- ]\d{2,4}|[a-z]{3} \d\d?,? \d{4}"
_STAMP = re.compile(
    rf"(?:(?P<date>{_DATE})(?:, |[ T_-] ?))?"
    r"(?:(?P<h>\d{1,4}):)?(?P<m>\d\d?):(?P<s>\d\d)(?:[.,:](?P<fraction>\d+))?"
    r" ?(?P<half>[ap]m)? ?(?:z|utc|(?P<zone>[+-]\d\d:?\d\d))?",
    re.IGNORECASE | re.ASCII,
)
_ISO_LINES = re.compile(r"(?:\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(?:\.\d{1,9})?\n)++", re.ASCII)
_DATE_ALONE = re.compile(_DATE, re.IGNORECASE | re.ASCII)


@functools.lru_cache(maxsize=256)
def _days(text: str) -> tuple[int, bool] | None:
    """Return the days since 2000, reading the day first, and whether the month could be first."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    named = next((part for part in parts if part in _MONTHS), None)
    if named:
        day, year = (int(part) for part in parts if part != named)
        month, either = _MONTHS.index(named) + 1, False
    elif not all(part.isdigit() for part in parts):
        return None
    elif len(parts[0]) == 4:
        (year, month, day), either = map(int, parts), False
    else:
        day, month, year = map(int, parts)
        either = max(day, month) <= 12
        if month > 12:
            day, month = month, day
    try:
        return (date(year + 2000 * (year < 100), month, day) - _EPOCH).days, either
    except ValueError:
        return None


def read_date(text: str) -> float | None:
    """Return a date's midnight in seconds since 2000; NaN if day and month could be swapped."""
    days = _days(text) if _DATE_ALONE.fullmatch(text) else None
    return days and (math.nan if days[1] else days[0] * DAY)


def read_clock(text: str) -> tuple[float, bool] | None:
    """Return the seconds since 2000 or since midnight, and whether day and month could swap."""
    match = _STAMP.fullmatch(text)
    if match is None:
        return None
    written_date, hour, minute, second, fraction, half, zone = match.groups()
    days = _days(written_date) if written_date else (0, False)
    if days is None:
        return None
    if hour is None and (written_date or half):
        hour, minute, second = minute, second, "0"
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + 12 * (half.lower() == "pm")
    whole = days[0] * DAY + hours * 3600 + int(minute) * 60 + int(second)
    if zone and written_date:  # it changes with summer time
        whole -= int(f"{zone[0]}60") * (60 * int(zone[1:3]) + int(zone[-2:]))
    return whole + float(f"0.{fraction or 0}"), days[1]


def seconds_per_tick(first: str, header: str) -> int | None:
    """Return 60 if 10:30 means hours and minutes, 1 if minutes and seconds, None if unclear."""
    if not re.fullmatch(r"\d+:\d\d", first) or re.search(r"(?i)m(in)?:s", header):
        return 1
    if re.search(r"(?i)h:m|[\[( ](h|hours?)[\]) ]*$", header):
        return 60
    return 1 if int(first.partition(":")[0]) == 0 else None


def read_iso(stamps: list[str]) -> Array | None:
    """Return the seconds of many stamps at once, if all are written like 2024-03-01 12:00:00.5."""
    if not _ISO_LINES.fullmatch("\n".join([*stamps, ""])):
        return None
    try:
        since = np.array(stamps, "datetime64[us]") - np.datetime64(_EPOCH)
    except ValueError:
        return None
    return np.asarray(since / np.timedelta64(1, "s"))


def _month_first(seconds: Array) -> Array:
    days = np.datetime64(_EPOCH) + (seconds // DAY).astype("timedelta64[D]")
    years, months = days.astype("datetime64[Y]"), days.astype("datetime64[M]")
    day_index, month_index = (days - months).astype(int), (months - years).astype(int)
    swapped = (years + day_index.astype("timedelta64[M]")).astype("datetime64[D]") + month_index
    return np.asarray(seconds + (swapped - days).astype(float) * DAY)


def elapsed(seconds: Array, either_order: NDArray[np.bool_]) -> Array:
    """Turn `read_clock`'s values into seconds since the first of them."""
    other = seconds.copy()
    other[either_order] = _month_first(seconds[either_order])
    # Past midnight, the wrong order of day and month jumps by a month.
    seconds = min(seconds, other, key=lambda times: np.abs(np.diff(times)).sum())
    if seconds.min() >= 0 and seconds.max() < DAY:
        midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -DAY / 2)
        seconds = seconds + DAY * midnights
    return np.asarray(np.round(seconds - seconds[0], 6))


def are_days(numbers: Array, *, surely_dates: bool) -> bool:
    """Whether numbers near 45,000 count days, and not seconds since midnight or milliseconds."""
    steps = np.diff(numbers)
    if np.median(steps) < 0 or not steps.any():
        return False
    # Seconds and minutes make endless decimals of a day; a clock's own steps are round.
    endless = np.mean(np.abs(steps - np.round(steps, 3)) > 1e-7) > 0.5
    return surely_dates or bool(endless and np.median(steps) < _LONGEST_STEP)
