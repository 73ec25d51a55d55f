"""The accuracy benchmark's solver against closed forms, and its counting."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

pytest.importorskip("openseespy", reason="The benchmarks extra is not installed.")

from benchmarks import accuracy
from benchmarks._columns import Column, Section, Web
from benchmarks._scoring import Trial, careful_line
from benchmarks._solver import Machine, critical_load
from benchmarks._tests import draw

RECTANGLE = Section(100, 60, 7400, 460)
I_SECTION = Section(200, 200, 7400, 460, Web(40, 10, 4000, 550 / 1.5))
SLENDER = Column(2400, "pinned-pinned", RECTANGLE, math.inf, bow=2)


@pytest.mark.parametrize(
    ("ends", "mu"), [("pinned-pinned", 1), ("fixed-fixed", 0.5), ("fixed-free", 2)]
)
@pytest.mark.parametrize(
    ("section", "length", "P_e", "P_e_G"),
    [(RECTANGLE, 1200, 91293.8, 87808.5), (I_SECTION, 4800, 333830, 235794)],
)
def test_the_truth_is_engessers_load_raised_by_shortening(ends, mu, section, length, P_e, P_e_G):
    column = Column(length / mu, ends, section, 21)
    for shear, expected in ((True, P_e_G), (False, P_e)):
        shortened = expected * (1 + expected / section.EA)
        # Straight elements add up to 0.25 %.
        assert 0 < critical_load(column, shear=shear) / shortened - 1 < 0.003


def test_the_truth_with_one_fixed_end_solves_its_equation_with_shear():
    length, EI, alpha = 6865, 7.793067e11, 1.245454e-6

    def mismatch(P):
        kL = length * math.sqrt(P / (EI * (1 - alpha * P)))
        return math.sin(kL) - kL * (1 - alpha * P) * math.cos(kL)

    found = critical_load(Column(length, "fixed-pinned", I_SECTION, 21))
    assert found == pytest.approx(brentq(mismatch, 2e5, 2.5e5), rel=0.005)


def test_the_truth_follows_uneven_stiffness():
    stepped = replace(SLENDER, stiffness=(0.4,) * 6 + (1.0,) * 12 + (0.4,) * 6)
    expected = 7.606 * RECTANGLE.EI / 2400**2
    assert critical_load(stepped, shear=False) == pytest.approx(expected, rel=0.003)


def _loaded(column, share):
    load, machine = share * critical_load(column), Machine(column)
    for step in np.linspace(0, load, 21)[1:]:
        assert machine.advance(1e-3, step, step)
    return machine, load


@pytest.mark.parametrize(
    ("change", "arm"), [({}, 0), ({"eccentricity": (1, 1)}, 1), ({"friction_arm": 0.8}, -0.8)]
)
def test_deflection_follows_the_bow_and_the_secant_formula(change, arm):
    machine, P = _loaded(replace(SLENDER, **change), 0.7)
    k = math.sqrt(P / (7400 * 1.8e6 * (1 - 1.2 * P / (460 * 6000))))
    expected = 2 * 0.7 / 0.3 + arm * (1 / math.cos(k * 1200) - 1)
    assert machine.state.deflection == pytest.approx(expected, rel=0.005)


def test_creep_adds_its_share_of_strain_in_five_minutes():
    machine, load = _loaded(replace(SLENDER, creep=0.02), 0.3)
    for _ in range(60):
        before = machine.state.deflection
        machine.advance(5.0, load, load)
        assert machine.state.deflection > before + 1e-5
    mean = (machine.state.strain_1 + machine.state.strain_2) / 2
    assert -mean * RECTANGLE.EA / load == pytest.approx(1 / 0.98, abs=5e-4)


def test_a_stub_crushes_at_its_strength():
    stiffness = RECTANGLE.EA / 30
    machine = Machine(Column(150, "fixed-fixed", RECTANGLE, 21, linear_share=0.6), stiffness)
    loads = []
    for travel in np.linspace(0, 1, 41)[1:]:
        assert machine.advance(1.0, stiffness * travel, 0)
        loads.append(machine.state.load)
    assert max(loads) == pytest.approx(21 * 6000, rel=1e-3)


def test_a_seed_gives_the_same_test_again():
    first, other, again = draw(1, 0), draw(2, 0), draw(1, 0)
    assert first.csv() == again.csv() != other.csv()


def test_the_careful_line_leaves_out_zero_offsets_and_unloading():
    load = np.linspace(0, 80, 12)
    deflection = 2 * load / (100 - load)
    table = {"Load [kN]": [*load, 60, 50], "Deflection [mm]": np.add([*deflection, 7, 6], 5)}
    assert careful_line(pd.DataFrame(table)) == pytest.approx(100e3)


def test_the_figures_count_what_they_say():
    def trial(value, reliable, elastic_share=0.8):
        found = {"P_e_G_N": value, "interval_N": [value - 2, value + 2], "reliable": reliable}
        truth = {"P_e_G_N": 100, "logged": True, "elastic_share": elastic_share}
        return Trial("", truth, {"southwell": found}, 110)

    trials = [trial(101, True), trial(97, True), trial(90, False), trial(100, False, 0.5)]
    figures = accuracy.figures(trials)
    assert [figure.result for figure in figures] == [
        "1 of 2; median 2.00 %, worst 3.0 %",
        "2 of 4, 50.0 %",
        "2 of 3, 66.7 %",
    ]
    assert not any(figure.holds for figure in figures)
    assert all(figure.holds for figure in accuracy.figures(trials[:1]))


def test_a_sample_of_the_study():
    trials = accuracy.study(seed=3, tests=40)
    reliable = [abs(trial.error) for trial in trials if trial.reliable]
    assert len(reliable) > 0.55 * len(trials)
    assert np.median(reliable) < 0.01
