"""Weighs the explanations of a linear problem by how likely each makes the readings.

This is Bayesian model averaging. Each unknown is scaled so that, before the test, it is expected
to be its `mean` ± 1. An explanation says which unknowns there are, and where softening begins. Its
weight is its chance beforehand times the likelihood of the readings, so an effect gains weight
only where the readings need it.

The unknowns of softening come last, the latest onset first. The unknowns of one onset are then the
leading part of the next one's, and a single Cholesky factor serves all onsets.
"""

from dataclasses import dataclass

import numpy as np

from labtool.evaluation.curves import Indices
from labtool.measurements import Array

ABSENT = 1e-12  # the size of an unknown that an explanation lacks
_ROUNDING = 1 + 1e-13  # on the diagonal, where it keeps rounding from making a matrix singular


@dataclass(frozen=True, eq=False)
class Problem:
    """design · unknowns = target, in standard errors. The first unknown is the one sought."""

    design: Array
    target: Array
    mean: Array
    readings: int  # how many of the equations are independent


@dataclass(frozen=True, eq=False)
class Explanations:
    """Every row of `sizes` goes with every onset of softening."""

    sizes: Array  # rows of factors on the unknowns: 1 as a rule, or ABSENT
    noise: Array  # for each row, a factor on the standard errors
    log_chance: Array  # for each row and onset
    ends: Indices  # for each onset, how many of the unknowns it takes


def weigh(problem: Problem, explanations: Explanations) -> tuple[Array, Array, Array]:
    """Return the logarithm of each explanation's weight, and the first unknown with its variance.

    Each array has a row for each row of `sizes` and a column for each onset.
    """
    design, target, count = problem.design, problem.target, len(problem.mean)
    sizes, noise, each = explanations.sizes, explanations.noise[:, None], np.arange(count)
    # With two more rows, the factorisation also carries out the forward substitutions.
    normal = np.diag(np.full(count + 2, 1e100))
    normal[:count, :count] = design.T @ design
    normal[count + 1, 0] = 1
    matrices = np.repeat(normal[None], len(sizes), axis=0)
    matrices[:, each, each] = _ROUNDING * normal[each, each] + (noise / sizes) ** 2
    matrices[:, count, :count] = design.T @ target + noise**2 * problem.mean / sizes
    factors = np.linalg.cholesky(matrices)
    solved, sought = factors[:, count, :count] / noise, factors[:, count + 1, :count] * noise

    def for_each_onset(terms: Array) -> Array:
        return np.cumsum(terms, axis=1)[:, explanations.ends - 1]

    narrowed = np.log(factors[:, each, each] * sizes / noise)
    log_weight = for_each_onset((solved**2 - problem.mean**2) / 2 - narrowed)
    log_weight -= problem.readings * np.log(noise) + target @ target / noise**2 / 2
    log_weight += explanations.log_chance
    return log_weight, for_each_onset(solved * sought), for_each_onset(sought**2)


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
