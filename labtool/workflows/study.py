"""A specimen's section and ends, studied over a range of lengths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from labtool.errors import LabtoolError
from labtool.notices import Notice
from labtool.specimen.assumptions import assumptions
from labtool.specimen.material import Basis
from labtool.specimen.model import Specimen
from labtool.theory.column import Column, uniform_column
from labtool.theory.factor import code_factor
from labtool.theory.materials import GLULAM, SOLID_TIMBER
from labtool.theory.study import (
    LEAST_REACH,
    SLENDERNESSES,
    ColumnOfLength,
    TellingLengths,
    at_slenderness,
    shear_gap,
    telling_lengths,
)

TABLE_LAMBDA_REL = [hundredths / 100 for hundredths in range(30, 480)]


@dataclass(frozen=True)
class Study:
    id: str
    basis: Basis
    columns: tuple[Column, ...]
    precision: float
    telling: TellingLengths
    notices: tuple[Notice, ...]

    def advice(self) -> str:
        shortest, longest = self.telling.shortest, self.telling.longest
        precision = f"{100 * self.precision:g} %"
        gap = f"{100 * shear_gap(shortest):.1f} %"
        if not self.telling.exist:
            return (
                f"No length lets a test of {precision} precision tell P_e^G from P_e. "
                f"The gap is {gap} at {shortest.length:.0f} mm, and a shorter column crushes "
                f"below {100 * LEAST_REACH:g} % of P_e^G."
            )
        return (
            f"A test of {precision} precision can tell P_e^G from P_e at lengths of "
            f"{shortest.length:.0f} to {longest.length:.0f} mm. The gap is widest, {gap}, at the "
            f"short end; a shorter column crushes below {100 * LEAST_REACH:g} % of P_e^G."
        )

    def to_json(self) -> dict[str, Any]:
        lengths = [self.telling.shortest.length, self.telling.longest.length]
        return {
            "id": self.id,
            "basis": self.basis,
            "rows": [
                {
                    "slenderness": round(column.slenderness, 6),
                    "length_mm": column.length,
                    "P_e_N": column.P_e,
                    "P_e_G_N": column.P_e_G,
                    "k_c": column.k_c,
                    "k_c_G": column.k_c_G,
                    "F_k_percent": 100 * column.F_k,
                    "F_n_percent": 100 * column.F_n,
                }
                for column in self.columns
            ],
            "precision_percent": 100 * self.precision,
            "telling_lengths_mm": lengths if self.telling.exist else None,
            "advice": self.advice(),
            "warnings": [notice.to_json() for notice in self.notices],
        }


def _column_of(specimen: Specimen, basis: Basis) -> ColumnOfLength:
    section, n = specimen.cross_section(basis), specimen.n(basis)
    return partial(uniform_column, section, ends=specimen.end_conditions, n=n)


def study(
    specimen: Specimen,
    slendernesses: Sequence[float] = SLENDERNESSES,
    basis: Basis | None = None,
    precision: float = 0.02,
) -> Study:
    """Always with the code's bow. The telling lengths are on the measured basis, as tests are."""
    if specimen.segments:
        raise LabtoolError(
            f"specimen {specimen.id}: a study needs one section; remove [[segments]]"
        )
    basis = basis or specimen.design_basis
    notices = assumptions(specimen, specimen.column(basis), basis)
    column_of = _column_of(specimen, basis)
    columns = tuple(at_slenderness(column_of, value) for value in sorted(slendernesses))
    telling = telling_lengths(_column_of(specimen, "measured"), precision)
    return Study(specimen.id, basis, columns, precision, telling, tuple(notices))


def factor_table() -> dict[str, list[float]]:
    """k_c at each of `TABLE_LAMBDA_REL`."""
    rules = {"solid": SOLID_TIMBER, "glulam": GLULAM}
    return {
        name: [code_factor(lambda_rel, rule) for lambda_rel in TABLE_LAMBDA_REL]
        for name, rule in rules.items()
    }
