"""Natural frequencies against the check values of a 100 × 220 × 5100 beam, and closed forms."""

import math
from dataclasses import replace

import pytest

from labtool.theory.ends import Supports
from labtool.theory.vibration import VibratingBeam

AREA, EI = 100 * 220, 11000 * 100 * 220**3 / 12
BEAM = VibratingBeam(
    5100, EI, 1.2 / (690 * AREA), 420e-12 * AREA, 220 / math.sqrt(12), Supports.PINNED
)
FREE = replace(BEAM, supports=Supports.FREE)


@pytest.mark.parametrize(
    ("beam", "expected"),
    [
        (replace(BEAM, alpha=0, radius=0), [19.628, 78.513, 176.65]),
        (BEAM, [19.333, 74.102, 156.48]),
        (FREE, [43.548, 114.26, 209.47]),
    ],
)
def test_check_values(beam, expected):
    assert beam.frequencies()[:3] == pytest.approx(expected, rel=5e-5)


def test_free_ends_without_shear_have_the_classical_roots():
    slender = replace(FREE, alpha=0, radius=0)
    unit = math.sqrt(EI / BEAM.mass) / (2 * math.pi * 5100**2)
    roots = (slender.frequencies() / unit) ** 0.5
    assert roots == pytest.approx([4.7300, 7.8532, 10.9956, 14.1372, 17.2788, 20.4204], abs=1e-4)


def test_the_first_frequency_vanishes_at_the_critical_load():
    P_e = math.pi**2 * EI / 5100**2
    assert BEAM.P_e_G == pytest.approx(P_e / (1 + BEAM.alpha * P_e))
    assert BEAM.frequencies()[0] ** 2 / BEAM.softening()[0] == pytest.approx(BEAM.P_e_G, rel=2e-3)
    assert not FREE.softening().any()
