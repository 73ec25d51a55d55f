"""The plans of compression, bending, pull-out and creep tests."""

from dataclasses import replace

from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.evaluation.companion.deflections import expected_bending
from labtool.evaluation.planning.plan import (
    Plan,
    PlannedReading,
    plain_plan,
    planned_readings,
    programme_steps,
)
from labtool.measurements import Role
from labtool.notices import Notice
from labtool.specimen.model import Specimen
from labtool.specimen.setups import BendingSetup, CompressionSetup

_ELASTIC_SHARE = 0.4  # of f_c, up to which a test leaves the member unharmed


def compression_plan(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    """Plan a test to failure, with two extensometers or two strain gauges."""
    extensometers = 2 if specimen.setup(CompressionSetup).gauge_length else 0
    readings = planned_readings(rig, {Role.STRAIN: 2 - extensometers, Role.TRAVEL: extensometers})
    load = specimen.expected_load()
    advice = (Notice.note("expect/compression", load=_ELASTIC_SHARE * load),) if load else ()
    return Plan(specimen=specimen, rig=rig, readings=readings, failure_load=load, advice=advice)


def _programmed(plan: Plan, programme: Programme | None) -> Plan:
    """Return the plan with the steps of the programme, if there is one."""
    if not isinstance(programme, Programme):
        return plan
    return replace(plan, steps=programme_steps(programme, plan.failure_load))


def pull_out_plan(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    """Plan a test to failure, with a transducer on each side of the rod."""
    readings, load = planned_readings(rig, {Role.SLIP: 2, Role.TRAVEL: 0}), specimen.expected_load()
    plan = Plan(specimen=specimen, rig=rig, readings=readings, failure_load=load)
    return _programmed(plan, programme)


def creep_plan(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    """Plan readings against the date and time, which whoever reads the gauges writes down."""
    plan = plain_plan(specimen, rig, programme)
    return replace(plan, readings=(PlannedReading(Role.TIME, None), *plan.readings))


def bending_plan(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    """Plan a test that stays elastic, unless the specimen or the programme says that it breaks."""
    setup, bending = specimen.setup(BendingSetup), expected_bending(specimen)
    usual = {
        Role.DEFLECTION: 1,
        Role.LOCAL_DEFLECTION: 1 if setup.gauge_length else 0,
        Role.LOAD_POINT: 2 if setup.is_spliced else 0,
        Role.SUPPORT: 0 if setup.yoke else 2,
        Role.REACTION: 0,
        Role.SLIP: 2 if specimen.section.shape == "jointed" else 0,
        Role.STRAIN: len(setup.gauge_heights),
    }
    readings, failure = planned_readings(rig, usual), specimen.expected_load()
    plan = Plan(specimen=specimen, rig=rig, readings=readings, failure_load=failure)
    plan = _programmed(plan, programme)
    if failure and (beam := setup.beam(specimen)):
        expected = Notice.note("expect/beam", deflection=failure * beam.mid_span)
        return replace(plan, advice=(expected,))
    if setup.is_spliced or any(step.load is None for step in plan.steps):
        return plan
    curvatures = [m.f_c / m.E / z for m, z in bending.fibres.items() if m.f_c] if bending else []
    if not (bending and curvatures):
        return plan
    layout = setup.layout
    load = _ELASTIC_SHARE * min(curvatures) * bending.EI / layout.moment
    mid_span = load * layout.mid_span(bending.EI, bending.alpha)
    advice = [Notice.note("expect/bending", share=_ELASTIC_SHARE, deflection=mid_span)]
    if layout.gauge_length:
        advice.append(Notice.note("expect/local", deflection=load * layout.local(bending.EI)))
    return replace(plan, limit=load, advice=tuple(advice))
