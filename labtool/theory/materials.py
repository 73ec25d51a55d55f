"""What a column is made of, on one basis, and the bow that its design code assumes."""

from enum import StrEnum

from labtool.frozen import frozen


class Family(StrEnum):
    """Decides which empirical rules may be applied."""

    SOFTWOOD = "softwood"
    HARDWOOD = "hardwood"
    GLULAM = "glulam"
    PANEL = "panel"
    STEEL = "steel"
    ALUMINIUM = "aluminium"

    @property
    def is_metal(self) -> bool:
        return self in (Family.STEEL, Family.ALUMINIUM)


@frozen
class BowRule:
    """A code's bow: a/c = β_c·(λ_rel − plateau), and none up to the plateau."""

    beta_c: float
    plateau: float
    gamma_M1: float = 1.0  # the partial factor by which a metal's strength has been divided


SOLID_TIMBER = BowRule(0.2, 0.3)  # EN 1995-1-1
GLULAM = BowRule(0.1, 0.3)

BOW_RULES = {
    Family.SOFTWOOD: SOLID_TIMBER,
    Family.HARDWOOD: SOLID_TIMBER,
    Family.GLULAM: GLULAM,
    Family.PANEL: SOLID_TIMBER,
    Family.STEEL: BowRule(0.49, 0.2),  # EN 1993-1-1, curve c
    Family.ALUMINIUM: BowRule(0.2, 0.1),  # EN 1999-1-1, class A
}


ROLLING_SHEAR_MODULUS = 50.0  # the usual mean for softwood, where none is given


@frozen
class Material:
    """Moduli and strengths in MPa. A material without `f_c` adds stiffness but is not checked."""

    E: float
    G: float
    f_c: float | None
    name: str = "main"  # or "web", or "cross" for a layer whose grain runs across the member
    bow_rule: BowRule = SOLID_TIMBER
    G_R: float = ROLLING_SHEAR_MODULUS
    f_m: float | None = None  # the stress at which a beam is expected to break
