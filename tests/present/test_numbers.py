"""How numbers are rounded, and which unit they are shown in."""

import pytest

from labtool.estimate import Estimate
from labtool.present.numbers import amount, deviation, given, typewritten
from labtool.present.words import interval, tr
from labtool.units import Kind


@pytest.mark.parametrize(
    ("estimate", "kind", "value", "span"),
    [
        (Estimate(50_634.2, 50_412.9, 50_855.5), Kind.FORCE, "50.63 kN", "50.41 to 50.86"),
        (Estimate(50_634.2, 44_100, 57_168), Kind.FORCE, "50.6 kN", "44.1 to 57.2"),
        (Estimate(50_634.2, 31_000, 93_000), Kind.FORCE, "51 kN", "31 to 93"),
        (Estimate(1503.2, 1490.0, 1516.4), Kind.FORCE, "1503 N", "1490 to 1516"),
        (Estimate(0.25249, 0.2311, 0.2739), None, "0.252", "0.231 to 0.274"),
    ],
)
def test_a_value_has_the_digits_that_its_interval_justifies(estimate, kind, value, span):
    assert [typewritten(text) for text in interval(estimate, kind)] == [value, span]


def test_plain_numbers():
    assert [given(36 * 25.4), given(1200.0), given(-0.0)] == ["914.4", "1200", "0"]
    assert [deviation(-4e-4), deviation(0.0126), deviation(None)] == ["0.0\xa0%", "+1.3\xa0%", "–"]
    assert amount(2.0163e10, digits=4) == "2.016\xa0×\xa010¹⁰"


def test_a_value_is_never_read_as_a_template():
    assert tr("{name} is {size:length}", name="{size}", size=-2) == "{size} is −2.00\xa0mm"
