import re

import pint
import pytest

from labtool import units
from labtool.units import Kind, UnitError

REGISTRY = pint.UnitRegistry()
REGISTRY.define("FS = [full_scale]")
# Spellings that Pint lacks or reads as something else, and what a lab means by them.
IN_PINT = {
    "kp": "kgf", "lb": "lbf", "lbs": "lbf", "pound": "lbf", "pounds": "lbf", "mil": "thou",
    "mils": "thou", "strain": "", "ε": "", "-": "", "pct": "percent", "‰": "mm/m", "mε": "mm/m",
    "sek": "s", "VDC": "V", "kgs": "kg", "sqin": "inch2",
    **dict.fromkeys(["ue", "uε", "u", "ustrain", "ustr", "ueps", "uST", "udef"], "ppm"),
    **dict.fromkeys(["microstrain", "microstrains"], "ppm"),
}  # fmt: skip


@pytest.mark.parametrize("kind", units._EVERYDAY)
def test_every_listed_unit_against_pint(kind):
    for unit in units._EVERYDAY[kind]:
        spelt = IN_PINT.get(unit, unit)
        if kind is Kind.ROTATIONAL_STIFFNESS:  # to Pint, Nm is a count of yarn
            spelt = re.sub(r"(N|kip)[*.-]?", r"\1*", unit)
        spelt = f"{spelt[:-1]}**{spelt[-1]}" if spelt[-1:].isdigit() else spelt
        right = REGISTRY.Quantity(1, spelt).to(kind.value).magnitude
        assert units.factor(unit, kind) == pytest.approx(right, 1e-12), unit
        assert units.kind_of(unit) is kind, unit


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("1.8 m", Kind.LENGTH, 1800),
        ("2,5 mm", Kind.LENGTH, 2.5),
        ("0,125in", Kind.LENGTH, 3.175),
        ("1\xa0800 MM", Kind.LENGTH, 1800),
        ("−3 µm", Kind.LENGTH, -0.003),
        ("２．５ ｍｍ", Kind.LENGTH, 2.5),
        ("2 yd", Kind.LENGTH, 1828.8),
        ("12 кН", Kind.FORCE, 12e3),
        ("12 KN", Kind.FORCE, 12e3),
        ("2 MN", Kind.FORCE, 2e6),
        ("2 mN", Kind.FORCE, 2e-3),
        ("11.200,5 N/mm²", Kind.STRESS, 11200.5),
        ("1,600,000 psi", Kind.STRESS, 11031.61),
        ("11'200 mpa", Kind.STRESS, 11200),
        ("1.2e1 GPa", Kind.STRESS, 12e3),
        ("100 kgf/cm^2", Kind.STRESS, 9.80665),
        ("30 lb/ft3", Kind.DENSITY, 480.5539),
        ("5 in^4", Kind.SECOND_MOMENT, 5 * 25.4**4),
        ("350 Ω", Kind.RESISTANCE, 350),
        ("2 mv/v", Kind.BRIDGE_OUTPUT, 2e-3),
        ("500 με", Kind.STRAIN, 5e-4),
        ("500 Âµm/m", Kind.STRAIN, 5e-4),
    ],
)
def test_quantities_as_people_type_them(text, kind, value):
    assert units.parse_quantity(text, kind) == pytest.approx(value, 1e-6)


@pytest.mark.parametrize(
    ("unit", "factor"), [("0.01 mm", 0.01), ("1/1000 in", 0.0254), ("×10^-3 mm", 1e-3)]
)
def test_divisions_of_a_dial(unit, factor):
    assert units.factor(unit, Kind.LENGTH) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("text", "kind", "cause"),
    [
        ("1800", Kind.LENGTH, "unit is missing"),
        ("mm", Kind.LENGTH, "does not start with a number"),
        ("1,800 mm", Kind.LENGTH, "write 1.800 or 1800"),
        ("1.2.3 mm", Kind.LENGTH, "not a number"),
        ("1e999 mm", Kind.LENGTH, "not a finite"),
        ("1e308 m", Kind.LENGTH, "too large"),
        ("1 1/2 in", Kind.LENGTH, "not a unit of length"),
        ("5 kN", Kind.LENGTH, "not a unit of length"),
        ("5 mm**9**9**9", Kind.LENGTH, "not a unit of length"),
        ("5 Mm", Kind.FORCE, "not a unit of force"),
        ("5 kg", Kind.FORCE, "not a unit of force"),
        ("5 mn", Kind.FORCE, "not a unit of force"),
        ("5 degC/dB", Kind.FORCE, "not a unit of force"),
        ("5 nan", Kind.FORCE, "not a unit of force"),
        ("2 mV/V", Kind.STRAIN, "not a unit of strain"),
    ],
)
def test_what_is_not_clear_is_refused(text, kind, cause):
    with pytest.raises(UnitError, match=cause):
        units.parse_quantity(text, kind)
