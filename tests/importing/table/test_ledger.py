"""Every line of a file is header, data, or left out for a reason."""

import random
from collections import Counter

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import fuzz_files
from labtool.errors import LabtoolError
from labtool.importing.inspection import inspect_file
from labtool.importing.profile import ImportProfile
from labtool.importing.table.ledger import Fate
from tests.importing.table.test_layouts import cases

READINGS = ["Sample", "Time [s]", "Load [kN]", "Deflection [mm]"]
LIST = ["Specimen", "Length [mm]", "Width [mm]", "Peak load [kN]"]
IDS = st.sampled_from(["{}", "9.{}", "A1.{}", "S-{}", "{}b", "#{}"])
HARMLESS = {"": Fate.EMPTY, ";;;": Fate.EMPTY, "# paused, 2 min": Fate.COMMENT}
DAMAGED = ["5;5;5;5;5;5;5", "Mean;2;3;4", "x;y;3;z", "1.2.3-4", "see page 2", "7", ";;;9", "a;b"]


@pytest.fixture(scope="module")
def inspect(tmp_path_factory):
    path = tmp_path_factory.mktemp("ledger") / "file.csv"

    def run(lines):
        path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return inspect_file(path, ImportProfile())

    return run


def sums(ledger):
    return {fate: lines for fate, lines, _ in ledger.counts()}


@st.composite
def files(draw, header, others):
    """Lines with the fate that each must have, or None for a damaged one."""
    titles = [("Strut tests", Fate.TEXT), ("Operator;J. N.", Fate.TEXT), ("", Fate.EMPTY)]
    lines = [*draw(st.lists(st.sampled_from(titles), max_size=3)), (";".join(header), Fate.HEADER)]
    data, number = Fate.READING if header is READINGS else Fate.SPECIMEN, 0
    for _ in range(draw(st.integers(1, 5))):
        name, gaps = draw(IDS), draw(st.booleans())
        for _ in range(draw(st.sampled_from([3, 4, 40]))):
            number += 1
            third = "NA" if gaps and number % 3 == 0 else f"{40 + number},5"
            lines.append(
                (f"{name.format(number)};{100 + number};{third};{number % 7 + 9},25", data)
            )
        lines += [(line, HARMLESS.get(line)) for line in draw(st.lists(others, max_size=2))]
    return lines


@settings(max_examples=100)
@given(st.sampled_from([READINGS, LIST]).flatmap(lambda h: files(h, st.sampled_from([*HARMLESS]))))
def test_each_line_gets_its_true_fate(inspect, lines):
    found, fates = inspect(line for line, _ in lines), Counter(fate for _, fate in lines)
    if Fate.SPECIMEN in fates:
        [table] = found.lists
        assert (sums(table.ledger), len(table.rows)) == (fates, fates[Fate.SPECIMEN])
    else:
        assert (sums(found.ledger), found.measurements.rows) == (fates, fates[Fate.READING])


@settings(max_examples=200)
@given(files(READINGS, st.sampled_from([*HARMLESS, *DAMAGED])))
def test_among_damaged_lines_no_reading_is_lost_without_a_warning(inspect, lines):
    found, fates = inspect(line for line, _ in lines), Counter(fate for _, fate in lines)
    counted = sums(found.ledger)
    assert sum(counted.values()) == found.ledger.total == len(lines)
    assert counted.get(Fate.EMPTY, 0) == fates[Fate.EMPTY]
    assert counted[Fate.READING] == found.measurements.rows
    times = found.measurements.channels[1].values
    if (times > 100).sum() < fates[Fate.READING]:
        assert {"lines-left-out", "several-tables"} & {n.code for n in found.measurements.notices}


@pytest.mark.parametrize(("right", "content"), list(cases()))
def test_every_layout_adds_up(tmp_path, right, content):
    (tmp_path / "file.txt").write_text(content, encoding="utf-8")
    try:
        ledger = inspect_file(tmp_path / "file.txt", ImportProfile()).ledger
    except LabtoolError:
        assert right.startswith("error")
        return
    lines = content.removesuffix("\n").split("\n")
    if ledger and not content.startswith("<"):
        assert sum(sums(ledger).values()) == len(lines)
        if not any(line.count('"') % 2 for line in lines):
            empty = sum(not line.strip(" \t,;|-=_") for line in lines)
            assert sums(ledger).get(Fate.EMPTY, 0) == empty


def test_inspect_shows_the_sums(cli, tmp_path):
    path = tmp_path / "strut.csv"
    path.write_text("Strut 4\n\nLoad,Deflection\nkN,mm\n0,0\n4,0.6\n# rest\n8,1.5\nMax,1.5\n")
    found = cli("inspect", path, "--json").json
    assert found["lists"] == []
    assert found["lines"] == {
        "total": 9,
        "header": 2,
        "readings": 3,
        "left_out": 4,
        "reasons": [
            {"reason": "empty", "lines": 1, "first_line": 2},
            {"reason": "comment", "lines": 1, "first_line": 7},
            {"reason": "text", "lines": 1, "first_line": 1},
            {"reason": "misfit", "lines": 1, "first_line": 9},
        ],
    }
    printed = " ".join(cli("inspect", path).out.split())
    assert "2 header 3 3 readings 5" in printed and "9 in all" in printed


def test_inspect_shows_the_sums_of_a_list_in_a_workbook(cli, tmp_path):
    rows = [["Series 2"], [], LIST, ["A", 900, 40, 11], ["B", 900, 40, 13], ["Mean", "", "", 12]]
    with xlsxwriter.Workbook(path := tmp_path / "list.xlsx") as book:
        sheet = book.add_worksheet("Wet")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    [table] = cli("inspect", path, "--json").json["lists"]
    assert (table["sheet"], table["specimens"], table["columns"]["load"]) == ("Wet", 2, LIST[3])
    lines = table["lines"]
    assert [lines[key] for key in ("total", "header", "specimens", "left_out")] == [6, 1, 2, 3]
    assert [each["reason"] for each in lines["reasons"]] == ["empty", "text", "statistics"]
    assert "as a list: 2 specimens" in cli("inspect", path).out


def test_cells_before_the_first_row_of_a_table_have_a_line(inspect):
    assert sums(inspect(["<table><td>4<td>0.6"]).ledger) == {Fate.READING: 1}


@pytest.mark.parametrize("target", ["text", "lists", "catman"])
def test_the_fuzzers_checks_hold_on_a_seeded_sample(tmp_path, target):
    chance, seeds = random.Random(0), fuzz_files.seeds(target)
    for _ in range(150):
        data = chance.choice(seeds)
        for _ in range(3):
            data = fuzz_files.with_other_cells(data, chance)
        fuzz_files.check(target, data, tmp_path / "file.txt")
