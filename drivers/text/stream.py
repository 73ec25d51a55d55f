"""`text-stream`: a device that prints a line of numbers for each sample, unasked."""

import math
import re
from collections import deque
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from drivers.base import Array, Block, DriverError, WrongKeyError, host_clock
from drivers.clocks import DeviceClock
from drivers.journal import invalidate_markers
from drivers.keys import Seconds, WithPresets
from drivers.linked import LinkedDriver, check_inputs
from drivers.links.link import NoReply, shown
from drivers.links.settings import PortSettings
from drivers.text.lines import LineSplitter, newtons_in
from drivers.text.rows import RowParser

MAX_FIELDS = 256
FieldNumber = Annotated[int, Field(ge=1, le=MAX_FIELDS)]
SECONDS_PER_TICK = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
_WORDS = re.compile(rb"(?=.*[A-Za-z]{4})[\t -~]+")
_SLOW = 2.5  # seconds of silence after a reading, from which a device counts as slow
_MOST_UNREAD = 200  # pieces
_BOOT_PAUSE = 0.5  # seconds


class TextStreamSettings(PortSettings, WithPresets):
    """The keys of a `text-stream` instrument."""

    presets: ClassVar[dict[str, dict[str, Any]]] = {
        "openscale": {"separator": ",", "time_column": 1, "time_unit": "ms", "force_column": 2},
        "openscale-no-stamp": {"separator": ",", "force_column": 1},
        # No signed count reaches 16777215, so it is the saturation of an offset-binary sketch.
        "hx711": {"invalid": (8388607, -8388608, 16777215)},
        "hx711-offset-binary": {"invalid": (0, 16777215)},
    }

    preset: str | None = Field(
        None, description="openscale, openscale-no-stamp, hx711 or hx711-offset-binary"
    )
    timeout: Seconds = Field(5.0, description="Silence after which the instrument counts as lost")
    separator: Literal[",", ";", "\t", " ", "|"] | None = Field(
        None, description="Between fields; found from the first lines if left out"
    )
    columns: FieldNumber | None = Field(
        None, description="Fields in a line; found from the first lines if left out"
    )
    time_column: FieldNumber | None = Field(None, description="The field with the device's time")
    time_unit: Literal["s", "ms", "us"] | None = Field(None, description="Unit of `time_column`")
    force_column: FieldNumber | None = Field(
        None, description="A field whose unit is printed after it; it is read in N"
    )
    invalid: tuple[float, ...] = Field((), description="Values that mean overload or no reading")

    @model_validator(mode="after")
    def _time_has_unit(self) -> Self:
        if self.time_column and self.time_unit is None:
            raise WrongKeyError('time_column needs a time_unit: "s", "ms" or "us"', "time_unit")
        return self


class TextStream(LinkedDriver):
    """Listens to a device that prints its readings, and watches for signs of a restart."""

    settings_model = TextStreamSettings
    advice = (
        "Raise `timeout` for a device that prints seldom. "
        "One that waits to be asked needs driver polled-text"
    )
    start_time = 7.0  # opening the port restarts an Arduino, and some devices print seldom

    def __init__(self, settings: TextStreamSettings, inputs: Sequence[int]) -> None:
        width = settings.columns or MAX_FIELDS
        wanted = [*inputs, settings.time_column] if settings.time_column and inputs else inputs
        check_inputs(wanted, range(1, width + 1), f"fields are counted from 1 to {width}")
        super().__init__(settings, inputs)
        self._settings = settings
        self._lines = LineSplitter(mid_stream=True)
        separator = settings.separator.encode() if settings.separator else None
        # The layout outlives a reconnection: a device that comes back with other fields is refused.
        self._rows = RowParser(wanted, separator, settings.columns)
        # Until the layout is known, lines wait with their own times of arrival.
        self._learner = RowParser(wanted, separator, settings.columns)
        self._unread: deque[tuple[list[bytes], float]] = deque()
        self._waits: deque[float] = deque(maxlen=8)  # between the latest lines
        self._line_at, self._last_line = math.inf, b""
        tick = SECONDS_PER_TICK[settings.time_unit or "s"]
        self._clock = DeviceClock(tick, settings.timeout) if settings.time_column else None
        self._latest: Array | None = None
        self._latest_at = math.inf
        self._latest_stamp = 0.0
        self._restart_sign = self._banner = ""
        self._reopened = False

    def raw_unit(self, input_number: int) -> str | None:
        return "N" if input_number == self._settings.force_column else None

    def start(self, deadline: float) -> str:
        self._lines.abandon()
        self._unread.clear()
        self._reopened = self._latest is not None
        self._line_at, self._last_line = math.inf, b""
        while True:
            asked, block = host_clock(), self.fetch()
            if len(block.values) or block.incidents:
                self.held.append(block)
            if len(block.values) or self._has_paused_after_a_reading():
                break
            # A first line that came just in time gets its chance to show that the device is slow.
            is_new = self._looks_like_a_reading() and self._line_at <= deadline
            if asked > deadline + _SLOW * is_new:
                self.held.clear()
                raise NoReply("no reading")
        if self._has_paused_after_a_reading():
            self._allow_for(self._settings.timeout + self.start_time)
        return f"text stream on {self._settings.port}"

    def fetch(self) -> Block:
        if not (self._unread and self._rows.layout):
            self._listen()
        if self._unread and self._rows.layout:
            return self._parse(*self._unread.popleft())
        return self.journal.empty()

    def finish(self) -> Block:
        self.link.check_alone()
        self._listen()
        lines = [line for piece, _ in self._unread for line in piece]
        self._unread.clear()
        return self._parse(lines, self.link.arrival, last=True)

    def _listen(self) -> None:
        lines, received = self._lines.feed(self.link.gather()), self.link.arrival
        self.journal.dropped(self._lines.dropped, "part of a line")
        if latest := lines[-1] if lines else self._lines.skipped:
            if received > self._line_at:
                self._allow_for(received - self._line_at)
            self._line_at, self._last_line = received, latest
        self._lines.dropped, self._lines.skipped = 0, b""
        if lines:
            self._unread.append((lines, received))
        if self._rows.layout is None:
            self._learner.feed(lines)
            if self._has_paused_after_a_reading():
                self._learner.settle()
            self._rows.layout = self._learner.layout
            if len(self._unread) > _MOST_UNREAD:
                self._drop(self._unread.popleft()[0])

    def _looks_like_a_reading(self) -> bool:
        return bool(self._last_line) and self._rows.mismatch(self._last_line) is None

    def _has_paused_after_a_reading(self) -> bool:
        return host_clock() > self._line_at + _SLOW and self._looks_like_a_reading()

    def _allow_for(self, wait: float) -> None:
        """A device that has lately been silent for `wait` seconds is not lost when it is again."""
        self._waits.append(wait)
        longest = max(self._waits)
        # A slow device's first row needs up to three lines, as the first may be cut.
        lines = 3 if self._latest is None or self._reopened else 1
        self.patience = max(self._settings.timeout, (lines + 0.5) * longest * (longest > _SLOW))
        if self._clock is not None:
            self._clock.longest_step = self.patience

    def _drop(self, lines: list[bytes]) -> None:
        if lines:
            self.journal.dropped(sum(map(len, lines)), f"the line {shown(lines[0])}")

    def _parse(self, lines: list[bytes], received: float, *, last: bool = False) -> Block:
        rows, rejected = self._rows.feed(lines)
        self._drop(rejected)
        words = next((shown(line) for line in rejected if _WORDS.fullmatch(line)), "")
        self._banner = words or self._banner
        stamps = None
        if self._clock is not None:
            rows = self._timed(invalidate_markers(rows), received, self._clock)
            rows, stamps = rows[:, :-1], rows[:, -1]
        values = invalidate_markers(rows, self._settings.invalid)
        if len(values):
            self._to_newtons(values)
            self._watch_for_restart(values, received, stamps)
            # Words after the last row may be the start of a restart that is still going on.
            self._banner = words if rejected[-1:] == lines[-1:] else ""
        return self.journal.block(values, received, stamps, last=last)

    def _to_newtons(self, values: Array) -> None:
        number, layout = self._settings.force_column, self._rows.layout
        if layout is None or number is None or number not in self.inputs:
            return
        place = self.inputs.index(number)
        factor = newtons_in(layout.fields[place].unit)
        if factor is None:
            raise DriverError(
                f"{self._settings.port} prints no unit of force after field {number}; "
                "check `force_column` and `preset`"
            )
        values[:, place] *= factor

    def _timed(self, rows: Array, received: float, clock: DeviceClock) -> Array:
        rows = clock.feed(rows, received)
        if clock.damaged:
            self.journal.note("dropped-bytes", "dropped a line whose time is out of order")
        if clock.restarted:
            self._restart_sign = "its clock started again"
        clock.damaged, clock.restarted = 0, False
        return rows

    def _watch_for_restart(self, values: Array, received: float, stamps: Array | None) -> None:
        # The part of the pause that the device's own clock does not account for.
        pause = received - self._latest_at
        if stamps is not None:
            pause -= stamps[-1] - self._latest_stamp
            self._latest_stamp = stamps[-1]
        if self._reopened and (stamps is None or pause > _BOOT_PAUSE):
            self._restart_sign = "the port was opened again, which restarts many devices"
        if self._banner and pause > _BOOT_PAUSE:
            self._restart_sign = f"it paused and printed {self._banner}"
        if self._restart_sign and self._latest is not None:
            before, after = (
                ", ".join(f"{value:g}" for value in row) for row in (self._latest, values[0])
            )
            self.journal.note(
                "restart",
                f"the device may have restarted and tared itself: {self._restart_sign}. "
                f"It read {before} before and {after} after",
            )
        self._latest, self._latest_at = values[-1], received
        self._restart_sign, self._reopened = "", False

    def misunderstood(self, heard: bytes) -> str:
        lines = [line for line in heard.splitlines()[1:-1] if line.strip()]
        if not lines or not re.fullmatch(rb"[\t -~]+", lines[-1]):
            return super().misunderstood(heard)
        cause = self._rows.mismatch(lines[-1])
        if cause is None:
            return (
                "lines arrive, but too few alike or too far apart. Check `timeout` and `time_unit`"
            )
        return f"the line {shown(lines[-1])} arrives, but {cause}. Check `input` and `separator`"
