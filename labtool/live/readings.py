"""A running test's channels as load, deflection and strain, now and since it began."""

import math
from collections import deque

import numpy as np

from labtool.acquisition.update import Update
from labtool.config.rig import Rig
from labtool.live.advice import Present
from labtool.live.history import TIME, AveragedHistory, SpikeFilter, median_of_three
from labtool.measurements import Array, Channel, Measurements, Role

_RATE_SECONDS = 1.5
# A channel is turned over once it has gone this many times further down than up. Noise never does.
_CLEARLY_NEGATIVE = 4


class LiveReadings:
    """Follows a test's updates. Its tables hold the time, then each channel in internal units."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.names = tuple(rig.channels)
        self.width = 1 + len(self.names)
        self._typed = np.array([False, *(setup.manual for setup in rig.channels.values())])
        self._zeroable = ~self._typed & [False, *(setup.zero for setup in rig.channels.values())]
        self._columns = {
            role: [1 + self.names.index(name) for name in rig.with_role(role)] for role in Role
        }
        # As in `evaluate`, the first load channel is the load.
        del self._columns[Role.LOAD][1:]
        self.latest = np.full(self.width, np.nan)
        self._forget()

    def _forget(self) -> None:
        self._spikes = SpikeFilter()
        self._averaged = AveragedHistory(self.width, (*self.columns(Role.LOAD), TIME)[0])
        self._last_three = np.full((3, self.width), np.nan)
        self._rows_read = np.full(self.width, -1)
        self._recent_loads: deque[tuple[float, float]] = deque(maxlen=1000)
        self._least, self._greatest = np.zeros(self.width), np.zeros(self.width)
        self._signs = np.ones(self.width)
        self._rest = np.zeros(self.width)
        self._rest_known = np.zeros(self.width, dtype=bool)
        self._rest_known[[TIME, *self.columns(Role.LOAD)]] = True
        self.present = Present()
        self.rows = 0

    def columns(self, role: Role) -> list[int]:
        return self._columns[role]

    def is_typed(self, columns: list[int]) -> bool:
        return bool(self._typed[columns].any())

    def feed(self, update: Update) -> Array:
        """Take in an update, and return its new rows as a table."""
        if update.reset:
            self._forget()
        table = np.empty((0, self.width))
        if len(update.times):
            times = update.times - (update.began or 0.0)
            table = np.column_stack([times, *(update.values[name] for name in self.names)])
            self._remember(table, update)
        if update.latest:
            self._follow(update)
        return table

    def value(self, role: Role, table: Array) -> Array:
        """Return the mean of a role's channels, positive in the direction of the test."""
        columns = self.columns(role)
        combined = _mean((table[:, columns] - self._rest[columns]) * self._signs[columns])
        if role is Role.DEFLECTION and columns and (supports := self.columns(Role.SUPPORT)):
            moved = _mean(table[:, supports] - self._rest[supports])
            combined -= self._signs[columns[0]] * np.nan_to_num(moved)
        return combined

    def reach(self, role: Role, *, backwards: bool = False) -> float:
        """Return about the greatest `value` so far, less spikes; the least if `backwards`."""
        upwards = (self._signs > 0) != backwards
        furthest = self._rest + np.where(upwards, self._greatest, self._least)
        return float(np.nan_to_num(self.value(role, furthest[None])[0]))

    def span(self, columns: list[int]) -> tuple[float, float]:
        """Return the least and greatest reading of some channels, lone spikes aside."""
        least, greatest = self._rest + self._least, self._rest + self._greatest
        return float(least[columns].min()), float(greatest[columns].max())

    def measurements(self) -> Measurements:
        """Return the test so far, averaged to a bounded number of rows, for `evaluate`."""
        table = self._averaged.table()
        channels = [Channel("time", Role.TIME, "s", table[:, TIME])]
        for column, (name, setup) in enumerate(self.rig.channels.items(), start=1):
            if role := setup.role:
                about = (setup.sensor.uncertainty, setup.fibre_distance)
                channels.append(Channel(name, role, role.kind.value, table[:, column], *about))
        return Measurements("the running test", tuple(channels), simulated=self.rig.simulated)

    def _remember(self, table: Array, update: Update) -> None:
        self.rows += len(table)
        fitted = self.columns(Role.LOAD) + self.columns(Role.DEFLECTION)
        if typed := self.is_typed(fitted):
            # Each typed reading is a point of its own, and the rows between hold nothing to fit.
            clean = table[np.isfinite(table[:, self._typed]).any(axis=1)]
        else:
            clean = self._spikes(table)
        if not len(clean):
            return
        self._averaged.extend(clean, distinct=typed)
        if update.began is not None:
            self._rest_known |= self._zeroable & update.zeroed
            self._find_rest(clean)
        self._least = np.fmin(self._least, np.fmin.reduce(clean) - self._rest)
        self._greatest = np.fmax(self._greatest, np.fmax.reduce(clean) - self._rest)
        if update.began is not None:
            self._signs[-self._least > _CLEARLY_NEGATIVE * self._greatest] = -1
            self._signs[self._greatest > _CLEARLY_NEGATIVE * -self._least] = 1

    def _find_rest(self, table: Array) -> None:
        """Movement and strain that were not zeroed, such as a dial's, count from the start."""
        valid = np.isfinite(table)
        for column in np.flatnonzero(valid.any(axis=0) & ~self._rest_known):
            self._rest[column] = table[valid[:, column].argmax(), column]
            self._rest_known[column] = True

    def _follow(self, update: Update) -> None:
        self.latest = np.array(
            [update.elapsed, *(update.latest.get(name, math.nan) for name in self.names)]
        )
        # A slow instrument's spike is the latest reading for many polls, but counts only once.
        read = {name: status.rows for name, status in update.instruments.items()}
        rows_read = np.array(
            [0, *(read.get(setup.instrument or "", 0) for setup in self.rig.channels.values())]
        )
        fresh = rows_read != self._rows_read
        self._rows_read = rows_read
        self._last_three[:, fresh] = np.vstack([self._last_three[1:], self.latest])[:, fresh]
        steady = median_of_three(*self._last_three)
        steady = np.where(self._typed | np.isnan(self.latest), self.latest, steady)[None]
        load = float(self.value(Role.LOAD, steady)[0])
        self.present = Present(
            load,
            float(self.value(Role.DEFLECTION, steady)[0]),
            tuple((steady[0] - self._rest)[self.columns(Role.STRAIN)].tolist()),
            self._load_rate(update.now, load),
            update.now,
        )

    def _load_rate(self, now: float, load: float) -> float | None:
        recent = self._recent_loads
        if math.isnan(load) or self.is_typed(self.columns(Role.LOAD)):
            return None
        recent.append((now, load))
        while len(recent) > 2 and recent[1][0] <= now - _RATE_SECONDS:
            recent.popleft()
        then, earlier = recent[0]
        return (load - earlier) / (now - then) if now - then >= _RATE_SECONDS / 3 else None


def _mean(table: Array) -> Array:
    """Return the mean of each row's valid readings, or NaN where it has none."""
    counts = np.isfinite(table).sum(axis=1)
    means: Array = np.nansum(table, axis=1) / np.where(counts, counts, np.nan)
    return means
