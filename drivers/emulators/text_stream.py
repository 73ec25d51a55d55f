"""Devices that print lines unasked."""

import numpy as np

from drivers.emulators.base import Emulator, Source
from drivers.text.stream import SECONDS_PER_TICK, TextStreamSettings

_NEWTONS_PER_POUND = 4.4482216152605


class TextStreamEmulator(Emulator):
    """Comma-separated readings. With `stamped`, field 1 is its time in milliseconds."""

    def __init__(
        self,
        source: Source,
        *,
        rate: float = 100.0,
        stamped: bool = False,
        clock_error_ppm: float = 0.0,
    ) -> None:
        super().__init__(source, clock_error_ppm=clock_error_ppm)
        self._rate, self._stamped = rate, stamped
        self._running = False

    def connected(self) -> None:
        if not self._running:
            self.start_clock()
            self._running = True

    def unasked(self) -> bytes:
        if not self._running or not len(seconds := self.due(self._rate) / self._rate):
            return b""
        rows = np.column_stack([seconds * 1e3, self.measure(seconds)]).tolist()
        return "".join(self.line(row[0], row[1:]) + "\r\n" for row in rows).encode()

    def line(self, milliseconds: float, values: list[float]) -> str:
        """Return the text of one sample."""
        fields = [f"{value:.9g}" for value in values]
        return ",".join([f"{milliseconds:.3f}", *fields] if self._stamped else fields)


class LaidOutEmulator(TextStreamEmulator):
    """Prints the fields that `settings` describe. Column n of `source` is field n + 1."""

    lines_a_second = 100.0

    def __init__(self, source: Source, settings: TextStreamSettings) -> None:
        super().__init__(source, rate=self.lines_a_second)
        self._settings = settings

    def line(self, milliseconds: float, values: list[float]) -> str:
        settings, fields = self._settings, [self.number(value) for value in values]
        if settings.force_column:
            fields[settings.force_column] = "N"
        if settings.time_column and settings.time_unit:
            ticks = milliseconds * 1e-3 / SECONDS_PER_TICK[settings.time_unit]
            fields[settings.time_column - 1] = f"{ticks:.3f}"
        return (settings.separator or ",").join(fields)

    def number(self, value: float) -> str:
        """Return the text of one field."""
        return f"{value:.9g}"


class Hx711Emulator(LaidOutEmulator):
    """A sketch that prints 24-bit counts: signed, or from 0 if its preset says offset binary."""

    lines_a_second = 80.0

    def number(self, value: float) -> str:
        lowest = 0 if self._settings.preset == "hx711-offset-binary" else -(2**23)
        return f"{min(max(value, lowest), lowest + 2**24 - 1):.0f}"


class OpenScaleEmulator(TextStreamEmulator):
    """`source` gives newtons. Like an Arduino, it restarts and tares when its port is opened."""

    def __init__(self, source: Source, *, rate: float = 5.0, stamped: bool = True) -> None:
        super().__init__(source, rate=rate, stamped=stamped)
        self._banner, self._tare = b"", 0.0

    def connected(self) -> None:
        self.start_clock()
        self._running, self._tare = True, self.measure_now()[0]
        self._banner = b"\r\nSerial Load Cell Converter version 1.2\r\nReadings:\r\n"

    def unasked(self) -> bytes:
        banner, self._banner = self._banner, b""
        return banner + super().unasked()

    def line(self, milliseconds: float, values: list[float]) -> str:
        pounds = (values[0] - self._tare) / _NEWTONS_PER_POUND
        return f"{milliseconds:.0f}," * self._stamped + f"{pounds:.2f},lbs,22.50,"
