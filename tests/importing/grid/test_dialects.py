"""Random tables, written in random dialects, come back as they were."""

import random
from dataclasses import dataclass

import numpy as np
import pytest

from labtool.errors import LabtoolError
from labtool.importing.grid import delimited
from labtool.present.notices import message

NAMES = {
    "cp1252": ["Zeit", "Prüfkraft", "Auslenkung", "Dehnung außen", "Dehnung innen"],
    "cp1250": ["Čas", "Zaťaženie", "Priehyb", "Tenzometer 1", "Tenzometer 2"],
    "cp1251": ["Време", "Сила", "Провисване", "Деформация 1", "Деформация 2"],
    "ascii": ["Time", "Axial load", "Lateral deflection", "Strain 1", "Strain 2"],
}
UNITS = ["s", "N", "mm", "um/m", "um/m"]
ROLES = ["time", "load", "deflection", "strain", "strain"]
TITLES = [
    ["Buckling test 4 of 12"],
    ["Length", "1800", "mm"],
    ["Operator:", "A. B."],
    ["Date", "04.03.2024", "10:15"],
    ["# logged at 10 Hz, 2 gauges"],
    ["Sample rate: 10"],
    ["Width", "100", "Depth", "60"],
    [""],
]


@dataclass
class Written:
    data: bytes
    values: np.ndarray  # columns of rows
    units: list
    roles: list


class Dialect:
    def __init__(self, rng):
        self.rng = rng
        self.separator = rng.choice([",", ";", "\t", " ", "|"])
        self.mark = rng.choice("..,")
        grouping = ["", "", "", "'", "\xa0", "," if self.mark == "." else "."]
        self.thousands = rng.choice(grouping)
        self.format = rng.choice([",.2f", ",.4f", ".5e", "+,.2f", ".8g", ".4E"])
        self.quoted = rng.random() < 0.2
        self.joint = self.separator + rng.choice(["", "", "  " if self.separator == " " else " "])
        self.tail = rng.choice(["", "", self.separator])

    def number(self, value):
        text = format(value, self.format)
        marks = {ord(","): self.thousands, ord("."): self.mark}
        return text.translate(marks), float(text.replace(",", ""))

    def line(self, cells):
        quote = (f'"{c}"' if self.quoted or self.separator in c else c for c in cells)
        return self.joint.join(quote) + self.tail


def header_lines(rng, dialect, names, units):
    form = rng.choice(["{} [{}]", "{} ({})", "{}_{}", "{} / {}", "{}", "[{}]", "({})"])
    if form.count("{}") == 2:
        return [dialect.line(map(form.format, names, units))]
    return [dialect.line(names), dialect.line(map(form.format, units))]


def write(seed):
    rng = random.Random(seed)
    dialect, language = Dialect(rng), rng.choice(list(NAMES))
    order = rng.sample([1, *rng.sample([0, 2, 3, 4], rng.randint(1, 4))], k=2)
    order += [index for index in rng.sample(range(5), rng.randint(0, 3)) if index not in order]
    header = header_lines(
        rng, dialect, [NAMES[language][i] for i in order], [UNITS[i] for i in order]
    )
    lines = [*map(dialect.line, rng.sample(TITLES, rng.choice([0, 0, 1, 4]))), *header]
    rows, count, untidy = [], rng.choice([3, 8, 30, 120]), rng.random() < 0.5
    for row in range(count):
        share = (row + 0.37) / count
        exact = [90 * share, 42e3 * share, 9 * share**2, -2400 * share, 700 * share - 300]
        cells, values = map(list, zip(*(dialect.number(exact[i]) for i in order), strict=True))
        if untidy and row < count - 1 and len(order) > 2 and rng.random() < 0.1:
            gaps = [
                "NaN",
                "O/S+",
                "#N/A",
                f"9{dialect.mark}9E+37",
                *[""] * (dialect.separator != " "),
            ]
            column = rng.randrange(len(order))
            cells[column], values[column] = rng.choice(gaps), np.nan
        if untidy and row and rng.random() < 0.1:
            lines += rng.choice([[""], ["# paused, 2 min"], header, [dialect.separator * 3]])
        lines.append(dialect.line(cells))
        rows.append(values)
    end = rng.choice(["\n", "\r\n", "\r"])
    legacy = "latin-1" if language == "ascii" else language
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", legacy, legacy])
    data = (end.join(lines) + rng.choice([end, end, 3 * end, ""])).encode(encoding)
    return Written(data, np.array(rows).T, [UNITS[i] for i in order], [ROLES[i] for i in order])


def check(written, found):
    np.testing.assert_array_equal([channel.values for channel in found.channels], written.values)
    assert [channel.unit for channel in found.channels] == written.units
    assert [channel.role for channel in found.channels] == written.roles
    assert {notice.code for notice in found.notices} <= {"invalid-values"}


@pytest.mark.parametrize("seed", range(200))
def test_a_random_dialect_reads_back_equal(read, seed):
    written = write(seed)
    check(written, read(written.data))


@pytest.mark.parametrize("seed", range(200, 240))
def test_it_does_not_matter_where_the_pieces_end(read, seed, monkeypatch):
    monkeypatch.setattr(delimited, "_FIRST_PIECE", 900)
    monkeypatch.setattr(delimited, "_PIECE", 150)
    written = write(seed)
    check(written, read(written.data))


def damage(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 3, 20])):
        at = rng.randrange(len(data))
        data[at : at + rng.choice([0, 1, 1, 9])] = rng.choices(b'\n\t ,;."-e(:0159x\xb5', k=2)
    return bytes(data)


def outcome(read, data):
    try:
        found = read(data)
    except LabtoolError as error:
        return str(error)
    return [(c.name, c.unit, (c.values + 0.0).tobytes()) for c in found.channels], found.notices


@pytest.mark.parametrize("seed", range(100))
def test_a_damaged_file_reads_the_same_in_bulk_as_row_by_row(read, seed, monkeypatch):
    data = damage(write(seed).data, random.Random(seed))
    in_bulk = outcome(read, data)
    monkeypatch.setattr(delimited, "add_in_bulk", lambda *_: 0)
    assert in_bulk == outcome(read, data)


@pytest.mark.parametrize("cell", ["+-3", "true", "[3]", "3 4"])
def test_a_cell_that_is_no_number_is_none_among_many_plain_rows(read, cell):
    rows = [f"+{row}.5;+{row}.25\n" for row in range(200)]
    rows[150] = f"+150.5;{cell}\n"
    found = read("".join(["Load [kN];Deflection [mm]\n", *rows]))
    assert np.flatnonzero(np.isnan(found.channels[1].values)).tolist() == [150]
    assert [notice.code for notice in found.notices] == ["unreadable-cells"]


@pytest.mark.parametrize(
    "form", ["{:.2f},{:.3f},{:.1f}", "{:.3e}\t{:.3e}\t{:.3e}", '"{}";"{}";"{}"']
)
def test_a_file_cut_at_any_byte_yields_whole_rows_only(read, form):
    rows = [(row / 4, 100 + 12.5 * row, -200.5 - 31 * row) for row in range(16)]
    header = form.replace(":.2f", "").replace(":.3f", "").replace(":.1f", "").replace(":.3e", "")
    lines = [header.format("t [s]", "F [N]", "Strain [ue]"), *(form.format(*row) for row in rows)]
    text = "\n".join(lines)
    for end in range(len(text) - len(lines[-1]), len(text) + 1):
        found = read(text[:end])
        whole = 16 if end == len(text) else 15
        np.testing.assert_array_equal([c.values for c in found.channels], np.array(rows[:whole]).T)


def test_a_long_log_with_clock_times(read):
    stamps = np.datetime64("2024-02-29T23:58:00") + np.arange(4000) * np.timedelta64(50, "ms")
    lines = (f"{stamp},{row / 8},ok\n".replace("T", " ") for row, stamp in enumerate(stamps))
    time, load, _ = read("".join(["Time,Load [N],State\n", *lines])).channels
    np.testing.assert_allclose(time.values, np.arange(4000) * 0.05, atol=1e-6)
    np.testing.assert_array_equal(load.values, np.arange(4000) / 8)


def test_a_few_rows_above_a_spreadsheets_many_empty_ones(read):
    found = read("Load [kN];Deflection [mm]\n0,5;0,1\n4,5;0,6\n" + ";\n" * 300_000)
    assert [c.values.tolist() for c in found.channels] == [[0.5, 4.5], [0.1, 0.6]]


def test_seventeen_digits_survive(read):
    values = np.random.default_rng(0).normal(size=(3000, 2)) * [1e4, 1e-7]
    text = "".join(f"{a!r},{b!r}\n" for a, b in values.tolist())
    found = read(f"Load [N],Deflection [m]\n{text}")
    np.testing.assert_array_equal([c.values for c in found.channels], values.T)


def test_a_column_garbled_by_a_spreadsheet_is_named_and_not_used(read):
    sound = [f"{row / 10:.1f};0,{9000 + 111 * row};{row},5".replace(".", ",") for row in range(9)]
    garbled = ["0,9;10,114;9,5", "1,0;999,972;10,5", "1,1;1,000,292;11,5"]
    found = read("\n".join(["t [s];Deflection [mm];Load [kN]", *sound, *garbled, ""]))
    assert [channel.role for channel in found.channels] == ["time", None, "load"]
    assert np.isnan(found.channels[1].values[9:]).all()
    assert "'Deflection [mm]' is damaged from line 11" in message(found.notices[0])


@pytest.mark.parametrize(
    "marker", ["9.9E+37", "-9.9E+37", "-1000000", "O/S+", "NAN", "-7999", "9999.9", "-32768"]
)
def test_invalid_markers_are_counted(read, marker):
    found = read(f"t [s],Load [kN]\n0,1.5\n1,{marker}\n2,{marker}\n3,2.5\n")
    np.testing.assert_array_equal(found.channels[1].values, [1.5, np.nan, np.nan, 2.5])
    assert "2 of 4" in message(found.notices[0]) and "line 3" in message(found.notices[0])


def test_a_real_reading_that_equals_a_marker_is_kept(read):
    found = read("t [s],Load [N]\n0,-7000\n1,-7999\n2,-9999\n3,-12000\n")
    assert found.channels[1].values.tolist() == [-7000, -7999, -9999, -12000]
