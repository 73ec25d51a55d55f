"""Fuzzing of the wire protocols with atheris. It measures nothing, and needs Linux or macOS.

    python -m benchmarks.fuzz_wires gsv8 -max_total_time=120

Each target is a whole driver in made-up time. Its emulator answers truly for a number of reads
that the input chooses, and the input's own pieces come after that. The only error allowed is a
DriverError. Blocks must have the right shape, values must be finite or NaN, stamps must be finite
and never run backwards, and the rows must survive a raw file's line. The first inputs are the
emulator's true traffic. Further arguments go to libFuzzer, and memory is capped at 1 GB.

With `--parser` after the target, the pieces go straight to its parser, which is far quicker.
"""

import contextlib
import sys
import tempfile
import time
import warnings
from pathlib import Path
from unittest import mock

import numpy as np

CUT = b"\xfe\xfd"  # between the pieces of an input
_MOST_READS = 60
_FLOATS = [{"address": 0, "type": "float32"}, {"preset": "laumas", "scale": 0.1, "device": 2}]
# Each target is some ways to set a driver up: its name, its inputs and its keys.
TARGETS = {
    "text-stream": [
        ("text-stream", (1, 2), {}),
        ("text-stream", (2, 3), {"time_column": 1, "time_unit": "us"}),
        ("text-stream", (2,), {"preset": "openscale"}),
    ],
    "polled-text": [
        *(("polled-text", (1,), {"preset": name}) for name in ("mark-10", "sylvac", "mitutoyo")),
        ("polled-text", (1, 2), {"request": "R?", "columns": 2, "separator": " "}),
    ],
    "keysight-daq": [("keysight-daq", (101, 203), {"interval": 0.05})],
    "gsv8": [("gsv8", (1, 3), {}), ("gsv8", (2,), {"scaled": True, "integers": "offset-binary"})],
    "spider8": [("spider8", (0, 2), {"rate": 25})],
    "modbus": [
        ("modbus", (1, 2), {"inputs": _FLOATS}),
        ("modbus", (1, 2), {"inputs": _FLOATS, "host": "127.0.0.1"}),
    ],
    "labjack": [("labjack", (0, 1, 3), {"host": "127.0.0.1", "inputs": {0: {"range": "1 V"}}})],
    "clipx": [("clipx", (4, 22), {"host": "127.0.0.1"})],
}


class Wire:
    """Stands in for the link and the clocks of all drivers, inside a `with` block."""

    def __init__(self) -> None:
        from drivers.base import DriverError
        from drivers.links.link import Link

        wire, self.now = self, 0.0

        class FuzzedLink(Link):
            def write(self, data: bytes) -> None:
                wire.coming += wire.emulator.receive(data) if wire.honest else b""

            def close(self) -> None:
                pass

            def _receive(self, wait: float) -> bytes:
                if wire.honest:
                    wire.honest -= 1
                    wire.now += 0 if wire.coming else min(wait, 0.03)
                    data, wire.coming = wire.coming + wire.emulator.unasked(), b""
                    wire.traffic.append(data)
                    return data
                if not wire.pieces:
                    raise DriverError("the input is used up")
                wire.now += 0.006 if wire.pieces[-1] else wait
                return wire.pieces.pop()

        self._link = FuzzedLink

    def clock(self) -> float:
        self.now += 1e-6
        return self.now

    def sleep(self, seconds: float) -> None:
        self.now += seconds

    def __enter__(self) -> "Wire":
        from drivers.registry import driver_class

        for name in TARGETS:
            driver_class(name)
        self._patches = stack = contextlib.ExitStack()
        stack.enter_context(mock.patch("drivers.linked._open_link", lambda _: self._link()))
        for module in [m for name, m in sys.modules.items() if name.startswith("drivers.")]:
            if hasattr(module, "host_clock"):
                stack.enter_context(mock.patch.object(module, "host_clock", self.clock))
            if getattr(module, "time", None) is time:
                stack.enter_context(mock.patch.object(module, "time", self))
        stack.enter_context(warnings.catch_warnings())
        warnings.simplefilter("error")
        return self

    def __exit__(self, *_: object) -> None:
        self._patches.close()

    def play(self, target: str, data: bytes) -> int:
        """Run one input, and return how many rows it gave. Its first two bytes are choices."""
        from drivers.base import DriverError
        from drivers.emulators.catalog import emulator_for
        from drivers.registry import driver_class

        choice, self.honest = data[:2].ljust(2, b"\0")
        name, inputs, keys = TARGETS[target][choice % len(TARGETS[target])]
        address = {} if "host" in keys else {"port": "COM3"}
        settings = driver_class(name).settings_model.model_validate(address | keys)
        self.now, self.coming, self.traffic = 0.0, b"", []
        self.pieces = data[2:].split(CUT)[::-1]
        self.emulator = emulator_for(settings, inputs, lambda t: np.ones((len(t), len(inputs))))
        self.emulator.connected()
        driver, blocks = driver_class(name)(settings, inputs), []
        for _ in range(2):  # the second time is a reconnection
            with contextlib.suppress(DriverError):
                driver.open()
                blocks += (driver.read() for _ in range(_MOST_READS))
                blocks.append(driver.finish())
            driver.likely_cause()
            driver.close()
        return _check([block for block in blocks if len(block.values)], len(inputs))


def _check(blocks: list, width: int) -> int:
    from labtool.acquisition.timing import Timekeeper
    from labtool.number_rows import parse_rows

    timekeeper, latest = Timekeeper(0.0), -np.inf
    for block in blocks:
        assert block.values.shape[1:] == (width,) and not np.isinf(block.values).any()
        if block.stamps is not None:
            stamps = block.stamps.reshape(len(block.values), -1).min(axis=1)
            assert np.isfinite(block.stamps).all(), "a stamp is not finite"
            assert (np.diff(stamps, prepend=latest) >= 0).all(), "the stamps run backwards"
            latest = stamps[-1]
        rows = timekeeper.rows_of(block)
        assert np.isfinite(rows.times).all()
        stored, _ = parse_rows(rows.to_lines(), rows.table.shape[1])
        assert np.array_equal(stored, rows.table, equal_nan=True)
    return timekeeper.rows


def _text_lines(choice: int, pieces: list[bytes]) -> None:
    from drivers.text import lines, rows

    splitter = lines.LineSplitter(mid_stream=False)
    parser = rows.RowParser([1, 2][choice % 2 :], None, None)
    for piece in pieces:
        found = splitter.feed(piece)
        assert parser.feed(found)[0].shape[1] == len(parser.columns)
        for line in found:
            parser.mismatch(line)


def _text_replies(choice: int, pieces: list[bytes]) -> None:
    from drivers.text import polled

    width, unit = 1 + choice % 2, "N" if choice & 4 else None
    replies = polled.ReplyParser("", ", "[choice >> 1 & 1], width, unit)
    for piece in pieces:
        with contextlib.suppress(polled.NotAReading):
            assert len(replies.parse(piece.strip())) == width


def _keysight_replies(choice: int, pieces: list[bytes]) -> None:
    from drivers.keysight import protocol

    sweeps = protocol.SweepAssembler([101, 203], 1.0)
    for piece in map(bytes.strip, pieces):
        protocol.model_of(piece)
        protocol.parse_count(piece)
        assert len(protocol.listed_channels(piece)) <= 1000
        values, stamps = sweeps.feed(protocol.parse_readings(piece)[0])
        assert not np.isinf(values).any() and np.isfinite(stamps).all()


def _gsv_frames(choice: int, pieces: list[bytes]) -> None:
    from drivers.gsv import protocol

    reader = protocol.FrameReader()
    for piece in pieces:
        for frame in reader.feed(piece, paused=bool(choice & 1)):
            assert frame.is_answer or protocol.decode([frame]).shape == (1, frame.shape[1])


def _spider8_replies(choice: int, pieces: list[bytes]) -> None:
    from drivers.spider8 import protocol

    for piece in pieces:
        protocol.parse_numbers(piece.strip())
        shares = protocol.parse_block(piece, 1 + choice % 8)
        assert shares is None or not (np.abs(shares) > 1).any()


def _modbus_replies(choice: int, pieces: list[bytes]) -> None:
    from drivers.modbus import protocol

    wanted = protocol.ModbusInput.model_validate(_FLOATS[choice >> 1 & 1])
    exchange = protocol.Exchange(wanted, 1 if choice & 1 else None)
    for piece in pieces:
        if (reply := exchange.feed(piece)) is None:
            assert exchange.size or not exchange.is_damaged
        elif not reply.isError():
            wanted.value(reply.registers)


def _labjack_replies(choice: int, pieces: list[bytes]) -> None:
    from pymodbus.pdu import register_message as messages

    from drivers.labjack.protocol import to_floats
    from drivers.modbus.protocol import Transaction

    request = messages.ReadHoldingRegistersRequest(address=0, count=2 + choice % 2 * 2)
    if choice & 2:
        request = messages.WriteMultipleRegistersRequest(address=40000, registers=[0x3F80, 0])
    request.dev_id, request.transaction_id = 1, 1 + (choice >> 2)
    for reply in map(Transaction(request, tcp=True).feed, pieces):
        if reply is not None and not reply.isError() and not choice & 2:
            assert len(to_floats(reply.registers)) == request.count // 2


def _clipx_replies(choice: int, pieces: list[bytes]) -> None:
    from drivers.clipx import parse_value

    for value in map(parse_value, map(bytes.strip, pieces)):
        assert value is None or not abs(value) >= 1e30


_PARSERS = {
    "text-stream": _text_lines,
    "polled-text": _text_replies,
    "keysight-daq": _keysight_replies,
    "gsv8": _gsv_frames,
    "spider8": _spider8_replies,
    "modbus": _modbus_replies,
    "labjack": _labjack_replies,
    "clipx": _clipx_replies,
}


def parse(target: str, data: bytes) -> None:
    """Feed an input's pieces to the target's parser alone."""
    _PARSERS[target](data[:1].ljust(1)[0], data[2:].split(CUT))


def main(target: str, *options: str) -> None:
    import atheris

    with atheris.instrument_imports(include=["drivers"], exclude=["drivers.emulators"]):
        wire = Wire().__enter__()
    play = parse if "--parser" in options else wire.play  # libFuzzer passes over "--" arguments
    with tempfile.TemporaryDirectory() as corpus:
        for choice in range(len(TARGETS[target])):
            wire.play(target, bytes([choice, 255]))
            traffic = wire.traffic
            for honest in range(0, len(traffic), 12):
                seed = bytes([choice, honest]) + CUT.join(traffic[honest : honest + 30])
                (Path(corpus) / f"{choice}-{honest}").write_bytes(seed)
        limits = ["-rss_limit_mb=1024", "-timeout=20", "-max_len=2048", "-len_control=0"]
        atheris.Setup([sys.argv[0], corpus, *limits, *options], lambda data: play(target, data))
        atheris.Fuzz()


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"Name one of {', '.join(TARGETS)}")
    main(*sys.argv[1:])
