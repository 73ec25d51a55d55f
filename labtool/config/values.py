"""The kinds of value that settings take, as people write them, and their possible ranges."""

import datetime
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from labtool import units
from labtool.config.model import Quantity
from labtool.phrases import phrase
from labtool.units import Kind


def _with_unit(written: object) -> str:
    if not units.split_quantity(str(written))[1]:
        raise ValueError(phrase("the unit is missing"))  # which unit would suit is not yet known
    return str(written)


def share(written: object) -> float:
    """Read a percentage such as "0.5 %" as a fraction between 0 and 1."""
    number, unit = units.split_quantity(str(written))
    if unit != "%" or not 0 < number < 100:
        raise ValueError(
            phrase('{written!r} must be a share between 0 and 100, like "0.5 %"', written=written)
        )
    return number / 100


def day(written: object) -> datetime.date:
    """Read a date with the year first, or in the form 31.12.2030."""
    text = str(written).strip()
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T].*)?", text):
        return datetime.date(*map(int, match.groups()))
    if match := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", text):
        return datetime.date(*map(int, match.groups()[::-1]))
    raise ValueError(
        phrase("write the date {text!r:.40} as year, month and day, like 2030-12-31", text=text)
    )


def _number(written: object) -> object:
    return units.parse_number(str(written)) if type(written) not in (int, float) else written


def _whole_number(written: object) -> object:
    return int(written) if isinstance(written, str) and written.strip().isdecimal() else written


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError(phrase("cannot be zero"))
    return value


def within(low: float, high: float, unit: str = "") -> AfterValidator:
    """Return the annotation that refuses a value outside `low` to `high`."""

    def check(value: float) -> float:
        if low <= value <= high:
            return value
        if not unit:
            raise ValueError(
                phrase(
                    "{value:g} is outside {low:g} to {high:g}; check the number",
                    value=value,
                    low=low,
                    high=high,
                )
            )
        raise ValueError(
            phrase(
                "{value:g} {unit} is outside {low:g} to {high:g} {unit}; check the number and "
                "its unit",
                value=value,
                unit=unit,
                low=low,
                high=high,
            )
        )

    return AfterValidator(check)


def _per_cent(written: object) -> float:
    return units.parse_number(str(written).strip().removesuffix("%"))


def _celsius(written: object) -> float:
    number, unit = units.split_quantity(str(written))
    scale = re.sub(r"[°º\s]|deg(rees?)?", "", unit.replace("℃", "C").replace("℉", "F")).upper()
    degrees = {"C": number, "F": (number - 32) / 1.8, "K": number - 273.15}
    if scale not in degrees:
        raise ValueError(
            phrase('write {written!r:.40} with its unit, like "20 °C" or "68 °F"', written=written)
        )
    return degrees[scale]


def _text(written: Any) -> Any:
    """An id or a date that was typed without quotes is text all the same."""
    plain = isinstance(written, int | float | datetime.date) and not isinstance(written, bool)
    return str(written) if plain else written


def _listed(written: Any) -> Any:
    return [written] if isinstance(written, str) else written


# A quantity whose kind depends on the channel, so that it stays text until that is known.
Amount = Annotated[str, BeforeValidator(_with_unit)]
Share = Annotated[float, BeforeValidator(share), PlainSerializer(lambda x: f"{100 * x:.12g} %")]
Day = Annotated[datetime.date, BeforeValidator(day)]
Number = Annotated[float, BeforeValidator(_number)]
InputNumber = Annotated[int, Field(ge=0, strict=True), BeforeValidator(_whole_number)]
Voltage = Annotated[float, Quantity(Kind.VOLTAGE, positive=True)]
Resistance = Annotated[float, Quantity(Kind.RESISTANCE, positive=True)]
BridgeOutput = Annotated[float, Quantity(Kind.BRIDGE_OUTPUT), AfterValidator(_not_zero)]
PerCent = Annotated[float, BeforeValidator(_per_cent)]
Temperature = Annotated[float, BeforeValidator(_celsius), PlainSerializer(lambda t: f"{t:.12g} °C")]
Text = Annotated[str, BeforeValidator(_text)]
FileNames = Annotated[tuple[str, ...], BeforeValidator(_listed)]

Size = Annotated[float, Quantity(Kind.LENGTH, positive=True), within(0.01, 1e6, "mm")]
Offset = Annotated[float, Quantity(Kind.LENGTH), within(-1e6, 1e6, "mm")]
Modulus = Annotated[float, Quantity(Kind.STRESS, positive=True), within(1, 1e12, "MPa")]
Strength = Annotated[float, Quantity(Kind.STRESS, positive=True), within(0.01, 1e4, "MPa")]
Mass = Annotated[float, Quantity(Kind.MASS, positive=True), within(1e-6, 1e6, "kg")]
