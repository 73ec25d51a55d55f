"""What the tests of properties share: their course, and the intervals of their results."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from labtool.errors import LabtoolError
from labtool.estimate import Contribution, Estimate
from labtool.evaluation.buckling.fitting.trust import load_contributions
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.companion.failure import peak_is_sound
from labtool.evaluation.companion.line import Line
from labtool.evaluation.companion.readings import Loading, read_loading
from labtool.evaluation.companion.results import (
    WIDEST_RELIABLE,
    CompanionResult,
    FittedResponse,
    MeasuredProperty,
    Property,
)
from labtool.evaluation.propagation import positive_estimate
from labtool.evaluation.robust import NORMAL_95, noise
from labtool.frozen import frozen
from labtool.measurements import Measurements
from labtool.notices import Journal
from labtool.phrases import N_, phrase
from labtool.specimen.model import Specimen


class Outcome(NamedTuple):
    """What a method finds."""

    findings: list[MeasuredProperty]
    traces: list[FittedResponse]
    details: object = None
    channels: tuple[str, ...] = ()  # those used, beside the ones of the traces


_PEAK_READING = 0.002  # the true peak falls between two readings
_NUDGE = 1e-5
Method = Callable[[Loading, Specimen, tuple[float, float] | None], Outcome]
_STIFFNESSES = (Property.E, Property.EI)
_PLAUSIBLE = 3  # times the specimen file's value, up or down
_ANY_MODULUS = (50, 5e5)  # MPa, from soft fibreboard to beyond steel


@frozen
class Inputs:
    """The measured values that a test's formulas are applied to."""

    specimen: Specimen
    slopes: Mapping[str, float]  # of each response, per N
    peak_load: float


Formulas = Callable[[Inputs], Mapping[Property, float]]


def _changes(
    inputs: Inputs, lines: Mapping[str, Line], readings: Loading
) -> Iterator[tuple[Inputs, Contribution]]:
    """Yield the inputs as each source of error moves them, and its half-width over that move."""
    for key, line in lines.items():
        moved = replace(inputs, slopes={**inputs.slopes, key: line.slope * (1 + _NUDGE)})
        yield from ((moved, error.times(1 / _NUDGE)) for error in line.errors())
    slopes = {key: slope / (1 + _NUDGE) for key, slope in inputs.slopes.items()}
    moved = Inputs(inputs.specimen, slopes, inputs.peak_load * (1 + _NUDGE))
    for source in load_contributions(readings.prepared, inputs.peak_load):
        yield moved, source.times(1 / _NUDGE)
    load = readings.prepared.load
    scatter = 0.0 if readings.is_table else NORMAL_95 * noise(load.values[load.sound])
    doubt = max(scatter / inputs.peak_load, _PEAK_READING) / _NUDGE
    yield replace(inputs, peak_load=moved.peak_load), Contribution(N_("reading of the peak"), doubt)
    for key, specimen in inputs.specimen.varied().items():
        yield (
            replace(inputs, specimen=specimen),
            Contribution(N_("specimen's {of}"), NORMAL_95, key),
        )


def estimates(
    formulas: Formulas, specimen: Specimen, lines: Mapping[str, Line], readings: Loading
) -> dict[Property, Estimate]:
    """Return each value of `formulas` with its interval, found by moving one input at a time."""
    slopes = {key: line.slope for key, line in lines.items()}
    inputs = Inputs(specimen, slopes, readings.prepared.top_load)
    values = formulas(inputs)
    budgets: dict[Property, list[Contribution]] = {what: [] for what in values}
    for moved, source in _changes(inputs, lines, readings):
        others = formulas(moved) if source.relative else values
        for what, value in values.items():
            # A value that the change does away with is wholly in doubt.
            if what in others:
                budgets[what].append(source.times(abs(others[what] / value - 1)))
            else:
                budgets[what].append(replace(source, relative=1.0))
    return {what: positive_estimate(value, budgets[what]) for what, value in values.items()}


def _is_implausible(finding: MeasuredProperty) -> bool:
    value, expected = finding.estimate.value, finding.theory
    if expected and finding.what in _STIFFNESSES:
        return not expected / _PLAUSIBLE < value < expected * _PLAUSIBLE
    return finding.what is Property.E and not _ANY_MODULUS[0] < value < _ANY_MODULUS[1]


def evaluate_properties(
    method: Method,
    sought: tuple[Property, ...],
    measurements: Measurements,
    specimen: Specimen,
    choices: Choices = AUTOMATIC,
) -> CompanionResult:
    """Prepare the readings, find the `sought` properties by `method`, and check them."""
    if specimen.segments:
        raise LabtoolError(
            phrase(
                "specimen {id}: a {test} test needs one section", id=specimen.id, test=specimen.test
            )
        )
    journal = Journal(warnings=list(measurements.notices))
    readings = read_loading(measurements, choices, journal)
    if readings is None:
        return CompanionResult(test=specimen.test, sought=sought, warnings=tuple(journal.warnings))
    findings, traces, details, others = method(readings, specimen, choices.window)
    if any(f.reliable and f.what.is_strength for f in findings) and not peak_is_sound(readings):
        findings = [replace(f, reliable=False) if f.what.is_strength else f for f in findings]
    if vague := [f.what.label for f in findings if f.estimate.relative >= WIDEST_RELIABLE]:
        journal.check("imprecise", labels=vague)
    if any(finding.reliable and _is_implausible(finding) for finding in findings):
        journal.stop("implausible")
        findings = [replace(finding, reliable=False) for finding in findings]
    fitted = traces[0].load[traces[0].fitted] if traces else None
    traced = (name for trace in traces for name in trace.channels)
    return CompanionResult(
        test=specimen.test,
        sought=sought,
        peak_load=readings.prepared.peak_load,
        findings={finding.what: finding for finding in findings},
        traces=tuple(traces),
        warnings=tuple(journal.warnings),
        preparation=tuple(journal.steps),
        window=None if fitted is None else (float(fitted.min()), float(fitted.max())),
        channels=tuple(dict.fromkeys((readings.prepared.load.name, *traced, *others))),
        details=details,
        two_materials=specimen.web_material is not None,
    )
