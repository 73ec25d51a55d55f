"""Each example rig, with the addresses of its emulators in place of its own."""

import re
import threading
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest

from drivers.registry import BUILT_IN
from labtool.acquisition.bench import set_up
from labtool.config.examples import examples_folder
from labtool.config.rig import Rig, load_rig
from labtool.config.toml_file import read_toml, toml_text
from labtool.workflows.emulate import emulated
from labtool.workflows.run import run_headless
from tests.drivers.cases import SERIAL
from tests.drivers.recordings import write_recording
from tests.drivers.support import Haul, wait_for

RIGS = examples_folder() / "rigs"
EVERY_RIG = sorted(path.name for path in RIGS.glob("*.toml"))

# The emulators load each sensor to 60 % of its range. These are the raw readings that this gives,
# worked out from the sensors' data in the rig files.
RAW = {
    "clipx.toml": {"force": [6], "displacement": [12]},
    "gauges.toml": {"force": [6000], "sylvac": [12], "mitutoyo": [12]},
    "gsv8.toml": {"amplifier": [1.2, 2.4]},
    "hx711.toml": {"arduino": [1_290_000]},
    "keysight.toml": {"scanner": [5, 0.006, 2.4, -0.003154]},
    "labjack.toml": {"t7": [0.006, 5, 2.4]},
    "laumas.toml": {"bus": [611.8]},
    "modbus-tcp.toml": {"transmitter": [6, 12]},
    "nidaqmx.toml": {"cdaq": [1.2, 2.4, 0.6308]},
    "openscale.toml": {"scale": [6000]},
    "spider8.toml": {"spider": [1.2, 19.2]},
    "text-stream.toml": {"amplifier": [6, 12]},
}


def read_when_loaded(rig, stack):
    """The last raw row of each instrument, and the value of each channel."""
    tares = "openscale" in str(rig.instruments).lower()  # so it must start unloaded
    tables = stack.enter_context(emulated(rig, "rig", rest=tares * 1.0, ramp=1e-6))
    for keys in tables["instruments"].values():
        keys["timeout"] = 30
    ready, raw, values = set_up(Rig.from_mapping(tables, "copy")), {}, {}
    assert ready.rig.simulated
    for name, driver in ready.drivers.items():
        stack.callback(driver.close)
        driver.open()
        haul = Haul(driver).rows(2).until(lambda haul: not tares or haul.values[-1, 0] > 100)
        row = haul.values[-1:]
        raw[name] = row[0].tolist()
        values |= {n: c.unzeroed(row)[0] for n, c in ready.calibration.of(name).items()}
    return raw, values


@pytest.mark.parametrize("name", [name for name in EVERY_RIG if name != "replay.toml"])
def test_an_example_rig_reads_its_emulators(name, stack):
    raw, values = read_when_loaded(load_rig(RIGS / name), stack)
    assert values.get("load", min(values.values())) > 0  # a rig for taps has no load
    assert np.isfinite(list(values.values())).all()
    for instrument, expected in RAW.get(name, {}).items():
        assert raw[instrument] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "number"),
    [
        ({"driver": "text-stream", "separator": ";", "time_column": 3, "time_unit": "s"}, 2),
        ({"Driver": "Text_Stream", "Preset": "OpenScale-no-stamp"}, 1),
        ({"driver": "text-stream", "force_column": 2}, 2),
        ({"driver": "polled-text", "preset": "sylvac-simplex"}, 1),
        ({"driver": "polled-text", "preset": "mark-10", "request": "?"}, 1),
        ({"driver": "polled-text", "request": "MSV?", "prefix": "W", "columns": 3}, 2),
        ({"driver": "gsv8", "scaled": True}, 8),
    ],
)
def test_other_settings_can_be_emulated_too(keys, number, stack):
    channel = {"instrument": "a", "input": number, "role": "load", "unit": "N", "limit": "1 kN"}
    tables = {"instruments": {"a": {"port": "COM3", **keys}}, "channels": {"load": channel}}
    values = read_when_loaded(Rig.from_mapping(tables, "rig"), stack)[1]
    assert values["load"] == pytest.approx(600, rel=1e-3)


@pytest.mark.parametrize("name", ["clipx.toml", "labjack.toml", "nidaqmx.toml"])
def test_the_run_command_records_from_a_network_emulator(name, cli, tmp_path):
    copy, folder = tmp_path / name, tmp_path / "A-01"
    specimen = examples_folder() / "specimens" / "demo.toml"
    with emulated(load_rig(RIGS / name), "rig", rest=0, ramp=1e-6) as tables:
        copy.write_text(toml_text(tables), encoding="utf-8")
        outcome = cli(
            "run", copy, specimen, "--headless", "--out", folder, "--duration", "1", "--no-zero"
        )
    assert outcome.code == 0, outcome.err
    for instrument, expected in RAW[name].items():
        (raw_file,) = (folder / "raw").glob(f"*{instrument}*")
        last = np.loadtxt(raw_file, delimiter=",", skiprows=1, ndmin=2)[-1]
        assert last[-len(expected) :] == pytest.approx(expected, rel=1e-3)


def test_the_replay_example_gives_back_a_recording(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with emulated(load_rig(RIGS / "text-stream.toml"), "rig", rest=0, ramp=1) as tables:
        run_headless(Rig.from_mapping(tables, "copy"), None, Path("A-01"), duration=0.5, zero=False)
    (raw_file,) = Path("A-01/raw").iterdir()
    haul = Haul(set_up(load_rig(RIGS / "replay.toml")).drivers["amplifier"])
    haul.driver.open()
    assert "reached its end" in haul.until_lost()
    assert haul.values.tolist() == np.loadtxt(raw_file, delimiter=",", skiprows=1)[:, -2:].tolist()


def test_a_replay_looks_beside_its_rig_file_first(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder, load in (("A-01", 1), ("rigs/A-01", 2)):
        write_recording(Path(folder), "time_s,segment,input_1,input_2", [f"0,0,{load},0"])
    Path("rigs/replay.toml").write_bytes((RIGS / "replay.toml").read_bytes())
    stored = load_rig(Path("rigs/replay.toml")).to_mapping()
    haul = Haul(set_up(Rig.from_mapping(stored, "job")).drivers["amplifier"])
    haul.driver.open()
    haul.until_lost()
    assert haul.values.tolist() == [[2, 0]]


def test_every_driver_has_an_example_and_none_names_another_host():
    tables = [t for name in EVERY_RIG for t in read_toml(RIGS / name)["instruments"].values()]
    assert {table["driver"] for table in tables} == set(BUILT_IN)
    for table in tables:
        address = table.get("port") or table.get("resource") or table.get("host", "127.0.0.1")
        assert re.fullmatch(r"COM\d|(GPIB0::|ASRL)\d::INSTR|127\.0\.0\.1", address)


def test_names_in_a_rig_file_never_reach_an_instrument(bench):
    name = "EVIL;*RST"
    for case in SERIAL.values():
        sensor = {"model": name, "serial": name}
        channels = {
            f"{name}{n}": {"instrument": name, "input": n, "sensor": sensor} for n in case.inputs
        }
        instrument = {"driver": case.driver, "port": "COM3", **case.keys}
        rig = Rig.from_mapping(
            {"name": name, "instruments": {name: instrument}, "channels": channels}, "rig"
        )
        bench.device = case.emulator()
        bench.device.host_clock = bench.clock
        (driver,) = set_up(rig).drivers.values()
        driver.open()
        Haul(driver).rows(1).finish()
    assert b"*IDN?" in bench.sent
    assert b"EVIL" not in bench.sent


def test_the_emulate_command_serves_a_copy_until_it_is_ended(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    signals, seen, copy = [], {}, Path("spider8-emulated.toml")
    monkeypatch.setattr("labtool.workflows.signals.catching_signals", lambda: nullcontext(signals))

    def use():
        try:
            wait_for(copy.exists)
            ready = set_up(load_rig(copy))
            driver = ready.drivers["spider"]
            seen.update(identity=driver.open(), simulated=ready.rig.simulated)
            driver.close()
        finally:
            signals.append(2)

    (user := threading.Thread(target=use)).start()
    outcome = cli("emulate", RIGS / "spider8.toml")
    user.join()
    assert (outcome.code, seen) == (
        0,
        {"identity": "HBM,Spider8-55/01,SIMULATED,P24", "simulated": True},
    )
    assert f'labtool check "{copy}"' in outcome.out
    assert not list(tmp_path.iterdir())


def test_the_emulate_command_overwrites_nothing(cli, tmp_path):
    (rig := tmp_path / "rig.toml").write_bytes(text := (RIGS / "gsv8.toml").read_bytes())
    (other := tmp_path / "other.toml").write_bytes(text)
    assert "already exists" in cli("emulate", rig, "--out", other).err
    assert (
        "is an input and is never replaced" in cli("emulate", rig, "--out", rig, "--overwrite").err
    )
    assert rig.read_bytes() == other.read_bytes() == text
    assert "no channel reads an instrument" in cli("emulate", RIGS / "replay.toml").err
