"""Made-up readings of one column, from closed forms that owe nothing to labtool."""

import math
import tomllib

import numpy as np

from labtool.measurements import Channel, Measurements, Role
from labtool.present.buckling.document import document
from labtool.specimen.model import Specimen

LENGTH, WIDTH, DEPTH, E, G, F_C, BOW = 1800.0, 100.0, 50.0, 11000.0, 690.0, 36.0, 2.5
AREA = WIDTH * DEPTH
EI = E * WIDTH * DEPTH**3 / 12
P_E = math.pi**2 * EI / LENGTH**2
CRITICAL = 1 / (1 / P_E + 1.2 / (G * AREA))
_K_E = CRITICAL / (AREA * F_C)
_B = 1 + (1 + 6 * BOW / DEPTH) * _K_E
K_C_G = (_B - math.sqrt(_B**2 - 4 * _K_E)) / 2

SPECIMEN_FILE = f"""id = "T-1"
length = "{LENGTH} mm"
ends = "pinned-pinned"

[section]
shape = "rectangle"
width = "{WIDTH} mm"
depth = "{DEPTH} mm"

[material]
class = "C24"
E = "{E} MPa"
G = "{G} MPa"
f_c = "{F_C} MPa"
"""
_KINDS = {
    "t": (Role.TIME, "s"),
    "P": (Role.LOAD, "N"),
    "y": (Role.DEFLECTION, "mm"),
    "s": (Role.SUPPORT, "mm"),
    "e": (Role.STRAIN, "um/m"),
    "b": (Role.BENDING_STRAIN, "um/m"),
    "x": (Role.TRAVEL, "mm"),
}
_TITLES = {
    "t": "Time",
    "P": "Load",
    "y": "Deflection",
    "e1": "Strain 1",
    "e2": "Strain 2",
    "b": "Bending strain",
}


def specimen(**changes):
    keys = tomllib.loads(SPECIMEN_FILE)
    for key, value in changes.items():
        keys[key] = keys.get(key, {}) | value if isinstance(value, dict) else value
    return Specimen.from_mapping(keys, "test")


def history(*corners, rows=800):
    """Loads from (duration, share of P_e^G) pairs, after a rest at no load."""
    durations, shares = np.array([(0, 0), (0.05, 0), *corners]).T
    times = np.linspace(0, durations.sum(), rows)
    return CRITICAL * np.interp(times, np.cumsum(durations), shares)


def ramp(share=0.8, rows=800):
    return history((1, share), rows=rows)


def exact(P, *, bow=BOW, z=DEPTH / 2, critical=CRITICAL):
    """Compression is negative in the gauges, as most loggers have it."""
    total = bow / (1 - P / critical)
    axial, bending = 1e6 * P / (E * AREA), 1e6 * P * total * z / EI
    return {
        "t": 0.2 * np.arange(len(P)),
        "P": P.copy(),
        "y": total - bow,
        "e1": -axial - bending,
        "e2": -axial + bending,
    }


def noisy(columns, seed=0):
    rng, sizes = np.random.default_rng(seed), {"P": 15, "y": 0.004, "e": 2, "x": 0.001}
    return {key: rng.normal(values, sizes.get(key[0], 0)) for key, values in columns.items()}


def logged(share=0.8, **keys):
    return noisy(exact(ramp(share), **keys))


def only(columns, *keys):
    return {key: columns[key] for key in keys}


def rows_of(columns, rows):
    return {key: values[rows] for key, values in columns.items()}


def broken(columns, rows=40):
    """With a fracture after the last row."""
    x = np.linspace(0, 1, rows)
    after = {"t": 1.01 + x, "P": 0.4 - 0.3 * x}
    return {k: np.append(v, v[-1] * after.get(k, 2 + x)) for k, v in columns.items()}


def measurements(columns, **of_channels):
    """Each key's first letter gives its role. `of_channels` holds further fields, by key."""
    channels = []
    for key, values in columns.items():
        role, unit = _KINDS[key[0]]
        fields = {"unit": unit, **of_channels.get(key, {})}
        channels.append(Channel(key, role, values=np.asarray(values, dtype=float), **fields))
    return Measurements("made-up", tuple(channels))


def write_csv(path, columns):
    header = ",".join(f"{_TITLES[key]} [{_KINDS[key[0]][1]}]" for key in columns)
    table = np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.4f", ",", header=header, comments="")
    return path


def said(result):
    return document(result)["verdict"]["text"]


def codes(notices):
    return {notice.code for notice in notices}


def left_out(result):
    return {part.reason.code: part for part in result.left_out}
