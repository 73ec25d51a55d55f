"""`keysight-daq`: an endless timed scan, drained from the instrument's memory."""

import contextlib
import time
from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from drivers.arrays import np
from drivers.base import Block, DriverError, host_clock
from drivers.keys import Seconds, one_of, quantity
from drivers.keysight import protocol
from drivers.linked import LinkedDriver, check_inputs
from drivers.links.link import NoReply, shown
from drivers.links.settings import FlowControl, PortOrResourceSettings

_CHANNELS = [slot + number for slot in (100, 200, 300) for number in range(1, 41)]
_STATUS_EVERY = 1.0  # seconds
_ERROR_QUEUE = 20

VoltRange = Annotated[float, quantity({"V": 1, "mV": 1e-3}), one_of(0.1, 1, 10, 100, 300)]


class KeysightSettings(PortOrResourceSettings):
    """The keys of a `keysight-daq` instrument."""

    flow_control: FlowControl = Field("xon-xoff", description="Serial handshake")
    interval: Seconds = Field(0.5, description="From the start of one sweep to the next")
    nplc: Annotated[float, one_of(0.02, 0.2, 1, 2, 10, 20, 100, 200)] = Field(
        1, description="Mains cycles for each reading: more is quieter and slower"
    )
    ranges: dict[int, VoltRange] = Field({}, description="Volts by channel; others autorange")
    four_wire: tuple[int, ...] = Field((), description="Channels read as four-wire ohms")


class KeysightDaq(LinkedDriver):
    """Sets a scanner scanning, and fetches the readings from its memory."""

    settings_model = KeysightSettings
    first_input = 101
    advice = "On RS-232 use a null-modem cable, and set `baud` and `flow_control` as on the panel"

    def __init__(self, settings: KeysightSettings, inputs: Sequence[int]) -> None:
        check_inputs(inputs, _CHANNELS, "give the slot and channel as on the panel, such as 101")
        super().__init__(settings, inputs)
        self._settings = settings
        self.start_time = 5.0 + 0.25 * len(inputs)  # *RST, then each channel's settings
        longest_reading = 0.5 + settings.nplc / 20  # autozero and autorange included
        self.patience += settings.interval + len(inputs) * longest_reading
        self._sweeps = protocol.SweepAssembler(inputs, longest_reading)
        # A piece takes at most a quarter of a second to send.
        serial_piece = max(1, settings.baud // 40 // protocol.BYTES_PER_READING)
        self._piece = min(serial_piece, 1000) if settings.serial_port else 1000
        self._model, self._identity = "", b""
        self._first_start: float | None = None
        self._stamp_offset = self._last_stamp = self._next_poll = self._next_status = 0.0
        self._scanning = self._in_step = self._backlog = False
        self._stored_when_full = 0

    def raw_unit(self, input_number: int) -> str:
        return "ohm" if input_number in self._settings.four_wire else "V"

    def input_range(self, input_number: int) -> float | None:
        in_ohms = input_number in self._settings.four_wire
        return None if in_ohms else self._settings.ranges.get(input_number)

    def start(self, deadline: float) -> str:
        identity = self._identify(deadline)
        if self._scanning and self._holds_our_scan(deadline):
            if self._number("STAT:OPER:COND?", deadline) & protocol.SCANNING:
                return identity  # it scanned on while the link was down, so nothing is lost
            self.held.append(self._drain())
        self._configure(deadline)
        return identity

    def fetch(self) -> Block:
        if not self._backlog:
            time.sleep(min(max(self._next_poll - host_clock(), 0), 0.05))
        self._next_poll = host_clock() + min(self._settings.interval / 2, 0.05)
        return self._block(self._readings())

    def finish(self) -> Block:
        self.link.check_alone()
        self._send("ABOR")
        self._scanning, self._next_status = False, 0.0
        with self.explained():
            return self._drain()

    def close(self) -> None:
        # After a fault the scan is left running, so that its readings can be fetched later.
        if self._in_step:
            self._scanning = False
            with contextlib.suppress(DriverError):
                self._send("ABOR")
        self._in_step = False
        super().close()

    def misunderstood(self, heard: bytes) -> str:
        if self._in_step:
            return "it answers, but the scan has stopped. Was a key pressed, or the power cut?"
        return super().misunderstood(heard)

    def _send(self, command: str) -> None:
        self.link.write(command.encode() + b"\n")

    def _ask(self, query: str, deadline: float | None = None) -> bytes:
        self._in_step, self.link.heard = False, b""
        self._send(query)
        deadline = deadline or self.reply_deadline()
        # Each attempt to open that timed out has left one more identity to come.
        while (reply := self.link.line(deadline)) == self._identity:
            if host_clock() > deadline:
                raise NoReply(f"no reply to {query}")
        self._in_step = True
        return reply

    def _number(self, query: str, deadline: float | None = None) -> int:
        number = protocol.parse_count(self._ask(query, deadline))
        if number is None:
            self._in_step = False
            raise NoReply(f"no valid reply to {query}")
        return number

    def _identify(self, deadline: float) -> str:
        # Replies come in order, so whatever precedes the identity is a late one.
        self.link.drain()
        self._send("*IDN?")
        soon = min(deadline, self.reply_deadline())
        while (model := protocol.model_of(identity := self.link.line(soon))) is None:
            self.journal.dropped(len(identity), "a reply that came too late")
            if host_clock() > soon:
                raise NoReply("no identity")
        if model not in protocol.MEMORY:
            raise DriverError(
                f"{self._settings.address} is {shown(identity)}, not a 34970A, 34972A or DAQ970A"
            )
        self._model, self._identity = model, identity
        return identity.decode("ascii", "replace")

    def _holds_our_scan(self, deadline: float) -> bool:
        listed = protocol.listed_channels(self._ask("ROUT:SCAN?", deadline))
        return listed == sorted(set(self.inputs))

    def _configure(self, deadline: float) -> None:
        settings = self._settings
        ranges = {channel: settings.ranges.get(channel) for channel in self.inputs}
        ranges |= {channel: None for channel in settings.four_wire if channel in ranges}
        for command in ("ABOR", "*RST", "*CLS"):
            self._send(command)
        # Asking after each command names the refused one, and never overfills a serial input.
        for command in (
            *protocol.scan_commands(ranges, settings.four_wire, settings.nplc, settings.interval),
            "INIT",
        ):
            sent = host_clock()
            if errors := self._errors(deadline, after=command):
                raise DriverError(f"{settings.address} refused {command!r}: {'; '.join(errors)}")
        if self._first_start is None:
            self._first_start = sent
        self._stamp_offset = max(sent - self._first_start, self._last_stamp)
        self._sweeps.restart()
        self._scanning, self._stored_when_full = True, 0

    def _errors(self, deadline: float | None = None, after: str = "") -> list[str]:
        errors: list[str] = []
        while len(errors) <= _ERROR_QUEUE:
            # One write for both lines, or TCP holds the second back for 40 ms.
            reply = self._ask(f"{after}\nSYST:ERR?".lstrip(), deadline)
            after = ""
            if reply.lstrip(b"+").startswith(b"0,"):
                break
            errors.append(shown(reply)[1:].removesuffix("'"))
        return errors

    def _check_overflow(self, stored: int) -> None:
        if not self._number("STAT:QUES:COND?") & protocol.MEMORY_OVERFLOW:
            self._stored_when_full = 0
        # The bit may stay set, so only a memory that is as full again shows a second overflow.
        elif stored >= self._stored_when_full:
            self._stored_when_full = max(stored, 1)
            self.journal.note("overflow", "the memory filled up and its oldest readings are lost")

    def _readings(self) -> list[protocol.Reading]:
        # What R? says of an empty memory is known for one model only, so it is never asked then.
        stored = self._number("DATA:POIN?")
        is_due = host_clock() >= self._next_status
        if is_due or stored > 2 * len(self.inputs):
            self._check_overflow(stored)  # first, since draining may clear the sign of it
        if is_due:
            self._next_status = host_clock() + _STATUS_EVERY
            for error in self._errors():
                self.journal.note("instrument-error", f"the instrument reports {error}")
        self._backlog = False
        if not stored:
            return []
        readings, dropped = protocol.parse_readings(self._ask(f"R? {self._piece}"))
        if dropped:
            # Noise may have split the reply in two, and the rest must not answer the next query.
            self.journal.dropped(dropped + len(self.link.drain(0.05)), "damaged readings")
        self._backlog = bool(readings) and stored > len(readings)
        return readings

    def _drain(self) -> Block:
        readings = self._readings()
        while self._backlog and len(readings) < protocol.MEMORY[self._model]:
            readings += self._readings()
        return self._block(readings, last=True)

    def _block(self, readings: list[protocol.Reading], *, last: bool = False) -> Block:
        values, stamps = self._sweeps.feed(readings)
        stamps = stamps + self._stamp_offset
        # A damaged digit, or a scan started again at the panel, must not turn time back.
        ends = np.concatenate([[self._last_stamp], stamps.max(axis=1)])
        steps_back = np.cumsum(np.maximum(ends[:-1] - stamps.min(axis=1), 0))
        if steps_back.any():
            self.journal.note("overflow", "the scan's time went back, so readings may be missing")
            stamps = np.maximum.accumulate(stamps + steps_back[:, np.newaxis]).clip(min=ends[0])
            self._stamp_offset += steps_back[-1]
        self._last_stamp = stamps.max(initial=self._last_stamp)
        return self.journal.block(values, self.link.arrival, stamps, last=last)
