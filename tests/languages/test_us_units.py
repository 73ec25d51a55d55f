"""US units: the conversions, the load steps, and the tables that are filled in and read back."""

import csv
import datetime
import re
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from labtool.config.sensors import Lvdt
from labtool.config.toml_file import toml_text
from labtool.present.calibration import sensor_text
from labtool.present.language import METRIC, US, Locale, using
from labtool.present.numbers import given, measured, temperature
from labtool.present.words import worded
from labtool.recording.events import Event
from labtool.recording.messages import Logged, Stored
from labtool.units import Kind
from tests.sheets import samples

# NIST Special Publication 811 (2008), appendix B.8: one of each unit in N, mm, kg and s.
LBF, PSI, LBF_INCH = 4.448222, 6.894757e-3, 0.1129848e3
NIST = {
    "lbf": LBF, "kip": 4448.222, "in": 25.4, "psi": PSI, "ksi": 6.894757, "µin/in": 1e-6,
    "lb": 0.4535924, "lb/ft³": 16.01846, "in²": 645.16, "in⁴": 4.162314e5, "in⁶": 645.16**3,
    "lbf/in": 175.1268e-3, "kip/in": 175.1268, "lbf·in": LBF_INCH, "kip·in": 1e3 * LBF_INCH,
    "lbf·in/rad": LBF_INCH, "kip·in/rad": 1e3 * LBF_INCH, "lbf/s": LBF, "kip/s": 4448.222,
    "in/s": 25.4, "ft/s²": 304.8, "lbf·in²": LBF * 645.16, "kip·in²": 4448.222 * 645.16,
    "per kip": 1 / 4448.222, "V/in": 1 / 25.4, "mV/V/in": 1e-3 / 25.4, "°F": 1 / 1.8,
    "kip·ft²": 4448.222 * 92903.04,
}  # fmt: skip
UNIVERSAL = {"TIME", "FREQUENCY", "VOLTAGE", "BRIDGE_OUTPUT", "RESISTANCE", "SOUND", "HUMIDITY"}
in_us = using(Locale(units="us"))


def test_every_kind_has_us_units_of_the_published_size():
    own = {kind: US[kind] for kind in Kind if US.get(kind) != METRIC.get(kind)}
    assert {kind.name for kind in Kind if kind not in own} == UNIVERSAL
    sizes = {unit.name: unit.size for units in own.values() for unit in units}
    assert sizes == pytest.approx(NIST, rel=5e-7)


@in_us
def test_values_are_shown_as_an_american_lab_writes_them():
    assert [temperature(c) for c in (-40, 0, 20)] == ["−40.0\xa0°F", "32.0\xa0°F", "68.0\xa0°F"]
    assert given(88.9, Kind.LENGTH) == "3.5\xa0in"
    assert given(12.0625 * 25.4, Kind.LENGTH) == "12.0625\xa0in"
    assert given(100, Kind.LENGTH) == "3.937\xa0in"
    assert given(21, Kind.STRESS) == "3046\xa0psi"
    assert given(200_000, Kind.STRESS) == "29010\xa0ksi"
    assert [measured(2, "kN", 4), measured(2, "mV/V"), measured(20, "°C")] == [
        "0.4496 kip", "2 mV/V", "68 °F",
    ]  # fmt: skip
    assert [measured(55, "%"), measured(2, "g")] == ["55 %", "2 g"]


@in_us
def test_a_sensors_certificate_is_converted():
    keys = {"type": "lvdt", "sensitivity": "100 mV/mm"}
    assert sensor_text(Lvdt.from_mapping(keys, "rig")) == "Transducer, 2.54 V/in"


@in_us
def test_a_stored_event_is_converted_but_a_note_is_not():
    text = "fracture: 100 kN cell fell suddenly from 44.48 kN"
    events = [Event.from_json(Event(0, code, text).to_json()) for code in ("fracture", "note")]
    assert [event.message for event in events] == [text] * 2
    converted = "fracture: 100 kN cell fell suddenly from 10\xa0kip"
    assert [worded(event.message) for event in events] == [converted, text]


@pytest.mark.parametrize("message", Logged, ids=lambda message: message.name)
def test_every_logged_sentence_is_recognised_again(message):
    stored = Stored(re.sub(r"\{\w+\}", "7", message))
    assert stored.template == message


def _blank(cli, specimen, *flags):
    assert cli("sheet", "--specimen", specimen, "--out", "blank.csv", *flags).code == 0
    with Path("blank.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_round_steps_in_kip_are_filled_in_and_read_back(cli, inputs, disguising_lab):
    samples.write_specimen(Path("A.toml"))
    metric_limit = float(re.search(r"([\d.]+)kN", _blank(cli, "A.toml")[-1][0])[1]) * 1e3
    header, *rows = _blank(cli, "A.toml", "--lab", disguising_lab, "--overwrite")
    assert header[1:4] == ["Load [kip]", "Deflection 1 [in]", "Strain 1 [uin/in]"]
    kips = np.array([float(re.fullmatch(r"Step \d+: to ([\d.]+)kip", row[0])[1]) for row in rows])
    assert np.all(kips[:-1] * 4 % 1 == 0)
    assert kips[-1] * NIST["kip"] == pytest.approx(metric_limit, rel=0.03)
    readings = samples.readings(kips * NIST["kip"]) / (NIST["kip"] / 1e3, 25.4, 1, 1)
    filled = [[row[0], *values.round(5)] for row, values in zip(rows, readings, strict=True)]
    with Path("filled.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *filled])
    found = cli("evaluate", "filled.csv", "--specimen", "A.toml", "--json").json
    assert found["southwell"]["P_e_G_N"] == pytest.approx(samples.P_E_G, rel=0.005)


def test_only_a_gauge_that_is_read_by_eye_keeps_its_own_unit(cli, inputs):
    keys = samples.rig_keys({"load": 0})
    keys["channels"]["dial"] = {"role": "deflection", "manual": True, "unit": "mm"}
    Path("rig.toml").write_text(toml_text(keys))
    header, *_ = _blank(cli, "T0.toml", "--rig", "rig.toml", "--units", "us")
    assert header == ["Step", "Load [kip]", "Deflection 1 [mm]"]


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_creep_table_with_dates_and_fahrenheit_is_read_back(cli, inputs, suffix):
    header, *rows = _blank(cli, "T5.toml", "--units", "us")
    assert header == [
        "Step", "Date and time", "Deflection [in]", "Support [in]", "Temperature [°F]",
        "Humidity [%]",
    ]  # fmt: skip
    start, days = datetime.datetime(2026, 3, 5, 9), [0, 1, 2, 4, 7, 14, 21, 28, 42, 56, 70]
    times = [start, *(start + datetime.timedelta(days=day, minutes=1) for day in days)]
    inches = [0, *(0.4 * (1 + 0.5 * (day / 70) ** 0.3) for day in days)]
    filled = [
        [row[0], time, round(w, 4), 0, 68, 60]
        for row, time, w in zip(rows, times, inches, strict=True)
    ]
    if suffix == "csv":
        with Path("filled.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *filled])
    else:
        with xlsxwriter.Workbook("filled.xlsx", {"default_date_format": "d.m.yyyy hh:mm"}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate([header, *filled]):
                sheet.write_row(number, 0, row)
    found = cli("creep", f"filled.{suffix}", "--specimen", "T5.toml", "--json").json
    assert found["instantaneous"]["value_mm"] == pytest.approx(0.4 * 25.4, rel=0.01)
    assert found["creep_coefficient"]["value"] == pytest.approx(0.5, rel=0.02)
    assert found["duration_s"] == pytest.approx(70 * 86400, rel=1e-3)
    assert found["temperature_range_C"] == pytest.approx([20, 20])
