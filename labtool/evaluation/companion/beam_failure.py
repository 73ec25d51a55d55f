"""A beam at its peak load: resistance, moment and stresses, and the check of its reactions."""

from collections.abc import Mapping
from dataclasses import replace

from labtool.estimate import Contribution, Estimate
from labtool.evaluation.companion.evaluate import Inputs, estimates
from labtool.evaluation.companion.load_steps import LoadSteps
from labtool.evaluation.companion.readings import Loading
from labtool.evaluation.companion.results import WIDEST_RELIABLE, MeasuredProperty, Property
from labtool.evaluation.propagation import positive_estimate
from labtool.frozen import frozen
from labtool.measurements import Role
from labtool.phrases import N_
from labtool.remedies import Remedy
from labtool.specimen.model import Specimen
from labtool.specimen.setups import BendingSetup
from labtool.theory.beam import Beam
from labtool.theory.materials import Material

_REACTIONS_AGREE = 0.03  # of the load
_UNEVEN = 0.1  # the two reactions' difference over their mean
_ANY_STRESS = (0.5, 3000)  # MPa, from a weak splice to beyond steel
_MOST_TIMBER_STRESS = 300

AT_FAILURE = (
    Property.RESISTANCE,
    Property.MOMENT,
    Property.JOINT_MOMENT,
    Property.BENDING_STRENGTH,
    Property.BOTTOM_STRESS,
    Property.TOP_STRESS,
)


@frozen
class PartStresses:
    """The stress in one part at the peak load, with tension positive."""

    name: str  # "upper" or "lower" in a jointed beam, else its material's: "main" or "web"
    top: float
    middle: float
    bottom: float


@frozen
class Reactions:
    """What the supports' load cells read, over what the load should give them."""

    ratio: float
    channels: tuple[str, ...]

    @property
    def agree(self) -> bool:
        return abs(self.ratio - 1) <= _REACTIONS_AGREE


@frozen
class BeamDetails:
    """What a bending test finds beside its properties."""

    failed: bool
    stresses: tuple[PartStresses, ...]
    steps: LoadSteps | None
    reactions: Reactions | None


def _stressed_beam(specimen: Specimen) -> Beam | None:
    """The stresses in one glued material do not depend on its moduli, so any will do."""
    setup, section = specimen.setup(BendingSetup), specimen.section
    if beam := setup.beam(specimen):
        return beam
    if specimen.web_material or section.shape == "jointed":
        return None
    unit = Material(1.0, 1.0, None)
    return Beam(section.build(unit), (unit,), setup.layout)


def part_stresses(specimen: Specimen, load: float) -> tuple[PartStresses, ...]:
    """Return the stresses that theory gives for this load, in each part of the section."""
    if not (beam := _stressed_beam(specimen)):
        return ()
    jointed = beam.section.bending.fasteners
    names = ("upper", "lower") if jointed else [part.material.name for part in beam.parts]
    return tuple(
        PartStresses(
            name, *(load * beam.stress(h, p) for h in (p.top, (p.top + p.bottom) / 2, p.bottom))
        )
        for name, p in zip(names, beam.parts, strict=True)
    )


def _at_load(specimen: Specimen, load: float) -> dict[Property, float]:
    setup, parts = specimen.setup(BendingSetup), part_stresses(specimen, load)
    moment = Property.JOINT_MOMENT if setup.is_spliced else Property.MOMENT
    values = {Property.RESISTANCE: load, moment: load * setup.layout.moment}
    # A splice breaks before the timber does, so the stress there is not the timber's strength.
    if len(parts) == 1 and not setup.is_spliced:
        values[Property.BENDING_STRENGTH] = max(parts[0].bottom, -parts[0].top)
    elif parts:
        values[Property.BOTTOM_STRESS] = max(part.bottom for part in parts)
        values[Property.TOP_STRESS] = -min(part.top for part in parts)
    return values


def _is_possible(specimen: Specimen, found: Mapping[Property, Estimate]) -> bool:
    stress = found.get(Property.BENDING_STRENGTH) or found.get(Property.BOTTOM_STRESS)
    family = None if specimen.web_material else specimen.material.stated_family
    most = _MOST_TIMBER_STRESS if family and not family.is_metal else _ANY_STRESS[1]
    return stress is None or _ANY_STRESS[0] < stress.value < most


def failure_findings(readings: Loading, specimen: Specimen, failed: bool) -> list[MeasuredProperty]:
    """Return the values at the peak load, unless the test was meant to stay elastic and did."""
    expected = specimen.expected_load()
    if not (failed or expected):
        return []

    def formulas(inputs: Inputs) -> Mapping[Property, float]:
        return _at_load(inputs.specimen, inputs.peak_load)

    found, journal = estimates(formulas, specimen, {}, readings), readings.journal
    theory = _at_load(specimen, expected) if expected else {}
    possible = _is_possible(specimen, found)
    if not failed:
        journal.check("no-failure", Remedy("give-failure-mode"))
    elif not possible:
        journal.stop("implausible/strength")
    if _stressed_beam(specimen) is None:
        journal.check("no-stresses")
    return [
        MeasuredProperty(what, value, theory.get(what), failed and possible)
        for what, value in found.items()
    ]


def with_joint_doubt(
    findings: list[MeasuredProperty], specimen: Specimen, stiffness: list[MeasuredProperty]
) -> list[MeasuredProperty]:
    """Widen a jointed beam's stresses by what the measured K would change in them."""
    K = next((f.estimate.value for f in stiffness if f.what is Property.SLIP_MODULUS), None)
    if K is None:
        return findings
    section = specimen.section.model_copy(update={"slip_modulus": K})
    stated = _at_load(specimen, 1.0)
    measured = _at_load(specimen.model_copy(update={"section": section}), 1.0)

    def widened(found: MeasuredProperty) -> MeasuredProperty:
        if not (share := abs(measured[found.what] / stated[found.what] - 1)):
            return found
        budget = (*found.estimate.budget, Contribution(N_("assumed {of}"), share, "K"))
        estimate = positive_estimate(found.estimate.value, budget)
        reliable = found.reliable and estimate.relative < WIDEST_RELIABLE
        return replace(found, estimate=estimate, reliable=reliable)

    return [widened(found) for found in findings]


def check_reactions(readings: Loading) -> Reactions | None:
    """Compare the supports' load cells with the load. A single one should carry half of it."""
    mounted, journal = readings.measurements.with_role(Role.REACTION), readings.journal
    if not (cells := readings.working(mounted)):
        return None
    names, due = tuple(cell.name for cell in cells), len(cells) / max(len(mounted), 2)
    reactions = Reactions(sum(abs(readings.rate(cell)) for cell in cells) / due, names)
    if not reactions.agree:
        journal.check("reactions-differ", names=names, gap=reactions.ratio - 1)
    elif len(mounted) == 2 and (gap := readings.disparity(cells)) > _UNEVEN:
        journal.check("reactions-differ/uneven", names=names, gap=gap)
    return reactions
