"""What theory expects of a specimen: its loads on both bases, and its other ways of buckling."""

from collections.abc import Iterator
from dataclasses import replace

from labtool.frozen import frozen
from labtool.kinds import BUCKLING
from labtool.notices import Notice
from labtool.phrases import term
from labtool.remedies import Remedy
from labtool.specimen.assumptions import assumptions
from labtool.specimen.design import DesignFactors, DesignTable
from labtool.specimen.material import Basis
from labtool.specimen.model import Specimen
from labtool.specimen.tables import Twist
from labtool.theory.column import Column, Part, uniform_column
from labtool.theory.curves import ColumnClass, Model, column_class
from labtool.theory.ends import IDEAL_ENDS, PINNED, Ends
from labtool.theory.twist import coupling_factor, torsional_load, twist_load

# A rival mode that is this close to the measured one is its equal, as in a square section.
_TIE = 0.995


@frozen
class TwistMode:
    """The critical loads of a column that twists, and the factors that couple twist to bending."""

    N_T: float  # pure twist
    load: float  # coupled with bending, where the shear centre is off the centroid
    alpha_yw: float
    alpha_zw: float
    negative_factor: bool  # a computed one was, and 1 has replaced it


def other_axis(specimen: Specimen, basis: Basis = "measured") -> Column | None:
    """Return the column bent across the measured direction, with the code's bow. None if braced."""
    section = specimen.cross_section(basis)
    if specimen.braced or not section.other_bending:
        return None
    ends, n = specimen.ends_on(basis, other_axis=True), specimen.n(basis)
    if specimen.segments:
        from labtool.theory.member import varying_column

        return varying_column(specimen.member(basis).turned(), ends, n=n)
    length = (specimen.other_axis and specimen.other_axis.length) or specimen.length
    return uniform_column(section.turned(), length, ends, n=n)


def _twist_ends(specimen: Specimen, twist: Twist) -> Ends:
    """Return the stated ends, else forks. An end that is free to sway is also free to twist."""
    if twist.ends:
        return IDEAL_ENDS[twist.ends]
    return IDEAL_ENDS[specimen.ends] if specimen.ends and specimen.end_conditions.sways else PINNED


def twist_mode(
    specimen: Specimen, column: Column, other: Column | None, basis: Basis = "measured"
) -> TwistMode | None:
    """Return how the column twists, if that is known. A varying one twists at its weakest."""
    if not other or not column.section.torsion:
        return None
    twist = specimen.twist or Twist()
    ends = _twist_ends(specimen, twist)
    length = ends.mu * (twist.length or specimen.length)
    sections = [(column.section, 1.0)]
    if specimen.segments:
        sections = [(s.section, s.force) for s in specimen.member(basis).stations]
    loads = [(torsional_load(section, length) / force, section) for section, force in sections]
    N_T, section = min(loads, key=lambda pair: pair[0])
    factors = [1.0, 1.0]
    if twist.coupling == "computed":
        factors = [coupling_factor(bent.ends.name, ends.name) for bent in (column, other)]
    alpha_yw, alpha_zw = (1.0 if factor < 0 else factor for factor in factors)
    load = twist_load(section, N_T, column.P_e_G, other.P_e_G, alpha_yw, alpha_zw)
    return TwistMode(N_T, load, alpha_yw, alpha_zw, min(factors) < 0)


def columns_by_mode(specimen: Specimen, basis: Basis) -> dict[str, Column]:
    """Return the column for each way in which the specimen can buckle."""
    column, other = specimen.column(basis), other_axis(specimen, basis)
    twist = twist_mode(specimen, column, other, basis)
    twisting = column.with_test(P_e_G=twist.load) if twist else None
    modes = {"measured-axis": column, "other-axis": other, "twist": twisting}
    return {mode: each for mode, each in modes.items() if each}


@frozen
class DesignResistance:
    """N_Rd = k_c^G·A·k_mod·f_c,0,k/γ_M, of the mode and the material that give the least."""

    situation: DesignTable
    by_mode: dict[str, float]
    factors: DesignFactors
    k_c_G: float
    f_c_d: float
    f_m_d: float | None  # where a strength class gives f_m,k

    @property
    def governing_mode(self) -> str:
        return min(self.by_mode, key=self.by_mode.__getitem__)

    @property
    def N_Rd(self) -> float:
        return self.by_mode[self.governing_mode]


def design_resistance(specimen: Specimen) -> DesignResistance | None:
    """Return the design resistance, if the specimen states a service class and a load duration."""
    if not (situation := specimen.design):
        return None
    tables = {"main": specimen.material, "web": specimen.web_material or specimen.material}

    def resistance(part: Part) -> float:
        return situation.factors(tables[part.name]).design_value(part.capacity)

    columns = columns_by_mode(specimen, "characteristic")
    weakest = {mode: min(column.parts, key=resistance) for mode, column in columns.items()}
    part = min(weakest.values(), key=resistance)
    factors, f_m_k = situation.factors(tables[part.name]), tables[part.name].of_class("f_m_k")
    return DesignResistance(
        situation,
        {mode: resistance(each) for mode, each in weakest.items()},
        factors,
        part.k_c_G,
        factors.design_value(part.f_c),
        f_m_k and factors.design_value(f_m_k),
    )


@frozen
class CurvePoint:
    """Where a column lies on one column curve."""

    model: Model
    stress: float
    load: float
    valid: bool


@frozen
class Prediction:
    """Everything that theory predicts. Only `characteristic` and `design` are for design."""

    measured: Column
    characteristic: Column | None
    notices: tuple[Notice, ...]
    other_axis: Column | None = None  # None where it is braced
    twist: TwistMode | None = None
    euler_limit: float | None = None  # λ_M, as L/i
    curves: tuple[CurvePoint, ...] = ()
    design: DesignResistance | None = None

    @property
    def governing_mode(self) -> str:
        """The mode with the least critical load: "measured-axis", "other-axis" or "twist"."""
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
        """Return the valid curve that a test to failure came closest to."""
        valid = [point for point in self.curves if point.valid]
        return min(valid, key=lambda point: abs(point.load - failure_load), default=None)


def _findings(specimen: Specimen, prediction: Prediction) -> Iterator[Notice]:
    column, other, twist = prediction.measured, prediction.other_axis, prediction.twist
    if other and other.P_e_G < _TIE * column.P_e_G:
        yield Notice.check(
            "other-axis-governs", Remedy("brace"), load=other.P_e_G, P_e_G=column.P_e_G
        )
    if twist and prediction.governing_mode == "twist":
        yield Notice.check("twist-governs", Remedy("brace"), load=twist.load, P_e_G=column.P_e_G)
    if twist and twist.negative_factor:
        yield Notice.note("negative-coupling")
    if not twist and not specimen.braced:
        yield Notice.check("modes-unchecked/twist" if other else "modes-unchecked")
    with_code_bow = [prediction.characteristic, column if specimen.measured_bow is None else None]
    if any(basis and basis.eigenmode and not basis.eigenmode.settled for basis in with_code_bow):
        yield Notice.note("section-not-settled")
    if prediction.euler_limit is None and not specimen.segments:
        yield Notice.note("no-column-class")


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
    """Return the critical loads, factors and rival modes, with a notice for all that is assumed.

    A specimen for another kind of test is taken as a column, if its file holds enough for that.
    """
    as_column = (
        [] if specimen.kind.is_column else [Notice.check("as-column", test=term(specimen.test))]
    )
    specimen = specimen.as_test(BUCKLING.name)
    column, other = specimen.column(), other_axis(specimen)
    design = specimen.column("characteristic") if specimen.has_characteristic_basis else None
    prediction = Prediction(column, design, (), other, twist_mode(specimen, column, other))
    prediction = _with_curves(specimen, prediction)
    notices = (*as_column, *_findings(specimen, prediction), *assumptions(specimen, column))
    return replace(prediction, notices=notices, design=design_resistance(specimen))
