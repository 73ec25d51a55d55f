"""Theory's aids to planning a test, as blocks, plots and JSON: sizing, studies and k_c tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from labtool.present.blocks import Block, Facts, Notices, Paragraph, Section, Table
from labtool.present.language import ENGLISH, Unit, using
from labtool.present.notices import notice_json, sentence
from labtool.present.numbers import amount, bare, fixed, given, percent, typewritten, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.theory import (
    MODE_NAMES,
    column_json,
    design_facts,
    design_json,
    section_text,
    sizes_text,
)
from labtool.present.words import N_, Words, headed, in_context, tr
from labtool.specimen.sizing import Sizing
from labtool.specimen.study import LEAST_REACH, Study, shear_gap
from labtool.theory.column import Column
from labtool.units import Kind

FactorRows = Sequence[tuple[float, float, float]]

_BASES = {
    "measured": in_context("the basis of a calculation", "measured"),
    "characteristic": N_("characteristic"),
}
_PER_CENT = Unit("%", 0.01)


def sizing_blocks(sizing: Sizing) -> list[Block]:
    """Return the section that was found, what it carries and what governs it."""
    loads = {"allowed": sizing.allowed_load, "asked": sizing.load}
    rows = [
        (tr("Section"), section_text(sizing.specimen.section)),
        (tr("Before rounding"), sizes_text(sizing.least, 4)),
        (tr("Allowed load"), tr("{allowed:force.4}, for {asked:force.g} asked", **loads)),
        (tr("Governed by"), f"{tr(MODE_NAMES[sizing.governing_mode])} ({sentence(sizing.rule)})"),
        (tr("Basis"), tr(_BASES[sizing.basis])),
        (tr("Safety factor"), given(sizing.safety_factor)),
        *(design_facts(sizing.design) if sizing.design else ()),
    ]
    return [Facts(rows), Notices(sizing.notices)]


def sizing_json(sizing: Sizing) -> dict[str, Any]:
    """Return what `labtool size --json` prints."""
    section = sizing.specimen.section
    with using(ENGLISH):
        rule = sentence(sizing.rule)
    return {
        "shape": section.shape,
        "section": {f"{key}_mm": size for key, size in section.sizes().items()},
        "least": {f"{key}_mm": size for key, size in sizing.least.items()},
        "load_N": sizing.load,
        "allowed_load_N": sizing.allowed_load,
        "governing_mode": sizing.governing_mode,
        "slenderness": sizing.specimen.column(sizing.basis).slenderness,
        "method": sizing.method,
        "rule": rule,
        "basis": sizing.basis,
        "safety_factor": sizing.safety_factor,
        "design": sizing.design and design_json(sizing.design),
        "warnings": [notice_json(notice) for notice in sizing.notices],
    }


def _advice(study: Study) -> str:
    template = N_(
        "A test of {precision} precision can tell P_e^G from P_e at lengths of {shortest:length.4} "
        "to {longest:length.4}. The gap is widest, {gap:percent.1}, at the short end; a shorter "
        "column crushes below {reach:percent} of P_e^G."
    ) if study.can_tell else N_(
        "No length lets a test of {precision} precision tell P_e^G from P_e. The gap is "
        "{gap:percent.1} at {shortest:length.4}, and a shorter column crushes below "
        "{reach:percent} of P_e^G."
    )  # fmt: skip
    lengths = {"shortest": study.shortest.length, "longest": study.longest.length}
    precision, gap = given(study.precision, _PER_CENT), shear_gap(study.shortest)
    return tr(template, precision=precision, gap=gap, reach=LEAST_REACH, **lengths)


def _study_row(column: Column, unit: Unit) -> list[str]:
    factors = fixed(column.k_c, 4), fixed(column.k_c_G, 4)
    costs = percent(column.F_k, 2), percent(column.F_n, 2)
    return [fixed(column.slenderness, 2), amount(column.length, unit, 4), *factors, *costs]


def study_section(study: Study) -> Section:
    """Return the factors at each slenderness, and the lengths that are worth testing."""
    unit = unit_for(Kind.LENGTH)
    rows = [_study_row(column, bare(unit)) for column in study.columns]
    table = Table(
        ["λ", headed("L", unit), Words("k_c"), Words("k_c^G"), "F(k)", "F(n)"], rows, "rrrrrr"
    )
    title = tr(
        "{id}, on the {basis} basis with the code's bow", id=study.id, basis=tr(_BASES[study.basis])
    )
    return Section("study", title, [table, Paragraph(_advice(study)), Notices(study.notices)])


def study_plots(studies: Sequence[Study]) -> Iterator[Plot]:
    """Yield the factors against slenderness, and then what ignoring shear costs."""
    mixed = len({study.basis for study in studies}) > 1
    factors, costs = [], []
    for index, study in enumerate(studies):
        name = f"{study.id}, {tr(_BASES[study.basis])}" if mixed else study.id
        x = [column.slenderness for column in study.columns]
        factors.append(Curve(name, x, [c.k_c_G for c in study.columns], Look.POINTS, index))
        factors.append(Curve("", x, [c.k_c for c in study.columns], Look.LINE, index))
        costs.append(Curve("", x, [c.F_k for c in study.columns], Look.POINTS, index))
        costs.append(Curve("", x, [c.F_n for c in study.columns], Look.LINE, index))
    factor = Axis(tr("k_c (lines), k_c^G (points)"), limits=(0, 1.02))
    yield Plot("factors", Axis("λ"), factor, factors, size=PlotSize.FULL_WIDTH)
    yield Plot(
        "costs", Axis("λ"), Axis(tr("F(n) (lines), F(k) (points)"), _PER_CENT, (0, None)), costs
    )


def study_json(study: Study) -> dict[str, Any]:
    """Return one study as `labtool study --json` lists it."""
    with using(ENGLISH):
        advice = typewritten(_advice(study))
    rows = [
        {
            **column_json(column),
            "slenderness": round(column.slenderness, 6),
            "length_mm": column.length,
            "F_k_percent": 100 * column.F_k,
            "F_n_percent": 100 * column.F_n,
        }
        for column in study.columns
    ]
    lengths = [study.shortest.length, study.longest.length]
    return {
        "id": study.id,
        "basis": study.basis,
        "rows": rows,
        "precision_percent": 100 * study.precision,
        "telling_lengths_mm": lengths if study.can_tell else None,
        "advice": advice,
        "warnings": [notice_json(notice) for notice in study.notices],
    }


def factor_blocks(rows: FactorRows) -> list[Block]:
    """Return the table of k_c against λ_rel."""
    cells = [[fixed(step, 2), fixed(solid, 4), fixed(glulam, 4)] for step, solid, glulam in rows]
    return [Table([Words("λ_rel"), tr("k_c, solid"), tr("k_c, glulam")], cells, "rrr")]


def factor_plot(rows: FactorRows) -> Plot:
    """Return the plot of k_c against λ_rel."""
    x, solid, glulam = zip(*rows, strict=True)
    curves = [
        Curve(tr("solid"), x, solid, Look.FITTED),
        Curve(tr("glulam"), x, glulam, Look.THEORY),
    ]
    factor = Axis(Words("k_c"), limits=(0, 1.02))
    return Plot("factor", Axis(Words("λ_rel")), factor, curves, size=PlotSize.FULL_WIDTH)


def factor_json(rows: FactorRows) -> dict[str, Any]:
    """Return what `labtool study --kc-table --json` prints."""
    keys = ("lambda_rel", "k_c_solid", "k_c_glulam")
    return {"rows": [dict(zip(keys, row, strict=True)) for row in rows]}
