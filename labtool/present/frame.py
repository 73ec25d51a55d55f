"""A plane frame's critical load, mode and check, as blocks, a plot and JSON."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from labtool.present.blocks import Block, Facts, Notices, Paragraph, Section, Table, Text, stated
from labtool.present.notices import notice_json
from labtool.present.numbers import MISSING, amount, bare, fixed, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.theory import situation_text
from labtool.present.words import Words, headed, tr
from labtool.specimen.frame_file import Frame, MemberTable
from labtool.specimen.frame_prediction import FramePrediction
from labtool.theory.frame import STATIONS, FrameCheck, MemberCheck
from labtool.theory.structure import Array
from labtool.units import Kind

_DRAWN_MODE = 0.08  # the mode's largest ordinate in the picture, over the frame's size
_HINGE_OFFSET = 0.025  # from its node, likewise


def _bases(prediction: FramePrediction) -> list[tuple[Text, FrameCheck]]:
    bases = {tr("Measured"): prediction.measured, tr("Characteristic"): prediction.characteristic}
    return [(name, check) for name, check in bases.items() if check]


def _summary(prediction: FramePrediction) -> Table:
    header = [
        tr("Basis"), Words("α_cr"), tr("Without shear"), tr("Imperfection"), tr("Utilisation"),
        tr("Capacity / loads"),
    ]  # fmt: skip
    rows = [
        [
            name,
            amount(check.alpha_cr, None, 4),
            amount(check.alpha_cr_without_shear, None, 4),
            amount(check.imperfection if check.alpha_cr else None, Kind.LENGTH),
            _utilisation(check.utilisation),
            amount(check.capacity_factor, None, 4),
        ]
        for name, check in _bases(prediction)
    ]
    return Table(header, rows, "lRRRRR")


def _utilisation(value: float | None) -> str:
    return MISSING if value is None else fixed(value, 3)


def _members(frame: Frame, check: FrameCheck) -> Table:
    force = unit_for(Kind.FORCE, max(abs(member.axial_force) for member in check.members))
    length = unit_for(Kind.LENGTH)
    header = [
        tr("Member"), headed("L", length), headed("N", force),
        headed(tr("Buckling length"), length), tr("Utilisation"), headed(tr("At"), length),
    ]  # fmt: skip
    rows = [
        [
            member.name,
            amount(frame.length(member), bare(length), 4),
            amount(found.axial_force, bare(force), 4),
            amount(found.buckling_length, bare(length), 4),
            _utilisation(found.utilisation),
            amount(found.governing_at, bare(length), 4),
        ]
        for member, found in zip(frame.members, check.members, strict=True)
    ]
    return Table(header, rows, "lRRRRR")


def frame_blocks(prediction: FramePrediction) -> Iterator[Block | Section]:
    """Yield α_cr and the capacity on both bases, each member's check, and the notices."""
    frame = prediction.frame
    yield Facts(stated([(tr("Frame"), frame.id), (tr("Description"), frame.description)]))
    yield _summary(prediction)
    if frame.design and prediction.design:
        words = tr(
            "{factor:number.4} times the loads, with k_mod = {k_mod:number.g} and "
            "γ_M = {gamma_M:number.g}",
            factor=prediction.design_factor,
            k_mod=prediction.design.k_mod,
            gamma_M=prediction.design.gamma_M,
        )
        situation = situation_text(frame.design)
        yield Facts([(tr("Designed for"), situation), (tr("Design resistance"), words)])
    for name, check in _bases(prediction):
        yield Section("members", name, [_members(frame, check)])
    yield Paragraph(
        tr(
            "The frame buckles at α_cr times its loads. N is positive in compression. The "
            "utilisation is the greatest stress over f_c, to second order and with the mode as "
            "imperfection; its place is counted from the member's first node. The frame is taken "
            "to be held in its plane."
        ),
        small=True,
    )
    yield Notices(prediction.notices)


def _ends(frame: Frame, member: MemberTable) -> Array:
    """Return a row each for x and y, with a column for each of the member's nodes."""
    return np.array([(frame.nodes[name].x, frame.nodes[name].y) for name in member.nodes]).T


def _line(label: str, pieces: list[Array], look: Look, index: int = 0) -> Curve:
    x, y = np.hstack([np.pad(each, ((0, 0), (0, 1)), constant_values=np.nan) for each in pieces])
    return Curve(label, x, y, look, index)


def frame_plot(prediction: FramePrediction) -> Plot:
    """Return the frame to scale, with its supports, hinges and first mode on the measured basis."""
    frame, check = prediction.frame, prediction.measured
    ends = [_ends(frame, member) for member in frame.members]
    size = float(np.ptp(np.hstack(ends), axis=1).max())
    curves = [_line(tr("Frame"), ends, Look.LINE, 4)]
    if check.alpha_cr:
        bent = [
            each[:, :1] + STATIONS * np.diff(each) + _DRAWN_MODE * size * member.mode
            for each, member in zip(ends, check.members, strict=True)
        ]
        curves.append(_line(tr("Mode, α_cr = {a:number.4}", a=check.alpha_cr), bent, Look.FITTED))
    hinges, springs = [], []
    for member, (first, second) in zip(frame.members, (each.T for each in ends), strict=True):
        step = (second - first) * min(_HINGE_OFFSET * size / frame.length(member), 0.25)
        near = dict(zip(member.nodes, (first + step, second - step), strict=True))
        hinges += [near[name] for name in member.hinges]
        springs += [near[name] for name in member.springs]
    places = {name: np.array([node.x, node.y]) for name, node in frame.nodes.items()}
    springs += [places[name] for name, node in frame.nodes.items() if node.spring]
    supports = [places[name] for name, node in frame.nodes.items() if node.support]
    marked = ((tr("Hinge"), hinges, 0), (tr("Spring"), springs, 3), (tr("Support"), supports, 2))
    for label, points, index in marked:
        if points:
            x, y = np.transpose(points)
            curves.append(Curve(label, x, y, Look.POINTS, index))
    unit = unit_for(Kind.LENGTH)
    names = [(name, node.x, node.y) for name, node in frame.nodes.items()]
    axes = Axis("x", unit), Axis("y", unit)
    return Plot("mode", *axes, curves, size=PlotSize.FULL_WIDTH, to_scale=True, names=names)


def _member_json(frame: Frame, member: MemberTable, found: MemberCheck) -> dict[str, Any]:
    return {
        "nodes": list(member.nodes),
        "length_mm": frame.length(member),
        "axial_force_N": found.axial_force,
        "buckling_length_mm": found.buckling_length,
        "buckling_length_at_mm": found.most_compressed_at if found.buckling_length else None,
        "utilisation": found.utilisation,
        "utilisation_at_mm": found.governing_at,
        "moment_N_mm": found.moment,
        "mode": dict(zip("xy", found.mode.round(6).tolist(), strict=True)),
    }


def _basis_json(frame: Frame, check: FrameCheck) -> dict[str, Any]:
    members = zip(frame.members, check.members, strict=True)
    return {
        "alpha_cr": check.alpha_cr,
        "alpha_cr_without_shear": check.alpha_cr_without_shear,
        "imperfection_mm": check.imperfection,
        "utilisation": check.utilisation,
        "capacity_factor": check.capacity_factor,
        "members": [_member_json(frame, *each) for each in members],
    }


def frame_json(prediction: FramePrediction) -> dict[str, Any]:
    """Return what `labtool frame --json` prints."""
    frame, characteristic, design = prediction.frame, prediction.characteristic, None
    if frame.design and prediction.design:
        design = {
            "service_class": frame.design.service_class,
            "load_duration": frame.design.load_duration,
            "k_mod": prediction.design.k_mod,
            "gamma_M": prediction.design.gamma_M,
            "capacity_factor": prediction.design_factor,
        }
    return {
        "id": frame.id,
        "measured": _basis_json(frame, prediction.measured),
        "characteristic": characteristic and _basis_json(frame, characteristic),
        "design": design,
        "warnings": [notice_json(notice) for notice in prediction.notices],
    }
