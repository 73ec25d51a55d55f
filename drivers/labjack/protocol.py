"""The device's registers, and what its inputs can measure. No I/O."""

import struct
from collections.abc import Iterable, Sequence

# Addresses on the wire. Those of an input are counted on from these.
VOLTS, RANGE, NEGATIVE_CHANNEL, RESOLUTION, SETTLING = 0, 40000, 41000, 41500, 42000
LAST_ERROR, TEST, PRODUCT, FIRMWARE, SERIAL_NUMBER = 55000, 55100, 60000, 60004, 60028
TEST_WORDS = [0x0011, 0x2233]
SINGLE_ENDED = 199
BUSY = 6  # a Modbus exception

T4, T7 = 4, 7
INPUTS = {T4: range(12), T7: range(14)}
RANGES = {"10 V": 10.0, "1 V": 1.0, "0.1 V": 0.1, "0.01 V": 0.01}
ERRORS = {
    2370: "it has no such `range`",
    2373: "this input cannot be `differential`",
    2375: "it has no such `resolution`",
    2605: "another program has a stream running",
}


def limits(product: int, number: int, span: float) -> tuple[float, float]:
    """Return the lowest and the highest valid volts of an input that is set to ±`span`."""
    return (0.0, 2.5) if product == T4 and number >= 4 else (-span, span)


def runs(numbers: Iterable[int]) -> list[range]:
    """Group inputs into unbroken runs, since reading a T4's digital line makes it an input."""
    found: list[range] = []
    for number in sorted(set(numbers)):
        first = found.pop().start if found and found[-1].stop == number else number
        found.append(range(first, number + 1))
    return found


def to_words(value: float) -> list[int]:
    """Return the two registers of a float, high word first."""
    return list(struct.unpack(">2H", struct.pack(">f", value)))


def to_floats(words: Sequence[int]) -> list[float]:
    """Return the floats that pairs of registers hold."""
    return list(struct.unpack(f">{len(words) // 2}f", struct.pack(f">{len(words)}H", *words)))
