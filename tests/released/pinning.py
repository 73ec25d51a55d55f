"""The rule that what is released is only added to, and the files in pins/ that it is held against.

A pin file has a table for each thing, such as a command. Its keys are that thing's parts, such as
flags, and each value lists the part's traits. A part or a trait may be added but never lost.

At a release, `LABTOOL_PIN=1 pytest tests/released` adds what is new to the files. It still fails,
and writes nothing, where something has been lost.
"""

import json
import os
import tomllib
from collections import Counter, defaultdict
from pathlib import Path

PINS = Path(__file__).parent / "pins"
REQUIRED, SOMETIMES = "required", "not always there"
# These two are burdens on the user, so the rule is turned round: they may go but never come.
BURDENS = {REQUIRED, SOMETIMES}
_TYPES = {bool: "boolean", int: "number", float: "number", str: "text", dict: "object"}
_KEYED_BY_NAME = ("sha256", "units", "roles")


def breaks(pinned, found):
    """Return a sentence for each way in which `found` is not just `pinned` with additions."""
    problems = [f"{name} is gone" for name in pinned if name not in found]
    for name, traits in found.items():
        if name not in pinned:
            problems += [f"{name} is new and required"] * (REQUIRED in traits)
            continue
        before, now = set(pinned[name]), set(traits)
        if before - now - BURDENS or (now - before) & BURDENS:
            problems.append(f"{name} was {pinned[name]} and is now {traits}")
    return problems


def read_pins(file):
    return tomllib.loads((PINS / f"{file}.toml").read_text(encoding="utf-8"))


def is_pinning():
    return os.environ.get("LABTOOL_PIN") == "1"


def hold(file, table, found):
    """Fail unless `found` has all that `table` of the pin file has."""
    tables = read_pins(file)
    problems = breaks(tables.get(table, found) if is_pinning() else tables[table], found)
    assert not problems, f"pins/{file}.toml, [{table}]:\n" + "\n".join(problems)
    if is_pinning():
        _write(PINS / f"{file}.toml", tables | {table: found})


def _write(path, tables):
    lines = [line for line in path.read_text(encoding="utf-8").splitlines() if line[:1] == "#"]
    for table, parts in tables.items():
        lines += ["", f"[{_quoted(table)}]"]
        lines += [f"{_quoted(name)} = {_quoted(traits)}" for name, traits in parts.items()]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def _quoted(value):
    return json.dumps(value, ensure_ascii=False)


def key_paths(documents):
    """Return each key path of the JSON documents, with the type of its value.

    Null is no type, since any part that the data cannot give is null. `[]` stands for a list's
    items, and `*` for keys that are the names of files or columns.
    """
    values, parents = defaultdict(list), {}

    def visit(path, value):
        values[path].append(value)
        if isinstance(value, list):
            for item in value:
                visit(f"{path}[]", item)
        elif isinstance(value, dict):
            for key, item in value.items():
                if path.endswith(_KEYED_BY_NAME):
                    visit(f"{path}.*", item)
                else:
                    inner = f"{path}.{key}" if path else key
                    parents[inner] = path
                    visit(inner, item)

    for document in documents:
        visit("", document)
    types = {path: Counter(map(type, seen)) for path, seen in values.items()}
    found = {}
    for path, counts in types.items():
        kinds = set(counts) - {type(None)}
        names = " or ".join(sorted({_TYPES.get(kind, "list") for kind in kinds}))
        is_rare = path in parents and counts.total() < types[parents[path]][dict]
        traits = [names, "whole" * (kinds == {int}), SOMETIMES * is_rare]
        found[path or "(the document)"] = [trait for trait in traits if trait]
    return dict(sorted(found.items()))


def columns(headings):
    """Return a table's headings as pins. A new column may stand anywhere among them."""
    return {heading: [] for heading in headings}
