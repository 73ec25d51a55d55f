"""A plane frame's critical load factor, and its check with the buckling mode as imperfection.

A first-order analysis gives the axial forces, and the eigenproblem α_cr and the mode. The stress
at each section is then that of the axial force, of the loads' second-order moment, and of the
amplified imperfection, whichever way it is worse.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from labtool.frozen import frozen
from labtool.theory.column import Column
from labtool.theory.ends import PINNED
from labtool.theory.imperfection import LEAST_BENDING, scaled_bow
from labtool.theory.numerics import threshold
from labtool.theory.section import CrossSection
from labtool.theory.structure import Array, Freedoms, Modes, Response, Structure

STATIONS = np.linspace(0, 1, 41)  # where each member is checked, as shares of its length
LEANING = 0.005  # the inclination of EN 1995-1-1 5.4.4
_LEAST_FORCE = 1e-3  # of the largest compression: a member with less has no buckling length
_STRAIGHT = 0.02  # of the mode's largest bending stress: a section with less is not bent
_ROUNDING = 1e-9
_EQUAL_FACTORS = 1e-6


@frozen(eq=False)
class MemberCheck:
    """What one member carries. Positions are from its first node; compression is positive."""

    axial_force: float  # the largest compression, else the largest tension
    buckling_length: float | None  # None unless it is compressed
    most_compressed_at: float  # the section of the largest N/EA, which the length refers to
    utilisation: float | None  # N/N_R + M/M_R; None if the loads exceed the critical ones
    moment: float | None  # there, with the imperfection's
    governing_at: float | None
    own_mode: bool  # the first mode hardly bends it, so a higher one gives its imperfection
    mode: Array  # the first mode's movement at the stations: a row each for x and y


@frozen
class FrameCheck:
    """A frame on one basis. The factors multiply all of its loads."""

    alpha_cr: float | None  # None if nothing is compressed
    alpha_cr_without_shear: float | None
    capacity_factor: float  # at which the first section reaches its strength
    imperfection: float  # the largest ordinate of the first mode's
    settled: bool  # whether the search for the section that scales it did
    leans: bool  # it is the code's inclination, as what drives the mode stays straight
    largest_slope: float  # under the loads, to first order
    members: tuple[MemberCheck, ...]

    @property
    def utilisation(self) -> float | None:
        return max((m.utilisation for m in self.members if m.utilisation is not None), default=None)


@frozen(eq=False)
class _Imperfection:
    inverse_factor: float  # 1/α_cr of its mode
    amplitude: float
    shape: Array  # by axis, member and station; its largest ordinate is 1
    moment: Array  # by member and station: that of a deflection by the amplitude
    settled: bool
    leans: bool


def _weakness(section: CrossSection) -> list[tuple[float, float]]:
    """Return, for each material that has a strength, the use that a unit N and a unit M make."""
    return [
        (material.E / (section.EA * f_c), material.E * z / (section.bending.EI * f_c))
        for material, z in section.bending.fibres.items()
        if (f_c := material.f_c)
    ]


class _Analysis:
    """A loaded frame, with all values in arrays by member and station."""

    def __init__(self, layout: Freedoms) -> None:
        self.structure = structure = Structure(layout)
        self.state, forces = structure.first_order()
        self.sections = [[bar.section(at) for at in STATIONS.tolist()] for bar in layout.bars]
        # A member of one material repeats it, so that all have as many as a two-material one.
        weakness = [[(_weakness(each) * 2)[:2] for each in row] for row in self.sections]
        self.per_force, self.per_moment = np.moveaxis(np.array(weakness), (3, 2), (0, 1))
        self.first_order = self._along(self.state)
        shear_force = np.abs(self.first_order[3]).max() / max(layout.lengths)
        forces[np.abs(forces) < _ROUNDING * max(np.abs(forces).max(), shear_force)] = 0
        self.N: Array = forces[:, :1] + STATIONS * np.diff(forces)
        self.compressed = max(_LEAST_FORCE * self.N.max(), 0) < self.N
        self.modes: Modes = structure.buckle(forces)
        self.buckles = bool(self.compressed.any() and self.modes.inverse_factors[0] > 0)
        # The moments of all modes, which sum to any second-order moment.
        self.moments = np.array([each.moment for each in self._responses(self.modes.states)])
        self.imperfection = functools.cache(self._imperfection)

    def _responses(self, states: Array) -> Iterator[Response]:
        return (self.structure.response(bar, STATIONS, states) for bar in range(len(self.sections)))

    def _along(self, state: Array) -> Array:
        """Return x, y, the slope and the moment of a state, each by member and station."""
        found = self._responses(state[:, None])
        return np.stack([[r.x, r.y, r.slope, r.moment] for r in found], axis=1)[..., 0]

    def _bent(self, moment: Array) -> Array:
        """Return which compressed sections a mode bends enough to be scaled on."""
        use = np.abs(moment) * self.per_moment.max(axis=0)
        least = max(LEAST_BENDING * use[self.compressed].max(), _STRAIGHT * use.max())
        return np.asarray(self.compressed & (use >= least))

    def _imperfection(self, first: int, mix: tuple[float, ...] = (1.0,)) -> _Imperfection:
        """Return the imperfection in the shape of a `mix` of equal modes, from `first` on."""
        state = self.modes.states[:, first : first + len(mix)] @ mix
        factor = float(1 / self.modes.inverse_factors[first])
        values = self._along(state)
        ordinates = values[:2].reshape(2, -1)
        largest = ordinates[:, np.argmax(np.hypot(*ordinates))]
        values /= np.hypot(*largest) * np.sign(largest[np.argmax(np.abs(largest))])
        slope, moment = values[2:]
        bent, columns = self._bent(moment), []
        for member, station in np.argwhere(bent):
            N, section = float(self.N[member, station]), self.sections[member][station]
            ends = replace(PINNED, bow_ratio=factor * N / abs(float(moment[member, station])))
            columns.append(Column(section, 1.0, ends, factor, factor, force_share=N))
        amplitude, settled = scaled_bow(columns) if columns else (0.0, True)
        # A bow scaled on its own light load says nothing of the props that lean on a member.
        work = (self.N.clip(0) * slope**2).mean(axis=1) * self.structure.layout.lengths
        inclined = LEANING / float(np.abs(slope).max())
        leans = bool(work[bent.any(axis=1)].sum() < work.sum() / 2 and inclined > amplitude)
        amplitude = inclined if leans else amplitude
        return _Imperfection(1 / factor, amplitude, values[:2], amplitude * moment, settled, leans)

    def imperfections_of(self, member: int) -> list[_Imperfection]:
        """Return the first mode's imperfection, and any other that a compressed member needs.

        One that the first mode leaves straight, as a pinned strut, takes the lowest that bends it.
        """
        inverses, first, found = self.modes.inverse_factors, 0, []
        # No bow is assumed where the critical load is over a hundred times the crushing one.
        least = float((self.N[member] * self.per_force[:, member]).max()) / 100
        while first == 0 or (self.compressed[member].any() and inverses[first] > least):
            count = np.count_nonzero(inverses[first:] >= (1 - _EQUAL_FACTORS) * inverses[first])
            moments, mix = self.moments[:, :, first : first + count], (1.0,)
            if count > 1:  # any mix of equal modes is one too: take what bends this member most
                mix = tuple(np.linalg.svd(moments[member], full_matrices=False)[2][0].round(9))
            bends = self._bent(moments @ mix)[member].any()
            if bends or first == 0:
                found.append(self.imperfection(first, mix))
            first += int(count)
            if bends or first == len(inverses):
                break
        return found

    def stresses(self, factor: float, imperfections: list[list[_Imperfection]]) -> Array:
        """Return the utilisation and the moment under `factor` times the loads."""
        moment = np.abs(self.moments @ self.modes.second_order(self.state, factor))
        for member, own in enumerate(imperfections):
            added = (
                np.abs(each.moment[member]) / (1 / (factor * each.inverse_factor) - 1)
                for each in own
            )
            moment[member] += functools.reduce(np.maximum, added, np.zeros(len(STATIONS)))
        use = factor * np.abs(self.N) * self.per_force + moment * self.per_moment
        return np.array([use.max(axis=0), moment])


def _without_shear(layout: Freedoms) -> float | None:
    structure = Structure(layout, shear=0)
    inverse = float(structure.buckle(structure.first_order()[1]).inverse_factors[0])
    return 1 / inverse if inverse > 0 else None


def _capacity_factor(frame: _Analysis, imperfections: list[list[_Imperfection]]) -> float:
    crushing = np.abs(frame.N) * frame.per_force
    first_order = float((crushing + np.abs(frame.first_order[3]) * frame.per_moment).max())
    # Tension relieves the moments, but never the axial stress.
    inverse = max(float(crushing.max()), frame.modes.inverse_factors[0], first_order / 100)
    return threshold(lambda f: frame.stresses(f, imperfections)[0].max() >= 1, 0, 1 / inverse)


def check_frame(layout: Freedoms) -> FrameCheck | None:
    """Analyse a frame that is no mechanism. Return None if its loads strain none of its members."""
    frame = _Analysis(layout)
    if not frame.state.any():
        return None
    imperfections = [
        frame.imperfections_of(member) if frame.buckles else [] for member in range(len(frame.N))
    ]
    first = frame.imperfection(0) if frame.buckles else None
    alpha_cr = 1 / first.inverse_factor if first else None
    stresses = frame.stresses(1.0, imperfections) if (alpha_cr or math.inf) > 1 else None

    def member_check(index: int) -> MemberCheck:
        N, sections, x = frame.N[index], frame.sections[index], STATIONS * layout.lengths[index]
        at = int(np.argmax(N / [section.EA for section in sections]))
        length = utilisation = moment = governing_at = None
        if alpha_cr and frame.compressed[index, at]:
            length = math.pi * math.sqrt(sections[at].bending.EI / (alpha_cr * N[at]))
        if stresses is not None:
            worst = int(np.argmax(stresses[0, index]))
            (utilisation, moment), governing_at = stresses[:, index, worst].tolist(), x[worst]
        return MemberCheck(
            float(N.max() if frame.compressed[index].any() else N[np.argmax(np.abs(N))]),
            length, float(x[at]), utilisation, moment, governing_at,
            len(imperfections[index]) > 1,
            first.shape[:, index] if first else np.zeros((2, len(STATIONS))),
        )  # fmt: skip

    return FrameCheck(
        alpha_cr,
        _without_shear(layout) if first else None,
        _capacity_factor(frame, imperfections),
        first.amplitude if first else 0.0,
        not first or first.settled,
        bool(first and first.leans),
        float(np.abs(frame.first_order[2]).max()),
        tuple(map(member_check, range(len(frame.N)))),
    )
