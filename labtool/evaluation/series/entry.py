"""One specimen of a series, from its test or from a row of a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from labtool.estimate import Estimate
from labtool.evaluation.buckling.results import Evaluation
from labtool.evaluation.choices import AUTOMATIC
from labtool.evaluation.companion.readings import gave_way, read_loading
from labtool.evaluation.companion.results import CompanionResult
from labtool.evaluation.report import Report
from labtool.evaluation.series.quantities import (
    COLUMN_RESULTS,
    CRITICAL_STRESS,
    P_E_G,
    PEAK_LOAD,
    Summed,
)
from labtool.kinds import BUCKLING, KindOfTest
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
        """Return the material of `table`, named by its class unless `name` is given."""
        name = name or table.class_ or (table.family and str(table.family))
        return cls(name, table.curve_material(), table.bow_rule, table.own("E") is not None)


def with_web(flanges: Substance) -> Substance:
    """Return the substance of a section in two materials, which has no code's factor."""
    return replace(flanges, name=f"{flanges.name or 'flanges'} with a web", bow_rule=None)


@dataclass(frozen=True)
class Entry:
    """A specimen with its results."""

    id: str
    source: str
    group: str | None = None
    kind: KindOfTest = BUCKLING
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
    results: Mapping[Summed, Estimate] = field(default_factory=dict)  # the reliable ones
    k_theory: float | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def failure_stress(self) -> float | None:
        if self.peak_load and self.area:
            return self.peak_load / self.area if self.failed else None
        return self.stated_stress

    @property
    def P_e_G(self) -> Estimate | None:
        return self.results.get(P_E_G)

    @cached_property
    def values(self) -> dict[Summed, float]:
        """Everything of this specimen that its group sums up."""
        values = {quantity: found.value for quantity, found in self.results.items()}
        loads = {PEAK_LOAD: self.peak_load, CRITICAL_STRESS: self.failure_stress}
        return values | {q: load for q, load in loads.items() if load and self.kind.is_column}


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


def _failed(report: Report, found: Evaluation) -> bool:
    """Return whether the column gave way. A testing machine may show that only in its travel."""
    if found.failed or (report.specimen and report.specimen.failure_mode):
        return True
    measurements, curves = report.measurements, found.curves
    if curves and (curves.deflection is not None or curves.strains):
        return False
    readings = read_loading(measurements, AUTOMATIC, Journal())
    if readings and (travels := readings.working(measurements.with_role(Role.TRAVEL))):
        return gave_way(readings, [readings.mean("travel", travels)])
    return True


def entry_of_column(report: Report, name: str, source: str) -> Entry:
    """Return the entry of a buckling test."""
    found = report.result
    assert isinstance(found, Evaluation)
    entry = Entry(
        name,
        source,
        simulated=report.measurements.simulated,
        peak_load=found.peak_load,
        failed=_failed(report, found),
        results={q: value for q, take in COLUMN_RESULTS.items() if (value := take(found))},
        k_theory=next((row.theory for row in found.comparison if row.quantity == "k_c^G"), None),
        warnings=found.warnings,
    )
    return _described(entry, report.specimen) if report.specimen else entry


def entry_of_findings(report: Report, name: str, source: str) -> Entry:
    """Return the entry of any test whose result is a set of findings."""
    result, specimen = report.result, report.specimen
    assert isinstance(result, CompanionResult) and specimen
    return Entry(
        name,
        source,
        specimen.group,
        specimen.kind,
        report.measurements.simulated,
        result.peak_load,
        length=specimen.length,
        substance=Substance(Substance.of(specimen.material).name),
        results={f.what: f.estimate for f in result.findings.values() if f.reliable},
        warnings=result.warnings,
    )
