"""Strain from the output of a Wheatstone bridge."""

from collections.abc import Callable
from typing import NamedTuple

from labtool.measurements import Array


class Circuit(NamedTuple):
    """One way of wiring gauges into a bridge."""

    # From r, the change of output over excitation (positive in tension), and Poisson's ratio,
    # to strain times the gauge factor.
    response: Callable[[Array, float], Array]
    inputs: tuple[str, ...]  # the circuits of an amplifier's input that can take it
    needs_poisson: bool = False
    has_lead_loss: bool = False


_HALF, _FULL = ("half",), ("full",)
CIRCUITS = {
    # With a dummy gauge, a quarter bridge is wired as a half bridge.
    "quarter": Circuit(lambda r, nu: 4 * r / (1 - 2 * r), ("quarter", "half"), has_lead_loss=True),
    "half-poisson": Circuit(
        lambda r, nu: 4 * r / (1 + nu - 2 * r * (1 - nu)),
        _HALF,
        needs_poisson=True,
        has_lead_loss=True,
    ),
    "half-bending": Circuit(lambda r, nu: 2 * r, _HALF, has_lead_loss=True),
    "opposite-arms": Circuit(lambda r, nu: 2 * r / (1 - r), _FULL, has_lead_loss=True),
    "full-bending": Circuit(lambda r, nu: r, _FULL),
    "full-bending-poisson": Circuit(lambda r, nu: 2 * r / (1 + nu), _FULL, needs_poisson=True),
    "full-axial-poisson": Circuit(
        lambda r, nu: 2 * r / (1 + nu - r * (1 - nu)), _FULL, needs_poisson=True
    ),
}


def shunt_output(gauge: float, shunt: float) -> float:
    """Return the change of output, in V/V, when a resistor is put across one arm."""
    return -gauge / (4 * shunt + 2 * gauge)
