"""What the plan of every kind of test holds."""

from collections.abc import Mapping

from labtool.config.programme import Programme
from labtool.config.rig import ChannelSetup, Rig
from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.measurements import Role
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen

MAX_STEPS = 500


@frozen
class PlannedReading:
    """One column of readings to fill in."""

    role: Role
    number: int | None  # among those of its role; the only one may have none
    name: str | None = None  # of the rig's channel
    channel: ChannelSetup | None = None
    z: float = 0.0  # of a strain gauge from the centroid
    off_face: bool = False  # a typed table cannot say where such a gauge is

    @property
    def tag(self) -> str:
        """Its mark on the drawing."""
        letters = {Role.LOAD: "F", Role.SUPPORT: "U"}
        return f"{letters.get(self.role, self.role[0].upper())}{self.number or 1}"


@frozen
class LoadStep:
    """A load at which to take readings."""

    load: float | None  # None: until the specimen fails
    hold: float = 0.0
    stress: float | None = None  # of the outer fibre, if that is what the step aims at


@frozen
class StressSteps:
    """Steps of equal stress in the outer fibre, as the deformation method asks for."""

    step: float
    up_to: float | None = None  # without it, the steps end at the load not to exceed


@frozen(kw_only=True)
class Plan:
    """What to read in a test, and what to expect of it."""

    specimen: Specimen
    rig: Rig | None
    readings: tuple[PlannedReading, ...]
    limit: float | None = None  # the load not to exceed, which keeps specimen and rig unharmed
    failure_load: float | None = None
    advice: tuple[Notice, ...] = ()  # on that limit, or without one on the failure load
    steps: tuple[LoadStep, ...] = ()  # with none, the user chooses the loads
    notices: tuple[Notice, ...] = ()

    def is_beyond(self, step: LoadStep) -> bool:
        """Return whether the step passes the load not to exceed."""
        return step.load is None or step.load > (self.limit or step.load) * (1 + 1e-9)


def programme_steps(programme: Programme, capacity: float | None) -> tuple[LoadStep, ...]:
    """Return the unloaded state, and then a step for each stage of the programme."""
    stages = programme.stages(capacity)
    if len(stages) > MAX_STEPS:
        raise LabtoolError(
            phrase(
                "programme {name!r} has {count} stages; a sheet takes {most}",
                name=programme.name,
                count=len(stages),
                most=MAX_STEPS,
            )
        )
    return (LoadStep(0.0), *(LoadStep(stage.target, stage.hold) for stage in stages))


def planned_readings(
    rig: Rig | None, usual: Mapping[Role, int], *, needs_load: bool = True
) -> tuple[PlannedReading, ...]:
    """Return the load and the rig's channels with the roles of `usual`, or without a rig as many
    of each role as `usual` says."""
    if needs_load and rig and not rig.with_role(Role.LOAD):
        raise LabtoolError(phrase("the rig has no load channel"), Remedy("give-load-role"))
    readings = []
    for role, count in {Role.LOAD: int(needs_load), **usual}.items():
        channels = list(rig.with_role(role).items()) if rig else [(None, None)] * count
        readings += [
            PlannedReading(role, number if len(channels) > 1 else None, name, channel)
            for number, (name, channel) in enumerate(channels, 1)
        ]
    return tuple(readings)


def plain_plan(specimen: Specimen, rig: Rig | None, programme: Programme | None) -> Plan:
    """Plan a test from the roles of its kind alone, with one sensor for each."""
    usual = dict.fromkeys(map(Role, specimen.kind.roles), 1)
    readings = planned_readings(rig, usual, needs_load=specimen.kind.needs_load)
    return Plan(
        specimen=specimen, rig=rig, readings=readings, failure_load=specimen.expected_load()
    )
