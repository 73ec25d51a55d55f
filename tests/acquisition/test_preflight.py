"""Mistakes in setting up an amplifier, caught before any load goes on."""

import numpy as np
import pytest

from drivers.emulators.gsv import GsvEmulator
from drivers.emulators.loopback import LoopbackServer
from drivers.emulators.text_stream import TextStreamEmulator
from labtool.acquisition.preflight import demands, pre_test_warnings
from labtool.config.rig import Rig
from labtool.config.toml_file import write_toml
from labtool.present.notices import message
from labtool.specimen.model import Specimen
from labtool.workflows.simulated import demo_specimen

SPIDER = {"driver": "spider8", "port": "no-such-port"}
# The demo's column is predicted to fail at 90.7 kN, 92.7 mm and 3210 µm/m.
CELL = {"type": "load-cell", "capacity": "100 kN", "rated_output": "4 mV/V"}


def rig_of(instrument, role, sensor, number=0):
    channel = {"instrument": "box", "input": number, "role": role, "sensor": sensor}
    tables = {"instruments": {"box": instrument}, "channels": {"it": channel}}
    return Rig.from_mapping(tables, "rig")


def spider(role, sensor, **keys):
    return rig_of(SPIDER | {"inputs": {"0": keys}}, role, sensor)


def warnings(rig, specimen=None):
    notices = pre_test_warnings(rig, specimen)
    return {n.code: message(n).replace("\xa0", " ") for n in notices if n.code != "no-load-channel"}


def gauge(bridge):
    return {"type": "strain-gauge", "bridge": bridge, "gauge_factor": 2, "poisson": 0.3}


def test_an_amplifier_range_too_small_for_the_load():
    said = warnings(spider("load", CELL), demo_specimen())["amplifier-range"]
    assert "90.7 kN, but box reads it only up to 75.0 kN. Give input 0 of box" in said
    assert warnings(spider("load", CELL, range="12 mV/V"), demo_specimen()) == {}


@pytest.mark.parametrize(
    ("rig", "reach"),
    [
        (spider("deflection", {"type": "lvdt", "sensitivity": "1.5 mV/V/mm"}), 2),
        (spider("strain", gauge("full-bending")), 1.5e-3),
        (
            rig_of(
                {"driver": "keysight-daq", "resource": "ASRL4::INSTR", "ranges": {"101": "100 mV"}},
                "load",
                CELL | {"rated_output": "20 mV/V", "excitation": "10 V"},
                101,
            ),
            50e3,
        ),
    ],
)
def test_every_role_and_amplifier_has_its_range_checked(rig, reach):
    assert demands(rig, demo_specimen())[0].reach == pytest.approx(reach)
    assert list(warnings(rig, demo_specimen())) == ["amplifier-range"]


def test_without_a_specimen_the_range_is_held_against_the_sensors():
    assert "its sensor goes to 100 kN" in warnings(spider("load", CELL))["amplifier-range"]


def test_a_compression_test_has_its_load_checked_too():
    section = {"shape": "rectangle", "width": "100 mm", "depth": "100 mm"}
    keys = {"id": "a", "test": "compression", "length": "600 mm", "section": section}
    specimen = Specimen.from_mapping(keys | {"material": {"f_c": "30 MPa"}}, "specimen")
    found = warnings(spider("load", CELL), specimen)
    assert found.keys() == {"amplifier-range", "range-too-small"}
    assert "300 kN" in found["range-too-small"]


@pytest.mark.parametrize(
    ("sensor", "suited"),
    [
        (gauge("quarter"), {"quarter", "half"}),
        (gauge("half-poisson"), {"half"}),
        (gauge("full-bending"), {"full"}),
        (CELL, {"full"}),
    ],
)
def test_a_bridge_on_an_input_of_another_circuit(sensor, suited):
    for circuit in ("quarter", "half", "full"):
        found = warnings(spider(None, sensor, circuit=circuit))
        assert list(found) == ([] if circuit in suited else ["wrong-circuit"])


def test_an_input_that_was_never_set_is_a_full_bridge(cli, tmp_path):
    rig = rig_of(SPIDER, "strain", gauge("quarter"))
    write_toml(rig_file := tmp_path / "rig.toml", rig.to_mapping())
    write_toml(specimen_file := tmp_path / "specimen.toml", demo_specimen().to_mapping())
    run = ("run", rig_file, specimen_file, "--headless", "--out", tmp_path / "out")
    for done in (cli("check", rig_file), cli(*run)):
        said = " ".join((done.out + done.err).split())
        assert "it is a quarter bridge, but input 0 of box is set to a full bridge" in said


def test_a_range_that_the_amplifier_tells_once_open_is_checked(cli, tmp_path):
    write_toml(specimen_file := tmp_path / "specimen.toml", demo_specimen().to_mapping())
    with LoopbackServer(GsvEmulator(lambda times: np.zeros((len(times), 8)))) as server:
        cell = CELL | {"capacity": "200 kN", "rated_output": "20 mV/V"}
        rig = rig_of({"driver": "gsv8", "port": server.serial_url}, "load", cell, 1)
        write_toml(rig_file := tmp_path / "rig.toml", rig.to_mapping())
        run = ("run", rig_file, specimen_file, "--headless", "--duration", "0.5")
        check = ("check", rig_file, "--specimen", specimen_file)
        for done in (cli(*check), cli(*run, "--out", tmp_path / "out")):
            said = " ".join((done.out + done.err).split())
            assert "90.7 kN, but box reads it only up to 20.0 kN" in said


def test_a_dead_channel_stays_marked_without_the_window(cli, tmp_path):
    write_toml(specimen_file := tmp_path / "specimen.toml", demo_specimen().to_mapping())
    with LoopbackServer(TextStreamEmulator(lambda t: np.full((len(t), 1), 9.9e37))) as server:
        rig = rig_of({"driver": "text-stream", "port": server.serial_url}, None, {}, 1)
        write_toml(rig_file := tmp_path / "rig.toml", rig.to_mapping())
        how = ("--headless", "--no-zero", "--duration", "5", "--out", tmp_path / "out")
        done = cli("run", rig_file, specimen_file, *how)
    assert "ALARM: box: it (input 1) is overloaded" in done.err
    assert done.err.count("FAULT: it gives no reading") == 1
    assert "FAULT in it" in done.out
