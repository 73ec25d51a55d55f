"""Kinds of settings that several drivers share."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drivers.base import Settings


def quantity(units: Mapping[str, float]) -> BeforeValidator:
    """Return a validator for a number with one of `units`. A bare number is in the first."""

    def read(written: object) -> object:
        if isinstance(written, int | float) and not isinstance(written, bool):
            return written
        text = str(written).strip()
        if not re.match(r"[1-9]\d{0,2},\d{3}(?!\d)", text):  # this comma may mark thousands
            text = text.replace(",", ".")
        match = re.fullmatch(r"(-?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?|\.\d+)\s*(\S*)", text)
        factors = {name.lower(): factor for name, factor in units.items()} | {"": 1}
        if match is None or match[2].lower() not in factors:
            example = f'like "2.5 {next(iter(units))}"'
            raise ValueError(f"{written!r:.80} must be a number of {' or '.join(units)}, {example}")
        return round(float(match[1]) * factors[match[2].lower()], 12)

    return BeforeValidator(read)


def one_of(*choices: float) -> AfterValidator:
    """Return a validator that allows only `choices`."""

    def check(value: float) -> float:
        if value not in choices:
            listed = ", ".join(f"{choice:g}" for choice in choices)
            raise ValueError(f"the instrument has no setting {value:g}; use one of {listed}")
        return value

    return AfterValidator(check)


def _one_command(text: str) -> str:
    if not re.fullmatch(r"[ -:<-~]{1,128}", text):
        raise ValueError(
            f"{text!r:.80} must be one command: 1 to 128 plain ASCII characters, "
            "with no semicolon and no line end"
        )
    return text


Seconds = Annotated[float, Field(gt=0, le=3600), quantity({"s": 1, "ms": 1e-3, "min": 60})]
Hertz = Annotated[float, Field(gt=0, le=1e5), quantity({"Hz": 1, "kHz": 1e3})]
Command = Annotated[str, AfterValidator(_one_command)]


class WithPresets(Settings):
    """Settings whose `preset` key fills in the keys that the rig file leaves out."""

    presets: ClassVar[Mapping[str, Mapping[str, Any]]]

    @model_validator(mode="before")
    @classmethod
    def _apply_preset(cls, data: Any) -> Any:
        if not isinstance(data, Mapping) or data.get("preset") is None:
            return data
        name = str(data["preset"]).strip().lower()
        if name not in cls.presets:
            raise ValueError(f"unknown preset {data['preset']!r:.80}; use {', '.join(cls.presets)}")
        return {**cls.presets[name], **data, "preset": name}
