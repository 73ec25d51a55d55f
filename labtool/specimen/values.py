"""The kinds of value in a specimen file, each with the range in which it is possible."""

import datetime
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from labtool import units
from labtool.config.model import Quantity, one_of
from labtool.theory.ends import ENDS
from labtool.units import Kind


def within(low: float, high: float, unit: str = "") -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            span = f"{low:g} to {high:g} {unit}".strip()
            hint = "check the number and its unit" if unit else "check the number"
            raise ValueError(f"{f'{value:g} {unit}'.strip()} is outside {span}; {hint}")
        return value

    return AfterValidator(check)


def _number(written: object) -> float:
    return units.parse_number(str(written))


def _per_cent(written: object) -> float:
    return _number(str(written).strip().removesuffix("%"))


def _text(written: Any) -> Any:
    """An id or a date that was typed without quotes is text all the same."""
    plain = isinstance(written, int | float | datetime.date) and not isinstance(written, bool)
    return str(written) if plain else written


def _listed(written: Any) -> Any:
    return [written] if isinstance(written, str) else written


Number = Annotated[float, BeforeValidator(_number)]
PerCent = Annotated[float, BeforeValidator(_per_cent)]
Text = Annotated[str, BeforeValidator(_text)]
FileNames = Annotated[tuple[str, ...], BeforeValidator(_listed)]

Size = Annotated[float, Quantity(Kind.LENGTH, positive=True), within(0.01, 1e6, "mm")]
Offset = Annotated[float, Quantity(Kind.LENGTH), within(-1e6, 1e6, "mm")]
Modulus = Annotated[float, Quantity(Kind.STRESS, positive=True), within(1, 1e12, "MPa")]
Strength = Annotated[float, Quantity(Kind.STRESS, positive=True), within(0.01, 1e4, "MPa")]
Mass = Annotated[float, Quantity(Kind.MASS, positive=True), within(1e-6, 1e6, "kg")]
EndsName = Annotated[str, one_of(ENDS, "end condition")]
EndConstant = Annotated[Number, within(0.01, 4)]
