"""Weighs the explanations of a linear problem by how likely each makes the readings.

This is Bayesian model averaging. Each unknown is scaled so that, before the test, it is expected
to be its `mean` ± 1. An explanation says which unknowns there are, and where softening begins. Its
weight is its chance beforehand times the likelihood of the readings, so an effect gains weight
only where the readings need it.

The unknowns of softening come last, the latest onset first. The unknowns of one onset are then the
leading part of the next one's, and a single Cholesky factor serves all onsets. The unknowns that
all explanations have come first, so that their part of that factor is worked out only once.
"""

import math

import numpy as np
from numpy.typing import NDArray

from labtool.evaluation.curves import Indices
from labtool.evaluation.robust import first
from labtool.frozen import frozen
from labtool.measurements import Array

ABSENT = 1e-12  # the size of an unknown that an explanation lacks
_ROUNDING = 1 + 1e-13  # on the diagonal, where it keeps rounding from making a matrix singular
_HUGE = 1e100


@frozen(eq=False)
class Problem:
    """design · unknowns = target, in standard errors. The first unknown is the one sought."""

    design: Array
    target: Array
    mean: Array
    readings: int  # how many of the equations are independent


@frozen(eq=False)
class Explanations:
    """Every row of `sizes` goes with every onset of softening."""

    sizes: Array  # rows of factors on the unknowns: 1 as a rule, or ABSENT
    noise: Array  # for each row, a factor on the standard errors
    log_chance: Array  # for each row and onset
    ends: Indices  # for each onset, how many of the unknowns it takes


def _forward(factors: NDArray[np.floating], sizes: Array, noise: float) -> Array:
    """Return each unknown's part in the weight, the first unknown and its variance.

    `factors` are Cholesky's, of matrices whose last two rows hold the right-hand sides.
    """
    count = sizes.shape[-1]
    solved, sought = factors[..., -2, :count] / noise, factors[..., -1, :count] * noise
    narrowed = np.log(factors.diagonal(0, -2, -1)[..., :count] * sizes / noise)
    return np.array([solved**2 / 2 - narrowed, solved * sought, sought**2])


def _running_sums(normal: Array, mean: Array, sizes: Array, noise: float) -> Array:
    """Return the sums of `_forward` up to each unknown, for the rows of `sizes`."""
    count, shared = len(mean), first((sizes != sizes[0]).any(axis=0))
    common, own, pulls = sizes[0, :shared], sizes[:, shared:], noise**2 * mean
    matrix = normal.copy()
    matrix.ravel()[: shared * (count + 3) : count + 3] += (noise / common) ** 2
    matrix[count, :shared] += pulls[:shared] / common
    # Each explanation's own diagonal comes later. Until then a huge one keeps the matrix positive.
    rest = matrix[shared:, shared:].copy()
    matrix.ravel()[shared * (count + 3) :: count + 3] = _HUGE
    leading = np.linalg.cholesky(matrix)[:, :shared]
    rest -= leading[shared:] @ leading[shared:].T
    matrices = np.repeat(rest[None], len(sizes), axis=0)
    matrices.reshape(len(sizes), -1)[:, :: len(rest) + 1][:, :-2] += (noise / own) ** 2
    matrices[:, -2, :-2] += pulls[shared:] / own
    parts = np.empty((3, *sizes.shape))
    parts[:, :, :shared] = _forward(leading, common, noise)[:, None]
    parts[:, :, shared:] = _forward(np.linalg.cholesky(matrices), own, noise)
    parts[0] -= mean**2 / 2
    return parts.cumsum(axis=2)


def weigh(problem: Problem, explanations: Explanations) -> tuple[Array, Array, Array]:
    """Return the logarithm of each explanation's weight, and the first unknown with its variance.

    Each array has a row for each row of `sizes` and a column for each onset.
    """
    design, target, count = problem.design, problem.target, len(problem.mean)
    # With two more rows, the factorisation also carries out the forward substitutions.
    normal = np.diag(np.full(count + 2, _HUGE))
    normal[:count, :count] = design.T @ design
    normal.ravel()[:: count + 3] *= _ROUNDING
    normal[count, :count], normal[count + 1, 0] = design.T @ target, 1
    found = np.empty((3, *explanations.log_chance.shape))
    sizes = explanations.sizes
    # Rows that agree in their first effect have a longer part in common.
    leading = sizes[:, min(first((sizes != sizes[0]).any(axis=0)), count - 1)]
    for noise, size in set(zip(explanations.noise.tolist(), leading.tolist(), strict=True)):
        rows = (explanations.noise == noise) & (leading == size)
        sums = _running_sums(normal, problem.mean, sizes[rows], noise)
        sums[0] -= problem.readings * math.log(noise) + target @ target / noise**2 / 2
        found[:, rows] = sums[:, :, explanations.ends - 1]
    return found[0] + explanations.log_chance, found[1], found[2]


def explain(problem: Problem, sizes: Array, noise: float) -> tuple[Array, Array]:
    """Return all the unknowns of one explanation, and their covariance."""
    kept = np.flatnonzero(sizes > ABSENT)
    design = problem.design[:, kept] / noise
    normal = design.T @ design
    np.fill_diagonal(normal, _ROUNDING * np.diag(normal) + sizes[kept] ** -2)
    pull = design.T @ problem.target / noise + problem.mean[kept] / sizes[kept]
    solved = np.linalg.solve(normal, np.column_stack([pull, np.eye(len(kept))]))
    unknowns, covariance = np.zeros(len(sizes)), np.zeros((len(sizes), len(sizes)))
    unknowns[kept], covariance[np.ix_(kept, kept)] = solved[:, 0], solved[:, 1:]
    return unknowns, covariance
