"""The ways of buckling that compete with the measured one: the other axis, and twist."""

from dataclasses import dataclass

from labtool.specimen.material import Basis
from labtool.specimen.model import Specimen
from labtool.specimen.tables import Twist
from labtool.theory.column import Column, uniform_column
from labtool.theory.ends import IDEAL_ENDS, PINNED, Ends
from labtool.theory.twist import coupling_factor, torsional_load, twist_load


@dataclass(frozen=True)
class TwistMode:
    N_T: float  # pure twist
    load: float  # coupled with bending, where the shear centre is off the centroid
    alpha_yw: float
    alpha_zw: float
    negative_factor: bool  # a computed one was, and 1 has replaced it


def other_axis(specimen: Specimen, basis: Basis = "measured") -> Column | None:
    """The column bent across the measured direction, with the code's bow. None if braced."""
    section = specimen.cross_section(basis)
    if specimen.braced or not section.other_bending:
        return None
    ends, n = specimen.other_end_conditions, specimen.n(basis)
    if specimen.segments:
        from labtool.theory.member import varying_column

        return varying_column(specimen.member(basis).turned(), ends, n=n)
    length = (specimen.other_axis and specimen.other_axis.length) or specimen.length
    return uniform_column(section.turned(), length, ends, n=n)


def _twist_ends(specimen: Specimen, twist: Twist) -> Ends:
    """Unless stated: forks, but an end that is free to sway is free to twist as well."""
    if twist.ends:
        return IDEAL_ENDS[twist.ends]
    return IDEAL_ENDS[specimen.ends] if specimen.ends and specimen.end_conditions.sways else PINNED


def twist_mode(
    specimen: Specimen, column: Column, other: Column | None, basis: Basis = "measured"
) -> TwistMode | None:
    """A varying member is taken to twist as its weakest section would."""
    if not other or not column.section.torsion:
        return None
    twist = specimen.twist or Twist()
    ends = _twist_ends(specimen, twist)
    length = ends.mu * (twist.length or specimen.length)
    sections = [(column.section, 1.0)]
    if specimen.segments:
        sections = [(s.section, s.force) for s in specimen.member(basis).stations]
    loads = [(torsional_load(section, length) / force, section) for section, force in sections]
    N_T, section = min(loads, key=lambda pair: pair[0])
    factors = [1.0, 1.0]
    if twist.coupling == "computed":
        factors = [coupling_factor(bent.ends.name, ends.name) for bent in (column, other)]
    alpha_yw, alpha_zw = (1.0 if factor < 0 else factor for factor in factors)
    load = twist_load(section, N_T, column.P_e_G, other.P_e_G, alpha_yw, alpha_zw)
    return TwistMode(N_T, load, alpha_yw, alpha_zw, min(factors) < 0)
