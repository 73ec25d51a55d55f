"""Simulated companion tests and series, from closed forms that the product does not share."""

import math
from pathlib import Path

import numpy as np

from labtool.config.examples import examples_folder
from labtool.measurements import Channel, Measurements, Role

PRISM, BEAM = (
    examples_folder() / "specimens" / f"{name}.toml" for name in ("compression", "bending")
)
DATA = Path(__file__).parent / "data"
AREA, GAUGE_LENGTH = 2500.0, 200.0
E, LIMIT, STRENGTH = 12_300.0, 28.0, 41.0
# The I-section with E = 7400 and a web of E = 4000 and G = 550/1.5, in its published closed form.
EI, ALPHA = 7.793067e11, 1.245454e-6
SPAN, DISTANCE, LOCAL_LENGTH = 3600.0, 1200.0, 1000.0

_ROLES = {
    "Load": Role.LOAD, "Strain": Role.STRAIN, "Extensometer": Role.TRAVEL, "Crosshead": Role.TRAVEL,
    "Deflection": Role.DEFLECTION, "Local": Role.LOCAL_DEFLECTION, "Support": Role.SUPPORT,
}  # fmt: skip


def crushing(rows=600, reach=1.0):
    """Stress and strain: straight to LIMIT, a third as stiff up to STRENGTH, then softening."""
    at_peak = LIMIT / E + 3 * (STRENGTH - LIMIT) / E
    strain = np.linspace(0, reach * 1.25 * at_peak, rows)
    corners = ((0, LIMIT / E, at_peak, 1.25 * at_peak), (0, LIMIT, STRENGTH, 0.75 * STRENGTH))
    return np.interp(strain, *corners), strain


def _noisy(columns, seed):
    """`columns` maps a heading to its values and their noise."""
    random = np.random.default_rng(seed)
    return {name: v + random.normal(0, noise, len(v)) for name, (v, noise) in columns.items()}


def compression(seed=0, gauges=False, bending=0.1, **keys):
    stress, strain = crushing(**keys)
    faces = {number: strain * (1 + side * bending) for number, side in ((1, 1), (2, -1))}
    columns = {"Load [kN]": (stress * AREA / 1e3, 0.03)}
    for number, face in faces.items():
        if gauges:
            columns[f"Strain {number} [um/m]"] = (-1e6 * face + 40 * number, 3)
        else:
            columns[f"Extensometer {number} [mm]"] = (face * GAUGE_LENGTH + number, 0.0008)
    return _noisy(columns, seed)


def bending(seed=0, rows=300, EI=EI, alpha=ALPHA, top=20e3):
    """On supports that bed in, and then settle by 0.04 and 0.07 mm for each kN."""
    F = np.linspace(0, top, rows)
    left, right = (0.3 * (1 - np.exp(-F / 800)) + rate * F / 1e3 for rate in (0.04, 0.07))
    w = F * DISTANCE * (3 * SPAN**2 - 4 * DISTANCE**2) / (48 * EI) + alpha * F * DISTANCE / 2
    columns = {
        "Load [kN]": (F / 1e3, 0.01),
        "Deflection [mm]": (w + (left + right) / 2, 0.01),
        "Local deflection [mm]": (-F * DISTANCE * LOCAL_LENGTH**2 / (16 * EI), 0.002),
        "Support 1 [mm]": (left, 0.005),
        "Support 2 [mm]": (-right, 0.005),
    }
    return _noisy(columns, seed)


def without(columns, *starts):
    return {name: values for name, values in columns.items() if not name.startswith(starts)}


def measured(columns):
    channels = (
        Channel(name, _ROLES[name.split()[0]], name[name.index("[") + 1 : -1], values)
        for name, values in columns.items()
    )
    return Measurements("simulated.csv", tuple(channels), simulated=True)


def write_columns(path, columns):
    table, header = np.column_stack(list(columns.values())), ",".join(columns)
    np.savetxt(path, table, "%.5f", ",", header=header, comments="", encoding="utf-8")
    return path


def plywood_stress(slenderness, C=3.0):
    """The published curve of 10 mm beech plywood: strength, parabola, Euler."""
    limit = math.sqrt(C * math.pi**2 * 8227 / 27.86)
    if slenderness >= limit:
        return C * math.pi**2 * 8227 / slenderness**2
    return 45 - (45 - 27.86) * (max(slenderness - 20, 0) / (limit - 20)) ** 2


def plywood_series(seed=0, scatter=0.1, each=6, lengths=(50, 120, 200, 300, 400, 500, 600), C=3.0):
    """Rows of id, length, width, thickness in mm and peak load in N."""
    random = np.random.default_rng(seed)
    return [
        (f"P{length}-{number}", length, 50, 10, 500 * stress * (1 + scatter * random.normal()))
        for length in lengths
        for stress in [plywood_stress(length * math.sqrt(12) / 10, C)]
        for number in range(1, each + 1)
    ]


def write_series(path, rows):
    header = "Specimen,Length [mm],Width [mm],Thickness [mm],Peak load [kN]\n"
    lines = (f"{name},{L},{b},{h},{P / 1e3:.4f}\n" for name, L, b, h, P in rows)
    path.write_text(header + "".join(lines), encoding="utf-8")
    return path
