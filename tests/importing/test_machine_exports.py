"""Made-up readings in the layouts, encodings and binary forms that real machines write."""

import io
import struct

import numpy as np
import pytest
import xlsxwriter
from nptdms import ChannelObject, TdmsWriter

import labtool

LOADS = [0.0, 412.5, 1250.25, 2087.75]
NAN = float("nan")


def lines(*rows, separator="\t"):
    """Return the rows as a Windows program writes them. A row is one text or a list of cells."""
    joined = (row if isinstance(row, str) else separator.join(map(str, row)) for row in rows)
    return "".join(f"{row}\r\n" for row in joined)


def commas(*numbers):
    return [str(number).replace(".", ",") for number in numbers]


def mts_german():
    """A set point beside the load, channels named by numbers, then a block of other columns."""
    block = "Datenerfassung\t\t\t\tZeit:\t12,5\ts\t05.01.2026 10:00:12"
    return lines(
        "MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A",
        "",
        ["Länge :", "240,5"],
        "",
        block,
        ["Laufzeit", "Achse Kraft Sollwert", "Achse Kraft", "Achse Weg", "7731", "52 B"],
        ["s", "N", "N", "mm", "mm", "mm"],
        *(commas(n / 2, -700 * n, -load, -n / 8, n / 50, n / 40) for n, load in enumerate(LOADS)),
        "",
        block,
        ["Achse Kraft", "7731"],
        ["N", "mm"],
        commas(-9000.5, 0.75),
    ).encode("cp1252")


def mts_blocks():
    """Each buffer repeats the names and units, and there is no time column."""
    rows = ["MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A"]
    for first in (0, 2):
        rows += ["", f"Data Acquisition\t\t\tTime:\t{first + 1.5}\tSec\t1/5/2026 10:00:0{first} AM"]
        rows += [["Frame Displacement", "Frame Force"], ["in", "lbf"]]
        rows += [[n / 100, LOADS[n]] for n in (first, first + 1)]
    return lines(*rows).encode()


def zwick_french():
    return lines(
        '"Largeur éprouvette",21.5,"mm"',
        '"Date/heure",46027.4,""',
        '"Opérateur",""',
        '"Temps","Traverse absolue","Force standard","Course standard"',
        '"s","mm","N","mm"',
        *([n / 4, -512.5, load, f"{n + 1}e-005"] for n, load in enumerate(LOADS)),
        separator=",",
    ).encode("cp1252")


def zwick_workbook():
    """The results come first. The readings stand under the specimen, the names and the units."""
    sheets = {
        "Results": [["", "Fmax", "Width"], ["", "N", "mm"], ["Specimen 4", 9999.5, 21.5]],
        "Specimen 4": [
            ["Specimen 4"] * 3,
            ["Test time", "Standard force", "Standard travel"],
            ["s", "N", "mm"],
            *([n / 4, load, n / 10] for n, load in enumerate(LOADS)),
        ],
    }
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, cells in enumerate(rows):
                sheet.write_row(number, 0, cells)
    return file.getvalue()


def bluehill_thousands():
    return lines(
        'Modulus (Automatic),"11,480.25000",MPa',
        "Specimen label",
        "",
        "Time,Extension,Load",
        "(s),(mm),(N)",
        *(f'"{n / 5:.5f}","{n / 50:.5f}","{load:,.5f}"' for n, load in enumerate(LOADS)),
    ).encode()


def labview(*rows):
    return lines("LabVIEW Measurement\t", "Separator\tTab", "***End_of_Header***\t", "\t", *rows)


def labview_newtons():
    """Only its unit tells that a channel is the load, and the time is in the header alone."""
    return labview(
        ["Y_Unit_Label", "Newtons", "m/s^2", ""],
        ["X_Dimension", "Time", "Time", ""],
        ["X0", "0,0E+0", "0,0E+0", ""],
        ["Delta_X", "2,5E-1", "2,5E-1", ""],
        "***End_of_Header***\t\t\t",
        ["X_Value", "Hammer", "Answer", "Comment"],
        *(["", *commas(load, 0.5)] for load in LOADS),
    ).encode()


def japanese_logger(loads=LOADS):
    """The unit follows the name after a space, and the clock is written with slashes."""
    return lines(
        "柱-7",
        "名前,測定日時 ,荷重 N,変位 mm,表-縦 μ",
        *(
            [n + 1, f"2026/01/05 10:{n // 60:02}:{n % 60:02}", load, n / 10, -3.5 * n]
            for n, load in enumerate(loads)
        ),
        separator=",",
    ).encode("cp932")


def catman_binary(second=(0.0, 0.5, 1.25, 2.0)):
    def counted(text):
        return struct.pack("<h", len(text)) + text.encode("cp1252")

    head = counted("") * 33 + struct.pack("<hi2ii", 2, 4, 0, 0, 0)
    for name, unit in (("Kraft", "N"), ("Weg", "mm")):
        head += struct.pack("<hi", 0, 4) + counted(name) + counted(unit) + counted("")
        head += struct.pack("<hhdi148x3xh", 0, 8, 0, 148, 0) + counted("") + bytes(4)
    return struct.pack("<hi", 5012, len(head) + 6) + head + struct.pack("<8d", *LOADS, *second)


def scaled_tdms():
    """The file holds the converter's counts, and the scale that makes newtons of them."""
    scale = {
        "NI_Number_Of_Scales": 1,
        "NI_Scale[0]_Scale_Type": "Linear",
        "NI_Scale[0]_Linear_Slope": 0.25,
        "NI_Scale[0]_Linear_Y_Intercept": -10.0,
    }
    counts = (4 * (np.array(LOADS) + 10)).astype(np.int16)
    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        properties = {"unit_string": "N", "wf_increment": 0.5, **scale}
        writer.write_segment([ChannelObject("Rig", "Load", counts, properties)])
    return file.getvalue()


# Each export, with its load's name, unit and sign.
EXPORTS = [
    (mts_german, "Achse Kraft", "N", -1),
    (mts_blocks, "Frame Force", "lbf", 1),
    (zwick_french, "Force standard", "N", 1),
    (zwick_workbook, "Standard force", "N", 1),
    (bluehill_thousands, "Load", "N", 1),
    (labview_newtons, "Hammer", "N", 1),
    (japanese_logger, "荷重 N", "N", 1),
    (catman_binary, "Kraft", "N", 1),
    (scaled_tdms, "Load", "N", 1),
]
each_export = pytest.mark.parametrize(
    ("export", "name", "unit", "sign"), EXPORTS, ids=[row[0].__name__ for row in EXPORTS]
)


@pytest.fixture
def saved(tmp_path):
    def save(data):
        path = tmp_path / "export.dat"
        path.write_bytes(data)
        return path

    return save


def codes(table):
    return [warning["code"] for warning in table.attrs["warnings"]]


def with_role(table, role):
    return [name for name, given in table.attrs["roles"].items() if given == role]


@each_export
def test_the_load_is_found_and_no_travel_is_taken_for_a_deflection(saved, export, name, unit, sign):
    table = labtool.read(saved(export()))
    assert with_role(table, "load") == [name]
    assert table.attrs["units"][name].replace("Newtons", "N") == unit
    assert (sign * table[name]).tolist() == LOADS
    assert with_role(table, "deflection") == []


@each_export
def test_a_series_takes_an_export_for_one_test(cli, saved, export, name, unit, sign):
    [specimen] = cli("series", saved(export()), "--json").json["specimens"]
    newtons = {"N": 1, "lbf": 4.4482216}[unit]
    assert specimen["peak_load_N"] == pytest.approx(LOADS[-1] * newtons)


def test_a_load_named_after_its_specimen_is_no_column_of_ids(cli, saved):
    path = saved(lines("Time [s],Specimen load", *enumerate(LOADS), separator=",").encode())
    found = cli("series", path, "--unit", "Specimen load=N", "--json").json
    assert [specimen["peak_load_N"] for specimen in found["specimens"]] == [LOADS[-1]]


def test_a_torque_is_no_load(saved):
    text = lines(
        "Test Run: Test Run 12",
        "Date: 1/5/2026 10:00:00 AM",
        "",
        ["Time ", "Twist Angle ", "Twist Torque ", "Axial Extensometer "],
        ["sec", "°", "in·lbf", "in"],
        *([n / 8, n / 2, load, f"{n + 1}.5E-07"] for n, load in enumerate(LOADS)),
    )
    table = labtool.read(saved(text.encode("utf-8-sig")))
    assert with_role(table, "load") == with_role(table, "deflection") == []
    assert table.iloc[-1].tolist() == [0.375, 1.5, LOADS[-1], 4.5e-7]


def test_labview_with_a_time_column_for_each_channel(saved):
    text = labview(
        ["Samples", 8000, "", 8000, ""],
        ["Y_Unit_Label", "Volts", "", "g", ""],
        ["X_Dimension", "Time", "", "Time", ""],
        ["X0", "0.0E+0", "", "0.0E+0", ""],
        ["Delta_X", "1.25E-4", "", "1.25E-4", ""],
        "***End_of_Header***\t\t\t\t",
        ["X_Value", "Supply", "X_Value", "Shaking", "Comment"],
        *([f"{n * 1.25e-4:E}", 5 + n / 4, f"{n * 1.25e-4:E}", -n / 2] for n in range(3)),
    )
    table = labtool.read(saved(text.encode()))
    assert len(table) == 3
    assert table.iloc[-1, :4].tolist() == [2.5e-4, 5.5, 2.5e-4, -1]
    assert with_role(table, "load") == []


def test_benchlink_in_utf_16_with_alarms_and_an_overload(saved):
    text = lines(
        "Name:,Trial",
        "Total Channels:,2",
        "Channel,Name,Function,Range,Gain,Offset",
        "101,,Temp (Type K),None,1,0",
        "102,,DC Voltage,Auto,1,0",
        "Scan  Control:,Start Action:,Immediately,Stop Action:,User Terminated",
        "Scan,Time,101 (C),Alarm 101,102 (VDC),Alarm 102",
        "1,15/01/2026 10:00:00:250,21.5,0,-9.9E+37,0",
        "2,15/01/2026 10:00:05:125,21.75,0,0.125,0",
        "3,15/01/2026 10:00:10:500,22.25,0,0.375,0",
    )
    table = labtool.read(saved(text.encode("utf-16")))
    assert table["Time"].tolist() == [0, 4.875, 10.25]
    assert table["101 (C)"].tolist() == [21.5, 21.75, 22.25]
    np.testing.assert_array_equal(table["102 (VDC)"], [NAN, 0.125, 0.375])


def test_the_invalid_marker_in_a_binary_file(saved):
    table = labtool.read(saved(catman_binary(second=(0.0, -1e6, 1.25, 2.0))))
    np.testing.assert_array_equal(table["Weg"], [0, NAN, 1.25, 2])
    assert "invalid-values" in codes(table)


def test_a_long_log_whose_clock_is_not_in_iso_form(saved):
    table = labtool.read(saved(japanese_logger(loads=[2.5 * n for n in range(3000)])))
    [time] = with_role(table, "time")
    assert table[time].tolist() == list(range(3000))


@pytest.mark.parametrize("first_cell", ["Mean", "# checked"])
def test_a_summary_or_comment_under_a_long_logs_column_of_words(saved, first_cell):
    rows = [["rising", n / 4, 2.5 * n] for n in range(3000)]
    text = lines(["Stage", "Time [s]", "Load [N]"], *rows, [first_cell, 374.875, 3748.75])
    assert labtool.read(saved(text.encode()))["Load [N]"].tolist() == [row[2] for row in rows]
