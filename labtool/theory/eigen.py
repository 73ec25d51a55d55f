"""The buckling eigenproblem of a member whose stiffness and axial force vary along it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Eigensolution:
    """The lowest buckling mode of a member."""

    load_factor: float  # α_cr
    shape: Array  # η at the nodes; its largest ordinate is 1
    moment: Array  # the bending moment that holds η, at the nodes


def _at_nodes(x: Array, values: Array) -> Array:
    """Carry values from the middles of the elements to the nodes, straight on at the ends."""
    middles = (x[1:] + x[:-1]) / 2
    nodes = np.interp(x, middles, values)
    for end, inner in ((0, 1), (-1, -2)):
        slope = (values[inner] - values[end]) / (middles[inner] - middles[end])
        nodes[end] = values[end] + slope * (x[end] - middles[end])
    return nodes


def _solve_constrained(stiffness: Array, constraints: Array, loads: Array) -> Array:
    """The displacements u under each column of `loads`, with `constraints`·u held at zero."""
    count = len(constraints)
    bordered = np.block([[stiffness, constraints.T], [constraints, np.zeros((count, count))]])
    return np.asarray(np.linalg.solve(bordered, np.pad(loads, ((0, count), (0, 0))))[:-count])


def buckle(x: Array, EI: Array, alpha: Array, N: Array, ends: str) -> Eigensolution:
    """Return the lowest mode. `x` holds the nodes, foot first; the rest a value for each element.

    The unknowns are the rotation θ at each node and the shear strain √α·g in each element, so
    the slope is θ + √α·g. This cannot lock, and α = 0 needs no case of its own. The energies
    are ∫EI·θ'² + g² and ∫N·slope².
    """
    length, count = x[-1] - x[0], len(EI)
    h, unit = np.diff(x) / length, EI.max() / length**2
    first, second = np.eye(count, count + 1), np.eye(count, count + 1, k=1)
    curvature = (second - first) / h[:, None]
    slope = np.hstack([(first + second) / 2, np.diag(np.sqrt(alpha * unit))])
    stiffness = np.diag(np.append(np.zeros(count + 1), h))
    stiffness[: count + 1, : count + 1] = (curvature.T * (h * EI / EI.max())) @ curvature

    foot, head = ends.split("-")
    held = ("pinned", "fixed")
    constraints = [
        np.eye(1, len(stiffness), node)[0]
        for node, end in ((0, foot), (count, head))
        if end in ("fixed", "guided")
    ]
    if foot in held and head in held:
        constraints.append(h @ slope)
    # The second energy is |B·u|², so 1/α_cr is the largest eigenvalue of the symmetric B·K⁻¹·Bᵀ.
    B = np.sqrt(h * N)[:, None] * slope
    responses = _solve_constrained(stiffness, np.array(constraints), B.T)
    inverses, vectors = np.linalg.eigh(B @ responses)
    mode = responses @ vectors[:, -1]

    shape = np.concatenate([[0], np.cumsum(np.diff(x) * (slope @ mode))])
    if foot not in held:
        shape -= shape[-1]
    largest = shape[np.argmax(np.abs(shape))]
    moment = _at_nodes(x, EI * (curvature @ mode[: count + 1]) / length)
    return Eigensolution(float(unit / inverses[-1]), shape / largest, moment / largest)
