"""The solver for plane structures of straight, shear-flexible bars: frames and varying members.

Each bar is one element. Its bending moment M is a polynomial, from which the curvature M/EI and
the shear strain −α·M' follow exactly, so a taper needs no mesh and α = 0 no case of its own.
The unknowns are the nodes' movements and, for each bar, the shapes that leave its ends at rest.
They are combined into coordinates y in which the strain energy is |y|²/2. A first-order analysis
is then no work at all, and buckling is the eigenproblem of one symmetric matrix.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from labtool.frozen import frozen
from labtool.theory.section import CrossSection

Array = NDArray[np.float64]

RIGID, HINGE = math.inf, 0.0
DEGREE = 12  # of the polynomial for a bar's moment
# A movement that strains the bars less than this, for its size, is a mechanism.
_LEAST_STRAIN = 1e-7


@frozen
class Node:
    """A point where bars end. x runs to the right and y upwards."""

    x: float
    y: float
    held: tuple[bool, bool] = (False, False)  # along x and along y
    fixity: float = HINGE  # the rotational stiffness of its support
    load: tuple[float, float] = (0.0, 0.0)


@frozen
class Bar:
    """A straight bar between two nodes. `section` takes the position along it, from 0 to 1."""

    start: int
    end: int
    section: Callable[[float], CrossSection]
    joints: tuple[float, float] = (RIGID, RIGID)  # rotational stiffness against each node
    load: tuple[float, float] = (0.0, 0.0)  # along x and y, for each unit of its length


@frozen(eq=False)
class Response:
    """Values along one bar: a row for each position, and a column for each state asked for."""

    x: Array  # the movement to the right
    y: Array  # the movement upwards
    slope: Array  # against the straight bar
    moment: Array


@frozen(eq=False)
class Modes:
    """The buckling modes under one set of axial forces, the lowest first."""

    inverse_factors: Array  # 1/α_cr; not positive for a mode that these forces cannot cause
    states: Array  # a column for each mode

    def second_order(self, first_order: Array, factor: float) -> Array:
        """Return the amount of each mode under `factor` times the loads of a first-order state."""
        shares = self.states.T @ first_order
        return factor * shares / (1 - factor * self.inverse_factors)


@functools.cache
def _gauss(degree: int) -> tuple[Array, Array, Array]:
    """Return points in −1 to 1, their weights, and the matrix from values there to a series."""
    points, weights = legendre.leggauss(2 * degree + 8)
    values = legendre.legvander(points, len(points) - 1)
    return points, weights, (np.arange(len(points)) + 0.5)[:, None] * values.T * weights


@functools.lru_cache(maxsize=64)  # all bars are asked about the same few sets of points
def _polynomials(points: bytes, count: int) -> Array:
    return np.asarray(legendre.legvander(np.frombuffer(points), count - 1))


def _values(series: Array, points: Array) -> Array:
    return np.asarray(_polynomials(points.tobytes(), len(series)) @ series)


class _Element:
    """One bar's shapes, as Legendre series along it. Each has the strain energy 1/2.

    The first two turn the bar's ends against its chord, and the others do not.
    """

    def __init__(self, bar: Bar, length: float, shear: float, degree: int) -> None:
        self.points, weights, to_series = _gauss(degree)
        self.length, self.weights = length, weights * length / 2
        sections = (bar.section((1 + point) / 2) for point in self.points.tolist())
        rows = [(s.EA, s.bending.EI, shear * s.bending.alpha) for s in sections]
        EA, EI, alpha = np.array(rows).T[:, :, None]
        stretch = self.weights / EA[:, 0]
        self.axial_flexibility = float(stretch.sum())
        # The share of a load spread along its axis that the bar passes to its start.
        self.start_share = float(stretch @ (1 + self.points) / 2 / self.axial_flexibility)

        terms = np.eye(degree + 1)
        M = _values(terms, self.points)
        V = _values(np.asarray(legendre.legder(terms, scl=2 / length), float), self.points)
        root = np.sqrt(self.weights)[:, None]
        energy = np.vstack([root * M / np.sqrt(EI), root * V * np.sqrt(alpha)])
        moment = np.linalg.inv(np.linalg.qr(energy, mode="r"))
        curvature = to_series @ (M @ moment / EI)
        slope = legendre.legint(curvature, lbnd=-1, scl=length / 2)
        slope[:-1] -= to_series @ (alpha * V @ moment)
        end_turns = np.array([-slope[0], length * curvature[0] - slope[0]])
        slope[0] = 0  # against the chord, the mean slope is nil

        sorting, triangle = np.linalg.qr(end_turns.T, mode="complete")
        self.from_end_turns = np.linalg.inv(triangle[:2].T)
        self.moment, self.slope = moment @ sorting, slope @ sorting
        self.deflection = legendre.legint(self.slope, lbnd=-1, scl=length / 2)


class Freedoms:
    """Which movements the supports and joints leave free, and how these strain the bars."""

    def __init__(self, nodes: Sequence[Node], bars: Sequence[Bar]) -> None:
        self.nodes, self.bars = nodes, bars
        # Three movements for each node, then the rotations of the bars' ends.
        unit = np.eye(3 * len(nodes) + 2 * len(bars))
        self.lengths: list[float] = []
        self.directions: list[Array] = []
        springs = [(n.fixity, unit[3 * index + 2]) for index, n in enumerate(nodes)]
        strains = []
        for index, bar in enumerate(bars):
            start, end = nodes[bar.start], nodes[bar.end]
            length = math.hypot(end.x - start.x, end.y - start.y)
            cos, sin = (end.x - start.x) / length, (end.y - start.y) / length
            dx, dy = (unit[3 * bar.end + axis] - unit[3 * bar.start + axis] for axis in (0, 1))
            chord, turns = (cos * dy - sin * dx) / length, []
            for side, node in enumerate((bar.start, bar.end)):
                own, of_node = unit[3 * len(nodes) + 2 * index + side], unit[3 * node + 2]
                turns.append((of_node if bar.joints[side] == RIGID else own) - chord)
                springs.append((bar.joints[side], own - of_node))
            self.lengths.append(length)
            self.directions.append(np.array([cos, sin]))
            strains.append([(cos * dx + sin * dy) / length, *turns, chord])
        springs = [spring for spring in springs if HINGE < spring[0] < RIGID]
        twists = np.array([row for _, row in springs]).reshape(-1, len(unit))

        # A rotation that nothing resists, as of a node among hinges, is no unknown.
        free = np.any(strains, axis=(0, 1)) | twists.any(axis=0)
        free[: 3 * len(nodes)] &= ~np.ravel([(*n.held, n.fixity == RIGID) for n in nodes])
        # For each bar: its axial strain, its ends' turns against the chord, and the chord's turn.
        self.strains: Array = np.array(strains)[:, :, free]
        self.twists: Array = twists[:, free]
        self.spring_stiffnesses = np.array([stiffness for stiffness, _ in springs])
        self.shifts: Array = unit[: 3 * len(nodes)].reshape(len(nodes), 3, -1)[:, :2, free]

    def loose_nodes(self) -> list[int]:
        """Return the nodes that can move without straining anything: none, unless a mechanism."""
        count = self.strains.shape[2]
        if not count:
            return []
        rows = np.vstack([*self.strains[:, :3], self.twists])
        size = np.where(self.shifts.any(axis=(0, 1)), np.mean(self.lengths), 1.0)
        _, strain, movements = np.linalg.svd(rows * size)
        free = movements[np.pad(strain, (0, count - len(strain))) < _LEAST_STRAIN]
        moved = np.linalg.norm(self.shifts @ free.T, axis=(1, 2))
        return [int(node) for node in np.flatnonzero(moved > 1e-3 * moved.max())]


class Structure:
    """A layout that is no mechanism, ready to be loaded. A state of it is a vector y.

    `shear` multiplies every shear flexibility. Axial forces are positive in compression, and
    are given for each bar at its start and its end.
    """

    def __init__(self, layout: Freedoms, shear: float = 1.0, degree: int = DEGREE) -> None:
        self.layout = layout
        self._elements = [
            _Element(bar, length, shear, degree)
            for bar, length in zip(layout.bars, layout.lengths, strict=True)
        ]
        pairs = list(zip(self._elements, layout.strains, strict=True))
        # Factoring the root of the stiffness matrix keeps twice the digits beside rigid parts.
        roots = [
            *(rows[:1] * e.length / math.sqrt(e.axial_flexibility) for e, rows in pairs),
            *(e.from_end_turns @ rows[1:3] for e, rows in pairs),
            np.sqrt(layout.spring_stiffnesses)[:, None] * layout.twists,
        ]
        count, inner = layout.strains.shape[2], degree - 1
        size = count + inner * len(pairs)
        movements = np.zeros((count, size))
        movements[:, :count] = np.linalg.inv(np.linalg.qr(np.vstack(roots), mode="r"))
        self._shifts: Array = layout.shifts @ movements
        self._axial_strains: Array = layout.strains[:, 0] @ movements
        # For each bar: its chord's turn, then the amount of each of its shapes.
        self._amounts = np.zeros((len(pairs), degree + 2, size))
        for index, (element, rows) in enumerate(pairs):
            outer = np.vstack([rows[3], element.from_end_turns @ rows[1:3]])
            self._amounts[index, :3] = outer @ movements
            self._amounts[index, 3:] = np.eye(inner, size, count + inner * index)

    def first_order(self) -> tuple[Array, Array]:
        """Return the state under the loads, and the axial forces."""
        layout = self.layout
        at_nodes = np.array([node.load for node in layout.nodes], dtype=float)
        state, of_spread = np.zeros(self._amounts.shape[2]), []
        for index, (bar, element) in enumerate(zip(layout.bars, self._elements, strict=True)):
            along = layout.directions[index]
            across, whole = np.array([-along[1], along[0]]), element.length * np.array(bar.load)
            shares = np.array([element.start_share, 1 - element.start_share])
            at_nodes[[bar.start, bar.end]] += (
                np.outer(shares, along) * (whole @ along) + across * (whole @ across) / 2
            )
            state += (whole @ across) * element.deflection[0] @ self._amounts[index, 1:]
            of_spread.append((whole @ along) * shares * [-1, 1])
        state += np.tensordot(at_nodes, self._shifts)
        stiffness = np.array([e.length / e.axial_flexibility for e in self._elements])
        return state, np.array(of_spread) - (stiffness * (self._axial_strains @ state))[:, None]

    def buckle(self, forces: Array) -> Modes:
        """Return the modes, which solve: strain energy = α_cr·∫N·slope²/2."""
        weighted = np.empty_like(self._amounts)
        for index, element in enumerate(self._elements):
            slopes = np.insert(_values(element.slope, element.points), 0, 1.0, axis=1)
            N = np.interp(element.points, [-1, 1], forces[index])
            weighted[index] = (slopes.T * (element.weights * N)) @ slopes @ self._amounts[index]
        work = np.tensordot(self._amounts, weighted, axes=([0, 1], [0, 1]))
        inverses, states = np.linalg.eigh(work)
        return Modes(inverses[::-1], states[:, ::-1])

    def response(self, index: int, at: Array, states: Array) -> Response:
        """Return what `states` do to the bar `index`, at the shares `at` of its length."""
        bar, element, points = self.layout.bars[index], self._elements[index], 2 * at - 1
        amounts = self._amounts[index] @ states
        start, end = self._shifts[[bar.start, bar.end]] @ states
        x, y = start[:, None] + at[:, None] * (end - start)[:, None]
        bow = _values(element.deflection, points) @ amounts[1:]
        cos, sin = self.layout.directions[index]
        slope = amounts[0] + _values(element.slope, points) @ amounts[1:]
        moment = _values(element.moment, points) @ amounts[1:]
        return Response(x - sin * bow, y + cos * bow, slope, moment)
