"""Why the textbook's straight line gives another critical load than the fit."""

import numpy as np

from labtool.evaluation.curves import Fit, Mask, Use
from labtool.frozen import frozen
from labtool.measurements import Array


@frozen
class TextbookGap:
    """The textbook value's excess over the result, in four shares of the result that add up."""

    zero: float  # from the reading at no load, which the line takes to be zero
    straight: float  # from what grows in step with the load: the frame's give and higher modes
    rows: float  # from the rows that the fit leaves out
    rest: float
    reasons: tuple[Use, ...]  # why those rows are left out, the commonest first


def _among(values: Array, others: Array) -> Mask:
    wanted = set(others.tolist())
    return np.array([value in wanted for value in values.tolist()], dtype=bool)


def _line_load(y: Array, load: Array) -> float | None:
    if len(y) < 3 or np.ptp(y) == 0:
        return None
    slope = np.cov(y, y / load)[0, 1] / np.var(y, ddof=1)
    return float(1 / slope) if slope > 0 else None


def textbook_gap(fit: Fit, result: float) -> TextbookGap | None:
    """Draw the line again without the zero, then the straight part, then the rows left out."""
    line = fit.textbook
    if line is None or line.P_e_G is None:
        return None
    y = fit.southwell_points()[0]
    with np.errstate(divide="ignore", invalid="ignore"):
        in_line = _among(fit.response, line.response) & _among(fit.response / fit.load, line.ratio)
    from_zero = fit.response - fit.elastic.offset[fit.sensor]
    zeroed = _line_load(from_zero[in_line], fit.load[in_line])
    net = _line_load(y[in_line], fit.load[in_line])
    same_rows = _line_load(y[in_line & fit.fitted], fit.load[in_line & fit.fitted])
    if zeroed is None or net is None or same_rows is None:
        return None
    uses, counts = np.unique(fit.use[in_line & ~fit.fitted], return_counts=True)
    return TextbookGap(
        zero=(line.P_e_G - zeroed) / result,
        straight=(zeroed - net) / result,
        rows=(net - same_rows) / result,
        rest=same_rows / result - 1,
        reasons=tuple(Use(int(use)) for use in uses[np.argsort(-counts, kind="stable")]),
    )
