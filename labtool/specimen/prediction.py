"""What theory expects of a specimen, on both bases."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from labtool.errors import LabtoolError
from labtool.notices import Legacy, Notice
from labtool.specimen.assumptions import assumptions
from labtool.specimen.model import Specimen
from labtool.specimen.rival_modes import TwistMode, other_axis, twist_mode
from labtool.theory.column import Column
from labtool.theory.curves import MODEL_TITLES, ColumnClass, Model, column_class

# A rival mode that is this close to the measured one is its equal, as in a square section.
_TIE = 0.995


def load_text(load: float) -> str:
    """Four significant digits, in N or kN."""
    value, unit = (load / 1000, "kN") if load >= 1000 else (load, "N")
    return f"{float(f'{value:.4g}'):g} {unit}"


@dataclass(frozen=True)
class CurvePoint:
    """Where a column lies on one column curve."""

    model: Model
    stress: float
    load: float
    valid: bool

    @property
    def title(self) -> str:
        return MODEL_TITLES[self.model.name]


@dataclass(frozen=True)
class Prediction:
    """All but `characteristic` is on the measured basis."""

    measured: Column
    characteristic: Column | None
    notices: tuple[Notice, ...]
    other_axis: Column | None = None  # None where it is braced
    twist: TwistMode | None = None
    euler_limit: float | None = None  # λ_M, as L/i
    curves: tuple[CurvePoint, ...] = ()

    @property
    def governing_mode(self) -> str:
        """Which has the least critical load: "measured-axis", "other-axis" or "twist"."""
        loads = {"measured-axis": _TIE * self.measured.P_e_G}
        if self.other_axis:
            loads["other-axis"] = self.other_axis.P_e_G
        if self.twist:
            loads["twist"] = self.twist.load
        return min(loads, key=loads.__getitem__)

    @property
    def geometric_slenderness(self) -> float:
        """L/i, which the column curves use."""
        return self.measured.length / self.measured.radius_of_gyration

    @property
    def column_class(self) -> ColumnClass | None:
        limit = self.euler_limit
        return column_class(self.geometric_slenderness, limit) if limit else None

    def nearest_curve(self, failure_load: float) -> CurvePoint | None:
        """Of the curves that are valid here, the one that a test to failure came closest to."""
        valid = [point for point in self.curves if point.valid]
        return min(valid, key=lambda point: abs(point.load - failure_load), default=None)

    def facts(self) -> list[tuple[str, str]]:
        """Labelled lines for what goes beyond the loads and factors of the two bases."""
        return list(_facts(self))

    def to_json(self) -> dict[str, Any]:
        twist = self.twist
        return {
            "measured": _column_json(self.measured),
            "characteristic": self.characteristic and _column_json(self.characteristic),
            "governing_mode": self.governing_mode,
            "other_axis": self.other_axis and _column_json(self.other_axis),
            "twist": twist
            and {
                "torsional_load_N": twist.N_T,
                "critical_load_N": twist.load,
                "alpha_yw": twist.alpha_yw,
                "alpha_zw": twist.alpha_zw,
            },
            "column_class": self.column_class,
            "geometric_slenderness": self.geometric_slenderness,
            "limit_slenderness": self.euler_limit,
            "curves": [
                {
                    "model": point.model.name,
                    "stress_MPa": point.stress,
                    "load_N": point.load,
                    "valid": point.valid,
                    "slenderness_range": [point.model.low, point.model.high],
                }
                for point in self.curves
            ],
            "warnings": [notice.to_json() for notice in self.notices],
        }


def _column_json(column: Column) -> dict[str, Any]:
    document: dict[str, Any] = {
        "slenderness": column.slenderness,
        "P_e_N": column.P_e,
        "P_e_G_N": column.P_e_G,
        "k_c": column.k_c,
        "k_c_G": column.k_c_G,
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
    if mode := column.eigenmode:
        document["eigenmode"] = {
            "governing_x_mm": mode.governing_x,
            "imperfection_mm": mode.amplitude,
            "settled": mode.settled,
            "x_mm": list(mode.x),
            "shape": list(mode.shape),
        }
    return document


def _facts(prediction: Prediction) -> Iterator[tuple[str, str]]:
    column = prediction.measured
    if prediction.column_class:
        slenderness, limit = prediction.geometric_slenderness, prediction.euler_limit
        where = f"L/i = {slenderness:.1f}, Euler range from {limit:.1f}"
        yield "Column class", f"{prediction.column_class} ({where})"
    for part in column.parts if len(column.parts) > 1 else ():
        text = f"k_c^G = {part.k_c_G:.3f}, capacity {load_text(part.capacity)}"
        governs = ", governs" if part.name == column.governing.name else ""
        yield f"{part.name.capitalize()} material", text + governs
    if fasteners := column.section.bending.fasteners:
        gamma, share = (
            fasteners.gamma(column.buckling_length),
            column.EI / column.section.bending.EI,
        )
        yield "Fasteners", f"γ = {gamma:.3f}, EI is {100 * share:.0f} % of the glued section's"
    if mode := column.eigenmode:
        yield "Governing section", f"{mode.governing_x:.0f} mm from the foot"
        yield "Eigenmode imperfection", f"{mode.amplitude:.3g} mm"
    marks = {prediction.governing_mode: ", governs"}
    if other := prediction.other_axis:
        yield "Other axis", f"P_e^G = {load_text(other.P_e_G)}{marks.get('other-axis', '')}"
    if twist := prediction.twist:
        yield "Twist", f"critical load {load_text(twist.load)}{marks.get('twist', '')}"


def _findings(specimen: Specimen, prediction: Prediction) -> Iterator[Notice]:
    column, other, twist = prediction.measured, prediction.other_axis, prediction.twist
    instead = (
        f"before it reaches P_e^G = {load_text(column.P_e_G)} in the measured direction. "
        "If the rig prevents that, put braced = true in the specimen file."
    )
    if other and other.P_e_G < _TIE * column.P_e_G:
        buckles = f"The column buckles about its other axis at {load_text(other.P_e_G)}"
        yield Legacy("other-axis-governs", f"{buckles}, {instead}")
    if twist and prediction.governing_mode == "twist":
        yield Legacy("twist-governs", f"The column twists at {load_text(twist.load)}, {instead}")
    if twist and twist.negative_factor:
        message = "A computed coupling factor is negative and so unsafe; 1 is used instead."
        yield Legacy("negative-coupling", message)
    if not twist and not specimen.braced:
        needed = "torsion_constant" if other else "other_second_moment and torsion_constant"
        unchecked = "Twist is" if other else "The other axis and twist are"
        yield Legacy("modes-unchecked", f"{unchecked} not checked: [section] lacks {needed}.")
    bases = (
        [column, prediction.characteristic] if specimen.bow is None else [prediction.characteristic]
    )
    if any(basis and basis.eigenmode and not basis.eigenmode.settled for basis in bases):
        yield Legacy(
            "section-not-settled",
            "The search for the section that scales the imperfection does not settle: sections "
            "take turns. The largest of their imperfections is used, which is on the safe side.",
        )
    if prediction.euler_limit is None and not specimen.segments:
        yield Legacy(
            "no-column-class",
            "The column is not classed as short, medium or long, "
            "as [material] gives no proportional_limit.",
        )


def _with_curves(specimen: Specimen, prediction: Prediction) -> Prediction:
    material, column = specimen.material.curve_material(), prediction.measured
    if material is None or specimen.segments:
        return prediction
    slenderness, points = prediction.geometric_slenderness, []
    limit = material.euler_limit(column.ends.C)
    # The curves know one material only; and without λ_M no range could be stated.
    for model in material.models(column.ends.C) if limit and not specimen.web_material else ():
        stress = model.stress(slenderness)
        valid = model.holds_at(slenderness)
        points.append(CurvePoint(model, stress, stress * column.section.area, valid))
    return replace(prediction, euler_limit=limit, curves=tuple(points))


def predict(specimen: Specimen) -> Prediction:
    """Critical loads, factors and rival modes, with a notice for all that had to be assumed."""
    if specimen.test != "buckling":
        raise LabtoolError(
            f"specimen {specimen.id} is for a {specimen.test} test; "
            f"`labtool {specimen.test}` evaluates it"
        )
    column, other = specimen.column(), other_axis(specimen)
    design = specimen.column("characteristic") if specimen.has_characteristic_basis else None
    prediction = Prediction(column, design, (), other, twist_mode(specimen, column, other))
    prediction = _with_curves(specimen, prediction)
    notices = (*_findings(specimen, prediction), *assumptions(specimen, column))
    return replace(prediction, notices=notices)
