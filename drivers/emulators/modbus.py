"""Transmitters on Modbus RTU or Modbus TCP, with any register map."""

import struct
from collections.abc import Sequence

import numpy as np
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse, ModbusPDU
from pymodbus.pdu.register_message import ReadHoldingRegistersResponse, ReadInputRegistersResponse

from drivers.emulators.base import Emulator, Source
from drivers.modbus.protocol import ModbusInput

_TABLES = {3: "holding", 4: "input"}
_REPLIES = {3: ReadHoldingRegistersResponse, 4: ReadInputRegistersResponse}
_BAD_FUNCTION, _BAD_ADDRESS = 1, 2


def _registers(entry: ModbusInput, value: float) -> dict[int, int]:
    """Encode a value, as a magnitude if there is a sign bit. An overflow sets the fault bits."""
    kind, number, status = np.dtype(entry.type).newbyteorder(">"), value / entry.scale, 0
    if entry.sign_bit is not None:
        number, status = abs(number), (number < 0) << entry.sign_bit
    if entry.type != "float32":
        limits = np.iinfo(entry.type)
        if not limits.min <= number <= limits.max:
            status |= sum(1 << bit for bit in set(entry.fault_bits))
        number = round(np.clip(np.nan_to_num(number), limits.min, limits.max))
    words = struct.unpack(f">{kind.itemsize // 2}H", np.array([number], kind).tobytes())
    registers = {} if entry.status_address is None else {entry.status_address: int(status)}
    ordered = words[::-1] if entry.word_order == "low-first" else words
    return registers | dict(enumerate(ordered, entry.address))


class ModbusEmulator(Emulator):
    """Column n of `source` is the value of `inputs[n]`."""

    def __init__(self, source: Source, inputs: Sequence[ModbusInput], *, tcp: bool = False) -> None:
        super().__init__(source)
        self.devices = {entry.device for entry in inputs}  # those that are switched on
        self._framer = (FramerSocket if tcp else FramerRTU)(DecodePDU(True))
        self._inputs = inputs

    def receive(self, data: bytes) -> bytes:
        buffer = (self._partial + data)[-256:]
        try:
            used, request = self._framer.handleFrame(buffer, 0, 0)
        except ModbusException:
            used, request = len(buffer), None
        self._partial = buffer[used:]
        if request is None or request.dev_id not in self.devices:
            return b""
        reply = self._reply(request)
        reply.dev_id, reply.transaction_id = request.dev_id, request.transaction_id
        return self._framer.buildFrame(reply)

    def _reply(self, request: ModbusPDU) -> ModbusPDU:
        function = request.function_code
        if function not in _TABLES:
            return ExceptionResponse(function, _BAD_FUNCTION)
        held: dict[int, int] = {}
        for entry, value in zip(self._inputs, self.measure_now(), strict=True):
            if (entry.device, entry.table) == (request.dev_id, _TABLES[function]):
                for address, word in _registers(entry, value).items():
                    held[address] = held.get(address, 0) | word  # a status word may be shared
        wanted = range(request.address, request.address + request.count)
        if not held or wanted.stop - 1 > max(held):
            return ExceptionResponse(function, _BAD_ADDRESS)
        return _REPLIES[function](registers=[held.get(address, 0) for address in wanted])
