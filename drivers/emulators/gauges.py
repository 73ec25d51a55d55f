"""Gauges that answer a request with one line. They have no clock."""

from drivers.base import SIMULATED
from drivers.emulators.base import Emulator, Source
from drivers.text.polled import PolledTextSettings

_NEWTONS = {"N": 1.0, "kN": 1e3, "lbF": 4.4482216152605, "kgF": 9.80665}


class GaugeEmulator(Emulator):
    """Any gauge: it answers `request` in the form that `settings` describe."""

    def __init__(self, source: Source, request: str, settings: PolledTextSettings) -> None:
        super().__init__(source)
        self._request, self._settings = request.strip(), settings

    def obey(self, command: str) -> bytes:
        settings = self._settings
        if command == self._request:
            fields = (f"{value:+.6f}{settings.unit or ''}" for value in self.measure_now())
            return f"{settings.prefix or ''}{settings.separator.join(fields)}\r\n".encode()
        return f"{SIMULATED}\r\n".encode() if command == (settings.identify or "").strip() else b""


class Mark10Emulator(Emulator):
    """A Mark-10 force gauge. `source` gives newtons; `unit` and `in_menu` are its keypad."""

    def __init__(self, source: Source, *, unit: str = "N") -> None:
        super().__init__(source)
        self.unit, self.in_menu = unit, False

    def obey(self, command: str) -> bytes:
        if self.in_menu or command in ("AOUT0", "AOFF0", "CUR", "FULL", "IPOL0", "OPOL0"):
            return b""
        if command in ("?", "?C"):
            return f"{self.measure_now()[0] / _NEWTONS[self.unit]:.3f} {self.unit}\r\n".encode()
        return f"Mark-10 {SIMULATED}\r\n".encode() if command == "RN" else b"*10\r\n"


class SylvacEmulator(Emulator):
    """An indicator on a duplex cable. `source` gives millimetres."""

    def obey(self, command: str) -> bytes:
        if command != "?":
            return b"ERR1\r"
        value = self.measure_now()[0]
        return b"%+08.3f\r" % value if abs(value) < 1000 else b"ERR3\r"


class MitutoyoEmulator(Emulator):
    """An indicator behind an IT-007R. `source` gives millimetres."""

    def obey(self, command: str) -> bytes:
        return b"01A%+09.3f\r" % self.measure_now()[0] if command == "1" else b""
