"""The readings since the last zero, kept until the test begins in case it is started late."""

from collections.abc import Iterator

import numpy as np

from labtool.acquisition.zeroing import LEAST_ROWS, Zeroing
from labtool.config.rig import Rig
from labtool.measurements import Role
from labtool.recording.calibration import Calibration
from labtool.recording.lead_in import MOVEMENTS, UNLOADED, LeadIn, Series, find_lead_in
from labtool.recording.raw import RawRows

MOVED_MM = 0.2  # under no load: the transducer was set up after the zero

_MOST_VALUES = 1_000_000  # of one instrument
_MOST_PIECES = 500


class Standby:
    """Each instrument's raw rows. The older ones are thinned, so that the size is bounded."""

    def __init__(self, rig: Rig, calibration: Calibration) -> None:
        self._rig, self._calibration = rig, calibration
        self._pieces: dict[str, list[RawRows]] = {}

    def add(self, instrument: str, rows: RawRows) -> None:
        """Keep more rows."""
        pieces = self._pieces.setdefault(instrument, [])
        pieces.append(rows)
        if len(pieces) > _MOST_PIECES:
            table = RawRows.joined(pieces).table
            while table.size > _MOST_VALUES:
                half = len(table) // 2
                table = np.concatenate([table[:half:2], table[half:]])
            pieces[:] = [RawRows(table, rows.inputs)]

    def _series(self, *roles: Role) -> Iterator[Series]:
        for role in roles:
            for name, setup in self._rig.with_role(role).items():
                if pieces := self._pieces.get(setup.instrument or ""):
                    rows = RawRows.joined(pieces)
                    values = self._calibration.channels[name].values(rows.values, rows.times)
                    yield rows.times, values * setup.internal_scale

    def lead_in(self, expected: float) -> LeadIn | None:
        """Return where the loading began, if it has. `expected` is the load at failure."""
        load = next(self._series(Role.LOAD), None)
        lengths = self._series(*MOVEMENTS)
        return find_lead_in(load, lengths, expected, self._rig.zero_time) if load else None

    def level(self, role: Role, rest: tuple[float, float]) -> float:
        """Return what the first channel of a role read during `rest`, or 0 if it has no reading."""
        for times, values in self._series(role):
            during = values[(times >= rest[0]) & (times <= rest[1]) & np.isfinite(values)]
            return float(np.median(during)) if len(during) else 0.0
        return 0.0

    def was_moved(self, rest: tuple[float, float], expected: float) -> bool:
        """Return whether a transducer was off its zero during `rest`, with no load on."""
        unloaded = abs(self.level(Role.LOAD, rest)) < UNLOADED * expected
        return unloaded and abs(self.level(Role.DEFLECTION, rest)) > MOVED_MM

    def zeroing(self, rest: tuple[float, float]) -> Zeroing:
        """Return a zero from the rows of `rest`. A slow instrument gives its last ones by then."""
        zeroing = Zeroing(self._rig, -np.inf)
        for name, pieces in self._pieces.items():
            rows = RawRows.joined(pieces)
            first, end = np.searchsorted(rows.times, rest[0]), np.sum(rows.times <= rest[1])
            if end:
                start = max(int(min(first, end - LEAST_ROWS)), 0)
                zeroing.add(name, RawRows(rows.table[start:end], rows.inputs))
        zeroing.began = rest[0]
        return zeroing

    def since(self, time: float) -> Iterator[tuple[str, RawRows]]:
        """Yield each instrument's rows from `time` on, a segment at a time."""
        for name, pieces in self._pieces.items():
            rows = RawRows.joined(pieces)
            table = rows.table[rows.times >= time]
            for piece in np.split(table, np.flatnonzero(np.diff(table[:, 1])) + 1):
                if len(piece):
                    yield name, RawRows(piece, rows.inputs)
