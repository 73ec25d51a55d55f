"""What theory expects of a frame on both bases, and what a reader must know about it."""

from collections.abc import Iterator
from dataclasses import replace

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.specimen.assumptions import (
    family_notices,
    material_notices,
    rolling_shear_notices,
    web_basis_notices,
)
from labtool.specimen.design import DesignFactors
from labtool.specimen.frame_file import Frame
from labtool.theory.frame import LEANING, FrameCheck, check_frame

_SMALL_SLOPE = 0.05  # beyond it the loads change the frame's shape too much for this theory
_MOST_NAMES = 6


@frozen
class FramePrediction:
    """A frame's checks. `design` holds the factors of its least favoured material, if asked."""

    frame: Frame
    measured: FrameCheck
    characteristic: FrameCheck | None
    design: DesignFactors | None
    notices: tuple[Notice, ...]

    @property
    def design_factor(self) -> float | None:
        """The factor on the loads that uses up the design resistance."""
        if not (self.design and self.characteristic):
            return None
        return self.design.design_value(self.characteristic.capacity_factor)


def _few(names: list[str]) -> list[str]:
    return names if len(names) <= _MOST_NAMES else [*names[: _MOST_NAMES - 1], "…"]


def _findings(frame: Frame, check: FrameCheck, *, characteristic: bool) -> Iterator[Notice]:
    basis = Notice.note("basis/characteristic" if characteristic else "basis/measured")
    members = list(zip((member.name for member in frame.members), check.members, strict=True))
    if check.alpha_cr is None:
        yield Notice.note("no-compression")
    elif check.alpha_cr <= 1:
        yield Notice.stop("frame-buckles", basis=basis, alpha_cr=check.alpha_cr)
    if over := [name for name, member in members if (member.utilisation or 0) > 1]:
        yield Notice.check("overloaded", basis=basis, names=_few(over))
    if not check.settled:
        yield Notice.note("section-not-settled")
    if check.leans:
        yield Notice.note("inclination", inverse=1 / LEANING)


def _assumptions(frame: Frame, check: FrameCheck) -> Iterator[Notice]:
    yield Notice.note("in-plane-only")
    members = list(zip((member.name for member in frame.members), check.members, strict=True))
    if check.largest_slope > _SMALL_SLOPE:
        yield Notice.check("large-deflection", slope=check.largest_slope)
    largest = max(abs(member.axial_force) for member in check.members)
    if pulled := [
        table.name
        for table, member in zip(frame.members, check.members, strict=True)
        if member.axial_force < -0.1 * largest
        and not frame.material_tables(table)[0].likely_family.is_metal
    ]:
        yield Notice.check("tension-unchecked", names=_few(pulled))
    if straight := [name for name, member in members if member.own_mode]:
        yield Notice.note("higher-mode", names=_few(straight))
    if not frame.has_characteristic_basis:
        yield Notice.note("no-characteristic-basis")
    for member in frame.members:
        main, web = frame.material_tables(member)
        yield from material_notices(main, web=False)
        yield from rolling_shear_notices(frame.end_sections(member)[0], main)
        if web:
            yield from material_notices(web, web=True)
        if web and web.lacking("f_c"):
            yield Notice.check("web-unchecked")
        if web and frame.has_characteristic_basis:
            yield from web_basis_notices(web)
        yield from family_notices(main)


def _design_factors(frame: Frame) -> DesignFactors | None:
    if not frame.design:
        return None
    tables = (table for member in frame.members for table in frame.material_tables(member))
    factors = (frame.design.factors(table) for table in tables if table and table.has_strength)
    return max(factors, key=lambda each: each.gamma_M)


def predict_frame(frame: Frame) -> FramePrediction:
    """Return α_cr, the mode and each member's check. A mechanism is refused."""
    layout, names = frame.layout("measured"), list(frame.nodes)
    if loose := [names[index] for index in layout.loose_nodes()]:
        raise LabtoolError(
            phrase(
                "the frame is a mechanism: {names} can move without straining any member; add a "
                "support or a brace, or remove a hinge",
                names=", ".join(_few(loose)),
            )
        )
    if (measured := check_frame(layout)) is None:
        raise LabtoolError(
            phrase("the supports take every load directly; load a node that can move")
        )
    notices = [*_findings(frame, measured, characteristic=False)]
    characteristic = None
    if frame.has_characteristic_basis:
        characteristic = check_frame(frame.layout("characteristic"))
        assert characteristic
        notices += _findings(frame, characteristic, characteristic=True)
    notices += _assumptions(frame, measured)
    found = FramePrediction(frame, measured, characteristic, _design_factors(frame), ())
    if found.design_factor and found.design_factor < 1:
        notices.append(Notice.check("overloaded/design", share=found.design_factor))
    return replace(found, notices=tuple(dict.fromkeys(notices)))
