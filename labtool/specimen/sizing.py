"""The least section of a specimen's shape that carries a load."""

import math
from collections.abc import Callable, Sequence
from typing import Literal

from labtool.config.model import known_name
from labtool.errors import LabtoolError, located
from labtool.frozen import frozen
from labtool.notices import Notice
from labtool.phrases import N_, all_of, phrase, term
from labtool.remedies import Remedy
from labtool.specimen.assumptions import assumptions, input_assumptions
from labtool.specimen.curve_names import CURVE_NAMES
from labtool.specimen.material import Basis
from labtool.specimen.model import Specimen
from labtool.specimen.prediction import (
    DesignResistance,
    columns_by_mode,
    design_resistance,
)
from labtool.theory.column import Column
from labtool.theory.materials import Family
from labtool.theory.numerics import threshold
from labtool.units import Kind, quantity

Method = Literal["factor", "allowable-stress"]

_LEAST_SAFETY = {Family.SOFTWOOD: 5, Family.HARDWOOD: 5, Family.GLULAM: 5, Family.PANEL: 3}
_SCALES = [1.1**power for power in range(-50, 51)]


@frozen
class Sizing:
    """The section that was found for a load, and how it was found."""

    specimen: Specimen  # with the chosen section
    least: dict[str, float]  # the varied sizes before rounding
    load: float
    method: Method
    basis: Basis
    safety_factor: float
    allowed: dict[str, float]  # the load that each way of buckling allows
    rule: Notice  # the factor or the curve that gives the governing load
    notices: tuple[Notice, ...]
    design: DesignResistance | None = None  # if k_mod and γ_M were applied

    @property
    def governing_mode(self) -> str:
        return min(self.allowed, key=self.allowed.__getitem__)

    @property
    def allowed_load(self) -> float:
        return self.allowed[self.governing_mode]


def _critical_load(specimen: Specimen, column: Column) -> tuple[float, Notice]:
    """Use Euler's curve in its range, and below it the empirical line, else the parabola."""
    material, area = specimen.material.curve_material(), column.section.area
    if material and material.line:
        in_line = column.slenderness < material.line.euler_limit(material.E)
        stress = material.line.with_euler(material.E, column.slenderness)
        return area * stress, CURVE_NAMES[material.line.name if in_line else "euler"]
    curves = material and material.curves(column.ends.C)
    if not curves:
        raise LabtoolError(
            phrase(
                "specimen {id}: allowable stress needs a curve below the Euler range; give "
                "[material] a timber class, an empirical_line or a proportional_limit",
                id=specimen.id,
            )
        )
    slenderness = column.length / column.radius_of_gyration
    name = "parabola" if slenderness < curves.limit_slenderness else "euler"
    return area * curves.parabola(slenderness), CURVE_NAMES[name]


def _resistances(
    specimen: Specimen, method: Method, basis: Basis
) -> dict[str, tuple[float, Notice]]:
    """Return each mode's load with no safety factor, and the rule that gave it."""
    if design := design_resistance(specimen):
        rule = Notice.note("sizing-rule/factor", k_c_G=design.k_c_G)
        return {mode: (load, rule) for mode, load in design.by_mode.items()}
    columns = columns_by_mode(specimen, basis)
    if method == "factor":
        return {
            mode: (c.capacity, Notice.note("sizing-rule/factor", k_c_G=c.k_c_G))
            for mode, c in columns.items()
        }
    twist = columns.pop("twist", None)
    found = {mode: _critical_load(specimen, c) for mode, c in columns.items()}
    return found | ({"twist": (twist.P_e_G, Notice.note("sizing-rule/twist"))} if twist else {})


def _safety(specimen: Specimen, method: Method, given: float | None) -> tuple[float, list[Notice]]:
    if method == "factor":
        is_bare = given is None and not specimen.material.gamma_M1 and not specimen.design
        remedy = None if specimen.material.likely_family.is_metal else Remedy("state-design")
        return given or 1.0, [Notice.check("no-safety-factor", remedy)] if is_bare else []
    family = specimen.material.stated_family
    least = _LEAST_SAFETY.get(family) if family else None
    if given is None:
        if least is None:
            raise LabtoolError(
                phrase(
                    "specimen {id}: only timber and panels have a usual safety factor; pass "
                    "--safety-factor",
                    id=specimen.id,
                )
            )
        return least, []
    too_low = Notice.check("low-safety-factor", family=term(family or ""), least=least)
    return given, [too_low] if least and given < least else []


def _check(specimen: Specimen, method: Method, basis: Basis | None) -> None:
    if specimen.segments or specimen.section.shape == "constants":
        raise LabtoolError(
            phrase(
                "specimen {id}: only a built-in shape without [[segments]] can be sized",
                id=specimen.id,
            )
        )
    if method == "allowable-stress" and specimen.web_material:
        raise LabtoolError(
            phrase(
                "specimen {id}: the column curves know one material only; use --by factor",
                id=specimen.id,
            )
        )
    if method == "allowable-stress" and basis == "characteristic":
        raise LabtoolError(phrase("allowable stress works on mean values; leave out --basis"))
    if specimen.design and (method != "factor" or basis == "measured"):
        raise LabtoolError(
            phrase(
                "specimen {id}: k_mod and gamma_M go with --by factor on the characteristic "
                "basis; leave out --by and --basis, or the service class and the load duration",
                id=specimen.id,
            )
        )


def _varied_sizes(specimen: Specimen, vary: Sequence[str]) -> dict[str, float]:
    sizes = specimen.section.sizes()
    with located("--vary"):
        keys = [known_name(key, sizes, N_("size")) for key in vary]
    return {key: sizes[key] for key in keys or sizes}


def _least_scale(carries: Callable[[float], bool]) -> float | None:
    first = next((scale for scale in _SCALES if carries(scale)), None)
    return first and threshold(carries, first / 1.1, first)


def size(
    specimen: Specimen,
    load: float,
    method: Method = "factor",
    *,
    vary: Sequence[str] = (),
    step: float = 1.0,
    safety_factor: float | None = None,
    basis: Basis | None = None,
) -> Sizing:
    """Scale the sizes in `vary`, or all of them, and round each up to a multiple of `step`."""
    _check(specimen, method, basis)
    specimen = specimen.with_design_ends()
    basis = basis or (specimen.design_basis if method == "factor" else "measured")
    safety, notices = _safety(specimen, method, safety_factor)
    sizes = _varied_sizes(specimen, vary)

    def resized(new: dict[str, float]) -> Specimen:
        section = specimen.section.resized(new)
        return specimen.model_copy(update={"section": section, "bow": None, "bow_offsets": ()})

    def scaled(scale: float) -> dict[str, float]:
        return {key: value * scale for key, value in sizes.items()}

    def carries(new: dict[str, float]) -> bool:
        try:
            trial = resized(new)
        except ValueError:
            return False
        return all(each >= safety * load for each, _ in _resistances(trial, method, basis).values())

    scale = _least_scale(lambda scale: carries(scaled(scale)))
    if scale is None:
        raise LabtoolError(
            phrase(
                "specimen {id}: no {sizes} up to {scales:.0f} times the file's carries this "
                "load; check its unit, or vary other sizes",
                id=specimen.id,
                sizes=all_of(sizes),
                scales=_SCALES[-1],
            )
        )
    least = scaled(scale)
    rounded = {key: round(math.ceil(value / step - 1e-9) * step, 9) for key, value in least.items()}
    if not carries(rounded):
        raise LabtoolError(
            phrase(
                "steps of {step} are too coarse here; pass a smaller --step",
                step=quantity(step, Kind.LENGTH),
            )
        )
    chosen = resized(rounded)
    resistances = _resistances(chosen, method, basis)
    allowed = {mode: resistance / safety for mode, (resistance, _) in resistances.items()}
    if method == "factor":
        notices += assumptions(chosen, chosen.column(basis), basis)
    else:
        notices += input_assumptions(chosen, basis)
    _, rule = resistances[min(allowed, key=allowed.__getitem__)]
    design = design_resistance(chosen)
    return Sizing(chosen, least, load, method, basis, safety, allowed, rule, tuple(notices), design)
