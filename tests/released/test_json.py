"""The key paths and types of all that labtool prints or writes as JSON."""

import json
import re
from pathlib import Path

import pytest
from serial.tools import list_ports, list_ports_common

import labtool
from tests.released import inputs
from tests.released.pinning import columns, hold, key_paths

SHAPES = ["rectangle", "circle", "tube", "channel", "I", "box", "T", "jointed"]
CHOSEN = "--window 5kN 28kN --cycle 1 --zero as-recorded --load-zero 0N"
PRISMS = [
    f"prism.csv --specimen prism.toml {CHOSEN}",
    "prism.csv --specimen prism-of-two.toml",
    "prism-elastic.csv --specimen prism.toml",
    "no-load.csv --specimen prism.toml",
]
BEAMS = [
    "beam.csv --specimen beam.toml --window 4kN 18kN --cycle 1 --load-zero 0N",
    "beam-alone.csv --specimen beam.toml",
    "beam-I.csv --specimen beam-I.toml",
    "beam-jointed.csv --specimen beam-jointed.toml",
]
# For each table of pins/json.toml: the command, and the arguments of each of its runs.
RUNS = {
    "evaluate": (
        "evaluate",
        [
            "broken.csv --specimen rectangle.toml",
            f"elastic.csv --specimen no-bow.toml {CHOSEN}",
            "low.csv --specimen rectangle.toml",
            "gauges.csv --specimen braced.toml",
            "plateau.csv",
            "no-load.csv",
            "recording",
            *(f"elastic.csv --specimen {name}.toml" for name in ("I", "jointed", "tapered")),
        ],
    ),
    "theory": (
        "theory",
        [f"{name}.toml" for name in (*SHAPES, "no-bow", "braced", "constants", "tapered")],
    ),
    "size": (
        "size",
        [
            *(f"{name}.toml --load 40kN" for name in ("circle", "tube", "I")),
            "rectangle.toml --load 40kN --vary depth --by allowable-stress --safety-factor 2.5",
        ],
    ),
    "study": ("study", ["rectangle.toml I.toml --slenderness 60 --basis measured"]),
    "study --kc-table": ("study", ["--kc-table"]),
    "series": ("series", ["tests --name Trial", "strips.csv --material beech-plywood-10"]),
    "compression": ("compression", PRISMS),
    "bending": ("bending", BEAMS),
    "inspect": ("inspect", ["gaps.csv", "recording"]),
}


def read_json(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("table", RUNS)
def test_printed_keys(run, table):
    command, lines = RUNS[table]
    hold("json", table, key_paths(run(f"{command} {line} --json").json for line in lines))


def test_many_files_give_a_list_of_results_and_errors(run):
    result, error = json.loads(run("evaluate elastic.csv empty.csv --json", code=1).out)
    assert result == run("evaluate elastic.csv --json").json
    hold("json", "evaluate: a file of many that fails", key_paths([error]))


@pytest.mark.parametrize(("command", "line"), [("compression", PRISMS[0]), ("bending", BEAMS[0])])
def test_evaluate_follows_the_specimens_test(run, command, line):
    assert run(f"evaluate {line} --json").json == run(f"{command} {line} --json").json


def test_keys_of_a_saved_result(run):
    additions = []
    for number, (writer, line) in enumerate(
        [
            ("sheet", "broken.csv --specimen rectangle.toml"),
            ("sheet", "elastic.csv --specimen tapered.toml"),
            ("sheet", "recording"),
            ("sheet", PRISMS[0]),
            ("compression", PRISMS[0]),
            ("bending", BEAMS[2]),
            ("bending", BEAMS[3]),
        ]
    ):
        printed = run(f"evaluate {line} --json").json
        run(f"{writer} {line} --out {number}.json")
        saved = read_json(f"{number}.json")
        assert key_paths([{key: saved[key] for key in printed}]) == key_paths([printed])
        own = ("specimen", "failure_mode", "command", "sha256", "software_version", "data")
        additions.append({key: saved[key] for key in saved if key in own or key not in printed})
    hold("json", "--out X.json: beside the keys of evaluate", key_paths(additions))


def test_keys_of_check(run):
    run("examples ex")
    inputs.write(Path("twice.toml"), inputs.RIG.replace("input = 2", "input = 1"))
    simulated = Path("ex/rigs/simulated.toml").read_text(encoding="utf-8")
    inputs.write(Path("past-range.toml"), re.sub('range = ".*"', 'range = "1 mm"', simulated))
    outcomes = [run(f"check {rig}.toml --json", code=1) for rig in ("past-range", "twice")]
    hold("json", "check", key_paths(json.loads(outcome.out) for outcome in outcomes))


def test_keys_of_ports(run, monkeypatch):
    port = list_ports_common.ListPortInfo("COM7", skip_link_detection=True)
    port.description, port.hwid = "An adapter", "USB VID:PID=0000:0000"
    monkeypatch.setattr(list_ports, "comports", lambda *_, **__: [port])
    hold("json", "ports", key_paths([run("ports --json").json]))


def test_keys_of_a_new_recording(run):
    run("examples ex")
    run("run ex/rigs/simulated.toml no-bow.toml --headless --duration 0.3 --out new")
    run("correct new --set load.sensor.capacity=100kN --reason misread")
    hold("json", "run: manifest.json", key_paths([read_json("new/manifest.json")]))
    for command, name in (("run", "events.jsonl"), ("correct", "corrections.jsonl")):
        entries = [json.loads(line) for line in Path("new", name).read_bytes().splitlines()]
        # Other events come and go with the computer's load.
        sure = (None, "connected", "zero", "record", "finished")
        hold("json", f"{command}: {name}", key_paths(e for e in entries if e.get("code") in sure))
    heading = Path("new/calibrated.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    hold("tables", "run: calibrated.csv", columns(heading.split(",")))


def test_the_python_functions_return_what_the_commands_print(run):
    def plain(document):
        return json.loads(json.dumps(document))

    printed = run("evaluate broken.csv --specimen rectangle.toml --json").json
    assert plain(labtool.evaluate("broken.csv", "rectangle.toml")) == printed
    assert plain(labtool.predict("I.toml")) == run("theory I.toml --json").json
    table = labtool.read("broken.csv")
    in_memory = labtool.evaluate_readings(
        load_N=1e3 * table[inputs.LOAD],
        deflection_mm=table[inputs.DEFLECTION],
        strain=1e-6 * table[[inputs.FRONT, inputs.BACK]],
        specimen="rectangle.toml",
    )
    assert key_paths([plain(in_memory)]).keys() == key_paths([printed]).keys()
    attrs = [table.attrs, labtool.read("gaps.csv").attrs]
    hold("json", "labtool.read(...).attrs", key_paths(attrs))
