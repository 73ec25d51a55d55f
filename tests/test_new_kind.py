"""A kind of test that labtool does not have, added as docs/architecture.md describes.

The table of kinds is read when labtool is imported, so this file also runs as a program of its own.
"""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from labtool.kinds import KINDS, KindOfTest

WIDTH, DEPTH, PEAK_KN = 40, 10, {"a": 12.0, "b": 16.0}


def evaluate(measurements, specimen, choices):
    from labtool.evaluation.companion.evaluate import Outcome, estimates, evaluate_properties
    from labtool.evaluation.companion.results import MeasuredProperty, Property

    def formulas(inputs):
        return {Property.STRENGTH: inputs.peak_load / inputs.specimen.section.gross_area}

    def method(loading, specimen, window):
        from labtool.evaluation.companion.line import elastic_line
        from labtool.measurements import Role
        from labtool.units import Kind

        travel = loading.mean("the travel", loading.working(measurements.with_role(Role.TRAVEL)))
        line = elastic_line(loading, travel, window, failed=True)
        found = estimates(formulas, specimen, {}, loading)
        properties = [MeasuredProperty(what, value, None) for what, value in found.items()]
        return Outcome(properties, [line.trace("Travel", Kind.LENGTH, loading.load)])

    return evaluate_properties(method, (Property.STRENGTH,), measurements, specimen, choices)


TENSION = KindOfTest(
    name="tension",
    title="Tension test",
    roles=("travel",),
    evaluation="__main__:evaluate",
    presentation="labtool.present.companion:present",
    document="labtool.present.companion:document",
    summary="Find a strip's strength in tension.",
)


def use_every_face():
    from labtool.cli.main import main
    from labtool.gui.app import application
    from labtool.gui.review.page import ReviewPage

    for command in (
        "tension a.csv --specimen a.toml --out a.pdf --out a.json",
        "evaluate a.csv --specimen a.toml --plots plots",
        "sheet --specimen a.toml --out blank.pdf",
        "series a.csv b.csv --out series",
    ):
        with pytest.raises(SystemExit) as stop:
            main(command.split())
        assert not stop.value.code, command
    app, page = application(), ReviewPage()
    page.open(Path("a.csv"), Path("a.toml").absolute())
    while page.busy:
        app.processEvents()
    print("In the window:", page.results.key_figures.figures[0].value.text())
    page.shut_down()


def test_one_row_gives_the_command_plots_window_sheets_and_series(tmp_path):
    from tests.sheets.samples import text_of

    for name, peak in PEAK_KN.items():
        rows = (f"{peak * step / 40},{step / 20}" for step in range(41))
        (tmp_path / f"{name}.csv").write_text("\n".join(["Load [kN],Travel [mm]", *rows]))
        section = f'shape = "rectangle"\nwidth = "{WIDTH} mm"\ndepth = "{DEPTH} mm"'
        specimen = f'test = "tension"\nlength = "300 mm"\n[section]\n{section}'
        (tmp_path / f"{name}.toml").write_text(specimen)
    done = subprocess.run(
        [sys.executable, "-X", "utf8", __file__],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    strengths = [1e3 * peak / (WIDTH * DEPTH) for peak in PEAK_KN.values()]
    result = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))
    assert result["strength"]["value_MPa"] == pytest.approx(strengths[0])
    assert "In the window: 30.00\xa0MPa" in done.stdout
    assert all(words in text_of(tmp_path / "a.pdf") for words in ("Tension test", "30.00 MPa"))
    assert all(unit in text_of(tmp_path / "blank.pdf") for unit in ("[kN]", "Tension test"))
    assert [plot.name for plot in (tmp_path / "plots").iterdir() if plot.suffix == ".png"] == [
        "a-travel.png"
    ]
    series = json.loads((tmp_path / "series" / "series.json").read_text(encoding="utf-8"))
    assert series["groups"][0]["strength"]["mean_MPa"] == pytest.approx(sum(strengths) / 2)


if __name__ == "__main__":
    KINDS[TENSION.name] = TENSION
    use_every_face()
