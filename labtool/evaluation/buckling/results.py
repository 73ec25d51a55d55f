"""What an evaluation found. A part that the data cannot give is None, with a warning."""

from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum
from typing import TYPE_CHECKING

from labtool.estimate import Estimate
from labtool.evaluation.buckling.friction import Loop
from labtool.evaluation.curves import Curves, Fit, Source
from labtool.evaluation.report import Result
from labtool.frozen import frozen
from labtool.notices import Notice

if TYPE_CHECKING:
    from labtool.specimen.prediction import Prediction
    from labtool.theory.column import Column

# A result "within 2 %" needs a 95 % interval well inside that: 2 % is then 2.6 deviations.
ENOUGH_DATA_HALF_WIDTH = 0.015


@frozen
class SouthwellLevel:
    """What one reading gives with the measured bow: P_e^G = P·(1 + a/y_max), and its k_c^G."""

    load: float
    P_e_G: float
    k_c_G: float


@frozen(eq=False)
class Southwell:
    """The best estimate of the critical load from whatever was measured."""

    source: Source
    P_e_G: Estimate
    doubts: tuple[Notice, ...]  # why it is not reliable
    fit: Fit | None  # the fit behind it; a plateau may have none
    alone: Mapping[Source, Fit] = field(default_factory=dict)  # each kind of sensor by itself
    plateau: Estimate | None = None
    textbook_P_e_G: float | None = None
    loop: Loop | None = None  # between loading and unloading, where both were read
    a: Estimate | None = None  # the fitted bow at mid-height, mm
    levels: tuple[SouthwellLevel, ...] = ()
    point_by_point: float | None = None  # the P_e^G of the upper levels
    bow: float | None = None  # that acted: the measured one, unless the fitted one is larger
    k_c_G: Estimate | None = None  # with that bow
    k_c_G_code_bow: Estimate | None = None

    @property
    def reliable(self) -> bool:
        return not self.doubts

    @property
    def curve_fit(self) -> Fit | None:
        """The fit, if the result rests on it. The curve before a plateau says little of the bow."""
        return None if self.source is Source.PLATEAU else self.fit


@frozen(eq=False)
class Shear:
    """Euler's load as the test shows it, and what shear costs. F_k and F_n are fractions."""

    P_e: Estimate
    ratio: Estimate  # P_e/P_e^G
    alpha: Estimate
    k_c: Estimate
    F_k: Estimate
    F_n: Estimate
    theory: "Column"  # with the same bow
    doubt: Notice | None  # why the test does not measure shear at all

    @property
    def reliable(self) -> bool:
        """Whether this one test tells P_e from P_e^G."""
        return self.doubt is None and self.ratio.low > 1


@frozen
class LoadLevel:
    """One row of the deformation method's table."""

    load: float
    strain: float  # of the outermost fibre on the more compressed face
    stress: float
    k: float
    k_theory: float | None  # None at or above the theoretical critical load


@frozen
class Deformation:
    """k = P/(A·σ_E), and its value k_c^G where σ_E reaches f_c."""

    k_c_G: Estimate
    extrapolated: bool
    reliable: bool
    load_at_f_c: float
    stress_reached: float  # the largest σ_E of the test, as a share of f_c
    levels: tuple[LoadLevel, ...]


@frozen
class AxialStiffness:
    """EA from load against mean strain, beside the specimen file's."""

    EA: float
    theory: float | None

    @property
    def deviation_percent(self) -> float | None:
        return None if self.theory is None else 100 * (self.EA / self.theory - 1)


@frozen
class Comparison:
    """One test value beside one value of theory on the measured basis."""

    quantity: str  # "P_e^G", "k_c^G" or "peak load"
    test: Estimate
    model: str | Notice  # which theory, such as "with shear" or "Euler, without shear"
    theory: float
    method: str  # how the test value was found
    reliable: bool = True  # whether the test value is

    @property
    def is_load(self) -> bool:
        return self.quantity != "k_c^G"

    @property
    def deviation_percent(self) -> float:
        return 100 * (self.test.value / self.theory - 1)


class Agreement(StrEnum):
    """Which theoretical critical loads the test's interval holds."""

    WITH_SHEAR = "P_e_G"
    WITHOUT_SHEAR = "P_e"
    BOTH = "both"
    NEITHER = "neither"


@frozen
class Verdict:
    """What the test says of theory, and what to do if its result cannot be trusted."""

    reason: Notice | None  # why the critical load is missing or not reliable
    findings: tuple[Notice, ...] = ()
    advice: tuple[Notice, ...] = ()
    agreement: Agreement | None = None
    more_precise: str | None = None  # "southwell" or "deformation", for k_c^G
    end_constant: Estimate | None = None  # C in P_e = C·π²·EI/L²
    load_needed: float | None = None  # to make an unreliable result reliable
    at_least: float | None = None  # what P_e^G exceeds, where the column crushed first


@frozen(eq=False, kw_only=True)
class Evaluation(Result):
    """What a buckling test found."""

    theory: "Prediction | None"
    verdict: Verdict
    southwell: Southwell | None = None
    deformation: Deformation | None = None
    shear: Shear | None = None
    comparison: tuple[Comparison, ...] = ()
    axial_stiffness: AxialStiffness | None = None
    curves: Curves | None = None  # None only if there is no usable load
    failed: bool = False  # whether the column gave way, so that its peak load is its strength

    @property
    def reliable(self) -> bool:
        return self.southwell is not None and self.southwell.reliable

    @property
    def enough_data(self) -> bool:
        """Whether a test in progress may be unloaded: P_e^G is already known within 2 %."""
        if self.southwell is None or not self.southwell.reliable:
            return False
        return self.southwell.P_e_G.relative <= ENOUGH_DATA_HALF_WIDTH
