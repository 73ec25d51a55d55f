"""One specimen of a series, from its test or from a row of a table."""

from collections.abc import Iterable, Mapping
from dataclasses import field, replace
from functools import cached_property

import numpy as np

from labtool.estimate import Estimate
from labtool.evaluation.buckling.comparison import tested_column
from labtool.evaluation.buckling.results import Evaluation, Shear
from labtool.evaluation.choices import AUTOMATIC
from labtool.evaluation.companion.readings import gave_way, read_loading
from labtool.evaluation.companion.results import CompanionResult
from labtool.evaluation.curves import Source
from labtool.evaluation.report import Report
from labtool.evaluation.series.quantities import (
    COLUMN_RESULTS,
    CRITICAL_STRESS,
    P_E_G,
    PEAK_LOAD,
    Summed,
)
from labtool.frozen import frozen
from labtool.kinds import BUCKLING, KindOfTest
from labtool.measurements import Array, Role
from labtool.notices import Journal, Notice
from labtool.phrases import chain, phrase, term
from labtool.specimen.material import MaterialTable
from labtool.specimen.model import OwnValue, Specimen
from labtool.theory.column import Column
from labtool.theory.curves import CurveMaterial
from labtool.theory.ends import Ends
from labtool.theory.materials import BowRule

_MOST_POINTS = 30  # of one test, in a plot of many


@frozen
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


def with_web(flanges: Substance, web: str | None = None) -> Substance:
    """Return the substance of a section in two materials, which has no code's factor."""
    names = (flanges.name or phrase("flanges"), web or phrase("web"))
    return replace(flanges, name=chain(" + ", map(term, names)), bow_rule=None)


@frozen(eq=False)
class FittedLoading:
    """A few fitted readings of one test, with the zero shift taken off, and the fit's bow."""

    deflection: Array
    load: Array
    P_e_G: float
    bow: float


@frozen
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
    specimen: Specimen | None = None
    column: Column | None = None  # in theory, with the bow that its factors were worked out for
    loading: FittedLoading | None = None
    shear: Shear | None = None
    reviewed: bool = False  # choices that were saved in the window's review were applied
    moisture: float | None = None
    density: float | None = None
    own: Mapping[str, OwnValue] = field(default_factory=dict)  # the lab's own columns
    warnings: tuple[Notice, ...] = ()

    @property
    def failure_stress(self) -> float | None:
        if self.peak_load and self.area:
            return self.peak_load / self.area if self.failed else None
        return self.stated_stress

    @property
    def P_e_G(self) -> Estimate | None:
        return self.results.get(P_E_G)

    @property
    def k_theory(self) -> float | None:
        return self.column.k_c_G if self.column else None

    @property
    def fingerprint(self) -> object:
        """What is equal for copies of one test. Only a fitted load shows that under any name."""
        if self.P_e_G:
            return self.peak_load, self.P_e_G.value
        return self.group, self.kind.name, self.id, self.peak_load

    @cached_property
    def values(self) -> dict[Summed, float]:
        """Everything of this specimen that its group sums up."""
        values = {quantity: found.value for quantity, found in self.results.items()}
        loads = {PEAK_LOAD: self.peak_load, CRITICAL_STRESS: self.failure_stress}
        return values | {q: load for q, load in loads.items() if load and self.kind.is_column}


def without_copies(entries: Iterable[Entry]) -> list[Entry]:
    """Return each test once. Copies have no scatter, so they would make any finding seem sure."""
    return list({entry.fingerprint: entry for entry in entries}.values())


def _entry(report: Report, name: str, source: str) -> Entry:
    """Return what the entries of all kinds of test share."""
    result, specimen = report.result, report.specimen
    entry = Entry(
        name,
        source,
        kind=report.kind,
        simulated=report.measurements.simulated,
        peak_load=result.peak_load,
        warnings=result.warnings,
    )
    if specimen is None:
        return entry
    substance = Substance.of(specimen.material, specimen.material.class_ or specimen.species)
    if web := specimen.web_material:
        substance = with_web(substance, Substance.of(web).name)
    return replace(
        entry,
        group=specimen.group,
        length=specimen.length,
        substance=substance,
        specimen=specimen,
        moisture=specimen.moisture_percent,
        density=specimen.density_kg_m3,
        own=specimen.own,
    )


def _with_column(entry: Entry, column: Column) -> Entry:
    entry = replace(entry, column=column, ends_name=column.ends.name)
    if column.eigenmode:
        return entry
    return replace(
        entry,
        area=column.section.area,
        slenderness=column.length / column.radius_of_gyration,
        modulus=column.EA / column.section.area,
        alpha=column.alpha,
        ends=column.ends,
    )


def _loading(found: Evaluation) -> FittedLoading | None:
    fit = found.southwell.alone.get(Source.DEFLECTION) if found.southwell else None
    if fit is None or not found.reliable:
        return None
    y, load = fit.southwell_points()[0][fit.fitted], fit.load[fit.fitted]
    order = np.argsort(y)
    # Spread evenly along the curve, which is steep at first and flat at last.
    along = np.maximum.accumulate(y[order] / y.max() + load[order] / load.max())
    places = np.searchsorted(along, np.linspace(along[0], along[-1], _MOST_POINTS))
    kept = order[np.unique(places.clip(max=len(y) - 1))]
    return FittedLoading(
        y[kept], load[kept], fit.P_e_G.value, abs(fit.elastic.amplitude[fit.sensor])
    )


def _failed(report: Report, found: Evaluation) -> bool:
    """Return whether the column gave way. A testing machine may show that only in its travel."""
    if report.specimen and (said := report.specimen.said_to_fail) is not None:
        return said
    if found.failed:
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
    entry = replace(
        _entry(report, name, source),
        failed=_failed(report, found),
        results={q: value for q, take in COLUMN_RESULTS.items() if (value := take(found))},
        loading=_loading(found),
        shear=found.shear,
    )
    if found.theory is None:
        return entry
    return _with_column(entry, tested_column(found.theory.measured, found.southwell))


def entry_of_findings(report: Report, name: str, source: str) -> Entry:
    """Return the entry of any test whose result is a set of findings."""
    assert isinstance(report.result, CompanionResult)
    found = [each for each in report.result.findings.values() if each.reliable]
    return replace(_entry(report, name, source), results={f.what: f.estimate for f in found})
