"""Released codes, each from a small input that plainly has that cause."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from tests.released import inputs
from tests.released.inputs import (
    BACK,
    DEFLECTION,
    FRONT,
    LOAD,
    beam,
    bending,
    buckling,
    compression,
    prism,
    recording,
    specimen,
    strips,
    without,
)
from tests.released.pinning import read_pins

HEAD, ROWS = "Load [kN],Deflection [mm]\n", "0,0\n1,0.1\n2,0.3\n3,0.6\n"
SOUND = buckling()
ALONE = without(SOUND, "Strain")
UP, SHARE = np.linspace(0, 0.85, 80), SOUND[LOAD] * 1e3 / inputs.CRITICAL
OWN = 'E = "11000 MPa", G = "690 MPa", f_c = "36 MPa"'
TABLE = "Specimen,Length [mm],Width [mm],Thickness [mm],Peak load [kN]\n"
THIN_END = '{ length = "100 mm", depth = "46 mm" }'
PLYWOOD = "--material beech-plywood-10"
EVENTS = (
    "calibration-overdue dropped-bytes fault instrument-error instrument-lost overflow overload "
    "restart rows-dropped sensor-range zero-doubtful zero-failed zero-shift"
)


def read(text):
    return "inspect x.csv", {"x.csv": text}


def opened(files):
    return "inspect x", {"x": files}


def predicted(**keys):
    return "theory x.toml", {"x.toml": specimen(**keys)}


def evaluated(columns, described=None, flags=""):
    files = {"x.csv": columns, "x.toml": described or specimen()}
    return f"evaluate x.csv --specimen x.toml {flags}", files


def summed(table, flags=PLYWOOD):
    return f"series x.csv {flags}", {"x.csv": table}


def changed(name, change, columns=ALONE):
    return columns | {name: change(columns[name])}


def altered(name, change):
    files = recording(ALONE)
    return opened(files | {name: change(files[name])})


def cycles(*stretches):
    return buckling(np.concatenate([np.zeros(8), *stretches]))


WARNINGS = {
    # Reading another program's file
    "ambiguous-deflection": read("Load [kN],LVDT 1 [mm]\n" + ROWS),
    "ambiguous-load": read("Force A [kN],Force B [kN]\n" + ROWS),
    "conflicting-units": read(HEAD + "N,mm\n" + ROWS),
    "cut-line": read(HEAD + ROWS + "4"),
    "damaged-column": read(
        "Load [kN];Deflection [mm]\n0,5;0,9712\n1,5;0,9978\n2,5;10,114\n3,5;1,000,251\n"
    ),
    "empty-load": read("Time [s],Load [kN],Deflection [mm]\n0,,0\n1,,0.1\n2,,0.3\n"),
    "invalid-values": read(HEAD + ROWS + "4,9.9E+37\n5,1.5\n"),
    "joined-runs": read(2 * ("Time [s]," + HEAD + "0,0,0\n1,1,0.1\n2,2,0.3\n3,3,0.6\n")),
    "lines-left-out": read(HEAD + ROWS + "4,1,7,7,7\n5,1.5\n6,2.4\n"),
    "no-header": read(ROWS),
    "numbers-in-brackets": read(HEAD + "0,0\n1,(0.1)\n2,(0.3)\n3,(0.6)\n"),
    "several-tables": read(
        HEAD + ROWS + "\nTime [s],Force [N],Air [K]\n0,0,293\n9,5,294\n18,9,294\n"
    ),
    "time-runs-back": read("Time [s],Load [kN]\n3,3\n2,2\n1,1\n0,0\n"),
    "unknown-unit": read("Load,Deflection\n" + ROWS),
    "unnamed-columns": read(HEAD + "0.0,0,0\n1.5,0.1,5\n2.5,0.3,6\n3.5,0.6,7\n"),
    "unreadable-cells": read(HEAD + ROWS + "4,slipped\n5,1.5\n"),
    # Opening a recording
    **{code: opened(recording(ALONE, events=[(code, {})])) for code in EVENTS.split()},
    "damaged-events": altered("events.jsonl", lambda text: "garbled\n" + text),
    "damaged-rows": altered(
        "raw/1-logger.csv", lambda _: "time_s,segment,input_1,input_2\n1,0,0,0\n2,?\n3,0,1,1\n"
    ),
    "raw-changed": altered(
        "events.jsonl",
        lambda text: text.replace('"sha256": {}', '"sha256": {"raw/1-logger.csv": "0"}'),
    ),
    "clock-rate": altered(
        "raw/1-logger.csv",
        lambda raw: (
            {"time_s": raw["time_s"], "segment": raw["segment"]}
            | {"received_s": raw["time_s"], "stamp_s": 2 * raw["time_s"]}
            | without(raw, "time", "segment")
        ),
    ),
    "unfinished": opened(recording(ALONE, finished=False)),
    "zeroed-during-test": opened(
        recording(
            ALONE, events=[("zero", {"raw": {"logger": {"1": 0.1}}, "averaged_s": 1, "since_s": 9})]
        )
    ),
    # Theory
    "assumed-ends": predicted(ends=None),
    "assumed-family": predicted(material=f"{{ {OWN} }}"),
    "class-values": predicted(material='{ class = "C24" }'),
    "code-bow": predicted(bow=None),
    "implausible-G": predicted(material='{ class = "C24", E = "9 GPa", G = "12 GPa" }'),
    "implausible-strength": predicted(material='{ class = "C24", f_c = "360 MPa" }'),
    "modes-unchecked": ("theory constants.toml", {}),
    "negative-coupling": predicted(
        section=inputs.CHANNEL,
        ends='"fixed-fixed"',
        twist='{ ends = "fixed-free", coupling = "computed" }',
    ),
    "no-characteristic-basis": predicted(material=f"{{ {OWN} }}"),
    "no-column-class": ("theory tube.toml", {}),
    "other-axis-governs": predicted(
        other_axis='{ ends = "fixed-free", length = "1800 mm" }',
        section='{ shape = "rectangle", width = "50 mm", depth = "50 mm" }',
    ),
    "panel-bow": ("theory braced.toml", {}),
    "safety-factor": predicted(shear_safety_factor="2"),
    "section-not-settled": predicted(
        bow=None,
        material='{ class = "C24" }',
        section='{ shape = "rectangle", width = "100 mm", depth = "60 mm" }',
        length='"1200 mm"',
        segments=f'[{THIN_END}, {{ length = "1000 mm" }}, {THIN_END}]',
    ),
    "simulated-properties": (
        "theory x.toml",
        {
            "x.toml": specimen(material='{ class = "C24", results = ["x.json"] }'),
            "x.json": '{"test": "compression", "simulated": true, "material": {"E_MPa": 9000}}',
        },
    ),
    "twist-governs": ("theory channel.toml", {}),
    "varying-member": ("theory tapered.toml", {}),
    "web-not-characteristic": ("theory I.toml", {}),
    "web-unchecked": predicted(
        section=inputs.I_SECTION, web_material='{ E = "4000 MPa", G = "550 MPa" }'
    ),
    "low-safety-factor": (
        "size circle.toml --load 9kN --by allowable-stress --safety-factor 2",
        {},
    ),
    "no-safety-factor": ("size circle.toml --load 9kN", {}),
    # Buckling tests
    "axial-stiffness": evaluated(SOUND | {name: 3 * SOUND[name] for name in (FRONT, BACK)}),
    "bow-differs": evaluated(ALONE, specimen(bow='"15 mm"')),
    "dead-channel": evaluated(changed(BACK, np.zeros_like, SOUND)),
    "end-stop": evaluated(changed(DEFLECTION, lambda y: np.minimum(y, 7))),
    "estimates-differ": evaluated(SOUND | {DEFLECTION: 2.5 * SHARE / (1.25 - SHARE)}),
    "jump": evaluated(changed(DEFLECTION, lambda y: y + 3 * (SHARE > 0.3))),
    "load-tared": evaluated(changed(LOAD, lambda load: load + 4, SOUND)),
    "no-bow": evaluated(inputs.plateau(), specimen(bow=None)),
    "no-curve": evaluated(changed(DEFLECTION, lambda y: 3 * np.sin(40 * SHARE))),
    "no-deflection": evaluated(without(ALONE, DEFLECTION)),
    "no-deformation": evaluated(ALONE),
    "no-load": evaluated(without(SOUND, LOAD)),
    "no-loading": evaluated(changed(LOAD, np.zeros_like)),
    "no-specimen": ("evaluate elastic.csv", {}),
    "preload": evaluated(HEAD + "10,0\n14,0.5\n18,1.7\n22,3.4\n26,6.6\n28,9.7\n30,15.5\n"),
    "specimen-differs": evaluated(SOUND, specimen(ends='"fixed-fixed"')),
    "stiffening": evaluated(changed(DEFLECTION, lambda y: np.minimum(y, 7 + 0.3 * (y - 7)))),
    "too-few-rows": evaluated(HEAD + "0,0\n10,1\n"),
    "too-low": evaluated(without(buckling(top=0.02), "Strain")),
    "transducers-differ": evaluated(ALONE | {"Deflection 2 [mm]": 0.7 * ALONE[DEFLECTION]}),
    "unreliable": evaluated(without(buckling(top=0.3), "Strain")),
    "yielding": evaluated(changed(DEFLECTION, lambda y: y + 0.3 * np.maximum(y - 7, 0) ** 2)),
    "several-loads": (
        "evaluate x",
        {"x": recording(ALONE | {"Load 2 [kN]": ALONE[LOAD]})},
    ),
    # Compression and bending tests
    "faces-differ": evaluated(compression(faces=(1.6, 0.4)), prism()),
    "implausible": evaluated(compression(faces=(10, 10)), prism()),
    "imprecise": evaluated(
        changed(DEFLECTION, lambda w: inputs.noisy(w, 0.5, 0), bending()), beam()
    ),
    "little-shear": evaluated(bending(alpha=2e-9), beam()),
    "no-failure": evaluated(compression(reach=0.3), prism()),
    "no-gauge-length": evaluated(
        bending(), beam(bending='{ span = "3600 mm", load_distance = "1200 mm" }')
    ),
    "no-joint": evaluated(bending(EI=1.2e11), beam(section=inputs.JOINTED)),
    "no-proportional-limit": evaluated(compression(reach=0.3), prism()),
    "no-settlement": evaluated(without(bending(), "Support"), beam()),
    "no-shear": evaluated(without(bending(), "Local"), beam()),
    "no-strain": evaluated(compression(faces=()) | {"Time [s]": np.arange(200)}, prism()),
    "not-straight": evaluated(changed(DEFLECTION, np.square, without(bending(), "Local")), beam()),
    "one-face": evaluated(compression(faces=(1,)), prism()),
    "one-support": evaluated(without(bending(), "Support 2"), beam()),
    "too-slender": evaluated(compression(), prism(length='"900 mm"')),
    "two-materials": ("evaluate prism.csv --specimen prism-of-two.toml", {}),
    "whole-length": evaluated(compression(), prism(compression=None)),
    # Series
    "assumed-limit": summed(strips(), "--material S355"),
    "counted-twice": summed(strips() + "A,400,50,10,6\nA,400,50,10,6\n"),
    "filled-down": summed(TABLE + "A,400,50,10,6\nB,,50,10,6.1\nC,500,50,10,4\nD,,50,10,4.1\n"),
    "left-out": summed(strips() + "A,400,50,10,\n"),
    "mixed-group": summed("Group," + TABLE + "G,A,400,50,10,6\nG,B,500,50,10,4\nG,C,600,50,10,3\n"),
    "no-comparison": ("series broken.csv --specimen rectangle.toml", {}),
    "no-end-constant": summed(strips(lengths=(60,))),
    "no-material": summed(strips(), ""),
    "no-parabola": summed(strips(), "--material C24"),
    "no-slenderness": summed("Specimen,Peak load [kN]\nA,6\nB,6.1\nC,6.3\n"),
    "not-failed": ("series elastic.csv --specimen no-bow.toml", {}),
    "partly-simulated": ("series recording broken.csv --specimen rectangle.toml", {}),
    "small-group": summed(strips(each=2)),
    "stray-value": summed(strips(lengths=(400,)) + "A,400,50,10,60\n"),
    # Rigs
    "no-load-channel": ("check x.toml", {"x.toml": inputs.RIG.replace('role = "load"', "")}),
    "shared-input": ("check x.toml", {"x.toml": inputs.RIG.replace("input = 2", "input = 1")}),
}
PREPARATION = {
    "cycles": evaluated(cycles(UP / 2, UP[::-1] / 2, UP)),
    "deflection-sign": evaluated(changed(DEFLECTION, np.negative)),
    "deflections-averaged": evaluated(ALONE | {"Deflection 2 [mm]": 0.99 * ALONE[DEFLECTION]}),
    "failure": evaluated(inputs.broken()),
    "gauge-sign": evaluated(changed(BACK, np.negative, SOUND)),
    "hold": evaluated(cycles(UP, np.full(60, UP[-1]))),
    "load-sign": evaluated(changed(LOAD, np.negative)),
    "load-tared": evaluated(changed(LOAD, lambda load: load - 4)),
    "preload": evaluated(buckling(np.linspace(0.2, 0.85, 100))),
    "rows-sorted": evaluated({name: values[::-1] for name, values in ALONE.items()}),
    "seating": evaluated(changed(DEFLECTION, lambda y: y + 1 - np.exp(-np.abs(SHARE) / 0.03))),
    "spikes": evaluated(changed(DEFLECTION, lambda y: y + 30 * (np.arange(len(y)) == 70))),
    "stepped": evaluated(changed(DEFLECTION, lambda y: np.round(y * 2) / 2)),
    "supports": evaluated(ALONE | {"Support 1 [mm]": SHARE / 5, "Support 2 [mm]": SHARE / 4}),
    "tared": evaluated(changed(DEFLECTION, lambda y: y + 12)),
    "unloading": evaluated(cycles(UP, UP[::-1])),
    "faces-averaged": evaluated(compression(), prism()),
    "joint": ("evaluate beam-jointed.csv --specimen beam-jointed.toml", {}),
    "columns": summed(strips()),
    "statistics-skipped": summed(strips(lengths=(400,)) + "Mean,400,50,10,6.3\n"),
}


def codes_of(run, key, line, files):
    for name, content in files.items():
        inputs.write(Path(name), content)
    outcome = run(f"{line} --json", code=int(line.startswith("check")))
    notices = json.loads(outcome.out)[key]
    assert all(notice["message"] for notice in notices)
    return [notice["code"] for notice in notices]


def released_codes(key):
    return {code for codes in read_pins("codes")[key].values() for code in codes}


@pytest.mark.parametrize("code", WARNINGS)
def test_warning(run, code):
    assert code in released_codes("warnings")
    assert code in codes_of(run, "warnings", *WARNINGS[code])


@pytest.mark.parametrize("code", PREPARATION)
def test_preparation(run, code):
    assert code in released_codes("preparation")
    assert code in codes_of(run, "preparation", *PREPARATION[code])


def test_a_sound_test_has_no_warning(run):
    assert codes_of(run, "warnings", *evaluated(SOUND)) == []


def test_corrected(run):
    run("correct recording --set load.unit=N --reason misread")
    assert "corrected" in codes_of(run, "warnings", "inspect recording", {})


def test_channels_left_out(run):
    savemat("x.mat", {"load_kN": UP, "deflection_mm": UP**2, "air_K": [293.0, 294.0, 295.0]})
    assert "channels-left-out" in codes_of(run, "warnings", "inspect x.mat", {})


def test_missing_photo(run):
    Path("photo.svg").unlink()
    run("sheet elastic.csv --specimen rectangle.toml --out x.json")
    warnings = json.loads(Path("x.json").read_bytes())["warnings"]
    assert "missing-photo" in [warning["code"] for warning in warnings]
