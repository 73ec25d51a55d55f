"""Measurements, and a specimen if there is one, to an evaluation."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from labtool.estimate import Estimate
from labtool.evaluation.buckling.bow_doubts import doubts_of_fitted, widened
from labtool.evaluation.buckling.comparison import (
    check_specimen,
    compare,
    tested_column,
)
from labtool.evaluation.buckling.deformation import check_stiffness, deformation_method
from labtool.evaluation.buckling.factors import with_factors
from labtool.evaluation.buckling.fitting.trust import load_contributions
from labtool.evaluation.buckling.levels import with_levels
from labtool.evaluation.buckling.results import (
    AxialStiffness,
    Comparison,
    Deformation,
    Evaluation,
    Southwell,
    Verdict,
)
from labtool.evaluation.buckling.shear import measure_shear
from labtool.evaluation.buckling.southwell import Finding, find_critical_load
from labtool.evaluation.buckling.specimen_doubts import with_specimen_doubts
from labtool.evaluation.buckling.strain_curve import strain_curve
from labtool.evaluation.buckling.verdict import verdict
from labtool.evaluation.choices import AUTOMATIC, Choices
from labtool.evaluation.curves import Source
from labtool.evaluation.preparation.prepare import Prepared, prepare
from labtool.evaluation.propagation import Described
from labtool.measurements import Measurements
from labtool.notices import Journal
from labtool.remedies import Remedy

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen
    from labtool.specimen.prediction import Prediction


def _theory(
    specimen: Specimen | None, journal: Journal
) -> tuple[Prediction | None, Described | None]:
    if specimen is None:
        journal.check("no-specimen", Remedy("name-specimen"))
        return None, None
    from labtool.specimen.prediction import predict

    prediction = predict(specimen)
    return prediction, Described.of(specimen, prediction.measured)


def _find(
    prepared: Prepared, described: Described | None, wood: bool, choices: Choices, journal: Journal
) -> Finding:
    """Return the critical load with what the specimen adds to it, and tell its first doubt."""
    finding = find_critical_load(prepared, choices, journal)
    if described:
        finding = with_specimen_doubts(finding, prepared, described.column, wood)
        finding = with_levels(finding, prepared, described.column)
    reason = next(iter(finding.doubts.values()), None)
    if finding.southwell is None:
        assert reason
        journal.warnings = [*(n for n in journal.warnings if n.code != reason.code), reason]
        return finding
    if reason:
        journal.stop("unreliable", reason=reason)
    southwell = with_factors(finding.southwell, prepared.strains, described, journal)
    return replace(finding, southwell=southwell)


def _from_strains(
    prepared: Prepared, southwell: Southwell | None, described: Described | None, journal: Journal
) -> tuple[Deformation | None, AxialStiffness | None]:
    strains = prepared.strains
    if strains and not strains.placed:
        journal.check("no-deformation/unplaced", Remedy("give-fibre-distance"))
        return None, None
    fit = southwell.fit if southwell else None
    curve = strain_curve(strains, prepared.load.values, fit) if strains else None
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
    found = deformation_method(curve, stiffness, prepared, described, column, journal)
    if found:  # the gauges read the bending of the same bow, held back by the same pins
        doubts = doubts_of_fitted(southwell.loop if southwell else None, column.ends, True)
        found = replace(found, k_c_G=widened(found.k_c_G, column, doubts))
    return found, stiffness


def evaluate(
    measurements: Measurements, specimen: Specimen | None = None, choices: Choices = AUTOMATIC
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
    wood = specimen is not None and not specimen.material.likely_family.is_metal
    finding = _find(prepared, described, wood, choices, journal)
    southwell, top = finding.southwell, prepared.top_load
    if described and southwell and (southwell.reliable or southwell.source is Source.PLATEAU):
        check_specimen(southwell.P_e_G, described.column, journal)
    deformation, stiffness = _from_strains(prepared, southwell, described, journal)
    rubs = any(notice.code == "friction" for notice in journal.warnings)
    shear = None
    if southwell and described:
        shear = measure_shear(southwell, prepared.strains, described, rubs)
    failure_load = Estimate.from_budget(top, load_contributions(prepared, top))
    comparison: tuple[Comparison, ...] = ()
    if prediction:
        comparison = compare(
            prediction, southwell, deformation, shear, failure_load if finding.failed else None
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
        shear=shear,
        theory=prediction,
        verdict=verdict(finding, deformation, shear, prediction, described, top),
        warnings=(*journal.warnings, *about_theory.warnings),
        comparison=comparison,
        axial_stiffness=stiffness,
        curves=prepared.curves(finding.use),
        preparation=tuple(journal.steps),
        left_out=prepared.rows.left_out(finding.use),
        channels=prepared.channels(
            with_travel=bool(southwell and Source.TRAVEL in southwell.alone)
        ),
        cycles=prepared.branch.cycles,
        cycle=prepared.branch.cycle,
        failed=finding.failed,
        window=southwell.fit.window if southwell and southwell.fit else None,
    )
