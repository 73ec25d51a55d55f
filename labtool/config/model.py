"""What every settings table shares: known keys only, quantities with units, plain errors."""

import difflib
import functools
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator
from pydantic_core import core_schema

from labtool import units
from labtool.config.refusals import SettingError, checking
from labtool.frozen import frozen
from labtool.phrases import N_, either, phrase
from labtool.units import Kind

_ALIKE = 0.6
_NEAR_TIE = 0.05


class Quantity:
    """Annotates a float that files give as text with a unit: `Annotated[float, Quantity(kind)]`."""

    def __init__(self, kind: Kind, *, positive: bool = False) -> None:
        self.kind = kind
        self.positive = positive

    def _read(self, written: object) -> float:
        value = units.parse_quantity(str(written), self.kind)
        if self.positive and value <= 0:
            raise ValueError(
                phrase("{written!r} is impossible; it must be greater than zero", written=written)
            )
        return value

    def _write(self, value: float) -> str:
        return f"{value:.15g} {self.kind.value}"

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        # As `BeforeValidator` and `PlainSerializer` would make it, without their slow inspection.
        write = core_schema.plain_serializer_function_ser_schema(self._write)
        number = handler.generate_schema(source)
        return core_schema.no_info_before_validator_function(
            self._read, number, serialization=write
        )


Length = Annotated[float, Quantity(Kind.LENGTH, positive=True)]
Force = Annotated[float, Quantity(Kind.FORCE, positive=True)]
Duration = Annotated[float, Quantity(Kind.TIME, positive=True)]


@functools.lru_cache(maxsize=4096)
def _folded(name: str) -> str:
    return name.strip().casefold().replace("_", "-").replace(" ", "-")


def _closest(text: str, names: list[str]) -> list[str]:
    """Return all near ties: to offer only 'pinned-fixed' for 'pinned' could double the load."""
    likeness = {
        name: difflib.SequenceMatcher(None, _folded(name), _folded(text)[:80]).ratio()
        for name in names
    }
    best = max(likeness.values(), default=0)
    return [name for name in names if best >= _ALIKE and likeness[name] > best - _NEAR_TIE]


def known_name(written: object, names: Iterable[str], what: str) -> str:
    """Like `meant`, but refuse an unknown name and suggest the nearest. `what` says what it is."""
    choices, text = list(names), str(written)
    if (name := meant(text, choices)) is not None:
        return name
    if close := _closest(text, choices):
        mend = phrase("did you mean {names}?", names=either(map(repr, close)))
    else:
        mend = phrase("use {names}", names=", ".join(choices))
    # Translators: {what} is a noun of any gender, such as "key", "shape" or "role"
    cause = phrase("unknown {what} {text!r}; {mend}", what=phrase(what), text=text, mend=mend)
    raise SettingError(cause, keys=[text] if what == "key" else ())


def meant(written: object, names: Iterable[str]) -> str | None:
    """Return the one of `names` that `written` means, forgiving case and separators, or None."""
    text, choices = str(written), list(names)
    matches = [text] if text in choices else [n for n in choices if _folded(n) == _folded(text)]
    return matches[0] if len(matches) == 1 else None


@frozen
class KnownNames:
    """Reads one of a fixed set of names. A form finds it on a field, and offers them in a list."""

    names: tuple[str, ...]
    what: str

    def __call__(self, written: object) -> str:
        return known_name(written, self.names, self.what)


def one_of(names: Iterable[str], what: str) -> BeforeValidator:
    """Return the annotation of a key that takes one of `names`. `what` calls them in errors."""
    return BeforeValidator(KnownNames(tuple(map(str, names)), what))


def spelt_keys(data: Mapping[str, Any], model: type[BaseModel]) -> dict[str, Any]:
    """Return `data` with its keys spelt as `model` spells them. Unknown keys are refused."""
    keys = [field.alias or name for name, field in model.model_fields.items()]
    takes_others = model.model_config.get("extra") == "allow"
    spelt: dict[str, Any] = {}
    for written, value in data.items():
        key = meant(written, keys) or (
            written if takes_others else known_name(written, keys, N_("key"))
        )
        if key in spelt:
            raise SettingError(phrase("{key!r} is given twice; remove one", key=key), keys=[key])
        spelt[key] = value
    return spelt


def entry(table: Any, key: str) -> Any:
    """Return a value of a table that has not been validated yet, whatever the key's letter case."""
    entries = table.items() if isinstance(table, dict) else ()
    return next((value for written, value in entries if _folded(written) == _folded(key)), None)


class SettingsTable(BaseModel):
    """A frozen table of a settings file. Attributes hold internal units."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, data: Any) -> Any:
        return spelt_keys(data, cls) if isinstance(data, Mapping) else data

    @classmethod
    def recognises(cls, data: Mapping[str, Any]) -> bool:
        """Return whether `data` is empty or has mostly this table's keys, valid or not."""
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        return not data or sum(meant(key, keys) is None for key in data) < len(data) / 2

    @classmethod
    def from_mapping(cls, data: Mapping[str, Any], origin: str) -> Self:
        """Validate a table written as in the file. `origin` names it in messages."""
        with checking(origin):
            return cls.model_validate(data)

    def to_mapping(self) -> dict[str, Any]:
        """Return the table as a file would hold it; `from_mapping` reads it back."""
        return self.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
