"""Numbers as a sheet prints them. The digits are the evaluation's, so the terminal agrees."""

from dataclasses import dataclass
from decimal import Decimal

from labtool.estimate import Estimate
from labtool.evaluation import wording

MISSING = "–"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def _signed(number: str) -> str:
    return number.replace("-", "\N{MINUS SIGN}")


def _joined(number: str, unit: str) -> str:
    return f"{number}\N{NO-BREAK SPACE}{unit}" if unit else number


def significant(value: float | None, digits: int = 3) -> str:
    if value is None:
        return MISSING
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa, _, exponent = f"{value:.{digits - 1}e}".partition("e")
        return f"{_signed(mantissa)}\xa0×\xa010{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return _signed(wording.significant(value, digits))


def given(value: float) -> str:
    """An input such as a dimension, as it was typed: no zeros added, and conversion noise cut."""
    return _signed(f"{Decimal(f'{value:.6g}'):zf}")


def percent(deviation: float | None) -> str:
    """A deviation that is already in per cent, with its sign."""
    if deviation is None:
        return MISSING
    return _joined(_signed(f"{deviation:+.1f}") if round(deviation, 1) else "0.0", "%")


def with_interval(estimate: Estimate, unit: str = "") -> tuple[str, str]:
    """The value and its "low to high", to the digits that the interval justifies."""
    value, low, high, unit = wording.rounded(estimate, unit)
    span = _joined(_signed(f"{low} to {high}"), unit) if estimate.half_width else MISSING
    return _joined(_signed(value), unit), span


@dataclass(frozen=True)
class Unit:
    """A unit to print in. Its methods take internal units and append its name."""

    name: str
    size: float = 1

    def show(self, value: float | None, digits: int = 3) -> str:
        return (
            MISSING if value is None else _joined(significant(value / self.size, digits), self.name)
        )

    def given(self, value: float) -> str:
        return _joined(given(value / self.size), self.name)


MILLIMETRE = Unit("mm")
MEGAPASCAL = Unit("MPa")
MICROSTRAIN = Unit("µm/m", 1e-6)


def force_unit(typical: float) -> Unit:
    size, name = wording.force_unit(typical)
    return Unit(name, size)
