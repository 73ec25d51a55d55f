"""How a companion test is set up: its drawing and its formulas, before and after the test."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from labtool.sheets import style
from labtool.sheets.document import Columns, Paragraph, Picture, Section, Text, maths
from labtool.sheets.drawings import arrow, dimension
from labtool.sheets.rounding import MILLIMETRE, given
from labtool.specimen.model import Specimen
from labtool.specimen.setups import BendingSetup, CompressionSetup

TITLES = {"compression": "Compression test", "bending": "Four-point bending test"}
_TIMBER: dict[str, Any] = {"facecolor": "#EADFC8", "edgecolor": "#444444", "linewidth": 0.7}
_SENSOR: dict[str, Any] = {"color": style.BLUE, "marker": "o", "linewidth": 0.9, "markersize": 2.5}


def _draw_bending(axes: Axes, setup: BendingSetup) -> None:
    d, local = setup.load_distance / setup.span, (setup.gauge_length or 0) / setup.span
    axes.add_patch(Rectangle((-0.04, 0), 1.08, 0.07, **_TIMBER))
    axes.plot([0, 1], [-0.018] * 2, "^", color=style.BLACK, markersize=6)
    for x in (d, 1 - d):
        arrow(axes, (x, 0.19), (x, 0.07), width=1)
        axes.text(x + 0.015, 0.15, "$F/2$", size=8)
    if local:
        axes.plot([0.5 - local / 2, 0.5 + local / 2], [0.035] * 2, **_SENSOR)
        axes.text(0.5, 0.085, "$l_1$", size=8, ha="center", color=style.BLUE)
    arrow(axes, (0.5, 0), (0.5, -0.07))
    axes.text(0.515, -0.055, "$w$", size=8)
    dimension(axes, (0, -0.07), (d, -0.07), f"$d$ = {given(setup.load_distance)}")
    dimension(axes, (0, -0.16), (1, -0.16), f"span = {given(setup.span)}")
    axes.set(xlim=(-0.06, 1.06), ylim=(-0.23, 0.2))


def _draw_compression(axes: Axes, setup: CompressionSetup, length: float) -> None:
    axes.add_patch(Rectangle((-0.06, 0), 0.12, 0.3, **_TIMBER))
    for level, outside in ((0, -0.07), (0.3, 0.37)):
        axes.plot([-0.11, 0.11], [level] * 2, color=style.BLACK, linewidth=1.5)
        arrow(axes, (0, outside), (0, level), width=1)
    axes.text(0.02, 0.345, "$F$", size=8)
    half = 0.15 * (setup.gauge_length or length / 5) / length
    for x in (-0.07, 0.07):
        axes.plot([x, x], [0.15 - half, 0.15 + half], **_SENSOR)
    label = f"$l_0$ = {given(setup.gauge_length)}" if setup.gauge_length else "strain gauges"
    axes.text(0.1, 0.15, label, size=8, va="center", color=style.BLUE)
    dimension(axes, (-0.16, 0), (-0.16, 0.3), given(length))
    axes.set(xlim=(-0.45, 0.55), ylim=(-0.07, 0.37))


def _drawing(specimen: Specimen) -> Figure:
    with style.new_plot(size=(85, 34)) as (figure, axes):
        axes.set_axis_off()
        if specimen.test == "bending":
            _draw_bending(axes, specimen.setup(BendingSetup))
        else:
            _draw_compression(axes, specimen.setup(CompressionSetup), specimen.length)
    return figure


def _formulas(specimen: Specimen) -> Text:
    if specimen.test == "bending":
        gauge_length = specimen.setup(BendingSetup).gauge_length
        return maths(
            "At mid-span, net of the supports’ settlement, "
            "$w = F d (3 L^2 - 4 d^2) slash (48 E I) + alpha F d slash 2$ for a span $L$. "
            "Over the gauge length $l_1$ between the loads{}, $w = F d l_1^2 slash (16 E I)$.",
            f" ({MILLIMETRE.given(gauge_length)})" if gauge_length else "",
        )
    tolerance = (specimen.setup(CompressionSetup)).tolerance
    return maths(
        "$E_E = Delta F slash (A Delta epsilon)$ in the elastic range, from the mean strain of the "
        "faces, with $A$\xa0=\xa0{}\xa0mm². The strength $f_c$ is the peak load over $A$. The "
        "proportional limit $σ_u$ is where the strain exceeds the straight line’s by {}\xa0%.",
        given(specimen.section.gross_area),
        given(tolerance),
    )


def method_section(specimen: Specimen) -> Section:
    picture = Picture(style.to_svg(_drawing(specimen)), "Lengths in mm; not to scale")
    return Section("method", "Method", [Columns([[picture], [Paragraph(_formulas(specimen))]])])
