import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from labtool.workflows.series import evaluate_files_as_series, save_series
from tests.evaluation.companion import simulate
from tests.evaluation.companion.simulate import (
    PRISM,
    compression,
    plywood_series,
    write_columns,
    write_series,
)
from tests.sheets import samples
from tests.sheets.samples import pages, squeezed, text_of

PLYWOOD = ("--material", "beech-plywood-10")


@pytest.fixture
def table(tmp_path):
    return write_series(tmp_path / "plywood.csv", plywood_series())


def test_the_report_holds_the_values_of_the_json(cli, table, tmp_path):
    out = tmp_path / "report"
    found = cli("series", table, *PLYWOOD, "--out", out, "--json").json
    assert json.loads((out / "series.json").read_text("utf-8")) == found
    (fit,), first = found["curves"], pages(out / "series.pdf")[0]
    low, high = fit["end_constant_interval"]
    assert low < 3 < high
    assert f"C = {fit['end_constant']:.2f} ({low:.2f} to {high:.2f})" in first
    for group in found["groups"][1:4]:
        load = group["peak_load"]
        assert f"{group['name']} 6 {load['mean_N'] / 1e3:.2f}" in first
        assert f"{load['coefficient_of_variation_percent']:.1f} %" in first
        assert f"{load['characteristic_N'] / 1e3:.1f}" in first
    assert [row["model"] for row in fit["ranking"]][::3] == ["parabola", "euler"]

    again = tmp_path / "again"
    assert "Best fit: Parabola" in cli("series", table, *PLYWOOD, "--out", again).out
    for file in out.rglob("*.*"):
        assert file.read_bytes() == (again / file.relative_to(out)).read_bytes()
    assert "already exists" in cli("series", table, "--out", out).err

    own = out / "series-specimens.csv"
    (refit,) = cli("series", own, *PLYWOOD, "--json").json["curves"]
    assert refit["end_constant"] == approx(fit["end_constant"])
    assert "never replaced" in cli("series", own, "--out", out, "--overwrite").err


def test_text_stays_text_and_simulated_data_says_so(cli, tmp_path):
    ids = ["=1+1", "*b* #x $y$ <r>", "Ľubovňa Łódź Пловдив", "x" * 150]
    path, out = tmp_path / "t.csv", tmp_path / "out"
    rows = "".join(f"{name};{name};{n};50;10;{n / 50}\n" for n, name in enumerate(ids, 300))
    header = "Simulated data\nId;Group;L [mm];b [mm];h [mm];Fmax [kN]\n"
    path.write_text(header + rows, "utf-8")
    assert (
        cli("series", path, *PLYWOOD, "--out", out, "--decimal-comma", "--name", "#a_b_").code == 0
    )
    text = squeezed(text_of(out / "series.pdf"))
    assert all(squeezed(name) in text for name in [*ids[:3], "#a_b_"])
    assert all("simulated" in page.lower() for page in pages(out / "series.pdf"))
    sheet = CalamineWorkbook.from_path(out / "series.xlsx").get_sheet_by_name("Specimens")
    assert [row[0] for row in sheet.to_python()[1:]] == ids
    lines = (out / "series-specimens.csv").read_text("utf-8-sig").splitlines()
    first = next(csv.DictReader(lines, delimiter=";"))
    assert (first["id"], first["critical_stress_MPa"]) == ("'=1+1", "12,0")


def test_files_of_tests_with_their_specimens_beside_them(cli, tmp_path):
    for number, reach in enumerate((0.75, 0.8, 0.85)):
        samples.write_test(tmp_path / f"{number}.csv", reach=reach)
        samples.write_specimen(tmp_path / f"{number}.toml", id=f"A{number}", ends="pinned-pinned")
    found = cli("series", tmp_path, "--out", tmp_path, "--json").json
    assert [row["id"] for row in found["specimens"]] == ["A0", "A1", "A2"]
    assert found["groups"][0]["P_e_G"]["mean_N"] == approx(samples.P_E_G, rel=0.005)
    assert found["curves"][0]["end_constant_net_of_shear"] == approx(1, rel=0.005)
    assert found["methods"]["difference_percent"] == approx(0, abs=1)
    assert "in the whole series." in found["conclusions"][0]
    assert "Southwell against deformation" in text_of(tmp_path / "series.pdf")
    assert cli("series", tmp_path, "--json").json == found
    assert cli("series", *tmp_path.glob("?.*"), "--json").json["count"] == 3


def test_the_report_says_how_many_checksums_it_leaves_out(table, tmp_path):
    checksums = {f"{number}.csv": "0" * 64 for number in range(43)}
    save_series(replace(evaluate_files_as_series([table]), checksums=checksums), tmp_path)
    assert " 3 more are in series.json" in text_of(tmp_path / "series.pdf")


def test_recordings_bring_their_own_specimens(cli, tmp_path):
    for name in ("first", "second"):
        samples.write_recording(tmp_path / name)
    write_columns(tmp_path / "aborted.csv", {"Time [s]": np.arange(50), "Load [N]": np.zeros(50)})
    found = cli("series", tmp_path, "--json").json
    assert [row["file"] for row in found["specimens"]] == ["first", "second"]
    assert found["groups"][0]["P_e_G"]["mean_N"] == approx(samples.P_E_G, rel=0.005)
    assert "first/manifest.json" in found["sha256"]
    assert found["warnings"][0]["message"] == "aborted.csv shows no loading, and is left out."
    assert "shows no loading" in cli("series", tmp_path / "aborted.csv").err


def test_one_specimen_file_for_a_machines_files(cli, tmp_path):
    specimen = samples.write_specimen(tmp_path / "column.toml")
    travel = np.linspace(0, 6, 200)
    for name, load in (("bent", np.minimum(20 * travel, 50 - travel)), ("stopped", 5 * travel)):
        write_columns(tmp_path / f"{name}.csv", {"Load [kN]": load, "Crosshead [mm]": travel})
    found = cli("series", tmp_path, "--specimen", specimen, "--json").json["specimens"]
    assert [(row["id"], row["failed"]) for row in found] == [("bent", True), ("stopped", False)]
    assert [row["critical_stress_MPa"] for row in found] == [approx(47.6 / 6, rel=0.01), None]


def test_a_series_of_compression_tests(cli, tmp_path):
    for seed in range(3):
        write_columns(tmp_path / f"{seed}.csv", compression(seed))
    (group,) = cli("series", tmp_path, "--specimen", PRISM, "--json").json["groups"]
    assert group["E"]["mean_MPa"] == approx(simulate.E, rel=0.01)
    assert group["strength"]["characteristic_MPa"] == approx(41 * np.exp(-3.152 * 0.05), rel=0.005)


def test_another_solvers_tests(cli, shared):
    folder = shared / "recordings" / "computed"
    found = cli("series", folder, "--json").json
    truth = json.loads((folder / "truth.json").read_text("utf-8"))
    assert {row["id"] for row in found["specimens"]} == set(truth)
    low, high = found["curves"][0]["end_constant_net_of_shear_interval"]
    assert 0.98 < low < 1 < high < 1.02


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--material", "plywod"), "did you mean 'plywood'"),
        (("--column", "length"), "like --column length=Span"),
        (("--column", "lenght=2"), "did you mean 'length'"),
        (("--column", "group=Board"), "no column is called 'Board'"),
        (("absent.csv",), "absent.csv"),
    ],
)
def test_refusals_write_nothing(cli, table, tmp_path, flags, message):
    assert message in cli("series", table, *flags, "--out", tmp_path / "out").err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("webs", "groups", "code"),
    [
        ([{"class": "plywood"}, {"class": "fibreboard"}], 2, "split-group"),
        ([{"G": "550 MPa"}, {"G": "2000 MPa"}], 1, "mixed-group"),
    ],
)
def test_different_webs_are_never_pooled_with_no_word(cli, tmp_path, webs, groups, code):
    section = {"shape": "I", "width": "100 mm", "depth": "60 mm", "flange": "20 mm", "web": "9 mm"}
    for number, web in enumerate(webs * 2):
        samples.write_test(tmp_path / f"{number}.csv")
        keys = {"id": number, "group": "I", "section": section}
        samples.write_specimen(
            tmp_path / f"{number}.toml", **keys, web_material=web | {"E": "4 GPa"}
        )
    found = cli("series", tmp_path, "--json").json
    assert [group["P_e_G"]["characteristic_N"] for group in found["groups"]] == [None] * groups
    assert code in [warning["code"] for warning in found["warnings"]]


def test_a_single_tests_warning_that_needs_a_look_is_printed_without_details(cli, tmp_path):
    load = np.linspace(0, 80, 200)
    readings = np.column_stack([load, 2 * load / (100 - load)])
    header = "Load [kN],Deflection [mm]"
    np.savetxt(tmp_path / "A.csv", readings, delimiter=",", header=header, comments="")
    listed = tmp_path / "list.csv"
    head = "Id,Length [mm],Width [mm],Depth [mm],E [MPa],G [MPa],f_c [MPa]\n"
    printed = []
    for shear_modulus in (685, 68500):
        listed.write_text(f"{head}A,1800,100,70,11500,{shear_modulus},40\n", "utf-8")
        printed.append(cli("series", tmp_path / "A.csv", "--specimen", listed).out)
    assert ["Warnings of single tests" in out for out in printed] == [False, True]
