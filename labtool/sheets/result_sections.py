"""What a test sheet says about the result and the two methods behind it."""

import math
from collections.abc import Iterator, Mapping

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Agreement, Comparison, Evaluation, Southwell

# mypy: ignore-errors
from labtool.sheets.document import (
    Banner,
    Block,
    Bullets,
    Columns,
    Facts,
    Paragraph,
    Picture,
    Section,
    Strong,
    Table,
    Text,
    Tile,
    Tiles,
    in_pairs,
    maths,
    stated,
    with_symbols,
)
from labtool.sheets.old_figures import load_unit
from labtool.sheets.rounding import (
    MICROSTRAIN,
    MISSING,
    Unit,
    percent,
    significant,
    with_interval,
)

Pictures = Mapping[str, Picture]


def _tile(
    label: str, estimate: Estimate | None, unit: str, reliable: bool, remark: str = ""
) -> Tile:
    if estimate is None:
        return Tile(maths(label), MISSING, "not determined")
    value, span = with_interval(estimate, unit)
    return Tile(maths(label), value, f"{span}\n{remark}".strip(), not reliable)


def _tiles(evaluation: Evaluation) -> Tiles:
    southwell, deformation = evaluation.southwell, evaluation.deformation
    peak = evaluation.peak_load
    share = "not determined" if peak is None else ""
    if peak and southwell and southwell.reliable:
        share = f"{100 * peak / southwell.P_e_G.value:.0f}\xa0% of the critical load"
    return Tiles(
        [
            _tile(
                "Critical load $P_e^G$",
                southwell.P_e_G if southwell else None,
                "N",
                evaluation.reliable,
            ),
            _tile(
                "$k_c^G$, Southwell method",
                southwell.k_c_G if southwell else None,
                "",
                evaluation.reliable,
            ),
            _tile(
                "$k_c^G$, deformation method",
                deformation.k_c_G if deformation else None,
                "",
                bool(deformation and deformation.reliable),
                "extrapolated" if deformation and deformation.extrapolated else "",
            ),
            Tile("Peak load", load_unit(evaluation).show(peak, 4), share),
        ]
    )


def _banner(evaluation: Evaluation) -> Banner:
    verdict = evaluation.verdict
    headline = with_symbols(verdict.headline)
    if evaluation.southwell is None:
        return Banner("bad", "No critical load.", headline)
    if not evaluation.reliable:
        return Banner("bad", "Not reliable.", headline)
    if verdict.agreement is None:
        return Banner("neutral", "Not compared with theory.", headline)
    if verdict.agreement in (Agreement.WITH_SHEAR, Agreement.BOTH):
        return Banner("good", "Agrees with theory.", headline)
    return Banner("caution", "Differs from theory with shear.", headline)


def _comparison_row(line: Comparison, unit: Unit) -> list[Text]:
    theory = unit.show(line.theory, 4) if line.unit else significant(line.theory, 4)
    return [
        with_symbols(line.quantity),
        with_symbols(line.method),
        *with_interval(line.test, line.unit),
        with_symbols(line.model),
        theory,
        percent(line.deviation_percent),
    ]


def result_section(evaluation: Evaluation) -> Section:
    blocks: list[Block] = [_banner(evaluation), _tiles(evaluation)]
    if evaluation.comparison:
        header = ("Quantity", "Method", "Test", "95\xa0% interval", "Theory", "Value", "Deviation")
        rows = [_comparison_row(line, load_unit(evaluation)) for line in evaluation.comparison]
        blocks.append(Table(header, rows, "lLrrLrr"))
        if any(line.quantity == "k_c^G" for line in evaluation.comparison):
            note = "Each $k_c^G$ stands beside theory for the same bow."
            blocks.append(Paragraph(maths(note), small=True))
    elif evaluation.southwell:
        blocks.append(Paragraph("The range under a value is its 95\xa0% interval.", small=True))
    if sentences := evaluation.verdict.sentences[1:]:
        blocks.append(Bullets([with_symbols(sentence) for sentence in sentences]))
    return Section("result", "Result", blocks)


def _estimate(estimate: Estimate | None, unit: str, *, reliable: bool = True) -> str | None:
    if estimate is None:
        return None
    value, span = with_interval(estimate, unit)
    return f"{value} ({span})" + ("" if reliable else ", not\xa0reliable")


def _southwell_facts(southwell: Southwell, unit: Unit) -> Iterator[tuple[Text, Text | None]]:
    for fit in filter(None, (southwell.from_deflection, southwell.from_strain)):
        value = _estimate(fit.P_e_G, "N", reliable=fit.reliable)
        yield maths("$P_e^G$ from {}", fit.source.label), value
    yield maths("$P_e^G$ from load plateau"), _estimate(southwell.plateau, "N")
    if southwell.point_by_point:
        yield maths("$P_e^G$ point by point"), unit.show(southwell.point_by_point, 4)
    if southwell.textbook_P_e_G:
        yield maths("$P_e^G$ by the textbook line"), unit.show(southwell.textbook_P_e_G, 4)
    yield "Result rests on", southwell.source.label
    yield maths("Fitted bow $a$"), _estimate(southwell.a, "mm")
    yield maths("$k_c^G$, own bow"), _estimate(southwell.k_c_G, "")
    yield maths("$k_c^G$, code bow"), _estimate(southwell.k_c_G_code_bow, "")
    if southwell.fit:
        low, high = southwell.fit.window
        yield "Loads fitted", f"{unit.show(low)} to {unit.show(high)}"


def _budget(title: str, estimate: Estimate) -> list[Block]:
    shares = [(with_symbols(line.name), 100 * line.relative) for line in estimate.budget]
    if not shares:
        return []
    shares.append((Strong("added in squares"), math.hypot(*(share for _, share in shares))))
    rows = [[name, f"{share:.2f}\xa0%"] for name, share in shares]
    return [Table([maths(title), "At 95\xa0%"], rows, "Lr")]


def _present(pictures: Pictures, *names: str) -> list[Picture]:
    return [pictures[name] for name in names if name in pictures]


def southwell_section(evaluation: Evaluation, pictures: Pictures) -> Section:
    southwell = evaluation.southwell
    if southwell is None:
        return Section("southwell", "Southwell method", [])
    facts = Facts(stated(list(_southwell_facts(southwell, load_unit(evaluation)))))
    budget = _budget("Uncertainty of $P_e^G$", southwell.P_e_G)
    plots = _present(pictures, "textbook", "factor-curve")
    blocks = [Columns([[facts], budget]), *in_pairs(plots)]
    if len(plots) == 1:
        blocks = [Columns([[facts, *budget], plots])]
    return Section("southwell", "Southwell method", blocks)


def deformation_section(evaluation: Evaluation, pictures: Pictures) -> Section:
    deformation, unit = evaluation.deformation, load_unit(evaluation)
    blocks = in_pairs(_present(pictures, "strains", "deformation"))
    facts: list[tuple[Text, Text | None]] = []
    if stiffness := evaluation.axial_stiffness:
        deviation = stiffness.deviation_percent
        beside = "" if deviation is None else f" ({percent(deviation)} on theory)"
        facts.append((maths("$E A$ from mean strain"), Unit("MN", 1e6).show(stiffness.EA) + beside))
    if deformation is None:
        return Section("deformation", "Strains", [*blocks, Facts(facts)] if blocks else [])
    facts[:0] = [
        (maths("$k_c^G$"), _estimate(deformation.k_c_G, "", reliable=deformation.reliable)),
        (
            maths("Load at $σ_E = f_c$"),
            unit.show(deformation.load_at_f_c) + (", extrapolated" * deformation.extrapolated),
        ),
        (
            maths("Largest $σ_E$"),
            maths("{}\xa0% of $f_c$", f"{100 * deformation.stress_reached:.0f}"),
        ),
    ]
    header = (f"$P$ [{unit.name}]", "$epsilon$ [µm/m]", "$σ_E$ [MPa]", "$k$, test", "$k$, theory")
    rows = [
        [
            significant(level.load / unit.size),
            f"{level.strain / MICROSTRAIN.size:.0f}",
            significant(level.stress),
            significant(level.k),
            significant(level.k_theory),
        ]
        for level in deformation.levels
    ]
    levels = Table([maths(label) for label in header], rows, "RRRRR")
    budget = _budget("Uncertainty of $k_c^G$", deformation.k_c_G)
    numbers = Columns([[Facts(facts), *budget], [levels] if rows else []])
    return Section("deformation", "Deformation method", [numbers, *blocks])
