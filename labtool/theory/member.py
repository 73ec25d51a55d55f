"""Stepped and tapered members and varying axial force, with the eigenmode as the imperfection."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from labtool.frozen import frozen
from labtool.theory.column import Column, Eigenmode
from labtool.theory.ends import Ends
from labtool.theory.imperfection import scaled_bow
from labtool.theory.section import CrossSection
from labtool.theory.structure import HINGE, RIGID, Array, Bar, Freedoms, Modes, Node, Structure

_STEPS = 200  # between the stations at which the mode and the stresses are given
_TINY = 1e-9


@frozen
class Stretch:
    """A stretch of a member. `section` takes the position along it, from 0 to 1."""

    length: float
    section: Callable[[float], CrossSection]
    forces: tuple[float, float] = (1.0, 1.0)  # the axial force over the load, at its two ends

    def turned(self) -> "Stretch":
        """Return the stretch with width and depth exchanged."""
        return replace(self, section=lambda at: self.section(at).turned())


@frozen
class Station:
    """The section and the axial force at one height."""

    x: float
    section: CrossSection
    force: float


@frozen(eq=False)
class Eigensolution:
    """The lowest buckling mode of a member."""

    load_factor: float  # α_cr
    shape: Array  # η at the stations; its largest ordinate is 1
    moment: Array  # the bending moment that holds η, at the stations


def _end_node(height: float, hold: str) -> Node:
    fixity = RIGID if hold in ("fixed", "guided") else HINGE
    return Node(0.0, height, (hold in ("pinned", "fixed"), True), fixity)


@frozen
class Member:
    """Stretches from foot to head."""

    stretches: Sequence[Stretch]

    @cached_property
    def _heights(self) -> list[float]:
        return [0.0, *itertools.accumulate(stretch.length for stretch in self.stretches)]

    @cached_property
    def _shares(self) -> list[Array]:
        """Where each stretch has its stations, which include its middle."""
        pairs = (round(_STEPS * each.length / self._heights[-1] / 2) for each in self.stretches)
        return [np.linspace(0, 1, 2 * max(count, 1) + 1) for count in pairs]

    @cached_property
    def stations(self) -> list[Station]:
        """The stations from foot to head. Where two stretches meet, each has one."""
        return [
            Station(foot + at * each.length, each.section(at), max(first + at * rise, _TINY))
            for each, foot, shares in zip(self.stretches, self._heights, self._shares, strict=False)
            for first, rise in [(each.forces[0], each.forces[1] - each.forces[0])]
            for at in shares.tolist()
        ]

    def turned(self) -> "Member":
        """Return the member with width and depth exchanged."""
        return Member([stretch.turned() for stretch in self.stretches])

    def _buckled(self, ends: Ends, n: float) -> tuple[Structure, Modes]:
        foot, head = ends.name.split("-")
        holds = [foot, *["free"] * (len(self.stretches) - 1), head]
        nodes = [_end_node(*each) for each in zip(self._heights, holds, strict=True)]
        bars = [Bar(index, index + 1, each.section) for index, each in enumerate(self.stretches)]
        # Many stretches are short ones, which need fewer terms.
        structure = Structure(Freedoms(nodes, bars), n, min(max(240 // len(bars), 4), 20))
        return structure, structure.buckle(np.array([each.forces for each in self.stretches]))

    def euler_load(self, ends: Ends) -> float:
        """Return the lowest critical load under ideal `ends`, without shear."""
        return float(1 / self._buckled(ends, 0)[1].inverse_factors[0])

    def solve(self, ends: Ends, n: float = 1.0) -> Eigensolution:
        """Return the lowest mode under ideal `ends`, with n times the shear flexibility."""
        structure, modes = self._buckled(ends, n)
        along = [structure.response(*each, modes.states[:, :1]) for each in enumerate(self._shares)]
        shape, moment = np.hstack([np.vstack([each.x.T, each.moment.T]) for each in along])
        largest = shape[np.argmax(np.abs(shape))]
        return Eigensolution(float(1 / modes.inverse_factors[0]), shape / largest, moment / largest)


def varying_column(member: Member, ends: Ends, *, bow: float | None = None, n: float = 1) -> Column:
    """Return the member as the equivalent column at its governing section."""
    mode = member.solve(ends, n)
    shape_at = dict(zip((s.x for s in member.stations), mode.shape.tolist(), strict=True))
    x, shape = tuple(shape_at), tuple(shape_at.values())
    P_e, P_e_G = member.euler_load(ends), mode.load_factor
    at_transducer = shape[-1] - shape[0] if ends.sways else np.interp(x[-1] / 2, x, shape)
    ordinate = max(abs(float(at_transducer)), _TINY)

    def equivalent(station: Station, moment: float) -> Column:
        lever = max(abs(moment) / (P_e_G * station.force), _TINY)
        length = math.pi * math.sqrt(station.section.bending.EI / (P_e * station.force))
        local = replace(ends, mu=length / x[-1], bow_ratio=ordinate / lever, gauge_share=1.0)
        return Column(station.section, x[-1], local, P_e, P_e_G, force_share=station.force)

    columns = list(map(equivalent, member.stations, mode.moment.tolist()))
    code_bow, settled = scaled_bow(columns)
    bows = (scaled_bow([column.with_test(P_e_G=P_e) for column in columns])[0], code_bow)
    capacities = [column.capacity_with(code_bow if bow is None else bow) for column in columns]
    # Of sections that are equally weak to within rounding, the lowest is named.
    weak = min(capacities) * (1 + _TINY)
    j = next(j for j, capacity in enumerate(capacities) if capacity <= weak)
    weakest = replace(columns[j], measured_bow=bow, code_bows=bows)
    found = Eigenmode(x, shape, weakest.bow / ordinate, member.stations[j].x, settled)
    return replace(weakest, eigenmode=found)
