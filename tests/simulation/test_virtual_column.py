import math

import numpy as np
import pytest

from labtool.simulation.column import VirtualColumn
from labtool.specimen.model import Specimen

E, G, A, INERTIA, LENGTH, BOW = 11200, 690, 6000, 1.8e6, 1800, 2.5
P_E = math.pi**2 * E * INERTIA / LENGTH**2
P_E_G = P_E / (1 + 1.2 * P_E / (G * A))
SPECIMEN = {
    "id": "A",
    "length": "1800 mm",
    "ends": "pinned-pinned",
    "bow": "2.5 mm",
    "section": {"shape": "rectangle", "width": "100 mm", "depth": "60 mm"},
    "material": {"class": "C24", "E": "11200 MPa", "G": "690 MPa", "f_c": "36 MPa"},
}


@pytest.fixture
def column():
    return VirtualColumn(Specimen.from_mapping(SPECIMEN, "test"))


def test_readings_scatter_about_the_closed_form(column):
    P = P_E_G / 2
    readings = column.readings(np.full(10_000, P))
    bending = P * 2 * BOW * 30 / (E * INERTIA)
    assert readings.load.mean() == pytest.approx(P, rel=1e-4)
    assert readings.deflection.mean() == pytest.approx(BOW + 0.15, abs=1e-3)  # with seating
    assert readings.concave_strain.mean() == pytest.approx(-P / (E * A) - bending, rel=1e-3)
    assert readings.convex_strain.mean() == pytest.approx(-P / (E * A) + bending, rel=1e-3)
    assert readings.load.std() > 0


def test_breaks_past_its_strength_and_stays_broken(column):
    P = column.breaking_load
    stress = P / A * (1 + BOW / 10 / (1 - P / P_E_G))
    assert stress == pytest.approx(1.08 * 36, rel=1e-3)
    load = column.readings(np.array([0.9, 1.0, 0.9]) * P).load
    assert load / P == pytest.approx([0.9, 0.15, 0.135], abs=0.003)
