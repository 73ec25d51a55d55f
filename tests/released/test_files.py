"""The spreadsheets that labtool writes, and the data that a lab's own template receives."""

import csv
import json
from pathlib import Path

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from tests.released import inputs
from tests.released.pinning import columns, hold, key_paths

# It uses each name that the package offers, and hands the data back in the PDF's keywords.
TEMPLATE = """
#import "@local/labtool:1.0.0": frame, logo, section, sheet
#set document(keywords: json.encode(sheet + (sections: sheet.sections.map(s => (name: s.name)))))
#show: frame
#logo(width: 1cm)
#section("signatures")
#section("no such section")
"""
LAB = """
name = "Laboratory"
address = "Town"
logo = "photo.svg"
paper = "A4"
signatures = ["Tested by"]
template = "template.typ"
"""


def hold_tables(command, folder="out"):
    """Pin the names of the files in the folder, their worksheets, and each table's headings."""
    paths = sorted(Path(folder).iterdir())
    hold("tables", f"{command}: files", columns(path.name for path in paths))
    found = {}
    for path in paths:
        if path.suffix == ".csv":
            with path.open(encoding="utf-8-sig", newline="") as file:
                found[path.name] = next(csv.reader(file))
        elif path.suffix == ".xlsx":
            with CalamineWorkbook.from_path(path) as book:
                for name in book.sheet_names:
                    rows = book.get_sheet_by_name(name).to_python()
                    found[f"{path.name}, worksheet {name}"] = rows[0]
    hold("tables", f"{command}: headings", found)


@pytest.mark.parametrize(
    "line",
    [
        "sheet broken.csv",
        "sheet recording",
        "compression prism.csv --specimen prism.toml",
        "bending beam.csv --specimen beam.toml",
        "sheet --specimen rectangle.toml",
        "sheet --specimen rectangle.toml --rig rig.toml --programme programme.toml",
        "sheet --specimen prism.toml",
        "sheet --specimen beam.toml",
    ],
)
def test_spreadsheets_of_one_test(run, line):
    Path("out").mkdir()
    run(f"{line} --out out/X.csv --out out/X.xlsx")
    hold_tables(line)


def test_spreadsheets_of_export(run):
    Path("out").mkdir()
    run("export recording out/X.csv")
    run("export recording out/X.xlsx")
    hold_tables("export recording")


def test_results_stand_under_their_json_keys(run):
    run("sheet broken.csv --out X.csv")
    with Path("X-results.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = {row[0]: row[1] for row in csv.reader(file)}
    southwell = run("evaluate broken.csv --json").json["southwell"]
    assert float(rows["southwell.P_e_G_N"]) == southwell["P_e_G_N"]
    assert float(rows["southwell.interval_N.1"]) == southwell["interval_N"][0]


@pytest.fixture
def received(run):
    """Write a PDF with a lab's own template, and return the data that the template received."""
    inputs.write(Path("template.typ"), TEMPLATE)
    inputs.write(Path("lab.toml"), LAB)

    def data_of(line, pdf="X.pdf"):
        run(f"{line} --lab lab.toml")
        data = json.loads(PdfReader(pdf).metadata["/Keywords"])
        offered = ("kind", "title", "subject", "software", "simulated", "lab", "sections")
        hold("templates", "sheet", key_paths([{key: data[key] for key in offered}]))
        return data

    return data_of


def hold_sections(data, kind):
    assert data["kind"] == kind
    names = (section["name"] for section in data["sections"])
    hold("templates", f"sections of {kind}", columns(names))


@pytest.mark.parametrize(
    ("kind", "readings", "specimen"),
    [
        ("test", inputs.broken(), "rectangle"),
        ("compression", inputs.compression(), "prism"),
        ("bending", inputs.bending(), "beam"),
    ],
    ids=["test", "compression", "bending"],
)
def test_template_of_a_test(received, kind, readings, specimen):
    inputs.write(Path("troubled"), inputs.recording(readings, events=[("overload", {})]))
    extras = "--photo photo.svg --failure-mode crushed --out X.pdf --out X.json"
    data = received(f"sheet troubled --specimen {specimen}.toml {extras}")
    hold_sections(data, kind)
    saved = json.loads(Path("X.json").read_bytes())
    del saved["data"]
    assert key_paths([data["results"]]) == key_paths([saved])


def test_template_of_a_blank_sheet(run, received):
    data = received("sheet --specimen no-bow.toml --rig rig.toml --out X.pdf")
    hold_sections(data, "blank")
    assert data["results"].pop("load_not_to_exceed_N") > 0
    theory = key_paths([run("theory no-bow.toml --json").json])
    assert theory.items() <= key_paths([data["results"]]).items()


@pytest.mark.parametrize(("test", "specimen"), [("compression", "prism"), ("bending", "beam")])
def test_template_of_a_companions_blank_sheet(received, test, specimen):
    hold_sections(received(f"sheet --specimen {specimen}.toml --out X.pdf"), f"blank-{test}")


def test_files_and_template_of_a_series(run, received):
    heading, *rows = inputs.strips(lengths=(400, 500, 600), each=1).splitlines()
    boards = [f"B{board},{row}" for board in range(12) for row in rows]
    inputs.write(Path("boards.csv"), "\n".join([f"Group,{heading}", *boards, ""]))
    line = "series tests boards.csv --material beech-plywood-10"
    data = received(f"{line} --out out", "out/series.pdf")
    hold_sections(data, "series")
    hold_tables("series")
    saved = json.loads(Path("out/series.json").read_bytes())
    assert saved == run(f"{line} --json").json
    assert key_paths([data["results"]]) == key_paths([saved])


@pytest.mark.parametrize(("paper", "width_mm"), [("A4", 210), ("Letter", 215.9)])
def test_each_paper_is_accepted(run, paper, width_mm):
    run(f"sheet --specimen prism.toml --paper {paper} --out X.pdf")
    points = float(PdfReader("X.pdf").pages[0].mediabox.width)
    assert points * 25.4 / 72 == pytest.approx(width_mm, abs=0.1)
