"""Ready-made measurements handed to the window as a running acquisition would hand them over."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from labtool.acquisition.update import InstrumentStatus, State, Update
from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.measurements import Measurements
from labtool.specimen.model import Specimen


def rig_for(readings: Measurements) -> Rig:
    channels = {
        each.name: {"instrument": "logger", "input": number, "role": each.role, "unit": each.unit}
        for number, each in enumerate(readings.channels[1:], start=1)
    }
    instruments = {"logger": {"driver": "text-stream"}}
    table = {"simulated": True, "instruments": instruments, "channels": channels}
    return Rig.from_mapping(table, "playback")


def updates(readings: Measurements, rows_a_poll: int) -> Iterator[Update]:
    """Time is the first channel."""
    time, *channels = readings.channels
    for start in range(0, readings.rows, rows_a_poll):
        values = {channel.name: channel.values[start : start + rows_a_poll] for channel in channels}
        times = time.values[start : start + rows_a_poll]
        yield Update(
            State.RECORDING,
            times,
            values,
            latest={name: rows[-1] for name, rows in values.items()},
            instruments={"logger": InstrumentStatus(True, "", start + len(times), None, None)},
            now=times[-1],
            began=0.0,
            zeroed=True,
        )


class Playback:
    """Stands in for an `Acquisition`. Each poll takes one update from `waiting`."""

    def __init__(self, rig: Rig, specimen: Specimen, programme: Programme | None = None) -> None:
        self.rig, self.specimen, self.folder = rig, specimen, Path("playback")
        self.programme = programme.to_mapping() if programme else None
        self.waiting: deque[Update] = deque()
        self._idle = Update(State.STANDBY)

    def poll(self) -> Update:
        if not self.waiting:
            return self._idle
        update = self.waiting.popleft()
        self._idle = replace(update, times=update.times[:0], events=(), reset=False)
        return update

    def log_event(self, *_: object, **__: object) -> None:
        """There is no recording to hold it."""
