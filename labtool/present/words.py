"""Sentences: translated, then filled in with values.

A sentence is one literal template, so that a translator sees all of it. A placeholder's format
says how to show its value, which is in internal units:

    {load:force}      three significant digits and a unit; any `Kind` serves, in lower case
    {load:force.4}    four digits
    {size:length.g}   as it was typed
    {k:number}        the same with no unit
    {share:percent}   a fraction as "12 %"; percent.1 has one decimal
    {gap:deviation}   a fraction as "+1.2 %"
    {source:label}    a label that was marked with `N_`, translated; `labels` lists several
    {names:list}      "a, b and c"; `quoted` is the same with each name in quotes

An `Estimate` is shown with its interval, and a date as the language writes it. A `Phrase` or an
error is translated too. Other formats, and `!r`, are Python's, with the language's decimal mark.
"""

import datetime
import re
import string
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from labtool.estimate import Estimate
from labtool.phrases import N_, Phrase, in_context, term
from labtool.present import numbers
from labtool.present.language import ENGLISH, Unit, current_locale, using
from labtool.present.numbers import Measure
from labtool.units import Kind, certain_kind

__all__ = [
    "NN_",
    "N_",
    "Words",
    "as_typed",
    "capitalised",
    "deferred",
    "headed",
    "in_context",
    "interval",
    "label",
    "listed",
    "split_symbols",
    "term",
    "tr",
    "tr_in",
    "tr_n",
    "with_interval",
    "worded",
]

_SYMBOLS = (
    "P_e^G", "P_e", "k_c^G", "k_c", "y_max", "f_c,0,k", "f_c,0,d", "f_c", "E_E", "σ_E", "σ_p",
    "λ_rel", "λ_M", "ε_b", "ε_max", "ε_min", "l_0", "l_1", "f_c_k", "E_05", "G_05", "γ_M1",
    "σ_u", "β_c", "G_R", "G_R_05", "EI_ef", "a_1", "a_2", "k_mod", "γ_M", "N_Rd", "α_cr",
    "k_def", "σ_crit^G", "k_E^G",
    "F_max", "f_m",
)  # fmt: skip
# A name in quotes is a user's, and holds no symbol.
_SYMBOL_OR_QUOTE = re.compile(
    rf"(?<!\w)('[^']*'|[“„][^“”]*[“”]|(?:{'|'.join(map(re.escape, _SYMBOLS))})(?![^\W²]|\^))"
)


class Words(str):
    """Text of labtool's own, in which a face may typeset symbols such as P_e^G."""

    __slots__ = ()


def split_symbols(text: str) -> Iterator[str | tuple[str, str, str]]:
    """Yield the plain stretches of `text`, and each symbol as letter, subscript and superscript."""
    for part in filter(None, _SYMBOL_OR_QUOTE.split(text)):
        letter, _, marks = part.partition("_")
        below, _, above = marks.partition("^")
        yield (letter, below.replace("_", ","), above) if part in _SYMBOLS else part


def NN_(singular: str, plural: str) -> tuple[str, str]:
    """Mark for the translators a sentence that depends on its value `count`."""
    return singular, plural


def label(text: str) -> Words:
    """Translate a label that was marked with `N_` or `in_context` elsewhere."""
    translations = current_locale().translations
    if isinstance(text, Phrase) and text.context:
        return Words(translations.pgettext(text.context, text.template))
    return Words(translations.gettext(text) if text else "")


def worded(text: object) -> str:
    """Say a `Phrase` or an error in the language and units in use. Other text stays as it is."""
    text = text if isinstance(text, str) else str(text)
    if not isinstance(text, Phrase) or current_locale() is ENGLISH:
        return text
    if text.context == "quantity" and current_locale().units != "metric":
        return numbers.given(text.values["value"], text.values["kind"])
    if text.plural:
        return str(tr_n(text.template, text.plural, **text.values))
    return str(
        label(text) if text.context and not text.values else tr(text.template, **text.values)
    )


_LISTS: dict[str, Callable[[Any], str]] = {"list": worded, "quoted": repr, "labels": label}


class _Formatter(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        name, _, digits = format_spec.partition(".")
        kind = Kind.__members__.get(name.upper()) if name.islower() else None
        if kind or name == "number":
            if isinstance(value, Estimate):
                return with_interval(value, kind)
            if digits == "g":
                return numbers.given(value, kind)
            return numbers.amount(value, kind, int(digits or 3))
        if name == "percent":
            return numbers.percent(value, int(digits or 0))
        if name == "deviation":
            return numbers.deviation(value)
        if name == "label":
            return label(value)
        if name in _LISTS:
            return listed(map(_LISTS[name], value))
        return _in_pythons_format(value, format_spec)


def _in_pythons_format(value: object, format_spec: str) -> str:
    if isinstance(value, float | int):
        return numbers.with_decimal_mark(format(value, format_spec))
    if isinstance(value, datetime.date) and not format_spec:
        return numbers.date(value)
    return format(worded(value) if isinstance(value, Phrase | Exception) else value, format_spec)


def tr(template: str, /, **values: object) -> Words:
    """Translate `template` and fill it in. The values are never read as a template."""
    return Words(_Formatter().vformat(label(template), (), values))


def tr_in(context: str, template: str, /, **values: object) -> Words:
    """Like `tr`, for words such as "Zero" whose translation depends on where they stand."""
    return tr(in_context(context, template), **values)


def tr_n(singular: str, plural: str, /, *, count: int, **values: object) -> Words:
    """Like `tr`, in the grammatical number that `count` calls for."""
    translated = current_locale().translations.ngettext(singular, plural, count)
    return Words(_Formatter().vformat(translated, (), {"count": count, **values}))


def as_typed(value: object) -> str:
    """Show a value of a settings file, such as "12.5 kN", in the language and the units in use."""
    if isinstance(value, list):
        return f"[{numbers.joined(map(as_typed, value))}]"
    written = re.fullmatch(r"(-?\d+(?:\.\d*)?(?:e[-+]?\d+)?)( .+)?", str(value))
    if written is None:
        return worded(term(str(value)))
    unit = (written[2] or "").strip()
    if certain_kind(unit) and current_locale().units != "metric":
        return numbers.measured(float(written[1]), unit, 4)
    return numbers.with_decimal_mark(written[1]) + (written[2] or "")


def deferred(say: Callable[[], str]) -> str:
    """Return what `say` words as a phrase, for a notice or an error that JSON may hold too."""
    with using(ENGLISH):
        english = say()
    return Phrase.of(english, "{text}", {"text": say()})


def listed(names: Iterable[str]) -> str:
    """Join names as "a, b and c"."""
    *others, last = [*names] or [""]
    return tr("{others} and {last}", others=numbers.joined(others), last=last) if others else last


def capitalised(text: str) -> str:
    """Return `text` with a capital first letter. The rest stays, as German nouns need."""
    return text[:1].upper() + text[1:]


def headed(title: str, unit: Unit, between: str = " ") -> Words:
    """Return the title of an axis or a column, followed by its unit if it has one."""
    return Words(f"{title}{between}[{unit.name}]" if unit.name else title)


def interval(estimate: Estimate, kind: Measure = None) -> tuple[str, str]:
    """Return the value and its range for separate cells: "50.63 kN" and "50.41 to 50.85"."""
    value, low, high = numbers.interval_parts(estimate, kind)
    return value, tr("{low} to {high}", low=low, high=high) if estimate.half_width else ""


def with_interval(estimate: Estimate, kind: Measure = None) -> str:
    """Return the value and its range as one text: "50.63 kN (50.41 to 50.85)"."""
    value, span = interval(estimate, kind)
    return f"{value} ({span})" if span else value
