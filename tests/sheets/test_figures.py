"""What the plots draw."""

import numpy as np
import pytest

from labtool.present.buckling.plots import plots_of
from labtool.sheets import style
from labtool.sheets.figures import draw
from labtool.specimen.model import load_specimen
from labtool.workflows.evaluate import evaluate_test
from tests.sheets import samples


def lines_of(figure):
    return {line.get_label(): line.get_xydata() for line in figure.axes[0].lines}


@pytest.fixture
def evaluation(data, specimen):
    return evaluate_test(data, load_specimen(specimen)).result


def test_points_fit_and_theory_lie_on_the_closed_form(evaluation):
    lines = lines_of(draw(plots_of(evaluation)["load-deflection"]))
    for label in ("fitted points", "fit", "theory, measured bow"):
        deflection, load = lines[label].T
        assert deflection == pytest.approx(samples.readings(1e3 * load)[:, 1], abs=0.15), label


def test_the_southwell_line_has_the_slope_of_the_critical_load(evaluation):
    *_, line = lines_of(draw(plots_of(evaluation)["southwell"])).values()
    slope, intercept = np.polyfit(*line.T, 1)
    assert 1e3 / slope == pytest.approx(samples.P_E_G, rel=0.005)
    assert intercept / slope == pytest.approx(samples.BOW, rel=0.02)


def test_the_factor_curves_pass_through_the_published_check_values(tmp_path, data):
    material = {"E": "7400 MPa", "G": "460 MPa", "f_c": "21 MPa", "class": "C24"}
    specimen = samples.write_specimen(tmp_path / "s.toml", material=material)
    without, with_shear, *_ = lines_of(
        draw(plots_of(evaluate_test(data, load_specimen(specimen)).result)["factor-curve"])
    ).values()
    assert np.interp(69.282, *without.T) == pytest.approx(0.56194, abs=3e-4)
    assert np.interp(69.282, *with_shear.T) == pytest.approx(0.54624, abs=3e-4)


def test_a_gauges_name_is_drawn_as_typed(tmp_path):
    channels = {"load": 0, "$x^2$ ľ": 2, "_Щ $\\bad{$": 3}
    recording = samples.write_recording(tmp_path / "test", channels=channels)
    svg = style.to_svg(draw(plots_of(evaluate_test(recording).result)["strains"])).decode()
    # matplotlib writes each label as a comment before its glyphs, once it has undone the escapes.
    assert "<!-- $x^2$ ľ -->" in svg and "_Щ $\\bad{$ -->" in svg


def test_thinning_keeps_a_loop_and_a_stray():
    turn = np.linspace(0, 2 * np.pi, 100_000)
    x, y = np.cos(turn), np.sin(turn)
    x[54_321] = y[54_321] = 0
    x, y = style.thinned(x, y, 300)
    assert len(x) <= 300 and (0, 0) in zip(x, y, strict=True)
    assert np.diff(np.sort(np.arctan2(y, x))).max() < 0.1
