"""One specimen of a series, from its test or from a row of a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.choices import AUTOMATIC
from labtool.evaluation.companion.failure import gave_way
from labtool.evaluation.companion.readings import read_loading
from labtool.evaluation.companion.results import CompanionResult, Property
from labtool.evaluation.report import Report
from labtool.measurements import Role
from labtool.notices import Journal, Notice
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import Specimen
from labtool.theory.curves import CurveMaterial
from labtool.theory.ends import Ends
from labtool.theory.materials import BowRule


@dataclass(frozen=True)
class Substance:
    """What the column curves need to know of a specimen's material."""

    name: str | None = None
    curves: CurveMaterial | None = None  # None without E
    bow_rule: BowRule | None = None
    own_E: bool = False  # measured on this specimen's material, not a class's mean

    @classmethod
    def of(cls, table: MaterialTable, name: str | None = None) -> "Substance":
        name = name or table.class_ or (table.family and str(table.family))
        return cls(name, table.curve_material(), table.bow_rule, table.own("E") is not None)


def with_web(flanges: Substance) -> Substance:
    """No code's factor is drawn for two materials."""
    return replace(flanges, name=f"{flanges.name or 'flanges'} with a web", bow_rule=None)


@dataclass(frozen=True)
class Entry:
    id: str
    source: str
    group: str | None = None
    test: str = "buckling"
    simulated: bool = False
    peak_load: float | None = None
    failed: bool = True  # else the test was stopped, and its peak is no strength
    stated_stress: float | None = None  # where a table gives it in place of a load
    length: float | None = None
    area: float | None = None
    slenderness: float | None = None  # L/i
    substance: Substance = field(default_factory=Substance)
    modulus: float | None = None  # EA/A
    alpha: float | None = None
    ends_name: str | None = None
    ends: Ends | None = None
    # Of an evaluated test; only reliable results are kept.
    P_e_G: Estimate | None = None
    k_southwell: Estimate | None = None
    k_deformation: Estimate | None = None
    k_theory: float | None = None
    properties: Mapping[Property, float] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()

    @property
    def failure_stress(self) -> float | None:
        if self.peak_load and self.area:
            return self.peak_load / self.area if self.failed else None
        return self.stated_stress


def _described(entry: Entry, specimen: Specimen) -> Entry:
    column, ends = specimen.column(), specimen.end_conditions
    entry = replace(entry, group=specimen.group, length=specimen.length, ends_name=ends.name)
    if specimen.segments:
        return entry
    substance, modulus = Substance.of(specimen.material), column.EA / column.section.area
    return replace(
        entry,
        area=column.section.area,
        slenderness=specimen.length / column.radius_of_gyration,
        substance=with_web(substance) if specimen.web_material else substance,
        modulus=modulus,
        alpha=column.alpha,
        ends=ends,
    )


def _failed(report: Report) -> bool:
    """A testing machine's file may have only its travel to show it, or nothing."""
    assert isinstance(report.result, Evaluation)
    if report.result.failed or (report.specimen and report.specimen.failure_mode):
        return True
    measurements, curves = report.measurements, report.result.curves
    if curves and (curves.deflection is not None or curves.strains):
        return False
    readings = read_loading(measurements, AUTOMATIC, Journal())
    if readings and (travels := readings.working(measurements.with_role(Role.TRAVEL))):
        return gave_way(readings, [readings.mean("travel", travels)])
    return True


def entry_of_test(report: Report, name: str, source: str) -> Entry:
    found = report.result
    assert isinstance(found, Evaluation)
    southwell = found.southwell if found.reliable else None
    deformation = found.deformation if found.deformation and found.deformation.reliable else None
    entry = Entry(
        name,
        source,
        simulated=report.measurements.simulated,
        peak_load=found.peak_load,
        failed=_failed(report),
        P_e_G=southwell.P_e_G if southwell else None,
        k_southwell=southwell.k_c_G if southwell else None,
        k_deformation=deformation.k_c_G if deformation else None,
        k_theory=next((row.theory for row in found.comparison if row.quantity == "k_c^G"), None),
        warnings=found.warnings,
    )
    return _described(entry, report.specimen) if report.specimen else entry


def entry_of_companion(report: Report, name: str, source: str) -> Entry:
    result, specimen = report.result, report.specimen
    assert isinstance(result, CompanionResult) and specimen
    return Entry(
        name,
        source,
        specimen.group,
        result.test,
        report.measurements.simulated,
        result.peak_load,
        length=specimen.length,
        substance=Substance(Substance.of(specimen.material).name),
        properties={f.what: f.estimate.value for f in result.findings.values() if f.reliable},
        warnings=result.warnings,
    )
