"""Made-up recordings of taps. The frequencies are published check values, not the solver's."""

import math

import numpy as np

from labtool.measurements import Channel, Measurements, Role
from labtool.specimen.model import Specimen

# Of a 100 × 220 × 5100 beam with E = 11000 MPa, G = 690 MPa and 420 kg/m³.
PINNED, FREE = (19.333, 74.102, 156.48), (43.548, 114.26, 209.47)
P_E = math.pi**2 * 11000 * 100 * 220**3 / 12 / 5100**2
P_E_G = P_E / (1 + P_E * 1.2 / (690 * 100 * 220))
BEAM = {
    "id": "V",
    "test": "vibration",
    "length": "5100 mm",
    "density": "420 kg/m3",
    "section": {"shape": "rectangle", "width": "100 mm", "depth": "220 mm"},
    "material": {"class": "C30"},
    "vibration": {"supports": "pinned-pinned"},
}


def beam(**changes):
    stated = {key: value for key, value in (BEAM | changes).items() if value is not None}
    return Specimen.from_mapping(stated, "test")


def ringing(frequencies, *, rate=1000, taps=(0.5, 3.5), end=6.5, damping=0.01, at=(0.2,), seed=0,
            noise=0.01):  # fmt: skip
    """Return times, and the readings of sensors `at` shares of the length. Amplitudes are 1."""
    time = np.arange(round(end * rate)) / rate
    values = np.random.default_rng(seed).normal(0, noise, (len(at), len(time)))
    for tap in taps:
        since = np.maximum(time - tap, 0)
        for number, frequency in enumerate(frequencies, 1):
            omega = 2 * np.pi * frequency
            ring = np.exp(-damping * omega * since) * np.sin(
                omega * (1 - damping**2) ** 0.5 * since
            )
            values += np.outer(np.sin(number * np.pi * np.array(at)), ring)
    return time, values


def measured(time, values, load=None, role=Role.ACCELERATION):
    unit = {Role.ACCELERATION: "m/s2", Role.SOUND: "FS", None: "V"}[role]
    channels = [Channel(f"a{n}", role, unit, row) for n, row in enumerate(np.atleast_2d(values))]
    channels += [] if load is None else [Channel("load", Role.LOAD, "N", load)]
    return Measurements("made-up", (Channel("time", Role.TIME, "s", time), *channels))


def under_load(shares, unloaded=PINNED[0], critical=P_E_G, sign=1):
    """Return a tap at each share of the critical load."""
    rows = [
        ringing([unloaded * math.sqrt(1 - share)], taps=[0.5], end=5, seed=n, damping=0.02)[1][0]
        for n, share in enumerate(shares)
    ]
    load = np.repeat(shares, 5000) * critical + np.random.default_rng(0).normal(
        0, 30, 5000 * len(rows)
    )
    return measured(np.arange(len(load)) / 1000, np.concatenate(rows), sign * load)
