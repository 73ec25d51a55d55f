"""What theory predicts for a whole list of specimens: a row for each."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from labtool.errors import LabtoolError
from labtool.notices import Notice, each_once
from labtool.phrases import chain
from labtool.present.blocks import Block, Notices, Table, clipped
from labtool.present.numbers import amount, fixed
from labtool.present.theory import prediction_json
from labtool.present.words import Words, tr
from labtool.specimen.prediction import Prediction, predict
from labtool.specimen.rows import SpecimenRow
from labtool.units import Kind

Predicted = Sequence[tuple[SpecimenRow, Prediction | None]]


def predictions_of(rows: Sequence[SpecimenRow], **design: object) -> Predicted:
    """Return each row with its prediction. A row without one has a fault that says why.

    `design` holds keys of the [design] table for all rows.
    """

    def predicted(row: SpecimenRow) -> tuple[SpecimenRow, Prediction | None]:
        try:
            return row, predict(row.checked().designed_for(**design))
        except LabtoolError as error:
            return replace(row, fault=row.fault or chain(": ", [row.where, error])), None

    return [predicted(row) for row in rows]


def listed_json(rows: Predicted, notices: Sequence[Notice]) -> list[dict[str, Any]]:
    """Return what `labtool theory --json` prints for a list. `notices` are about the list."""
    return [
        {
            "id": row.id,
            "own": dict(row.checked().own),
            **prediction_json(replace(found, notices=(*notices, *found.notices))),
        }
        if found
        else {"id": row.id, "error": row.fault}
        for row, found in rows
    ]


def listed_blocks(rows: Predicted, notices: Sequence[Notice]) -> list[Block]:
    """Return the table of the measured basis, and each warning with the specimens it is about."""
    found = [(row.id, prediction) for row, prediction in rows if prediction]
    header = [tr("Specimen"), *map(Words, ("λ", "P_e", "P_e^G", "k_c", "k_c^G")), tr("Capacity")]
    cells = [
        [
            clipped(name, 60),
            fixed(column.slenderness, 1),
            *(amount(load, Kind.FORCE, 4) for load in (column.P_e, column.P_e_G)),
            *(fixed(factor, 4) for factor in (column.k_c, column.k_c_G)),
            amount(column.capacity, Kind.FORCE, 4),
        ]
        for name, column in ((name, prediction.measured) for name, prediction in found)
    ]
    if any(prediction.design for _, prediction in found):
        header.append(Words("N_Rd"))
        for line, (_, prediction) in zip(cells, found, strict=True):
            line.append(
                amount(prediction.design.N_Rd if prediction.design else None, Kind.FORCE, 4)
            )
    told = each_once((name, prediction.notices) for name, prediction in found)
    return [Table(header, cells, "l".ljust(len(header), "r")), Notices([*notices, *told])]
