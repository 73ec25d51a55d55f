"""A closed-form test of a known column, and ways to read sheets back."""

import csv
import datetime
import json
import math
import re
import unicodedata
from pathlib import Path

import numpy as np
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from labtool.config.rig import Rig
from labtool.config.toml_file import toml_text
from labtool.number_rows import format_rows
from labtool.recording.events import Event
from labtool.recording.manifest import EVENTS, MANIFEST, Manifest, raw_file_names
from labtool.specimen.model import Specimen

E, G, WIDTH, DEPTH, LENGTH, BOW, F_C = 11000.0, 690.0, 100.0, 60.0, 1800.0, 3.0, 36.0
AREA, SECOND_MOMENT = WIDTH * DEPTH, WIDTH * DEPTH**3 / 12
P_E = math.pi**2 * E * SECOND_MOMENT / LENGTH**2
P_E_G = P_E / (1 + 1.2 / (G * AREA) * P_E)

SPECIMEN = {
    "id": "A-01",
    "length": f"{LENGTH} mm",
    "bow": f"{BOW} mm",
    "section": {"shape": "rectangle", "width": f"{WIDTH} mm", "depth": f"{DEPTH} mm"},
    "material": {"class": "C24", "E": f"{E} MPa", "G": f"{G} MPa", "f_c": f"{F_C} MPa"},
}
HEADER = ("Load [kN]", "Deflection [mm]", "Strain 1 [um/m]", "Strain 2 [um/m]")
CHANNELS = {"load": 0, "deflection": 1, "front": 2, "back": 3}


def readings(load):
    """Rows in the units of HEADER."""
    load = np.asarray(load, dtype=float)
    total = BOW / (1 - load / P_E_G)
    axial, bending = load / (E * AREA), load * total * DEPTH / 2 / (E * SECOND_MOMENT)
    columns = (load / 1e3, total - BOW, 1e6 * (axial + bending), 1e6 * (axial - bending))
    return np.column_stack(columns)


def noisy_readings(rows=200, reach=0.85):
    clean = readings(np.linspace(0, reach * P_E_G, rows))
    return clean + np.random.default_rng(1).normal(size=clean.shape) * (0.02, 0.005, 2, 2)


def write_test(path, *, columns=(0, 1, 2, 3), header=HEADER, **options):
    names = ",".join(header[column] for column in columns)
    table = noisy_readings(**options)[:, columns]
    np.savetxt(path, table, "%.5f", ",", header=names, comments="", encoding="utf-8")
    return path


def write_specimen(path, **changes):
    path.write_text(toml_text(SPECIMEN | changes), encoding="utf-8")
    return path


def rig_keys(channels=CHANNELS, **changes):
    """`channels` gives each name its column of HEADER."""
    sensor = {"model": "WA 50", "calibrated": "2026-01-05", "calibration_due": "2026-06-01"}
    tables = {
        name: {
            "instrument": "amplifier",
            "input": number,
            "role": ("load", "deflection", "strain", "strain")[column],
            "unit": ("kN", "mm", "um/m", "um/m")[column],
            "sensor": sensor | {"serial": f"S{number}000"},
        }
        for number, (name, column) in enumerate(channels.items(), 1)
    }
    instruments = {"amplifier": {"driver": "text-stream", "port": "COM3"}}
    return {"name": "Frame 2", "instruments": instruments, "channels": tables} | changes


def write_recording(
    folder, *, channels=CHANNELS, specimen=SPECIMEN, events=(), programme=None, rows=200, **rig
):
    rig = Rig.from_mapping(rig_keys(channels, **rig), "rig")
    started = datetime.datetime.fromisoformat("2026-09-14T10:30:00+02:00")
    specimen = specimen and Specimen.from_mapping(specimen, "specimen")
    files = raw_file_names(rig)
    manifest = Manifest(started, "0.1.0", rig, specimen, programme, files, {"amplifier": {}})
    raw = folder / files["amplifier"]
    raw.parent.mkdir(parents=True)
    (folder / MANIFEST).write_text(json.dumps(manifest.to_json()))
    values = noisy_readings(rows)[:, list(channels.values())].round(5)
    table = np.column_stack([np.arange(rows) * 100 / rows, np.zeros(rows), values])
    header = ["time_s", "segment", *(f"input_{n}" for n in rig.inputs_of("amplifier"))]
    raw.write_bytes(",".join(header).encode() + b"\n" + format_rows(table, b"NaN"))
    log = [
        Event(0, "connected", "connected", data={"instrument": "amplifier", "identity": "AMP-7"}),
        Event(0, "record", "the test began"),
        *events,
        Event(100, "finished", "the recording ended"),
    ]
    (folder / EVENTS).write_bytes(b"".join(event.to_line() for event in log))
    return folder


def plain(text):
    """With maths letters, hard spaces and line breaks as ordinary characters."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def pages(path):
    return [plain(page.extract_text()) for page in PdfReader(path).pages]


def first_page(path):
    return plain(PdfReader(path).pages[0].extract_text())


def text_of(path):
    return " ".join(pages(path))


def squeezed(text):
    return "".join(plain(text).split())


def numbers_after(label, text, count=1):
    """The next numbers that `text` prints after `label`, as printed."""
    return re.findall(r"(?<![\w.])[-+]?\d+(?:\.\d+)?", text[text.index(label) + len(label) :])[
        :count
    ]


def is_rounded(printed, value):
    """Whether `printed` is `value` to the decimals that it shows."""
    return abs(float(printed) - value) <= 0.5001 * 10 ** -len(printed.partition(".")[2])


def worksheets(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def csv_rows(path, separator=","):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=separator))


def outside_margins(path):
    """The pieces of text that begin outside the type area, the footer and the head."""
    strays = []
    for page in PdfReader(path).pages:
        width, height = map(float, page.mediabox[2:])

        def visit(text, cm, tm, *_, width=width, height=height):
            x, y = tm[4] * cm[0] + tm[5] * cm[2] + cm[4], tm[4] * cm[1] + tm[5] * cm[3] + cm[5]
            if text.strip() and not (50 <= x <= width - 50 and 25 <= y <= height - 20):
                strays.append(text)

        page.extract_text(visitor_text=visit)
    return strays
