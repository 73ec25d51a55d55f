"""A whole series from one list of specimens, through every command that takes a specimen."""

import contextlib
import json
import math
import re
from pathlib import Path

import numpy as np
import pandas
import pytest
from PIL import Image
from pypdf import PdfReader
from pytest import approx

import labtool
from labtool.config.toml_file import write_toml
from labtool.evaluation.choices import Choices
from labtool.present.series.plots import all_figures
from labtool.sheets import style
from labtool.sheets.figures import draw_panels
from labtool.workflows.decisions import Decisions, save_decisions
from labtool.workflows.series import evaluate_files_as_series
from tests.sheets import samples
from tests.sheets.samples import is_rounded, pages, text_of

LIST = ("--specimen", "list.csv")
HEAD = (
    "Specimen,Group,Length [mm],Width [mm],Depth [mm],Class,E [MPa],G [MPa],f_c [MPa],Bow [mm],"
    "Moisture [%],Density [kg/m3],Temperature [°C],Humidity [%],Plank"
)
# With so low a G, shear costs the shorter columns 12 % of their critical load.
G, LENGTHS = 120, {"S-1": 1600, "S-2": 1600, "S-3": 1600, "S-10": 2400, "S-11": 2400, "S-12": 2400}
EI = 11000 * 100 * 60**3 / 12


def P_e(name):
    return math.pi**2 * EI / LENGTHS[name] ** 2


def P_e_G(name):
    return 1 / (1 / P_e(name) + 1.2 / (G * 6000))


def write_test(path, critical):
    load = np.linspace(0, 0.8 * critical, 120)
    total = 3 / (1 - load / critical)
    axial, bending = 1e6 * load / 66e6, 1e6 * load * total * 30 / EI
    table = np.column_stack([load / 1e3, total - 3, axial + bending, axial - bending])
    table += np.random.default_rng(3).normal(size=table.shape) * (0.02, 0.005, 2, 2)
    np.savetxt(path, table, "%.5f", ",", header=",".join(samples.HEADER), comments="")


def write_lab(folder):
    """S-12 is never tested. The short group follows P_e^G, and the long one follows P_e."""
    rows = [
        f"{name},L{length // 20},{length},100,60,C24,11000,{G},36,3,{11 + n / 2},420,20,65,P{n % 2}"
        for n, (name, length) in enumerate(LENGTHS.items())
    ]
    (folder / "list.csv").write_text("\n".join([HEAD, *rows[::-1]]), "utf-8")
    (folder / "tests").mkdir()
    for n, name in enumerate(list(LENGTHS)[:-1]):
        critical = P_e_G(name) if LENGTHS[name] < 2000 else P_e(name)
        write_test(
            folder / "tests" / f"{name.lower()}_2026-03-1{n}.csv", critical * (1 + n % 2 / 1e3)
        )


@pytest.fixture(autouse=True)
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LABTOOL_LAB", raising=False)
    write_lab(tmp_path)


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    write_lab(folder)
    with contextlib.chdir(folder):
        return labtool.series("tests", "list.csv", out="out"), folder / "out"


def codes(document):
    return {warning["code"]: warning["message"] for warning in document["warnings"]}


def edit_list(old, new):
    Path("list.csv").write_text(Path("list.csv").read_text("utf-8").replace(old, new, 1), "utf-8")


def test_each_test_stands_beside_its_own_theory(reported):
    found, out = reported
    assert json.loads((out / "series.json").read_text("utf-8")) == found
    table = pandas.DataFrame(found["specimens"]).set_index("id")
    assert list(table.index) == ["S-11", "S-10", "S-3", "S-2", "S-1"]
    for name, row in table.iterrows():
        assert (row.P_e_G_theory_N, row.P_e_theory_N) == approx((P_e_G(name), P_e(name)))
        assert row.P_e_G_low_N < row.P_e_G_N < row.P_e_G_high_N
    assert table.P_e_G_N["S-1"] == approx(P_e_G("S-1"), rel=0.01)
    assert table.deviation_from_P_e_percent["S-10"] == approx(0, abs=1)
    assert (table.own["S-2"], table.moisture_percent["S-2"]) == ({"Plank": "P1"}, 11.5)
    assert (found["untested"], found["unlisted"]) == (["S-12"], [])
    assert "S-12" in codes(found)["no-test"]


def test_page_one_says_which_theory_each_group_sides_with(reported):
    found, out = reported
    sides = [(group["name"], group["theory"]["sides_with"]) for group in found["groups"]]
    assert sides == [("L80", "P_e_G"), ("L120", "P_e")]
    first = pages(out / "series.pdf")[0]
    assert re.search(
        r"side with P ?G ?e ?, and rule out P ?e ?, in L80", first.replace("e G", "G e")
    )
    assert "Not tested S-12" in first and "20.0 °C" in first


def test_the_labs_columns_are_in_every_table(reported):
    _, out = reported
    header, first, *_ = samples.csv_rows(out / "series-specimens.csv")
    row = dict(zip(header, first, strict=True))
    assert (row["Plank"], row["moisture_percent"], row["density_kg_per_m3"]) == (
        "P0",
        "13.0",
        "420.0",
    )
    book = samples.worksheets(out / "series.xlsx")
    assert book["Specimens"][0] == header
    assert is_rounded(
        book["To publish"][-1][2].split()[0], reported[0]["specimens"][-1]["P_e_G_N"] / 1e3
    )
    assert re.search(r"S-2 L80 1600 .* 11\.5 420 P1", text_of(out / "series.pdf"))


def test_each_figure_comes_in_three_formats_at_a_journals_width(reported):
    folder = reported[1] / "figures"
    widths = {
        "instability-factor": 85, "shear-ratio": 85, "test-against-theory": 85,
        "load-deflection": 174, "southwell": 174,
    }  # fmt: skip
    for name, width in widths.items():
        assert float(PdfReader(folder / f"{name}.pdf").pages[0].mediabox[2]) == approx(
            width * 72 / 25.4
        )
        with Image.open(folder / f"{name}.png") as image:
            assert image.width == approx(width * 300 / 25.4, abs=1)
        assert "<svg" in (folder / f"{name}.svg").read_text("utf-8")


def test_the_curves_pass_through_theory_and_no_legend_covers_a_plot():
    figures = all_figures(evaluate_files_as_series([Path("tests")], [Path("list.csv")]).series)
    slenderness = 1600 / (60 / math.sqrt(12))
    shear = next(c for c in figures["shear-ratio"][0].curves if "with shear" in c.label)
    assert np.interp(slenderness, shear.x, shear.y) == approx(P_e_G("S-1") / P_e("S-1"), rel=1e-3)
    for panels in figures.values():
        figure = draw_panels(panels, simulated=True)
        with style.styled():
            figure.draw_without_rendering()
            for axes in figure.axes:
                legend = axes.get_legend().get_window_extent()
                assert not any(legend.overlaps(other.bbox) for other in figure.axes)
                for part in (legend, axes.yaxis.label.get_window_extent()):
                    assert part.x0 >= 0 and part.x1 <= figure.bbox.x1


@pytest.mark.parametrize(
    ("by", "names"),
    [("plank", ["Plank P0", "Plank P1"]), ("length", ["length 1600", "length 2400"])],
)
def test_any_column_groups_the_results(cli, by, names):
    found = cli("series", "tests", *LIST, "--group-by", by, "--json").json
    assert [group["name"] for group in found["groups"] if not group["part_of"]] == names
    assert "did you mean 'Plank'" in cli("series", "tests", *LIST, "--group-by", "Plamk").err


def test_a_bad_cell_and_a_stray_file_stop_nothing_else(cli):
    edit_list("S-2,L80,1600,100", "S-2,L80,1600,1OO")
    write_test("tests/S-100.csv", 5e4)
    found = cli("series", "tests", *LIST, "--json").json
    assert [row["id"] for row in found["specimens"]] == ["S-11", "S-10", "S-3", "S-1"]
    assert "line 6 (S-2), column 'Width [mm]'" in codes(found)["bad-row"]
    assert "S-100.csv" in codes(found)["no-row"] and found["unlisted"] == ["S-100.csv"]

    outcome = cli("evaluate", "tests", *LIST, "--json")
    each = json.loads(outcome.out)
    assert outcome.code == 1 and "S-12" in outcome.err
    assert [row.get("specimen_id") for row in each] == ["S-11", "S-10", "S-3", None, "S-1", None]
    assert "Width [mm]" in each[3]["error"] and "no-row" in codes(each[5])

    outcome = cli("theory", "list.csv", "--json")
    each = {row["id"]: row for row in json.loads(outcome.out)}
    assert outcome.code == 1 and "Width [mm]" in each["S-2"]["error"]
    assert each["S-12"]["measured"]["P_e_G_N"] == approx(P_e_G("S-12"))


def test_two_files_for_one_row_are_refused_by_name(cli):
    write_test("tests/S-1 again.csv", 5e4)
    error = cli("series", "tests", *LIST, "--out", "out").err
    assert "S-1 again.csv" in error and "s-1_2026-03-10.csv" in error
    assert not Path("out").exists()


def test_a_specimen_file_fills_in_the_list_in_either_order(cli):
    write_toml(Path("base.toml"), {"ends": "fixed-fixed", "length": "9 m", "id": "base"})
    for given in (["list.csv", "base.toml"], ["base.toml", "list.csv"]):
        found = labtool.evaluate("tests/s-1_2026-03-10.csv", given)
        assert (found["specimen_id"], found["own"]) == ("S-1", {"Plank": "P0"})
        assert found["theory"]["measured"]["P_e_N"] == approx(4 * P_e("S-1"))
    one = cli("theory", "list.csv", "--id", "s-10", "--specimen", "base.toml", "--json").json
    assert one["measured"]["P_e_N"] == approx(4 * P_e("S-10"))
    assert labtool.predict(["list.csv", "base.toml"], id="S-10") == one
    assert "has no specimen 'S-4'" in cli("theory", "list.csv", "--id", "S-4").err
    assert "pick one with --id" in cli("size", "list.csv", "--load", "10 kN").err


def test_choices_saved_in_the_review_are_applied_and_told(cli):
    file = Path("tests/s-1_2026-03-10.csv")
    save_decisions(file, Decisions(choices=Choices(window=(10e3, 45e3)), failure_mode="Split"))
    by_hand = cli("evaluate", file, "--window", "10kN", "45kN", "--json").json["southwell"][
        "P_e_G_N"
    ]
    found = cli("series", "tests", *LIST, "--json").json
    row = found["specimens"][-1]
    assert (row["saved_choices"], row["failed"]) == (True, True)
    assert row["P_e_G_N"] == approx(by_hand, rel=1e-6) and "S-1" in codes(found)["saved-choices"]
    assert "review are applied to S-1" in cli("series", "tests", *LIST).out
    automatic = cli("series", "tests", *LIST, "--automatic", "--json").json
    assert automatic["specimens"][-1]["P_e_G_N"] != approx(by_hand, rel=1e-6)
    assert cli("sheet", file, *LIST, "--out", "S.json").code == 0
    saved = json.loads(Path("S.json").read_text("utf-8"))
    assert (saved["choices"]["window_N"], saved["failure_mode"]) == ([10e3, 45e3], "Split")
    assert "--specimen list.csv --id=S-1" in saved["command"]


def test_a_sheet_for_each_test_goes_into_a_folder(cli):
    files = ["tests/s-1_2026-03-10.csv", "tests/s-10_2026-03-13.csv"]
    assert "name a folder" in cli("sheet", *files, *LIST, "--out", "all.pdf").err
    outcome = cli("sheet", *files, *LIST, "--out", "sheets")
    assert outcome.code == 0 and "S-12" in outcome.out
    assert sorted(path.name for path in Path("sheets").iterdir()) == ["S-1.pdf", "S-10.pdf"]
    assert "Plank P1" in text_of("sheets/S-10.pdf")
    assert labtool.sheet(files[0], "list.csv", out="alone.pdf") == [Path("alone.pdf")]
    assert Path("alone.pdf").read_bytes() == Path("sheets/S-1.pdf").read_bytes()
    assert "already exists" in cli("sheet", *files, *LIST, "--out", "sheets").err


def test_all_blank_sheets_go_into_one_file(cli):
    edit_list("S-2,L80,1600", "S-2,L80,x")
    outcome = cli("sheet", *LIST, "--out", "blank.pdf")
    assert outcome.code == 1 and "(S-2), column 'Length [mm]'" in outcome.err
    ids = ["S-12", "S-11", "S-10", "S-3", "S-1"]
    assert [mark.title for mark in PdfReader("blank.pdf").outline] == ids
    assert re.findall(r"sheet for the rig (\S+)", text_of("blank.pdf")) == ids
    assert "Name a folder" in cli("sheet", *LIST, "--out", "table.xlsx").err
    written = labtool.sheet(specimen="list.csv", id="S-3", out="blank")
    assert [path.name for path in written] == ["S-3-blank.pdf", "S-3.xlsx"]


def test_a_recording_finds_its_row_by_the_id_it_was_made_with(cli):
    samples.write_recording(Path("monday"), specimen=samples.SPECIMEN | {"id": "s-12"})
    samples.write_recording(Path("other"))
    found = cli("series", "monday", "other", *LIST, "--json").json
    assert [(row["id"], row["length_mm"]) for row in found["specimens"]] == [
        ("S-12", 2400),
        ("A-01", samples.LENGTH),
    ]
    assert "other" in codes(found)["no-row"]


def test_run_records_one_row_of_the_list(cli):
    assert cli("examples", "configs").code == 0
    line = ("run", "configs/rigs/simulated.toml", "configs/specimens.xlsx", "--headless")
    assert "pick one with --id" in cli(*line).err
    assert cli(*line, "--id", "a-02", "--duration", 0.3, "--no-zero", "--out", "A").code == 0
    recorded = json.loads(Path("A/manifest.json").read_text("utf-8"))["specimen"]
    assert (recorded["id"], recorded["own"]) == ("A-02", {"Plank": "P2", "Knots": 2})
    assert [row["id"] for row in labtool.predict("configs/specimens.xlsx")] == [
        "A-01",
        "A-02",
        "B-01",
    ]


def test_a_study_exports_its_table(cli):
    found = cli("study", "list.csv", "--id", "S-1", "--out", "study.csv", "--json").json
    table = pandas.read_csv("study.csv")
    assert table.drop(columns=["id", "basis"]).to_dict("records") == found["studies"][0]["rows"]
    assert cli("study", "--kc-table", "--out", "kc.xlsx").code == 0
    assert samples.worksheets("kc.xlsx")["Study"][1] == [0.3, 1, 1]


def test_a_long_report_lists_every_specimen_after_its_answer(cli):
    rows = (
        f"N{n},G{n % 60},{300 + 10 * (n % 60)},50,10,{9 - n % 60 / 9 + n / 900:.3f},P{n % 7}"
        for n in range(432)
    )
    head = "Specimen,Group,Length [mm],Width [mm],Thickness [mm],Peak load [kN],Plank"
    Path("loads.csv").write_text("\n".join([head, *rows]))
    found = cli(
        "series", "loads.csv", "--material", "beech-plywood-10", "--out", "out", "--json"
    ).json
    first, *rest = pages("out/series.pdf")
    assert (
        f"C = {found['curves'][0]['end_constant']:.1f}"[:-1] in first and "Column curves" in first
    )
    assert re.findall(r"\bN(\d+) G\d+ .*? P\d", " ".join(rest)) == [str(n) for n in range(432)]
    assert found["specimens"][8]["own"] == {"Plank": "P1"} and len(rest) < 13
    assert samples.outside_margins("out/series.pdf") == []


def test_a_labs_own_series(cli, shared):
    folder = shared / "series"
    found = cli("series", folder / "tests", "--specimen", folder / "specimens.csv", "--json").json
    truth = json.loads((folder / "truth.json").read_text("utf-8"))
    assert [row["id"] for row in found["specimens"]] == list(truth) and found["untested"] == ["S-5"]
    for row in found["specimens"]:
        true = truth[row["id"]]
        assert row["P_e_G_N"] == approx(true["P_e_G_N"], rel=0.01)
        for key in ("P_e_G_theory_N", "P_e_theory_N"):
            assert row[key] == approx(true[key], rel=0.001)
        assert row["own"] == {"Plank": true["Plank"]}
