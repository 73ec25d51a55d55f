"""A buckling test in words and tables."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING

from labtool.evaluation.buckling.results import (
    Agreement,
    Comparison,
    Deformation,
    Evaluation,
    Shear,
    Southwell,
)
from labtool.notices import Notice
from labtool.present.blocks import (
    Block,
    Fact,
    Facts,
    Headline,
    KeyFigure,
    Paragraph,
    Section,
    SideBySide,
    Table,
    Text,
    in_pairs,
    stated,
)
from labtool.present.buckling.by_hand import by_hand
from labtool.present.buckling.plots import plots_of
from labtool.present.buckling.textbook import why_textbook_differs
from labtool.present.notices import sentence
from labtool.present.numbers import amount, bare, deviation, percent, unit_for
from labtool.present.plots import Plot
from labtool.present.report import (
    Presentation,
    budget_table,
    estimate_text,
    key_figure,
    peak_figure,
    window_text,
)
from labtool.present.theory import theory_section
from labtool.present.words import Words, headed, interval, label, tr
from labtool.units import Kind

if TYPE_CHECKING:
    from labtool.specimen.model import Specimen


def name_of(model: str | Notice) -> Words:
    """Return the name of what a test value is compared with."""
    return sentence(model) if isinstance(model, Notice) else label(model)


def headline(result: Evaluation) -> Headline:
    """Return the critical load in one sentence, under the verdict on it."""
    southwell, reason, agreement = result.southwell, result.verdict.reason, result.verdict.agreement
    if southwell is None:
        lead = (
            tr("The critical load cannot be found.")
            if result.curves
            else tr("Nothing can be evaluated.")
        )
        return Headline("bad", tr("No critical load."), (lead, " ", reason or ""))
    found = {"load": southwell.P_e_G, "source": southwell.source.label}
    if not southwell.reliable:
        lead = tr(
            "The critical load may be {load:force}, from the {source:label}, "
            "but this is not reliable.",
            **found,
        )
        return Headline("bad", tr("Not reliable."), (lead, " ", southwell.doubts[0]))
    text = tr("The critical load is {load:force}, from the {source:label}.", **found)
    if agreement is None:
        return Headline("neutral", tr("Not compared with theory."), text)
    if agreement in (Agreement.WITH_SHEAR, Agreement.BOTH):
        return Headline("good", tr("Agrees with theory."), text)
    return Headline("caution", tr("Differs from theory with shear."), text)


def _figures(result: Evaluation) -> list[KeyFigure]:
    southwell, deformation, reliable = result.southwell, result.deformation, result.reliable
    P_e_G, k_c_G = (southwell.P_e_G, southwell.k_c_G) if southwell else (None, None)
    share = ""
    if southwell and reliable and result.peak_load:
        share = tr("{share:percent} of P_e^G", share=result.peak_load / southwell.P_e_G.value)
    return [
        key_figure(tr("Critical load P_e^G"), P_e_G, Kind.FORCE, reliable),
        key_figure(tr("k_c^G, Southwell"), k_c_G, None, reliable),
        key_figure(
            tr("k_c^G, deformation"),
            deformation.k_c_G if deformation else None,
            None,
            bool(deformation and deformation.reliable),
            tr("extrapolated") if deformation and deformation.extrapolated else "",
        ),
        peak_figure(result, share),
    ]


def _comparison_row(line: Comparison) -> list[Text]:
    kind = Kind.FORCE if line.is_load else None
    test, theory = interval(line.test, kind), amount(line.theory, kind, 4)
    gap = deviation(line.deviation_percent / 100)
    return [label(line.quantity), label(line.method), *test, name_of(line.model), theory, gap]


def _comparison(result: Evaluation) -> Iterator[Block]:
    """A value that is not reliable is not compared: its deviation would look like a finding."""
    if lines := [line for line in result.comparison if line.reliable]:
        header = (
            tr("Quantity"),
            tr("Method"),
            tr("Test"),
            tr("95 % interval"),
            tr("Theory"),
            tr("Value"),
            tr("Deviation"),
        )
        yield Table(header, [_comparison_row(line) for line in lines], "lLrrLrr")
    if not all(line.is_load for line in lines):
        yield Paragraph(tr("Each k_c^G stands beside theory for the same bow."), small=True)


def _southwell_facts(southwell: Southwell) -> Iterator[Fact]:
    for fit in southwell.alone.values():
        name = tr("P_e^G from {source:label}", source=fit.source.label)
        yield name, estimate_text(fit.P_e_G, Kind.FORCE, fit.reliable)
    yield tr("P_e^G from load plateau"), estimate_text(southwell.plateau, Kind.FORCE)
    for name, load in (
        (tr("P_e^G point by point"), southwell.point_by_point),
        (tr("P_e^G by the textbook line"), southwell.textbook_P_e_G),
    ):
        yield name, amount(load, Kind.FORCE, 4) if load else None
    yield tr("Result rests on"), label(southwell.source.label)
    yield tr("Fitted bow a"), estimate_text(southwell.a, Kind.LENGTH, southwell.reliable)
    yield tr("k_c^G, bow that acted"), estimate_text(southwell.k_c_G, None, southwell.reliable)
    yield tr("k_c^G, code bow"), estimate_text(southwell.k_c_G_code_bow, None, southwell.reliable)


def _picked(plots: Mapping[str, Plot], *names: str) -> list[Block]:
    return in_pairs([plots[name] for name in names if name in plots])


def _southwell_levels(southwell: Southwell) -> Table:
    unit = unit_for(Kind.FORCE, southwell.P_e_G.value)
    header = [headed(tr("Level P"), unit), headed("P_e^G", unit), Words("k_c^G")]
    rows = [
        [amount(row.load, bare(unit)), amount(row.P_e_G, bare(unit), 4), amount(row.k_c_G)]
        for row in southwell.levels
    ]
    return Table(header, rows, "RRR")


def _shear(shear: Shear) -> Table:
    theory, per_load = shear.theory, unit_for(Kind.SHEAR_FLEXIBILITY, shear.theory.alpha)
    rows: list[list[Text]] = [
        [Words(name), *interval(test, kind), amount(expected, kind, digits)]
        for name, test, expected, kind, digits in (
            ("P_e", shear.P_e, theory.P_e, Kind.FORCE, 4),
            ("k_c", shear.k_c, theory.k_c, None, 3),
        )
    ]
    for name, test, expected, show in (
        (headed("α", per_load), shear.alpha, theory.alpha, partial(amount, kind=bare(per_load))),
        ("F(k)", shear.F_k, theory.F_k, partial(percent, decimals=1)),
        ("F(n)", shear.F_n, theory.F_n, partial(percent, decimals=1)),
    ):
        span = tr("{low} to {high}", low=show(test.low), high=show(test.high))
        rows.append([name, show(test.value), span, show(expected)])
    title = tr("Shear, measured") if shear.reliable else tr("Shear, not resolved")
    return Table([title, tr("Test"), tr("95 % interval"), tr("Theory")], rows, "Lrrr")


def _southwell_blocks(result: Evaluation, plots: Mapping[str, Plot]) -> Iterator[Block]:
    if southwell := result.southwell:
        facts = stated([*_southwell_facts(southwell), (tr("Loads fitted"), window_text(result))])
        budgets = budget_table(
            {"P_e^G": southwell.P_e_G, "a": southwell.a, "k_c^G": southwell.k_c_G}
        )
        yield SideBySide([[Facts(facts)], budgets])
        yield from why_textbook_differs(southwell)
        tables: list[Block] = [_southwell_levels(southwell)] if southwell.levels else []
        if result.shear and result.shear.doubt is None:
            tables.append(_shear(result.shear))
        yield from in_pairs(tables)
        yield from _picked(plots, "textbook", "factor-curve")


def _levels(deformation: Deformation) -> Table:
    force = unit_for(Kind.FORCE, max(level.load for level in deformation.levels))
    units = (force, unit_for(Kind.STRAIN), unit_for(Kind.STRESS))
    header = [*map(headed, ("P", "ε", "σ_E"), units), tr("k, test"), tr("k, theory")]
    kinds = (*map(bare, units), None, None)
    rows = [
        [*map(amount, (r.load, r.strain, r.stress, r.k, r.k_theory), kinds)]
        for r in deformation.levels
    ]
    return Table(header, rows, "RRRRR")


def _deformation_blocks(result: Evaluation, plots: Mapping[str, Plot]) -> Iterator[Block]:
    facts: list[Fact] = []
    if stiffness := result.axial_stiffness:
        gap = stiffness.deviation_percent
        beside = "" if gap is None else tr(" ({gap:deviation} on theory)", gap=gap / 100)
        facts = [(tr("EA from mean strain"), amount(stiffness.EA, Kind.AXIAL_STIFFNESS) + beside)]
    if found := result.deformation:
        load = amount(found.load_at_f_c, Kind.FORCE)
        facts[:0] = [
            (Words("k_c^G"), estimate_text(found.k_c_G, None, found.reliable)),
            (
                tr("Load at σ_E = f_c"),
                tr("{load}, extrapolated", load=load) if found.extrapolated else load,
            ),
            (tr("Largest σ_E"), tr("{share:percent} of f_c", share=found.stress_reached)),
        ]
        numbers = [Facts(facts), *budget_table({"k_c^G": found.k_c_G})]
        yield SideBySide([numbers, [_levels(found)] if found.levels else []])
    elif facts:
        yield Facts(facts)
    yield from _picked(plots, "strains", "deformation")


def present(result: Evaluation, specimen: "Specimen | None") -> Presentation:
    """Word a buckling test."""
    plots, reason = plots_of(result), result.verdict.reason
    # A test with no deflection or no fit leads with the plots that it has.
    leading = [plots.pop(name) for name in [name for name in plots if name != "textbook"][:2]]
    strains = tr("Deformation method") if result.deformation else tr("Strains")
    status = tr("NOT RELIABLE") if result.southwell else tr("no result")
    return Presentation(
        status=tr("reliable") if result.reliable else status,
        headline=headline(result),
        figures=_figures(result),
        notices=[n for n in result.warnings if n is not reason and n.code != "unreliable"],
        remarks=(*result.verdict.advice, *result.verdict.findings),
        comparison=list(_comparison(result)),
        plots=leading,
        details=[
            *([theory_section(result.theory)] if result.theory else []),
            Section("by-hand", tr("From P_e^G to k_c^G"), list(by_hand(result))),
            Section("southwell", tr("Southwell method"), list(_southwell_blocks(result, plots))),
            Section("deformation", strains, list(_deformation_blocks(result, plots))),
            Section(
                "loading", tr("Loading"), [p for p in plots.values() if p.name == "load-history"]
            ),
        ],
    )
