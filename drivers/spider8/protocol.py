"""The amplifier's codes and replies. No I/O."""

import re

from drivers.arrays import np
from drivers.base import Array

CIRCUITS = {"full": 350, "half": 351, "quarter": 352, "voltage": 420}
# Code, span and unit.
RANGES = {
    "3 mV/V": (700, 3.0, "mV/V"),
    "12 mV/V": (701, 12.0, "mV/V"),
    "125 mV/V": (702, 125.0, "mV/V"),
    "500 mV/V": (703, 500.0, "mV/V"),
    "0.1 V": (710, 0.1, "V"),
    "1 V": (711, 1.0, "V"),
    "10 V": (712, 10.0, "V"),
}
RATES = (
    1, 2, 5, 10, 25, 50, 60, 75, 100, 150, 200, 300, 400, 600, 800, 1200, 1600, 2400, 3200, 4800,
    9600,
)  # fmt: skip
FIRST_RATE_CODE = 6300
FILTER_CHANGED = (10021, 10025)
ACQUIRING, RUNNING, ENDED = 4, (1, 2, 3, 4), (5, 6)  # states
STOPPING_PERIODS = 2  # for which it may measure on after STP
# Each of up to eight cascaded devices has ten numbers, of which the last two are no inputs.
CHANNELS = tuple(10 * device + number for device in range(8) for number in range(8))
WITH_SHUNT = (5057, 5058)  # types of channel: Spider8-30 and SR30
FULL_BUFFER = 30000  # rows
_FULL_COUNT = 25000
_ERRORS = {
    10000: "it was reset",
    10001: "parity error",
    10003: "unknown command",
    10004: "wrong number of parameters",
    10005: "this channel has no such setting",
    10006: "wrong filter frequency",
    10007: "overload",
    10008: "not possible now",
    10009: "fault in sending the rows",
    10010: "fault in the selection of channels",
    10011: "fault in the measurement",
    10012: "fault in triggering",
    10013: "fault in the measuring range",
    10014: "fault in taring",
    10015: "contact with a cascaded device was lost",
}


def error_text(code: int) -> str:
    """Describe an error code."""
    return f"{_ERRORS.get(code, 'error')} ({code})"


def parse_numbers(reply: bytes) -> list[int] | None:
    """Return the numbers of a reply, or None if it holds anything else."""
    if not re.fullmatch(rb"\d{1,6}(,\d{1,6})*", reply):
        return None
    return [int(number) for number in reply.split(b",")]


def block_size(rows: int, channels: int) -> int:
    """Return the length in bytes of a reply to OMB?."""
    return 4 + 2 * rows * channels


def parse_block(reply: bytes, channels: int) -> Array | None:
    """Return a reply to OMB? as shares of the range, NaN where invalid; None if it is damaged."""
    if not reply.startswith(b"#0") or not reply.endswith(b"\r\n"):
        return None
    if (len(reply) - 4) % (2 * channels):
        return None
    counts = np.frombuffer(reply[2:-2], "<i2").astype(float).reshape(-1, channels)
    return np.where(np.abs(counts) > _FULL_COUNT, np.nan, counts / _FULL_COUNT)
