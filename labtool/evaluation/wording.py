"""Numbers as people read them: in a fitting unit, rounded to what their intervals justify."""

import math

from labtool.estimate import Estimate


def force_unit(load: float) -> tuple[float, str]:
    """The divisor and the name of the unit that suits a load in N."""
    return (1e3, "kN") if abs(load) >= 2e3 else (1.0, "N")


def _decimals(number: float, digits: int) -> int:
    return digits - 1 - math.floor(math.log10(abs(number))) if number else 0


def _rounded(number: float, decimals: int) -> str:
    return f"{round(number, decimals) + 0.0:.{max(decimals, 0)}f}"


def significant(number: float, digits: int = 3) -> str:
    return _rounded(number, _decimals(number, digits))


def force(load: float, digits: int = 3) -> str:
    divisor, unit = force_unit(load)
    return f"{significant(load / divisor, digits)} {unit}"


def rounded(estimate: Estimate, unit: str = "") -> tuple[str, str, str, str]:
    """Value, low, high and unit, to two digits of the half-width. N may become kN."""
    divisor, unit = force_unit(estimate.value) if unit == "N" else (1.0, unit)
    most = _decimals(estimate.value / divisor, 4)
    least = _decimals(estimate.value / divisor, 2)
    wanted = _decimals(estimate.half_width / divisor, 2) if estimate.half_width else most
    decimals = max(least, min(most, wanted))
    value, low, high = (
        _rounded(number / divisor, decimals) for number in (estimate.value, *estimate.interval)
    )
    return value, low, high, unit


def with_interval(estimate: Estimate, unit: str = "") -> str:
    """Such as "50.63 kN (50.41 to 50.85)"."""
    value, low, high, unit = rounded(estimate, unit)
    text = f"{value} {unit}".rstrip()
    return f"{text} ({low} to {high})" if estimate.half_width else text


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
