"""The units that live values are shown in. They never change during a test."""

import math
from typing import Any

from labtool.config.rig import ChannelSetup
from labtool.frozen import frozen
from labtool.gui.forms.wording import choice_text
from labtool.measurements import Role
from labtool.present.numbers import MISSING, fixed, unit_for
from labtool.present.words import capitalised, tr, tr_in
from labtool.units import Kind


@frozen
class Scale:
    """A unit and a number of decimals. `divisor` is the unit's size in internal units."""

    name: str
    unit: str
    divisor: float
    decimals: int
    zero: float = 0.0  # what it reads at the internal unit's zero, as 32 for °F

    def number(self, value: Any) -> Any:
        """Return a number or an array, given in internal units, in this unit."""
        return value / self.divisor + self.zero

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})"

    @property
    def least_span(self) -> float:
        """The shortest axis that noise alone would not fill."""
        return 50 * 10.0**-self.decimals

    def text(self, value: float) -> str:
        if not math.isfinite(value):
            return MISSING
        return f"{fixed(self.number(value), self.decimals)} {self.unit}"

    def rate_text(self, per_second: float) -> str:
        return f"{self.text(per_second)}/s"


def scale_of(name: str, kind: Kind, step: float, typical: float = 0.0) -> Scale:
    """Return a scale for values of about `typical`, whose last digit is worth `step` or less."""
    unit = unit_for(kind, typical)
    return Scale(name, unit.name, unit.size, max(0, math.ceil(math.log10(unit.size / step) - 1e-9)))


def load_scale(expected_load: float | None) -> Scale:
    """Return a scale with few enough digits that noise does not keep the last one spinning."""
    expected_load = expected_load or 2e4
    return scale_of(tr("Load"), Kind.FORCE, expected_load / 300, expected_load)


def movement_scale(name: str = "", step: float = 0.01) -> Scale:
    """Return the scale of a deflection or a travel."""
    return scale_of(name or tr("Movement"), Kind.LENGTH, step)


def strain_scale(name: str = "") -> Scale:
    """Return the scale of a strain, in whole microstrains."""
    return scale_of(name or tr("Strain"), Kind.STRAIN, 1e-6)


def channel_scale(setup: ChannelSetup, load: Scale) -> Scale:
    """Return the scale that suits a channel's role."""
    if setup.role is None:
        return Scale(
            tr_in("channels with no role", "Other"), setup.output_unit or tr("as read"), 1, 3
        )
    scales = {Kind.FORCE: load, Kind.STRAIN: strain_scale(), Kind.LENGTH: movement_scale()}
    return scales.get(setup.role.kind) or role_scale(setup.role)


def role_scale(role: Role) -> Scale:
    """Return a scale with two decimals, for a role that has none of its own."""
    unit = unit_for(role.kind)
    return Scale(capitalised(choice_text(role)), unit.name, unit.size, 2, unit.zero)


def clock(seconds: float) -> str:
    """Show a time as minutes and seconds, with hours once there are any."""
    minutes, rest = divmod(max(int(seconds), 0), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{rest:02}" if hours else f"{minutes}:{rest:02}"
