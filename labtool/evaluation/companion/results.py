"""What a test of a material or a member found: properties, and the lines behind them."""

from collections.abc import Mapping
from dataclasses import field
from enum import Enum

from labtool.estimate import Estimate
from labtool.evaluation.curves import Mask
from labtool.evaluation.report import Result
from labtool.frozen import frozen
from labtool.measurements import Array
from labtool.phrases import N_
from labtool.units import Kind

WIDEST_RELIABLE = 0.25  # an interval's half-width, as a share of the value


class Property(Enum):
    """What can be measured: its name and unit in JSON, its label, and its kind of quantity.

    A series gives a characteristic value for those that are marked as strengths.
    """

    E = ("E", "_MPa", N_("Modulus E_E"), Kind.STRESS)
    PROPORTIONAL_LIMIT = (
        "proportional_limit",
        "_MPa",
        N_("Proportional limit σ_u"),
        Kind.STRESS,
        True,
    )
    STRENGTH = ("strength", "_MPa", N_("Strength f_c"), Kind.STRESS, True)
    EI = ("EI", "_N_mm2", N_("Bending stiffness EI"), Kind.BENDING_STIFFNESS)
    ALPHA = ("alpha", "_per_N", N_("Shear flexibility α"), Kind.SHEAR_FLEXIBILITY)
    G = ("G", "_MPa", N_("Shear modulus G"), Kind.STRESS)
    WEB_G = ("web_G", "_MPa", N_("Web’s shear modulus G"), Kind.STRESS)
    G_R = ("G_R", "_MPa", N_("Rolling shear modulus G_R"), Kind.STRESS)
    GAMMA = ("gamma", "", N_("Joint factor γ"), None)
    SLIP_MODULUS = ("slip_modulus", "_N_per_mm", N_("Slip modulus K"), Kind.FORCE_PER_LENGTH)
    RESISTANCE = ("resistance", "_N", N_("Resistance F_max"), Kind.FORCE, True)
    MOMENT = ("moment", "_N_mm", N_("Moment at failure"), Kind.MOMENT, True)
    JOINT_MOMENT = ("joint_moment", "_N_mm", N_("Splice’s moment at failure"), Kind.MOMENT, True)
    BENDING_STRENGTH = ("bending_strength", "_MPa", N_("Bending strength f_m"), Kind.STRESS, True)
    BOTTOM_STRESS = ("bottom_stress", "_MPa", N_("Greatest tension"), Kind.STRESS, True)
    TOP_STRESS = ("top_stress", "_MPa", N_("Greatest compression"), Kind.STRESS, True)
    ROTATIONAL_STIFFNESS = (
        "rotational_stiffness",
        "_N_mm_per_rad",
        N_("Splice’s rotational stiffness"),
        Kind.ROTATIONAL_STIFFNESS,
    )
    BOND_STRENGTH = ("bond_strength", "_MPa", N_("Bond strength"), Kind.STRESS, True)
    # From vibration. A dynamic value is a property of its own, never pooled with a static one.
    FIRST_FREQUENCY = ("first_frequency", "_Hz", N_("First frequency"), Kind.FREQUENCY)
    DOMINANT_FREQUENCY = ("dominant_frequency", "_Hz", N_("Dominant frequency"), Kind.FREQUENCY)
    DAMPING = ("damping_ratio", "", N_("Damping ratio"), None)
    DYNAMIC_E = ("dynamic_E", "_MPa", N_("Dynamic E"), Kind.STRESS)
    DYNAMIC_G = ("dynamic_G", "_MPa", N_("Dynamic G"), Kind.STRESS)
    DYNAMIC_EI = ("dynamic_EI", "_N_mm2", N_("Dynamic EI"), Kind.BENDING_STIFFNESS)
    DYNAMIC_ALPHA = ("dynamic_alpha", "_per_N", N_("Dynamic α"), Kind.SHEAR_FLEXIBILITY)
    PREDICTED_P_E_G = ("predicted_P_e_G", "_N", N_("Dynamic P_e^G on pins, predicted"), Kind.FORCE)
    VIBRATION_P_E_G = ("P_e_G_vibration", "_N", N_("P_e^G, taps under load"), Kind.FORCE)
    INSTANTANEOUS = ("instantaneous", "_mm", N_("Instantaneous deflection"), Kind.LENGTH)
    CREEP_COEFFICIENT = ("creep_coefficient", "", N_("Creep coefficient φ"), None)

    def __init__(
        self, key: str, suffix: str, label: str, kind: Kind | None, is_strength: bool = False
    ) -> None:
        self.key, self.suffix, self.label, self.kind = key, suffix, label, kind
        self.is_strength = is_strength


@frozen
class MeasuredProperty:
    """One property as the test found it, beside the specimen's stated value."""

    what: Property
    estimate: Estimate
    theory: float | None
    reliable: bool = True

    @property
    def deviation(self) -> float | None:
        return self.estimate.value / self.theory - 1 if self.theory else None


@frozen(eq=False)
class FittedResponse:
    """Load against one response, with the straight line through its elastic range."""

    name: str
    kind: Kind
    x: Array  # counted from where the line meets zero load
    load: Array
    fitted: Mask
    slope: float  # per N
    channels: tuple[str, ...]  # those that `x` comes from


@frozen(eq=False, kw_only=True)
class CompanionResult(Result):
    """Of the `sought` properties, one that the data cannot give is left out, with a warning."""

    test: str
    sought: tuple[Property, ...]
    findings: Mapping[Property, MeasuredProperty] = field(default_factory=dict)
    traces: tuple[FittedResponse, ...] = ()
    two_materials: bool = False
    details: object = None  # what else its kind finds, for that kind's presentation
