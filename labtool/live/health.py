"""Which channels cannot be believed just now. Unlike an alarm, this lasts as long as its cause."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from labtool.acquisition.update import Update
from labtool.config.rig import Rig
from labtool.measurements import Role
from labtool.notices import Notice
from labtool.remedies import Remedy

_LASTING = 1.0  # seconds; one invalid or wild reading is no fault
_STILL = {Role.DEFLECTION: 0.01, Role.STRAIN: 3e-6}  # no more than a last digit's flicker
_LOAD_CHANGE = 0.3  # of the expected load: a working sensor must have moved by then
_NO_LOAD = 0.01  # of the expected load
_BENT_MM = 5.0  # a working load cell must have moved by then
_LEAST_ROWS = 3


@dataclass
class _Anchor:
    """Where a channel last moved to, with the load and its instrument's count of rows then."""

    value: float
    load: float
    rows: int
    stuck: bool = False


class ChannelHealth:
    """Follows a test's updates. `faults` holds a notice for each channel that is not working."""

    def __init__(self, rig: Rig, expected_load: float | None) -> None:
        self._expected = expected_load
        self._wired = {name: setup for name, setup in rig.channels.items() if not setup.manual}
        self._load = next(iter(rig.with_role(Role.LOAD)), "")
        self._since: dict[tuple[str, str], float] = {}
        self._anchors: dict[str, _Anchor] = {}
        self.faults: dict[str, Notice] = {}

    def follow(self, update: Update) -> None:
        """Judge the channels by the newest update."""
        if update.reset or update.zeroing:
            self._anchors = {}
        self.faults = {} if update.ended else dict(self._faults(update))

    def _lasts(self, name: str, sign: str, seen: bool, now: float) -> bool:
        if not seen:
            self._since.pop((name, sign), None)
        return seen and now - self._since.setdefault((name, sign), now) >= _LASTING

    def _faults(self, update: Update) -> Iterator[tuple[str, Notice]]:
        for name, setup in self._wired.items():
            if (status := update.instruments.get(setup.instrument or "")) is None:
                continue
            value = update.latest.get(name, math.nan)
            silent = math.isnan(value) and (status.rows > 0 or not status.connected)
            still = self._is_still(name, value, status.rows, update)
            if self._lasts(name, "silent", silent, update.now):
                yield name, Notice.stop("channel-dead", Remedy("check-sensor"), channel=name)
            elif name in update.past_range:
                yield name, Notice.stop("channel-past-range", channel=name)
            elif still:
                yield name, Notice.check("channel-still", Remedy("check-contact"), channel=name)

    def _is_still(self, name: str, value: float, rows: int, update: Update) -> bool:
        """Return whether a channel has stayed put while others show that it should have moved."""
        load, role = update.latest.get(self._load, math.nan), self._wired[name].role
        if update.began is None or not self._expected or math.isnan(value + load):
            return False
        if name == self._load:
            rest = self._anchors.setdefault(name, _Anchor(value, load, rows))
            if abs(value - rest.value) > _NO_LOAD * self._expected:
                rest.value = math.inf  # it has shown that it works
            return math.isfinite(rest.value) and self._lasts(
                name, "still", self._is_bent(update), update.now
            )
        if role is None or role not in _STILL:
            return False
        anchor = self._anchors.get(name)
        if anchor is None or abs(value - anchor.value) > _STILL[role]:
            anchor = self._anchors[name] = _Anchor(value, load, rows)
        loaded = abs(load - anchor.load) > _LOAD_CHANGE * self._expected
        seen = loaded and rows >= anchor.rows + _LEAST_ROWS
        anchor.stuck |= self._lasts(name, "still", seen, update.now)
        return anchor.stuck

    def _is_bent(self, update: Update) -> bool:
        zeroed = (n for n, c in self._wired.items() if c.role is Role.DEFLECTION and c.zero)
        return update.zeroed and any(abs(update.latest.get(n, 0.0)) > _BENT_MM for n in zeroed)
