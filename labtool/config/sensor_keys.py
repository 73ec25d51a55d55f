"""The kinds of value that the keys of sensors and channels take, as people write them."""

import datetime
import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from labtool import units
from labtool.config.model import Quantity
from labtool.units import Kind


def _with_unit(written: object) -> str:
    units.number_and_unit(str(written), "mm")
    return str(written)


def share(written: object) -> float:
    number, unit = units.split_quantity(str(written))
    if unit != "%" or not 0 < number < 100:
        raise ValueError(f'{written!r} must be a share between 0 and 100, like "0.5 %"')
    return number / 100


def day(written: object) -> datetime.date:
    text = str(written).strip()
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[ T].*)?", text):
        return datetime.date(*map(int, match.groups()))
    if match := re.fullmatch(r"(\d\d?)\. ?(\d\d?)\. ?(\d{4})", text):
        return datetime.date(*map(int, match.groups()[::-1]))
    raise ValueError(f"write the date {text!r:.40} as year, month and day, like 2030-12-31")


def _number(written: object) -> object:
    return units.parse_number(str(written)) if isinstance(written, str | bool) else written


def _whole_number(written: object) -> object:
    return int(written) if isinstance(written, str) and written.strip().isdecimal() else written


def _not_zero(value: float) -> float:
    if value == 0:
        raise ValueError("cannot be zero")
    return value


# A quantity whose kind depends on the channel, so that it stays text until that is known.
Amount = Annotated[str, BeforeValidator(_with_unit)]
Share = Annotated[float, BeforeValidator(share), PlainSerializer(lambda x: f"{100 * x:.12g} %")]
Day = Annotated[datetime.date, BeforeValidator(day)]
Number = Annotated[float, BeforeValidator(_number)]
InputNumber = Annotated[int, Field(ge=0, strict=True), BeforeValidator(_whole_number)]
Voltage = Annotated[float, Quantity(Kind.VOLTAGE, positive=True)]
Resistance = Annotated[float, Quantity(Kind.RESISTANCE, positive=True)]
BridgeOutput = Annotated[float, Quantity(Kind.BRIDGE_OUTPUT), AfterValidator(_not_zero)]
