import datetime

import numpy as np
import pytest

from labtool.acquisition.bench import load_checked_rig
from labtool.config.examples import examples_folder
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.recording.calibration import Calibration
from tests.acquisition.harness import rig_file, smallest_rig

SMALLEST = smallest_rig("COM3")
SENSOR = SMALLEST + "[channels.load.sensor]\n"
CELL = 'type = "load-cell"\ncapacity = "50 kN"\nrated_output = "2 mV/V"\n'
GAUGE = {"type": "strain-gauge", "gauge_factor": 2, "bridge": "quarter"}


def convert(sensor, unit, *raw, zero=None, **keys):
    channel = {"instrument": "a", "input": 1, "unit": unit, "sensor": sensor, **keys}
    tables = {"instruments": {"a": {"driver": "x"}}, "channels": {"c": channel}}
    # As a recording does, so that each key must survive being stored.
    rig = Rig.from_mapping(Rig.from_mapping(tables, "rig").to_mapping(), "manifest")
    calibration = Calibration(rig, {}, "rig").channels["c"]
    if zero is not None:
        calibration.set_zero({"1": zero}, None)
    return calibration.values(np.array([raw], dtype=float), np.zeros(1))[0]


# Output in mV/V at +1000 and -5000 µm/m, with a gauge factor of 2 and a Poisson's ratio of 0.3.
@pytest.mark.parametrize(
    ("bridge", "tension", "compression"),
    [
        ("quarter", 0.499500, -2.512563),
        ("half-poisson", 0.649545, -3.261415),
        ("half-bending", 1.0, -5.0),
        ("opposite-arms", 0.999001, -5.025126),
        ("full-bending", 2.0, -10.0),
        ("full-bending-poisson", 1.3, -6.5),
        ("full-axial-poisson", 1.299091, -6.522830),
    ],
)
def test_bridge_circuits(bridge, tension, compression):
    sensor = GAUGE | {"bridge": bridge, "poisson": 0.3}
    assert convert(sensor, "mV/V", tension) == pytest.approx(1000, abs=0.002)
    assert convert(sensor, "mV/V", compression) == pytest.approx(-5000, abs=0.002)
    reversed_and_offset = convert(sensor, "mV/V", 3 - compression, zero=3, invert=True)
    assert reversed_and_offset == pytest.approx(-5000, abs=0.002)


def test_lead_wires():
    assert convert(GAUGE, "mV/V", 0.494560) == pytest.approx(990.10, abs=0.01)
    leads = GAUGE | {"resistance": "120 ohm", "lead_resistance": "1.2 ohm"}
    assert convert(leads, "mV/V", 0.494560) == pytest.approx(1000, abs=0.01)


@pytest.mark.parametrize(
    ("gauge", "shunt", "output", "strain"),
    [("350 ohm", "100 kohm", -0.873471, -1743.90), ("120 ohm", "59880 ohm", -0.500501, -1000)],
)
def test_a_shunt_corrects_an_amplifier_that_reads_low(gauge, shunt, output, strain):
    keys = {"resistance": gauge, "shunt_resistance": shunt, "shunt_reading": f"{0.9 * output} mV/V"}
    assert convert(GAUGE | keys, "mV/V", 0.9 * output) == pytest.approx(strain, abs=0.01)


LOAD_CELL = {"type": "load-cell", "capacity": "10000 lbf", "rated_output": "3 mV/V"}
TABLE = {"type": "table", "points": [[0, "0 mm"], [3, "2 cm"], [1, "10 mm"], [4, "21 mm"]]}


@pytest.mark.parametrize(
    ("sensor", "unit", "raw", "expected"),
    [
        (LOAD_CELL, "mV/V", [1.5], 22.241108),
        (LOAD_CELL | {"excitation": "10 V"}, "mV", [15], 22.241108),
        (LOAD_CELL | {"excitation_input": 2}, "V", [0.006, 4], 22.241108),
        (LOAD_CELL | {"excitation_input": 2}, "V", [0.006, 0.001], np.nan),
        ({"type": "lvdt", "sensitivity": "2 V/in"}, "V", [1], 12.7),
        ({"type": "lvdt", "sensitivity": "80 mV/V/mm", "excitation": "2.5 V"}, "V", [1], 5),
        ({"type": "two-point", "points": [[4, "0 kN"], [20, "80 kN"]]}, "mA", [22], 90),
        (TABLE, "V", [2], 15),
        (TABLE, "V", [-1], -10),
        ({"type": "polynomial", "coefficients": [1, 2, "0,5"], "unit": "mm"}, "V", [4], 17),
    ],
)
def test_sensors(sensor, unit, raw, expected):
    assert convert(sensor, unit, *raw) == pytest.approx(expected, nan_ok=True)


def test_a_curved_sensor_is_zeroed_on_its_curve():
    assert convert(TABLE, "V", 3, zero=1) == 10


@pytest.mark.parametrize(
    "path", sorted((examples_folder() / "rigs").iterdir()), ids=lambda p: p.stem
)
def test_each_example_rig_loads_and_survives_being_stored(path):
    rig = load_checked_rig(path)
    assert Rig.from_mapping(rig.to_mapping(), "manifest") == rig


@pytest.mark.parametrize(
    ("text", "told"),
    [
        (SMALLEST.replace("role =", "rolle ="), "channels.load: unknown key 'rolle'; did you mean"),
        (SMALLEST.replace("baud", "bauds"), "instruments.amplifier: unknown key 'bauds'; did you"),
        (SMALLEST.replace("baud", 'Port = "COM4"\nbaud'), "amplifier: 'port' is given twice"),
        (SMALLEST.replace("text-stream", "textstream"), "did you mean 'text-stream'"),
        (SMALLEST.replace('= "amplifier"', '= "amplifer"'), "load.instrument: unknown instrument"),
        (SMALLEST.replace("input = 1", "input = 0"), "counted from 1"),
        (SMALLEST.replace("input = 1", "input = 1.5"), "channels.load.input"),
        (SMALLEST.replace('unit = "kN"', ""), "unit is missing"),
        (SMALLEST.replace('"kN"', '"mm"'), "not a unit of force"),
        (SMALLEST.replace('"kN"', '"mV/V"'), "raw signal; add a sensor table"),
        ('id = "A-01"\n[section]\nshape = "circle"', "this is a specimen file"),
        (SMALLEST + 'limit = "50 mm"', "limit: 'mm' is not a unit of force"),
        (SENSOR + 'capacity = "5 kN"', "type is missing"),
        (SENSOR + CELL, "unit is that of the raw readings"),
        (SENSOR.replace('"kN"', '"V"') + CELL, "add excitation"),
        (SENSOR + CELL.replace("50", "-50"), "sensor.capacity: '-50 kN' is impossible"),
        (SENSOR + 'calibration_due = "01/02/2030"', "as year, month and day"),
        (SENSOR + 'type = "table"\npoints = [[0, "0 N"], [1, "5 N"], [2, "4 N"]]', "steadily"),
        ("", "channels: is missing"),
    ],
    ids=lambda text: text[-25:],
)
def test_a_fault_is_told_with_its_place_and_its_mend(tmp_path, text, told):
    with pytest.raises(LabtoolError) as error:
        load_checked_rig(rig_file(tmp_path, text))
    assert told in str(error.value) and "rig.toml" in str(error.value)


def test_a_loads_limit_without_a_unit_is_not_told_to_be_in_millimetres(tmp_path):
    with pytest.raises(LabtoolError, match=r"limit: the unit is missing$"):
        load_checked_rig(rig_file(tmp_path, SMALLEST + "limit = 50"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rig_file_as_people_type_it(tmp_path, encoding):
    text = """
    Name = "Prüfstand Süd"
    [Instruments."Verstärker"]
    Driver = "Text-Stream"
    Port = "COM3"
    [Channels.Dehnung]
    Instrument = "verstärker"
    Input = "2"
    Role = "Strain"
    Unit = "µV/V"
    Limit = "3,5 ‰"
    [Channels.Dehnung.Sensor]
    Type = "Strain gauge"
    Bridge = "Quarter"
    Gauge-Factor = "2,08"
    Serial = 4711
    calibration_due = "31.12.2030"
    """
    (tmp_path / "rig.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    rig = load_checked_rig(tmp_path / "rig.toml")
    channel = rig.channels["Dehnung"]
    assert (rig.name, channel.instrument, channel.input) == ("Prüfstand Süd", "Verstärker", 2)
    assert channel.alarm_limit == pytest.approx(0.0035)
    assert (channel.sensor.gauge_factor, channel.sensor.serial) == (2.08, "4711")
    assert channel.sensor.calibration_due == datetime.date(2030, 12, 31)
