"""A test that is saved again in another form, by anyone, gives the same evaluation."""

import csv
import re

import numpy as np
import pytest
import xlsxwriter

from labtool.config.examples import examples_folder
from labtool.config.rig import load_rig
from labtool.present.report import report_json
from labtool.specimen.model import load_specimen
from labtool.workflows.evaluate import evaluate_test
from labtool.workflows.reading import read_measurements

CRITICAL_N = 50_000
SPECIMEN = """id = "Stĺp č. 4"
length = "1800 mm"
ends = "pinned-pinned"
bow = "2.5 mm"

[section]
shape = "rectangle"
width = "100 mm"
depth = "60 mm"

[material]
class = "C24"
E = "9.4 GPa"
"""


def made_up_test():
    noise, load = np.random.default_rng(0).normal, np.linspace(0, 42, 120)
    y = 2 * load / (CRITICAL_N / 1000 - load)
    columns = [load * 5, load, y, -18 * load - 100 * y, -18 * load + 100 * y]
    rows = np.transpose(columns) + noise(0, [0, 0.02, 0.004, 2, 2], (120, 5))
    header = "Time [s],Load [kN],Deflection [mm],Strain 1 [µm/m],Strain 2 [µm/m]\n"
    return header + "".join("{:.2f},{:.4f},{:.4f},{:.1f},{:.1f}\n".format(*row) for row in rows)


CLEAN = made_up_test()
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "European": EUROPEAN.encode("cp1252"),
    "thousands points": re.sub(r"(\d)(\d{3},)", r"\1.\2", EUROPEAN).encode(),
    "spaces": CLEAN.replace(",", " ").encode(),
    "quotes": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN).encode(),
    "capitals": CLEAN.upper().encode(),
    "small letters": CLEAN.lower().encode(),
    "titles": f"sep=;\nStrut 4;;;;\nLength;1800;mm;;\n;;;;\n{EUROPEAN}".encode(),
    "empty rows": CLEAN.replace("0\n", "0\n\n,,,,\n").encode(),
    "old Mac": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n").encode(),
    "terminal colours": re.sub(r".+", "\x1b[0;32m\\g<0>\x1b[0m", CLEAN).encode(),
    "no last line end": CLEAN.strip().encode(),
    "separator at the end": CLEAN.replace("\n", ",\n").encode(),
}


def evaluation(path, content, specimen):
    path.write_bytes(content)
    document = report_json(evaluate_test(path, load_specimen(specimen)))
    return {key: document[key] for key in ("peak_load_N", "southwell", "deformation", "warnings")}


@pytest.fixture(scope="module")
def specimen(tmp_path_factory):
    path = tmp_path_factory.mktemp("clean") / "specimen.toml"
    path.write_text(SPECIMEN, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def clean(specimen):
    result = evaluation(specimen.with_name("clean.csv"), CLEAN.encode(), specimen)
    assert result["southwell"]["P_e_G_N"] == pytest.approx(CRITICAL_N, 0.005)
    return result


@pytest.mark.parametrize("form", FORMS)
def test_a_table_in_another_form(tmp_path, specimen, clean, form):
    assert evaluation(tmp_path / "again.csv", FORMS[form], specimen) == clean


SETTINGS_FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "code page": lambda text: text.encode("cp1250"),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: re.sub(r'("\d+)\.(\d\d? )', r"\1,\2", text).encode(),
    "letter case": lambda text: re.sub(
        r"C24|rectangle|pinned-pinned|GPa|kN|\[section\]|(?m:^length)|text-stream",
        lambda word: word[0].swapcase(),
        text,
    ).encode(),
    "from a web page": lambda text: f"```toml\n{text.replace(' = ', chr(160) + '= ')}```".encode(),
    "from a word processor": lambda text: re.sub(r'"(.*?)"', r"“\1”", text).encode(),
}


@pytest.mark.parametrize("form", SETTINGS_FORMS)
def test_a_specimen_and_a_rig_in_another_form(tmp_path, specimen, form):
    again = tmp_path / "again.toml"
    again.write_bytes(SETTINGS_FORMS[form](SPECIMEN))
    assert load_specimen(again) == load_specimen(specimen)
    rig = examples_folder() / "rigs/keysight.toml"
    plain = re.sub(r"(?m)(^| )#.*", "", rig.read_text(encoding="utf-8"))
    again.write_bytes(SETTINGS_FORMS[form](plain))
    assert load_rig(again).channels == load_rig(rig).channels


@pytest.mark.parametrize("name", ["data.csv", "comma.csv", "data.xlsx"])
def test_labtools_own_tables_keep_their_readings_and_the_simulated_mark(cli, tmp_path, name):
    source, out = tmp_path / "source.csv", tmp_path / name
    source.write_text(CLEAN.replace("Time", "Time (simulated)"), encoding="utf-8")
    flags = ["--decimal-comma"] * (name == "comma.csv")
    assert cli("sheet", source, "--out", out, *flags).code == 0
    first, second = read_measurements(source), read_measurements(out)
    assert second.simulated and not second.notices
    for before, after in zip(first.channels, second.channels, strict=True):
        assert before.role == after.role
        np.testing.assert_array_equal(before.in_internal_units(), after.in_internal_units())


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("rig", [None, "simulated.toml", "gauges.toml"])
def test_the_blank_table_filled_in_part_way(cli, tmp_path, specimen, rig, suffix):
    blank, filled = tmp_path / "blank.csv", tmp_path / f"filled{suffix}"
    flags = ["--rig", examples_folder() / "rigs" / rig] if rig else []
    assert cli("sheet", "--specimen", specimen, "--out", blank, *flags).code == 0
    assert "no table of readings" in cli("inspect", blank).err
    header, *rows = csv.reader(blank.read_text(encoding="utf-8-sig").splitlines())
    for step, row in enumerate(rows[:5]):
        row[1:3] = [4.5 * step, 0.25 * step]
    if suffix == ".csv":
        with filled.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *rows])
    else:
        with xlsxwriter.Workbook(filled) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([header, *rows]):
                sheet.write_row(number, 0, row)
    found = read_measurements(filled)
    used = {channel.role: channel.values.tolist() for channel in found.channels if channel.role}
    assert used == {"load": [0, 4.5, 9, 13.5, 18], "deflection": [0, 0.25, 0.5, 0.75, 1]}
    assert not found.notices


@pytest.mark.parametrize("name", ["export.csv", "export.xlsx"])
def test_a_recording_and_its_export_look_alike(cli, request, tmp_path, name):
    recording = request.config.rootpath / "tests/recording/data/version-1"
    assert cli("export", recording, tmp_path / name).code == 0
    before, after = (cli("inspect", path, "--json").json for path in (recording, tmp_path / name))
    assert (after["rows"], after["simulated"]) == (before["rows"], before["simulated"])
    assert "load" in [column["role"] for column in before["columns"]]
    for first, second in zip(before["columns"], after["columns"], strict=True):
        assert (second["role"], second["max"]) == (first["role"], pytest.approx(first["max"]))
