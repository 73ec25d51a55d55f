"""What every driver is: settings, then open, read and close."""

import difflib
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict, model_validator

from drivers.arrays import Array as Array


def _clock_that_counts_sleep() -> Callable[[], float]:
    """Return time.perf_counter, or its equal where that stands still while the computer sleeps."""
    names = {"linux": "CLOCK_BOOTTIME", "darwin": "CLOCK_MONOTONIC"}
    if sys.platform == "win32" or sys.platform not in names:
        return time.perf_counter
    clock = getattr(time, names[sys.platform])
    slept = time.clock_gettime(clock) - time.perf_counter()
    return lambda: time.clock_gettime(clock) - slept


host_clock = _clock_that_counts_sleep()
# Seconds for which this computer must have stood still before it counts as a pause.
PAUSE = 1.0

# An identity that holds this marks the recording as simulated. Our emulators use it too.
SIMULATED = "SIMULATED"


class DriverError(Exception):
    """The instrument cannot be opened or has been lost. The message names the likely cause."""


class WrongKeyError(ValueError):
    """Raised by a check across several settings, so that a form can mark the key to mend."""

    def __init__(self, message: str, *keys: str) -> None:
        super().__init__(message)
        self.keys = keys


class SharedPort(DriverError):
    """Another program reads the port too, so rows after the host time `since` may be broken."""

    def __init__(self, message: str, since: float) -> None:
        super().__init__(message)
        self.since = since


@dataclass(frozen=True)
class Incident:
    """Something that belongs in the event log.

    Codes: "dropped-bytes", "overflow" (readings were lost), "overload", "restart" (the device
    reset itself and may have tared), "instrument-error".
    """

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Block:
    """The rows that one `read` brought. There may be none."""

    values: Array  # (rows, inputs), in the order of the inputs; NaN is an invalid reading
    received: float  # host_clock() when the last of the rows had arrived
    # Seconds on the instrument's own clock, or counted from its set rate: (rows,), or
    # (rows, inputs) for a scanner that stamps each reading. None if it has no time base.
    # They never run backwards, not even after the driver has been opened again.
    stamps: Array | None = None
    incidents: tuple[Incident, ...] = ()


class Settings(BaseModel):
    """The keys of an `[instruments.NAME]` table, less `driver`. Give each a description."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        for written in data if isinstance(data, Mapping) else ():
            if written not in keys:
                close = difflib.get_close_matches(str(written).lower()[:80], keys, n=1)
                mend = f"did you mean {close[0]!r}?" if close else f"use {', '.join(keys)}"
                raise ValueError(f"unknown key {written!r:.80}; {mend}")
        return data

    @classmethod
    def idle_keys(cls, table: Mapping[str, Any]) -> list[str]:
        """Return the keys that mean nothing beside the others in `table`. A form hides them."""
        return []

    @classmethod
    def implied(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        """Return the defaults that follow from other keys in `table`. A form shows them."""
        return {}


class Driver(ABC):
    """One instrument, used from one thread. It can be opened again after `close`."""

    settings_model: ClassVar[type[Settings]]
    first_input: ClassVar[int] = 1  # what a new channel is offered
    input_hint: ClassVar[str] = ""  # what an input's number stands for, shown in the form

    @abstractmethod
    def __init__(self, settings: Settings, inputs: Sequence[int]) -> None:
        """Do no I/O. Raise DriverError for an input that the instrument cannot have."""

    @abstractmethod
    def open(self) -> str:
        """Connect and start measuring, within one deadline. Return the instrument's identity."""

    @abstractmethod
    def read(self) -> Block:
        """Return a bounded piece of what is waiting, or an empty block within 0.1 s.

        A polled instrument may take as long as its reply does. Raises DriverError once the link
        is lost or has been silent for too long.
        """

    @abstractmethod
    def close(self) -> None:
        """Release the port. Never raises, whatever the state."""

    def finish(self) -> Block | None:
        """Stop measuring and return what the instrument still holds. Called before `close`."""
        return None

    def raw_unit(self, input_number: int) -> str | None:
        """Return the unit of an input's readings, such as "mV/V", if the driver knows it."""
        return None

    def input_range(self, input_number: int) -> float | None:
        """Return the largest raw reading of an input, if the settings or the instrument say it."""
        return None

    def input_circuit(self, input_number: int) -> str | None:
        """Return "full", "half" or "quarter" for an input that is set to such a bridge."""
        return None

    def likely_cause(self) -> str:
        """Say why no readings are arriving, judged from what was heard, and what to check."""
        return "check the cable and that the instrument is switched on"
