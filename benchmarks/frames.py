"""Tapered frames against OpenSees: α_cr, and each member's utilisation to second order.

OpenSees gets each member as 80 prismatic, shear-flexible elements, with spread loads lumped at
their nodes. α_cr and the mode come from its tangent stiffness with and without the first-order
axial forces. The mode is then built into the geometry, once each way, at the amplitude that labtool
gives it, and a corotational analysis under the loads gives the stresses.
"""

import itertools
import sys

import numpy as np
import openseespy.opensees as ops
import scipy.linalg

from benchmarks.figure import Figure, report
from labtool.config.examples import examples_folder
from labtool.measurements import Array
from labtool.specimen.frame_file import SUPPORTS, Frame, load_frame
from labtool.specimen.frame_prediction import predict_frame

ELEMENTS = 80
FRAMES = ("tapered", "three-hinged")
_Element = tuple[int, float, tuple[float, float], float]  # tag, width, end depths and f_c


def _build(frame: Frame, transformation: str, bow: dict[int, Array]) -> list[list[_Element]]:
    """Build the model, with each node moved by its entry in `bow`. Sections are rectangles."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf(transformation, 1)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    tags = itertools.count(1)

    def node(place: Array) -> int:
        tag = next(tags)
        ops.node(tag, *(place + bow.get(tag, 0)).tolist())
        return tag

    def spring(first: int, second: int, stiffness: float) -> None:
        tag = next(tags)
        ops.uniaxialMaterial("Elastic", tag, stiffness)
        ops.element("zeroLength", tag, first, second, "-mat", tag, "-dir", 3)

    places = {name: np.array([each.x, each.y]) for name, each in frame.nodes.items()}
    joints = {name: node(place) for name, place in places.items()}
    for name, table in frame.nodes.items():
        ops.load(joints[name], table.load_right, -table.load_down, 0.0)
        if table.support:
            ops.fix(joints[name], *map(int, SUPPORTS[table.support]))
        if table.spring:
            ops.fix(ground := node(places[name]), 1, 1, 1)
            spring(ground, joints[name], table.spring)

    members = []
    for member in frame.members:
        ends = []
        for name in member.nodes:
            ends.append(joints[name] if np.isinf(member.joint(name)) else node(places[name]))
            if ends[-1] != joints[name]:
                ops.equalDOF(joints[name], ends[-1], 1, 2)
                spring(joints[name], ends[-1], member.joint(name))
        start, end = (places[name] for name in member.nodes)
        inner = [node(place) for place in np.linspace(start, end, ELEMENTS + 1)[1:-1]]
        first, last = (section.sizes() for section in frame.end_sections(member))
        depths = np.linspace(first["depth"], last["depth"], ELEMENTS + 1).tolist()
        E, G, f_c = (frame.material_tables(member)[0].value(k) or 0 for k in ("E", "G", "f_c"))
        half, b, elements = frame.length(member) / ELEMENTS / 2, first["width"], []
        pairs = itertools.pairwise([ends[0], *inner, ends[1]])
        for pair, deep in zip(pairs, itertools.pairwise(depths), strict=True):
            tag, h = next(tags), sum(deep) / 2
            ops.section("Elastic", tag, float(E), b * h, b * h**3 / 12, float(G), 5 / 6)
            ops.beamIntegration("Lobatto", tag, tag, 3)
            ops.element("forceBeamColumn", tag, *pair, 1, tag)
            for each in pair:
                ops.load(each, half * member.load_right, -half * member.load_down, 0.0)
            elements.append((tag, b, deep, f_c))
        members.append(elements)
    return members


def _analyse(algorithm: str, system: str, steps: int, step: float) -> None:
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system(system)
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm(algorithm)
    ops.integrator("LoadControl", step)
    ops.analysis("Static")
    if ops.analyze(steps):
        sys.exit("OpenSees did not converge")


def _buckle(frame: Frame) -> tuple[float, dict[int, Array]]:
    """Return α_cr, and the mode with its largest ordinate 1."""
    tangents = []
    for load in (0.0, 1.0):
        _build(frame, "PDelta", {})
        _analyse("Linear", "FullGeneral", 1, load)
        tangents.append(np.reshape(ops.printA("-ret"), (ops.systemSize(),) * 2))
    inverses, vectors = scipy.linalg.eigh(tangents[0] - tangents[1], tangents[0])
    movements = np.append(vectors[:, -1], 0.0)  # a held movement has the number −1
    mode = {tag: movements[ops.nodeDOFs(tag)[:2]] for tag in ops.getNodeTags()}
    largest = max(np.hypot(*movement) for movement in mode.values())
    return 1 / inverses[-1], {tag: movement / largest for tag, movement in mode.items()}


def _utilisations(frame: Frame, bow: dict[int, Array]) -> list[float]:
    members = _build(frame, "Corotational", bow)
    _analyse("Newton", "BandGeneral", 5, 0.2)

    def of_element(tag: int, b: float, depths: tuple[float, float], f_c: float) -> float:
        N, *moments = ops.basicForce(tag)
        pairs = zip(moments, depths, strict=True)
        return float(max(abs(N) / (b * h) + 6 * abs(M) / (b * h**2) for M, h in pairs) / f_c)

    return [max(of_element(*element) for element in elements) for elements in members]


def _figure(work: str, theirs: float, ours: float | None) -> Figure:
    off = (ours or 0) / theirs - 1
    result = f"{ours:.5g}, {100 * off:+.2f} %"
    return Figure(work, f"OpenSees: {theirs:.5g}", result, "within 1 %", abs(off) <= 0.01)


def run() -> list[Figure]:
    figures = []
    for name in FRAMES:
        frame = load_frame(examples_folder() / "frames" / f"{name}.toml")
        ours, (alpha_cr, mode) = predict_frame(frame).measured, _buckle(frame)
        figures.append(_figure(f"{name}: α_cr", alpha_cr, ours.alpha_cr))
        either_way = [
            _utilisations(frame, {tag: sign * ours.imperfection * at for tag, at in mode.items()})
            for sign in (1, -1)
        ]
        rows = zip(frame.members, np.max(either_way, axis=0), ours.members, strict=True)
        for member, theirs, found in rows:
            figures.append(
                _figure(f"{name}: utilisation, {member.name}", theirs, found.utilisation)
            )
    return figures


if __name__ == "__main__":
    sys.exit(report(run()))
