"""The straight line through a response's elastic range."""

import math

import numpy as np

from labtool.estimate import Contribution
from labtool.evaluation.companion.readings import Loading
from labtool.evaluation.companion.results import FittedResponse
from labtool.evaluation.curves import Mask, Use
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import NORMAL_95, noise, polynomial, student_95
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.units import Kind

# Shares of the peak load, in the order in which they are tried. The higher ones clear long seating.
_TO_FAILURE = ((0.1, 0.4), (0.2, 0.5), (0.3, 0.6))
_ELASTIC_TEST = (0.25, 1.0)
_FEWEST_POINTS = 3
_STRAIGHT = 0.005  # the slope may change by this share within a window
_CURVED = 0.05
_SENSOR_CLASS = 0.002  # how far an ordinary transducer's non-linearity may move a slope


@frozen(eq=False)
class Line:
    """response = offset + slope·load. Errors are 95 % half-widths, as shares of the slope."""

    signal: Signal
    slope: float
    offset: float
    fitted: Mask
    scatter: float
    bend: float  # the slope's change across the window, beyond what scatter explains

    @property
    def straight(self) -> bool:
        return self.bend < _CURVED

    def errors(self) -> list[Contribution]:
        """Return what each source of error adds to the slope's interval."""
        shares = {
            N_("scatter of {of}"): self.scatter,
            N_("curvature of {of}"): self.bend,
            N_("sensor linearity in {of}"): _SENSOR_CLASS,
            N_("sensor calibration in {of}"): NORMAL_95 * self.signal.scale_uncertainty,
        }
        return [Contribution(name, share, self.signal.name) for name, share in shares.items()]

    def trace(self, name: str, kind: Kind, load: Array) -> FittedResponse:
        """Return the readings and the line, for a plot."""
        # A sensor that has stuck is no better once the load falls.
        stuck = np.logical_or.accumulate(self.signal.use == Use.END_STOP)
        shown = self.fitted | (self.signal.sound & ~stuck)
        x = np.where(shown, self.signal.values - self.offset, np.nan)
        load = np.where(shown, load, np.nan)
        return FittedResponse(name, kind, x, load, self.fitted, self.slope, self.signal.channels)


def _slope_error(x: Array, residuals: Array) -> float:
    """Return the 95 % half-width of a slope, widened where neighbouring residuals are alike."""
    squares, freedom = float(residuals @ residuals), len(x) - 2
    alike = min(max(float(residuals[1:] @ residuals[:-1]) / (squares or 1.0), 0.0), 0.8)
    inflation = (1 + alike) / (1 - alike)
    variance = inflation * squares / freedom / float(np.sum((x - x.mean()) ** 2))
    return student_95(max(freedom / inflation, min(freedom, 3))) * math.sqrt(variance)


def _fit(signal: Signal, load: Array, window: Mask) -> Line | None:
    P, y = load[window], signal.values[window]
    if len(np.unique(P)) < _FEWEST_POINTS:
        return None
    x = (P - P.mean()) / np.ptp(P)
    level, rise = polynomial(x, y, 1)
    if rise <= 0:
        return None
    residuals = y - level - rise * x
    # The quadratic term is the difference in slope between the window's two halves.
    bowed = x**2 - np.vander(x, 2, increasing=True) @ polynomial(x, x**2, 1)
    bend = float(bowed @ residuals / (bowed @ bowed))
    by_chance = NORMAL_95 * min(noise(residuals), float(residuals.std())) / np.linalg.norm(bowed)
    slope = float(rise / np.ptp(P))
    scatter, beyond = _slope_error(x, residuals) / rise, max(abs(bend) - by_chance, 0.0) / rise
    return Line(
        signal, slope, float(level - slope * P.mean()), window, float(scatter), float(beyond)
    )


def _between(signal: Signal, load: Array, low: float, high: float) -> Mask:
    return signal.usable & (load >= low) & (load <= high)


def _automatic(signal: Signal, load: Array, top: float, failed: bool) -> Line | None:
    loads = np.unique(load[signal.usable])
    lines = []
    for low, high in _TO_FAILURE if failed else (_ELASTIC_TEST, *_TO_FAILURE):
        # A table of a few readings is followed further up, until it has enough of them.
        enough = loads[loads >= low * top][:_FEWEST_POINTS].max(initial=0.0)
        line = _fit(signal, load, _between(signal, load, low * top, max(high * top, enough)))
        if line and line.bend < _STRAIGHT:
            return line
        lines += [line] if line else []
    return min(lines, key=lambda line: line.bend, default=None)


def elastic_line(
    readings: Loading, signal: Signal, window: tuple[float, float] | None, failed: bool
) -> Line | None:
    """Fit a line over `window`, or over the first usual range where the response is straight."""
    load, journal = readings.load, readings.journal
    if window:
        line = _fit(signal, load, _between(signal, load, *window))
    else:
        line = _automatic(signal, load, readings.prepared.top_load, failed)
    if line is None:
        journal.stop(
            "too-few-rows/line-window" if window else "too-few-rows/line",
            name=signal.name,
            fewest=_FEWEST_POINTS,
            window=window,
        )
    elif not line.straight:
        journal.check("not-straight", Remedy("choose-window"), name=signal.name, bend=line.bend)
    return line
