"""Four-point bending: a member's stiffness and, if it is broken, its resistance."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from labtool.estimate import Estimate
from labtool.evaluation.companion.beam_failure import (
    AT_FAILURE,
    BeamDetails,
    check_reactions,
    failure_findings,
    part_stresses,
    with_joint_doubt,
)
from labtool.evaluation.companion.deflections import (
    LOCAL,
    MID_SPAN,
    UNDER_LOAD,
    expected_bending,
    from_supports,
    local_deflection,
    rates,
)
from labtool.evaluation.companion.evaluate import (
    Inputs,
    Outcome,
    estimates,
    evaluate_properties,
)
from labtool.evaluation.companion.failure import broke
from labtool.evaluation.companion.line import Line, elastic_line
from labtool.evaluation.companion.load_steps import Followed, load_steps
from labtool.evaluation.companion.readings import Loading, gave_way
from labtool.evaluation.companion.results import WIDEST_RELIABLE, MeasuredProperty, Property
from labtool.evaluation.companion.splice import splice_values, tell_of_splice, with_assumptions
from labtool.notices import Journal
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import BendingSetup
from labtool.theory.four_point import FourPoint
from labtool.theory.materials import Material
from labtool.theory.section import BendingPlane
from labtool.units import Kind

_SHAPES_AGREE = 0.05
_OF_SHEAR = (Property.ALPHA, Property.G, Property.WEB_G, Property.G_R)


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


def _EI_of_each(layout: FourPoint, slopes: Mapping[str, float], alpha: float) -> list[float]:
    """Return the EI that each deflection from the supports gives, once shear is taken off."""
    of_bending, of_shear = rates(layout, 1.0, 0.0), alpha * layout.moment
    return [
        of_bending[name] / (slopes[name] - of_shear)
        for name in (MID_SPAN, UNDER_LOAD)
        if slopes.get(name, 0) > of_shear
    ]


def _formulas(inputs: Inputs) -> Mapping[Property, float]:
    specimen, setup = inputs.specimen, inputs.specimen.setup(BendingSetup)
    mid_span, local = inputs.slopes.get(MID_SPAN), inputs.slopes.get(LOCAL)
    expected = expected_bending(specimen)
    assumed = expected.alpha if expected else 0.0
    if setup.is_spliced:
        return splice_values(
            setup.layout, inputs.slopes, expected.EI if expected else None, assumed
        )
    each = _EI_of_each(setup.layout, inputs.slopes, assumed)
    alone = sum(each) / len(each) if each else None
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
        Property.ROTATIONAL_STIFFNESS: specimen.setup(BendingSetup).splice_stiffness,
    }


def _tell_what_is_missing(
    found: Mapping[Property, Estimate], lines: Mapping[str, Line], known: bool, journal: Journal
) -> None:
    if not lines:
        journal.stop("no-deflection/beam", Remedy("name-deflections"))
    elif MID_SPAN not in lines and LOCAL in lines:
        journal.note("no-shear/no-mid-span")
    elif LOCAL not in lines:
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


def _deflections_agree(specimen: Specimen, lines: Mapping[str, Line], journal: Journal) -> bool:
    """Compare the deflection under the loads with that at mid-span, by the EI that each gives."""
    expected, slopes = expected_bending(specimen), {k: line.slope for k, line in lines.items()}
    layout = specimen.setup(BendingSetup).layout
    each = _EI_of_each(layout, slopes, expected.alpha if expected else 0.0)
    if len(each) < 2 or abs(gap := each[0] / each[1] - 1) <= _SHAPES_AGREE:
        return True
    journal.check("under-load-differs", gap=gap)
    return False


def _stiffness(
    readings: Loading, specimen: Specimen, lines: Mapping[str, Line], net: bool
) -> list[MeasuredProperty]:
    found, theory = estimates(_formulas, specimen, lines, readings), _theory(specimen)
    known, journal = theory[Property.ALPHA] is not None, readings.journal
    spliced, agree = specimen.setup(BendingSetup).is_spliced, True
    if spliced and lines:
        found = with_assumptions(found, specimen, lines)
        tell_of_splice(specimen, found, journal)
    else:
        _tell_what_is_missing(found, lines, known, journal)
        _tell_of_joint(specimen, found, journal)
        agree = _deflections_agree(specimen, lines, journal)
    straight = all(line.straight for line in lines.values())

    def is_reliable(what: Property) -> bool:
        of_local = LOCAL in lines and what in (Property.EI, Property.E) and not spliced
        of_span = agree and net and (known or what in _OF_SHEAR)
        sound = of_local or of_span or lines.keys() == {LOCAL}
        return straight and sound and found[what].relative < WIDEST_RELIABLE

    return [MeasuredProperty(what, found[what], theory[what], is_reliable(what)) for what in found]


def _bending(readings: Loading, specimen: Specimen, window: tuple[float, float] | None) -> Outcome:
    setup = specimen.setup(BendingSetup)
    responses, net = from_supports(readings, setup.yoke)
    if local := local_deflection(readings, setup.gauge_length):
        responses[LOCAL] = local
    load, lines = readings.prepared.load, {}
    for name, signal in responses.items():
        if line := elastic_line(readings, signal, window, gave_way(readings, [signal])):
            lines[name] = line
            # α is the small difference of two slopes, so both must be of the same loads.
            window = (load.values[line.fitted].min(), load.values[line.fitted].max())
    failed = broke(readings, specimen, [*responses.values(), *readings.travels()])
    findings = failure_findings(readings, specimen, failed)
    if lines or not findings:
        stiffness = _stiffness(readings, specimen, lines, net)
        findings = [*with_joint_doubt(findings, specimen, stiffness), *stiffness]
    else:
        readings.journal.check("no-deflection/beam", Remedy("name-deflections"))
    reactions, steps = check_reactions(readings), None
    if reactions and not reactions.agree:
        findings = [replace(finding, reliable=False) for finding in findings]
    if failed or setup.gauge_heights or specimen.section.shape == "jointed":
        followed = {Followed.DEFLECTION: MID_SPAN, Followed.UNDER_LOAD: UNDER_LOAD}
        deflections = {what: responses.get(name) for what, name in followed.items()}
        steps = load_steps(readings, setup, setup.beam(specimen), deflections)
    details = BeamDetails(
        failed, part_stresses(specimen, readings.prepared.top_load), steps, reactions
    )
    used = [name for course in steps.courses for name in course.channels] if steps else []
    used += reactions.channels if reactions else ()
    traces = [line.trace(name, Kind.LENGTH, readings.load) for name, line in lines.items()]
    return Outcome(findings, traces, details, tuple(used))


_PROPERTIES = (
    Property.EI,
    Property.ALPHA,
    Property.E,
    Property.G,
    Property.WEB_G,
    Property.G_R,
    Property.GAMMA,
    Property.SLIP_MODULUS,
    Property.ROTATIONAL_STIFFNESS,
    *AT_FAILURE,
)
evaluate = partial(evaluate_properties, _bending, _PROPERTIES)
