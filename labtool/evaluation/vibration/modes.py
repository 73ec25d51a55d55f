"""The modes in a set of taps: frequency, damping and shape.

A ring c·exp(s·n), with s = −decay + i·ω per sample, has the spectrum c'/(1 − exp(s − i·ω_k)) at
the lines ω_k, however early it is cut off. That form is fitted around each peak, tap by tap, with
one s for all sensors. Neighbouring peaks and hum are further terms of the same form.

A mode starts with the blow and then fades. Hum fits the form but does not fade, and rumble is as
strong between the taps as after them.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.signal import find_peaks, peak_widths

from labtool.estimate import Contribution
from labtool.evaluation.propagation import positive_estimate
from labtool.evaluation.robust import NORMAL_95, student_95
from labtool.evaluation.vibration.results import Mode
from labtool.evaluation.vibration.signals import Signals
from labtool.evaluation.vibration.taps import Tap
from labtool.frozen import frozen
from labtool.measurements import Array, Role
from labtool.phrases import N_

Complex = NDArray[np.complex128]

MOST_TAPS = 24  # at one load; more add time but no precision
_MOST_PEAKS, _MOST_MODES = 30, 12
_TURNS = 4
_MAINS = (50, 60, 100, 120, 150, 180)  # Hz
_LOWEST_SOUND = 20.0  # Hz; below it a microphone gives only rumble
_HIGHEST = 0.47  # of the sample rate
_FEWEST_CYCLES = 4
_PROMINENCE = 8.0  # dB, of a peak over its surroundings
_BAND, _FEWEST_LINES = 6, 12  # half-widths and spectral lines fitted on each side of a peak
_CLEAR, _UNMISTAKABLE = 40.0, 1000.0  # a ring's energy, over the misfit of one spectral line
_LEAST_FADING = 0.3  # of the amplitude's logarithm during one tap
_USUAL_DAMPING, _HEAVIEST_DAMPING = 0.01, 0.15
_ABOVE_BACKGROUND = 30.0  # in power, over the quietest quarter of the recording
_WELL_EXPLAINED, _ALL_EXPLAINED = 0.75, 0.99  # shares of a peak that a single ring accounts for
_BEYOND_CHANCE = 25.0  # in power, over the surrounding octave
_WIDEST_RELIABLE = 0.02  # of a frequency
_CLOCK = Contribution(N_("recorder’s clock"), 2e-4)


@frozen(eq=False)
class _Ring:
    """One peak as it was fitted in one tap."""

    pole: complex
    error: float  # standard, of either part of the pole
    amplitudes: Complex  # at each sensor
    clarity: float
    explained: float
    samples: int


@frozen(eq=False)
class _Peak:
    """One peak over all the taps in which it is clear."""

    rings: Sequence[_Ring]

    @property
    def weights(self) -> Array:
        errors = np.array([ring.error for ring in self.rings])
        # No tap may outweigh the usual one, since taps differ by more than their noise.
        return np.asarray(np.maximum(errors, np.median(errors)) ** -2.0)

    @property
    def pole(self) -> complex:
        return complex(np.average([ring.pole for ring in self.rings], weights=self.weights))

    @property
    def clarity(self) -> float:
        return float(np.median([ring.clarity for ring in self.rings]))

    @property
    def fades(self) -> bool:
        decay, samples = -self.pole.real, np.median([ring.samples for ring in self.rings])
        return bool(decay * samples > _LEAST_FADING and decay > 4 * self.weights.sum() ** -0.5)

    def half_width(self, parts: Array) -> float:
        """Return the 95 % half-width of the mean of `parts`: from the fits, or their scatter."""
        weights, freedom = self.weights, len(parts) - 1
        spread = np.average((parts - np.average(parts, weights=weights)) ** 2, weights=weights)
        scatter = student_95(freedom) * math.sqrt(spread / freedom) if freedom else 0.0
        return max(scatter, NORMAL_95 / math.sqrt(weights.sum()))


@frozen(eq=False)
class Spectrum:
    """The taps' mean power at each frequency, with the modes and the steady tones in it."""

    frequencies: Array
    power: Array
    modes: tuple[Mode, ...]
    tones: tuple[float, ...]


def _power(parts: Sequence[Array], size: int, decay: float) -> Array:
    """Return the mean spectrum. A window that decays favours short rings over the noise."""
    total = np.zeros(size // 2 + 1)
    for part in parts:
        n = np.arange(min(size, part.shape[1]))
        window = np.exp(-decay * n) * np.sin(np.pi / 2 * np.minimum(4 - 4 * n / len(n), 1)) ** 2
        total += (np.abs(np.fft.rfft(part[:, : len(n)] * window, size)) ** 2).sum(axis=0)
    return np.asarray(total / len(parts) + 1e-14 * total.max() + 1e-300)


def _floor(level: Array) -> Array:
    """Return the median level of the octave about each line."""
    centres = np.geomspace(1, len(level) - 1, 40).astype(int)
    reaches = np.maximum(centres // 3, 32)
    bands = (level[max(c - r, 0) : c + r] for c, r in zip(centres, reaches, strict=True))
    return np.interp(np.arange(len(level)), centres, [np.median(band) for band in bands])


def _guesses(parts: Sequence[Array], samples: int, lowest: float) -> list[complex]:
    """Return a first pole for each peak, looking at ever shorter stretches after the blow."""
    poles: list[complex] = []
    length = samples
    while length >= 64 or length == samples:
        size, window = 2 * length, 0.0 if length == samples else 4 / length
        level = 10 * np.log10(_power([part[:, :length] for part in parts], size, window))
        line = 2 * math.pi / size
        found = find_peaks(level, height=_floor(level) + _PROMINENCE, prominence=_PROMINENCE)[0]
        found = found[(found * line > max(lowest, 8 * line)) & (found < _HIGHEST * size)]
        found = found[np.argsort(-level[found])[: _MOST_PEAKS - len(poles) // 2]]
        widths = peak_widths(10 ** (level / 10), found)[0] * line / 2
        for omega, width in zip(found * line, widths, strict=True):
            decay = max(width - window, 1 / length)
            near = [pole for pole in poles if abs(pole.imag - omega) < width]
            if all(-3 * pole.real < width - 2 * window for pole in near):
                poles.append(complex(-decay, omega))
        length //= 4
    return poles


def _fit(spectrum: Complex, samples: int, pole: complex, others: Sequence[complex]) -> _Ring | None:
    """Fit one ring near `pole` by Gauss and Newton's method, or return None if there is none."""
    line = 2 * math.pi / samples
    reach = max(_BAND * abs(pole.real), _FEWEST_LINES * line)
    low, high = round((pole.imag - reach) / line), round((pole.imag + reach) / line) + 1
    lines = np.arange(max(low, 2), min(high, len(spectrum)))
    near = sorted(others, key=lambda other: abs(other.imag - pole.imag))[:4]
    near = [other for other in near if abs(other.imag - pole.imag) < 3 * reach]
    if len(lines) < len(near) + 8:
        return None
    # A trace of decay keeps the form finite where a steady tone falls on a spectral line.
    turn = np.exp(-line * (1j * lines + 1e-6))
    # Far modes add a smooth slope.
    terms = [np.ones(len(lines)), lines - lines.mean(), *(1 / (1 - np.exp(s) * turn) for s in near)]
    known = np.linalg.qr(np.transpose(terms))[0]
    rest = spectrum[lines] - known @ (known.conj().T @ spectrum[lines])
    start = pole
    for _ in range(30):
        form = 1 / (1 - np.exp(pole) * turn)
        pair = np.stack([form, form * (form - 1)], axis=1)
        form, slope = (pair - known @ (known.conj().T @ pair)).T
        energy = np.vdot(form, form).real
        amplitudes = form.conj() @ rest / energy
        misfit = rest - np.outer(form, amplitudes)
        slope = slope - form * np.vdot(form, slope) / energy
        strength = np.vdot(amplitudes, amplitudes).real
        information = np.vdot(slope, slope).real * strength
        if not information > 0:
            return None
        step, most = slope.conj() @ misfit @ amplitudes.conj() / information, abs(pole.real) + line
        pole += step * min(1, most / 2 / max(abs(step), 1e-300))
        if abs(pole - start) > reach / 2:
            return None
        if abs(step) < 1e-4 * most:
            break
    left = np.vdot(misfit, misfit).real + 1e-12 * energy * strength
    # The sensors share whatever shakes the specimen, so their misfits do not average out.
    variance = left / (len(lines) - len(terms) - 2)
    error, explained = math.sqrt(variance / information / 2), energy * strength
    share = explained / (explained + left)
    return _Ring(complex(pole), error, amplitudes, explained / variance, share, samples)


def _peak(
    spectra: Sequence[tuple[Complex, int]], pole: complex, others: Sequence[complex]
) -> _Peak | None:
    """Fit a peak in every tap. It must be clear in a third of them: a blow on a node misses it."""
    fits = (_fit(spectrum, samples, pole, others) for spectrum, samples in spectra)
    rings = [ring for ring in fits if ring and ring.clarity > _CLEAR]
    return _Peak(rings) if 3 * len(rings) >= len(spectra) else None


def _distinct(peaks: Sequence[_Peak | None], line: float) -> list[_Peak]:
    """Return the clearest of the fits that ended on the same pole."""
    kept: list[_Peak] = []
    for peak in sorted(filter(None, peaks), key=lambda peak: -peak.clarity):
        apart = max(abs(peak.pole.real) * 0.7, line / 2)
        if all(abs(peak.pole - other.pole) > apart for other in kept):
            kept.append(peak)
    return kept


def _peaks(
    spectra: Sequence[tuple[Complex, int]],
    guesses: Sequence[complex],
    mains: Sequence[complex],
    line: float,
) -> list[_Peak]:
    """Fit each guess alone, and then again and again beside the peaks that were found."""
    peaks = _distinct([_peak(spectra, guess, ()) for guess in guesses], line)
    for turn in range(_TURNS):
        known = [peak.pole if peak.fades else complex(0, peak.pole.imag) for peak in peaks]
        if turn < 2:
            # A strong neighbour draws a lone fit to itself, and a mode and a tone can be one peak.
            tones = [s for s in known if not s.real]
            hidden = [g for g in guesses if all(abs(g - s) > line - s.real for s in known)]
            beside = [*known, *hidden]
            hidden += [hum for hum in mains if all(abs(hum - tone) > line for tone in tones)]
            hidden += [tone - _USUAL_DAMPING * tone.imag for tone in tones]
            found = [
                _peak(
                    spectra, guess, [s for s in beside if s in known or abs(s - guess) > 2 * line]
                )
                for guess in hidden
            ]
            known = [peak.pole for peak in _distinct([*peaks, *found], line)]
        fits = []
        for place, pole in enumerate(known):
            fits.append(fit := _peak(spectra, pole, known[:place] + known[place + 1 :]))
            known[place] = fit.pole if fit else pole
        peaks = _distinct(fits, line)
    return peaks


def _follows_the_blow(signals: Signals, taps: Sequence[Tap], peak: _Peak) -> bool:
    """Whether the peak's frequency is far stronger just after the blows than at quiet times."""
    omega, starts = peak.pole.imag, [tap.start for tap in taps]

    def powers(starts: Sequence[int], length: int) -> list[float]:
        probe = np.hanning(length) * np.exp(-1j * omega * np.arange(length))
        return [np.sum(np.abs(signals.values[:, n : n + length] @ probe) ** 2) for n in starts]

    shortest = _FEWEST_CYCLES * 2 * math.pi / omega
    longest = min(tap.stop - tap.start for tap in taps) / 3
    length = int(min(max(2 / -peak.pole.real, shortest), longest))
    anywhere = np.linspace(0, len(signals.time) - length, 60).astype(int).tolist()
    quiet = np.quantile(powers(anywhere, length), 0.25)
    if np.mean(powers(starts, length)) > _ABOVE_BACKGROUND * quiet:
        return True
    # A long ring leaves no quiet time, except before the first blow.
    length = min(length, int(0.9 * starts[0]))
    if length < shortest / 2:
        return False
    before = np.mean(powers(range(0, int(0.9 * starts[0]) - length + 1, length)[-20:], length))
    return bool(np.mean(powers(starts, length)) > _ABOVE_BACKGROUND * before)


def _shape(peak: _Peak) -> tuple[float, ...]:
    """Return the pattern that the taps have in common, with +1 at the sensor that moves most."""
    pattern = np.linalg.svd([ring.amplitudes for ring in peak.rings], full_matrices=False)[2][0]
    return tuple((pattern / pattern[np.argmax(np.abs(pattern))]).real.tolist())


def _is_one_ring(peak: _Peak, height: float) -> bool:
    """Whether one ring explains the peak. A clap has such peaks by chance: low, and once."""
    explained = np.median([ring.explained for ring in peak.rings])
    is_sure = len(peak.rings) > 2 or height > _BEYOND_CHANCE or explained > _ALL_EXPLAINED
    return bool(is_sure and explained > _WELL_EXPLAINED)


def _mode(peak: _Peak, signals: Signals, power: Array, floor: Array) -> Mode:
    pole, poles = peak.pole, np.array([ring.pole for ring in peak.rings])
    at = round(pole.imag / math.pi * (len(power) - 1))
    name, natural = N_("noise and scatter of the taps"), abs(pole)
    scatter = Contribution(name, peak.half_width(np.abs(poles)) / natural)
    frequency = positive_estimate(natural * signals.rate / (2 * math.pi), (scatter, _CLOCK))
    damping = positive_estimate(
        -pole.real / natural, [Contribution(name, peak.half_width(poles.real) / -pole.real)]
    )
    height = float(power[at - 1 : at + 2].max())
    is_single = _is_one_ring(peak, height / floor[at])
    reliable = is_single and frequency.relative < _WIDEST_RELIABLE and not signals.clipped.any()
    shape = _shape(peak) if len(signals.names) > 1 else ()
    return Mode(frequency, damping, shape, height, len(peak.rings), bool(reliable))


def find_modes(signals: Signals, taps: Sequence[Tap]) -> Spectrum:
    """Return the spectrum of the taps, with its modes in rising order."""
    parts = [signals.values[:, tap.samples] for tap in taps]
    parts = [part - part.mean(axis=1, keepdims=True) for part in parts]
    samples = int(np.median([part.shape[1] for part in parts]))
    line, per_hertz = 2 * math.pi / samples, 2 * math.pi / signals.rate
    lowest = max(_FEWEST_CYCLES * line, _LOWEST_SOUND * per_hertz * (signals.role is Role.SOUND))
    spectra = [(np.fft.rfft(part).T, part.shape[1]) for part in parts]
    mains = [complex(0, hertz * per_hertz) for hertz in _MAINS if hertz < _HIGHEST * signals.rate]
    peaks = _peaks(spectra, _guesses(parts, samples, lowest), mains, line)
    tones = [peak.pole.imag for peak in peaks if not peak.fades]
    frequencies = np.linspace(0, signals.rate / 2, samples + 1)
    power = _power(parts, 2 * samples, 0.0)
    floor = _floor(power)
    modes = [
        _mode(peak, signals, power, floor)
        for peak in peaks
        if peak.fades and lowest < peak.pole.imag > -peak.pole.real / _HEAVIEST_DAMPING
        if peak.clarity > _UNMISTAKABLE or _follows_the_blow(signals, taps, peak)
    ]
    modes = sorted(modes, key=lambda mode: -mode.power)[:_MOST_MODES]
    rising = sorted(modes, key=lambda mode: mode.frequency.value)
    return Spectrum(frequencies, power, tuple(rising), tuple(sorted(t / per_hertz for t in tones)))
