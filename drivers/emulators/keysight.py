"""A Keysight 34970A, 34972A or DAQ970A with multiplexers in all slots."""

import re
from collections import deque
from collections.abc import Sequence

import numpy as np

from drivers.base import SIMULATED
from drivers.emulators.base import Emulator, Source

_IDENTITIES = {
    "34970A": f"HEWLETT-PACKARD,34970A,{SIMULATED},13-2-2",
    "34972A": f"Agilent Technologies,34972A,{SIMULATED},1.17-1.12-02-02",
    "DAQ970A": f"Keysight Technologies,DAQ970A,{SIMULATED},A.03.01",
}
_SETTING = re.compile(r"CONF:|VOLT:|FRES:|TRIG:|ROUT:SCAN$|INIT$")


class KeysightEmulator(Emulator):
    """A scanner whose `channels` read the columns of `source`. Other channels read zero."""

    def __init__(
        self,
        source: Source,
        *,
        channels: Sequence[int] = tuple(range(101, 121)),
        model: str = "34972A",
        reading_time: float = 0.002,
        card_size: int = 20,
        clock_error_ppm: float = 0.0,
    ) -> None:
        super().__init__(source, clock_error_ppm=clock_error_ppm)
        self.errors: deque[str] = deque(maxlen=20)
        self.memory: deque[str] = deque(maxlen=100_000 if model == "DAQ970A" else 50_000)
        self._channels, self._model, self._reading_time = list(channels), model, reading_time
        self._card_size = card_size
        self._reset()

    def _reset(self) -> None:
        self.scanning = self._overflowed = False
        self.memory.clear()
        self._ranges: dict[int, float] = {}
        self._scan: list[int] = []
        self._options: dict[str, str] = {}
        self._ahead: deque[tuple[float, int]] = deque()

    def obey(self, command: str) -> bytes:
        self.unasked()
        header, _, argument = command.upper().partition(" ")
        if header.endswith("?"):
            reply = self._answer(header, argument)
            return b"" if reply is None else reply.encode() + b"\n"
        if self.scanning and _SETTING.match(header):
            self.errors.append('+261,"Not able to execute while scan initiated"')
        else:
            self._carry_out(header, argument)
        return b""

    def _answer(self, header: str, argument: str) -> str | None:
        if header == "R?":
            count = min(int(argument) if argument.isdigit() else len(self.memory), len(self.memory))
            self._overflowed &= self._model == "DAQ970A"
            return _block(",".join(self.memory.popleft() for _ in range(count)))
        if header == "SYST:ERR?":
            return self.errors.popleft() if self.errors else '+0,"No error"'
        reply = {
            "*IDN?": _IDENTITIES[self._model],
            "DATA:POIN?": f"{len(self.memory):+d}",
            "STAT:QUES:COND?": f"{4096 * self._overflowed:+d}",
            "STAT:OPER:COND?": f"{16 * self.scanning:+d}",
            "ROUT:SCAN?": _block(f"(@{','.join(map(str, self._scan))})"),
        }.get(header)
        if reply is None:
            self.errors.append('-113,"Undefined header"')
        return reply

    def _carry_out(self, header: str, argument: str) -> None:
        runs = re.findall(r"(\d{3})(?::(\d{3}))?", argument.partition("@")[2])
        listed = sorted({n for a, b in runs for n in range(int(a), int(b or a) + 1)})
        if any(not 1 <= channel % 100 <= self._card_size for channel in listed):
            self.errors.append('+112,"Channel list: channel number out of range"')
        elif header in ("CONF:VOLT:DC", "CONF:FRES"):
            span = re.match(r"\d+(\.\d+)?", argument)
            self._ranges |= dict.fromkeys(listed, float(span[0]) if span else 1e8)
            self._scan, self._options = listed, {}
        elif header == "ROUT:SCAN":
            self._scan = listed
        elif re.fullmatch(r"(VOLT:DC|FRES):NPLC|FORM:READ:(TIME|TIME:TYPE|CHAN)|TRIG:\w+", header):
            self._options[header] = argument
        elif header == "INIT":
            self._initiate()
        elif header == "ABOR":
            self.scanning = False
        elif header == "*RST":
            self._reset()
        elif header == "*CLS":
            self.errors.clear()
        else:
            self.errors.append('-113,"Undefined header"')

    def _initiate(self) -> None:
        if not self._scan:
            self.errors.append('+113,"Channel list: empty scan list"')
            return
        timer = re.fullmatch(r"\d+(\.\d+)?", self._options.get("TRIG:TIM", ""))
        self._interval = max(float(timer[0]) if timer else 1, len(self._scan) * self._reading_time)
        self.memory.clear()
        self._ahead.clear()
        self.scanning, self._overflowed = True, False
        self.start_clock()

    def unasked(self) -> bytes:
        if not self.scanning:
            return b""
        for sweep in self.due(1 / self._interval):
            if sweep == 0 or self._options.get("TRIG:COUN") == "INF":
                times = sweep * self._interval + self._reading_time * np.arange(len(self._scan))
                self._ahead.extend(zip(times.tolist(), self._scan, strict=True))
        now, taken = self.elapsed(), []
        while self._ahead and self._ahead[0][0] <= now:
            taken.append(self._ahead.popleft())
        if taken:
            self._store(taken)
        return b""

    def _store(self, taken: list[tuple[float, int]]) -> None:
        rows = self.measure(np.array([seconds for seconds, _ in taken])).tolist()
        for (seconds, channel), row in zip(taken, rows, strict=True):
            value = dict(zip(self._channels, row, strict=False)).get(channel, 0.0)
            if not abs(value) <= 1.2 * self._ranges.get(channel, 300):
                value = -9.9e37 if value < 0 else 9.9e37
            fields = [f"{value if abs(value) > 1e-99 else 0:+.8E}"]
            fields += [f"{seconds:013.3f}"] * (self._options.get("FORM:READ:TIME") == "ON")
            fields += [f"{channel}"] * (self._options.get("FORM:READ:CHAN") == "ON")
            self._overflowed |= len(self.memory) == self.memory.maxlen
            self.memory.append(",".join(fields))


def _block(data: str) -> str:
    return f"#{len(str(len(data)))}{len(data)}{data}"
