"""What a sheet says about theory, before or after a buckling test."""

from collections.abc import Iterator

from labtool.sheets.document import (
    Block,
    Facts,
    Paragraph,
    Section,
    Table,
    Text,
    maths,
    with_symbols,
)
from labtool.sheets.rounding import MILLIMETRE, Unit, significant
from labtool.specimen.prediction import Prediction
from labtool.theory.column import Column


def _theory_row(basis: str, column: Column, unit: Unit) -> Iterator[Text]:
    yield from (basis, significant(column.slenderness), MILLIMETRE.show(column.bow))
    yield from (unit.show(column.P_e, 4), unit.show(column.P_e_G, 4))
    yield from (significant(column.k_c), significant(column.k_c_G), unit.show(column.capacity))


def _theory_table(prediction: Prediction, unit: Unit) -> Table:
    header = ("Basis", "$lambda$", "Bow $a$", "$P_e$", "$P_e^G$", "$k_c$", "$k_c^G$", "Capacity")
    rows = [list(_theory_row("Measured properties", prediction.measured, unit))]
    if prediction.characteristic:
        rows.append(list(_theory_row("Characteristic (design)", prediction.characteristic, unit)))
    return Table([maths(label) for label in header], rows, "lRRRRRRR")


def theory_section(prediction: Prediction, unit: Unit) -> Section:
    column = prediction.measured
    origin = maths(
        "$P_e = pi^2 E I slash l^2$ and $P_e^G = P_e slash (1 + alpha P_e)$, "
        "with $l$\xa0=\xa0{}, $E I$\xa0=\xa0{} and $alpha$\xa0=\xa0{}. ",
        MILLIMETRE.show(column.buckling_length, 4),
        Unit("N·mm²").show(column.EI, 4),
        Unit("N⁻¹").show(column.alpha),
    )
    if column.eigenmode:
        origin = "The critical loads are the eigenvalues of the non-uniform member. "
    note = (origin, "A test is compared with the measured basis only.")
    facts = Facts([(label, with_symbols(text)) for label, text in prediction.facts()], columns=2)
    blocks: list[Block] = [_theory_table(prediction, unit), Paragraph(note, small=True), facts]
    return Section("theory", "Theory", blocks)
