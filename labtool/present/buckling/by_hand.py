"""The way from the critical load to k_c^G, step by step, so that a reader can follow it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from labtool.evaluation.buckling.comparison import tested_column
from labtool.evaluation.buckling.results import Evaluation
from labtool.present.blocks import Block, Paragraph, Table, spaced
from labtool.present.numbers import amount
from labtool.present.words import Words, tr
from labtool.units import Kind

if TYPE_CHECKING:
    from labtool.theory.column import Column


def _steps(column: Column) -> dict[str, str]:
    """Return the values from P_e^G to k_c^G for the material that governs, by their symbols."""
    part, shown = column.governing, partial(amount, digits=4)
    stress = column.P_e_G * column.force_share / part.A
    return {
        "P_e^G": shown(column.P_e_G, Kind.FORCE),
        "A": shown(part.A, Kind.AREA),
        "σ_crit^G": shown(stress, Kind.STRESS),
        "f_c": shown(part.f_c, Kind.STRESS),
        "k_E^G": shown(stress / part.f_c),
        "a": shown(part.a, Kind.LENGTH),
        "c": shown(part.c, Kind.LENGTH),
        "B": shown(1 + (1 + part.a / part.c) * stress / part.f_c),
        "k_c^G": shown(part.k_c_G),
    }


def by_hand(result: Evaluation) -> Iterator[Block]:
    """Yield the table of those steps for theory and for a reliable test, with their formulas."""
    if result.theory is None:
        return
    southwell = result.southwell
    theory = tested_column(result.theory.measured, southwell)
    expected = _steps(theory)
    rows = [[tr("Theory"), *expected.values()]]
    if southwell and southwell.reliable and southwell.k_c_G:
        test = theory.with_test(P_e_G=southwell.P_e_G.value)
        rows.insert(0, [tr("Test"), *_steps(test).values()])
    yield Table(["", *map(Words, expected)], rows, "lRRRRRRRRR")
    notes = [
        tr(
            "σ_crit^G = P_e^G/A, k_E^G = σ_crit^G/f_c, B = 1 + (1 + a/c)·k_E^G and "
            "k_c^G = (B − √(B² − 4·k_E^G))/2. Here a is the bow of the equivalent pinned column, "
            "and c the core distance i²/z."
        )
    ]
    if len(theory.bending.fibres) > 1:
        notes.append(tr("A is the transformed area EA/E of the material that governs."))
    if theory.force_share != 1:
        notes.append(
            tr(
                "The governing section carries {share:number} of the load.",
                share=theory.force_share,
            )
        )
    yield Paragraph(spaced(notes), small=True)
