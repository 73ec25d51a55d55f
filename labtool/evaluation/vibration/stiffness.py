"""Which modes are the beam's bending modes, and the dynamic stiffness that they give.

A tap also sets off twisting, the other axis, the supports and the room. So the modes are numbered
by the beam that explains most of them with a stiffness that its material can have.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labtool.estimate import Contribution
from labtool.evaluation.companion.results import WIDEST_RELIABLE, MeasuredProperty, Property
from labtool.evaluation.propagation import positive_estimate
from labtool.evaluation.robust import NORMAL_95
from labtool.evaluation.vibration.results import Mode
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.notices import Journal
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.vibrating import StatedBeam, stated_beam
from labtool.theory.vibration import VibratingBeam

_MATCH = 0.02  # how far a real beam's mode may lie from the uniform beam's
_UNEVEN = 0.005  # and how far it usually does, at 95 %
_REACH_OF_G = 0.08  # how far a likely G moves a higher mode
_BOUNCING = 0.03  # a beam that bounces on foam is damped more than this, and one that rings less
_SPREAD_OF_E, _SPREAD_OF_RATIO = 0.3, 0.5  # of their logarithms, about the stated values
_WIDEST_RATIO = 1.4  # the same logarithm at most: four times the stated E/G, up or down
_PLAUSIBLE = 2.2  # times the stated E, up or down; the next mode would change E sixfold
_ASSUMED_G = 0.4  # how far a stated E/G may be off, at 95 %
_LEAST_SPAN = 0.9  # of the length; such overhangs lower the first frequency by under 0.1 %
_NUDGE = 1e-4
_OF_SHEAR = {Property.DYNAMIC_G, Property.DYNAMIC_ALPHA}

Numbering = dict[int, int]  # from a bending mode's index, counted from 0, to that of a found mode


@frozen
class _Reading:
    """One way to number the modes, with the logarithm of its factor on E, and how likely it is."""

    score: float
    log_E: float
    numbering: Numbering


def _readings(modes: Sequence[Mode], stated: StatedBeam, load: float) -> list[_Reading]:
    """Take each mode for one of the first three, at each E/G, and see which others then match."""
    beam, powers = stated.beam, np.array([mode.power for mode in modes])
    found = np.array([mode.frequency.value for mode in modes])
    unloaded = np.log(np.maximum(found[:, None] ** 2 + load * beam.softening(), 1e-12)) / 2
    worth = np.maximum(4 + np.log10(powers / powers.max()), 1.5)
    spread = _SPREAD_OF_E * (1 if stated.E else 2.5)
    readings = []
    for ratio in np.linspace(-_WIDEST_RATIO, _WIDEST_RATIO, 71):
        gaps = unloaded - np.log(beam.stiffened(1, math.exp(-ratio)).frequencies())
        for anchor, first in np.ndindex(len(modes), 3):
            shift = gaps[anchor, first]
            merit = worth[:, None] * (1 - ((gaps - shift) / _MATCH) ** 2)
            numbering, score = {first: anchor}, worth[anchor] - 2 * first
            for number in range(first + 1, gaps.shape[1]):
                best = int(merit[:, number].argmax())
                # A sensor on a node misses one mode, but hardly two in a row.
                if merit[best, number] > 0 and number - max(numbering) <= 2:
                    score += merit[best, number] / (number - max(numbering))
                    numbering[number] = best
            score -= ((2 * shift / spread) ** 2 + (ratio / _SPREAD_OF_RATIO) ** 2) / 2
            readings.append(_Reading(float(score), 2 * float(shift), numbering))
    return sorted(readings, key=lambda reading: -reading.score)


@frozen(eq=False)
class _Fit:
    """Factors on a beam's stiffness in bending and shear, fitted to its unloaded frequencies."""

    numbers: list[int]
    doubts: Array  # of each frequency, relative and at 95 %
    with_shear: bool  # else E/G stays as stated

    def misfit(self, beam: VibratingBeam, frequencies: Array, load: float) -> Array:
        unloaded = np.sqrt(frequencies**2 + load * beam.softening()[self.numbers])
        return np.asarray(np.log(unloaded / beam.frequencies()[self.numbers]) / self.doubts)

    def factors(self, beam: VibratingBeam, frequencies: Array, load: float) -> tuple[float, float]:
        """Return the two factors. The frequencies' logarithms are nearly linear in theirs."""
        ways = np.eye(2) if self.with_shear else np.ones((1, 2))
        logs = np.zeros(2)
        for _ in range(12):
            here, *moved = (
                self.misfit(beam.stiffened(*np.exp(logs + _NUDGE * way)), frequencies, load)
                for way in (np.zeros(2), *ways)
            )
            step = np.linalg.lstsq(np.transpose(here - moved) / _NUDGE, here)[0] @ ways
            logs = np.clip(logs + np.clip(step, -1, 1), -9, 9)
            if np.abs(step).max() < 1e-7:
                break
        return math.exp(logs[0]), math.exp(logs[1])


def _properties(stated: StatedBeam, bending: float, shear: float) -> dict[Property, float]:
    beam = stated.beam.stiffened(bending, shear)
    values = {
        Property.DYNAMIC_E: stated.modulus and stated.modulus * bending,
        Property.DYNAMIC_G: stated.shear_modulus and stated.shear_modulus * shear,
        Property.DYNAMIC_EI: beam.EI,
        Property.DYNAMIC_ALPHA: beam.alpha,
        Property.PREDICTED_P_E_G: beam.P_e_G,
    }
    return {what: value for what, value in values.items() if value}


def _measured(
    fit: _Fit, modes: Sequence[Mode], specimen: Specimen, stated: StatedBeam, load: float
) -> tuple[dict[Property, MeasuredProperty], VibratingBeam]:
    """Return the fit's properties, with intervals found by moving one input at a time."""
    frequencies = np.array([mode.frequency.value for mode in modes])
    factors = fit.factors(stated.beam, frequencies, load)
    beam, values = stated.beam.stiffened(*factors), _properties(stated, *factors)

    def changes(other: StatedBeam, moved: Array) -> Array:
        found = _properties(other, *fit.factors(other.beam, moved, load))
        return np.array([found[what] / value - 1 for what, value in values.items()])

    nudged = frequencies * (1 + _NUDGE * np.eye(len(modes)))
    slopes = np.array([changes(stated, moved) / _NUDGE for moved in nudged])
    freedom = len(modes) - 1 - fit.with_shear
    misfit = NORMAL_95 * np.linalg.norm(fit.misfit(beam, frequencies, load))
    uneven = _UNEVEN * max(1.0, misfit / math.sqrt(freedom) if freedom else 0.0)
    noise = np.array([mode.frequency.relative for mode in modes])
    sources = [
        (N_("frequencies"), "", np.linalg.norm(slopes * noise[:, None], axis=0)),
        (N_("unevenness of the beam"), "", uneven * np.linalg.norm(slopes, axis=0)),
    ]
    if not fit.with_shear:
        softer = replace(stated, beam=stated.beam.stiffened(1, 1 / (1 + _ASSUMED_G)))
        sources.append((N_("assumed G"), "", changes(softer, frequencies)))
    for key, varied in specimen.varied().items():
        if key not in ("E", "G") and (other := stated_beam(varied)):
            sources.append((N_("specimen's {of}"), key, NORMAL_95 * changes(other, frequencies)))
    theory = _properties(stated, 1, 1) if stated.E else {}
    if not stated.G:
        theory = {what: theory[what] for what in theory.keys() - _OF_SHEAR}
    measured = {}
    for place, (what, value) in enumerate(values.items()):
        budget = [Contribution(name, abs(float(by[place])), of) for name, of, by in sources]
        estimate = positive_estimate(value, budget)
        if fit.with_shear or what not in _OF_SHEAR:
            reliable = estimate.relative < WIDEST_RELIABLE
            measured[what] = MeasuredProperty(what, estimate, theory.get(what), reliable)
    return measured, beam


def _beyond_chance(matched: dict[int, Mode], modes: Sequence[Mode]) -> dict[int, Mode]:
    """Return the matches up to the first that another peak could have been just as well.

    G moves a higher mode a long way, so among a room's many peaks some G always finds one.
    """
    others = [mode for mode in modes if mode not in matched.values()]
    (number, lowest), *higher = matched.items()
    kept = {number: lowest}
    for number, mode in higher:
        here = mode.frequency.value
        near = (other for other in others if abs(other.frequency.value / here - 1) < _REACH_OF_G)
        between = [o for o in others if lowest.frequency.value < o.frequency.value < here]
        skips_among_many = number - 1 not in kept and len(between) > 1
        if skips_among_many or any(other.power > mode.power / 4 for other in near):
            break
        kept[number] = mode
    return kept


def _shows_shear(alpha: MeasuredProperty, fitted: VibratingBeam, stated: VibratingBeam) -> bool:
    """Whether the modes give a possible E/G, and give it better than the stated material."""
    ratio = fitted.EI * fitted.alpha / (stated.EI * stated.alpha)
    return alpha.estimate.relative < 2 * _ASSUMED_G and abs(math.log(ratio)) < _WIDEST_RATIO + 0.3


def _is_trusted(
    readings: Sequence[_Reading],
    kept: int,
    modes: Sequence[Mode],
    stated: StatedBeam,
    journal: Journal,
) -> bool:
    """Warn and return False if the numbering is implausible, or another is about as likely.

    `kept` counts the modes of the best reading that are used.
    """
    best = readings[0]
    if abs(best.log_E) > math.log(_PLAUSIBLE) * (1 if stated.E else 2.5):
        journal.stop("implausible/vibration", times=math.exp(best.log_E))
        return False
    # Modes that bear each other out settle their numbers. One alone must be the first.
    if kept == 1 and 0 not in best.numbering:
        journal.stop("unsure-modes/alone", number=min(best.numbering) + 1)
        return False
    lowest = min(best.numbering.items())
    first = modes[lowest[1]]
    below = [mode for mode in modes[: lowest[1]] if mode.damping.value < _BOUNCING]
    if kept == 1 and (louder := [m for m in below if m.power > first.power]):
        journal.stop("unsure-modes", one=first.frequency.value, other=louder[0].frequency.value)
        return False
    for rival in readings:
        other = min(rival.numbering.items())
        is_close = rival.score > best.score - 1
        explains_more = len(rival.numbering) >= 3 * len(best.numbering)
        differs = other != lowest and abs(rival.log_E - best.log_E) > 0.05
        if differs and (is_close or (explains_more and lowest[1] in rival.numbering.values())):
            one, two = (modes[index].frequency.value for _, index in (lowest, other))
            journal.stop("unsure-modes", one=one, other=two)
            return False
    return True


def dynamic_stiffness(
    modes: Sequence[Mode], specimen: Specimen, load: float, journal: Journal
) -> tuple[tuple[Mode, ...], dict[Property, MeasuredProperty]]:
    """Return the modes with their numbers, and the stiffness. They rang under the axial `load`."""
    if (stated := stated_beam(specimen)) is None:
        journal.check("no-mass", Remedy("give-mass"))
        return tuple(modes), {}
    usable = [mode for mode in modes if mode.reliable] or list(modes)
    readings = _readings(usable, stated, load)
    matched = {number: usable[index] for number, index in readings[0].numbering.items()}
    bending = _beyond_chance(matched, modes)
    if len(bending) < len(matched):
        journal.note(
            "crowded-spectrum", frequency=[*matched.values()][len(bending)].frequency.value
        )
    trusted = _is_trusted(readings, len(bending), usable, stated, journal) and usable[0].reliable
    span = stated.beam.length / specimen.length
    if span < _LEAST_SPAN:
        journal.stop("overhang", span=span, least=_LEAST_SPAN)
        trusted = False
    used = list(bending.values())
    doubts = np.hypot([mode.frequency.relative for mode in used], _UNEVEN)
    fit = _Fit(list(bending), doubts, with_shear=len(used) > 1)
    measured, beam = _measured(fit, used, specimen, stated, load)
    if not fit.with_shear:
        journal.note("no-shear/one-mode", ratio=stated.ratio)
    elif not _shows_shear(measured[Property.DYNAMIC_ALPHA], beam, stated.beam):
        journal.note("no-shear/slender", ratio=stated.ratio)
        measured, beam = _measured(replace(fit, with_shear=False), used, specimen, stated, load)
    elif len(used) == 2:
        journal.note("two-modes")
    if vague := [found.what.label for found in measured.values() if not found.reliable]:
        journal.check("imprecise/vibration", labels=vague)
    if not (stated.modulus and stated.shear_modulus):
        journal.note("composite-section")
    theory, fitted = (
        np.sqrt(np.maximum(each.frequencies() ** 2 - load * each.softening(), 0)).tolist()
        for each in (stated.beam, beam)
    )
    numbered = {
        mode: replace(mode, number=n + 1, theory=stated.E and theory[n], fitted=fitted[n])
        for n, mode in bending.items()
    }
    findings = {w: replace(f, reliable=f.reliable and trusted) for w, f in measured.items()}
    return tuple(numbered.get(mode, mode) for mode in modes), findings
