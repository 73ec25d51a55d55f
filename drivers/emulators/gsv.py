"""A GSV-8, or with `channels=6` a GSV-6."""

import struct

import numpy as np

from drivers.base import Array
from drivers.emulators.base import Emulator, Source

_BRIDGE_RANGE, _VOLTAGE_RANGE = 2.0, 10.0
_HEADROOM = 1.05
_NOISE_CUT = 0.01  # of the range


class GsvEmulator(Emulator):
    """An amplifier that streams from the start. `source` gives mV/V, or V on `voltage_inputs`."""

    def __init__(
        self,
        source: Source,
        *,
        channels: int = 8,
        voltage_inputs: tuple[int, ...] = (),
        value_bytes: int = 4,
    ) -> None:
        super().__init__(source)
        self._volts = np.isin(np.arange(1, channels + 1), voltage_inputs)
        self._ranges = np.where(self._volts, _VOLTAGE_RANGE, _BRIDGE_RANGE)
        self.rate, self.streaming, self.mode = 100.0, True, 0
        self.transmit_mode, self._is_gsv6 = 0, channels == 6
        self._peaks = np.full(channels, np.nan)
        self.scales, self.offsets = self._ranges.copy(), np.zeros(channels)
        self._tares, self._value_bytes = np.zeros(channels), value_bytes
        self.start_clock()

    def unasked(self) -> bytes:
        if not self.streaming or not len(numbers := self.due(self.rate)):
            return b""
        return self._frames(self.measure(numbers / self.rate))

    def receive(self, data: bytes) -> bytes:
        buffer, output = self._partial + data, b""
        while len(buffer) >= 2:
            size = 4 + (buffer[1] & 15)
            begins = buffer[0] == 0xAA and buffer[1] >> 4 == 0b1001
            if begins and len(buffer) < size:
                break
            if begins and buffer[size - 1] == 0x85:
                output += self.unasked() + self._carry_out(buffer[2], buffer[3 : size - 1])
                buffer = buffer[size:]
            else:
                buffer = buffer[1:]
        self._partial = buffer
        return output

    def _carry_out(self, command: int, payload: bytes) -> bytes:
        match command, len(payload):
            case 0x23 | 0x24, 0:
                self.streaming = command == 0x24
                self.start_clock()
            case 0x3B, 0:
                return self._frames(self.measure_now()[np.newaxis])
            case 0x26, 0:
                return _answer(0, struct.pack(">I", self.mode))
            case 0x80, 1:
                return _answer(0, struct.pack(">H", self.transmit_mode))
            case 0x01, 1:
                return _answer(0, bytes([0x46 if self._is_gsv6 else 0x48, 0, 0, 0]))
            case 0x8A, 0:
                return _answer(0, struct.pack(">f", self.rate))
            case 0x8B, 4:
                if not 1 <= (rate := struct.unpack(">f", payload)[0]) <= 48000:
                    return _answer(0x54)
                self.rate = rate
                self.start_clock()
            case (0x0C | 0x14 | 0x9A, 1) | (0x15 | 0x9B, 5) | (0xA2, 2):
                return self._channel_command(command, payload[0], payload[1:])
            case _:
                return _answer(0x40)
        return _answer(0)

    def _channel_command(self, command: int, channel: int, value: bytes) -> bytes:
        if channel > len(self.scales) or (channel == 0 and command in (0x14, 0x9A, 0xA2)):
            return _answer(0x51)
        chosen = slice(channel - 1, channel) if channel else slice(None)
        table = self.scales if command in (0x14, 0x15) else self.offsets
        if command == 0xA2:
            if self._is_gsv6:
                return _answer(0, struct.pack(">I", 200)) if value == b"\0" else _answer(0x52)
            if value != b"\xff":  # it asks about that input type, not about the active one
                return _answer(0, value + struct.pack(">I", 200))
            volts = self._volts[channel - 1]
            return _answer(0, struct.pack(">BI", *((3, 1_000_000) if volts else (1, 200))))
        if command == 0x0C:
            self._tares[chosen] = self._shares(self.measure_now()[np.newaxis])[0, chosen]
        elif value:
            table[chosen] = struct.unpack(">f", value)[0]
        else:
            return _answer(0, struct.pack(">f", table[channel - 1]))
        return _answer(0)

    def _shares(self, readings: Array) -> Array:
        padded = np.pad(readings, ((0, 0), (0, len(self.scales) - readings.shape[1])))
        return np.clip(padded / self._ranges, -_HEADROOM, _HEADROOM)

    def _in_its_modes(self, shares: Array) -> Array:
        if self.mode & 0x08:
            shares = np.where(np.abs(shares) < _NOISE_CUT, 0.0, shares)
        if self.transmit_mode & 0x0C:
            peak = np.fmax if self.transmit_mode & 0x04 else np.fmin
            shares = peak.accumulate(np.vstack([self._peaks, shares]))[1:]
            self._peaks = shares[-1]
        return shares

    def _frames(self, readings: Array) -> bytes:
        shares, size = self._shares(readings), self._value_bytes
        overloaded = np.abs(shares).max(axis=1) >= _HEADROOM
        shares = self._in_its_modes(shares - self._tares)
        if size == 4:
            words = (shares * self.scales + self.offsets).astype(">f4").view(np.uint8)
        else:
            half = 2 ** (8 * size - 1)
            counts = np.clip(np.round((shares / _HEADROOM + 1) * half), 0, 2 * half - 1)
            words = counts.astype(">u4").view(np.uint8).reshape(len(shares), -1, 4)[..., -size:]
        start = bytes([0xAA, 0x10 | len(self.scales) - 1])
        return b"".join(
            start + bytes([0x80 | size - 1 << 4 | int(flag)]) + row.tobytes() + b"\x85"
            for flag, row in zip(overloaded, words, strict=True)
        )


def _answer(result: int, payload: bytes = b"") -> bytes:
    return bytes([0xAA, 0x50 | len(payload), result, *payload, 0x85])
