"""What a pull-out test shows beside its properties: how the specimen failed."""

from dataclasses import replace
from typing import Any

from labtool.evaluation.companion.pull_out import FailureMode, PullOutDetails
from labtool.evaluation.companion.results import CompanionResult, Property
from labtool.present import companion
from labtool.present.blocks import Facts, Headline, stated
from labtool.present.numbers import amount
from labtool.present.report import Presentation
from labtool.present.words import N_, label, tr
from labtool.specimen.model import Specimen
from labtool.units import Kind

_MODES = {
    FailureMode.ROD: N_("the rod itself"),
    FailureMode.SPLITTING: N_("the timber, by splitting"),
    FailureMode.TIMBER: N_("the timber along the glue line"),
    FailureMode.ADHESIVE: N_("the adhesive"),
    FailureMode.BOND: N_("the bond"),
}


def _what_failed(details: PullOutDetails) -> str:
    if details.mode is None:
        return tr("not known") if details.failed else tr("nothing")
    mode = _MODES[details.mode]
    return label(mode) if details.stated else tr("{mode:label}, by the readings", mode=mode)


def present(result: CompanionResult, specimen: Specimen) -> Presentation:
    """Word a pull-out test."""
    shown, details = companion.present(result, specimen), result.details
    if not isinstance(details, PullOutDetails):
        return shown
    slip = details.slip_at_peak
    facts = [
        (tr("What failed"), _what_failed(details)),
        (tr("Slip at the peak load"), None if slip is None else amount(slip, Kind.LENGTH, 3)),
        (tr("Rod’s nominal stress"), amount(details.rod_stress, Kind.STRESS, 3)),
    ]
    shown = replace(shown, comparison=[*shown.comparison, Facts(stated(facts))])
    if not (details.mode is FailureMode.ROD and result.findings[Property.RESISTANCE].reliable):
        return shown
    text = tr(
        "The rod gave way first, so the bond strength is at least {bond:stress}.",
        bond=result.findings[Property.BOND_STRENGTH].estimate.value,
    )
    headline = Headline("caution", tr("A lower bound."), text)
    return replace(shown, status=tr("lower bound"), headline=headline)


def document(result: CompanionResult) -> dict[str, Any]:
    """Return a pull-out test's part of its JSON. It measures no property of the timber."""
    found = companion.document(result)
    del found["material"], found["web_material"]
    details = result.details if isinstance(result.details, PullOutDetails) else None
    if details:
        found["bond_strength"]["lower_bound"] = details.is_lower_bound
    return found | {
        "failed": bool(details and details.failed),
        "failure": details and details.mode and {"mode": details.mode, "stated": details.stated},
        "slip_at_peak_mm": details and details.slip_at_peak,
        "rod_stress_MPa": details and details.rod_stress,
    }
