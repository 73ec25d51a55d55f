"""Fits the column and the effects to the points, by Gauss–Newton steps.

Each step makes the model linear about the present state, weighs the explanations, and moves to the
likeliest. A point counts by its distance from the curve, given the errors of the load and of every
sensor. So the one fit serves tests that are run by load and tests that are run by deflection.
"""

import math

import numpy as np

from labtool.evaluation.buckling.fitting import effects
from labtool.evaluation.buckling.fitting.effects import CHANCES, ONSETS, Effect, Terms
from labtool.evaluation.buckling.fitting.model import (
    FitState,
    elastic,
    expected_parameters,
    first_guess,
)
from labtool.evaluation.buckling.fitting.points import Points
from labtool.evaluation.buckling.fitting.weighing import (
    ABSENT,
    Explanations,
    Problem,
    explain,
    weigh,
)
from labtool.evaluation.curves import Mask
from labtool.frozen import frozen
from labtool.measurements import Array

_MOST_STEPS = 14  # four are usual
_WILD = 4.5  # standard errors; chance gives that once in a thousand tests
_MOST_WILD = 3  # more are no slips of the pen, but scatter
# Under a steady ramp these only raise P_e^G, and hardly change the curve's shape. So that noise
# does not move the value, they correct it only at these odds. The interval has them anyway.
_CORRECTIONS, _ODDS_TO_CORRECT = (Effect.CREEP, Effect.LAG), 6.0
# Wood that softens very gradually has begun before it can be seen to. In solved columns that put
# P_e^G low by up to twice this share of the load that was lost at the peak.
_UNSEEN_SOFTENING = 0.07
_TABLE_NOISE = (0.6, 1.0, 1.8)  # a few rows show their own noise only within such factors
_TABLE_DOUBT = 1.14  # Student's t for a dozen rows, over the normal distribution's 1.96


@frozen(eq=False)
class Solution:
    """The likeliest explanation of the points, and how far the others are from it."""

    state: FitState
    noise: Array  # a factor on the errors of each column of the points
    wild: Mask  # the readings that were left out as misread
    log_evidence: float
    # Standard deviations of the reach, as shares of it, towards a lower and a higher P_e^G.
    below: float
    above: float
    shares: dict[Effect, float]  # of that variance
    chances: dict[Effect, float]  # that the test has each effect
    moved: dict[Effect, Array]  # how each effect changed the points' values
    misfit: float  # the root mean square distance from the curve, in spans
    # The parameters, with the frame and the higher modes counted in the slopes.
    parameters: Array
    covariance: Array

    @property
    def softening(self) -> float:
        """By how much the top load falls short of an elastic column's with the same bending."""
        lost = -float(self.moved[Effect.SOFTENING][-1, 0])
        return lost / (1 + max(lost, 0))


class _Step:
    """The model made linear about one state, with its explanations weighed."""

    def __init__(
        self, points: Points, state: FitState, weights: Array, free_offsets: bool, thorough: bool
    ) -> None:
        """Unless it is `thorough`, every effect is taken to be present."""
        self.points, self.state, self.weights = points, state, weights
        self._linearise(free_offsets)
        self._explanations = self._list_explanations(thorough)
        self._weigh()

    def _linearise(self, free_offsets: bool) -> None:
        points, state, of_effects = self.points, self.state, Terms(self.points, self.state)
        terms = of_effects.before_softening(free_offsets) + of_effects.softening()
        expected, self._scale = expected_parameters(state, points, free_offsets)
        values, tangent, by_parameters = elastic(state, points.sensors)
        self._effects = np.array([Effect.SCATTER] * len(expected) + [t.effect for t in terms])
        self._shapes = np.dstack([by_parameters * self._scale, *(term.shape for term in terms)])
        table = np.dstack([self._shapes, np.nan_to_num(points.values - values)])
        table *= self.weights[:, :, None]
        # Each point's own bending is unknown, so whatever lies along the curve says nothing.
        self._speed = np.maximum(np.linalg.norm(tangent * self.weights, axis=1), 1e-12)
        self._tangent = tangent * self.weights / self._speed[:, None]
        along = self._tangent[:, None, :] @ table
        across = (table - self._tangent[:, :, None] * along).reshape(-1, table.shape[2])
        self._along = along[:, 0]
        mean = np.append((expected - state.parameters) / self._scale, [t.mean for t in terms])
        readings = int(np.count_nonzero(self.weights)) - len(points)
        self._problem = Problem(across[:, :-1], across[:, -1], mean, readings)

    def _list_explanations(self, thorough: bool) -> Explanations:
        """Combine the effects, the ways of softening and, for a table, the levels of noise."""
        sensors = len(self.points.sensors)
        options = {Effect.SOFTENING: [(np.repeat(f, sensors), 1.0) for f, _ in effects.SOFTENINGS]}
        for effect, chance in CHANCES.items():
            if thorough and effect in self._effects:
                options[effect] = [(np.ones(1), chance), (np.full(1, ABSENT), 1 - chance)]
        noises = np.array((1.0,) if self.points.averaged else _TABLE_NOISE)
        *picks, noise = np.indices([*map(len, options.values()), len(noises)]).reshape(
            len(options) + 1, -1
        )
        sizes, log_chance = np.ones((len(noise), len(self._effects))), np.zeros(len(noise))
        for (effect, choices), pick in zip(options.items(), picks, strict=True):
            factors, chances = zip(*choices, strict=True)
            sizes[:, self._effects == effect] = np.array(factors)[pick]
            log_chance += np.log(chances)[pick]
        ends = len(self._effects) - sensors * np.arange(len(ONSETS), -1, -1)
        softens = effects.softening_chance(self.points)
        of_onsets = np.array(
            [[(1 - softens) * p.sum(), *softens * p] for _, p in effects.SOFTENINGS]
        )
        log_chance = log_chance[:, None] + np.log(of_onsets + 1e-300)[picks[0]]
        return Explanations(sizes, noises[noise], log_chance, ends)

    def _weigh(self) -> None:
        """Choose the likeliest effects, and for them the median onset of softening."""
        explanations = self._explanations
        log_weight, change, variance = weigh(self._problem, explanations)
        self._change, self._variance = change * self._scale[0], variance * self._scale[0] ** 2
        # No column carries more than its critical load, but for a per cent from friction.
        excess = (self.state.reach + self._change - 1.01) / np.sqrt(self._variance + 0.005**2)
        log_weight -= np.logaddexp(0, 1.7 * excess)  # close to the normal distribution's tail
        weight = np.exp(log_weight - log_weight.max())
        self._log_weight, self._weight = log_weight.max(), weight / weight.sum()
        corrects = [explanations.sizes[:, self._effects == e] > ABSENT for e in _CORRECTIONS]
        odds = _ODDS_TO_CORRECT ** sum(present.any(axis=1) for present in corrects)
        row = int(np.argmax(weight.sum(axis=1) / odds))
        onset = np.searchsorted(np.cumsum(weight[row]), weight[row].sum() / 2)
        taken = np.arange(len(self._effects)) < explanations.ends[onset]
        self._sizes = np.where(taken, explanations.sizes[row], ABSENT)
        self._noise = float(explanations.noise[row])
        self._unknowns, covariance = explain(self._problem, self._sizes, self._noise)
        design, shape = self._problem.design, self.weights.shape
        self.residuals = (self._problem.target - design @ self._unknowns).reshape(shape)
        leverage = np.sum(design @ covariance * design, axis=1).reshape(shape) / self._noise**2
        # The share of each reading's error that the fit leaves to be seen.
        self.freedom = np.maximum((self.weights > 0) - self._tangent**2 - leverage, 0)

    @property
    def change(self) -> Array:
        """The change of the parameters that the likeliest explanation asks for."""
        return self._unknowns[: len(self._scale)] * self._scale

    @property
    def is_small(self) -> bool:
        """Whether the linear model holds over this step, to well within the interval."""
        spread = math.sqrt(np.sum(self._weight * self._variance))
        return bool(abs(self.change[0]) < max(0.02 * self.state.reach, 0.3 * spread))

    def next_state(self) -> FitState:
        """Take the step, or a part of it if the reach or the lean would change by too much."""
        state, change = self.state, self.change
        excess = np.max(change[:2] / state.parameters[:2] / [[0.25, 1.5], [-0.25, -0.6]])
        part = 1 / max(float(excess), 1.0)
        parameters = state.parameters + part * change
        along = (self._along[:, -1] - self._along[:, :-1] @ self._unknowns) / self._speed
        # The curve has a pole at u = −a, which noise at no load must not reach.
        least = -0.3 * parameters[1] / parameters[0]
        return FitState(parameters, np.maximum(state.bending + part * along, least))

    def solution(self, noise: Array, wild: Mask) -> Solution:
        """Take the step, and sum up all explanations."""
        state, used, count = self.next_state(), self.weights > 0, len(self._scale)
        chance = self._weight.sum(axis=1) @ (self._explanations.sizes > ABSENT)
        chances = {e: float(chance[self._effects == e].max(initial=0)) for e in Effect}
        chances[Effect.SOFTENING] = float(1 - self._weight[:, 0].sum())
        moved = {e: self._shapes @ (self._unknowns * (self._effects == e)) for e in Effect}
        below, above = self._deviations(noise) / state.reach
        # The budget and the covariance need the effects that the likeliest explanation lacks.
        lacking = (self._sizes == ABSENT) & (self._effects != Effect.SOFTENING)
        sizes = np.where(lacking, np.sqrt(chance) + ABSENT, self._sizes)
        covariance, to_parameters = (
            explain(self._problem, sizes, self._noise)[1],
            self._to_parameters(),
        )
        of_errors = np.log(self.weights[used]).sum() - np.log(self._speed).sum()
        distances = (self.residuals / np.where(used, self.weights, np.inf))[used.any(axis=1)]
        return Solution(
            state=state,
            noise=noise,
            wild=wild,
            log_evidence=float(self._log_weight + of_errors),
            below=float(below),
            above=math.hypot(above, _UNSEEN_SOFTENING * moved[Effect.SOFTENING][-1, 0]),
            shares=self._shares(covariance, sizes),
            chances=chances,
            moved=moved,
            misfit=float(np.sqrt(np.mean(np.sum(distances**2, axis=1)))),
            parameters=state.parameters + to_parameters[:, count:] @ self._unknowns[count:],
            covariance=to_parameters @ covariance @ to_parameters.T,
        )

    def _deviations(self, noise: Array) -> Array:
        """Return the standard deviations of the reach, upwards and downwards."""
        gap = self._change - self.change[0]
        # An explanation that lies to one side widens that side alone.
        sides = self._variance + 2 * np.maximum([gap, -gap], 0) ** 2
        # Where a record scatters by more than its sensors do, the model lacks something.
        doubt = math.sqrt(noise.mean()) if self.points.averaged else _TABLE_DOUBT
        return np.asarray(doubt * np.sqrt(np.sum(self._weight * sides, axis=(1, 2))))

    def _to_parameters(self) -> Array:
        """Return the matrix from the unknowns to the parameters, with slopes as at the top."""
        count, sensors = len(self._scale), len(self.points.sensors)
        matrix = np.zeros((count, len(self._effects)))
        matrix[:, :count] = np.diag(self._scale)
        straight = np.isin(self._effects, (Effect.FRAME, Effect.MODES))
        top = np.argmax(self.points.values[:, 0])
        matrix[2 + sensors : 2 + 2 * sensors] += self._shapes[top, 1:] * straight
        return matrix

    def _shares(self, covariance: Array, sizes: Array) -> dict[Effect, float]:
        """Split the variance of the reach among the effects. What remains is scatter."""
        parts = (covariance[0] / sizes * self._scale[0]) ** 2
        shares = {effect: float(parts[self._effects == effect].sum()) for effect in Effect}
        shares[Effect.SCATTER] += max(covariance[0, 0] * self._scale[0] ** 2 - parts.sum(), 0)
        of_onsets = self._weight.sum(axis=0)
        by_onset = (self._weight * self._change).sum(axis=0) / np.maximum(of_onsets, 1e-300)
        shares[Effect.SOFTENING] += of_onsets @ (by_onset - of_onsets @ by_onset) ** 2
        return {effect: share / sum(shares.values()) for effect, share in shares.items() if share}


def _wildest(step: _Step, noise: Array) -> tuple[int, int] | None:
    """Return the place of a sensor's reading that is far off, judged by all the others."""
    own = step.residuals**2 / np.maximum(step.freedom, 0.02)
    others = np.sum(step.residuals**2) - own + 2 * np.mean(noise**-2.0)
    others = np.maximum(others / (step.freedom.sum() + 1), 1.0 if step.points.averaged else 1e-3)
    surprise = (own / others)[:, 1:]
    point, sensor = np.unravel_index(np.argmax(surprise), surprise.shape)
    return (int(point), int(sensor) + 1) if surprise.max() > _WILD**2 else None


def _noise(step: _Step, residuals: Array, noise: Array) -> Array:
    """Return each column's scatter about the curve, over its assumed errors."""
    squares, freedom = np.sum((residuals * noise) ** 2, axis=0), step.freedom.sum(axis=0)
    # A few points may line up by luck, so three made-up ones stand in with them. Their scatter is
    # halfway between the assumed one and that of all columns.
    overall = (squares.sum() + 1) / (freedom.sum() + 1)
    variance = (squares + 3 * math.sqrt(overall)) / (freedom + 3)
    if not step.points.averaged:
        return np.asarray(np.sqrt(np.maximum(variance, 0.1)))
    # Neighbours that are alike say less than independent ones.
    alike = np.clip(np.sum(residuals[1:] * residuals[:-1]) / (np.sum(residuals**2) + 1e-12), 0, 0.7)
    return np.asarray(np.sqrt(np.maximum(variance * (1 + alike) / (1 - alike), 1.0)))


def refine(
    points: Points, state: FitState, free_offsets: bool, noise: Array | None = None
) -> Solution:
    """Fit from `state` on, until the parameters and the noise have settled."""
    missing, thorough = np.isnan(points.values), noise is not None
    noise = np.full(len(points.units), 3.0) if noise is None else noise
    wild = np.zeros_like(missing)
    for number in range(_MOST_STEPS):
        weights = ~(missing | wild) / (points.errors * noise)
        step = _Step(points, state, weights, free_offsets, thorough or number == _MOST_STEPS - 1)
        residuals, settled = step.residuals.copy(), step.is_small
        may_drop = thorough and wild.sum() < min(_MOST_WILD, len(points) // 6)
        if may_drop and (place := _wildest(step, noise)):
            wild[place], residuals[place[0]], settled = True, 0, False
        before, noise = noise, _noise(step, residuals, noise)
        drift = np.abs(np.log(noise / before)).max()
        if thorough and settled and drift < 0.25:
            break
        state, thorough = step.next_state(), thorough or (settled and number > 0)
    return step.solution(noise, wild)


def solve(points: Points, free_offsets: bool) -> Solution:
    """Fit the points. Where the answer is not clear, also start from their lower part.

    A column that softens early has a top that passes for the curve of a much lower P_e^G.
    """
    found = refine(points, first_guess(points), free_offsets)
    if found.above < 0.01 and found.noise.max() < 5:  # precise, and close to the readings
        return found
    other = refine(points, first_guess(points, up_to=0.8), free_offsets)
    return other if other.log_evidence > found.log_evidence + 1 else found
