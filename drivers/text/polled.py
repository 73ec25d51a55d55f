"""`polled-text`: a gauge that answers each request with a line."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from drivers.base import WrongKeyError, host_clock
from drivers.keys import Command, Seconds, WithPresets
from drivers.linked import check_inputs
from drivers.links.link import NoReply, shown
from drivers.links.serial_link import SerialLink
from drivers.links.settings import PortOrResourceSettings
from drivers.polled import PolledDriver
from drivers.text.lines import NO_READING, NUMBER, LineSplitter, newtons_in, to_float
from drivers.text.rows import split

_VALUE = re.compile(rb"(?:(%b)|(%b)) *([A-Za-z%%][A-Za-z/]{0,9})?" % (NO_READING, NUMBER))
_TERMINATORS = {"CR": b"\r", "LF": b"\n", "CRLF": b"\r\n"}
_QUIET = 0.05  # seconds; a dozen characters at 2400 baud
_REFUSALS = (b"*", b"ERR")
_MOST_CHATTER = 50  # lines before a reading
_DTR_PULSE = 0.12
_SYLVAC = {"baud": 4800, "framing": "7E2", "interval": 0.25, "banner": "SY"}


class NotAReading(ValueError):
    """A reply that holds no reading. The message says why."""


class ReplyParser:
    """Turns a gauge's reply into numbers. No I/O."""

    def __init__(self, prefix: str, separator: str, width: int, unit: str | None) -> None:
        """With a `unit`, each value must name its own. Without, they must keep their first."""
        self._prefix, self._separator = prefix.encode(), separator.encode()
        self._width, self._unit = width, unit
        self._first_units: dict[int, str] = {}

    def parse(self, reply: bytes) -> list[float]:
        """Return the values of a reply, or raise NotAReading."""
        if not reply.startswith(self._prefix):
            raise NotAReading(f"it does not start with {self._prefix.decode()}")
        text = re.sub(rb"(?<![-\d])([+-]) +(?=[\d.])", rb"\1", reply[len(self._prefix) :])
        fields = split(text, self._separator)
        if len(fields) != self._width:
            raise NotAReading(f"it has {len(fields)} fields and `columns` is {self._width}")
        matches = [match for field in fields if (match := _VALUE.fullmatch(field))]
        if len(matches) != self._width:
            raise NotAReading("it is not a number")
        return [self._value(column, match) for column, match in enumerate(matches)]

    def _value(self, column: int, match: re.Match[bytes]) -> float:
        if match[1]:
            return to_float(match[1])
        value, unit = to_float(match[2]), (match[3] or b"").decode()
        expected = self._unit or self._first_units.setdefault(column, unit)
        if unit == expected:
            return value
        sent, wanted = newtons_in(unit), newtons_in(expected)
        if sent and wanted:
            return value * sent / wanted
        raise NotAReading(f"its unit is {unit or 'missing'}, not {expected or 'left out'}")


class PolledTextSettings(PortOrResourceSettings, WithPresets):
    """The keys of a `polled-text` instrument."""

    presets: ClassVar[dict[str, dict[str, Any]]] = {
        "mark-10": {
            "baud": 115200,
            "request": "?C",
            "setup": ("AOUT0", "CUR", "FULL", "IPOL0", "OPOL0", "AOFF0"),
            "identify": "RN",
            "unit": "N",
        },
        "sylvac": {**_SYLVAC, "request": "?", "rts": False},
        "sylvac-simplex": {**_SYLVAC, "dtr_request": True},
        "mitutoyo": {"baud": 2400, "request": "1", "prefix": "01A", "interval": 1.0},
    }

    preset: str | None = Field(None, description="mark-10, sylvac, sylvac-simplex or mitutoyo")
    timeout: Seconds = Field(2.0, description="Longest wait for a reply")
    interval: Seconds = Field(0.1, description="From one request to the next")
    request: Command | None = Field(None, description="The command that asks for a reading")
    dtr_request: bool = Field(False, description="Ask by dropping the DTR line instead")
    terminator: Literal["CR", "LF", "CRLF"] | None = Field(
        None, description="Sent after each command; if left out, CR on a `port` and LF over VISA"
    )
    setup: tuple[Command, ...] = Field((), max_length=32, description="Commands sent on opening")
    identify: Command | None = Field(None, description="The command that asks for the identity")
    prefix: Command | None = Field(None, description="Text in front of each reading")
    banner: Command | None = Field(None, description="Start of the line sent at power-on")
    columns: int = Field(1, ge=1, le=256, description="Values in a reply")
    separator: Literal[",", ";", "\t", " "] = Field(",", description="Between the values")
    unit: Command | None = Field(
        None, description="The unit that replies name; other units of force are converted to it"
    )

    @model_validator(mode="after")
    def _one_way_to_ask(self) -> Self:
        if (self.request is None) != self.dtr_request:
            raise WrongKeyError("give a preset, or a request, or ask by dtr_request", "preset")
        if self.dtr_request and self.serial_port is None:
            raise WrongKeyError("dtr_request needs a serial port", "port")
        return self


class PolledText(PolledDriver):
    """Sends a gauge its request, and reads the line that it answers with."""

    settings_model = PolledTextSettings
    advice = "Check `baud`, `request` and `terminator`, and leave any menu on the gauge"

    def __init__(self, settings: PolledTextSettings, inputs: Sequence[int]) -> None:
        width = settings.columns
        check_inputs(inputs, range(1, width + 1), f"`columns` says that a reply holds {width}")
        super().__init__(settings, inputs, settings.interval)
        self._settings = settings
        self._replies = ReplyParser(settings.prefix or "", settings.separator, width, settings.unit)
        usual = "CR" if settings.port or settings.preset else "LF"
        self._terminator = _TERMINATORS[settings.terminator or usual]
        self._complaint = ""
        self._mid_line = False
        self._open_by = math.inf  # while opening, chatter is not listened to past this
        self.start_time = 2.0 + _QUIET * len(settings.setup)

    def raw_unit(self, input_number: int) -> str | None:
        return self._settings.unit

    def start(self, deadline: float) -> str:
        self._open_by = deadline
        self._clear_input(_QUIET)
        self.get_in_step()
        for command in self._settings.setup:
            self._send(command)
            # Some gauges acknowledge a setting and some do not; only a refusal goes on record.
            if (answer := self.link.drain(_QUIET).strip()).startswith(_REFUSALS):
                self.journal.note("instrument-error", f"{command!r} was refused: {shown(answer)}")
        identity = f"{self._settings.preset or 'gauge'} on {self._settings.address}"
        if self._settings.identify:
            identity += f": {shown(next(self._ask(self._settings.identify)))[1:-1]}"
        self.first_rows(deadline)
        self._open_by = math.inf
        return identity

    def poll(self) -> list[float] | None:
        """Ask once, passing over any warning or echo that the gauge prints before its reading."""
        chatter, self._complaint = list[bytes](), ""
        for line in self._ask(self._settings.request):
            try:
                values = self._replies.parse(line)
            except NotAReading as cause:
                self._complaint = f"the reply {shown(line)} is no reading: {cause}"
                chatter.append(line)
                if line.startswith(_REFUSALS) or len(chatter) > _MOST_CHATTER:
                    break
            else:
                for words in chatter:
                    self.journal.dropped(len(words), f"the line {shown(words)} before a reading")
                self._complaint = ""
                return [values[number - 1] for number in self.inputs]
        self.journal.note("instrument-error", self._complaint)
        return None

    def misunderstood(self, heard: bytes) -> str:
        if self._complaint and heard.isascii():
            return f"{self._complaint}. {self.advice}"
        return super().misunderstood(heard)

    def _send(self, command: str) -> None:
        self.link.write(command.encode() + self._terminator)

    def _ask(self, command: str | None) -> Iterator[bytes]:
        self._clear_input(0)
        lines = LineSplitter(mid_stream=False)
        if self._mid_line:
            # The next line may be the rest of an unfinished one, and "34" is not 12.34.
            self.journal.dropped(len(next(self._exchange(command, lines))), "part of a line")
        return self._exchange(command, lines)

    def _exchange(self, command: str | None, lines: LineSplitter) -> Iterator[bytes]:
        """Ask, and yield the lines that come in the time for a reply. Raise NoReply if none do."""
        if command is not None:
            self._send(command)
        elif isinstance(self.link, SerialLink):
            self.link.pulse_dtr(_DTR_PULSE)
        deadline, left, answered = self.reply_deadline(), math.inf, False
        while left > 0:
            left = deadline - host_clock()
            replies = [x for x in lines.feed(self.link.receive(left)) if not self._is_banner(x)]
            if replies:
                self._mid_line, answered = lines.is_mid_line, True
                deadline = min(deadline, self._open_by)
                yield from replies
        if not answered:
            raise NoReply("no reply")
        self._mid_line = lines.is_mid_line

    def _clear_input(self, quiet: float) -> None:
        """Drop what nobody asked for, such as the line that a gauge's DATA key sends."""
        stale = self.link.drain(quiet)
        if stale.strip():
            stale += self.link.drain(_QUIET)
        for line in stale.splitlines():
            if not self._is_banner(line):
                self.journal.dropped(len(line), f"the unrequested {shown(line)}")
        if stale:
            self._mid_line = stale[-1:] not in b"\r\n"

    def _is_banner(self, line: bytes) -> bool:
        banner = self._settings.banner
        if banner is None or not line.startswith(banner.encode()):
            return False
        self.journal.note("restart", f"the gauge was switched on ({shown(line)}); check its zero")
        return True
