"""A Spider8."""

import itertools
import re
from collections import deque

import numpy as np

from drivers.base import SIMULATED
from drivers.emulators.base import Emulator, Source
from drivers.spider8 import protocol

_SPANS = {code: span for code, span, _ in protocol.RANGES.values()}
# Circuits and ranges of a carrier-frequency channel.
_CARRIER = {(420, 712), *itertools.product((350, 351), range(700, 704))}


class Spider8Emulator(Emulator):
    """Column n of `source` is channel n, in mV/V or volts.

    It has six carrier-frequency channels or, if `universal`, eight that take every setting.
    """

    def __init__(self, source: Source, *, universal: bool = False) -> None:
        super().__init__(source)
        self._fitted = range(8 if universal else 6)
        anything = set(itertools.product(protocol.CIRCUITS.values(), _SPANS))
        self._setups = anything if universal else _CARRIER
        self.power_cycle()

    def power_cycle(self) -> None:
        """Forget all settings and rows, as when switched off and on."""
        self.state, self._error, self._rate = 0, 10000, 1200
        self._active = dict.fromkeys(self._fitted, 3.0)  # channel and span
        self._rows: deque[bytes] = deque(maxlen=protocol.FULL_BUFFER)

    def unasked(self) -> bytes:
        if self.state == 4 and len(numbers := self.due(self._rate)):
            readings = np.pad(self.measure(numbers / self._rate), ((0, 0), (0, len(self._fitted))))
            channels = sorted(self._active)
            counts = readings[:, channels] / [self._active[n] for n in channels] * 25000
            counts = np.where(np.abs(counts) <= 32767, counts.round(), -32768)
            self._rows.extend(row.tobytes() for row in counts.astype("<i2", order="C"))
        return b""

    def obey(self, command: str) -> bytes:
        self.unasked()
        match = re.fullmatch(r"([A-Z]{3}\?{0,2})(\d{1,6}(?:,\d{1,6})*)?", command)
        name = match[1] if match else ""
        numbers = [int(text) for text in match[2].split(",")] if match and match[2] else []
        if name == "EST?":
            reply, self._error = b"%d" % self._error, 0
        elif self._error == 10000:
            reply = b"?"
        elif name.endswith("?"):
            reply = self._answer(name, numbers)
        elif self.state == 4 and name != "STP":
            reply = self._refuse(10011)
        else:
            reply = self._set(name, numbers)
        return reply + b"\r\n"

    def _refuse(self, code: int) -> bytes:
        self._error = code
        return b"?"

    def _answer(self, name: str, numbers: list[int]) -> bytes:
        match name, numbers:
            case "IDN?", []:
                return f'"HBM,Spider8-55/01,{SIMULATED},P24"'.encode()
            case "ACT??", []:
                return b",".join(b"%d" % channel for channel in (*self._fitted, 8))
            case "MSV?", []:
                return b"%d,%d,0" % (self.state, len(self._rows))
            case "OMB?", [count] if 1 <= count <= min(len(self._rows), 3000):
                return b"#0" + b"".join(self._rows.popleft() for _ in range(count))
        return self._refuse(10009 if name == "OMB?" else 10003)

    def _set(self, name: str, numbers: list[int]) -> bytes:
        match name, numbers:
            case "STP", []:
                self.state = 5 if self.state == 4 else self.state
                return b"0"
            case "ACT", [100, 6200]:
                self._active = {}
            case "ACT", [channel, 6201 | 6203] if channel in self._fitted:
                self._active[channel] = 3.0
            case "ASA", [n, circuit, code] if n in self._active and (circuit, code) in self._setups:
                self._active[n] = _SPANS[code]
            case "TAV", [channel, 0] if channel in self._fitted:
                pass
            case "ICR", [code] if 6300 <= code <= 6320:
                self._rate = protocol.RATES[code - 6300]
                return b"10021"
            case "MSV", [0, 1, 6100, 1] if self._active:
                self.state = 4
                self.start_clock()
            case _:
                return self._refuse(10005 if name in ("ACT", "ASA", "TAV", "ICR") else 10003)
        self._rows.clear()
        return b"0"
