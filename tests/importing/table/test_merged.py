"""An empty cell takes the value above it only where the list shows that it should."""

import pytest
import xlsxwriter

from labtool.importing.lists import read_lists
from labtool.importing.profile import ImportProfile
from labtool.notices import Journal
from labtool.present.notices import message
from labtool.specimen.rows import read_rows

HEAD = (
    "Specimen;Group;Length [mm];Width [mm];Depth [mm];Class;E [MPa];Bow [mm];Moisture [%];Notes\n"
)
ONCE = HEAD + (
    "A1;short;1400;120;60;C24;9000;2;12;knot\nA2;;;;;;;;;\nA3;;;;;;;;;\n"
    "B1;long;2400;100;50;C30;9500;3;11;split\nB2;;;;;;;;;\n"
).replace(";;;;;;;;;", ";;;;;;10000;;;", 1)


def told(journal, code):
    return [notice.values["column"] for notice in journal.warnings if notice.code == code]


def test_what_a_group_shares_is_carried_down_and_what_was_measured_is_not(read_list):
    found = [row.checked() for row in read_list(ONCE.replace("A3;;;;;;;;;", "A3;;;;;;;1;;"))[:3]]
    assert [(s.group, s.length, s.section.width) for s in found] == [("short", 1400, 120)] * 3
    assert [s.material.value("E") for s in found] == [9000, 10000, 11000]  # the last is C24's
    assert [(s.bow, s.moisture, s.notes) for s in found[1:]] == [(None,) * 3, (1, None, None)]
    carried = ["Group", "Length [mm]", "Width [mm]", "Depth [mm]", "Class"]
    assert told(read_list.journal, "filled-down") == carried
    assert "3 in all, the first in line 3" in message(read_list.journal.warnings[0])


def test_a_specimen_file_comes_before_the_row_above(read_list):
    rows = read_list(ONCE, {"length": "2 m", "section": {"width": "90 mm"}})
    assert [row.checked().length for row in rows] == [1400, 2000, 2000, 2400, 2000]
    assert [row.checked().section.width for row in rows] == [120, 90, 90, 100, 90]
    assert told(read_list.journal, "not-filled-down") == ["Length [mm]", "Width [mm]"]


@pytest.mark.parametrize("group", ["", "all"])
def test_a_size_that_was_measured_on_some_specimens_stays_theirs(read_list, group):
    widths = ["120,4", "", "119,1", "", ""]
    rows = read_list(
        HEAD + "".join(f"A{n};{group};1400;{w};60;C24\n" for n, w in enumerate(widths))
    )
    assert [bool(row.specimen) for row in rows] == [True, False, True, False, False]
    assert "line 3 (A1), column 'Width [mm]'" in rows[1].fault


def test_a_value_does_not_reach_into_the_next_group(read_list):
    rows = read_list(HEAD + "A1;a;1400;120;60;C24\nA2;a;;120;60;C24\nB1;b;;120;60;C24\n")
    assert rows[1].checked().length == 1400 and "Length" in rows[2].fault


def test_a_group_that_is_named_in_each_of_its_rows_has_no_others(read_list):
    names = ["glued", "glued", "", "", ""]
    rows = read_list(HEAD + "".join(f"A{n};{g};1400;120;60;C24\n" for n, g in enumerate(names)))
    assert [row.checked().group for row in rows] == ["glued", "glued", None, None, None]


def test_ends_that_are_not_carried_down_are_warned_of(read_list):
    head = "Specimen;Length [mm];Width [mm];Depth [mm];Class;Ends\n"
    rows = read_list(head + "A1;900;90;60;C24;fixed-fixed\nA2;900;90;60;C24;\nA3;900;90;60;C24;\n")
    assert [row.checked().ends for row in rows] == ["fixed-fixed", None, None]
    assert told(read_list.journal, "not-filled-down") == ["Ends"]


def test_merged_cells_of_a_workbook_hold_for_their_rows_alone(tmp_path):
    path, journal = tmp_path / "list.xlsx", Journal()
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(1, 1, ["Specimen", "Length [mm]", "b [mm]", "h [mm]", "Class", "E [MPa]"])
        sheet.write(1, 7, "Plank")
        for row in range(2, 6):
            sheet.write_row(row, 1, [f"A{row}", 1400, 120, 60, "C24"])
        sheet.merge_range(3, 6, 4, 6, 9000)
        sheet.merge_range(2, 7, 4, 7, "P1")
    found = [row.checked() for row in read_rows(path, {}, journal)]
    assert [s.material.value("E") for s in found] == [11000, 9000, 9000, 11000]
    assert [s.own.get("Plank") for s in found] == ["P1", "P1", "P1", None]
    assert told(journal, "filled-down") == ["E [MPa]", "Plank"]


@pytest.mark.parametrize(
    ("content", "key", "wanted"),
    [
        ("L [mm],b [mm],t [mm]\n400,50,10\n,,\n,,\n500,,\n,,", "width", [50] * 5),
        ("L [mm],b [mm],t [mm]\n400,50,10\n,,\n,,\n500,50,\n600,50,", "width", [50] * 5),
        (
            "L [mm],D [mm],Wall [mm]\n400,20,2\n400,20,2\n400,12,\n400,12,",
            "wall",
            [2, 2, None, None],
        ),
        ("Group,D [mm],Wall [mm]\ntube,20,2\n,,\nbar,12,\n,,", "wall", [2, 2, None, None]),
        ("Shape,D [mm],Wall [mm]\ntube,20,2\n,,\ncircle,12,\n,,", "wall", [2, 2, None, None]),
        ("L [mm],b [mm],E [MPa]\n400,50,9000\n,,\n,,", "E", [9000, None, None]),
    ],
)
def test_a_table_of_peak_loads_has_its_sizes_written_once(tmp_path, content, key, wanted):
    head, *rows = content.split("\n")
    lines = [f"Specimen,{head},Peak load [kN]", *(f"A{n},{r},6.{n}" for n, r in enumerate(rows))]
    (path := tmp_path / "loads.csv").write_text("\n".join(lines) + "\n")
    (table,) = read_lists(path, ImportProfile(), Journal(), tested=True)
    assert [row.cells[table.keys[key]].number for row in table.rows] == wanted
