"""The plans of compression and bending tests. They have no load steps, so no programme either."""

from dataclasses import replace

from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.evaluation.companion.bending import expected_bending
from labtool.evaluation.planning.plan import Plan, planned_readings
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


def bending_plan(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    """Plan a test that stays elastic, so that the member can be tested again."""
    setup, bending = specimen.setup(BendingSetup), expected_bending(specimen)
    usual = {
        Role.DEFLECTION: 1,
        Role.LOCAL_DEFLECTION: 1 if setup.gauge_length else 0,
        Role.SUPPORT: 0 if setup.yoke else 2,
    }
    plan = Plan(specimen=specimen, rig=rig, readings=planned_readings(rig, usual))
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
