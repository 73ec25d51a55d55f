"""The virtual beam's taps give back what its specimen was given."""

import numpy as np
import pytest

from labtool.evaluation.companion.results import Property
from labtool.kinds import KINDS
from labtool.simulation.tapped import TappedBeam
from labtool.specimen.model import Specimen
from labtool.workflows.evaluate import evaluate_test
from labtool.workflows.simulated import demo_specimen, simulated_rig

KIND = KINDS["vibration"]


def findings(specimen):
    beam, time = TappedBeam(specimen), np.arange(16_000) / 1000
    load = np.interp(time, *np.transpose(beam.strokes)) * beam.breaking_load
    result = evaluate_test(beam.measurements(simulated_rig(KIND), time, load), specimen).result
    return {what: f.estimate.value for what, f in result.findings.items() if f.reliable}


def test_on_pins_the_taps_give_the_critical_load():
    found = findings(demo_specimen(KIND))
    P_e = np.pi**2 * 12400 * 140 * 100**3 / 12 / 3200**2
    P_e_G = P_e / (1 + 1.2 * P_e / (620 * 140 * 100))
    assert found[Property.VIBRATION_P_E_G] == pytest.approx(P_e_G, rel=0.005)
    assert found[Property.DYNAMIC_G] == pytest.approx(620, rel=0.02)


def test_with_free_ends_there_is_no_load():
    free = demo_specimen(KIND).to_mapping() | {"vibration": {"supports": "free-free"}}
    found = findings(Specimen.from_mapping(free, "free"))
    assert found[Property.DYNAMIC_E] == pytest.approx(12400, rel=0.005)
    assert Property.VIBRATION_P_E_G not in found
