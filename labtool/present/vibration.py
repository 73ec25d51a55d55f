"""A vibration test as blocks, plots and JSON."""

from dataclasses import replace
from typing import Any

import numpy as np

from labtool.evaluation.companion.results import Property
from labtool.evaluation.vibration.results import FrequencyLine, Mode, VibrationResult
from labtool.present import companion
from labtool.present.blocks import Block, Paragraph, Section, Table, Text, clipped
from labtool.present.language import NO_UNIT, Unit
from labtool.present.numbers import MISSING, amount, fixed, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.report import Presentation, budget_table, key_figure
from labtool.present.words import Words, label, tr, tr_n
from labtool.specimen.model import Specimen
from labtool.units import Kind

_KEY_FIGURES = 4
_MAIN = (
    Property.VIBRATION_P_E_G,
    Property.FIRST_FREQUENCY,
    Property.DOMINANT_FREQUENCY,
    Property.DYNAMIC_E,
    Property.DYNAMIC_G,
    Property.DAMPING,
)
_JSON_KEYS = {
    "E": Property.DYNAMIC_E,
    "G": Property.DYNAMIC_G,
    "EI": Property.DYNAMIC_EI,
    "alpha": Property.DYNAMIC_ALPHA,
    "predicted_P_e_G": Property.PREDICTED_P_E_G,
    "P_e_G": Property.VIBRATION_P_E_G,
}
_PER_CENT, _DECIBEL, _SQUARE_HERTZ = Unit("%", 0.01), Unit("dB"), Unit("Hz²")
_DEPTH_OF_SPECTRUM = 70  # dB
_MOST_SHAPES = 4


def _decibels(power: Any, result: VibrationResult) -> Any:
    """Return a power's level beside the dominant mode's."""
    assert result.spectrum
    top = result.dominant.power if result.dominant else result.spectrum[1].max()
    return 10 * np.log10(power / top)


def _mode_row(mode: Mode, result: VibrationResult) -> list[Text]:
    row: list[Text] = [str(mode.number or MISSING), amount(mode.frequency.value, Kind.FREQUENCY, 5)]
    # Four digits would hide an interval as narrow as a frequency's.
    span = Words(f"±{amount(mode.frequency.half_width, Kind.FREQUENCY, 2)}")
    row += [span if mode.reliable else tr("NOT RELIABLE"), amount(mode.damping.value, _PER_CENT, 2)]
    row += [fixed(_decibels(mode.power, result), 0, _DECIBEL.name)]
    if any(each.number for each in result.modes):
        row += [amount(mode.fitted, Kind.FREQUENCY, 4), amount(mode.theory, Kind.FREQUENCY, 4)]
    return row


def _modes_table(result: VibrationResult) -> list[Block]:
    header = [tr("Mode"), tr("Frequency"), tr("95 % interval"), tr("Damping"), tr("Level")]
    count = len(result.tap_times)
    notes = [tr_n("1 tap was found.", "{count} taps were found.", count=count)]
    if numbers := [mode.number for mode in result.modes if mode.number]:
        header += [tr("Fitted"), tr("Theory")]
        if len(numbers) < len(result.modes):
            notes.append(tr("A mode with no number is not one of bending along the depth."))
    rows = [_mode_row(mode, result) for mode in result.modes]
    table = Table(header, rows, "l" + "R" * (len(header) - 1))
    return [table, Paragraph(Words(" ".join(notes)), small=True)]


def _spectrum_plot(result: VibrationResult) -> list[Plot]:
    if result.spectrum is None:
        return []
    frequencies, power = result.spectrum
    levels = _decibels(power, result)
    curves = [Curve("", frequencies, levels, Look.LINE)]
    if result.modes:
        peaks = _decibels(np.array([mode.power for mode in result.modes]), result)
        found = [mode.frequency.value for mode in result.modes]
        curves.append(Curve(tr("modes"), found, peaks, Look.POINTS, index=1))
    if tones := [tone for tone in result.tones if tone < frequencies[-1]]:
        heights = np.interp(tones, frequencies, levels)
        curves.append(Curve(tr("steady tones"), tones, heights, Look.LEFT_OUT))
    up = Axis(tr("Level"), _DECIBEL, (max(levels.min(), -_DEPTH_OF_SPECTRUM), levels.max() + 5))
    across = Axis(tr("Frequency"), unit_for(Kind.FREQUENCY), (0, None))
    return [Plot("spectrum", across, up, curves, path=(frequencies, levels))]


def _signal_plot(result: VibrationResult) -> list[Plot]:
    if result.signal is None:
        return []
    time, values = result.signal
    curves = [Curve("", time, values, Look.LINE)]
    if taps := result.tap_times:
        curves.append(Curve(tr("taps"), taps, [1.1 * values.max()] * len(taps), Look.POINTS, 1))
    unit = unit_for(result.role.kind) if result.role else NO_UNIT
    up = Axis(clipped(result.sensors[0].partition(" [")[0], 30), unit)
    return [Plot("taps", Axis(tr("Time"), unit_for(Kind.TIME)), up, curves)]


def _line_plot(line: FrequencyLine, critical: float) -> Plot:
    loads = [level.load for level in line.levels]
    squares = [level.frequency.value**2 for level in line.levels]
    curves = [
        Curve(tr("taps"), loads, squares, Look.MEASURED),
        Curve(tr("fitted line"), [0, critical], [line.unloaded**2, 0], Look.FITTED),
    ]
    across = Axis(tr("Load P"), unit_for(Kind.FORCE, critical))
    return Plot("frequency-load", across, Axis("f²", _SQUARE_HERTZ, (0, None)), curves)


def _levels_table(line: FrequencyLine) -> list[Block]:
    rows = [
        [amount(x.load, Kind.FORCE, 4), amount(x.frequency.value, Kind.FREQUENCY, 4), str(x.taps)]
        for x in line.levels
    ]
    unloaded = tr(
        "The line starts from {measured} under no load. Theory gives {theory}.",
        measured=amount(line.unloaded, Kind.FREQUENCY, 4),
        theory=amount(line.theory, Kind.FREQUENCY, 4),
    )
    return [
        Table((tr("Load"), tr("First frequency"), tr("Taps")), rows, "RRR"),
        Paragraph(unloaded),
    ]


def _shapes(result: VibrationResult, specimen: Specimen | None) -> list[Block]:
    modes = ([mode for mode in result.modes if mode.number] or result.modes)[:_MOST_SHAPES]
    if not (modes and modes[0].shape):
        return []
    across = Axis(tr("Sensor"))
    places = np.array(result.positions or range(1, len(result.sensors) + 1))
    if result.positions and specimen:
        across = Axis(tr("Position"), unit_for(Kind.LENGTH), (0, specimen.length))
    names, order = [amount(m.frequency.value, Kind.FREQUENCY, 4) for m in modes], places.argsort()
    curves = [
        Curve(name if look is Look.LINE else "", places[order], np.take(mode.shape, order), look, n)
        for n, (name, mode) in enumerate(zip(names, modes, strict=True))
        for look in (Look.LINE, Look.POINTS)
    ]
    rows = [
        [clipped(sensor, 40), *(fixed(mode.shape[n], 2) for mode in modes)]
        for n, sensor in enumerate(result.sensors)
    ]
    up = Axis(tr("Amplitude"), NO_UNIT, (-1.1, 1.1))
    return [
        Plot("mode-shapes", across, up, curves, size=PlotSize.STRIP),
        Table((tr("Sensor"), *names), rows, "L" + "r" * len(modes)),
    ]


def present(result: VibrationResult, specimen: Specimen | None) -> Presentation:
    """Word the modes, the dynamic stiffness and the critical load."""
    main = [result.findings[what] for what in _MAIN if what in result.findings][:_KEY_FIGURES]
    figures = [key_figure(label(f.what.label), f.estimate, f.what.kind, f.reliable) for f in main]
    plots, signal = _spectrum_plot(result), _signal_plot(result)
    under_load: list[Block] = []
    if result.line:
        critical = result.findings[Property.VIBRATION_P_E_G].estimate.value
        plots.insert(0, _line_plot(result.line, critical))
        strips = [replace(plot, size=PlotSize.STRIP) for plot in signal]
        under_load, signal = [*strips, *_levels_table(result.line)], []
    budgets = budget_table({label(found.what.label): found.estimate for found in main})
    shown = companion.present_findings(result)
    beside_theory = shown.comparison[:1] if specimen else []
    return replace(
        shown,
        figures=figures
        or [key_figure(label(Property.DOMINANT_FREQUENCY.label), None, None, False)],
        comparison=[*beside_theory, *_modes_table(result)] if result.modes else [],
        plots=[*plots, *signal],
        details=[
            Section("shapes", tr("Mode shapes"), _shapes(result, specimen)),
            Section("under-load", tr("Taps under load"), under_load),
            Section("uncertainty", tr("Uncertainty"), budgets),
        ],
    )


def _mode_json(mode: Mode) -> dict[str, Any]:
    return {
        "frequency_Hz": mode.frequency.value,
        "interval_Hz": mode.frequency.interval,
        "damping_ratio": mode.damping.value,
        "damping_interval": mode.damping.interval,
        "reliable": mode.reliable,
        "number": mode.number,
        "fitted_Hz": mode.fitted,
        "theory_Hz": mode.theory,
        "shape": list(mode.shape) or None,
        "taps": mode.taps,
    }


def _line_json(line: FrequencyLine) -> dict[str, Any]:
    levels = [
        {"load_N": x.load, "frequency_Hz": x.frequency.value, "interval_Hz": x.frequency.interval}
        for x in line.levels
    ]
    return {"unloaded_frequency_Hz": line.unloaded, "theory_Hz": line.theory, "levels": levels}


def document(result: VibrationResult) -> dict[str, Any]:
    """Return the test's part of its JSON. A specimen may take over the values of "material"."""
    found = {key: result.findings.get(what) for key, what in _JSON_KEYS.items()}
    reliable = {key: f.estimate.value for key, f in found.items() if f and f.reliable}
    dominant = result.dominant
    return {
        "test": result.test,
        "dynamic": True,
        "sample_rate_Hz": result.rate,
        "sensors": list(result.sensors),
        "taps_s": list(result.tap_times),
        "modes": [_mode_json(mode) for mode in result.modes],
        "dominant_frequency_Hz": dominant and dominant.frequency.value,
        "reliable": bool(dominant and dominant.reliable),
        "steady_tones_Hz": list(result.tones),
        **{key: finding and companion.property_json(finding) for key, finding in found.items()},
        "under_load": result.line and _line_json(result.line),
        "material": {f"{key}_MPa": reliable.get(key) for key in ("E", "G")},
    }
