"""Stepped and tapered members and varying axial force, with the eigenmode as the imperfection."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from labtool.theory.column import Column, Eigenmode
from labtool.theory.eigen import Eigensolution, buckle
from labtool.theory.ends import Ends
from labtool.theory.section import CrossSection

ELEMENTS = 200
# Scaling the mode on a section that it hardly bends would make the imperfection absurd.
_LEAST_BENDING = 0.25
_TINY = 1e-9


@dataclass(frozen=True)
class Stretch:
    """A stretch of a member. Its functions take the position along it, from 0 to 1."""

    length: float
    section: Callable[[float], CrossSection]
    force: Callable[[float], float]  # the axial force over the load


@dataclass(frozen=True)
class Station:
    """The section and the axial force at one node."""

    node: int
    x: float
    section: CrossSection
    force: float


@dataclass(frozen=True)
class Member:
    """Stations from foot to head. A node between two segments has one station in each."""

    stations: tuple[Station, ...]

    @classmethod
    def of(cls, segments: Sequence[Stretch], elements: int = ELEMENTS) -> "Member":
        """Divide the segments into about `elements` elements in all."""
        length = sum(segment.length for segment in segments)
        stations: list[Station] = []
        node, start = 0, 0.0
        for segment in segments:
            count = 2 * max(round(elements * segment.length / length / 2), 1)
            for step in range(count + 1):
                at = step / count
                x, force = start + at * segment.length, max(segment.force(at), _TINY)
                stations.append(Station(node + step, x, segment.section(at), force))
            node, start = node + count, start + segment.length
        return cls(tuple(stations))

    @property
    def x(self) -> list[float]:
        return list({station.node: station.x for station in self.stations}.values())

    def turned(self) -> "Member":
        """Return the member with width and depth exchanged."""
        return Member(tuple(replace(s, section=s.section.turned()) for s in self.stations))

    def solve(self, ends: Ends, n: float = 1.0) -> Eigensolution:
        """Return the lowest mode under ideal `ends`, with n times the shear flexibility."""
        bending = [station.section.bending for station in self.stations]
        values = np.array(
            [(b.EI, n * b.alpha, s.force) for b, s in zip(bending, self.stations, strict=True)]
        )
        is_element = np.diff([station.node for station in self.stations]) == 1
        EI, alpha, N = ((values[1:] + values[:-1]) / 2)[is_element].T
        return buckle(np.array(self.x), EI, alpha, N, ends.name)


def _code_bow(columns: Sequence[Column]) -> tuple[float, bool]:
    """The bow scaled on the section m that it makes the weakest, and whether there is one.

    Where sections take turns at being the weakest, the largest of their bows is used.
    """
    bending_stress = [
        c.force_share / (c.ends.bow_ratio * c.governing.A * c.governing.c) for c in columns
    ]
    most = max(bending_stress)
    candidates = [j for j, stress in enumerate(bending_stress) if stress >= _LEAST_BENDING * most]
    visited, m = [], bending_stress.index(most)
    while m not in visited:
        visited.append(m)
        capacity = {j: columns[j].with_test(bow=columns[m].bow).capacity for j in candidates}
        m = min(capacity, key=capacity.__getitem__)
    bows = [columns[j].bow for j in visited[visited.index(m) :]]
    # Neighbouring stations may take turns although they agree.
    return max(bows), max(bows) <= 1.01 * min(bows)


def varying_column(member: Member, ends: Ends, *, bow: float | None = None, n: float = 1) -> Column:
    """Return the member as the equivalent column at its governing section."""
    x, mode = member.x, member.solve(ends, n)
    P_e, P_e_G = member.solve(ends, 0).load_factor, mode.load_factor
    at_transducer = (
        mode.shape[-1] - mode.shape[0] if ends.sways else np.interp(x[-1] / 2, x, mode.shape)
    )
    ordinate = max(abs(float(at_transducer)), _TINY)

    def equivalent(station: Station) -> Column:
        lever = max(abs(float(mode.moment[station.node])) / (P_e_G * station.force), _TINY)
        length = math.pi * math.sqrt(station.section.bending.EI / (P_e * station.force))
        local = replace(ends, mu=length / x[-1], bow_ratio=ordinate / lever, gauge_share=1.0)
        return Column(station.section, x[-1], local, P_e, P_e_G, force_share=station.force)

    columns = [equivalent(station) for station in member.stations]
    code_bow, settled = _code_bow(columns)
    bows = (_code_bow([column.with_test(P_e_G=P_e) for column in columns])[0], code_bow)
    columns = [replace(column, measured_bow=bow, code_bows=bows) for column in columns]
    # Of sections that are equally weak to within rounding, the lowest is named.
    least = min(column.capacity for column in columns)
    j = next(j for j, column in enumerate(columns) if column.capacity <= least * (1 + _TINY))
    amplitude = columns[j].bow / ordinate
    found = Eigenmode(
        tuple(x), tuple(mode.shape.tolist()), amplitude, member.stations[j].x, settled
    )
    return replace(columns[j], eigenmode=found)
