"""What theory predicts for a specimen, as blocks, plots and JSON."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from labtool.phrases import term
from labtool.present.blocks import (
    Block,
    Facts,
    KeyFigure,
    KeyFigures,
    Notices,
    Paragraph,
    Section,
    SideBySide,
    Table,
    Text,
    stated,
)
from labtool.present.notices import notice_json
from labtool.present.numbers import MISSING, amount, bare, fixed, given, joined, percent, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.words import N_, Words, tr, tr_in, worded
from labtool.specimen.curve_names import CURVE_NAMES
from labtool.units import Kind

if TYPE_CHECKING:
    from labtool.specimen.design import DesignTable
    from labtool.specimen.material import MaterialTable
    from labtool.specimen.model import Specimen
    from labtool.specimen.prediction import CurvePoint, DesignResistance, Prediction
    from labtool.specimen.section import SectionTable
    from labtool.theory.column import Column

SIZE_NAMES = {
    "width": N_("width"), "depth": N_("depth"), "diameter": N_("diameter"),
    "flange": N_("flange"), "web": N_("web"), "wall": N_("wall"),
}  # fmt: skip
_CLASSES = {"short": N_("short"), "medium": N_("medium"), "long": N_("long")}
MODE_NAMES = {
    "measured-axis": N_("measured axis"),
    "other-axis": N_("other axis"),
    "twist": N_("twist"),
}
_DURATIONS = {
    "permanent": N_("permanent load"),
    "long-term": N_("long-term load"),
    "medium-term": N_("medium-term load"),
    "short-term": N_("short-term load"),
    "instantaneous": N_("instantaneous load"),
}


def sizes_text(sizes: dict[str, float], digits: int | None = None) -> str:
    """Return sizes as "width 100, depth 60 mm": as they were typed, or rounded to `digits`."""
    unit = unit_for(Kind.LENGTH)
    units = [*[bare(unit)] * (len(sizes) - 1), unit]
    return joined(
        f"{tr(SIZE_NAMES[key])}\xa0{amount(size, shown, digits) if digits else given(size, shown)}"
        for (key, size), shown in zip(sizes.items(), units, strict=True)
    )


def section_text(section: SectionTable) -> str:
    """Return a section's shape and sizes on one line."""
    template = N_("{shape}: {sizes}, turned") if section.turned else N_("{shape}: {sizes}")
    sizes, unit = sizes_text(section.sizes()), unit_for(Kind.LENGTH)
    if section.interlayer:
        sizes = tr("{sizes}, interlayer {gap:length.g}", sizes=sizes, gap=section.interlayer)
    if section.layers:
        lay_up = "-".join(
            ("{}" if layer.grain == "along" else "({})").format(
                given(float(f"{unit.number(layer.thickness):.4g}"))
            )
            for layer in section.layers
        )
        sizes = tr("{sizes}, as {lay_up} with cross layers in brackets", sizes=sizes, lay_up=lay_up)
    return tr(template, shape=term(section.shape), sizes=sizes)


def material_text(material: MaterialTable) -> Words:
    """Return a material's class and its own properties, then those that the class fills in."""
    own: list[str] = []
    borrowed: list[str] = []
    for key in ("E", "G", "G_R", "f_c"):
        if value := material.value(key):
            text = f"{key}\xa0=\xa0{given(value, Kind.STRESS)}"
            text = tr("dynamic {value}", value=text) if material.is_dynamic(key) else text
            (own if material.own(key) else borrowed).append(text)
    from_class = tr("from the class {values}", values=joined(borrowed)) if borrowed else ""
    parts = (worded(term(material.class_ or material.family or "")), joined(own), from_class)
    return Words("; ".join(filter(None, parts)) or tr("not stated"))


def situation_text(situation: DesignTable) -> Words:
    """Return the service class and the load duration that a design value is for."""
    words = N_("service class {number}, {duration:label}")
    return tr(words, number=situation.service_class, duration=_DURATIONS[situation.load_duration])


def design_facts(design: DesignResistance) -> list[tuple[Text, Text]]:
    """Return the design resistance, with the situation and the factors that it rests on."""
    factors = tr(
        "k_mod = {k_mod:number.g} and γ_M = {gamma_M:number.g}, so f_c,0,d = {f_c_d:stress}",
        k_mod=design.factors.k_mod, gamma_M=design.factors.gamma_M, f_c_d=design.f_c_d,
    )  # fmt: skip
    mode = MODE_NAMES[design.governing_mode]
    resistance = tr("N_Rd = {load:force.4} ({mode:label})", load=design.N_Rd, mode=mode)
    return [
        (tr("Designed for"), situation_text(design.situation)),
        (tr("Design strength"), factors),
        (tr("Design resistance"), resistance),
    ]


def design_json(design: DesignResistance) -> dict[str, Any]:
    """Return the design resistance as JSON holds it."""
    return {
        "service_class": design.situation.service_class,
        "load_duration": design.situation.load_duration,
        "k_mod": design.factors.k_mod,
        "gamma_M": design.factors.gamma_M,
        "f_c_d_MPa": design.f_c_d,
        "f_m_d_MPa": design.f_m_d,
        "k_c_G": design.k_c_G,
        "N_Rd_N": design.N_Rd,
        "governing_mode": design.governing_mode,
        "modes": {mode: {"N_Rd_N": load} for mode, load in design.by_mode.items()},
    }


def _figures(column: Column) -> dict[str, str]:
    """The figures of one basis by their symbols, rounded as every face shows them."""
    return {
        "λ": fixed(column.slenderness, 1),
        N_("Bow a"): amount(column.bow, Kind.LENGTH),
        "P_e": amount(column.P_e, Kind.FORCE, 4),
        "P_e^G": amount(column.P_e_G, Kind.FORCE, 4),
        "k_c": fixed(column.k_c, 4),
        "k_c^G": fixed(column.k_c_G, 4),
        "F(k)": percent(column.F_k, 2),
        N_("Capacity"): amount(column.capacity, Kind.FORCE, 4),
    }


def _facts(prediction: Prediction) -> Iterator[tuple[Text, Text]]:
    """What goes beyond the loads and factors of the two bases."""
    column = prediction.measured

    def marked(text: Words, governs: bool) -> Words:
        return tr("{text}, governs", text=text) if governs else text

    if name := prediction.column_class:
        where = {"ratio": prediction.geometric_slenderness, "limit": prediction.euler_limit}
        words = N_("{name} (L/i = {ratio:number}, Euler range from {limit:number})")
        yield tr("Column class"), tr(words, name=tr(_CLASSES[name]), **where)
    for part in column.parts if len(column.parts) > 1 else ():
        text = tr("k_c^G = {k:number}, capacity {load:force.4}", k=part.k_c_G, load=part.capacity)
        label = tr("Web material") if part.name == "web" else tr("Main material")
        yield label, marked(text, part.name == column.governing.name)
    if fasteners := column.section.bending.fasteners:
        gamma, glued = fasteners.gamma(column.buckling_length), column.section.bending.EI
        words = N_("γ = {gamma:number}, EI is {share:percent} of the glued section's")
        yield tr("Fasteners"), tr(words, gamma=gamma, share=column.EI / glued)
        a_1, a_2 = fasteners.distances(column.buckling_length)
        words = N_("a_1 = {a_1:length.4} and a_2 = {a_2:length.4} from the parts' centres")
        yield tr("Neutral axis"), tr(words, a_1=a_1, a_2=a_2)
    if mode := column.eigenmode:
        yield tr("Governing section"), tr("{x:length.4} from the foot", x=mode.governing_x)
        yield tr("Eigenmode imperfection"), amount(mode.amplitude, Kind.LENGTH)
    if other := prediction.other_axis:
        text = tr("P_e^G = {load:force.4}", load=other.P_e_G)
        yield tr("Other axis"), marked(text, prediction.governing_mode == "other-axis")
    if twist := prediction.twist:
        text = tr("critical load {load:force.4}", load=twist.load)
        yield tr("Twist"), marked(text, prediction.governing_mode == "twist")


def theory_section(prediction: Prediction) -> Section:
    """Return the loads and factors on both bases, where they come from, and the rival modes."""
    column = prediction.measured
    bases = {tr("Measured"): column, tr("Characteristic"): prediction.characteristic}
    rows = [[name, *_figures(basis).values()] for name, basis in bases.items() if basis]
    origin = tr(
        "P_e = π²·EI/l² and P_e^G = P_e/(1 + α·P_e), with l = {l:length.4}, "
        "EI = {EI:bending_stiffness.4} and α = {alpha:shear_flexibility}.",
        l=column.buckling_length, EI=column.EI, alpha=column.alpha,
    )  # fmt: skip
    if column.eigenmode:
        origin = tr("The critical loads are the eigenvalues of the non-uniform member.")
    use = tr("F(k) is the share of k_c lost to shear. A test is compared with the measured basis.")
    blocks: list[Block] = [
        Table([tr("Basis"), *map(tr, _figures(column))], rows, "lRRRRRRRR"),
        Paragraph((origin, " ", use), small=True),
        Facts(list(_facts(prediction)), columns=2),
    ]
    if prediction.design:
        blocks.append(Facts(design_facts(prediction.design)))
    return Section("theory", tr("Theory"), blocks)


def _curve_row(point: CurvePoint) -> list[Text]:
    name, low, high = CURVE_NAMES[point.model.name], point.model.low, point.model.high
    span = tr("from {low}", low=fixed(low, 0)) if low else tr("all")
    span = tr("up to {high}", high=fixed(high, 0)) if high else span
    if not point.valid:
        return [name, span, tr("out of range"), ""]
    return [name, span, amount(point.stress, Kind.STRESS, 4), amount(point.load, Kind.FORCE, 4)]


def prediction_blocks(specimen: Specimen, prediction: Prediction) -> Iterator[Block | Section]:
    """Yield the whole prediction: the specimen, its loads, the column curves and the notices."""
    web, ends = specimen.web_material, specimen.end_conditions.name
    summary = tr("{length:length.g} long, {ends}", length=specimen.length, ends=term(ends))
    yield Facts(stated([
        (tr("Specimen"), (specimen.id, ": ", summary)),
        (tr("Section"), section_text(specimen.section)),
        (tr("Material"), material_text(specimen.material)),
        (tr("Web material"), material_text(web) if web else None),
    ]))  # fmt: skip
    yield theory_section(prediction)
    if prediction.curves:
        header = [tr("Column curve"), tr("Valid for L/i"), tr("Critical stress"), tr("Load")]
        yield Table(header, [_curve_row(point) for point in prediction.curves], "llrr")
    yield Notices(prediction.notices)


def brief_blocks(prediction: Prediction | None) -> list[Block]:
    """Return the few figures that an operator needs before loading, or places for them."""
    shown = _figures(prediction.measured) if prediction else {}
    critical = KeyFigure(tr("Predicted P_e^G"), shown.get("P_e^G", MISSING))
    capacity = KeyFigure(tr("Predicted capacity"), shown.get("Capacity", MISSING))
    loads = SideBySide([[KeyFigures([critical])], [KeyFigures([capacity])]])
    if prediction is None:
        return [loads]
    deflection = abs(prediction.measured.deflection(prediction.measured.capacity))
    facts = [
        (tr("P_e, without shear"), shown["P_e"]),
        (Words("k_c^G"), shown["k_c^G"]),
        (tr("y_max at the capacity"), amount(deflection, Kind.LENGTH)),
        (tr("Slenderness λ"), shown["λ"]),
    ]
    return [loads, Facts(facts)]


def prediction_plots(prediction: Prediction) -> Iterator[Plot]:
    """Yield the load against the deflection, and the mode of a member that varies."""
    column, length = prediction.measured, unit_for(Kind.LENGTH)
    top = min(column.capacity, 0.999 * column.P_e_G)
    loads = [top * step / 200 for step in range(201)]
    deflections = [column.deflection(load) for load in loads]
    curves = [
        Curve(tr("Theory"), deflections, loads, Look.THEORY),
        Curve(tr("Capacity"), deflections[-1:], loads[-1:], Look.MEASURED),
        Curve(Words("P_e^G"), [0, deflections[-1]], [column.P_e_G] * 2, Look.LIMIT),
    ]
    load = Axis(tr("Load P"), unit_for(Kind.FORCE, top), (0, None))
    yield Plot(
        "theory", Axis(Words("y_max"), length, (0, None)), load, curves, size=PlotSize.FULL_WIDTH
    )
    if mode := column.eigenmode:
        reach = [min(mode.shape), max(mode.shape)]
        curves = [
            Curve(tr_in("the buckled shape", "Mode"), mode.shape, mode.x, Look.LINE),
            Curve(tr("Governing section"), reach, [mode.governing_x] * 2, Look.LIMIT),
        ]
        yield Plot("mode", Axis("η"), Axis(tr("Height"), length), curves)


def column_json(column: Column) -> dict[str, Any]:
    """Return the slenderness, the critical loads and the factors as JSON holds them."""
    return {
        "slenderness": column.slenderness,
        "P_e_N": column.P_e,
        "P_e_G_N": column.P_e_G,
        "k_c": column.k_c,
        "k_c_G": column.k_c_G,
    }


def _basis_json(column: Column) -> dict[str, Any]:
    document: dict[str, Any] = {
        **column_json(column),
        "capacity_N": column.capacity,
        "bow_mm": column.bow,
        "buckling_length_mm": column.buckling_length,
        "EA_N": column.EA,
        "EI_N_mm2": column.EI,
        "alpha_per_N": column.alpha,
        "governing_material": column.governing.name,
        "materials": {
            part.name: {
                "lambda_rel": part.lambda_rel,
                "lambda_rel_G": part.lambda_rel_G,
                "k_c": part.k_c,
                "k_c_G": part.k_c_G,
                "capacity_N": part.capacity,
            }
            for part in column.parts
        },
    }
    if fasteners := column.section.bending.fasteners:
        document["gamma"] = fasteners.gamma(column.buckling_length)
        document["a_1_mm"], document["a_2_mm"] = fasteners.distances(column.buckling_length)
    if mode := column.eigenmode:
        document["eigenmode"] = {
            "governing_x_mm": mode.governing_x,
            "imperfection_mm": mode.amplitude,
            "settled": mode.settled,
            "x_mm": list(mode.x),
            "shape": list(mode.shape),
        }
    return document


def prediction_json(prediction: Prediction) -> dict[str, Any]:
    """Return what `labtool theory --json` prints."""
    twist = prediction.twist
    return {
        "measured": _basis_json(prediction.measured),
        "characteristic": prediction.characteristic and _basis_json(prediction.characteristic),
        "design": prediction.design and design_json(prediction.design),
        "governing_mode": prediction.governing_mode,
        "other_axis": prediction.other_axis and _basis_json(prediction.other_axis),
        "twist": twist
        and {
            "torsional_load_N": twist.N_T,
            "critical_load_N": twist.load,
            "alpha_yw": twist.alpha_yw,
            "alpha_zw": twist.alpha_zw,
        },
        "column_class": prediction.column_class,
        "geometric_slenderness": prediction.geometric_slenderness,
        "limit_slenderness": prediction.euler_limit,
        "curves": [
            {
                "model": point.model.name,
                "stress_MPa": point.stress,
                "load_N": point.load,
                "valid": point.valid,
                "slenderness_range": [point.model.low, point.model.high],
            }
            for point in prediction.curves
        ],
        "warnings": [notice_json(notice) for notice in prediction.notices],
    }
