import numpy as np
import pytest

from labtool.errors import LabtoolError
from labtool.kinds import KINDS
from labtool.measurements import Role
from labtool.simulation.jack import Jack
from labtool.simulation.rig import SimulatedRig
from labtool.workflows.evaluate import evaluate_test
from labtool.workflows.run import run_headless
from labtool.workflows.simulated import (
    demo_specimen,
    load_to_fracture,
    simulated_rig,
    simulating_if_asked,
)


@pytest.mark.parametrize("kind", [k for k in KINDS.values() if k.simulation], ids=lambda k: k.name)
def test_a_simulated_kind_has_its_demo_specimen_and_its_rig(kind):
    assert demo_specimen(kind).kind is kind
    assert any(simulated_rig(kind).with_role(Role(role)) for role in kind.roles)
    with simulating_if_asked(simulated_rig(kind)) as (wired, simulated):
        assert type(simulated.virtual) is kind.load("simulation")
        assert wired.instruments["amplifier"].settings["port"].startswith("socket://127.0.0.1")


@pytest.mark.parametrize(
    ("test", "key", "true"),
    [
        ("compression", "E", 11_800),
        ("bending", "slip_modulus", 14_000),
        ("pull-out", "bond_strength", 6.5),
    ],
)
def test_the_drivers_bring_back_what_the_specimen_was_given(tmp_path, test, key, true):
    specimen = demo_specimen(KINDS[test])
    with SimulatedRig(specimen, speed=4) as simulated:
        run_headless(
            simulated.rig,
            specimen,
            tmp_path / "test",
            until=lambda update: load_to_fracture(simulated, update),
        )
    found = {what.key: f for what, f in evaluate_test(tmp_path / "test").result.findings.items()}
    assert found[key].estimate.value == pytest.approx(true, rel=0.02)
    assert found[key].reliable


def test_the_column_rig_names_the_rig_that_another_kind_needs():
    prism = demo_specimen(KINDS["compression"])
    with (
        pytest.raises(LabtoolError, match=r"simulated-compression\.toml"),
        simulating_if_asked(simulated_rig(), prism),
    ):
        pass


def test_a_run_with_holds_that_breaks_nothing_ends_with_its_last_stroke():
    now = [0.0]
    jack = Jack(1000, lambda: now[0], strokes=((0, 0), (2, 0), (3, 0.5), (6, 0.5), (7, 0)))
    assert jack.seconds_worked(np.array([0.5]))[0] < 0
    now[0] = 10.0
    jack.run()
    times = np.array([11.0, 12.5, 15.0, 17.0])
    assert jack.load(times) == pytest.approx([0, 250, 500, 0])
    assert jack.seconds_worked(times) == pytest.approx(times - 10)
    now[0] = 17.0
    assert not jack.finished
    now[0] = 19.0
    assert jack.finished
