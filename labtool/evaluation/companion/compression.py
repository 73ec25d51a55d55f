"""A short prism in compression: its modulus, proportional limit and strength."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.companion.evaluate import (
    Inputs,
    Outcome,
    estimates,
    evaluate_properties,
)
from labtool.evaluation.companion.line import Line, elastic_line
from labtool.evaluation.companion.readings import Loading, gave_way
from labtool.evaluation.companion.results import (
    WIDEST_RELIABLE,
    MeasuredProperty,
    Property,
)
from labtool.evaluation.preparation.signal import Signal
from labtool.evaluation.propagation import positive_estimate
from labtool.evaluation.robust import NORMAL_95, noise
from labtool.frozen import frozen
from labtool.measurements import Array, Role
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import CompressionSetup
from labtool.units import Kind

_OF_THE_MACHINE = re.compile(r"(?i)cross.?head|stroke|jack|piston|actuator|travers|platen|machine")
_ECCENTRIC = 0.4  # the faces' difference over their mean
_GREATEST_SLENDERNESS = 10  # length over thickness


@frozen(eq=False)
class _Strain:
    signal: Signal
    trusted: bool  # whether it is the specimen's own mean strain


def _faces_agree(readings: Loading, sensors: list[Signal], mounted: int) -> bool:
    names, journal = [sensor.name for sensor in sensors], readings.journal
    if len(sensors) == 1:
        journal.check("one-face", name=names[0])
        return mounted == 1
    disparity = readings.disparity(sensors)
    opposed = len({readings.rate(sensor) > 0 for sensor in sensors}) > 1
    if disparity > _ECCENTRIC:
        journal.check(
            "faces-differ/opposed" if opposed else "faces-differ", names=names, gap=disparity
        )
    journal.step("faces-averaged", names=names)
    return disparity <= (_ECCENTRIC if opposed else 1.0)


def _strain(readings: Loading, specimen: Specimen, setup: CompressionSetup) -> _Strain | None:
    """Return the strain from gauges, else from extensometers, else from the machine's travel."""
    with_role, journal = readings.measurements.with_role, readings.journal
    if gauges := readings.working(with_role(Role.STRAIN)):
        trusted = _faces_agree(readings, gauges, len(with_role(Role.STRAIN)))
        return _Strain(readings.mean(N_("the strain"), gauges), trusted)
    travels = with_role(Role.TRAVEL)
    on_specimen = [channel for channel in travels if not _OF_THE_MACHINE.search(channel.name)]
    sensors = readings.working(on_specimen)
    if sensors and setup.gauge_length:
        strain = readings.mean(N_("the strain"), sensors).times(1 / setup.gauge_length)
        return _Strain(strain, _faces_agree(readings, sensors, len(on_specimen)))
    sensors = sensors or readings.working([c for c in travels if c not in on_specimen])
    if not sensors:
        journal.check("no-strain", Remedy("name-shortening"))
        return None
    journal.check(
        "whole-length", Remedy("give-gauge-length", {"table": "compression"}), name=sensors[0].name
    )
    return _Strain(readings.mean(N_("the strain"), sensors).times(1 / specimen.length), False)


def _smoothed(values: Array, reach: int) -> Array:
    window = np.ones(2 * reach + 1)
    weights = np.convolve(np.ones(len(values)), window, "same")
    return np.asarray(np.convolve(values, window, "same") / weights)


def _leaves_line(load: Array, excess: Array, tolerance: float) -> float | None:
    """Return the load from which the excess strain stays over the tolerance."""
    within = np.flatnonzero(excess <= tolerance)
    if len(within) == 0 or within[-1] == len(load) - 1:
        return None
    step = slice(within[-1], within[-1] + 2)
    return float(np.interp(tolerance, excess[step], load[step]))


def _limit_load(readings: Loading, line: Line, tolerance: float) -> Estimate | None:
    rows = line.signal.usable & (readings.load >= readings.load[line.fitted].mean())
    load = readings.load[rows]
    beyond = line.signal.values[rows] - line.offset - line.slope * load
    reach = len(load) // 60
    excess = _smoothed(beyond / (line.slope * load), reach)
    limit = _leaves_line(load, excess, tolerance)
    if limit is None:
        return None
    blur = NORMAL_95 * noise(beyond[load <= limit]) / np.sqrt(2 * reach + 1) / (line.slope * limit)
    doubt = float(np.hypot(blur, line.scatter))
    low = _leaves_line(load, excess, tolerance - doubt) or load.min()
    high = _leaves_line(load, excess, tolerance + doubt) or load.max()
    step = load[load >= limit].min() - load[load <= limit].max()
    budget = (
        Contribution(N_("scatter of the strain"), float(max(high - limit, limit - low)) / limit),
        Contribution(N_("spacing of the readings"), float(step) / 2 / limit),
    )
    return Estimate.from_budget(limit, budget)


def _proportional_limit(
    readings: Loading, line: Line, tolerance: float, strength: Estimate
) -> Estimate | None:
    limit = _limit_load(readings, line, tolerance / 100)
    if limit is None:
        readings.journal.note("no-proportional-limit", tolerance=tolerance)
        return None
    stress = strength.value * limit.value / readings.prepared.top_load
    return positive_estimate(stress, (*limit.budget, *strength.budget))


def _formulas(inputs: Inputs) -> Mapping[Property, float]:
    area = inputs.specimen.section.net_area
    modulus = {Property.E: 1 / (area * inputs.slopes["strain"])} if inputs.slopes else {}
    return {**modulus, Property.STRENGTH: inputs.peak_load / area}


def _is_strength(readings: Loading, specimen: Specimen, failed: bool) -> bool:
    if not failed:
        readings.journal.check("no-failure", Remedy("give-failure-mode"))
    ratio = specimen.length / specimen.section.thickness
    if ratio > _GREATEST_SLENDERNESS:
        readings.journal.check("too-slender", ratio=ratio)
    return failed and ratio <= _GREATEST_SLENDERNESS


def _compression(
    readings: Loading, specimen: Specimen, window: tuple[float, float] | None
) -> Outcome:
    setup = specimen.setup(CompressionSetup)
    strain = _strain(readings, specimen, setup)
    responses = [strain.signal] if strain else []
    # The machine's travel still shows a failure once the extensometers are off.
    responses += [travel for travel in readings.travels() if _OF_THE_MACHINE.search(travel.name)]
    said = specimen.said_to_fail
    failed = gave_way(readings, responses) if said is None else said
    line = elastic_line(readings, strain.signal, window, failed) if strain else None
    found = estimates(_formulas, specimen, {"strain": line} if line else {}, readings)
    strength, theory = found[Property.STRENGTH], specimen.material.value
    findings = []
    if strain and line:
        elastic = [(Property.E, found[Property.E], theory("E"))]
        if limit := _proportional_limit(readings, line, setup.tolerance, strength):
            elastic.append((Property.PROPORTIONAL_LIMIT, limit, theory("proportional_limit")))
        trusted = strain.trusted and line.straight and elastic[0][1].relative < WIDEST_RELIABLE
        findings = [
            MeasuredProperty(*row, trusted and row[1].relative < WIDEST_RELIABLE) for row in elastic
        ]
    reliable = _is_strength(readings, specimen, failed)
    findings.append(MeasuredProperty(Property.STRENGTH, strength, theory("f_c"), reliable))
    if specimen.web_material:
        readings.journal.stop("two-materials")
        findings = [replace(finding, theory=None, reliable=False) for finding in findings]
    traces = [line.trace(N_("Mean strain"), Kind.STRAIN, readings.load)] if line else []
    return Outcome(findings, traces)


_PROPERTIES = (Property.E, Property.PROPORTIONAL_LIMIT, Property.STRENGTH)
evaluate = partial(evaluate_properties, _compression, _PROPERTIES)
