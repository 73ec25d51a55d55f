"""What a viewer learns about a running acquisition."""

from collections.abc import Mapping, Sequence
from dataclasses import field
from enum import StrEnum

import numpy as np

from drivers.base import SIMULATED
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.recording.events import Event


class State(StrEnum):
    """How far an acquisition has come."""

    STANDBY = "standby"  # instruments are read and shown, but the test has not begun
    RECORDING = "recording"
    FINISHING = "finishing"  # instruments are closed, the last files are being written
    FINISHED = "finished"
    LOST = "lost"  # the acquisition process ended without finishing


@frozen
class InstrumentStatus:
    """How one instrument is doing."""

    connected: bool
    identity: str
    rows: int  # read so far
    rate: float | None  # rows a second, lately
    problem: str | None  # why it is not connected

    @property
    def simulated(self) -> bool:
        """Whether it says of itself that it is no real instrument."""
        return SIMULATED in self.identity


@frozen(eq=False)
class Update:
    """The state now, and what is new since the last poll. Values are in N, mm and plain strain.

    Rows wait for the slowest instrument, so that each is aligned; `latest` does not wait.
    """

    state: State
    times: Array = field(default_factory=lambda: np.empty(0))  # on the clock of the events
    values: Mapping[str, Array] = field(default_factory=dict)  # every channel; NaN where missing
    # Forget all earlier rows. Set when the test begins or is zeroed, and for a viewer that has
    # just joined or has fallen behind, whose rows are then the thinned history of the test.
    reset: bool = False
    events: tuple[Event, ...] = ()  # from the very first, for a viewer that has just joined
    latest: Mapping[str, float] = field(default_factory=dict)  # NaN where there is no reading
    instruments: Mapping[str, InstrumentStatus] = field(default_factory=dict)
    now: float = 0.0  # on the clock of the events
    began: float | None = None  # when the test did, on the same clock
    peak_load: float | None = None  # largest magnitude in the test, lone spikes aside
    past_range: Sequence[str] = ()  # the channels that are at or past their sensors' ranges
    zeroing: bool = False
    zeroed: bool = False
    unwritten_bytes: int = 0  # held in memory because the disk refuses them

    @property
    def alarms(self) -> tuple[Event, ...]:
        return tuple(event for event in self.events if event.alarm)

    @property
    def elapsed(self) -> float:
        """Seconds since the test began."""
        return 0.0 if self.began is None else self.now - self.began

    @property
    def ended(self) -> bool:
        return self.state in (State.FINISHED, State.LOST)
