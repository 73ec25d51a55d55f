"""`modbus`: transmitters on a serial bus or a network, read register by register."""

import math
import time
from collections.abc import Sequence
from typing import Self

from pydantic import Field, model_validator
from pymodbus.pdu import ModbusPDU

from drivers.base import DriverError, WrongKeyError, host_clock
from drivers.keys import Seconds
from drivers.linked import LinkedDriver, check_inputs
from drivers.links.link import NoReply
from drivers.links.settings import LinkSettings, Port, check_host
from drivers.modbus.protocol import Exchange, ModbusInput, Transaction
from drivers.polled import PolledDriver

_WRONG_MAP = {1: "check `table`", 2: "check `address`, which counts from 0", 3: "check `type`"}
_REST = 5  # timeouts for which a silent device is left alone, so that it does not slow the others


class ModbusSettings(LinkSettings):
    """The keys of a `modbus` instrument."""

    port: Port | None = Field(None, description="Serial port for Modbus RTU; or give `host`")
    host: str | None = Field(None, description="Name or address for Modbus TCP; or give `port`")
    tcp_port: int = Field(502, ge=1, le=65535, description="Port for Modbus TCP")
    timeout: Seconds = Field(1.0, description="Longest wait for a reply")
    interval: Seconds = Field(0.1, description="From one round of requests to the next")
    inputs: tuple[ModbusInput, ...] = Field(
        min_length=1, max_length=64, description="One table for each input, in order"
    )

    @model_validator(mode="after")
    def _one_address(self) -> Self:
        if (self.port is None) == (self.host is None):
            raise WrongKeyError("give either port (Modbus RTU) or host (Modbus TCP)", "port")
        if self.host is not None:
            check_host(self.host)
        if self.port is not None and any(entry.device == 0 for entry in self.inputs):
            raise WrongKeyError("on a serial bus nothing answers to device 0", "inputs")
        return self

    @property
    def address(self) -> str:
        return self.port or f"socket://{self.host}:{self.tcp_port}"


class DamagedReply(Exception):
    """A reply came, but failed its checks. Its bytes have been counted as dropped."""


def transact(driver: LinkedDriver, exchange: Transaction) -> ModbusPDU:
    """Send a request over the driver's link and return its reply, which may be a refusal."""
    link, journal = driver.link, driver.journal
    journal.dropped(len(link.drain()), "bytes between replies")
    link.heard = b""
    link.write(exchange.request)
    deadline = driver.reply_deadline()
    while True:
        left = deadline - host_clock()
        if (reply := exchange.feed(link.receive(left))) is not None:
            return reply
        if exchange.is_damaged and link.is_quiet(0.2):
            journal.dropped(exchange.size, "a damaged reply")
            raise DamagedReply
        if left <= 0:
            raise NoReply("no reply")


class Modbus(PolledDriver):
    """Asks the transmitters of one bus for their values in turn."""

    settings_model = ModbusSettings
    advice = "Check `device`, and on RS-485 `baud`, `framing` and that A and B are not swapped"

    def __init__(self, settings: ModbusSettings, inputs: Sequence[int]) -> None:
        count = len(settings.inputs)
        check_inputs(inputs, range(1, count + 1), f"`inputs` lists {count}")
        super().__init__(settings, inputs, settings.interval)
        self._settings = settings
        self._wanted = [settings.inputs[number - 1] for number in inputs]
        self._transaction = 0
        self._resting: dict[int, float] = {}  # silent devices, and until when
        self._has_answered = False
        self._frame_gap = max(3.5 * 11 / settings.baud, 0.002)

    def start(self, deadline: float) -> str:
        self._resting.clear()
        if self._settings.port:
            self.get_in_step()
        self.first_rows(deadline)
        self._has_answered = True
        devices = ", ".join(map(str, sorted({wanted.device for wanted in self._wanted})))
        kind = "RTU" if self._settings.port else "TCP"
        return f"Modbus {kind} device {devices} on {self._settings.address}"

    def poll(self) -> list[float] | None:
        row: list[float | None] = []
        for wanted in self._wanted:
            try:
                row.append(self._value(wanted))
            except DamagedReply:
                return None
            except NoReply:
                self._go_on_without(wanted.device)
                row.append(None)
        if all(value is None for value in row):
            return None
        return [math.nan if value is None else value for value in row]

    def _value(self, wanted: ModbusInput) -> float | None:
        if wanted.device in self._resting:
            if host_clock() < self._resting[wanted.device]:
                return None
            self._ask(wanted)  # this reply may be the one it owed
            self.link.drain(0.2)
            del self._resting[wanted.device]
        reply = self._ask(wanted)
        if reply.isError():
            self._report(wanted, reply.exception_code)
            return None
        return wanted.value(reply.registers)

    def _go_on_without(self, device: int) -> None:
        """Leave a silent transmitter alone for a while, so that the others are still read."""
        message = f"no reply of device {device}"
        is_news = device not in self._resting
        self._resting[device] = host_clock() + _REST * self._settings.timeout
        if not self._has_answered or all(each.device in self._resting for each in self._wanted):
            raise NoReply(message)
        if is_news:
            self.journal.note("instrument-error", message)

    def misunderstood(self, heard: bytes) -> str:
        return f"{self.garbled(heard)}. {self.advice}"

    def _ask(self, wanted: ModbusInput) -> ModbusPDU:
        self._transaction = self._transaction % 65000 + 1
        exchange = Exchange(wanted, None if self._settings.port else self._transaction)
        if self._settings.port:
            time.sleep(max(self.link.arrival + self._frame_gap - host_clock(), 0))
        return transact(self, exchange)

    def _report(self, wanted: ModbusInput, code: int) -> None:
        message = (
            f"device {wanted.device} refused address {wanted.span.start} with exception {code}"
        )
        if code in _WRONG_MAP:
            raise DriverError(f"{self._settings.address}: {message}; {_WRONG_MAP[code]}")
        self.journal.note("instrument-error", message)
