"""A column's header, taken apart into its name and its unit."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from labtool import units
from labtool.importing.vocabulary import Meaning, meanings
from labtool.notices import Notice
from labtool.remedies import Remedy
from labtool.units import Kind

# Units of things that labtool does not evaluate. Knowing them is what tells a row of units.
_OTHER_UNIT = re.compile(
    r"(?i)[°º][ CFK]*|deg(rees?)?[ _]?[CF]?|grad|m?rad|[CKd]|[mµμu]?A|[AV][AD]C|k?W|k?J|m?bar|rpm"
    r"|k?N[ ·*.-]?[mc]?m|(in|ft)[ ·*.-]?(lbf?|kip)s?|(lbf?|kip)[ ·*.-]?(in|ft)|m/s(\^?2|²)?"
    r"|cycles?|segments?|counts?|div|t|tons?|%\s?RH|TS|RN"
)
_BRACKETED = re.compile(r"\[([^\[\]]*)\]|\(([^()]*)\)|\{([^{}]*)\}|<([^<>]*)>")
_BEFORE_SUFFIX = re.compile(r"[\s_/,:;-]+(?:(?:in|en)[\s_]+(?=[^\W\d]|[%‰]))?", re.IGNORECASE)
_ENDS_IN_RANGE = re.compile(r" [125][05]0*$")  # "Load cell 50 kN" may well be logged in N
# Whether "Load x10" was multiplied by ten or is still to be, only its author knows.
_TIMES = r"[x×*] ?(?:10|0[.,]0*1|1[eE])[^\w.,]*[\d²³⁶)]*"
_MULTIPLIER = re.compile(
    rf"(?:(?:^|[\s_(]|(?<=[^\W\d])(?=[×*])){_TIMES}"
    r"|/ ?1000*|\b0[.,]0*1|\b(?:10\^|1e)[-+]?\d|10⁻?[²³⁶])\)?$"
    r"|\b(?i:tenths|hundred(?:th)?s|thousand(?:th)?s|hundertstel|tausendstel)\b"
)
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
_FROM_R = re.compile(r"\.\.(\w+)\.$")  # what R makes of "Load (kN)"
_DASHES = ("-", "–", "—", "/")
_LONGEST_UNIT = 24
_LONGEST_HEADER = 300


def is_unit(text: str) -> bool:
    """Whether the text is a unit, even of something that labtool does not evaluate."""
    return len(text) <= _LONGEST_UNIT and (
        units.kind_of(text) is not None or _OTHER_UNIT.fullmatch(text) is not None
    )


def is_per_cent(unit: str | None) -> bool:
    """Whether the unit is per cent, in any spelling."""
    return units.same_unit(unit or "", "%")


def is_name_too(unit: str) -> bool:
    """Whether the unit is also used as a name: a column called Strain may well be in µm/m."""
    return unit.casefold() in ("strain", "ε")


def is_multiplier(cell: str) -> bool:
    """Whether the cell is a factor such as `x0.01`."""
    return re.fullmatch(_TIMES, bare_unit(cell)) is not None


def bare_unit(cell: str) -> str:
    """Return a cell of a row of units without its brackets."""
    match = _BRACKETED.fullmatch(cell.strip())
    return (match[match.lastindex or 0] if match else cell).strip()


def _in_brackets(header: str) -> tuple[str, str] | None:
    for match in reversed(list(_BRACKETED.finditer(header))):
        unit = re.sub(r"^in (?=\S)", "", bare_unit(match[0]))
        # Square brackets are kept for units, so there even an unknown one counts.
        if is_unit(unit) or (match[0][0] == "[" and match.end() == len(header) and unit):
            name = f"{header[: match.start()].rstrip(' _/,')} {header[match.end() :].strip()}"
            return name.strip(), unit
    return None


def _ends_a_compound(name: str, joint: str, kind: Kind | None) -> bool:
    """Whether the suffix is only the end of a unit such as kN m or mm/kN."""
    *rest, last = re.split(r"[\s_]+", name)
    before = units.kind_of(last) if rest and len(last) > 1 else None
    moment = before is Kind.FORCE and kind is Kind.LENGTH
    return kind is not None and (last == "per" or moment or (joint == "/" and before is not None))


def _as_suffix(header: str) -> tuple[str, str] | None:
    for match in _BEFORE_SUFFIX.finditer(header, 1):
        suffix = header[match.end() :]
        unit = re.sub(r"(?i)[_ ]per[_ ]|_", "/", suffix)
        # A lone letter is more often a label, as in "Gauge A" or "Deflection M".
        if len(unit) == 1 and unit not in "NnSsVvmh%‰µμΜНнСсм":
            continue
        name = header[: match.start()]
        kind = units.kind_of(unit) if len(unit) <= _LONGEST_UNIT else None
        if kind in (Kind.FORCE, Kind.LENGTH) and _ENDS_IN_RANGE.search(name):
            continue
        if _ends_a_compound(name, match[0], kind):
            return None
        if kind and any(map(str.isalpha, name)) and not is_name_too(unit) and unit != "Min":
            return name, unit
    return None


@functools.lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """Return the name and unit in `Load [kN]`, `Force (N)`, `load_lbf`, `F/kN` or `F in kN`."""
    header = header.strip()
    if len(header) > _LONGEST_HEADER:
        return header, None
    if len(header) > 1 and units.kind_of(header) and not is_name_too(header):
        return "", header
    plain = _FROM_R.sub(r" (\1)", header).translate(_WIDE_BRACKETS)
    found = _in_brackets(plain) or _as_suffix(plain)
    return found if found and not _MULTIPLIER.search(found[0]) else (header, None)


def says(header: str) -> frozenset[Meaning]:
    """Return all that the words of a header say, leaving its unit aside."""
    return meanings(split_header(header)[0])


def _is_lettered(header: str, others: Iterable[str]) -> bool:
    """Whether a last letter is a label, as the m of `defl_m` is beside `defl_l` and `defl_r`."""
    return header[-2:-1] in (" ", "_", "-") and any(
        other[:-1] == header[:-1] and other[-1].isalpha() and not split_header(other)[1]
        for other in others
    )


def column_unit(
    header: str, below: str, others: Iterable[str] = ()
) -> tuple[str | None, list[Notice]]:
    """Return the unit in the cell `below`, else in the header; none if the two disagree."""
    name, named = (header, None) if _is_lettered(header, others) else split_header(header)
    kind = units.kind_of(named or "")
    if below in ("", "--", "TS", "RN", "Unit", "Units") or (below in _DASHES and named):
        return named, []
    if not named or not kind or named == below:
        return below, []
    if units.kind_of(below) is kind:
        agree = units.same_unit(below, named)
        # The number may be a sensor's range, as in "Load cell 5 kN".
        if agree or (name[-1:].isdigit() and header.endswith(f" {named}")):
            return below, []
    elif header[-1].isalpha():  # such as the N of "Gauge N"
        return below, []
    conflict = Notice.check(
        "conflicting-units/header", Remedy("give-right-unit"), column=header, one=named, other=below
    )
    return None, [conflict]


def distinct_names(headers: Sequence[str]) -> list[str]:
    """Return a name for every column by which flags and messages can tell it from the others."""
    names: dict[str, None] = {}
    for number, header in enumerate(headers, 1):
        name = header or f"Column {number}"
        while name in names:
            name = f"{number}: {name}"
        names[name] = None
    return list(names)


def shortened(names: Iterable[object], most: int = 12) -> list[Any]:
    """Return the first few names for a message, and an ellipsis if there are more."""
    shown = list(names)
    return shown if len(shown) <= most else [*shown[:most], "…"]
