"""Measurements, and a specimen if there is one, to an evaluation."""

from dataclasses import replace
from typing import TYPE_CHECKING

from labtool.estimate import Estimate
from labtool.evaluation.buckling.comparison import check_specimen, compare, tested_column
from labtool.evaluation.buckling.deformation import check_stiffness, deformation_method
from labtool.evaluation.buckling.factors import with_factors
from labtool.evaluation.buckling.fitting.trust import Cause, load_contributions
from labtool.evaluation.buckling.results import (
    AxialStiffness,
    Comparison,
    Deformation,
    Evaluation,
    Southwell,
    Verdict,
)
from labtool.evaluation.buckling.southwell import Finding, find_critical_load
from labtool.evaluation.buckling.strain_curve import strain_curve
from labtool.evaluation.buckling.verdict import verdict
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.curves import Source
from labtool.evaluation.preparation.prepare import Prepared, prepare
from labtool.evaluation.propagation import Described
from labtool.measurements import Measurements
from labtool.notices import Journal, Notice
from labtool.remedies import Remedy
from labtool.theory.column import Column

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen
    from labtool.specimen.prediction import Prediction

_CRUSHING_SHARE = 0.8


def _theory(
    specimen: "Specimen | None", journal: Journal
) -> "tuple[Prediction | None, Described | None]":
    if specimen is None:
        journal.check("no-specimen", Remedy("name-specimen"))
        return None, None
    from labtool.specimen.prediction import predict

    prediction = predict(specimen)
    return prediction, Described.of(specimen, prediction.measured)


def _unless_crushed(finding: Finding, column: Column, journal: Journal) -> Finding:
    """A stocky column has a plateau too. Theory can cast that doubt, but changes no number."""
    southwell, part = finding.southwell, column.governing
    if southwell is None or southwell.source is not Source.PLATEAU or not southwell.reliable:
        return finding
    share = southwell.P_e_G.value * column.force_share / (part.A * part.f_c)
    if share < _CRUSHING_SHARE:
        return finding
    doubt = Notice.stop("inelastic/crushed", share=share)
    journal.stop("unreliable", reason=doubt)
    southwell = replace(southwell, doubts=(doubt,))
    return replace(finding, southwell=southwell, doubts={Cause.INELASTIC: doubt})


def _from_strains(
    prepared: Prepared, southwell: Southwell | None, described: Described | None, journal: Journal
) -> tuple[Deformation | None, AxialStiffness | None]:
    strains = prepared.strains
    if strains and not strains.placed:
        journal.check("no-deformation/unplaced", Remedy("give-fibre-distance"))
        return None, None
    curve = strain_curve(strains, prepared.load.values, southwell) if strains else None
    if curve is None:
        if described:
            journal.note(
                "no-deformation/no-axial" if prepared.strains else "no-deformation/no-gauges"
            )
        return None, None
    stiffness = check_stiffness(curve, described.column if described else None, journal)
    if described is None:
        return None, stiffness
    column = tested_column(described.column, southwell)
    return deformation_method(curve, stiffness, prepared, described, column, journal), stiffness


def evaluate(
    measurements: Measurements, specimen: "Specimen | None" = None, choices: Choices = AUTOMATIC
) -> Evaluation:
    """Evaluate a buckling test, finished or still running.

    The critical load comes from the readings alone. The specimen adds theory and the factors.
    """
    journal, about_theory = Journal(warnings=list(measurements.notices)), Journal()
    prediction, described = _theory(specimen, about_theory)
    prepared = prepare(measurements, described.column if described else None, choices, journal)
    if prepared is None:
        warnings = (*journal.warnings, *about_theory.warnings)
        return Evaluation(
            theory=prediction, verdict=Verdict(journal.warnings[-1]), warnings=warnings
        )
    finding = find_critical_load(prepared, choices, journal)
    if described:
        finding = _unless_crushed(finding, described.column, journal)
    if finding.southwell:
        finding = replace(
            finding, southwell=with_factors(finding.southwell, prepared, described, journal)
        )
    southwell, top = finding.southwell, prepared.top_load
    if described and southwell and southwell.reliable:
        check_specimen(southwell.P_e_G, described.column, journal)
    deformation, stiffness = _from_strains(prepared, southwell, described, journal)
    failure_load = Estimate.from_budget(top, load_contributions(prepared, top))
    comparison: tuple[Comparison, ...] = ()
    if prediction:
        comparison = compare(
            prediction, southwell, deformation, failure_load if finding.failed else None
        )
        fitted_bow = southwell and southwell.reliable and southwell.a
        about_theory.warnings += [
            notice
            for notice in prediction.notices
            if not (fitted_bow and notice.code == "code-bow")
        ]
    return Evaluation(
        peak_load=prepared.peak_load,
        southwell=southwell,
        deformation=deformation,
        theory=prediction,
        verdict=verdict(finding, deformation, prediction, described, top),
        warnings=(*journal.warnings, *about_theory.warnings),
        comparison=comparison,
        axial_stiffness=stiffness,
        curves=prepared.curves(finding.use),
        preparation=tuple(journal.steps),
        left_out=prepared.rows.left_out(finding.use),
        channels=prepared.channels,
        cycles=prepared.branch.cycles,
        cycle=prepared.branch.cycle,
        failed=finding.failed,
        window=southwell.fit.window if southwell and southwell.fit else None,
    )
