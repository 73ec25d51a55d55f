"""Southwell's straight line as textbooks draw it, for comparison only."""

import numpy as np

from labtool.evaluation.curves import TextbookLine
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.robust import polynomial
from labtool.measurements import Array

_LOWEST_SHARE = 0.1  # of the top load; below it y/P is mostly noise


def textbook_line(load: Array, signal: Signal) -> TextbookLine | None:
    """Return the least-squares line of y/P against y, or None if the readings give none."""
    P, y = load[signal.usable], signal.values[signal.usable]
    loaded = _LOWEST_SHARE * P.max(initial=0) <= P
    P, y = P[loaded], y[loaded]
    if len(P) < 3 or np.ptp(y) == 0 or P.min() <= 0 or np.ptp(y / P) == 0:
        return None
    ratio, unit = y / P, float(np.abs(y).max())
    intercept, slope = (float(value) for value in polynomial(y / unit, ratio, 1))
    return TextbookLine(y, ratio, slope / unit, intercept)
