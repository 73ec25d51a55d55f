"""A value's place among the registers, and the request and reply that fetch it. No I/O."""

import math
import struct
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from drivers.base import WrongKeyError
from drivers.keys import WithPresets

_FORMATS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_MAX_SPAN = 125
Address = Annotated[int, Field(ge=0, le=65534)]
Bit = Annotated[int, Field(ge=0, le=15)]
_MAX_BUFFER = 1024


class ModbusInput(WithPresets):
    """Where one value sits among a transmitter's registers, and how it is stored."""

    presets: ClassVar[dict[str, dict[str, Any]]] = {
        # The gross weight. As int32 it is right whether sent as a magnitude or with its own sign.
        "laumas": {
            "address": 7,
            "type": "int32",
            "status_address": 6,
            "sign_bit": 7,
            "fault_bits": (0, 1, 3, 4),
        }
    }

    preset: str | None = Field(None, description="laumas")
    device: int = Field(1, ge=0, le=255, description="The transmitter's address on the bus")
    table: Literal["holding", "input"] = Field("holding", description="Function 3 or function 4")
    address: Address = Field(description="Address on the wire, from 0: register 40008 is 7")
    type: Literal["int16", "uint16", "int32", "uint32", "float32"] = Field(
        description="How the value is stored"
    )
    word_order: Literal["high-first", "low-first"] = Field(
        "high-first", description="Of a 32-bit value"
    )
    scale: float = Field(1.0, description="What one count is worth, such as 0.1")
    status_address: Address | None = Field(None, description="Address of a status register")
    sign_bit: Bit | None = Field(None, description="Status bit that makes the value negative")
    fault_bits: tuple[Bit, ...] = Field((), description="Status bits that make it invalid")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.preset and "scale" not in self.model_fields_set:
            raise WrongKeyError(
                "give scale: 1 if the display shows no decimals, 0.1 for one, …", "scale"
            )
        if self.scale == 0:
            raise WrongKeyError("scale cannot be zero", "scale")
        if self.status_address is None and (self.sign_bit is not None or self.fault_bits):
            raise WrongKeyError("sign_bit and fault_bits need a status_address", "status_address")
        if len(self.span) > _MAX_SPAN:
            raise ValueError(f"value and status must lie within {_MAX_SPAN} registers")
        return self

    @property
    def _words(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

    @property
    def span(self) -> range:
        """The registers that one request reads, so that the sign belongs to the value."""
        status = self.address if self.status_address is None else self.status_address
        return range(min(self.address, status), max(self.address + self._words, status + 1))

    def value(self, registers: Sequence[int]) -> float:
        """Return the value from the contents of `span`, or NaN if a fault bit is set."""
        at = dict(zip(self.span, registers, strict=True))
        words = [at[self.address + index] for index in range(self._words)]
        if self.word_order == "low-first":
            words.reverse()
        (number,) = struct.unpack(_FORMATS[self.type], struct.pack(f">{len(words)}H", *words))
        status = 0 if self.status_address is None else at[self.status_address]
        if any(status >> bit & 1 for bit in self.fault_bits):
            return math.nan
        if self.sign_bit is not None and status >> self.sign_bit & 1:
            number = -abs(number)
        return float(number * self.scale)


class Transaction:
    """One request and the search for its reply. pymodbus frames and checks both."""

    def __init__(self, request: ModbusPDU, *, tcp: bool) -> None:
        self._framer = (FramerSocket if tcp else FramerRTU)(DecodePDU(False))
        self._count = 0 if request.registers else request.count  # a write brings none back
        self.request = self._framer.buildFrame(request)
        # The start and the length of a good reply, and of a refusal.
        self._forms: list[tuple[bytes, int]] = []
        for code, size in (
            (request.function_code, 2 + 2 * self._count if self._count else 5),
            (request.function_code | 128, 2),
        ):
            sample = self._framer.encode(
                bytes([code] * size), request.dev_id, request.transaction_id
            )
            self._forms.append((sample[: 8 if tcp else 2], len(sample)))
        self._buffer = b""

    @property
    def is_damaged(self) -> bool:
        """Whether what began as this reply has reached its length and still fails the checks."""
        start, size = self._forms[0]
        data = self._buffer.replace(self.request, b"", 1)  # some RS-485 adapters echo
        return 0 <= data.find(start) <= len(data) - size and not self.request.startswith(data)

    @property
    def size(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> ModbusPDU | None:
        """Return the reply once it is whole. Echoes, noise and others' replies are passed over."""
        self._buffer = (self._buffer + data)[-_MAX_BUFFER:]
        for start, size in self._forms:
            at = -1
            while 0 <= (at := self._buffer.find(start, at + 1)) <= len(self._buffer) - size:
                reply = self._decode(self._buffer[at : at + size])
                if reply is not None and (reply.isError() or len(reply.registers) == self._count):
                    return reply
        return None

    def _decode(self, frame: bytes) -> ModbusPDU | None:
        try:
            return self._framer.handleFrame(frame, 0, 0)[1]
        except ModbusException:
            return None


class Exchange(Transaction):
    """The transaction that reads one input."""

    def __init__(self, wanted: ModbusInput, transaction: int | None) -> None:
        """`transaction` numbers a TCP request; None means RTU."""
        kind = ReadInputRegistersRequest if wanted.table == "input" else ReadHoldingRegistersRequest
        request = kind(wanted.device, transaction or 0, wanted.span.start, len(wanted.span))
        super().__init__(request, tcp=transaction is not None)
