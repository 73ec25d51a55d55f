"""Which points follow the elastic curve: not seating at the foot, nor yielding at the top.

Every plausible window is fitted, and weighed by how likely it makes all the points: those inside
by their scatter about the curve, those outside as faults of any size. The likeliest is used, and
the others' disagreement with it goes into the interval.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from labtool.evaluation.buckling.fitting.hyperbola import Hyperbolas, fit_windows
from labtool.evaluation.buckling.fitting.points import Points
from labtool.evaluation.curves import Indices, Mask, Use, Uses
from labtool.evaluation.robust import first
from labtool.measurements import Array

FEWEST_POINTS = 4
_CANDIDATES = 10  # for each end
# Single readings do not show whether the load or the response is the noisy one, so each is tried.
_BLENDS = np.array([(1.0, 1.0), (2.0, 0.2), (0.2, 3.0)])
# Logarithms of the odds against each fault. The top points carry most of what is known of the
# critical load, so they go only on strong evidence.
_AGAINST_YIELDING, _AGAINST_STIFFENING, _AGAINST_OUTLIER = 2.5, 3.5, 3.0
_AGAINST_EACH_POINT = 1.2
_AGAINST_RELOADED = 0.35  # below an earlier peak, hysteresis is as likely as not
# Seating and yielding fade gradually, so they reach further than they can be seen.
_SEATING_MARGIN, _YIELDING_MARGIN = 1.4, 0.93
_MOST_OUTLIERS = 3


@dataclass(frozen=True, eq=False)
class Rivals:
    """The windows that were weighed: each one's weight, q and amplitude, and their variance."""

    weight: Array
    values: Array
    variances: Array


@dataclass(frozen=True, eq=False)
class Window:
    use: Uses  # for each of the points
    points: Points  # with the blend of errors that suits them best
    rivals: Rivals


@dataclass(frozen=True, eq=False)
class _Trials:
    fits: Hyperbolas
    blends: Array
    variance: Array  # of the residuals
    score: Array  # the logarithm of the likelihood

    @property
    def best(self) -> int:
        return int(np.argmax(self.score))


def _cost_outside(points: Points, fits: Hyperbolas, variance: Array) -> Array:
    """Of each point as a fault. Seating and yielding build up, so only each further step counts."""
    residuals, index = fits.residuals, np.arange(len(points))
    below = index < fits.windows.argmax(axis=1)[:, None]
    inner = np.where(below, np.roll(residuals, -1, axis=1), np.roll(residuals, 1, axis=1))
    surprise = np.minimum(residuals**2, (residuals - inner) ** 2)
    against = np.where(below & (index < points.reloaded), _AGAINST_RELOADED, _AGAINST_EACH_POINT)
    return np.asarray(np.log(np.maximum(surprise, variance[:, None])) / 2 + against)


def _weigh(points: Points, windows: Mask, free_offset: bool) -> _Trials:
    choices = _BLENDS[:1] if points.averaged else _BLENDS
    blends = np.repeat(choices, len(windows), axis=0)
    windows = np.tile(windows, (len(choices), 1))
    fits = fit_windows(points, windows, free_offset, blends)
    # One more residual, of the assumed size, keeps a few lucky points from looking exact.
    squares, freedom = fits.squares + 1, fits.freedom + 1
    variance = np.maximum(squares / freedom, 1.0 if points.averaged else 0.2)
    inside = (freedom * np.log(variance) + squares / variance + np.log(freedom)) / 2
    sizes = _cost_outside(points, fits, variance)
    cost = inside + np.where(windows, 0, sizes).sum(axis=1) + np.log(fits.deviation).sum(axis=1)
    unknowns = fits.unknowns
    cost -= np.linalg.slogdet(fits.inverse[:, :unknowns, :unknowns])[1] / 2
    feet, tops = windows.argmax(axis=1), windows[:, ::-1].argmax(axis=1)
    holes = len(points) - windows.sum(axis=1) - feet - tops
    above = np.arange(len(points)) >= len(points) - tops[:, None]
    yields = (fits.residuals * above).sum(axis=1) > 0
    cost += _AGAINST_OUTLIER * holes
    stiffening = _AGAINST_STIFFENING + (0 if points.may_stiffen else _AGAINST_OUTLIER * (tops - 1))
    cost += (tops > 0) * np.where(yields, _AGAINST_YIELDING, stiffening)
    return _Trials(fits, blends, variance, np.where(np.isfinite(cost), -cost, -np.inf))


def _spread(most: int) -> Indices:
    """Numbers of points to cut, from none to `most`, closest together where they are small."""
    if most <= _CANDIDATES:
        return np.arange(most + 1)
    return np.unique(np.round(most * np.linspace(0, 1, _CANDIDATES) ** 1.5).astype(np.intp))


def _fewest(points: Points) -> int:
    return max(FEWEST_POINTS + 1, round(0.3 * len(points)))


def _with_ends_cut(points: Points, kept: Mask) -> Mask:
    size, index = len(points), np.arange(len(points))
    cuts = (
        np.union1d(_spread(size // 2), [points.reloaded]),
        _spread(max(size - _fewest(points), 0)),
    )
    feet, tops = (grid.ravel() for grid in np.meshgrid(*cuts))
    windows = kept & (index >= feet[:, None]) & (index < size - tops[:, None])
    # Seating is over by half of the load, unless the readings only begin there.
    low_enough = (feet <= max(2, points.reloaded)) | (
        points.load[feet] <= 0.55 * points.load[size - 1 - tops]
    )
    long_enough = windows.sum(axis=1) >= np.where(feet + tops == 1, FEWEST_POINTS, _fewest(points))
    return np.asarray(windows[(long_enough & low_enough) | (feet + tops == 0)])


def _without_one(points: Points, kept: Mask, trials: _Trials) -> Mask:
    """Windows up to the top that lack one inner point, for those that might be outliers."""
    index, best = np.arange(len(points)), trials.fits.windows[trials.best]
    suspects = index[1:-1][kept[1:-1]]
    if points.averaged:
        residuals = trials.fits.residuals[trials.best]
        suspects = suspects[np.argsort(-np.abs(np.diff(residuals, 2))[suspects - 1])[:4]]
    windows = [
        kept & (index >= foot) & (index != suspect)
        for foot in sorted({0, 1, first(best)})
        for suspect in suspects[suspects > foot]
    ]
    long = [window for window in windows if np.count_nonzero(window) >= _fewest(points)]
    return np.array(long, dtype=bool).reshape(-1, len(points))


def _search(points: Points, free_offset: bool) -> list[_Trials]:
    kept = np.ones(len(points), dtype=bool)
    done = [_weigh(points, _with_ends_cut(points, kept), free_offset)]
    for _ in range(_MOST_OUTLIERS):
        holed = _without_one(points, kept, done[-1])
        if len(holed) == 0:
            break
        trials = _weigh(points, holed, free_offset)
        if trials.score.max() <= done[-1].score.max():
            return [*done, trials]
        window = trials.fits.windows[trials.best]
        kept &= window | (np.arange(len(points)) < first(window))
        done += [trials, _weigh(points, _with_ends_cut(points, kept), free_offset)]
    return done


def _rivals(done: list[_Trials]) -> Rivals:
    score = np.concatenate([trials.score for trials in done])
    weight = np.exp(score - score.max())
    likely = weight > 1e-3
    values = np.concatenate([trials.fits.results for trials in done])
    variances = np.concatenate([t.fits.result_variances * t.variance[:, None] for t in done])
    return Rivals(weight[likely] / weight[likely].sum(), values[likely], variances[likely])


def _blended(points: Points, trials: _Trials) -> Points:
    on_load, on_response = trials.blends[trials.best]
    return replace(
        points,
        load_error=on_load * points.load_error,
        response_error=on_response * points.response_error,
    )


def whole_window(points: Points, free_offset: bool) -> Window:
    """For a window that the user chose."""
    trials = _weigh(points, np.ones((1, len(points)), dtype=bool), free_offset)
    use = np.full(len(points), Use.FITTED, dtype=np.uint8)
    return Window(use, _blended(points, trials), _rivals([trials]))


def choose_window(points: Points, free_offset: bool) -> Window:
    done = _search(points, free_offset)
    trials = max(done, key=lambda trials: trials.score.max())
    window = trials.fits.windows[trials.best]
    start, end = first(window), len(points) - first(window[::-1])
    yields = math.fsum(trials.fits.residuals[trials.best, end:]) > 0
    P, spare = points.load, max(0, end - start - 8)
    if yields:
        end -= max(0, min(spare // 2, end - first(_YIELDING_MARGIN * P[end - 1] < P)))
    if start > points.reloaded and points.averaged:
        start += min(spare // 3, max(0, first(_SEATING_MARGIN * P[start] <= P) - start))
    use = np.where(window, np.uint8(Use.FITTED), np.uint8(Use.OUTLIER))
    use[:start] = Use.RELOADING if 0 < start <= points.reloaded else Use.SEATING
    use[end:] = Use.YIELDING if yields else Use.OUTLIER
    return Window(use, _blended(points, trials), _rivals(done))
