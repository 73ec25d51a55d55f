"""Converts between what is typed in a field and what the settings file holds.

Text that cannot be read is kept as it is, so that the model refuses it in its own words.
"""

import datetime
import re
from collections.abc import Mapping
from typing import Any

from labtool import units
from labtool.gui.forms.fields import Field, Sort


def _scalar(sort: Sort, text: str) -> Any:
    text = text.strip()
    try:
        if sort is Sort.DATE:
            return datetime.date.fromisoformat(text)
        if sort is Sort.WHOLE:
            return int(text, 16 if text.lower().startswith("0x") else 10)
        if sort is Sort.NUMBER:
            number = units.parse_number(text)
            return int(number) if re.fullmatch(r"[+-]?\d{1,15}", text) else number
    except ValueError:
        pass
    return text


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def _pairs(field: Field, text: str) -> list[list[Any]]:
    sides = (line.partition("=")[::2] for line in _lines(text))
    return [[_scalar(*each) for each in zip(field.items, pair, strict=False)] for pair in sides]


def on_lines(field: Field) -> bool:
    """Return whether the field takes several lines."""
    several = (Sort.NOTES, Sort.FILES, Sort.PAIRS, Sort.MAPPING)
    return field.sort in several or (field.sort is Sort.LIST and field.items == (Sort.TEXT,))


def from_text(field: Field, text: str) -> Any:
    """Return the value for the file. None leaves the key out."""
    if not text.strip():
        return None
    if field.sort is Sort.PAIRS:
        return _pairs(field, text)
    if field.sort is Sort.MAPPING:
        return dict(_pairs(field, text))
    if field.sort not in (Sort.LIST, Sort.FILES):
        return _scalar(field.sort, text)
    if on_lines(field):
        return _lines(text)
    if field.units:
        # A space parts a number from its unit, and only a space before a number ends an amount.
        parts = re.split(r";|,(?!\d)|(?<=[^\W\d]),|\s+(?=[-+.\d])", text)
        return [join_amount(part, field.units[0]) for part in parts if part.strip()]
    # Between digits a comma is a decimal mark, unless the numbers must be whole.
    marks = r"[;,\s]+" if field.items == (Sort.WHOLE,) else r",?[;\s]+|,$"
    return [_scalar(field.items[0], part) for part in re.split(marks, text.strip()) if part]


def to_text(field: Field, value: Any) -> str:
    """Return a file's value as its field shows it."""
    if isinstance(value, Mapping):
        value = list(value.items())
    if not isinstance(value, list | tuple):
        return "" if value is None else str(value)
    parts = [
        " = ".join(map(str, part)) if isinstance(part, list | tuple) else str(part)
        for part in value
    ]
    return ("\n" if on_lines(field) else "; ").join(parts)


def split_amount(value: Any) -> tuple[str, str]:
    """Return the number as it was written, and the unit, which may be empty."""
    text = "" if value is None else str(value).strip()
    try:
        unit = units.split_quantity(text)[1]
    except units.UnitError:
        return text, ""
    return text.removesuffix(unit).strip(), unit


def join_amount(text: str, unit: str) -> str | None:
    """Join a number and its unit. A unit typed after the number wins over the chosen one."""
    text = text.strip()
    try:
        typed_unit = units.split_quantity(text)[1]
    except units.UnitError:
        return text or None
    return text if typed_unit else f"{text} {unit}".strip()
