"""Measurements and a specimen to the result of its companion test."""

from dataclasses import replace

from labtool.errors import LabtoolError
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.companion.bending import bending_test
from labtool.evaluation.companion.budget import WIDEST_RELIABLE
from labtool.evaluation.companion.compression import compression_test
from labtool.evaluation.companion.readings import read_loading
from labtool.evaluation.companion.results import CompanionResult, Finding, Property
from labtool.measurements import Measurements
from labtool.notices import Journal
from labtool.specimen.model import Specimen

_TESTS = {"compression": compression_test, "bending": bending_test}
_STIFFNESSES = (Property.E, Property.EI)
_PLAUSIBLE = 3  # times the specimen file's value, up or down
_ANY_MODULUS = (50, 5e5)  # MPa, from soft fibreboard to beyond steel


def _is_implausible(finding: Finding) -> bool:
    value, expected = finding.estimate.value, finding.theory
    if expected and finding.what in _STIFFNESSES:
        return not expected / _PLAUSIBLE < value < expected * _PLAUSIBLE
    return finding.what is Property.E and not _ANY_MODULUS[0] < value < _ANY_MODULUS[1]


def _evaluate(measurements: Measurements, specimen: Specimen, choices: Choices) -> CompanionResult:
    journal = Journal(warnings=list(measurements.notices))
    readings = read_loading(measurements, choices, journal)
    if readings is None:
        return CompanionResult(specimen.test, None, warnings=tuple(journal.warnings))
    findings, traces = _TESTS[specimen.test](readings, specimen, choices.window)
    if vague := [f.what.label for f in findings if f.estimate.relative >= WIDEST_RELIABLE]:
        journal.warn(
            "imprecise", f"The readings are too few or too coarse for: {', '.join(vague)}."
        )
    if any(finding.reliable and _is_implausible(finding) for finding in findings):
        journal.warn(
            "implausible",
            "The stiffness is far from what this material can have. Check the columns' units, "
            "the sensors' calibration and the sizes in the specimen file.",
        )
        findings = [replace(finding, reliable=False) for finding in findings]
    return CompanionResult(
        specimen.test,
        readings.prepared.peak_load,
        {finding.what: finding for finding in findings},
        tuple(traces),
        tuple(journal.warnings),
        tuple(journal.steps),
        two_materials=specimen.web_material is not None,
    )


def evaluate_test(
    measurements: Measurements, specimen: Specimen, choices: Choices = AUTOMATIC
) -> CompanionResult:
    """Evaluate the compression or bending test that the specimen's `test` names."""
    if specimen.test not in _TESTS:
        raise LabtoolError(
            f'specimen {specimen.id} is for a buckling test; give it test = "compression" or '
            'test = "bending"'
        )
    if specimen.segments:
        raise LabtoolError(f"specimen {specimen.id}: a {specimen.test} test needs one section")
    try:
        return _evaluate(measurements, specimen, choices)
    except LabtoolError as error:
        raise LabtoolError(f"{measurements.source}: {error}") from None
