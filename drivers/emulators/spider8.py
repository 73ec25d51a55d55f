"""A Spider8."""

import itertools
import math
import re
from collections import deque

import numpy as np

from drivers.base import SIMULATED, Array
from drivers.emulators.base import Emulator, Source
from drivers.spider8 import protocol

_SPANS = {code: span for code, span, _ in protocol.RANGES.values()}
# Circuits and ranges of a carrier-frequency channel.
_CARRIER = {(420, 712), *itertools.product((350, 351), range(700, 704))}
_SLOW_FILTER = 1.0  # Hz; it stands for every low-pass too


class Spider8Emulator(Emulator):
    """Column n of `source` is channel n, in mV/V or volts.

    Each of its cascaded `devices` has six carrier-frequency channels or, if `universal`, eight
    that take every setting and have a shunt.
    """

    def __init__(self, source: Source, *, universal: bool = False, devices: int = 1) -> None:
        super().__init__(source)
        self._universal, self._devices = universal, range(devices)
        self._fitted = [10 * d + n for d in self._devices for n in range(8 if universal else 6)]
        anything = set(itertools.product(protocol.CIRCUITS.values(), _SPANS))
        self._setups = anything if universal else _CARRIER
        self.power_cycle()

    def power_cycle(self) -> None:
        """Forget all settings and rows, as when switched off and on."""
        self.state, self._error, self._rate = 0, 10000, 1200
        self._active = dict.fromkeys(self._fitted, 3.0)  # channel and span
        self._rows: deque[bytes] = deque(maxlen=protocol.FULL_BUFFER)
        self._shunted: set[int] = set()
        self._fixed_filter: set[int] = set()
        self._low_pass, self._ends_at = False, math.inf
        self._lagging: dict[int, float] = {}  # what each filter last gave

    def unasked(self) -> bytes:
        if self.state != 4:
            return b""
        seconds = self.due(self._rate) / self._rate
        if len(seconds := seconds[seconds <= self._ends_at]):
            readings = np.pad(self.measure(seconds), ((0, 0), (0, max(self._fitted))))
            counts = np.column_stack(
                [self._counts(channel, readings[:, channel]) for channel in sorted(self._active)]
            )
            counts = np.where(np.abs(counts) <= 32767, counts.round(), -32768)
            self._rows.extend(row.tobytes() for row in counts.astype("<i2", order="C"))
        if self.elapsed() > self._ends_at:
            self.state = 5
        return b""

    def _counts(self, channel: int, readings: Array) -> Array:
        readings = readings + (channel in self._shunted)  # the shunt adds 1 mV/V
        if self._low_pass or channel in self._fixed_filter:
            share = 1 - math.exp(-2 * math.pi * _SLOW_FILTER / self._rate)
            for index, reading in enumerate(readings):
                before = self._lagging.get(channel, reading)
                readings[index] = self._lagging[channel] = before + share * (reading - before)
        return readings / self._active[channel] * 25000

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
            reply = self._refuse(10008)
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
                digital = [10 * device + 8 for device in self._devices]
                return b",".join(b"%d" % channel for channel in sorted(self._fitted + digital))
            case "AID?", [channel] if channel in self._fitted:
                return b"5057" if self._universal else b"5051"
            case "MSV?", []:
                return b"%d,%d,0" % (self.state, len(self._rows))
            case "OMB?", [count] if 1 <= count <= min(len(self._rows), 3000):
                return b"#0" + b"".join(self._rows.popleft() for _ in range(count))
        return self._refuse(10009 if name == "OMB?" else 10003)

    def _set(self, name: str, numbers: list[int]) -> bytes:
        match name, numbers:
            case "STP", []:
                self._ends_at = min(self._ends_at, self.elapsed() + 2 / self._rate)
                return b"0"
            case "ACT", [100, 6200]:
                self._active = {}
            case "ACT", [channel, 6201 | 6203] if channel in self._fitted:
                self._active[channel] = 3.0
            case "ASA", [n, circuit, code] if n in self._active and (circuit, code) in self._setups:
                self._active[n] = _SPANS[code]
            case "AFS", [channel, 148 | 149 as code] if channel in self._fitted:
                (self._fixed_filter.add if code == 149 else self._fixed_filter.discard)(channel)
            case "ASS", [channel, 42 | 43 as code] if self._universal and channel in self._active:
                (self._shunted.add if code == 43 else self._shunted.discard)(channel)
                return b"0"
            case "ASF", [140 | 141 | 142 as kind, _]:
                self._low_pass = kind != 140
                return b"0"
            case "TAV", [channel, 0] if channel in self._fitted:
                pass
            case "ICR", [code] if 6300 <= code <= 6320:
                self._rate = protocol.RATES[code - 6300]
                return b"10021"
            case "MSV", [0, 1, 6100, 1] if self._active:
                self.state, self._ends_at = 4, math.inf
                self.start_clock()
            case _:
                known = name in ("ACT", "ASA", "AFS", "ASF", "ASS", "TAV", "ICR")
                return self._refuse(10005 if known else 10003)
        self._rows.clear()
        return b"0"
