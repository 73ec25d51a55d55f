import csv
import json
import shutil

import pytest
from pytest import approx

from labtool.config.examples import examples_folder
from labtool.config.toml_file import write_toml
from labtool.errors import LabtoolError
from labtool.present.report import present
from labtool.sheets.figures import draw
from labtool.specimen.model import load_specimen
from labtool.specimen.prediction import predict
from labtool.workflows.evaluate import evaluate_test
from tests.evaluation.companion import simulate
from tests.evaluation.companion.simulate import BEAM, PRISM, bending, compression, write_columns
from tests.sheets.samples import pages, rig_keys, text_of

SAMPLES = simulate.DATA
I_COLUMN = (examples_folder() / "specimens" / "i-section.toml").read_text("utf-8")


@pytest.fixture
def prism(tmp_path):
    return write_columns(tmp_path / "prism.csv", compression())


@pytest.fixture
def beam(tmp_path):
    return write_columns(tmp_path / "beam.csv", bending())


def test_the_sheet_holds_the_values_of_the_json(cli, prism, tmp_path):
    sheet = tmp_path / "prism.pdf"
    found = cli("compression", prism, "--specimen", PRISM, "--out", sheet, "--json").json
    assert found["E"]["value_MPa"] == approx(simulate.E, rel=0.01)
    first = pages(sheet)[0]
    assert f"{round(found['E']['value_MPa'], -1):.0f} MPa" in first
    for key in ("strength", "proportional_limit"):
        assert f"{found[key]['value_MPa']:.2f} MPa" in first
    assert "already exists" in cli("compression", prism, "--specimen", PRISM, "--out", sheet).err


def test_the_sheet_owns_up_to_what_was_set_by_hand(cli, prism, tmp_path):
    sheet = tmp_path / "prism.pdf"
    flags = ("--scale", "Load=1.02", "--out", sheet, "--out", tmp_path / "out.csv")
    printed = cli("compression", prism, "--specimen", PRISM, *flags).out
    assert "Manual choices column 'Load' times 1.02" in text_of(sheet)
    assert "out-results.csv" in printed


def test_the_proportional_limit_is_drawn_at_its_load_with_the_extensometers_off_early():
    columns = compression()
    for name in ("Extensometer 1 [mm]", "Extensometer 2 [mm]"):
        columns[name][330:] = columns[name][330]
    report = evaluate_test(simulate.measured(columns), load_specimen(PRISM))
    others, _, _, limit = draw(present(report).plots[0]).axes[0].lines
    assert others.get_ydata().max() == approx(columns["Load [kN]"][330], rel=0.01)
    assert limit.get_ydata()[0] == approx(simulate.LIMIT * simulate.AREA / 1e3, rel=0.02)


def test_evaluate_and_sheet_hand_over(cli, beam, tmp_path):
    found = cli("bending", beam, "--specimen", BEAM, "--json").json
    assert cli("evaluate", beam, "--specimen", BEAM, "--json").json == found
    one, other = tmp_path / "one.pdf", tmp_path / "other.pdf"
    assert cli("sheet", beam, "--specimen", BEAM, "--out", one).code == 0
    printed = cli("bending", beam, "--specimen", BEAM, "--out", other).out
    assert printed.startswith(cli("evaluate", beam, "--specimen", BEAM).out)
    assert one.read_bytes() == other.read_bytes()
    for text in (printed, text_of(one)):
        assert f"{found['EI']['value_N_mm2'] / 1e9:.1f} kN" in text
        assert f"{found['alpha']['value_per_N'] * 1e6:.3f} per MN" in text


@pytest.mark.parametrize(
    ("test", "specimen", "readings", "key", "truth"),
    [
        ("compression", PRISM, compression(rows=40), "strength", simulate.STRENGTH),
        ("bending", BEAM, bending(rows=12), "alpha", simulate.ALPHA),
    ],
)
def test_the_blank_table_is_read_back(cli, tmp_path, test, specimen, readings, key, truth):
    table, sheet = tmp_path / "table.csv", tmp_path / "blank.pdf"
    rig = examples_folder() / "rigs" / f"{test}.toml"
    outcome = cli("sheet", "--specimen", specimen, "--rig", rig, "--out", table, "--out", sheet)
    assert outcome.code == 0
    # A·f_c of C24; and 0.4·f_c in the flanges, whose EI is 1156 kN·m².
    assert {"compression": "52.5 kN", "bending": "14.7 kN"}[test] in text_of(sheet)
    header = next(csv.reader(table.read_text("utf-8").splitlines()))
    rows = [[f"Step {n}", *row] for n, row in enumerate(zip(*readings.values(), strict=True))]
    table.write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]), "utf-8")
    found = cli(test, table, "--specimen", specimen, "--json").json[key]
    assert (next(iter(found.values())), found["reliable"]) == (approx(truth, rel=0.02), True)


def test_a_column_takes_its_properties_from_the_results(cli, prism, beam, tmp_path):
    cli("compression", prism, "--specimen", PRISM, "--out", tmp_path / "prism.json")
    cli("bending", beam, "--specimen", BEAM, "--out", tmp_path / "beam.json")
    column = tmp_path / "column.toml"
    text = I_COLUMN.replace('class = "C24"', 'class = "C24"\nresults = ["prism.json", "beam.json"]')
    column.write_text(f'{text}results = "beam.json"\n', "utf-8")
    found = cli("theory", column, "--json").json["measured"]
    assert (found["EI_N_mm2"], found["P_e_G_N"]) == approx((simulate.EI, 235794), rel=0.005)
    assert load_specimen(column).material.value("f_c") == approx(simulate.STRENGTH, rel=0.005)


def column_with(tmp_path, keys):
    path = tmp_path / "column.toml"
    section = '[section]\nshape = "circle"\ndiameter = "90 mm"'
    path.write_text(f'length = "2 m"\n{section}\n[material]\nclass = "C24"\n{keys}', "utf-8")
    return load_specimen(path)


def test_the_stored_sample_still_serves(tmp_path):
    shutil.copy(SAMPLES / "compression-result.json", tmp_path)
    results = 'results = "compression-result.json"'
    column = column_with(tmp_path, f'{results}\nf_c = "30 MPa"')
    assert (column.material.value("E"), column.material.value("f_c")) == approx((12_300, 30), 0.01)
    assert "simulated-properties" in {notice.code for notice in predict(column).notices}


def test_the_result_of_a_long_test_is_read_without_its_readings(cli, tmp_path):
    readings = write_columns(tmp_path / "long.csv", compression(rows=60_000))
    cli("compression", readings, "--specimen", PRISM, "--out", tmp_path / "long.json")
    assert (tmp_path / "long.json").stat().st_size > 1e6
    assert column_with(tmp_path, 'results = "long.json"').material.own("E") == approx(12_300, 0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        ("Load,1", "is not the JSON result"),
        (json.dumps({"material": {"E_MPa": "stiff"}}), "is not the JSON result"),
        (json.dumps({"material": {"E_MPa": None}}), "no reliable property"),
    ],
)
def test_results_that_cannot_serve(tmp_path, content, message):
    if content:
        (tmp_path / "r.json").write_text(content, "utf-8")
    with pytest.raises(LabtoolError, match=f"material.results: .*r.json.*{message}"):
        column_with(tmp_path, 'results = "r.json"')


def test_refusals(cli, prism):
    column = examples_folder() / "specimens" / "circle.toml"
    assert "pass --specimen" in cli("compression", prism).err
    assert "`labtool compression` evaluates it" in cli("bending", prism, "--specimen", PRISM).err
    assert "bending: is missing" in cli("bending", prism, "--specimen", column).err


def test_a_blank_table_needs_a_rig_that_reads_the_load(cli, tmp_path):
    rig, table = tmp_path / "rig.toml", tmp_path / "table.csv"
    write_toml(rig, rig_keys({"front": 2}))
    assert "no load channel" in cli("sheet", "--specimen", PRISM, "--rig", rig, "--out", table).err


def test_theory_takes_a_companion_specimen_as_a_column(cli):
    found = cli("theory", BEAM, "--json").json
    assert found["characteristic"]["P_e_G_N"] == approx(235794, rel=1e-5)
    assert found["warnings"][0]["code"] == "as-column"
