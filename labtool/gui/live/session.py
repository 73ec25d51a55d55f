"""One test in progress: polls the acquisition and keeps the estimate and the programme going."""

from functools import cached_property, partial

import numpy as np
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from labtool.acquisition.client import Acquisition
from labtool.acquisition.standby import MOVED_MM
from labtool.acquisition.update import State, Update
from labtool.config.programme import Programme, Stage
from labtool.evaluation.buckling.results import Evaluation
from labtool.gui.background import Worker
from labtool.gui.plots.thinning import ThinnedHistory
from labtool.live.advice import ESTIMATE_SECONDS, Advice, Adviser
from labtool.live.estimator import Estimator
from labtool.live.health import ChannelHealth
from labtool.live.programme import Guidance, ProgrammeProgress
from labtool.live.readings import LiveReadings
from labtool.measurements import Role
from labtool.recording.events import Event
from labtool.recording.lead_in import STARTING_LOAD, UNLOADED
from labtool.recording.messages import Logged
from labtool.specimen.model import Specimen

FRAME_MS = 25
_BLIND_SECONDS = 0.5
_STAGE_EVENT = "programme-stage"
ESTIMATOR = Estimator()  # one for all tests, since its process takes a second to start


def stages_for(programme: Programme | None, specimen: Specimen | None) -> tuple[Stage, ...]:
    """Return a programme's stages, with its percentages turned into loads for the specimen."""
    return programme.stages(specimen.expected_load() if specimen else None) if programme else ()


class LiveSession(QObject):
    """The state of a running test. It emits `updated` for every frame."""

    updated = Signal()
    ending = Signal()  # the last moment at which the recorder takes a note
    ended = Signal()

    def __init__(self, acquisition: Acquisition, parent: QObject, *, zero: bool) -> None:
        super().__init__(parent)
        self.acquisition = acquisition
        self.specimen = specimen = acquisition.specimen
        self.column = specimen.column() if specimen and specimen.kind.is_column else None
        self.readings = LiveReadings(acquisition.rig)
        self.update = Update(State.STANDBY)
        self.may_zero = self._zero_wanted = zero
        self.health = ChannelHealth(acquisition.rig, self.expected_load)
        self.guidance: Guidance | None = None
        self.stopping = self.fractured = False
        self._starting = False
        self._load_read_at = 0.0
        self._resting_load: float | None = None
        mapping = acquisition.programme
        programme = Programme.from_mapping(mapping, str(acquisition.folder)) if mapping else None
        self._stages = stages_for(programme, self.specimen)
        self._progress = ProgrammeProgress(self._stages)
        self._logged_stage = -1
        self._worker = Worker(self)
        self._adviser = Adviser(self.column) if self.column else None
        self.evaluation: Evaluation | None = None
        self.estimate_problem = ""
        self.advice: Advice | None = None
        self._estimated_at = -ESTIMATE_SECONDS
        self.history = ThinnedHistory(self.readings.width)
        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.poll)
        self._timer.start()

    @property
    def in_standby(self) -> bool:
        return self.update.state is State.STANDBY and not self._starting

    @property
    def under_way(self) -> bool:
        return not self.in_standby and not self.update.ended

    @property
    def simulated(self) -> bool:
        """Whether the rig file or an instrument says that the readings are simulated."""
        instruments = self.update.instruments.values()
        return self.readings.rig.simulated or any(each.simulated for each in instruments)

    @cached_property
    def expected_load(self) -> float | None:
        """The load at which the specimen should fail, or else a tenth of the load cell's range."""
        if expected := self.specimen and self.specimen.expected_load():
            return expected
        cells = self.readings.rig.with_role(Role.LOAD).values()
        return sum(cell.sensor_range or 0.0 for cell in cells) / 10 or None

    @property
    def seems_loaded(self) -> bool:
        return self._beyond_seating(self.readings.present.load)

    @property
    def is_unloaded(self) -> bool:
        """Whether the load is back at the level of a seating load."""
        return self.expected_load is not None and not self.seems_loaded

    @property
    def awaits_zero(self) -> bool:
        """Whether the rig was not zeroed on connecting, since its reading may be a real load."""
        return self.may_zero and not (self.update.zeroed or self._zero_wanted) and self.seems_loaded

    def is_faulty(self, role: Role) -> bool:
        """Return whether any channel of a role cannot be believed just now."""
        return any(name in self.health.faults for name in self.readings.rig.with_role(role))

    @property
    def blind(self) -> bool:
        """Whether the load has stopped arriving. One invalid reading does not count."""
        cells = self.readings.columns(Role.LOAD)
        silence = min(self.update.now - self._load_read_at, self.update.elapsed - 1)
        return bool(cells) and not self.readings.is_typed(cells) and silence > _BLIND_SECONDS

    @property
    def needs_zero(self) -> bool:
        """Whether the rig has no zero yet, or a transducer has moved while it is unloaded."""
        present = self.readings.present
        unloaded = abs(present.load) < UNLOADED * (self.expected_load or 0.0)
        moved = unloaded and abs(present.deflection) > MOVED_MM
        return not self.update.zeroing and (moved or not self.update.zeroed)

    def zero(self) -> None:
        if self.in_standby:
            self._zero_wanted = False
            self.acquisition.zero()

    def start(self, *, zero_at_rest: bool = False) -> None:
        """Begin the test, from where the load began to rise if it already has."""
        if self.in_standby:
            self._starting = True
            self.acquisition.record(expected_load=self.expected_load, zero_at_rest=zero_at_rest)

    def stop(self) -> None:
        if self.under_way and not self.stopping:
            self.stopping = True
            self.ending.emit()
            self.acquisition.stop(wait=False)

    def skip_stage(self) -> None:
        self._progress.skip()

    def stop_polling(self) -> None:
        self._timer.stop()
        self._worker.forget()

    def finish_estimate(self) -> None:
        """Wait for the estimate that is being worked out."""
        self._worker.finish()

    def poll(self) -> None:
        self.update = update = self.acquisition.poll()
        if update.reset:
            self.history = ThinnedHistory(self.readings.width)
            self._resting_load = None
        self.history.extend(self.readings.feed(update))
        self.health.follow(update)
        if not np.isnan(self.readings.present.load):
            self._load_read_at = update.now
        self.fractured |= any(event.code == "fracture" for event in update.events)
        self._resume_programme(update.events)
        if self.in_standby:
            self._zero_if_unloaded()
            self._start_if_loaded()
        elif update.state is State.RECORDING:
            self._follow_programme()
            self._estimate()
        if self._adviser and update.began is not None:
            self.advice = self._adviser.advise(self.readings.present)
        if update.ended:
            self.stop_polling()
        self.updated.emit()
        if update.ended:
            self.ended.emit()

    def _beyond_seating(self, load: float) -> bool:
        return self.expected_load is not None and abs(load) > STARTING_LOAD * self.expected_load

    def _zero_if_unloaded(self) -> None:
        """Once, on connecting. A reading that may be a real load is left to the operator."""
        if self._zero_wanted and self.readings.present.load_rate is not None:
            self._zero_wanted = False
            if self.expected_load and not (self.seems_loaded or self.update.zeroed):
                self.zero()

    def _start_if_loaded(self) -> None:
        """A specimen breaks only once, so pumping starts the test even if nobody pressed Start."""
        load = self.readings.present.load
        if self.update.zeroing or self._resting_load is None or np.isnan(self._resting_load):
            self._resting_load = load
        elif self._beyond_seating(load - self._resting_load):
            self.start(zero_at_rest=self.may_zero)
            message = Logged.STARTED_BY_LOAD.value
            self.acquisition.log_event("started-by-load", message, from_rest=True)

    def _resume_programme(self, events: tuple[Event, ...]) -> None:
        """A rejoined test goes on at the stage that it had reached."""
        for event in events:
            if event.code == _STAGE_EVENT and event.data["stage"] - 1 > self._logged_stage:
                self._logged_stage = event.data["stage"] - 1
                self._progress = ProgrammeProgress(self._stages, self._logged_stage)

    def _follow_programme(self) -> None:
        if not self._stages:
            return
        present = self.readings.present
        self.guidance = self._progress.advance(self.update.now, present.load, present.load_rate)
        index, count = self._progress.index, len(self._stages)
        if index != self._logged_stage:
            self._logged_stage = index
            stage = Logged.STAGE.format(number=index + 1, count=count)
            message = stage if index < count else Logged.PROGRAMME_DONE.value
            self.acquisition.log_event(_STAGE_EVENT, message, stage=index + 1)

    def _estimate(self) -> None:
        due = self.update.now - self._estimated_at >= ESTIMATE_SECONDS
        if self._adviser and due and self.readings.rows and not self._worker.busy:
            self._estimated_at = self.update.now
            work = partial(ESTIMATOR.evaluate, self.readings.measurements(), self.specimen)
            self._worker.run(work, self._learn, self._fail)

    def _learn(self, evaluation: Evaluation) -> None:
        assert self._adviser
        self.evaluation, self.estimate_problem = evaluation, ""
        self._adviser.learn(evaluation)

    def _fail(self, message: str) -> None:
        assert self._adviser
        self.estimate_problem = message
        self._adviser.forget()
