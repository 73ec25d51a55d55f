"""What `labtool sheet` refuses, leaving every file as it was; and the command that it prints."""

import pytest

from labtool.workflows.evaluate import evaluate_test, repeat_command
from tests.sheets import samples


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("existing", ["o.pdf", "o.xlsx", "o.csv", "o-results.csv", "o.json"])
def test_nothing_is_written_if_one_file_exists(cli, tmp_path, data, existing):
    (tmp_path / existing).write_text("mine")
    before = contents(tmp_path)
    outcome = cli("sheet", data, *(f"--out=o.{end}" for end in ("pdf", "xlsx", "csv", "json")))
    assert outcome.code == 1 and f"{existing} already exists" in outcome.err
    assert contents(tmp_path) == before


def test_a_filled_in_table_is_replaced_only_when_asked(cli, tmp_path, specimen):
    table = tmp_path / "table.csv"
    table.write_text("mine")
    assert cli("sheet", "--specimen", specimen, "--out", table).code == 1
    assert table.read_text() == "mine"
    assert cli("sheet", "--specimen", specimen, "--out", table, "--overwrite").code == 0
    assert table.read_text().startswith("Step,Load [kN]")


@pytest.mark.parametrize(
    ("source", "out"),
    [("test.csv", "test.csv"), ("rec", "rec/raw/1-amplifier.csv"), ("rec", "rec/manifest.json")],
)
def test_raw_data_is_never_replaced(cli, tmp_path, data, source, out):
    samples.write_recording(tmp_path / "rec")
    before = contents(tmp_path)
    outcome = cli("sheet", source, "--out", out, "--overwrite")
    assert outcome.code == 1 and "never replaced" in outcome.err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--out o.pdf", "give --specimen"),
        ("test.csv --out o.docx", "must end in one of .pdf"),
        ("--specimen A-01.toml --out o.json", "must end in one of .pdf"),
        ("test.csv --out o.csv --out o-results.csv", "written twice"),
        ("absent.csv --out o.pdf", "absent.csv"),
        ("test.csv --programme p.toml --out o.pdf", "--programme is for a blank sheet"),
        ("--specimen A-01.toml --load 1 --out o.pdf", "--load is for a finished test"),
        ("--specimen A-01.toml --paper A3 --out o.pdf", "A4"),
        ("test.csv --photo absent.jpg --out o.csv --out o.pdf", "absent.jpg: cannot be read"),
        ("test.csv --photo A-01.toml --out o.pdf", "not a readable picture"),
        ("test.csv --out o.pdf" + " --photo p.jpg" * 25, "at most 24 photos"),
        ("--specimen A-01.toml --out test.csv/o.csv", "cannot be written"),
    ],
    ids=lambda text: text[:50],
)
def test_refusals_name_the_cause_and_write_nothing(cli, tmp_path, data, specimen, arguments, cause):
    before = contents(tmp_path)
    outcome = cli("sheet", *arguments.split())
    assert outcome.code == 1 and cause in outcome.err
    assert contents(tmp_path) == before


@pytest.mark.parametrize("path", [r"C:\My tests\a.csv", r"\\server\tests\a.csv"])
def test_a_windows_path_is_quoted_as_cmd_needs(data, path):
    assert repeat_command(evaluate_test(data), path, []) == f'labtool evaluate "{path}"'
