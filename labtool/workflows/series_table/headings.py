"""Which column of a table of specimens holds what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labtool import units
from labtool.config.model import known_name
from labtool.errors import LabtoolError
from labtool.importing.labels import split_header
from labtool.importing.overrides import find_column
from labtool.importing.vocabulary import Meaning, fold, meanings, plain_words
from labtool.units import Kind

SIZES = ("width", "depth", "diameter", "flange", "web", "wall")
PROPERTIES = ("E", "f_c", "proportional_limit")
KINDS: dict[str, Kind] = {
    "load": Kind.FORCE,
    "area": Kind.AREA,
    **dict.fromkeys(("length", *SIZES), Kind.LENGTH),
    **dict.fromkeys(("stress", *PROPERTIES), Kind.STRESS),
}
KEYS = ("id", "group", "material", "ends", "slenderness", *KINDS)

_AT_FAILURE = (
    r"max|maks|peak|ultim|\bult\b|fail|break|fractur|collaps|crit|krit|kryt|buckl|capacity"
    r"|\b[pfn] ?(u|cr|c|k|kr)\b|bruch|knick|hochst|versag|trag|ruptur|rotura|flamb|pande"
    r"|porus|unosn|vzper|niszcz|nosnosc|wybocz|макс|крит|разруш"
)
# In English, German, French, Spanish, Czech and Slovak, Polish, Bulgarian and Russian.
# The first pattern that a heading's words match decides.
_PATTERNS = {
    "slenderness": r"slender|lambda|λ|^l [ir]$|schlank|elancement|esbeltez|stihl|smukl|стройн|гибк",
    "proportional_limit": r"propor|^(sigma|σ) ?u$|umernost|пропорц",
    "E": r"^e( 0| e| mean)?$|^moe$|young|elastic|\be modul|^modul\w*( e)?$|pruznost|модул",
    "f_c": r"^f ?c( 0)?$|^(sigma|σ) ?p$|compressive strength|druckfest|pevnost v tlaku",
    "stress": r"stress|strength|sigma|σ|spannung|contrainte|tension|nap[ae]ti|naprezen|напре|напря",
    "area": r"area|^a$|flache|querschnitt|\baire\b|plocha|prierez|prurez|\bpole\b|площ",
    "length": r"length|\blen\b|^l( 0)?$|la?e?nge\b|longueur|longitud|d(e?lk|lzk)a"
    r"|dlugosc|дължин|длин",
    "wall": r"wall|wand|paroi|pared|sten[ay]|scian|стен",
    "flange": r"flange|^t f$|flansch|gurt|semelle|pasnic|polk|пояс",
    "web": r"\bweb\b|^t w$|steg|\bame\b|alma|stojin|srodnik|стебл",
    "diameter": r"diam|^(dia|od|ø|φ)$|durchmesser|priemer$|prumer$|srednica|диамет",
    "width": r"width|breadth|^[bw]$|breite|largeur|anch|sirka|szerokosc|ширин",
    "depth": r"depth|thick|^(h|thk)$|dicke|starke|epaisseur|espesor|hrubka|tloustka|grubosc"
    r"|дебелин|толщин",
    "height": r"height|hohe|hoehe|hauteur|altura|vyska|wysokosc|височин|высот",
    "d": r"^d$",
    "t": r"^t$",
    "ends": r"^ends?$|end (cond|type)|support|boundary|fixity|restraint|lagerung|appui|apoyo"
    r"|ulozen|podpar|zamocow|закреп|подпир",
    "group": r"group|grup|skupin|serie|seria|batch|^(set|lot|type?|variant|treatment)$"
    r"|reihe|груп|сери",
    "material": r"materia|class|grade|species|^panel$|werkstoff|klasse|holzart"
    r"|drevin|gatunek|матери",
    "id": r"specimen|sample|\bid\b|^(no|nr|number|name|label|test|c|lp)\b|^column$|prob[eak]"
    r"|korper|eprouvette|muestra|vzor|teleso|cislo|образ|проб|номер",
}
_COMPILED = {key: re.compile(fold(pattern)) for key, pattern in _PATTERNS.items()}
_SECOND_BEST = re.compile(r"effective|buckling|crit|\bcr\b|gau?ge|nominal|knick|vzpern|\bn[or]\b")
_WORKED_OUT = re.compile(
    r"theor|teor|теор|predict|euler|\bcalc|berechn|vypoc|oblicz|model|expect|nominal|target|\bsoll"
    r"|charact|design|allow|southwell|\bp e( g)?\b|yield|\bpre ?load|\brate\b|\bmean\b|\bstd\b"
)


@dataclass(frozen=True)
class Heading:
    text: str
    unit: str | None

    @property
    def words(self) -> str:
        return plain_words(self.text if self.unit is None else split_header(self.text)[0])

    @property
    def kind(self) -> Kind | None:
        return units.kind_of(self.unit or "")

    @property
    def is_of_failure(self) -> bool:
        return re.search(fold(_AT_FAILURE), self.words) is not None

    @property
    def is_worked_out(self) -> bool:
        return _WORKED_OUT.search(self.words) is not None

    @property
    def is_reading(self) -> bool:
        """Whether it is what a test records beside the load, row after row."""
        of_test = {Meaning.TIME, Meaning.DEFLECTION, Meaning.TRAVEL, Meaning.STRAIN}
        if self.key or self.is_of_failure:
            return False
        return bool(meanings(self.words) & of_test) or self.kind in (Kind.TIME, Kind.LENGTH)

    @property
    def key(self) -> str | None:
        words, kind = self.words, self.kind
        if kind is Kind.FORCE:
            return "load"
        for key, pattern in _COMPILED.items():
            wanted = KINDS.get(key, Kind.LENGTH if key in ("height", "d", "t") else None)
            if pattern.search(words) and (kind is wanted or kind in (None, Kind.STRAIN)):
                if key == "id" and Meaning.LOAD in meanings(words):
                    break
                return None if key == "t" and kind is None else key
        unusable = kind in (None, Kind.MASS, Kind.VOLTAGE)
        if unusable and (
            Meaning.LOAD in meanings(words) or re.match(r"[pfn] ?(max|u|cr|crit)\b", words)
        ):
            return "load"
        return "id" if self.text.strip() in ("#", "№") else None


def _chosen(key: str, headings: Sequence[Heading], indices: list[int]) -> int | None:
    if key in ("load", "stress"):
        indices = [i for i in indices if not headings[i].is_worked_out]
        indices = [i for i in indices if headings[i].unit] or indices
        indices = [i for i in indices if headings[i].is_of_failure] or indices
    indices = [i for i in indices if not _SECOND_BEST.search(headings[i].words)] or indices
    if len(indices) > 1 and key in KINDS:
        names = ", ".join(repr(headings[index].text) for index in indices[:12])
        flag = "--load COL" if key == "load" else f"--column {key}=COL"
        raise LabtoolError(f"the {key} could be any of {names}; name one with {flag}")
    return indices[0] if indices else None


def _settle_letters(found: dict[str, int]) -> None:
    """What height, d and t are depends on the other columns."""
    if (height := found.pop("height", None)) is not None:
        found.setdefault("depth" if "length" in found else "length", height)
    if (d := found.pop("d", None)) is not None:
        found.setdefault("depth" if "width" in found else "diameter", d)
    if (t := found.pop("t", None)) is not None:
        found.setdefault("depth", t)
    if "diameter" in found and "depth" in found and "width" not in found:
        found.setdefault("wall", found.pop("depth"))


def assign(headings: Sequence[Heading], named: Mapping[str, str]) -> dict[str, int]:
    """The index of each key's column. `named` gives some by hand."""
    try:
        keys = [known_name(key, KEYS, "key") for key in named]
    except ValueError as error:
        raise LabtoolError(f"--column: {error}") from None
    names = [heading.text for heading in headings]
    found = {
        key: find_column(column, names) for key, column in zip(keys, named.values(), strict=True)
    }
    candidates: dict[str, list[int]] = {}
    for index, heading in enumerate(headings):
        if (key := heading.key) and key not in found and index not in found.values():
            candidates.setdefault(key, []).append(index)
    for key in sorted(candidates, key=lambda key: key != "load"):
        # A table's own stress is only used where it has no load.
        wanted = key != "stress" or not (
            "load" in found and {"width", "depth"} <= candidates.keys()
        )
        if wanted and (chosen := _chosen(key, headings, candidates[key])) is not None:
            found[key] = chosen
    _settle_letters(found)
    return found
