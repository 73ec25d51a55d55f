"""Measurements and a specimen to the result of its companion test."""

from collections.abc import Callable
from dataclasses import replace

from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.companion.budget import WIDEST_RELIABLE
from labtool.evaluation.companion.readings import Loading, read_loading
from labtool.evaluation.companion.results import (
    CompanionResult,
    FittedResponse,
    MeasuredProperty,
    Property,
)
from labtool.measurements import Measurements
from labtool.notices import Journal
from labtool.specimen.model import Specimen

Method = Callable[
    [Loading, Specimen, tuple[float, float] | None],
    tuple[list[MeasuredProperty], list[FittedResponse]],
]

_STIFFNESSES = (Property.E, Property.EI)
_PLAUSIBLE = 3  # times the specimen file's value, up or down
_ANY_MODULUS = (50, 5e5)  # MPa, from soft fibreboard to beyond steel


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
        raise LabtoolError(f"specimen {specimen.id}: a {specimen.test} test needs one section")
    journal = Journal(warnings=list(measurements.notices))
    readings = read_loading(measurements, choices, journal)
    if readings is None:
        return CompanionResult(test=specimen.test, sought=sought, warnings=tuple(journal.warnings))
    findings, traces = method(readings, specimen, choices.window)
    if vague := [f.what.label for f in findings if f.estimate.relative >= WIDEST_RELIABLE]:
        journal.check("imprecise", labels=vague)
    if any(finding.reliable and _is_implausible(finding) for finding in findings):
        journal.stop("implausible")
        findings = [replace(finding, reliable=False) for finding in findings]
    fitted = traces[0].load[traces[0].fitted] if traces else None
    return CompanionResult(
        test=specimen.test,
        sought=sought,
        peak_load=readings.prepared.peak_load,
        findings={finding.what: finding for finding in findings},
        traces=tuple(traces),
        warnings=tuple(journal.warnings),
        preparation=tuple(journal.steps),
        window=None if fitted is None else (float(fitted.min()), float(fitted.max())),
        two_materials=specimen.web_material is not None,
    )
