"""Every face in a made-up language and US units shows no English, no metric unit and no point."""

import re
from pathlib import Path

import pytest
from matplotlib.text import Text

from labtool.kinds import KINDS
from labtool.present.notices import SENTENCES
from tests.sheets.samples import text_of

TESTS = [f"T{n}.csv --specimen T{n}.toml --profile T{n}.p" for n in range(len(KINDS))]
COMMANDS = [
    *(f"sheet {test} --out X.pdf --details" for test in TESTS),
    *(f"sheet --specimen T{n}.toml --out X.pdf" for n in range(len(KINDS))),
    *(f"theory S{n}.toml --details" for n in range(5)),
    "theory S1.toml --plot X.svg --service-class 1 --load-duration permanent",
    f"evaluate {TESTS[0]} --details",
    "evaluate R T0.csv",
    "sheet R --out X.pdf",
    "sheet --specimen T0.toml --stress-step 500psi --out X.pdf",
    "inspect T0.csv",
    "size T0.toml --load 5kip --details",
    "study T0.toml --plot X.svg --details",
    "study --kc-table",
    "frame F.toml --plot X.svg --details",
    "series L.csv --material beech-plywood-10 --group-by length --out Y --details",
    "series R T0.csv --specimen T0.toml --out Y --details",
    "series R T0.csv --load 99",
    "series T0.csv --specimen M.csv --profile T0.p --details",
    "theory L.csv",
    "theory T0.csv",
    "size T0.toml --load 5",
    "evaluate T0.csv --load 99",
    "evaluate R --window 9kN 3kN",
]
# Codes and names, which are the same in every language.
CODES = {key.partition("/")[0] for key in SENTENCES}
NAMES = r"labtool|lbf|kip|psi|ksi|rad|min|max|rel|mod|def|crit|SHA|UTC|AMP|LVDT|µin|mathrm"
FILES = r"[\w/\\-]*\.(csv|toml|pdf|svg|png|xlsx|json|jsonl)\b|Y.figures"
FILES += "|amplifier|text-stream|beech-plywood-10"
KEYS = "failure_mode|material(?=:)"
METRIC = r"(?<![\w(])(mm|cm|kN|MN|MPa|GPa|kg|°C|μm|µm)(?![A-Za-z])|[\d\[] ?[Nm]\b(?!_)"


def _shown(cli, monkeypatch, command, lab):
    """Return all that the command prints, sets on paper or writes into a figure."""
    texts, set_text = [], Text.set_text

    def noting(self, text):
        texts.append(str(text or ""))
        set_text(self, text)

    monkeypatch.setattr(Text, "set_text", noting)
    outcome = cli(*command.split(), "--lab", lab)
    sheets = [path for path in (Path("X.pdf"), *Path("Y").glob("*.pdf")) if path.exists()]
    return "\n".join([outcome.out, outcome.err, *texts, *map(text_of, sheets)])


def _around(pattern, text):
    found = {
        hit[0]: text[max(hit.start() - 25, 0) : hit.end() + 15]
        for hit in re.finditer(pattern, text)
    }
    return " | ".join(found.values())


@pytest.mark.parametrize("command", COMMANDS)
def test_all_is_translated_and_converted(cli, monkeypatch, inputs, disguising_lab, command):
    text = _shown(cli, monkeypatch, command, disguising_lab)
    assert re.search("[а-я]{3,}", text)
    text = re.sub(rf"{FILES}|\b[0-9a-f]{{16,}}|\b\w{{4}}-\w{{4}}-\w{{4}}\b|\d+\.\d+\.\d+", "", text)
    text = re.sub(rf"“[^”]*”|'.*?'|\".*?\"|--[a-z-]+|\b({KEYS})\b", "", text)
    if not command.endswith("--load 5"):  # whose error gives an example to type
        assert not (found := _around(METRIC, text)), found
    assert not (found := _around(r"\d\.\d", text)), found
    text = re.sub(rf"\b({'|'.join(sorted(CODES, key=len, reverse=True))})\b", "", text)
    assert not (found := _around(r"[A-Za-z]{3,}", re.sub(NAMES, "", text))), found


def _files():
    data = (".json", ".csv")
    return {path: path.read_bytes() for path in Path("Y").rglob("*") if path.suffix in data}


@pytest.mark.parametrize(
    "command",
    [
        *(f"evaluate {test} --json" for test in TESTS),
        "evaluate R T0.csv L.csv absent.csv --json",
        "sheet R --out Y/X.json --out Y/X.csv --overwrite",
        "export R Y/X.csv --overwrite",
        "theory S2.toml --json",
        "theory L.csv --json",
        "inspect R --json",
        "size T0.toml --load 5kip --json",
        "study T0.toml --json --out Y/X.csv --overwrite",
        "frame F.toml --json",
        "series L.csv T4.csv R --material beech-plywood-10 --group-by length --json",
        "series T3.csv --specimen T3.toml --profile T3.p --json --out Y --overwrite",
    ],
)
def test_json_and_data_files_follow_neither(cli, inputs, disguising_lab, command):
    Path("Y").mkdir()

    def written(*flags):
        out = cli(*command.split(), *flags).out
        return out if "--json" in command else "", _files()

    plain = written()
    assert any(plain)
    assert written("--lab", disguising_lab) == plain
