"""How the ends of a column are held, and what that means for its buckled shape."""

import math
from dataclasses import replace
from enum import StrEnum

from labtool.frozen import frozen
from labtool.phrases import chain, number, term

FIXED_PINNED_ROOT = 4.493409457909064  # of tan x = x


class Supports(StrEnum):
    """How a beam is held while it rings."""

    PINNED = "pinned-pinned"
    FREE = "free-free"


@frozen
class Ends:
    """The conditions at the foot and the head of a column.

    Deflection and bow are taken at mid-height, or end to end where one end can sway. Strain gauges
    are at mid-height, or at the restrained end of a column that sways.
    """

    name: str
    mu: float  # buckling length over length
    bow_ratio: float = 1.0  # the bow over that of the equivalent pinned column
    gauge_share: float = 1.0  # the bending moment at the gauges over the largest one
    sways: bool = False

    @property
    def C(self) -> float:
        return 1 / self.mu**2

    @property
    def turns(self) -> bool:
        """Whether an end turns on its bearing, where it may rub."""
        return (
            not self.name.startswith(("fixed", "guided", "free", "clamped"))
            or "pinned" in self.name
        )

    def shape(self, x: float) -> float:
        """Return the buckled shape at the share `x` of the length, for a bow of 1."""
        held_at_foot = self.name.startswith(("fixed", "guided"))
        if self.sways and self.bow_ratio == 1:
            return 1 - math.cos(math.pi / 2 * (x if held_at_foot else 1 - x))
        if self.sways:
            return (1 - math.cos(math.pi * x)) / 2
        if self.gauge_share != 1:
            from_pin = 1 - x if held_at_foot else x
            wave = math.sin(FIXED_PINNED_ROOT * from_pin) - from_pin * math.sin(FIXED_PINNED_ROOT)
            return wave / self.bow_ratio
        half_angle = math.pi / 2 / min(self.mu, 1)
        return (math.cos(half_angle * (2 * x - 1)) - math.cos(half_angle)) / self.bow_ratio

    def with_constant(self, C: float) -> "Ends":
        """Return the same ends with a measured end constant."""
        name = chain(", ", [term(self.name), _constant(C)])
        if self.sways or self.gauge_share != 1:
            return replace(self, name=name, mu=C**-0.5)
        return partly_fixed(C, name)


def _constant(C: float) -> str:
    return chain(" = ", ["C", number(C)])


def partly_fixed(C: float, name: str | None = None) -> Ends:
    """Return ends that are held sideways, with equal rotational springs that give C."""
    # The shape is a cosine of half-wave l, cut off at the ends of the column.
    bow_ratio = 1 - math.cos(math.pi * math.sqrt(C) / 2) if C > 1 else 1.0
    return Ends(name or _constant(C), C**-0.5, bow_ratio)


def _either_way_up(ends: Ends) -> dict[str, Ends]:
    foot, head = ends.name.split("-")
    return {name: replace(ends, name=name) for name in (ends.name, f"{head}-{foot}")}


PINNED = Ends("pinned-pinned", 1.0)
_FIXED_PINNED = Ends(
    "fixed-pinned",
    math.pi / FIXED_PINNED_ROOT,
    bow_ratio=math.sin(FIXED_PINNED_ROOT / 2) - math.sin(FIXED_PINNED_ROOT) / 2,
    gauge_share=math.sin(FIXED_PINNED_ROOT / 2),
)

# The foot is named first. A guided end can sway but not rotate.
IDEAL_ENDS = {
    PINNED.name: PINNED,
    **_either_way_up(_FIXED_PINNED),
    "fixed-fixed": Ends("fixed-fixed", 0.5, bow_ratio=2.0),
    **_either_way_up(Ends("fixed-free", 2.0, sways=True)),
    **_either_way_up(Ends("fixed-guided", 1.0, bow_ratio=2.0, sways=True)),
    **_either_way_up(Ends("guided-pinned", 2.0, sways=True)),
}

# The ends of panels are never fully fixed. These constants are the ones advised for design.
ENDS = {
    **IDEAL_ENDS,
    "clamped": partly_fixed(3.0, "clamped"),
    "between-plates": partly_fixed(2.0, "between-plates"),
}


_TESTED_CLAMPED = 3.5
TESTED_BETWEEN_PLATES = 3.0  # where the material has no value of its own


def as_tested(ends: Ends, between_plates: float = TESTED_BETWEEN_PLATES) -> Ends:
    """Return the ends with the constant that tests have found, in place of the one for design."""
    C = {"clamped": _TESTED_CLAMPED, "between-plates": between_plates}.get(ends.name)
    return partly_fixed(C, ends.name) if C else ends


def ends_of(name: str | None, C: float | None) -> Ends | None:
    """Return the ends that a name, an end constant or both describe."""
    if name:
        return ENDS[name].with_constant(C) if C else ENDS[name]
    return partly_fixed(C) if C else None
