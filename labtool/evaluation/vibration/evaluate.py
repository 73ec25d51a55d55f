"""A vibration test from its readings to its result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.companion.results import WIDEST_RELIABLE, MeasuredProperty, Property
from labtool.evaluation.vibration.modes import MOST_TAPS, Spectrum, find_modes
from labtool.evaluation.vibration.results import LoadedFrequency, Mode, VibrationResult
from labtool.evaluation.vibration.signals import Signals, read_signals
from labtool.evaluation.vibration.stiffness import dynamic_stiffness
from labtool.evaluation.vibration.taps import Tap, find_taps
from labtool.evaluation.vibration.under_load import TapsAtLoad, critical_load, load_levels
from labtool.measurements import Array, Measurements, Role
from labtool.notices import Journal
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import VibrationSetup
from labtool.specimen.vibrating import stated_beam
from labtool.theory.ends import Supports

_PLOTTED = 1500  # stretches of a trace, each kept by its lowest and highest point
_LEAST_LOAD_STEP = 0.005  # of the critical load; less is the load cell's drift
_MOST_LEVELS = 40
_BESIDE = (Role.TIME, Role.LOAD)


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    size = len(x) // _PLOTTED
    if size < 3:
        return x, y
    blocks = y[: len(y) // size * size].reshape(-1, size)
    ends = np.sort([blocks.argmin(axis=1), blocks.argmax(axis=1)], axis=0)
    kept = (ends + size * np.arange(len(blocks))).T.ravel()
    return x[kept], y[kept]


def _spread(count: int, most: int) -> list[int]:
    """Return up to `most` indices, evenly over `count`."""
    return [round(index) for index in np.linspace(0, count - 1, min(count, most))]


def _spectrum(signals: Signals, level: TapsAtLoad) -> Spectrum:
    return find_modes(signals, [level.taps[n] for n in _spread(len(level.taps), MOST_TAPS)])


def _levels(
    signals: Signals, taps: Sequence[Tap], specimen: Specimen | None, choices: Choices
) -> list[TapsAtLoad]:
    """Return the taps by their axial load, with compression positive whatever the cell's sign."""
    load, stated = signals.load, stated_beam(specimen) if specimen else None
    if load is None or (specimen and specimen.setup(VibrationSetup).supports is Supports.FREE):
        return load_levels(taps, None, 0.0)
    load = load - (choices.load_zero or 0.0)
    load = load * np.sign(max((load[tap.samples].mean() for tap in taps), key=abs))
    levels = load_levels(taps, load, _LEAST_LOAD_STEP * stated.beam.P_e_G if stated else 0.0)
    return [levels[n] for n in _spread(len(levels), _MOST_LEVELS)]


def _leading(modes: Sequence[Mode]) -> Mode:
    """Return the first bending mode, or where the modes have no numbers the strongest."""
    numbered = (mode for mode in modes if mode.number == 1)
    return next(numbered, max(modes, key=lambda mode: mode.power))


def _first_frequencies(
    levels: Sequence[TapsAtLoad], spectra: Sequence[Spectrum], modes: Sequence[Mode]
) -> list[LoadedFrequency]:
    """Follow the first mode from load to load. It only falls, and the others stay far above."""
    numbered = (mode for mode in modes if mode.number == 1)
    ceiling, found = 1.1 * next(numbered, modes[0]).frequency.value, []
    for level, spectrum in zip(levels, spectra, strict=True):
        below = [m for m in spectrum.modes if m.frequency.value < ceiling]
        if below := [mode for mode in below if mode.reliable] or below:
            mode = max(below, key=lambda mode: mode.power)
            found.append(LoadedFrequency(level.load, mode.frequency, mode.taps))
    return found


def _with_stiffness(
    result: VibrationResult, specimen: Specimen | None, load: float, journal: Journal
) -> VibrationResult:
    """Add what the modes say of the specimen."""
    modes, stiffness, positions = result.modes, dict[Property, MeasuredProperty](), result.positions
    if specimen is None:
        journal.note("no-specimen/vibration", Remedy("name-specimen"))
    elif specimen.segments:
        journal.check("varying-section")
    else:
        setup = specimen.setup(VibrationSetup)
        if setup.supports is None:
            journal.check("assumed-supports", Remedy("give-supports"))
        if len(setup.sensors_at) == len(result.sensors):
            positions = setup.sensors_at
        elif setup.sensors_at:
            journal.check("sensor-positions", given=len(setup.sensors_at), used=len(result.sensors))
        modes, stiffness = dynamic_stiffness(modes, specimen, load, journal)
    lead = _leading(modes)
    what = Property.FIRST_FREQUENCY if lead.number == 1 else Property.DOMINANT_FREQUENCY
    damped = lead.reliable and lead.damping.relative < WIDEST_RELIABLE
    own = (
        MeasuredProperty(what, lead.frequency, lead.theory, lead.reliable),
        MeasuredProperty(Property.DAMPING, lead.damping, None, damped),
    )
    findings = {found.what: found for found in own} | stiffness
    return replace(result, modes=modes, findings=findings, positions=positions)


def _evaluate(
    result: VibrationResult,
    measurements: Measurements,
    specimen: Specimen | None,
    choices: Choices,
    journal: Journal,
) -> VibrationResult:
    """Add to `result` as much as the readings give."""
    if (signals := read_signals(measurements, journal)) is None:
        return result
    taps = find_taps(signals)
    result = replace(
        result,
        sensors=signals.names,
        channels=(*signals.names, *(c.name for c in measurements.channels if c.role in _BESIDE)),
        role=signals.role,
        rate=signals.rate,
        tap_times=tuple(float(signals.time[tap.start]) for tap in taps),
        signal=_thinned(signals.time, signals.values[0]),
    )
    if signals.clipped.any():
        journal.stop("clipped", samples=int(signals.clipped.sum()))
    if not taps:
        journal.stop("no-tap")
        return result
    levels = _levels(signals, taps, specimen, choices)
    spectra = [_spectrum(signals, level) for level in levels]
    lowest = next((n for n, spectrum in enumerate(spectra) if spectrum.modes), 0)
    spectrum, load = spectra[lowest], levels[lowest].load
    top = 1.5 * max((mode.frequency.value for mode in spectrum.modes), default=signals.rate)
    shown = (spectrum.frequencies <= top) & (spectrum.frequencies > spectrum.frequencies[2])
    result = replace(
        result,
        modes=spectrum.modes,
        tones=spectrum.tones,
        spectrum=_thinned(spectrum.frequencies[shown], spectrum.power[shown]),
        peak_load=levels[-1].load or None,
    )
    if spectrum.tones:
        journal.step("steady-tones", tones=[f"{tone:.0f}" for tone in spectrum.tones[:8]])
    if not spectrum.modes:
        journal.stop("no-mode")
        return result
    if not (signals.clipped.any() or _leading(spectrum.modes).reliable):
        journal.check("blurred-peak", frequency=_leading(spectrum.modes).frequency.value)
    if load:
        journal.step("tapped-under-load", load=load)
    result = _with_stiffness(result, specimen, load, journal)
    if len(levels) == 1:
        return result
    low, high = choices.window or (-np.inf, np.inf)
    firsts = [f for f in _first_frequencies(levels, spectra, result.modes) if low <= f.load <= high]
    scale = measurements.with_role(Role.LOAD)[0].scale_uncertainty
    if not (found := critical_load(firsts, specimen, scale, journal)):
        return result
    line, critical = found
    critical = replace(critical, reliable=critical.reliable and not signals.clipped.any())
    findings = {critical.what: critical, **result.findings}
    # Pins that stick raise every frequency, and with them the dynamic stiffness.
    if any(notice.code in ("pins-stick", "frequency-slope") for notice in journal.warnings):
        of_modes = (Property.FIRST_FREQUENCY, Property.DOMINANT_FREQUENCY, Property.DAMPING)
        findings = {
            w: f if w in of_modes else replace(f, reliable=False) for w, f in findings.items()
        }
    return replace(result, line=line, findings=findings, window=(firsts[0].load, firsts[-1].load))


def evaluate(
    measurements: Measurements, specimen: Specimen | None, choices: Choices = AUTOMATIC
) -> VibrationResult:
    """Find the taps and their modes, and with a specimen its dynamic stiffness."""
    journal = Journal(warnings=list(measurements.notices))
    empty = VibrationResult(test="vibration", sought=())
    result = _evaluate(empty, measurements, specimen, choices, journal)
    return replace(result, warnings=tuple(journal.warnings), preparation=tuple(journal.steps))
