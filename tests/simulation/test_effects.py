"""Each effect of the `[simulation]` table, against its closed form."""

import math
from itertools import count

import numpy as np
import pytest
from scipy.optimize import brentq

from labtool import LabtoolError
from labtool.config.rig import Rig, Simulation
from labtool.simulation.column import VirtualColumn
from labtool.simulation.jack import Jack
from labtool.simulation.mounted import MountedColumn
from labtool.workflows.simulated import simulated_rig, simulating_if_asked
from tests.simulation.test_virtual_column import BOW, INERTIA, P_E_G, SPECIMEN, A, E, Specimen

SEATING, F_C, CORE, FACE = 0.15, 36, 10, 30
HELD = 2000  # rows, whose mean has little noise


def column_with(ends="pinned-pinned", **effects):
    specimen = Specimen.from_mapping(SPECIMEN | {"ends": ends}, "test")
    return VirtualColumn(specimen, effects=Simulation.from_mapping(effects, "test"))


def after(column, *loads, seconds=1e-3):
    """Return the deflection and both strains at the last of `loads`, held for `seconds`."""
    way = np.interp(np.linspace(0, len(loads), 2001), range(len(loads) + 1), (0, *loads))
    time = np.concatenate([np.zeros(len(way)), np.linspace(0, seconds, 2 * HELD)])
    load = np.append(way, np.full(2 * HELD, loads[-1]))
    _, _, deflection, front, back = column.measurements(time, load).channels
    return [channel.values[-HELD:].mean() for channel in (deflection, front, back)]


def test_the_frame_gives_in_proportion_to_the_load():
    capacity = brentq(lambda P: P / A * (1 + BOW / CORE / (1 - P / P_E_G)) - F_C, 0, 0.99 * P_E_G)
    deflection, *strains = after(column_with(frame_movement="-1 mm"), P_E_G / 2)
    assert deflection == pytest.approx(BOW + SEATING - P_E_G / 2 / capacity, abs=1e-3)
    assert strains == pytest.approx(after(column_with(), P_E_G / 2)[1:])


def test_unlike_gauges_differ_by_their_mismatch():
    P = P_E_G / 2
    axial, bending = P / (E * A), P * 2 * BOW * FACE / (E * INERTIA)
    _, front, back = after(column_with(gauge_mismatch="8 %"), P)
    assert front == pytest.approx(-1.04 * (axial + bending), rel=1e-3)
    assert back == pytest.approx(-0.96 * (axial - bending), rel=2e-3)


def test_a_held_column_creeps_to_that_of_a_lower_modulus():
    P = P_E_G / 2
    deflection, front, back = after(column_with(creep="10 %"), P, seconds=400)
    total = BOW / (1 - 1.1 * P / P_E_G)
    assert deflection == pytest.approx(total - BOW + SEATING, abs=1e-3)
    assert (front + back) / 2 == pytest.approx(-1.1 * P / (E * A), rel=1e-3)
    assert (back - front) / 2 == pytest.approx(1.1 * P * total * FACE / (E * INERTIA), rel=1e-3)
    assert after(column_with(creep="10 %"), P)[0] == pytest.approx(BOW + SEATING, abs=1e-3)


def test_creep_breaks_a_column_that_is_held_above_its_lasting_critical_load():
    column = column_with(creep="40 %")
    time = np.linspace(0, 300, 3000)
    load = column.measurements(time, np.full(3000, 0.8 * P_E_G)).channels[1].values
    assert load[[0, -1]] / P_E_G == pytest.approx([0.8, 0.12], abs=0.002)


@pytest.mark.parametrize(
    ("shares", "added"),
    [
        ((0.5,), BOW - 2 / math.pi),  # a smaller bow on the way up
        ((0.5, 0.45), BOW - 2 / math.pi),  # stuck
        ((0.8, 0.5), BOW + 2 / math.pi),  # a larger bow on the way down
    ],
)
def test_friction_acts_as_an_eccentricity_against_the_movement(shares, added):
    deflection, *_ = after(column_with(friction_arm="0.5 mm"), *np.multiply(shares, P_E_G))
    assert deflection == pytest.approx(added + SEATING, abs=1e-3)


def test_fixed_ends_have_no_pins_to_rub():
    rubbing, plain = column_with("fixed-fixed", friction_arm="0.5 mm"), column_with("fixed-fixed")
    assert after(rubbing, P_E_G)[0] == pytest.approx(after(plain, P_E_G)[0], abs=1e-3)


def test_softening_begins_at_its_stress_and_leaves_a_lasting_bow():
    column = column_with(softening_from="60 %")
    assert after(column, P_E_G / 2)[0] == pytest.approx(BOW + SEATING, abs=1e-3)
    # At 80 % of f_c, half way, the face has a quarter of the lasting strain that it has at f_c.
    lasting = 0.25 * 0.1 * F_C / E
    kink = lasting / (2 * FACE) * E * INERTIA / P_E_G

    def stress(P):
        return P / A * (1 + (BOW + kink) / CORE / (1 - P / P_E_G))

    P = brentq(lambda P: stress(P) - 0.8 * F_C, 0, 0.99 * P_E_G)
    deflection, front, back = after(column, P)
    assert deflection == pytest.approx((BOW + kink) / (1 - P / P_E_G) - BOW + SEATING, abs=2e-3)
    assert front == pytest.approx(-0.8 * F_C / E - lasting, rel=1e-3)
    assert (front + back) / 2 == pytest.approx(-P / (E * A) - lasting / 2, rel=1e-3)
    assert after(column, P, 0)[0] == pytest.approx(kink + SEATING, abs=1e-3)
    assert column.breaking_load < 0.99 * column_with().breaking_load


def test_the_load_lags_and_nothing_else_does():
    time = np.linspace(0, 20, 2001)
    late, prompt = (
        column.measurements(time, 2000 * time).channels
        for column in (column_with(lag="0.5 s"), column_with())
    )
    assert np.mean(late[1].values[100:] - 2000 * time[100:]) == pytest.approx(-1000, abs=5)
    assert late[2].values == pytest.approx(prompt[2].values)


def test_a_column_under_the_jack_remembers_its_past_whoever_asks():
    column, clock = column_with(friction_arm="0.5 mm", lag="0.5 s"), count(0, 8)
    jack = Jack(column.breaking_load, lambda: next(clock))
    mounted = MountedColumn(column, jack)
    jack.pump(P_E_G / 10)  # from 8 s on
    jack.pump(-P_E_G / 10)  # from 16 s on
    down, up = (mounted.readings(np.full(HELD, time)) for time in (19.0, 13.0))
    assert up.deflection.mean() == pytest.approx(BOW - 2 / math.pi + SEATING, abs=1e-3)
    assert down.deflection.mean() == pytest.approx(BOW + 2 / math.pi + SEATING, abs=1e-3)
    assert [up.load.mean(), down.load.mean()] == pytest.approx([0.45 * P_E_G, 0.55 * P_E_G], 1e-3)


def rig_with(**keys):
    return Rig.from_mapping(simulated_rig().to_mapping() | keys, "rig.toml")


def test_the_rig_file_switches_effects_on():
    with simulating_if_asked(rig_with(simulation={"creep": "3 %"})) as (rig, simulated):
        assert simulated.virtual.effects.creep == pytest.approx(0.03)
    assert rig.to_mapping()["simulation"] == {"creep": "3 %"}


@pytest.mark.parametrize(
    ("keys", "says"),
    [
        ({"simulation": {"softening_from": "100 %"}}, "softening_from"),
        ({"simulation": {"lag": "1 min"}}, "lag"),
        ({"simulation": {"friction": "1 mm"}}, "friction_arm"),
    ],
)
def test_a_faulty_table_is_refused(keys, says):
    with pytest.raises(LabtoolError, match=says):
        rig_with(**keys)
