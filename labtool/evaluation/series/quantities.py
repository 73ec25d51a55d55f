"""The quantities that a series sums up."""

from collections.abc import Callable, Mapping

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.companion.results import Property
from labtool.frozen import frozen
from labtool.phrases import N_
from labtool.units import Kind


@frozen
class ColumnResult:
    """A result of single tests. A companion test's `Property` serves as one too."""

    key: str
    suffix: str  # of its JSON keys: its unit
    label: str
    kind: Kind | None = None
    is_strength: bool = False  # only then does a group have a characteristic value of it


Summed = ColumnResult | Property

PEAK_LOAD = ColumnResult("peak_load", "_N", N_("Peak load"), Kind.FORCE, is_strength=True)
CRITICAL_STRESS = ColumnResult(
    "critical_stress", "_MPa", N_("Critical stress"), Kind.STRESS, is_strength=True
)
P_E_G = ColumnResult("P_e_G", "_N", N_("P_e^G, Southwell"), Kind.FORCE, is_strength=True)
K_SOUTHWELL = ColumnResult("k_c_G_southwell", "", N_("k_c^G, Southwell"))
K_DEFORMATION = ColumnResult("k_c_G_deformation", "", N_("k_c^G, deformation"))

# How each result is taken from the test of a column. Only reliable ones count.
COLUMN_RESULTS: Mapping[ColumnResult, Callable[[Evaluation], Estimate | None]] = {
    P_E_G: lambda test: test.southwell.P_e_G if test.southwell and test.reliable else None,
    K_SOUTHWELL: lambda test: test.southwell.k_c_G if test.southwell and test.reliable else None,
    K_DEFORMATION: lambda test: (
        test.deformation.k_c_G if test.deformation and test.deformation.reliable else None
    ),
}
QUANTITIES: tuple[Summed, ...] = (PEAK_LOAD, CRITICAL_STRESS, *COLUMN_RESULTS, *Property)
