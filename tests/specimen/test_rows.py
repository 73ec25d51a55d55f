"""A list's rows as whole specimens, and the row that a file's name points to."""

import pytest
import xlsxwriter
from pytest import approx

from labtool.errors import LabtoolError
from labtool.notices import Journal
from labtool.present.notices import message
from labtool.specimen.columns import key_called
from labtool.specimen.matching import RowIndex
from labtool.specimen.model import Specimen, load_specimen
from labtool.specimen.rows import SpecimenRow, read_rows
from tests.theory.build import EXAMPLES

HEAD = "Specimen;Length [mm];Width [mm];Depth [mm];Class;Bow [mm]"
ROWS = "A-1;1800;100;60;C24;2,5\nA-2;2400;120;60;C24;3,1\n"
BASE = {
    "ends": "fixed-pinned",
    "length": "2 m",
    "section": {
        "shape": "I",
        "width": "160 mm",
        "depth": "120 mm",
        "flange": "25 mm",
        "web": "9 mm",
    },
    "material": {"class": "GL24h", "E": "12000 MPa"},
    "web_material": {"class": "plywood", "E": "4000 MPa"},
}


def flat(table, above=()):
    for key, value in enumerate(table, 1) if isinstance(table, list) else table.items():
        if isinstance(value, dict) or (isinstance(value, list) and isinstance(value[0], dict)):
            yield from flat(value, (*above, key))
        else:
            cell = "; ".join(value) if isinstance(value, list) else value
            yield ".".join(map(str, (*above, key))), cell


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_example_can_be_written_as_a_row(read_list, path):
    specimen = load_specimen(path)
    cells = dict(flat(specimen.to_mapping()))
    (row,) = read_list("\t".join(cells) + "\n" + "\t".join(map(str, cells.values())) + "\n")
    assert row.checked().to_mapping() == specimen.to_mapping()


def test_headings_spell_out_the_keys_of_tables():
    assert key_called("Web E").place == ("web_material", "E")
    assert key_called("Segment 2 to depth").place == ("segments", 1, "to", "depth")


def test_units_in_headings_and_cells(read_list):
    head = "Vzorka,Length [m],Width [in],Depth,Class,Temperature [°F],MC [%],Layers\n"
    (row,) = read_list(head + "007,1.8,4,6 cm,c24,68,12.5,\n")
    found = row.checked()
    assert (found.id, found.length, found.section.shape) == ("007", 1800, "rectangle")
    assert (found.section.width, found.section.depth) == approx((101.6, 60))
    assert (found.temperature, found.moisture) == approx((20, 12.5))


def test_a_lay_up_takes_the_unit_of_its_heading(read_list):
    (row,) = read_list(
        "Specimen,Length [mm],Width [mm],Layers [mm],Class\nX,2950,300,30-40-30,C24\n"
    )
    assert row.checked().column().P_e_G == approx(254_429, rel=1e-4)


@pytest.mark.parametrize("order", [1, -1])
def test_layers_in_short_and_in_full_stop_their_row(read_list, order):
    heads, cells = ["Layers [mm]", "Layers 1 thickness [mm]"][::order], ["30-40-30", "30"][::order]
    (row,) = read_list(
        f"Specimen;Length [mm];Width [mm];Class;{';'.join(heads)}\nX;2950;300;C24;{';'.join(cells)}"
    )
    assert "'Layers [mm]': 'layers' is given twice" in row.fault


def test_the_labs_own_columns_are_kept_as_they_are(read_list):
    head = f"{HEAD};Plank;Knot diameter [mm];Lot code;Peak load [kN];Proof load [kN];Test\n"
    rows = "A-1;1800;100;60;C24;2,5;P2;12,5;007;41;9;first\n"
    rows += "A-2;1800;100;60;C24;3;=1+1;;12;42;9;second\n"
    first, second = (row.checked() for row in read_list(head + rows))
    assert first.own == {
        "Plank": "P2", "Knot diameter [mm]": 12.5, "Lot code": "007", "Peak load [kN]": 41,
        "Proof load [kN]": 9, "Test": "first",
    }  # fmt: skip
    assert second.own["Plank"] == "=1+1" and "Knot diameter [mm]" not in second.own
    assert Specimen.from_mapping(first.to_mapping(), "saved") == first


def test_a_specimen_file_fills_in_only_what_suits_the_row(read_list):
    head = "Specimen,Shape,Width [mm],Class,Ends\n"
    webbed, solid = (
        r.checked() for r in read_list(head + "I1,,200,,\nR1,rectangle,100,C24,clamped\n", BASE)
    )
    assert (webbed.section.width, webbed.section.flange, webbed.material.E) == (200, 25, 12000)
    assert (webbed.ends, webbed.length, webbed.web_material.E) == ("fixed-pinned", 2000, 4000)
    assert solid.section.sizes() == {"width": 100, "depth": 120}
    assert (solid.material.value("E"), solid.web_material, solid.ends) == (11000, None, "clamped")


def test_ids_and_one_more_column_make_a_list(read_list):
    assert [row.checked().own for row in read_list("Specimen,Plank\nA,P1\nB,P2\n", BASE)] == [
        {"Plank": "P1"},
        {"Plank": "P2"},
    ]


def test_sizes_are_not_filled_down_into_another_shape(read_list):
    head = "Specimen,Shape,Length [mm],Width [mm],Depth [mm],Flange [mm],Web [mm],Class\n"
    rows = ["I,I,3000,160,120,25,9,C24", *(f"R{n},rectangle,1800,100,60,,,C24" for n in range(3))]
    assert [row.checked().section.flange for row in read_list(head + "\n".join(rows))] == [25] + [
        None
    ] * 3
    assert not read_list.journal.warnings


@pytest.mark.parametrize(
    ("cells", "column", "cause"),
    [
        ("B;1800;1OO;60;C24;2", "Width [mm]", "'1OO' cannot be read as a number"),
        ("B;1800;100;-60;C24;2", "Depth [mm]", "greater than zero"),
        ("B;1800;100;60;C42;2", "Class", "unknown class 'C42'"),
        ("B;1800;100;60;C24;900", "Bow [mm]", "over a tenth"),
        ("B;;100;60;C24;2", "Length [mm]", "is missing"),
        ("B;1800;100;;C24;2", "Depth [mm]", ""),
        ("B;1800;100 kg;60;C24;2", "Width [mm]", "kg"),
        ("B;1800;100;60;C24;1.600", "Bow [mm]", "decimals or thousands"),
        (";1800;100;60;C24;2", "Specimen", "is empty"),
    ],
)
def test_a_bad_cell_names_its_row_and_column_and_stops_no_other(read_list, cells, column, cause):
    *good, bad, last = read_list(f"{HEAD}\n{ROWS}{cells}\nC;1800;100;60;C24;2\n")
    assert all(row.specimen for row in (*good, last))
    assert bad.specimen is None
    assert "list.csv, line 4" in bad.fault and repr(column) in bad.fault and cause in bad.fault


def test_a_row_with_a_cell_too_many_stops_no_other(read_list):
    *good, bad = read_list(f"{HEAD}\n{ROWS}B;1800;100;60;C24;2;5\n")
    assert all(row.specimen for row in good) and "line 4 (B), has more cells" in bad.fault


def test_two_columns_for_one_key_are_refused(read_list):
    with pytest.raises(LabtoolError, match=r"'Bow \[mm\]' and 'Initial bow \[mm\]'"):
        read_list(f"{HEAD};Initial bow [mm]\nA;1800;100;60;C24;2;3\n")


def test_a_listed_area_is_held_against_the_sizes(read_list):
    first, _ = read_list(f"{HEAD};Area [cm2]\nA;1800;100;60;C24;2;60\nB;1800;100;60;C24;2;31\n")
    assert first.checked().section.shape == "rectangle"
    (notice,) = read_list.journal.warnings
    assert (notice.code, notice.values["names"]) == ("area-differs", ["B"])


def test_a_workbook_with_numbers_for_ids(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "list.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(2, 1, [*HEAD.split(";"), "Braced", "Moisture"])
        sheet.write_row(3, 1, [1, 1800, 100, 60, "C24", 2.5, True])
        sheet.write_number(3, 8, 0.125, book.add_format({"num_format": "0.0%"}))
    (row,) = read_rows(tmp_path / "list.xlsx", {}, Journal())
    found = row.checked()
    assert (found.id, found.bow, found.braced, found.moisture) == ("1", 2.5, True, 12.5)


def index_of(*ids):
    return RowIndex([SpecimenRow(name, f"line {n}", None) for n, name in enumerate(ids, 2)])


@pytest.mark.parametrize(
    ("stem", "found"),
    [
        ("S-1", "S-1"), ("s-1_2026-03-14", "S-1"), ("s-10_2026-03-01", "S-10"),
        ("2026-03-10 S1", "S-1"), ("s_01 14.3.2026", "S-1"), ("S-1_20260310_141500", "S-1"),
        ("S-1-10-03-2026", "S-1"), ("test S-1 run 2", "S-1"), ("S-2-1_260314", "S-2-1"),
        ("S-2_2026-03-01", "S-2"), ("ľub 3", "Ľub-3"), ("3_2026-03-10", "3"),
        ("2026-03-03", None), ("S-100", None), ("S-11_2026-03-01", None), ("S-1b", None),
        ("S-1_14Mar2026", "S-1"), ("S-2_1-3-2026", "S-2"), ("S-1_2026_3_4", "S-1"),
        ("S-10 March 3, 2026", "S-10"), ("S-1 mar 2026", "S-1"), ("S-11_3-Mar-26", None),
        ("AS-1", None), ("S-1-2", None), ("S-3", None),
        ("S-1 (2)", "S-1"), ("S-1(3)", "S-1"), ("S-10_2026-03-01 (1)", "S-10"), ("S (10)", "S-10"),
        ("S-2 (2)", "S-2"), ("S-2-1 (1)", "S-2-1"), ("S-1 - Copy (2)", "S-1"), ("3 (3)", "3"),
        ("S-11 (1)", None), ("S-11 (3)", None), ("S-1b (1)", None),
    ],
)  # fmt: skip
def test_a_file_finds_its_own_row_or_none(stem, found):
    row = index_of("S-1", "S-10", "S-2", "S-2-1", "Ľub-3", "3").of_file(stem)
    assert (row and row.id) == found


def test_a_number_in_brackets_may_be_part_of_an_id():
    assert index_of("S-3", "S-3 (1)").of_file("s-3 (1)").id == "S-3 (1)"
    assert index_of("S-3-1", "S-3-2").of_file("S-3 (2)").id == "S-3-2"


def test_ids_without_letters_or_digits_are_not_alike():
    assert index_of("?", "S-1").of_file("2026-03-03") is None


@pytest.mark.parametrize(
    ("ids", "stem"),
    [
        (("S-1", "s-1"), "S-1"), (("S-1", "S-2"), "S-1_S-2"), (("S-1", "S 01"), "s1"),
        (("S-3", "S-3-1"), "S-3 (1)"), (("S-3", "S-3-1"), "test S-3 (1)"),
    ],
)  # fmt: skip
def test_an_ambiguous_name_is_refused_with_both_rows(ids, stem):
    with pytest.raises(LabtoolError, match=rf"{ids[0]} \(line 2\) or {ids[1]} \(line 3\)"):
        index_of(*ids).of_file(stem)


def test_tabs_keep_empty_cells_apart_where_names_hold_numbers(read_list):
    head = "Specimen,Group,Shape,Length [mm],Width [mm],Depth [mm],Flange [mm],Web [mm],Class\n"
    rows = (
        "A,solid 1400,rectangle,1400,120,60,,,C24\n" * 3 + "B,webbed 3200,I,3200,160,120,25,9,C24\n"
    )
    found = [row.checked() for row in read_list((head + rows).replace(",", "\t"))]
    assert [(each.group, each.section.flange) for each in found[2:]] == [
        ("solid 1400", None),
        ("webbed 3200", 25),
    ]


WEBBED = "A;{};3200;160;120;25;9;C24;11400;732;35;plywood;4000;5,5;12,7\n"


@pytest.mark.parametrize(
    ("head", "shape"),
    [
        ("Probe;Form;Länge [mm];Breite [mm];Höhe [mm];Gurt [mm];Steg [mm];Festigkeitsklasse;"
         "E-Modul [N/mm²];Schubmodul [N/mm²];Druckfestigkeit [N/mm²];Stegmaterial;E Steg [N/mm²];"
         "Vorkrümmung [mm];Holzfeuchte [%]", "I-Profil"),
        ("ID;Section;L (mm);b (mm);h (mm);tf (mm);tw (mm);Grade;E0,mean (MPa);G0 (MPa);fc,0 (MPa);"
         "Web grade;Ew (MPa);Initial imperfection (mm);u (%)", "I-joist"),
        ("No.;Cross-section;Length_mm;Width_mm;Depth_mm;Flange_mm;Web_mm;Class;E dyn [MPa];"
         "Shear modulus G [MPa];f_c_MPa;Web material;Web elastic modulus [MPa];Measured bow [mm];"
         "Moisture_pct", "I section"),
    ],
)  # fmt: skip
def test_a_labs_own_headings_reach_theory(read_list, head, shape):
    (row,) = read_list(f"{head}\n{WEBBED.format(shape)}")
    found = row.checked()
    assert (found.section.shape, found.section.flange, found.section.web) == ("I", 25, 9)
    assert [found.material.value(key) for key in ("E", "G", "f_c")] == [11400, 732, 35]
    assert (found.web_material.class_, found.web_material.value("E")) == ("plywood", 4000)
    assert (found.bow, found.moisture, found.own) == (5.5, 12.7, {})
    assert not read_list.journal.warnings
    assert "web_material" not in message(read_list.journal.steps[0])


@pytest.mark.parametrize(
    ("heading", "warned"),
    [
        ("E edgewise [MPa]", True), ("Eccentricity [mm]", True), ("Buckling length [mm]", True),
        ("G torsion [MPa]", True), ("Modulus of rupture [MPa]", False), ("Knot [mm]", False),
        ("Bow of the plank [mm]", False),
    ],
)  # fmt: skip
def test_a_column_that_theory_passes_over_is_warned_of(read_list, heading, warned):
    (row,) = read_list(f"{HEAD};{heading}\nA-1;1800;100;60;C24;2,5;900\n")
    assert row.checked().own == {heading: 900}
    assert [notice.code for notice in read_list.journal.warnings] == ["unused-columns"] * warned


@pytest.mark.parametrize(
    ("headings", "cells", "ends", "warned"),
    [
        ("Support block", "pine", None, True),
        ("Restraint bolts", "4", None, True),
        ("Support block;Support type", "B2;fixed-free", "fixed-free", False),
        ("Support in the frame", "fixed-free", "fixed-free", False),
        ("Boundary conditions", "fixed-free", "fixed-free", False),
    ],
)
def test_a_part_of_the_supports_is_not_taken_for_the_ends(read_list, headings, cells, ends, warned):
    (row,) = read_list(f"{HEAD};{headings}\nA-1;1800;100;60;C24;2;{cells}\n")
    assert row.checked().to_mapping().get("ends") == ends
    assert [notice.code for notice in read_list.journal.warnings] == ["unused-columns"] * warned


@pytest.mark.parametrize("heading", ["Support", "Type of end support", "Art der Lagerung"])
def test_unknown_ends_under_a_plain_heading_are_still_refused(read_list, heading):
    (row,) = read_list(f"{HEAD};{heading}\nA-1;1800;100;60;C24;2;as usual\n")
    assert "as usual" in row.fault


def test_a_zero_stands_for_what_a_shape_does_not_have(read_list):
    head = f"{HEAD};Shape;Flange [mm];Web [mm];Web E [MPa]\n"
    solid, webbed = read_list(
        head + "A;1800;100;60;C24;2;Rectangular;0;0;0\nB;1800;100;60;C24;2;I;0;9;\n"
    )
    assert solid.checked().section.sizes() == {"width": 100, "depth": 60}
    assert "column 'Flange [mm]'" in webbed.fault


def test_a_mean_and_a_table_of_weighings_are_no_specimens(read_list):
    rows = read_list(f"{HEAD}\n{ROWS};Mean;110;60;;2,8\n\nSpecimen;Mass [g]\na-1;4500\nA-2;6100\n")
    assert [row.checked().id for row in rows] == ["A-1", "A-2"]
    assert [notice.code for notice in read_list.journal.warnings] == ["several-tables"]


@pytest.mark.parametrize(
    "content",
    [HEAD.replace(" [mm]", "") + "\n" + ROWS, HEAD + "\n" + ROWS.replace("C24", ""),
     f"{HEAD};E [MPa]\nA;1800;100;60;C24;2;110000\n"],
)  # fmt: skip
def test_a_rows_fault_holds_no_syntax_of_a_specimen_file(read_list, content):
    fault = read_list(content)[0].fault
    assert "line 2" in fault and '"' not in fault and "quotes" not in fault
