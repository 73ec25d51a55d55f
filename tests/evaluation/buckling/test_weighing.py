"""The weighing of explanations, against the Gaussian formulas written out in full."""

import itertools

import numpy as np
import pytest

from labtool.evaluation.buckling.fitting.weighing import ABSENT, Explanations, Problem, weigh


def test_every_explanation_has_its_likelihood_mean_and_variance():
    rng = np.random.default_rng(0)
    design, target, mean = rng.normal(size=(9, 5)), rng.normal(size=9), rng.normal(size=5)
    sizes = np.array([[1, 1, 1, 1, 1], [1, ABSENT, 1, 3, 0.5]])
    noise, ends = np.array([1.0, 2.0]), np.array([3, 4, 5])
    explanations = Explanations(sizes, noise, np.zeros((2, 3)), ends)
    found = weigh(Problem(design, target, mean, 9), explanations)
    for row, onset in itertools.product(range(2), range(3)):
        columns = (design * sizes[row])[:, : ends[onset]]
        covariance = columns @ columns.T + noise[row] ** 2 * np.eye(9)
        miss = target - columns @ mean[: ends[onset]]
        pull = np.linalg.solve(covariance, columns[:, 0])
        likelihood = (
            -(miss @ np.linalg.solve(covariance, miss) + np.linalg.slogdet(covariance)[1]) / 2
        )
        expected = likelihood, mean[0] + pull @ miss, 1 - pull @ columns[:, 0]
        assert [each[row, onset] for each in found] == pytest.approx(expected, abs=1e-8)
