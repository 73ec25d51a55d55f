"""A made-up language that has every phrase, and a simulated test of every kind."""

import re
import shutil
import string
from pathlib import Path

import numpy as np
import pytest

from labtool.config.toml_file import read_toml, toml_text
from labtool.kinds import KINDS
from labtool.present.extraction import filled_in, marked_phrases, po_text
from labtool.present.language import US, Unit
from labtool.recording.events import Event
from labtool.recording.messages import Logged
from labtool.workflows.simulated import demo_specimen, simulated_rig
from tests.sheets import samples

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
_CYRILLIC = str.maketrans(string.ascii_letters, 2 * "абцдефгхийклмнопярстувшжыз")


def _disguised(template):
    """Words turn Cyrillic. Symbols and short ones stay, so a unit in a sentence still shows."""

    def words(text):
        text = re.sub(r"(?<=\d)\.(?=\d)", ",", text)
        return re.sub(r"\b(?!MPa)[A-Za-z]{3,}\b", lambda word: word[0].translate(_CYRILLIC), text)

    pieces = re.split(r"(\{[^{}]*\}|\w+_[\w^,]*\w)", template)
    return "".join(piece if index % 2 else words(piece) for index, piece in enumerate(pieces))


@pytest.fixture(scope="session")
def marked():
    return marked_phrases()


@pytest.fixture(scope="session")
def disguising_lab(tmp_path_factory, marked):
    """A lab file for US units and that language, which has the decimal comma of Russian."""
    folder = tmp_path_factory.mktemp("lab")
    catalog = filled_in("ru", marked, [])
    for entry in filter(lambda entry: entry.id, catalog):
        if entry.pluralizable:
            entry.string = [_disguised(entry.id[1])] * catalog.num_plurals
        else:
            entry.string = _disguised(entry.id)
    (folder / "ru.po").write_text(po_text(catalog), "utf-8")
    (folder / "lab.toml").write_text('language = "ru"\nunits = "us"\nlanguages = "."')
    return folder / "lab.toml"


def _write_simulated(kind, path):
    """Write the readings in US units, with headings that hold no English."""
    specimen, rig = demo_specimen(kind), simulated_rig(kind)
    virtual = kind.load("simulation")(specimen, 0, rig.simulation)
    seconds, shares = np.array(virtual.strokes, dtype=float).T
    time = np.arange(0, seconds[-1], 1 / getattr(virtual, "rows_a_second", 30))
    load = np.interp(time, seconds, shares) * virtual.breaking_load
    table = virtual.measurements(*([] if kind.is_column else [rig]), time, load)
    headings, columns, profile = [], [], {}
    for number, channel in enumerate((c for c in table.channels if c.role), 1):
        unit = US.get(channel.role.kind, [Unit(channel.role.kind.value)])[0]
        headings.append(f"K{number} [{unit.name}]")
        columns.append(unit.number(channel.in_internal_units()))
        profile.setdefault(channel.role.name.lower(), []).append(str(number))
    header = {"header": ",".join(headings), "comments": "", "encoding": "utf-8"}
    np.savetxt(path, np.array(columns).T, "%.7g", ",", **header)
    single = {key: profile[key][0] for key in ("load", "time") if key in profile}
    path.with_suffix(".p").write_text(toml_text(profile | single))


def _without_free_text(keys, name):
    free = (
        "description",
        "project",
        "group",
        "operator",
        "species",
        "conditioning",
        "notes",
        "name",
    )
    kept = {key: value for key, value in keys.items() if key not in (*free, "failure_mode")}
    for table in kept.values():
        if isinstance(table, dict):
            table.pop("adhesive", None)
    return kept | ({"id": name} if "nodes" not in keys else {})


@pytest.fixture(scope="session")
def _inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    for number, kind in enumerate(KINDS.values()):
        _write_simulated(kind, folder / f"T{number}.csv")
        source = "demo.toml" if kind.is_column else f"demo-{kind.name}.toml"
        keys = _without_free_text(read_toml(CONFIGS / "specimens" / source), f"T{number}")
        (folder / f"T{number}.toml").write_text(toml_text(keys), "utf-8")
    for number, name in enumerate(("clt", "tapered", "jointed", "steel-tube", "plywood-strip")):
        keys = _without_free_text(read_toml(CONFIGS / "specimens" / f"{name}.toml"), f"S{number}")
        (folder / f"S{number}.toml").write_text(toml_text(keys), "utf-8")
    keys = _without_free_text(read_toml(CONFIGS / "frames" / "portal.toml"), "")
    (folder / "F.toml").write_text(toml_text(keys), "utf-8")
    pause = Logged.STOOD_STILL.format(seconds=2.5, text=Logged.LATE_OR_MISSING)
    events = [
        Event(5, "limit", Logged.PAST_LIMIT.format(name="K1", level="40.5 kN"), alarm=True),
        Event(6, "gap", f"A1: {pause}", data={"from_s": 6, "to_s": 6}),
    ]
    programme = {"name": "P1", "steps": [{"to": "12.5 kN", "rate": "1 kN/s"}, {"to": "failure"}]}
    climate = {"temperature": "20 °C", "mass": "4.5 kg", "moisture": "11.5 %"}
    samples.write_recording(
        folder / "R",
        channels={f"K{n + 1}": n for n in range(4)},
        specimen=samples.SPECIMEN | climate,
        events=events,
        programme=programme,
        name="R1",
    )
    rows = (
        f"N{n},G{n % 2},{300 + 90 * (n % 6)},50,10,{9 / (1 + 0.3 * (n % 6)) ** 2 + n / 90:.3f}"
        for n in range(24)
    )
    head = "Specimen,Group,Length [mm],Width [mm],Thickness [mm],Peak load [kN]"
    (folder / "L.csv").write_text("\n".join([head, *rows]))
    head = (
        "Specimen,Length [mm],Width [mm],Depth [mm],Shape,Flange [mm],Web [mm],Class,Web E [MPa],"
        "Web G [MPa],Bow [mm],Moisture [%],Operator,Uncertainty length [mm]"
    )
    (folder / "M.csv").write_text(f"{head}\nT0,4400,160,120,I,30,8,C24,6000,550,7,12,X,2")
    return folder


@pytest.fixture
def inputs(_inputs, tmp_path, monkeypatch):
    """Work in a copy of the inputs: T0.csv, T0.toml and T0.p and so on for each kind of test."""
    monkeypatch.chdir(shutil.copytree(_inputs, tmp_path / "D"))
    monkeypatch.delenv("LABTOOL_LAB", raising=False)
