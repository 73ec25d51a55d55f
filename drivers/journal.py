"""Incidents on their way into blocks, thinned so that a noisy line cannot flood the event log."""

import math
from collections.abc import Sequence

from drivers.arrays import np
from drivers.base import Array, Block, Incident, host_clock

OVERLOAD_MARKER = 9e37
_REPEAT_AFTER = 2.0  # seconds


def invalidate_markers(values: Array, markers: Sequence[float] = ()) -> Array:
    """Return `values` with NaN for 9.9E+37, infinities and the instrument's own `markers`."""
    invalid = np.abs(values) >= OVERLOAD_MARKER
    if markers:
        invalid |= np.isin(values, markers)
    return np.where(invalid, np.nan, values)


class Journal:
    """Gathers a driver's incidents until its next block."""

    def __init__(self, inputs: Sequence[int]) -> None:
        self._inputs = tuple(inputs)
        self._waiting: list[Incident] = []
        self._last_seen: dict[str, float] = {}
        self._invalid = [False] * len(inputs)
        self._dropped, self._drop_reason, self._drops_told = 0, "", -math.inf

    def note(self, code: str, message: str) -> None:
        """Report an incident, unless it is a repeat. Each overflow counts, since it marks a gap."""
        now = host_clock()
        recent = {text: at for text, at in self._last_seen.items() if now - at < _REPEAT_AFTER}
        if code == "overflow" or message not in recent:
            self._waiting.append(Incident(code, message))
        self._last_seen = recent | {message: now}

    def dropped(self, count: int, reason: str) -> None:
        """Count bytes that made no reading."""
        if count:
            self._drop_reason = self._drop_reason if self._dropped else reason
            self._dropped += count

    def block(
        self, values: Array, received: float, stamps: Array | None = None, *, last: bool = False
    ) -> Block:
        """Return the rows with the incidents that are due, or with all of them if `last`."""
        if len(values):
            self._note_invalid(np.isnan(values))
        if self._dropped and (last or host_clock() - self._drops_told >= _REPEAT_AFTER):
            message = f"dropped {self._dropped} bytes: {self._drop_reason}"
            self._waiting.append(Incident("dropped-bytes", message))
            self._dropped, self._drops_told = 0, host_clock()
        incidents, self._waiting = tuple(self._waiting), []
        return Block(values, received, stamps, incidents)

    def empty(self, *, last: bool = False) -> Block:
        """Return a block with no rows."""
        return self.block(np.empty((0, len(self._inputs))), host_clock(), last=last)

    def _note_invalid(self, invalid: "np.ndarray") -> None:
        for column in np.flatnonzero(invalid.any(axis=0) & np.logical_not(self._invalid)):
            self.note("overload", f"input {self._inputs[column]} is overloaded or has no reading")
        self._invalid = invalid[-1]
