"""Integrals and a root in plain Python, which spare `labtool theory` the import of SciPy."""

import math
from collections.abc import Callable

# Tanh-sinh nodes and weights on (−1, 1). They cope with the square roots at a circle's edge.
_QUADRATURE = [
    (
        math.tanh(math.pi / 2 * math.sinh(t)),
        math.pi / 16 * math.cosh(t) / math.cosh(math.pi / 2 * math.sinh(t)) ** 2,
    )
    for t in (step / 8 for step in range(-22, 23))
]


def integral(function: Callable[[float], float], low: float, high: float) -> float:
    """Integrate a smooth function from `low` to `high`."""
    middle, half = (high + low) / 2, (high - low) / 2
    return half * sum(weight * function(middle + node * half) for node, weight in _QUADRATURE)


def polynomial_integral(function: Callable[[float], float], low: float, high: float) -> float:
    """Integrate a polynomial of up to the fifth degree exactly, from three values."""
    middle, half = (high + low) / 2, (high - low) / 2
    outer = function(middle - half * 0.6**0.5) + function(middle + half * 0.6**0.5)
    return half * (5 * outer + 8 * function(middle)) / 9


def threshold(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Bisect for the least value at which `holds` is true. Return `high` if it never is."""
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
