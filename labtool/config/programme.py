"""Load programmes: the ramps, steps, holds and unloadings that the operator is led through."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from labtool import units
from labtool.config.model import Duration, Force, Quantity, SettingsTable, entry
from labtool.config.refusals import SettingError
from labtool.config.toml_file import read_toml
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.phrases import phrase
from labtool.remedies import Remedy
from labtool.units import Kind

FAILURE = "failure"
# A hand pump cannot be set more finely than about this share of the greatest load.
_USUAL_TOLERANCE = 0.02


def _newtons(level: str, reference: float) -> float | None:
    """Return a level such as "40 %" or "12 kN" as a load, or None for failure."""
    if level.casefold() == FAILURE:
        return None
    number, unit = units.split_quantity(level)
    if unit == "%":
        return number / 100 * reference
    return units.parse_quantity(level, Kind.FORCE) if number or unit else 0.0


def _read_level(written: object) -> str:
    level = str(written).strip()
    try:
        load = _newtons(level, 1.0)
    except units.UnitError as error:
        raise ValueError(
            phrase('{cause}. A level is like "12 kN", "40 %" or "failure"', cause=error.cause)
        ) from None
    if load is not None and load < 0:
        raise ValueError(phrase("{level!r} is below zero; compression is positive", level=level))
    return level


@frozen
class Stage:
    """One move of the load, and the hold after it."""

    start: float
    target: float | None  # None: until the specimen fails
    rate: float | None  # N/s, up or down
    hold: float
    tolerance: float  # how near the target counts as on it, N


class Step(SettingsTable):
    """A `[[steps]]` table: the load to go to, how fast, and how long to hold it."""

    to: Annotated[str, BeforeValidator(_read_level)]
    rate: Annotated[float, Quantity(Kind.LOAD_RATE, positive=True)] | None = None
    over: Duration | None = None
    hold: Duration | None = None
    increments: int = Field(default=1, ge=1, le=100, strict=True)

    @property
    def to_failure(self) -> bool:
        return self.to.casefold() == FAILURE

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.rate is not None and self.over is not None:
            raise SettingError(
                phrase("rate and over both set the speed; remove one"), keys=["rate"]
            )
        if self.to_failure and (self.hold is not None or self.increments > 1):
            raise ValueError(phrase("a step to failure has no hold and no increments; remove them"))
        return self


class Programme(SettingsTable):
    """A programme file."""

    name: str = Field(max_length=200)
    reference: Force | None = None
    tolerance: Force | None = None
    steps: tuple[Step, ...] = Field(min_length=1, max_length=1000)

    @model_validator(mode="after")
    def _failure_comes_last(self) -> Self:
        for number, step in enumerate(self.steps[:-1], start=1):
            if step.to_failure:
                raise ValueError(
                    phrase("step {number} goes to failure, so it must be the last", number=number)
                )
        return self

    def stages(self, capacity: float | None) -> tuple[Stage, ...]:
        """Return the programme in newtons. Percentages are of `reference`, else of `capacity`."""
        reference = self._reference(capacity)
        targets = [_newtons(step.to, reference) for step in self.steps]
        greatest = max(reference if target is None else target for target in targets)
        tolerance = self.tolerance or _USUAL_TOLERANCE * greatest
        stages, load = [], 0.0
        for step, target in zip(self.steps, targets, strict=True):
            rise = ((reference if target is None else target) - load) / step.increments
            rate = step.rate or (abs(rise) / step.over if step.over and rise else None)
            # Fine increments must not lie within each other's tolerance.
            band = tolerance if self.tolerance or not rise else min(tolerance, abs(rise) / 4)
            for remaining in reversed(range(step.increments)):
                end = None if target is None else target - remaining * rise
                stages.append(Stage(load, end, rate, step.hold or 0.0, band))
                load = load if end is None else end
        return tuple(stages)

    def _reference(self, capacity: float | None) -> float:
        reference = self.reference or capacity
        needed = any("%" in step.to or (step.to_failure and step.over) for step in self.steps)
        if reference is None and needed:
            raise LabtoolError(
                phrase(
                    "programme {name!r} needs a reference load, and none is predicted for this "
                    "specimen",
                    name=self.name,
                ),
                Remedy("give-reference-load"),
            )
        return reference or 0.0


def programme_from(data: dict[str, Any], path: Path) -> Programme:
    """Validate `data` as if it stood in the file `path`, whose name it takes if it has none."""
    unnamed = {"name": path.stem} if entry(data, "name") is None else {}
    return Programme.from_mapping(unnamed | data, str(path))


def load_programme(path: Path | str) -> Programme:
    """Read a programme file."""
    return programme_from(read_toml(Path(path)), Path(path))
