"""An HBM ClipX."""

import math
import re
from collections.abc import Sequence

from drivers.emulators.base import Emulator, Source

_IDLE = 30.0  # seconds, after which a connection is dead


class ClipXEmulator(Emulator):
    """Column n of `source` is the value with the subindex `signals[n]`. Others read zero."""

    def __init__(self, source: Source, signals: Sequence[int] = (4,)) -> None:
        super().__init__(source)
        self._signals = signals

    def connected(self) -> None:
        super().connected()
        self.start_clock()

    def obey(self, command: str) -> bytes:
        if self.elapsed() > _IDLE:
            return b""
        self.start_clock()
        if command == "SDO? 0x4300,13":
            return b"153\r\n"
        match = re.fullmatch(r"SDO\? (?:0x44f0|17648),(\d{1,3})", command)
        if match is None or not 3 <= int(match[1]) <= 27:
            return b"?\r\n"
        value = dict(zip(self._signals, self.measure_now(), strict=True)).get(int(match[1]), 0.0)
        return b"?\r\n" if math.isnan(value) else b"%.7g\r\n" % value
