"""A glued-in rod pulled out of timber: its bond strength, slip modulus and failure mode."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum
from functools import partial

import numpy as np

from labtool import units
from labtool.evaluation.companion.evaluate import (
    Inputs,
    Outcome,
    estimates,
    evaluate_properties,
)
from labtool.evaluation.companion.failure import broke
from labtool.evaluation.companion.line import Line, elastic_line
from labtool.evaluation.companion.readings import Loading
from labtool.evaluation.companion.results import WIDEST_RELIABLE, MeasuredProperty, Property
from labtool.evaluation.preparation.signal import Signal
from labtool.frozen import frozen
from labtool.importing.vocabulary import fold
from labtool.measurements import Channel, Role
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import PullOutSetup
from labtool.units import Kind

_SLOPE_BETWEEN = (0.1, 0.4)  # of the peak load
_ANY_BOND = (0.2, 60)  # MPa; adhesives in timber give about 3 to 15
_TILTED = 0.5  # the transducers' difference over their mean
_NEAR_ROD = 0.9  # of the rod's own resistance
# Steel that yields draws out near the peak load, by this many mm and times the elastic slip.
_DRAWN_OUT = (2.0, 3.0)


class FailureMode(StrEnum):
    """What gave way."""

    ROD = "rod"
    SPLITTING = "splitting"
    TIMBER = "timber"  # in shear, along the glue line
    ADHESIVE = "adhesive"
    BOND = "bond"  # the rod came out, through timber or adhesive


# The first pattern that the specimen's failure mode matches decides. English, German, Slovak and
# Czech, and Polish.
_STEEL = r"\b(rod|bar|rebar|steel|thread|bolt|stahl|stab|stange|gewinde|tyc|prut|ocel|pret|stal)"
_BREAKS = r"br[eo]a?k|ruptur|fractur|snap|yield|neck|tens|bruch|broch|riss|fliess|trh|zerw|pek"
_PULLS = r"pull|withdr|slip|auszug|ausgez|vytiah|vytaz|vytah|wyrw|wyciag"
_OTHERS = {
    FailureMode.SPLITTING: r"split|spalt|stiep|step|rozlup",
    FailureMode.TIMBER: r"timber|wood|plug|holz|drev|drew",
    FailureMode.ADHESIVE: r"adhesi|glue|cohesi|resin|kleb|lepid|klej",
    FailureMode.BOND: rf"{_PULLS}|bond|interface|shear|verbund",
}


@frozen
class PullOutDetails:
    """How the specimen failed."""

    failed: bool
    mode: FailureMode | None
    stated: bool  # whether the mode is the operator's; else the readings suggest it
    rod_stress: float  # at the peak load, over the nominal area
    slip_at_peak: float | None

    @property
    def is_lower_bound(self) -> bool:
        """Whether the bond was still whole at the peak load."""
        return not self.failed or self.mode is FailureMode.ROD


def stated_mode(text: str) -> FailureMode | None:
    """Return the mode that an operator's words name, such as "rod broke" or "shear in timber"."""
    # What is denied, as in "no splitting", names nothing.
    words = re.sub(r"\b(no|not|without|kein\w*|ohne|bez)\s[^,;.]*", "", fold(text))
    other = next((mode for mode, sign in _OTHERS.items() if re.search(sign, words)), None)
    of_steel = any(
        re.search(_STEEL, clause)
        and re.search(_BREAKS, clause)
        and not re.search(r"along|around|bond|interface|shear", clause)
        for clause in re.split(r"[,;.]", words)
    )
    return FailureMode.ROD if of_steel or (re.search(_STEEL, words) and not other) else other


def _other_movements(readings: Loading) -> list[Channel]:
    """Return what may stand in for the slip, down to lengths that an imported file leaves open."""
    measurements, journal = readings.measurements, readings.journal
    if named := measurements.with_role(Role.DEFLECTION) or measurements.with_role(Role.TRAVEL):
        return list(named)
    doubts = [notice for notice in journal.warnings if notice.code == "ambiguous-deflection"]
    for doubt in doubts:
        journal.warnings.remove(doubt)
    return [
        replace(channel, role=Role.SLIP)
        for channel in measurements.channels
        if doubts and not channel.role and units.kind_of(channel.unit or "") is Kind.LENGTH
    ][:1]


def _slip(readings: Loading) -> tuple[Signal | None, bool]:
    """Return the slip, and whether it was measured between the rod and the timber."""
    journal = readings.journal
    if sensors := readings.working(readings.measurements.with_role(Role.SLIP)):
        if (gap := readings.disparity(sensors)) > _TILTED:
            journal.check("sides-differ/rod", names=[s.name for s in sensors], gap=gap)
        return readings.mean(N_("the slip"), sensors), True
    if sensors := readings.working(_other_movements(readings)):
        journal.check("no-slip/stand-in", Remedy("name-slip"), names=[s.name for s in sensors])
        return readings.mean(N_("the slip"), sensors), False
    journal.check("no-slip", Remedy("name-slip"))
    return None, False


def _line(readings: Loading, slip: Signal, window: tuple[float, float] | None) -> Line | None:
    low, high = (share * readings.prepared.top_load for share in _SLOPE_BETWEEN)
    within = slip.usable & (readings.load >= low) & (readings.load <= high)
    # A table of a few readings has to be followed further up.
    usual = (low, high) if len(np.unique(readings.load[within])) >= 3 else None
    return elastic_line(readings, slip, window or usual, failed=True)


def _formulas(inputs: Inputs) -> Mapping[Property, float]:
    area = inputs.specimen.setup(PullOutSetup).glued_area
    stiffness = {Property.SLIP_MODULUS: 1 / inputs.slopes["slip"]} if inputs.slopes else {}
    peak = inputs.peak_load
    return {Property.BOND_STRENGTH: peak / area, **stiffness, Property.RESISTANCE: peak}


def _rod_gave_way(readings: Loading, setup: PullOutSetup, line: Line | None) -> bool:
    top = readings.prepared.top_load
    if setup.rod_resistance:
        return top >= _NEAR_ROD * setup.rod_resistance
    if line is None or not (high := line.signal.sound & (readings.load > 0.9 * top)).any():
        return False
    drawn = float(np.ptp(line.signal.values[high]))
    return drawn > max(_DRAWN_OUT[0], _DRAWN_OUT[1] * line.slope * top)


def _failure(
    readings: Loading, specimen: Specimen, slip: Signal | None, line: Line | None
) -> PullOutDetails:
    setup, journal, top = specimen.setup(PullOutSetup), readings.journal, readings.prepared.top_load
    failed = broke(readings, specimen, [*filter(None, [slip]), *readings.travels()])
    mode = stated = stated_mode(specimen.failure_mode or "") if failed else None
    if not failed:
        journal.check("no-failure", Remedy("give-failure-mode"))
    elif stated is FailureMode.ROD:
        journal.check("rod-failed")
    elif stated is FailureMode.SPLITTING:
        journal.check("timber-split")
    elif not stated and _rod_gave_way(readings, setup, line):
        mode = FailureMode.ROD
        journal.check("rod-failed/likely", Remedy("name-what-failed"))
    elif specimen.failure_mode and not stated:
        journal.check("mode-unknown/words", Remedy("name-what-failed"), text=specimen.failure_mode)
    elif not stated:
        journal.note("mode-unknown", Remedy("name-what-failed"))
    at_peak = line.signal.values[line.signal.sound & (readings.load == top)] if line else []
    moved = float(at_peak[0] - line.offset) if line and len(at_peak) else None
    rod_stress = top / (math.pi * setup.rod_diameter**2 / 4)
    return PullOutDetails(failed, mode, stated is not None, rod_stress, moved)


def _pull_out(readings: Loading, specimen: Specimen, window: tuple[float, float] | None) -> Outcome:
    slip, on_specimen = _slip(readings)
    line = _line(readings, slip, window) if slip else None
    found = estimates(_formulas, specimen, {"slip": line} if line else {}, readings)
    details = _failure(readings, specimen, slip, line)
    possible = _ANY_BOND[0] < found[Property.BOND_STRENGTH].value < _ANY_BOND[1]
    if details.failed and not possible:
        readings.journal.stop("implausible/strength")
    trusted = {
        Property.BOND_STRENGTH: not details.is_lower_bound,
        Property.SLIP_MODULUS: on_specimen,
        Property.RESISTANCE: details.failed,
    }
    setup = specimen.setup(PullOutSetup)
    theory = {
        Property.BOND_STRENGTH: setup.bond_strength,
        Property.SLIP_MODULUS: setup.slip_modulus,
        Property.RESISTANCE: specimen.expected_load(),
    }
    findings = [
        MeasuredProperty(
            what,
            value,
            theory[what],
            possible and trusted[what] and value.relative < WIDEST_RELIABLE,
        )
        for what, value in found.items()
    ]
    traces = [line.trace(N_("Slip"), Kind.LENGTH, readings.load)] if line else []
    return Outcome(findings, traces, details)


_PROPERTIES = (Property.BOND_STRENGTH, Property.SLIP_MODULUS, Property.RESISTANCE)
evaluate = partial(evaluate_properties, _pull_out, _PROPERTIES)
