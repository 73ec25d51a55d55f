"""`nidaqmx`: NI modules that sample on one clock, averaged down to the rate that is wanted."""

import time
import uuid
from collections.abc import Sequence

from drivers.arrays import np
from drivers.base import Block, Driver, DriverError, host_clock
from drivers.clocks import CountedClock
from drivers.journal import Journal
from drivers.linked import check_inputs
from drivers.ni.settings import BRIDGES, NiSettings
from drivers.ni.task import Overrun, Task

_POLL_SECONDS = 0.02
_MOST_SAMPLES = 200_000  # of all inputs in one read, unless a single row has more
# Nothing flags an overload, and a converter may stop just short of its nominal range.
_CLIPPED = 0.995


class NiDaqmx(Driver):
    """Reads bridges and AC LVDTs in mV/V, and voltages in volts."""

    settings_model = NiSettings
    input_hint = "Any number; the physical channel says where the sensor is connected"

    def __init__(self, settings: NiSettings, inputs: Sequence[int]) -> None:
        advice = "give it a physical channel and a circuit, among the inputs of the instrument"
        check_inputs(inputs, list(settings.inputs), advice)
        self._settings = settings
        self._setups = {number: settings.inputs[number] for number in inputs}
        # Until the module tells its range, only one that the rig file asks for is known.
        self._ranges = {n: setup.span for n, setup in self._setups.items() if setup.range}
        self._name = f"labtool-{uuid.uuid4().hex}"
        self._journal, self._clock = Journal(inputs), CountedClock()
        self._task: Task | None = None
        self._per_row = 1  # samples
        self._last_row = self._next_poll = self._received = 0.0  # host times

    def raw_unit(self, input_number: int) -> str:
        return self._setups[input_number].unit

    def input_range(self, input_number: int) -> float | None:
        return self._ranges.get(input_number)

    def input_circuit(self, input_number: int) -> str | None:
        circuit = self._setups[input_number].circuit
        return circuit if circuit in BRIDGES else None

    def likely_cause(self) -> str:
        return "check the device's cable and its power, and run its self-test in NI MAX"

    def open(self) -> str:
        self.close()
        self._task = task = Task(self._settings, self._name)
        try:
            task.open(self._setups)
        except BaseException:
            self.close()
            raise
        self._per_row = max(round(task.sample_rate / self._settings.rate), 1)
        self._last_row = self._received = host_clock()
        self._clock.start(task.sample_rate / self._per_row, self._last_row)
        self._lowest, self._highest = _CLIPPED * np.array(task.limits).T
        self._ranges = dict(zip(self._setups, self._highest.tolist(), strict=True))
        for doubt in task.doubts:
            self._journal.note("instrument-error", doubt)
        return f"{task.identity}; {task.sample_rate:.6g} Hz in means of {self._per_row}"

    def read(self) -> Block:
        if (task := self._task) is None:
            raise DriverError("the NI device is not open")
        time.sleep(max(self._next_poll - host_clock(), 0))
        try:
            return self._fetch(task)
        except Overrun:
            loss = self._loss()
            self.open()  # a new task, since the old one may never recover
            return loss

    def finish(self) -> Block | None:
        if (task := self._task) is None:
            return None
        try:
            return self._take(task, task.waiting() // self._per_row, host_clock())
        except Overrun:
            return self._loss()

    def close(self) -> None:
        if self._task is not None:
            self._task.close()
            self._task = None

    def _loss(self) -> Block:
        """Return the news of an overrun."""
        seconds = max(self._clock.behind(host_clock()), 1) / self._clock.rate
        message = f"the buffer ran over, and about {seconds:.1f} s of readings were lost"
        self._journal.note("overflow", message)
        return self._journal.empty()

    def _fetch(self, task: Task) -> Block:
        asked = host_clock()
        (rows, spare), now = divmod(task.waiting(), self._per_row), host_clock()
        most = self._most_rows
        self._next_poll = now if rows > most else now + _POLL_SECONDS
        if not rows and asked - self._last_row > self._settings.timeout + 1 / self._clock.rate:
            rows = 1  # only a read tells why the device has stopped
        return self._take(task, min(rows, most), now - spare / task.sample_rate)

    @property
    def _most_rows(self) -> int:
        return max(_MOST_SAMPLES // (self._per_row * len(self._setups)), 1)

    def _take(self, task: Task, rows: int, completed: float) -> Block:
        """Read whole rows, the last of which was complete by the host time `completed`."""
        if not rows:
            return self._journal.empty()
        means = []
        for first in range(0, rows, self._most_rows):
            samples = task.read(min(rows - first, self._most_rows) * self._per_row)
            # One clipped sample spoils its row, whose mean would look plausible.
            samples[(samples <= self._lowest) | (samples >= self._highest)] = np.nan
            means.append(samples.reshape(-1, self._per_row, len(self._setups)).mean(axis=1))
        self._last_row = host_clock()
        # A mean belongs to the middle of its samples. Timed by the last, it would lag behind
        # other instruments by half a row.
        middle = completed - (self._per_row - 1) / 2 / task.sample_rate
        self._received = max(self._received, middle)
        stamps = self._clock.stamps(np.ones(rows))
        return self._journal.block(np.concatenate(means), self._received, stamps)
