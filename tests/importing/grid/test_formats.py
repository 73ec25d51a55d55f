"""Workbooks and binary formats, written here by other libraries or from their layouts."""

import datetime
import io
import random
import struct
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from labtool.errors import LabtoolError
from labtool.present.notices import message

LOADS, DEFLECTIONS = [0.0, 1.25, 2.5], [0.0, 0.5, 1.75]
READINGS = [["Load [kN]", "Deflection [mm]"], *zip(LOADS, DEFLECTIONS, strict=True)]
SETTINGS = [[f"Setting {number}", number, "mm"] for number in range(8)]


def used(found):
    return {c.role: c.in_internal_units().tolist() for c in found.channels if c.role}


RIGHT = {"load": [0, 1250, 2500], "deflection": DEFLECTIONS}


def xlsx(**sheets):
    file = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
    with xlsxwriter.Workbook(file, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
        book.add_chartsheet().set_chart(chart := book.add_chart({"type": "line"}))
        chart.add_series({"values": [name, 1, 0, 2, 0]})
    return file.getvalue()


def ods(rows, extra=""):
    def cell(value):
        if isinstance(value, str):
            kind = 'office:value-type="string"'
        else:
            kind = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><office:body><office:spreadsheet><table:table table:name="A">'
            f"{body}{extra}</table:table></office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return file.getvalue()


def repeated(rows, columns, attributes=""):
    return (
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell {attributes} '
        f'table:number-columns-repeated="{columns}"/></table:table-row>'
    )


def mat(variables, **options):
    file = io.BytesIO()
    savemat(file, variables, **options)
    return file.getvalue()


def tdms(groups=("Test", "Test"), segments=1):
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        for _ in range(segments):
            channels = zip(groups, ("Load", "Deflection"), (LOADS, DEFLECTIONS), strict=True)
            writer.write_segment(
                [
                    ChannelObject(group, name, np.array(values), {"unit_string": unit, **timing})
                    for (group, name, values), unit, timing in zip(
                        channels, ("kN", "mm"), ({"wf_increment": 0.5}, {}), strict=True
                    )
                ]
            )
    return file.getvalue()


def catman(storage):
    def counted(text):
        return struct.pack("<h", len(text)) + text.encode("cp1252")

    head = counted("comment") + counted("") * 32 + struct.pack("<hi2ii", 2, 3, 0, 0, 0)
    data = b""
    for name, unit, values in (("Prüfkraft", "kN", LOADS), ("Auslenkung", "mm", DEFLECTIONS)):
        head += struct.pack("<hi", 0, 3) + counted(name) + counted(unit) + counted("")
        head += struct.pack("<hhdi140xB7x3xh", 0, 8, 0, 148, storage, 0) + counted("") + bytes(4)
        if storage == 2:  # steps of 0.25 from -1
            steps = (np.array(values) + 1) * 4
            data += struct.pack("<2d", -1, -1 + 32767 / 4) + steps.astype("<u2").tobytes()
        else:
            data += np.array(values, "<f4" if storage else "<f8").tobytes()
    return struct.pack("<hi", 5012, 6 + len(head)) + head + data


MATRIX = np.array([LOADS, DEFLECTIONS]).T
FILES = {
    "xlsx": lambda: xlsx(Settings=SETTINGS, Empty=[], Data=[["Strut 4"], [], *READINGS]),
    "xlsx of text": lambda: xlsx(A=[[str(c).replace(".", ",") for c in r] for r in READINGS]),
    "xlsx of whole lines": lambda: xlsx(A=[[";".join(map(str, row))] for row in READINGS]),
    "xls": (Path(__file__).parents[1] / "data/two-sheets.xls").read_bytes,
    "ods": lambda: ods(READINGS, repeated(1_048_000, 16_384)),
    "mat of vectors": lambda: mat({"load_kN": LOADS, "deflection_mm": DEFLECTIONS, "L": 500}),
    "mat of a struct": lambda: mat(
        {"test": {"F_kN": LOADS, "w_mm": DEFLECTIONS}}, do_compression=True
    ),
    "mat of a labelled matrix": lambda: mat(
        {"data": MATRIX.T, "names": np.array(["Load", "Deflection"], object), "units": ["kN", "mm"]}
    ),
    "catman 8 bytes": lambda: catman(0),
    "catman 4 bytes": lambda: catman(1),
    "catman 2 bytes": lambda: catman(2),
}


@pytest.mark.parametrize("kind", FILES)
def test_a_format_is_known_by_its_content(read, kind):
    found = read(FILES[kind](), "readings.dat")
    assert used(found) == RIGHT
    assert not found.notices


@pytest.mark.parametrize("groups", [("Test", "Test"), ("A", "B")])
def test_tdms(read, groups):
    assert used(read(tdms(groups))) == {**RIGHT, "time": [0, 0.5, 1]}


def test_a_tdms_file_that_is_cut_short_yields_its_whole_rows(read):
    found = read(tdms(segments=2)[:-12])
    assert used(found)["deflection"] == [*DEFLECTIONS, 0]
    assert [notice.code for notice in found.notices] == ["cut-line"]


@pytest.mark.parametrize("version", ["4", "5"])
def test_a_bare_matrix_needs_flags(read, version):
    data = mat({"data": MATRIX}, format=version)
    assert [notice.code for notice in read(data, "a.mat").notices] == ["no-header"]
    assert used(read(data, "a.mat", load=1, deflection=2, unit={"1": "kN", "2": "mm"})) == RIGHT


def test_a_long_sheet_with_gaps_remarks_and_clock_times(read):
    start = datetime.datetime(2024, 3, 1, 23, 59, 50)
    rows = [[row * 1.5, "" if 20 <= row < 30 else row / 8] for row in range(60)]
    rows[40].append("crack")
    found = read(xlsx(A=[[*READINGS[0], "Note"], *rows, [], ["Max", 88.5]]))
    np.testing.assert_array_equal(found.channels[0].values, np.arange(60) * 1.5)
    assert np.flatnonzero(np.isnan(found.channels[1].values)).tolist() == list(range(20, 30))
    timed = [[start + datetime.timedelta(seconds=5 * row), row] for row in range(4)]
    assert used(read(xlsx(A=[["Time", "Load [N]"], *timed])))["time"] == [0, 5, 10, 15]


def strains_in_xlsx(heading, number_format, step):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.add_worksheet("Notes")
        sheet, style = book.add_worksheet("Data"), book.add_format({"num_format": number_format})
        sheet.write_row("B3", ["Load (kN)", heading])
        sheet.write_column("B4", range(12))
        sheet.write_column("C4", [step * row for row in range(12)], style)
    return file.getvalue()


@pytest.mark.parametrize(
    ("heading", "number_format", "stored"),
    [
        ("Strain (%)", 10, 0.0005),
        ("Strain (%)", "0.000 %", 0.0005),
        ("Strain", "0.000%", 0.0005),
        ("Strain (mm/mm)", "0.000%", 0.0005),
        ("Strain (%)", '0.00"%"', 0.05),
        ("Strain (%)", r"0.00\%", 0.05),
        ("Strain (%)", "0.00", 0.05),
    ],
)
def test_cells_shown_as_percentages(read, heading, number_format, stored):
    found = read(strains_in_xlsx(heading, number_format, stored))
    assert used(found)["strain"] == pytest.approx([0.0005 * row for row in range(12)])
    assert used(found)["load"][-1] == 11_000
    assert not found.notices


@pytest.mark.parametrize("heading", ["Strain (%)", "Strain (mm/mm)"])
def test_percentages_in_a_table_along_rows(read, heading):
    file, strains = io.BytesIO(), [0.0005 * step for step in range(12)]
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Load (kN)", *range(12)])
        sheet.write_row("A2", [heading, *strains], book.add_format({"num_format": "0.000%"}))
    assert used(read(file.getvalue()))["strain"] == pytest.approx(strains)


def test_repeated_percentages_in_ods(read):
    cells = repeated(2, 2, 'office:value-type="percentage" office:value="0.0005"')
    found = read(ods([["Strain 1 (%)", "Strain 2 (%)"], [0, 0.02]], cells))
    assert [c.values.tolist() for c in found.channels] == [[0, 0.05, 0.05], [0.02, 0.05, 0.05]]


def test_percentages_in_xls_get_a_warning(read):
    data = (Path(__file__).parents[1] / "data/percent-cells.xls").read_bytes()
    [notice] = read(data).notices
    assert notice.code == "percent-format" and '--scale "Strain (%)=100"' in message(notice)
    assert not read(data.replace(b"0.000%", b"0.0000")).notices


def test_several_sheets_of_readings(read):
    data = xlsx(First=READINGS, Second=[*READINGS, [3, 4]])
    [notice] = read(data).notices
    assert "'Second', 4 rows) is read" in message(notice) and "--table" in message(notice)
    assert used(read(data, table="first")) == used(read(data, table=1)) == RIGHT
    with pytest.raises(LabtoolError, match=r"no table 'Third'.*'First'.*'Second'"):
        read(data, table="Third")


@pytest.mark.parametrize("kind", [*FILES, "tdms"])
def test_a_file_that_is_cut_anywhere_is_refused_or_read_right(read, kind, capfd):
    data = FILES.get(kind, tdms)()
    for end in random.Random(0).sample(range(1, len(data)), 25):
        try:
            found = used(read(data[:end]))
        except LabtoolError:
            continue
        assert all(found[role] == RIGHT[role][: len(found[role])] for role in RIGHT & found.keys())
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("place", "byte"), [(184, 0x52), (184, 14), (145, 8)])
def test_damage_that_would_crash_scipy(read, place, byte):
    data = bytearray(FILES["mat of vectors"]())
    data[place] = byte
    with pytest.raises(LabtoolError, match="MATLAB file"):
        read(bytes(data))


def test_a_sheet_with_one_far_cell_is_refused_before_it_is_laid_out(read):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 1_500, 1)
    number = 'office:value-type="float" office:value="1"'
    for data in (file.getvalue(), ods(READINGS, repeated(1_000_000, 1_500, number))):
        with pytest.raises(LabtoolError, match="over the limit of 20,000,000 cells in a sheet"):
            read(data)
