"""The connection check: a rig's instruments are opened and read, and nothing is recorded."""

import math
import threading
from collections import deque
from collections.abc import Mapping
from typing import Self

import numpy as np

from drivers.base import Incident, host_clock
from labtool.acquisition.bench import set_up
from labtool.acquisition.logbook import naming_channels
from labtool.acquisition.preflight import amplifier_warnings
from labtool.acquisition.reader import CLOSING_SECONDS, Connected, Lost, Message, Reader
from labtool.acquisition.update import InstrumentStatus
from labtool.acquisition.zeroing import LEAST_ROWS, PATIENCE, drift, steady, trend
from labtool.config.rig import Rig
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import chain, phrase
from labtool.recording.calibration import ChannelCalibration
from labtool.recording.events import trouble_notice, without_key_names
from labtool.recording.raw import RawRows
from labtool.specimen.model import Specimen

_JUDGED_SECONDS = 1.5  # noise and rate are judged over this time
_SHOWN_SECONDS = 0.25
_LEAST_KEPT_BLOCKS = 10


@frozen
class ChannelReading:
    """What a channel reads, with no zero. A number is None where there is no valid reading."""

    raw: float | None
    raw_unit: str | None
    value: float | None
    unit: str | None
    noise: float | None  # standard deviation about a straight line, in `unit`
    problem: str | None


@frozen
class CheckReport:
    """The state of every instrument and channel at one moment of the check."""

    instruments: Mapping[str, InstrumentStatus]
    channels: Mapping[str, ChannelReading]  # all but the manual ones
    warnings: tuple[Notice, ...]
    settled: bool  # every instrument has failed, or has been read for long enough to judge

    @property
    def problems(self) -> list[str]:
        lost = {
            n: s.problem or phrase("not open yet")
            for n, s in self.instruments.items()
            if not s.connected
        }
        faulty = {name: reading.problem for name, reading in self.channels.items()}
        return [
            chain(": ", [name, text])
            for group in (lost, faulty)
            for name, text in group.items()
            if text
        ]

    @property
    def ok(self) -> bool:
        return not self.problems


@frozen
class Average:
    """A reading as calibration curves take it: raw, or in mV/V where there is an excitation."""

    mean: float
    noise: float
    drift: float  # from the start of the averaging to its end, where it stands out of the noise


def _reading(channel: ChannelCalibration, rows: RawRows | None) -> ChannelReading:
    if rows is None:
        return ChannelReading(None, channel.raw_unit, None, channel.unit, None, None)
    shown = rows.times >= min(rows.times[-1] - _SHOWN_SECONDS, rows.times[-LEAST_ROWS:][0])
    values = channel.unzeroed(rows.values)
    raw, value = (
        float(np.mean(valid)) if len(valid := steady(column[shown])) else None
        for column in (rows.values[:, channel.column], values)
    )
    valid = values[np.isfinite(values)]
    noise = trend(valid)[1] if len(valid) >= LEAST_ROWS else None
    problem, reach = None, channel.setup.sensor_range or math.inf
    if raw is None:
        problem = phrase(
            "no valid reading. The input is overloaded, or the sensor is not connected"
        )
    elif value is None:
        problem = phrase("no valid value. Check that the sensor's supply is switched on")
    elif abs(value) * channel.setup.internal_scale > reach:
        problem = phrase("it reads past its sensor's range. Check the wiring and the calibration")
    return ChannelReading(raw, channel.raw_unit, value, channel.unit, noise, problem)


class ConnectionCheck:
    """Reads a rig while it is entered; leaving waits until the ports are free. Nothing blocks."""

    def __init__(self, rig: Rig, specimen: Specimen | None = None) -> None:
        self._bench, self._specimen = set_up(rig), specimen
        self._foreseen = list(amplifier_warnings(self._bench, specimen))
        self._epoch = host_clock()
        self._kept_seconds = max(_JUDGED_SECONDS, 2 * rig.zero_time)
        self._lock = threading.Lock()
        self._readers = {
            name: Reader(name, driver, self._epoch, self._take)
            for name, driver in self._bench.drivers.items()
        }
        self._blocks: dict[str, deque[RawRows]] = {name: deque() for name in self._readers}
        self._first_row: dict[str, float] = {}
        self._warnings: dict[tuple[str, str], Notice] = {}

    def __enter__(self) -> Self:
        for reader in self._readers.values():
            reader.start()
        return self

    def __exit__(self, *_: object) -> None:
        for reader in self._readers.values():
            reader.end()
        for reader in self._readers.values():
            reader.join(CLOSING_SECONDS)

    def now(self) -> float:
        """Return the seconds since the check was made."""
        return host_clock() - self._epoch

    def _take(self, name: str, message: Message) -> None:
        with self._lock:
            blocks = self._blocks[name]
            if isinstance(message, RawRows):
                self._first_row.setdefault(name, self.now())
                blocks.append(message)
                oldest = message.times[-1] - self._kept_seconds
                while len(blocks) > _LEAST_KEPT_BLOCKS and blocks[0].times[-1] < oldest:
                    blocks.popleft()
            elif isinstance(message, Connected | Lost):
                blocks.clear()
                self._first_row.pop(name, None)
            # Joining a stream in mid-line is no fault.
            elif isinstance(message, Incident) and (blocks or message.code != "dropped-bytes"):
                named = naming_channels(message, self._bench.rig, name)
                text = without_key_names(f"{name}: {named.message}")
                self._warnings[name, message.code] = trouble_notice(message.code, [text])

    def _rows(self, instrument: str) -> RawRows | None:
        with self._lock:
            blocks = list(self._blocks[instrument])
        return RawRows.joined(blocks) if blocks else None

    def _is_judged(self, instrument: str, status: InstrumentStatus) -> bool:
        heard_for = self.now() - self._first_row.get(instrument, math.inf)
        enough = heard_for >= (_JUDGED_SECONDS if status.rows >= LEAST_ROWS else PATIENCE)
        return enough if status.connected else status.problem is not None

    def report(self) -> CheckReport:
        """Return what is known so far."""
        statuses = {name: reader.status for name, reader in self._readers.items()}
        settled = all(self._is_judged(name, status) for name, status in statuses.items())
        rows = {name: self._rows(name) for name in statuses}
        channels = {
            name: _reading(channel, rows[channel.setup.instrument])
            for name, channel in self._bench.calibration.channels.items()
            if channel.setup.instrument is not None
        }
        # Some amplifiers tell their ranges only once they are open.
        ranges = amplifier_warnings(self._bench, self._specimen)
        told = [notice for notice in ranges if notice not in self._foreseen]
        with self._lock:
            return CheckReport(statuses, channels, (*told, *self._warnings.values()), settled)

    def average(self, channel: str, since: float) -> Average | None:
        """Average the readings after `since`, or return None until the rig's `zero_time` is up.

        Raises LabtoolError if the instrument is lost or gives nothing valid.
        """
        calibration = self._bench.calibration.channels[channel]
        instrument = calibration.setup.instrument or ""
        if problem := self._readers[instrument].status.problem:
            raise LabtoolError(f"{instrument}: {problem}")
        overtime = self.now() - since - self._bench.rig.zero_time
        if overtime < 0:
            return None
        rows = self._rows(instrument)
        readings = (
            calibration.curve_input(rows.values[rows.times >= since]) if rows else np.empty(0)
        )
        if len(valid := steady(readings)) >= LEAST_ROWS:
            return Average(float(np.mean(valid)), trend(valid)[1], drift(valid))
        # A slow instrument is waited for until it is lost, and one reading of it has to do.
        if overtime > PATIENCE and len(valid):
            return Average(float(np.mean(valid)), 0.0, 0.0)
        if overtime > PATIENCE and len(readings):
            raise LabtoolError(
                phrase(
                    "{channel} gives no valid reading; check its wiring and range", channel=channel
                )
            )
        return None
