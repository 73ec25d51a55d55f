"""A column in a test machine, solved by OpenSees.

The column is a chain of force-based fibre elements with shear flexibility and corotational
geometry. Its wood is linear in tension, softens towards f_c in compression, unloads elastically
and creeps. Its pins have Coulomb friction. OpenSees holds one model at a time.
"""

import math
import os
from dataclasses import dataclass, replace

import numpy as np
import openseespy.opensees as ops
from scipy.linalg import eigvals

from benchmarks._columns import Column

_RELAXATION_SECONDS = np.array([6.0, 50.0, 400.0, 3000.0])
_YIELD_STEPS = 4
# Newton's method can circle between a pin that sticks and one that slips. The others are slower.
_ALGORITHMS = (
    (("Newton",), 12),
    (("NewtonLineSearch", "-type", "Bisection"), 15),
    (("KrylovNewton", "-iterate", "initial", "-increment", "initial", "-maxDim", 10), 100),
)
# Tags. The nodes and elements of the column itself count from 1.
_WOOD, _PANEL, _PARTS, _PINS, _GROUND, _MACHINE, _SHEAR = 1, 2, 10, 100, 200, 300, 400


def _define_wood(column: Column) -> None:
    """Put springs that yield one after another in parallel with dampers that relax."""
    E = column.section.E
    weights = _RELAXATION_SECONDS**column.creep_exponent
    weights *= column.creep / (weights @ -np.expm1(-300 / _RELAXATION_SECONDS))
    parts: list[tuple] = [
        ("Maxwell", E * share, E * share * seconds, 1.0, 1.0)
        for share, seconds in zip(weights, _RELAXATION_SECONDS, strict=True)
        if share
    ]
    lasting = E * (1 - weights.sum())
    if math.isinf(column.f_c):
        parts.append(("Elastic", lasting))
    else:
        limits = np.linspace(column.linear_share, 2 - column.linear_share, _YIELD_STEPS)
        parts += [("ElasticPP", lasting / _YIELD_STEPS, 1.0, -s * column.f_c / E) for s in limits]
        # A trace of stiffness keeps a section that has yielded throughout invertible.
        parts.append(("Elastic", 1e-6 * E))
    for tag, (kind, *numbers) in enumerate(parts, _PARTS):
        ops.uniaxialMaterial(kind, tag, *map(float, numbers))
    ops.uniaxialMaterial("Parallel", _WOOD, *range(_PARTS, _PARTS + len(parts)))


def _fibres(column: Column) -> list[tuple[float, float, int]]:
    """Return the place, area and material of fibres at Gauss points, which give the exact EI."""
    section, fibres = column.section, []
    for number, (bottom, top, width, _, _) in enumerate(section.layers()):
        count = 2 if math.isinf(column.f_c) or number == 1 else 3 if section.web else 8
        half = (top - bottom) / 2
        for point, weight in zip(*np.polynomial.legendre.leggauss(count), strict=True):
            material = _PANEL if number == 1 else _WOOD
            fibres.append((bottom + half * (1 + point), half * weight * width, material))
    return fibres


def _define_member(column: Column, shear: bool) -> None:
    section, count = column.section, column.elements
    x = np.linspace(0, 1, count + 1)
    for node, (along, aside) in enumerate(zip(x * column.length, column.shape(x), strict=True), 1):
        ops.node(node, along, aside)
    _define_wood(column)
    if section.web:
        ops.uniaxialMaterial("Elastic", _PANEL, float(section.web.E))
    ops.geomTransf("Corotational", 1)
    fibres, GA = _fibres(column), section.GA * (1 if shear else 1e6)
    for tag, factor in enumerate(column.stiffness or (1.0,) * count, 1):
        ops.section("Fiber", tag)
        for place, area, material in fibres:
            ops.fiber(place, 0.0, area * factor, material)
        ops.uniaxialMaterial("Elastic", _SHEAR + tag, GA * factor)
        ops.section("Aggregator", _SHEAR + tag, _SHEAR + tag, "Vy", "-section", tag)
        ops.beamIntegration("Lobatto", tag, _SHEAR + tag, 3)
        ops.element("forceBeamColumn", tag, tag, tag + 1, 1, tag, "-iter", 20, 1e-9)


def _ground(node: int, tag: int, direction: int) -> None:
    """Tie `node` to the ground by the material `tag`."""
    ops.node(tag, *ops.nodeCoord(node))
    ops.fix(tag, 1, 1, 1)
    ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", direction)


def _define_ends(column: Column) -> tuple[int, list[int]]:
    """Return the node that takes the load, and the parameters that set the pins' friction."""
    EI, rubbing = column.section.EI, []
    ops.geomTransf("Linear", 2)
    ends = zip((1, column.elements + 1), column.ends.split("-"), column.eccentricity, strict=True)
    for end, (node, kind, offset) in enumerate(ends):
        if abs(offset) > 0.01:  # a stiff arm from the column's end to the pin
            along, aside = ops.nodeCoord(node)
            pin = _PINS + end
            ops.node(pin, along, aside - offset * (-1 if kind == "free" else 1))
            stiff = 1e4 * abs(offset) / column.length
            arm = (stiff * column.section.EA, 1.0, stiff * EI)
            ops.element("elasticBeamColumn", pin, pin, node, *arm, 2)
            node = pin
        if kind != "free":
            ops.fix(node, int(end == 0), 1, int(kind == "fixed"))
        if kind == "pinned" and column.friction_arm:
            tag = _GROUND + end
            ops.uniaxialMaterial("Steel01", tag, 1.0, 200 * EI / column.length, 0.0)
            _ground(node, tag, 3)
            ops.parameter(tag, "element", tag, "material", "1", "fy")
            rubbing.append(tag)
    return node, rubbing


@dataclass(frozen=True)
class State:
    """Strains are positive in tension."""

    time: float = 0.0
    drive: float = 0.0
    load: float = 0.0
    deflection: float = 0.0
    shortening: float = 0.0
    strain_1: float = 0.0
    strain_2: float = 0.0
    most_compressed: float = 0.0  # anywhere in the column, as a positive strain
    most_stretched: float = 0.0


class Machine:
    """Drives a column by a force, or by a crosshead behind a spring of `stiffness`.

    The drive is in N either way: a crosshead's travel is the drive over the stiffness.
    """

    def __init__(self, column: Column, stiffness: float = 0.0, *, shear: bool = True) -> None:
        self._column, self._stiffness = column, stiffness
        self.state, self._tremor = State(), 1e-3
        ops.wipe()
        ops.logFile(os.devnull, "-noEcho")
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        _define_member(column, shear)
        self._head, self._rubbing = _define_ends(column)
        if stiffness:
            ops.uniaxialMaterial("Elastic", _MACHINE, stiffness)
            _ground(self._head, _MACHINE, 1)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")

    def advance(self, seconds: float, drive: float, expected_load: float) -> bool:
        """Take one step, and return whether the column found an equilibrium."""
        ops.remove("loadPattern", 1)
        ops.pattern("Plain", 1, 1)
        # An element that does not move at all is not updated, and so would not creep.
        self._tremor = -self._tremor
        ops.load(self._head, self._tremor - drive, 0.0, 0.0)
        for tag in self._rubbing:
            ops.updateParameter(tag, max(self._column.friction_arm * expected_load, 1.0))
        ops.integrator("LoadControl", seconds)
        for algorithm, iterations in _ALGORITHMS:
            ops.algorithm(*algorithm)
            # Under a held load the first iteration moves nothing: only the forces show the creep.
            ops.test("NormDispAndUnbalance", 1e-6, 0.1, iterations, 0)
            if ops.analyze(1) == 0:
                self.state = self._read(self.state.time + seconds, drive)
                return True
        return False

    def _read(self, time: float, drive: float) -> State:
        column, count = self._column, self._column.elements
        places = [(tag, "1") for tag in range(1, count + 1)] + [(count, "3")]
        sections = [ops.eleResponse(tag, "section", end, "deformation") for tag, end in places]
        axial, curvature = np.array(sections)[:, :2].T
        bending = curvature * column.section.depth / 2
        # A column that sways has its transducer at the head and its gauges near the foot.
        node, gauged = (count, 1) if column.ends == "fixed-free" else (count // 2, count // 2)
        shortening = -ops.nodeDisp(self._head, 1)
        return State(
            time,
            drive,
            drive - self._stiffness * shortening,
            ops.nodeDisp(node + 1, 2),
            shortening,
            axial[gauged] + bending[gauged],
            axial[gauged] - bending[gauged],
            float(np.max(np.abs(bending) - axial)),
            float(np.max(np.abs(bending) + axial)),
        )


def critical_load(column: Column, *, shear: bool = True) -> float:
    """Return the load at which the column, made straight and elastic, buckles on free pins.

    That is where its tangent stiffness turns singular. It includes the column's shortening.
    """
    straight = Column(column.length, column.ends, column.section, math.inf)
    machine = Machine(replace(straight, stiffness=column.stiffness), shear=shear)
    ops.system("FullGeneral")

    def tangent(load: float) -> np.ndarray:
        machine.advance(1.0, load, load)
        entries = np.array(ops.printA("-ret"))
        return entries.reshape(2 * [math.isqrt(len(entries))])

    unloaded, load = tangent(0.0), 0.9 * column.closed_form
    for _ in range(2):
        lost = np.linalg.solve(unloaded, unloaded - tangent(load))
        root = load / eigvals(lost).real.max()
        load = 0.99 * root
    return float(root)
