"""A vibration test on paper: its drawing and formulas, and the sheet to take to the rig."""

from dataclasses import replace

import numpy as np
from matplotlib.patches import Rectangle

from labtool.evaluation.planning.vibration import VibrationPlan
from labtool.present.blocks import Block, Facts, Headline, Section, Table, Text, spaced
from labtool.present.numbers import amount, unit_for
from labtool.present.plan import limit_blocks, to_measure
from labtool.present.words import headed, tr
from labtool.sheets import style
from labtool.sheets.blank import plain_sheet
from labtool.sheets.drawings import arrow, dimension, size_text
from labtool.sheets.method import SENSOR, SIZE, TIMBER, beside_formulas
from labtool.sheets.render import Sheet
from labtool.specimen.model import Specimen
from labtool.specimen.setups import VibrationSetup
from labtool.theory.ends import Supports
from labtool.units import Kind

_NODE = 0.224  # of the length, where a free beam's first mode stands still
_ROWS = 6


def method(specimen: Specimen) -> list[Block]:
    """Return the drawing and the formulas of a vibration test."""
    setup, length = specimen.setup(VibrationSetup), specimen.length
    is_free = setup.supports is Supports.FREE
    inset = _NODE if is_free else (1 - (setup.span or length) / length) / 2
    with style.new_drawing(SIZE) as (figure, axes):
        axes.add_patch(Rectangle((0, 0), 1, 0.06, **TIMBER))
        marker = "o" if is_free else "^"
        axes.plot([inset, 1 - inset], [-0.02] * 2, marker, color=style.BLACK, markersize=6)
        blow = 0.04 if is_free else 0.2
        arrow(axes, (blow, 0.19), (blow, 0.06), width=1)
        axes.text(blow + 0.015, 0.15, tr("tap"), size=8)
        places = np.array(setup.sensors_at) / length if setup.sensors_at else [1 - blow]
        axes.plot(places, [0.072] * len(places), linestyle="", **SENSOR)
        for number, place in enumerate(places, 1):
            axes.text(place, 0.095, f"A{number}", size=8, ha="center", color=style.BLUE)
        ends = (0.0, 1.0) if is_free else (inset, 1 - inset)
        span = f"$L$ = {size_text(setup.span or length)}"
        dimension(axes, (ends[0], -0.13), (ends[1], -0.13), span)
        axes.set(xlim=(-0.06, 1.06), ylim=(-0.2, 0.22))
    held = tr(
        "The beam is on pins, so βL is π, 2π and 3π. Under an axial load P the first frequency "
        "follows f²\xa0=\xa0f₀²·(1\xa0−\xa0P/P_e^G)."
    )
    if is_free:
        held = tr(
            "The ends are free, so βL is 4.730, 7.853 and 10.996. The beam rests on foam or "
            "slings at {inset:length} from each end.",
            inset=_NODE * length,
        )
    formulas = tr(
        "Without shear f\xa0=\xa0(βL)²·√(EI/m)/(2π·L²), with m the mass per length. {held} E and G "
        "are fitted to the modes with shear and rotary inertia. They are dynamic values, which in "
        "timber are usually some per cent above the static ones.",
        held=held,
    )
    return beside_formulas(figure, formulas)


def blank_sheet(plan: VibrationPlan) -> Sheet:
    """Return the plain sheet with a list of recordings in place of its load steps."""
    sheet = plain_sheet(plan)
    expected = [amount(frequency, Kind.FREQUENCY) for frequency in plan.frequencies]
    title = tr("Expected frequencies: about {expected:list}.", expected=expected)
    lead = [
        *limit_blocks(plan),
        Headline("neutral", title, "" if plan.limit else spaced(plan.advice)),
    ]
    header: list[Text] = [
        tr("No."),
        tr("File or time"),
        headed(tr("Tap at"), unit_for(Kind.LENGTH)),
    ]
    header += [headed(tr("Axial load"), unit_for(Kind.FORCE, plan.limit))] if plan.limit else []
    header += [headed(tr("First frequency"), unit_for(Kind.FREQUENCY))]
    rows = [[str(number), *[None] * (len(header) - 1)] for number in range(1, _ROWS + 1)]
    sizes = [name for name, _ in to_measure(plan.specimen)]
    lines = Facts([(name, None) for name in (tr("Operator"), tr("Date"), *sizes)], 2)
    own = (
        Section("limit", "", lead),
        Section("steps", tr("Taps"), [Table(header, rows, "r" + "C" * (len(header) - 1))]),
        Section("observations", tr("Observations"), [lines]),
    )
    by_name = {section.name: section for section in own}
    return replace(sheet, sections=[by_name.get(part.name, part) for part in sheet.sections])
