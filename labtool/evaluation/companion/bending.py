"""Four-point bending: a member's bending stiffness and shear flexibility."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.companion.evaluate import (
    WIDEST_RELIABLE,
    Inputs,
    estimates,
    evaluate_properties,
)
from labtool.evaluation.companion.line import Line, elastic_line
from labtool.evaluation.companion.readings import Loading, gave_way
from labtool.evaluation.companion.results import FittedResponse, MeasuredProperty, Property
from labtool.evaluation.preparation.signal import Signal, weighted_sum
from labtool.measurements import Role
from labtool.notices import Journal
from labtool.remedies import N_, Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import BendingSetup
from labtool.theory.materials import Material
from labtool.theory.section import BendingPlane
from labtool.units import Kind

_MID_SPAN, _LOCAL = N_("Mid-span deflection"), N_("Local deflection")
_OF_SHEAR = (Property.ALPHA, Property.G, Property.WEB_G, Property.G_R)


def expected_bending(specimen: Specimen) -> BendingPlane | None:
    """Return the stiffness over the span that the specimen's moduli give, if it has them."""
    if specimen.material_problem():
        return None
    return specimen.cross_section().bending.over(specimen.setup(BendingSetup).span)


def _flange_modulus(EI_of: Callable[[float], float], guess: float, EI: float) -> float | None:
    """Find the E that gives this EI, by the secant method. EI is nearly linear in E."""
    E, step = guess, 0.1 * guess
    before = EI_of(E - step)
    while abs(step) > 1e-10 * guess:
        now = EI_of(E)
        step, before = (EI - now) * step / (now - before), now
        E += step
        if E <= 0:
            return None
    return E


def _rolling_shear(specimen: Specimen, alpha: float | None) -> float | None:
    """Return the G_R that explains what the stated G of the other layers leaves of α."""
    if not (alpha and (G := specimen.material.value("G"))):
        return None
    along, across = (
        specimen.section.build(Material(1.0, G_along, None, G_R=G_R)).bending.alpha
        for G_along, G_R in ((G, math.inf), (math.inf, 1.0))
    )
    return (across / (alpha - along) or None) if alpha > along else None


def _moduli(specimen: Specimen, EI: float, alpha: float | None) -> dict[Property, float | None]:
    """One material gives E and G. Of two, the flanges carry the bending and the web the shear."""
    if not specimen.web_material:
        unit = specimen.section.build(Material(1.0, 1.0, None)).bending
        if specimen.section.has_cross_layers and not specimen.section.turned:
            return {Property.E: EI / unit.EI, Property.G_R: _rolling_shear(specimen, alpha)}
        return {Property.E: EI / unit.EI, Property.G: alpha and unit.alpha / alpha}
    if specimen.material_problem():
        return {}
    main, web = specimen.materials()
    assert web

    def bending(E: float, web_G: float) -> BendingPlane:
        return specimen.section.build(replace(main, E=E), replace(web, G=web_G)).bending

    E = _flange_modulus(lambda E: bending(E, web.G).EI, main.E, EI)
    if not (E and alpha):
        return {Property.E: E}
    of_flanges = bending(E, math.inf).alpha
    of_web = alpha - of_flanges
    web_G = web.G * (bending(E, web.G).alpha - of_flanges) / of_web if of_web > 0 else None
    return {Property.E: E, Property.WEB_G: web_G}


def _joint(specimen: Specimen, EI: float) -> dict[Property, float | None]:
    """Return the fasteners' γ and K that would give this EI, with the specimen's stated E."""
    if specimen.material_problem():
        return {}
    fasteners, span = specimen.cross_section().bending.fasteners, specimen.setup(BendingSetup).span
    assert fasteners
    K = fasteners.slip_modulus_for(EI, span)
    gamma = K and replace(fasteners, slip_modulus=K).gamma(span)
    return {Property.GAMMA: gamma, Property.SLIP_MODULUS: K}


def _formulas(inputs: Inputs) -> Mapping[Property, float]:
    specimen, setup = inputs.specimen, inputs.specimen.setup(BendingSetup)
    mid_span, local = inputs.slopes.get(_MID_SPAN), inputs.slopes.get(_LOCAL)
    expected = expected_bending(specimen)
    alone = mid_span and setup.layout.EI_from_mid_span(mid_span, expected.alpha if expected else 0)
    EI = setup.layout.EI_from_local(local) if local else alone
    if not EI:
        return {}
    alpha = max(setup.layout.alpha_from(mid_span, EI), 0) if mid_span and local else None
    # Slip shows mostly outside the loads, so the mid-span deflection is what tells of a joint.
    jointed = specimen.section.shape == "jointed"
    derived = _joint(specimen, alone or EI) if jointed else _moduli(specimen, EI, alpha)
    values = {Property.EI: EI, Property.ALPHA: alpha, **derived}
    return {what: value for what, value in values.items() if value}


def _theory(specimen: Specimen) -> dict[Property, float | None]:
    web, expected = specimen.web_material, expected_bending(specimen)
    fasteners = specimen.cross_section().bending.fasteners if expected else None
    return {
        Property.EI: expected.EI if expected else None,
        Property.ALPHA: expected.alpha if expected else None,
        Property.E: specimen.material.value("E"),
        Property.G: specimen.material.value("G"),
        Property.G_R: specimen.material.value("G_R"),
        Property.WEB_G: web.value("G") if web else None,
        Property.GAMMA: fasteners.gamma(specimen.setup(BendingSetup).span) if fasteners else None,
        Property.SLIP_MODULUS: specimen.section.slip_modulus,
    }


def _mid_span(readings: Loading, yoke: bool) -> tuple[Signal | None, bool]:
    """Return the mid-span deflection, and whether it is net of the supports' settlement."""
    with_role, journal = readings.measurements.with_role, readings.journal
    transducers = readings.working(with_role(Role.DEFLECTION))
    if not transducers:
        return None, False
    deflection = readings.mean(N_("the mid-span deflection"), transducers)
    if yoke:
        return deflection, True
    enough = np.count_nonzero(deflection.usable) / 2
    supports = [readings.sensor(channel) for channel in with_role(Role.SUPPORT)]
    supports = [support for support in supports if np.count_nonzero(support.usable) > enough]
    if not supports:
        journal.check("no-settlement", Remedy("name-supports"))
        return deflection, False
    if len(supports) == 1:
        journal.check("one-support", name=supports[0].name)
    journal.step("supports/mid-span", names=[support.name for support in supports])
    net = weighted_sum(deflection.name, [deflection, readings.mean("", supports)], [1, -1])
    return replace(net, scale_uncertainty=deflection.scale_uncertainty), True


def _local(readings: Loading, gauge_length: float | None) -> Signal | None:
    transducers = readings.working(readings.measurements.with_role(Role.LOCAL_DEFLECTION))
    if transducers and not gauge_length:
        readings.journal.check("no-gauge-length", Remedy("give-gauge-length", {"table": "bending"}))
        return None
    return readings.mean(N_("the local deflection"), transducers) if transducers else None


def _tell_what_is_missing(
    found: Mapping[Property, Estimate], lines: Mapping[str, Line], known: bool, journal: Journal
) -> None:
    if not lines:
        journal.stop("no-deflection/beam", Remedy("name-deflections"))
    elif _MID_SPAN not in lines:
        journal.note("no-shear/no-mid-span")
    elif _LOCAL not in lines:
        journal.check("no-shear/assumed" if known else "no-shear/included")
        if Property.EI not in found:
            journal.stop("implausible/shear")
    elif Property.ALPHA not in found:
        journal.check("no-shear/none-left")
    elif found[Property.ALPHA].relative >= WIDEST_RELIABLE:
        journal.check("little-shear")


def _tell_of_joint(
    specimen: Specimen, found: Mapping[Property, Estimate], journal: Journal
) -> None:
    if specimen.section.shape != "jointed" or Property.EI not in found:
        return
    if Property.GAMMA in found:
        journal.step("joint")
    elif specimen.material_problem():
        journal.check("no-joint/no-moduli")
    else:
        journal.check("no-joint/outside")


def _bending(
    readings: Loading, specimen: Specimen, window: tuple[float, float] | None
) -> tuple[list[MeasuredProperty], list[FittedResponse]]:
    mid_span, net = _mid_span(readings, specimen.setup(BendingSetup).yoke)
    responses = {
        _MID_SPAN: mid_span,
        _LOCAL: _local(readings, specimen.setup(BendingSetup).gauge_length),
    }
    load, lines = readings.prepared.load, {}
    for name, signal in responses.items():
        if signal and (
            line := elastic_line(readings, signal, window, gave_way(readings, [signal]))
        ):
            lines[name] = line
            # α is the small difference of two slopes, so both must be of the same loads.
            window = (load.values[line.fitted].min(), load.values[line.fitted].max())
    found, theory = estimates(_formulas, specimen, lines, readings), _theory(specimen)
    known = theory[Property.ALPHA] is not None
    _tell_what_is_missing(found, lines, known, readings.journal)
    _tell_of_joint(specimen, found, readings.journal)
    straight = all(line.straight for line in lines.values())

    def is_reliable(what: Property) -> bool:
        of_local = _LOCAL in lines and what in (Property.EI, Property.E)
        sound = of_local or (net and (known or what in _OF_SHEAR)) or _MID_SPAN not in lines
        return straight and sound and found[what].relative < WIDEST_RELIABLE

    findings = [
        MeasuredProperty(what, found[what], theory[what], is_reliable(what)) for what in found
    ]
    return findings, [line.trace(name, Kind.LENGTH, readings.load) for name, line in lines.items()]


_PROPERTIES = (
    Property.EI,
    Property.ALPHA,
    Property.E,
    Property.G,
    Property.WEB_G,
    Property.G_R,
    Property.GAMMA,
    Property.SLIP_MODULUS,
)
evaluate = partial(evaluate_properties, _bending, _PROPERTIES)
