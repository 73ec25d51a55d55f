"""The amplifier's frames. No I/O."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from drivers.arrays import np
from drivers.base import Array

START, END = 0xAA, 0x85
READ_SCALE, STOP_STREAM, START_STREAM, READ_MODE = 0x14, 0x23, 0x24, 0x26
READ_RATE, WRITE_RATE, READ_OFFSET, READ_INPUT = 0x8A, 0x8B, 0x9A, 0xA2
READ_MODEL, READ_TRANSMIT_MODE = 0x01, 0x80
SENDS_MAXIMA, SENDS_MINIMA = 0x04, 0x08  # flags of the transmit mode
NOISE_CUT, GSV8_SIX_AXIS, GSV6_SIX_AXIS = 0x08, 0x01, 0x0400  # flags of the mode
DONE = (0x00, 0x01)
OVERLOAD, SIX_AXIS_ERROR = 0x01, 0x02
FLOAT = 3
BRIDGE_INPUTS, VOLTAGE_INPUT = (0, 1, 2), 3

_RESULTS = (
    (0x40, 0x41, "unknown command"),
    (0x42, 0x42, "bad frame"),
    (0x50, 0x5D, "bad parameter"),
    (0x5E, 0x5F, "memory access refused"),
    (0x60, 0x60, "no such data"),
    (0x61, 0x61, "its stored data is inconsistent"),
    (0x62, 0x62, "wrong state for this command"),
    (0x63, 0x63, "function not supported"),
    (0x64, 0x64, "the data rate is too high for this setting"),
    (0x70, 0x75, "access refused"),
    (0x80, 0x84, "internal fault"),
    (0x91, 0x91, "send buffer overflow"),
    (0x92, 0x92, "busy"),
    (0x99, 0x99, "receive buffer full"),
)


def request(command: int, payload: bytes = b"") -> bytes:
    """Return the frame of a command."""
    return bytes([START, 0x90 | len(payload), command, *payload, END])


def result_text(code: int) -> str:
    """Describe the result code of an answer."""
    meaning = next((text for low, high, text in _RESULTS if low <= code <= high), "error")
    return f"{meaning} (0x{code:02X})"


def parse_input(answer: bytes) -> tuple[int, float] | None:
    """Return an input's type and its range in mV/V, or None if the answer holds neither.

    A GSV-6 sends no type, and perhaps an early GSV-8 does not. No bridge range is over 8 mV/V.
    """
    if len(answer) not in (4, 5):
        return None
    span = int.from_bytes(answer[-4:]) / 100
    if len(answer) == 5:
        return answer[0], span
    return BRIDGE_INPUTS[0] if span <= 8 else VOLTAGE_INPUT, span


def looks_checksummed(data: bytes) -> bool:
    """Return whether `data` holds frames with the CRC option, which are not supported."""
    return len(re.findall(rb"\x85\xaa[\x30-\x3f\x70-\x7f]", data)) >= 2


@dataclass(frozen=True)
class GsvFrame:
    """An answer to a command, or one measurement of all inputs."""

    is_answer: bool
    code: int  # the result of an answer; the status of a measurement
    payload: bytes
    skipped: int  # bytes that were dropped just before it

    @property
    def value_type(self) -> int:
        return self.code >> 4 & 7

    @property
    def shape(self) -> tuple[int, int]:
        """Type and number of the values in a measurement."""
        return self.value_type, len(self.payload) // (self.value_type + 1)


def _frame_size(header: int, third: int) -> int | None:
    if header >> 4 == 0b0101:
        return 4 + (header & 15)
    if header >> 4 == 0b0001 and third >> 4 in (0b1001, 0b1010, 0b1011):
        return 4 + ((header & 15) + 1) * ((third >> 4 & 7) + 1)
    return None


class FrameReader:
    """Finds frames in a stream. With no checksum, the bytes after a frame have to confirm it."""

    def __init__(self) -> None:
        self.skipped = 0  # bytes dropped since the last frame
        self._buffer = b""
        self._usual_header = -1  # of the last measurement

    def feed(self, data: bytes, *, paused: bool = False) -> list[GsvFrame]:
        """Return the frames that `data` completes. A pause after it also confirms a frame."""
        buffer, at, frames = self._buffer + data, 0, []
        while len(buffer) - at >= 4:
            size = _frame_size(buffer[at + 1], buffer[at + 2]) if buffer[at] == START else None
            verdict = self._is_frame(buffer, at, size, paused) if size else False
            if verdict is None:
                break
            if size and verdict:
                is_answer, payload = bool(buffer[at + 1] & 0x40), buffer[at + 3 : at + size - 1]
                frames.append(GsvFrame(is_answer, buffer[at + 2], payload, self.skipped))
                self._usual_header = self._usual_header if is_answer else buffer[at + 1]
                at, self.skipped = at + size, 0
            else:
                at, self.skipped = at + 1, self.skipped + 1
        self._buffer = buffer[at:]
        return frames

    def _is_frame(self, buffer: bytes, at: int, size: int, paused: bool) -> bool | None:
        """Return whether a frame starts at `at`, or None while it is too early to tell."""
        end = at + size
        if end > len(buffer):
            return None
        if buffer[end - 1] != END:
            return False
        if end == len(buffer):
            return True if paused else None
        if buffer[end] == START:
            return True
        if buffer[at + 1] != self._usual_header:
            return False
        # Noise follows, or bytes were lost and this END is data. Then the true END comes soon.
        after = buffer[end : end + size + 1]
        if len(after) <= size:
            if not paused:
                return None
            after += bytes([START])
        return bytes([END, START]) not in after


def decode(frames: Sequence[GsvFrame], *, twos_complement: bool = False) -> Array:
    """Return the values of frames of one shape: floats as sent, integers from −1 to 1."""
    value_type, count = frames[0].shape
    data = b"".join(frame.payload for frame in frames)
    if value_type == FLOAT:
        with np.errstate(invalid="ignore"):  # signalling NaNs
            return np.frombuffer(data, ">f4").astype(float).reshape(-1, count)
    digits = np.frombuffer(data, np.uint8).reshape(-1, count, value_type + 1)
    half = 2.0 ** (8 * value_type + 7)
    counts = digits @ 256.0 ** np.arange(value_type, -1, -1)
    return np.asarray(((counts + half * twos_complement) % (2 * half) - half) / half, dtype=float)
