"""What shear costs a specimen's section at each slenderness, and where a test can show it."""

from collections.abc import Callable, Sequence

from labtool.errors import LabtoolError
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import phrase
from labtool.specimen.assumptions import assumptions
from labtool.specimen.material import Basis
from labtool.specimen.model import Specimen
from labtool.theory.column import Column, uniform_column
from labtool.theory.factor import code_factor
from labtool.theory.materials import GLULAM, SOLID_TIMBER
from labtool.theory.numerics import threshold

SLENDERNESSES = (17.68, 20.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 90.0, 100.0, 150.0)
# Southwell's method needs the column to survive about this share of its critical load.
LEAST_REACH = 0.7


@frozen
class Study:
    """One section over a range of lengths, with the code's bow.

    A test can tell P_e^G from P_e from the length of `shortest` to that of `longest`. These two
    are on the measured basis, as tests are.
    """

    id: str
    basis: Basis
    columns: tuple[Column, ...]
    precision: float  # the share by which test and theory may differ for other reasons
    shortest: Column  # a shorter column crushes too far below its critical load
    longest: Column  # in a longer one, the gap is within the precision
    notices: tuple[Notice, ...]

    @property
    def can_tell(self) -> bool:
        """Whether a test can tell P_e^G from P_e at any length."""
        return self.shortest.length <= self.longest.length


def shear_gap(column: Column) -> float:
    """Return by how much P_e exceeds P_e^G, as a share of P_e^G."""
    return column.P_e / column.P_e_G - 1


def _shortest(specimen: Specimen, basis: Basis, holds: Callable[[Column], bool]) -> Column:
    """Search for the length, because the radius of gyration of a jointed section grows with it."""
    section, ends, n = specimen.cross_section(basis), specimen.ends_on(basis), specimen.n(basis)
    length = threshold(lambda length: holds(uniform_column(section, length, ends, n=n)), 0, 1e7)
    return uniform_column(section, length, ends, n=n)


def study(
    specimen: Specimen,
    slendernesses: Sequence[float] = (),
    basis: Basis | None = None,
    precision: float = 0.02,
) -> Study:
    """Work out the specimen's section and ends at each slenderness, or at the usual ones."""
    if specimen.segments:
        raise LabtoolError(
            phrase("specimen {id}: a study needs one section; remove [[segments]]", id=specimen.id)
        )
    basis = basis or specimen.design_basis
    notices = tuple(assumptions(specimen, specimen.column(basis), basis))

    def column_at(slenderness: float) -> Column:
        return _shortest(specimen, basis, lambda column: column.slenderness >= slenderness)

    columns = tuple(map(column_at, sorted(slendernesses or SLENDERNESSES)))
    shortest = _shortest(specimen, "measured", lambda c: c.capacity >= LEAST_REACH * c.P_e_G)
    longest = _shortest(specimen, "measured", lambda c: shear_gap(c) <= precision)
    return Study(specimen.id, basis, columns, precision, shortest, longest, notices)


def factor_table() -> list[tuple[float, float, float]]:
    """Return rows of λ_rel with the code's k_c for solid timber and for glulam."""
    steps = (hundredths / 100 for hundredths in range(30, 480))
    return [(step, code_factor(step, SOLID_TIMBER), code_factor(step, GLULAM)) for step in steps]
