"""The scanner's commands and replies. No I/O."""

import math
import re
from collections.abc import Mapping, Sequence

from drivers.arrays import np
from drivers.base import Array
from drivers.journal import invalidate_markers

MEMORY = {"34970A": 50_000, "34972A": 50_000, "DAQ970A": 100_000, "DAQ973A": 100_000}
MEMORY_OVERFLOW = 1 << 12  # of STAT:QUES:COND?
SCANNING = 1 << 4  # of STAT:OPER:COND?
BYTES_PER_READING = 34

Reading = tuple[float, float, int]  # value, seconds since the scan began, channel
_READING = re.compile(
    rb"(?P<value>[+-]?\d\.\d+E[+-]\d\d)(?: [A-Z]+)?,"
    # The guides disagree on whether the time or the channel comes first.
    rb"(?:(?P<time>\d{1,12}\.\d+),(?P<channel>\d{3})|(?P<first>\d{3}),(?P<second>\d{1,12}\.\d+))"
)
# No digit can be missing from a reading as long as this.
_FULL_LENGTH = re.compile(rb"[+-]\d\.\d{8}E[+-]\d\d,\d{9}\.\d{3},\d{3}")


def model_of(identity: bytes) -> str | None:
    """Return the model in a reply to *IDN?, or None if this is some other reply."""
    fields = [field.strip() for field in identity.decode("ascii", "replace").split(",")]
    if len(fields) != 4 or not fields[0][:1].isalpha():
        return None
    return next((field for field in fields if field in MEMORY), fields[1])


def parse_count(reply: bytes) -> int | None:
    """Return a count or a status register, or None if the reply is neither."""
    return int(reply) if re.fullmatch(rb"\+?\d{1,9}", reply) else None


def channel_list(channels: Sequence[int]) -> str:
    """Write channels with runs joined, since the serial input holds only 128 characters."""
    firsts = [channel for channel in channels if channel - 1 not in channels]
    lasts = [channel for channel in channels if channel + 1 not in channels]
    runs = zip(sorted(firsts), sorted(lasts), strict=True)
    return "(@" + ",".join(f"{a}" if a == b else f"{a}:{b}" for a, b in runs) + ")"


def listed_channels(text: bytes) -> list[int]:
    """Return the channels of a list such as "(@101:103,105)"."""
    runs = re.findall(rb"(\d{3})(?::(\d{3}))?", text.partition(b"@")[2])
    return sorted({n for a, b in set(runs) for n in range(int(a), int(b or a) + 1)})


def scan_commands(
    ranges: Mapping[int, float | None], four_wire: Sequence[int], nplc: float, interval: float
) -> list[str]:
    """Return the commands between *CLS and INIT. CONF undoes the others, so it comes first."""
    channels = sorted(ranges)
    commands = []
    for channel in channels:
        function = "FRES" if channel in four_wire else "VOLT:DC"
        span = "AUTO" if ranges[channel] is None else f"{ranges[channel]:g}"
        commands += [
            f"CONF:{function} {span},(@{channel})",
            f"{function}:NPLC {nplc:g},(@{channel})",
        ]
    return [
        *commands,
        f"ROUT:SCAN {channel_list(channels)}",
        "FORM:READ:TIME ON",
        "FORM:READ:TIME:TYPE REL",
        "FORM:READ:CHAN ON",
        "TRIG:SOUR TIM",
        f"TRIG:TIM {interval:.3f}",
        "TRIG:COUN INF",
    ]


def parse_readings(reply: bytes) -> tuple[list[Reading], int]:
    """Return the readings in a reply to R?, and the number of bytes that were no reading."""
    header = re.match(rb"#([1-9])", reply)
    if header is None:
        return [], len(reply)
    start = 2 + int(header[1])
    count, data = reply[2:start], reply[start:]
    is_whole = count.isdigit() and int(count) == len(data)
    fields, index = data.split(b",") if data else [], 0
    readings, dropped = [], 0
    while index < len(fields):
        text = b",".join(fields[index : index + 3])
        match = _READING.fullmatch(text)
        if match and (is_whole or _FULL_LENGTH.fullmatch(text)):
            time, channel = match["time"] or match["second"], match["channel"] or match["first"]
            readings.append((float(match["value"]), float(time), int(channel)))
            index += 3
        else:
            dropped += len(fields[index]) + 1
            index += 1
    return readings, dropped if is_whole else max(dropped, 1)


class SweepAssembler:
    """Joins readings into a row for each sweep, although a reply may begin or end mid-sweep."""

    def __init__(self, inputs: Sequence[int], longest_reading: float) -> None:
        self._inputs, self._longest = tuple(inputs), longest_reading
        self._sweep: list[Reading] = []

    def feed(self, readings: Sequence[Reading]) -> tuple[Array, Array]:
        """Return values and stamps, both (sweeps, inputs). A reading that never came is NaN."""
        sweeps, final_channel = [], max(self._inputs)
        for reading in readings:
            _, time, channel = reading
            if channel not in self._inputs:
                continue
            if self._sweep and not self._continues(time, channel):
                sweeps.append(self._take())
            self._sweep.append(reading)
            if channel == final_channel:
                sweeps.append(self._take())
        table = np.array(sweeps).reshape(-1, len(self._inputs), 2)
        return invalidate_markers(table[:, :, 0]), table[:, :, 1]

    def restart(self) -> None:
        """Forget a sweep that was cut short by the end of its scan."""
        self._sweep = []

    def _continues(self, time: float, channel: int) -> bool:
        _, last_time, last_channel = self._sweep[-1]
        return channel > last_channel and 0 <= time - last_time <= self._longest

    def _take(self) -> list[tuple[float, float]]:
        found = {channel: (value, time) for value, time, channel in self._sweep}
        missing = (math.nan, self._sweep[0][1])
        self._sweep = []
        return [found.get(channel, missing) for channel in self._inputs]
