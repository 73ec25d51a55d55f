"""`gsv8`: a stream of frames at a set rate."""

import contextlib
import math
import struct
from collections import deque
from collections.abc import Sequence
from typing import Literal

from pydantic import Field

from drivers.arrays import np
from drivers.backlog import RECENT, Backlog
from drivers.base import PAUSE, Array, Block, DriverError, host_clock
from drivers.clocks import CountedClock
from drivers.gsv import protocol
from drivers.gsv.protocol import FrameReader, GsvFrame
from drivers.journal import invalidate_markers
from drivers.keys import Hertz
from drivers.linked import LinkedDriver, check_inputs
from drivers.links.link import MAX_PIECE, NoReply
from drivers.links.settings import Baud, PortSettings

_CHANNELS = 8
_VOLTAGE_RANGE = 10.0
_NEAR_RANGE = 0.8
_AS_IT_IS = "To read it as it is, set `scaled` to true"


class GsvSettings(PortSettings):
    """The keys of a `gsv8` instrument."""

    baud: Baud = 115200
    rate: Hertz | None = Field(None, description="Frames a second; left as set if not given")
    scaled: bool = Field(False, description="Keep the scaling stored in the device, not mV/V")
    voltage_inputs: tuple[int, ...] = Field((), description="Inputs set to ±10 V, read in volts")
    integers: Literal["offset-binary", "twos-complement"] | None = Field(
        None, description="Coding of 16- and 24-bit frames, which are refused without it"
    )
    full_count: float = Field(1.05, gt=0, le=2, description="Largest integer over the input range")
    ignore_modes: bool = Field(False, description="Read on if it reports peak values or noise cut")


class Refused(DriverError):
    """The amplifier answered a command with an error."""


class Gsv8(LinkedDriver):
    """Reads a GSV-8 or GSV-6, and undoes the scaling that is stored in it."""

    settings_model = GsvSettings
    advice = "Check `baud`: 115200 and 230400 are both in use"

    def __init__(self, settings: GsvSettings, inputs: Sequence[int]) -> None:
        check_inputs(inputs, range(1, _CHANNELS + 1), f"the inputs are 1 to {_CHANNELS}")
        super().__init__(settings, inputs)
        self._settings = settings
        self._columns = [number - 1 for number in inputs]
        self._frames, self._clock = FrameReader(), CountedClock()
        self._backlog = self._is_gsv6 = False
        self._lags: deque[float] = deque(maxlen=RECENT)  # arrival minus stamp
        self._arrival = 0.0  # of the frames that `_block` is given
        # Frames that wait for a later block: those after a loss, and those after a further pause.
        self._after_loss: list[GsvFrame] = []
        self._next_backlog: list[GsvFrame] = []
        self._shape: tuple[int, int] | None = None
        # A float is (share of the input range) × scale + offset.
        self._scales, self._offsets = np.full(_CHANNELS, np.nan), np.zeros(_CHANNELS)
        self._ranges = np.full(len(inputs), np.nan)  # until the amplifier has been asked

    def raw_unit(self, input_number: int) -> str | None:
        if self._settings.scaled:
            return None
        return "V" if input_number in self._settings.voltage_inputs else "mV/V"

    def input_range(self, input_number: int) -> float | None:
        span = float(self._ranges[self.inputs.index(input_number)])
        return None if math.isnan(span) else span

    def start(self, deadline: float) -> str:
        self._frames, self._shape = FrameReader(), None
        self._ask(protocol.STOP_STREAM, deadline=self.reply_deadline())
        self.link.drain(0.05)  # if that answer was a late one, the true one follows
        self._frames = FrameReader()
        self._read_model(deadline)
        rate = self._set_rate(deadline)
        self._read_scaling(deadline)
        if not self._settings.scaled:
            self._read_ranges(deadline)
        self._check_modes(deadline)
        self.patience = self._settings.timeout + 1 / rate
        self.link.write(protocol.request(protocol.START_STREAM))
        self._clock.start(rate, host_clock())
        self._lags.clear()
        self.first_rows(deadline + 1 / rate)
        scales = ", ".join(f"{scale:g}" for scale in self._scales[self._columns])
        return f"GSV-8/GSV-6 on {self._settings.port} at {rate:g} Hz, stored scales {scales}"

    def fetch(self) -> Block:
        if frames := self._after_loss:
            self._after_loss, self._backlog = [], False
            return self._block(frames)
        if frames := self._next_backlog:
            self._next_backlog = []
            return self._after_pause(frames)
        before, frames = self.link.arrival, self._receive()
        self._arrival = self.link.arrival
        if self.link.arrival - before < PAUSE + 2 / self._clock.rate or not self._lags:
            return self._block(frames)
        return self._after_pause(frames)

    def _after_pause(self, frames: list[GsvFrame]) -> Block:
        """Read a backlog to its end, since only the count shows whether the port lost frames."""
        now, self._arrival = host_clock(), self.link.arrival
        backlog = Backlog(np.array(self._lags) + self._clock.last_stamp, 1 / self._clock.rate, now)
        backlog.add(len(frames), now)
        with contextlib.suppress(DriverError):  # it comes again, once these frames are safe
            while not backlog.is_over(now):
                asked, more, now = now, self._receive(), host_clock()
                if now > asked + PAUSE and more and backlog.was_emptied:
                    self._next_backlog = more
                    break
                if now > asked + PAUSE:
                    backlog.paused_again(now)
                frames += more
                self._arrival = self.link.arrival
                backlog.add(len(more), self._arrival)
        if (loss := backlog.loss()) is None:
            return self._block(frames)
        self._backlog = True
        block, self._after_loss = self._block(frames[: loss.old]), frames[loss.new :]
        lost = loss.missing + loss.new - loss.old
        self._clock.skip(lost)
        self.journal.note("overflow", f"about {lost} frames were lost in a pause")
        return block

    def finish(self) -> Block:
        self.link.check_alone()
        self.link.write(protocol.request(protocol.STOP_STREAM))
        frames = self._after_loss + self._next_backlog
        frames += self._frames.feed(self.link.drain(0.05), paused=True)
        self._after_loss, self._next_backlog, self._arrival = [], [], self.link.arrival
        return self._block(frames, last=True)

    def misunderstood(self, heard: bytes) -> str:
        if protocol.looks_checksummed(heard):
            return "its frames carry a checksum, which is not supported. Switch CRC off in it"
        return self.garbled(heard)

    def _receive(self) -> list[GsvFrame]:
        data = self.link.gather()
        self._backlog = len(data) > MAX_PIECE // 16
        return self._frames.feed(data, paused=not data or self.link.is_quiet(0.002))

    def _ask(self, command: int, payload: bytes = b"", *, deadline: float) -> bytes:
        self.link.write(protocol.request(command, payload))
        while True:
            asked = host_clock()
            for frame in self._receive():
                if frame.is_answer and frame.code in protocol.DONE:
                    return frame.payload
                if frame.is_answer:
                    result = protocol.result_text(frame.code)
                    raise Refused(
                        f"{self._settings.port} refused command 0x{command:02X}: {result}"
                    )
            if asked > deadline:
                raise NoReply("no answer")

    def _unpack(self, layout: str, command: int, *payload: int, deadline: float) -> list[float]:
        answer = self._ask(command, bytes(payload), deadline=deadline)
        if len(answer) != struct.calcsize(layout):
            raise NoReply(f"no valid answer to command 0x{command:02X}")
        return list(struct.unpack(layout, answer))

    def _read_model(self, deadline: float) -> None:
        with contextlib.suppress(Refused):  # one that does not tell is taken for a GSV-8
            answer = self._ask(protocol.READ_MODEL, b"\0", deadline=deadline)
            self._is_gsv6 = int.from_bytes(answer[:1]) & 0x3F == 6

    def _set_rate(self, deadline: float) -> float:
        (rate,) = self._unpack(">f", protocol.READ_RATE, deadline=deadline)
        wanted = self._settings.rate
        if wanted is not None and not math.isclose(rate, wanted, rel_tol=1e-6):
            self._ask(protocol.WRITE_RATE, struct.pack(">f", wanted), deadline=deadline)
            (rate,) = self._unpack(">f", protocol.READ_RATE, deadline=deadline)
        if not 0.1 <= rate <= 1e6:
            raise DriverError(f"{self._settings.port} is set to {rate:g} Hz; give a `rate`")
        return rate

    def _read_scaling(self, deadline: float) -> None:
        for index in range(_CHANNELS):
            with contextlib.suppress(Refused):  # a GSV-6 has fewer inputs
                (scale,) = self._unpack(">f", protocol.READ_SCALE, index + 1, deadline=deadline)
                self._scales[index] = scale if scale and math.isfinite(scale) else math.nan
                (offset,) = self._unpack(">f", protocol.READ_OFFSET, index + 1, deadline=deadline)
                self._offsets[index] = offset if math.isfinite(offset) else math.nan

    def _read_ranges(self, deadline: float) -> None:
        port = self._settings.port
        try:
            for number in self.inputs:
                if math.isnan(self._scales[number - 1] + self._offsets[number - 1]):
                    raise Refused(f"{port} has no input {number}, or no scale for it")
            self._ranges = np.array([self._input_range(n, deadline) for n in self.inputs])
        except Refused as error:
            raise DriverError(f"{error}. {_AS_IT_IS}") from None

    def _check_modes(self, deadline: float) -> None:
        """Refuse the modes that change the values, since no frame shows them."""
        settings = self._settings
        sending = self._flags("peak values", protocol.READ_TRANSMIT_MODE, b"\0", deadline)
        try:
            # This is asked last: only the maker's library knows it, and it may go unanswered.
            mode = self._flags("noise cut", protocol.READ_MODE, b"", host_clock() + 0.5)
        except NoReply:
            mode = self._not_told("noise cut")
        six_axis = protocol.GSV6_SIX_AXIS if self._is_gsv6 else protocol.GSV8_SIX_AXIS
        if mode & six_axis and not settings.scaled:
            raise DriverError(f"{settings.port} has a six-axis matrix active. {_AS_IT_IS}")
        for is_on, effect in (
            (sending & protocol.SENDS_MAXIMA, "sends maxima in place of live values"),
            (sending & protocol.SENDS_MINIMA, "sends minima in place of live values"),
            (mode & protocol.NOISE_CUT, "has noise cut on, which turns small values into zero"),
        ):
            if is_on and settings.ignore_modes:
                self.journal.note("instrument-error", f"the device reports that it {effect}")
            elif is_on:
                raise DriverError(
                    f"{settings.port} {effect}. Switch that off with the maker's software. "
                    "If it is off there, set `ignore_modes` to true"
                )

    def _flags(self, about: str, command: int, payload: bytes, deadline: float) -> int:
        try:
            return int.from_bytes(self._ask(command, payload, deadline=deadline))
        except Refused:
            return self._not_told(about)

    def _not_told(self, about: str) -> int:
        """Log that a mode is unknown, and return flags that are all off."""
        message = f"the device does not tell whether it is set to {about}; check that it is not"
        self.journal.note("instrument-error", message)
        return 0

    def _input_range(self, number: int, deadline: float) -> float:
        active = 0x00 if self._is_gsv6 else 0xFF  # to a GSV-8, 00 means input type 0
        answer = self._ask(protocol.READ_INPUT, bytes([number, active]), deadline=deadline)
        if (setting := protocol.parse_input(answer)) is None:
            raise NoReply(f"no valid answer to command 0x{protocol.READ_INPUT:02X}")
        (kind, span), listed = setting, number in self._settings.voltage_inputs
        if listed and kind == protocol.VOLTAGE_INPUT:
            return _VOLTAGE_RANGE
        if not listed and kind in protocol.BRIDGE_INPUTS and span:
            return span
        raise Refused(
            f"input {number} of {self._settings.port} is not set to "
            f"{'±10 V' if listed else 'a bridge'}; check it and `voltage_inputs`"
        )

    def _block(self, frames: list[GsvFrame], *, last: bool = False) -> Block:
        good, steps, skipped = [], [], 0
        for frame in frames:
            skipped += frame.skipped
            if frame.is_answer:
                if frame.code not in protocol.DONE:
                    code = "overflow" if frame.code == 0x91 else "instrument-error"
                    self.journal.note(
                        code, f"the device reports {protocol.result_text(frame.code)}"
                    )
            elif frame.shape == (self._shape or self._accept_shape(frame)):
                self.journal.dropped(skipped, "damaged frames")
                good.append(frame)
                steps.append(1 + round(skipped / (len(frame.payload) + 4)))
                skipped = 0
            else:
                skipped += len(frame.payload) + 4
        self._frames.skipped += skipped
        if not good:
            return self.journal.empty(last=last)
        stamps = self._clock.stamps(np.array(steps))
        if not self._backlog and (lost := self._clock.missing(self._arrival)):
            self.journal.note("overflow", f"about {lost} frames never came; is `rate` too high?")
            stamps += lost / self._clock.rate  # these rows came after the loss
        self._lags.append(self._arrival - stamps[-1])
        return self.journal.block(self._values(good), self._arrival, stamps, last=last)

    def _accept_shape(self, frame: GsvFrame) -> tuple[int, int]:
        (value_type, count), port = frame.shape, self._settings.port
        if max(self.inputs) > count:
            raise DriverError(
                f"{port} sends {count} values, so there is no input {max(self.inputs)}"
            )
        if value_type != protocol.FLOAT and self._settings.integers is None:
            raise DriverError(f"{port} sends integers. Set it to floats, or give `integers`")
        self._shape = frame.shape
        return frame.shape

    def _values(self, frames: list[GsvFrame]) -> Array:
        settings = self._settings
        sent = protocol.decode(frames, twos_complement=settings.integers == "twos-complement")
        sent = invalidate_markers(sent[:, :_CHANNELS])
        scales, offsets = self._scales[: sent.shape[1]], self._offsets[: sent.shape[1]]
        if frames[0].value_type == protocol.FLOAT:
            shares = (sent - offsets) / scales
        else:
            shares = sent * settings.full_count
            sent = shares * scales + offsets
        values = (
            sent[:, self._columns] if settings.scaled else shares[:, self._columns] * self._ranges
        )
        values[self._invalid(frames, np.nan_to_num(np.abs(shares)))[:, self._columns]] = np.nan
        return values

    def _invalid(self, frames: list[GsvFrame], shares: Array) -> "np.ndarray":
        """Mark overloads. The flag names no input, so blame those near their range, or all."""
        status = np.array([frame.code for frame in frames])[:, np.newaxis]
        highest = shares.max(axis=1, keepdims=True)
        blamed = shares >= np.select([highest >= 1, highest >= _NEAR_RANGE], [1, _NEAR_RANGE], 0)
        if (flagged := (status & protocol.OVERLOAD != 0) & blamed).any():
            numbers = ", ".join(map(str, np.flatnonzero(flagged.any(axis=0)) + 1))
            self.journal.note("overload", f"the device flags an overload, probably input {numbers}")
        return np.asarray(flagged | (status & protocol.SIX_AXIS_ERROR != 0))
