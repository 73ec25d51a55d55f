"""What a user may decide by hand. The defaults leave everything to the evaluation."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Self

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.phrases import phrase
from labtool.units import Kind, quantity


class Zero(StrEnum):
    """Where the readings are counted from."""

    AUTO = "auto"  # the unloaded rows, with any shift left by seating fitted
    FIRST_ROW = "first-row"  # every channel from the first row; no shift is fitted
    AS_RECORDED = "as-recorded"  # the file's own zeros; no shift is fitted


@frozen
class Choices:
    """The user's decisions on an evaluation. None leaves one to the evaluation."""

    window: tuple[float, float] | None = None  # the lowest and highest load to fit, N
    cycle: int | None = None  # counted from 1
    zero: Zero = Zero.AUTO
    load_zero: float | None = None  # what the load channel reads under no load, N, as recorded

    def __post_init__(self) -> None:
        if self.window is not None:
            low, high = self.window
            if not (math.isfinite(low) and math.isfinite(high) and low < high):
                raise LabtoolError(
                    phrase(
                        "the window must run from a lower to a higher load, not from {low} to "
                        "{high}",
                        low=quantity(low, Kind.FORCE),
                        high=quantity(high, Kind.FORCE),
                    )
                )
        if self.load_zero is not None and not math.isfinite(self.load_zero):
            raise LabtoolError(phrase("the load's zero must be a finite number"))
        if self.cycle is not None and self.cycle < 1:
            raise LabtoolError(
                phrase("cycles are counted from 1, so there is no cycle {cycle}", cycle=self.cycle)
            )

    def to_flags(self) -> list[str]:
        """Return the arguments of `labtool evaluate` that repeat these choices."""
        flags = []
        if self.window is not None:
            flags += ["--window", *(f"{float(load)!r}N" for load in self.window)]
        if self.cycle is not None:
            flags += ["--cycle", str(self.cycle)]
        if self.zero != Zero.AUTO:
            flags += ["--zero", str(self.zero)]
        if self.load_zero is not None:
            flags += [f"--load-zero={float(self.load_zero)!r}N"]
        return flags

    def to_json(self) -> dict[str, Any]:
        window = None if self.window is None else [float(load) for load in self.window]
        return {
            "window_N": window,
            "cycle": self.cycle,
            "zero": str(self.zero),
            "load_zero_N": self.load_zero,
        }

    @classmethod
    def from_json(cls, document: Mapping[str, Any]) -> Self:
        try:
            window, cycle = document.get("window_N"), document.get("cycle")
            if window is not None:
                low, high = window
                window = (float(low), float(high))
            zero = Zero(document.get("zero", Zero.AUTO))
            load_zero = document.get("load_zero_N")
            load_zero = None if load_zero is None else float(load_zero)
            return cls(window, None if cycle is None else int(cycle), zero, load_zero)
        except (AttributeError, OverflowError, TypeError, ValueError) as error:
            raise LabtoolError(
                phrase("the saved choices cannot be read: {error}", error=error)
            ) from None


AUTOMATIC = Choices()
