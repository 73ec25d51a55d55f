"""Readings that carry, point by point, whether they can be used."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labtool.evaluation.curves import Mask, Use, Uses
from labtool.evaluation.robust import distinct, median
from labtool.frozen import frozen
from labtool.measurements import Array

_MOST_STEPS = 60  # with more levels, averaging deals with the steps


@frozen(eq=False)
class Signal:
    """One sensor's readings, with a `Use` for each."""

    name: str
    values: Array
    use: Uses
    scale_uncertainty: float = 0.0  # standard, relative
    sources: tuple[str, ...] = ()  # the channels that it is a sum of

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of the channels that it comes from."""
        return self.sources or (self.name,)

    @property
    def usable(self) -> Mask:
        return np.equal(self.use, Use.FITTED)

    @property
    def sound(self) -> Mask:
        """Where there is a reading and it is no spike, on whichever branch."""
        return np.not_equal(self.use, Use.INVALID) & np.not_equal(self.use, Use.SPIKE)

    def times(self, factor: float) -> "Signal":
        """Return the signal with every reading multiplied."""
        return replace(self, values=factor * self.values)

    def marked(self, points: Mask, reason: Use) -> "Signal":
        """Return the signal with those of `points` that were usable left out for `reason`."""
        return replace(self, use=np.where(points & self.usable, np.uint8(reason), self.use))


def weighted_sum(name: str, signals: Sequence[Signal], weights: Sequence[float]) -> Signal:
    """Return the sum, which is usable where all the signals are. They share one calibration."""
    values = np.asarray(weights) @ np.array([signal.values for signal in signals])
    use = signals[0].use
    for signal in signals[1:]:
        use = np.where(np.equal(use, Use.FITTED) | ~signal.sound, signal.use, use)
    uncertainty = math.fsum(signal.scale_uncertainty for signal in signals) / len(signals)
    sources = tuple(channel for signal in signals for channel in signal.channels)
    return Signal(name, values, use, uncertainty, sources)


def is_stepped(values: Array) -> bool:
    """Whether a reading mostly stands still on a few levels: it is set by hand, or very coarse."""
    repeats = np.count_nonzero(np.diff(values) == 0)
    return bool(repeats > len(values) / 2 and len(distinct(values)) <= _MOST_STEPS)


def growth(signal: Signal, load: Array) -> float:
    """Return by how much the signal changes over the upper loads, where seating is over."""
    usable = signal.usable
    values = signal.values[usable][np.argsort(load[usable], kind="stable")]
    loads = np.sort(load[usable])
    if len(values) >= 2:
        middle = min(int(np.searchsorted(loads, (loads[0] + loads[-1]) / 2)), len(values) // 2)
        few = max(1, len(values) // 10)
        if change := median(values[-few:]) - median(values[max(middle - few, 0) : middle + 1]):
            return change
    # A straight column moves only once its load has stopped rising.
    sound = signal.values[signal.sound]
    return float(sound[np.argmax(np.abs(sound - sound[0]))] - sound[0]) if len(sound) else 0.0
