"""The shipped translations are whole, and a lab's own are laid over them or refused by line."""

import ast
import datetime
import os
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from matplotlib import get_data_path

import labtool
from labtool.errors import LabtoolError
from labtool.phrases import phrase, phrase_n
from labtool.present.catalogue import SHIPPED, is_translated, read_catalogue
from labtool.present.extraction import MARKS, PACKAGE, filled_in
from labtool.present.language import ENGLISH, choose, using
from labtool.present.numbers import date
from labtool.present.provenance import EVENT_CODES
from labtool.present.words import tr, tr_n, worded
from labtool.recording.messages import Logged
from labtool.sheets.style import characters_of
from labtool.workflows.batch import run_jobs
from labtool.workflows.locales import locale_for
from tests.sheets.samples import text_of

each_language = pytest.mark.parametrize("language", ["de", "sk", "pl"])


@pytest.fixture
def own(tmp_path, monkeypatch):
    """Write the lab's own file for a language."""
    monkeypatch.delenv("LABTOOL_LAB", raising=False)
    folder = Path(os.environ["LABTOOL_STATE_DIR"], "languages")
    folder.mkdir()

    def write(language, *lines):
        (folder / f"{language}.po").write_text("\n".join(lines), "utf-8")

    return write


@each_language
def test_every_phrase_is_translated_with_its_placeholders(language, marked):
    shipped = read_catalogue(SHIPPED / f"{language}.po")  # which refuses a wrong placeholder
    entries = [entry for entry in filled_in(language, marked, [shipped]) if entry.id]
    missing = [entry.id for entry in entries if not is_translated(entry)]
    assert not missing, f"scripts/translate.py missing {language} lists all {len(missing)}"
    assert len(shipped) == len(entries), "scripts/translate.py update drops the unused"


@each_language
def test_the_font_of_the_figures_has_every_letter(language):
    font = characters_of(Path(get_data_path(), "fonts", "ttf", "STIXGeneral.ttf"))
    letters = set(re.findall("[À-ɏ„“”]", (SHIPPED / f"{language}.po").read_text("utf-8")))
    assert letters <= font


def _unmarked(source):
    """Yield the lines that raise an English sentence with no mark, or that mark an f-string."""
    for call in (node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)):
        name = getattr(call.func, "id", getattr(call.func, "attr", ""))
        is_ours = re.fullmatch(r"(Labtool|Unit|\w*Setting|Value)Error|refuse|complain", name)
        first = call.args[0] if call.args else None
        if (is_ours or name in MARKS) and isinstance(first, ast.JoinedStr):
            text = " ".join(part.value for part in first.values if isinstance(part, ast.Constant))
        else:
            text = first.value if is_ours and isinstance(first, ast.Constant) else ""
        if re.search(r"[a-z]{2,} [a-z]{2,}", text):
            yield call.lineno


def test_no_error_is_left_unmarked():
    sample = 'LabtoolError(f"{x} is bad")\nrefuse(phrase("is bad"))\ntr(f"is bad: {x}")'
    assert list(_unmarked(sample)) == [1, 3]
    found = {
        path.relative_to(PACKAGE).as_posix(): lines
        for path in PACKAGE.rglob("*.py")
        if path.name != "api.py"  # which only programmers meet
        if (lines := list(_unmarked(path.read_text("utf-8"))))
    }
    assert found == {}


def test_one_english_text_is_never_both_with_and_without_a_plural(marked):
    plurals = {entry.id for entry in marked if entry.pluralizable}
    singulars = {entry.id for entry in marked if not (entry.pluralizable or entry.context)}
    assert len(dict(plurals)) == len(plurals)
    assert not singulars & dict(plurals).keys()


def test_a_result_that_counts_something_has_plural_forms(marked):
    """An event is stored as one text, so its translations must suit any number."""
    counting = {
        entry.id
        for entry in marked
        if not entry.pluralizable
        and re.match(r"labtool/(present|sheets|cli|recording)/", entry.locations[0][0])
        and re.search(r"\{count\} (of \{rows\} )?(\w+ )?(\w+s|more)\b", entry.id)
    }
    assert counting - set(Logged) == set()


def test_every_event_that_a_sheet_lists_has_its_word():
    manual = (PACKAGE.parent / "docs" / "reference" / "recording-format.md").read_text("utf-8")
    tables, _, rest = manual.partition("## Events")[2].partition("only for the record:")
    first_cells = re.findall(r"^\| ([^|]*)", tables, re.MULTILINE)
    codes = set(re.findall(r"`([a-z-]+)`", " ".join([*first_cells, rest])))
    assert codes - set(EVENT_CODES) == {"connected", "stream-joined", "reading", "finished"}


def test_a_tally_of_files_keeps_the_capitals_of_german_nouns(cli, inputs):
    Path("bad.csv").write_text("Load [kN]\n1\n2\n3")
    assert "1 × kein Ergebnis" in cli("evaluate", "bad.csv", "T0.csv", "--language", "de").out


@pytest.mark.parametrize(
    ("language", "number", "day"),
    [
        ("en", "12,345 and 2.50", "2026-03-05"),
        ("de", "12\xa0345 and 2,50", "05.03.2026"),
        ("sk", "12\xa0345 and 2,50", "5.\xa03.\xa02026"),
        ("pl", "12\xa0345 and 2,50", "5.03.2026"),
    ],
)
def test_numbers_and_dates_follow_the_language(own, language, number, day):
    with using(locale_for(language)):
        assert tr("{a:,} and {b:.2f}", a=12345, b=2.5) == number
        assert date(datetime.date(2026, 3, 5)) == day


def test_numbers_in_a_list_are_parted_by_semicolons_beside_a_decimal_comma(own):
    own("fr")
    with using(locale_for("fr")):
        assert tr("{x:list}", x=["1,5", "2,5", "3"]) == "1,5; 2,5 and 3"
        assert tr("{x:list}", x=["A", "B", "C"]) == "A, B and C"


def test_a_correction_is_laid_over_the_shipped_phrases(own):
    with using(locale_for("de")):
        shipped = tr("Specimen")
    own("de", 'msgid "Peak load"', 'msgstr "Traglast des Hauses"')
    with using(locale_for("de")):
        assert (tr("Peak load"), tr("Specimen")) == ("Traglast des Hauses", shipped)


def test_an_edit_shows_at_once_and_a_damaged_cache_does_no_harm(own):
    for word in ("un", "un", "deux", "deux"):
        own("fr", 'msgid "Specimen"', f'msgstr "{word}"')
        with using(locale_for("fr")):
            assert tr("Specimen") == word
    Path(os.environ["LABTOOL_STATE_DIR"], "cache", "fr-own.json").write_text('["')
    with using(locale_for("fr")):
        assert tr("Specimen") == "deux"


def test_plurals_follow_the_language(own):
    forms = (f'msgstr[{n}] "{{count}} {word}"' for n, word in enumerate(("rok", "roky", "let")))
    own("cs", 'msgid "a year"', 'msgid_plural "{count} years"', *forms)
    with using(locale_for("cs")):
        said = [tr_n("a year", "{count} years", count=count) for count in (1, 3, 5)]
        assert said == ["1 rok", "3 roky", "5 let"]
        assert worded(phrase_n("a year", "{count} years", count=4)) == "4 roky"


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('msgstr "Écrit"', r"line 3: the translation has lost \{path\}"),
        ('msgstr "{path} {path.__class__}"', r"line 3: the English text has no \{path.__class__\}"),
        ('msgstr "{path} {path:>999999999}"', "line 3: the English text has no"),
        ('msgstr "{path} {path:{path.parent}}"', "line 3: the English text has no"),
        ('msgstr "{path} {}"', "line 3: the English text has no"),
        ('msgstr "{path"', "line 3: a curly bracket has no partner"),
        ('msgstr "Écrit {path}', "line 4: write it like"),
        ('msgstr "le "{path}""', "line 4: write it like"),
        ("", "line 3: this entry cannot be read"),
    ],
)
def test_a_broken_file_is_refused_by_name_and_line(cli, own, line, complaint):
    own("fr", "# ours", "", 'msgid "Wrote {path}"', line)
    outcome = cli("study", "--kc-table", "--language", "fr")
    assert outcome.code == 1
    assert re.search(rf"fr\.po, {complaint}", outcome.err)


@pytest.mark.parametrize("rule", ["__import__('os').getcwd()", "1/(n-3)"])
def test_a_rule_for_plurals_is_never_run_as_code(own, rule):
    own("fr", 'msgid ""', 'msgstr ""', f'"Plural-Forms: nplurals=2; plural={rule};\\n"')
    with pytest.raises(LabtoolError, match=r"fr\.po, line 3: Plural-Forms"):
        locale_for("fr")


def test_a_lab_adds_a_language_from_the_file_that_the_command_writes(cli, inputs):
    assert "labtool language fr" in cli("theory", "T0.toml", "--language", "fr").err
    Path("own").mkdir()
    Path("lab.toml").write_text('languages = "own"')
    assert cli("language", "fr", "--lab", "lab.toml").code == 0
    file, entry = Path("own/fr.po"), 'msgid "Theory"\nmsgstr "'
    file.write_text(file.read_text("utf-8").replace(entry, f"{entry}Théorie"), "utf-8")
    Path("lab.toml").write_text('languages = "own"\nlanguage = "fr"')
    assert "already exists" in cli("language", "fr", "--lab", "lab.toml").err
    assert cli("language", "fr", "--lab", "lab.toml", "--overwrite").code == 0
    assert "français" in cli("language", "--lab", "lab.toml").out
    assert "Théorie" in cli("theory", "T0.toml", "--lab", "lab.toml").out
    assert "Théorie" not in cli("theory", "T0.toml", "--lab", "lab.toml", "--language", "en").out
    labtool.sheet(specimen="T0.toml", out="X.pdf", lab="lab.toml", units="us")
    assert re.search("Théorie.*kip", text_of("X.pdf"))


def test_a_lab_file_that_is_lost_stops_no_command_that_writes_no_sheet(cli, inputs, monkeypatch):
    monkeypatch.setenv("LABTOOL_LAB", "lab.toml")
    assert "kN" in cli("theory", "T0.toml").out
    Path("lab.toml").write_text('units = "us"\nlogo = "lost.png"')
    assert "kip" in cli("theory", "T0.toml").out
    assert "lost.png" in cli("sheet", "--specimen", "T0.toml", "--out", "X.pdf").err


def test_an_error_is_english_as_text_and_translated_when_shown(own):
    own("fr", 'msgid "{x:g} is bad"', 'msgstr "{x:g} est mauvais"')
    error = pickle.loads(pickle.dumps(LabtoolError(phrase("{x:g} is bad", x=1.5)).at("{a}.csv")))
    with using(locale_for("fr")):
        assert (str(error), worded(error)) == ("{a}.csv: 1.5 is bad", "{a}.csv: 1,5 est mauvais")


def test_the_locale_holds_in_threads_and_in_worker_processes(disguising_lab):
    choose(locale_for(lab=disguising_lab))
    try:
        here = tr("Specimen")
        with ThreadPoolExecutor() as threads:
            assert threads.submit(tr, "Specimen").result() == here != "Specimen"
        assert run_jobs(tr, ["Specimen"] * 3, workers=2) == [here] * 3
    finally:
        choose(ENGLISH)
