"""The plan of a vibration test: the frequencies to expect, and the loads to tap at."""

from dataclasses import replace

from labtool.config.programme import Programme
from labtool.config.rig import Rig
from labtool.evaluation.planning.column import column_plan
from labtool.evaluation.planning.plan import Plan, planned_readings
from labtool.frozen import frozen
from labtool.measurements import Role
from labtool.notices import Notice
from labtool.specimen.model import Specimen
from labtool.specimen.vibrating import likely_beam
from labtool.theory.ends import Supports

_MODES = 3
_SAMPLES_A_CYCLE = 4  # of the highest of them
_HIGHEST_LOAD = 0.5  # of the critical load


@frozen(kw_only=True)
class VibrationPlan(Plan):
    """A plan with the first frequencies by theory."""

    frequencies: tuple[float, ...]


def _load_limit(specimen: Specimen, rig: Rig, critical: float) -> float:
    """Return half the critical load, or less if a buckling test of this column must stop sooner."""
    limit = _HIGHEST_LOAD * critical
    if specimen.material_problem() or specimen.material.lacking("f_c"):
        return limit
    return min(limit, column_plan(specimen, rig, None).limit or limit)


def vibration_plan(
    specimen: Specimen, rig: Rig | None, programme: Programme | None
) -> VibrationPlan:
    """Plan taps on the unloaded specimen, and under load too if it is on pins in a rig with one."""
    beam = likely_beam(specimen).beam
    frequencies = tuple(beam.frequencies()[:_MODES].tolist())
    plan = VibrationPlan(
        specimen=specimen,
        rig=rig,
        readings=planned_readings(rig, {Role.ACCELERATION: 1, Role.SOUND: 0}, needs_load=False),
        frequencies=frequencies,
        advice=(Notice.note("expect/vibration", rate=_SAMPLES_A_CYCLE * frequencies[-1]),),
    )
    if not (rig and rig.with_role(Role.LOAD) and beam.supports is Supports.PINNED):
        return plan
    limit = _load_limit(specimen, rig, beam.P_e_G)
    return replace(plan, limit=limit, advice=(Notice.note("limit/taps"), *plan.advice))
