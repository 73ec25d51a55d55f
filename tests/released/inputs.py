"""Made-up specimens, readings, tables and rigs that between them reach every released key."""

import json
import math

import numpy as np

LENGTH, WIDTH, DEPTH, E, G, BOW = 1800.0, 100.0, 50.0, 11000.0, 690.0, 2.5
EA, EI = E * WIDTH * DEPTH, E * WIDTH * DEPTH**3 / 12
CRITICAL = 1 / (LENGTH**2 / (math.pi**2 * EI) + 1.2 / (G * WIDTH * DEPTH))
LOAD, DEFLECTION = "Load [kN]", "Deflection [mm]"
FRONT, BACK = "Strain 1 [um/m]", "Strain 2 [um/m]"

TIMBER = 'class = "C24", E = "11000 MPa", G = "690 MPa", f_c = "36 MPa"'
WEB = '{ E = "4000 MPa", G = "550 MPa", f_c = "20 MPa" }'
I_SECTION = '{ shape = "I", width = "200 mm", depth = "200 mm", flange = "40 mm", web = "10 mm" }'
CHANNEL = '{ shape = "channel", width = "60 mm", depth = "60 mm", flange = "2 mm", web = "2 mm" }'
JOINTED = (
    '{ shape = "jointed", width = "140 mm", flange = "40 mm", web = "140 mm", depth = "80 mm", '
    'slip_modulus = "900 N/mm", spacing = "60 mm" }'
)
FOUR_POINTS = '{ span = "3600 mm", load_distance = "1200 mm", gauge_length = "1000 mm" }'
TAPER = '[{ length = "900 mm" }, { length = "900 mm", to = { depth = "40 mm" } }]'


def specimen(**keys):
    """Return a specimen file of the column that `buckling` loads. A key set to None is left out."""
    usual = {
        "length": '"1800 mm"',
        "ends": '"pinned-pinned"',
        "bow": '"2.5 mm"',
        "section": '{ shape = "rectangle", width = "100 mm", depth = "50 mm" }',
        "material": f'{{ {TIMBER}, proportional_limit = "24 MPa" }}',
    }
    return "".join(f"{key} = {value}\n" for key, value in (usual | keys).items() if value)


def prism(**keys):
    usual = {
        "test": '"compression"',
        "length": '"300 mm"',
        "bow": None,
        "section": '{ shape = "rectangle", width = "50 mm", depth = "50 mm" }',
        "compression": '{ gauge_length = "200 mm", tolerance = "2 %" }',
    }
    return specimen(**usual | keys)


def beam(**keys):
    usual = {"test": '"bending"', "length": '"4000 mm"', "bow": None, "bending": FOUR_POINTS}
    deep = '{ shape = "rectangle", width = "100 mm", depth = "300 mm" }'
    return specimen(**usual | {"section": deep} | keys)


def noisy(values, deviation, seed):
    return values + np.random.default_rng(seed).normal(0, deviation, len(values))


def buckling(shares=None, *, top=0.85, rows=150, bow=BOW, critical=CRITICAL, seed=0):
    """Return the columns of a test on an elastic column, at these shares of its critical load."""
    if shares is None:
        shares = np.concatenate([np.zeros(8), np.linspace(0, top, rows)])
    load, deflection = shares * critical, bow * shares / (1 - shares)
    bending = load * (bow + deflection) * DEPTH / 2 / EI
    return {
        "Time [s]": np.arange(len(load), dtype=float),
        LOAD: noisy(load / 1e3, 0.003, seed),
        DEFLECTION: noisy(deflection, 0.002, seed + 1),
        FRONT: noisy(1e6 * (-load / EA - bending), 0.5, seed + 2),
        BACK: noisy(1e6 * (-load / EA + bending), 0.5, seed + 3),
    }


def broken(**keys):
    """Return a test that ends in fracture: the load drops and the deflection runs away."""
    columns = buckling(top=0.9, **keys)
    after = {name: np.full(12, values[-1]) for name, values in columns.items()}
    after["Time [s]"] += np.arange(1, 13)
    after[LOAD] *= np.linspace(0.3, 0.1, 12)
    for name in (DEFLECTION, FRONT, BACK):
        after[name] *= np.linspace(1.5, 2, 12)
    return {name: np.concatenate([columns[name], after[name]]) for name in columns}


def plateau():
    """Return a straight column's test: no deflection, and then deflection at a constant load."""
    load = np.concatenate([np.zeros(8), np.linspace(0, CRITICAL, 80), np.full(80, CRITICAL)])
    deflection = np.concatenate([np.zeros(88), np.linspace(0, 12, 80)])
    return {LOAD: noisy(load / 1e3, 0.02, 0), DEFLECTION: noisy(deflection, 0.002, 1)}


def compression(reach=1.25, faces=(1.05, 0.95)):
    """Return a prism's test: straight to 24 MPa, softer up to 36 MPa at reach 1, then falling."""
    at_peak = 24 / E + 3 * 12 / E
    strain = np.linspace(0, reach * at_peak, 200)
    stress = np.interp(strain, (0, 24 / E, at_peak, 1.25 * at_peak), (0, 24, 36, 26))
    return {LOAD: noisy(2.5 * stress, 0.02, 0)} | {
        f"Extensometer {n} [mm]": noisy(200 * strain * face, 0.0005, n)
        for n, face in enumerate(faces, 1)
    }


def bending(EI=E * 100 * 300**3 / 12, alpha=1.2 / (G * 100 * 300)):
    """Return a four-point test with the layout of FOUR_POINTS."""
    F, span, distance = np.linspace(0, 20e3, 100), 3600, 1200
    mid_span = F * distance * (3 * span**2 - 4 * distance**2) / (48 * EI) + alpha * F * distance / 2
    return {
        LOAD: noisy(F / 1e3, 0.002, 0),
        DEFLECTION: noisy(mid_span + 5e-5 * F, 0.002, 1),
        "Local deflection [mm]": noisy(F * distance * 1000**2 / (16 * EI), 0.0002, 2),
        "Support 1 [mm]": noisy(4e-5 * F, 0.001, 3),
        "Support 2 [mm]": noisy(6e-5 * F, 0.001, 4),
    }


def without(columns, *starts):
    return {name: values for name, values in columns.items() if not name.startswith(starts)}


def strips(lengths=(60, 200, 400, 500, 600), each=3):
    """Return a table of plywood strips that fail near Euler's curve with C = 3, or at 45 MPa."""
    lines = ["Specimen,Length [mm],Width [mm],Thickness [mm],Peak load [kN]"]
    for length in lengths:
        stress = min(45 - length / 25, 3 * math.pi**2 * 8227 * 100 / 12 / length**2)
        for n in range(each):
            lines.append(f"S{length}-{n},{length},50,10,{stress * (0.48 + 0.02 * n):.3f}")
    return "\n".join(lines) + "\n"


RIG = """
name = "Bench"

[instruments.amplifier]
driver = "text-stream"
port = "no-such-port"

[channels.load]
instrument = "amplifier"
input = 1
role = "load"
unit = "mV/V"
sensor = { type = "load-cell", capacity = "200 kN", rated_output = "2 mV/V" }

[channels.deflection]
instrument = "amplifier"
input = 2
role = "deflection"
unit = "V"
sensor = { type = "lvdt", sensitivity = "100 mV/mm", range = "150 mm" }
"""


def recording(columns, specimen=None, events=(), finished=True):
    """Return the files of a recording in format 1, by their names within its folder."""
    channels, raw = {}, {"time_s": np.arange(len(columns[LOAD])) + 1.0}
    raw["segment"] = 0 * raw["time_s"]
    for number, (heading, values) in enumerate(without(columns, "Time").items(), 1):
        name, unit = heading.lower().split(" [")[0], heading.split("[")[1][:-1]
        role = {"extensometer": "travel", "local": "local-deflection"}.get(name.split()[0])
        channels[name.replace(" ", "_")] = {
            "instrument": "logger",
            "input": number,
            "role": role or name.split()[0],
            "unit": unit,
        }
        raw[f"input_{number}"] = values
    instruments = {"logger": {"driver": "text-stream", "port": "COM3"}}
    manifest = {
        "format": "labtool-recording",
        "format_version": 1,
        "software_version": "0.1.0",
        "started": "2026-01-05T10:00:00.000+00:00",
        "specimen": specimen,
        "rig": {"simulated": True, "instruments": instruments, "channels": channels},
        "programme": None,
        "instruments": {"logger": {"file": "raw/1-logger.csv", "raw_units": {}}},
    }
    log = [(0.5, "record", {}), (5.0, "note", {}), *((9.0, *event) for event in events)]
    log += [(999.0, "finished", {"reason": "stopped", "sha256": {}})] * finished
    lines = (
        json.dumps({"time_s": time, "code": code, "message": code, "alarm": False, "data": data})
        for time, code, data in log
    )
    return {
        "manifest.json": json.dumps(manifest),
        "events.jsonl": "\n".join(lines) + "\n",
        "raw/1-logger.csv": raw,
    }


def write(path, content):
    """Write text, columns of numbers as CSV, or a folder of those."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if isinstance(content, str):
        path.write_text(content, encoding="utf-8", newline="\n")
    elif path.suffix:
        rows = (",".join(f"{n:.5f}" for n in row) for row in zip(*content.values(), strict=True))
        write(path, "\n".join([",".join(content), *rows, ""]))
    else:
        for name, inner in content.items():
            write(path / name, inner)


def usual_files():
    described = {
        "id": '"A-01"',
        "group": '"A"',
        **dict.fromkeys(("description", "project", "operator", "species"), '"Some text"'),
        **dict.fromkeys(("conditioning", "failure_mode", "notes"), '"Some text"'),
        "date": '"2026-01-05"',
        "moisture": '"12 %"',
        "density": '"450 kg/m^3"',
        "photos": '["photo.svg"]',
        "uncertainty": '{ length = "1 mm", depth = "0.1 mm", E = "100 MPa", f_c = "1 MPa" }',
    }
    steel = '{ class = "S355" }'
    constants = (
        '{ shape = "constants", depth = "50 mm", area = "5000 mm^2", second_moment = "1e6 mm^4", '
        'shear_area = "4000 mm^2" }'
    )
    box = '{ shape = "box", width = "200 mm", depth = "200 mm", flange = "40 mm", wall = "5 mm" }'
    tee = '{ shape = "T", width = "120 mm", depth = "100 mm", flange = "30 mm", web = "30 mm" }'
    columns = {
        "rectangle": specimen(**described),
        "no-bow": specimen(bow=None),
        "braced": specimen(braced="true", material='{ class = "beech-plywood-10" }'),
        "circle": specimen(section='{ shape = "circle", diameter = "80 mm" }'),
        "tube": specimen(
            section='{ shape = "tube", diameter = "40 mm", wall = "3 mm" }', material=steel
        ),
        "channel": specimen(section=CHANNEL, material=steel),
        "I": specimen(section=I_SECTION, web_material=WEB, length='"4800 mm"'),
        "box": specimen(section=box, web_material=WEB, length='"4800 mm"'),
        "T": specimen(section=tee),
        "jointed": specimen(section=JOINTED),
        "constants": specimen(section=constants),
        "tapered": specimen(segments=TAPER, bow=None),
    }
    return {
        **{f"{name}.toml": text for name, text in columns.items()},
        "photo.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="30"/>',
        "broken.csv": broken(),
        "elastic.csv": buckling(),
        "low.csv": buckling(top=0.3),
        "gauges.csv": without(buckling(), DEFLECTION),
        "plateau.csv": plateau(),
        "no-load.csv": without(buckling(), LOAD),
        "gaps.csv": "Load [kN],Deflection [mm],Remark\n0,0,a\n1,#N/A,b\n2,0.4,c\n3,0.7,d\n",
        "empty.csv": "",
        "prism.toml": prism(),
        "prism-of-two.toml": prism(section=I_SECTION, web_material=WEB),
        "prism.csv": compression(),
        "prism-elastic.csv": compression(reach=0.3),
        "beam.toml": beam(),
        "beam.csv": bending(),
        "beam-alone.csv": without(bending(), "Local", "Support"),
        "beam-I.toml": beam(section=I_SECTION, web_material=WEB),
        "beam-I.csv": bending(EI=1.15e12, alpha=1.1e-6),
        "beam-jointed.toml": beam(section=JOINTED),
        "beam-jointed.csv": bending(EI=4e10, alpha=1e-6),
        "strips.csv": strips(),
        "rig.toml": RIG,
        "programme.toml": '[[steps]]\nto = "50 %"\nincrements = 5\n',
        "recording": recording(broken(), events=[("overload", {})]),
        "tests/dead-gauge.csv": broken() | {BACK: np.zeros(170)},
        "tests/dead-gauge.toml": specimen(group='"faulty"'),
        "tests": {
            name: content
            for n in range(3)
            for name, content in {
                f"column-{n}.csv": broken(critical=CRITICAL * (1 + n / 200), seed=10 * n),
                f"column-{n}.toml": specimen(),
                f"prism-{n}.csv": compression(faces=(1.05, 0.95 + n / 50)),
                f"prism-{n}.toml": prism(),
                f"beam-{n}.csv": bending(EI=2.4e12 + n * 1e11),
                f"beam-{n}.toml": beam(),
                f"I-{n}.csv": bending(EI=1.15e12 + n * 1e10, alpha=1.1e-6),
                f"I-{n}.toml": beam(section=I_SECTION, web_material=WEB, group='"I"'),
                f"jointed-{n}.csv": bending(EI=4e10 + n * 1e9, alpha=1e-6),
                f"jointed-{n}.toml": beam(section=JOINTED, group='"jointed"'),
            }.items()
        },
    }
