"""What a form needs to know about each key of a settings model, read from the model itself."""

import datetime
import functools
import types
from collections.abc import Iterable
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, TypeAdapter
from pydantic.fields import FieldInfo

from labtool.config.model import KnownNames, Quantity, SettingsTable
from labtool.config.values import Amount
from labtool.frozen import frozen
from labtool.gui.forms.offered_units import units_of
from labtool.gui.forms.wording import (
    DRIVERS_LABEL,
    HELP,
    HINT,
    LABEL,
    choice_text,
    label_of,
    translated,
)
from labtool.importing.vocabulary import SEPARATORS
from labtool.present.language import current_locale
from labtool.present.words import label
from labtool.units import Kind

# A model's own reader is asked which of these it takes, since drivers know nothing of `Quantity`.
_PROBED_UNITS = ("s", "ms", "min", "Hz", "kHz", "V", "mV", "mV/V", "ohm", "%")


class Sort(Enum):
    """How a value is entered."""

    TEXT = auto()
    NOTES = auto()
    WHOLE = auto()
    NUMBER = auto()
    AMOUNT = auto()  # a number and its unit
    MEASURE = auto()  # the same on one line, where the unit may be of any kind
    DATE = auto()
    SWITCH = auto()
    CHOICE = auto()
    SUGGESTED = auto()  # any text, with a list of the likely ones
    FILE = auto()
    FILES = auto()
    LIST = auto()
    PAIRS = auto()
    MAPPING = auto()
    TABLE = auto()
    TABLES = auto()
    NAMED_TABLES = auto()


@frozen
class Field:
    """One key of a table, as a form presents it."""

    key: str
    label: str
    sort: Sort
    help: str = ""
    required: bool = False
    default: Any = None
    empty: str = ""  # what no value means, where there is no default to show
    units: tuple[str, ...] = ()
    kind: Kind | None = None  # of `units`, where a value may be shown in another of them
    bare_numbers: bool = False  # a number without a unit is in the first of `units`
    # All that a CHOICE takes, or what is SUGGESTED, each as (value, what is shown).
    choices: tuple[tuple[Any, str], ...] = ()
    translated: bool = False  # a SUGGESTED value is shown in other words than the file's
    items: tuple[Sort, ...] = ()  # of a LIST, or of both sides of PAIRS and a MAPPING
    model: type[BaseModel] | None = None

    def one_of(self, values: Iterable[Any]) -> "Field":
        """Return the field as a choice among `values`."""
        return replace(self, sort=Sort.CHOICE, choices=_shown(values))

    def one_of_words(self, values: Iterable[str]) -> "Field":
        """Like `one_of`, for values that are labtool's own words. They are shown translated."""
        return _with_translated_choices(self.one_of(values))

    def suggesting_phrases(self, phrases: Iterable[str]) -> "Field":
        """Like `suggesting`, for phrases that are marked with `N_`. They are stored in English."""
        choices = tuple((phrase, label(phrase)) for phrase in phrases)
        return replace(self, sort=Sort.SUGGESTED, choices=choices, translated=True)

    def amount_of(self, kind: Kind) -> "Field":
        """Return the field as a number with a unit of `kind`."""
        return replace(self, sort=Sort.AMOUNT, units=units_of(kind), kind=kind)

    def suggesting(self, values: Iterable[str]) -> "Field":
        """Return the field as free text, with a list of `values` to pick from."""
        return replace(self, sort=Sort.SUGGESTED, choices=_shown(values))


def _shown(values: Iterable[Any]) -> tuple[tuple[Any, str], ...]:
    marks = {mark: name for name, mark in SEPARATORS.items()}
    return tuple((value, marks.get(value, str(value))) for value in values)


def _with_translated_choices(field: Field) -> Field:
    choices = tuple((value, choice_text(shown)) for value, shown in field.choices)
    return replace(field, choices=choices)


def _unwrap(annotation: Any, notes: Iterable[Any] = ()) -> tuple[Any, list[Any]]:
    """The bare type under any `Annotated` and `| None`, and what was noted on it."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _unwrap(arguments[0], [*notes, *arguments[1:]])
    if origin in (Union, types.UnionType):
        kept = [each for each in arguments if each is not type(None)]
        if len(kept) == 1:
            return _unwrap(kept[0], notes)
    return annotation, list(notes)


def _is_a(kind: Any, parent: type) -> bool:
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, parent)


def _read_as_number(text: str, notes: list[Any]) -> bool:
    readers: list[Any] = [note.func for note in notes if isinstance(note, BeforeValidator)]
    try:
        return any(isinstance(read(text), int | float) for read in readers)
    except (TypeError, ValueError):
        return False


def _kind(notes: list[Any]) -> Kind | None:
    if _read_as_number("1 °F", notes):
        return Kind.TEMPERATURE
    return next((note.kind for note in notes if isinstance(note, Quantity)), None)


def _units(notes: list[Any]) -> tuple[str, ...]:
    if kind := _kind(notes):
        return units_of(kind)
    return tuple(unit for unit in _PROBED_UNITS if _read_as_number(f"1 {unit}", notes))


def _plain_sort(annotation: Any) -> Sort:
    plain = {bool: Sort.SWITCH, int: Sort.WHOLE, float: Sort.NUMBER, datetime.date: Sort.DATE}
    kind, notes = _unwrap(annotation)
    if _unwrap(Amount)[1][0] in notes:
        return Sort.MEASURE
    return (plain | {Path: Sort.FILE}).get(kind, Sort.TEXT)


def _collection(field: Field, kind: Any) -> Field:
    arguments = get_args(kind)
    named = get_origin(kind) is dict
    item, notes = _unwrap(arguments[1 if named else 0])
    field = replace(field, units=_units(notes)[:1], kind=_kind(notes), default=None)
    if _is_a(item, BaseModel):
        return replace(field, sort=Sort.NAMED_TABLES if named else Sort.TABLES, model=item)
    if named:
        return replace(field, sort=Sort.MAPPING, items=(Sort.TEXT, _plain_sort(item)))
    if get_origin(item) is tuple:
        return replace(field, sort=Sort.PAIRS, items=tuple(map(_plain_sort, get_args(item))))
    return replace(field, sort=Sort.LIST, items=(_plain_sort(item),))


def _field(key: str, info: FieldInfo) -> Field:
    kind, notes = _unwrap(info.annotation, info.metadata)
    explanation = HELP.get(key, info.description or "").replace("`", "")
    default = None if info.is_required() else info.get_default()
    sort = _plain_sort(Annotated[kind, *notes] if notes else kind)
    field = Field(key, label_of(key), sort, explanation, info.is_required(), default)
    if _is_a(kind, BaseModel):
        return replace(field, sort=Sort.TABLE, model=kind, default=None)
    if get_origin(kind) in (tuple, list, dict):
        return _collection(field, kind)
    for note in notes:
        if isinstance(note, BeforeValidator) and isinstance(note.func, KnownNames):
            return field.one_of(note.func.names)
    if get_origin(kind) is Literal:
        return field.one_of(get_args(kind))
    if _is_a(kind, Enum):
        return field.one_of(member.value for member in kind)
    if field.sort is Sort.NUMBER and (units := _units(notes)):
        field = replace(field, sort=Sort.AMOUNT, units=units, default=_written(default, notes))
        return replace(field, kind=_kind(notes), bare_numbers=_read_as_number("1", notes))
    return field


def _written(default: Any, notes: list[Any]) -> str | None:
    """A default amount with its unit, as a file would hold it."""
    if default is None:
        return None
    written = TypeAdapter(Annotated[float, *notes]).dump_python(float(default))
    return written if isinstance(written, str) else f"{written:g} {_units(notes)[0]}"


def english_fields(model: type[BaseModel]) -> list[Field]:
    """Return the model's fields before their words are translated."""
    return [_field(info.alias or name, info) for name, info in model.model_fields.items()]


def context_of(model: type[BaseModel]) -> str:
    """Return the gettext context of the model's labels."""
    return LABEL if issubclass(model, SettingsTable) else DRIVERS_LABEL


@functools.lru_cache(maxsize=256)
def _fields(model: type[BaseModel], *locale: object) -> tuple[Field, ...]:
    return tuple(
        replace(
            _with_translated_choices(field),
            label=translated(context_of(model), field.label),
            help=translated(HINT, field.help),
        )
        for field in english_fields(model)
    )


def fields_of(model: type[BaseModel]) -> dict[str, Field]:
    """Return the model's fields by their keys in the file, in the model's order."""
    fields = _fields(model, current_locale().translations, current_locale().units)
    return {field.key: field for field in fields}
