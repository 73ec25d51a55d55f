"""`spider8`: an endless measurement, drained from the amplifier's buffer."""

import math
import time
from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.arrays import np
from drivers.base import Array, Block, DriverError, Settings, host_clock
from drivers.clocks import CountedClock
from drivers.keys import Hertz, one_of
from drivers.linked import LinkedDriver, check_inputs
from drivers.links.link import NoReply, shown
from drivers.links.settings import Framing, PortSettings
from drivers.spider8 import protocol

_BITS_PER_VALUE = 22
_USABLE = 0.8  # of the line; the rest goes on asking


class Spider8Input(Settings):
    """How one channel is wired."""

    circuit: Literal["full", "half", "quarter", "voltage"] = Field(
        "full", description="What is connected"
    )
    range: Literal["3 mV/V", "12 mV/V", "125 mV/V", "500 mV/V", "0.1 V", "1 V", "10 V"] = Field(
        "3 mV/V", description="Measuring range"
    )

    @model_validator(mode="after")
    def _range_suits_circuit(self) -> Self:
        if (self.circuit == "voltage") != self.range.endswith(" V"):
            raise ValueError(f"a {self.circuit} circuit cannot have the range {self.range}")
        return self


class Spider8Settings(PortSettings):
    """The keys of a `spider8` instrument."""

    framing: Framing = Field("8E1", description="Data bits, parity (N, E, O) and stop bits")
    flow_control: Literal["none"] = Field("none", description="The data is binary, so none")
    rate: Annotated[Hertz, one_of(*protocol.RATES)] = Field(10, description="Rows a second")
    inputs: dict[int, Spider8Input] = Field({}, description="Circuit and range by channel")
    row_order: Literal["ascending", "descending"] = Field(
        "ascending", description="Order of the channels in a row of data"
    )


class Spider8(LinkedDriver):
    """Sets a Spider8 measuring, and fetches the rows from its buffer."""

    settings_model = Spider8Settings
    advice = "After power-on a Spider8 listens at 9600 baud, 8E1"
    first_input = 0

    def __init__(self, settings: Spider8Settings, inputs: Sequence[int]) -> None:
        advice = "the channels are 0 to 7, and 10 to 17 and so on up to 77 on cascaded devices"
        check_inputs(inputs, protocol.CHANNELS, advice)
        super().__init__(settings, inputs)
        self._settings = settings
        self._active = sorted(set(inputs), reverse=settings.row_order == "descending")
        self._line_rate = settings.baud / _BITS_PER_VALUE / len(self._active)  # rows a second
        if settings.rate > _USABLE * self._line_rate:
            raise DriverError(
                f"{settings.baud} baud carries at most {_USABLE * self._line_rate:.0f} rows a "
                f"second of {len(self._active)} channels; lower `rate`"
            )
        self._spans = np.array([protocol.RANGES[self._setup(n).range][1] for n in inputs])
        self._clock = CountedClock()
        self._waiting = self._in_transit = 0  # rows
        self._measuring = False
        self.patience += 1 / settings.rate
        self.start_time = 7.0 + 0.25 * len(self._active)  # each channel takes six commands

    def raw_unit(self, input_number: int) -> str:
        return protocol.RANGES[self._setup(input_number).range][2]

    def input_range(self, input_number: int) -> float:
        return protocol.RANGES[self._setup(input_number).range][1]

    def input_circuit(self, input_number: int) -> str | None:
        circuit = self._setup(input_number).circuit
        return None if circuit == "voltage" else circuit

    def start(self, deadline: float) -> str:
        self._get_in_step()
        identity = shown(self._ask("IDN?", deadline).strip(b'"'))[1:-1]
        if "spider8" not in identity.lower():
            raise DriverError(f"{self._settings.port} is {identity!r}, not a Spider8")
        if self._measuring and self._status() == protocol.ACQUIRING:
            self._resume()  # it measured on while the link was down
        else:
            self._configure(deadline)
        return identity

    def _resume(self) -> None:
        """Count the rows that were on their way as lost, if the device had sent them."""
        if self._clock.behind(self.link.arrival) - self._waiting > self._in_transit / 2:
            self._clock.skip(self._in_transit)
        self._in_transit = 0

    def _configure(self, deadline: float) -> None:
        self._stop(deadline)
        fitted = self._numbers("ACT??", deadline)
        self._set("ACT100,6200", deadline)
        for channel in sorted(self._active):
            if channel not in fitted:
                raise DriverError(f"{self._settings.port} has no module in channel {channel}")
            setup = self._setup(channel)
            codes = protocol.CIRCUITS[setup.circuit], protocol.RANGES[setup.range][0]
            self._set(f"ACT{channel},6203", deadline)
            self._set(f"ASA{channel},{codes[0]},{codes[1]}", deadline)
            # There is no reset, so filter and shunt are as the last program left them.
            self._set(f"AFS{channel},148", deadline)
            if self._numbers(f"AID?{channel}", deadline)[-1] in protocol.WITH_SHUNT:
                self._set(f"ASS{channel},42", deadline)
            # Zero is taken in the recording, where it can be undone. A tare that stays only
            # shifts the raw readings, so a refusal is no reason to stop.
            if self._ask(f"TAV{channel},0", deadline) == b"?":
                self._numbers("EST?", deadline)
        rate = self._settings.rate
        self._set(f"ICR{protocol.FIRST_RATE_CODE + protocol.RATES.index(rate)}", deadline)
        self._set("ASF140,1199", deadline)  # after the rate, which may change the filter
        self._set("MSV0,1,6100,1", deadline)
        self._clock.start(rate, host_clock())
        self._waiting = self._in_transit = 0
        self._measuring = True

    def _stop(self, deadline: float) -> None:
        """End the measurement, and wait until it has taken its last rows."""
        if self._ask("STP", deadline) == b"?":
            self._numbers("EST?", deadline)  # clears the error
        while True:
            asked = host_clock()
            if self._numbers("MSV?", deadline)[0] not in protocol.RUNNING:
                return
            if asked > deadline:
                raise DriverError(f"{self._settings.port} does not stop; switch it off and on")
            time.sleep(0.02)

    def fetch(self) -> Block:
        if not self._waiting:
            time.sleep(0.02)
        state, counted = self._status(), self.link.arrival
        if state in protocol.ENDED and not self._waiting:
            cause = protocol.error_text(self._numbers("EST?")[0])
            raise DriverError(f"{self._settings.port} has stopped measuring: {cause}")
        values, stamps = self._take_rows()
        if len(values) and not self._waiting and (lost := self._clock.missing(counted)):
            self.journal.note("overflow", f"about {lost} rows never came")
            stamps += lost / self._clock.rate  # these rows came after the loss
        # The rows were there when they were counted; fetching them takes long at 9600 baud.
        return self.journal.block(values, counted, stamps)

    def finish(self) -> Block:
        self.link.check_alone()
        with self.explained():
            self._measuring = False
            self._stop(self.reply_deadline() + protocol.STOPPING_PERIODS / self._settings.rate)
            self._status()
            counted, pieces = self.link.arrival, [self._take_rows()]
            while self._waiting:
                pieces.append(self._take_rows())
        values, stamps = (np.concatenate(part) for part in zip(*pieces, strict=True))
        return self.journal.block(values, counted, stamps, last=True)

    def misunderstood(self, heard: bytes) -> str:
        return "it answers, but measures nothing" if heard.count(b",") == 2 else self.garbled(heard)

    def _setup(self, channel: int) -> Spider8Input:
        return self._settings.inputs.get(channel, Spider8Input())

    def _get_in_step(self) -> None:
        # After a reset only EST? is accepted; after a broken link a reply may still be on its way.
        self._ask("EST?")
        self.link.drain(0.1)
        self._numbers("EST?")

    def _ask(self, command: str, deadline: float | None = None) -> bytes:
        self.link.heard = b""
        self.link.write(command.encode() + b"\n")
        return self.link.line(deadline or self.reply_deadline())

    def _numbers(self, command: str, deadline: float | None = None) -> list[int]:
        reply = self._ask(command, deadline)
        if reply == b"?" and command != "EST?":
            cause = protocol.error_text(self._numbers("EST?", deadline)[0])
            raise DriverError(f"{self._settings.port} refused {command!r}: {cause}")
        if (numbers := protocol.parse_numbers(reply)) is None:
            raise NoReply(f"no valid reply to {command}")
        return numbers

    def _set(self, command: str, deadline: float) -> None:
        warning = self._numbers(command, deadline)[0]
        if warning and warning not in protocol.FILTER_CHANGED:
            self.journal.note("instrument-error", f"{command!r} gave warning {warning}")

    def _status(self) -> int:
        numbers = self._numbers("MSV?")
        if len(numbers) != 3 or numbers[1] > protocol.FULL_BUFFER:
            raise NoReply("no valid reply to MSV?")
        state, self._waiting, _ = numbers
        if self._waiting == protocol.FULL_BUFFER:
            self.journal.note("overflow", "the buffer is full: rows may be lost and times wrong")
        return state

    def _take_rows(self) -> tuple[Array, Array]:
        rows = min(self._waiting, math.ceil(self._line_rate / 2), 3000)
        shares = self._transfer(rows) if rows else None
        self._waiting -= rows
        if shares is None:
            self._clock.skip(rows)
            return np.empty((0, len(self.inputs))), np.empty(0)
        columns = [self._active.index(number) for number in self.inputs]
        return shares[:, columns] * self._spans, self._clock.stamps(np.ones(rows))

    def _transfer(self, rows: int) -> Array | None:
        self._in_transit = rows
        self.link.write(b"OMB?%d\n" % rows)
        size = protocol.block_size(rows, len(self._active))
        shares = protocol.parse_block(
            self.link.exactly(size, self.reply_deadline()), len(self._active)
        )
        self._in_transit = 0
        if shares is None:
            self.journal.dropped(size + len(self.link.drain(0.1)), f"{rows} damaged rows")
        return shares
