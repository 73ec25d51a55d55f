"""Strain from the output of a Wheatstone bridge."""

from collections.abc import Callable
from typing import NamedTuple

from labtool.measurements import Array


class Circuit(NamedTuple):
    """One way of wiring gauges into a bridge."""

    # From r, the change of output over excitation (positive in tension), and Poisson's ratio,
    # to strain times the gauge factor.
    response: Callable[[Array, float], Array]
    needs_poisson: bool = False
    has_lead_loss: bool = False


CIRCUITS = {
    "quarter": Circuit(lambda r, nu: 4 * r / (1 - 2 * r), has_lead_loss=True),
    "half-poisson": Circuit(
        lambda r, nu: 4 * r / (1 + nu - 2 * r * (1 - nu)), needs_poisson=True, has_lead_loss=True
    ),
    "half-bending": Circuit(lambda r, nu: 2 * r, has_lead_loss=True),
    "opposite-arms": Circuit(lambda r, nu: 2 * r / (1 - r), has_lead_loss=True),
    "full-bending": Circuit(lambda r, nu: r),
    "full-bending-poisson": Circuit(lambda r, nu: 2 * r / (1 + nu), needs_poisson=True),
    "full-axial-poisson": Circuit(
        lambda r, nu: 2 * r / (1 + nu - r * (1 - nu)), needs_poisson=True
    ),
}


def shunt_output(gauge: float, shunt: float) -> float:
    """Return the change of output, in V/V, when a resistor is put across one arm."""
    return -gauge / (4 * shunt + 2 * gauge)
