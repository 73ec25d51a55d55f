"""The sheet after a test, read back from its PDF."""

import hashlib
import json
import os
import shlex
import subprocess
import sys

import pytest
from PIL import Image
from pypdf import PdfReader

from labtool.cli.main import main
from labtool.recording.events import Event
from tests.sheets import samples
from tests.sheets.samples import first_page, is_rounded, numbers_after, pages, squeezed, text_of

ID = "=1+1 $x^2$ #strong[Žltý kôň] *Zażółć gęślą* Стойка-" + "0123456789" * 9
NOTE = "=1+1 #pagebreak() // $a$ <b>x</b> @ref \\ Трещина"
CHANNELS = {
    "=Siła": 0,
    "$\\frac{a}{b}$ ľavý": 1,
    "прогиб_" * 12: 1,
    "_hidden *S1*": 2,
    "@ref <b>S2</b>": 3,
    "$\\broken{$": 2,
    "-S4 `raw`": 3,
    "P_e^G": 2,
}
PROGRAMME = {"name": "Two ramps", "steps": [{"to": "12 kN", "hold": "45 s"}, {"to": "failure"}]}


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    assert not stop.value.code


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    """The folder with a simulated recording of eight channels, and all its outputs."""
    folder = tmp_path_factory.mktemp("recorded")
    Image.new("RGB", (3000, 2000), "brown").save(folder / "lom #1.jpg")
    described = {
        "id": ID,
        "notes": NOTE,
        "project": "Dlhý názov " * 30 + "koniec",
        "operator": "Ľubomír Łukasz Щукин",
        "conditioning": "20 °C, 65 %",
        "moisture": "11.5 %",
        "mass": "4.86 kg",
        "photos": ["gone.jpg"],
    }
    alarms = [Event(10 + n / 2, "limit", f"limit passed, time {n}", True) for n in range(90)]
    events = [Event(5, "note", f"note {NOTE}"), *alarms, Event(99, "fracture", "it broke", True)]
    samples.write_recording(
        folder / "test 1",
        channels=CHANNELS,
        specimen=samples.SPECIMEN | described,
        events=events,
        programme=PROGRAMME,
        simulated=True,
    )
    run(
        *("sheet", folder / "test 1", "--window", "5kN", "48kN", "--paper", "letter"),
        *("--photo", folder / "lom #1.jpg", "--failure-mode", "*Crushed* at $L/2$"),
        *("--out", folder / "sheet.pdf", "--out", folder / "sheet.json"),
    )
    return folder


@pytest.fixture(scope="module")
def printed(recorded):
    return pages(recorded / "sheet.pdf")


@pytest.fixture(scope="module")
def results(recorded):
    return json.loads((recorded / "sheet.json").read_bytes())


def test_page_one_holds_the_values_of_the_json(printed, results):
    southwell, deformation = results["southwell"], results["deformation"]
    assert southwell["P_e_G_N"] == pytest.approx(samples.P_E_G, rel=0.005)
    expected = {
        "Critical load": [load / 1e3 for load in (southwell["P_e_G_N"], *southwell["interval_N"])],
        ", Southwell": [southwell["k_c_G"], *southwell["k_c_G_interval"]],
        ", deformation": [deformation["k_c_G"], *deformation["k_c_G_interval"]],
        "Peak load": [results["peak_load_N"] / 1e3],
    }
    for label, values in expected.items():
        shown = numbers_after(label, printed[0], len(values))
        assert len(shown) == len(values)
        assert all(map(is_rounded, shown, values)), (label, shown, values)
    assert "Agrees with theory" in printed[0]
    assert "NOT RELIABLE" not in printed[0]


def test_page_one_compares_with_theory(printed, results):
    theory, deviation = numbers_after("Euler, without shear", printed[0], 2)
    assert is_rounded(theory, samples.P_E / 1e3)
    assert is_rounded(deviation, 100 * (results["southwell"]["P_e_G_N"] / samples.P_E - 1))


@pytest.mark.parametrize(
    ("basis", "label"), [("measured", "Capacity Measured"), ("characteristic", "Characteristic")]
)
def test_both_bases_are_those_of_the_json(printed, results, basis, label):
    column = results["theory"][basis]
    loads = [column[key] / 1e3 for key in ("P_e_N", "P_e_G_N")]
    values = [column["slenderness"], column["bow_mm"], *loads, column["k_c"], column["k_c_G"]]
    assert all(map(is_rounded, numbers_after(label, " ".join(printed), 6), values))


def test_users_text_is_printed_whole_and_as_typed(printed):
    text = squeezed(" ".join(printed))
    typed = [
        ID,
        NOTE,
        f"note {NOTE}",
        "*Crushed* at $L/2$",
        "lom #1.jpg",
        "názov koniec",
        *CHANNELS,
    ]
    assert [
        entry for entry in [*typed, "Ľubomír Łukasz Щукин"] if squeezed(entry) not in text
    ] == []


def test_no_text_leaves_the_page(recorded):
    assert samples.outside_margins(recorded / "sheet.pdf") == []


def test_every_page_says_that_the_data_is_simulated(printed):
    assert len(printed) > 2
    assert all("SIMULATED DATA" in page for page in printed)


@pytest.mark.parametrize(
    "fact",
    [
        "Tested 2026-09-14 10:30 UTC+02:00",
        "Conditioning 20 °C, 65 %",
        "Moisture content 11.5 %",
        "Density 450 kg/m3",  # 4.86 kg in 10.8 litres
        "text-stream AMP-7",
        "no. S8000 2026-01-05 2026-06-01 overdue",
        "Programme: Two ramps",
        "loads fitted from 5 kN to 48 kN",
        "99.0 alarm: fracture it broke",  # after more alarms than there is room for
        "52 more are in events.jsonl",
        "The photo gone.jpg was not found",
        "Checked by Name Date Signature",
    ],
)
def test_the_sheet_states(printed, fact):
    assert squeezed(fact) in squeezed(" ".join(printed))


def test_checksums_are_those_of_the_raw_files(recorded, printed):
    for name in ("manifest.json", "events.jsonl", "raw/1-amplifier.csv"):
        digest = hashlib.sha256((recorded / "test 1" / name).read_bytes()).hexdigest()
        assert name + digest in squeezed(" ".join(printed))


def test_the_saved_command_repeats_the_evaluation(cli, recorded, printed, results, monkeypatch):
    assert "--window" in results["command"] and "--" not in " ".join(printed)
    monkeypatch.chdir(recorded)
    again = cli(*shlex.split(results["command"])[1:], "--json").json
    assert again["southwell"] == results["southwell"]


def test_the_paper_is_letter_and_the_photo_is_made_small(recorded):
    sheet = PdfReader(recorded / "sheet.pdf")
    assert [round(side) for side in sheet.pages[0].mediabox[2:]] == [612, 792]
    assert [photo.image.width for page in sheet.pages for photo in page.images] == [1600]


def test_another_process_folder_clock_and_no_fonts_give_the_same_bytes(cli, tmp_path):
    for name in ("here", "elsewhere"):
        (tmp_path / name).mkdir()
        samples.write_test(tmp_path / name / "t.csv", columns=(0, 1))
        samples.write_specimen(tmp_path / name / "s.toml")
    outputs = ("o.pdf", "o.xlsx", "o.csv", "o.json")
    here = [f"--out=here/{name}" for name in outputs]
    assert cli("sheet", "here/t.csv", "--specimen", "here/s.toml", *here).code == 0
    (tmp_path / "matplotlibrc").write_text("font.size: 30\nlines.linewidth: 9\n")
    (tmp_path / "fonts.conf").write_text("<fontconfig></fontconfig>")
    changes = {
        "PYTHONHASHSEED": "7",
        "TZ": "Asia/Tokyo",
        "MATPLOTLIBRC": str(tmp_path),
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
    }
    command = [sys.executable, "-m", "labtool", "sheet", "t.csv", "--specimen", "s.toml"]
    command += [f"--out={name}" for name in outputs]
    subprocess.run(command, cwd="elsewhere", env=os.environ | changes, check=True)
    for name in (*outputs, "o-results.csv"):
        first, second = (tmp_path / folder / name for folder in ("here", "elsewhere"))
        assert first.read_bytes() == second.read_bytes(), name
    assert "SIMULATED" not in text_of("here/o.pdf")


def test_an_unreliable_result_is_marked_on_page_one(cli, tmp_path, specimen):
    low = samples.write_test(tmp_path / "low.csv", columns=(0, 1), reach=0.3)
    outcome = cli("sheet", low, "--specimen", specimen, "--out", "low.pdf", "--out", "low.json")
    assert outcome.code == 0
    assert not json.loads((tmp_path / "low.json").read_bytes())["southwell"]["reliable"]
    first = first_page("low.pdf")
    assert "Not reliable." in first and "NOT RELIABLE" in first
    assert "Agrees" not in first


@pytest.mark.parametrize(
    "options", [{"columns": (0,)}, {"columns": (1, 2)}, {"columns": (0, 1), "reach": 0.02}]
)
def test_a_withheld_result_says_why(cli, tmp_path, specimen, options):
    poor = samples.write_test(tmp_path / "poor.csv", **options)
    outcome = cli("sheet", poor, "--specimen", specimen, "--out", "poor.pdf")
    first = first_page("poor.pdf")
    assert "No critical load." in first and "not determined" in first
    assert squeezed(". ".join(outcome.out.split(". ")[:2])) in squeezed(first)


def test_without_a_specimen_the_sheet_is_named_after_the_file(cli, tmp_path):
    gauges = samples.write_test(tmp_path / "gauges.csv", columns=(0, 2, 3))
    assert cli("sheet", gauges, "--out", "out.pdf").code == 0
    first = first_page("out.pdf")
    assert "Buckling test sheet gauges.csv" in first and "Not compared with theory" in first
    value = float(numbers_after("Critical load", first)[0])
    assert value == pytest.approx(samples.P_E_G / 1e3, rel=0.01)


def test_a_replaced_specimen_is_a_manual_choice(cli, tmp_path):
    samples.write_recording(tmp_path / "test", channels={"load": 0})
    longer = samples.write_specimen(tmp_path / "B.toml", id="B-02", length="2000 mm")
    assert cli("sheet", "test", "--specimen", longer, "--out", "out.pdf").code == 0
    text = text_of("out.pdf")
    assert "Buckling test sheet B-02" in text and "2000 mm" in text
    assert "another specimen file than the recording’s" in text
    assert "B.toml" in text


def test_a_long_recording_gives_a_small_sheet(cli, tmp_path):
    samples.write_recording(tmp_path / "long", channels={"load": 0, "deflection": 1}, rows=200_000)
    assert cli("sheet", "long", "--out", "long.pdf").code == 0
    assert (tmp_path / "long.pdf").stat().st_size < 300_000
    assert "Rows read 200000" in text_of("long.pdf")


@pytest.mark.parametrize("name", ["computed/i-section", "measured/straight-bar-plateau"])
def test_outside_recordings(cli, shared, name):
    path = shared / "recordings" / f"{name}.csv"
    specimen = ["--specimen", path.with_suffix(".toml")] * name.startswith("computed")
    load = cli("evaluate", path, *specimen, "--json").json["southwell"]["P_e_G_N"]
    assert cli("sheet", path, *specimen, "--out", "out.pdf").code == 0
    (value,) = numbers_after("Critical load", first_page("out.pdf"))
    assert is_rounded(value, load / 1e3 if load >= 2e3 else load)
