"""A creep test as blocks, plots and JSON."""

from dataclasses import replace
from typing import Any

import numpy as np

from labtool.evaluation.companion.results import Property
from labtool.evaluation.creep import DAY, DESIGN_LIFE, HOUR, CreepCurves, CreepResult
from labtool.measurements import Role
from labtool.present import companion
from labtool.present.blocks import Block, KeyFigure, Section, Table, Text, in_pairs
from labtool.present.language import Unit
from labtool.present.numbers import amount, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot
from labtool.present.report import Presentation, key_figure
from labtool.present.words import N_, Words, label, tr
from labtool.specimen.model import Specimen
from labtool.units import Kind

_CLIMATE = {Role.TEMPERATURE: N_("Air temperature"), Role.HUMIDITY: N_("Relative humidity")}
_YEAR = 365.25 * DAY
_TABULATED = (60.0, HOUR, DAY, 7 * DAY, 30 * DAY, 90 * DAY, 180 * DAY, *(_YEAR * np.arange(1, 51)))


def _time_unit(duration: float) -> Unit:
    units = (Unit(tr("days"), DAY), Unit("h", HOUR), Unit("min", 60.0))
    return next((unit for unit in units if duration >= 2 * unit.size), unit_for(Kind.TIME))


def _span(duration: float) -> str:
    return amount(duration, _time_unit(duration))


def _codes_lines(result: CreepResult, end: float) -> list[Curve]:
    """Return k_def as level lines: that of the stated service class, or of the two indoor ones."""
    return [
        Curve(tr("k_def, class {number}", number=number), [0, end], [k] * 2, Look.LINE, 2 + number)
        for number, k in list(result.k_def.items())[:2]
    ]


def _plots(result: CreepResult, curves: CreepCurves) -> dict[str, Plot]:
    time, end = curves.time, float(curves.time[-1])
    across, up = Axis(tr("Time under load"), _time_unit(end)), Axis(tr("Creep coefficient φ"))
    measured = Curve(tr("measured"), time, curves.coefficient, Look.MEASURED)
    fitted = [Curve(tr("fit"), time, result.law.at(time), Look.FITTED)] if result.law else []
    deflection = Axis(tr("Deflection"), unit_for(Kind.LENGTH), (0, None))
    lines = [measured, *fitted, *_codes_lines(result, end)]
    plots = [
        Plot("creep", across, up, lines, path=(time, curves.coefficient)),
        Plot("deflection", across, deflection, [Curve("", time, curves.deflection, Look.MEASURED)]),
    ]
    for role, values in curves.climate.items():
        axis = Axis(label(_CLIMATE[role]), unit_for(role.kind))
        plots.append(Plot(str(role), across, axis, [Curve("", time, values, Look.MEASURED)]))
    if result.law and (far := result.at_design_life):
        later, years = np.geomspace(end, DESIGN_LIFE, 60), Unit(tr("years"), _YEAR)
        lines = [
            measured,
            Curve(tr("extrapolated"), later, result.law.at(later), Look.THEORY),
            Curve("", [DESIGN_LIFE], [far.value], Look.POINTS, 1, ([far.low], [far.high])),
            *_codes_lines(result, DESIGN_LIFE),
        ]
        caption = tr("The dashed line is an extrapolation, and was not measured.")
        plots.append(Plot("extrapolation", replace(across, unit=years), up, lines, caption))
    return {plot.name: plot for plot in plots}


def _course(curves: CreepCurves) -> list[tuple[float, float, float]]:
    """Return the time, the deflection and φ at round times that lie between close readings."""
    after = np.searchsorted(curves.time, _TABULATED)
    times = [
        float(time)
        for time, row in zip(_TABULATED, after, strict=True)
        if row < len(curves.time) and curves.time[row] - curves.time[row - 1] <= 1.001 * time
    ]
    values = (
        np.interp(times, curves.time, v).tolist() for v in (curves.deflection, curves.coefficient)
    )
    return list(zip(times, *values, strict=True))


def _comparison(result: CreepResult) -> list[Block]:
    found = result.findings.get(Property.CREEP_COEFFICIENT)
    if not (found and found.reliable and result.k_def and result.duration):
        return []
    header = (
        tr("Service class"),
        Words("k_def"),
        tr("φ after {span} over k_def", span=_span(result.duration)),
    )
    rows = [
        [str(n), amount(k, digits=2), amount(found.estimate.value / k, digits=2)]
        for n, k in result.k_def.items()
    ]
    return [Table(header, rows, "lRR")]


def present(result: CreepResult, specimen: Specimen) -> Presentation:
    """Word a creep test."""
    shown = companion.present(result, specimen)
    if result.curves is None or result.duration is None:
        return shown
    instantaneous, coefficient = shown.figures[:2]
    name = tr("φ after {span}", span=_span(result.duration))
    figures = [replace(coefficient, label=name), instantaneous]
    remarks: list[Text] = []
    if result.law and (far := result.at_design_life):
        figures.append(key_figure(tr("φ after 50 years"), far, None, True, tr("EXTRAPOLATED")))
        remarks.append(
            tr(
                "The value for 50 years extends φ = c·tⁿ, with n = {n:number.2}, to {times:.0f} "
                "times the length of the test. Its range shows only how far the fit moves with "
                "that length: whether the law holds so long was not tested.",
                n=result.law.n,
                times=DESIGN_LIFE / result.duration,
            )
        )
    load = amount(result.peak_load, Kind.FORCE, 4)
    figures.append(KeyFigure(tr("Held load"), load, "" if result.peak_load else tr("not measured")))
    plots = _plots(result, result.curves)
    rows = [
        [_span(t), amount(w, Kind.LENGTH, 4), amount(phi)] for t, w, phi in _course(result.curves)
    ]
    course: list[Block] = [Table((tr("Time under load"), tr("Deflection"), "φ"), rows, "LRR")]
    headline = shown.headline
    if headline.tone == "good":
        found, span = result.findings[Property.CREEP_COEFFICIENT].estimate, _span(result.duration)
        text = tr("The creep coefficient is {phi:number} after {span}.", phi=found, span=span)
        headline = replace(headline, text=text)
    climate = [plots[role] for role in result.curves.climate]
    later = [plots[name] for name in ("extrapolation",) if name in plots]
    return replace(
        shown,
        headline=headline,
        figures=figures,
        remarks=remarks,
        comparison=_comparison(result),
        plots=[plots["creep"], plots["deflection"]],
        details=[
            Section("creep", tr("Creep"), in_pairs([*(course if rows else []), *later])),
            Section("climate", tr("Climate"), in_pairs(climate)),
            *shown.details,
        ],
    )


def document(result: CreepResult) -> dict[str, Any]:
    """Return a creep test's part of its JSON."""
    law, far, curves = result.law, result.at_design_life, result.curves

    def climate(role: Role) -> list[float] | None:
        values = curves.climate.get(role) if curves else None
        if values is None or np.isnan(values).all():
            return None
        return [float(np.nanmin(values)), float(np.nanmax(values))]

    return companion.document(result) | {
        "duration_s": result.duration,
        "k_def": {str(number): k for number, k in result.k_def.items()},
        "power_law": law and {"at_one_hour": float(law.at(HOUR)), "exponent": law.n},
        "at_50_years": far
        and {"value": far.value, "interval": far.interval, "reliable": False, "extrapolated": True},
        "course": [
            {"time_s": time, "deflection_mm": deflection, "creep_coefficient": phi}
            for time, deflection, phi in (_course(curves) if curves else ())
        ],
        "temperature_range_C": climate(Role.TEMPERATURE),
        "humidity_range_percent": climate(Role.HUMIDITY),
    }
