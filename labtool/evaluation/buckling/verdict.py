"""The result in plain words, and what to do if it cannot be trusted."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.buckling.comparison import (
    agreement,
    end_constant,
    is_another_column,
    rival_load,
    tested_column,
)
from labtool.evaluation.buckling.fitting.trust import Cause
from labtool.evaluation.buckling.results import Agreement, Deformation, Southwell, Verdict
from labtool.evaluation.buckling.southwell import Finding
from labtool.evaluation.curves import Use
from labtool.evaluation.propagation import Described
from labtool.evaluation.wording import force, with_interval
from labtool.theory.column import Column

if TYPE_CHECKING:
    from labtool.specimen.prediction import Prediction

_GOOD_REACH = 0.75  # of P_e^G: enough for a narrow interval with ordinary sensors
_USABLE_INTERVAL = 0.25
_REMEDIES = {
    Cause.FEW_READINGS: "Take at least eight readings, most of them at the higher loads.",
    Cause.NO_CURVE: "Check the columns that were used, and that the sensors move freely.",
    Cause.SENSORS: "Check the sensors, and that the ends turn freely.",
    Cause.NO_SENSOR: "If the file has them, name the columns with --deflection or --strain.",
    Cause.LOAD_CELL: "Calibrate the load cell, or use a better one.",
    Cause.ZERO: "Start recording before any load is on, or give the zero with --load-zero.",
    Cause.INELASTIC: "Test a more slender column, which stays elastic for longer.",
}


def _beside(test: float, theory: float) -> str:
    deviation = 100 * (test / theory - 1)
    if deviation > 100:
        return f"{test / theory:.3g} times"
    return f"{abs(deviation):.1f} % {'above' if deviation > 0 else 'below'}"


def _exact_inputs(described: Described) -> str | None:
    """A caveat, unless the specimen file states the uncertainties that move P_e most."""
    area = described.column.section.area
    stated = {
        "E": "E" in described.varied,
        "the section's sizes": any(c.section.area != area for c in described.varied.values()),
    }
    exact = " and ".join(name for name, known in stated.items() if not known)
    if not exact:
        return None
    return (
        f"Theory took {exact} as exact, so the gap may come from there: to judge it, add "
        f"{exact} to [uncertainty] in the specimen file."
    )


def _agreement_text(agrees: Agreement, P_e_G: Estimate, described: Described) -> str:
    column = described.column
    with_shear, without = f"P_e^G = {force(column.P_e_G)}", f"P_e = {force(column.P_e)}"
    if agrees is Agreement.WITH_SHEAR:
        return (
            f"It agrees with the theory with shear, {with_shear}, and not with Euler's {without}."
        )
    if agrees is Agreement.BOTH:
        return (
            f"It agrees with both {with_shear} and Euler's {without}, "
            "so this test cannot tell them apart."
        )
    caveat = _exact_inputs(described)
    if agrees is Agreement.WITHOUT_SHEAR:
        text = (
            f"It agrees with Euler's {without}, and not with the theory with shear, {with_shear}."
        )
        return f"{text} {caveat}" if caveat else text
    text = (
        f"It is {_beside(P_e_G.value, column.P_e_G)} {with_shear} and "
        f"{_beside(P_e_G.value, column.P_e)} Euler's {without}"
    )
    if is_another_column(P_e_G, column):
        mend = "Check the ends, the dimensions and the unit of the load."
        return f"{text}, so it agrees with neither. {mend}"
    return f"{text}. {caveat}" if caveat else f"{text}, so it agrees with neither."


def _more_precise(
    southwell: Southwell | None, deformation: Deformation | None
) -> tuple[str | None, str | None]:
    """The method, and a sentence where there were two to choose from."""
    widths = {}
    if southwell and southwell.reliable and southwell.k_c_G:
        widths["southwell"] = southwell.k_c_G.relative
    if deformation and deformation.reliable:
        widths["deformation"] = deformation.k_c_G.relative
    ranked = sorted(widths, key=widths.__getitem__)
    if len(ranked) < 2:
        return next(iter(ranked), None), None
    assert southwell and southwell.k_c_G and deformation
    best, other = (f"±{100 * widths[method]:.1f} %" for method in ranked)
    name = ranked[0].replace("southwell", "Southwell")
    text = f"For k_c^G the {name} method is the more precise here: {best} against {other}."
    gap = abs(deformation.k_c_G.value / southwell.k_c_G.value - 1)
    if gap > math.hypot(*widths.values()) + 0.01:
        text += f" The two differ by {100 * gap:.1f} %, more than their intervals allow."
    return ranked[0], text


def _load_needed(finding: Finding, column: Column | None, top_load: float) -> float | None:
    southwell = finding.southwell
    if southwell and southwell.P_e_G.relative <= _USABLE_INTERVAL:
        expected = southwell.P_e_G.value
    elif column and column.P_e_G > top_load:
        expected = column.P_e_G
    else:
        expected = min(southwell.P_e_G.value if southwell else math.inf, 2 * top_load)
    # Past the usual reach, half of what is left still doubles the bending.
    needed = max(_GOOD_REACH * expected, (top_load + expected) / 2)
    if needed < 1.05 * top_load:
        return None
    step = 10 ** (math.floor(math.log10(needed)) - 1)
    return float(math.ceil(needed / step) * step)


def _instead_of_more_load(finding: Finding) -> str | None:
    """The remedy where it was not the load that ended the fit."""
    if np.any(finding.use == Use.END_STOP):
        return "Use a sensor with more travel, or mount it nearer to the start of its range."
    if finding.failed:
        return "Take more readings before the peak, or test a more slender column."
    return None


def _advice(finding: Finding, needed: float | None, column: Column | None) -> Iterator[str]:
    if needed:
        text = f"Load to at least {force(needed, 2)}."
        if column and needed > (capacity := tested_column(column, finding.southwell).capacity):
            text += f" Take care: theory has the column reach its strength at {force(capacity)}."
        yield text
    elif Cause.LOW_LOAD in finding.doubts:
        yield _instead_of_more_load(finding) or "Use a finer sensor, or take more readings."
    yield from (remedy for cause, remedy in _REMEDIES.items() if cause in finding.doubts)


def _failure(prediction: "Prediction", failure_load: float) -> Iterator[str]:
    nearest = prediction.nearest_curve(failure_load)
    if nearest and prediction.column_class:
        yield (
            f"This {prediction.column_class} column failed at {force(failure_load)}. The nearest "
            f"column curve is {nearest.title}: the test is {_beside(failure_load, nearest.load)} "
            f"its {force(nearest.load)}."
        )


def _rival(prediction: "Prediction", peak_load: float) -> Iterator[str]:
    rival = rival_load(prediction)
    if rival and peak_load > 1.1 * rival[1]:
        yield (
            f"The column carried more than the {force(rival[1])} at which it would buckle by the "
            f"{rival[0]} mode, so the rig must restrain that."
        )
    elif rival and peak_load > 0.8 * rival[1]:
        yield f"The peak is near the {force(rival[1])} of the {rival[0]} mode, which may govern."


def _headline(finding: Finding) -> str:
    southwell = finding.southwell
    if southwell is None:
        return f"The critical load cannot be found: {next(iter(finding.doubts.values()))}."
    value = f"{with_interval(southwell.P_e_G, 'N')}, from the {southwell.source.label}"
    if southwell.reliable:
        return f"The critical load is {value}."
    return f"The critical load may be {value}, but this is not reliable: {southwell.doubts[0]}."


def verdict(
    finding: Finding,
    deformation: Deformation | None,
    prediction: "Prediction | None",
    described: Described | None,
    top_load: float,
) -> Verdict:
    southwell, failed = finding.southwell, finding.failed
    column = described.column if described else None
    findings: list[str | None] = []
    agrees = C = needed = None
    if southwell and southwell.reliable and described:
        agrees = agreement(southwell.P_e_G, described)
        findings.append(_agreement_text(agrees, southwell.P_e_G, described))
        if C := end_constant(southwell.P_e_G, described):
            findings.append(
                f"The test implies an end constant C = {with_interval(C)}; "
                f"the specimen's ends have {described.column.ends.C:.3g}."
            )
    method, sentence = _more_precise(southwell, deformation)
    findings.append(sentence)
    if prediction:
        findings += _rival(prediction, top_load)
        findings += _failure(prediction, top_load) if failed else ()
    if Cause.LOW_LOAD in finding.doubts and not _instead_of_more_load(finding):
        needed = _load_needed(finding, column, top_load)
    advice = tuple(_advice(finding, needed, column))
    stated = tuple(filter(None, findings))
    return Verdict(_headline(finding), stated, advice, agrees, method, C, needed)
