"""A LabJack T7 or T4 on Modbus TCP."""

import numpy as np
from pymodbus.pdu import ExceptionResponse, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersResponse,
    WriteMultipleRegistersResponse,
)

from drivers.emulators.base import Source
from drivers.emulators.modbus import ModbusEmulator
from drivers.labjack.protocol import to_floats, to_words

_BAD_FUNCTION, _BAD_ADDRESS, _FAULT = 1, 2, 4
_BELOW, _ABOVE = 1.059, 1.011  # where a T7's calibration ends, over its range


class LabJackEmulator(ModbusEmulator):
    """Column n of `source` is the volts at AINn. Settings last until they are written again."""

    def __init__(self, source: Source, *, product: int = 7, pro: bool = False) -> None:
        super().__init__(source, (), tcp=True)
        self.devices, self._is_t4 = {1}, product == 4
        self._count = 12 if self._is_t4 else 14
        self._finest = 5 if self._is_t4 else 12 if pro else 8
        self.ranges, self.negatives = [10.0] * self._count, [199] * self._count
        self.made_analog: set[int] = set()  # the inputs that have been read
        self._held = {
            55000: [0],
            55100: [0x0011, 0x2233],
            60000: to_words(product),
            60004: to_words(1.03),
            60028: [0, 0],
        }

    def _reply(self, request: ModbusPDU) -> ModbusPDU:
        function, address, count = request.function_code, request.address, request.count
        if function == 16:
            if fault := self._write(address, list(request.registers)):
                return ExceptionResponse(function, fault)
            return WriteMultipleRegistersResponse(address=address, count=count)
        if function != 3:
            return ExceptionResponse(function, _BAD_FUNCTION)
        if len(self._held.get(address, ())) == count:
            return ReadHoldingRegistersResponse(registers=self._held[address])
        if address % 2 or count % 2 or address + count > 2 * self._count:
            return ExceptionResponse(function, _BAD_ADDRESS)
        numbers = range(address // 2, (address + count) // 2)
        self.made_analog.update(numbers)
        terminals = np.pad(self.measure_now(), (0, self._count)).tolist()
        words = [word for n in numbers for word in to_words(self._convert(n, terminals))]
        return ReadHoldingRegistersResponse(registers=words)

    def _convert(self, number: int, terminals: list[float]) -> float:
        negative, span = self.negatives[number], self.ranges[number]
        volts = terminals[number] - (0 if negative == 199 else terminals[negative])
        if self._is_t4 and number >= 4:
            return min(max(volts, -0.001), 2.5 * _ABOVE)
        return min(max(volts, -span * _BELOW), span * _ABOVE)

    def _write(self, address: int, words: list[int]) -> int | None:
        """Store a setting, or return the exception that refuses it."""
        if len(words) == 2 and address in range(40000, 40000 + 2 * self._count, 2):
            span = round(to_floats(words)[0], 4) or 10.0
            if self._is_t4 or span not in (10, 1, 0.1, 0.01):
                return self._refuse(2370)
            self.ranges[(address - 40000) // 2] = span
        elif len(words) == 1 and (number := address - 41000) in range(self._count):
            if words[0] != 199 and (self._is_t4 or number % 2 or words[0] != number + 1):
                return self._refuse(2373)
            self.negatives[number] = words[0]
        elif len(words) == 1 and address - 41500 in range(self._count):
            return self._refuse(2375) if words[0] > self._finest else None
        elif len(words) != 2 or address not in range(42000, 42000 + 2 * self._count, 2):
            return _BAD_ADDRESS
        return None

    def _refuse(self, detail: int) -> int:
        self._held[55000] = [detail]
        return _FAULT
