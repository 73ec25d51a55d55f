"""`labtool creep` on a year's recording of one mean a minute, against pandas reading its raw file.

The recording is made up, with the four channels of the simulated creep rig. Both are timed as whole
processes.
"""

import datetime
import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks._processes import timed
from benchmarks.figure import Figure, at_most, report
from labtool.config.examples import examples_folder
from labtool.config.rig import load_rig
from labtool.number_rows import format_rows
from labtool.recording.events import Event
from labtool.recording.manifest import EVENTS, MANIFEST, Manifest, raw_file_names
from labtool.specimen.model import load_specimen

ROWS, COEFFICIENT = 525_960, 0.55


def _write(folder: Path) -> Path:
    rig = load_rig(examples_folder() / "rigs" / "simulated-creep.toml")
    specimen = load_specimen(examples_folder() / "specimens" / "demo-creep.toml")
    files, started = raw_file_names(rig), datetime.datetime.now().astimezone()
    manifest = Manifest(started, "0", rig, specimen, None, files, {"amplifier": {}})
    (folder / MANIFEST).write_text(json.dumps(manifest.to_json()), encoding="utf-8")
    minutes = np.arange(ROWS, dtype=float)
    loaded, age = minutes >= 10, np.maximum(minutes - 10, 0) / ROWS
    exact = [12 * loaded, 8 * loaded * (1 + COEFFICIENT * age**0.3), 20 + 0 * age, 55 + 0 * age]
    readings = np.random.default_rng(0).normal(np.column_stack(exact), 0.002)
    raw = folder / files["amplifier"]
    raw.parent.mkdir()
    rows = format_rows(np.column_stack([60 * minutes, 0 * minutes, readings]), b"NaN")
    raw.write_bytes(b"time_s,segment,input_1,input_2,input_3,input_4\n" + rows)
    events = (Event(0, "record", "the test began"), Event(60 * ROWS, "finished", "it ended"))
    (folder / EVENTS).write_bytes(b"".join(event.to_line() for event in events))
    return raw


def run() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        raw = _write(Path(folder))
        script = timed("-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", str(raw))[0]
        ours, printed = timed("-m", "labtool", "creep", folder, "--json")
    found = json.loads(printed)["creep_coefficient"]["value"]
    np.testing.assert_allclose(found, COEFFICIENT, rtol=0.01)
    work = "`labtool creep`, a year of one mean a minute"
    return [at_most(5, work, "pandas `read_csv`", script, ours)]


if __name__ == "__main__":
    sys.exit(report(run()))
