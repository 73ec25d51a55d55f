"""Every notice in the source has a sentence, and every sentence has a notice."""

import ast
import re
import string
from pathlib import Path

import pytest

import labtool
from labtool.present.notices import CATALOGUES, SENTENCES
from labtool.remedies import TYPED_WORDS

SOURCES = sorted(Path(labtool.__file__).parent.rglob("*.py"))
FLAG_OR_TOML = re.compile(r'--[a-z]|\[[a-z_.]+\]|\w = ("|true|false)|`|\b[a-z]{3,}_[a-z]{3,}\b')


def _calls():
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args:
                yield ast.unparse(node.func), node, f"{path.name}:{node.lineno}"


def _keys(argument):
    if isinstance(argument, ast.IfExp):
        return _keys(argument.body) + _keys(argument.orelse)
    return [argument.value if isinstance(argument, ast.Constant) else None]


@pytest.fixture(scope="module")
def calls():
    return list(_calls())


def _made(calls, maker):
    return [
        (key, {keyword.arg for keyword in node.keywords}, node, place)
        for name, node, place in calls
        if re.search(maker, name)
        for key in _keys(node.args[0])
    ]


def _templates(entry):
    return [entry] if isinstance(entry, str) else entry


def _placeholders(entry):
    parsed = (string.Formatter().parse(template) for template in _templates(entry))
    return {re.split(r"[.\[]", name)[0] for parts in parsed for _, name, _, _ in parts if name}


def test_notices_and_sentences_match(calls):
    made = _made(calls, r"(^Notice|journal)\.(stop|check|note|step)$")
    for key, values, _, place in made:
        assert key in SENTENCES, f"{place}: the key must be written out, and have a sentence"
        assert None in values or _placeholders(SENTENCES[key]) <= values, place
    assert SENTENCES.keys() - {key for key, *_ in made} == set()
    assert len(SENTENCES) == sum(len(catalogue.SENTENCES) for catalogue in CATALOGUES)


def test_remedies_and_their_words_match(calls):
    made = _made(calls, r"^Remedy$")
    for action, _, node, place in made:
        assert action in TYPED_WORDS, place
        values = {key.value for key in node.args[1].keys} if node.args[1:] else set()
        assert _placeholders(TYPED_WORDS[action]) <= values, place
    assert TYPED_WORDS.keys() - {action for action, *_ in made} == set()


def test_no_sentence_holds_a_flag_or_toml():
    for key, entry in SENTENCES.items():
        for template in _templates(entry):
            assert not FLAG_OR_TOML.search(re.sub(r"\{[^}]*\}", "", template)), key
