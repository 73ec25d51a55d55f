"""Finds the phrases that labtool's source marks for translation.

Babel's own reader of Python loses a mark that stands in a call inside another mark, so this one
walks the syntax tree. A comment that begins "Translators:" goes to the mark on the next line.
"""

import ast
import importlib
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.pofile import generate_po

from labtool.config.bridges import CIRCUITS
from labtool.config.sensors import SENSOR_TYPES
from labtool.importing.lists import in_words
from labtool.importing.roles.keys import KEYS
from labtool.kinds import KINDS
from labtool.measurements import Role
from labtool.present.catalogue import is_translated
from labtool.present.provenance import EVENT_CODES, NOT_CONSTANTS
from labtool.specimen.model import Specimen
from labtool.specimen.section import SHAPES
from labtool.theory.classes import CLASSES
from labtool.theory.ends import ENDS
from labtool.theory.materials import Family

PACKAGE = Path(__file__).parents[1]
# For each mark, how many of its arguments are text.
MARKS = {
    "tr": 1,
    "N_": 1,
    "phrase": 1,
    "tr_n": 2,
    "NN_": 2,
    "phrase_n": 2,
    "in_context": 2,
    "tr_in": 2,
}
_FORMS = "labtool/gui/forms/phrases.py"
_NO_COLUMNS = ("own", "from_results", "dynamic", "simulated", "section")
_COMMENT = re.compile(r"\s*# Translators: (.*)")


def _marked_in(path: Path) -> Iterator[Message]:
    source = path.read_text("utf-8")
    lines = ["", "", *source.split("\n")]  # so that lines[n] stands above line n
    place = path.relative_to(PACKAGE.parent).as_posix()
    calls = (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call))
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        name = getattr(call.func, "id", "")
        given = [getattr(argument, "value", None) for argument in call.args[: MARKS.get(name, 0)]]
        texts = [text for text in given if isinstance(text, str)]
        if not texts or texts != given:
            continue
        context = texts.pop(0) if name in ("in_context", "tr_in") else None
        comment = _COMMENT.fullmatch(lines[call.lineno])
        yield Message(
            tuple(texts) if len(texts) > 1 else texts[0],
            locations=[(place, call.lineno)],
            auto_comments=comment.groups() if comment else (),
            context=context,
        )


def _terms() -> Iterator[Message]:
    """Yield the names that files use and that results show as words."""
    for what, names in (
        ("what a channel measures", Role),
        ("how the foot and the head of a column are held", ENDS),
        ("the shape of a cross-section", SHAPES),
        ("a family of materials", Family),
        ("a material", (name for name in CLASSES if name.isalpha() and name.islower())),
        ("a kind of test", KINDS),
        ("what a column of a list holds", _keys_of_lists()),
        ("a type of sensor", (name.replace("-", " ") for name in SENSOR_TYPES if name != "lvdt")),
        ("the bridge circuit of strain gauges", CIRCUITS),
        ("a constant of a sensor", _sensor_keys()),
    ):
        for name in names:
            yield Message(str(name), "", [("labtool/phrases.py", 0)], (), [what], context="term")
    for code in EVENT_CODES:
        what = "a word or two for this code of the event log"
        yield Message(code, "", [("labtool/present/provenance.py", 0)], (), [what], context="event")


def _keys_of_lists() -> list[str]:
    """Return the names of a specimen's keys and tables, without the symbols such as f_c."""
    schema = Specimen.model_json_schema()
    keys = [
        *KEYS,
        *(k for table in (schema, *schema["$defs"].values()) for k in table.get("properties", ())),
    ]
    words = (in_words(key) for key in keys if key not in _NO_COLUMNS)
    return [each for each in words if re.fullmatch("[a-z ]+", each)]


def _sensor_keys() -> Iterator[str]:
    for model in SENSOR_TYPES.values():
        yield from (key.replace("_", " ") for key in model.model_fields if key not in NOT_CONSTANTS)


def _of_the_forms() -> Iterator[Message]:
    """The window's forms take their words from the settings models, where no mark stands."""
    forms = importlib.import_module("labtool.gui.forms.phrases")
    for context, text, comment in forms.form_phrases():
        yield Message(text, locations=[(_FORMS, 1)], auto_comments=[comment], context=context)


def marked_phrases() -> list[Message]:
    """Return each use of a phrase, in the order of the source."""
    files = sorted(PACKAGE.rglob("*.py"), key=Path.as_posix)
    marked = (message for path in files for message in _marked_in(path))
    return [*_terms(), *marked, *_of_the_forms()]


def filled_in(language: str, marked: Iterable[Message], known: Iterable[Catalog]) -> Catalog:
    """Return the `marked` phrases, each with the first translation that `known` has for it."""
    known = list(known)
    catalog = Catalog(language, project="labtool", fuzzy=False, header_comment="")
    catalog.header_comment = next((each.header_comment for each in known), "")
    for message in marked:
        catalog[message.id] = message.clone()
    for entry in catalog:
        found = (each.get(entry.id, entry.context) for each in known if entry.id)
        same = (each for each in found if each and each.id == entry.id and is_translated(each))
        if translated := next(same, None):
            entry.string = translated.string
        entry.flags.clear()
    return catalog


def po_text(catalog: Catalog) -> str:
    """Return a .po file with no dates and no line numbers, so that only a new phrase changes it."""
    header = {
        "Project-Id-Version": "labtool",
        "Language": catalog.locale_identifier,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=utf-8",
        "Content-Transfer-Encoding": "8bit",
        "Plural-Forms": catalog.plural_forms,
    }
    lines = [
        *catalog.header_comment.splitlines(),
        'msgid ""',
        'msgstr ""',
        *(f'"{key}: {value}\\n"' for key, value in header.items()),
    ]
    entries = "".join(generate_po(catalog, omit_header=True, include_lineno=False, width=0))
    return "\n".join([*lines, "", entries.strip(), ""])
