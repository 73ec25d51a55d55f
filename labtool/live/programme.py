"""Where a test stands in its load programme."""

import math
from collections.abc import Sequence
from enum import Enum, auto

from labtool.config.programme import Stage
from labtool.frozen import frozen

# A hand pump moves the load in strokes, so only a rate well off the programme's is remarked on.
_RATE_TOLERANCE = 0.3


class Action(Enum):
    """What the operator is asked to do with the jack."""

    LOAD = auto()
    UNLOAD = auto()
    HOLD = auto()
    DONE = auto()


@frozen
class Guidance:
    """What the operator should do now."""

    number: int  # of the stage, from 1
    stages: int
    stage: Stage
    action: Action
    done: float | None  # share of the move or of the hold; None on the way to failure
    hold_left: float = 0.0
    correction: str = ""  # "pump", "release", "faster", "slower", or nothing


class ProgrammeProgress:
    """Follows the measured load, not the clock: a stage ends when the operator has done it."""

    def __init__(self, stages: Sequence[Stage], first: int = 0) -> None:
        self._stages = stages
        self.index = first
        self._held: float | None = None
        self._time: float | None = None

    def skip(self) -> None:
        """Go on to the next stage."""
        self.index, self._held = min(self.index + 1, len(self._stages)), None

    def advance(self, time: float, load: float, rate: float | None) -> Guidance:
        """Take in the present load and its rate, and return what the operator should do."""
        elapsed = 0.0 if self._time is None else time - self._time
        self._time = time
        while self.index < len(self._stages):
            stage = self._stages[self.index]
            # Overshooting is hard to undo with a jack, so only falling short stops the timer.
            if _shortfall(stage, load) <= stage.tolerance:
                self._held = 0.0 if self._held is None else self._held + elapsed
            if self._held is None:
                return self._moving(stage, load, rate)
            if self._held < stage.hold:
                return self._holding(stage, load, self._held)
            self.skip()
        return Guidance(self.index, self.index, self._stages[-1], Action.DONE, 1.0)

    def _moving(self, stage: Stage, load: float, rate: float | None) -> Guidance:
        done, correction = None, ""
        if stage.target is not None and stage.target != stage.start and not math.isnan(load):
            done = min(max((load - stage.start) / (stage.target - stage.start), 0.0), 1.0)
        if stage.rate and rate is not None:
            excess = rate * _direction(stage) / stage.rate - 1
            if abs(excess) > _RATE_TOLERANCE:
                correction = "slower" if excess > 0 else "faster"
        action = Action.LOAD if _direction(stage) > 0 else Action.UNLOAD
        return Guidance(self.index + 1, len(self._stages), stage, action, done, 0.0, correction)

    def _holding(self, stage: Stage, load: float, held: float) -> Guidance:
        excess = _shortfall(stage, load) * -_direction(stage)
        off_target = abs(excess) > stage.tolerance
        correction = ("release" if excess > 0 else "pump") if off_target else ""
        done, left = held / stage.hold, stage.hold - held
        return Guidance(
            self.index + 1, len(self._stages), stage, Action.HOLD, done, left, correction
        )


def _direction(stage: Stage) -> int:
    return 1 if stage.target is None or stage.target >= stage.start else -1


def _shortfall(stage: Stage, load: float) -> float:
    return math.inf if stage.target is None else (stage.target - load) * _direction(stage)
