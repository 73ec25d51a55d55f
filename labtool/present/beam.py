"""What a bending test shows beside its properties: stresses, load steps and reactions."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from labtool.evaluation.companion.beam_failure import BeamDetails
from labtool.evaluation.companion.load_steps import AtSteps, Followed, LoadSteps
from labtool.evaluation.companion.results import CompanionResult
from labtool.present import companion
from labtool.present.blocks import Block, Facts, Paragraph, Section, Table, Text, clipped, in_pairs
from labtool.present.language import Unit, current_locale
from labtool.present.numbers import MISSING, fixed, unit_for
from labtool.present.plots import Axis, Curve, Look, Plot, PlotSize
from labtool.present.report import Presentation
from labtool.present.words import N_, headed, label, tr
from labtool.specimen.model import Specimen
from labtool.units import Kind

_ACROSS = 3  # quantities in one table, each with its theory
_PARTS = {
    "upper": N_("Upper part"),
    "lower": N_("Lower part"),
    "main": N_("Main material"),
    "web": N_("Web"),
}
_MOVEMENTS = {
    Followed.DEFLECTION: N_("Mid-span"),
    Followed.UNDER_LOAD: N_("Under the loads"),
    Followed.END_SLIP: N_("End slip"),
}
_KINDS = {Followed.STRESS: Kind.STRESS, Followed.STRAIN: Kind.STRAIN}
_SUFFIXES = {Followed.STRESS: "_MPa", Followed.STRAIN: ""}


def _cells(values: Any, unit: Unit, largest: float | None = None) -> list[str]:
    """Return a column of numbers, with the decimals that give the largest four digits."""
    shown = np.asarray(values, dtype=float) / unit.size
    size = largest / unit.size if largest else np.abs(np.nan_to_num(shown)).max()
    decimals = min(max(3 - math.floor(math.log10(size or 1)), 0), 4)
    return [MISSING if math.isnan(value) else fixed(value, decimals) for value in shown]


def _title(course: AtSteps) -> str:
    if course.what in _MOVEMENTS:
        return label(_MOVEMENTS[course.what])
    name = clipped(course.channels[0])
    if course.height is None:
        return name
    return str(tr("{name} at {height:length.g}", name=name, height=round(course.height, 1)))


def _steps_table(loads: Any, courses: list[AtSteps]) -> Table:
    force = unit_for(Kind.FORCE, loads[-1])
    header: list[Text] = [headed(tr("Load F"), force, "\n")]
    columns = [_cells(loads, force)]
    for course in courses:
        unit = unit_for(_KINDS.get(course.what, Kind.LENGTH))
        header.append(f"{_title(course)}\n[{unit.name}]")
        columns.append(_cells(course.values, unit))
        if course.theory is not None:
            header.append(headed(tr("Theory"), unit, "\n"))
            largest = float(np.abs(np.nan_to_num(course.values)).max())
            columns.append(_cells(course.theory * loads, unit, largest))
    return Table(header, list(zip(*columns, strict=True)), "R" * len(header))


def _steps_plot(name: str, across: Axis, steps: LoadSteps, courses: list[AtSteps]) -> Plot:
    ends, curves = np.array([0.0, steps.loads[-1]]), []
    for index, course in enumerate(courses):
        curves.append(Curve(_title(course), course.values, steps.loads, Look.POINTS, index))
        if course.theory is not None:
            title = "" if index else tr("theory")
            curves.append(Curve(title, course.theory * ends, ends, Look.THEORY))
    return Plot(name, across, Axis(tr("Load F"), unit_for(Kind.FORCE, ends[1])), curves)


def _steps_section(steps: LoadSteps) -> Section:
    if steps.in_pounds and current_locale().units == "us":
        steps = steps.in_pounds
    movements = [course for course in steps.courses if course.what in _MOVEMENTS]
    gauges = [course for course in steps.courses if course.what not in _MOVEMENTS]
    blocks: list[Block] = [
        _steps_table(steps.loads, group[first : first + _ACROSS])
        for group in (movements, gauges)
        for first in range(0, len(group), _ACROSS)
    ]
    stresses = [course for course in gauges if course.what is Followed.STRESS]
    slips = [course for course in movements if course.what is Followed.END_SLIP]
    if stresses:
        note = tr(
            "A gauge’s stress is its strain times the specimen file’s E, with tension positive. "
            "Heights count from the bottom face."
        )
        blocks.append(Paragraph(note, small=True))
    plots = [
        _steps_plot(name, Axis(title, unit_for(kind)), steps, courses)
        for name, title, kind, courses in (
            ("end-slip", tr("End slip"), Kind.LENGTH, slips),
            ("gauge-stresses", tr("Stress"), Kind.STRESS, stresses),
        )
        if courses
    ]
    blocks += (
        in_pairs(plots) if len(plots) > 1 else [replace(p, size=PlotSize.FULL_WIDTH) for p in plots]
    )
    return Section("load-steps", tr("Load steps"), blocks)


def _stress_table(details: BeamDetails) -> Table:
    unit, parts = unit_for(Kind.STRESS), details.stresses
    largest = max(max(abs(part.top), abs(part.bottom)) for part in parts)
    header = [headed(title, unit) for title in (tr("Top"), tr("Middle"), tr("Bottom"))]
    rows = [
        [label(_PARTS[p.name]), *_cells([p.top, p.middle, p.bottom], unit, largest)] for p in parts
    ]
    return Table([tr("Stress at failure, tension positive"), *header], rows, "LRRR")


def present(result: CompanionResult, specimen: Specimen) -> Presentation:
    """Word a bending test."""
    shown, details = companion.present(result, specimen), result.details
    if not isinstance(details, BeamDetails):
        return shown
    comparison = list(shown.comparison)
    if details.failed and len(details.stresses) > 1:
        comparison.append(_stress_table(details))
    if not details.failed:
        seen = tr("none in the readings or the failure mode, so the peak is no resistance")
        comparison.append(Facts([(tr("Failure"), seen)]))
    if reactions := details.reactions:
        share = tr("{ratio:percent.1} of what the load gives them", ratio=reactions.ratio)
        comparison.append(Facts([(tr("Support reactions"), share)]))
    steps = [_steps_section(details.steps)] if details.steps and details.steps.courses else []
    return replace(shown, comparison=comparison, details=[*steps, *shown.details])


def _step_json(steps: LoadSteps, number: int) -> dict[str, Any]:
    load = float(steps.loads[number])
    step: dict[str, Any] = {"load_N": load, **dict.fromkeys(map(str, _MOVEMENTS)), "gauges": []}
    for course in steps.courses:
        suffix, value = _SUFFIXES.get(course.what, "_mm"), float(course.values[number])
        name = "value" if course.what in _MOVEMENTS else str(course.what)
        pair = {
            f"{name}{suffix}": None if math.isnan(value) else value,
            f"theory{suffix}": None if course.theory is None else course.theory * load,
        }
        if course.what in _MOVEMENTS:
            step[course.what] = pair
        else:
            step["gauges"].append({"name": course.channels[0], "height_mm": course.height, **pair})
    return step


def document(result: CompanionResult) -> dict[str, Any]:
    """Return a bending test's part of its JSON."""
    details = result.details
    if not isinstance(details, BeamDetails):
        details = BeamDetails(failed=False, stresses=(), steps=None, reactions=None)
    steps, reactions = details.steps, details.reactions
    return companion.document(result) | {
        "failed": details.failed,
        "stresses_at_failure": [
            {"part": p.name, "top_MPa": p.top, "middle_MPa": p.middle, "bottom_MPa": p.bottom}
            for p in (details.stresses if details.failed else ())
        ],
        "load_steps": [_step_json(steps, n) for n in range(len(steps.loads))] if steps else [],
        "reactions": reactions and {"ratio": reactions.ratio, "agree": reactions.agree},
    }
