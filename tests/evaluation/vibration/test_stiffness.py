"""Dynamic E and G, and the critical load from taps under load."""

import pytest

from labtool.evaluation.choices import Choices
from labtool.evaluation.companion.results import Property
from labtool.evaluation.vibration.evaluate import evaluate
from tests.evaluation.vibration.taps import FREE, P_E_G, PINNED, beam, measured, ringing, under_load

E, G, CRITICAL = Property.DYNAMIC_E, Property.DYNAMIC_G, Property.VIBRATION_P_E_G
HALF = (0, 0.15, 0.3, 0.5)


def tapped(frequencies, **changes):
    return evaluate(measured(*ringing(frequencies, at=(0.13,))), beam(**changes))


def codes(result):
    return {notice.code for notice in result.warnings}


@pytest.mark.parametrize("material", [{"class": "C16"}, {"class": "C40"}, None])
@pytest.mark.parametrize(("supports", "truth"), [("pinned-pinned", PINNED), ("free-free", FREE)])
@pytest.mark.parametrize("modes", [(0, 1, 2), (0, 1), (0, 2), (1, 2)])
def test_two_or_more_modes_give_E_and_G(supports, truth, material, modes):
    result = tapped([truth[n] for n in modes], vibration={"supports": supports}, material=material)
    assert [mode.number - 1 for mode in result.modes] == list(modes)
    assert result.findings[E].estimate.value == pytest.approx(11000, rel=2e-3)
    assert result.findings[G].estimate.value == pytest.approx(690, rel=0.015)
    assert result.findings[Property.PREDICTED_P_E_G].estimate.value == pytest.approx(P_E_G, 2e-3)
    assert result.findings[E].reliable


def test_one_mode_gives_E_alone():
    result = tapped(PINNED[:1], density=None, mass="47.124 kg")
    assert result.findings[E].estimate.value == pytest.approx(11000, rel=2e-3)
    assert G not in result.findings and "no-shear" in codes(result)


def test_twisting_and_the_other_axis_get_no_number():
    result = tapped([8.9, 35.3, *PINNED, 96])
    assert [mode.number for mode in result.modes] == [None, 1, None, 2, None, 3]
    assert result.findings[E].estimate.value == pytest.approx(11000, rel=2e-3)


def test_a_slender_steel_strip_gives_no_G():
    section = {"shape": "rectangle", "width": "40 mm", "depth": "5 mm"}
    first = 3.14159 / 2 / 1000**2 * (205000 * 25 / 12 / 7850e-12) ** 0.5
    steel = {"section": section, "length": "1 m", "density": "7850 kg/m3"}
    result = tapped([first, 4 * first, 9 * first], material={"class": "steel"}, **steel)
    assert result.findings[E].estimate.value == pytest.approx(205000, rel=3e-3)
    assert G not in result.findings


def test_stated_uncertainties_widen_the_interval():
    found = tapped(PINNED, uncertainty={"depth": "2.2 mm"}).findings[E].estimate
    of_depth = next(line.relative for line in found.budget if line.of == "depth")
    assert of_depth == pytest.approx(1.96 * 0.02, rel=0.05)


@pytest.mark.parametrize(
    ("frequencies", "changes"),
    [
        (FREE, {}),
        (FREE[:1], {}),
        (PINNED, {"vibration": {"supports": "free-free"}}),
        (PINNED[:1], {"vibration": {"supports": "free-free"}}),
        (PINNED, {"density": "42 kg/m3"}),
        (PINNED, {"length": "6 m", "vibration": {"supports": "pinned-pinned", "span": "5.1 m"}}),
        ([18.5, 20.8], {}),
        ([5.1, 19.3], {}),
    ],
)
def test_wrong_supports_a_wrong_mass_or_two_first_modes_give_no_reliable_E(frequencies, changes):
    result = tapped(frequencies, **changes)
    assert not result.findings[E].reliable
    assert codes(result) & {"implausible", "unsure-modes", "overhang"}


def test_without_a_mass_there_are_frequencies_alone():
    result = tapped(PINNED, density=None)
    assert len(result.modes) == 3 and E not in result.findings and "no-mass" in codes(result)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("shares", [HALF, (0.5, 0.1, 0.3, 0.1)])
def test_taps_under_load_give_the_critical_load(sign, shares):
    result = evaluate(under_load(shares, sign=sign), beam())
    found = result.findings[CRITICAL]
    assert found.reliable and found.estimate.holds(P_E_G)
    assert found.estimate.value == pytest.approx(P_E_G, rel=5e-3)
    assert result.line.unloaded == pytest.approx(PINNED[0], rel=1e-3)
    assert result.findings[E].estimate.value == pytest.approx(11000, rel=3e-3)


@pytest.mark.parametrize(
    ("recording", "changes", "code"),
    [
        (lambda: under_load((0, 0.1, 0.2, 0.3), 2.2 * PINNED[0], 3.6 * P_E_G), {}, "pins-stick"),
        (lambda: under_load(HALF, critical=2 * P_E_G), {}, "frequency-slope"),
        (lambda: under_load(HALF), {"density": None}, "pins-unchecked"),
        (lambda: under_load((0, 0.03, 0.06)), {}, "short-line"),
    ],
)
def test_a_line_that_theory_does_not_bear_out_is_not_reliable(recording, changes, code):
    result = evaluate(recording(), beam(**changes))
    assert code in codes(result) and not result.findings[CRITICAL].reliable


def test_two_loads_are_too_few_and_a_window_chooses_among_them():
    chosen = evaluate(under_load(HALF), beam(), Choices(window=(0.1 * P_E_G, P_E_G)))
    assert len(chosen.line.levels) == 3
    two = evaluate(under_load((0, 0.4)), beam())
    assert CRITICAL not in two.findings and "too-few-loads" in codes(two)


def test_a_higher_mode_among_equal_peaks_gives_no_G():
    result = tapped([PINNED[0], 71.5, 75.5])
    assert G not in result.findings and "crowded-spectrum" in codes(result)
    assert result.findings[E].estimate.holds(11000)
